//! Bytes that sort as people expect titles and codes to.

use xxhash_rust::xxh3::xxh3_64;

use super::pinyin::{Syllable, readings};
use super::tokens::Tokens;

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

/// Syllable by syllable. Texts that sound alike are kept apart by a hash, so that equal ones stay together.
pub(crate) fn pinyin_order(text: &str, is_name: bool) -> Vec<u8> {
    let tokens = Tokens::of(text);
    let mut syllables = Vec::new();
    readings(&tokens, is_name, &mut syllables);
    let mut key = Vec::with_capacity(2 * text.len());
    for (text, syllable) in tokens.texts().zip(syllables) {
        push_token(
            &mut key,
            syllable.map_or(text, |syllable| Syllable::spelling(syllable)),
        );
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
