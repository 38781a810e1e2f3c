//! What the words in and around a record say of who may see it. No list of phrases is ever complete, so a wording is
//! read by its parts, and what speaks of access without being plainly open is withheld.

mod cells;
mod headings;
mod lexicon;
mod wording;

pub(crate) use cells::{is_about_access, judge, note_verdict, speaks_of_access};
pub(crate) use headings::{closing_name, heading_cell, is_only_marking};
pub(crate) use wording::is_marking;
