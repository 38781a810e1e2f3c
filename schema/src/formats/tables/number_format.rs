//! Turns the value of a workbook's cell into text.
//!
//! A spreadsheet stores a typed `001` as the number 1, `1955.10` as 1955.1, and `1955年8月` (August 1955) as the first
//! day of that month. Only the cell's number format still shows what was typed, so the format is used to restore it.

use calamine::{Data, NumberFormat};

/// The built-in format that a Chinese spreadsheet gives to a typed `1955年8月`. The file has only the id of a built-in
/// format, and not its code.
const YEAR_AND_MONTH_FORMAT_ID: u32 = 57;

/// What a number format says about how a value was typed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum DisplayFormat {
    #[default]
    AsStored,
    /// A number with at least this many digits before and after the point, as in the formats `000` and `0.00`.
    Padded { whole: usize, decimals: usize },
    /// A date of which only the year is shown.
    Year,
    /// A date of which only the year and the month are shown.
    Month,
}

impl DisplayFormat {
    pub fn of(format: &NumberFormat) -> Self {
        let code = placeholders(&format.format_code);
        let (whole, decimals) = code.split_once('.').unwrap_or((&code, ""));
        if !whole.is_empty() && whole.chars().chain(decimals.chars()).all(|c| c == '0') {
            return DisplayFormat::Padded {
                whole: whole.len(),
                decimals: decimals.len(),
            };
        }
        // Whether the format shows the year, the month and the day.
        match ['y', 'm', 'd'].map(|part| code.contains(part)) {
            _ if format.format_id == Some(YEAR_AND_MONTH_FORMAT_ID) => DisplayFormat::Month,
            [true, true, false] => DisplayFormat::Month,
            [true, false, false] => DisplayFormat::Year,
            _ => DisplayFormat::AsStored,
        }
    }

    /// The value as text. Nothing that the format hides is lost: a number is never rounded to the format, and a month
    /// or a day is left off only if it is the first.
    pub fn text(self, value: &Data) -> String {
        match value {
            // Fifteen digits are all that a spreadsheet shows; the rest is binary noise.
            Data::Float(number) => {
                let rounded = format!("{number:.14e}").parse().unwrap_or(*number);
                self.pad(rounded.to_string())
            }
            // The range is that of the days from 1900-01-01 to 9999-12-31.
            Data::DateTime(moment)
                if moment.is_datetime() && (1.0..2_958_466.0).contains(&moment.as_f64()) =>
            {
                match (self, moment.to_ymd_hms_milli()) {
                    (DisplayFormat::Year, (year, 1, 1, ..)) => format!("{year:04}"),
                    (DisplayFormat::Month, (year, month, 1, ..)) => format!("{year:04}-{month:02}"),
                    (_, (year, month, day, ..)) => format!("{year:04}-{month:02}-{day:02}"),
                }
            }
            Data::DateTimeIso(moment) => moment.split('T').next().unwrap_or_default().into(),
            other => other.to_string(),
        }
    }

    fn pad(self, number: String) -> String {
        match (self, number.split_once('.')) {
            _ if number.starts_with('-') => number,
            (DisplayFormat::Padded { whole, decimals }, Some((before, after))) => {
                format!("{before:0>whole$}.{after:0<decimals$}")
            }
            // A whole number gets no decimals, so the year 1955 in a column formatted `0.00` stays `1955`.
            (DisplayFormat::Padded { whole, .. }, None) => format!("{number:0>whole$}"),
            _ => number,
        }
    }
}

/// The placeholders of a format code's section for positive numbers, without literal text, spacing, colour and locale:
/// `[Red]yyyy"年"m"月";@` gives `yyyym`.
fn placeholders(code: &str) -> String {
    const MAX_CODE_CHARACTERS: usize = 64;
    let mut rest = code.chars().take(MAX_CODE_CHARACTERS);
    let mut kept = String::new();
    while let Some(c) = rest.next() {
        match c {
            ';' => break,
            '"' => _ = rest.find(|&c| c == '"'),
            '[' => _ = rest.find(|&c| c == ']'),
            // Each of these takes the next character as a literal, as the width of a gap, or as a filler.
            '\\' | '_' | '*' => _ = rest.next(),
            ' ' => {}
            _ => kept.push(c.to_ascii_lowercase()),
        }
    }
    kept
}
