//! A workbook cell as text. Its number format tells what was typed where the value alone does not: `001`, `1955.10`, or
//! a month that is stored as its first day.

use calamine::{Data, NumberFormat};

/// What a spreadsheet in Chinese gives a typed `1955年8月`. A built-in format has no code in the file.
const YEAR_AND_MONTH: u32 = 57;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Shown {
    #[default]
    AsStored,
    /// With at least so many digits before and after the point.
    Padded {
        whole: usize,
        decimals: usize,
    },
    Year,
    Month,
}

impl Shown {
    pub fn of(format: &NumberFormat) -> Self {
        let code = placeholders(&format.format_code);
        let (whole, decimals) = code.split_once('.').unwrap_or((&code, ""));
        if !whole.is_empty() && whole.chars().chain(decimals.chars()).all(|c| c == '0') {
            return Shown::Padded {
                whole: whole.len(),
                decimals: decimals.len(),
            };
        }
        match ['y', 'm', 'd'].map(|part| code.contains(part)) {
            _ if format.format_id == Some(YEAR_AND_MONTH) => Shown::Month,
            [true, true, false] => Shown::Month,
            [true, false, false] => Shown::Year,
            _ => Shown::AsStored,
        }
    }

    /// Nothing that the format hides is lost: a number is never rounded to it, and only a first day or month is left off.
    pub fn text(self, value: &Data) -> String {
        match value {
            // Fifteen digits are all that a spreadsheet shows; the rest is binary noise.
            Data::Float(number) => self.pad(
                format!("{number:.14e}")
                    .parse()
                    .unwrap_or(*number)
                    .to_string(),
            ),
            Data::DateTime(moment)
                if moment.is_datetime() && (1.0..2_958_466.0).contains(&moment.as_f64()) =>
            {
                match (self, moment.to_ymd_hms_milli()) {
                    (Shown::Year, (year, 1, 1, ..)) => format!("{year:04}"),
                    (Shown::Month, (year, month, 1, ..)) => format!("{year:04}-{month:02}"),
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
            (Shown::Padded { whole, decimals }, Some((before, after))) => {
                format!("{before:0>whole$}.{after:0<decimals$}")
            }
            // A year or a count in a column of `0.00` has no decimals.
            (Shown::Padded { whole, .. }, None) => format!("{number:0>whole$}"),
            _ => number,
        }
    }
}

/// A format's part for positive numbers, without its literal text, spacing, colour and locale.
fn placeholders(code: &str) -> String {
    const LONGEST: usize = 64;
    let mut rest = code.chars().take(LONGEST);
    let mut kept = String::new();
    while let Some(c) = rest.next() {
        match c {
            ';' => break,
            '"' => _ = rest.find(|&c| c == '"'),
            '[' => _ = rest.find(|&c| c == ']'),
            '\\' | '_' | '*' => _ = rest.next(),
            ' ' => {}
            _ => kept.push(c.to_ascii_lowercase()),
        }
    }
    kept
}
