//! Splits a cell that lists several names, terms, codes or addresses.

use crate::profile::Profile;
use crate::table::{Cell, Role, column};
use crate::text::{is_han, is_web_address, split_outside_brackets};
use crate::values::is_placeholder;

/// The values that a cell lists, without those that only say that there is none.
pub(crate) fn split_list(cell: &Cell) -> Vec<&str> {
    let text = cell.value.as_str();
    // The surest separators are tried first. A comma counts only within what they leave, and only where it is plain
    // that it does not invert a name.
    let items = quoted_items(text)
        .unwrap_or_else(|| split_outside_brackets(text, |c| ";；|\n".contains(c)));
    let is_alone = items.len() == 1 && !text.contains(';');
    let pieces = items
        .into_iter()
        .flat_map(|item| split_item(item, cell, is_alone));
    pieces.filter(|piece| !is_placeholder(piece)).collect()
}

/// The items of a list as a program prints it: `['某甲', '某乙']` or `["tea", "tax"]`.
fn quoted_items(text: &str) -> Option<Vec<&str>> {
    let mut rest = text.strip_prefix('[')?.strip_suffix(']')?.trim();
    let mut items = Vec::new();
    while !rest.is_empty() {
        let quote = rest.chars().next().filter(|c| ['\'', '"'].contains(c))?;
        let is_end = |&(at, _): &(usize, &str)| {
            let after = rest[at + 1..].trim_start();
            at > 0 && (after.is_empty() || after.starts_with(','))
        };
        let (end, _) = rest.match_indices(quote).find(is_end)?;
        items.push(rest[1..end].trim());
        rest = rest[end + 1..].trim_start_matches([',', ' ']);
    }
    Some(items)
}

/// Splits one item at the weaker separators. `is_alone` says that the cell has no stronger ones.
fn split_item<'a>(item: &'a str, cell: &Cell, is_alone: bool) -> Vec<&'a str> {
    let is_subject = cell.role() == Role::Subject;
    let is_chinese = item.contains(is_han);
    let is_dd = cell
        .column
        .is_some_and(|column| column.table.profile() == Profile::Geoscience);
    // Outside DD 2019-13, a comma in a Western name or descriptor is no separator: it inverts the words, as in "Tapes,
    // magnetic". Nor is one before the years of somebody's life.
    let is_name = matches!(cell.role(), Role::Creator | Role::Credit);
    let is_inverted = (is_name && !lists_full_names(item)) || cell.is(column::ENGLISH_SUBJECTS);
    let has_life_dates = is_name
        && item
            .rsplit(',')
            .next()
            .is_some_and(|end| end.trim().starts_with('1'));
    let commas_split = (is_chinese && !has_life_dates) || (is_alone && (is_dd || !is_inverted));
    // One slash may be part of a term, as in 输入/输出 ("input/output").
    let slashes_split = is_subject && is_chinese && is_alone && item.matches('/').count() > 1;
    let pieces = split_outside_brackets(item, |c| match c {
        '、' | '，' => true,
        ',' => commas_split,
        '_' => is_subject && is_chinese,
        '/' => slashes_split,
        _ => false,
    });
    // Chinese has no spaces between words, so in a cell of Chinese subjects with no other separator, spaces separate
    // the subjects.
    let is_spaced_terms =
        |piece: &str| is_subject && piece.chars().all(|c| is_han(c) || c.is_whitespace());
    match pieces[..] {
        [only] if is_alone && is_spaced_terms(only) => only.split_whitespace().collect(),
        [only] if is_subject && is_chinese && only.contains("  ") => {
            only.split("  ").map(str::trim).collect()
        }
        _ => pieces,
    }
}

/// Whether a text is three or more Western names in their natural order, such as `Jane Doe, J. Roe, Ann B. Poe`.
fn lists_full_names(text: &str) -> bool {
    let is_full_name = |piece: &str| {
        let words: Vec<&str> = piece.split_whitespace().collect();
        (2..=4).contains(&words.len())
            && words
                .iter()
                .all(|word| word.starts_with(char::is_uppercase))
    };
    text.split(',').count() > 2 && text.split(',').all(is_full_name)
}

/// The addresses in a cell. An address may contain any separator, so one counts only if another address follows it.
pub(super) fn split_addresses(text: &str) -> Vec<&str> {
    let is_separator = |c: char| c.is_whitespace() || ";；,，|".contains(c);
    if let Some(items) = quoted_items(text) {
        return items;
    }
    let mut addresses = Vec::new();
    let mut start = 0;
    for (at, _) in text.char_indices() {
        if text[..at].ends_with(is_separator) && is_web_address(&text[at..]) {
            addresses.push(text[start..at].trim_end_matches(is_separator));
            start = at;
        }
    }
    addresses.push(&text[start..]);
    addresses
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::table::Table;

    #[test]
    fn a_list_of_names_is_split_where_it_is_meant_to_be() {
        for (text, expected) in [
            ("['某甲', '某乙']", "某甲|某乙"),
            (r#"["O'Hara, Jo", "Doe, J."]"#, "O'Hara, Jo|Doe, J."),
            ("Doe, Jane, 1901-1980; 某甲", "Doe, Jane, 1901-1980|某甲"),
            ("某甲, 1901-1980", "某甲, 1901-1980"),
            ("Jane Doe, J. Roe, Ann B. Poe", "Jane Doe|J. Roe|Ann B. Poe"),
            ("某甲,不详；null；、", "某甲"),
            ("[]", ""),
        ] {
            let cell = Cell::new("", Table::General.named(column::CREATOR), text.into());
            assert_eq!(split_list(&cell).join("|"), expected);
        }
    }

    #[test]
    fn an_address_keeps_its_own_separators() {
        let addresses = split_addresses("http://a/x;y,z?u=http://b; https://c");
        assert_eq!(addresses, ["http://a/x;y,z?u=http://b", "https://c"]);
    }
}
