//! Bytes that sort as people expect titles and codes to.

use xxhash_rust::xxh3::xxh3_64;

use super::numerals::numbers;
use super::pinyin::{Syllable, readings};
use super::tokens::{Tokens, compact};

/// Sorts before any letter, so that `li ming` comes before `liang`.
const TOKEN_END: u8 = 1;
const TEXT_END: u8 = 0;
/// In bytes. Codes that agree for so long are ordered by their hashes.
const LONGEST: usize = 500;

/// A number sorts by its value: 2 before 10.
fn push_token(key: &mut Vec<u8>, text: &str) {
    if text.starts_with(|c: char| c.is_ascii_digit()) {
        let digits = text.trim_start_matches('0');
        key.extend([b'0', digits.len().min(255) as u8]);
        key.extend_from_slice(digits.as_bytes());
    } else {
        key.extend_from_slice(text.as_bytes());
    }
    key.push(TOKEN_END);
}

/// 上, 中 and 下 sort as 1, 2 and 3 where they name a volume: before 册, or alone at the end.
fn volume_number(tokens: &Tokens, at: usize) -> Option<&'static str> {
    let token = tokens.list[at];
    let number = match token.single? {
        '上' => "1",
        '中' => "2",
        '下' => "3",
        _ => return None,
    };
    let before = tokens.list[at.checked_sub(1)?];
    let names_volume = match tokens.list.get(at + 1) {
        Some(next) => next
            .single
            .is_some_and(|next| "册卷集编辑部篇".contains(next)),
        None => before.end < token.start || before.single == Some('卷'),
    };
    names_volume.then_some(number)
}

/// A class sorts digit by digit, as a decimal does, and the numbers after it by value. No call number comes last.
pub(crate) fn shelf_order(call_number: Option<&str>) -> Vec<u8> {
    let Some(call_number) = call_number else {
        return vec![u8::MAX];
    };
    // In the Library of Congress's scheme, which parts its cutter by a space or by a point and a letter, the class counts up.
    let (class, rest) = match call_number.split_once(['/', '／']) {
        Some(parts) => parts,
        None if call_number.starts_with(char::is_numeric) && call_number.contains('.') => {
            call_number.split_once(' ').unwrap_or((call_number, ""))
        }
        None => ("", call_number),
    };
    let mut key = Vec::from(compact(class));
    key.extend((!class.is_empty()).then_some(TOKEN_END));
    let tokens = Tokens::of(rest);
    let mut follows_cutter = false;
    for (at, text) in tokens.texts().enumerate() {
        let is_decimal =
            class.is_empty() && at > 1 && (follows_cutter || rest.contains(&format!(".{text}")));
        match is_decimal {
            true => key.extend(text.bytes().chain([TOKEN_END])),
            false => push_token(&mut key, text),
        }
        follows_cutter = text.len() == 1 && text.starts_with(char::is_alphabetic);
    }
    key.truncate(LONGEST);
    key
}

/// Syllable by syllable, and numbers by value. Texts that sound alike are kept apart by a hash, so that equal ones stay together.
pub(crate) fn pinyin_order(text: &str, is_name: bool) -> Vec<u8> {
    let tokens = Tokens::of(text);
    let mut syllables = Vec::new();
    readings(&tokens, is_name, &mut syllables);
    let mut key = Vec::with_capacity(2 * text.len());
    let mut numbers = numbers(&tokens)
        .into_iter()
        .filter(|number| !number.is_arabic)
        .peekable();
    for (at, (text, syllable)) in tokens.texts().zip(syllables).enumerate() {
        numbers.next_if(|number| number.tokens.end <= at);
        match numbers.peek().filter(|number| number.tokens.contains(&at)) {
            Some(number) if number.tokens.start == at => {
                push_token(&mut key, &number.value.to_string())
            }
            Some(_) => {}
            None => push_token(
                &mut key,
                volume_number(&tokens, at)
                    .or(syllable.map(Syllable::spelling))
                    .unwrap_or(text),
            ),
        }
    }
    key.push(TEXT_END);
    key.extend(&xxh3_64(tokens.folded.as_bytes()).to_le_bytes()[..2]);
    key
}

/// By reference code or standard number, or by the id where there is neither. No two records have the same key.
pub(crate) fn code_order(code: Option<&str>, id: &str) -> Vec<u8> {
    let mut key = Vec::with_capacity(48);
    for text in Tokens::of(code.unwrap_or(id)).texts() {
        push_token(&mut key, text);
    }
    key.push(TEXT_END);
    key.extend_from_slice(id.as_bytes());
    if key.len() > LONGEST {
        key.truncate(LONGEST);
        key.extend(xxh3_64(id.as_bytes()).to_le_bytes());
    }
    key
}
