//! Finds the table in a sheet, and turns its rows into records. A sheet is laid out for people: the table may stand
//! under a title, repeat its header, have a header of two rows, be followed by another table, or end in totals and
//! notes.
//!
//! A format pushes rows into a [`Sheet`], which collects the first rows until it can search them for the header. From
//! then on, each row is read as a header, a heading, a remark or a record. A record gets the markings of the headings
//! over it and of its own appearance, and then waits in [`Pending`], because a footnote may yet close it.

use super::appearance::{Appearance, Appearances};
use super::code_list::{CodeList, code_list_notice};
use super::form::FormLine;
use super::header::{
    Header, MAX_TOP_ROWS, filled, find_header, find_header_without_title, line_text,
    positional_header,
};
use super::headings::Headings;
use super::layout::{Layout, SAMPLE_ROWS};
use super::notes_sheet::Notes;
use super::pending::Pending;
use super::remark::{is_remark, points_at_rows};
use super::{MAX_COLUMNS, no_title_column};

use crate::finding::Position;
use crate::formats::{Item, MAX_RECORD_BYTES, Sink, Stop};
use crate::markings::{Legend, closing_name, note_verdict};
use crate::message::excerpt;
use crate::rules::Rules;
use crate::say;
use crate::table::{Cell, Role, Row, Table, column};
use crate::text::is_invisible;
use crate::verdict::Verdict;

/// The first two cells, apart from a number, of rows by which a report of `lantai check` is recognised. Such a report
/// quotes closed records, so it is never read as a catalogue.
const REPORT_ROWS: [[&str; 2]; 4] = [
    ["必备项", "完整性"],
    ["Mandatory fields", "Completeness"],
    ["文件", "记录或行"],
    ["File", "Record or row"],
];

/// Cell values that mean "the same as in the row above". The first four say so in Chinese words.
const DITTO_MARKS: [&str; 14] = [
    "同上", "同前", "仝上", "同右", "〃", "″", "＂", "\"", "”", "“", "''", "々", "ditto", "do.",
];

/// How the cells of a row were told apart, which decides how far their positions can be trusted.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Separation {
    /// The format gives each cell's column, so each cell is certainly under its header.
    Exact,
    /// By a delimiter. If the row has more cells than headers, some cells may have slipped under the wrong header.
    Delimited,
    /// By a delimiter, in a last line that has no line end. The file may have been cut off in this row.
    Unended,
}

/// A row as its format gives it, before the columns have meanings.
struct RawRow {
    /// The row's number in the file, counted from 1.
    number: u64,
    cells: Vec<String>,
    separation: Separation,
}

/// The state of reading one sheet, or one file of a format that has no sheets.
#[derive(Default)]
pub(super) struct Sheet {
    /// The first filled rows, which are collected until the header is searched for.
    top_rows: Vec<RawRow>,
    /// The size of the cells in `top_rows`.
    top_bytes: usize,
    /// The layout of the current table. None until a header has been found.
    layout: Option<Layout>,
    headings: Headings,
    pending: Pending,
    /// The values of the previous record, which ditto marks repeat.
    previous_values: Vec<String>,
    /// Whether the next row is the first under its header.
    is_first_row: bool,
    /// Whether the workbook counts its days from 1904 instead of 1900.
    pub has_1904_epoch: bool,
    /// The appearances of the rows that are still to be read.
    pub appearances: Appearances,
}

impl Sheet {
    /// Starts a sheet of a workbook. A name such as 控制档案 ("controlled records") closes all of the sheet's records.
    pub fn named(name: &str, sink: &Sink<'_>) -> Self {
        let mut sheet = Sheet::default();
        sheet.headings.name = closing_name(name, sink.options.rules.access());
        sheet
    }

    /// Applies the legends from the workbook's sheets of notes to this sheet.
    pub fn add_notes(&mut self, notes: &Notes) -> Result<(), Stop> {
        self.pending.doubts.add_notes(notes)
    }

    /// Reads a line of the printed header or footer. The line stands on every page, so a marking in it closes the whole
    /// sheet, as a marking in the sheet's name does.
    pub fn add_page_margin(&mut self, line: &str, sink: &Sink<'_>) {
        if self.headings.name.is_none() {
            self.headings.name = closing_name(line, sink.options.rules.access());
        }
    }

    /// Reports a row that cannot be read. The report queues behind the earlier rows, to keep the file's order.
    pub fn reject(&mut self, number: u64, item: Item, sink: &mut Sink<'_>) -> Result<(), Stop> {
        self.pending.push(Position::Row(number), item, sink)
    }

    /// Takes the next row, whose `number` counts from 1. Blank rows are ignored.
    pub fn push(
        &mut self,
        number: u64,
        mut cells: Vec<String>,
        separation: Separation,
        sink: &mut Sink<'_>,
    ) -> Result<(), Stop> {
        cells.iter_mut().for_each(trim);
        let width = filled_width(&cells);
        if width == 0 {
            return Ok(());
        }
        cells.truncate(MAX_COLUMNS);
        if width > MAX_COLUMNS {
            return self.reject_too_wide(number, &cells, sink);
        }
        let row = RawRow {
            number,
            cells,
            separation,
        };
        if self.layout.is_some() {
            return self.read_row(row, sink);
        }
        self.top_bytes += row.cells.iter().map(String::len).sum::<usize>();
        self.top_rows.push(row);
        // The rows below the header are a sample of the columns' values, which is cut short if they are very large.
        let wanted = match self.top_bytes > MAX_RECORD_BYTES {
            true => MAX_TOP_ROWS,
            false => SAMPLE_ROWS,
        };
        if self.top_rows.len() >= wanted {
            self.read_top_rows(sink)?;
        }
        Ok(())
    }

    /// Under a header, a row with too many cells is rejected alone. Before a header is found it ends the sheet: as a
    /// failure if the row is a header itself, and otherwise as a sheet that holds no catalogue.
    fn reject_too_wide(
        &mut self,
        number: u64,
        cells: &[String],
        sink: &mut Sink<'_>,
    ) -> Result<(), Stop> {
        let cause = say!(
            "超过每行 {MAX_COLUMNS} 列的上限",
            "it has more cells than the limit of {MAX_COLUMNS}"
        );
        if self.top_rows.len() >= MAX_TOP_ROWS {
            self.read_top_rows(sink)?;
        }
        if self.layout.is_some() {
            self.reject(number, Item::broken(cause), sink)
        } else if Layout::detect(cells, sink).is_some() {
            Err(Stop::Failed(cause))
        } else {
            Err(Stop::NoCatalogue(cause))
        }
    }

    pub fn is_empty(&self) -> bool {
        self.top_rows.is_empty() && self.layout.is_none()
    }

    /// Ends the sheet, and sends all of its remaining records to the sink.
    pub fn finish(&mut self, sink: &mut Sink<'_>) -> Result<(), Stop> {
        self.read_top_rows(sink)?;
        if let Some(marking) = self.headings.unused_marking() {
            self.pending.mark(marking)?;
        }
        self.pending.finish(sink)
    }

    /// Finds the header among the collected rows, and reads those rows. Does nothing if a header is known already. If
    /// there is no header with a title column, the rows may still be a list of codes, which closes records in other
    /// files.
    pub fn read_top_rows(&mut self, sink: &mut Sink<'_>) -> Result<(), Stop> {
        if self.layout.is_some() {
            return Ok(());
        }
        let top_rows = std::mem::take(&mut self.top_rows);
        let rows: Vec<&[String]> = top_rows.iter().map(|row| &row.cells[..]).collect();
        let is_of_report = |cells: &[String]| REPORT_ROWS.iter().any(|start| cells == start);
        if rows
            .iter()
            .flat_map(|row| row.windows(2).take(2))
            .any(is_of_report)
        {
            return Err(Stop::Report);
        }
        let header = find_header(&rows, sink)
            .or_else(|| positional_header(&rows, sink).filter(|_| sink.templates.go_by_position()));
        let (layout, first_record) = if let Some(header) = header {
            self.read_header(header, &top_rows, sink)?
        } else if let Some(list) = CodeList::find(&rows, self.headings.name.is_some(), sink) {
            sink.notice(code_list_notice())?;
            for heading in &list.headings {
                self.read_heading(heading, sink)?;
            }
            (list.layout, list.first_record)
        } else {
            let header =
                find_header_without_title(&rows, sink).or_else(|| positional_header(&rows, sink));
            self.read_header(
                header.ok_or_else(|| no_header(&rows, sink))?,
                &top_rows,
                sink,
            )?
        };
        self.start_table(layout, sink)?;
        let mut records = top_rows.into_iter().skip(first_record);
        records.try_for_each(|row| self.read_row(row, sink))
    }

    /// Reads a header and what stands above it. Returns the table's layout, and the index of its first record.
    fn read_header(
        &mut self,
        header: Header,
        top_rows: &[RawRow],
        sink: &mut Sink<'_>,
    ) -> Result<(Layout, usize), Stop> {
        let rows: Vec<&[String]> = top_rows.iter().map(|row| &row.cells[..]).collect();
        self.read_above_header(&rows[..header.first_row], sink)?;
        self.read_header_notes(&top_rows[..header.end_row], header.first_row, sink)?;
        let layout = self.layout_with_values(&header.layout, &rows[header.end_row..], sink);
        Ok((layout, header.end_row))
    }

    /// Reads the rows above the header as headings. If three or more of them fill at least three cells each, they may
    /// be records that go unread, so the operator is told.
    fn read_above_header(&mut self, rows: &[&[String]], sink: &mut Sink<'_>) -> Result<(), Stop> {
        let count = rows.iter().filter(|row| filled(row).count() > 2).count();
        if count >= 3 {
            sink.notice(say!(
                "表头之上的 {count} 行未读取",
                "{count} rows above the header are not read"
            ))?;
        }
        rows.iter().try_for_each(|row| self.read_heading(row, sink))
    }

    /// Looks for legends and markings in the header's own cells, and in the comments on and above the header. `rows`
    /// runs from the top of the sheet to the end of the header.
    fn read_header_notes(
        &mut self,
        rows: &[RawRow],
        first_header_row: usize,
        sink: &Sink<'_>,
    ) -> Result<(), Stop> {
        let appearances = rows.iter().map(|row| self.take_appearance(row.number));
        let comments: Vec<String> = appearances.flat_map(|row| row.comments).collect();
        let headers = rows[first_header_row..].iter().flat_map(|row| &row.cells);
        self.read_legends(headers.chain(&comments))?;
        // A comment on a header usually says how to fill in the column (填开放或不开放, "enter open or not open"). It
        // counts as a heading only if it points at the rows (本表档案均不开放, "no record in this table is open").
        for comment in comments.iter().filter(|comment| points_at_rows(comment)) {
            self.read_heading(std::slice::from_ref(comment), sink)?;
        }
        Ok(())
    }

    /// The layout that the header and the values below it give together. A form above the header means an archive list.
    fn layout_with_values(
        &self,
        by_header: &Layout,
        below: &[&[String]],
        sink: &Sink<'_>,
    ) -> Layout {
        let headers = &by_header.headers;
        let is_repeat = |row: &[String]| row == headers;
        let own_rows = below.iter().copied();
        let own_rows =
            own_rows.take_while(|row| is_repeat(row) || layout_of_next_table(row, sink).is_none());
        let is_record = |row: &&[String]| filled(row).count() > 1 && !is_repeat(row);
        let records: Vec<&[String]> = own_rows.filter(is_record).collect();
        let is_under_form = by_header.table == Table::General
            && self.headings.has_form()
            && sink.options.profile.is_none();
        Layout::of(
            headers,
            &records,
            is_under_form.then_some(Table::ArchiveList),
            sink,
        )
    }

    /// Removes and returns a row's appearance. `number` counts from 1, whereas the appearances count from 0.
    fn take_appearance(&mut self, number: u64) -> Appearance {
        let row = u32::try_from(number.wrapping_sub(1)).ok();
        let appearance = row.and_then(|row| self.appearances.remove(&row));
        appearance.unwrap_or_default()
    }

    /// Remembers each text that is a legend of colours, such as 标黄的为控制档案 ("those in yellow are controlled
    /// records").
    fn read_legends<'a>(&mut self, texts: impl Iterator<Item = &'a String>) -> Result<(), Stop> {
        let mut legends = texts.filter_map(|text| Legend::interpret(text));
        legends.try_for_each(|legend| self.pending.doubts.add_legend(legend))
    }

    /// Makes `layout` the current layout, unless it only repeats the current headers.
    fn start_table(&mut self, layout: Layout, sink: &mut Sink<'_>) -> Result<(), Stop> {
        let current_headers = self.layout.as_ref().map(|current| &current.headers);
        if current_headers != Some(&layout.headers) {
            for notice in layout.notices(sink) {
                sink.notice(notice)?;
            }
            self.layout = Some(layout);
            self.is_first_row = true;
        }
        Ok(())
    }

    /// Reads a row below the header. It may be the header again, a line of a form, the header of another table, a
    /// remark or a record.
    fn read_row(&mut self, raw: RawRow, sink: &mut Sink<'_>) -> Result<(), Stop> {
        let rules = &sink.options.rules;
        let RawRow { number, cells, .. } = raw;
        let appearance = self.take_appearance(number);
        let Some(layout) = &mut self.layout else {
            return Ok(());
        };
        if cells.len() > 1 && cells == layout.headers {
            return Ok(());
        }
        if is_form_line(&cells, rules) {
            return self.read_heading(&cells, sink);
        }
        if let Some(next) = layout_of_next_table(&cells, sink) {
            return self.start_table(next, sink);
        }
        // The tables of DD 2019-13, the standard for geological literature, can be told by the form of their first id.
        if std::mem::take(&mut self.is_first_row) && sink.options.profile.is_none() {
            layout.recognise_dd_table(&cells, rules);
        }
        let (used, width) = (filled_width(&cells), layout.headers.len());
        if raw.separation != Separation::Exact && used > width {
            let cause = say!(
                "该行有 {used} 格，而表头只有 {width} 列；含分隔符的单元格须加双引号",
                "it has {used} cells under {width} headers; a cell that holds the delimiter must be in double quotes"
            );
            return self.reject(number, Item::broken(cause), sink);
        }
        layout.widen(used);
        let cells_given = cells.len();
        let row = layout.row(cells);
        // A row that has nothing but its running number is an unused line of the table.
        if row.filled().all(is_row_number) {
            return Ok(());
        }
        if is_only_a_legend(&row) || is_remark(&row) {
            return self.read_remark(number, &row, sink);
        }
        // If the file was cut off before an access column, reading that cell as blank could publish a closed record.
        let mut missing = row.cells.iter().skip(cells_given);
        if raw.separation == Separation::Unended && missing.any(|cell| cell.role().governs_access())
        {
            let cause = say!(
                "文件在该行的密级或开放标识之前中断",
                "the file ends before this row's access marking"
            );
            return self.reject(number, Item::broken(cause), sink);
        }
        self.read_record(number, row, &appearance, sink)
    }

    /// Reads a row that is not a record as a heading, and tells the operator that the row was skipped.
    fn read_remark(&mut self, number: u64, row: &Row, sink: &mut Sink<'_>) -> Result<(), Stop> {
        let cells: Vec<String> = row.filled().map(|cell| cell.value.clone()).collect();
        self.read_heading(&cells, sink)?;
        let text = excerpt(&cells.join(" "));
        let notice = Item::Notice(say!(
            "视为标题或说明，已跳过：{text}",
            "skipped as a heading or note: {text}"
        ));
        self.pending.push(Position::Row(number), notice, sink)
    }

    /// Completes a record's values, adds the markings from its appearance and its headings, and queues it.
    fn read_record(
        &mut self,
        number: u64,
        mut row: Row,
        appearance: &Appearance,
        sink: &mut Sink<'_>,
    ) -> Result<(), Stop> {
        if self.has_1904_epoch {
            row.cells.iter_mut().for_each(move_to_1900_epoch);
        }
        for (cell, above) in row.cells.iter_mut().zip(&self.previous_values) {
            if DITTO_MARKS.contains(&cell.value.as_str()) {
                cell.value.clone_from(above);
            }
        }
        self.previous_values = row.cells.iter().map(|cell| cell.value.clone()).collect();
        // A legend is sometimes written beside the table, in a column that has no header and so is named like `#7`.
        let beside = row.filled().filter(|cell| cell.header.starts_with('#'));
        self.read_legends(beside.map(|cell| &cell.value))?;
        let pending = &mut self.pending;
        pending.doubts.read_appearance(&mut row, appearance, sink)?;
        self.headings.apply(&mut row, &sink.options.rules);
        if let Some(layout) = &self.layout {
            layout.habits.apply(&mut row);
        }
        pending.push_coloured(Position::Row(number), Item::row(row), appearance.hues, sink)
    }

    /// Reads a line that is not a record, for the legend, the marking or the fields of a form that it may hold.
    fn read_heading(&mut self, cells: &[String], sink: &Sink<'_>) -> Result<(), Stop> {
        let text = line_text(cells);
        let Some(legend) = Legend::interpret(&text) else {
            return self.read_marking(cells, sink);
        };
        self.pending.doubts.add_legend(legend)?;
        // A legend closes only the rows of its colours, but a title before it may close all rows, as in
        // 涉密目录（标红的为绝密）, "list of classified records (those in red are top secret)". So the text before the
        // first mention of a colour is read as a heading too.
        let pieces = text.split(['(', '（', '，', ',', '；', ';', '。', ' ']);
        let before = pieces.take_while(|piece| !Legend::names_a_colour(piece));
        let before: Vec<String> = before.map(String::from).collect();
        self.read_marking(&before, sink)
    }

    /// Gives a line to the headings. If the line is a footnote that withholds, the records above get its marking.
    fn read_marking(&mut self, cells: &[String], sink: &Sink<'_>) -> Result<(), Stop> {
        match self.headings.read(cells, &sink.options.rules) {
            Some(footnote) => self.pending.mark(&footnote),
            None => Ok(()),
        }
    }
}

/// The number of cells up to and including the last filled one.
fn filled_width(cells: &[String]) -> usize {
    let last_filled = cells.iter().rposition(|cell| !cell.is_empty());
    last_filled.map_or(0, |index| index + 1)
}

/// Whether a row among the records starts with a form's label and a colon, as `档号：A-2` ("reference code: A-2") does.
fn is_form_line(cells: &[String], rules: &Rules) -> bool {
    let first = filled(cells).next();
    first.is_some_and(|first| first.contains([':', '：']))
        && FormLine::read(cells, rules).starts_with_label
}

/// The layout of a further table, if this row among the records is its header. More than half of the row's cells must
/// name columns. Two of the first three filled cells must be headers before anything more is tried, because detecting a
/// layout for every record would be slow.
fn layout_of_next_table(cells: &[String], sink: &Sink<'_>) -> Option<Layout> {
    let rules = &sink.options.rules;
    let is_header = |cell: &&String| Layout::is_header(cell, rules);
    if filled(cells).take(3).filter(is_header).count() < 2 {
        return None;
    }
    let layout = Layout::detect(cells, sink)?;
    (layout.known_columns() * 2 > filled(cells).count()).then_some(layout)
}

/// Whether a cell is only a running number (序号), which a ready-made table has even in its unused rows. A footnote or
/// a legend often starts in the same column, and must not be skipped as a number.
fn is_row_number(cell: &Cell) -> bool {
    cell.is(column::ROW_NUMBER)
        && note_verdict(&cell.value) == Verdict::Unmarked
        && !Legend::names_a_colour(&cell.value)
}

fn is_only_a_legend(row: &Row) -> bool {
    row.filled().count() == 1
        && row
            .filled()
            .any(|cell| Legend::interpret(&cell.value).is_some())
}

/// The error for a sheet whose first rows hold no header. The more the rows look like a catalogue, the graver it is.
/// `Failed` ends the run, and is for a table that may close records. `Unread` counts the sheet as rejected.
/// `NoCatalogue` lets it be skipped.
fn no_header(rows: &[&[String]], sink: &Sink<'_>) -> Stop {
    let rules = &sink.options.rules;
    if let Some(cause) = sink.templates.lack_their_columns() {
        return Stop::Unread(cause);
    }
    if let Some(headers) = rows.iter().find(|row| Layout::marks_records(row, rules)) {
        return Stop::Failed(no_title_column(headers));
    }
    let lacks_only_a_title = |row: &&&[String]| Layout::lacks_only_a_title(row, rules);
    if let Some(headers) = rows.iter().find(lacks_only_a_title) {
        return Stop::Unread(no_title_column(headers));
    }
    // The message quotes the likeliest header: the first row that is about as wide as the table.
    let widths = rows.iter().map(|row| filled(row).count());
    let widest = widths.max().unwrap_or(0);
    let headers = rows.iter().find(|row| filled(row).count() * 3 > widest * 2);
    let cause = no_title_column(headers.unwrap_or(&&[][..]));
    Stop::NoCatalogue(match rows.len() {
        MAX_TOP_ROWS.. if widest <= 2 => say!(
            "{cause}。表头须在前 {MAX_TOP_ROWS} 个非空行之内，这是上限",
            "{cause}. The header must be among the first {MAX_TOP_ROWS} filled rows, which is the limit",
            cause
        ),
        _ => cause,
    })
}

/// Converts a date that is a bare serial number, such as `18841`, from days since 1904 to days since 1900. The parser
/// of dates does not know the workbook, and always counts from 1900.
fn move_to_1900_epoch(cell: &mut Cell) {
    const DAYS_BETWEEN_EPOCHS: u32 = 1462;
    let is_date = matches!(
        cell.role(),
        Role::Date | Role::EndDate | Role::SecondDate | Role::OtherDate | Role::RecordDate
    );
    // A serial number from 1927 onwards has five digits. A shorter number could be a year.
    if is_date
        && cell.value.len() == 5
        && let Ok(days) = cell.value.parse::<u32>()
    {
        cell.value = (days + DAYS_BETWEEN_EPOCHS).to_string();
    }
}

/// Trims a cell, and undoes two tricks by which an export makes a spreadsheet treat a value as text: `="001"` becomes
/// `001`, and `'=1` becomes `=1`.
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
