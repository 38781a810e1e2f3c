//! The historical periods by which Chinese archives are divided, and which of them a range of dates overlaps.

use serde::Serialize;
use utoipa::ToSchema;

/// A historical period, as GB/T 20163 (the MARC format for Chinese archives) defines them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Period {
    /// Any other period. A date before 1368 falls here.
    Other,
    /// The Ming and Qing dynasties, 1368 to 1911.
    MingQing,
    /// The Republic of China, from 1912 to 30 September 1949.
    Republic,
    /// Revolutionary history (革命历史). These archives are defined by who made them, and not by their date.
    Revolutionary,
    /// The People's Republic of China, from 1 October 1949.
    Prc,
}

// These days are written `yyyymmdd`, as `PartialDate::first_day` gives them.
const MING_BEGINS: i32 = 13680101;
const REPUBLIC_BEGINS: i32 = 19120101;
const PRC_BEGINS: i32 = 19491001;

impl Period {
    /// Every period, in the order in which periods sort.
    pub const ALL: &[Self] = &[
        Self::Other,
        Self::MingQing,
        Self::Republic,
        Self::Revolutionary,
        Self::Prc,
    ];

    /// The code that stands for the period in JSON and in queries, such as `ming-qing`.
    pub fn code(self) -> &'static str {
        match self {
            Self::Other => "other",
            Self::MingQing => "ming-qing",
            Self::Republic => "republic",
            Self::Revolutionary => "revolutionary",
            Self::Prc => "prc",
        }
    }

    /// The period that has this [`code`](Self::code), if any does.
    pub fn from_code(code: &str) -> Option<Self> {
        Self::ALL
            .iter()
            .copied()
            .find(|period| period.code() == code)
    }

    /// The period's first year and, if the period has ended, its last year. Returns `None` for [`Other`](Self::Other)
    /// and [`Revolutionary`](Self::Revolutionary), which years do not define.
    pub fn years(self) -> Option<(i32, Option<i32>)> {
        match self {
            Self::Other | Self::Revolutionary => None,
            Self::MingQing => Some((1368, Some(1911))),
            Self::Republic => Some((1912, Some(1949))),
            Self::Prc => Some((1949, None)),
        }
    }

    /// The periods that overlap a range of days. Revolutionary archives are defined by who made them and not by when,
    /// so that period is never returned.
    pub(super) fn overlapping(first_day: i32, last_day: i32) -> Vec<Self> {
        let spans = [
            (Self::Other, i32::MIN..MING_BEGINS),
            (Self::MingQing, MING_BEGINS..REPUBLIC_BEGINS),
            (Self::Republic, REPUBLIC_BEGINS..PRC_BEGINS),
            (Self::Prc, PRC_BEGINS..i32::MAX),
        ];
        let overlapped = spans
            .into_iter()
            .filter(|(_, days)| first_day < days.end && days.start <= last_day);
        overlapped.map(|(period, _)| period).collect()
    }
}
