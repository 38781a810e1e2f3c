//! Reads the numeric dates of Taiwan's lists, whose years count from the Republic of China: its year 44 is 1955.

use super::{DateRange, PartialDate};

/// The year before the Republic's first.
const EPOCH: i32 = 1911;
/// A later year of the Republic is no date of a record yet.
const MAX_YEAR: i32 = 150;

/// Parses `44/05/21`, `101.03.05`, `0440521` or `44`, or two of these joined by a tilde or a dash.
///
/// `is_stated` says that the header names the Republic. Without that, only a whole day with a year of three digits is
/// read, since no other calendar writes one so.
pub(crate) fn republican_date(text: &str, is_stated: bool) -> Option<DateRange> {
    let parse = |text: &str| single_date(text.trim(), is_stated);
    let range = || {
        let (first, last) = text.split_once(['~', '～', '至', '-'])?;
        Some((parse(first)?, parse(last)?))
    };
    let (from, to) = parse(text).map(|date| (date, date)).or_else(range)?;
    (from.first_day() <= to.last_day()).then(|| DateRange {
        from,
        to: Some(to),
        text: text.into(),
    })
}

fn single_date(text: &str, is_stated: bool) -> Option<PartialDate> {
    let text = text.trim_end_matches(['年', '月', '日']);
    let mut parts: Vec<&str> = text.split(['/', '.', '-', '年', '月']).take(4).collect();
    if !parts.iter().all(|part| super::characters::is_digits(part)) {
        return None;
    }
    if let [packed] = parts[..]
        && matches!(packed.len(), 6 | 7)
        // Six digits such as 195508 are a Gregorian month, even in such a column.
        && !(packed.len() == 6 && packed.starts_with("19"))
    {
        let (year, rest) = packed.split_at(packed.len() - 4);
        parts = vec![year, &rest[..2], &rest[2..]];
    }
    let is_unmistakable = parts.len() == 3 && parts[0].len() == 3;
    let year: i32 = parts[0].parse().ok()?;
    if parts.len() > 3 || !(1..=MAX_YEAR).contains(&year) || !(is_stated || is_unmistakable) {
        return None;
    }
    // A zero stands for a month or a day that is not known.
    let number = |at: usize| match parts.get(at) {
        Some(part) => part
            .parse()
            .ok()
            .map(|number: u8| Some(number).filter(|&n| n > 0)),
        None => Some(None),
    };
    PartialDate::new(EPOCH + year, number(1)?, number(2)?)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::values::seeded;

    #[test]
    fn a_short_year_needs_a_header_that_names_the_republic() {
        let span = |text, is_stated| republican_date(text, is_stated).map(|date| date.span());
        assert_eq!(span("44/05/21", true).unwrap(), "1955-05-21");
        assert_eq!(span("44/05/21", false), None);
        assert_eq!(span("38-40", true).unwrap(), "1949/1951");
        assert_eq!(span("0440500~0450000", false).unwrap(), "1955-05/1956");
        assert_eq!(span("1955", true), None);
    }

    proptest! {
        #![proptest_config(seeded(256))]

        #[test]
        fn every_day_is_read_in_both_forms(year in 1..=MAX_YEAR, month in 1..=12u8, day in 1..=28u8) {
            for text in [format!("{year:03}{month:02}{day:02}"), format!("{year:03}.{month}.{day}")] {
                let read = republican_date(&text, false).map(|date| date.from);
                prop_assert_eq!(read, PartialDate::new(EPOCH + year, Some(month), Some(day)));
            }
        }
    }
}
