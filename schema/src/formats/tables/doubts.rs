//! Withholds rows for reasons that are not written in the rows' own cells.
//!
//! A row that is hidden, struck through or commented on is judged as soon as it is read. A legend of colours, and the
//! shape of a column (such as a blank among cells that say 开放, "open"), need the whole table, so they are applied
//! when the row leaves the queue in `pending`.
//!
//! Comments and legends withhold rows in any table. Hidden rows, struck rows and the shape of columns withhold rows
//! only in an archive list. Other tables are seldom about secrets, so there the operator only gets a warning.

use std::collections::BTreeSet;

use super::appearance::Appearance;
use super::notes_sheet::Notes;
use crate::formats::{Item, Sink, Stop};
use crate::marking::Marking;
use crate::markings::{ColumnShapes, Hues, Legend, Palette, comment_cell, format_cell, judge};
use crate::message::{Label, Message, excerpt};
use crate::profile::Profile;
use crate::rules::AccessPolicy;
use crate::say;
use crate::table::{Cell, Row};

/// What has been learnt about one sheet's colours and columns.
#[derive(Default)]
pub(super) struct Doubts {
    /// The values that each column usually holds, against which an odd cell stands out.
    shapes: ColumnShapes,
    legends: Vec<Legend>,
    /// The colours that the rows have.
    palette: Palette,
    has_archival_rows: bool,
    /// Whether a row has left the queue, so that a legend which is read now would miss that row.
    has_released_rows: bool,
    /// The headers and the row formats that a warning has named already. Each is warned of once.
    warned_of: BTreeSet<String>,
}

fn is_archival(row: &Row) -> bool {
    row.table.profile() == Profile::ArchiveList
}

/// Adds a marking to a row if the marking withholds it. A marking that is harmless, or that the settings open, is left
/// out so that it is never shown.
fn add_if_it_withholds(cell: Cell, row: &mut Row, policy: &AccessPolicy) {
    if judge(&cell, policy).withholds() {
        row.cells.push(cell);
    }
}

fn row_format_warning(how: Label) -> Message {
    say!(
        "部分行有“{how}”格式，仍照常读取；如不宜公开，请删除这些行",
        "some rows are {how}, and are read as the others are; delete them if they are not for the public",
        how
    )
}

fn unclear_column_warning(marking: &Marking) -> Message {
    let header = excerpt(&marking.header);
    let line = marking.setting();
    say!(
        "“{header}”一列似乎表示是否开放；本表不是档案目录，{marking} 的行仍会公开。如不宜公开，请在 lantai.toml 的 [access] 下写明 closed = [{line}]",
        "{header} seems to say which rows are open, but rows with {marking} are public, since this is no archive list. \
         To withhold them, put closed = [{line}] under [access] in lantai.toml"
    )
}

/// The names of the row formats. The settings use the Chinese names too, as in `行格式 = 隐藏` ("row format = hidden"),
/// so they must not change.
const HIDDEN: Label = Label::new("隐藏", "hidden");
const STRUCK: Label = Label::new("删除线", "struck through");

impl Doubts {
    /// Remembers a legend of colours. Fails if the legend comes too late for some rows, or if there are too many
    /// legends.
    pub fn add_legend(&mut self, legend: Legend) -> Result<(), Stop> {
        /// Every legend is tested against every row, so their number is limited.
        const MAX_LEGENDS: usize = 100;
        if self.legends.iter().any(|known| known.text == legend.text) {
            return Ok(());
        }
        if self.has_released_rows || self.legends.len() == MAX_LEGENDS {
            return Err(Stop::Failed(say!(
                "长表靠后的位置有按颜色区分是否开放的说明；请把它移到表头之前，或改用“开放标识”一列",
                "a legend that closes rows by colour stands far down a long table; move it to the top, or use a 开放标识 column"
            )));
        }
        self.legends.push(legend);
        Ok(())
    }

    /// Takes the legends of colours and codes from the workbook's sheets of notes.
    pub fn add_notes(&mut self, notes: &Notes) -> Result<(), Stop> {
        self.shapes.legend = notes.code_legend.clone();
        let mut legends = notes.colour_legends.iter().cloned();
        legends.try_for_each(|legend| self.add_legend(legend))
    }

    /// Adds markings to a row that is hidden, is struck through, or has a comment that withholds it.
    pub fn read_appearance(
        &mut self,
        row: &mut Row,
        appearance: &Appearance,
        sink: &mut Sink<'_>,
    ) -> Result<(), Stop> {
        let policy = sink.options.rules.access();
        let formats = [
            (HIDDEN, appearance.is_hidden),
            (STRUCK, appearance.strikes_out(row)),
        ];
        for (how, _) in formats.into_iter().filter(|(_, is_so)| *is_so) {
            if is_archival(row) {
                add_if_it_withholds(format_cell(how.zh), row, policy);
            } else if self.warned_of.insert(how.zh.into()) {
                sink.notice(row_format_warning(how))?;
            }
        }
        for comment in &appearance.comments {
            add_if_it_withholds(comment_cell(comment), row, policy);
        }
        Ok(())
    }

    /// Takes note of a row's values and colours as it enters the queue. `hues` is the set of colours in the row.
    pub fn learn(&mut self, row: &Row, hues: Hues) {
        self.shapes.learn(row);
        self.palette.add_row(hues);
        self.has_archival_rows |= is_archival(row);
    }

    /// Applies the legends and the shapes of the columns to a row as it leaves the queue.
    pub fn apply(&mut self, item: &mut Item, hues: Hues, sink: &mut Sink<'_>) -> Result<(), Stop> {
        let Some(row) = item.row_mut() else {
            return Ok(());
        };
        self.has_released_rows = true;
        let policy = sink.options.rules.access();
        for legend in &self.legends {
            if legend.withholds(hues, self.palette) {
                add_if_it_withholds(format_cell(&legend.text), row, policy);
            }
        }
        // Under clearance the keeper decides which rows are public, so the shapes of columns are not applied.
        if policy.require_clearance {
            return Ok(());
        }
        let found = self.shapes.doubts(row);
        if !is_archival(row) {
            for marking in found.iter().filter(|marking| is_undecided(marking, policy)) {
                if self.warned_of.insert(marking.header.clone()) {
                    sink.notice(unclear_column_warning(marking))?;
                }
            }
        } else if let Item::Record { doubts, .. } = item {
            *doubts = found;
        }
        Ok(())
    }

    /// Fails if a column of an archive list turned out to be about access only after doubtful rows had left the queue.
    /// Those rows cannot be called back, so the operator must decide the marking in the settings.
    pub fn finish(&self, policy: &AccessPolicy) -> Result<(), Stop> {
        let missed = self.shapes.missed_doubts();
        let undecided = missed.filter(|marking| is_undecided(marking, policy));
        let Some(marking) = undecided.min().filter(|_| self.has_archival_rows) else {
            return Ok(());
        };
        let line = marking.setting();
        Err(Stop::Failed(say!(
            "读到这份长表靠后的位置，才看出 {marking} 的行未必开放；请在 lantai.toml 的 [access] 下写明 open = [{line}] 或 closed = [{line}]",
            "only far down this long table does it show that rows with {marking} may not be open; \
             put open = [{line}] or closed = [{line}] under [access] in lantai.toml"
        )))
    }
}

/// Whether no `open` or `closed` line in the settings covers a marking.
fn is_undecided(marking: &Marking, policy: &AccessPolicy) -> bool {
    policy.verdict_on(&marking.header, &marking.value).is_none()
}
