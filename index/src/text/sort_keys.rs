//! Bytes that sort as people expect titles and codes to.

use super::{Syllable, Tokens, readings};

/// Sorts before any letter, so that `li ming` comes before `liang`.
const TOKEN_END: u8 = 1;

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

/// Syllable by syllable. Texts that sound alike are kept apart by a hash, so that equal ones stay together.
pub(crate) fn push_pinyin_order(key: &mut Vec<u8>, tokens: &Tokens, readings: &[Option<Syllable>]) {
    for (token, reading) in tokens.list.iter().zip(readings) {
        push_token(
            key,
            reading
                .map(Syllable::spelling)
                .unwrap_or_else(|| tokens.text(token)),
        );
    }
    key.push(0);
    key.extend(&xxhash_rust::xxh3::xxh3_64(tokens.folded.as_bytes()).to_le_bytes()[..4]);
}

pub(crate) fn pinyin_order(text: &str, is_name: bool) -> Vec<u8> {
    let (tokens, mut found, mut key) = (Tokens::of(text), Vec::new(), Vec::new());
    readings(&tokens, is_name, &mut found);
    push_pinyin_order(&mut key, &tokens, &found);
    key
}

/// By reference code or standard number, or by the id where there is neither. No two records have the same key.
pub(crate) fn code_order(code: Option<&str>, id: &str) -> Vec<u8> {
    let mut key = Vec::with_capacity(48);
    Tokens::of(code.unwrap_or(id))
        .texts()
        .for_each(|text| push_token(&mut key, text));
    key.push(0);
    key.extend_from_slice(id.as_bytes());
    key
}
