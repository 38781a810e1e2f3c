//! The tables and columns that Lantai knows, read from `data/columns.tsv`.
//!
//! Each [`Column`] belongs to one [`Table`], may be headed in several ways, and has a [`Role`] that says what its
//! values become. A header is reduced to a key by [`header_key`], and is looked up first in the row's own table and
//! then in the general table. "DD" is DD 2019-13, the standard for catalogues of geoscience literature, which defines
//! ten tables.

use std::borrow::Cow;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::column::{self, ColumnName};
use crate::codes::data_rows;
use crate::entry::{Kind, Relation};
use crate::message::{Label, coded};
use crate::profile::Profile;
use crate::text::{is_han, plain};
use crate::values::Scheme;

coded! {
    /// A kind of table, as a standard or common practice defines it.
    Table {
        Institutions = "dd-institutions", "馆藏机构信息表", "DD table 1, institutions";
        Books = "dd-books", "地学图书目录数据表", "DD table 2, books";
        Holdings = "dd-holdings", "馆藏信息表", "DD table 3, holdings";
        Maps = "dd-maps", "地学图件目录数据表", "DD table 4, maps";
        GeoStandards = "dd-standards", "地学标准文献目录数据表", "DD table 5, standards";
        Proceedings = "dd-proceedings", "地学会议论文集信息表", "DD table 6, proceedings";
        Papers = "dd-papers", "地学会议论文目录数据表", "DD table 7, conference papers";
        Theses = "dd-theses", "地学学位论文目录数据表", "DD table 8, theses";
        Journals = "dd-journals", "地学期刊信息表", "DD table 9, journals";
        Articles = "dd-articles", "地学期刊论文目录数据表", "DD table 10, articles";
        Standards = "standards", "标准文献元数据", "GB/T 22373 list";
        ArchiveList = "archive-list", "档案目录", "Archive list";
        Codes = "codes", "档号清单", "List of codes";
        General = "general", "一般表格", "Any table";
    }
}

/// One of DD 2019-13's tables of records.
pub(crate) struct DdTable {
    pub table: Table,
    /// The letters that start the IDs of its records, such as the `S` of `S0000001`.
    id_prefix: &'static str,
    kind: Kind,
}

const fn dd_table(table: Table, id_prefix: &'static str, kind: Kind) -> DdTable {
    DdTable {
        table,
        id_prefix,
        kind,
    }
}

/// A table is recognised by the first of these whose ID column it has. A table of papers also has the ID of the
/// proceedings, and a table of articles has the ID of the journal, so proceedings and journals must come last.
pub(crate) const DD_TABLES: [DdTable; 8] = [
    dd_table(Table::Books, "S", Kind::Book),
    dd_table(Table::Maps, "T", Kind::Map),
    dd_table(Table::GeoStandards, "B", Kind::Standard),
    dd_table(Table::Papers, "H", Kind::ConferencePaper),
    dd_table(Table::Theses, "X", Kind::Thesis),
    dd_table(Table::Articles, "K", Kind::Article),
    dd_table(Table::Proceedings, "HY", Kind::Proceedings),
    dd_table(Table::Journals, "QK", Kind::Journal),
];

impl Table {
    /// The profile by which the table's rows are described.
    pub fn profile(self) -> Profile {
        match self {
            Table::Standards => Profile::Standards,
            Table::ArchiveList | Table::Codes => Profile::ArchiveList,
            Table::General => Profile::Table,
            _ => Profile::Geoscience,
        }
    }

    /// The kind of record that the table holds. `Other` if the table does not say.
    pub fn kind(self) -> Kind {
        match self {
            Table::Standards => Kind::Standard,
            Table::ArchiveList | Table::Codes => Kind::Archive,
            _ => DD_TABLES
                .iter()
                .find(|dd| dd.table == self)
                .map_or(Kind::Other, |dd| dd.kind),
        }
    }

    /// The table that an ID belongs to, if it has DD 2019-13's form: a prefix and digits, eight characters in all.
    pub fn of_dd_id(id: &str) -> Option<Self> {
        let letters = id.trim_end_matches(|c: char| c.is_ascii_digit());
        let dd = DD_TABLES.iter().find(|dd| dd.id_prefix == letters)?;
        (id.len() == 8).then_some(dd.table)
    }

    /// The table's own columns, in the standard's order.
    pub fn columns(self) -> impl Iterator<Item = &'static Column> {
        COLUMNS.iter().filter(move |column| column.table == self)
    }

    /// Whether the rows are records. Those of the other tables only add to records, or close them.
    pub(crate) fn lists_records(self) -> bool {
        !matches!(self, Table::Codes | Table::Holdings | Table::Institutions)
    }

    /// The column for cells that are never shown, in any table.
    pub(crate) fn private_column() -> Option<&'static Column> {
        Table::General.named(column::PRIVATE)
    }

    /// The column that this table itself lists under a [`header_key`]. The general table is not consulted.
    pub(crate) fn own_column(self, key: &str) -> Option<&'static Column> {
        BY_HEADER[self as usize].get(key).copied()
    }

    /// The column that has this key in some table. The general table is asked first, so that a name has its everyday
    /// meaning, and the tables of DD 2019-13 last.
    pub fn column_in_any(key: &str) -> Option<&'static Column> {
        let mut tables = Table::ALL.iter().rev();
        tables.find_map(|table| table.own_column(key))
    }

    /// The column that a header with this name would get in this table.
    pub fn named(self, name: ColumnName) -> Option<&'static Column> {
        self.column(&name.key())
    }

    /// The column that a [`header_key`] names in this table, or else in the general table. A general column gives way
    /// to the table's own column of the same name. For example, 作者 ("author") is an alias of the general column
    /// 责任者 ("creator"). DD's table of books has its own 责任者, so there 作者 leads to that column.
    pub fn column(self, key: &str) -> Option<&'static Column> {
        self.own_column(key).or_else(|| {
            let general = Table::General.own_column(key)?;
            let own = self.own_column(&header_key(general.label.zh));
            Some(own.unwrap_or(general))
        })
    }
}

/// What a column's values become.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Id,
    Title,
    OtherTitle,
    Creator,
    /// A contributor who is searched as a creator, but gets no creator heading.
    Credit,
    Subject,
    Summary,
    /// A table of contents, or the list of a work's volumes.
    Contents,
    Note,
    /// A note that also tells editions and volumes apart.
    Distinction,
    /// A condition on the originals, or the history of a fonds. It is searched, and closes nothing.
    Statement,
    /// The name of the journal or book that a paper is in.
    Source,
    /// Shown and searched as it is written, with no further meaning.
    Shown,
    /// Never shown or searched.
    Private,
    Date,
    EndDate,
    /// A date that serves as the record's date only if it has no other, such as 年度 ("year of filing").
    SecondDate,
    /// A date that is checked and shown, but is not the record's date, such as 确认日期 ("date of confirmation").
    OtherDate,
    /// When the record was last changed (记录日期), which orders its versions.
    RecordDate,
    /// Whether the record is new, changed or deleted (记录状态).
    RecordStatus,
    Language,
    Publisher,
    PublicationPlace,
    /// A country or a region, such as the country of publication.
    Region,
    /// A class number. With no scheme, the number's own prefix or shape decides the scheme.
    Class(Option<Scheme>),
    /// An ISBN, an ISSN or the like (书号).
    PublicationNumber,
    /// An archival reference code (档号).
    ReferenceCode,
    /// The reference code of the file that an item is in.
    FileCode,
    /// A part from which a reference code is built, such as the number of the fonds or of the item.
    CodePart,
    DocumentNumber,
    StandardNumber,
    OtherStandardNumber,
    /// The number of a map sheet (图幅号).
    SheetNumber,
    OtherNumber,
    CallNumber,
    /// The institution that holds a copy.
    Holder,
    Scale,
    /// One side of a bounding box: 0 is west, 1 south, 2 east and 3 north.
    Side(usize),
    /// The west and east sides of a bounding box, in one cell.
    Longitudes,
    /// The south and north sides of a bounding box, in one cell.
    Latitudes,
    /// A whole bounding box in one cell.
    Extent,
    MapType,
    Degree,
    /// Whether a standard is in force (标准状态).
    Status,
    /// The level of archival description, such as fonds, file or item.
    Level,
    Kind,
    Url,
    Parent,
    /// The ID of the journal or the proceedings that a paper is in.
    Host,
    Link(Relation),
    /// Standards that this one replaces or is replaced by. Their years decide which.
    Succession,
    /// The grade of secrecy (密级).
    Secrecy,
    /// Whether the record is open or controlled (开放标识).
    Access,
    /// How far a thesis is public (公开程度), which has codes of its own.
    ThesisAccess,
    /// A yes or no, where yes opens the record.
    IsPublic,
    /// A yes or no, where yes closes the record.
    IsSecret,
}

impl Role {
    /// The role with this name in `data/columns.tsv`.
    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "id" => Role::Id,
            "title" => Role::Title,
            "other-title" => Role::OtherTitle,
            "creator" => Role::Creator,
            "credit" => Role::Credit,
            "subject" => Role::Subject,
            "summary" => Role::Summary,
            "contents" => Role::Contents,
            "note" => Role::Note,
            "distinction" => Role::Distinction,
            "statement" => Role::Statement,
            "source" => Role::Source,
            "shown" => Role::Shown,
            "private" => Role::Private,
            "date" => Role::Date,
            "end-date" => Role::EndDate,
            "second-date" => Role::SecondDate,
            "other-date" => Role::OtherDate,
            "record-date" => Role::RecordDate,
            "record-status" => Role::RecordStatus,
            "language" => Role::Language,
            "publisher" => Role::Publisher,
            "publication-place" => Role::PublicationPlace,
            "region" => Role::Region,
            "class" => Role::Class(None),
            "publication-number" => Role::PublicationNumber,
            "reference-code" => Role::ReferenceCode,
            "file-code" => Role::FileCode,
            "code-part" => Role::CodePart,
            "document-number" => Role::DocumentNumber,
            "standard-number" => Role::StandardNumber,
            "other-standard-number" => Role::OtherStandardNumber,
            "sheet-number" => Role::SheetNumber,
            "other-number" => Role::OtherNumber,
            "call-number" => Role::CallNumber,
            "holder" => Role::Holder,
            "scale" => Role::Scale,
            "west" => Role::Side(0),
            "south" => Role::Side(1),
            "east" => Role::Side(2),
            "north" => Role::Side(3),
            "longitudes" => Role::Longitudes,
            "latitudes" => Role::Latitudes,
            "extent" => Role::Extent,
            "map-type" => Role::MapType,
            "degree" => Role::Degree,
            "status" => Role::Status,
            "level" => Role::Level,
            "kind" => Role::Kind,
            "url" => Role::Url,
            "parent" => Role::Parent,
            "host" => Role::Host,
            "succession" => Role::Succession,
            "secrecy" => Role::Secrecy,
            "access" => Role::Access,
            "thesis-access" => Role::ThesisAccess,
            "is-public" => Role::IsPublic,
            "is-secret" => Role::IsSecret,
            _ => match name.split_once(':')? {
                ("class", scheme) => Role::Class(Some(Scheme::from_code(scheme)?)),
                ("link", relation) => Role::Link(Relation::from_code(relation)?),
                _ => return None,
            },
        })
    }

    /// Whether the column's values are markings, which open or close the record.
    pub fn governs_access(self) -> bool {
        matches!(
            self,
            Role::Secrecy | Role::Access | Role::ThesisAccess | Role::IsPublic | Role::IsSecret
        )
    }
}

/// A column that Lantai knows: one row of `data/columns.tsv`.
#[derive(Debug, PartialEq)]
pub struct Column {
    pub table: Table,
    /// The Chinese label is the column's name in its standard. Indexes store that name, so if a column is renamed, its
    /// old name must stay among its aliases.
    pub label: Label,
    pub role: Role,
    /// The length of a code, to which one that has lost its leading zeros is filled up.
    pub length: Option<usize>,
    /// The name of the code table that the values come from. Empty if there is none.
    pub codes: &'static str,
    /// The index of the column's row in the data file. Of two columns with one role, the lower rank is preferred.
    pub rank: usize,
    /// The column's other headers, separated by spaces.
    aliases: &'static str,
}

impl Column {
    pub fn is(&self, name: ColumnName) -> bool {
        self.label.zh == name.as_str()
    }

    /// Whether a header is the column's own name, in either language, and not one of its other headers.
    pub(crate) fn is_named_in_full(&self, header: &str) -> bool {
        [self.label.zh, self.label.en]
            .map(header_key)
            .contains(&header_key(header))
    }
}

impl ColumnName {
    /// The name's [`header_key`]. Most names are Chinese characters alone, and so are their own keys.
    pub fn key(self) -> Cow<'static, str> {
        match self.as_str() {
            name if name.chars().all(is_han) => name.into(),
            name => header_key(name).into(),
        }
    }
}

const DATA: &str = include_str!("../../data/columns.tsv");

/// All columns, in the data file's order. Rows for the table `none` only define constants, and are skipped.
static COLUMNS: LazyLock<Vec<Column>> = LazyLock::new(|| {
    let column = |(rank, fields): (usize, [&'static str; 7])| {
        let [table, zh, en, aliases, role, length, codes] = fields;
        let table = Table::from_code(table)?;
        let role = Role::named(role)?;
        Some(Column {
            table,
            label: Label { zh, en },
            role,
            length: length.parse().ok(),
            codes,
            rank,
            aliases,
        })
    };
    data_rows(DATA).enumerate().filter_map(column).collect()
});

/// For each table, its own columns by the key of each of their headers. If two columns share a key, the earlier wins.
static BY_HEADER: LazyLock<Vec<FxHashMap<String, &Column>>> = LazyLock::new(|| {
    let mut tables = vec![FxHashMap::default(); Table::ALL.len()];
    for column in COLUMNS.iter() {
        let names = [column.label.zh, column.label.en].into_iter();
        for header in names.chain(column.aliases.split_whitespace()) {
            tables[column.table as usize]
                .entry(header_key(header))
                .or_insert(column);
        }
    }
    tables
});

/// The form in which headers are compared: simplified characters and lower-case half-width letters, without spaces,
/// punctuation, or a bracketed remark such as `(ID)`. So `題　名（必填）` ("title (required)") has the key `题名`.
pub fn header_key(header: &str) -> String {
    let header = plain(header);
    let letters = |text: &str| {
        text.chars()
            .filter(|c| c.is_alphanumeric())
            .flat_map(char::to_lowercase)
            .collect()
    };
    let before_remark: String = letters(header.split(['(', '[', '【']).next().unwrap_or_default());
    // In 日期（止） ("date (to)") and 经度（分） ("longitude (minutes)") the text in brackets tells one column from
    // another, so it stays in the key. The words listed below are "minutes", "seconds", and two each for "start" and
    // "end".
    let bracketed = header
        .strip_suffix(')')
        .and_then(|rest| rest.rsplit_once('('))
        .map_or("", |(_, inside)| inside);
    let is_part_of_name = is_end_of_range(bracketed)
        || ["分", "秒", "起始", "开始", "结束", "终止"].contains(&bracketed)
        || ["start", "begin", "from", "end", "to"].contains(&bracketed);
    if before_remark.is_empty() || is_part_of_name {
        letters(&header)
    } else {
        before_remark
    }
}

/// Whether a piece of a header says which end of a range its column holds: from or to, left or right, top or bottom, or
/// a point of the compass.
pub(crate) fn is_end_of_range(text: &str) -> bool {
    [
        "起", "止", "讫", "迄", "左", "右", "上", "下", "东", "西", "南", "北",
    ]
    .contains(&text)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codes::CodeTable;

    #[test]
    fn every_row_of_the_data_file_is_understood_and_found_by_its_name() {
        let rows = data_rows(DATA).filter(|&[table]| table != "none");
        assert_eq!(COLUMNS.len(), rows.count());
        for column in COLUMNS.iter() {
            assert_eq!(
                column.table.column(&header_key(column.label.zh)),
                Some(column)
            );
            assert!(
                column.codes.is_empty() || CodeTable::named(column.codes).is_some(),
                "{column:?}"
            );
        }
    }

    #[test]
    fn every_constant_resolves_to_a_column_unless_it_is_listed_as_having_none() {
        for &(name, table) in column::ALL {
            assert_eq!(name.key(), header_key(name.as_str()));
            match Table::from_code(table) {
                Some(table) => assert!(table.own_column(&name.key()).is_some(), "{name}"),
                None => assert!(
                    Table::ALL.iter().all(|table| table.named(name).is_none()),
                    "{name}"
                ),
            }
        }
    }

    #[test]
    fn a_general_alias_leads_to_the_tables_own_column() {
        let column = Table::Books.column(&header_key("作　者 *")).unwrap();
        assert_eq!((column.table, column.label.zh), (Table::Books, "责任者"));
    }
}
