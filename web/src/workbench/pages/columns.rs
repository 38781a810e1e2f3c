//! Step 2: each table as it was read.

use askama::Template;
use axum::response::Response;
use lantai_schema::formats::ReadError;
use lantai_schema::inspection::{ColumnReport, Evidence, TableReport};
use lantai_schema::message::Message;
use lantai_schema::table::{Role, Table};

use super::frame::Frame;

/// Every column has a list of all meanings, so a page of all tables could be too long to load.
const TABLES_A_PAGE: usize = 10;

#[derive(Template)]
#[template(path = "workbench/columns.html")]
struct Columns<'a> {
    page: &'a Frame,
    tables: &'a [TableReport],
    unread: &'a [ReadError],
    /// From 1.
    part: usize,
    parts: usize,
}

impl Columns<'_> {
    /// Each as `[fields]` takes it, with its name.
    fn meanings(&self) -> Vec<(String, &'static str)> {
        let private = (
            "private".into(),
            self.page.say("不公开此列", "Private: never shown"),
        );
        let others = Table::General
            .columns()
            .filter(|column| column.role != Role::Private);
        let others = others.map(|column| {
            (
                column.label.en.to_lowercase(),
                column.label.get(self.page.lang),
            )
        });
        [private].into_iter().chain(others).collect()
    }

    fn meaning<'c>(&self, column: &'c ColumnReport) -> &'c str {
        let known = self
            .page
            .lang
            .pick(column.read_as_zh, column.read_as.as_deref());
        known.unwrap_or(
            self.page
                .say("未识别，按附注显示", "not known; shown as a note"),
        )
    }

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
    page.show_review(|page, _, review| {
        let (part, parts) = page.part(review.tables.len(), TABLES_A_PAGE);
        let columns = Columns {
            page,
            tables: review
                .tables
                .chunks(TABLES_A_PAGE)
                .nth(part - 1)
                .unwrap_or_default(),
            unread: &review.unread,
            part,
            parts,
        };
        columns.render().map_err(Message::quoting)
    })
}
