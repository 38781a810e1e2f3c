//! The layout of a table: which kind of [`Table`] it is, and which known [`Column`] each of its headers stands for.
//!
//! A *key* here is a header key: a header in the normal form in which headers are compared. DD 2019-13 is the standard
//! for catalogues of geological literature, which spreads a catalogue over ten tables.
//!
//! [`Layout::detect`] turns the headers into keys (`header_keys`), chooses the table by those keys (`table_choice`) and
//! looks each key up in that table. [`Layout::infer_from_values`] then lets the first rows identify columns whose
//! headers are unknown (`column_values`). Finally [`Layout::row`] makes a [`Row`] of each line of values.

use super::column_values::{column_by_values, is_date, mostly};
use super::header_keys::{MAX_HEADER_BYTES, adjust_for_archive_list, column_in_any_table, keys_of};
use super::header_parts::{is_ruled_out, key_by_parts};
use super::table_choice::choose_table;
use crate::markings::{is_about_access, is_heading_column};
use crate::message::{Message, excerpt};
use crate::personal::is_personal_header;
use crate::profile::Profile;
use crate::rules::Rules;
use crate::say;
use crate::table::{Cell, Column, ColumnName, Role, Row, Table, column};
use crate::text::{plain, squeeze, tidy};

/// If an ID column has at least this many values and all are equal, it does not identify records. Fewer rows with one
/// id could be versions of one record.
const MIN_ROWS_TO_DISTRUST_ID: usize = 8;

/// The roles of the columns whose value alone identifies a record.
pub(super) const IDENTIFYING_ROLES: [Role; 3] =
    [Role::Id, Role::ReferenceCode, Role::StandardNumber];

/// What a spreadsheet or a database writes in a cell that has no value.
const NO_VALUES: [&str; 9] = [
    "#N/A", "#VALUE!", "#REF!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "NULL", "\\N",
];

/// A table's headers and the columns that they name. `headers`, `keys` and `columns` have one element for each column.
#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub table: Table,
    /// The headers as the file has them, tidied. A blank header is replaced by its position, such as `#7`.
    pub headers: Vec<String>,
    /// The key under which each header was looked up.
    keys: Vec<String>,
    /// None for an unknown column.
    pub columns: Vec<Option<&'static Column>>,
    /// The indexes of the columns that were identified by their values alone.
    named_by_values: Vec<usize>,
}

impl Layout {
    /// The layout of the table that has these cells as its header. None unless the table has a title column, is DD
    /// 2019-13's table of holdings, or lists identifiers with a status such as 删除 ("deleted").
    pub fn detect(cells: &[String], rules: &Rules, forced: Option<Profile>) -> Option<Self> {
        let keys = keys_of(cells, rules);
        let layout = Layout::new(choose_table(&keys, forced), cells, rules);
        let has_title = layout.has_any(&[Role::Title, Role::OtherTitle]);
        let is_deletions = layout.has_any(&[Role::RecordStatus])
            && layout.has_any(&[Role::Id, Role::StandardNumber]);
        (has_title || layout.table == Table::Holdings || is_deletions).then_some(layout)
    }

    /// Looks the headers up in a table that has already been chosen.
    pub fn new(table: Table, cells: &[String], rules: &Rules) -> Self {
        let mut keys = keys_of(cells, rules);
        // `keys_of` guesses without knowing the table. A header that this table itself lists overrules the guess.
        for (key, cell) in keys.iter_mut().zip(cells) {
            if table != Table::General
                && cell.len() <= MAX_HEADER_BYTES
                && table.own_column(&rules.key_of(cell)).is_some()
            {
                *key = rules.key_of(cell);
            }
        }
        if table == Table::ArchiveList {
            adjust_for_archive_list(&mut keys);
        }
        let column = |(key, cell): (&String, &String)| column_for_header(table, key, cell);
        let header = |(index, cell): (usize, &String)| match cell.is_empty() {
            true => format!("#{}", index + 1),
            false => tidy(cell),
        };
        let mut layout = Layout {
            table,
            headers: cells.iter().enumerate().map(header).collect(),
            columns: keys.iter().zip(cells).map(column).collect(),
            keys,
            named_by_values: Vec::new(),
        };
        layout.mark_ambiguous_replacement();
        layout
    }

    /// The header 代替标准 can be read as "replaces the standard" or as "the replacing standard". Only beside
    /// 被代替标准 ("the replaced standard") is it sure to mean the second. Its column then becomes
    /// [`Role::Succession`], for which the years decide. An English header is left as it is.
    fn mark_ambiguous_replacement(&mut self) {
        let is_named = |column: &Option<&Column>, name: ColumnName| {
            column.is_some_and(|column| column.is(name))
        };
        if self
            .columns
            .iter()
            .any(|column| is_named(column, column::REPLACES))
        {
            return;
        }
        for (column, key) in self.columns.iter_mut().zip(&self.keys) {
            if is_named(column, column::REPLACED_BY) && !key.is_ascii() {
                *column = self.table.named(column::SUCCESSION);
            }
        }
    }

    /// The layout of the same table with other headers. If these only add to the present headers, the present columns
    /// keep their meanings.
    pub fn extended(self, headers: &[String], rules: &Rules) -> Self {
        let mut layout = Layout::new(self.table, headers, rules);
        if layout.headers.starts_with(&self.headers) {
            layout.columns.splice(..self.columns.len(), self.columns);
        }
        layout
    }

    /// The roles of the known columns.
    pub fn roles(&self) -> impl Iterator<Item = Role> {
        self.columns.iter().flatten().map(|column| column.role)
    }

    /// Whether some column has one of these roles.
    pub fn has_any(&self, roles: &[Role]) -> bool {
        self.roles().any(|role| roles.contains(&role))
    }

    /// How many of the headers name a known column.
    pub fn known_columns(&self) -> usize {
        self.roles().count()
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
        cell.len() <= MAX_HEADER_BYTES && column_in_any_table(&rules.key_of(cell)).is_some()
    }

    /// Turns a general table into one of DD 2019-13's, if it has a 语种 ("language") column and its first ID has that
    /// standard's form, such as `S0000001`.
    pub fn recognise_dd_table(&mut self, first_row: &[String], rules: &Rules) {
        let is_id = |column: &Option<&Column>| column.is_some_and(|column| column.role == Role::Id);
        let id_index = self.columns.iter().position(is_id);
        if self.table == Table::General
            && self.keys.iter().any(|key| *key == column::LANGUAGE.key())
            && let Some(id) = id_index.and_then(|index| first_row.get(index))
            && let Some(table) = Table::of_dd_id(&squeeze(id))
        {
            *self = Layout::new(table, &self.headers, rules);
        }
    }

    /// Uses the values in the first rows to overrule headers that they contradict, and then to identify unknown
    /// columns.
    pub fn infer_from_values(
        &mut self,
        rows: &[&[String]],
        rules: &Rules,
        is_profile_forced: bool,
    ) {
        let values = |index: usize| -> Vec<&str> {
            let cells = rows.iter().filter_map(|row| row.get(index));
            let has_value = |value: &&str| !value.is_empty() && !NO_VALUES.contains(value);
            cells.map(String::as_str).filter(has_value).collect()
        };
        for index in 0..self.columns.len() {
            if self.is_contradicted(index, &values(index), rules) {
                self.columns[index] = None;
            }
        }
        for index in 0..self.columns.len() {
            let header = &self.headers[index];
            if self.columns[index].is_none()
                && !is_ruled_out(header)
                && self.table.profile() != Profile::Geoscience
                && let Some(found) = column_by_values(header, &values(index))
                && !self.is_role_taken(found.role)
            {
                self.columns[index] = self.table.named(found.column);
                self.named_by_values.push(index);
                let may_change_table = self.table == Table::General && !is_profile_forced;
                if found.role == Role::StandardNumber && may_change_table {
                    self.table = Table::Standards;
                }
            }
        }
    }

    /// Whether a column's values show that its header misled: a header that was guessed to be a date's stands over
    /// other things, or an ID is the same in every row.
    fn is_contradicted(&self, index: usize, values: &[&str], rules: &Rules) -> bool {
        // A short date such as 0802 (2 August) can be read only beside its year, so `is_date` refuses it.
        let is_short_date =
            |value: &str| value.len() <= 6 && value.bytes().all(|byte| byte.is_ascii_digit());
        match self.columns[index].map(|column| column.role) {
            Some(Role::Date | Role::EndDate) => {
                let is_guessed = self.keys[index] != rules.key_of(&self.headers[index]);
                is_guessed
                    && !values.is_empty()
                    && mostly(values, |value| !is_date(value) && !is_short_date(value))
            }
            Some(Role::Id) => {
                values.len() >= MIN_ROWS_TO_DISTRUST_ID
                    && values.iter().all(|value| *value == values[0])
            }
            _ => false,
        }
    }

    /// Whether another column already does the job of this role. A code can become the record's id, so a code is not
    /// guessed if the table has any other way to identify its records.
    fn is_role_taken(&self, role: Role) -> bool {
        let is_code = matches!(role, Role::ReferenceCode | Role::StandardNumber);
        let has_identifier =
            self.has_any(&IDENTIFYING_ROLES) || self.has_any(&[Role::CodePart, Role::FileCode]);
        self.has_any(&[role]) || (is_code && has_identifier)
    }

    /// Adds unknown columns, named like `#7`, for cells that stand beyond the last header.
    pub fn widen(&mut self, width: usize) {
        for index in self.headers.len()..width {
            self.headers.push(format!("#{}", index + 1));
            self.keys.push(String::new());
            self.columns.push(None);
        }
    }

    /// Makes a row with one cell for each header. Missing values, and placeholders such as `NULL`, become blanks.
    pub fn row(&self, values: Vec<String>) -> Row {
        let mut values = values.into_iter();
        let cell = |(header, &column): (&String, _)| {
            let mut cell = Cell {
                header: header.clone(),
                column,
                value: values.next().unwrap_or_default(),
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
            cells: self.headers.iter().zip(&self.columns).map(cell).collect(),
        }
    }

    /// What the operator should know about how the headers were read.
    pub fn notices(&self) -> Vec<Message> {
        let mut notices = Vec::new();
        for &index in &self.named_by_values {
            let Some(column) = self.columns[index] else {
                continue;
            };
            let (header, meaning) = (excerpt(&self.headers[index]), column.label);
            notices.push(say!(
                "“{header}”一列仅凭内容按“{meaning}”读取；可用 `lantai inspect` 查看各列，并在工作台或 [fields] 中改正",
                "{header} is read as “{meaning}” by its values alone; `lantai inspect` shows every column, and the workbench or [fields] can overrule it",
                meaning
            ));
        }
        let unknown = (0..self.headers.len())
            .filter(|&index| self.columns[index].is_none() && !self.keys[index].is_empty())
            .map(|index| excerpt(&self.headers[index]));
        let unknown = Vec::from_iter(unknown).join(", ");
        let holds_records =
            ![Table::Institutions, Table::Holdings, Table::Codes].contains(&self.table);
        if !unknown.is_empty() && holds_records {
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

/// The columns that a row's headers name by themselves, with no help from the values.
pub(crate) fn columns_by_header(row: &Row, rules: &Rules) -> Vec<Option<&'static Column>> {
    let headers: Vec<String> = row.cells.iter().map(|cell| cell.header.clone()).collect();
    Layout::new(row.table, &headers, rules).columns
}

/// The column that a header stands for in a table. `key` is the header's key from [`keys_of`].
fn column_for_header(table: Table, key: &str, header: &str) -> Option<&'static Column> {
    // `keys_of` does not guess at a header that archive lists know, such as 形成时间 ("time of creation"). In a table
    // that lacks such a header, it means what its parts say.
    let by_parts = || {
        Table::ArchiveList.column(key)?;
        table.column(&key_by_parts(header)?)
    };
    table
        .column(key)
        .or_else(by_parts)
        .or_else(|| access_column(header))
        .or_else(|| Table::private_column().filter(|_| is_personal_header(header)))
        .filter(|column| !is_heading_column(column))
}

/// The access column for an unlisted header that contains the name of one, as 文件密级 ("document's secrecy grade")
/// contains 密级. If such a column went unread, its closed records would be published.
fn access_column(header: &str) -> Option<&'static Column> {
    let header = squeeze(&plain(header));
    // A column such as 保管期限/密级 ("retention period / secrecy grade") holds other things beside markings, so its
    // cells are judged as notes are.
    if header.contains(['/', '、']) || header.contains("期限") {
        return None;
    }
    // The words mean "secrecy grade", "opening mark", "control mark", "degree of openness", "whether public", "whether
    // open" and "whether classified".
    let columns = [
        ("密级", column::SECRECY),
        ("开放标", column::ACCESS),
        ("控制标", column::ACCESS),
        ("公开程度", column::THESIS_ACCESS),
        ("是否公开", column::IS_PUBLIC),
        ("是否开放", column::IS_PUBLIC),
        ("是否涉密", column::IS_SECRET),
    ];
    let (_, name) = columns
        .into_iter()
        .find(|(word, _)| header.contains(word))?;
    Table::General.named(name)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn table_of(headers: &str) -> Option<Table> {
        let cells: Vec<String> = headers.split(',').map(String::from).collect();
        Layout::detect(&cells, &Rules::default(), None).map(|layout| layout.table)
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
