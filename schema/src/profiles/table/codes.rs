//! Chooses a row's reference code (档号) among its candidates, or puts one together from the parts that the row has.

use crate::entry::Level;
use crate::table::{Cell, ColumnName, Role, Row, column};
use crate::text::{squeeze, tidy};
use crate::values::{Identifier, IdentifierKind, StandardNumber};

/// The codes by which other records can refer to a row of this level. The first of each kind is the row's own.
pub(super) fn codes(row: &Row, level: Level) -> Vec<Identifier> {
    let mut cells = row.candidates(Role::ReferenceCode);
    let composed = || code_in_file(row).or_else(|| composed_code(row, level));
    // A header that only sounds like a code's gives way to the parts of a code, if they start at the fonds.
    let is_guess = cells
        .first()
        .is_none_or(|best| best.evidence.is_guess() && row.has(column::FONDS_NUMBER));
    let composed = is_guess.then(composed).flatten();
    let is_taken = |(at, cell): &(usize, &Cell)| match at {
        0 => composed.is_none(),
        _ => !cell.evidence.is_guess() && !row.overrules(cell),
    };
    cells = cells
        .into_iter()
        .enumerate()
        .filter(is_taken)
        .map(|(_, cell)| cell)
        .collect();
    let numbers = row.candidates(Role::StandardNumber).into_iter();
    cells.extend(numbers.filter(|cell| !row.overrules(cell)));
    composed
        .into_iter()
        .chain(cells.into_iter().filter_map(linkable_code))
        .collect()
}

/// The identifier in a cell, if it is of a kind by which other records can refer to this record.
pub(crate) fn linkable_code(cell: &Cell) -> Option<Identifier> {
    match cell.role() {
        Role::ReferenceCode => Some(Identifier {
            kind: IdentifierKind::ReferenceCode,
            value: tidy(&cell.value),
        }),
        Role::StandardNumber => Some(standard_number(
            StandardNumber::parse(&cell.value),
            &cell.value,
        )),
        _ => None,
    }
}

/// A standard's number as an identifier: normalised if it could be parsed, and otherwise as it is `written`.
pub(super) fn standard_number(number: Option<StandardNumber>, written: &str) -> Identifier {
    let value = match number {
        Some(number) => match number.edition() {
            Some(edition) => format!("{number}（{edition}）"),
            None => number.to_string(),
        },
        None => tidy(written),
    };
    Identifier {
        kind: IdentifierKind::StandardNumber,
        value,
    }
}

/// A reference code made of these parts, with hyphens between them and no spaces.
pub(super) fn joined_code(parts: &[&str]) -> Identifier {
    Identifier {
        kind: IdentifierKind::ReferenceCode,
        value: squeeze(&parts.join("-")),
    }
}

/// The code of an item whose row gives only the code of its file (案卷). The item's number is added to that code, or
/// else the item's first page.
pub(super) fn code_in_file(row: &Row) -> Option<Identifier> {
    let first_page = || {
        row.named(column::PAGE_NUMBER)?
            .split(|c: char| !c.is_ascii_digit())
            .find(|page| !page.is_empty())
    };
    let file = row.value(Role::FileCode)?;
    let number = row.named(column::ITEM_NUMBER).or_else(first_page)?;
    Some(joined_code(&[file, number]))
}

/// A reference code for a list that has only its parts: the numbers of the fonds, the catalogue (目录号, one inventory
/// of the fonds), the file and the item. A list that is kept by year numbers its items afresh for each year, retention
/// period and office, so there these are parts of the code too, as in the archival standard DA/T 22.
fn composed_code(row: &Row, level: Level) -> Option<Identifier> {
    let has_fonds = row.has(column::FONDS_NUMBER);
    // The lists of one fonds often leave its number out. The number of the file still ties their items to their files.
    if !has_fonds && !row.has(column::FILE_NUMBER) {
        return None;
    }
    // Files are numbered by year too, if they have a year and a retention period in place of a catalogue number.
    let is_by_year = if row.has(column::FILE_NUMBER) {
        row.has(column::FILING_YEAR)
            && !row.has(column::CATALOGUE_NUMBER)
            && row.has(column::RETENTION)
    } else {
        row.has(column::ITEM_NUMBER)
    };
    let names: &[ColumnName] = if is_by_year {
        &[
            column::FONDS_NUMBER,
            column::CATALOGUE_NUMBER,
            column::FILING_YEAR,
            column::RETENTION,
            column::OFFICE_OR_TOPIC,
            column::FILE_NUMBER,
            column::ITEM_NUMBER,
        ]
    } else {
        &[
            column::FONDS_NUMBER,
            column::CATALOGUE_NUMBER,
            column::FILE_NUMBER,
            column::ITEM_NUMBER,
        ]
    };
    let parts: Vec<&str> = names.iter().filter_map(|&name| row.named(name)).collect();
    // One number alone identifies nothing but the fonds or the file that it is the number of.
    let is_own_number = match has_fonds {
        true => level == Level::Fonds,
        false => row
            .cell(Role::Title)
            .is_some_and(|title| title.is(column::FILE_TITLE)),
    };
    (parts.len() > 1 || is_own_number).then(|| joined_code(&parts))
}
