//! What a column's values show it to be.

use crate::personal::is_personal_value;
use crate::table::{ColumnName, Role, column};
use crate::values::{DateRange, StandardNumber, date_text, isbn_is_valid, parse_extent};

/// Fewer values may look like anything by chance.
const FEWEST_VALUES: usize = 3;

/// A kind of value that shows itself, with the column that it makes and that column's role.
struct Shape {
    column: ColumnName,
    role: Role,
    fits: fn(&str) -> bool,
}

const SHAPES: [Shape; 6] = [
    Shape {
        column: column::PUBLICATION_NUMBER,
        role: Role::PublicationNumber,
        fits: isbn_is_valid,
    },
    Shape {
        column: column::DATE,
        role: Role::Date,
        fits: is_plainly_a_date,
    },
    Shape {
        column: column::STANDARD_NUMBER,
        role: Role::StandardNumber,
        fits: is_standard_number,
    },
    Shape {
        column: column::REFERENCE_CODE,
        role: Role::ReferenceCode,
        fits: is_reference_code,
    },
    Shape {
        column: column::BOUNDING_BOX,
        role: Role::Extent,
        fits: |value| value.contains(['°', '度']) && parse_extent(value).is_ok(),
    },
    Shape {
        column: column::URL,
        role: Role::Url,
        fits: is_address_of_a_page,
    },
];

pub(super) fn is_date(value: &str) -> bool {
    DateRange::parse(&date_text(value)).is_ok_and(|date| date.is_some())
}

/// A bare number may be a count or a price, so it has to be a recent year or a whole day.
fn is_plainly_a_date(value: &str) -> bool {
    let is_number = value
        .bytes()
        .all(|byte| byte.is_ascii_digit() || byte == b'.')
        && value.matches('.').count() < 2;
    let is_recent = ["18", "19", "20"]
        .iter()
        .any(|century| value.starts_with(century));
    (!is_number || (is_recent && matches!(value.len(), 4 | 8) && !value.contains('.')))
        && (is_recent || value.contains(['年', '/']))
        && is_date(value)
}

fn is_standard_number(value: &str) -> bool {
    let has_a_body = value.bytes().take(2).all(|byte| byte.is_ascii_uppercase())
        && value.matches('-').count() < 3;
    has_a_body && StandardNumber::parse(value).is_some_and(|number| number.year().is_some())
}

fn is_reference_code(value: &str) -> bool {
    let parts: Vec<&str> = value.split(['-', '·', '－']).collect();
    let is_part = |part: &&str| {
        (1..=7).contains(&part.chars().count()) && part.chars().all(char::is_alphanumeric)
    };
    parts.len() >= 3
        && parts.iter().all(is_part)
        && value.ends_with(|c: char| c.is_ascii_digit())
        && !is_date(value)
        && crate::values::isbn13(value).is_none()
}

fn is_address_of_a_page(value: &str) -> bool {
    let is_image = [".jpg", ".jpeg", ".png", ".gif"]
        .iter()
        .any(|ending| value.ends_with(ending));
    (value.starts_with("http://") || value.starts_with("https://")) && !is_image
}

/// Whether four values in five fit.
pub(super) fn mostly(values: &[&str], fits: impl Fn(&str) -> bool) -> bool {
    values.iter().filter(|value| fits(value)).count() * 5 >= values.len() * 4
}

/// The name and role of the column that these values make.
pub(super) fn vote(header: &str, values: &[&str]) -> Option<(ColumnName, Role)> {
    if values.len() < FEWEST_VALUES || values.iter().any(|value| is_personal_value(header, value)) {
        return None;
    }
    let shape = SHAPES.iter().find(|shape| mostly(values, shape.fits))?;
    // A code becomes the id, so a column whose values repeat is some other code.
    let is_code = matches!(shape.role, Role::ReferenceCode | Role::StandardNumber);
    let repeats = || (1..values.len()).any(|at| values[..at].contains(&values[at]));
    (!(is_code && repeats())).then_some((shape.column, shape.role))
}
