//! Divides the plain words of a query into its parts.
//!
//! 请问有没有晚清北平的铁路资料 ("is there material on railways in late Qing Peiping") has an era, a name and an
//! ordinary word. Values and listed names are marked first, since jieba may not know them. Romanised text comes next,
//! and jieba cuts what is left. `asking.rs` then says which of the pieces are the topic.

use std::ops::Range;

use super::asking::{Role, Word, roles};
use super::names::{NameFinder, Romanised};
use super::part::Part;
use super::typed_text::TypedText;
use super::understanding::{Meaning, NamedValue, named_values};
use crate::analysis::PartOfSpeech;
use crate::error::Result;
use crate::facet::Facet;

/// No listed name has more tokens than this.
const MAX_NAME_TOKENS: usize = 16;
/// A longer query is a pasted text, and is not searched under other names. Each name costs a look-up or a search.
const MAX_TOKENS_WITH_NAMES: usize = 64;
/// The words for "city", "county", "province" and "prefecture", which may follow the name of a place.
const PLACE_ENDINGS: [&str; 4] = ["市", "县", "省", "府"];
/// The weight of characters that only sound like a query in Wade-Giles, against a listed name that does.
const SOUND_WEIGHT: f32 = 0.8;
const CLAUSE_ENDS: [char; 9] = ['，', ',', '。', '？', '?', '！', '!', '；', ';'];

/// A range of tokens that is an ordinary word, or else a value or a name, which is then a part of its own.
struct Piece {
    tokens: Range<usize>,
    part: Option<Part>,
}

pub(super) struct Division {
    pub parts: Vec<Part>,
    /// Whether some words were left out as only a manner of asking.
    pub omits_words: bool,
}

pub(super) fn divide(finder: &NameFinder, text: &str) -> Result<Division> {
    let divider = Divider::new(finder, text);
    let pieces = divider.pieces()?;
    let roles = divider.roles(&pieces);
    Ok(Division {
        omits_words: roles.contains(&Role::Asking),
        parts: divider.parts(pieces, &roles)?,
    })
}

/// The listed names in a text, as byte ranges, each with those of its other names that the catalogue has.
pub(super) fn names_in(
    finder: &NameFinder,
    text: &str,
) -> Result<Vec<(Range<usize>, Vec<String>)>> {
    let divider = Divider::new(finder, text);
    let mut found = Vec::new();
    for name in divider.listed_names() {
        let (start, typed) = (
            divider.text.before(name.start).len(),
            divider.text.typed(&name),
        );
        found.push((start..start + typed.len(), finder.other_names(typed)?));
    }
    found.retain(|(_, names)| !names.is_empty());
    Ok(found)
}

fn overlap(a: &Range<usize>, b: &Range<usize>) -> bool {
    a.start < b.end && b.start < a.end
}

fn is_strictly_inside(inner: &Range<usize>, outer: &Range<usize>) -> bool {
    outer.start <= inner.start && inner.end <= outer.end && inner != outer
}

struct Divider<'a> {
    finder: &'a NameFinder<'a>,
    text: TypedText<'a>,
    /// The words that the dictionary finds in the text.
    known_words: Vec<Range<usize>>,
}

impl<'a> Divider<'a> {
    fn new(finder: &'a NameFinder, text: &'a str) -> Self {
        let text = TypedText::new(text);
        // A single token is inside no word, so it need not wait for jieba's dictionary to load.
        let known_words = match text.tokens.len() {
            0 | 1 => Vec::new(),
            _ => finder.executor.segmenter().known_words(&text.tokens),
        };
        Divider {
            finder,
            text,
            known_words,
        }
    }

    fn folded(&self, tokens: Range<usize>) -> &str {
        self.text.tokens.span(tokens)
    }

    fn takes_names(&self) -> bool {
        self.text.tokens.len() <= MAX_TOKENS_WITH_NAMES
    }

    /// Whether the tokens are there by chance, as 北大 ("Beida") is in 东北大学 ("Northeastern University"). They are
    /// not if what is left of the word is a word too, as in 北京图书馆 ("Beijing library").
    fn cuts_a_word(&self, tokens: &Range<usize>) -> bool {
        let is_fragment = |rest: Range<usize>| {
            let is_word = || {
                rest.len() > 1
                    && self
                        .finder
                        .executor
                        .segmenter()
                        .is_word(self.folded(rest.clone()))
            };
            !rest.is_empty() && !is_word()
        };
        let mut touched = self.known_words.iter().filter(|word| overlap(word, tokens));
        touched
            .any(|word| is_fragment(word.start..tokens.start) || is_fragment(tokens.end..word.end))
    }

    /// The longest listed name at each position, from left to right.
    fn listed_names(&self) -> Vec<Range<usize>> {
        let (text, mut names, mut start) = (&self.text, Vec::new(), 0);
        while start < text.tokens.len() && self.takes_names() {
            let (mut key, mut longest) = (String::new(), None);
            for last in start..text.tokens.len().min(start + MAX_NAME_TOKENS) {
                // Only a name in Latin letters has spaces in it.
                if last > start
                    && text.follows_space(last)
                    && (text.is_character(last) || text.is_character(last - 1))
                {
                    break;
                }
                key += self.folded(last..last + 1);
                if self.finder.executor.names().has(&key) {
                    longest = self.as_name(start..last + 1).or(longest);
                }
            }
            start = longest.as_ref().map_or(start + 1, |name| name.end);
            names.extend(longest);
        }
        names
    }

    /// The tokens of a listed name with any ending such as 市 ("city"), or `None` if they are there by chance. That is
    /// likely only of a short name.
    fn as_name(&self, tokens: Range<usize>) -> Option<Range<usize>> {
        let longer = tokens.start..tokens.end + 1;
        let has_ending = longer.end <= self.text.tokens.len()
            && self.text.gap_before(tokens.end).is_empty()
            && PLACE_ENDINGS.contains(&self.folded(tokens.end..longer.end));
        if has_ending && !self.cuts_a_word(&longer) {
            return Some(longer);
        }
        (tokens.len() > 2 || !self.cuts_a_word(&tokens)).then_some(tokens)
    }

    /// Whether a value stands by itself. A name is no date for having one in it: 康熙字典 is the Kangxi Dictionary, and
    /// not a dictionary of the Kangxi reign.
    fn stands_alone(
        &self,
        tokens: &Range<usize>,
        meaning: &Meaning,
        names: &[Range<usize>],
    ) -> bool {
        let is_proper_name = |word: &Range<usize>| {
            let part_of_speech = self
                .finder
                .executor
                .segmenter()
                .part_of_speech(self.folded(word.clone()));
            matches!(
                part_of_speech,
                PartOfSpeech::PersonalName | PartOfSpeech::OtherName
            )
        };
        let mut around = self
            .known_words
            .iter()
            .filter(|word| is_strictly_inside(tokens, word));
        let is_in_name = names.iter().any(|name| is_strictly_inside(tokens, name))
            || (meaning.is_date_or_period() && around.any(is_proper_name));
        // jieba's cuts around numbers and their units say little.
        let has_digit = tokens.clone().any(|token| !self.text.is_character(token));
        !tokens.is_empty() && !is_in_name && (has_digit || !self.cuts_a_word(tokens))
    }

    fn values(&self, names: &[Range<usize>]) -> Result<Vec<Piece>> {
        let (mut pieces, mut offset) = (Vec::new(), 0);
        for chunk in self.text.text.split(' ') {
            let tokens_of = |value: &NamedValue| {
                self.text
                    .tokens_in(offset + value.bytes.start..offset + value.bytes.end)
            };
            let stands_alone =
                |value: &NamedValue| self.stands_alone(&tokens_of(value), &value.meaning, names);
            for value in named_values(chunk, stands_alone) {
                let tokens = tokens_of(&value);
                let mut part = Part::new(&chunk[value.bytes]);
                let era_names = value.names.into_iter().map(String::from).collect();
                part.add_names(
                    self.finder.executor,
                    self.finder.keep_useful(&part.text, era_names)?,
                );
                part.meaning = Some(value.meaning);
                pieces.push(Piece {
                    tokens,
                    part: Some(part),
                });
            }
            offset += chunk.len() + 1;
        }
        Ok(pieces)
    }

    /// Every token of the text in a piece, in order.
    fn pieces(&self) -> Result<Vec<Piece>> {
        let names = self.listed_names();
        let mut pieces = self.values(&names)?;
        for tokens in names {
            if pieces.iter().all(|piece| !overlap(&piece.tokens, &tokens)) {
                pieces.extend(self.with_other_names(tokens)?);
            }
        }
        for gap in self.gaps(&pieces) {
            pieces.extend(self.romanised_in(gap)?);
        }
        for gap in self.gaps(&pieces) {
            let words = self.words_in(gap).into_iter();
            pieces.extend(words.map(|tokens| Piece { tokens, part: None }));
        }
        pieces.sort_by_key(|piece| piece.tokens.start);
        Ok(pieces)
    }

    /// The ranges of tokens that are in no piece yet.
    fn gaps(&self, pieces: &[Piece]) -> Vec<Range<usize>> {
        let is_free = |token: &usize| pieces.iter().all(|piece| !piece.tokens.contains(token));
        runs((0..self.text.tokens.len()).filter(is_free), |_| false)
    }

    /// A piece for a listed name, unless the catalogue has it under no other name.
    fn with_other_names(&self, tokens: Range<usize>) -> Result<Option<Piece>> {
        let typed = self.text.typed(&tokens);
        let last = tokens.end - 1;
        let has_ending = tokens.len() > 2 && PLACE_ENDINGS.contains(&self.folded(last..tokens.end));
        let mut names = self.finder.other_names(typed)?;
        if has_ending && names.is_empty() {
            names = self
                .finder
                .other_names(self.text.typed(&(tokens.start..last)))?;
        }
        let mut part = Part::new(typed);
        part.add_names(self.finder.executor, names);
        self.add_romanisations(&mut part, &tokens)?;
        Ok((!part.is_plain()).then_some(Piece {
            tokens,
            part: Some(part),
        }))
    }

    /// A piece for each run of Latin words that is found in another script or romanisation.
    fn romanised_in(&self, gap: Range<usize>) -> Result<Vec<Piece>> {
        let could_be_syllables = |&token: &usize| {
            self.takes_names()
                && !self.text.is_character(token)
                && Romanised::could_include(self.text.typed(&(token..token + 1)))
        };
        let mut pieces = Vec::new();
        for tokens in runs(gap.filter(could_be_syllables), |_| false) {
            pieces.extend(self.with_other_names(tokens)?);
        }
        Ok(pieces)
    }

    fn add_romanisations(&self, part: &mut Part, tokens: &Range<usize>) -> Result<()> {
        let finder = self.finder;
        let is_chinese = self.text.is_character(tokens.start);
        let romanised = if is_chinese {
            Romanised::of_characters(&part.text)
        } else {
            Romanised::of_words(&Vec::from_iter(
                tokens
                    .clone()
                    .map(|token| self.text.typed(&(token..token + 1))),
            ))
        };
        let Some(romanised) = romanised else {
            return Ok(());
        };
        let mut names = romanised.spellings(finder)?;
        if !is_chinese {
            names.splice(0..0, romanised.listed_names(finder));
        }
        names.retain(|name| !part.names.contains(name));
        // Letters that spell a listed name, such as Peking or Siam, are that name, and not any characters of that sound.
        let is_listed = !part.is_plain();
        part.add_names(finder.executor, finder.keep_useful(&part.text, names)?);
        // A single word that some record has, such as "china" or "pen", is more likely English.
        let is_english = tokens.len() == 1
            && finder
                .executor
                .records_with_token(self.folded(tokens.clone()))?
                > 0;
        if !is_listed
            && !is_english
            && let Some((pinyin, plan)) = romanised.in_characters(finder)?
        {
            part.names.push(pinyin);
            part.alternatives.push(plan.weighted(SOUND_WEIGHT));
        }
        Ok(())
    }

    /// jieba's words, except that a space also ends a run of Latin words.
    fn words_in(&self, gap: Range<usize>) -> Vec<Range<usize>> {
        if gap.len() == 1 {
            return vec![gap];
        }
        let words = self
            .finder
            .executor
            .segmenter()
            .query_words_in(&self.text.tokens, gap);
        let split = words
            .into_iter()
            .map(|word| runs(word, |token| self.text.follows_space(token)));
        split.flatten().collect()
    }

    fn roles(&self, pieces: &[Piece]) -> Vec<Role> {
        // One word is the topic, whatever it is.
        if pieces.len() < 2 {
            return vec![Role::Topic; pieces.len()];
        }
        let words = pieces.iter().map(|piece| {
            let before = self.text.before(piece.tokens.start);
            // 图书 ("books") names a kind of record, but in a question it is only what the reader calls any record.
            let meaning = piece.part.as_ref().and_then(|part| part.meaning.as_ref());
            let means_books =
                matches!(meaning, Some(Meaning::Value(Facet::Kind, kind)) if kind == "book");
            Word {
                folded: if means_books {
                    "书"
                } else {
                    self.folded(piece.tokens.clone())
                },
                is_named: (piece.part.is_some() && !means_books)
                    || before.rfind('《') > before.rfind('》'),
                clause: before.matches(CLAUSE_ENDS).count(),
            }
        });
        roles(self.finder.executor.segmenter(), &Vec::from_iter(words))
    }

    /// Joins the ordinary words that stand together into one part, so that a record ranks higher for having them so.
    fn parts(&self, pieces: Vec<Piece>, roles: &[Role]) -> Result<Vec<Part>> {
        let pieces = Vec::from_iter(pieces.into_iter().zip(roles.iter().copied()));
        let together = pieces.chunk_by(|(first, first_role), (second, second_role)| {
            let are_words = first.part.is_none() && second.part.is_none();
            let are_topic = [first_role, second_role] == [&Role::Topic; 2];
            are_words && are_topic && !self.text.follows_space(second.tokens.start)
        });
        let mut parts = Vec::new();
        for group in together {
            let (first, role) = &group[0];
            let found = match (&first.part, role) {
                (_, Role::Asking) => continue,
                (Some(part), _) => vec![part.clone()],
                (None, _) => self.ordinary_parts(&Vec::from_iter(
                    group.iter().map(|(word, _)| word.tokens.clone()),
                ))?,
            };
            let is_context = *role == Role::Context;
            parts.extend(found.into_iter().map(|part| Part { is_context, ..part }));
        }
        Ok(parts)
    }

    /// The parts for a run of ordinary words. That is one part, unless the records give other names to some of the
    /// words. The longest stretch that has any is taken.
    fn ordinary_parts(&self, words: &[Range<usize>]) -> Result<Vec<Part>> {
        /// A name is not cut into more words than this.
        const MAX_WORDS_OF_NAME: usize = 3;
        let Some((first, last)) = words.first().zip(words.last()) else {
            return Ok(Vec::new());
        };
        let whole = first.start..last.end;
        let mut part = Part::new(self.text.typed(&whole));
        if !self.takes_names() {
            return Ok(vec![part]);
        }
        for length in (1..=words.len().min(MAX_WORDS_OF_NAME)).rev() {
            for (at, stretch) in words.windows(length).enumerate() {
                let typed = self
                    .text
                    .typed(&(stretch[0].start..stretch[length - 1].end));
                let names = self.finder.stated_names(typed)?;
                if !names.is_empty() {
                    let mut named = Part::new(typed);
                    named.add_names(self.finder.executor, names);
                    let (before, after) = (
                        self.ordinary_parts(&words[..at])?,
                        self.ordinary_parts(&words[at + length..])?,
                    );
                    return Ok([before, vec![named], after].concat());
                }
            }
        }
        if self.text.is_character(whole.start) {
            self.add_romanisations(&mut part, &whole)?;
        }
        Ok(vec![part])
    }
}

/// Groups consecutive tokens into ranges. A token for which `starts_anew` holds starts a new one.
fn runs(
    tokens: impl Iterator<Item = usize>,
    starts_anew: impl Fn(usize) -> bool,
) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for token in tokens {
        match runs.last_mut() {
            Some(run) if run.end == token && !starts_anew(token) => run.end += 1,
            _ => runs.push(token..token + 1),
        }
    }
    runs
}
