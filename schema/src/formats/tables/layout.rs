//! Telling from a row of headers which table follows.

use super::choice::choose_table;
use super::header_parts::{is_ruled_out, key_by_parts};
use super::keys::{LONGEST_HEADER, keys_of, read_in_context};
use super::votes::{is_date, mostly, vote};
use crate::markings::{is_about_access, is_heading_column};
use crate::message::{Message, excerpt};
use crate::personal::is_personal_header;
use crate::profile::Profile;
use crate::rules::Rules;
use crate::say;
use crate::table::{Cell, Column, Role, Row, Table, column};
use crate::text::{plain, squeeze, tidy};

/// So many rows with one id, and none with another, are no versions of one record.
const FEWEST_FOR_NO_ID: usize = 8;

/// What a spreadsheet or a database writes where it has no value.
const NO_VALUES: [&str; 9] = [
    "#N/A", "#VALUE!", "#REF!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "NULL", "\\N",
];

/// A table's headers and the columns that they name.
#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub table: Table,
    pub headers: Vec<String>,
    keys: Vec<String>,
    pub columns: Vec<Option<&'static Column>>,
    /// The places of the columns that only their values have named.
    voted: Vec<usize>,
}

impl Layout {
    /// The layout that these cells head, if they name a title column or are DD's holdings or institutions.
    pub fn detect(cells: &[String], rules: &Rules, forced: Option<Profile>) -> Option<Self> {
        let keys = keys_of(cells, rules);
        let layout = Layout::new(choose_table(&keys, forced), cells, rules);
        let has = |role| {
            layout
                .columns
                .iter()
                .flatten()
                .any(|column| column.role == role)
        };
        let is_deletions = has(Role::Change) && (has(Role::Id) || has(Role::StandardNumber));
        (has(Role::Title)
            || has(Role::OtherTitle)
            || layout.table == Table::Holdings
            || is_deletions)
            .then_some(layout)
    }

    pub fn new(table: Table, cells: &[String], rules: &Rules) -> Self {
        let mut keys = keys_of(cells, rules);
        // A table's own names come before any guess.
        for (key, cell) in keys
            .iter_mut()
            .zip(cells)
            .filter(|(_, cell)| cell.len() <= LONGEST_HEADER)
        {
            if table.own_column(&rules.key_of(cell)).is_some() && table != Table::General {
                *key = rules.key_of(cell);
            }
        }
        if table == Table::ArchiveList {
            read_in_context(&mut keys);
        }
        let column = |(key, cell): (&String, &String)| {
            // A header of another standard, such as 形成时间, means here what its parts say.
            table
                .column(key)
                .or_else(|| {
                    table.column(
                        &key_by_parts(cell).filter(|_| Table::ArchiveList.column(key).is_some())?,
                    )
                })
                .or_else(|| access_column(cell))
                .or_else(|| Table::private_column().filter(|_| is_personal_header(cell)))
                .filter(|column| !is_heading_column(column))
        };
        let mut columns: Vec<_> = keys.iter().zip(cells).map(column).collect();
        let is_named =
            |column: &Option<&Column>, name| column.is_some_and(|column| column.is(name));
        if !columns
            .iter()
            .any(|column| is_named(column, column::REPLACES))
        {
            for (column, _) in columns
                .iter_mut()
                .zip(&keys)
                .filter(|(c, key)| is_named(c, column::REPLACED_BY) && !key.is_ascii())
            {
                *column = table.named(column::SUCCESSION);
            }
        }
        let name = |(at, cell): (usize, &String)| {
            if cell.is_empty() {
                format!("#{}", at + 1)
            } else {
                tidy(cell)
            }
        };
        Layout {
            table,
            headers: cells.iter().enumerate().map(name).collect(),
            keys,
            columns,
            voted: Vec::new(),
        }
    }

    /// The layout for more headers, in which the columns that are here already stay as they are.
    pub fn extended(self, headers: &[String], rules: &Rules) -> Self {
        let mut layout = Layout::new(self.table, headers, rules);
        if layout.headers.starts_with(&self.headers) {
            layout.columns.splice(..self.columns.len(), self.columns);
        }
        layout
    }

    /// How many of the headers name a column.
    pub fn known(&self) -> usize {
        self.columns.iter().flatten().count()
    }

    /// Whether these headers name records and say which are closed. Such a table must never be passed over.
    pub fn marks_records(cells: &[String], rules: &Rules) -> bool {
        let layout = Layout::new(Table::ArchiveList, cells, rules);
        let roles = || layout.columns.iter().flatten().map(|column| column.role);
        roles().any(|role| matches!(role, Role::Id | Role::ReferenceCode | Role::StandardNumber))
            && roles().any(Role::governs_access)
    }

    /// Whether these headers are those of a catalogue, though none is known for a title.
    pub fn lacks_only_a_title(cells: &[String], rules: &Rules) -> bool {
        let layout = Layout::new(Table::ArchiveList, cells, rules);
        let has = |role| {
            layout
                .columns
                .iter()
                .flatten()
                .any(|column| column.role == role)
        };
        let names_records = [
            Role::ReferenceCode,
            Role::FileCode,
            Role::StandardNumber,
            Role::DocumentNumber,
            Role::Creator,
        ];
        layout.known() > 1 && names_records.into_iter().any(has) && !has(Role::Title)
    }

    /// Whether a cell is the header of a column in any table.
    pub fn is_header(cell: &str, rules: &Rules) -> bool {
        let key = (cell.len() <= LONGEST_HEADER).then(|| rules.key_of(cell));
        key.is_some_and(|key| {
            Table::ALL
                .iter()
                .any(|table| table.own_column(&key).is_some())
        })
    }

    /// A table of no standard whose IDs have DD 2019-13's form is one of DD's after all.
    pub fn refine(&mut self, first_row: &[String], rules: &Rules) {
        let id = self
            .columns
            .iter()
            .position(|column| column.is_some_and(|column| column.role == Role::Id));
        let table = id.and_then(|at| Table::of_dd_id(&squeeze(first_row.get(at)?)));
        if let (Table::General, Some(table), true) = (
            self.table,
            table,
            self.keys.iter().any(|key| *key == column::LANGUAGE.key()),
        ) {
            *self = Layout::new(table, &self.headers, rules);
        }
    }

    /// Lets the first rows name the columns whose headers are unknown, and overrule a header that they contradict.
    pub fn hear_values(&mut self, rows: &[&[String]], rules: &Rules, is_forced: bool) {
        let values = |at: usize| -> Vec<&str> {
            let cells = rows.iter().filter_map(|row| row.get(at));
            cells
                .map(String::as_str)
                .filter(|value| !value.is_empty() && !NO_VALUES.contains(value))
                .collect()
        };
        for at in 0..self.columns.len() {
            let is_guessed_date = self.keys[at] != rules.key_of(&self.headers[at])
                && self.columns[at]
                    .is_some_and(|column| matches!(column.role, Role::Date | Role::EndDate));
            let is_short_date =
                |value: &str| value.len() <= 6 && value.bytes().all(|byte| byte.is_ascii_digit());
            let values = values(at);
            let has_no_dates = !values.is_empty()
                && mostly(&values, |value| !is_date(value) && !is_short_date(value));
            let is_id = self.columns[at].is_some_and(|column| column.role == Role::Id);
            let is_one_id_for_all = is_id
                && values.len() >= FEWEST_FOR_NO_ID
                && values.iter().all(|value| *value == values[0]);
            if (is_guessed_date && has_no_dates) || is_one_id_for_all {
                self.columns[at] = None;
            }
        }
        for at in 0..self.columns.len() {
            let header = &self.headers[at];
            let is_open = self.columns[at].is_none()
                && !is_ruled_out(header)
                && self.table.profile() != Profile::Geoscience;
            let Some((name, role)) = is_open.then(|| vote(header, &values(at))).flatten() else {
                continue;
            };
            let is_code = matches!(role, Role::ReferenceCode | Role::StandardNumber);
            let rivals = [
                Role::Id,
                Role::ReferenceCode,
                Role::StandardNumber,
                Role::CodePart,
                Role::FileCode,
            ];
            let is_taken = |column: &&Column| {
                column.role == role || (is_code && rivals.contains(&column.role))
            };
            if !self.columns.iter().flatten().any(is_taken) {
                self.columns[at] = self.table.named(name);
                self.voted.push(at);
                if role == Role::StandardNumber && self.table == Table::General && !is_forced {
                    self.table = Table::Standards;
                }
            }
        }
    }

    /// Adds nameless columns for cells that stand beyond the last header.
    pub fn widen(&mut self, width: usize) {
        for at in self.headers.len()..width {
            self.headers.push(format!("#{}", at + 1));
            self.keys.push(String::new());
            self.columns.push(None);
        }
    }

    pub fn row(&self, values: Vec<String>) -> Row {
        let values = values
            .into_iter()
            .chain(std::iter::repeat_with(String::new));
        let cell = |((header, &column), value): ((&String, _), _)| {
            let mut cell = Cell {
                header: header.clone(),
                column,
                value,
            };
            // A marking that a formula failed to look up is in doubt, and not blank.
            if NO_VALUES.contains(&cell.value.as_str())
                && !(cell.value.starts_with('#') && is_about_access(&cell))
            {
                cell.value.clear();
            }
            cell
        };
        Row {
            table: self.table,
            cells: self
                .headers
                .iter()
                .zip(&self.columns)
                .zip(values)
                .map(cell)
                .collect(),
        }
    }

    /// What the operator should know about how the headers were read.
    pub fn notices(&self) -> Vec<Message> {
        let mut notices = Vec::new();
        for (header, column) in self
            .voted
            .iter()
            .filter_map(|&at| Some((excerpt(&self.headers[at]), self.columns[at]?)))
        {
            let meaning = column.label;
            notices.push(say!(
        "“{header}”一列仅凭内容按“{meaning}”读取；可用 `lantai inspect` 查看各列，并在工作台或 [fields] 中改正",
        "{header} is read as “{meaning}” by its values alone; `lantai inspect` shows every column, and the workbench or [fields] can overrule it", meaning
    ));
        }
        let described = self.headers.iter().zip(&self.columns).zip(&self.keys);
        let unknown = described.filter(|((_, column), key)| column.is_none() && !key.is_empty());
        let unknown = unknown
            .map(|((header, _), _)| excerpt(header))
            .collect::<Vec<_>>()
            .join(", ");
        if !unknown.is_empty()
            && ![Table::Institutions, Table::Holdings, Table::Codes].contains(&self.table)
        {
            notices.push(say!(
                "以下各列不是已知字段，将按附注保留、显示和检索：{unknown}。可在工作台的“核对各列”或 lantai.toml 的 [fields] 中指定其含义或设为不公开",
                "unknown columns are kept, shown and searched as notes: {unknown}. The workbench, or [fields] in lantai.toml, can map \
                 them or make them private"
            ));
        }
        if self
            .columns
            .iter()
            .flatten()
            .any(|column| column.role == Role::Succession)
        {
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

/// Headers such as 文件密级 close records too: a marking that went unread would publish them.
fn access_column(header: &str) -> Option<&'static Column> {
    let header = squeeze(&plain(header));
    // 保管期限/密级 holds other things too, and is read as a note is.
    if header.contains(['/', '、']) || header.contains("期限") {
        return None;
    }
    let names = [
        "密级",
        "开放标",
        "控制标",
        "公开程度",
        "是否公开",
        "是否开放",
        "是否涉密",
    ];
    let name = names.into_iter().find(|name| header.contains(name))?;
    Table::General
        .column(name)
        .or_else(|| Table::General.named(column::ACCESS))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn table_of(headers: &str) -> Option<Table> {
        let cells: Vec<String> = headers.split(',').map(String::from).collect();
        Layout::detect(&cells, &Rules::default(), None).map(|layout| layout.table)
    }

    #[test]
    fn headers_tell_the_table() {
        for (headers, table) in [
            ("图件编码 (ID),馆藏机构代码,索书号", Some(Table::Holdings)),
            (
                "馆藏机构代码,馆藏机构名称,联系人姓名",
                Some(Table::Institutions),
            ),
            (
                "会议论文集编码 (HY-ID),会议论文编码（ID）,论文题名",
                Some(Table::Papers),
            ),
            ("期刊编码（ID）,刊名", Some(Table::Journals)),
            (
                "Document reference,Document name in English",
                Some(Table::Standards),
            ),
            ("序号,档　号,题  名", Some(Table::ArchiveList)),
            ("DH,TM,MJ", Some(Table::ArchiveList)),
            ("書名,著者", Some(Table::General)),
            ("馆藏机构代码,名称,传真", Some(Table::Institutions)),
            ("图书编码,题名,馆藏机构,索书号", Some(Table::Holdings)),
            ("图书编码,题名,责任者,馆藏机构代码", Some(Table::Books)),
            ("ID,题名,期刊编码", Some(Table::Articles)),
            ("档号,题名,标准号", Some(Table::ArchiveList)),
            ("甲,乙", None),
        ] {
            assert_eq!(table_of(headers), table, "{headers}");
        }
    }
}
