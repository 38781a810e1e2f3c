//! Finding the table in a sheet as people keep it: under a title, with headers repeated, stacked or on two rows, and
//! with totals and notes at its foot.

use super::appearance::{Appearance, Appearances};
use super::code_list::{CodeList, code_list_notice};
use super::form::FormLine;
use super::header::{Header, filled, find_header};
use super::headings::Headings;
use super::layout::Layout;
use super::notes_sheet::Notes;
use super::pending::Pending;
use super::remark::{is_remark, points_at_rows};
use super::{WIDEST, no_title_column};

use crate::finding::Position;
use crate::formats::{Item, Sink, Stop};
use crate::markings::{Legend, closing_name, note_verdict};
use crate::message::excerpt;
use crate::say;
use crate::table::{Cell, Role, Table, column};
use crate::text::is_invisible;
use crate::verdict::Verdict;

/// How many filled rows are searched for the header.
pub(super) const TOP_ROWS: usize = 60;

/// How rows of Lantai's own reports start.
const REPORT_ROWS: [[&str; 2]; 4] = [
    ["必备项", "完整性"],
    ["Mandatory fields", "Completeness"],
    ["文件", "记录或行"],
    ["File", "Record or row"],
];

const DITTO_MARKS: [&str; 14] = [
    "同上", "同前", "仝上", "同右", "〃", "″", "＂", "\"", "”", "“", "''", "々", "ditto", "do.",
];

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
    headings: Headings,
    pending: Pending,
    /// The last record's values, for ditto marks.
    above: Vec<String>,
    is_first_row: bool,
    /// Whether the workbook counts its days from 1904.
    pub has_late_epoch: bool,
    /// A row's is taken out when the row is read.
    pub appearances: Appearances,
}

impl Sheet {
    pub fn named(name: &str, sink: &Sink<'_>) -> Self {
        let mut sheet = Sheet::default();
        sheet.headings.name = closing_name(name, sink.options.rules.access());
        sheet
    }

    pub fn add_notes(&mut self, notes: &Notes) -> Result<(), Stop> {
        self.pending.doubts.add_notes(notes)
    }

    /// A printed header or footer stands on every page, so it closes the whole sheet as its name would.
    pub fn add_page_margin(&mut self, line: &str, sink: &Sink<'_>) {
        if self.headings.name.is_none() {
            self.headings.name = closing_name(line, sink.options.rules.access());
        }
    }

    /// Reports a row that cannot be read, in its place among the others.
    pub fn reject(&mut self, number: u64, item: Item, sink: &mut Sink<'_>) -> Result<(), Stop> {
        self.pending.push(Position::Row(number), item, sink)
    }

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
                "超过每行 {WIDEST} 列的上限",
                "it has more cells than the limit of {WIDEST}"
            );
            return if self.layout.is_some() {
                self.reject(number, Item::broken(cause), sink)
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
        if let Some(marking) = self.headings.unused_marking() {
            self.pending.mark(marking)?;
        }
        self.pending.finish(sink)
    }

    /// Reads the rows that were held back while the header was sought.
    pub fn read_top(&mut self, sink: &mut Sink<'_>) -> Result<(), Stop> {
        if self.layout.is_some() {
            return Ok(());
        }
        let top = std::mem::take(&mut self.top);
        let rows: Vec<&[String]> = top.iter().map(|(_, cells, _)| &cells[..]).collect();
        if rows.iter().any(|row| {
            REPORT_ROWS
                .iter()
                .any(|start| row.get(..2).is_some_and(|cells| cells == start))
        }) {
            return Err(Stop::Report);
        }
        let Some(Header {
            first_row: first,
            end_row: after,
            mut layout,
        }) = find_header(&rows, sink)
        else {
            let list = CodeList::find(&rows, self.headings.name.is_some(), sink);
            let list = list.ok_or_else(|| no_header(&rows, sink))?;
            return self.read_code_list(list, top, sink);
        };
        if let count @ 3.. = rows[..first]
            .iter()
            .filter(|row| filled(row).count() > 2)
            .count()
        {
            sink.notice(say!(
                "表头之上的 {count} 行未读取",
                "{count} rows above the header are not read"
            ))?;
        }
        for row in &rows[..first] {
            self.read_heading(row, sink)?;
        }
        let comments = top[..after]
            .iter()
            .flat_map(|(number, ..)| self.take_appearance(*number).comments);
        let comments: Vec<String> = comments.collect();
        self.read_legends(
            rows[first..after]
                .iter()
                .copied()
                .flatten()
                .chain(&comments),
        )?;
        // A comment on a header mostly says how to fill its column, unless it points at the rows.
        for comment in comments.iter().filter(|comment| points_at_rows(comment)) {
            self.read_heading(std::slice::from_ref(comment), sink)?;
        }
        if layout.table == Table::General
            && self.headings.has_form()
            && sink.options.profile.is_none()
        {
            layout = Layout::new(Table::ArchiveList, &layout.headers, &sink.options.rules);
        }
        let records: Vec<&[String]> = rows[after..]
            .iter()
            .copied()
            .filter(|row| filled(row).count() > 1 && **row != layout.headers)
            .collect();
        layout.hear_values(
            &records,
            &sink.options.rules,
            sink.options.profile.is_some(),
        );
        self.start_table(layout, sink)?;
        top.into_iter()
            .skip(after)
            .try_for_each(|(number, cells, how)| self.read_row(number, cells, how, sink))
    }

    fn read_code_list(
        &mut self,
        list: CodeList,
        top: Vec<(u64, Vec<String>, Cells)>,
        sink: &mut Sink<'_>,
    ) -> Result<(), Stop> {
        sink.notice(code_list_notice())?;
        for heading in &list.headings {
            self.read_heading(heading, sink)?;
        }
        self.start_table(list.layout, sink)?;
        let mut records = top.into_iter().skip(list.first_record);
        records.try_for_each(|(number, cells, how)| self.read_row(number, cells, how, sink))
    }

    /// `number` counts from 1.
    fn take_appearance(&mut self, number: u64) -> Appearance {
        let row = u32::try_from(number.wrapping_sub(1)).ok();
        let appearance = row.and_then(|row| self.appearances.remove(&row));
        appearance.unwrap_or_default()
    }

    fn read_legends<'a>(&mut self, texts: impl Iterator<Item = &'a String>) -> Result<(), Stop> {
        let mut legends = texts.filter_map(|text| Legend::read(text));
        legends.try_for_each(|legend| self.pending.doubts.add_legend(legend))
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
        let appearance = self.take_appearance(number);
        let Some(layout) = &mut self.layout else {
            return Ok(());
        };
        if cells.len() > 1 && cells == layout.headers {
            return Ok(());
        }
        let has_label = filled(&cells)
            .next()
            .is_some_and(|first| first.contains([':', '：']));
        if has_label && FormLine::read(&cells, rules).starts_with_label {
            return self.read_heading(&cells, sink);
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
            let cause = say!(
                "该行有 {used} 格，而表头只有 {width} 列；含分隔符的单元格须加双引号",
                "it has {used} cells under {width} headers; a cell that holds the delimiter must be in double quotes"
            );
            return self.reject(number, Item::broken(cause), sink);
        }
        layout.widen(used);
        let given = cells.len();
        let mut row = layout.row(cells);
        // A form numbers its rows before they are filled. But a note under the table starts in that column too.
        let is_row_number = |cell: &Cell| {
            cell.is(column::ROW_NUMBER)
                && note_verdict(&cell.value) == Verdict::Unmarked
                && !Legend::names_a_colour(&cell.value)
        };
        if row.filled().all(is_row_number) {
            return Ok(());
        }
        let is_legend = row.filled().count() == 1
            && row.filled().any(|cell| Legend::read(&cell.value).is_some());
        if is_legend || is_remark(&row) {
            let cells: Vec<String> = row.filled().map(|cell| cell.value.clone()).collect();
            self.read_heading(&cells, sink)?;
            let text = excerpt(&cells.join(" "));
            let notice = say!(
                "视为标题或说明，已跳过：{text}",
                "skipped as a heading or note: {text}"
            );
            return self.pending.push(position, Item::Notice(notice), sink);
        }
        if how == Cells::Unended
            && row
                .cells
                .iter()
                .skip(given)
                .any(|cell| cell.role().governs_access())
        {
            let cause = say!(
                "文件在该行的密级或开放标识之前中断",
                "the file ends before this row's access marking"
            );
            return self.reject(number, Item::broken(cause), sink);
        }

        if self.has_late_epoch {
            row.cells.iter_mut().for_each(move_to_usual_epoch);
        }
        for (cell, above) in row.cells.iter_mut().zip(&self.above) {
            if DITTO_MARKS.contains(&cell.value.as_str()) {
                cell.value.clone_from(above);
            }
        }
        self.above = row.cells.iter().map(|cell| cell.value.clone()).collect();
        // A legend is sometimes written beside the table, in a column that has no header.
        let beside = row.filled().filter(|cell| cell.header.starts_with('#'));
        self.read_legends(beside.map(|cell| &cell.value))?;
        self.pending
            .doubts
            .read_appearance(&mut row, &appearance, sink)?;
        self.headings.apply(&mut row, &sink.options.rules);
        self.pending
            .push_coloured(position, Item::row(row), appearance.hues, sink)
    }

    fn read_heading(&mut self, cells: &[String], sink: &Sink<'_>) -> Result<(), Stop> {
        let text = filled(cells)
            .map(String::as_str)
            .collect::<Vec<_>>()
            .join(" ");
        if let Some(legend) = Legend::read(&text) {
            self.pending.doubts.add_legend(legend)?;
            return self.read_heading_beside_legend(&text, sink);
        }
        self.read_marking(cells, sink)
    }

    /// A legend speaks only of some rows, but a title on the same line may close them all: 涉密目录（标红的为绝密）.
    fn read_heading_beside_legend(&mut self, text: &str, sink: &Sink<'_>) -> Result<(), Stop> {
        let pieces = text.split(['(', '（', '，', ',', '；', ';', '。', ' ']);
        let before = pieces.take_while(|piece| !Legend::names_a_colour(piece));
        let before: Vec<String> = before.map(String::from).collect();
        self.read_marking(&before, sink)
    }

    fn read_marking(&mut self, cells: &[String], sink: &Sink<'_>) -> Result<(), Stop> {
        match self.headings.read(cells, &sink.options.rules) {
            Some(footnote) => self.pending.mark(&footnote),
            None => Ok(()),
        }
    }
}

/// Why no header was found among a sheet's first rows.
fn no_header(rows: &[&[String]], sink: &Sink<'_>) -> Stop {
    let rules = &sink.options.rules;
    if let Some(headers) = rows.iter().find(|row| Layout::marks_records(row, rules)) {
        return Stop::Failed(no_title_column(headers));
    }
    if let Some(headers) = rows
        .iter()
        .find(|row| Layout::lacks_only_a_title(row, rules))
    {
        return Stop::Unread(no_title_column(headers));
    }
    // The header is the first row that is about as wide as the table.
    let widest = rows
        .iter()
        .map(|row| filled(row).count())
        .max()
        .unwrap_or(0);
    let headers = rows.iter().find(|row| filled(row).count() * 3 > widest * 2);
    let cause = no_title_column(headers.unwrap_or(&&[][..]));
    Stop::NoCatalogue(match rows.len() {
        TOP_ROWS if widest <= 2 => say!(
            "{cause}。表头须在前 {TOP_ROWS} 个非空行之内，这是上限",
            "{cause}. The header must be among the first {TOP_ROWS} filled rows, which is the limit",
            cause
        ),
        _ => cause,
    })
}

/// A date that was left as a bare serial number is later read as a count from 1900.
fn move_to_usual_epoch(cell: &mut Cell) {
    const DAYS_BETWEEN_EPOCHS: u32 = 1462;
    let is_date = matches!(
        cell.role(),
        Role::Date | Role::EndDate | Role::SecondDate | Role::OtherDate | Role::Stamp
    );
    if let (true, 5, Ok(days)) = (is_date, cell.value.len(), cell.value.parse::<u32>()) {
        cell.value = (days + DAYS_BETWEEN_EPOCHS).to_string();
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
