//! Holds a sheet's records back until the rest of the sheet has been read.
//!
//! What comes later in a sheet can change an earlier record: a footnote or a legend may close it, and the other values
//! in a column may make it doubtful or show the column to be private. So records wait in a queue, and get these changes
//! as they leave it for the sink. The queue's size is limited. If a marking comes too late for records that have
//! already left, the file is refused. An *item* here is what a file reader yields: a record, a broken record or a
//! notice.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::doubts::Doubts;
use super::translations::Translations;
use crate::finding::Position;
use crate::formats::{Item, Sink, Stop};
use crate::markings::Hues;
use crate::personal::is_personal_value;
use crate::say;
use crate::table::{Cell, Role, Row, Table, column};

/// The limit on the queue, which is about 50,000 rows. A longer list is a database export, with no footnotes.
const MAX_QUEUED_BYTES: usize = 24 << 20;

struct Queued {
    position: Position,
    item: Item,
    /// The colours of the item's row, for legends to be applied to.
    hues: Hues,
}

/// The queue of a table's items, with what has been learnt from all of its rows so far.
#[derive(Default)]
pub(super) struct Pending {
    items: VecDeque<Queued>,
    /// The legends and the shapes of the columns, which may withhold a row.
    pub doubts: Doubts,
    /// What the translations of a description share, in a file from the archival system AtoM.
    translations: Translations,
    /// The approximate size of `items`.
    bytes: usize,
    /// How many items at the front of the queue an earlier footnote has marked.
    marked: usize,
    /// Computed once, from the queued rows, when the first item leaves the queue.
    statistics: Option<ColumnStatistics>,
}

impl Pending {
    /// Queues an item that has no colours.
    pub fn push(
        &mut self,
        position: Position,
        item: Item,
        sink: &mut Sink<'_>,
    ) -> Result<(), Stop> {
        self.push_coloured(position, item, Hues::default(), sink)
    }

    /// Queues an item and learns from it. If the queue is then too large, its oldest items go to the sink.
    pub fn push_coloured(
        &mut self,
        position: Position,
        mut item: Item,
        hues: Hues,
        sink: &mut Sink<'_>,
    ) -> Result<(), Stop> {
        if let Some(row) = item.row_mut() {
            self.translations.learn(row);
            self.doubts.learn(row, hues);
        }
        self.bytes += item.size();
        self.items.push_back(Queued {
            position,
            item,
            hues,
        });
        self.flush(MAX_QUEUED_BYTES, sink)
    }

    /// Sends all items to the sink. Fails if a doubt showed itself too late for rows that had already left.
    pub fn finish(&mut self, sink: &mut Sink<'_>) -> Result<(), Stop> {
        self.flush(0, sink)?;
        self.doubts.finish(sink.options.rules.access())
    }

    /// Adds a footnote's marking to the records above it. Fails if records that no footnote has marked have already
    /// left the queue.
    pub fn mark(&mut self, marking: &Cell) -> Result<(), Stop> {
        // The statistics exist once an item has left the queue. If an item that an earlier footnote marked is still
        // queued, then that footnote reached all that have left.
        if self.statistics.is_some() && self.marked == 0 {
            return Err(Stop::Failed(say!(
                "长表末尾有“密级：机密”一类的标记；请把它移到所涉各行之前，或改用“密级”一列",
                "a marking such as 密级：机密 stands under a long table; move it above the rows that it closes, or into a 密级 column"
            )));
        }
        let unmarked = self.items.iter_mut().skip(self.marked);
        for row in unmarked.filter_map(|queued| queued.item.row_mut()) {
            row.cells.push(marking.clone());
        }
        // One marking is enough to withhold a record, so a later footnote skips these items.
        self.marked = self.items.len();
        Ok(())
    }

    /// Completes the oldest items and sends them to the sink, until at most `kept_bytes` remain.
    fn flush(&mut self, kept_bytes: usize, sink: &mut Sink<'_>) -> Result<(), Stop> {
        while self.bytes > kept_bytes {
            let items = &mut self.items;
            let statistics = self
                .statistics
                .get_or_insert_with(|| ColumnStatistics::of(items));
            let Some(mut queued) = items.pop_front() else {
                break;
            };
            // A footnote may have enlarged the item since it was counted. The count must reach 0 only with the last
            // item.
            self.bytes = match items.is_empty() {
                true => 0,
                false => self.bytes.saturating_sub(queued.item.size()).max(1),
            };
            self.marked = self.marked.saturating_sub(1);
            if let Some(row) = queued.item.row_mut() {
                statistics.apply(row);
                self.translations.complete(row);
            }
            self.doubts.apply(&mut queued.item, queued.hues, sink)?;
            sink.push(queued.position, queued.item)?;
        }
        Ok(())
    }
}

/// Facts about columns that no single row shows.
#[derive(Default)]
struct ColumnStatistics {
    /// The unknown columns in which at least half of the values are personal data. The whole column becomes private, so
    /// that a mistyped telephone number is not shown either.
    personal_headers: Vec<String>,
    /// Whether the reference code (档号) repeats while the item number (件号) counts on. The code is then that of the
    /// archival file, and not of each document in it.
    has_file_codes: bool,
}

impl ColumnStatistics {
    fn of(items: &mut VecDeque<Queued>) -> Self {
        let rows = items.iter_mut().filter_map(|queued| queued.item.row_mut());
        let rows: Vec<&Row> = rows.map(|row| &*row).collect();
        ColumnStatistics {
            personal_headers: personal_headers(&rows),
            has_file_codes: has_file_codes(&rows),
        }
    }

    /// Changes the columns of a row's cells to match these facts.
    fn apply(&self, row: &mut Row) {
        let has_file_code = self.has_file_codes
            && row.has(column::ITEM_NUMBER)
            && row.value(Role::FileCode).is_none();
        for cell in &mut row.cells {
            if may_be_personal(cell) && self.personal_headers.contains(&cell.header) {
                cell.column = Table::private_column();
            } else if has_file_code && cell.role() == Role::ReferenceCode {
                cell.column = Table::ArchiveList.named(column::FILE_REFERENCE_CODE);
            }
        }
    }
}

fn may_be_personal(cell: &Cell) -> bool {
    cell.is_unsure() && cell.role() != Role::Title
}

/// The headers of the unknown columns in which at least half of the values are personal data.
fn personal_headers(rows: &[&Row]) -> Vec<String> {
    // For each header, the number of personal values less the number of other values.
    let mut balances = FxHashMap::<&str, isize>::default();
    let cells = rows.iter().flat_map(|row| row.filled());
    for cell in cells.filter(|cell| may_be_personal(cell)) {
        let is_personal = is_personal_value(&cell.header, &cell.value);
        *balances.entry(&cell.header).or_default() += if is_personal { 1 } else { -1 };
    }
    let personal = balances.into_iter().filter(|&(_, balance)| balance >= 0);
    personal.map(|(header, _)| header.into()).collect()
}

/// Whether neighbouring rows often share a reference code and differ in their item number.
fn has_file_codes(rows: &[&Row]) -> bool {
    let codes_and_numbers: Vec<(&str, &str)> = rows
        .iter()
        .filter(|row| row.value(Role::FileCode).is_none())
        .filter_map(|row| {
            Some((
                row.value(Role::ReferenceCode)?,
                row.named(column::ITEM_NUMBER)?,
            ))
        })
        .collect();
    let neighbours = codes_and_numbers
        .iter()
        .zip(codes_and_numbers.iter().skip(1));
    let repeats = neighbours.filter(|((code, number), (next_code, next_number))| {
        code == next_code && number != next_number
    });
    // One repeated code in a long list is only a slip, so a quarter of the rows must repeat theirs.
    repeats.count() * 4 >= codes_and_numbers.len().max(1)
}
