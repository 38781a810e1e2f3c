//! Wade-Giles, the romanisation of Western libraries until 2000 and of many names in Taiwan.
//!
//! It marks an aspirated consonant with an apostrophe: `ch'ing` is pinyin's `qing`, and `ching` is `jing`. Readers and
//! records often leave the apostrophe out, and the dots of ü too, so an unmarked syllable may stand for several sounds.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::pinyin::{Syllable, VOWELS, split_with};
use super::tokens::compact;

/// The syllables that are not simply an initial and a final. Each has its pinyin first, and then its spellings.
const WHOLE_SYLLABLES: [&str; 21] = [
    "zhi chih",
    "chi ch'ih",
    "shi shih",
    "ri jih",
    "zi tzu",
    "ci tz'u",
    "si ssu szu",
    "er erh",
    "e o e",
    "yi i yi",
    "ye yeh",
    "yan yen",
    "you yu",
    "yong yung",
    "yue yueh",
    "ge ko ke",
    "ke k'o k'e",
    "he ho he",
    "gui kuei",
    "kui k'uei",
    "le le lo",
];
/// The initials that differ from pinyin.
const INITIALS: [&str; 14] = [
    "zh ch", "ch ch'", "b p", "p p'", "d t", "t t'", "g k", "k k'", "j ch", "q ch'", "x hs", "r j",
    "z ts", "c ts'",
];
/// The finals that differ from pinyin. `v` is Lantai's spelling of ü.
const FINALS: [&str; 8] = [
    "ong ung",
    "iong iung",
    "ian ien",
    "ie ieh",
    "ue ueh",
    "ve ueh",
    "v u",
    "e e eh",
];
const APOSTROPHES: [char; 8] = ['\'', '＇', '‘', '’', 'ʻ', 'ʼ', 'ʽ', 'ʾ'];

/// The sounds of each spelling, written without its apostrophe.
static SOUNDS: LazyLock<FxHashMap<String, Vec<Syllable>>> = LazyLock::new(|| {
    let mut sounds = FxHashMap::<String, Vec<Syllable>>::default();
    // The interjections m, n and ng have no vowel, and would let almost any letters pass for syllables.
    let has_vowel = |sound: &Syllable| sound.spelling().contains(VOWELS);
    for sound in Syllable::starting_with("").into_iter().filter(has_vowel) {
        for spelling in spellings(sound) {
            sounds
                .entry(spelling.replace('\'', ""))
                .or_default()
                .push(sound);
        }
    }
    sounds
});

/// The spellings in the row of a table that starts with `pinyin`.
fn look_up(table: &[&'static str], pinyin: &str) -> Option<Vec<&'static str>> {
    let rest = table
        .iter()
        .find_map(|row| row.strip_prefix(pinyin)?.strip_prefix(' '))?;
    Some(rest.split(' ').collect())
}

/// How a syllable is written, with its apostrophe and without the dots of ü.
pub(crate) fn spellings(sound: Syllable) -> Vec<String> {
    let pinyin = sound.spelling();
    if let Some(spellings) = look_up(&WHOLE_SYLLABLES, pinyin) {
        return spellings.into_iter().map(String::from).collect();
    }
    let (initial, ending) = pinyin.split_at(pinyin.find(VOWELS).unwrap_or(0));
    let endings = match ending {
        "uo" if !["g", "k", "h", "sh"].contains(&initial) => vec!["o"],
        _ => look_up(&FINALS, ending).unwrap_or(vec![ending]),
    };
    let initial = look_up(&INITIALS, initial).map_or(initial, |spellings| spellings[0]);
    endings
        .iter()
        .map(|ending| format!("{initial}{ending}"))
        .collect()
}

/// The sounds that each syllable of a typed word may stand for, or `None` if the word is not Wade-Giles.
pub(crate) fn syllables(word: &str) -> Option<Vec<Vec<Syllable>>> {
    let sounds_of = |letters: &str, _| SOUNDS.get(letters).cloned().unwrap_or_default();
    let mut syllables = split_with(&compact(word), sounds_of).into_iter().next()?;
    if let [sounds] = &mut syllables[..]
        && word.contains(APOSTROPHES)
    {
        sounds.retain(|&sound| spellings(sound)[0].contains('\''));
    }
    syllables
        .iter()
        .all(|sounds| !sounds.is_empty())
        .then_some(syllables)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pinyin(word: &str) -> Option<String> {
        let spelled = |sounds: Vec<Syllable>| {
            let mut spellings = Vec::from_iter(sounds.into_iter().map(Syllable::spelling));
            spellings.sort_unstable();
            spellings.join("/")
        };
        Some(Vec::from_iter(syllables(word)?.into_iter().map(spelled)).join(" "))
    }

    #[test]
    fn an_apostrophe_narrows_a_syllable_and_its_absence_does_not() {
        for (word, expected) in [
            ("Ch'ing", Some("qing")),
            ("Chʻing", Some("qing")),
            ("ching", Some("jing/qing")),
            ("hsüeh", Some("xue")),
            ("Tsetung", Some("ce/ze dong/tong")),
            ("kuo", Some("guo/kuo")),
            ("jen", Some("ren")),
            ("zhong", None),
            ("map", None),
        ] {
            assert_eq!(pinyin(word).as_deref(), expected, "{word}");
        }
    }

    #[test]
    fn every_syllable_is_read_back_from_each_of_its_spellings() {
        for &sound in SOUNDS.values().flatten() {
            for spelling in spellings(sound) {
                assert!(
                    syllables(&spelling).unwrap()[0].contains(&sound),
                    "{spelling}"
                );
            }
        }
    }
}
