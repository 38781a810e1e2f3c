//! Telling from a row of headers which table follows.

use crate::label::{Message, excerpt};
use crate::personal::is_personal_header;
use crate::profile::Profile;
use crate::rules::Rules;
use crate::say;
use crate::table::{Cell, Column, DD_TABLES, Role, Row, Table, header_key};
use crate::text::{plain, squeeze, tidy};

/// A header longer than this many bytes is a sentence.
const LONGEST_HEADER: usize = 200;

/// A table's headers and the columns that they name.
#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub table: Table,
    pub headers: Vec<String>,
    keys: Vec<String>,
    columns: Vec<Option<&'static Column>>,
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
        if table == Table::ArchiveList {
            read_in_context(&mut keys);
        }
        let column = |(key, cell): (&String, &String)| {
            table
                .column(key)
                .or_else(|| access_column(cell))
                .or_else(|| Table::private_column().filter(|_| is_personal_header(cell)))
        };
        let mut columns: Vec<_> = keys.iter().zip(cells).map(column).collect();
        let is_named =
            |column: &Option<&Column>, name| column.is_some_and(|column| column.label.zh == name);
        if !columns.iter().any(|column| is_named(column, "被代替标准")) {
            for (column, _) in columns
                .iter_mut()
                .zip(&keys)
                .filter(|(c, key)| is_named(c, "代替标准") && !key.is_ascii())
            {
                *column = table.column("代替关系");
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
        }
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
        if let (Table::General, Some(table), true) =
            (self.table, table, self.keys.iter().any(|key| key == "语种"))
        {
            *self = Layout::new(table, &self.headers, rules);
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
        let cell = |((header, &column), value): ((&String, _), _)| Cell {
            header: header.clone(),
            column,
            value,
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
        let described = self.headers.iter().zip(&self.columns).zip(&self.keys);
        let unknown = described.filter(|((_, column), key)| column.is_none() && !key.is_empty());
        let unknown = unknown
            .map(|((header, _), _)| excerpt(header))
            .collect::<Vec<_>>()
            .join(", ");
        if !unknown.is_empty() && ![Table::Institutions, Table::Holdings].contains(&self.table) {
            notices.push(say!(
                "unknown columns are kept, shown and searched as notes: {unknown}. [fields] in lantai.toml can map \
                 them or make them private",
                "以下各列不是已知字段，将按附注保留、显示和检索：{unknown}。可在 lantai.toml 的 [fields] 中指定其含义或设为不公开"
            ));
        }
        if self
            .columns
            .iter()
            .flatten()
            .any(|column| column.role == Role::Succession)
        {
            notices.push(say!(
                "代替标准 has no 被代替标准 beside it, so the years decide which standard replaces which",
                "只有“代替标准”而没有“被代替标准”一列，代替关系的方向按年份判断"
            ));
        }
        notices
    }
}

fn keys_of(cells: &[String], rules: &Rules) -> Vec<String> {
    cells
        .iter()
        .map(|cell| {
            if cell.len() > LONGEST_HEADER {
                String::new()
            } else {
                rules.key_of(cell)
            }
        })
        .collect()
}

/// Some headers of an archive's list mean something else beside others.
fn read_in_context(keys: &mut [String]) {
    let column = |key: &String| Table::ArchiveList.column(key);
    let place = |name: &str| {
        keys.iter()
            .position(|key| column(key).is_some_and(|column| column.label.zh == name))
    };
    let count = |role| {
        keys.iter()
            .filter_map(column)
            .filter(|column| column.role == role)
            .count()
    };
    let lists_items = ["件号", "页号", "文号"]
        .into_iter()
        .any(|name| place(name).is_some())
        || keys.iter().any(|key| key == "文件题名");
    let renamed = [
        // A running number comes first. After the file's number it counts the items in that file.
        (
            place("序号").filter(|&at| {
                place("件号").is_none() && place("案卷号").is_some_and(|file| file < at)
            }),
            "件号",
        ),
        (
            place("全宗名称").filter(|_| count(Role::Title) == 0 && count(Role::CodePart) <= 1),
            "全宗题名",
        ),
        (
            keys.iter()
                .position(|key| key == "案卷级档号")
                .filter(|_| count(Role::ReferenceCode) > 1),
            "上级记录",
        ),
        (
            keys.iter()
                .position(|key| key == "案卷级档号")
                .filter(|_| count(Role::ReferenceCode) == 1 && lists_items),
            "案卷档号",
        ),
        // In a list of files, a file's code is the row's own.
        (
            place("案卷档号").filter(|_| count(Role::ReferenceCode) == 0 && !lists_items),
            "档号",
        ),
    ];
    for (at, name) in renamed {
        if let Some(at) = at {
            keys[at] = name.into();
        }
    }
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
        .or_else(|| Table::General.column("开放标识"))
}

fn choose_table(keys: &[String], forced: Option<Profile>) -> Table {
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
            } else if names(Table::ArchiveList, is_archival) || has("文件题名") || has("著录层级")
            {
                Table::ArchiveList
            } else {
                Table::General
            }
        }),
    }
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
