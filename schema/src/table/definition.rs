//! The columns that Lantai knows, read from `data/columns.tsv`.

use std::borrow::Cow;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::column::{self, ColumnName};
use crate::codes::data_rows;
use crate::entry::{Kind, Relation};
use crate::marc::Need;
use crate::message::{Label, coded};
use crate::profile::Profile;
use crate::text::{is_han, plain};
use crate::values::Scheme;

coded! {
    /// A table of a standard, or of common practice.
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

/// DD 2019-13's tables of records, with the letters that start their IDs. A paper's table also has the ID of its
/// proceedings and an article's that of its journal, so those two come last.
pub(crate) const DD_TABLES: [(Table, &str, Kind); 8] = [
    (Table::Books, "S", Kind::Book),
    (Table::Maps, "T", Kind::Map),
    (Table::GeoStandards, "B", Kind::Standard),
    (Table::Papers, "H", Kind::ConferencePaper),
    (Table::Theses, "X", Kind::Thesis),
    (Table::Articles, "K", Kind::Article),
    (Table::Proceedings, "HY", Kind::Proceedings),
    (Table::Journals, "QK", Kind::Journal),
];

impl Table {
    pub fn profile(self) -> Profile {
        match self {
            Table::Standards => Profile::Standards,
            Table::ArchiveList | Table::Codes => Profile::ArchiveList,
            Table::General => Profile::Table,
            _ => Profile::Geoscience,
        }
    }

    pub fn kind(self) -> Kind {
        match self {
            Table::Standards => Kind::Standard,
            Table::ArchiveList | Table::Codes => Kind::Archive,
            _ => DD_TABLES
                .iter()
                .find(|(table, ..)| *table == self)
                .map_or(Kind::Other, |&(.., kind)| kind),
        }
    }

    /// The table that an ID in DD 2019-13's form belongs to.
    pub fn of_dd_id(id: &str) -> Option<Self> {
        let letters = id.trim_end_matches(|c: char| c.is_ascii_digit());
        DD_TABLES
            .iter()
            .find(|(_, prefix, _)| id.len() == 8 && *prefix == letters)
            .map(|&(table, ..)| table)
    }

    /// The table's own columns, in the standard's order.
    pub fn columns(self) -> impl Iterator<Item = &'static Column> {
        COLUMNS.iter().filter(move |column| column.table == self)
    }

    pub(crate) fn private_column() -> Option<&'static Column> {
        Table::General.named(column::PRIVATE)
    }

    pub(crate) fn own_column(self, key: &str) -> Option<&'static Column> {
        BY_HEADER[self as usize].get(key).copied()
    }

    /// The column that a header with this name would get in this table.
    pub fn named(self, name: ColumnName) -> Option<&'static Column> {
        self.column(&name.key())
    }

    /// The column that a [`header_key`] names in this table.
    pub fn column(self, key: &str) -> Option<&'static Column> {
        self.own_column(key).or_else(|| {
            let general = Table::General.own_column(key)?;
            Some(
                self.own_column(&header_key(general.label.zh))
                    .unwrap_or(general),
            )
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
    /// Searched as a creator, but no heading.
    Credit,
    Subject,
    Summary,
    Note,
    /// A note that also tells editions and volumes apart.
    Distinction,
    /// A condition on the originals, or the history of a fonds. It is searched, and closes nothing.
    Statement,
    /// The journal or book that a paper is in, by name.
    Source,
    /// Searched as it stands, and mapped to nothing.
    Shown,
    Private,
    Date,
    EndDate,
    /// The date where the record has no other.
    SecondDate,
    /// Checked as a date, and shown.
    OtherDate,
    Stamp,
    Change,
    Language,
    Publisher,
    Place,
    Region,
    /// With no scheme, the number's own prefix or shape decides.
    Class(Option<Scheme>),
    PublicationNumber,
    ReferenceCode,
    /// The reference code of the file that an item is in.
    FileCode,
    CodePart,
    DocumentNumber,
    StandardNumber,
    OtherStandardNumber,
    SheetNumber,
    OtherNumber,
    CallNumber,
    Holder,
    Scale,
    /// West, south, east or north, in that order from 0.
    Side(usize),
    Longitudes,
    Latitudes,
    Extent,
    MapType,
    Degree,
    Status,
    Level,
    Kind,
    Url,
    Parent,
    /// The ID of the journal or proceedings.
    Host,
    Link(Relation),
    /// Standards that this one replaces or is replaced by, as their years say.
    Succession,
    Secrecy,
    Access,
    ThesisAccess,
    IsPublic,
    IsSecret,
}

impl Role {
    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "id" => Role::Id,
            "title" => Role::Title,
            "other-title" => Role::OtherTitle,
            "creator" => Role::Creator,
            "credit" => Role::Credit,
            "subject" => Role::Subject,
            "summary" => Role::Summary,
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
            "stamp" => Role::Stamp,
            "change" => Role::Change,
            "language" => Role::Language,
            "publisher" => Role::Publisher,
            "place" => Role::Place,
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

    pub fn governs_access(self) -> bool {
        matches!(
            self,
            Role::Secrecy | Role::Access | Role::ThesisAccess | Role::IsPublic | Role::IsSecret
        )
    }
}

#[derive(Debug, PartialEq)]
pub struct Column {
    pub table: Table,
    /// The Chinese label is the column's name in its standard. Indexes store it, so a rename keeps it as an alias.
    pub label: Label,
    pub role: Role,
    pub need: Need,
    pub length: Option<usize>,
    /// The name of a code table, or nothing.
    pub codes: &'static str,
    /// The column's line in the data file: of two with one role, the earlier is preferred.
    pub rank: usize,
    aliases: &'static str,
}

impl Column {
    pub fn is(&self, name: ColumnName) -> bool {
        self.label.zh == name.as_str()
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

static COLUMNS: LazyLock<Vec<Column>> = LazyLock::new(|| {
    let column = |(rank, [table, zh, en, aliases, role, need, length, codes]): (
        usize,
        [&'static str; 8],
    )| {
        let table = Table::from_code(table)?;
        let role = Role::named(role)?;
        let need = Need::from_mark(need);
        Some(Column {
            table,
            label: Label { zh, en },
            role,
            need,
            length: length.parse().ok(),
            codes,
            rank,
            aliases,
        })
    };
    data_rows(DATA).enumerate().filter_map(column).collect()
});

static BY_HEADER: LazyLock<Vec<FxHashMap<String, &Column>>> = LazyLock::new(|| {
    let mut tables = vec![FxHashMap::default(); Table::ALL.len()];
    for column in COLUMNS.iter() {
        for header in [column.label.zh, column.label.en]
            .into_iter()
            .chain(column.aliases.split_whitespace())
        {
            tables[column.table as usize]
                .entry(header_key(header))
                .or_insert(column);
        }
    }
    tables
});

/// A header in simplified characters, without its spaces, punctuation, case, width and bracketed remarks such as `(ID)` or `（必填）`.
pub fn header_key(header: &str) -> String {
    let header = plain(header);
    let letters = |text: &str| {
        text.chars()
            .filter(|c| c.is_alphanumeric())
            .flat_map(char::to_lowercase)
            .collect()
    };
    let before_remark: String = letters(header.split(['(', '[', '【']).next().unwrap_or_default());
    // In 日期（止） and 经度（分） the bracket is no mere remark.
    let bracketed = header
        .strip_suffix(')')
        .and_then(|rest| rest.rsplit_once('('))
        .map_or("", |(_, inside)| inside);
    let is_part_of_name = is_end_of_range(bracketed)
        || ["分", "秒", "起始", "开始", "结束", "终止"].contains(&bracketed);
    if before_remark.is_empty() || is_part_of_name {
        letters(&header)
    } else {
        before_remark
    }
}

/// Whether a piece of a header says which end of a range its column holds.
pub(crate) fn is_end_of_range(text: &str) -> bool {
    [
        "起", "止", "讫", "左", "右", "上", "下", "东", "西", "南", "北",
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
