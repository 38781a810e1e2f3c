//! A sheet's records, held back until what stands under them has been read.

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

/// Some 50,000 rows. A longer list comes from a database, and has no footnotes.
const MOST_BYTES: usize = 24 << 20;

#[derive(Default)]
pub(super) struct Pending {
    items: VecDeque<(Position, Item, Hues)>,
    pub doubts: Doubts,
    translations: Translations,
    bytes: usize,
    /// How many of the items an earlier footnote has closed.
    marked: usize,
    /// What the rows have shown of their columns, once the first have been handed on.
    statistics: Option<ColumnStatistics>,
}

impl Pending {
    /// For rows whose columns are to keep the meanings that their headers and first values gave them.
    pub fn with_columns_fixed() -> Self {
        Pending {
            statistics: Some(ColumnStatistics::default()),
            ..Pending::default()
        }
    }

    pub fn push(
        &mut self,
        position: Position,
        item: Item,
        sink: &mut Sink<'_>,
    ) -> Result<(), Stop> {
        self.push_coloured(position, item, Hues::default(), sink)
    }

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
        self.items.push_back((position, item, hues));
        self.hand_on(MOST_BYTES, sink)
    }

    pub fn finish(&mut self, sink: &mut Sink<'_>) -> Result<(), Stop> {
        self.hand_on(0, sink)?;
        self.doubts.finish(sink.options.rules.access())
    }

    /// Gives a footnote's marking to the records above it.
    pub fn mark(&mut self, marking: &Cell) -> Result<(), Stop> {
        if self.statistics.is_some() && self.marked == 0 {
            return Err(Stop::Failed(say!(
                "长表末尾有“密级：机密”一类的标记；请把它移到所涉各行之前，或改用“密级”一列",
                "a marking such as 密级：机密 stands under a long table; move it above the rows that it closes, or into a 密级 column"
            )));
        }
        for row in self
            .items
            .iter_mut()
            .skip(self.marked)
            .filter_map(|(_, item, _)| item.row_mut())
        {
            row.cells.push(marking.clone());
        }
        // One marking is enough to close them.
        self.marked = self.items.len();
        Ok(())
    }

    fn hand_on(&mut self, kept_bytes: usize, sink: &mut Sink<'_>) -> Result<(), Stop> {
        while self.bytes > kept_bytes {
            let items = &mut self.items;
            let statistics = self
                .statistics
                .get_or_insert_with(|| ColumnStatistics::from(items));
            let Some((position, mut item, hues)) = items.pop_front() else {
                break;
            };
            self.bytes = match items.is_empty() {
                true => 0,
                false => self.bytes.saturating_sub(item.size()).max(1),
            };
            self.marked = self.marked.saturating_sub(1);
            if let Some(row) = item.row_mut() {
                statistics.apply(row);
                self.translations.complete(row);
            }
            self.doubts.apply(&mut item, hues, sink)?;
            sink.push(position, item)?;
        }
        Ok(())
    }
}

/// What only a whole column shows.
#[derive(Default)]
struct ColumnStatistics {
    /// The unknown columns in which most values are personal. The rest are too, however they are mistyped.
    personal_headers: Vec<String>,
    /// Whether 档号 stays the same while 件号 counts on, so that it is the code of the items' file.
    has_file_codes: bool,
}

impl ColumnStatistics {
    fn from(items: &mut VecDeque<(Position, Item, Hues)>) -> Self {
        let rows: Vec<&Row> = items
            .iter_mut()
            .filter_map(|(_, item, _)| Some(&*item.row_mut()?))
            .collect();
        let mut balances = FxHashMap::<&str, isize>::default();
        for cell in rows
            .iter()
            .flat_map(|row| row.filled())
            .filter(|cell| cell.column.is_none())
        {
            let is_personal = is_personal_value(&cell.header, &cell.value);
            *balances.entry(&cell.header).or_default() += if is_personal { 1 } else { -1 };
        }
        let personal = balances.into_iter().filter(|&(_, balance)| balance >= 0);

        let numbered: Vec<(&str, &str)> = rows
            .iter()
            .filter(|row| row.value(Role::FileCode).is_none())
            .filter_map(|row| {
                row.value(Role::ReferenceCode)
                    .zip(row.named(column::ITEM_NUMBER))
            })
            .collect();
        let repeats = numbered
            .windows(2)
            .filter(|pair| pair[0].0 == pair[1].0 && pair[0].1 != pair[1].1);
        ColumnStatistics {
            personal_headers: personal.map(|(header, _)| header.into()).collect(),
            // One repeated code in a long list is a slip.
            has_file_codes: repeats.count() * 4 >= numbered.len().max(1),
        }
    }

    fn apply(&self, row: &mut Row) {
        let has_file_code = self.has_file_codes
            && row.has(column::ITEM_NUMBER)
            && row.value(Role::FileCode).is_none();
        for cell in &mut row.cells {
            if cell.column.is_none() && self.personal_headers.contains(&cell.header) {
                cell.column = Table::private_column();
            } else if has_file_code && cell.role() == Role::ReferenceCode {
                cell.column = Table::ArchiveList.named(column::FILE_REFERENCE_CODE);
            }
        }
    }
}
