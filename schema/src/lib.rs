//! What a catalogue record is: bytes in, [`Entry`] out. This crate knows nothing of indexes or HTTP.

mod access;
mod captions;
mod check;
mod codes;
mod description;
mod display;
mod entry;
mod export;
mod finding;
mod formats;
mod label;
mod marc;
mod markings;
mod profile;
mod profiles;
mod record;
mod rules;
mod samples;
mod table;
mod text;
mod values;

pub use display::{LabelledField, LabelledPart};
pub use entry::{Entry, Holding, Kind, Level, Link, Relation, Status};
pub use label::{Label, Lang};
pub use values::{
    ClassError, ClassNumber, DateError, DateRange, GeoBox, Identifier, IdentifierKind, PartialDate,
    Period, PlaceError, Scheme,
};

pub(crate) use internal::Message;

/// What Lantai's other crates share. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::captions::Captions;
    pub use crate::codes::{code_label, data_rows, language_code};
    pub use crate::description::{Change, Description, Origin, Outline, Reference, Tie};
    pub use crate::export::{
        Audience, Converter, Exporter, Format, Loss, Outgoing, citation, dublin_core,
        marcxml_record, mrk_lines, xml_text,
    };
    pub use crate::finding::{Finding, Position, Report, Rule, Severity};
    pub use crate::formats::{
        Batch, Charset, Item, ReadError, ReadOptions, Source, find_sources, read, read_text,
    };
    pub use crate::label::{Message, excerpt};
    pub use crate::marc::MarcRecord;
    pub use crate::profiles::{Attachment, holding};
    pub use crate::record::{Profile, Record};
    pub use crate::rules::{AccessPolicy, Rules};
    pub use crate::samples::samples;
    pub use crate::text::{is_han, subdivisions};
    pub use crate::values::{
        Axis, Sheet, StandardNumber, isbn13, issn, parse_degrees, parse_extent, parse_scales,
    };
}
