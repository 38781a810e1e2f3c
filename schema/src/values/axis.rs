//! Tells longitudes from latitudes, so that one parser and one set of error messages can serve both.

use std::fmt;

use crate::message::{Label, Lang};

/// Whether a coordinate is a longitude or a latitude.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Axis {
    /// Degrees east of Greenwich, from -180 to 180.
    Longitude,
    /// Degrees north of the equator, from -90 to 90.
    Latitude,
}

impl Axis {
    /// The largest number of degrees on this axis, in either direction.
    pub(super) fn limit(self) -> f64 {
        match self {
            Self::Longitude => 180.0,
            Self::Latitude => 90.0,
        }
    }

    /// Ways to write such a coordinate, in Chinese and in English, for an error message.
    pub(super) fn examples(self) -> Label {
        match self {
            Self::Longitude => {
                Label::new("E1163000、116°30′E 或 116.5", "E1163000, 116°30′E or 116.5")
            }
            Self::Latitude => Label::new("N0393000、39°30′N 或 39.5", "N0393000, 39°30′N or 39.5"),
        }
    }

    pub(super) fn label(self) -> Label {
        match self {
            Self::Longitude => Label::new("经度", "longitude"),
            Self::Latitude => Label::new("纬度", "latitude"),
        }
    }
}

impl fmt::Display for Axis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.label().get(Lang::En))
    }
}
