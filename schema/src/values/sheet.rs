//! Parses the numbers of China's topographic map sheets, and works out the area and scale of each sheet.
//!
//! The world is divided into 1:1,000,000 sheets of 6° by 4°, such as `J50`, and each of those into a grid of sheets at
//! every larger scale. The new style, that of the national standard GB/T 13989, numbers a sheet by its scale, row and
//! column (`J50E001010`). The old style names one subdivision after another (`J-50-5-B`). Both styles of number give
//! the same [`Sheet`].

use super::GeoBox;
use super::characters::{is_digits, narrow_upper, split_digits};

/// One sheet of China's topographic series.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Sheet {
    /// The row letter of the 1:1,000,000 sheet, from `A` at the equator.
    band: char,
    /// The column of the 1:1,000,000 sheet, from 1 at the 180th meridian.
    zone: u32,
    /// How many sheets of this scale lie along each side of the 1:1,000,000 sheet.
    divisions: u32,
    /// This sheet's row within the 1:1,000,000 sheet, from 0 in the north.
    row: u32,
    /// This sheet's column within the 1:1,000,000 sheet, from 0 in the west.
    column: u32,
}

/// The sheets of one scale.
struct Series {
    /// How many lie along each side of a 1:1,000,000 sheet.
    divisions: u32,
    /// The denominator of the scale.
    scale: u32,
    /// The letter for the scale in a new-style number.
    letter: Option<char>,
}

impl Series {
    const fn new(divisions: u32, scale: u32, letter: Option<char>) -> Self {
        Series {
            divisions,
            scale,
            letter,
        }
    }
}

const SERIES: &[Series] = &[
    Series::new(1, 1_000_000, None),
    Series::new(2, 500_000, Some('B')),
    Series::new(4, 250_000, Some('C')),
    Series::new(6, 200_000, None),
    Series::new(12, 100_000, Some('D')),
    Series::new(24, 50_000, Some('E')),
    Series::new(48, 25_000, Some('F')),
    Series::new(96, 10_000, Some('G')),
    Series::new(192, 5_000, Some('H')),
];

impl Sheet {
    /// Parses `J50E001010`, `J-50-5-B` or `10-50-5-乙`, which are all one sheet. The last form gives the row letter as
    /// a number, and has 乙 ("second") for B.
    pub fn parse(text: &str) -> Option<Self> {
        let text = narrow_upper(text);
        // The sheet's name may follow its number, in brackets and ending in 幅 ("sheet").
        let named = text
            .rsplit_once('(')
            .filter(|(_, name)| name.ends_with("幅)"));
        let text = named.map_or(&*text, |(number, _)| number);
        let (band, rest) = match split_digits(text) {
            ("", _) => text
                .split_at_checked(1)
                .and_then(|(letter, rest)| Some((letter.chars().next()?, rest)))?,
            (row, rest) => (
                ('A'..='V').nth(row.parse::<usize>().ok()?.checked_sub(1)?)?,
                rest.strip_prefix('-')?,
            ),
        };
        // From the equator, 22 bands of 4° reach 88° north. Around the globe there are 60 zones of 6°.
        let band = Some(band).filter(|band| ('A'..='V').contains(band))?;
        let (zone, rest) = split_digits(rest.trim_start_matches([' ', '-']));
        let zone = zone.parse().ok().filter(|zone| (1..=60).contains(zone))?;
        let million = Self {
            band,
            zone,
            divisions: 1,
            row: 0,
            column: 0,
        };
        million
            .new_style(&rest.replace([' ', '-'], ""))
            .or_else(|| million.old_style(rest))
    }

    /// Finds the sheet within this 1:1,000,000 sheet that a code such as `E001010` names.
    fn new_style(self, code: &str) -> Option<Self> {
        let (letter, digits) = code
            .split_at_checked(1)
            .filter(|(_, digits)| digits.len() == 6 && is_digits(digits))?;
        let &Series { divisions, .. } = SERIES
            .iter()
            .find(|series| series.letter == letter.chars().next())?;
        let index = |digits: &str| {
            digits
                .parse::<u32>()
                .ok()?
                .checked_sub(1)
                .filter(|&index| index < divisions)
        };
        Some(Self {
            divisions,
            row: index(&digits[..3])?,
            column: index(&digits[3..])?,
            ..self
        })
    }

    /// Finds the sheet within this 1:1,000,000 sheet that a code such as `-5-B` names. Each part of the code divides
    /// the sheet into a grid and picks one cell, counting along the rows from the north-west.
    fn old_style(self, code: &str) -> Option<Self> {
        let code = code.replace(['(', '['], "-(").replace([')', ']'], "");
        code.split(['-', ' '])
            .filter(|part| !part.is_empty())
            .try_fold(self, |sheet, part| {
                // The size of the grid depends on the scale so far, and on whether the part is a letter, a number in
                // brackets or a bare number. `SERIES` gives the scale for each count of divisions. So in `J-50-5`, 5
                // picks one of 12 by 12 sheets at 1:100,000.
                let (side, cell) = match (sheet.divisions, part.strip_prefix('('), quarter(part)) {
                    (1 | 2 | 12 | 96, _, Some(quarter)) => (2, quarter),
                    (1, Some(cell), _) => (6, cell.parse().ok()?),
                    (1, None, _) => (12, part.parse().ok()?),
                    (12, Some(cell), _) => (8, cell.parse().ok()?),
                    (24, None, _) => (2, part.parse().ok()?),
                    _ => return None,
                };
                let cell = u32::checked_sub(cell, 1).filter(|&cell| cell < side * side)?;
                let row = sheet.row * side + cell / side;
                let column = sheet.column * side + cell % side;
                Some(Self {
                    divisions: sheet.divisions * side,
                    row,
                    column,
                    ..sheet
                })
            })
    }

    /// The area that the sheet covers.
    pub fn bounds(&self) -> GeoBox {
        // Edges are reckoned from whole numbers, so that neighbouring sheets share them exactly.
        let edge = |origin: i32, size: i32, steps: u32| {
            ((f64::from(origin) + f64::from(size) * f64::from(steps) / f64::from(self.divisions))
                * 1e6)
                .round() as i32
        };
        // Zone 31 starts at Greenwich.
        let west = (self.zone as i32 - 31) * 6;
        let north = (self.band as i32 - 'A' as i32 + 1) * 4;
        GeoBox::from_micro([
            edge(west, 6, self.column),
            edge(north, -4, self.row + 1),
            edge(west, 6, self.column + 1),
            edge(north, -4, self.row),
        ])
    }

    /// The denominator of the scale.
    pub fn scale(&self) -> u32 {
        self.series().scale
    }

    /// The one spelling under which the sheet is indexed and searched. It is the new-style number, except at 1:200,000,
    /// which has only an old-style number.
    pub fn key(&self) -> String {
        let Self {
            band,
            zone,
            divisions,
            row,
            column,
        } = *self;
        match self.series().letter {
            Some(letter) => format!("{band}{zone:02}{letter}{:03}{:03}", row + 1, column + 1),
            None if divisions == 1 => format!("{band}{zone:02}"),
            None => format!("{band}{zone:02}[{}]", row * divisions + column + 1),
        }
    }

    fn series(&self) -> &'static Series {
        SERIES
            .iter()
            .find(|series| series.divisions == self.divisions)
            .unwrap_or(&SERIES[0])
    }
}

/// The quarter of a sheet that a letter names, from 1 to 4. Chinese uses 甲, 乙, 丙 and 丁 as English uses A to D.
fn quarter(part: &str) -> Option<u32> {
    match part {
        "A" | "甲" => Some(1),
        "B" | "乙" => Some(2),
        "C" | "丙" => Some(3),
        "D" | "丁" => Some(4),
        _ => None,
    }
}
