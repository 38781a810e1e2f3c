//! What tells a record from another that has its id and title.

use std::sync::LazyLock;

use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use crate::markings::{is_about_access, is_added_by_the_workbook, judge};
use crate::record::Record;
use crate::rules::AccessPolicy;
use crate::table::{Cell, Role, Row, column, header_key};
use crate::text::plain;
use crate::values::{DateRange, date_text};

/// Where a record's id comes from, which says how far it can be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IdSource {
    /// 001, or a column of ids.
    Own,
    /// A list's running number, which the next list uses again.
    RunningNumber,
    /// A reference code or a standard number.
    Code,
    /// A hash of the record.
    Content,
}

/// Each as a small hash, and 0 where the record does not say.
#[derive(Clone, Copy, Debug, Default)]
pub struct Particulars {
    /// Its fonds, year and item number, which never change.
    pub place: [u16; 3],
    /// Its retention period and office, which a new appraisal may change.
    pub class: [u16; 2],
    /// The year and day of its date, its creator, document number and page, any of which may be corrected.
    pub details: [u16; 5],
}

impl Record {
    pub fn id_source(&self, has_code: bool) -> IdSource {
        /// No list counts further.
        const MOST_DIGITS: usize = 5;
        let is_running = |cell: &Cell| {
            let is_number = cell.value.len() <= MOST_DIGITS
                && cell.value.bytes().all(|byte| byte.is_ascii_digit());
            is_number && plain(&header_key(&cell.header)).ends_with("编号")
        };
        match self {
            Record::Marc(_, marc) if marc.has("001") => IdSource::Own,
            Record::Row(row) if row.cell(Role::Id).is_some_and(is_running) => {
                IdSource::RunningNumber
            }
            Record::Row(row) if row.cell(Role::Id).is_some() => IdSource::Own,
            _ if has_code => IdSource::Code,
            _ => IdSource::Content,
        }
    }

    /// A MARC record has none: its 001 and its code are kept by a system, and are enough.
    pub fn particulars(&self) -> Particulars {
        let Record::Row(row) = self else {
            return Particulars::default();
        };
        let named = |name| row.named(name).map_or(0, small_hash);
        let of_role = |role| row.value(role).map_or(0, small_hash);
        let date = row
            .value(Role::Date)
            .and_then(|text| DateRange::parse(&date_text(text)).ok().flatten());
        let date = date.map(|date| date.from.to_string()).unwrap_or_default();
        let (year, day) = date.split_at_checked(4).unwrap_or_default();
        Particulars {
            place: [
                column::FONDS_NUMBER,
                column::FILING_YEAR,
                column::ITEM_NUMBER,
            ]
            .map(named),
            class: [column::RETENTION, column::OFFICE_OR_TOPIC].map(named),
            details: [
                small_hash(year),
                small_hash(day),
                of_role(Role::Creator),
                of_role(Role::DocumentNumber),
                named(column::PAGE_NUMBER),
            ],
        }
    }

    /// A hash of all that a row says but its markings, its date of change and its place in the list; 0 for MARC.
    pub fn content_hash(&self) -> u32 {
        let Record::Row(row) = self else { return 0 };
        let mut hash = Xxh3::new();
        for cell in lasting_cells(row).filter(|cell| !cell.is(column::ROW_NUMBER)) {
            hash.update(cell.value.as_bytes());
            hash.update(&[0]);
        }
        (hash.digest() as u32).max(1)
    }
}

/// The cells that stay the same when a record is closed or sent again.
pub(super) fn lasting_cells(row: &Row) -> impl Iterator<Item = &Cell> {
    static POLICY: LazyLock<AccessPolicy> = LazyLock::new(AccessPolicy::default);
    row.filled().filter(|cell| {
        !matches!(cell.role(), Role::Stamp | Role::Change)
            // Ids that are made from content have always had the private cells in them.
            && (cell.role() == Role::Private || !is_about_access(cell))
            && !is_added_by_the_workbook(cell)
            && !judge(cell, &POLICY).withholds()
    })
}

/// The same for `X001` and `x1`. A number is its own hash, so that no two items of a file share one.
fn small_hash(text: &str) -> u16 {
    let mut form = String::new();
    for c in plain(text).chars().filter(|c| c.is_alphanumeric()) {
        if c != '0' || form.ends_with(|last: char| last.is_ascii_digit()) {
            form.push(c);
        }
    }
    if form.is_empty() {
        return 0;
    }
    form.parse()
        .unwrap_or_else(|_| (xxh3_64(form.as_bytes()) as u16).max(1))
}
