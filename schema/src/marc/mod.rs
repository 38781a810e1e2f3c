//! MARC records, and the tables that define their fields.

mod dictionary;
mod record;

pub(crate) use dictionary::{Definition, Dictionary, FieldDefinition, Need};
pub use record::MarcRecord;
pub(crate) use record::{Field, SUBFIELD_MARK, is_blank};
