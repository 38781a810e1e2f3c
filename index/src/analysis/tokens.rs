//! Folded text as tokens: each Chinese character, each Latin word and each run of digits.

use std::borrow::Cow;

use super::fold::{Class, CommonHan, class, composed, fold};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Token {
    /// The character, for a token that is one in a script without spaces.
    pub single: Option<char>,
    /// Bytes of the folded text.
    pub start: u32,
    pub end: u32,
    /// Characters of the text as it was written.
    pub written_start: u32,
    pub written_end: u32,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Tokens {
    /// The tokens, with one space wherever anything else stood between them.
    pub folded: String,
    pub list: Vec<Token>,
    /// While reading, the place of a + that may be the first of two.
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
        let mut previous = Class::Separator;
        let common = CommonHan::table();
        for (index, written) in (0..).zip(text.chars()) {
            match common.fold(written) {
                Some(c) => self.push(
                    c,
                    index,
                    Class::Single,
                    std::mem::replace(&mut previous, Class::Single),
                ),
                None => self.read_other(written, index, &mut previous),
            }
        }
    }

    #[inline]
    fn read_other(&mut self, written: char, index: u32, previous: &mut Class) {
        let mut is_ignored = true;
        fold(written, |c| {
            if self.extend_last(c, index, *previous) {
                (is_ignored, *previous) = (false, Class::Single);
                return;
            }
            // 々 repeats the character before it, and is nothing where there is none.
            let c = match c {
                '々' => self.list.last().and_then(|last| last.single).unwrap_or(' '),
                _ => c,
            };
            let class = class(c);
            if class != Class::Separator {
                self.push(c, index, class, *previous);
            }
            (is_ignored, *previous) = (false, class);
        });
        // A highlight must not part a letter from its accent.
        if let Some(last) = self
            .list
            .last_mut()
            .filter(|_| is_ignored && !"'‘’".contains(written))
        {
            last.written_end += u32::from(last.written_end == index);
        }
    }

    /// Whether a character is taken into the token before it: a voicing mark, a Hangul letter, or the sign of C++ or C#.
    fn extend_last(&mut self, c: char, index: u32, previous: Class) -> bool {
        let follows_plus = std::mem::replace(&mut self.last_plus, (c == '+').then_some(index))
            .is_some_and(|plus| plus + 1 == index);
        let Some(last) = self.list.last_mut() else {
            return false;
        };
        if let Some(whole) = last
            .single
            .filter(|_| previous == Class::Single)
            .and_then(|first| composed(first, c))
        {
            self.folded.truncate(last.start as usize);
            self.folded.push(whole);
            last.single = Some(whole);
        } else if c == '#' && previous == Class::Letter && self.folded.ends_with(['c', 'f']) {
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

    #[inline(always)]
    fn push(&mut self, c: char, index: u32, class: Class, previous: Class) {
        if previous == Class::Separator && !self.list.is_empty() {
            self.folded.push(' ');
        }
        let start = self.folded.len() as u32;
        self.folded.push(c);
        let end = self.folded.len() as u32;
        match self.list.last_mut() {
            Some(last) if class == previous && class != Class::Single => {
                (last.end, last.written_end) = (end, index + 1)
            }
            _ => {
                let single = (class == Class::Single).then_some(c);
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

    /// The folded text from one token to the one before another.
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

/// Only the folded letters, digits and characters.
pub(crate) fn compact(text: &str) -> String {
    let mut kept = String::with_capacity(text.len());
    let common = CommonHan::table();
    for written in text.chars() {
        match common.fold(written) {
            Some(c) => kept.push(c),
            // What these become depends on their neighbours.
            None if matches!(written, '+' | '#' | '＋' | '＃' | '々' | '\u{1100}'..='\u{11ff}' | '\u{3041}'..='\u{318f}' | '\u{ff66}'..='\u{ffdf}') =>
            {
                return Tokens::of(text).texts().collect();
            }
            None => fold(written, |c| {
                kept.extend((class(c) != Class::Separator).then_some(c))
            }),
        }
    }
    kept
}

/// What headings that differ only in script, case, spacing or punctuation have in common.
pub fn heading_key(heading: &str) -> String {
    key_by(heading, |word| word.into())
}

/// The same for a subject, where a plural is no other heading either. Roberts is not Robert, so names do without.
pub(crate) fn subject_key(heading: &str) -> String {
    key_by(heading, singular)
}

/// The likeliest singular of an English word. It need only be the same for both numbers, so a final e goes too.
pub(crate) fn singular(word: &str) -> Cow<'_, str> {
    if !word.is_ascii() {
        return word.into();
    }
    let word = IRREGULAR
        .iter()
        .find(|(_, plural)| *plural == word)
        .map_or(word, |(one, _)| one);
    if word.len() < 4 || !word.bytes().all(|byte| byte.is_ascii_lowercase()) || word == "news" {
        return word.into();
    }
    if let Some(stem) = word
        .strip_suffix("ies")
        .or(word.strip_suffix("ie"))
        .filter(|stem| stem.len() > 1)
    {
        return format!("{stem}y").into();
    }
    let is_singular = ["ss", "us", "is"]
        .iter()
        .any(|ending| word.ends_with(ending));
    let word = word
        .strip_suffix('s')
        .filter(|_| !is_singular)
        .unwrap_or(word);
    let takes_es = |stem: &&str| {
        stem.len() > 2
            && ["s", "x", "z", "ch", "sh", "o"]
                .iter()
                .any(|ending| stem.ends_with(ending))
    };
    word.strip_suffix('e')
        .filter(takes_es)
        .unwrap_or(word)
        .into()
}

const IRREGULAR: [(&str, &str); 12] = [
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

/// The plural that no ending makes, of a word that has one.
pub(crate) fn irregular_plural(word: &str) -> Option<&'static str> {
    IRREGULAR
        .iter()
        .find(|(one, _)| *one == word)
        .map(|(_, plural)| *plural)
}

fn key_by(heading: &str, form: fn(&str) -> Cow<'_, str>) -> String {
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
    // These tell C from C++ and C#.
    key.extend(heading.chars().filter(|c| matches!(c, '+' | '#')));
    if key.is_empty() { heading.into() } else { key }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::tests::seeded;

    #[test]
    fn what_readers_do_not_mean_is_folded_away() {
        for (written, folded) in [
            ("光緖奏摺，敎硏戸羣囯甯戯鉄", "光绪奏折 教研户群国宁戏铁"),
            ("ＧＰＳ２测量", "gps2测量"),
            ("Ge\u{301}ologie, Straße; Xi'an", "geologie strasse xian"),
            (
                "ﾊﾞスとバス 佐々木 \u{1112}\u{1161}\u{11ab}",
                "ばすとばす 佐佐木 한",
            ),
            ("C++、C#与C+1 & ༡༩", "c++ c#与c 1 and 19"),
            ("\u{e863} تاريـــخ ئى", "䶮 تاريخ ئى"),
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
