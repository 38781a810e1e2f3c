//! Parses longitudes and latitudes as catalogues write them: `E1163000`, `116°30′E`, `116.5`, or `东经116度30分` ("east
//! longitude 116 degrees 30 minutes").
//!
//! A text may hold one coordinate, a range, or both ranges of a map. [`split_angles`] first cuts it into [`Angle`]s,
//! which keep the numbers as written. They are converted to degrees only once their axis is known, because an angle may
//! borrow its hemisphere or its degrees from the other end of its range.

use std::mem::take;

use super::characters::{
    excerpt, is_digits, narrow_upper, split_digits, split_fraction, starts_with_digit,
};
use super::{Axis, PlaceError};

/// Parses one longitude or latitude. West and south are negative.
pub fn parse_degrees(text: &str, axis: Axis) -> Result<f64, PlaceError> {
    if let Some(degrees) = coded_degrees(text, axis) {
        return axis.check(degrees);
    }
    match split_angles(&narrow_upper(text)).as_deref() {
        Some([angle]) => angle.degrees(axis, text),
        _ => Err(PlaceError::NotDegrees(excerpt(text), axis)),
    }
}

/// Parses a range such as `116°-117°30′`. A single value serves as both ends. Latitudes are returned south first, but
/// longitudes keep their order, since a range may cross the 180th meridian.
pub fn parse_span(text: &str, axis: Axis) -> Result<(f64, f64), PlaceError> {
    range_degrees(
        &split_angles(&narrow_upper(text)).unwrap_or_default(),
        axis,
        text,
    )
}

/// Parses the longitudes and latitudes of a map or a point, such as `东经116°—117°，北纬39°—40°`, where 东经 is east
/// longitude and 北纬 is north latitude. Returns west, south, east and north.
pub fn parse_extent(text: &str) -> Result<[f64; 4], PlaceError> {
    let narrowed = narrow_upper(text);
    // In MARC the coordinates are in brackets, and notes on the scale may follow them.
    let statement = if narrowed.starts_with('(') {
        narrowed.split(')').next().unwrap_or("")
    } else {
        &narrowed
    };
    let mut angles = split_angles(statement).unwrap_or_default();
    let is_lettered = angles.iter().any(|angle| angle.hemisphere.is_some());
    match angles.len() {
        // Four numbers with commas between them are west, south, east and north. Any other statement keeps the two
        // values of each axis together, so reorder these to match.
        4 if !is_lettered && statement.matches(',').count() == 3 => angles.swap(1, 2),
        2 | 4 => {}
        _ => return Err(PlaceError::NotABox(excerpt(text))),
    }
    let is_latitude = |angle: &Angle| {
        angle
            .hemisphere
            .is_some_and(|hemisphere| hemisphere.axis == Axis::Latitude)
    };
    let half = angles.len() / 2;
    // If every angle has a hemisphere, that gives its axis. Otherwise the longitudes are the first half, unless that
    // half is marked north or south.
    let (latitudes, longitudes) = if angles.iter().all(|angle| angle.hemisphere.is_some()) {
        angles.into_iter().partition(is_latitude)
    } else if angles[..half].iter().any(is_latitude) {
        let second_half = angles.split_off(half);
        (angles, second_half)
    } else {
        (angles.split_off(half), angles)
    };
    let (west, east) = range_degrees(&longitudes, Axis::Longitude, text)?;
    let (south, north) = range_degrees(&latitudes, Axis::Latitude, text)?;
    Ok([west, south, east, north])
}

/// Converts one or two angles to the two ends of a range. `text` is only for the error message.
fn range_degrees(angles: &[Angle], axis: Axis, text: &str) -> Result<(f64, f64), PlaceError> {
    let ([first @ last] | [first, last]) = angles else {
        return Err(PlaceError::NotDegrees(excerpt(text), axis));
    };
    // In `116°30′-45′`, the second end takes its degrees from the first.
    let mut last = last.clone();
    if first.has_degree_mark && !last.has_degree_mark && last.numbers.len() < first.numbers.len() {
        last.numbers.insert(0, first.numbers[0]);
        last.has_degree_mark = true;
    }
    // In `西经7°—2°` ("west longitude 7° to 2°"), the hemisphere is given once and holds for both ends.
    let convert = |angle: &Angle, other: &Angle| {
        let shared = other.hemisphere.filter(|_| !angle.has_minus);
        Angle {
            hemisphere: angle.hemisphere.or(shared),
            ..angle.clone()
        }
        .degrees(axis, text)
        .or_else(|error| match error {
            PlaceError::OutOfRange(degrees, _) if brought_into_range(degrees, axis).is_some() => {
                Ok(degrees)
            }
            error => Err(error),
        })
    };
    let (first, last) = (convert(first, &last)?, convert(&last, first)?);
    // The two ends of 0° to 360° are one meridian, but the range is the whole world.
    if last - first >= 360.0 {
        return Ok((-180.0, 180.0));
    }
    let [first, last] =
        [first, last].map(|degrees| brought_into_range(degrees, axis).unwrap_or(degrees));
    Ok(if axis == Axis::Latitude && first > last {
        (last, first)
    } else {
        (first, last)
    })
}

/// Brings a coordinate that is beyond its limit into range. It may overshoot by a rounding error, or be a longitude
/// that is counted eastward to 360°, so that 200 is -160. Returns `None` for any other coordinate.
fn brought_into_range(degrees: f64, axis: Axis) -> Option<f64> {
    const ROUNDING: f64 = 1e-6;
    match degrees.abs() - axis.limit() {
        0.0..ROUNDING => Some(axis.limit().copysign(degrees)),
        _ => (axis == Axis::Longitude && (180.0..=360.0).contains(&degrees))
            .then_some(degrees - 360.0),
    }
}

/// Parses MARC's `hdddmmss` (hemisphere, degrees, minutes, seconds) without allocating. It is by far the commonest
/// form.
fn coded_degrees(text: &str, axis: Axis) -> Option<f64> {
    let (letter, digits) = text
        .split_at_checked(1)
        .filter(|(_, digits)| digits.len() == 7 && is_digits(digits))?;
    let hemisphere = Hemisphere::from_letter(letter.chars().next()?.to_ascii_uppercase())
        .filter(|h| h.axis == axis)?;
    let magnitude = sexagesimal(&[&digits[..3], &digits[3..5], &digits[5..]])?;
    Some(signed(magnitude, hemisphere.is_negative))
}

/// East, west, north or south.
#[derive(Clone, Copy)]
struct Hemisphere {
    axis: Axis,
    is_negative: bool,
}

impl Hemisphere {
    fn from_letter(letter: char) -> Option<Self> {
        let (axis, is_negative) = match letter {
            'E' | '东' | '東' => (Axis::Longitude, false),
            'W' | '西' => (Axis::Longitude, true),
            'N' | '北' => (Axis::Latitude, false),
            'S' | '南' => (Axis::Latitude, true),
            _ => return None,
        };
        Some(Self { axis, is_negative })
    }
}

/// One coordinate as it is written.
#[derive(Clone, Default)]
struct Angle<'a> {
    hemisphere: Option<Hemisphere>,
    has_minus: bool,
    /// Degrees, minutes and seconds, or one number that packs all three. Their order says which is which, because the
    /// marks ′ and ″ are often mistyped.
    numbers: Vec<&'a str>,
    has_degree_mark: bool,
}

impl Angle<'_> {
    /// Converts the angle to signed degrees. `text` is only for the error message.
    fn degrees(&self, axis: Axis, text: &str) -> Result<f64, PlaceError> {
        let hemisphere = self.hemisphere;
        let magnitude = match self.numbers[..] {
            _ if hemisphere.is_some_and(|hemisphere| hemisphere.axis != axis) => None,
            [number] if !self.has_degree_mark => self.unpack(number, axis),
            _ => sexagesimal(&self.numbers),
        };
        let magnitude = magnitude.ok_or_else(|| PlaceError::NotDegrees(excerpt(text), axis))?;
        let is_west_or_south = hemisphere.is_some_and(|hemisphere| hemisphere.is_negative);
        axis.check(signed(magnitude, self.has_minus || is_west_or_south))
    }

    /// Converts a lone number, whose length says what it holds: `116.5` is degrees, `11630` ends in minutes, and
    /// `1163000` ends in minutes and seconds.
    fn unpack(&self, number: &str, axis: Axis) -> Option<f64> {
        let (whole, fraction) = split_digits(number);
        let length = whole.len();
        let to_minutes = || sexagesimal(&[&number[..length - 2], &number[length - 2..]]);
        let to_seconds = || {
            sexagesimal(&[
                &number[..length - 4],
                &number[length - 4..length - 2],
                &number[length - 2..],
            ])
        };
        // A spreadsheet strips the leading zeros from a bare `0021000`. A number that has a hemisphere, a fraction or a
        // leading zero is taken to have all its digits.
        let is_intact = self.hemisphere.is_some() || !fraction.is_empty() || whole.starts_with('0');
        match length {
            1..=3 => number.parse().ok(),
            4 if is_intact => to_minutes(),
            // Five digits are `dddmm`, or else `dmmss` if they are not valid as that.
            5 if is_intact => to_minutes()
                .filter(|&magnitude| magnitude <= axis.limit())
                .or_else(to_seconds),
            5..=7 => to_seconds(),
            // This is `hdddmmss.sss` without its decimal point.
            8..=11 if is_intact && fraction.is_empty() => sexagesimal(&[
                &whole[..3],
                &whole[3..5],
                &format!("{}.{}", &whole[5..7], &whole[7..]),
            ]),
            _ => None,
        }
    }
}

fn signed(magnitude: f64, is_negative: bool) -> f64 {
    // Subtracting from zero avoids the `-0.0` that negation would give.
    if is_negative {
        0.0 - magnitude
    } else {
        magnitude
    }
}

/// Adds up degrees and, if given, minutes and seconds. Only the last part may have a fraction, and minutes and seconds
/// must be below 60.
fn sexagesimal(parts: &[&str]) -> Option<f64> {
    let (_, leading) = parts.split_last().filter(|_| parts.len() <= 3)?;
    if !leading.iter().all(|part| is_digits(part)) {
        return None;
    }
    let share = |(part, divisor): (&&str, f64)| {
        part.parse::<f64>()
            .ok()
            .filter(|&value| divisor == 1.0 || value < 60.0)
            .map(|value| value / divisor)
    };
    parts.iter().zip([1.0, 60.0, 3600.0]).map(share).sum()
}

/// Cuts a text that has been through `narrow_upper` into angles. Returns `None` if the text holds anything but angles
/// and separators.
fn split_angles(text: &str) -> Option<Vec<Angle<'_>>> {
    // These are punctuation, the marks for minutes and seconds with their look-alikes, and the Chinese words for
    // minute, second, longitude and latitude.
    const IGNORED: &str = " +.:()[]'\"′″ʹʺ’”‘“`´分秒经經纬緯";
    // A hemisphere starts each angle in `E116 N39`, and ends each angle in `116E 39N`.
    let is_significant = |c: &char| c.is_ascii_digit() || Hemisphere::from_letter(*c).is_some();
    let hemisphere_comes_first = !text.chars().find(is_significant)?.is_ascii_digit();
    let mut angles: Vec<Angle> = Vec::new();
    let mut angle = Angle::default();
    let mut rest = text;
    while let Some(c) = rest.chars().next() {
        let follows_dash = text[..text.len() - rest.len()].ends_with('-');
        let (token, after) = split_token(rest, c);
        rest = after;
        let has_number = !angle.numbers.is_empty();
        match (c, Hemisphere::from_letter(c)) {
            ('0'..='9', _) => {
                if has_number && angle.hemisphere.is_some() && !hemisphere_comes_first {
                    angles.push(take(&mut angle));
                }
                angle.numbers.push(token);
            }
            (_, hemisphere @ Some(_)) if has_number && hemisphere_comes_first => {
                angles.push(take(&mut angle));
                angle.hemisphere = hemisphere;
            }
            (_, hemisphere @ Some(_)) if angle.hemisphere.is_none() => {
                angle.hemisphere = hemisphere
            }
            // These are the degree sign, its look-alikes, and the Chinese word for degree.
            ('°' | '⁰' | 'º' | '˚' | '度', _) if angle.numbers.len() <= 1 => {
                angle.has_degree_mark = has_number
            }
            // The second of two dashes is part of the separator in `116--117`, but is a minus sign in `-7--2`.
            ('-', _) if !has_number => {
                let is_separator =
                    follows_dash && angles.last().is_some_and(|last| !last.has_minus);
                angle.has_minus = starts_with_digit(rest) && !is_separator;
            }
            // A separator ends the angle. 至 and 到 mean "to", and 、 is the comma of lists.
            ('-' | '~' | '/' | ',' | ';' | '、' | '至' | '到', _) => {
                angles.extend(has_number.then(|| take(&mut angle)))
            }
            _ if IGNORED.contains(c) && !(c == '.' && starts_with_digit(rest)) => {}
            _ => return None,
        }
    }
    if !angle.numbers.is_empty() {
        angles.push(angle);
    }
    Some(angles)
}

/// Splits off a number with its fraction, or else just the text's first character, which is `first`.
fn split_token(text: &str, first: char) -> (&str, &str) {
    if !first.is_ascii_digit() {
        return text.split_at(first.len_utf8());
    }
    let (whole, rest) = split_digits(text);
    let (fraction, _) = split_fraction(rest);
    text.split_at(whole.len() + fraction.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn longitudes_beyond_180_are_brought_into_range() {
        for (text, sides) in [
            ("170, 10, 200, 20", [170.0, 10.0, -160.0, 20.0]),
            (
                "-180.0000000001, -90, 180.0000000001, 90.0000000001",
                [-180.0, -90.0, 180.0, 90.0],
            ),
            ("0, -60, 360, 60", [-180.0, -60.0, 180.0, 60.0]),
        ] {
            assert_eq!(parse_extent(text), Ok(sides));
        }
        assert_eq!(parse_span("190~200", Axis::Longitude), Ok((-170.0, -160.0)));
        assert!(parse_extent("170, 10, 400, 20").is_err());
        assert!(parse_extent("170, 10, 175, 200").is_err());
    }
}
