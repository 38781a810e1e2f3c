//! How a clearance recognises a record: by its *digest*, a hash of all that it says, or by the value under a chosen
//! header.
//!
//! A digest survives saving the file in another format, but any edit to the record changes it, so an edited record must
//! be cleared again. Nothing here depends on the settings or on what a column means. Clearances store these hashes, so
//! **the way that they are made must never change**: that would take back every clearance.

use std::borrow::Cow;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::Xxh3;

use crate::finding::Position;
use crate::formats::Item;
use crate::marc::{MarcRecord, is_blank};
use crate::marking::{comparable, hash_of_text};
use crate::markings::stands_outside_the_row;
use crate::record::Record;
use crate::table::{Cell, Role, Row, column};

/// A digest has 96 bits, so that even among millions of rows an uncleared row is never taken for a cleared row.
pub type RowDigest = [u8; 12];

const ROW_NUMBER: &str = column::ROW_NUMBER.as_str();
static ROW_NUMBER_HASH: LazyLock<u32> = LazyLock::new(|| hash_of_text(ROW_NUMBER));

/// The row's cells, without those that were added for a heading, a comment or formatting.
fn own_cells(row: &Row) -> impl Iterator<Item = &Cell> {
    row.cells
        .iter()
        .filter(|cell| !stands_outside_the_row(cell))
}

/// Whether a cell is the row's running number, 序号. It is not hashed, because it changes whenever a row is inserted
/// above.
fn is_running_number(header: &str, value: &str) -> bool {
    header == ROW_NUMBER && value.bytes().all(|byte| byte.is_ascii_digit())
}

/// Normalises what a spreadsheet program changes merely by saving. `05` and `5.0` become `5`; `1950/1/2` and
/// `1950-01-02` become `1950-1-2`; and a line break loses its carriage return.
fn as_any_program_saves_it(value: &str) -> Cow<'_, str> {
    /// The text without its leading zeros, if it is all digits.
    fn number(text: &str) -> Option<&str> {
        let is_digits = !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
        let last = text.len().checked_sub(1).filter(|_| is_digits)?;
        let first = text.find(|digit| digit != '0').unwrap_or(last);
        Some(&text[first..])
    }
    if let Some(whole) = number(value.strip_suffix(".0").unwrap_or(value)) {
        return whole.into();
    }
    let parts: Option<Vec<&str>> = value.split(['-', '/']).map(number).collect();
    match parts.as_deref() {
        Some(date @ [year, month, day])
            if year.len() == 4 && month.len() <= 2 && day.len() <= 2 =>
        {
            date.join("-").into()
        }
        _ => value.replace('\r', "").into(),
    }
}

fn hash_row(row: &Row, is_component: bool, hash: &mut Xxh3) {
    // The id and the parent of a finding aid's component are made from its position, and are not the keeper's words.
    let is_position = |cell: &Cell| is_component && matches!(cell.role(), Role::Id | Role::Parent);
    let mut cells: Vec<(String, &str)> = own_cells(row)
        .filter(|cell| !cell.value.is_empty() && !is_position(cell))
        .map(|cell| (comparable(&cell.header), cell.value.as_str()))
        .filter(|(header, value)| !is_running_number(header, value))
        .collect();
    // Sort the cells, so that the order of the columns makes no difference.
    cells.sort_unstable();
    for (header, value) in cells {
        add_text(&header, hash);
        add_text(&as_any_program_saves_it(value), hash);
    }
}

fn hash_marc(marc: &MarcRecord, hash: &mut Xxh3) {
    // Positions 5 to 7 of the leader give the record's status, type and level. The other positions describe its bytes.
    let codes = (5..=7).map(|position| marc.leader_code(position));
    add_text(
        &String::from_iter(codes.filter(|&code| !is_blank(code))),
        hash,
    );
    for field in marc.fields() {
        add_text(field.tag, hash);
        add_text(field.data, hash);
    }
}

/// Hashes the length before the text, so that `ab`, `c` differs from `a`, `bc`.
fn add_text(text: &str, hash: &mut Xxh3) {
    hash.update(&(text.len() as u64).to_le_bytes());
    hash.update(text.as_bytes());
}

/// The *lineage* of each [`Item`] that a file reader gave in one batch: the titles above a finding aid's component,
/// nearest first, and then the finding aid's id. It goes into the digest, so that clearing "Letters" in one series does
/// not clear "Letters" in another. Every lineage is `None` if the batch is not a finding aid.
pub fn lineages(finding_aid: Option<&str>, items: &[(Position, Item)]) -> Vec<Option<String>> {
    let Some(finding_aid) = finding_aid else {
        return vec![None; items.len()];
    };
    fn row(item: &Item) -> Option<&Row> {
        match item {
            Item::Record {
                record: Record::Row(row),
                ..
            } => Some(row),
            _ => None,
        }
    }
    let rows = items.iter().filter_map(|(_, item)| row(item));
    let by_id: FxHashMap<&str, &Row> = rows
        .filter_map(|row| Some((row.value(Role::Id)?, row)))
        .collect();
    let parent = |row: &&Row| by_id.get(row.value(Role::Parent)?).copied();
    let lineage = |row: &Row| {
        // The finding aid's own title is left out, since its id already identifies it.
        let above =
            std::iter::successors(parent(&row), parent).take_while(|above| parent(above).is_some());
        // The limit ends the walk if the parents form a cycle.
        let titles = above
            .take(items.len())
            .filter_map(|above| above.value(Role::Title));
        titles.chain([finding_aid]).collect::<Vec<_>>().join("\0")
    };
    items
        .iter()
        .map(|(_, item)| row(item).map(lineage))
        .collect()
}

impl Record {
    /// The record's digest. It is the same in a file of any name, format or encoding, and differs if any cell differs.
    /// For a component of a finding aid, pass the lineage that [`lineages`] gives it.
    pub fn digest(&self, lineage: Option<&str>) -> RowDigest {
        let mut hash = Xxh3::new();
        if let Some(lineage) = lineage {
            add_text(lineage, &mut hash);
        }
        match self {
            Record::Row(row) => hash_row(row, lineage.is_some(), &mut hash),
            Record::Marc(_, marc) => hash_marc(marc, &mut hash),
        }
        // Keep the first 12 of the 16 bytes.
        let [digest @ .., _, _, _, _] = hash.digest128().to_le_bytes();
        digest
    }

    /// The hashes of a row's headers, sorted. 序号 and unnamed columns (`#1`, `#2`…) are left out. Empty for MARC.
    pub fn header_hashes(&self) -> Vec<u32> {
        let Record::Row(row) = self else {
            return Vec::new();
        };
        let named = own_cells(row).filter(|cell| !cell.header.starts_with('#'));
        let mut hashes: Vec<u32> = named.map(|cell| hash_of_text(&cell.header)).collect();
        hashes.retain(|&hash| hash != *ROW_NUMBER_HASH);
        hashes.sort_unstable();
        hashes.dedup();
        hashes
    }

    /// Each value with its header, blank cells included, for `lantai clear --where` to choose by. In MARC the header is
    /// a subfield, such as `998$a`, or the tag of a field that has no subfields.
    pub fn values_by_header(&self) -> Vec<(Cow<'_, str>, &str)> {
        match self {
            Record::Row(row) => own_cells(row)
                // Choosing by 序号 would clear whichever row has that number in a later version of the file.
                .filter(|cell| comparable(&cell.header) != ROW_NUMBER)
                .map(|cell| (cell.header.as_str().into(), cell.value.as_str()))
                .collect(),
            Record::Marc(_, marc) => marc
                .fields()
                .flat_map(|field| {
                    let named =
                        move |(code, value)| (format!("{}${code}", field.tag).into(), value);
                    let bare = field.bare().map(|value| (field.tag.into(), value));
                    field.subfields().map(named).chain(bare)
                })
                .collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::formats::tests::records;

    fn digest(table: &str) -> super::RowDigest {
        records(table.as_bytes())[0].digest(None)
    }

    #[test]
    fn a_digest_follows_what_a_row_says_and_not_how_it_is_saved() {
        let original = digest("序号,档号,题名,类\n1,A-1,甲,乙");
        // The order of columns, the separator, spaces, the running number and a blank column make no difference.
        for same in [
            "类\t题 名\t档号\t序号\r\n乙\t甲\tA-1\t7\r\n",
            "档号,题名,类,备注\nA-1, 甲 ,乙,",
        ] {
            assert_eq!(digest(same), original, "{same}");
        }
        for other in [
            // A value is changed, or a filled column is dropped.
            "序号,档号,题名,类\n1,A-1,甲,丙",
            "序号,档号,题名\n1,A-1,甲",
            // The table's own column has the header of a cell that Lantai adds for a heading or a comment.
            "序号,档号,题名,类,所在目录\n1,A-1,甲,乙,丙",
            "序号,档号,题名,类,单元格批注\n1,A-1,甲,乙,丙",
            // The running number has a star, which may be a marking.
            "序号,档号,题名,类\n1*,A-1,甲,乙",
            // Two headers have changed places, and their values have not.
            "序号,档号,类,题名\n1,A-1,甲,乙",
        ] {
            assert_ne!(digest(other), original, "{other}");
        }
    }

    #[test]
    fn a_spreadsheet_may_respell_numbers_and_dates() {
        let row = |cells: &str| digest(&format!("题名,件号,页数,日期\n甲,{cells}"));
        assert_eq!(row("005,0,1950-01-02"), row("5,0.0,1950/1/2"));
        for other in [
            "50,0,1950-01-02",
            "5,,1950-01-02",
            "5,0,1950-02-01",
            "5.01,0,1950-01-02",
        ] {
            assert_ne!(row("5,0,1950-01-02"), row(other), "{other}");
        }
    }

    /// Clearances on keepers' disks hold these bytes.
    #[test]
    fn digests_stay_as_released() {
        assert_eq!(
            digest("档号,题名\nA-1,甲"),
            [78, 168, 197, 227, 14, 140, 222, 90, 64, 33, 143, 173]
        );
    }
}
