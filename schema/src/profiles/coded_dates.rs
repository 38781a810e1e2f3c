//! The dates in two coded fields of UNIMARC and the formats built on it: 100 (general processing data) and 122 (the
//! period that the contents cover). They are used when the date as written, in 210 or 214 $d, is missing or unusable.

use super::subfields::positions;
use crate::marc::MarcRecord;
use crate::values::{DateRange, PartialDate};

/// The date in 100 $a/8-16, which is a letter for the type of date and two dates of four characters each.
pub(super) fn coded_date(record: &MarcRecord) -> Option<DateRange> {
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

/// The period from the earliest to the latest date in 122. A date there is `c` (BCE) or `d` (CE), and then `yyyymmdd`
/// or the start of that: `c0221` is 221 BCE.
pub(super) fn covered_period(record: &MarcRecord) -> Option<DateRange> {
    let parse = |text: &str| {
        let number = |range| {
            positions(text, range)
                .parse::<u16>()
                .ok()
                .filter(|&number| number > 0)
        };
        let sign = [('c', -1), ('d', 1)]
            .into_iter()
            .find(|(era, _)| text.starts_with(*era))?
            .1;
        let month = number(5..7).map(|month| month as u8);
        let day = number(7..9).map(|day| day as u8);
        PartialDate::new(sign * i32::from(number(1..5)?), month, day)
    };
    let written: Vec<&str> = record
        .all("122")
        .flat_map(|field| field.values("a"))
        .map(str::trim)
        .collect();
    let dates = || written.iter().copied().filter_map(parse);
    let from = dates().min_by_key(|date| date.first_day())?;
    Some(DateRange {
        from,
        to: dates().max_by_key(|date| date.last_day()),
        text: written.join("-"),
    })
}
