//! What can be wrong with coordinates.

use super::Axis;

/// Why a text or four numbers gave no place.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum PlaceError {
    #[error("“{0}” is not a box; write west,south,east,north in degrees, such as 116,39.5,117,40")]
    NotABox(String),
    #[error("“{0}” is not a {1}; write it like {example}, with minutes and seconds below 60", example = .1.examples())]
    NotDegrees(String, Axis),
    #[error("the {1} {0:?} is not between -{limit} and {limit}", limit = .1.limit())]
    OutOfRange(f64, Axis),
    #[error("south, {south}, is above north, {north}; the order is west,south,east,north")]
    UpsideDown { south: f64, north: f64 },
}

impl Axis {
    pub(super) fn check(self, degrees: f64) -> Result<f64, PlaceError> {
        if degrees.abs() <= self.limit() {
            Ok(degrees)
        } else {
            Err(PlaceError::OutOfRange(degrees, self))
        }
    }
}
