//! What a match of text is worth, on either engine.

use crate::analysis::SearchField;

/// BM25's usual constants.
pub(crate) const SATURATION: f32 = 1.2;
pub(crate) const LENGTH_EFFECT: f32 = 0.75;

/// More than words in pieces can score, so that an unbroken run beats them from any field.
pub(crate) const UNBROKEN_RUN: f32 = 1.2;
/// The shares of a tier's score that any match earns, that the shortest title earns, and that each repetition earns.
/// The last two are small enough that they never lift a record into the tier above.
pub(crate) const FOR_MATCH: f32 = 0.8;
pub(crate) const FOR_BREVITY: f32 = 0.17;
pub(crate) const FOR_REPETITION: f32 = 0.01;
pub(crate) const MOST_REPETITIONS: f32 = 3.0;

pub(crate) fn field_weight(search_field: SearchField) -> f32 {
    match search_field {
        SearchField::Title => 1.0,
        SearchField::Subject | SearchField::Creator => 0.6,
        SearchField::Note | SearchField::Identifier => 0.33,
    }
}
