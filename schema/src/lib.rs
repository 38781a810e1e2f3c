//! Reads catalogue files, and says what each record in them means. This crate knows nothing of indexes or HTTP.
//!
//! Its public types are an [`Entry`] and the values in one. An entry describes a record in one shape, whatever format
//! the record came in, and is what a search with `lantai-index` returns.
//!
//! The other modules are shared with Lantai's own crates. A record passes through them in this order:
//!
//! 1. `formats` recognises a file and cuts it into records, each a `marc` record or a row of a `table`.
//! 2. `access` and `markings` decide whether the public may see a record, and `personal` masks personal numbers.
//! 3. `profiles` turns the record into an entry, with the parsers in `values` and the gazetteer in `places`.
//! 4. `read_back` holds the entry against its row, `check` compares the record with its standard, and `export` writes
//!    it in another format.
//!
//! Whatever any of them has to tell a person is a `message`, in both Chinese and English.

mod check;
mod display;
mod entry;
mod file_pattern;
mod marking;
mod markings;
mod personal;
mod profile;
#[doc(hidden)]
pub mod table;
mod verdict;
mod vocabulary;

// Lantai's other crates share these modules. They may change in any release.
#[doc(hidden)]
pub mod access;
#[doc(hidden)]
pub mod captions;
#[doc(hidden)]
pub mod carrier;
#[doc(hidden)]
pub mod codes;
#[doc(hidden)]
pub mod description;
#[doc(hidden)]
pub mod export;
#[doc(hidden)]
pub mod finding;
#[doc(hidden)]
pub mod formats;
#[doc(hidden)]
pub mod inspection;
#[doc(hidden)]
pub mod marc;
#[doc(hidden)]
pub mod message;
#[doc(hidden)]
pub mod places;
#[doc(hidden)]
pub mod profiles;
#[doc(hidden)]
pub mod read_back;
#[doc(hidden)]
pub mod record;
#[doc(hidden)]
pub mod retention;
#[doc(hidden)]
pub mod rules;
#[doc(hidden)]
pub mod samples;
#[doc(hidden)]
pub mod script;
#[doc(hidden)]
pub mod status;
#[doc(hidden)]
pub mod template;
#[doc(hidden)]
pub mod text;
#[doc(hidden)]
pub mod values;
mod variant;

pub use display::{LabelledField, LabelledPart};
pub use entry::{Credit, Entry, Holding, Kind, Level, Link, Place, Relation};
pub use message::{Label, Lang};
pub use status::{Status, Validity};
pub use values::{
    ClassError, ClassNumber, DateError, DateRange, GeoBox, Identifier, IdentifierKind, PartialDate,
    Period, PlaceError, Scheme,
};
