//! Reads the tables of a web page, which many systems export under the name `.xls`.
//!
//! The page is scanned tag by tag, without building a tree, and end tags may be missing as HTML allows. The whole page
//! is one sheet, and text outside the tables becomes rows too, so that a heading over a table marks that table's
//! records. Cells go to a [`Grid`], which makes rows and then records of them. Hidden rows, struck text and comments on
//! cells go to the grid too, as a row's *appearance*, because keepers use them to close records.

use std::io::{self, BufRead, Read};

use super::MAX_COLUMNS;
use super::grid::Grid;
use crate::formats::{MAX_RECORD_BYTES, Sink, Stop};
use crate::say;

pub(in crate::formats) fn read(input: &mut impl BufRead, sink: &mut Sink<'_>) -> Result<(), Stop> {
    let mut page = Page::default();
    // A page is text and tags in turn. Text beyond the size limit is not kept, and the grid rejects its row.
    while let Some(text) = read_to(input, "<")? {
        if page.text.len() <= MAX_RECORD_BYTES {
            page.text.push_str(&decoded(&text));
        }
        let Some(tag) = read_to(input, ">")? else {
            break;
        };
        page.read_tag(&tag.to_lowercase(), input, sink)?;
    }
    page.end_row(sink)?;
    if !page.has_cells {
        return Err(Stop::NoCatalogue(say!(
            "这是一个没有表格的网页",
            "this is a web page with no table"
        )));
    }
    // `finish` also says whether the sheet was blank, which matters only in a workbook of several sheets.
    page.grid.finish(sink).map(drop)
}

/// The state of scanning a page. Rows and columns count from 0.
#[derive(Default)]
struct Page {
    grid: Grid,
    row: u32,
    column: u32,
    /// How many columns the current cell spans.
    width: u32,
    /// For each column, the first row in which that column is free again. A cell in row 3 with `rowspan=2` makes it 5.
    /// HTML writes no `<td>` for the covered place in row 4, so the cells of that row must skip the column.
    covered_until: Vec<u32>,
    /// The text since the last cell ended.
    text: String,
    is_in_cell: bool,
    /// Whether the style of the latest `<tr>` strikes its text through, which holds for each of its cells.
    is_row_struck: bool,
    /// Whether the page has had any `<td>` or `<th>`. Text outside a table does not count.
    has_cells: bool,
}

impl Page {
    /// Acts on a tag, given in lower case and without its angle brackets. The content of a comment, a script or a style
    /// sheet is consumed from `input` here, so that it does not become text.
    fn read_tag(
        &mut self,
        tag: &str,
        input: &mut impl BufRead,
        sink: &mut Sink<'_>,
    ) -> Result<(), Stop> {
        let name = tag.split(char::is_whitespace).next().unwrap_or_default();
        let name = name.trim_end_matches('/');
        match name {
            "tr" => {
                self.end_row(sink)?;
                self.is_row_struck = is_struck(tag);
                if is_hidden(tag) {
                    self.grid.appearance(self.row).is_hidden = true;
                }
            }
            // An HTML comment that contains `>` has been read only up to there, so skip the rest of it.
            _ if tag.starts_with("!--") && !tag.ends_with("--") => drop(read_to(input, "-->")?),
            // Excel's web pages keep the workbook's settings in an `<xml>` element.
            "script" | "style" | "xml" => drop(read_to(input, &format!("</{name}>"))?),
            // This is how LibreOffice writes a cell's comment.
            "comment" => {
                let comment = read_to(input, "</comment>")?.unwrap_or_default();
                let comments = &mut self.grid.appearance(self.row).comments;
                comments.push(decoded(&comment));
            }
            "td" | "th" => self.start_cell(tag, sink)?,
            "/td" | "/th" => self.end_cell(sink)?,
            // Inside a cell, a break only starts a new line of its text. Outside, each line of text is a row.
            "br" | "/p" | "/div" if self.is_in_cell => self.text.push('\n'),
            "/tr" | "table" | "/table" | "br" | "/p" | "/div" | "/caption" | "/title" | "/h1"
            | "/h2" | "/h3" => self.end_row(sink)?,
            _ => {}
        }
        // A cell counts as struck if its row, its own tag or any tag inside it strikes text. Each column is noted once.
        let strikes =
            ["s", "del", "strike"].contains(&name) || is_struck(tag) || self.is_row_struck;
        if strikes && self.is_in_cell {
            let struck = &mut self.grid.appearance(self.row).struck_columns;
            struck.extend(Some(self.column).filter(|column| struck.last() != Some(column)));
        }
        Ok(())
    }

    /// Starts a cell in the next column that no cell from above covers.
    fn start_cell(&mut self, tag: &str, sink: &mut Sink<'_>) -> Result<(), Stop> {
        self.end_cell(sink)?;
        // Skip the columns that a `rowspan` from an earlier row still covers.
        let ahead = self.covered_until.iter().skip(self.column as usize);
        self.column += ahead.take_while(|&&end| end > self.row).count() as u32;
        let height = span(tag, "rowspan");
        self.width = span(tag, "colspan");
        self.grid.merge_down((self.row, self.column), height - 1);
        // Reserve this cell's columns for as many rows as it spans.
        self.covered_until.resize(MAX_COLUMNS, 0);
        let ahead = self.covered_until.iter_mut().skip(self.column as usize);
        for end in ahead.take(self.width as usize) {
            *end = self.row.saturating_add(height);
        }
        self.is_in_cell = true;
        self.has_cells = true;
        Ok(())
    }

    /// Ends the current cell. Text outside any cell, such as a heading, becomes a cell too.
    fn end_cell(&mut self, sink: &mut Sink<'_>) -> Result<(), Stop> {
        let text = std::mem::take(&mut self.text).trim().to_owned();
        // An empty `<td>` still takes up its columns, whereas the white space between tags takes none.
        if std::mem::take(&mut self.is_in_cell) || !text.is_empty() {
            self.grid.push((self.row, self.column), text, sink)?;
            let width = std::mem::take(&mut self.width).max(1);
            self.column = self.column.saturating_add(width);
        }
        Ok(())
    }

    /// Ends the current row, unless it has no cell yet. So `</tr><tr>` advances by one row and not two, which keeps the
    /// row numbers in step with `rowspan`.
    fn end_row(&mut self, sink: &mut Sink<'_>) -> Result<(), Stop> {
        self.end_cell(sink)?;
        if std::mem::take(&mut self.column) > 0 {
            self.row = self.row.saturating_add(1);
        }
        Ok(())
    }
}

/// Whether a tag's own attributes hide it. Style sheets are not read.
fn is_hidden(tag: &str) -> bool {
    tag.replace(' ', "").contains("display:none")
        || tag.split([' ', '=']).any(|word| word == "hidden")
}

fn is_struck(tag: &str) -> bool {
    tag.contains("line-through")
}

/// The value of a tag's `rowspan` or `colspan`, which is at least 1.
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

/// Consumes the input up to and including the next `mark`, in upper or lower case, and returns the text before it. If
/// the mark never comes, the rest of the file is returned. Returns `None` if nothing is left to read.
fn read_to(input: &mut impl BufRead, mark: &str) -> io::Result<Option<String>> {
    let mut bytes = Vec::new();
    let last = mark.bytes().last().unwrap_or_default();
    let is_at_mark = |bytes: &[u8]| {
        bytes
            .len()
            .checked_sub(mark.len())
            .is_some_and(|start| bytes[start..].eq_ignore_ascii_case(mark.as_bytes()))
    };
    let mut limited = input.take(MAX_RECORD_BYTES as u64);
    // `read_until` can look for only one byte. So read to the mark's last byte, until the whole mark stands there.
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

/// Text as a browser shows it: entities are resolved, and a line break in the source is only a space.
fn decoded(text: &str) -> String {
    /// A longer text between `&` and `;` is not taken for the name of an entity.
    const MAX_ENTITY_BYTES: usize = 12;
    let text = text.replace(['\r', '\n', '\t'], " ");
    let mut pieces = text.split('&');
    let mut decoded = String::from(pieces.next().unwrap_or_default());
    // Each further piece followed an `&`. If it does not start with an entity, as in `R&D`, the `&` is put back. The
    // no-break space of `&nbsp;` becomes a plain space.
    for piece in pieces {
        let entity = piece
            .split_once(';')
            .filter(|(name, _)| name.len() <= MAX_ENTITY_BYTES);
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
