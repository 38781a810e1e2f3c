//! The numbers and codes by which records are known, and the parsing and checking of ISBNs and ISSNs.
//!
//! Parsing and checking are separate, because a book that was printed with a wrong check digit must still be found by
//! that number.

use serde::Serialize;
use utoipa::ToSchema;

use super::characters::{is_digits, narrow_upper, split_run};

/// A number or code by which a record is known.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, ToSchema)]
pub struct Identifier {
    /// What sort of identifier this is.
    #[serde(rename = "type")]
    pub kind: IdentifierKind,
    /// The number or code itself.
    pub value: String,
}

/// What sort of number or code an identifier is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum IdentifierKind {
    /// 档号: the code by which an archive cites and shelves a record.
    ReferenceCode,
    /// 文号: the number that the issuing office gave to an official document.
    DocumentNumber,
    /// The number of a standard, such as `GB/T 958-1989`.
    StandardNumber,
    /// The International Standard Book Number.
    Isbn,
    /// The International Standard Serial Number.
    Issn,
    /// The number of a map sheet, such as `J50E001010`.
    SheetNumber,
    /// The number under which a library shelves the item.
    CallNumber,
    /// Any other number, such as a DOI.
    Other,
}

/// Converts an ISBN-10 or ISBN-13 to 13 digits. A wrong check digit is accepted, since some books are printed with one.
pub fn isbn13(text: &str) -> Option<String> {
    let number = isbn(text)?;
    if number.len() == 13 {
        return Some(number);
    }
    // An ISBN-10 gains the prefix 978, and its check digit is worked out anew.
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

/// Spells an ISSN as `1234-567X`. A wrong check digit is accepted.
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

/// The 10 or 13 characters of the ISBN that the text starts with. Its check digit is not checked.
fn isbn(text: &str) -> Option<String> {
    leading_number(text, "ISBN", |number| match number.len() {
        10 => is_digits(&number[..9]),
        13 => is_digits(number) && (number.starts_with("978") || number.starts_with("979")),
        _ => false,
    })
}

/// The number at the start of the text, without hyphens or spaces, if it passes `has_shape`. A qualifier such as
/// `(pbk.)` and a label such as `ISBN-13:` are skipped first.
fn leading_number(text: &str, label: &str, has_shape: impl Fn(&str) -> bool) -> Option<String> {
    let text = narrow_upper(text);
    let text = text
        .strip_prefix('(')
        .and_then(|rest| rest.split_once(')'))
        .map_or(&*text, |(_, rest)| rest.trim_start());
    let text = match text.split_once(label) {
        Some((before, rest)) if !before.contains(char::is_numeric) => {
            ["-10:", "-13:", "-10 ", "-13 "]
                .iter()
                .find_map(|length| rest.strip_prefix(length))
                .unwrap_or(rest)
        }
        _ => text,
    };
    let (run, _) = split_run(text.trim_start_matches([':', ' ']), |c| {
        c.is_ascii_digit() || "X- ".contains(c)
    });
    // A space may separate the groups of the number, or may separate the number from a price or a volume.
    let candidates = [run, run.split(' ').next()?];
    candidates
        .into_iter()
        .map(|run| run.replace(['-', ' '], ""))
        .find(|number| has_shape(number))
}

/// The value of each digit. The check digit `X` stands for 10.
fn digit_values(number: &str) -> impl DoubleEndedIterator<Item = u32> {
    number.chars().map(|c| c.to_digit(10).unwrap_or(10))
}

/// The weighted sum of an ISBN-13's digits. The right check digit makes it a multiple of 10.
fn ean_sum(number: &str) -> u32 {
    digit_values(number)
        .zip([1, 3].into_iter().cycle())
        .map(|(value, weight)| value * weight)
        .sum()
}

/// Whether the check digit of an ISBN-10 or an ISSN is right.
fn passes_modulus_11(number: &str) -> bool {
    digit_values(number)
        .rev()
        .zip(1..)
        .map(|(value, weight)| value * weight)
        .sum::<u32>()
        .is_multiple_of(11)
}
