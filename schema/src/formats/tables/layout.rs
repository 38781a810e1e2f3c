//! The layout of a table: which kind of [`Table`] it is, and what each of its columns means.
//!
//! [`Layout::of`] gives each column the meaning that its header and its first values speak for (`candidates`), chooses
//! the table by those meanings (`table_choice`), and corrects the meanings that depend on other columns (`neighbours`,
//! `untitled`). [`Layout::row`] then makes a [`Row`] of each line of values. Several columns may have one meaning. Each
//! cell carries the evidence for its own, so that the profile can choose among them row by row.
//!
//! DD 2019-13 is the standard for catalogues of geological literature, which spreads a catalogue over ten tables.

use super::candidates::{Candidate, MAX_HEADER_BYTES, SampledColumn};
use super::habits::Habits;
use super::neighbours::Columns;
use super::table_choice::choose_table;
use crate::entry::Kind;
use crate::formats::Sink;
use crate::markings::is_about_access;
use crate::message::{Message, excerpt};
use crate::profile::Profile;
use crate::rules::Rules;
use crate::say;
use crate::table::{Cell, Column, Evidence, Role, Row, Table, column, header_key};
use crate::text::{squeeze, tidy};
use crate::values::is_placeholder;

/// How many of a table's first rows are looked at to give its columns their meanings.
pub(super) const SAMPLE_ROWS: usize = 300;

/// The roles of the columns whose value alone identifies a record.
pub(super) const IDENTIFYING_ROLES: [Role; 3] =
    [Role::Id, Role::ReferenceCode, Role::StandardNumber];

/// What a spreadsheet or a database writes in a cell that has no value.
const NO_VALUES: [&str; 9] = [
    "#N/A", "#VALUE!", "#REF!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "NULL", "\\N",
];

/// A table's headers and what they mean. `headers` and `meanings` have one element for each column.
#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub table: Table,
    /// The headers as the file has them, tidied. A blank header is replaced by its position, such as `#7`.
    pub headers: Vec<String>,
    /// None for an unknown column.
    meanings: Vec<Option<Candidate>>,
    /// Whether the rows get their titles from a caption or a number, for want of a column of titles.
    has_made_titles: bool,
    pub(super) habits: Habits,
}

/// Each column's header with its values in `rows`.
fn sampled<'a>(headers: &'a [String], rows: &[&'a [String]]) -> Vec<SampledColumn<'a>> {
    let value = |row: &&'a [String], index: usize| {
        let value = row.get(index).map_or("", String::as_str);
        let is_blank = NO_VALUES.contains(&value) || is_placeholder(value);
        if is_blank { "" } else { value }
    };
    let column = |(index, header): (usize, &'a String)| SampledColumn {
        header,
        cells: rows.iter().map(|row| value(row, index)).collect(),
    };
    headers.iter().enumerate().map(column).collect()
}

fn columns_in<'a>(table: Table, sampled: &'a [SampledColumn<'a>], rules: &Rules) -> Columns<'a> {
    let meanings = sampled.iter().map(|column| column.meaning(table, rules));
    let mut columns = Columns {
        table,
        sampled,
        meanings: meanings.collect(),
    };
    columns.reconcile();
    columns.rank_bare_names();
    columns
}

/// The table that these columns belong to. It is chosen by the headers that some table lists, and by what the others
/// seem to mean.
fn table_of(sampled: &[SampledColumn<'_>], sink: &Sink<'_>) -> Table {
    let rules = &sink.options.rules;
    let general = columns_in(Table::General, sampled, rules);
    let key = |(column, meaning): (&SampledColumn<'_>, &Option<Candidate>)| match meaning {
        _ if Layout::is_header(column.header, rules) => rules.key_of(column.header),
        // A column that merely looks like reference codes does not make a table an archive's list.
        Some(Candidate { column, evidence })
            if *evidence != Evidence::Values || column.role == Role::StandardNumber =>
        {
            header_key(column.label.zh)
        }
        _ => String::new(),
    };
    let keys: Vec<String> = sampled.iter().zip(&general.meanings).map(key).collect();
    let by_template = match sink.templates.constant_kind() {
        Some(Kind::Archive) => Some(Profile::ArchiveList),
        Some(Kind::Standard) => Some(Profile::Standards),
        _ => None,
    };
    match choose_table(&keys, sink.options.profile) {
        Table::General if sink.options.profile.is_none() => choose_table(&keys, by_template),
        table => table,
    }
}

impl Layout {
    /// The layout of the table that has these cells as its header, judged by the headers alone. None unless it
    /// [holds records](Self::holds_records).
    pub fn detect(cells: &[String], sink: &Sink<'_>) -> Option<Self> {
        let layout = Layout::of(cells, &[], None, sink);
        (layout.holds_records(sink) && !layout.has_made_titles).then_some(layout)
    }

    /// The layout of the table with these headers and first rows. `table` is given if it is known already.
    pub fn of(cells: &[String], rows: &[&[String]], table: Option<Table>, sink: &Sink<'_>) -> Self {
        let sampled = sampled(cells, rows);
        let table = table.unwrap_or_else(|| table_of(&sampled, sink));
        let mut columns = columns_in(table, &sampled, &sink.options.rules);
        let is_attachment = matches!(table, Table::Holdings | Table::Institutions);
        if columns.lacks_titles() && !sink.templates.give_titles() && !is_attachment {
            columns.infer_title();
        }
        let mut layout = Layout::from_columns(cells, columns);
        layout.habits = Habits::of(&Vec::from_iter(
            rows.iter().map(|row| layout.row(row.to_vec())),
        ));
        layout
    }

    /// Looks the headers up in a table that has already been chosen, with no help from any values.
    pub fn new(table: Table, cells: &[String], rules: &Rules) -> Self {
        Layout::from_columns(cells, columns_in(table, &sampled(cells, &[]), rules))
    }

    /// The layout of a record that names its own fields. It has no other rows beside it, so its own values must bear
    /// out what its headers suggest.
    pub fn of_one_row(table: Table, cells: &[String], values: &[String], rules: &Rules) -> Self {
        Layout::from_columns(cells, columns_in(table, &sampled(cells, &[values]), rules))
    }

    fn from_columns(cells: &[String], columns: Columns<'_>) -> Self {
        let header = |(index, cell): (usize, &String)| match cell.is_empty() {
            true => format!("#{}", index + 1),
            false => tidy(cell),
        };
        Layout {
            table: columns.table,
            headers: cells.iter().enumerate().map(header).collect(),
            has_made_titles: !columns.has_titles() && columns.has_substitutes_for_titles(),
            meanings: columns.meanings,
            habits: Habits::default(),
        }
    }

    /// Whether the table can give records: its rows have titles, it is DD 2019-13's table of holdings, or it lists
    /// identifiers with a status such as 删除 ("deleted").
    pub fn holds_records(&self, sink: &Sink<'_>) -> bool {
        let is_deletions =
            self.has_any(&[Role::RecordStatus]) && self.has_any(&[Role::Id, Role::StandardNumber]);
        let has_titles_by_template = sink.templates.give_titles() && self.usable_columns(sink) > 0;
        self.has_any(&[Role::Title, Role::OtherTitle])
            || (self.has_made_titles && self.known_columns() > 1)
            || has_titles_by_template
            || self.table == Table::Holdings
            || is_deletions
    }

    /// The layout of the same table with other headers, given rows that have those. If the headers only add to the
    /// present ones, the present columns keep their meanings.
    pub fn extended(self, headers: &[String], rows: &[&[String]], sink: &Sink<'_>) -> Self {
        let mut layout = Layout::of(headers, rows, Some(self.table), sink);
        if layout.headers.starts_with(&self.headers) {
            layout.meanings.splice(..self.meanings.len(), self.meanings);
            layout.habits = self.habits;
        }
        layout
    }

    /// The known column at an index.
    pub fn column(&self, index: usize) -> Option<&'static Column> {
        self.meanings[index].map(|meaning| meaning.column)
    }

    /// The roles of the known columns.
    pub fn roles(&self) -> impl Iterator<Item = Role> {
        self.meanings
            .iter()
            .flatten()
            .map(|meaning| meaning.column.role)
    }

    /// Whether some column has one of these roles.
    pub fn has_any(&self, roles: &[Role]) -> bool {
        self.roles().any(|role| roles.contains(&role))
    }

    /// How many of the headers name a known column.
    pub fn known_columns(&self) -> usize {
        self.roles().count()
    }

    /// How many of the headers name a known column, or are named by the keeper's templates.
    pub fn usable_columns(&self, sink: &Sink<'_>) -> usize {
        let is_usable = |(header, meaning): &(&String, &Option<Candidate>)| {
            meaning.is_some() || (!header.starts_with('#') && sink.templates.mention(header))
        };
        self.headers
            .iter()
            .zip(&self.meanings)
            .filter(is_usable)
            .count()
    }

    /// Whether these headers have both a column that identifies records and a column about access. Such a table must
    /// never be skipped, because it may close records that other files hold.
    pub fn marks_records(cells: &[String], rules: &Rules) -> bool {
        let layout = Layout::new(Table::ArchiveList, cells, rules);
        layout.has_any(&IDENTIFYING_ROLES) && layout.roles().any(Role::governs_access)
    }

    /// Whether these headers look like a catalogue's, although none of them names a title column.
    pub fn lacks_only_a_title(cells: &[String], rules: &Rules) -> bool {
        let layout = Layout::new(Table::ArchiveList, cells, rules);
        let typical = [
            Role::ReferenceCode,
            Role::FileCode,
            Role::StandardNumber,
            Role::DocumentNumber,
            Role::Creator,
        ];
        layout.known_columns() > 1 && layout.has_any(&typical) && !layout.has_any(&[Role::Title])
    }

    /// Whether any table lists this text as a header, once the keeper's mappings (`[fields]` in the settings) have been
    /// applied to it.
    pub fn is_header(cell: &str, rules: &Rules) -> bool {
        cell.len() <= MAX_HEADER_BYTES && Table::column_in_any(&rules.key_of(cell)).is_some()
    }

    /// Turns a general table into one of DD 2019-13's, if it has a 语种 ("language") column and its first ID has that
    /// standard's form, such as `S0000001`.
    pub fn recognise_dd_table(&mut self, first_row: &[String], rules: &Rules) {
        let has_role = |index, role| self.column(index).is_some_and(|column| column.role == role);
        let id_index = (0..self.headers.len()).find(|&index| has_role(index, Role::Id));
        let is_language = |header: &String| rules.key_of(header) == column::LANGUAGE.key();
        if self.table == Table::General
            && self.headers.iter().any(is_language)
            && let Some(id) = id_index.and_then(|index| first_row.get(index))
            && let Some(table) = Table::of_dd_id(&squeeze(id))
        {
            *self = Layout::new(table, &self.headers, rules);
        }
    }

    /// Adds unknown columns, named like `#7`, for cells that stand beyond the last header.
    pub fn widen(&mut self, width: usize) {
        for index in self.headers.len()..width {
            self.headers.push(format!("#{}", index + 1));
            self.meanings.push(None);
        }
    }

    /// Makes a row with one cell for each header. Missing values, and placeholders such as `NULL`, become blanks.
    pub fn row(&self, values: Vec<String>) -> Row {
        let mut values = values.into_iter();
        let cell = |(header, meaning): (&String, &Option<Candidate>)| {
            let mut cell = Cell {
                header: header.clone(),
                column: meaning.map(|meaning| meaning.column),
                value: values.next().unwrap_or_default(),
                evidence: meaning.map(|meaning| meaning.evidence).unwrap_or_default(),
            };
            // An error such as `#N/A` stays in a column about access. A formula failed to look the marking up, so the
            // record must be doubtful and not unmarked.
            if NO_VALUES.contains(&cell.value.as_str())
                && !(cell.value.starts_with('#') && is_about_access(&cell))
            {
                cell.value.clear();
            }
            cell
        };
        Row {
            table: self.table,
            cells: self.headers.iter().zip(&self.meanings).map(cell).collect(),
        }
    }

    /// What the operator should know about how the headers were read.
    pub fn notices(&self, sink: &Sink<'_>) -> Vec<Message> {
        let mut notices = Vec::new();
        let columns = || self.headers.iter().zip(&self.meanings);
        let has_dynasty =
            self.meanings.iter().flatten().any(|meaning| {
                meaning.column.is(column::DYNASTY) || meaning.column.is(column::ERA)
            });
        let is_bare_date = |header: &str| header.chars().count() <= 2;
        for (header, meaning) in columns() {
            // Beside an object's dynasty, a date under a header that is not known may be when it was found or bought.
            let is_doubtful = |meaning: &Candidate| match meaning.evidence {
                Evidence::Hint => {
                    meaning.column.role == Role::Date && has_dynasty && !is_bare_date(header)
                }
                evidence => evidence == Evidence::Values,
            };
            let Some(Candidate { column, .. }) = meaning.filter(is_doubtful) else {
                continue;
            };
            let (header, meaning) = (excerpt(header), column.label);
            notices.push(say!(
                "“{header}”一列仅凭内容按“{meaning}”读取；可用 `lantai inspect` 查看各列，并在工作台或 [fields] 中改正",
                "{header} is read as “{meaning}” by its values alone; `lantai inspect` shows every column, and the workbench or [fields] can overrule it",
                meaning
            ));
        }
        // A column without a header is named like `#7`, and is usually empty.
        let is_unknown = |(header, meaning): &(&String, &Option<Candidate>)| {
            meaning.is_none() && !header.starts_with('#') && !sink.templates.mention(header)
        };
        let unknown = columns()
            .filter(is_unknown)
            .map(|(header, _)| excerpt(header));
        let unknown = Vec::from_iter(unknown).join(", ");
        if !unknown.is_empty() && self.table.lists_records() {
            notices.push(say!(
                "以下各列不是已知字段，将按附注保留、显示和检索：{unknown}。可在工作台的“核对各列”或 lantai.toml 的 [fields] 中指定其含义或设为不公开",
                "unknown columns are kept, shown and searched as notes: {unknown}. The workbench, or [fields] in lantai.toml, can map \
                 them or make them private"
            ));
        }
        if self.has_any(&[Role::Succession]) {
            notices.push(say!(
                "只有“代替标准”而没有“被代替标准”一列，代替关系的方向按年份判断",
                "代替标准 has no 被代替标准 beside it, so the years decide which standard replaces which"
            ));
        }
        notices
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn table_of(headers: &str) -> Option<Table> {
        let cells: Vec<String> = headers.split(',').map(String::from).collect();
        let (options, mut take) = (Default::default(), |_| true);
        let sink = Sink::new(String::new(), &options, Default::default(), &mut take);
        Layout::detect(&cells, &sink).map(|layout| layout.table)
    }

    #[test]
    fn the_headers_decide_which_table_it_is() {
        for (headers, table) in [
            // A map's id, a holder's code and a call number, with no title.
            ("图件编码 (ID),馆藏机构代码,索书号", Some(Table::Holdings)),
            (
                "馆藏机构代码,馆藏机构名称,联系人姓名",
                Some(Table::Institutions),
            ),
            (
                "会议论文集编码 (HY-ID),会议论文编码（ID）,论文题名",
                Some(Table::Papers),
            ),
            // The id of a journal is the row's own here.
            ("期刊编码（ID）,刊名", Some(Table::Journals)),
            (
                "Document reference,Document name in English",
                Some(Table::Standards),
            ),
            // Spaces inside 档号 ("reference code") and 题名 ("title") do not matter.
            ("序号,档　号,题  名", Some(Table::ArchiveList)),
            // The pinyin initials of "reference code", "title" and "secrecy grade".
            ("DH,TM,MJ", Some(Table::ArchiveList)),
            ("書名,著者", Some(Table::General)),
            // Beside 传真 ("fax"), 名称 ("name") is an institution's name and not a title.
            ("馆藏机构代码,名称,传真", Some(Table::Institutions)),
            // Holdings may repeat a book's title, but a creator (责任者) makes the table one of books.
            ("图书编码,题名,馆藏机构,索书号", Some(Table::Holdings)),
            ("图书编码,题名,责任者,馆藏机构代码", Some(Table::Books)),
            // Beside the row's own id, a journal's id only links an article to its journal.
            ("ID,题名,期刊编码", Some(Table::Articles)),
            // A reference code counts for more than a standard number (标准号).
            ("档号,题名,标准号", Some(Table::ArchiveList)),
            ("甲,乙", None),
        ] {
            assert_eq!(table_of(headers), table, "{headers}");
        }
    }
}
