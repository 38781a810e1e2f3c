//! Reads the formats that are XML: MARCXML, EAD, Dublin Core, MODS, ISO 19139, Excel 2003's XML, and any
//! other that has `repeated` elements.
//!
//! `vocabulary` tells from the start of a file which of them it is. Each format is a `Visitor`, to which `walk` streams
//! the file's elements and text, so that no tree of the whole document is ever built. Where a value depends on the
//! elements around it, `tree` collects one record or one field at a time. `records` does that for MODS and ISO 19139.

mod dates;
mod dublin_core;
mod ead;
mod iso19139;
mod marcxml;
mod mods;
mod records;
mod repeated;
mod spreadsheet;
#[cfg(test)]
mod tests;
mod tree;
mod vocabulary;
mod walk;

pub(super) use vocabulary::read;
