//! The key under which each of a table's headers is looked up, given the others.

use super::header_parts::key_by_parts;
use crate::rules::Rules;
use crate::table::{Column, ColumnName, Role, Table, column};

/// A header longer than this many bytes is a sentence.
pub(super) const LONGEST_HEADER: usize = 200;

fn column_anywhere(key: &str) -> Option<&'static Column> {
    Table::ALL
        .iter()
        .rev()
        .find_map(|table| table.own_column(key))
}

/// Each header's own key if a column has it, and otherwise what its parts suggest.
pub(super) fn keys_of(cells: &[String], rules: &Rules) -> Vec<String> {
    let own_key = |cell: &String| {
        if cell.len() > LONGEST_HEADER {
            String::new()
        } else {
            rules.key_of(cell)
        }
    };
    let mut keys: Vec<String> = cells.iter().map(own_key).collect();
    if keys.iter().any(|key| key == "legacyid") {
        read_as_atom(&mut keys);
    }
    for at in 0..keys.len() {
        let is_general = |key: &str| Table::ArchiveList.column(key).is_some();

        if keys[at].is_empty()
            || is_general(&keys[at])
            || column_anywhere(&keys[at]).is_some_and(|column| is_at_home(column, &keys))
        {
            continue;
        }
        if let Some(key) = key_by_parts(&cells[at]).filter(|key| !is_taken(key, &keys)) {
            keys[at] = key;
        }
    }
    read_titles(&mut keys);
    keys
}

/// Whether a column of one standard stands among others of that standard.
fn is_at_home(column: &Column, keys: &[String]) -> bool {
    let is_peculiar = |key: &&String| {
        column.table.own_column(key).is_some() && Table::General.own_column(key).is_none()
    };
    keys.iter().filter(is_peculiar).count() > 1
}

/// A header that is only understood gives way to one that is known, where a record has one value.
fn is_taken(key: &str, keys: &[String]) -> bool {
    let Some(wanted) = column_anywhere(key) else {
        return false;
    };
    let is_start = |column: &Column| column.is(column::START_DATE);
    keys.iter()
        .filter_map(|key| column_anywhere(key))
        .any(|known| match wanted.role {
            Role::Title => {
                known.role == Role::Title
                    && !known.is(column::FILE_TITLE)
                    && !known.is(column::FONDS_TITLE)
                    && known.table != Table::Institutions
            }
            Role::EndDate => {
                known.role == Role::EndDate || (known.role == Role::Date && !is_start(known))
            }
            Role::Date
            | Role::ReferenceCode
            | Role::Creator
            | Role::Url
            | Role::Source
            | Role::Level => known.role == wanted.role,
            _ => false,
        })
}

fn read_titles(keys: &mut [String]) {
    let has_role =
        |key: &String, role| column_anywhere(key).is_some_and(|column| column.role == role);
    let titles = keys
        .iter()
        .filter(|key| has_role(key, Role::Title) || has_role(key, Role::OtherTitle))
        .count();
    let has_code = keys.iter().any(|key| has_role(key, Role::ReferenceCode));
    let names_journals = keys.iter().any(|key| key.contains("编码"));
    let renamed = match titles {
        // An archive's list may describe each item in a line of summary, and have no other title.
        0 if has_code => keys
            .iter()
            .position(|key| has_role(key, Role::Summary))
            .zip(Some(column::TITLE)),
        // Beside a paper's title, 刊名 is its journal's.
        2.. if !names_journals
            && keys.iter().filter(|key| has_role(key, Role::Title)).count() > 1 =>
        {
            keys.iter()
                .position(|key| {
                    *key == column::JOURNAL_TITLE.key() || *key == column::JOURNAL_TITLE_ALIAS.key()
                })
                .zip(Some(column::PUBLISHED_IN))
        }
        _ => None,
    };
    if let Some((at, name)) = renamed {
        keys[at] = name.key().into();
    }
}

/// In AtoM's CSV, `identifier` is unique only among siblings, and the conditions are on the originals.
fn read_as_atom(keys: &mut [String]) {
    for key in keys {
        match key.as_str() {
            "identifier" => *key = column::OTHER_NUMBER.key().into(),
            "accessconditions" | "reproductionconditions" => {
                *key = column::CONDITIONS_ON_ORIGINALS.key().into()
            }
            _ => {}
        }
    }
}

/// Some headers of an archive's list mean something else beside others.
pub(super) fn read_in_context(keys: &mut [String]) {
    let column = |key: &String| Table::ArchiveList.column(key);
    let place = |name: ColumnName| {
        keys.iter()
            .position(|key| column(key).is_some_and(|column| column.is(name)))
    };
    let count = |role| {
        keys.iter()
            .filter_map(column)
            .filter(|column| column.role == role)
            .count()
    };
    let lists_items = [
        column::ITEM_NUMBER,
        column::PAGE_NUMBER,
        column::DOCUMENT_NUMBER,
    ]
    .into_iter()
    .any(|name| place(name).is_some())
        || keys
            .iter()
            .any(|key| *key == column::ITEM_TITLE_ALIAS.key());
    let renamed = [
        // A running number comes first. After the file's number it counts the items in that file.
        (
            place(column::ROW_NUMBER).filter(|&at| {
                place(column::ITEM_NUMBER).is_none()
                    && place(column::FILE_NUMBER).is_some_and(|file| file < at)
            }),
            column::ITEM_NUMBER,
        ),
        (
            place(column::FONDS_NAME)
                .filter(|_| count(Role::Title) == 0 && count(Role::CodePart) <= 1),
            column::FONDS_TITLE,
        ),
        (
            keys.iter()
                .position(|key| *key == column::FILE_LEVEL_CODE_ALIAS.key())
                .filter(|_| count(Role::ReferenceCode) > 1),
            column::PARENT,
        ),
        (
            keys.iter()
                .position(|key| *key == column::FILE_LEVEL_CODE_ALIAS.key())
                .filter(|_| count(Role::ReferenceCode) == 1 && lists_items),
            column::FILE_REFERENCE_CODE,
        ),
        // In a list of files, a file's code is the row's own.
        (
            place(column::FILE_REFERENCE_CODE)
                .filter(|_| count(Role::ReferenceCode) == 0 && !lists_items),
            column::REFERENCE_CODE,
        ),
    ];
    for (at, name) in renamed {
        if let Some(at) = at {
            keys[at] = name.key().into();
        }
    }
}
