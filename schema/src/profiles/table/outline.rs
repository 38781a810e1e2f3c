//! A row's identity and its references to other records.

use super::cells::standard_number;
use super::vocabulary::{change_of, kind_of, level_of, status_of};
use crate::codes::code_label;
use crate::description::{Origin, Outline, Reference, Tie};
use crate::entry::{Kind, Level, Relation, Status};
use crate::profile::Profile;
use crate::profiles::stamp;
use crate::table::{Cell, ColumnName, Role, Row, Table, column};
use crate::text::{squeeze, tidy};
use crate::values::{DateRange, Identifier, IdentifierKind, StandardNumber, date_text};

pub(crate) fn outline(row: &Row) -> Outline {
    let mut codes: Vec<Identifier> = row.filled().filter_map(code).collect();
    if row.value(Role::ReferenceCode).is_none() {
        codes.extend(code_in_file(row).or_else(|| composed_reference_code(row)));
    }
    let own_id = row.value(Role::Id).map(squeeze);
    let by_id = own_id
        .as_deref()
        .and_then(Table::of_dd_id)
        .filter(|_| row.table.profile() == Profile::Geoscience);
    let stated_kind = row
        .value(Role::Kind)
        .filter(|_| row.table == Table::General)
        .and_then(kind_of);
    let is_map = || {
        [Role::Scale, Role::SheetNumber]
            .into_iter()
            .any(|role| row.value(role).is_some())
    };
    let is_old_book = || {
        let is_old_edition = |edition: &str| {
            edition.ends_with('本') && edition.contains(['刻', '抄', '鈔', '写', '寫', '稿', '活'])
        };
        row.has(column::SIBU_CLASS) || row.named(column::EDITION).is_some_and(is_old_edition)
    };
    let kind = match stated_kind.unwrap_or(by_id.unwrap_or(row.table).kind()) {
        Kind::Other if is_map() => Kind::Map,

        Kind::Other if is_old_book() => Kind::Book,
        Kind::Other
            if row
                .value(Role::PublicationNumber)
                .is_some_and(|n| crate::values::isbn13(n).is_some()) =>
        {
            Kind::Book
        }
        Kind::Other if row.value(Role::Source).is_some() => Kind::Article,
        kind => kind,
    };
    let stated_level = row.value(Role::Level).and_then(level_of);
    let stamp = row
        .value(Role::Stamp)
        .and_then(|text| DateRange::parse(&date_text(text)).ok().flatten());
    let code_of_kind = |kind| {
        codes
            .iter()
            .find(|code| code.kind == kind)
            .map(|code| code.value.clone())
    };
    Outline {
        id: own_id
            .or_else(|| code_of_kind(IdentifierKind::ReferenceCode))
            .or_else(|| code_of_kind(IdentifierKind::StandardNumber))
            .unwrap_or_default(),
        title: row
            .value(Role::Title)
            .or(row.value(Role::OtherTitle))
            .map(tidy)
            .unwrap_or_default(),
        kind,
        level: (kind == Kind::Archive).then(|| stated_level.unwrap_or_else(|| assumed_level(row))),
        level_is_assumed: stated_level.is_none(),
        change: row
            .value(Role::Change)
            .and_then(change_of)
            .unwrap_or_default(),
        stamp: stamp.map_or(0, |date| stamp::stamp(&date.from.to_string())),
        references: row
            .cells
            .iter()
            .enumerate()
            .flat_map(|(index, cell)| references(row, index, cell))
            .collect(),
        alias: row
            .value(Role::ReferenceCode)
            .zip(row.named(column::ITEM_NUMBER))
            .map(|(code, number)| joined_code(&[code, number])),
        codes,
    }
}

/// The identifier in a cell, if other records can point to it.
pub(crate) fn code(cell: &Cell) -> Option<Identifier> {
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

fn joined_code(parts: &[&str]) -> Identifier {
    Identifier {
        kind: IdentifierKind::ReferenceCode,
        value: squeeze(&parts.join("-")),
    }
}

/// The code of an item that has only its file's: that, and its number or else its first page.
fn code_in_file(row: &Row) -> Option<Identifier> {
    let first_page = || {
        row.named(column::PAGE_NUMBER)?
            .split(|c: char| !c.is_ascii_digit())
            .find(|page| !page.is_empty())
    };
    let number = row.named(column::ITEM_NUMBER).or_else(first_page)?;
    Some(joined_code(&[row.value(Role::FileCode)?, number]))
}

/// 全宗号-目录号-案卷号-件号, for a list that has the parts but no 档号. Lists kept by year number their items anew
/// for each year, retention period and office, so those are parts too (DA/T 22).
fn composed_reference_code(row: &Row) -> Option<Identifier> {
    row.named(column::FONDS_NUMBER)?;
    // Files that have a year and a retention period in place of a 目录号 are numbered so too.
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
    let is_fonds = row
        .value(Role::Level)
        .and_then(level_of)
        .unwrap_or_else(|| assumed_level(row))
        == Level::Fonds;
    (parts.len() > 1 || is_fonds).then(|| joined_code(&parts))
}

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

fn references(row: &Row, index: usize, cell: &Cell) -> Vec<Reference> {
    let reference = |tie, piece| {
        let origin = Origin {
            field: cell.name().into(),
            index,
            piece,
        };
        Reference {
            tie,
            id: None,
            code: None,
            title: None,
            level: None,
            origin,
        }
    };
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
            ..reference(Tie::Link(relation), Some(piece))
        }
    };
    match cell.role() {
        _ if cell.value.is_empty() => Vec::new(),
        Role::Parent => {
            let code = Identifier {
                kind: IdentifierKind::ReferenceCode,
                value: tidy(&cell.value),
            };
            vec![Reference {
                // A row's own id has its spaces taken out too.
                id: Some(squeeze(&cell.value)),
                code: Some(code),
                title: Some(tidy(&cell.value)),
                ..reference(Tie::Parent, None)
            }]
        }
        // A code that is made from the file's leads to it anyway.
        Role::FileCode
            if row.value(Role::ReferenceCode).is_some() || code_in_file(row).is_none() =>
        {
            vec![Reference {
                code: Some(joined_code(&[&cell.value])),
                ..reference(Tie::Parent, None)
            }]
        }
        Role::Source => vec![Reference {
            title: Some(tidy(&cell.value)),
            ..reference(Tie::Link(Relation::PublishedIn), None)
        }],
        Role::Host => {
            let id = cell.code();
            let title = code_label("journal", &id).map(|label| label.zh.into());
            vec![Reference {
                id: Some(id),
                title,
                ..reference(Tie::Link(Relation::PublishedIn), None)
            }]
        }
        Role::Link(_) | Role::Succession => {
            // Lists say "none" with a word or a dash.
            let numbers = StandardNumber::parse_list(&cell.value).into_iter();
            numbers
                .filter(|(_, piece)| piece.contains(char::is_numeric))
                .map(link_to_standard)
                .collect()
        }
        _ => Vec::new(),
    }
}

/// What the words before a number say: 被GB 2-2020代替, or 部分代替GB 2-2000.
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

/// GB/T 22373's 代替标准 is the newer standard, but public lists use the name for the older.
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
