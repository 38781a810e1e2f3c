//! Chooses which kind of [`Table`] a row of headers belongs to.
//!
//! The choice matters because one header can mean different things in different tables, and because the table decides
//! the profile by which rows are described. The tables of DD 2019-13, the standard for geological literature, are
//! recognised by their ID columns, such as 图书编码 ("book id"). Lists of standards and archive lists are recognised by
//! their typical columns. Any other table is general.
//!
//! A *key* here is a header key: a header in the normal form in which headers are compared. A constant that ends in
//! `_ALIAS` is one particular header that is not its column's own name.

use crate::profile::Profile;
use crate::table::{Column, ColumnName, DD_TABLES, Role, Table, column, header_key};

/// The table for these header keys. `forced` is the profile that the operator has chosen, if any.
pub(super) fn choose_table(keys: &[String], forced: Option<Profile>) -> Table {
    let keys = Keys(keys);
    let has_title = keys.has_title();
    let has_holder = keys.has(column::HOLDER) || keys.has(column::INSTITUTION_CODE_ALIAS);
    let dd_table = keys.dd_table();
    // A list of holdings may repeat the titles of the records, but says nothing else about them.
    let is_holdings = (has_holder || keys.has(column::HOLDER_ALIAS))
        && keys.has_role(Table::Holdings, Role::Id)
        && (!has_title || (dd_table.is_some() && !keys.describe_records()));
    // The geoscience profile has several tables, so even when it is forced the headers choose among them.
    match forced {
        Some(Profile::Standards) => Table::Standards,
        Some(Profile::ArchiveList | Profile::Archives) => Table::ArchiveList,
        Some(Profile::Table) => Table::General,
        _ if is_holdings => Table::Holdings,
        _ if has_holder && !has_title => Table::Institutions,
        Some(Profile::Geoscience) => dd_table.unwrap_or(Table::Books),
        _ => dd_table.unwrap_or_else(|| keys.other_table()),
    }
}

/// The keys of one row of headers.
struct Keys<'a>(&'a [String]);

impl Keys<'_> {
    fn has(&self, name: ColumnName) -> bool {
        self.0.iter().any(|key| *key == name.key())
    }

    /// The columns that the keys name in this table itself, without those of the general table.
    fn own_columns(&self, table: Table) -> impl Iterator<Item = &'static Column> {
        self.0.iter().filter_map(move |key| table.own_column(key))
    }

    fn has_role(&self, table: Table, role: Role) -> bool {
        self.own_columns(table).any(|column| column.role == role)
    }

    /// Whether a key names the title of a record. Beside contact details, 名称 ("name") is the name of an institution
    /// instead.
    fn has_title(&self) -> bool {
        let has_contact = self.has_role(Table::Institutions, Role::Private);
        let is_institution_name = |key: &String| has_contact && *key == column::NAME.key();
        let is_title = |key: &String| {
            let tables = Table::ALL
                .iter()
                .filter(|&&table| table != Table::Institutions);
            let mut columns = tables.filter_map(|table| table.own_column(key));
            columns.any(|column| column.role == Role::Title)
        };
        self.0
            .iter()
            .any(|key| is_title(key) && !is_institution_name(key))
    }

    /// The table of DD 2019-13 whose ID column is among the keys, under its name in that standard.
    fn dd_table(&self) -> Option<Table> {
        let has_id_column = |table: &Table| {
            let id = table.columns().find(|column| column.role == Role::Id);
            id.is_some_and(|id| self.0.contains(&header_key(id.label.zh)))
        };
        // If the row has an ID of its own, the ID of a journal or of proceedings is only a link to the row's host.
        let has_own_id = self.has(column::ID_ALIAS) || self.has(column::PAPER_ID_ALIAS);
        let mut tables = DD_TABLES.iter().map(|dd| dd.table);
        Some(match tables.find(has_id_column)? {
            Table::Journals if has_own_id && !self.has(column::JOURNAL_TITLE) => Table::Articles,
            Table::Proceedings if has_own_id && !self.has(column::CONFERENCE) => Table::Papers,
            table => table,
        })
    }

    /// Whether a key names a column that a list of holdings would not have, such as a creator or a date.
    fn describe_records(&self) -> bool {
        use Role::{CallNumber, Holder, Id, RecordStatus, Shown, Title};
        let mut columns = self.0.iter().filter_map(|key| Table::Books.column(key));
        columns.any(|column| {
            ![Id, Title, Holder, CallNumber, Shown, RecordStatus].contains(&column.role)
        })
    }

    /// The table for keys that belong to none of DD 2019-13's tables.
    fn other_table(&self) -> Table {
        use Role::{CodePart, DocumentNumber, FileCode, ReferenceCode, StandardNumber};
        let is_archival = |column: &Column| {
            [ReferenceCode, FileCode, CodePart, DocumentNumber].contains(&column.role)
                || column.is(column::RETENTION)
                || column.is(column::FILE_TITLE)
        };
        // Lantai's own exports have a column for every kind of number, so they would pass the tests below. They are
        // recognised by the column that gives each row's kind.
        if self.has(column::KIND) && self.has(column::ID) {
            Table::General
        } else if self.has(column::STANDARD_NAME_ALIAS)
            || self.has(column::CHINESE_STANDARD_NAME)
            || (self.has_role(Table::Standards, StandardNumber)
                && !self.has(column::REFERENCE_CODE))
        {
            Table::Standards
        } else if self.own_columns(Table::ArchiveList).any(is_archival)
            || self.has(column::ITEM_TITLE_ALIAS)
            || self.has(column::LEVEL)
            || self.has(column::ENGLISH_LEVEL_ALIAS)
        {
            Table::ArchiveList
        } else {
            Table::General
        }
    }
}
