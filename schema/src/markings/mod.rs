//! What the words in and around a record say of who may see it.
//!
//! No list of phrases is ever complete. So a wording is read by its parts (`lexicon`, `wording`, `days`), under its
//! header (`topic`, `cells`), and beside the rest of its column (`shape`). What speaks of access without being plainly
//! open is withheld. `surroundings`, `legend` and `code_legend` read what stands outside the cells, and
//! `title_tag` what stands in a title's brackets.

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
pub(crate) use title_tag::{TITLE_TAG_HEADER, is_stamp, title_tags};
pub(crate) use topic::{is_about_access, is_about_secrecy, is_former_grade, speaks_of_access};
pub(crate) use wording::is_marking;
