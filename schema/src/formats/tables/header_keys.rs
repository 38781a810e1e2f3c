//! Turns a table's headers into the keys under which their columns are looked up.
//!
//! A key is normally the header itself in a normal form (see `table::header_key`), or the name that `[fields]` maps it
//! to. An unlisted header gets the key that its parts suggest. Some headers change their meaning beside others, as 刊名
//! ("journal title") does beside an article's title, so the keys of a table are worked out together.

use super::header_parts::key_by_parts;
use crate::rules::Rules;
use crate::table::{Column, ColumnName, Role, Table, column};

/// A longer cell is a sentence, and is not looked up as a header.
pub(super) const MAX_HEADER_BYTES: usize = 200;

/// The column that has this key in some table. The general table is asked first, and the tables of DD 2019-13, the
/// standard for geological literature, last.
pub(super) fn column_in_any_table(key: &str) -> Option<&'static Column> {
    let mut tables = Table::ALL.iter().rev();
    tables.find_map(|table| table.own_column(key))
}

/// The key of each header, before the table is chosen: its own key if that names a column, or else the key that its
/// parts suggest.
pub(super) fn keys_of(cells: &[String], rules: &Rules) -> Vec<String> {
    let own_key = |cell: &String| match cell.len() > MAX_HEADER_BYTES {
        true => String::new(),
        false => rules.key_of(cell),
    };
    let mut keys: Vec<String> = cells.iter().map(own_key).collect();
    // The header `legacyId` shows that the file is from AtoM.
    if keys.iter().any(|key| key == "legacyid") {
        adjust_for_atom(&mut keys);
    }
    for (index, cell) in cells.iter().enumerate() {
        let key = &keys[index];
        // A header that the general table or an archive list knows is never guessed at. One that only a special table
        // knows keeps that meaning only if the other headers point to the same table.
        let keeps_own_key = key.is_empty()
            || Table::ArchiveList.column(key).is_some()
            || column_in_any_table(key).is_some_and(|column| fits_table(column.table, &keys));
        if !keeps_own_key
            && let Some(guess) = key_by_parts(cell)
            && !is_taken(&guess, &keys)
        {
            keys[index] = guess;
        }
    }
    adjust_titles(&mut keys);
    keys
}

/// Whether at least two keys belong to this table and not to the general one. One such header alone may be chance.
fn fits_table(table: Table, keys: &[String]) -> bool {
    let is_specific =
        |key: &&String| table.own_column(key).is_some() && Table::General.own_column(key).is_none();
    keys.iter().filter(is_specific).count() > 1
}

/// Whether another header already has the meaning of a guessed key. For a single-valued field such as the title, a
/// listed header wins over one that was guessed from its parts.
fn is_taken(guess: &str, keys: &[String]) -> bool {
    let Some(wanted) = column_in_any_table(guess) else {
        return false;
    };
    let mut known_columns = keys.iter().filter_map(|key| column_in_any_table(key));
    known_columns.any(|known| match wanted.role {
        // The name of a file, a fonds or an institution leaves room for the record's own title.
        Role::Title => {
            known.role == Role::Title
                && !known.is(column::FILE_TITLE)
                && !known.is(column::FONDS_TITLE)
                && known.table != Table::Institutions
        }
        // Of the columns for a date, only a start date leaves room for an end date.
        Role::EndDate => {
            known.role == Role::EndDate
                || (known.role == Role::Date && !known.is(column::START_DATE))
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

/// Gives the key at `index`, if there is one, the meaning of another column.
fn rekey(keys: &mut [String], index: Option<usize>, name: ColumnName) {
    if let Some(index) = index {
        keys[index] = name.key().into();
    }
}

/// Finds a title for a table that has none, and reinterprets 刊名 ("journal title") in a table that has two.
fn adjust_titles(keys: &mut [String]) {
    let has_role =
        |key: &String, role| column_in_any_table(key).is_some_and(|column| column.role == role);
    let count = |role| keys.iter().filter(|key| has_role(key, role)).count();
    let titles = count(Role::Title);
    if titles == 0 && count(Role::OtherTitle) == 0 && count(Role::ReferenceCode) > 0 {
        // An archive list may describe each item in a line of summary, which then serves as the title.
        let summary = keys.iter().position(|key| has_role(key, Role::Summary));
        rekey(keys, summary, column::TITLE);
    } else if titles > 1 && !keys.iter().any(|key| key.contains("编码")) {
        // Beside an article's title, 刊名 names the journal that the article is in. A table with a 编码 ("id") header,
        // as DD 2019-13's tables have, is left alone.
        let journal_keys =
            [column::JOURNAL_TITLE, column::JOURNAL_TITLE_ALIAS].map(ColumnName::key);
        let journal = keys
            .iter()
            .position(|key| journal_keys.contains(&key.into()));
        rekey(keys, journal, column::PUBLISHED_IN);
    }
}

/// Adjusts the keys of a CSV file from AtoM, the archival description system. Its `identifier` is unique only among
/// siblings, so it cannot be the id. Its conditions of access apply to the originals, so they do not close the record.
fn adjust_for_atom(keys: &mut [String]) {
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

/// Adjusts the keys of an archive list whose meaning depends on the other headers. Every test is made on the keys as
/// they were before any change.
pub(super) fn adjust_for_archive_list(keys: &mut [String]) {
    let columns: Vec<_> = keys
        .iter()
        .map(|key| Table::ArchiveList.column(key))
        .collect();
    let index_of = |name| {
        columns
            .iter()
            .position(|column| column.is_some_and(|column| column.is(name)))
    };
    let index_of_alias = |alias: ColumnName| keys.iter().position(|key| *key == alias.key());
    let roles = || columns.iter().flatten().map(|column| column.role);
    let count = |wanted| roles().filter(|&role| role == wanted).count();
    let item_columns = [
        column::ITEM_NUMBER,
        column::PAGE_NUMBER,
        column::DOCUMENT_NUMBER,
    ];
    let lists_items = item_columns
        .into_iter()
        .any(|name| index_of(name).is_some())
        || index_of_alias(column::ITEM_TITLE_ALIAS).is_some();
    let file_level_code = index_of_alias(column::FILE_LEVEL_CODE_ALIAS);

    // A 序号 ("serial number") that only numbers the rows is usually the first column. To the right of 案卷号 ("file
    // number"), it numbers the items in that file instead.
    let row_number = index_of(column::ROW_NUMBER);
    let follows_file_number =
        index_of(column::FILE_NUMBER).is_some_and(|file| Some(file) < row_number);
    if follows_file_number && index_of(column::ITEM_NUMBER).is_none() {
        rekey(keys, row_number, column::ITEM_NUMBER);
    }
    // A list with no title and at most one part of a code lists whole fonds, so 全宗名称 ("name of the fonds") is its
    // title.
    if count(Role::Title) == 0 && count(Role::CodePart) <= 1 {
        rekey(keys, index_of(column::FONDS_NAME), column::FONDS_TITLE);
    }
    match count(Role::ReferenceCode) {
        // In a list of files, 案卷档号 ("file's reference code") is the row's own code.
        0 if !lists_items => rekey(
            keys,
            index_of(column::FILE_REFERENCE_CODE),
            column::REFERENCE_CODE,
        ),
        // In a list of items that have no codes of their own, 案卷级档号 ("file-level reference code") is the code of
        // their file.
        1 if lists_items => rekey(keys, file_level_code, column::FILE_REFERENCE_CODE),
        // Beside the row's own code, 案卷级档号 points to the parent.
        2.. => rekey(keys, file_level_code, column::PARENT),
        _ => {}
    }
}
