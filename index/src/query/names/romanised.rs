//! A text taken as a row of syllables, by which it finds itself in another script or romanisation.
//!
//! 红楼梦, `Hong lou meng` and `Hung lou meng` are one title in characters, pinyin and Wade-Giles. Whichever is typed
//! becomes syllables. Those match characters by their sound, and are spelled out again to match romanised records.

use std::ops::RangeInclusive;

use super::finder::NameFinder;
use crate::analysis::{
    SearchField, Syllable, Tokens, compact, full_pronunciation, pronunciations, searched_values,
    split_syllables, wade_giles,
};
use crate::error::Result;
use crate::query::part::Part;
use crate::query::pattern::Pattern;
use crate::query::plan::{Plan, Scoring};
use crate::query::typed_text::TypedText;

/// One syllable could be anything, and nobody romanises a long text from memory.
const SYLLABLES: RangeInclusive<usize> = 2..=16;
/// So many words sound alike that fewer syllables than this do not identify a name.
const MIN_SYLLABLES_OF_NAME: usize = 3;
/// Romanised records join up to this many syllables of pinyin into a word, as in `Zhongguo`.
const MAX_JOINED_SYLLABLES: usize = 3;
/// The most ways to pronounce some syllables that are tried. Wade-Giles without its marks has up to four for each.
const MAX_PRONUNCIATIONS: usize = 64;
/// The most look-ups in the index that one text may take to find how records spell it.
const MAX_LOOK_UPS: usize = 80;
/// How many hits are read to tell the reader which characters a text in Wade-Giles has found.
const MAX_HITS_NAMED: usize = 3;

// The weights of what a romanised text finds, against a listed name that sounds like it.
const ITS_OTHER_NAME_WEIGHT: f32 = 0.7;
const SPELLING_WEIGHT: f32 = 0.9;
const SOUND_WEIGHT: f32 = 0.7;
/// A shorter word that some record has, such as "china" or "tea", is more likely English than romanised.
const MIN_LETTERS_OF_LONE_WORD: usize = 6;

/// Whether a word, as it was typed, could be part of a romanised text.
pub(crate) fn could_be_romanised(word: &str) -> bool {
    wade_giles::syllables(word).is_some() || in_pinyin(word).is_some()
}

fn in_pinyin(word: &str) -> Option<Vec<Vec<Syllable>>> {
    split_syllables(&compact(word), /* is_unfinished */ false)
        .into_iter()
        .next()
}

/// Gives a part its forms in the other script and the other romanisation, as far as the catalogue has them.
pub(crate) fn add_romanisations(finder: &NameFinder, part: &mut Part) -> Result<()> {
    let (executor, typed) = (finder.executor, part.text.clone());
    let text = TypedText::new(&typed);
    let words = Vec::from_iter((0..text.tokens.len()).map(|at| text.typed(&(at..at + 1))));
    let folded = &text.tokens.folded;
    let romanised = match words.len() {
        _ if !folded.is_ascii() => Romanised::of_characters(&text.tokens),
        1 if folded.len() < MIN_LETTERS_OF_LONE_WORD
            && executor.records_with_token(folded)? > 0 =>
        {
            None
        }
        _ => Romanised::of_words(&words),
    };
    let Some(romanised) = romanised else {
        return Ok(());
    };
    // Letters that spell a listed name, such as Taipei, are that name, and not any characters of that sound.
    if folded.is_ascii() && !part.is_one_name {
        for name in romanised.listed_names(finder) {
            let others = finder.other_names(&name)?;
            part.add_names(executor, finder.keep_public(&typed, vec![name])?, 1.0);
            part.add_names(executor, others, ITS_OTHER_NAME_WEIGHT);
        }
        let is_listed = !part.names.is_empty();
        let by_sound = romanised.in_characters(finder)?;
        // Letters that are pinyin too must find first what they spell in pinyin, which the literal plan does.
        let is_only_wade_giles =
            by_sound.is_some() && words.iter().any(|word| in_pinyin(word).is_none());
        part.is_one_name = is_listed || is_only_wade_giles;
        if let Some((plan, examples)) = by_sound {
            part.alternatives.push(plan.weighted(SOUND_WEIGHT));
            part.names
                .extend(examples.into_iter().filter(|_| !is_listed));
        }
    }
    let spellings = finder.keep_public(&typed, romanised.spellings(finder)?)?;
    part.add_names(executor, spellings, SPELLING_WEIGHT);
    Ok(())
}

struct Romanised {
    /// For each syllable, the sounds that it may stand for.
    syllables: Vec<Vec<Syllable>>,
    /// Whether it was typed in Wade-Giles. Pinyin is matched to characters by the literal query already.
    is_wade_giles: bool,
}

impl Romanised {
    /// Takes Chinese characters by their usual pronunciation.
    fn of_characters(tokens: &Tokens) -> Option<Self> {
        if tokens.len() < MIN_SYLLABLES_OF_NAME {
            return None;
        }
        let sounds = full_pronunciation(tokens)?.into_iter();
        Self::new(sounds.map(|sound| vec![sound]).collect(), false)
    }

    /// Takes Latin words, as they were typed, for Wade-Giles if they can be, or else for pinyin.
    fn of_words(words: &[&str]) -> Option<Self> {
        let pinyin = words
            .iter()
            .map(|word| in_pinyin(word))
            .collect::<Option<Vec<_>>>();
        let wade_giles = words
            .iter()
            .map(|word| wade_giles::syllables(word))
            .collect::<Option<Vec<_>>>();
        let is_wade_giles = wade_giles.is_some() && wade_giles != pinyin;
        Self::new(wade_giles.or(pinyin)?.concat(), is_wade_giles)
    }

    fn new(syllables: Vec<Vec<Syllable>>, is_wade_giles: bool) -> Option<Self> {
        SYLLABLES.contains(&syllables.len()).then_some(Romanised {
            syllables,
            is_wade_giles,
        })
    }

    /// For Wade-Giles, the plan that finds characters with these sounds, if there are any, and examples of them.
    /// Sounds that occur nowhere together may be two things, such as an author and a title.
    fn in_characters(&self, finder: &NameFinder) -> Result<Option<(Plan, Vec<String>)>> {
        if !self.is_wade_giles {
            return Ok(None);
        }
        let sounding = |syllables: &[Vec<Syllable>]| {
            let pattern = Pattern::of_sounds(syllables.to_vec(), &[]);
            Plan::Text(pattern.unwrap_or_default(), Scoring::Tiers)
        };
        let in_two = |at| {
            Plan::All(vec![
                sounding(&self.syllables[..at]),
                sounding(&self.syllables[at..]),
            ])
        };
        let shortest = *SYLLABLES.start();
        let divisions = (shortest..=self.syllables.len() - shortest).map(in_two);
        // The scores of the two halves add up.
        let divided = Plan::Best(divisions.collect()).weighted(0.5);
        for plan in [sounding(&self.syllables), divided] {
            if let Some(examples) = examples_of(finder, &plan)? {
                return Ok(Some((plan, examples)));
            }
        }
        Ok(None)
    }

    /// The listed names that sound like this, such as 孙中山 for `Sun Zhongshan`. Two syllables of pinyin fit too many
    /// everyday words to mean a name, but nobody types those in Wade-Giles.
    fn listed_names(&self, finder: &NameFinder) -> Vec<String> {
        if !self.is_wade_giles && self.syllables.len() < MIN_SYLLABLES_OF_NAME {
            return Vec::new();
        }
        let pronounced = |pinyin: &String| finder.executor.names().pronounced(pinyin);
        joined(&self.syllables)
            .iter()
            .flat_map(pronounced)
            .cloned()
            .collect()
    }

    /// The ways in which records spell these syllables in Latin letters.
    ///
    /// A spelling grows word by word, and is given up as soon as no record has it. So in a catalogue without romanised
    /// records, this ends after a few look-ups of the first word.
    fn spellings(&self, finder: &NameFinder) -> Result<Vec<String>> {
        let mut spellings = Vec::new();
        // Each is the start of a spelling, and the number of syllables that it covers.
        let mut starts = vec![(String::new(), 0)];
        let mut look_ups = 0;
        while let Some((start, done)) = starts.pop() {
            if done == self.syllables.len() {
                spellings.push(start);
                continue;
            }
            for (word, length) in first_words(&self.syllables[done..]) {
                look_ups += 1;
                if look_ups > MAX_LOOK_UPS || finder.executor.records_with_token(&word)? == 0 {
                    continue;
                }
                let longer = format!("{start} {word}").trim_start().to_owned();
                if start.is_empty() || finder.occurs(&longer)? {
                    starts.push((longer, done + length));
                }
            }
        }
        Ok(spellings)
    }
}

/// The texts that a plan of sounds matches in its best hits, or `None` if it has no hits.
fn examples_of(finder: &NameFinder, plan: &Plan) -> Result<Option<Vec<String>>> {
    let hits = finder
        .executor
        .execute(&finder.everywhere.first(MAX_HITS_NAMED), plan)?
        .hits;
    let (mut examples, mut sounds) = (Vec::<String>::new(), Vec::new());
    let values = hits
        .iter()
        .flat_map(|hit| searched_values(&hit.description));
    for (search_field, value) in values.filter(|(search_field, _)| search_field.is_heading()) {
        let text = TypedText::new(value);
        pronunciations(
            &text.tokens,
            search_field == SearchField::Creator,
            &mut sounds,
        );
        for found in plan
            .patterns()
            .iter()
            .flat_map(|pattern| pattern.find_in(&text.tokens, &sounds))
        {
            let example = text.typed(&found);
            if examples.len() < MAX_HITS_NAMED
                && examples
                    .iter()
                    .all(|known| compact(known) != compact(example))
            {
                examples.push(example.into());
            }
        }
    }
    Ok((!hits.is_empty()).then_some(examples))
}

/// The folded words with which a romanisation of the syllables could start, each with its number of syllables.
fn first_words(syllables: &[Vec<Syllable>]) -> Vec<(String, usize)> {
    let in_wade_giles = syllables[0]
        .iter()
        .flat_map(|&sound| wade_giles::spellings(sound));
    let mut words = Vec::from_iter(in_wade_giles.map(|word| (compact(&word), 1)));
    for length in 1..=MAX_JOINED_SYLLABLES.min(syllables.len()) {
        // A record writes ü, which folds to u.
        let in_pinyin = joined(&syllables[..length]).into_iter();
        words.extend(in_pinyin.map(|word| (word.replace('v', "u"), length)));
    }
    words.sort_unstable();
    words.dedup();
    words
}

/// The ways to write the syllables as one word of pinyin.
fn joined(syllables: &[Vec<Syllable>]) -> Vec<String> {
    syllables
        .iter()
        .fold(vec![String::new()], |starts, sounds| {
            let longer = starts.iter().flat_map(|start| {
                sounds
                    .iter()
                    .map(move |sound| format!("{start}{}", sound.spelling()))
            });
            longer.take(MAX_PRONUNCIATIONS).collect()
        })
}
