//! The area that a map covers, as a box of longitudes and latitudes, and the comparisons that a search by area needs.
//!
//! Longitudes wrap around at the 180th meridian. So the comparisons never ask which of two longitudes is greater. They
//! measure distances eastward from a box's west side instead.

use std::fmt;
use std::str::FromStr;

use serde::{Serialize, Serializer};
use utoipa::ToSchema;

use super::characters::{excerpt, narrow};
use super::{Axis, PlaceError};

const MICRO_PER_DEGREE: f64 = 1e6;
/// 360 degrees, in millionths of a degree.
const FULL_CIRCLE: i64 = 360_000_000;

/// An area between two longitudes and two latitudes: west, south, east and north, in WGS 84 degrees.
///
/// If west is greater than east, the box crosses the 180th meridian.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, ToSchema)]
#[schema(value_type = Vec<f64>)]
pub struct GeoBox(Sides);

/// The sides are whole millionths of a degree, about 11 cm, so that they compare exactly.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Sides {
    west: i32,
    south: i32,
    east: i32,
    north: i32,
}

impl GeoBox {
    /// Makes a box from its sides in degrees, which are rounded to six decimals. Longitudes west of Greenwich and
    /// latitudes south of the equator are negative. A box can also be parsed from `west,south,east,north`.
    ///
    /// ```
    /// use lantai_schema::GeoBox;
    ///
    /// let beijing = GeoBox::new(116.0, 39.5, 117.0, 40.0).unwrap();
    /// let china: GeoBox = "73,3,135,54".parse().unwrap();
    /// assert!(china.contains(&beijing));
    /// ```
    ///
    /// # Errors
    ///
    /// Fails if a side is out of range, or if `south` is greater than `north`.
    pub fn new(west: f64, south: f64, east: f64, north: f64) -> Result<Self, PlaceError> {
        let micro = |degrees, axis: Axis| {
            axis.check(degrees)
                .map(|degrees| (degrees * MICRO_PER_DEGREE).round() as i32)
        };
        let sides = Sides {
            west: micro(west, Axis::Longitude)?,
            south: micro(south, Axis::Latitude)?,
            east: micro(east, Axis::Longitude)?,
            north: micro(north, Axis::Latitude)?,
        };
        if south > north {
            Err(PlaceError::UpsideDown { south, north })
        } else {
            Ok(Self(sides))
        }
    }

    /// Like [`new`](Self::new), but puts back sides that a cataloguer swapped. The flag says whether any were swapped.
    ///
    /// A `west` that is greater than `east` counts as swapped, except in two cases where the box crosses the 180th
    /// meridian: `west` is in the eastern hemisphere and `east` in the western, or the box is that of a world map.
    pub fn from_catalogue(
        west: f64,
        south: f64,
        east: f64,
        north: f64,
    ) -> Result<(Self, bool), PlaceError> {
        // Swapping would give a strip that is at least 100° tall and at most 60° wide. Such a box is taken for a world
        // map whose edge is at some meridian other than the 180th.
        let is_world = (north - south).abs() >= 100.0 && west - east <= 60.0;
        let crosses = (west > 0.0 && east < 0.0) || is_world;
        let swap_longitudes = west > east && !crosses;
        let swap_latitudes = south > north;
        let swapped_if = |swap, a, b| if swap { (b, a) } else { (a, b) };
        let (west, east) = swapped_if(swap_longitudes, west, east);
        let (south, north) = swapped_if(swap_latitudes, south, north);
        let geo_box = Self::new(west, south, east, north)?;
        Ok((geo_box, swap_longitudes || swap_latitudes))
    }

    /// The west, south, east and north sides, in degrees.
    pub fn degrees(&self) -> [f64; 4] {
        self.to_micro()
            .map(|side| f64::from(side) / MICRO_PER_DEGREE)
    }

    /// The west, south, east and north sides, in millionths of a degree. This form is exact, and so suits storage.
    #[inline]
    pub fn to_micro(&self) -> [i32; 4] {
        [self.0.west, self.0.south, self.0.east, self.0.north]
    }

    /// Restores a box from the result of [`to_micro`](Self::to_micro). The numbers are not checked: invalid ones give a
    /// meaningless box, but none of its methods will panic.
    #[inline]
    pub fn from_micro([west, south, east, north]: [i32; 4]) -> Self {
        Self(Sides {
            west,
            south,
            east,
            north,
        })
    }

    /// Whether the boxes share any point, edges included.
    #[inline]
    pub fn intersects(&self, other: &Self) -> bool {
        self.0.south <= other.0.north
            && other.0.south <= self.0.north
            && (self.eastward_to(other) <= self.width() || other.eastward_to(self) <= other.width())
    }

    /// Whether every point of `other` is in this box, edges included.
    #[inline]
    pub fn contains(&self, other: &Self) -> bool {
        self.0.south <= other.0.south
            && other.0.north <= self.0.north
            && (self.eastward_to(other) + other.width() <= self.width()
                || self.width() == FULL_CIRCLE)
    }

    /// How alike two boxes are: the area that they share, divided by the area that they cover together. The result is 0
    /// for boxes that do not meet, and 1 for equal boxes.
    pub fn fit(&self, other: &Self) -> f32 {
        if !self.intersects(other) {
            return 0.0;
        }
        // Longitudes wrap around, so `other` may overlap both the west and the east end of this box.
        let overlap_from =
            |start: i64| ((start + other.width()).min(self.width()) - start.max(0)).max(0);
        let start = self.eastward_to(other);
        let width = overlap_from(start) + overlap_from(start - FULL_CIRCLE);
        let height =
            i64::from(self.0.north.min(other.0.north)) - i64::from(self.0.south.max(other.0.south));
        // Adding one to each side gives points and lines an area, so that they can be compared too.
        let area = |width: i64, height: i64| (width + 1) as f64 * (height + 1) as f64;
        let overlap = area(width, height);
        let union =
            area(self.width(), self.height()) + area(other.width(), other.height()) - overlap;
        (overlap / union.max(1.0)).clamp(0.0, 1.0) as f32
    }

    #[inline]
    fn width(&self) -> i64 {
        eastward(self.0.west, self.0.east)
    }

    fn height(&self) -> i64 {
        i64::from(self.0.north) - i64::from(self.0.south)
    }

    /// The distance eastward from this box's west side to the west side of `other`. It is less than a full circle.
    #[inline]
    fn eastward_to(&self, other: &Self) -> i64 {
        let distance = eastward(self.0.west, other.0.west);
        if distance == FULL_CIRCLE { 0 } else { distance }
    }
}

/// The distance eastward from one longitude to another, across the 180th meridian if need be.
#[inline]
fn eastward(from: i32, to: i32) -> i64 {
    let distance = i64::from(to) - i64::from(from);
    if distance < 0 {
        distance + FULL_CIRCLE
    } else {
        distance
    }
}

impl fmt::Display for GeoBox {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [west, south, east, north] = self.degrees();
        write!(f, "{west},{south},{east},{north}")
    }
}

impl FromStr for GeoBox {
    type Err = PlaceError;

    fn from_str(text: &str) -> Result<Self, PlaceError> {
        let narrowed: String = text.chars().map(narrow).collect();
        let numbers: Option<Vec<f64>> = narrowed
            .splitn(4, ',')
            .map(|number| number.trim().parse().ok())
            .collect();
        match numbers.as_deref() {
            Some(&[west, south, east, north]) => Self::new(west, south, east, north),
            _ => Err(PlaceError::NotABox(excerpt(text))),
        }
    }
}

impl Serialize for GeoBox {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.degrees().serialize(serializer)
    }
}
