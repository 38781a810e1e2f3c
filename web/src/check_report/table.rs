//! A table of text, and how the report's tables are written: as one HTML page, or as the sheets of a workbook.

use std::io::Write;
use std::path::Path;

use askama::Template;
use lantai_schema::message::{Label, Lang, Message};
use rust_xlsxwriter::{Format, Workbook, XlsxError};

/// An Excel sheet holds a little over a million rows. Further rows are left out.
const MAX_SHEET_ROWS: usize = 1_000_000;
/// An Excel cell holds 32,767 UTF-16 units, and a character takes up to two. Longer text is cut off.
const MAX_CELL_CHARACTERS: usize = 16_000;

/// One table of the report, with all its text in one language.
pub struct Table {
    pub(super) name: &'static str,
    /// Pairs of a label and a value, which are written above the headers.
    pub(super) facts: Vec<(&'static str, String)>,
    pub(super) headers: Vec<&'static str>,
    pub(super) rows: Vec<Vec<String>>,
}

impl Table {
    pub(super) fn new(
        name: Label,
        headers: &[Label],
        rows: impl Iterator<Item = Vec<String>>,
        lang: Lang,
    ) -> Self {
        Table {
            name: name.get(lang),
            facts: Vec::new(),
            headers: headers.iter().map(|header| header.get(lang)).collect(),
            rows: rows.collect(),
        }
    }
}

/// The file format of a report.
#[derive(Clone, Copy)]
pub enum Form {
    Html,
    Xlsx,
}

#[derive(Template)]
#[template(path = "check_report.html")]
struct Page<'a> {
    lang: Lang,
    tables: &'a [Table],
}

impl Form {
    /// The format that a file's extension asks for.
    pub fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "html" | "htm" => Some(Form::Html),
            "xlsx" => Some(Form::Xlsx),
            _ => None,
        }
    }

    pub fn write(
        self,
        tables: &[Table],
        lang: Lang,
        out: &mut (impl Write + Send),
    ) -> Result<(), Message> {
        match self {
            Form::Html => Ok(Page { lang, tables }.write_into(out)?),
            Form::Xlsx => write_workbook(tables, out).map_err(|error| match error {
                XlsxError::IoError(error) => error.into(),
                error => Message::quoting(error),
            }),
        }
    }
}

fn write_workbook(tables: &[Table], out: &mut (impl Write + Send)) -> Result<(), XlsxError> {
    let mut workbook = Workbook::new();
    let bold = Format::new().set_bold();
    for table in tables {
        let sheet = workbook.add_worksheet().set_name(table.name)?;
        let facts = table.facts.iter();
        let rows = facts
            .map(|(label, value)| vec![label.to_string(), value.clone()])
            .chain([table.headers.iter().map(ToString::to_string).collect()])
            .chain(table.rows.iter().take(MAX_SHEET_ROWS).cloned());
        for (row, cells) in (0..).zip(rows) {
            for (column, cell) in (0..).zip(cells) {
                let text: String = cell.chars().take(MAX_CELL_CHARACTERS).collect();
                sheet.write_string(row, column, text)?;
            }
        }
        let header_row = table.facts.len() as u32;
        sheet.set_row_format(header_row, &bold)?;
        // The width is in pixels. The limit keeps a long message from making its column wider than the screen.
        sheet.set_autofit_max_width(500).autofit();
    }
    workbook.save_to_writer(out)
}
