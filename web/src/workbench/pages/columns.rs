//! Step 2, Columns: how each table was read, as `lantai inspect` reports it.
//!
//! The keeper can give a column another meaning or another label, make it private, or give the whole table constants
//! and templates. What went unused is shown with a button that mends it. For a file that gave no records, the page asks
//! which column holds the titles.

use std::iter::once;

use askama::Template;
use axum::response::Response;
use lantai_schema::Kind;
use lantai_schema::formats::ReadError;
use lantai_schema::inspection::{ColumnReport, Evidence, TableReport};
use lantai_schema::rules::Rules;
use lantai_schema::table::{Role, Table, header_key};

use super::frame::{Frame, Part, render};

/// Every column has a menu of all meanings, so a page of all tables could be too long to load.
const TABLES_PER_PART: usize = 10;

#[derive(Template)]
#[template(path = "workbench/columns.html")]
struct ColumnsPage<'a> {
    page: &'a Frame,
    part: Part<'a, TableReport>,
    read_errors: &'a [ReadError],
    rules: &'a Rules,
}

/// A line of `[tables]` that holds for a table.
struct Formula<'a> {
    pattern: &'a str,
    key: &'a str,
    /// The meaning's name on the page.
    name: &'a str,
    templates: &'a [String],
}

/// The key under which the session keeps the templates that the keeper typed for a table.
pub fn templates_key(table: &str) -> String {
    format!("templates of {table}")
}

/// The key under which the session keeps the header that the keeper typed as a file's title column. One page can have
/// that form for several files, so the key names the file.
pub fn title_column_key(file: &str) -> String {
    format!("title column of {file}")
}

impl ColumnsPage<'_> {
    fn typed_title_column(&self, file: &str) -> &str {
        self.page.typed(&title_column_key(file)).unwrap_or_default()
    }

    fn typed_templates(&self, table: &str) -> &str {
        self.page.typed(&templates_key(table)).unwrap_or_default()
    }

    /// The lines of `[tables]` that hold for a file or a sheet.
    fn formulas(&self, name: &str) -> Vec<Formula<'_>> {
        let mut formulas = Vec::new();
        // A file that failed has no sheets on the page, so the templates that may have failed it are listed with it.
        let sections: Vec<_> = match name.ends_with(']') {
            true => self.rules.tables_for(name).collect(),
            false => self.rules.tables_in(name).collect(),
        };
        for (pattern, section) in sections {
            for (key, templates) in section {
                let column = Table::column_in_any(&header_key(key));
                let name = column.map_or(key.as_str(), |column| column.label.get(self.page.lang));
                formulas.push(Formula {
                    pattern,
                    key,
                    name,
                    templates,
                });
            }
        }
        formulas
    }

    /// The meanings that a column can be given: each as `[fields]` spells it, and its name on the page.
    fn meanings(&self) -> Vec<(String, &'static str)> {
        let private = self.page.say("不公开此列", "Private: never shown");
        // A meaning is a known column, such as the title or the date. `General` is the ordinary kind of table.
        let others = Table::General
            .columns()
            .filter(|column| column.role != Role::Private)
            .map(|column| column.label)
            .map(|label| (label.en.to_lowercase(), label.get(self.page.lang)));
        once(("private".into(), private)).chain(others).collect()
    }

    /// The name of the meaning that the column has now.
    fn meaning<'c>(&self, column: &'c ColumnReport) -> &'c str {
        let page = self.page;
        let known = page.lang.pick(column.read_as_zh, column.read_as.as_deref());
        known.unwrap_or(page.say("未识别，按附注显示", "not known; shown as a note"))
    }

    /// Says how the column got its meaning.
    fn evidence(&self, column: &ColumnReport) -> &'static str {
        match column.by {
            _ if column.read_as.is_none() => "",
            Evidence::Header => self.page.say("据列名", "by its header"),
            Evidence::Values => self.page.say("据内容推测", "by its values"),
            Evidence::Settings => self.page.say("由您指定", "by your choice"),
        }
    }
}

pub async fn columns(page: Frame) -> Response {
    page.respond_with_review(|page, review| {
        render(ColumnsPage {
            page,
            part: page.part_of(&review.tables, TABLES_PER_PART),
            read_errors: &review.read_errors,
            rules: &review.rules,
        })
    })
}
