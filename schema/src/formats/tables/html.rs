//! The tables of a web page, which many systems export under the name `.xls`. End tags may be missing, as HTML allows.
//! The whole page is one sheet, so that a heading over a table marks its rows.

use std::io::{self, BufRead, Read};

use super::WIDEST;
use super::grid::Grid;
use crate::formats::{LARGEST_RECORD, Sink, Stop};
use crate::say;

pub(in crate::formats) fn read(input: &mut impl BufRead, sink: &mut Sink<'_>) -> Result<(), Stop> {
    let mut page = Page::default();
    while let Some(text) = read_to(input, "<")? {
        if page.text.len() <= LARGEST_RECORD {
            page.text.push_str(&decoded(&text));
        }
        let Some(tag) = read_to(input, ">")? else {
            break;
        };
        let tag = tag.to_lowercase();
        let name = tag
            .split(|c: char| c.is_whitespace())
            .next()
            .unwrap_or_default()
            .trim_end_matches('/');
        match name {
            "tr" => {
                page.end_row(sink)?;
                page.is_row_struck = is_struck(&tag);
                if is_hidden(&tag) {
                    page.grid.appearance(page.row).is_hidden = true;
                }
            }
            _ if tag.starts_with("!--") && !tag.ends_with("--") => drop(read_to(input, "-->")?),
            "script" | "style" | "xml" => drop(read_to(input, &format!("</{name}>"))?),
            // This is how LibreOffice writes a cell's comment.
            "comment" => {
                let comment = read_to(input, "</comment>")?.unwrap_or_default();
                let comments = &mut page.grid.appearance(page.row).comments;
                comments.push(decoded(&comment));
            }
            "td" | "th" => page.start_cell(&tag, sink)?,
            "/td" | "/th" => page.end_cell(sink)?,
            "br" | "/p" | "/div" if page.is_in_cell => page.text.push('\n'),
            "/tr" | "table" | "/table" | "br" | "/p" | "/div" | "/caption" | "/title" | "/h1"
            | "/h2" | "/h3" => page.end_row(sink)?,
            _ => {}
        }
        let strikes =
            ["s", "del", "strike"].contains(&name) || is_struck(&tag) || page.is_row_struck;
        if strikes && page.is_in_cell {
            let struck = &mut page.grid.appearance(page.row).struck_columns;
            struck.extend(Some(page.column).filter(|column| struck.last() != Some(column)));
        }
    }
    page.end_row(sink)?;
    if !page.has_cells {
        return Err(Stop::NoCatalogue(say!(
            "这是一个没有表格的网页",
            "this is a web page with no table"
        )));
    }
    page.grid.finish(sink).map(drop)
}

#[derive(Default)]
struct Page {
    grid: Grid,
    row: u32,
    column: u32,
    /// How many columns the open cell spans.
    width: u32,
    /// For each column, the first row that a cell from above does not cover.
    covered_until: Vec<u32>,
    text: String,
    is_in_cell: bool,
    is_row_struck: bool,
    has_cells: bool,
}

impl Page {
    fn start_cell(&mut self, tag: &str, sink: &mut Sink<'_>) -> Result<(), Stop> {
        self.end_cell(sink)?;
        while self
            .covered_until
            .get(self.column as usize)
            .is_some_and(|&end| end > self.row)
        {
            self.column += 1;
        }
        let height = span(tag, "rowspan");
        self.width = span(tag, "colspan");
        self.grid.merge_down((self.row, self.column), height - 1);
        self.covered_until.resize(WIDEST, 0);
        let columns = self
            .covered_until
            .iter_mut()
            .skip(self.column as usize)
            .take(self.width as usize);
        columns.for_each(|end| *end = self.row.saturating_add(height));
        self.is_in_cell = true;
        self.has_cells = true;
        Ok(())
    }

    /// Text outside any cell makes a cell too.
    fn end_cell(&mut self, sink: &mut Sink<'_>) -> Result<(), Stop> {
        let text = std::mem::take(&mut self.text).trim().to_owned();
        if std::mem::take(&mut self.is_in_cell) || !text.is_empty() {
            self.grid.push((self.row, self.column), text, sink)?;
            self.column = self
                .column
                .saturating_add(std::mem::take(&mut self.width).max(1));
        }
        Ok(())
    }

    fn end_row(&mut self, sink: &mut Sink<'_>) -> Result<(), Stop> {
        self.end_cell(sink)?;
        if std::mem::take(&mut self.column) > 0 {
            self.row = self.row.saturating_add(1);
        }
        Ok(())
    }
}

/// Only a tag's own attributes are read, and no style sheet.
fn is_hidden(tag: &str) -> bool {
    tag.replace(' ', "").contains("display:none")
        || tag.split([' ', '=']).any(|word| word == "hidden")
}

fn is_struck(tag: &str) -> bool {
    tag.contains("line-through")
}

fn span(tag: &str, attribute: &str) -> u32 {
    let value = tag.split_once(attribute).map_or("", |(_, rest)| {
        rest.trim_start_matches(['=', '"', '\'', ' '])
    });
    let digits = value
        .split(|c: char| !c.is_ascii_digit())
        .next()
        .unwrap_or_default();
    digits.parse().unwrap_or(1).max(1)
}

/// The text up to a mark, which is passed. None at the end of the file.
fn read_to(input: &mut impl BufRead, mark: &str) -> io::Result<Option<String>> {
    let mut bytes = Vec::new();
    let last = mark.bytes().last().unwrap_or_default();
    let is_at_mark = |bytes: &[u8]| {
        bytes
            .len()
            .checked_sub(mark.len())
            .is_some_and(|start| bytes[start..].eq_ignore_ascii_case(mark.as_bytes()))
    };
    let mut limited = input.take(LARGEST_RECORD as u64);
    while !is_at_mark(&bytes) {
        if limited.read_until(last, &mut bytes)? == 0 {
            if limited.limit() == 0 {
                return Err(io::Error::from(say!(
                    "网页中的一段超过 8 MiB 的上限",
                    "one piece of the page is longer than the limit of 8 MiB"
                )));
            }
            return Ok((!bytes.is_empty()).then(|| String::from_utf8_lossy(&bytes).into()));
        }
    }
    Ok(Some(
        String::from_utf8_lossy(&bytes[..bytes.len() - mark.len()]).into(),
    ))
}

/// Text as a browser shows it: entities resolved, and a line break in the source a mere space.
fn decoded(text: &str) -> String {
    const LONGEST_ENTITY: usize = 12;
    let text = text.replace(['\r', '\n', '\t'], " ");
    let mut pieces = text.split('&');
    let mut decoded = String::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        let entity = piece
            .split_once(';')
            .filter(|(name, _)| name.len() <= LONGEST_ENTITY);
        match entity.and_then(|(name, rest)| {
            Some((htmlescape::decode_html(&format!("&{name};")).ok()?, rest))
        }) {
            Some((character, rest)) => {
                decoded.extend([character.replace('\u{a0}', " ").as_str(), rest])
            }
            None => decoded.extend(["&", piece]),
        }
    }
    decoded
}
