//! Which table a row of headers belongs to.

use crate::profile::Profile;
use crate::table::{Column, DD_TABLES, Role, Table, header_key};

pub(super) fn choose_table(keys: &[String], forced: Option<Profile>) -> Table {
    let has = |name: &str| keys.iter().any(|key| key == name);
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
        .any(|key| is_title(key) && !(key == "名称" && has_contact));
    let has_holder = has("馆藏机构代码") || has("机构代码");
    let own_id = has("id") || has("论文编码");
    let by_id = DD_TABLES.iter().map(|&(table, ..)| table).find(|table| {
        table
            .columns()
            .find(|column| column.role == Role::Id)
            .is_some_and(|column| has(&header_key(column.label.zh)))
    });
    // Beside an ID of the row's own, that of a journal or of proceedings is a link.
    let by_id = match by_id {
        Some(Table::Journals) if own_id && !has("刊名") => Some(Table::Articles),
        Some(Table::Proceedings) if own_id && !has("会议名称") => Some(Table::Papers),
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
    let is_holdings = (has_holder || has("馆藏机构"))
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
                ) || ["保管期限", "案卷题名"].contains(&column.label.zh)
            };
            // Lantai's own exports have a column for every kind of number, and say each row's kind.
            if has("类型") && has("标识号") {
                Table::General
            } else if has("标准名称")
                || (names(Table::Standards, |c| c.role == Role::StandardNumber) && !has("档号"))
            {
                Table::Standards
            } else if names(Table::ArchiveList, is_archival)
                || has("文件题名")
                || has("著录层级")
                || has("levelofdescription")
            {
                Table::ArchiveList
            } else {
                Table::General
            }
        }),
    }
}
