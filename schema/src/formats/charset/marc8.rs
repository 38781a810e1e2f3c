//! Decodes MARC-8, the character set of older MARC 21 records.
//!
//! Two sets are in force at a time: G0 for bytes below 0x80, which starts as ASCII, and G1 for the rest, which starts
//! as ANSEL (extended Latin). An escape sequence replaces either with another set, such as Cyrillic, or EACC for
//! Chinese, Japanese and Korean. A combining mark comes before its letter, where Unicode puts it after.

use std::sync::LazyLock;

use icu_normalizer::ComposingNormalizerBorrowed;

use rustc_hash::FxHashMap;

use crate::codes::data_rows;

/// What stands in the text for a run of codes that their set does not define.
pub(in crate::formats) const UNDECODED: &str = "[\u{fffd}]";
const ESCAPE: u8 = 0x1b;

// Each set is known by the last byte of the escape sequence that selects it.
const ASCII_SET: u8 = b'B';
const ANSEL_SET: u8 = b'E';
/// The East Asian Character Code, which has three bytes for each character.
const EACC_SET: u8 = b'1';

struct AnselCharacter {
    byte: u8,
    unicode: char,
    /// Its name in MarcEdit text, such as `acute`, or empty if it has none.
    mnemonic: &'static str,
}

static ANSEL: LazyLock<Vec<AnselCharacter>> = LazyLock::new(|| {
    let read = |[byte, code, mnemonic]: [&'static str; 3]| {
        Some(AnselCharacter {
            byte: u8::from_str_radix(byte, 16).ok()?,
            unicode: char::from_u32(u32::from_str_radix(code, 16).ok()?)?,
            mnemonic,
        })
    };
    data_rows(include_str!("../../../data/marc/ansel.tsv"))
        .filter_map(read)
        .collect()
});

/// The characters of the sets beyond Latin. The key is the set, and the code with the high bit of each byte cleared.
static OTHER_SETS: LazyLock<FxHashMap<(u8, u32), char>> = LazyLock::new(|| {
    let read = |[set, code, unicode]: [&str; 3]| {
        let number = |digits| u32::from_str_radix(digits, 16).ok();
        Some((
            (set.bytes().next()?, number(code)?),
            char::from_u32(number(unicode)?)?,
        ))
    };
    data_rows(include_str!("../../../data/marc/marc8.tsv"))
        .filter_map(read)
        .collect()
});

/// Replaces references such as `&#x4E2D;`, by which a record writes characters that MARC-8 lacks. A reference to a
/// control character, such as the subfield mark, is left as it is.
pub(in crate::formats) fn with_references_resolved(text: &str) -> String {
    let mut pieces = text.split("&#x");
    let mut resolved = String::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        let reference = piece.split_once(';').and_then(|(digits, rest)| {
            let c = char::from_u32(u32::from_str_radix(digits, 16).ok()?)?;
            (!c.is_control()).then_some((c, rest))
        });
        match reference {
            Some((c, rest)) => resolved.extend([c].into_iter().chain(rest.chars())),
            None => resolved.extend(["&#x", piece]),
        }
    }
    resolved
}

fn ansel(byte: u8) -> Option<char> {
    Some(ANSEL.iter().find(|known| known.byte == byte)?.unicode)
}

/// The character for an ANSEL mnemonic in MarcEdit text, which is a name such as `acute` or a byte such as `E2`.
pub(in crate::formats) fn mnemonic(name: &str) -> Option<char> {
    match ANSEL.iter().find(|known| known.mnemonic == name) {
        Some(known) if !name.is_empty() => Some(known.unicode),
        _ if name.len() == 2 => ansel(u8::from_str_radix(name, 16).ok()?),
        _ => None,
    }
}

/// Appends a character to `text` in Unicode's order. MARC-8 puts combining marks before their letter, so they wait in
/// `marks` until the letter comes, and are then composed with it.
pub(in crate::formats) fn compose(text: &mut String, marks: &mut String, c: char) {
    // The combining marks of Latin, then those of Hebrew and Arabic.
    if matches!(c, '\u{300}'..='\u{36f}' | '\u{fe20}'..='\u{fe23}')
        || matches!(c, '\u{5b0}'..='\u{5bd}' | '\u{5bf}' | '\u{5c1}' | '\u{5c2}' | '\u{64b}'..='\u{652}')
    {
        marks.push(c);
    } else if marks.is_empty() || c.is_control() {
        text.extend(marks.drain(..).chain([c]));
    } else {
        text.push_str(&ComposingNormalizerBorrowed::new_nfc().normalize(&format!("{c}{marks}")));
        marks.clear();
    }
}

pub(super) fn decode(mut bytes: &[u8]) -> String {
    let mut text = String::new();
    let mut marks = String::new();
    let (mut g0, mut g1) = (ASCII_SET, ANSEL_SET);
    while let Some(&byte) = bytes.split_off_first() {
        if byte == ESCAPE {
            // The escape is followed by punctuation that says how the set is used, and then by the set's own byte. `)`
            // and `-` mean G1, and anything else G0. So `ESC $ 1` makes EACC the G0 set, and `ESC ( B` brings back
            // ASCII.
            let is_designator = |byte: &&u8| b"$(,)-!".contains(byte);
            let (designators, rest) =
                bytes.split_at(bytes.iter().take_while(is_designator).count());
            let Some((&set, rest)) = rest.split_first() else {
                break;
            };
            let is_g1 = designators.iter().any(|byte| b")-".contains(byte));
            (g0, g1) = if is_g1 { (g0, set) } else { (set, g1) };
            bytes = rest;
            continue;
        }
        let set = if byte.is_ascii() { g0 } else { g1 };
        match character(set, byte, &mut bytes) {
            Some(c) => compose(&mut text, &mut marks, c),
            None if text.trim_end().ends_with(UNDECODED) => {}
            None => text.push_str(UNDECODED),
        }
        // A control character, such as the end of a field or the start of a subfield, brings back the default sets.
        if byte < b' ' {
            (g0, g1) = (ASCII_SET, ANSEL_SET);
        }
    }
    text + &marks
}

/// The character of `set` that starts with `byte`. The two further bytes of an EACC character are taken from `rest`.
fn character(set: u8, byte: u8, rest: &mut &[u8]) -> Option<char> {
    let look_up = |codes: &[u8], characters: &str| {
        let index = codes.iter().position(|&code| code == byte)?;
        characters.chars().nth(index)
    };
    // The sets `b`, `p` and `g` are subscripts, superscripts and Greek symbols, and `s` returns from them to ASCII.
    match (byte, set) {
        (..=b' ', _) | (..0x80, ASCII_SET | b's') => Some(char::from(byte)),
        (_, ANSEL_SET) => ansel(byte | 0x80).or(Some(char::REPLACEMENT_CHARACTER)),
        (_, b'b') => look_up(b"0123456789+-()", "₀₁₂₃₄₅₆₇₈₉₊₋₍₎"),
        (_, b'p') => look_up(b"0123456789+-()", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾"),
        (_, b'g') => look_up(b"abc", "αβγ"),
        (_, EACC_SET) => match **rest {
            [second, third, ..] if second >= b' ' && third >= b' ' => {
                *rest = &rest[2..];
                let code = u32::from_be_bytes([0, byte, second, third]) & 0x7f7f7f;
                OTHER_SETS.get(&(set, code)).copied()
            }
            _ => None,
        },
        _ => OTHER_SETS.get(&(set, u32::from(byte & 0x7f))).copied(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_follow_their_letter_and_other_scripts_are_decoded() {
        // 0xE2 is an acute accent before its letter. `ESC b` starts subscripts, `ESC s` ends them, and 0xB2 is ø.
        // Below, `ESC $ 1` selects EACC, `ESC ( B` ASCII and `ESC ( N` Cyrillic.
        assert_eq!(
            decode(b"g\xe2eologique H\x1bb2\x1bsO \xb2"),
            "géologique H₂O ø"
        );
        assert_eq!(
            decode(b"\x1fa\x1b$1!04!7o\x1b(B /\x1fc\x1b(NMIR"),
            "\x1fa中國 /\x1fcмир"
        );
        assert_eq!(decode(b"\x1b$1~~~!0"), UNDECODED);
        assert_eq!(
            with_references_resolved("&#x4E2D;&#x1F;&#xZ"),
            "中&#x1F;&#xZ"
        );
    }
}
