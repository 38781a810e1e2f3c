//! Splits text into folded tokens: each Chinese character, each Latin word and each run of digits is one token.
//!
//! `ＧＰＳ２測量` ("GPS2 survey") gives `gps`, `2`, `测` and `量`. [`Tokens`] holds the folded text and where each
//! token came from, so a match can be highlighted in the text as it was written. The functions after it reduce a whole
//! text to one string, by which spellings of the same id or heading are compared.

use std::borrow::Cow;

use super::fold::{CharClass, CommonHanTable, class, composed, fold};

/// One token, given by its position in the folded text and in the original text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Token {
    /// The token's character, if it is from a script without spaces, such as Chinese. `None` for a word or a number.
    pub single: Option<char>,
    /// The token's range in the folded text, in bytes.
    pub start: u32,
    pub end: u32,
    /// The token's range in the original text, in characters.
    pub written_start: u32,
    pub written_end: u32,
}

/// The tokens of one text.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tokens {
    /// The folded text: the tokens, with one space wherever spaces or punctuation stood between them.
    pub folded: String,
    pub list: Vec<Token>,
    /// While a text is being split, the index of the previous character if that was a `+`. It serves to recognise C++.
    last_plus: Option<u32>,
}

impl Tokens {
    pub fn of(text: &str) -> Self {
        let mut tokens = Tokens {
            folded: String::with_capacity(text.len()),
            list: Vec::with_capacity(text.len() / 3 + 4),
            last_plus: None,
        };
        tokens.read(text);
        tokens
    }

    /// Replaces the tokens with those of `text`, reusing the buffers.
    pub fn read(&mut self, text: &str) {
        self.folded.clear();
        self.list.clear();
        self.last_plus = None;
        let mut previous = CharClass::Separator;
        let common = CommonHanTable::table();
        for (index, written) in (0..).zip(text.chars()) {
            match common.fold(written) {
                Some(c) => {
                    self.push(c, index, CharClass::Single, previous);
                    previous = CharClass::Single;
                }
                None => self.push_uncommon(written, index, &mut previous),
            }
        }
    }

    /// Folds and adds a character that is not a common Chinese one. `index` is its position in the original text, and
    /// `previous` is the class of the last folded character, which this function updates.
    #[inline]
    fn push_uncommon(&mut self, written: char, index: u32, previous: &mut CharClass) {
        let mut is_ignored = true;
        fold(written, |c| {
            if self.extend_last(c, index, *previous) {
                (is_ignored, *previous) = (false, CharClass::Single);
                return;
            }
            // 々 repeats the character before it. If there is no such character, it counts as a space.
            let c = match c {
                '々' => self.list.last().and_then(|last| last.single).unwrap_or(' '),
                _ => c,
            };
            let class = class(c);
            if class != CharClass::Separator {
                self.push(c, index, class, *previous);
            }
            (is_ignored, *previous) = (false, class);
        });
        // A character that folds to nothing, such as a combining accent, is counted into the token before it, so that a
        // highlight does not separate a letter from its accent. An apostrophe is not counted in, because it may be a
        // closing quote.
        if is_ignored
            && !"'‘’".contains(written)
            && let Some(last) = self.list.last_mut()
        {
            last.written_end += u32::from(last.written_end == index);
        }
    }

    /// Takes `c` into the last token if it belongs there, and returns whether it did. That applies to a kana's voicing
    /// mark, a Hangul letter, and the signs in C++, C# and F#.
    fn extend_last(&mut self, c: char, index: u32, previous: CharClass) -> bool {
        let last_plus = std::mem::replace(&mut self.last_plus, (c == '+').then_some(index));
        let follows_plus = last_plus.is_some_and(|plus| plus + 1 == index);
        let Some(last) = self.list.last_mut() else {
            return false;
        };
        // The branches take, in turn, a mark or letter that composes with the last character, the # of C# or F#, and
        // the second + of C++. The first + has passed as a separator, so both are added with the second.
        if previous == CharClass::Single
            && let Some(whole) = last.single.and_then(|first| composed(first, c))
        {
            self.folded.truncate(last.start as usize);
            self.folded.push(whole);
            last.single = Some(whole);
        } else if c == '#' && previous == CharClass::Letter && self.folded.ends_with(['c', 'f']) {
            self.folded.push('#');
        } else if c == '+'
            && follows_plus
            && last.written_end + 1 == index
            && self.folded.ends_with('c')
        {
            self.folded.push_str("++");
        } else {
            return false;
        }
        (last.end, last.written_end) = (self.folded.len() as u32, index + 1);
        true
    }

    /// Adds a folded character, either to the word or number that it continues or as a new token.
    #[inline(always)]
    fn push(&mut self, c: char, index: u32, class: CharClass, previous: CharClass) {
        if previous == CharClass::Separator && !self.list.is_empty() {
            self.folded.push(' ');
        }
        let start = self.folded.len() as u32;
        self.folded.push(c);
        let end = self.folded.len() as u32;
        match self.list.last_mut() {
            Some(last) if class == previous && class != CharClass::Single => {
                (last.end, last.written_end) = (end, index + 1)
            }
            _ => {
                let single = (class == CharClass::Single).then_some(c);
                self.list.push(Token {
                    single,
                    start,
                    end,
                    written_start: index,
                    written_end: index + 1,
                });
            }
        }
    }

    pub fn text(&self, token: &Token) -> &str {
        &self.folded[token.start as usize..token.end as usize]
    }

    /// Returns the folded text of a range of tokens, which must not be empty.
    pub fn span(&self, tokens: std::ops::Range<usize>) -> &str {
        &self.folded[self.list[tokens.start].start as usize..self.list[tokens.end - 1].end as usize]
    }

    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.list.iter().map(|token| self.text(token))
    }

    pub fn len(&self) -> usize {
        self.list.len()
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }
}

/// Folds a text and keeps only its letters, digits and characters: `Z001-01 號` becomes `z00101号`.
pub(crate) fn compact(text: &str) -> String {
    let mut kept = String::with_capacity(text.len());
    let common = CommonHanTable::table();
    for written in text.chars() {
        match common.fold(written) {
            Some(c) => kept.push(c),
            None if folds_by_context(written) => return Tokens::of(text).texts().collect(),
            None => fold(written, |c| {
                kept.extend((class(c) != CharClass::Separator).then_some(c))
            }),
        }
    }
    kept
}

/// Whether what a character folds to depends on its neighbours, so that the text has to be split into tokens.
fn folds_by_context(c: char) -> bool {
    matches!(c, '+' | '#' | '＋' | '＃' | '々')
        // Hangul letters, and kana of full and half width.
        || matches!(c, '\u{1100}'..='\u{11ff}' | '\u{3041}'..='\u{318f}' | '\u{ff66}'..='\u{ffdf}')
}

/// Returns a key that is equal for headings that differ only in script, case, spacing or punctuation. The key is a
/// text, and not a hash.
pub fn heading_key(heading: &str) -> String {
    join_tokens(heading, |word| word.into())
}

/// Like [`heading_key`], but a plural also has the key of its singular, so that Maps and Map are one subject. This does
/// not suit names, since Roberts is not Robert.
pub(crate) fn subject_key(heading: &str) -> String {
    join_tokens(heading, singular)
}

/// Returns the likeliest singular of a folded English word. The result need not be a real word, as long as it is the
/// same for the singular and the plural. So a final e may go too: `house` and `houses` both give `hous`.
pub(crate) fn singular(word: &str) -> Cow<'_, str> {
    if !word.is_ascii() {
        return word.into();
    }
    let word = IRREGULAR_PLURALS
        .iter()
        .find(|(_, plural)| *plural == word)
        .map_or(word, |(one, _)| one);
    // A short word that ends in s, such as gas, is seldom a plural.
    if word.len() < 4 || !word.bytes().all(|byte| byte.is_ascii_lowercase()) || word == "news" {
        return word.into();
    }
    // Cities gives city. A final ie is treated alike, so that movie and movies both give `movy`.
    let stem = word.strip_suffix("ies").or(word.strip_suffix("ie"));
    if let Some(stem) = stem.filter(|stem| stem.len() > 1) {
        return format!("{stem}y").into();
    }
    // A final s goes, except in words such as glass, status and basis.
    let ends_in = |word: &str, endings: &[&str]| endings.iter().any(|end| word.ends_with(end));
    let word = match word.strip_suffix('s') {
        Some(stem) if !ends_in(word, &["ss", "us", "is"]) => stem,
        _ => word,
    };
    // After these endings, a final e may be left over from a plural in es, as in boxes, so it goes too.
    let takes_es = |stem: &str| stem.len() > 2 && ends_in(stem, &["s", "x", "z", "ch", "sh", "o"]);
    match word.strip_suffix('e') {
        Some(stem) if takes_es(stem) => stem.into(),
        _ => word.into(),
    }
}

/// Each singular, with its plural.
const IRREGULAR_PLURALS: [(&str, &str); 12] = [
    ("woman", "women"),
    ("child", "children"),
    ("leaf", "leaves"),
    ("shelf", "shelves"),
    ("analysis", "analyses"),
    ("thesis", "theses"),
    ("crisis", "crises"),
    ("index", "indices"),
    ("stratum", "strata"),
    ("spectrum", "spectra"),
    ("criterion", "criteria"),
    ("phenomenon", "phenomena"),
];

/// Returns the plural of a word if it is irregular, such as `women` for `woman`.
pub(crate) fn irregular_plural(word: &str) -> Option<&'static str> {
    IRREGULAR_PLURALS
        .iter()
        .find(|(one, _)| *one == word)
        .map(|(_, plural)| *plural)
}

/// Joins the tokens of a heading into a key, passing each through `form`. Adjacent numbers keep a space between them,
/// so that 1-23 and 12-3 differ. A heading that gives an empty key is its own key.
fn join_tokens(heading: &str, form: fn(&str) -> Cow<'_, str>) -> String {
    let tokens = Tokens::of(heading);
    let mut key = String::with_capacity(heading.len());
    for text in tokens.texts() {
        if key.ends_with(|c: char| c.is_ascii_digit())
            && text.starts_with(|c: char| c.is_ascii_digit())
        {
            key.push(' ');
        }
        key.push_str(&form(text));
    }
    // These signs are kept, so that C, C++ and C# are different headings.
    key.extend(heading.chars().filter(|c| matches!(c, '+' | '#')));
    if key.is_empty() { heading.into() } else { key }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::tests::seeded;

    #[test]
    fn differences_of_script_width_case_and_accent_are_folded_away() {
        for (written, folded) in [
            // Traditional, old and Japanese forms of characters.
            ("光緖奏摺，敎硏戸羣囯甯戯鉄", "光绪奏折 教研户群国宁戏铁"),
            ("ＧＰＳ２测量", "gps2测量"),
            ("Ge\u{301}ologie, Straße; Xi'an", "geologie strasse xian"),
            (
                // Katakana of both widths, the repetition mark, and a Hangul syllable written as three letters.
                "ﾊﾞスとバス 佐々木 \u{1112}\u{1161}\u{11ab}",
                "ばすとばす 佐佐木 한",
            ),
            // Only C++ and C# keep their signs. The last two characters are Tibetan digits.
            ("C++、C#与C+1 & ༡༩", "c++ c#与c 1 and 19"),
            // A private-use character of GBK, Arabic with a stretching line, and Uyghur letters that must stay.
            ("\u{e863} تاريـــخ ئى", "䶮 تاريخ ئى"),
            // A character in brackets, a compatibility form of 李, and the radical 一.
            ("㈱\u{f9e1}\u{2f00}", "株 李一"),
        ] {
            assert_eq!(Tokens::of(written).folded, folded);
        }
    }

    #[test]
    fn a_plural_and_its_singular_agree() {
        for (one, many) in [
            ("map", "maps"),
            ("city", "cities"),
            ("box", "boxes"),
            ("house", "houses"),
            ("volcano", "volcanoes"),
            ("glass", "glasses"),
        ] {
            assert_eq!(singular(one), singular(many));
        }
        assert_ne!(singular("plan"), singular("planes"));
    }

    proptest! {
        #![proptest_config(seeded(500))]

        #[test]
        fn folding_twice_changes_nothing_and_spans_stay_inside(text in "[\\PC\u{4e00}-\u{9fff}]{0,20}") {
            let tokens = Tokens::of(&text);
            prop_assert_eq!(&Tokens::of(&tokens.folded).folded, &tokens.folded);
            let length = text.chars().count() as u32;
            prop_assert!(tokens.list.iter().all(|token| token.written_start < token.written_end && token.written_end <= length));
        }
    }
}
