//! Step 2: each table as it was read.

use askama::Template;
use axum::response::Response;
use lantai_schema::formats::ReadError;
use lantai_schema::inspection::{ColumnReading, Evidence, TableReading};
use lantai_schema::table::{Role, Table};

use super::frame::Frame;

/// Every column has a list of all meanings, so a page of all tables could be too long to load.
const TABLES_A_PAGE: usize = 10;

#[derive(Template)]
#[template(path = "columns.html")]
struct Columns<'a> {
    page: &'a Frame,
    tables: &'a [TableReading],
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
            self.page.t("不公开此列", "Private: never shown"),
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

    fn meaning<'c>(&self, column: &'c ColumnReading) -> &'c str {
        let known = self
            .page
            .lang
            .pick(column.read_as_zh, column.read_as.as_deref());
        known.unwrap_or(
            self.page
                .t("未识别，按附注显示", "not known; shown as a note"),
        )
    }

    fn evidence(&self, column: &ColumnReading) -> &'static str {
        match column.by {
            _ if column.read_as.is_none() => "",
            Evidence::Header => self.page.t("据列名", "by its header"),
            Evidence::Values => self.page.t("据内容推测", "by its values"),
            Evidence::Settings => self.page.t("由您指定", "by your choice"),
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
        Ok(columns.render()?)
    })
}
