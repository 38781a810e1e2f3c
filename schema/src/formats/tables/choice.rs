//! Which table a row of headers belongs to.

use crate::profile::Profile;
use crate::table::{Column, ColumnName, DD_TABLES, Role, Table, column, header_key};

pub(super) fn choose_table(keys: &[String], forced: Option<Profile>) -> Table {
    let has_key = |wanted: &str| keys.iter().any(|key| key == wanted);
    let has = |name: ColumnName| has_key(&name.key());
    let names = |table: Table, wanted: fn(&Column) -> bool| {
        keys.iter()
            .filter_map(|key| table.own_column(key))
            .any(wanted)
    };
    let is_title = |key: &String| {
        let mut tables = Table::ALL
            .iter()
            .filter(|&&table| table != Table::Institutions);
        tables.any(|table| {
            table
                .own_column(key)
                .is_some_and(|column| column.role == Role::Title)
        })
    };
    let has_contact = names(Table::Institutions, |column| column.role == Role::Private);
    let has_title = keys
        .iter()
        .any(|key| is_title(key) && !(*key == column::NAME.key() && has_contact));
    let has_holder = has(column::HOLDER) || has(column::INSTITUTION_CODE_ALIAS);
    let own_id = has(column::ID_ALIAS) || has(column::PAPER_ID_ALIAS);
    let by_id = DD_TABLES.iter().map(|&(table, ..)| table).find(|table| {
        table
            .columns()
            .find(|column| column.role == Role::Id)
            .is_some_and(|column| has_key(&header_key(column.label.zh)))
    });
    // Beside an ID of the row's own, that of a journal or of proceedings is a link.
    let by_id = match by_id {
        Some(Table::Journals) if own_id && !has(column::JOURNAL_TITLE) => Some(Table::Articles),
        Some(Table::Proceedings) if own_id && !has(column::CONFERENCE) => Some(Table::Papers),
        table => table,
    };
    // A list of holdings may repeat the titles, but describes nothing.
    let describes = keys
        .iter()
        .filter_map(|key| Table::Books.column(key))
        .any(|column| {
            !matches!(
                column.role,
                Role::Id
                    | Role::Title
                    | Role::Holder
                    | Role::CallNumber
                    | Role::Shown
                    | Role::Change
            )
        });
    let is_holdings = (has_holder || has(column::HOLDER_ALIAS))
        && names(Table::Holdings, |column| column.role == Role::Id)
        && (!has_title || (by_id.is_some() && !describes));
    match forced {
        Some(Profile::Standards) => Table::Standards,
        Some(Profile::ArchiveList | Profile::Archives) => Table::ArchiveList,
        Some(Profile::Table) => Table::General,
        _ if is_holdings => Table::Holdings,
        _ if has_holder && !has_title => Table::Institutions,
        Some(Profile::Geoscience) => by_id.unwrap_or(Table::Books),
        _ => by_id.unwrap_or_else(|| {
            let is_archival = |column: &Column| {
                matches!(
                    column.role,
                    Role::ReferenceCode | Role::FileCode | Role::CodePart | Role::DocumentNumber
                ) || column.is(column::RETENTION)
                    || column.is(column::FILE_TITLE)
            };
            // Lantai's own exports have a column for every kind of number, and say each row's kind.
            if has(column::KIND) && has(column::ID) {
                Table::General
            } else if has(column::STANDARD_NAME_ALIAS)
                || (names(Table::Standards, |c| c.role == Role::StandardNumber)
                    && !has(column::REFERENCE_CODE))
            {
                Table::Standards
            } else if names(Table::ArchiveList, is_archival)
                || has(column::ITEM_TITLE_ALIAS)
                || has(column::LEVEL)
                || has(column::ENGLISH_LEVEL_ALIAS)
            {
                Table::ArchiveList
            } else {
                Table::General
            }
        }),
    }
}
