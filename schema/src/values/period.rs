use serde::Serialize;
use utoipa::ToSchema;

/// A historical period, as GB/T 20163 divides archives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Period {
    Other,
    MingQing,
    Republic,
    Revolutionary,
    Prc,
}

const MING_BEGINS: i32 = 13680101;
const REPUBLIC_BEGINS: i32 = 19120101;
const PRC_BEGINS: i32 = 19491001;

impl Period {
    pub const ALL: &[Self] = &[
        Self::Other,
        Self::MingQing,
        Self::Republic,
        Self::Revolutionary,
        Self::Prc,
    ];

    pub fn code(self) -> &'static str {
        match self {
            Self::Other => "other",
            Self::MingQing => "ming-qing",
            Self::Republic => "republic",
            Self::Revolutionary => "revolutionary",
            Self::Prc => "prc",
        }
    }

    pub fn from_code(code: &str) -> Option<Self> {
        Self::ALL
            .iter()
            .copied()
            .find(|period| period.code() == code)
    }

    /// The first year and, if the period has ended, the last. `None` for a period that years do not define.
    pub fn years(self) -> Option<(i32, Option<i32>)> {
        match self {
            Self::Other | Self::Revolutionary => None,
            Self::MingQing => Some((1368, Some(1911))),
            Self::Republic => Some((1912, Some(1949))),
            Self::Prc => Some((1949, None)),
        }
    }

    /// Revolutionary archives are told by who made them, not when, so no date touches that period.
    pub(super) fn touched_by(first_day: i32, last_day: i32) -> Vec<Self> {
        let spans = [
            (Self::Other, i32::MIN..MING_BEGINS),
            (Self::MingQing, MING_BEGINS..REPUBLIC_BEGINS),
            (Self::Republic, REPUBLIC_BEGINS..PRC_BEGINS),
            (Self::Prc, PRC_BEGINS..i32::MAX),
        ];
        let touched = spans
            .into_iter()
            .filter(|(_, days)| first_day < days.end && days.start <= last_day);
        touched.map(|(period, _)| period).collect()
    }
}
