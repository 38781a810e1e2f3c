//! MARC records, and the tables that define their fields. MARC is the libraries' record format, and Lantai knows three
//! families of it: MARC 21, UNIMARC with its Chinese form CNMARC, and the archival GB/T 20163.
//!
//! `record` stores a record of any MARC family without knowing what its fields mean. `dictionary` gives each field's
//! name and rules, for display and checking. Turning a record into an entry is the job of `profiles`.

mod dictionary;
mod record;

pub(crate) use dictionary::{Definition, Dictionary, FieldDefinition, Need};
pub use record::MarcRecord;
pub(crate) use record::{Field, SUBFIELD_MARK, is_blank};
