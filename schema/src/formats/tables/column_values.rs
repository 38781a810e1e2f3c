//! Identifies a column by its values, when its header is unknown.
//!
//! Only values of an unmistakable type count: ISBNs, dates, standard numbers, reference codes, bounding boxes and
//! addresses of web pages. Four in five of the column's first values must be of that type, so that a few slips do not
//! matter. `layout` decides whether the table still needs such a column.

use crate::personal::is_personal_value;
use crate::table::{ColumnName, Role, column};
use crate::values::{
    DateRange, StandardNumber, isbn_is_valid, parse_extent, restore_spreadsheet_date,
};

/// Fewer values than this could fit a type by chance.
const MIN_VALUES: usize = 3;

/// A recognisable type of value, and the column that such values make.
pub(super) struct ValueType {
    pub column: ColumnName,
    pub role: Role,
    fits: fn(&str) -> bool,
}

/// The first type that fits a column wins.
const VALUE_TYPES: [ValueType; 6] = [
    ValueType {
        column: column::PUBLICATION_NUMBER,
        role: Role::PublicationNumber,
        fits: isbn_is_valid,
    },
    ValueType {
        column: column::DATE,
        role: Role::Date,
        fits: is_plainly_a_date,
    },
    ValueType {
        column: column::STANDARD_NUMBER,
        role: Role::StandardNumber,
        fits: is_standard_number,
    },
    ValueType {
        column: column::REFERENCE_CODE,
        role: Role::ReferenceCode,
        fits: is_reference_code,
    },
    ValueType {
        column: column::BOUNDING_BOX,
        role: Role::Extent,
        // A sign or word for degrees (度) is required, since four bare numbers could be anything.
        fits: |value| value.contains(['°', '度']) && parse_extent(value).is_ok(),
    },
    ValueType {
        column: column::URL,
        role: Role::Url,
        fits: is_address_of_a_page,
    },
];

/// Whether a value can be read as a date at all. This is the lenient test: even `40607` passes, as a spreadsheet's
/// serial number for 2011-03-05. It serves to rule dates out. To identify a column of dates, the stricter
/// `is_plainly_a_date` is used.
pub(super) fn is_date(value: &str) -> bool {
    DateRange::parse(&restore_spreadsheet_date(value)).is_ok_and(|date| date.is_some())
}

/// Whether a value is a date and is unlikely to be anything else. A bare number may be a count or a price, so it must
/// be a year from 1800 to 2099 (`1955`) or a whole day in such a year (`19550802`). Any other value must start like
/// such a year (`1955-08-02`), or contain 年 ("year") or a slash.
fn is_plainly_a_date(value: &str) -> bool {
    // `12.50` is a number, whereas `1955.8.2`, with two points, is not.
    let is_bare_number = value
        .bytes()
        .all(|byte| byte.is_ascii_digit() || byte == b'.')
        && value.matches('.').count() < 2;
    let has_century = ["18", "19", "20"]
        .iter()
        .any(|century| value.starts_with(century));
    (!is_bare_number || (has_century && matches!(value.len(), 4 | 8) && !value.contains('.')))
        && (has_century || value.contains(['年', '/']))
        && is_date(value)
}

/// Whether a value is the number of a published standard, complete with its year, such as `GB/T 22373-2008`.
fn is_standard_number(value: &str) -> bool {
    // The value must start with two capitals, which name the body that issued the standard (GB is China's national
    // series). A value with three or more hyphens, such as `WS-2010-01-002`, is left to the test for reference codes.
    let is_plausible = value.bytes().take(2).all(|byte| byte.is_ascii_uppercase())
        && value.matches('-').count() < 3;
    is_plausible && StandardNumber::parse(value).is_some_and(|number| number.year().is_some())
}

/// Whether a value has three or more short parts and ends in a digit, as `Z001-01-002` does, and is neither a date nor
/// an ISBN.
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

/// Whether a value is a web address, other than that of an image such as a cover.
fn is_address_of_a_page(value: &str) -> bool {
    let is_image = [".jpg", ".jpeg", ".png", ".gif"]
        .iter()
        .any(|ending| value.ends_with(ending));
    (value.starts_with("http://") || value.starts_with("https://")) && !is_image
}

/// Whether at least four in five of the values fit. True if there are no values.
pub(super) fn mostly(values: &[&str], fits: impl Fn(&str) -> bool) -> bool {
    values.iter().filter(|value| fits(value)).count() * 5 >= values.len() * 4
}

/// The type of these values, and so their column. A column with personal data is never identified, so that it
/// can still be made private.
pub(super) fn column_by_values(header: &str, values: &[&str]) -> Option<&'static ValueType> {
    if values.len() < MIN_VALUES || values.iter().any(|value| is_personal_value(header, value)) {
        return None;
    }
    let value_type = VALUE_TYPES
        .iter()
        .find(|value_type| mostly(values, value_type.fits))?;
    // A reference code or a standard number becomes the record's id. If values repeat, they are some other code.
    let is_code = matches!(value_type.role, Role::ReferenceCode | Role::StandardNumber);
    let repeats = || (1..values.len()).any(|index| values[..index].contains(&values[index]));
    (!(is_code && repeats())).then_some(value_type)
}
