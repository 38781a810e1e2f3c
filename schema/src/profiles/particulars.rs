//! The facts that tell apart two records with the same id or title.
//!
//! Lists often reuse an id, and a keeper often sends a corrected row again. The index decides which of the two has
//! happened by where the id came from ([`IdSource`]), by the [`Particulars`], and by a hash of the whole row.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use crate::markings::{is_about_access, is_added_by_the_workbook, judge};
use crate::record::Record;
use crate::rules::AccessPolicy;
use crate::table::{Cell, Role, Row, column, header_key};
use crate::text::plain;
use crate::values::{DateRange, restore_spreadsheet_date};

/// Where a record's id comes from, which says how far it can be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IdSource {
    /// The id is from MARC's id field, 001, or from a column of ids.
    Own,
    /// The id is a list's running number (编号, "number"), which the next list may use again.
    RunningNumber,
    /// The id is a reference code or a standard number.
    Code,
    /// The record has no id, and goes by a hash of its content.
    Content,
}

/// Facts about a row, grouped by how likely they are to change. Each is a small hash, or 0 if the row does not give it.
/// Indexes store the arrays, so the order of their members is fixed.
#[derive(Clone, Copy, Debug, Default)]
pub struct Particulars {
    /// The archival position, which never changes: fonds, filing year, item number.
    pub position: [u16; 3],
    /// What may change when archivists reassess the record: retention period, and the office or topic that it is filed
    /// under.
    pub class: [u16; 2],
    /// What may be corrected: the year of the date, its month and day, creator, document number, page.
    pub details: [u16; 5],
}

impl Record {
    /// Where the record's id comes from. `has_code` says whether the record has a reference code or a standard number.
    pub fn id_source(&self, has_code: bool) -> IdSource {
        /// A longer number is taken as a real id, and not as a running number.
        const MAX_DIGITS: usize = 5;
        let is_running = |cell: &Cell| {
            let is_number = cell.value.len() <= MAX_DIGITS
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

    /// The row's particulars. All are 0 for a MARC record, since a cataloguing system maintains its id (001) and its
    /// code, and those are enough to identify it.
    pub fn particulars(&self) -> Particulars {
        let Record::Row(row) = self else {
            return Particulars::default();
        };
        // What the settings add is left out, so that a change to them does not make the row another record.
        let best = |is_wanted: &dyn Fn(&Cell) -> bool| {
            let own = row
                .filled()
                .filter(|cell| is_wanted(cell) && !cell.evidence.is_made());
            own.min_by_key(|cell| cell.precedence())
                .map(|cell| cell.value.as_str())
        };
        let named = |name| best(&|cell| cell.is(name)).map_or(0, small_hash);
        let value = |role| best(&|cell| cell.role() == role);
        let of_role = |role| value(role).map_or(0, small_hash);
        let date = value(Role::Date).and_then(|text| {
            DateRange::parse(&restore_spreadsheet_date(text))
                .ok()
                .flatten()
        });
        let date = date
            .map(|date| date.first_known().to_string())
            .unwrap_or_default();
        // The date is now written as `1955-08-02`, or as the start of that.
        let (year, day) = date.split_at_checked(4).unwrap_or_default();
        Particulars {
            position: [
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

    /// A hash of all that a row says, except its markings, its date of change and its row number (序号). It is 0 only
    /// for MARC.
    pub fn content_hash(&self) -> u32 {
        let Record::Row(row) = self else { return 0 };
        let mut hash = Xxh3::new();
        for cell in lasting_cells(row).filter(|cell| !cell.is(column::ROW_NUMBER)) {
            hash.update(cell.value.as_bytes());
            hash.update(&[0]);
        }
        (hash.digest() as u32).max(1)
    }

    /// Whether this row has every word and number of an earlier row, in whichever cells. False for MARC.
    pub fn says_all_of(&self, earlier: &Record) -> bool {
        let (Record::Row(row), Record::Row(earlier)) = (self, earlier) else {
            return false;
        };
        let text = Vec::from_iter(row.filled().map(|cell| cell.value.as_str())).join(" ");
        let is_latin = |c: char| c.is_ascii_alphanumeric();
        let latin_words: FxHashSet<&str> = text.split(|c| !is_latin(c)).collect();
        // Chinese has no spaces, so a file reader may have put some in or left some out.
        let unspaced: String = text.chars().filter(|c| c.is_alphanumeric()).collect();
        let mut cells = lasting_cells(earlier).filter(|cell| !cell.is(column::ROW_NUMBER));
        cells.all(|cell| {
            let mut latin = cell
                .value
                .split(|c| !is_latin(c))
                .filter(|word| !word.is_empty());
            let mut others = cell
                .value
                .split(|c: char| is_latin(c) || !c.is_alphanumeric());
            latin.all(|word| latin_words.contains(word)) && others.all(|run| unspaced.contains(run))
        })
    }
}

/// The cells that stay the same when a record is closed or sent again. That leaves out the record's date of change and
/// its status, the markings, and the cells made from the settings or from a workbook's comments and formatting.
/// Markings are judged by the default policy, so the keeper's access policy has no part in the test.
pub(super) fn lasting_cells(row: &Row) -> impl Iterator<Item = &Cell> {
    static POLICY: LazyLock<AccessPolicy> = LazyLock::new(AccessPolicy::default);
    row.filled().filter(|cell| {
        !cell.evidence.is_made()
            && !matches!(cell.role(), Role::RecordDate | Role::RecordStatus)
            // Private cells are kept even if they are about access. Leaving them out would change existing ids.
            && (cell.role() == Role::Private || !is_about_access(cell))
            && !is_added_by_the_workbook(cell)
            && !judge(cell, &POLICY).withholds()
    })
}

/// A hash that ignores case, punctuation and leading zeros, so that `X001` equals `x1`. It is 0 if nothing remains. A
/// number up to 65,535 is its own hash, so that two items of one file never collide.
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
