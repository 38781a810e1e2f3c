//! MARC-8: its Latin sets, EACC for Chinese, Japanese and Korean, and its other alphabets.

use std::sync::LazyLock;

use icu_normalizer::ComposingNormalizerBorrowed;

use rustc_hash::FxHashMap;

use crate::codes::data_rows;

/// Stands for a run of text that its set has no characters for.
pub(in crate::formats) const UNDECODED: &str = "[\u{fffd}]";
const ESCAPE: u8 = 0x1b;

static ANSEL: LazyLock<Vec<(u8, char, &str)>> = LazyLock::new(|| {
    let read = |[byte, code, name]: [&'static str; 3]| {
        Some((
            u8::from_str_radix(byte, 16).ok()?,
            char::from_u32(u32::from_str_radix(code, 16).ok()?)?,
            name,
        ))
    };
    data_rows(include_str!("../../../data/marc/ansel.tsv"))
        .filter_map(read)
        .collect()
});

/// By the byte that selects a set, and the code without its high bits.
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

/// EACC has three bytes for a character.
const EACC: u8 = b'1';

/// Text with the characters that MARC-8 lacks, which a record writes as `&#x4E2D;`.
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
    ANSEL
        .iter()
        .find(|(known, ..)| *known == byte)
        .map(|&(_, c, _)| c)
}

/// The character that a name in braces stands for in MarcEdit text.
pub(in crate::formats) fn mnemonic(name: &str) -> Option<char> {
    let named = ANSEL
        .iter()
        .find(|(.., known)| !name.is_empty() && *known == name)
        .map(|&(_, c, _)| c);
    named.or_else(|| {
        ansel(
            u8::from_str_radix(name, 16)
                .ok()
                .filter(|_| name.len() == 2)?,
        )
    })
}

/// Adds a character to text in Unicode's order. MARC-8 puts marks before their letter, so they wait in `marks`.
pub(in crate::formats) fn compose(text: &mut String, marks: &mut String, c: char) {
    if matches!(c, '\u{300}'..='\u{36f}' | '\u{fe20}'..='\u{fe23}' | '\u{5b0}'..='\u{5bd}' | '\u{5bf}' | '\u{5c1}' | '\u{5c2}' | '\u{64b}'..='\u{652}')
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
    // Each set is known by the last byte of the escape sequence that selects it.
    const DEFAULT_SETS: [u8; 2] = [b'B', b'E'];
    let mut text = String::new();
    let mut marks = String::new();
    let mut sets = DEFAULT_SETS;
    while let Some((&byte, rest)) = bytes.split_first() {
        bytes = rest;
        if byte == ESCAPE {
            let (designators, rest) = bytes.split_at(
                bytes
                    .iter()
                    .take_while(|byte| b"$(,)-!".contains(byte))
                    .count(),
            );
            let Some((&set, rest)) = rest.split_first() else {
                break;
            };
            sets[usize::from(designators.iter().any(|byte| b")-".contains(byte)))] = set;
            bytes = rest;
            continue;
        }
        let nth = |known: &[u8], characters: &str| {
            characters
                .chars()
                .nth(known.iter().position(|&b| b == byte)?)
        };
        let found = match (byte, sets[usize::from(byte >> 7)]) {
            (..=b' ', _) | (..0x80, b'B' | b's') => Some(char::from(byte)),
            (_, b'E') => ansel(byte | 0x80).or(Some(char::REPLACEMENT_CHARACTER)),
            (_, b'b') => nth(b"0123456789+-()", "₀₁₂₃₄₅₆₇₈₉₊₋₍₎"),
            (_, b'p') => nth(b"0123456789+-()", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾"),
            (_, b'g') => nth(b"abc", "αβγ"),
            (_, EACC) => match *bytes {
                [second, third, ..] if second >= b' ' && third >= b' ' => {
                    bytes = &bytes[2..];
                    OTHER_SETS
                        .get(&(
                            EACC,
                            u32::from_be_bytes([0, byte, second, third]) & 0x7f7f7f,
                        ))
                        .copied()
                }
                _ => None,
            },
            (_, set) => OTHER_SETS.get(&(set, u32::from(byte & 0x7f))).copied(),
        };
        match found {
            Some(c) => compose(&mut text, &mut marks, c),
            None if text.trim_end().ends_with(UNDECODED) => {}
            None => text.push_str(UNDECODED),
        }
        if byte < b' ' {
            sets = DEFAULT_SETS;
        }
    }
    text + &marks
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_follow_their_letter_and_other_scripts_are_decoded() {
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
