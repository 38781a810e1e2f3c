//! Tidying of catalogued text.

use crate::script::simplified;

pub fn is_han(c: char) -> bool {
    matches!(c, '\u{4e00}'..='\u{9fff}' | '\u{3400}'..='\u{4dbf}' | '\u{f900}'..='\u{faff}' | '\u{20000}'..='\u{3ffff}')
}

/// ASCII for a full-width form.
pub(crate) fn narrow(c: char) -> char {
    match c {
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(u32::from(c) - 0xfee0).unwrap_or(c),
        _ => c,
    }
}

/// The text in small letters, ASCII forms and simplified characters, so that one list of words serves every spelling.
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

/// The text with spaces between the Latin words of `pubYear`, `pub_year` and `non-public`.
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

pub(crate) fn is_invisible(c: char) -> bool {
    matches!(c, '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}')
}

/// A code without the spaces and full-width forms that typing and scanning leave in it.
pub(crate) fn squeeze(text: &str) -> String {
    text.chars()
        .filter(|&c| !c.is_whitespace() && !is_invisible(c))
        .map(narrow)
        .collect()
}

/// The text trimmed and on one line, without control characters such as the marks around non-sorting words.
pub(crate) fn tidy(text: &str) -> String {
    let text = text.trim();
    // In UTF-8 a control character starts with one of these bytes. With no early exit, many are tested at once.
    if !text.bytes().fold(false, |found, byte| {
        found | (byte < 0x20) | (byte == 0x7f) | (byte == 0xc2)
    }) {
        return text.into();
    }
    let spaced = text.chars().map(|c| {
        if c.is_control() && c.is_whitespace() {
            ' '
        } else {
            c
        }
    });
    spaced
        .filter(|c| !c.is_control())
        .collect::<String>()
        .trim()
        .into()
}

/// The tidied text without the ISBD mark that announces the next element.
pub(crate) fn without_closing_mark(text: &str) -> String {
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

/// The parts of a heading between its `--`. On text this short a plain search beats `str::split`.
pub fn subdivisions(heading: &str) -> impl Iterator<Item = &str> {
    let mut rest = Some(heading);
    std::iter::from_fn(move || {
        let text = rest?;
        let end = text.as_bytes().windows(2).position(|pair| pair == b"--");
        rest = end.map(|end| &text[end + 2..]);
        Some(&text[..end.unwrap_or(text.len())])
    })
}

/// Adds a value unless it is empty or there already.
pub(crate) fn push_text(list: &mut Vec<String>, value: String) {
    if !value.is_empty() {
        push_new(list, value);
    }
}

/// Adds a value unless it is there already.
pub(crate) fn push_new<T: PartialEq>(list: &mut Vec<T>, value: T) {
    // Only the last few are compared, so that a record with 100,000 values costs no more than its size.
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
            assert_eq!(without_closing_mark(written), kept);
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
