//! What a match of text is worth, on either engine.

use crate::analysis::Zone;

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

pub(crate) fn zone_weight(zone: Zone) -> f32 {
    match zone {
        Zone::Title => 1.0,
        Zone::Subject | Zone::Creator => 0.6,
        Zone::Note | Zone::Identifier => 0.33,
    }
}
