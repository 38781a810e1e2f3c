//! Reads CSV and TSV, and finds out which delimiter a file has.
//!
//! The `csv` crate lets a stray quote swallow the rows after it, and titles are full of quotes. So this module has its
//! own parser, [`Rows`], in which a quote opens a cell only if a closing quote follows at the end of a cell. Otherwise
//! the quote is plain text.

use std::collections::VecDeque;
use std::io::{self, BufRead};

use super::header::MAX_TOP_ROWS;
use super::layout::Layout;
use super::sheet::{Separation, Sheet};

use crate::formats::lines::{Line, next_line};
use crate::formats::{Item, MAX_RECORD_BYTES, Sink, Stop};
use crate::markings::is_marking;

/// The delimiters that are tried. The earlier wins a tie.
const DELIMITERS: [char; 5] = [',', '\t', ';', '|', '，'];

/// Reads a catalogue. `head` is the start of the same text, from which the delimiter is chosen.
pub(in crate::formats) fn read(
    input: &mut impl BufRead,
    head: &str,
    sink: &mut Sink<'_>,
) -> Result<(), Stop> {
    let mut rows = Rows::new(input, delimiter(head, sink));
    let mut sheet = Sheet::default();
    let mut number = 0;
    while let Some((cells, last_line)) = rows.next()? {
        number += 1;
        if last_line.is_too_long {
            // Read the rows that the sheet still holds first, so that the report keeps its place in the file's order.
            sheet.read_top_rows(sink)?;
            sheet.reject(number, Item::too_large(), sink)?;
        } else if last_line.is_ended {
            sheet.push(number, cells, Separation::Delimited, sink)?;
        } else {
            // The last line has no line end, so the file may have been cut off inside this row.
            sheet.push(number, cells, Separation::Unended, sink)?;
        }
    }
    sheet.finish(sink)
}

/// The trimmed cells of a small file that is not a catalogue, such as a list of place names. Its headers are not known,
/// so the delimiter is chosen from the characters in its first lines.
pub(in crate::formats) fn plain_rows(mut input: impl BufRead) -> io::Result<Vec<Vec<String>>> {
    let head = String::from_utf8_lossy(input.fill_buf()?).into_owned();
    let is_in_every_line = |mark: &char| {
        head.lines()
            .take(3)
            .filter(|line| !line.is_empty())
            .all(|line| line.contains(*mark))
    };
    let has_tabs = head.lines().next().is_some_and(|line| line.contains('\t'));
    let delimiter = if has_tabs {
        '\t'
    } else {
        [',', ';'].into_iter().find(is_in_every_line).unwrap_or(',')
    };
    let mut rows = Rows::new(&mut input, delimiter);
    let trimmed =
        |(cells, _): (Vec<String>, _)| cells.iter().map(|cell| cell.trim().into()).collect();
    std::iter::from_fn(|| rows.next().transpose())
        .map(|row| row.map(trimmed))
        .collect()
}

/// How good a header a row makes. Merits are compared field by field.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Merit {
    known_columns: usize,
    cells: usize,
}

/// The delimiter under which one of the first rows makes the best header.
fn delimiter(head: &str, sink: &Sink<'_>) -> char {
    let merit_of_row = |(cells, _): (Vec<String>, Line)| {
        let layout = Layout::detect(&cells, sink);
        Merit {
            known_columns: layout.map_or(0, |layout| layout.usable_columns(sink)),
            cells: cells.len(),
        }
    };
    let best_merit = |delimiter: char| {
        let mut text = head.as_bytes();
        let mut rows = Rows::new(&mut text, delimiter);
        let rows = std::iter::from_fn(|| rows.next().ok().flatten());
        rows.take(MAX_TOP_ROWS).map(merit_of_row).max()
    };
    let merits = DELIMITERS.map(|delimiter| (best_merit(delimiter), delimiter));
    // `max_by_key` takes the last of equals, so the reversal makes the earlier delimiter win a tie.
    match merits.into_iter().rev().max_by_key(|&(merit, _)| merit) {
        // A list that has only titles has no delimiter, and its commas are text. No line contains '\n', so as the
        // delimiter it splits nothing.
        Some((Some(merit), _)) if merit.known_columns == 1 && merit.cells == 1 => '\n',
        Some((_, delimiter)) => delimiter,
        None => '\n',
    }
}

/// Splits text into rows of cells.
struct Rows<'a, R> {
    input: &'a mut R,
    delimiter: char,
    /// Lines that were read in search of a closing quote, and are not yet part of a row.
    ahead: VecDeque<Line>,
    /// The most cells in any row so far.
    widest: usize,
}

/// A cell in quotes, which may run over several lines.
struct QuotedCell {
    text: String,
    /// How many lines it takes after the line on which it starts.
    further_lines: usize,
    /// How many bytes of its last line follow it.
    bytes_left: usize,
}

impl<'a, R: BufRead> Rows<'a, R> {
    fn new(input: &'a mut R, delimiter: char) -> Self {
        Rows {
            input,
            delimiter,
            ahead: VecDeque::new(),
            widest: 0,
        }
    }

    /// The line at `index` in `ahead`, which is read from the input if it is the next one.
    fn peek(&mut self, index: usize) -> io::Result<Option<&Line>> {
        if index == self.ahead.len() {
            self.ahead.extend(next_line(self.input)?);
        }
        Ok(self.ahead.get(index))
    }

    /// The next row's cells and its last line.
    fn next(&mut self) -> io::Result<Option<(Vec<String>, Line)>> {
        self.peek(0)?;
        let Some(mut line) = self.ahead.pop_front() else {
            return Ok(None);
        };
        let mut cells = Vec::new();
        let mut at = 0;
        loop {
            let rest = &line.text[at..];
            let quoted = match rest.trim_start_matches(' ').strip_prefix('"') {
                Some(inside) => self.quoted(inside)?,
                None => None,
            };
            if let Some(cell) = quoted {
                cells.push(cell.text);
                let last_line = self.ahead.drain(..cell.further_lines).next_back();
                line = last_line.unwrap_or(line);
                at = line.text.len() - cell.bytes_left;
            } else {
                let cell = rest.split(self.delimiter).next().unwrap_or(rest);
                cells.push(cell.into());
                at += cell.len();
            }
            // A row that is far over the limit on columns is cut short, since the rest would only take memory.
            if at == line.text.len() || cells.len() > 16 * super::MAX_COLUMNS {
                self.widest = self.widest.max(cells.len());
                return Ok(Some((cells, line)));
            }
            at += self.delimiter.len_utf8();
        }
    }

    /// Reads a quoted cell. `inside` is the rest of the line after the opening quote. None if that quote is only text.
    fn quoted(&mut self, inside: &str) -> io::Result<Option<QuotedCell>> {
        let mut cell = String::new();
        let mut further_lines = 0;
        let delimiter = self.delimiter;
        let mut rest = inside;
        loop {
            let Some((text, after)) = rest.split_once('"') else {
                cell.extend([rest, "\n"]);
                match self.peek(further_lines)? {
                    Some(line) if cell.len() < MAX_RECORD_BYTES => rest = &line.text,
                    _ => return Ok(None),
                }
                further_lines += 1;
                continue;
            };
            cell.push_str(text);
            // A doubled quote stands for one quote in the text.
            if let Some(after) = after.strip_prefix('"') {
                cell.push('"');
                rest = after;
                continue;
            }
            let after = after.trim_start_matches(' ');
            let ends_cell = after.is_empty() || after.starts_with(delimiter);
            let bytes_left = after.len();
            let is_closed = ends_cell && !self.encloses_rows(&cell, further_lines);
            return Ok(is_closed.then_some(QuotedCell {
                text: cell,
                further_lines,
                bytes_left,
            }));
        }
    }

    /// Whether the text between two quotes is really several rows, so that both quotes are stray.
    ///
    /// Two stray quotes in one column enclose exactly as many delimiters as the rows between them have. Stray quotes in
    /// different columns cannot be told from one long cell. But if they enclose a marking such as 机密 ("secret"), they
    /// are taken to be stray, so that the marking still closes its row.
    fn encloses_rows(&self, text: &str, further_lines: usize) -> bool {
        let width = self.widest;
        let delimiters = text.matches(self.delimiter).count();
        // A row of `width` cells has `width - 1` delimiters. Over one line break, or in a table of up to three columns,
        // a real cell could too easily have that many by chance.
        let has_whole_rows =
            further_lines > 1 && width > 3 && delimiters == further_lines * (width - 1);
        let may_hold_a_row = further_lines > 0 && delimiters + 1 >= width;
        has_whole_rows || (may_hold_a_row && text.split([self.delimiter, '\n']).any(is_marking))
    }
}
