//! CSV and TSV. The `csv` crate lets a stray quote swallow the rows after it, and titles are full of quotes; here a
//! quote encloses a cell only if it is properly closed.

use std::collections::VecDeque;
use std::io::{self, BufRead};

use super::layout::Layout;
use super::sheet::{Cells, Sheet};

use crate::formats::lines::{Line, next_line};
use crate::formats::{Item, LARGEST_RECORD, ReadOptions, Sink, Stop};
use crate::markings::is_marking;

const DELIMITERS: [char; 5] = [',', '\t', ';', '|', '，'];

pub(in crate::formats) fn read(
    input: &mut impl BufRead,
    head: &str,
    sink: &mut Sink<'_>,
) -> Result<(), Stop> {
    let mut rows = Rows::new(input, delimiter(head, sink.options));
    let mut sheet = Sheet::default();
    let mut number = 0;
    while let Some((cells, last_line)) = rows.next()? {
        number += 1;
        match last_line {
            Line {
                is_too_long: true, ..
            } => {
                sheet.read_top(sink)?;
                sheet.reject(number, Item::too_large(), sink)?;
            }
            Line { is_ended, .. } => sheet.push(
                number,
                cells,
                if is_ended {
                    Cells::Delimited
                } else {
                    Cells::Unended
                },
                sink,
            )?,
        }
    }
    sheet.finish(sink)
}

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

/// The delimiter under which some row makes the best header.
fn delimiter(head: &str, options: &ReadOptions) -> char {
    let merit = |&delimiter: &char| {
        let mut text = head.as_bytes();
        let mut rows = Rows::new(&mut text, delimiter);
        let top = std::iter::from_fn(|| rows.next().ok().flatten())
            .take(60)
            .map(|(cells, _)| cells);
        let merits = top.map(|cells| {
            (
                Layout::detect(&cells, &options.rules, options.profile),
                cells.len(),
            )
        });
        merits
            .map(|(layout, width)| (layout.map_or(0, |layout| layout.known()), width))
            .max()
    };
    match DELIMITERS
        .into_iter()
        .rev()
        .map(|delimiter| (merit(&delimiter), delimiter))
        .max_by_key(|&(merit, _)| merit)
    {
        // A list of titles alone has no delimiter, and its commas are text.
        Some((Some((1, 1)), _)) | None => '\n',
        Some((_, delimiter)) => delimiter,
    }
}

struct Rows<'a, R> {
    input: &'a mut R,
    delimiter: char,
    /// Lines read in search of a closing quote.
    ahead: VecDeque<Line>,
    widest: usize,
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
            let opened = rest.trim_start_matches(' ').strip_prefix('"');
            match opened
                .map(|inside| self.quoted(inside))
                .transpose()?
                .flatten()
            {
                Some((cell, further_lines, left)) => {
                    cells.push(cell);
                    line = self
                        .ahead
                        .drain(..further_lines)
                        .next_back()
                        .unwrap_or(line);
                    at = line.text.len() - left;
                }
                None => {
                    let cell = rest.split(self.delimiter).next().unwrap_or(rest);
                    cells.push(cell.into());
                    at += cell.len();
                }
            }
            // Far past the limit on columns, only the fact that there is more matters.
            if at == line.text.len() || cells.len() > 16 * super::WIDEST {
                self.widest = self.widest.max(cells.len());
                return Ok(Some((cells, line)));
            }
            at += self.delimiter.len_utf8();
        }
    }

    /// The cell that starts with `inside`, how many more lines it takes, and how many bytes of the last are left.
    /// None if the opening quote is only text.
    fn quoted(&mut self, inside: &str) -> io::Result<Option<(String, usize, usize)>> {
        let mut cell = String::new();
        let mut further_lines = 0;
        let delimiter = self.delimiter;
        let widest = self.widest;
        let mut rest = inside;
        loop {
            let Some((text, after)) = rest.split_once('"') else {
                cell.extend([rest, "\n"]);
                let Some(line) = self
                    .peek(further_lines)?
                    .filter(|_| cell.len() < LARGEST_RECORD)
                else {
                    return Ok(None);
                };
                rest = &line.text;
                further_lines += 1;
                continue;
            };
            cell.push_str(text);
            if let Some(after) = after.strip_prefix('"') {
                cell.push('"');
                rest = after;
                continue;
            }
            let after = after.trim_start_matches(' ');
            // Two stray quotes in one column enclose exactly the delimiters of the rows between them. In
            // different columns they cannot be told from one cell, unless a marking is among what they enclose.
            let count = cell.matches(delimiter).count();
            let holds_rows =
                (further_lines > 1 && widest > 3 && count == further_lines * (widest - 1))
                    || (further_lines > 0
                        && count + 1 >= widest
                        && cell.split([delimiter, '\n']).any(is_marking));
            let is_closed = (after.is_empty() || after.starts_with(delimiter)) && !holds_rows;
            return Ok(is_closed.then_some((cell, further_lines, after.len())));
        }
    }
}
