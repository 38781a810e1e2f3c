//! The dates in two coded fields of UNIMARC and the formats built on it: 100 (general processing data) and 122 (the
//! period that the contents cover). They also stand in when the date as written, in 210 or 214 $d, is missing or
//! unusable.

use super::subfields::positions;
use crate::marc::MarcRecord;
use crate::values::{DateRange, PartialDate};

/// The date in 100 $a/8-16, which is a letter for the type of date and two dates of four characters each.
pub(crate) fn coded_date(record: &MarcRecord) -> Option<DateRange> {
    let data = record.field("100")?.coded_data();
    let first = positions(data, 9..13);
    let second = positions(data, 13..17);
    // A blank among the digits is an unknown digit, which the date parser takes as `?`.
    let year = |digits: &str| {
        digits
            .starts_with(|c: char| c.is_ascii_digit())
            .then(|| digits.replace([' ', '#', '-'], "?"))
    };
    let text = match (data.chars().nth(8)?, year(&first)?, year(&second)) {
        // Type `j` is a detailed date, whose second part is the month and the day. The next five types are ranges: a
        // current (`a`) or ceased (`b`) serial, an uncertain date (`f`), a work that spans several years (`g`), and a
        // collection (`l`).
        ('j', first, Some(day)) => first + &day,
        ('a' | 'b' | 'f' | 'g' | 'l', first, Some(last)) => format!("{first}-{last}"),
        (_, first, _) => first,
    };
    DateRange::parse(&text).ok().flatten()
}

/// The periods in 122. Its first indicator is 2 if its dates are the ends of a range, and otherwise each stands alone.
pub(super) fn covered_periods(record: &MarcRecord) -> Vec<DateRange> {
    let mut periods = Vec::new();
    for field in record.all("122") {
        let dates: Vec<PartialDate> = field.values("a").filter_map(covered_date).collect();
        let dates_in_each = if field.indicator(1) == '2' { 2 } else { 1 };
        periods.extend(
            dates
                .chunks(dates_in_each)
                .filter_map(|ends| span_of(ends.iter().copied())),
        );
    }
    periods
}

/// The range from the earliest of some dates to the latest.
pub(super) fn span_of(dates: impl Iterator<Item = PartialDate> + Clone) -> Option<DateRange> {
    let from = dates.clone().min_by_key(|date| date.first_day())?;
    let to = dates.max_by_key(|date| date.last_day())?;
    let text = if from == to {
        from.to_string()
    } else {
        format!("{from}/{to}")
    };
    Some(DateRange {
        from,
        to: Some(to),
        text,
    })
}

/// A date in 122, which is `c` (BCE) or `d` (CE), and then `yyyymmdd` or the start of that: `c0221` is 221 BCE.
pub(crate) fn covered_date(text: &str) -> Option<PartialDate> {
    let text = text.trim();
    let number = |range| {
        let number = positions(text, range).parse::<u16>().ok();
        number.filter(|&number| number > 0)
    };
    let sign = match text.chars().next()? {
        'c' => -1,
        'd' => 1,
        _ => return None,
    };
    let month = number(5..7).map(|month| month as u8);
    let day = number(7..9).map(|day| day as u8);
    PartialDate::new(sign * i32::from(number(1..5)?), month, day)
}
