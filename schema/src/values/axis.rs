//! Longitude or latitude.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Axis {
    Longitude,
    Latitude,
}

impl Axis {
    pub(super) fn limit(self) -> f64 {
        match self {
            Self::Longitude => 180.0,
            Self::Latitude => 90.0,
        }
    }

    pub(super) fn examples(self) -> &'static str {
        match self {
            Self::Longitude => "E1163000, 116°30′E or 116.5",
            Self::Latitude => "N0393000, 39°30′N or 39.5",
        }
    }
}

impl fmt::Display for Axis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Longitude => "longitude",
            Self::Latitude => "latitude",
        })
    }
}
