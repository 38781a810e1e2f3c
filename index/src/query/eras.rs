//! The years of named eras, from 先秦 ("before the Qin") to 改革开放 ("reform and opening").
//!
//! `index/data/eras.tsv` lists them. `dates.rs` deals with what may stand around a name, such as "late" and "since".

use std::sync::LazyLock;

use lantai_schema::PartialDate;
use lantai_schema::codes::data_rows;
use lantai_schema::values::dynasty_years;
use rustc_hash::FxHashMap;

/// A stretch of time that a query names. `dates.rs` makes one from a written date too, which then has no names.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Era {
    /// Either end may be missing.
    pub from: Option<PartialDate>,
    pub to: Option<PartialDate>,
    /// The names by which a record's text may speak of the era.
    pub names: Vec<&'static str>,
}

struct Row {
    era: Era,
    /// Whether the name is a date only where the words around it say so.
    is_event: bool,
    is_topic: bool,
}

static ROWS: LazyLock<FxHashMap<&'static str, Row>> = LazyLock::new(|| {
    let mut rows = FxHashMap::default();
    for [names, first, last, usage] in data_rows(include_str!("../../data/eras.tsv")) {
        let names = Vec::from_iter(names.split(';'));
        let listed = Era {
            from: parse_end(first),
            to: parse_end(last),
            names: Vec::new(),
        };
        let era = Era {
            names: names
                .iter()
                .copied()
                .filter(|name| !name.starts_with('-'))
                .collect(),
            ..dynasty(names[0])
                .filter(|_| first.is_empty())
                .unwrap_or(listed)
        };
        for name in names {
            let row = Row {
                era: era.clone(),
                is_event: usage == "event",
                is_topic: usage == "topic",
            };
            rows.insert(name.trim_start_matches('-'), row);
        }
    }
    rows
});

/// Parses `1949-10`, `1949` or `-221`.
fn parse_end(text: &str) -> Option<PartialDate> {
    match text.rsplit_once('-').filter(|(year, _)| !year.is_empty()) {
        Some((year, month)) => PartialDate::new(year.parse().ok()?, month.parse().ok(), None),
        None => PartialDate::new(text.parse().ok()?, None, None),
    }
}

fn dynasty(name: &str) -> Option<Era> {
    let (first, last) = dynasty_years(name)?;
    Some(Era::of_years(first, last))
}

/// Whether a reader who types only this name wants records about the era, and not all those of its time.
pub(super) fn is_also_topic(name: &str) -> bool {
    ROWS.get(name).is_some_and(|row| row.is_topic)
}

impl Era {
    pub fn of_years(first: i32, last: i32) -> Self {
        Era {
            from: PartialDate::new(first, None, None),
            to: PartialDate::new(last, None, None),
            names: Vec::new(),
        }
    }

    /// The era with this folded name. `is_surely_date` says that the words around it mark it as a date, so that an
    /// event or a minor dynasty is accepted.
    pub fn named(name: &str, is_surely_date: bool) -> Option<Self> {
        match ROWS.get(name) {
            Some(row) => (is_surely_date || !row.is_event).then(|| row.era.clone()),
            None if is_surely_date => dynasty(name),
            None => None,
        }
    }

    /// The first, second or last third of the era, counted from 0, with the years that it shares with its neighbours.
    pub fn third(&self, number: i32) -> Option<Self> {
        let (first, last) = (self.from?.year(), self.to?.year());
        let boundary = |number: i32| first + ((last - first) * number + 1) / 3;
        Some(Era::of_years(boundary(number), boundary(number + 1)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_row_has_years_in_order() {
        for (name, Row { era, .. }) in ROWS.iter() {
            match (era.from, era.to) {
                (Some(from), Some(to)) => assert!(from.first_day() < to.last_day(), "{name}"),
                (from, to) => assert!(from.or(to).is_some(), "{name}"),
            }
        }
    }
}
