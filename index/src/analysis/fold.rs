//! Folds characters, so that differences which a reader does not mean never prevent a match.
//!
//! Folding removes differences of script (書 becomes 书), variant form, width, case and accent. It runs on every
//! character of every record, so ASCII and the common Chinese characters take short paths, and only the rest go through
//! Unicode normalisation. [`class`] then says how a folded character takes part in tokens.

use std::sync::LazyLock;

use icu_normalizer::DecomposingNormalizerBorrowed;
use icu_normalizer::properties::CanonicalCompositionBorrowed;
use lantai_schema::script::{VARIANTS, from_gbk_private_use};
use lantai_schema::text::is_han;

/// The main Unicode block of Chinese characters.
const COMMON_HAN: std::ops::RangeInclusive<char> = '\u{4e00}'..='\u{9fff}';

/// What each character of [`COMMON_HAN`] folds to, in order.
static FOLDED_COMMON_HAN: LazyLock<Vec<char>> = LazyLock::new(|| {
    COMMON_HAN
        .map(|c| VARIANTS.get(&c).copied().unwrap_or(c))
        .collect()
});

/// A handle on the table of folded common Chinese characters. A loop takes it once, and so avoids checking for every
/// character whether the table has been built.
#[derive(Clone, Copy)]
pub(super) struct CommonHanTable(&'static [char]);

impl CommonHanTable {
    pub fn table() -> Self {
        CommonHanTable(&FOLDED_COMMON_HAN)
    }

    /// Returns the folded character, or `None` if `c` is not a common Chinese character.
    #[inline]
    pub fn fold(self, c: char) -> Option<char> {
        self.0
            .get((c as usize).wrapping_sub(*COMMON_HAN.start() as usize))
            .copied()
    }
}

/// Calls `emit` with each character that `c` folds to. That is usually one character, but none for a combining accent
/// and three for ㈱.
#[inline]
pub(super) fn fold(c: char, mut emit: impl FnMut(char)) {
    // An apostrophe is dropped and an ampersand becomes "and", so those two take the long path.
    if c.is_ascii() && c != '\'' && c != '&' {
        emit(c.to_ascii_lowercase());
    } else if let Some(folded) = CommonHanTable::table().fold(c) {
        emit(folded);
    } else {
        fold_uncommon(c, &mut emit);
    }
}

/// How many code points a katakana lies after the matching hiragana.
const KATAKANA_FROM_HIRAGANA: u32 = 0x60;

/// Returns the ASCII digit for a digit of another script.
fn ascii_digit(c: char) -> Option<char> {
    /// The digit zero in Arabic, Persian, Devanagari, Bengali, Thai, Lao, Tibetan, Burmese, Khmer, Mongolian and New
    /// Tai Lue.
    const ZEROS: [u32; 11] = [
        0x660, 0x6f0, 0x966, 0x9e6, 0xe50, 0xed0, 0xf20, 0x1040, 0x17e0, 0x1810, 0x19d0,
    ];
    ZEROS
        .iter()
        .find_map(|&zero| char::from_digit(u32::from(c).checked_sub(zero)?, 10))
}

/// Combines a kana with its voicing mark, or a Hangul syllable with its next letter. Returns `None` for any other pair.
pub(super) fn composed(first: char, second: char) -> Option<char> {
    let may_compose = matches!(second, '\u{3099}' | '\u{309a}' | '\u{1160}'..='\u{11ff}');
    may_compose.then(|| CanonicalCompositionBorrowed::new().compose(first, second))?
}

/// Folds a character that neither of the short paths in [`fold`] handles.
fn fold_uncommon(c: char, emit: &mut dyn FnMut(char)) {
    let c = from_gbk_private_use(c);
    let variant = |c: char| VARIANTS.get(&c).copied();
    if let Some(target) = variant(c) {
        return emit(target);
    }
    // These are kept as they are. The punctuation marks have nothing to fold. Decomposing would break a Hangul syllable
    // into its letters, and Uyghur's ئ into another letter and a mark.
    if matches!(c, 'ئ' | '、' | '。' | '《' | '》' | '\u{ac00}'..='\u{d7af}') {
        return emit(c);
    }
    let parts = DecomposingNormalizerBorrowed::new_nfkd().normalize_iter([c].into_iter());
    for part in parts.flat_map(char::to_lowercase) {
        match part {
            // Combining accents and variation selectors are dropped.
            '\u{300}'..='\u{36f}' | '\u{fe00}'..='\u{fe2f}' | '\u{e0100}'..='\u{e01ef}' => {}
            // So are Arabic's stretching line, and its vowels and hamza where they are written as marks.
            '\u{640}' | '\u{64b}'..='\u{655}' | '\u{670}' => {}
            // Apostrophes do not split a word: Xi'an becomes xian, and Chʻing becomes ching.
            '\'' | '‘' | '’' | '\u{2b9}'..='\u{2bf}' => {}
            // Nor do invisible marks, such as the soft hyphen and the zero-width space.
            '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => {}
            '&' => " and ".chars().for_each(&mut *emit),
            'ァ'..='ヶ' => {
                let hiragana = char::from_u32(u32::from(part) - KATAKANA_FROM_HIRAGANA);
                emit(hiragana.unwrap_or(part))
            }
            // Persian forms become Arabic ones. Uyghur tells ى from ي and ە from ه, so those letters are not folded.
            'ی' => emit('ي'),
            'ک' => emit('ك'),
            'ß' => "ss".chars().for_each(&mut *emit),
            'æ' => "ae".chars().for_each(&mut *emit),
            'œ' => "oe".chars().for_each(&mut *emit),
            'þ' => "th".chars().for_each(&mut *emit),
            // Typists use a circle for the Chinese zero.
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
pub(super) enum CharClass {
    /// A character that is a token by itself, because its script is written without spaces.
    Single,
    /// A run of letters is one token.
    Letter,
    /// A run of digits is one token.
    Digit,
    /// A space or a punctuation mark, which ends a token and belongs to none.
    Separator,
}

/// Classifies a character that has already been folded.
#[inline]
pub(super) fn class(c: char) -> CharClass {
    match c {
        _ if is_han(c) => CharClass::Single,
        'a'..='z' => CharClass::Letter,
        '0'..='9' => CharClass::Digit,
        '\0'..='\x7f' | '、' | '。' | '《' | '》' => CharClass::Separator,
        // Catalogues write rare characters in the private use area, and illegible ones as a square or a pair of bars.
        '\u{e000}'..='\u{f8ff}' | '□' | '〓' => CharClass::Single,
        _ if !c.is_alphanumeric() => CharClass::Separator,
        // The scripts before Thai, and extended Latin and Greek, put spaces between words.
        ..'\u{e00}' | '\u{1e00}'..='\u{1fff}' => CharClass::Letter,
        _ => CharClass::Single,
    }
}
