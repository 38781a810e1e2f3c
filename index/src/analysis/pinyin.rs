//! The pronunciation of Chinese characters in toneless pinyin, for searching and sorting by sound.
//!
//! Each character has one usual pronunciation. Some are pronounced differently in certain words (重 is `zhong`, but
//! `chong` in 重庆, Chongqing) or as a surname, and tables list those cases. A search for a syllable looks for the
//! characters that usually have it, so an index records a pronunciation only where it is not the usual one.
//!
//! [`pronunciations`] and [`given_pronunciations`] go from text to syllables, and [`split_syllables`] from a query's
//! letters.

use std::sync::LazyLock;

use lantai_schema::codes::data_rows;
use pinyin::{ToPinyin, ToPinyinMulti};
use rustc_hash::{FxHashMap, FxHashSet};

use super::fold::fold;
use super::tokens::{Token, Tokens};

// The range of code points that may have a pronunciation, from 〇 to the last Chinese character.
const FIRST_CHARACTER: char = '\u{3007}';
const LAST_CHARACTER: char = '\u{323af}';
const MAX_SYLLABLE_LETTERS: usize = 6;
/// `v` stands for ü.
pub(super) const VOWELS: [char; 6] = ['a', 'e', 'i', 'o', 'u', 'v'];
/// The length of the longest word in the table of pronunciations.
const MAX_WORD_CHARACTERS: usize = 4;
/// A compound surname, such as 万俟 (Moqi), has two characters.
const MAX_SURNAME_CHARACTERS: usize = 2;

/// A toneless syllable, held as an index into the table of spellings. It is spelled with `v` for ü.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Syllable(u16);

/// The tables of pronunciations, which are built on first use.
#[derive(Default)]
struct Tables {
    /// The spelling of each syllable, by its number.
    spellings: Vec<String>,
    by_spelling: FxHashMap<String, Syllable>,
    /// The usual pronunciation of each character, by its [`offset`].
    usual: Vec<Option<Syllable>>,
    /// For each syllable, the folded characters that are usually pronounced so.
    characters: Vec<Vec<char>>,
    /// The words in which a character departs from its usual pronunciation.
    words: FxHashMap<&'static str, Vec<Syllable>>,
    /// The first two characters of each of `words`. Most text matches none of these, and needs no look-up in `words`.
    word_starts: FxHashSet<(char, char)>,
    /// The surnames that are not pronounced as their characters usually are.
    surnames: FxHashMap<&'static str, Vec<Syllable>>,
}

impl Tables {
    /// Returns the syllable with this spelling, and gives it a number if it is new.
    fn syllable(&mut self, spelling: &str) -> Syllable {
        if let Some(&known) = self.by_spelling.get(spelling) {
            return known;
        }
        let plain = spelling.replace('ü', "v").replace('ê', "e");
        let syllable = *self
            .by_spelling
            .entry(plain.clone())
            .or_insert(Syllable(self.spellings.len() as u16));
        // The syllable is new only if it has just been given the next free number.
        if usize::from(syllable.0) == self.spellings.len() {
            self.spellings.push(plain);
        }
        syllable
    }

    fn syllables(&mut self, spaced: &str) -> Vec<Syllable> {
        spaced.split(' ').map(|part| self.syllable(part)).collect()
    }

    fn build() -> Self {
        let mut tables = Tables::default();
        let usual = (FIRST_CHARACTER as u32..=LAST_CHARACTER as u32)
            .map(|code| Some(tables.syllable(char::from_u32(code)?.to_pinyin()?.plain())));
        tables.usual = usual.collect();
        for [word, spelled] in data_rows(include_str!("../../data/readings.tsv")) {
            let syllables = tables.syllables(spelled);
            match word.chars().collect::<Vec<_>>()[..] {
                // A row of one character corrects that character's usual pronunciation.
                [only] => {
                    if let Some(usual) = tables.usual.get_mut(offset(only)) {
                        *usual = syllables.first().copied();
                    }
                }
                [first, second, ..] => {
                    tables.word_starts.insert((first, second));
                    tables.words.insert(word, syllables);
                }
                [] => {}
            }
        }
        for [surname, spelled] in data_rows(include_str!("../../data/surnames.tsv")) {
            let syllables = tables.syllables(spelled);
            tables.surnames.insert(surname, syllables);
        }
        tables.characters = vec![Vec::new(); tables.spellings.len()];
        for (code, usual) in (FIRST_CHARACTER as u32..).zip(&tables.usual) {
            if let (Some(c), Some(syllable)) = (char::from_u32(code), usual) {
                // Only a character that folds to itself can occur in an index.
                fold(c, |folded| {
                    tables.characters[usize::from(syllable.0)].extend((folded == c).then_some(c))
                });
            }
        }
        tables
    }
}

static TABLES: LazyLock<Tables> = LazyLock::new(Tables::build);

/// Returns a character's index in `Tables::usual`. For a character outside the table, the index is out of bounds.
fn offset(c: char) -> usize {
    (c as usize).wrapping_sub(FIRST_CHARACTER as usize)
}

impl Syllable {
    /// Returns the usual pronunciation of a character.
    #[inline]
    pub fn usual(c: char) -> Option<Self> {
        *TABLES.usual.get(offset(c))?
    }

    /// Returns the syllable that has exactly this spelling.
    pub fn named(spelling: &str) -> Option<Self> {
        TABLES.by_spelling.get(spelling).copied()
    }

    /// Returns the syllable's number. The numbers run from 0 without gaps, so they can index an array.
    pub fn number(self) -> usize {
        self.0.into()
    }

    pub fn spelling(self) -> &'static str {
        &TABLES.spellings[usize::from(self.0)]
    }

    /// Returns the folded characters whose usual pronunciation is this syllable.
    pub fn characters(self) -> &'static [char] {
        &TABLES.characters[usize::from(self.0)]
    }

    /// Returns the syllables that a reader may mean by `text`. `lu` also means lü, because the dots are folded away or
    /// never typed. Passports write `lyu` for it (GB/T 28039).
    pub fn spelled(text: &str) -> Vec<Self> {
        let dotted = text
            .strip_prefix(['l', 'n'])
            .filter(|rest| ["u", "ue", "yu", "yue"].contains(rest))
            .map(|_| text.replace("yu", "u").replace('u', "v"));
        // The interjections m, n and ng are left out, because with them almost any letters could be split into
        // syllables.
        let has_vowel = text.contains(VOWELS);
        [text]
            .into_iter()
            .chain(dotted.as_deref())
            .filter(|_| has_vowel)
            .filter_map(Syllable::named)
            .collect()
    }

    /// If `syllables` are exactly the syllables that start with some letter, returns that letter.
    pub fn initial_of_all(syllables: &[Self]) -> Option<&'static str> {
        let initial = syllables.first()?.spelling().get(..1)?;
        (syllables == Syllable::starting_with(initial)).then_some(initial)
    }

    pub fn starting_with(prefix: &str) -> Vec<Self> {
        (0..)
            .zip(&TABLES.spellings)
            .filter(|(_, spelling)| spelling.starts_with(prefix))
            .map(|(at, _)| Syllable(at))
            .collect()
    }
}

/// The syllables of a text that is not taken for a personal name, or `None` if some token has no pronunciation.
pub(crate) fn full_pronunciation(tokens: &Tokens) -> Option<Vec<Syllable>> {
    let mut sounds = Vec::new();
    pronunciations(tokens, /* is_name */ false, &mut sounds);
    sounds.into_iter().collect()
}

/// Fills `found` with the pronunciation of each token, or `None` for a token that has none, such as a Latin word.
/// `is_name` says that the text may be a personal name, and so may start with a surname.
pub(crate) fn pronunciations(tokens: &Tokens, is_name: bool, found: &mut Vec<Option<Syllable>>) {
    let tables = &*TABLES;
    let usual = |token: &Token| *tables.usual.get(offset(token.single?))?;
    found.clear();
    found.extend(tokens.list.iter().map(usual));
    // Overwrites the pronunciations from token `at` on with the longest entry of `table` that starts there, and returns
    // the length of that entry.
    let mut apply = |at: usize, table: &FxHashMap<&str, Vec<Syllable>>, max_length: usize| {
        let mut lengths = (1..=max_length.min(tokens.len() - at)).rev();
        let syllables = lengths.find_map(|length| table.get(tokens.span(at..at + length)))?;
        for (pronunciation, &syllable) in found[at..].iter_mut().zip(syllables) {
            *pronunciation = Some(syllable);
        }
        Some(syllables.len())
    };
    let mut at = 0;
    while let [first, second, ..] = tokens.list[at.min(tokens.len())..] {
        let pair = first.single.zip(second.single);
        let may_be_word = pair.is_some_and(|pair| tables.word_starts.contains(&pair));
        let word_length = may_be_word.then(|| apply(at, &tables.words, MAX_WORD_CHARACTERS));
        at += word_length.flatten().unwrap_or(1);
    }
    if !is_name {
        return;
    }
    // A dynasty may stand before the name, as in (清)仇兆鳌撰 ("(Qing) written by Qiu Zhao'ao"), so every unbroken run
    // of tokens is tried.
    let mut start = 0;
    for run in tokens.list.chunk_by(|a, b| a.end == b.start) {
        // A personal name has two or three characters, or four with a compound surname. Longer names are those of
        // offices and firms.
        let is_personal_name = match length_without_role(run) {
            2 | 3 => true,
            4 => tables.surnames.contains_key(tokens.span(start..start + 2)),
            _ => false,
        };
        if is_personal_name {
            apply(start, &tables.surnames, MAX_SURNAME_CHARACTERS);
        }
        start += run.len();
    }
}

/// Returns the length of a name without the role that follows it: 3 for 仇兆鳌等撰 ("written by Qiu Zhao'ao and
/// others"). The first two characters always count as part of the name.
fn length_without_role(name: &[Token]) -> usize {
    /// The characters of "written", "edited", "translated", "annotated", "compiled", "and others" and "chief".
    const ROLE_CHARACTERS: &str = "著撰编译注辑纂等主";
    let is_role = |token: &&Token| token.single.is_some_and(|c| ROLE_CHARACTERS.contains(c));
    name.len() - name.iter().skip(2).rev().take_while(is_role).count()
}

/// Returns how a text's first character is pronounced as a surname. A title such as 解缙传 ("Life of Xie Jin", whose
/// first character is usually `jie`) starts with a surname, but nothing in the record says so.
pub(crate) fn surname_pronunciation(tokens: &Tokens) -> Option<Syllable> {
    let first = tokens.text(tokens.list.first()?);
    TABLES.surnames.get(first)?.first().copied()
}

/// Returns the pronunciation of each token according to the pinyin that a cataloguer gave, as in MARC's subfield `$9`.
/// The pinyin may be spaced or joined. A token gets `None` where the pinyin cannot be matched to it.
pub(crate) fn given_pronunciations(tokens: &Tokens, pinyin: &str) -> Vec<Option<Syllable>> {
    if pinyin.is_empty() {
        return Vec::new();
    }
    // Folding removes the tone marks. It would also drop an apostrophe, which separates syllables, as in Xi'an.
    let spelled = Tokens::of(&pinyin.replace('\'', " "))
        .texts()
        .filter(|text| text.starts_with(|c: char| c.is_ascii_alphabetic()))
        .collect::<Vec<_>>()
        .join(" ");
    let is_not_number = |text: &&str| !text.starts_with(|c: char| c.is_ascii_digit());
    // The pinyin is spaced, and not joined, if it has one word for each token. Numbers are left out on both sides.
    let has_word_per_token =
        spelled.split(' ').count() == tokens.texts().filter(is_not_number).count();
    let mut rest = spelled.as_str();
    let take_syllable = |token: &Token| {
        rest = rest.trim_start();
        let Some(c) = token.single else {
            // A Latin word of the text may be repeated in the pinyin, and is then skipped.
            rest = rest.strip_prefix(tokens.text(token)).unwrap_or(rest);
            return None;
        };
        // In joined pinyin, the syllable is the longest known pronunciation of the character that comes next. Otherwise
        // the syllable runs to the next space.
        let known = c.to_pinyin_multi().into_iter().flatten();
        let known_length = known
            .map(|pronunciation| pronunciation.plain().replace('ü', "u"))
            .filter(|spelling| !has_word_per_token && rest.starts_with(spelling))
            .map(|spelling| spelling.len())
            .max();
        let length = known_length.or(rest.find(' ')).unwrap_or(rest.len());
        let (spelling, after) = rest.split_at(length);
        rest = after;
        Syllable::spelled(spelling).first().copied()
    };
    tokens.list.iter().map(take_syllable).collect()
}

/// One way to split letters into syllables. Each position lists the syllables that its letters may mean.
type Split = Vec<Vec<Syllable>>;

/// Returns up to three ways to split letters into syllables, those with the fewest syllables first: `xian` gives `xian`
/// and `xi an`. With `is_unfinished`, the last letters may be only the start of a syllable, as while a reader types.
pub(crate) fn split_syllables(letters: &str, is_unfinished: bool) -> Vec<Split> {
    split_with(letters, |part, is_last| match is_unfinished && is_last {
        true => Syllable::starting_with(part),
        false => Syllable::spelled(part),
    })
}

/// As [`split_syllables`], for any romanisation. `sounds_of` is given some letters and whether they are the last, and
/// returns the syllables that they may mean.
pub(super) fn split_with(
    letters: &str,
    sounds_of: impl Fn(&str, bool) -> Vec<Syllable>,
) -> Vec<Split> {
    const MAX_SPLITS: usize = 3;
    const MAX_LETTERS: usize = 120;
    if !letters.bytes().all(|byte| byte.is_ascii_lowercase()) || letters.len() > MAX_LETTERS {
        return Vec::new();
    }
    // `splits_from[i]` holds the best splits of `letters[i..]`. It is filled from the end backwards.
    let mut splits_from = vec![Vec::<Split>::new(); letters.len() + 1];
    splits_from[letters.len()].push(Vec::new());
    for start in (0..letters.len()).rev() {
        let mut splits = Vec::new();
        for end in (start + 1..=letters.len().min(start + MAX_SYLLABLE_LETTERS)).rev() {
            let syllables = sounds_of(&letters[start..end], end == letters.len());
            let rests = splits_from[end].iter().filter(|_| !syllables.is_empty());
            splits.extend(rests.map(|rest| [std::slice::from_ref(&syllables), rest].concat()));
        }
        splits.sort_by_key(Vec::len);
        splits.truncate(MAX_SPLITS);
        splits_from[start] = splits;
    }
    splits_from.swap_remove(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spelled(syllables: &[Option<Syllable>]) -> String {
        syllables
            .iter()
            .map(|syllable| syllable.map_or("_", Syllable::spelling))
            .collect::<Vec<_>>()
            .join(" ")
    }

    #[test]
    fn a_character_with_several_pronunciations_follows_its_word() {
        for (text, is_name, expected) in [
            // 重 and 行 take the pronunciations of their words here, and their usual ones in the next case.
            ("重慶銀行與厦门", false, "chong qing yin hang yu xia men"),
            ("重要行动2", false, "zhong yao xing dong _"),
            ("乾隆绿营", false, "qian long lv ying"),
            // 单 is usually `dan`, and 仇 `chou`, but not as surnames.
            ("单田芳", true, "shan tian fang"),
            ("(清)仇兆鳌等撰", true, "qing qiu zhao ao deng zhuan"),
            // This is no personal name, but the table of words knows the county 单县.
            ("单县政府", false, "shan xian zheng fu"),
        ] {
            let mut found = Vec::new();
            pronunciations(&Tokens::of(text), is_name, &mut found);
            assert_eq!(spelled(&found), expected);
        }
    }

    #[test]
    fn a_cataloguers_pinyin_is_followed_spaced_or_not() {
        // 乐 is usually `le`, so `yue` shows that the given pinyin was followed.
        for pinyin in ["Yuè shū GPS kǎo", "yueshu gps kao"] {
            assert_eq!(
                spelled(&given_pronunciations(&Tokens::of("乐书GPS考"), pinyin)),
                "yue shu _ kao"
            );
        }
    }

    #[test]
    fn letters_are_split_into_syllables_in_every_likely_way() {
        let lengths = |letters| {
            split_syllables(letters, /* is_unfinished */ false)
                .iter()
                .map(Vec::len)
                .collect::<Vec<_>>()
        };
        // `xian` is one syllable or two (`xi an`), and `map` is not pinyin.
        assert_eq!((lengths("xian"), lengths("map")), (vec![1, 2], vec![]));
    }
}
