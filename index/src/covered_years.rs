//! The values by which a record is found from the years that its content is about.
//!
//! A record is indexed under each year that it covers, and under the decades, centuries and millennia of those years:
//! `1923`, `192x`, `19xx` and `1xxx`. A search for a long span then needs only a few of the longer values.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use lantai_schema::{DateRange, PartialDate};

/// How many final digits a value may leave open.
const OPEN_DIGITS: RangeInclusive<u32> = 0..=3;

fn value(year: i32, open_digits: u32) -> String {
    let start = year.div_euclid(10_i32.pow(open_digits));
    format!("{start}{}", "x".repeat(open_digits as usize))
}

/// The values for a record that covers these periods.
pub(crate) fn values_of(periods: &[DateRange]) -> BTreeSet<String> {
    let years = |period: &DateRange| period.from.year()..=period.to.unwrap_or(period.from).year();
    let years = BTreeSet::from_iter(periods.iter().flat_map(years));
    let values = |year| OPEN_DIGITS.map(move |open_digits| value(year, open_digits));
    years.into_iter().flat_map(values).collect()
}

/// The fewest values that together stand for the years of a span, which may lack either end.
pub(crate) fn values_for(from: Option<PartialDate>, to: Option<PartialDate>) -> Vec<String> {
    // The open ends are whole millennia, which need no shorter values.
    let mut year = from.map_or(-10_000, PartialDate::year);
    let last = to.map_or(9999, PartialDate::year);
    let mut values = Vec::new();
    while year <= last {
        let fits = |&open_digits: &u32| {
            let length = 10_i32.pow(open_digits);
            year.rem_euclid(length) == 0 && year + length - 1 <= last
        };
        let open_digits = OPEN_DIGITS.rev().find(fits).unwrap_or(0);
        values.push(value(year, open_digits));
        year += 10_i32.pow(open_digits);
    }
    values
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_spans_share_a_value_exactly_if_they_overlap() {
        let years = [-1001, -221, -1, 1, 999, 1000, 1899, 1923, 1930, 1939, 2000];
        let date = |year| PartialDate::new(year, None, None);
        let spans = Vec::from_iter(
            (0..years.len()).flat_map(|at| years[at..].iter().map(move |&last| (years[at], last))),
        );
        for &(first, last) in &spans {
            let indexed = values_of(&[DateRange {
                from: date(first).unwrap(),
                to: date(last),
                text: String::new(),
            }]);
            let is_found = |from, to| {
                values_for(from, to)
                    .iter()
                    .any(|value| indexed.contains(value))
            };
            for &(from, to) in &spans {
                assert_eq!(is_found(date(from), date(to)), from <= last && first <= to);
                assert_eq!(is_found(None, date(to)), first <= to);
            }
        }
    }
}
