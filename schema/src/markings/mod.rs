//! Decides what the words in and around a record say about who may see the record. A *marking* is such a statement, as
//! 密级 = 机密 ("grade of secrecy = secret") is. The `access` module combines the verdicts on all the markings of a
//! record.
//!
//! No list of phrases is ever complete, so a wording is interpreted from its parts. Whatever speaks of access and is
//! not plainly open is withheld. The files build on each other in this order:
//!
//! - `lexicon` cuts a text into words of known kinds, `days` finds its dates, and `wording` turns both into a verdict.
//! - `topic` tells what a column is about, and `cells` judges a cell's value under that topic and the settings.
//! - `shape` compares a cell with the rest of its column.
//! - `surroundings`, `legend` and `code_legend` cover what stands outside the cells, and `title_tag` covers what stands
//!   in a title's brackets.

mod cells;
mod code_legend;
mod days;
mod legend;
mod lexicon;
mod shape;
mod surroundings;
mod title_tag;
mod topic;
mod wording;

pub(crate) use cells::{Judgement, judge, judge_fully, note_verdict};
pub(crate) use code_legend::CodeLegend;
pub(crate) use legend::{Hues, Legend, Palette};
pub(crate) use shape::ColumnShapes;
pub(crate) use surroundings::{
    closing_name, comment_cell, format_cell, heading_cell, is_added_by_the_workbook,
    is_heading_column, is_only_marking, stands_outside_the_row,
};
pub(crate) use title_tag::{TITLE_TAG_HEADER, is_secrecy_stamp, title_tags};
pub(crate) use topic::{is_about_access, is_about_secrecy, is_former_grade, speaks_of_access};
pub(crate) use wording::is_marking;
