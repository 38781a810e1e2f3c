//! Tests of the parsers of values. Most are tables of `input => expected` rows. Property tests then try random text.

mod classes;
mod dates;
mod identifiers;
mod places;

use proptest::prelude::*;

/// Generates random text, mostly from numbers and the given pieces, which are separated by `|`. Such text reaches
/// further into a parser than random characters do.
fn text_from(pieces: &'static str) -> impl Strategy<Value = String> {
    let piece = prop_oneof![
        3 => prop::sample::select(pieces.split('|').collect::<Vec<_>>()).prop_map(String::from),
        1 => "[0-9]{1,4}|[0-9]{5,15}",
    ];
    prop_oneof![1 => any::<String>(), 9 => prop::collection::vec(piece, 0..9).prop_map(|pieces| pieces.concat())]
}

/// Checks that `read` gives the expected text for each `input => expected` row, and reports every row that fails.
///
/// A row with nothing after the arrow expects an empty text. A line without an arrow is skipped, so a table may have
/// blank lines and comments.
#[track_caller]
fn check(table: &str, read: impl Fn(&str) -> String) {
    let rows = table
        .lines()
        .filter_map(|row| row.split_once(" =>"))
        .map(|(input, expected)| (input.trim(), expected.trim()));
    let wrong: Vec<String> = rows
        .filter(|&(input, expected)| read(input) != expected)
        .map(|(input, expected)| format!("{input} gave {}, not {expected}", read(input)))
        .collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

/// Writes a list as the tables do, with ` | ` between the items. `None` and an empty list give an empty text.
fn joined<T: ToString>(items: impl IntoIterator<Item = T>) -> String {
    items
        .into_iter()
        .map(|item| item.to_string())
        .collect::<Vec<_>>()
        .join(" | ")
}
