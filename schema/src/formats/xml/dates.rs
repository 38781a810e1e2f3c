//! Collects the dates of one record, for formats that give a date both in words and in a form for machines.
//!
//! The words are what readers see, and the coded form is what searches use: `约1930年` ("about 1930") may be coded as
//! `1925/1935`.

use crate::formats::tables::fields::Fields;
use crate::table::column;
use crate::text::push_text;
use crate::values::DateRange;

#[derive(Default)]
pub(super) struct Dates {
    wording: Vec<String>,
    /// The coded form of each date, or its words if it has none.
    coded: Vec<String>,
    has_coded_form: bool,
}

impl Dates {
    /// The day of an ISO 8601 date, without a time or a time zone. Any other text is returned as it is.
    pub fn day(text: &str) -> &str {
        let text = text.trim();
        let is_digits = |day: &str| {
            day.bytes()
                .all(|byte| byte.is_ascii_digit() || byte == b'-')
        };
        let is_time = |rest: &str| {
            rest == "Z" || (rest.starts_with(['T', ' ', '+', '-']) && rest.contains(':'))
        };
        match (text.split_at_checked(10), text.split_once('T')) {
            (Some((day, rest)), _) if is_digits(day) && is_time(rest) => day,
            (_, Some((day, _))) if day.len() == 8 && is_digits(day) => day,
            _ => text,
        }
    }

    /// A range as `1925/1935`. An empty end leaves it open there.
    pub fn span(from: &str, to: &str) -> String {
        match (Dates::day(from), Dates::day(to)) {
            (from, to) if from == to => to.into(),
            (from, to) => format!("{from}/{to}"),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.wording.is_empty()
    }

    /// Adds one date or range. A coded form that says nothing, such as `0000/0000`, is ignored.
    pub fn add(&mut self, wording: &str, coded: Option<&str>) {
        let coded = coded.map(|coded| match coded.split_once('/') {
            // 9999 is the usual end of a range that goes on.
            Some((from, to)) if to.starts_with("9999") || to == ".." => Dates::span(from, ""),
            Some((from, to)) if !to.contains('/') => Dates::span(from, to),
            _ => Dates::day(coded).into(),
        });
        let coded = coded.filter(|coded| matches!(DateRange::parse(coded), Ok(Some(_))));
        self.has_coded_form |= coded.is_some();
        let shown = match (wording, &coded) {
            ("", Some(coded)) => coded,
            _ => wording,
        };
        push_text(&mut self.wording, shown.into());
        push_text(&mut self.coded, coded.unwrap_or_else(|| wording.into()));
    }

    /// Writes the dates as cells. One coded date that only repeats the words needs no cell.
    pub fn add_to(&self, fields: &mut Fields) {
        fields.add(column::DATE, &self.wording.join("; "));
        if self.has_coded_form && (self.coded.len() > 1 || self.coded != self.wording) {
            fields.add(column::CODED_DATE, &self.coded.join("; "));
        }
    }
}
