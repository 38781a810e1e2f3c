//! Folding away the differences that readers do not mean: script, variant form, width, case and accents.

use std::sync::LazyLock;

use icu_normalizer::DecomposingNormalizerBorrowed;
use icu_normalizer::properties::CanonicalCompositionBorrowed;
use lantai_schema::script::{VARIANTS, from_gbk_private_use};
use lantai_schema::text::is_han;

const COMMON_HAN: std::ops::RangeInclusive<char> = '\u{4e00}'..='\u{9fff}';

static COMMON: LazyLock<Vec<char>> = LazyLock::new(|| {
    COMMON_HAN
        .map(|c| VARIANTS.get(&c).copied().unwrap_or(c))
        .collect()
});

/// What the common Chinese characters fold to, for loops that should not ask for the table each time.
#[derive(Clone, Copy)]
pub(super) struct CommonHan(&'static [char]);

impl CommonHan {
    pub fn table() -> Self {
        CommonHan(&COMMON)
    }

    #[inline]
    pub fn fold(self, c: char) -> Option<char> {
        self.0
            .get((c as usize).wrapping_sub(*COMMON_HAN.start() as usize))
            .copied()
    }
}

/// Gives `emit` what a character folds to: usually one character, but none for an accent and three for ㈱.
#[inline]
pub(super) fn fold(c: char, mut emit: impl FnMut(char)) {
    if c.is_ascii() && c != '\'' && c != '&' {
        emit(c.to_ascii_lowercase());
    } else if let Some(folded) = CommonHan::table().fold(c) {
        emit(folded);
    } else {
        fold_uncommon(c, &mut emit);
    }
}

const KATAKANA_FROM_HIRAGANA: u32 = 0x60;

fn ascii_digit(c: char) -> Option<char> {
    /// Of Arabic, Persian, Devanagari, Bengali, Thai, Lao, Tibetan, Burmese, Khmer, Mongolian and New Tai Lue.
    const ZEROS: [u32; 11] = [
        0x660, 0x6f0, 0x966, 0x9e6, 0xe50, 0xed0, 0xf20, 0x1040, 0x17e0, 0x1810, 0x19d0,
    ];
    ZEROS
        .iter()
        .find_map(|&zero| char::from_digit(u32::from(c).checked_sub(zero)?, 10))
}

/// The one character that a kana and its voicing mark make, or a Hangul syllable and its next letter.
pub(super) fn composed(first: char, second: char) -> Option<char> {
    let may_compose = matches!(second, '\u{3099}' | '\u{309a}' | '\u{1160}'..='\u{11ff}');
    may_compose.then(|| CanonicalCompositionBorrowed::new().compose(first, second))?
}

fn fold_uncommon(c: char, emit: &mut dyn FnMut(char)) {
    let c = from_gbk_private_use(c);
    let variant = |c: char| VARIANTS.get(&c).copied();
    if let Some(target) = variant(c) {
        return emit(target);
    }
    // A Hangul syllable would fall apart into its letters, and Uyghur's ئ into another letter and a mark.
    if matches!(c, 'ئ' | '、' | '。' | '《' | '》' | '\u{ac00}'..='\u{d7af}') {
        return emit(c);
    }
    for part in DecomposingNormalizerBorrowed::new_nfkd()
        .normalize_iter([c].into_iter())
        .flat_map(char::to_lowercase)
    {
        match part {
            '\u{300}'..='\u{36f}'
            | '\u{fe00}'..='\u{fe2f}'
            // Arabic's stretching line, and its vowels and hamza where they are marks.
| '\u{640}' | '\u{64b}'..='\u{655}' | '\u{670}'
            | '\u{e0100}'..='\u{e01ef}' => {}
            // Apostrophes and invisible marks do not part a word: Xi'an is xian, and Chʻing is ching.
            '\''
            | '‘'
            | '’'
            | '\u{2b9}'..='\u{2bf}'
            | '\u{ad}'
            | '\u{200b}'..='\u{200f}'
            | '\u{2060}'
            | '\u{feff}' => {}
            '&' => " and ".chars().for_each(&mut *emit),
'ァ'..='ヶ' => emit(char::from_u32(u32::from(part) - KATAKANA_FROM_HIRAGANA).unwrap_or(part)),
// Persian's forms. Uyghur tells ى from ي and ە from ه, so those stay.
'ی' => emit('ي'),
'ک' => emit('ك'),
'ß' => "ss".chars().for_each(&mut *emit),
            'æ' => "ae".chars().for_each(&mut *emit),
            'œ' => "oe".chars().for_each(&mut *emit),
            'þ' => "th".chars().for_each(&mut *emit),
            '○' | '◯' => emit('〇'),
            'ø' => emit('o'),
            'ł' => emit('l'),
            'đ' | 'ð' => emit('d'),
            'ı' => emit('i'),
            'ς' => emit('σ'),
            _ => emit(variant(part).or_else(|| ascii_digit(part)).unwrap_or(part)),
        }
    }
}

/// How a folded character takes part in tokens.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    /// A token by itself, in a script that is written without spaces.
    Single,
    Letter,
    Digit,
    Separator,
}

#[inline]
pub(super) fn class(c: char) -> Class {
    match c {
        _ if is_han(c) => Class::Single,
        'a'..='z' => Class::Letter,
        '0'..='9' => Class::Digit,
        '\0'..='\x7f' | '、' | '。' | '《' | '》' => Class::Separator,
        // Catalogues write rare characters in the private use area, and illegible ones as a square.
        '\u{e000}'..='\u{f8ff}' | '□' | '〓' => Class::Single,
        _ if !c.is_alphanumeric() => Class::Separator,
        ..'\u{e00}' | '\u{1e00}'..='\u{1fff}' => Class::Letter,
        _ => Class::Single,
    }
}
