use std::fmt;
use std::str::FromStr;

use serde::{Serialize, Serializer};
use utoipa::ToSchema;

use super::spelling::{excerpt, narrow};
use super::{Axis, PlaceError};

const MICRO: f64 = 1e6;
const TURN: i64 = 360_000_000;

/// West, south, east and north, in WGS 84 degrees. West above east means that the box crosses the 180th meridian.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, ToSchema)]
#[schema(value_type = Vec<f64>)]
pub struct GeoBox(Sides);

/// In millionths of a degree, about 11 cm, so that edges compare exactly.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Sides {
    west: i32,
    south: i32,
    east: i32,
    north: i32,
}

impl GeoBox {
    pub fn new(west: f64, south: f64, east: f64, north: f64) -> Result<Self, PlaceError> {
        let micro = |degrees, axis: Axis| {
            axis.check(degrees)
                .map(|degrees| (degrees * MICRO).round() as i32)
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

    /// Like [`new`](Self::new), but mends sides that a cataloguer swapped, and says whether it did.
    ///
    /// West above east is a swap within one hemisphere, and a crossing of the 180th meridian from east to west.
    pub fn from_catalogue(
        west: f64,
        south: f64,
        east: f64,
        north: f64,
    ) -> Result<(Self, bool), PlaceError> {
        // A strip from pole to pole that is far taller than wide is a world map, cut at some other meridian.
        let is_world = (north - south).abs() >= 100.0 && west - east <= 60.0;
        let crosses = (west > 0.0 && east < 0.0) || is_world;
        let swap_longitudes = west > east && !crosses;
        let swap_latitudes = south > north;
        let (west, east) = if swap_longitudes {
            (east, west)
        } else {
            (west, east)
        };
        let (south, north) = if swap_latitudes {
            (north, south)
        } else {
            (south, north)
        };
        Ok((
            Self::new(west, south, east, north)?,
            swap_longitudes || swap_latitudes,
        ))
    }

    /// West, south, east and north.
    pub fn degrees(&self) -> [f64; 4] {
        self.to_micro().map(|side| f64::from(side) / MICRO)
    }

    /// West, south, east and north in millionths of a degree.
    #[inline]
    pub fn to_micro(&self) -> [i32; 4] {
        [self.0.west, self.0.south, self.0.east, self.0.north]
    }

    /// The inverse of [`to_micro`](Self::to_micro). Other numbers give a meaningless box, but a harmless one.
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
            && (self.eastward_to(other) + other.width() <= self.width() || self.width() == TURN)
    }

    /// How alike two boxes are: their overlap over their union, from 0 to 1.
    pub fn fit(&self, other: &Self) -> f32 {
        if !self.intersects(other) {
            return 0.0;
        }
        // Longitudes wrap around, so `other` may overlap both the west and the east end of this box.
        let overlap_from =
            |start: i64| ((start + other.width()).min(self.width()) - start.max(0)).max(0);
        let start = self.eastward_to(other);
        let width = overlap_from(start) + overlap_from(start - TURN);
        let height =
            i64::from(self.0.north.min(other.0.north)) - i64::from(self.0.south.max(other.0.south));
        // Counting the edge gives points and lines an area.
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

    /// How far east of this box's west side the other's lies: less than a whole turn.
    #[inline]
    fn eastward_to(&self, other: &Self) -> i64 {
        let distance = eastward(self.0.west, other.0.west);
        if distance == TURN { 0 } else { distance }
    }
}

#[inline]
fn eastward(from: i32, to: i32) -> i64 {
    let distance = i64::from(to) - i64::from(from);
    if distance < 0 {
        distance + TURN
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
