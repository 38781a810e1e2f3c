//! Sort keys: byte strings whose plain order is the order that people expect of titles, codes and call numbers.
//!
//! Chinese text sorts by pinyin, and numbers sort by value, so 第二册 ("volume two") comes before 第十册 ("volume
//! ten"). The keys are stored in the index, so an engine can sort by comparing bytes, and a change here needs a new
//! analyser version.

use xxhash_rust::xxh3::xxh3_64;

use super::numerals::numbers;
use super::pinyin::{Syllable, pronunciations};
use super::tokens::{Tokens, compact};

/// Ends each token. It sorts before any letter, so that `li ming` comes before `liang`.
const TOKEN_END: u8 = 1;
/// Ends the text. It sorts before everything, so that a text comes before any longer text that starts with it.
const TEXT_END: u8 = 0;
/// The keys of codes and call numbers are cut to this length. Codes that agree so far are ordered by a hash of the id.
const MAX_KEY_BYTES: usize = 500;

/// Appends a token to a key. A number is written after its count of digits, so that 2 sorts before 10. The byte `0` in
/// front of the count puts all numbers before all letters.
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

/// Returns 1, 2 or 3 if the token at `at` is 上, 中 or 下 ("upper", "middle", "lower") and names a volume. By pinyin,
/// these would sort in the wrong order. They name a volume before a word such as 册 ("volume"), or at the end of the
/// text after a separator or 卷 (also "volume").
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

/// Returns the key that puts call numbers in shelf order. The class sorts digit by digit, as a decimal fraction does,
/// and the numbers after it sort by value. A record without a call number comes last.
pub(crate) fn shelf_order(call_number: Option<&str>) -> Vec<u8> {
    let Some(call_number) = call_number else {
        return vec![u8::MAX];
    };
    // The class is the part before a slash (`K250.6/12`), or a leading decimal number (`951.04 S74`). Any other call
    // number is taken as the Library of Congress's (`DS753.2 .C45`), whose class number sorts by value, so no class is
    // split off.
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
        // A *cutter* is a letter and digits that stand for a name, such as `C45`. In a Library of Congress number, the
        // digits after a point or after a cutter's letter are a decimal fraction. The first two tokens are the class's
        // letters and its whole number (`DS` and `753`), which never are.
        let is_decimal =
            class.is_empty() && at > 1 && (follows_cutter || rest.contains(&format!(".{text}")));
        match is_decimal {
            true => key.extend(text.bytes().chain([TOKEN_END])),
            false => push_token(&mut key, text),
        }
        follows_cutter = text.len() == 1 && text.starts_with(char::is_alphabetic);
    }
    key.truncate(MAX_KEY_BYTES);
    key
}

/// Returns the key that orders texts by pinyin, syllable by syllable, with numbers by value. The key ends with a short
/// hash of the text, so that equal texts stay together and are not mixed with others that sound the same.
pub(crate) fn pinyin_order(text: &str, is_name: bool) -> Vec<u8> {
    let tokens = Tokens::of(text);
    let mut syllables = Vec::new();
    pronunciations(&tokens, is_name, &mut syllables);
    let mut key = Vec::with_capacity(2 * text.len());
    let mut numbers = numbers(&tokens)
        .into_iter()
        .filter(|number| !number.is_arabic)
        .peekable();
    for (at, (text, syllable)) in tokens.texts().zip(syllables).enumerate() {
        // A number in Chinese numerals spans several tokens. Its value is written once, at its first token.
        numbers.next_if(|number| number.tokens.end <= at);
        match numbers.peek().filter(|number| number.tokens.contains(&at)) {
            Some(number) if number.tokens.start == at => {
                push_token(&mut key, &number.value.to_string())
            }
            Some(_) => {}
            None => {
                let sound = syllable.map(Syllable::spelling);
                let sorted_as = volume_number(&tokens, at).or(sound).unwrap_or(text);
                push_token(&mut key, sorted_as)
            }
        }
    }
    key.push(TEXT_END);
    key.extend(&xxh3_64(tokens.folded.as_bytes()).to_le_bytes()[..2]);
    key
}

/// Returns the key that orders records by reference code or standard number, or by id if they have neither. The key
/// ends with the id, so no two records have the same key.
pub(crate) fn code_order(code: Option<&str>, id: &str) -> Vec<u8> {
    let mut key = Vec::with_capacity(48);
    for text in Tokens::of(code.unwrap_or(id)).texts() {
        push_token(&mut key, text);
    }
    key.push(TEXT_END);
    key.extend_from_slice(id.as_bytes());
    if key.len() > MAX_KEY_BYTES {
        key.truncate(MAX_KEY_BYTES);
        key.extend(xxh3_64(id.as_bytes()).to_le_bytes());
    }
    key
}
