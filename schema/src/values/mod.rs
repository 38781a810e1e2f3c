//! The small values in a record: dates, coordinates, class numbers, identifiers and creators' names.
//!
//! Cataloguers write each of these in many ways. The parsers here turn such text into a type that is always valid, and
//! give an error or `None` rather than guess. Nothing here knows of records or files.
//!
//! - Dates: `date_range` is the entry point. `date_tokens` cuts the text into tokens, `date_grammar` finds the dates
//!   among the tokens, and `written_date` converts each to the Gregorian calendar, with help from `reign`.
//!   `date_statement` finds dates in longer text, `spreadsheet_date` restores dates that became numbers, and
//!   `republican_date` reads Taiwan's numeric ones. `date_comparison` holds one date against another, and `period` names
//!   the historical periods that a date falls in.
//! - Maps: `degrees` parses coordinates, `geo_box` compares areas, and `scale` and `sheet` parse scales and sheet
//!   numbers.
//! - Classes: `class_number` holds the type, and `scheme` holds the rules of each classification scheme.
//! - `identifier`, `standard_number`, `names`, `statements` and `placeholder` stand alone. `characters` has the
//!   helpers that all the parsers share.

mod axis;
mod characters;
mod class_number;
mod date_comparison;
mod date_error;
mod date_grammar;
mod date_range;
mod date_span;
mod date_statement;
mod date_tokens;
mod degrees;
mod geo_box;
mod identifier;
mod names;
mod partial_date;
mod period;
mod place_error;
mod placeholder;
mod reign;
mod republican_date;
mod scale;
mod scheme;
mod sheet;
mod spreadsheet_date;
mod standard_number;
mod statements;
#[cfg(test)]
mod tests;
mod variant_names;
mod written_date;

pub use axis::Axis;
pub(crate) use characters::chinese_number;
pub use class_number::{ClassError, ClassNumber};
pub use date_error::DateError;
pub use date_range::DateRange;
pub(crate) use date_statement::{is_date_of_upkeep, is_dynasty, is_old_edition, written_date};
pub(crate) use degrees::parse_span;
pub use degrees::{parse_degrees, parse_extent};
pub use geo_box::GeoBox;
pub use identifier::{Identifier, IdentifierKind, isbn13, issn};
pub(crate) use identifier::{isbn_is_valid, issn_is_valid};
pub(crate) use names::{CreditedName, credited_names, is_clerical_role, is_short_form};
pub use partial_date::PartialDate;
pub use period::Period;
pub use place_error::PlaceError;
pub(crate) use placeholder::is_placeholder;
pub use reign::dynasty_years;
pub(crate) use republican_date::republican_date;
pub use scale::parse_scales;
pub use scheme::Scheme;
pub use sheet::Sheet;
pub(crate) use spreadsheet_date::restore_spreadsheet_date;
pub use standard_number::StandardNumber;
pub(crate) use statements::{TitleStatement, publisher_in, split_imprint};
pub(crate) use variant_names::{may_give_names, names_after};

/// Settings for a property test that tries the same cases on every run.
#[cfg(test)]
pub(crate) fn seeded(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config {
        cases,
        rng_seed: RngSeed::Fixed(2709),
        failure_persistence: None,
        ..Config::default()
    }
}
