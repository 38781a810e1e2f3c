//! What a catalogue record is: bytes in, [`Entry`] out. This crate knows nothing of indexes or HTTP.

mod check;
mod display;
mod entry;
mod marking;
mod markings;
mod personal;
mod profile;
#[doc(hidden)]
pub mod table;
mod verdict;

// Lantai's other crates share these modules. They may change in any release.
#[doc(hidden)]
pub mod access;
#[doc(hidden)]
pub mod captions;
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
pub mod record;
#[doc(hidden)]
pub mod rules;
#[doc(hidden)]
pub mod samples;
#[doc(hidden)]
pub mod script;
#[doc(hidden)]
pub mod text;
#[doc(hidden)]
pub mod values;

pub use display::{LabelledField, LabelledPart};
pub use entry::{Credit, Entry, Holding, Kind, Level, Link, Place, Relation, Status};
pub use message::{Label, Lang};
pub use values::{
    ClassError, ClassNumber, DateError, DateRange, GeoBox, Identifier, IdentifierKind, PartialDate,
    Period, PlaceError, Scheme,
};
