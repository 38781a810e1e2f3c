//! The formats that are XML.

mod dublin_core;
mod ead;
mod marcxml;
mod spreadsheet;
mod vocabulary;
mod walk;

pub(super) use vocabulary::read;
