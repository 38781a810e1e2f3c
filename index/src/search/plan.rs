//! From what was asked to the patterns that find it and the weights that rank it.

use std::ops::Range;
use std::time::Instant;

use super::evaluation::Evaluation;
use super::filters::days;
use super::node::Node;
use super::pattern::{Pattern, Slot};
use super::scoring::Scoring;
use super::syntax::{Expr, Field, Form, field_prefix};
use crate::error::Result;
use crate::facts::Key;
use crate::index::Index;
use crate::segment::Zone;
use crate::text::{Syllable, Tokens, compact, keys_of_query, split_syllables};

/// Below a real word in a note, even when the pinyin is a whole title.
const PINYIN: f32 = 0.08;
const SYNONYM: f32 = 0.5;
/// Above any sum of words.
const WHOLE_IDENTIFIER: f32 = 1e4;
/// A word of a longer query that is a whole identifier.
const IDENTIFIER: f32 = 2.0;
/// In letters or digits.
const SHORTEST_PART: usize = 5;

#[derive(Clone, Copy)]
pub(super) struct Planner<'a> {
    pub index: &'a Index,
    pub deadline: Option<Instant>,
}

/// How one piece of text is to be matched.
#[derive(Clone, Copy)]
struct Context<'a> {
    zones: &'a [Zone],
    /// To exclude `art` must not exclude `chart`, so a negation takes whole words and no pinyin.
    is_negated: bool,
    is_whole_query: bool,
}

fn zones(field: Option<Field>) -> &'static [Zone] {
    match field {
        None => &[],
        Some(Field::Title) => &[Zone::Title],
        Some(Field::Subject) => &[Zone::Subject],
        Some(Field::Creator) => &[Zone::Creator],
        Some(Field::Id) => &[Zone::Identifier],
    }
}

fn only_or(mut nodes: Vec<Node>, join: fn(Vec<Node>) -> Node) -> Node {
    if nodes.len() == 1 {
        nodes.swap_remove(0)
    } else {
        join(nodes)
    }
}

impl Planner<'_> {
    /// `text` is what `expr` was parsed from, if it was. As a whole it may be an identifier.
    pub fn plan(self, expr: &Expr, text: &str, wants_any: bool) -> Result<Node> {
        let context = Context {
            zones: &[],
            is_negated: false,
            is_whole_query: true,
        };
        let node = match expr.plain_words() {
            Some(words) if wants_any => self.any_of(&words)?,
            Some(words) => self.all_of(&words, context)?,
            None if wants_any => self.loosely(expr, context)?,
            None => self.expr(expr, context)?,
        };
        let text = field_prefix(text)
            .filter(|(field, _)| *field == Field::Id)
            .map_or(text, |(_, rest)| rest);
        let is_operator = text.starts_with(['-', '－']) || text.ends_with(['*', '＊']);
        if text.is_empty() || is_operator || node == Node::EVERYTHING {
            return Ok(node);
        }
        Ok(Node::Best(vec![
            node,
            identifier(text).weighted(WHOLE_IDENTIFIER),
        ]))
    }

    /// `match=any` beside operators: the clauses side by side become alternatives, and exclusions stay.
    fn loosely(self, expr: &Expr, context: Context<'_>) -> Result<Node> {
        let Expr::All(parts) = expr else {
            return self.expr(expr, context);
        };
        let (excluded, wanted): (Vec<Expr>, Vec<Expr>) = parts
            .iter()
            .cloned()
            .partition(|part| matches!(part, Expr::Not(_)));
        let wanted = (!wanted.is_empty()).then_some(Expr::Any(wanted));
        self.expr(
            &Expr::All(wanted.into_iter().chain(excluded).collect()),
            context,
        )
    }

    fn expr(self, expr: &Expr, context: Context<'_>) -> Result<Node> {
        let each = |parts: &[Expr]| -> Result<Vec<Node>> {
            let inner = Context {
                is_whole_query: context.is_whole_query && parts.len() == 1,
                ..context
            };
            let nodes = parts
                .iter()
                .map(|part| self.expr(part, inner))
                .collect::<Result<Vec<_>>>()?;
            self.by_rarity(
                nodes
                    .into_iter()
                    .filter(|node| *node != Node::EVERYTHING)
                    .collect(),
            )
        };
        Ok(match expr {
            Expr::Text { field, text, form } => {
                let (context, tokens) = (
                    Context {
                        zones: zones(*field),
                        ..context
                    },
                    Tokens::of(text),
                );
                match (field, form) {
                    (Some(Field::Title), Form::Whole) => Node::Keys(vec![Key::title(text, None)]),
                    (_, Form::Whole) => Node::Keys(vec![Key::id(text)]),
                    _ if tokens.is_empty() => Node::EVERYTHING,
                    (Some(Field::Id), Form::Prefix) => identifier_prefix(&tokens, text),
                    (Some(Field::Id), _) => identifier(text),
                    (_, Form::Words) if !context.is_negated => {
                        self.all_of(&text.split_whitespace().collect::<Vec<_>>(), context)?
                    }
                    (_, Form::Prefix) => prefix(&tokens, context),
                    _ => self.phrase(
                        &tokens,
                        0..tokens.len(),
                        context,
                        Scoring::Tiers {
                            is_whole_query: context.is_whole_query,
                        },
                    ),
                }
            }
            Expr::Dates(from, to) => Node::Days(days(*from, *to)),
            // A date lies inside a range if it overlaps neither side of it.
            Expr::Within(from, to) => {
                let [open_start, open_end] = days(None, None);
                let outside = [
                    [open_start, from.first_day() - 1],
                    [to.last_day() + 1, open_end],
                ]
                .map(Node::Days);
                Node::All(vec![
                    Node::Days([open_start, open_end]),
                    Node::Not(Node::Any(outside.into()).into()),
                ])
            }
            Expr::Filter(facet, value) => self
                .index
                .dictionary(*facet)?
                .number(value)
                .map_or(Node::NOTHING, |number| Node::Value(*facet, number)),
            Expr::All(parts) => only_or(each(parts)?, Node::All),
            Expr::Any(parts) => Some(each(parts)?)
                .filter(|nodes| !nodes.is_empty())
                .map_or(Node::EVERYTHING, Node::Any),
            Expr::Not(inner) => {
                match self.expr(
                    inner,
                    Context {
                        is_negated: !context.is_negated,
                        is_whole_query: false,
                        ..context
                    },
                )? {
                    // Only punctuation was excluded.
                    node if node == Node::EVERYTHING && inner.clauses() > 0 => node,
                    node => Node::Not(node.into()),
                }
            }
        })
    }

    /// Every word of every chunk, and a boost where they stand together.
    fn all_of(self, chunks: &[&str], context: Context<'_>) -> Result<Node> {
        let chunks: Vec<(&str, Tokens)> = chunks
            .iter()
            .map(|&chunk| (chunk, Tokens::of(chunk)))
            .filter(|(_, tokens)| !tokens.is_empty())
            .collect();
        let is_alone = chunks.len() == 1;
        let (mut nodes, mut total_weight) = (Vec::new(), 0.0);
        for (text, tokens) in &chunks {
            let (words, context) = (
                self.words(tokens),
                Context {
                    is_whole_query: context.is_whole_query && is_alone,
                    ..context
                },
            );
            let is_one_word = words.len() == 1;
            let scoring = Scoring::Tiers {
                is_whole_query: context.is_whole_query && is_one_word,
            };
            let words = words
                .into_iter()
                .map(|word| self.with_synonyms(tokens, word, context, scoring))
                .collect();
            let (words, weight) = if is_alone && is_one_word {
                (words, 1.0)
            } else {
                self.weigh(words, false)?
            };
            let mut node = only_or(words, Node::All);
            if !is_one_word {
                let run = self.phrase(
                    tokens,
                    0..tokens.len(),
                    context,
                    Scoring::Run {
                        is_whole_query: context.is_whole_query,
                    },
                );
                node = Node::Boosted(node.into(), run.weighted(weight).into());
            }
            if !is_alone && context.zones.is_empty() && text.contains(char::is_numeric) {
                node = Node::Best(vec![node, identifier(text).weighted(IDENTIFIER * weight)]);
            }
            nodes.push((weight, node));
            total_weight += weight;
        }
        nodes.sort_by(|(a, _), (b, _)| b.total_cmp(a));
        let all = only_or(nodes.into_iter().map(|(_, node)| node).collect(), Node::All);
        if chunks.len() < 2 {
            return Ok(all);
        }
        let whole = Tokens::of(
            &chunks
                .iter()
                .map(|(text, _)| *text)
                .collect::<Vec<_>>()
                .join(" "),
        );
        let run = self.phrase(
            &whole,
            0..whole.len(),
            context,
            Scoring::Run {
                is_whole_query: context.is_whole_query,
            },
        );
        let boosted = Node::Boosted(all.into(), run.weighted(total_weight).into());
        Ok(only_or(
            [boosted]
                .into_iter()
                .chain(self.synonyms(
                    &whole.folded,
                    context,
                    Scoring::Tiers {
                        is_whole_query: false,
                    },
                ))
                .collect(),
            Node::Best,
        ))
    }

    /// BM25 over the characters and the words.
    fn any_of(self, chunks: &[&str]) -> Result<Node> {
        let (tokens, context) = (
            Tokens::of(&chunks.join(" ")),
            Context {
                zones: &[],
                is_negated: false,
                is_whole_query: true,
            },
        );
        if tokens.is_empty() {
            return Ok(Node::EVERYTHING);
        }
        let mut nodes = Vec::new();
        let characters = (0..tokens.len()).map(|at| (at..at + 1, tokens.list[at].single.is_none()));
        let words = self
            .words(&tokens)
            .into_iter()
            .filter(|word| tokens.list[word.start].single.is_some());
        for (range, wants_word) in characters.chain(words.map(|word| (word, true))) {
            let node =
                self.with_synonyms(&tokens, range, context, Scoring::Statistical { wants_word });
            if !nodes.contains(&node) {
                nodes.push(node);
            }
        }
        let (nodes, weight) = self.weigh(nodes, true)?;
        let run = self.phrase(
            &tokens,
            0..tokens.len(),
            context,
            Scoring::Tiers {
                is_whole_query: true,
            },
        );
        Ok(Node::Any(
            nodes
                .into_iter()
                .chain([run.weighted(weight / 2.0)])
                .collect(),
        ))
    }

    fn words(self, tokens: &Tokens) -> Vec<Range<usize>> {
        // So short a query need not wait for the dictionary.
        if tokens.len() == 1 {
            std::iter::once(0..1).collect()
        } else {
            self.index.segmenter().query_words(tokens)
        }
    }

    fn with_synonyms(
        self,
        tokens: &Tokens,
        word: Range<usize>,
        context: Context<'_>,
        scoring: Scoring,
    ) -> Node {
        let synonyms = self.synonyms(tokens.span(word.clone()), context, scoring);
        only_or(
            [self.phrase(tokens, word, context, scoring)]
                .into_iter()
                .chain(synonyms)
                .collect(),
            Node::Best,
        )
    }

    fn synonyms(self, folded: &str, context: Context<'_>, scoring: Scoring) -> Vec<Node> {
        if !self.index.manifest.settings.vocabulary.has_synonyms() {
            return Vec::new();
        }
        let scoring = if let Scoring::Tiers { .. } = scoring {
            Scoring::Tiers {
                is_whole_query: false,
            }
        } else {
            scoring
        };
        let others = self
            .index
            .segmenter()
            .synonyms(folded)
            .iter()
            .map(|synonym| Tokens::of(synonym));
        others
            .map(|tokens| {
                Node::Text(
                    Pattern::literal(&tokens, 0..tokens.len(), context.zones, false),
                    scoring,
                )
                .weighted(SYNONYM)
            })
            .collect()
    }

    /// The tokens unbroken, as they are written or, if they are Latin letters, as pinyin.
    fn phrase(
        self,
        tokens: &Tokens,
        range: Range<usize>,
        context: Context<'_>,
        scoring: Scoring,
    ) -> Node {
        // Where any word will do, the T of GB/T must not match every word that has that letter.
        let is_stray = matches!(scoring, Scoring::Statistical { .. })
            && tokens.span(range.clone()).len() < SHORTEST_PART;
        let is_open = !context.is_negated && !is_stray;
        let literal = Node::Text(
            Pattern::literal(tokens, range.clone(), context.zones, is_open),
            scoring,
        );
        if context.is_negated {
            return literal;
        }
        let words: Vec<&str> = tokens.list[range]
            .iter()
            .map(|token| tokens.text(token))
            .collect();
        let sounds = self
            .as_pinyin(&words, false)
            .into_iter()
            .filter_map(|sounds| Pattern::of_sounds(sounds, context.zones));
        only_or(
            [literal]
                .into_iter()
                .chain(sounds.map(|pattern| Node::Text(pattern, scoring).weighted(PINYIN)))
                .collect(),
            Node::Best,
        )
    }

    /// The ways to read Latin words as syllables, or one word as initials.
    pub fn as_pinyin(self, words: &[&str], is_unfinished: bool) -> Vec<Vec<Vec<Syllable>>> {
        const LONGEST_INITIALS: usize = 12;
        if words.iter().map(|word| word.len()).sum::<usize>() < 2
            || !words
                .iter()
                .all(|word| word.bytes().all(|byte| byte.is_ascii_lowercase()))
        {
            return Vec::new();
        }
        let split = |at: usize| split_syllables(words[at], is_unfinished && at + 1 == words.len());
        let [word] = words else {
            return (0..words.len())
                .map(|at| split(at).into_iter().next())
                .collect::<Option<Vec<_>>>()
                .map(|parts| parts.concat())
                .into_iter()
                .collect();
        };
        let mut ways = split(0);
        // Most English words could be initials, and looking for those is the dearest search there is.
        let is_real_word = || {
            self.index
                .segments
                .iter()
                .any(|segment| segment.postings.term(word).is_ok_and(|term| term.is_some()))
        };
        let could_be_initials = word.len() <= LONGEST_INITIALS && !word.contains(['i', 'u', 'v']);
        if could_be_initials
            && (!word.contains(['a', 'e', 'o'])
                || (ways.iter().all(|way| way.len() > 1) && !is_real_word()))
        {
            ways.push(
                (0..word.len())
                    .map(|at| Syllable::starting_with(&word[at..=at]))
                    .collect(),
            );
        }
        ways
    }

    /// How rare a node's matches are: BM25's inverse document frequency, estimated on the largest segment.
    fn rarity(self, node: &Node, is_decisive: bool) -> Result<f32> {
        // A common word is dear to count, and a few thousand records tell how common it is.
        const SAMPLE: usize = 4096;
        const ENOUGH: usize = 8;
        let largest = self
            .index
            .manifest
            .segments
            .iter()
            .enumerate()
            .max_by_key(|(_, entry)| entry.records);
        let Some((number, _)) = largest else {
            return Ok(1.0);
        };
        let (evaluation, mut docs) = (
            Evaluation::new(self.index, number, self.deadline, None),
            self.index.segments[number].visible(),
        );
        let sample = docs
            .get(..SAMPLE)
            .map(|sample| evaluation.matches(node, Some(sample)))
            .transpose()?;
        let found = match sample.filter(|found| found.docs.len() >= ENOUGH || !is_decisive) {
            Some(found) => {
                docs = &docs[..SAMPLE];
                found
            }
            None => evaluation.matches(node, None)?,
        };
        let (all, found) = (docs.len() as f32, found.docs.len() as f32);
        Ok((1.0 + (all - found + 0.5) / (found + 0.5)).ln())
    }

    /// The nodes weighted by rarity, the rarest first, and the sum of their weights. Where records compete by
    /// which words they have, the weights are decisive, and rare words are counted more exactly.
    pub fn weigh(self, nodes: Vec<Node>, is_decisive: bool) -> Result<(Vec<Node>, f32)> {
        let mut weighed = nodes
            .into_iter()
            .map(|node| Ok((self.rarity(&node, is_decisive)?, node)))
            .collect::<Result<Vec<_>>>()?;
        weighed.sort_by(|(a, _), (b, _)| b.total_cmp(a));
        let sum = weighed.iter().map(|(weight, _)| weight).sum();
        Ok((
            weighed
                .into_iter()
                .map(|(weight, node)| node.weighted(weight))
                .collect(),
            sum,
        ))
    }

    /// Weighs the clauses that are simple texts, and puts the others after them.
    fn by_rarity(self, nodes: Vec<Node>) -> Result<Vec<Node>> {
        let (texts, others): (Vec<_>, Vec<_>) = nodes
            .into_iter()
            .partition(|node| matches!(node, Node::Text(..) | Node::Best(_)));
        let mut nodes = if texts.len() + others.len() > 1 {
            self.weigh(texts, false)?.0
        } else {
            texts
        };
        let (excluding, including): (Vec<_>, Vec<_>) = others
            .into_iter()
            .partition(|node| matches!(node, Node::Not(_)));
        nodes.extend(including.into_iter().chain(excluding));
        Ok(nodes)
    }
}

fn identifier(text: &str) -> Node {
    let loosely = text.contains(char::is_numeric).then(|| Node::Id {
        compact: compact(text),
        is_prefix: false,
    });
    Node::Best(
        [Node::Keys(keys_of_query(text))]
            .into_iter()
            .chain(loosely)
            .collect(),
    )
}

pub(super) fn open_ended(tokens: &Tokens, zones: &[Zone]) -> Pattern {
    let mut pattern = Pattern::literal(tokens, 0..tokens.len(), zones, false);
    if let Some(Slot::Word { is_open_after, .. }) = pattern.slots.last_mut() {
        *is_open_after = true;
    }
    pattern
}

fn prefix(tokens: &Tokens, context: Context<'_>) -> Node {
    Node::Text(
        open_ended(tokens, context.zones),
        Scoring::Tiers {
            is_whole_query: context.is_whole_query,
        },
    )
}

/// `34-2804*` also finds 34-28041, and `34-2804-*` only what is below 34-2804.
fn identifier_prefix(tokens: &Tokens, text: &str) -> Node {
    let (zones, ends_inside_part) = (&[Zone::Identifier], text.ends_with(char::is_alphanumeric));
    let pattern = if ends_inside_part {
        open_ended(tokens, zones)
    } else {
        Pattern::literal(tokens, 0..tokens.len(), zones, false)
    };
    let by_code = Node::Text(
        Pattern {
            is_anchored: true,
            ..pattern
        },
        Scoring::Tiers {
            is_whole_query: false,
        },
    );
    // Ids are kept without their separators, so only a prefix that has none can be told.
    let by_id = (ends_inside_part && !tokens.folded.contains(' ')).then(|| Node::Id {
        compact: tokens.folded.clone(),
        is_prefix: true,
    });
    Node::Best([by_code].into_iter().chain(by_id).collect())
}
