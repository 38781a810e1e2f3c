//! Reads the formats that are XML: MARCXML, EAD, Dublin Core and Excel 2003's XML.
//!
//! `vocabulary` tells from the start of a file which of them it is. Each format is a `Visitor`, to which `walk` streams
//! the file's elements and text, so that no document tree is ever built.

mod dublin_core;
mod ead;
mod marcxml;
mod repeated;
mod spreadsheet;
mod vocabulary;
mod walk;

pub(super) use vocabulary::read;
