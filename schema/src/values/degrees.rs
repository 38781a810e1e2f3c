//! Longitudes and latitudes as catalogues write them.

use super::spelling::{excerpt, is_digits, narrow_upper, split_digits, starts_with_digit};
use super::{Axis, PlaceError};

/// Reads one longitude or latitude. West and south are negative.
pub fn parse_degrees(text: &str, axis: Axis) -> Result<f64, PlaceError> {
    if let Some(degrees) = coded_degrees(text, axis) {
        return axis.check(degrees);
    }
    match angles(&narrow_upper(text)).as_deref() {
        Some([angle]) => angle.degrees(axis, text),
        _ => Err(PlaceError::NotDegrees(excerpt(text), axis)),
    }
}

/// Reads a range, or one value as both its ends. Longitudes keep their order; latitudes come south first.
pub fn parse_span(text: &str, axis: Axis) -> Result<(f64, f64), PlaceError> {
    span(&angles(&narrow_upper(text)).unwrap_or_default(), axis, text)
}

/// Reads a statement of both longitudes and latitudes, as west, south, east and north.
pub fn parse_extent(text: &str) -> Result<[f64; 4], PlaceError> {
    let narrowed = narrow_upper(text);
    // Notes on the scale may follow the brackets.
    let statement = if narrowed.starts_with('(') {
        narrowed.split(')').next().unwrap_or("")
    } else {
        &narrowed
    };
    let mut angles = angles(statement).unwrap_or_default();
    let is_lettered = angles.iter().any(|angle| angle.hemisphere.is_some());
    match angles.len() {
        // Four plain numbers are west, south, east and north; any other statement keeps each axis together.
        4 if !is_lettered && statement.matches(',').count() == 3 => angles.swap(1, 2),
        2 | 4 => {}
        _ => return Err(PlaceError::NotABox(excerpt(text))),
    }
    let (mut longitudes, mut latitudes) = angles.split_at(angles.len() / 2);
    let axis_of = |angle: &Angle| angle.hemisphere.map(|hemisphere| hemisphere.axis);
    let sorted;
    if angles.iter().all(|angle| angle.hemisphere.is_some()) {
        sorted = angles
            .iter()
            .cloned()
            .partition::<Vec<_>, _>(|angle| axis_of(angle) == Some(Axis::Longitude));
        longitudes = &sorted.0;
        latitudes = &sorted.1;
    } else if longitudes
        .iter()
        .any(|angle| axis_of(angle) == Some(Axis::Latitude))
    {
        (longitudes, latitudes) = (latitudes, longitudes);
    }
    let (west, east) = span(longitudes, Axis::Longitude, text)?;
    let (south, north) = span(latitudes, Axis::Latitude, text)?;
    Ok([west, south, east, north])
}

fn span(angles: &[Angle], axis: Axis, text: &str) -> Result<(f64, f64), PlaceError> {
    let ([first @ last] | [first, last]) = angles else {
        return Err(PlaceError::NotDegrees(excerpt(text), axis));
    };
    // `116°30′-45′` names the degrees once.
    let mut last = last.clone();
    if first.has_degree_mark && !last.has_degree_mark && last.numbers.len() < first.numbers.len() {
        last.numbers.insert(0, first.numbers[0]);
        last.has_degree_mark = true;
    }
    // `西经7°—2°` names the hemisphere once for both ends.
    let read = |angle: &Angle, other: &Angle| {
        let shared = other.hemisphere.filter(|_| !angle.has_minus);
        Angle {
            hemisphere: angle.hemisphere.or(shared),
            ..angle.clone()
        }
        .degrees(axis, text)
    };
    let (first, last) = (read(first, &last)?, read(&last, first)?);
    Ok(if axis == Axis::Latitude && first > last {
        (last, first)
    } else {
        (first, last)
    })
}

/// MARC's `hdddmmss`, by far the commonest form, read without allocating.
fn coded_degrees(text: &str, axis: Axis) -> Option<f64> {
    let (letter, digits) = text
        .split_at_checked(1)
        .filter(|(_, digits)| digits.len() == 7 && is_digits(digits))?;
    let hemisphere = Hemisphere::named(letter.chars().next()?.to_ascii_uppercase())
        .filter(|h| h.axis == axis)?;
    Some(signed(
        sexagesimal(&[&digits[..3], &digits[3..5], &digits[5..]])?,
        hemisphere.is_negative,
    ))
}

#[derive(Clone, Copy)]
struct Hemisphere {
    axis: Axis,
    is_negative: bool,
}

impl Hemisphere {
    fn named(letter: char) -> Option<Self> {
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

#[derive(Clone, Default)]
struct Angle<'a> {
    hemisphere: Option<Hemisphere>,
    has_minus: bool,
    /// Degrees, minutes and seconds, or all three packed in one. They go by position: the marks are often mistyped.
    numbers: Vec<&'a str>,
    has_degree_mark: bool,
}

impl Angle<'_> {
    fn degrees(&self, axis: Axis, text: &str) -> Result<f64, PlaceError> {
        let size = match self.numbers[..] {
            _ if self
                .hemisphere
                .is_some_and(|hemisphere| hemisphere.axis != axis) =>
            {
                None
            }
            [number] if !self.has_degree_mark => self.unpack(number, axis),
            _ => sexagesimal(&self.numbers),
        };
        let size = size.ok_or_else(|| PlaceError::NotDegrees(excerpt(text), axis))?;
        axis.check(signed(
            size,
            self.has_minus
                || self
                    .hemisphere
                    .is_some_and(|hemisphere| hemisphere.is_negative),
        ))
    }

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
        // A spreadsheet strips the zeros from a bare `0021000`, but not from one with a letter.
        let is_intact = self.hemisphere.is_some() || !fraction.is_empty() || whole.starts_with('0');
        match length {
            1..=3 => number.parse().ok(),
            4 if is_intact => to_minutes(),
            5 if is_intact => to_minutes()
                .filter(|&size| size <= axis.limit())
                .or_else(to_seconds),
            5..=7 => to_seconds(),
            // `hdddmmss.sss` without its point.
            8..=11 if is_intact && fraction.is_empty() => sexagesimal(&[
                &whole[..3],
                &whole[3..5],
                &format!("{}.{}", &whole[5..7], &whole[7..]),
            ]),
            _ => None,
        }
    }
}

fn signed(size: f64, is_negative: bool) -> f64 {
    if is_negative { 0.0 - size } else { size }
}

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

/// Every angle in a half-width, upper-case text; `None` if it holds anything else.
fn angles(text: &str) -> Option<Vec<Angle<'_>>> {
    const IGNORED: &str = " +.:()[]'\"′″ʹʺ’”‘“`´分秒经經纬緯";
    let letters_lead = text
        .chars()
        .find(|&c| c.is_ascii_digit() || Hemisphere::named(c).is_some())?
        > '9';
    let mut angles = vec![Angle::default()];
    let mut rest = text;
    while let Some(c) = rest.chars().next() {
        let follows_minus = angles
            .iter()
            .rev()
            .nth(1)
            .is_some_and(|angle| angle.has_minus);
        let is_first = angles.len() == 1;
        let angle = angles.last_mut()?;
        let is_begun = !angle.numbers.is_empty();
        let before = text[..text.len() - rest.len()].chars().next_back();
        let (token, after) = rest.split_at(if c.is_ascii_digit() {
            decimal_length(rest)
        } else {
            c.len_utf8()
        });
        rest = after;
        let mut next = None;
        match (c, Hemisphere::named(c)) {
            ('0'..='9', _) if angle.hemisphere.is_some() && is_begun && !letters_lead => {
                next = Some(Angle {
                    numbers: vec![token],
                    ..Angle::default()
                });
            }
            ('0'..='9', _) => angle.numbers.push(token),
            (_, hemisphere @ Some(_)) if is_begun && letters_lead => {
                next = Some(Angle {
                    hemisphere,
                    ..Angle::default()
                })
            }
            (_, hemisphere @ Some(_)) if angle.hemisphere.is_none() => {
                angle.hemisphere = hemisphere
            }
            ('°' | '⁰' | 'º' | '˚' | '度', _) if angle.numbers.len() <= 1 => {
                angle.has_degree_mark = is_begun
            }
            // Two dashes are one separator in `116--117`, but not in `-7--2`.
            ('-', _) if !is_begun => {
                angle.has_minus =
                    starts_with_digit(rest) && (is_first || follows_minus || before != Some('-'));
            }
            ('-' | '~' | '/' | ',' | ';' | '、' | '至' | '到', _) => {
                next = is_begun.then(Angle::default)
            }
            _ if IGNORED.contains(c) && !(c == '.' && starts_with_digit(rest)) => {}
            _ => return None,
        }
        angles.extend(next);
    }
    angles.retain(|angle| !angle.numbers.is_empty());
    Some(angles)
}

/// The length of the leading number, with its fraction.
fn decimal_length(text: &str) -> usize {
    let (_, rest) = split_digits(text);
    let rest = rest
        .strip_prefix('.')
        .filter(|fraction| starts_with_digit(fraction))
        .map_or(rest, |f| split_digits(f).1);
    text.len() - rest.len()
}
