//! The error for coordinates that cannot be parsed or are out of range, and its messages.

use super::Axis;
use crate::message::{Lang, Message};
use crate::say;

/// The reason why a text or four numbers are not valid coordinates.
///
/// It is displayed as an English sentence. A variant that holds the faulty text holds only its start, if it is long.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{}", self.message().get(Lang::En))]
#[non_exhaustive]
pub enum PlaceError {
    /// The text does not give the four sides of a box.
    NotABox(String),
    /// The text is not a longitude or latitude, whichever was expected.
    NotDegrees(String, Axis),
    /// The number of degrees is beyond 180 for a longitude or 90 for a latitude, or is not a number.
    OutOfRange(f64, Axis),
    /// The south side of the box lies north of its north side.
    UpsideDown {
        /// The latitude that was given for the south side.
        south: f64,
        /// The latitude that was given for the north side.
        north: f64,
    },
}

impl PlaceError {
    fn message(&self) -> Message {
        match self {
            PlaceError::NotABox(text) => say!(
                "“{text}”不是坐标范围；请按西、南、东、北的顺序写出度数，如 116,39.5,117,40 这样",
                "“{text}” is not a box; write west,south,east,north in degrees, such as 116,39.5,117,40"
            ),
            PlaceError::NotDegrees(text, axis) => {
                let (axis, examples) = (axis.label(), axis.examples());
                say!(
                    "“{text}”不是{axis}；应形如 {examples}，分和秒都小于 60",
                    "“{text}” is not a {axis}; write it like {examples}, with minutes and seconds below 60",
                    axis,
                    examples
                )
            }
            PlaceError::OutOfRange(degrees, axis) => {
                let (axis, limit) = (axis.label(), axis.limit());
                say!(
                    "{axis} {degrees:?} 不在 -{limit} 到 {limit} 之间",
                    "the {axis} {degrees:?} is not between -{limit} and {limit}",
                    axis
                )
            }
            PlaceError::UpsideDown { south, north } => say!(
                "南界 {south} 高于北界 {north}；顺序应为西、南、东、北",
                "south, {south}, is above north, {north}; the order is west,south,east,north"
            ),
        }
    }
}

#[doc(hidden)]
impl From<PlaceError> for Message {
    fn from(error: PlaceError) -> Self {
        error.message()
    }
}

impl Axis {
    /// Returns the degrees unchanged if they are within this axis's range.
    pub(super) fn check(self, degrees: f64) -> Result<f64, PlaceError> {
        if degrees.abs() <= self.limit() {
            Ok(degrees)
        } else {
            Err(PlaceError::OutOfRange(degrees, self))
        }
    }
}
