//! Divides the plain words of a query into its parts.
//!
//! 请问有没有晚清北平的铁路资料 ("is there material on railways in late Qing Peiping") has an era, a name and an
//! ordinary word. Values and listed names are marked first, since jieba may not know them. Romanised text comes next,
//! and jieba cuts what is left. `asking.rs` then says which of the pieces are the topic.

use std::ops::Range;

use super::asking::{Role, Word, roles};
use super::names::{NameFinder, add_romanisations, could_be_romanised};
use super::part::Part;
use super::spotting::{PLACE_ENDINGS, Spotter, overlap};
use super::typed_text::TypedText;
use super::understanding::{Meaning, NamedValue, named_values};
use crate::error::Result;
use crate::facet::Facet;

/// These mean "of", "is", "look for" and a question mark. jieba may join one to a name that it does not know.
const NEVER_IN_NAMES: [&str; 5] = ["的", "是", "找", "吗", "呢"];
const CLAUSE_ENDS: [char; 9] = ['，', ',', '。', '？', '?', '！', '!', '；', ';'];

/// A range of tokens that is an ordinary word, or else a value or a name, which is then a part of its own.
struct Piece {
    tokens: Range<usize>,
    part: Option<Part>,
}

pub(super) struct Division {
    pub parts: Vec<Part>,
    /// The texts that were typed in one piece, and were divided because of a name or a value in them.
    pub divided_texts: Vec<String>,
    /// Whether some words were left out as only a manner of asking.
    pub omits_words: bool,
}

pub(super) fn divide(finder: &NameFinder, text: &str) -> Result<Division> {
    let spotter = &Spotter::new(finder.executor, text);
    let divider = Divider {
        finder,
        spotter,
        text: &spotter.text,
    };
    let pieces = divider.pieces()?;
    let roles = divider.roles(&pieces);
    let divided_texts = divider.divided_texts(&pieces, &roles);
    let mut parts: Vec<Part> = Vec::new();
    for part in divider.parts(pieces, &roles)? {
        if parts
            .iter()
            .all(|known| (&known.text, known.role) != (&part.text, part.role))
        {
            parts.push(part);
        }
    }
    Ok(Division {
        omits_words: roles.contains(&Role::Asking),
        parts,
        divided_texts,
    })
}

struct Divider<'a> {
    finder: &'a NameFinder<'a>,
    spotter: &'a Spotter<'a>,
    text: &'a TypedText<'a>,
}

impl Divider<'_> {
    fn values(&self, names: &[Range<usize>]) -> Result<Vec<Piece>> {
        let (mut pieces, mut offset) = (Vec::new(), 0);
        if self.spotter.is_pasted_text() {
            return Ok(pieces);
        }
        for chunk in self.text.text.split(' ') {
            let tokens_of = |value: &NamedValue| {
                self.text
                    .tokens_in(offset + value.bytes.start..offset + value.bytes.end)
            };
            let stands_alone = |value: &NamedValue| {
                self.spotter
                    .stands_alone(&tokens_of(value), &value.meaning, names)
            };
            for value in named_values(chunk, stands_alone) {
                let tokens = tokens_of(&value);
                if value.is_also_topic && tokens.len() == self.text.tokens.len() {
                    continue;
                }
                let mut part = Part::new(&chunk[value.bytes]);
                let era_names = value.names.into_iter().map(String::from).collect();
                let era_names = self.finder.keep_public(&part.text, era_names)?;
                part.add_names(self.finder.executor, era_names, 1.0);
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
        let names = self.spotter.listed_names();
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

    /// A piece for a name, unless the catalogue has it in no other form.
    fn with_other_names(&self, tokens: Range<usize>) -> Result<Option<Piece>> {
        let typed = self.text.typed(&tokens);
        let mut names = self.finder.other_names(typed)?;
        let last = tokens.end - 1;
        if names.is_empty()
            && tokens.len() > 2
            && PLACE_ENDINGS.contains(&self.spotter.folded(last..tokens.end))
        {
            names = self
                .finder
                .other_names(self.text.typed(&(tokens.start..last)))?;
        }
        let mut part = Part::named(self.finder.executor, typed, names);
        add_romanisations(self.finder, &mut part)?;
        Ok((!part.is_plain()).then_some(Piece {
            tokens,
            part: Some(part),
        }))
    }

    /// A piece for each run of Latin words that is found in another script or romanisation.
    fn romanised_in(&self, gap: Range<usize>) -> Result<Vec<Piece>> {
        let could_be_syllables = |&token: &usize| {
            !self.spotter.is_pasted_text()
                && !self.text.is_character(token)
                && could_be_romanised(self.text.typed(&(token..token + 1)))
        };
        let mut pieces = Vec::new();
        for tokens in runs(gap.filter(could_be_syllables), |_| false) {
            if let Some(piece) = self.with_other_names(tokens.clone())? {
                pieces.push(piece);
                continue;
            }
            // No record has the words together, so each is a part of its own: `Jiangsu nongye`.
            let chunks = runs(tokens.clone(), |token| self.text.follows_space(token));
            for chunk in chunks.into_iter().filter(|chunk| *chunk != tokens) {
                pieces.extend(self.with_other_names(chunk)?);
            }
        }
        Ok(pieces)
    }

    /// jieba's words, except that a space ends a run of Latin words, and that a word which jieba only guessed at has
    /// no word of asking in it.
    fn words_in(&self, gap: Range<usize>) -> Vec<Range<usize>> {
        if gap.len() == 1 {
            return vec![gap];
        }
        let words = self
            .finder
            .executor
            .segmenter()
            .query_words_in(&self.text.tokens, gap);
        let split = words.into_iter().map(|word| {
            let is_guessed = !self
                .finder
                .executor
                .segmenter()
                .is_word(self.spotter.folded(word.clone()));
            let is_never_in_name =
                |token: usize| NEVER_IN_NAMES.contains(&self.spotter.folded(token..token + 1));
            let starts_anew = |token| {
                self.text.follows_space(token)
                    || (is_guessed && (is_never_in_name(token) || is_never_in_name(token - 1)))
            };
            runs(word, starts_anew)
        });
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
                    self.spotter.folded(piece.tokens.clone())
                },
                is_named: (piece.part.is_some() && !means_books)
                    || before.rfind('《') > before.rfind('》'),
                clause: before.matches(CLAUSE_ENDS).count(),
            }
        });
        roles(self.finder.executor.segmenter(), &Vec::from_iter(words))
    }

    fn divided_texts(&self, pieces: &[Piece], roles: &[Role]) -> Vec<String> {
        let pieces = Vec::from_iter(pieces.iter().zip(roles));
        let together = pieces.chunk_by(|(_, first_role), (second, second_role)| {
            first_role.is_required()
                && second_role.is_required()
                && !self.text.follows_space(second.tokens.start)
        });
        let divided = together
            .filter(|group| group.len() > 1 && group.iter().any(|(piece, _)| piece.part.is_some()));
        let typed = |group: &[(&Piece, &Role)]| {
            self.text
                .typed(&(group[0].0.tokens.start..group[group.len() - 1].0.tokens.end))
        };
        divided.map(typed).map(String::from).collect()
    }

    /// Joins the ordinary words that stand together into one part, so that a record ranks higher for having them so.
    fn parts(&self, pieces: Vec<Piece>, roles: &[Role]) -> Result<Vec<Part>> {
        let pieces = Vec::from_iter(pieces.into_iter().zip(roles.iter().copied()));
        let together = pieces.chunk_by(|(first, first_role), (second, second_role)| {
            let are_words = first.part.is_none() && second.part.is_none();
            let are_required = first_role == second_role && first_role.is_required();
            are_words && are_required && !self.text.follows_space(second.tokens.start)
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
            parts.extend(found.into_iter().map(|part| Part {
                role: *role,
                ..part
            }));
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
        if self.spotter.is_pasted_text() {
            return Ok(vec![part]);
        }
        for length in (1..=words.len().min(MAX_WORDS_OF_NAME)).rev() {
            for (at, stretch) in words.windows(length).enumerate() {
                let typed = self
                    .text
                    .typed(&(stretch[0].start..stretch[length - 1].end));
                let names = self.finder.names_of_words(typed)?;
                if !names.is_empty() {
                    let named = Part::named(self.finder.executor, typed, names);
                    let (before, after) = (
                        self.ordinary_parts(&words[..at])?,
                        self.ordinary_parts(&words[at + length..])?,
                    );
                    return Ok([before, vec![named], after].concat());
                }
            }
        }
        if self.text.is_character(whole.start) {
            add_romanisations(self.finder, &mut part)?;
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
