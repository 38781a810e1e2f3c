//! A row's [`Outline`]: its id, title, kind and level, and its references to other records.
//!
//! Lists often leave these unstated, so they are inferred from the columns that the row does have. A missing reference
//! code (档号), for example, is put together from its parts.

use super::codes::{code_in_file, codes, joined_code, standard_number};
use super::kinds::kind;
use super::standard_links::{ListedStandard, listed_standards};
use super::titles::title;
use crate::codes::code_label;
use crate::description::{Outline, Reference, ReferenceKind};
use crate::entry::{Kind, Level, Relation};
use crate::profiles::timestamp::timestamp;
use crate::table::{Cell, Role, Row, Table, column};
use crate::text::{squeeze, tidy};
use crate::values::{
    DateRange, Identifier, IdentifierKind, StandardNumber, restore_spreadsheet_date,
};
use crate::vocabulary::{change_in, level_of};

/// The row's outline. Its id is its own, or else its reference code, or else its standard number. An item may have its
/// file's code beside an item number, so the two together are its alias, a further code by which it can be found. A
/// standard's second numbers are aliases too.
pub(crate) fn outline(row: &Row) -> Outline {
    let own_id = row.cell(Role::Id).map(Cell::as_id);
    let kind = kind(row, own_id.as_deref());
    let mut levels = row.candidates(Role::Level).into_iter();
    let stated_level = levels.find_map(|cell| level_of(&cell.value));
    let level = stated_level.unwrap_or_else(|| assumed_level(row));
    let codes = codes(row, level);
    let changed_on = row.value(Role::RecordDate).and_then(|text| {
        DateRange::parse(&restore_spreadsheet_date(text))
            .ok()
            .flatten()
    });
    let code_of_kind = |kind| Some(codes.iter().find(|code| code.kind == kind)?.value.clone());
    let change = change_in(row);
    let cells = row.cells.iter().enumerate();
    let code_and_number = row
        .value(Role::ReferenceCode)
        .zip(row.named(column::ITEM_NUMBER));
    let mut aliases =
        Vec::from_iter(code_and_number.map(|(code, number)| joined_code(&[code, number])));
    let second_numbers = row
        .value(Role::OtherStandardNumber)
        .map(StandardNumber::parse_list);
    for (number, piece) in second_numbers
        .into_iter()
        .flatten()
        .filter(|(number, _)| number.is_some())
    {
        aliases.push(standard_number(number, &piece));
    }
    Outline {
        id: own_id
            .or_else(|| code_of_kind(IdentifierKind::ReferenceCode))
            .or_else(|| code_of_kind(IdentifierKind::StandardNumber))
            .unwrap_or_default(),
        title: title(row).unwrap_or_default(),
        kind,
        level: (kind == Kind::Archive).then_some(level),
        level_is_assumed: stated_level.is_none(),
        change: change.unwrap_or_default(),
        stamp: changed_on.map_or(0, |date| timestamp(&date.from.to_string())),
        references: cells
            .flat_map(|(index, cell)| references(row, index, cell))
            .collect(),
        aliases,
        codes,
    }
}

/// The level of an archival row that states none, judged by which titles and numbers it has.
fn assumed_level(row: &Row) -> Level {
    let is_item = [
        column::ITEM_NUMBER,
        column::DOCUMENT_NUMBER,
        column::PAGE_NUMBER,
        column::FILE_REFERENCE_CODE,
    ]
    .into_iter()
    .any(|name| row.has(name));
    match row.cell(Role::Title) {
        Some(title) if title.is(column::FONDS_TITLE) => Level::Fonds,
        Some(title) if title.is(column::FILE_TITLE) => Level::File,
        _ if row.has(column::FILE_NUMBER) && !is_item => Level::File,
        _ => Level::Item,
    }
}

/// The references to other records in one cell, which is the row's cell number `index`.
fn references(row: &Row, index: usize, cell: &Cell) -> Vec<Reference> {
    let reference = |kind, piece| Reference::new(kind, cell.name(), index, piece);
    let link_to_standard = |listed: ListedStandard| Reference {
        code: Some(listed.number),
        part: listed.part,
        ..reference(ReferenceKind::Link(listed.relation), Some(listed.piece))
    };
    match cell.role() {
        Role::Parent
        | Role::FileCode
        | Role::Source
        | Role::Host
        | Role::Link(_)
        | Role::Succession
            if !cell.has_value() || row.overrules(cell) =>
        {
            Vec::new()
        }
        // A paper is in one journal, however many forms of its name the row has.
        Role::Source
            if row
                .cell(Role::Source)
                .is_some_and(|best| !std::ptr::eq(best, cell)) =>
        {
            Vec::new()
        }
        // The cell may name the parent by its id, its code or its title.
        Role::Parent => {
            let code = Identifier {
                kind: IdentifierKind::ReferenceCode,
                value: tidy(&cell.value),
            };
            vec![Reference {
                // Spaces are removed, as they are from the parent's own id.
                id: Some(squeeze(&cell.value)),
                code: Some(code),
                title: Some(tidy(&cell.value)),
                // A title is looked for at one level, and in an archive's list a parent is nearly always a file.
                level: (row.table == Table::ArchiveList).then_some(Level::File),
                ..reference(ReferenceKind::Parent, None)
            }]
        }
        // If the row's code was made by `code_in_file`, it already leads to the file, and no reference is needed.
        Role::FileCode
            if row.value(Role::ReferenceCode).is_some() || code_in_file(row).is_none() =>
        {
            vec![Reference {
                code: Some(joined_code(&[&cell.value])),
                ..reference(ReferenceKind::Parent, None)
            }]
        }
        // The cell names the journal or book that a paper is in.
        Role::Source => vec![Reference {
            title: Some(tidy(&cell.value)),
            ..reference(ReferenceKind::Link(Relation::PublishedIn), None)
        }],
        // The cell has the id of a paper's journal or proceedings. The built-in list of journals may supply the title.
        Role::Host => {
            let id = cell.code();
            let title = code_label("journal", &id).map(|label| label.zh.into());
            vec![Reference {
                id: Some(id),
                title,
                ..reference(ReferenceKind::Link(Relation::PublishedIn), None)
            }]
        }
        Role::Link(_) | Role::Succession => listed_standards(row, cell)
            .into_iter()
            .map(link_to_standard)
            .collect(),
        _ => Vec::new(),
    }
}
