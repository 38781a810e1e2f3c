use serde::Serialize;
use utoipa::ToSchema;

use super::spelling::{is_digits, narrow_upper, split_run};

/// A number or code by which a record is known.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, ToSchema)]
pub struct Identifier {
    #[serde(rename = "type")]
    pub kind: IdentifierKind,
    pub value: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum IdentifierKind {
    ReferenceCode,
    DocumentNumber,
    StandardNumber,
    Isbn,
    Issn,
    SheetNumber,
    CallNumber,
    Other,
}

/// The 13 digits of an ISBN-10 or ISBN-13. A wrong check digit is no bar, since books are printed with them.
pub fn isbn13(text: &str) -> Option<String> {
    let number = isbn(text)?;
    if number.len() == 13 {
        return Some(number);
    }
    let stem = format!("978{}", &number[..9]);
    Some(format!("{stem}{}", (10 - ean_sum(&stem) % 10) % 10))
}

/// Whether the text is an ISBN with the right check digit.
pub fn isbn_is_valid(text: &str) -> bool {
    isbn(text).is_some_and(|number| match number.len() {
        13 => ean_sum(&number).is_multiple_of(10),
        _ => passes_modulus_11(&number),
    })
}

/// An ISSN as `1234-567X`, whatever its check digit.
pub fn issn(text: &str) -> Option<String> {
    let number = leading_number(text, "ISSN", |number| {
        number.len() == 8 && is_digits(&number[..7])
    })?;
    Some(format!("{}-{}", &number[..4], &number[4..]))
}

/// Whether the text is an ISSN with the right check digit.
pub fn issn_is_valid(text: &str) -> bool {
    issn(text).is_some_and(|number| passes_modulus_11(&number.replace('-', "")))
}

fn isbn(text: &str) -> Option<String> {
    leading_number(text, "ISBN", |number| match number.len() {
        10 => is_digits(&number[..9]),
        13 => is_digits(number) && (number.starts_with("978") || number.starts_with("979")),
        _ => false,
    })
}

/// The digits at the start of the text, after any label or qualifier in brackets, if they have the right shape.
fn leading_number(text: &str, label: &str, has_shape: impl Fn(&str) -> bool) -> Option<String> {
    let text = narrow_upper(text);
    let text = text
        .strip_prefix('(')
        .and_then(|rest| rest.split_once(')'))
        .map_or(&*text, |(_, rest)| rest.trim_start());
    let text = text
        .split_once(label)
        .filter(|(before, _)| !before.contains(char::is_numeric))
        .map_or(text, |(_, rest)| {
            ["-10:", "-13:", "-10 ", "-13 "]
                .iter()
                .find_map(|length| rest.strip_prefix(length))
                .unwrap_or(rest)
        });
    let (run, _) = split_run(text.trim_start_matches([':', ' ']), |c| {
        c.is_ascii_digit() || "X- ".contains(c)
    });
    // A space may part the groups of the number, or the number from a price or a volume.
    let candidates = [run, run.split(' ').next()?];
    candidates
        .into_iter()
        .map(|run| run.replace(['-', ' '], ""))
        .find(|number| has_shape(number))
}

fn values(number: &str) -> impl DoubleEndedIterator<Item = u32> {
    number.chars().map(|c| c.to_digit(10).unwrap_or(10))
}

fn ean_sum(number: &str) -> u32 {
    values(number)
        .zip([1, 3].into_iter().cycle())
        .map(|(value, weight)| value * weight)
        .sum()
}

fn passes_modulus_11(number: &str) -> bool {
    values(number)
        .rev()
        .zip(1..)
        .map(|(value, weight)| value * weight)
        .sum::<u32>()
        .is_multiple_of(11)
}
