//! The numbers that turn a match of text into a score. Both engines use them, so that they rank alike.
//!
//! Under `Scoring::Tiers`, the weight of a record's best occurrence is its tier. Its score is that weight times the sum
//! of three shares: one for matching at all, one for a short title and one for repetition. An occurrence's weight comes
//! mainly from its search field: see [`field_weight`].

use crate::analysis::SearchField;

/// BM25's k1, at its usual value. It sets how soon further occurrences of a word stop adding to the score.
pub(crate) const SATURATION: f32 = 1.2;
/// BM25's b, at its usual value. It sets how much a long title lowers the score.
pub(crate) const LENGTH_EFFECT: f32 = 0.75;

/// What a record gains for having the query's words together, unbroken. It is more than the words can score apart, so
/// an unbroken run in any field beats scattered words in a title.
pub(crate) const UNBROKEN_RUN_BONUS: f32 = 1.2;
/// The share of its tier's score that every match earns. The two shares below are small enough that they never lift a
/// record into the tier above.
pub(crate) const MATCH_SHARE: f32 = 0.8;
/// The further share for a title that is no longer than the pattern. A longer title earns proportionally less.
pub(crate) const BREVITY_SHARE: f32 = 0.17;
/// The further share for each occurrence, up to [`MAX_REPETITIONS`] of them.
pub(crate) const REPETITION_SHARE: f32 = 0.01;
pub(crate) const MAX_REPETITIONS: f32 = 3.0;

/// What a match in a search field is worth, compared with a match in the title.
pub(crate) fn field_weight(search_field: SearchField) -> f32 {
    match search_field {
        SearchField::Title => 1.0,
        SearchField::Subject | SearchField::Creator => 0.6,
        SearchField::Note | SearchField::Identifier => 0.33,
    }
}
