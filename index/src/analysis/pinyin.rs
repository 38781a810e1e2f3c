//! How characters are read. Each has one usual reading, and an index records only where a text departs from it.

use std::sync::LazyLock;

use lantai_schema::codes::data_rows;
use pinyin::{ToPinyin, ToPinyinMulti};
use rustc_hash::{FxHashMap, FxHashSet};

use super::fold::fold;
use super::tokens::{Token, Tokens};

const FIRST: char = '\u{3007}';
const LAST: char = '\u{323af}';
const LONGEST_SYLLABLE: usize = 6;
const LONGEST_WORD: usize = 4;

/// A toneless syllable, with `v` for ü.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Syllable(u16);

#[derive(Default)]
struct Tables {
    spellings: Vec<String>,
    by_spelling: FxHashMap<String, Syllable>,
    /// By code point from `FIRST`.
    usual: Vec<Option<Syllable>>,
    /// The folded characters that are usually read as each syllable.
    characters: Vec<Vec<char>>,
    words: FxHashMap<&'static str, Vec<Syllable>>,
    /// The first two characters of each word, to spare most text the look-ups.
    word_starts: FxHashSet<(char, char)>,
    surnames: FxHashMap<&'static str, Vec<Syllable>>,
}

impl Tables {
    fn syllable(&mut self, spelling: &str) -> Syllable {
        if let Some(&known) = self.by_spelling.get(spelling) {
            return known;
        }
        let plain = spelling.replace('ü', "v").replace('ê', "e");
        let syllable = *self
            .by_spelling
            .entry(plain.clone())
            .or_insert(Syllable(self.spellings.len() as u16));
        if usize::from(syllable.0) == self.spellings.len() {
            self.spellings.push(plain);
        }
        syllable
    }

    fn read() -> Self {
        let mut tables = Tables::default();
        let usual = (FIRST as u32..=LAST as u32)
            .map(|code| Some(tables.syllable(char::from_u32(code)?.to_pinyin()?.plain())));
        tables.usual = usual.collect();
        for [word, spelled] in data_rows(include_str!("../../data/readings.tsv")) {
            let syllables: Vec<Syllable> = spelled
                .split(' ')
                .map(|spelling| tables.syllable(spelling))
                .collect();
            match word.chars().collect::<Vec<_>>()[..] {
                [only] => tables
                    .usual
                    .get_mut(offset(only))
                    .into_iter()
                    .for_each(|usual| *usual = syllables.first().copied()),
                [first, second, ..] => {
                    tables.word_starts.insert((first, second));
                    tables.words.insert(word, syllables);
                }
                [] => {}
            }
        }
        for [surname, spelled] in data_rows(include_str!("../../data/surnames.tsv")) {
            let syllables = spelled
                .split(' ')
                .map(|spelling| tables.syllable(spelling))
                .collect();
            tables.surnames.insert(surname, syllables);
        }
        tables.characters = vec![Vec::new(); tables.spellings.len()];
        for (code, usual) in (FIRST as u32..).zip(&tables.usual) {
            if let (Some(c), Some(syllable)) = (char::from_u32(code), usual) {
                fold(c, |folded| {
                    tables.characters[usize::from(syllable.0)].extend((folded == c).then_some(c))
                });
            }
        }
        tables
    }
}

static TABLES: LazyLock<Tables> = LazyLock::new(Tables::read);

fn offset(c: char) -> usize {
    (c as usize).wrapping_sub(FIRST as usize)
}

impl Syllable {
    #[inline]
    pub fn usual(c: char) -> Option<Self> {
        *TABLES.usual.get(offset(c))?
    }

    /// With exactly this spelling.
    pub fn named(spelling: &str) -> Option<Self> {
        TABLES.by_spelling.get(spelling).copied()
    }

    /// From 0, without gaps.
    pub fn number(self) -> usize {
        self.0.into()
    }

    pub fn spelling(self) -> &'static str {
        &TABLES.spellings[usize::from(self.0)]
    }

    pub fn characters(self) -> &'static [char] {
        &TABLES.characters[usize::from(self.0)]
    }

    /// The syllables that a reader may mean: `lu` is also lü, whose dots are folded away or never typed.
    pub fn spelled(text: &str) -> Vec<Self> {
        let dotted = text
            .strip_prefix(['l', 'n'])
            .filter(|rest| ["u", "ue"].contains(rest))
            .map(|_| text.replace('u', "v"));
        // The interjections m, n and ng would make syllables of almost anything.
        let has_vowel = text.contains(['a', 'e', 'i', 'o', 'u', 'v']);
        [text]
            .into_iter()
            .chain(dotted.as_deref())
            .filter(|_| has_vowel)
            .filter_map(Syllable::named)
            .collect()
    }

    /// The letter, if these are all the syllables that start with it.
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

/// Fills `found` with the reading of each token. `is_name` says that the text may start with a surname.
pub(crate) fn readings(tokens: &Tokens, is_name: bool, found: &mut Vec<Option<Syllable>>) {
    let tables = &*TABLES;
    found.clear();
    found.extend(
        tokens
            .list
            .iter()
            .map(|token| *tables.usual.get(offset(token.single?))?),
    );
    let mut apply = |at: usize, table: &FxHashMap<&str, Vec<Syllable>>, longest: usize| {
        let lengths = (1..=longest.min(tokens.len() - at)).rev();
        let syllables = lengths
            .filter_map(|length| table.get(tokens.span(at..at + length)))
            .next()?;
        found[at..]
            .iter_mut()
            .zip(syllables)
            .for_each(|(reading, &syllable)| *reading = Some(syllable));
        Some(syllables.len())
    };
    let mut at = 0;
    while let [first, second, ..] = tokens.list[at.min(tokens.len())..] {
        let may_be_word = first
            .single
            .zip(second.single)
            .is_some_and(|pair| tables.word_starts.contains(&pair));
        at += may_be_word
            .then(|| apply(at, &tables.words, LONGEST_WORD))
            .flatten()
            .unwrap_or(1);
    }
    // A dynasty may stand before a name and a role after it: (清)仇兆鳌撰.
    let mut start = 0;
    for run in tokens
        .list
        .chunk_by(|a, b| a.end == b.start)
        .filter(|_| is_name)
    {
        let is_role = |token: &&Token| {
            token
                .single
                .is_some_and(|c| "著撰编译注辑纂等主".contains(c))
        };
        let length = run.len() - run.iter().skip(2).rev().take_while(is_role).count();
        // Longer names are those of offices and firms.
        if (2..4).contains(&length)
            || (length == 4 && tables.surnames.contains_key(tokens.span(start..start + 2)))
        {
            apply(start, &tables.surnames, 2);
        }
        start += run.len();
    }
}

/// How a text's first character is read if it is a surname, which a title such as 解缙传 does not say.
pub(crate) fn as_surname(tokens: &Tokens) -> Option<Syllable> {
    TABLES
        .surnames
        .get(tokens.text(tokens.list.first()?))?
        .first()
        .copied()
}

/// The reading of each token by a cataloguer's `$9`, spaced or not, as far as that can be followed.
pub(crate) fn given_readings(tokens: &Tokens, pinyin: &str) -> Vec<Option<Syllable>> {
    if pinyin.is_empty() {
        return Vec::new();
    }
    let spelled = Tokens::of(&pinyin.replace('\'', " "))
        .texts()
        .filter(|text| text.starts_with(|c: char| c.is_ascii_alphabetic()))
        .collect::<Vec<_>>()
        .join(" ");
    let one_word_each = spelled.split(' ').count()
        == tokens
            .texts()
            .filter(|text| !text.starts_with(|c: char| c.is_ascii_digit()))
            .count();
    let mut rest = spelled.as_str();
    let reading = |token: &Token| {
        rest = rest.trim_start();
        let Some(c) = token.single else {
            rest = rest.strip_prefix(tokens.text(token)).unwrap_or(rest);
            return None;
        };
        let known = c
            .to_pinyin_multi()
            .into_iter()
            .flatten()
            .map(|reading| reading.plain().replace('ü', "u"));
        let own = known
            .filter(|spelling| !one_word_each && rest.starts_with(spelling))
            .map(|spelling| spelling.len())
            .max();
        let (spelling, after) = rest.split_at(own.or(rest.find(' ')).unwrap_or(rest.len()));
        rest = after;
        Syllable::spelled(spelling).first().copied()
    };
    tokens.list.iter().map(reading).collect()
}

/// The few best ways to read letters as syllables, fewest first. If `is_unfinished`, the last may be only begun.
pub(crate) fn split_syllables(letters: &str, is_unfinished: bool) -> Vec<Vec<Vec<Syllable>>> {
    const WAYS: usize = 3;
    if !letters.bytes().all(|byte| byte.is_ascii_lowercase()) || letters.len() > 120 {
        return Vec::new();
    }
    let mut ways_from = vec![Vec::<Vec<Vec<Syllable>>>::new(); letters.len() + 1];
    ways_from[letters.len()].push(Vec::new());
    for start in (0..letters.len()).rev() {
        let mut ways = Vec::new();
        for end in (start + 1..=letters.len().min(start + LONGEST_SYLLABLE)).rev() {
            let is_open = is_unfinished && end == letters.len();
            let syllables = if is_open {
                Syllable::starting_with(&letters[start..end])
            } else {
                Syllable::spelled(&letters[start..end])
            };
            let rests = ways_from[end].iter().filter(|_| !syllables.is_empty());
            ways.extend(rests.map(|rest| [std::slice::from_ref(&syllables), rest].concat()));
        }
        ways.sort_by_key(Vec::len);
        ways.truncate(WAYS);
        ways_from[start] = ways;
    }
    ways_from.swap_remove(0)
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
    fn polyphones_are_read_by_their_word() {
        for (text, is_name, expected) in [
            ("重慶銀行與厦门", false, "chong qing yin hang yu xia men"),
            ("重要行动2", false, "zhong yao xing dong _"),
            ("乾隆绿营", false, "qian long lv ying"),
            ("单田芳", true, "shan tian fang"),
            ("(清)仇兆鳌等撰", true, "qing qiu zhao ao deng zhuan"),
            ("单县政府", false, "shan xian zheng fu"),
        ] {
            let mut found = Vec::new();
            readings(&Tokens::of(text), is_name, &mut found);
            assert_eq!(spelled(&found), expected);
        }
    }

    #[test]
    fn a_cataloguers_pinyin_is_followed_spaced_or_not() {
        for pinyin in ["Yuè shū GPS kǎo", "yueshu gps kao"] {
            assert_eq!(
                spelled(&given_readings(&Tokens::of("乐书GPS考"), pinyin)),
                "yue shu _ kao"
            );
        }
    }

    #[test]
    fn letters_split_every_likely_way() {
        let lengths = |letters| {
            split_syllables(letters, false)
                .iter()
                .map(Vec::len)
                .collect::<Vec<_>>()
        };
        assert_eq!((lengths("xian"), lengths("map")), (vec![1, 2], vec![]));
    }
}
