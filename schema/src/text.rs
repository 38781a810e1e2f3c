//! Small helpers for catalogued text, which the whole crate shares.
//!
//! Some normalise text so that it can be compared (`plain`, `squeeze`), and some clean it for display (`tidy`,
//! `without_isbd_punctuation`). The rest split text into lists, and collect lists without repeats.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use crate::script::simplified;

/// Whether this is a Chinese character.
pub fn is_han(c: char) -> bool {
    matches!(c, '\u{4e00}'..='\u{9fff}' | '\u{3400}'..='\u{4dbf}' | '\u{f900}'..='\u{faff}' | '\u{20000}'..='\u{3ffff}')
}

/// Whether a text starts as an address on the web does.
pub(crate) fn is_web_address(text: &str) -> bool {
    let starts_with = |scheme: &str| {
        text.get(..scheme.len())
            .is_some_and(|start| start.eq_ignore_ascii_case(scheme))
    };
    ["http://", "https://", "ftp://"]
        .into_iter()
        .any(starts_with)
}

/// Escapes all but ASCII letters, digits and `-._~`, so that the text can be one segment of a path.
pub fn percent_encoded(text: &str) -> String {
    const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
        .remove(b'-')
        .remove(b'.')
        .remove(b'_')
        .remove(b'~');
    utf8_percent_encode(text, ESCAPED).to_string()
}

/// Converts a full-width letter, digit or mark to ASCII. Other characters are returned unchanged.
pub(crate) fn narrow(c: char) -> char {
    match c {
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(u32::from(c) - 0xfee0).unwrap_or(c),
        _ => c,
    }
}

/// Normalises text for comparison with a list of words, so that the list needs only one spelling of each. The result
/// has lower-case ASCII letters, no full-width forms, simplified characters and no invisible ones.
pub(crate) fn plain(text: &str) -> String {
    let visible = text.chars().filter(|&c| !is_invisible(c));
    visible
        .map(|c| {
            if c.is_whitespace() {
                ' '
            } else {
                simplified(narrow(c)).to_ascii_lowercase()
            }
        })
        .collect()
}

/// Puts spaces between the Latin words of `pubYear`, `pub_year` and `non-public`.
pub(crate) fn latin_words(text: &str) -> String {
    let mut spaced = String::with_capacity(text.len());
    let mut previous = ' ';
    for c in text.chars() {
        if previous.is_ascii_lowercase() && c.is_ascii_uppercase() {
            spaced.push(' ');
        }
        let is_joiner = matches!(c, '_' | '-') && previous.is_ascii_alphabetic();
        spaced.push(if is_joiner { ' ' } else { c });
        previous = c;
    }
    spaced
}

/// Whether this is a character of zero width, such as a direction mark or a byte order mark.
pub(crate) fn is_invisible(c: char) -> bool {
    matches!(c, '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}')
}

/// Removes the spaces and invisible characters that typing and scanning leave in a code, and converts full-width forms
/// to ASCII.
pub(crate) fn squeeze(text: &str) -> String {
    text.chars()
        .filter(|&c| !c.is_whitespace() && !is_invisible(c))
        .map(narrow)
        .collect()
}

/// Trims the text, puts it on one line, and removes control characters, such as MARC's marks around non-sorting words.
pub(crate) fn tidy(text: &str) -> String {
    let text = text.trim();
    // In UTF-8 every control character starts with one of these bytes. Unlike `any`, `fold` has no early exit, which
    // lets the compiler test many bytes at once.
    let may_start_control = |byte: u8| (byte < 0x20) | (byte == 0x7f) | (byte == 0xc2);
    if !text
        .bytes()
        .fold(false, |found, byte| found | may_start_control(byte))
    {
        return text.into();
    }
    let cleaned = text.chars().filter_map(|c| match c.is_control() {
        true => c.is_whitespace().then_some(' '),
        false => Some(c),
    });
    cleaned.collect::<String>().trim().into()
}

/// Tidies the text and removes the punctuation that cataloguing rules (ISBD) put before the next element, such as the
/// slash of `Geology of the coast /`. The full stop of an initial, an abbreviation or an ellipsis is kept.
pub(crate) fn without_isbd_punctuation(text: &str) -> String {
    let mut text = tidy(text);
    let mut kept = text.trim_end_matches([' ', '/', ':', ';', '=', ',', '／', '：', '；', '，']);
    if let Some(before) = kept.strip_suffix('.') {
        let last_word = before.rsplit([' ', '.', '-']).next().unwrap_or_default();
        let is_initial =
            last_word.len() == 1 && last_word.bytes().all(|byte| byte.is_ascii_uppercase());
        if !is_initial
            && !before.ends_with('.')
            && !["etc", "Inc", "Co", "Ltd", "Dept", "Jr"].contains(&last_word)
        {
            kept = before.trim_end();
        }
    }
    text.truncate(kept.len());
    text
}

/// The trimmed, non-empty pieces between separators that stand outside brackets.
pub(crate) fn split_outside_brackets(text: &str, is_separator: impl Fn(char) -> bool) -> Vec<&str> {
    let mut pieces = Vec::new();
    let mut start = 0;
    let mut depth = 0usize;
    for (at, c) in text.char_indices() {
        match narrow(c) {
            '[' | '(' | '【' | '〔' | '《' => depth += 1,
            ']' | ')' | '】' | '〕' | '》' => depth = depth.saturating_sub(1),
            _ if depth == 0 && is_separator(c) => {
                pieces.push(&text[start..at]);
                start = at + c.len_utf8();
            }
            _ => {}
        }
    }
    pieces.push(&text[start..]);
    pieces
        .into_iter()
        .map(str::trim)
        .filter(|piece| !piece.is_empty())
        .collect()
}

/// Splits a subject heading at each `--`. On text this short, a plain search is faster than `str::split`.
pub fn subdivisions(heading: &str) -> impl Iterator<Item = &str> {
    let mut rest = Some(heading);
    std::iter::from_fn(move || {
        let text = rest?;
        let end = text.as_bytes().windows(2).position(|pair| pair == b"--");
        rest = end.map(|end| &text[end + 2..]);
        Some(&text[..end.unwrap_or(text.len())])
    })
}

/// Like [`push_new`], but also skips an empty value.
pub(crate) fn push_text(list: &mut Vec<String>, value: String) {
    if !value.is_empty() {
        push_new(list, value);
    }
}

/// Adds a value unless it is among the last 64 in the list.
pub(crate) fn push_new<T: PartialEq>(list: &mut Vec<T>, value: T) {
    // Comparing with the whole list would take quadratic time on a record with 100,000 values.
    if !list.iter().rev().take(64).any(|known| *known == value) {
        list.push(value);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn closing_marks_go_and_abbreviations_stay() {
        for (written, kept) in [
            ("Geology of the coast /", "Geology of the coast"),
            ("Maps.", "Maps"),
            ("Doe, J.", "Doe, J."),
            ("Rivers of the U.S.", "Rivers of the U.S."),
            ("And then ...", "And then ..."),
            ("\u{88}The \u{89}tide :", "The tide"),
        ] {
            assert_eq!(without_isbd_punctuation(written), kept);
        }
    }

    #[test]
    fn lists_do_not_split_inside_brackets() {
        assert_eq!(
            split_outside_brackets("甲[一所, 二所], 乙,", |c| c == ','),
            ["甲[一所, 二所]", "乙"]
        );
    }
}
