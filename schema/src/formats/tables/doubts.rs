//! The doubts that only a whole table shows: by the shape of its columns, and by how its rows are set apart.
//!
//! In an archive's list they withhold the rows. Other tables are seldom about secrets, and get a warning.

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

#[derive(Default)]
pub(super) struct Doubts {
    shapes: ColumnShapes,
    legends: Vec<Legend>,
    palette: Palette,
    has_archival_rows: bool,
    /// Whether a row has been given its doubts, and is out of reach of what is read later.
    has_handed_on: bool,
    /// The headers, and the ways of setting a row apart, that a warning has named.
    warned_of: BTreeSet<String>,
}

fn is_archival(row: &Row) -> bool {
    row.table.profile() == Profile::ArchiveList
}

/// A cell that the settings open is left out, so that it is not shown.
fn add_if_it_withholds(cell: Cell, row: &mut Row, policy: &AccessPolicy) {
    if judge(&cell, policy).withholds() {
        row.cells.push(cell);
    }
}

fn set_apart(how: Label) -> Message {
    say!(
        "部分行有“{how}”格式，仍照常读取；如不宜公开，请删除这些行",
        "some rows are {how}, and are read as the others are; delete them if they are not for the public",
        how
    )
}

fn unclear_marks(marking: &Marking) -> Message {
    let header = excerpt(&marking.header);
    let line = marking.setting();
    say!(
        "“{header}”一列似乎表示是否开放；本表不是档案目录，{marking} 的行仍会公开。如不宜公开，请在 lantai.toml 的 [access] 下写明 closed = [{line}]",
        "{header} seems to say which rows are open, but rows with {marking} are public, since this is no archive list. \
         To withhold them, put closed = [{line}] under [access] in lantai.toml"
    )
}

/// The Chinese names are also the values by which the settings name these doubts.
const HIDDEN: Label = Label::new("隐藏", "hidden");
const STRUCK: Label = Label::new("删除线", "struck through");

impl Doubts {
    pub fn add_legend(&mut self, legend: Legend) -> Result<(), Stop> {
        /// Each is held against every row.
        const MOST_LEGENDS: usize = 100;
        if self.legends.iter().any(|known| known.text == legend.text) {
            return Ok(());
        }
        if self.has_handed_on || self.legends.len() == MOST_LEGENDS {
            return Err(Stop::Failed(say!(
                "长表靠后的位置有按颜色区分是否开放的说明；请把它移到表头之前，或改用“开放标识”一列",
                "a legend that closes rows by colour stands far down a long table; move it to the top, or use a 开放标识 column"
            )));
        }
        self.legends.push(legend);
        Ok(())
    }

    pub fn add_notes(&mut self, notes: &Notes) -> Result<(), Stop> {
        self.shapes.legend = notes.code_legend.clone();
        let mut legends = notes.colour_legends.iter().cloned();
        legends.try_for_each(|legend| self.add_legend(legend))
    }

    /// Gives a row what its own appearance says, as soon as it is read.
    pub fn read_appearance(
        &mut self,
        row: &mut Row,
        appearance: &Appearance,
        sink: &mut Sink<'_>,
    ) -> Result<(), Stop> {
        let policy = sink.options.rules.access();
        let ways = [
            (HIDDEN, appearance.is_hidden),
            (STRUCK, appearance.strikes_out(row)),
        ];
        for (how, _) in ways.into_iter().filter(|(_, is_so)| *is_so) {
            if is_archival(row) {
                add_if_it_withholds(format_cell(how.zh), row, policy);
            } else if self.warned_of.insert(how.zh.into()) {
                sink.notice(set_apart(how))?;
            }
        }
        for comment in &appearance.comments {
            add_if_it_withholds(comment_cell(comment), row, policy);
        }
        Ok(())
    }

    pub fn learn(&mut self, row: &Row, hues: Hues) {
        self.shapes.learn(row);
        self.palette.add_row(hues);
        self.has_archival_rows |= is_archival(row);
    }

    /// Gives a row the doubts that the table has shown by the time that it is handed on.
    pub fn apply(&mut self, item: &mut Item, hues: Hues, sink: &mut Sink<'_>) -> Result<(), Stop> {
        let Some(row) = item.row_mut() else {
            return Ok(());
        };
        self.has_handed_on = true;
        let policy = sink.options.rules.access();
        for legend in &self.legends {
            if legend.withholds(hues, self.palette) {
                add_if_it_withholds(format_cell(&legend.text), row, policy);
            }
        }
        if policy.require_clearance {
            return Ok(());
        }
        let found = self.shapes.doubts(row);
        if !is_archival(row) {
            for marking in found.iter().filter(|marking| is_unsettled(marking, policy)) {
                if self.warned_of.insert(marking.header.clone()) {
                    sink.notice(unclear_marks(marking))?;
                }
            }
        } else if let Item::Record { doubts, .. } = item {
            *doubts = found;
        }
        Ok(())
    }

    /// Rows cannot be called back once they are handed on, so a list whose marks start too late is refused.
    pub fn finish(&self, policy: &AccessPolicy) -> Result<(), Stop> {
        let missed = self.shapes.missed_doubts();
        let unsettled = missed.filter(|marking| is_unsettled(marking, policy));
        let Some(marking) = unsettled.min().filter(|_| self.has_archival_rows) else {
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

fn is_unsettled(marking: &Marking, policy: &AccessPolicy) -> bool {
    policy.verdict_on(&marking.header, &marking.value).is_none()
}
