//! Finding the table in a sheet as people keep it: under a title, with headers repeated, stacked or on two rows, and
//! with totals and notes at its foot.

use super::header::{Header, filled, find_header};
use super::layout::Layout;
use super::remark::is_remark;
use super::{WIDEST, no_title_column};
use crate::access::closes;
use crate::finding::Position;
use crate::formats::{Item, Sink, Stop};
use crate::label::excerpt;
use crate::markings::marking_over_table;
use crate::say;
use crate::table::Cell;
use crate::text::is_invisible;

/// How many filled rows are searched for the header.
const TOP_ROWS: usize = 60;

/// How the cells of a row were told apart.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Cells {
    /// Each is certainly under its header.
    Placed,
    /// By a delimiter, so one too many means that the others may have slipped.
    Delimited,
    /// By a delimiter, in a last line that has no line end.
    Unended,
}

#[derive(Default)]
pub(super) struct Sheet {
    top: Vec<(u64, Vec<String>, Cells)>,
    layout: Option<Layout>,
    /// A marking over the table, such as 密级：秘密, which closes every row below it.
    marking: Option<Cell>,
    /// Whether such a marking has had rows above it and none yet below.
    is_marked_below: bool,
    /// The last record's values, for ditto marks.
    above: Vec<String>,
    is_first_row: bool,
}

impl Sheet {
    pub fn push(
        &mut self,
        number: u64,
        mut cells: Vec<String>,
        how: Cells,
        sink: &mut Sink<'_>,
    ) -> Result<(), Stop> {
        cells.iter_mut().for_each(trim);
        if filled(&cells).next().is_none() {
            return Ok(());
        }
        if filled(cells.get(WIDEST..).unwrap_or_default())
            .next()
            .is_some()
        {
            let cause = say!(
                "it has more cells than the limit of {WIDEST}",
                "超过每行 {WIDEST} 列的上限"
            );
            return if self.layout.is_some() {
                sink.push(Position::Row(number), Item::broken(cause))
            } else if Layout::detect(&cells[..WIDEST], &sink.options.rules, sink.options.profile)
                .is_some()
            {
                Err(Stop::Failed(cause))
            } else {
                Err(Stop::NoCatalogue(cause))
            };
        }
        cells.truncate(WIDEST);
        if self.layout.is_some() {
            return self.read_row(number, cells, how, sink);
        }
        self.top.push((number, cells, how));
        if self.top.len() == TOP_ROWS {
            self.read_top(sink)
        } else {
            Ok(())
        }
    }

    pub fn is_empty(&self) -> bool {
        self.top.is_empty() && self.layout.is_none()
    }

    pub fn finish(&mut self, sink: &mut Sink<'_>) -> Result<(), Stop> {
        self.read_top(sink)?;
        if self.is_marked_below {
            return Err(Stop::Failed(say!(
                "a marking such as 密级：机密 stands under the table; move it above the rows that it closes, or into a 密级 column",
                "表格末尾有“密级：机密”一类的标记；请把它移到所涉各行之前，或改用“密级”一列"
            )));
        }
        Ok(())
    }

    /// Reads the rows that were held back while the header was sought.
    pub fn read_top(&mut self, sink: &mut Sink<'_>) -> Result<(), Stop> {
        if self.layout.is_some() {
            return Ok(());
        }
        let top = std::mem::take(&mut self.top);
        let rows: Vec<&[String]> = top.iter().map(|(_, cells, _)| &cells[..]).collect();
        let Some(Header {
            first_row: first,
            end_row: after,
            layout,
        }) = find_header(&rows, sink)
        else {
            return Err(
                match rows
                    .iter()
                    .find(|row| Layout::marks_records(row, &sink.options.rules))
                {
                    Some(headers) => Stop::Failed(no_title_column(headers)),
                    None => {
                        let widest = rows.iter().rev().max_by_key(|row| filled(row).count());
                        Stop::NoCatalogue(no_title_column(widest.unwrap_or(&&[][..])))
                    }
                },
            );
        };
        if let count @ 3.. = rows[..first]
            .iter()
            .filter(|row| filled(row).count() > 2)
            .count()
        {
            sink.notice(say!(
                "{count} rows above the header are not read",
                "表头之上的 {count} 行未读取"
            ))?;
        }
        for row in &rows[..first] {
            self.note_marking(&row.join(" "), sink);
        }
        self.start_table(layout, sink)?;
        top.into_iter()
            .skip(after)
            .try_for_each(|(number, cells, how)| self.read_row(number, cells, how, sink))
    }

    fn start_table(&mut self, layout: Layout, sink: &mut Sink<'_>) -> Result<(), Stop> {
        if self
            .layout
            .as_ref()
            .is_none_or(|known| known.headers != layout.headers)
        {
            layout
                .notices()
                .into_iter()
                .try_for_each(|notice| sink.notice(notice))?;
            self.layout = Some(layout);
            self.is_first_row = true;
        }
        Ok(())
    }

    fn read_row(
        &mut self,
        number: u64,
        cells: Vec<String>,
        how: Cells,
        sink: &mut Sink<'_>,
    ) -> Result<(), Stop> {
        let rules = &sink.options.rules;
        let position = Position::Row(number);
        let Some(layout) = &mut self.layout else {
            return Ok(());
        };
        if cells.len() > 1 && cells == layout.headers {
            return Ok(());
        }
        if filled(&cells)
            .take(3)
            .filter(|cell| Layout::is_header(cell, rules))
            .count()
            >= 2
            && let Some(next) = Layout::detect(&cells, rules, sink.options.profile)
            && next.known() * 2 > filled(&cells).count()
        {
            return self.start_table(next, sink);
        }
        if std::mem::take(&mut self.is_first_row) && sink.options.profile.is_none() {
            layout.refine(&cells, rules);
        }
        let width = layout.headers.len();
        let used = cells
            .iter()
            .rposition(|cell| !cell.is_empty())
            .map_or(0, |at| at + 1);
        if how != Cells::Placed && used > width {
            return sink.push(position, Item::broken(say!(
                "it has {used} cells under {width} headers; a cell that holds the delimiter must be in double quotes",
                "该行有 {used} 格，而表头只有 {width} 列；含分隔符的单元格须加双引号"
            )));
        }
        layout.widen(used);
        let given = cells.len();
        let mut row = layout.row(cells);
        if row.filled().all(|cell| cell.name() == "序号") {
            return Ok(());
        }
        if is_remark(&row) {
            let cells: Vec<String> = row.filled().map(|cell| cell.value.clone()).collect();
            self.is_marked_below |= self.marking.is_none()
                & self.note_marking(&cells.join(" "), sink)
                && !self.above.is_empty();
            let text = excerpt(&cells.join(" "));
            return sink.push(
                position,
                Item::Notice(say!(
                    "skipped as a heading or note: {text}",
                    "视为标题或说明，已跳过：{text}"
                )),
            );
        }
        if how == Cells::Unended
            && row
                .cells
                .iter()
                .skip(given)
                .any(|cell| cell.role().governs_access())
        {
            let cause = say!(
                "the file ends before this row's access marking",
                "文件在该行的密级或开放标识之前中断"
            );
            return sink.push(position, Item::broken(cause));
        }
        for (cell, above) in row
            .cells
            .iter_mut()
            .zip(&self.above)
            .filter(|(cell, _)| ["同上", "〃", "仝上"].contains(&cell.value.as_str()))
        {
            cell.value.clone_from(above);
        }
        self.above = row.cells.iter().map(|cell| cell.value.clone()).collect();
        self.is_marked_below = false;
        row.cells.extend(self.marking.clone());
        sink.push(position, Item::row(row))
    }

    /// Whether the text is a marking that closes the rows to come.
    pub fn note_marking(&mut self, text: &str, sink: &Sink<'_>) -> bool {
        let marking =
            marking_over_table(text).filter(|cell| closes(cell, sink.options.rules.access()));
        marking.map(|cell| self.marking = Some(cell)).is_some()
    }
}

/// Trims a cell, and undoes the two ways in which exports keep a spreadsheet from reading text as something else.
fn trim(cell: &mut String) {
    let mut text = cell.trim_matches(|c: char| c.is_whitespace() || is_invisible(c));
    text = text
        .strip_prefix("=\"")
        .and_then(|rest| rest.strip_suffix('"'))
        .unwrap_or(text);
    text = text
        .strip_prefix('\'')
        .filter(|rest| rest.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']))
        .unwrap_or(text);
    if text.len() != cell.len() {
        *cell = text.into();
    }
}
