//! What a pattern's occurrences in one record are worth.

use super::pattern::Pattern;
use crate::segment::{Position, Zone};

/// BM25's usual constants.
const SATURATION: f32 = 1.2;
const LENGTH_EFFECT: f32 = 0.75;

/// A title that is the whole query beats any other match of it.
const EXACT_TITLE: f32 = 3.0;
/// More than words in pieces can score, so that an unbroken run beats them from any field.
const UNBROKEN_RUN: f32 = 1.2;
/// By the count of matches.
const REPETITION: [f32; 4] = [0.0, 0.01, 0.02, 0.03];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Scoring {
    /// The best occurrence decides the tier; length and repetition only order records inside it.
    Tiers { is_whole_query: bool },
    /// The same for words that stand together.
    Run { is_whole_query: bool },
    /// BM25, for when records that lack some words compete. A single character need not be a word.
    Statistical { wants_word: bool },
}

fn zone_weight(zone: Zone) -> f32 {
    match zone {
        Zone::Title => 1.0,
        Zone::Subject | Zone::Creator => 0.6,
        Zone::Note | Zone::Identifier => 0.33,
    }
}

/// By how many of its ends are those of a word: 和服 is whole in 日本和服研究 and an accident in 产品和服务.
fn fit_weight(position: Position) -> f32 {
    match (position.has(Position::START), position.has(Position::END)) {
        (true, true) => 1.0,
        (false, false) => 0.3,
        _ => 0.42,
    }
}

/// What a record's matches come to.
#[derive(Clone, Copy, Default)]
pub(super) struct Evidence {
    /// Of the weights. The bits of a number that is not negative compare as it does.
    best_bits: u32,
    sum: f32,
    count: u32,
    starts_title: bool,
}

/// Tables that make scoring a record a few look-ups.
pub(super) struct Scorer {
    scoring: Scoring,
    /// By a position's flags.
    weights: [f32; Position::FLAGS as usize + 1],
    /// By a title's length.
    by_length: [f32; 256],
    /// The length of a title that is the whole query, or one that no title has.
    exact_length: usize,
    floor: f32,
}

impl Scorer {
    pub fn new(scoring: Scoring, pattern: &Pattern, average_title: f32) -> Self {
        let weights = std::array::from_fn(|flags| {
            let position = Position(flags as u32);
            let ignores_fit = scoring == Scoring::Statistical { wants_word: false };
            zone_weight(position.zone())
                * if ignores_fit {
                    1.0
                } else {
                    fit_weight(position)
                }
        });
        let length = pattern.slots.len();
        let by_length = std::array::from_fn(|title| match scoring {
            Scoring::Statistical { .. } => {
                SATURATION * (1.0 - LENGTH_EFFECT + LENGTH_EFFECT * title as f32 / average_title)
            }
            _ => 0.8 + 0.17 * length as f32 / (title as f32).max(length as f32),
        });
        let is_whole_query = matches!(
            scoring,
            Scoring::Tiers {
                is_whole_query: true
            } | Scoring::Run {
                is_whole_query: true
            }
        );
        let floor = if matches!(scoring, Scoring::Run { .. }) {
            UNBROKEN_RUN
        } else {
            0.0
        };
        Scorer {
            scoring,
            weights,
            by_length,
            exact_length: if is_whole_query { length } else { usize::MAX },
            floor,
        }
    }

    #[inline]
    pub fn add(&self, evidence: Evidence, position: Position) -> Evidence {
        let weight = self.weights[(position.0 & Position::FLAGS) as usize];
        Evidence {
            best_bits: evidence.best_bits.max(weight.to_bits()),
            sum: evidence.sum + weight,
            count: evidence.count + 1,
            starts_title: evidence.starts_title
                | (position.0 & !Position::MARK == Position::START | Position::END),
        }
    }

    /// A test, by its count of matches and its title's length, of whether a record could score above `bar`.
    pub fn could_pass(&self, bar: f32) -> impl Fn(u32, u8) -> bool + use<> {
        let too_long: [u16; REPETITION.len()] = std::array::from_fn(|count| {
            let ideal = Evidence {
                best_bits: 1f32.to_bits(),
                sum: f32::from(u16::MAX),
                count: count as u32,
                starts_title: true,
            };
            (0..=u8::MAX)
                .rfind(|&length| self.score(ideal, length) > bar)
                .map_or(0, |length| u16::from(length) + 1)
        });
        move |count, length| {
            u16::from(length) < too_long[(count as usize).min(REPETITION.len() - 1)]
        }
    }

    /// 0 if there was no match.
    #[inline]
    pub fn score(&self, evidence: Evidence, title_length: u8) -> f32 {
        let by_length = self.by_length[usize::from(title_length)];
        if let Scoring::Statistical { .. } = self.scoring {
            return evidence.sum * (SATURATION + 1.0) / (evidence.sum + by_length);
        }
        if usize::from(title_length) == self.exact_length && evidence.starts_title {
            return self.floor + EXACT_TITLE;
        }
        let repetition = REPETITION[(evidence.count as usize).min(REPETITION.len() - 1)];
        [0.0, self.floor][usize::from(evidence.count > 0)]
            + f32::from_bits(evidence.best_bits) * (by_length + repetition)
    }
}
