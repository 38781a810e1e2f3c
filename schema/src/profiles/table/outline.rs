//! A row's [`Outline`]: its id, title, kind and level, and its references to other records.
//!
//! Lists often leave these unstated, so they are inferred from the columns that the row does have. A missing reference
//! code (档号), for example, is put together from its parts.

use super::cells::standard_number;
use super::vocabulary::{change_of, kind_of, level_of, status_of};
use crate::codes::code_label;
use crate::description::{Outline, Reference, ReferenceKind};
use crate::entry::{Kind, Level, Relation, Status};
use crate::profile::Profile;
use crate::profiles::timestamp::timestamp;
use crate::table::{Cell, ColumnName, Role, Row, Table, column};
use crate::text::{squeeze, tidy};
use crate::values::{
    DateRange, Identifier, IdentifierKind, StandardNumber, isbn13, restore_spreadsheet_date,
};

/// The row's outline. Its id is its own, or else its reference code, or else its standard number. An item may have its
/// file's code beside an item number, so the two together are its alias, a further code by which it can be found.
pub(crate) fn outline(row: &Row) -> Outline {
    let mut codes: Vec<Identifier> = row.filled().filter_map(linkable_code).collect();
    if row.value(Role::ReferenceCode).is_none() {
        codes.extend(code_in_file(row).or_else(|| composed_reference_code(row)));
    }
    let own_id = row.value(Role::Id).map(squeeze);
    let kind = kind(row, own_id.as_deref());
    let stated_level = row.value(Role::Level).and_then(level_of);
    let changed_on = row.value(Role::RecordDate).and_then(|text| {
        DateRange::parse(&restore_spreadsheet_date(text))
            .ok()
            .flatten()
    });
    let code_of_kind = |kind| Some(codes.iter().find(|code| code.kind == kind)?.value.clone());
    let title = row.value(Role::Title).or(row.value(Role::OtherTitle));
    let change = row.value(Role::RecordStatus).and_then(change_of);
    let cells = row.cells.iter().enumerate();
    Outline {
        id: own_id
            .or_else(|| code_of_kind(IdentifierKind::ReferenceCode))
            .or_else(|| code_of_kind(IdentifierKind::StandardNumber))
            .unwrap_or_default(),
        title: title.map(tidy).unwrap_or_default(),
        kind,
        level: (kind == Kind::Archive).then(|| stated_level.unwrap_or_else(|| assumed_level(row))),
        level_is_assumed: stated_level.is_none(),
        change: change.unwrap_or_default(),
        stamp: changed_on.map_or(0, |date| timestamp(&date.from.to_string())),
        references: cells
            .flat_map(|(index, cell)| references(row, index, cell))
            .collect(),
        alias: row
            .value(Role::ReferenceCode)
            .zip(row.named(column::ITEM_NUMBER))
            .map(|(code, number)| joined_code(&[code, number])),
        codes,
    }
}

/// The kind that the row states, or else that of its table. If neither tells, the row's other cells may.
fn kind(row: &Row, id: Option<&str>) -> Kind {
    let stated = row
        .value(Role::Kind)
        .filter(|_| row.table == Table::General);
    // In the geoscience standard DD 2019-13, the letters of an id name the table that the record belongs to, such as S
    // for books.
    let dd_id = id.filter(|_| row.table.profile() == Profile::Geoscience);
    let table = dd_id.and_then(Table::of_dd_id).unwrap_or(row.table);
    let has = |role| row.value(role).is_some();
    // The edition of an old book is a block print (刻本), a manuscript (抄本, 写本, 稿本) or a movable-type print
    // (活字本). 鈔 and 寫 are older forms of 抄 and 写.
    let is_old_edition = |edition: &str| {
        edition.ends_with('本') && edition.contains(['刻', '抄', '鈔', '写', '寫', '稿', '活'])
    };
    // Sibu, the "four branches", is the traditional classification of Chinese books.
    let is_old_book =
        || row.has(column::SIBU_CLASS) || row.named(column::EDITION).is_some_and(is_old_edition);
    let isbn = || row.value(Role::PublicationNumber).and_then(isbn13);
    match stated.and_then(kind_of).unwrap_or(table.kind()) {
        Kind::Other if has(Role::Scale) || has(Role::SheetNumber) => Kind::Map,
        Kind::Other if is_old_book() || isbn().is_some() => Kind::Book,
        // The source is the journal or book that a paper is in.
        Kind::Other if has(Role::Source) => Kind::Article,
        kind => kind,
    }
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

/// A reference code made of these parts, with hyphens between them and no spaces.
fn joined_code(parts: &[&str]) -> Identifier {
    Identifier {
        kind: IdentifierKind::ReferenceCode,
        value: squeeze(&parts.join("-")),
    }
}

/// The code of an item whose row gives only the code of its file (案卷). The item's number is added to that code, or
/// else the item's first page.
fn code_in_file(row: &Row) -> Option<Identifier> {
    let first_page = || {
        row.named(column::PAGE_NUMBER)?
            .split(|c: char| !c.is_ascii_digit())
            .find(|page| !page.is_empty())
    };
    let number = row.named(column::ITEM_NUMBER).or_else(first_page)?;
    Some(joined_code(&[row.value(Role::FileCode)?, number]))
}

/// A reference code for a list that has only its parts: the numbers of the fonds, the catalogue (目录号, one inventory
/// of the fonds), the file and the item. A list that is kept by year numbers its items afresh for each year, retention
/// period and office, so there these are parts of the code too, as in the archival standard DA/T 22.
fn composed_reference_code(row: &Row) -> Option<Identifier> {
    row.named(column::FONDS_NUMBER)?;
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
    let stated_level = row.value(Role::Level).and_then(level_of);
    let is_fonds = stated_level.unwrap_or_else(|| assumed_level(row)) == Level::Fonds;
    // The number of the fonds alone identifies nothing but the fonds itself.
    (parts.len() > 1 || is_fonds).then(|| joined_code(&parts))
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
    // Words in the cell that say which standard replaces which win over the column's own relation.
    let link_to_standard = |(number, piece): (Option<StandardNumber>, String)| {
        let relation = match (cell.role(), stated_succession(&piece)) {
            (
                Role::Succession | Role::Link(Relation::Replaces | Relation::ReplacedBy),
                Some(stated),
            ) => stated,
            (Role::Link(relation), _) => relation,
            _ => succession(row, number.as_ref()),
        };
        let code = Some(standard_number(number, &piece));
        Reference {
            code,
            ..reference(ReferenceKind::Link(relation), Some(piece))
        }
    };
    match cell.role() {
        _ if cell.value.is_empty() => Vec::new(),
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
        Role::Link(_) | Role::Succession => {
            // A piece without digits is a word or a dash that means "none".
            let numbers = StandardNumber::parse_list(&cell.value).into_iter();
            numbers
                .filter(|(_, piece)| piece.contains(char::is_numeric))
                .map(link_to_standard)
                .collect()
        }
        _ => Vec::new(),
    }
}

/// The direction that the words before a standard's number give, as in 被GB 2-2020代替 ("replaced by GB 2-2020") or
/// 部分代替GB 2-2000 ("partly replaces GB 2-2000"). 被 and 由 both mean "by". They are tried first, since the word for
/// "replace", 代替 or 替代, may follow them.
fn stated_succession(piece: &str) -> Option<Relation> {
    let words = piece.split(|c: char| c.is_ascii_alphanumeric()).next()?;
    let by_words = [
        (['被', '由'], Relation::ReplacedBy),
        (['代', '替'], Relation::Replaces),
    ];
    by_words
        .into_iter()
        .find(|(signs, _)| words.contains(*signs))
        .map(|(_, relation)| relation)
}

/// Whether the row's standard replaces `other` or is replaced by it. The header cannot tell: in GB/T 22373, the format
/// for catalogues of standards, 代替标准 ("replacing standard") is the newer standard, but public lists use that name
/// for the older. So the years decide, or else the row's status.
fn succession(row: &Row, other: Option<&StandardNumber>) -> Relation {
    let own_year = row
        .value(Role::StandardNumber)
        .and_then(StandardNumber::parse)
        .and_then(|number| number.year());
    let is_newer = match (other.and_then(StandardNumber::year), own_year) {
        (Some(other), Some(own)) if other != own => other > own,
        _ => row.value(Role::Status).map(status_of) == Some(Status::Withdrawn),
    };
    if is_newer {
        Relation::ReplacedBy
    } else {
        Relation::Replaces
    }
}
