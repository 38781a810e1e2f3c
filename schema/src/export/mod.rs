//! Writes records in the formats that other programs read. Whatever a format cannot hold is returned as a [`Loss`], so
//! that nothing is dropped without a report.
//!
//! An [`Exporter`] writes one [`Outgoing`] record after another in one [`Format`]. The server uses it directly, and
//! `lantai convert` through a [`Converter`]. The formats are in `iso2709`, `marcxml`, `marc_text`, `spreadsheet`,
//! `json` and `citation`, and `row_to_marc` makes MARC of a table's row. `ead` stands apart, since it writes a whole
//! tree at once. `whole_file` keeps a failed export from leaving half a file.

mod audience;
mod citation;
mod convert;
mod ead;
mod exporter;
mod format;
mod iso2709;
mod json;
mod loss;
mod marc_text;
mod marcxml;
mod outgoing;
mod row_to_marc;
mod spreadsheet;
mod whole_file;

pub use audience::Audience;
pub use citation::{citation, dublin_core};
pub use convert::Converter;
pub use ead::ead;
pub use exporter::Exporter;
pub use format::Format;
#[cfg(test)]
pub(crate) use iso2709::encode as iso2709_bytes;
pub use loss::Loss;
pub use marc_text::mrk_lines;
pub use marcxml::{marcxml_record, xml_text};
pub use outgoing::Outgoing;
pub use whole_file::write_whole;

#[cfg(test)]
mod tests;
