//! Finds the columns of one table that seem to hold what its records lack.

use std::sync::Arc;

use super::remedy::{Remedy, has_template, present_sources, template_for};
use super::sample::SampledRow;
use crate::entry::{Entry, Kind};
use crate::formats::header_words::{HeaderWords, is_in_list, is_ruled_out, suggestions};
use crate::formats::value_type::{ValueType, are_machine_stamps, distinct, mostly};
use crate::markings::stands_outside_the_row;
use crate::message::{Label, excerpt};
use crate::say;
use crate::table::{Cell, Role, column};
use crate::values::{IdentifierKind, written_date};

/// Something that records should have, if their table gives it.
struct Part {
    /// Its key under `[tables]`.
    key: &'static str,
    name: Label,
    is_lacking: fn(&Entry) -> bool,
    value_type: ValueType,
}

const PARTS: [Part; 7] = [
    Part {
        key: "date",
        name: Label::new("日期", "date"),
        is_lacking: |entry| entry.date.is_none(),
        value_type: ValueType::Date,
    },
    Part {
        key: "creator",
        name: Label::new("责任者", "creator"),
        is_lacking: |entry| entry.creators.is_empty(),
        value_type: ValueType::Credit,
    },
    Part {
        key: "reference code",
        name: Label::new("档号", "reference code"),
        is_lacking: |entry| entry.kind == Kind::Archive && entry.code().is_none(),
        value_type: ValueType::ReferenceCode,
    },
    Part {
        key: "standard number",
        name: Label::new("标准号", "standard number"),
        is_lacking: |entry| entry.kind == Kind::Standard && entry.code().is_none(),
        value_type: ValueType::StandardNumber,
    },
    Part {
        key: "status",
        name: Label::new("标准状态", "status"),
        is_lacking: |entry| entry.kind == Kind::Standard && entry.status.is_none(),
        value_type: ValueType::Status,
    },
    Part {
        key: "isbn",
        name: Label::new("书号", "ISBN"),
        is_lacking: |entry| entry.identifier(IdentifierKind::Isbn).is_none(),
        value_type: ValueType::Isbn,
    },
    Part {
        key: "bounding box",
        name: Label::new("坐标范围", "bounding box"),
        is_lacking: |entry| entry.boxes.is_empty(),
        value_type: ValueType::BoundingBox,
    },
];

/// A column that has no meaning, with its value in each sampled row that has one.
struct Unused<'a> {
    header: &'a str,
    cells: Vec<(&'a SampledRow, &'a str)>,
}

impl Unused<'_> {
    fn values(&self) -> Vec<&str> {
        self.cells.iter().map(|&(_, value)| value).collect()
    }

    /// Whether the column seems to hold a part that some of its rows lack.
    fn could_supply(&self, part: &Part) -> bool {
        let values = self.values();
        let lacking = self
            .cells
            .iter()
            .filter(|(sampled, _)| (part.is_lacking)(&sampled.entry));
        let holds_it = match part.value_type {
            ValueType::Date if are_machine_stamps(&values) => false,
            // A column that is headed as a date is worth a warning even if its dates are in a form that is not known.
            ValueType::Date if self.is_headed_as(Role::Date) => {
                mostly(&values, |v| v.contains(char::is_numeric))
            }
            // One body or person in every row is more likely to be the keeper than the creator.
            ValueType::Credit => {
                let is_named =
                    || self.is_headed_as_people() && ValueType::Words.is_borne_out_by(&values);
                distinct(&values) > 1
                    && (part.value_type.is_borne_out_by(&values) || is_named())
                    && !self.has_other_people()
            }
            value_type => value_type.is_borne_out_by(&values),
        };
        lacking.count() > 0 && holds_it
    }

    /// Whether the header ends in a word for a person, as 绘图者 ("draughtsman") does.
    fn is_headed_as_people(&self) -> bool {
        HeaderWords::of(self.header).is_headed_by("者 人")
    }

    /// Whether the header names those who received, handled, kept or are the subject of a record.
    fn has_other_people(&self) -> bool {
        // The words mean receive (two), send, handle (two), keep, hold, be in charge, be party to, household,
        // supervise, review and proofread.
        HeaderWords::of(self.header).has_any("收 受 送 经办 经手 保管 藏 负责 当事 户 主管 审 校")
    }

    fn is_headed_as(&self, role: Role) -> bool {
        let suggested = suggestions(self.header);
        suggested
            .iter()
            .any(|s| s.column.role == role && s.needs.is_none())
    }

    /// Whether the column seems to end the ranges of which the records have only the start.
    fn could_end_ranges(&self) -> bool {
        let is_end = |&(sampled, value): &(&SampledRow, &str)| {
            let is_start =
                sampled.row.has(column::START_DATE) && sampled.row.cell(Role::EndDate).is_none();
            let dates = sampled.entry.date.as_ref().zip(written_date(value));
            is_start && dates.is_some_and(|(start, end)| start.from.first_day() <= end.last_day())
        };
        self.cells.iter().all(is_end) && ValueType::Date.is_borne_out_by(&self.values())
    }
}

fn unused_columns(rows: &[SampledRow]) -> Vec<Unused<'_>> {
    let mut columns: Vec<Unused<'_>> = Vec::new();
    let is_unused =
        |cell: &&Cell| cell.column.is_none() && cell.has_value() && !stands_outside_the_row(cell);
    for sampled in rows {
        for cell in sampled.row.cells.iter().filter(is_unused) {
            let found = (sampled, cell.value.as_str());
            match columns
                .iter_mut()
                .find(|column| column.header == cell.header)
            {
                Some(column) => column.cells.push(found),
                None => columns.push(Unused {
                    header: &cell.header,
                    cells: vec![found],
                }),
            }
        }
    }
    // The day of cataloguing is unused on purpose, and the members of a nested list describe other things.
    columns.retain(|column| !is_ruled_out(column.header) && !is_in_list(column.header));
    columns
}

pub(super) fn remedies(table: &Arc<str>, rows: &[SampledRow]) -> Vec<Remedy> {
    let columns = unused_columns(rows);
    let remedy = |key, fault, templates| Remedy::new(table, key, fault, templates);
    let mut remedies = Vec::new();
    for part in PARTS.iter().filter(|part| !has_template(part.key, rows)) {
        // Of several columns, the first of the fullest is named.
        let likely = columns
            .iter()
            .rev()
            .filter(|column| column.could_supply(part));
        if let Some(column) = likely.max_by_key(|column| column.cells.len()) {
            let (name, header) = (part.name, excerpt(column.header));
            let fault = say!(
                "部分记录没有{name}，而未使用的“{header}”一列像是{name}",
                "some records have no {name}, but the unused column “{header}” seems to hold it",
                name
            );
            let mut templates = present_sources(part.key, rows);
            templates.push(template_for(column.header));
            remedies.push(remedy(part.key, fault, templates));
        }
    }
    if let Some(column) = columns.iter().find(|column| column.could_end_ranges()) {
        let header = excerpt(column.header);
        let fault = say!(
            "记录只有起始日期，而未使用的“{header}”一列像是终止日期",
            "the records have only a start date, but the unused column “{header}” seems to hold the end"
        );
        remedies.push(remedy("end date", fault, vec![template_for(column.header)]));
    }
    remedies
}
