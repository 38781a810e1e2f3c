//! From what was asked to the patterns that find it and the weights that rank it.

use std::ops::Range;

use super::executor::Executor;
use super::pattern::Pattern;
use super::plan::{PART_OF_WORD, Plan, Scoring, days};
use super::rarity::{rarity_of_text, rarity_of_word, words_of};
use super::syntax::{Expr, Field, Form, field_prefix};
use crate::analysis::{
    Key, SearchField, Syllable, Tokens, compact, forms_of_query, joined_or_spaced, other_spellings,
    split_syllables,
};
use crate::error::Result;

/// Below a real word in a note.
const PINYIN: f32 = 0.08;
const SYNONYM: f32 = 0.5;
/// The same number or name, written another way.
const OTHER_SPELLING: f32 = 0.95;
/// Above any sum of words.
const WHOLE_TITLE: f32 = 1e3;
/// Above a whole title.
pub(super) const WHOLE_IDENTIFIER: f32 = 1e4;
/// A word of a longer query that is a whole identifier.
const IDENTIFIER: f32 = 2.0;
/// Where any word will do, a shorter one counts only whole: the T of GB/T must not match every word with that letter.
const SHORTEST_PART: usize = 5;

#[derive(Clone, Copy)]
pub(crate) struct Planner<'a>(pub &'a dyn Executor);

/// How one piece of text is to be matched.
#[derive(Clone, Copy, Default)]
struct Context {
    /// Empty for all.
    search_fields: &'static [SearchField],
    /// To exclude `art` must not exclude `chart`, so a negation takes whole words and no pinyin.
    is_negated: bool,
}

fn search_fields(field: Option<Field>) -> &'static [SearchField] {
    match field {
        None => &[],
        Some(Field::Title) => &[SearchField::Title],
        Some(Field::Subject) => &[SearchField::Subject],
        Some(Field::Creator) => &[SearchField::Creator],
        Some(Field::Id) => &[SearchField::Identifier],
    }
}

impl Planner<'_> {
    /// `text` is what `expr` was parsed from, if it was. As a whole it may be an identifier.
    pub fn plan(self, expr: &Expr, text: &str, wants_any: bool) -> Result<Plan> {
        let plan = match expr.plain_words() {
            Some(words) if wants_any => self.any_of(&words)?,
            Some(words) => self.all_of(&words, Context::default())?,
            None if wants_any => self.loosely(expr)?,
            None => self.expr(expr, Context::default())?,
        };
        if plan == Plan::EVERYTHING {
            return Ok(plan);
        }
        let mut readings = vec![plan];
        if let Some(title) = as_title(expr) {
            readings.push(Plan::Key(Key::title(&title, None)).weighted(WHOLE_TITLE));
        }
        let text = field_prefix(text)
            .filter(|(field, _)| *field == Field::Id)
            .map_or(text, |(_, rest)| rest);
        let is_operator = text.starts_with(['-', '－']) || text.ends_with(['*', '＊']);
        if !text.is_empty() && !is_operator {
            readings.push(identifier(text).weighted(WHOLE_IDENTIFIER));
        }
        Ok(Plan::join(readings, Plan::Best))
    }

    /// For a part of a query, which is no whole title or identifier.
    pub fn plan_words(self, expr: &Expr) -> Result<Plan> {
        match expr.plain_words() {
            Some(words) => self.all_of(&words, Context::default()),
            None => self.expr(expr, Context::default()),
        }
    }

    /// `match=any` beside operators: the clauses side by side become alternatives, and exclusions stay.
    fn loosely(self, expr: &Expr) -> Result<Plan> {
        let Expr::All(parts) = expr else {
            return self.expr(expr, Context::default());
        };
        let (mut clauses, wanted): (Vec<Expr>, Vec<Expr>) = parts
            .iter()
            .cloned()
            .partition(|part| matches!(part, Expr::Not(_)));
        if !wanted.is_empty() {
            clauses.push(Expr::Any(wanted));
        }
        self.expr(&Expr::All(clauses), Context::default())
    }

    fn expr(self, expr: &Expr, context: Context) -> Result<Plan> {
        Ok(match expr {
            Expr::Text { field, text, form } => self.text(*field, text, *form, context)?,
            Expr::Dates(from, to) => Plan::Days(days(*from, *to)),
            // A date lies inside a range if it overlaps neither side of it.
            Expr::Within(from, to) => {
                let [open_start, open_end] = days(None, None);
                let outside = [
                    [open_start, from.first_day() - 1],
                    [to.last_day() + 1, open_end],
                ]
                .map(Plan::Days);
                Plan::All(vec![
                    Plan::Days([open_start, open_end]),
                    Plan::Not(Plan::Any(outside.into()).into()),
                ])
            }
            Expr::Filter(facet, value) => Plan::Value(*facet, value.clone()),
            Expr::All(parts) => Plan::join(self.clauses(parts, context)?, Plan::All),
            Expr::Any(parts) => match self.clauses(parts, context)? {
                clauses if clauses.is_empty() => Plan::EVERYTHING,
                clauses => Plan::Any(clauses),
            },
            Expr::Not(inner) => match self.expr(
                inner,
                Context {
                    is_negated: !context.is_negated,
                    ..context
                },
            )? {
                // Only punctuation was excluded.
                plan if plan == Plan::EVERYTHING && inner.clauses() > 0 => plan,
                plan => Plan::Not(plan.into()),
            },
        })
    }

    /// The plan of each part that asks for anything, with texts weighted by their rarity.
    fn clauses(self, parts: &[Expr], context: Context) -> Result<Vec<Plan>> {
        let mut plans = Vec::new();
        for part in parts {
            match (self.expr(part, context)?, part) {
                (plan, _) if plan == Plan::EVERYTHING => {}
                // Several words have been weighted one by one.
                (plan @ (Plan::Text(..) | Plan::Best(_)), Expr::Text { text, .. })
                    if parts.len() > 1 =>
                {
                    plans.push(plan.weighted(rarity_of_text(self.0, &Tokens::of(text))?));
                }
                (plan, _) => plans.push(plan),
            }
        }
        Ok(plans)
    }

    fn text(self, field: Option<Field>, text: &str, form: Form, context: Context) -> Result<Plan> {
        let context = Context {
            search_fields: search_fields(field),
            ..context
        };
        let tokens = Tokens::of(text);
        Ok(match (field, form) {
            (Some(Field::Title), Form::Whole) => Plan::Key(Key::title(text, None)),
            (_, Form::Whole) => Plan::Key(Key::id(text)),
            _ if tokens.is_empty() => Plan::EVERYTHING,
            (Some(Field::Id), Form::Prefix) => identifier_prefix(&tokens, text),
            (Some(Field::Id), _) => identifier(text),
            (_, Form::Words) if !context.is_negated => {
                self.all_of(&text.split_whitespace().collect::<Vec<_>>(), context)?
            }
            (_, Form::Prefix) => Plan::Text(
                Pattern::whole(&tokens, context.search_fields).open_after(),
                Scoring::Tiers,
            ),
            _ => self.phrase(&tokens, 0..tokens.len(), context, Scoring::Tiers)?,
        })
    }

    /// Every word of every chunk, and a boost where they stand together. Chunks are what spaces part.
    fn all_of(self, chunks: &[&str], context: Context) -> Result<Plan> {
        let chunks: Vec<&str> = chunks
            .iter()
            .copied()
            .filter(|chunk| !compact(chunk).is_empty())
            .collect();
        let mut plans = Vec::new();
        let mut total_weight = 0.0;
        for &chunk in &chunks {
            let tokens = Tokens::of(chunk);
            let (plan, weight) = self.chunk(&tokens, context, chunks.len() == 1)?;
            let mut plan = self.with_other_numerals(plan, &tokens, weight, context)?;
            if chunks.len() > 1
                && context.search_fields.is_empty()
                && chunk.contains(char::is_numeric)
            {
                plan = Plan::Best(vec![plan, identifier(chunk).weighted(IDENTIFIER * weight)]);
            }
            plans.push(plan);
            total_weight += weight;
        }
        if chunks.len() < 2 {
            return Ok(Plan::join(plans, Plan::All));
        }
        let whole = Tokens::of(&chunks.join(" "));
        let run = self.phrase(&whole, 0..whole.len(), context, Scoring::Run)?;
        let mut readings = vec![Plan::Boosted(
            Plan::All(plans).into(),
            run.weighted(total_weight).into(),
        )];
        readings.extend(self.synonyms(&whole.folded, context, Scoring::Tiers));
        Ok(Plan::join(readings, Plan::Best))
    }

    /// The words of one chunk, and the sum of their weights.
    fn chunk(self, tokens: &Tokens, context: Context, is_alone: bool) -> Result<(Plan, f32)> {
        let words = words_of(self.0, tokens);
        let mut plans = Vec::new();
        let mut total_weight = 0.0;
        for word in &words {
            let plan = self.with_synonyms(tokens, word.clone(), context, Scoring::Tiers)?;
            if is_alone && words.len() == 1 {
                return Ok((plan, 1.0));
            }
            let weight = rarity_of_word(self.0, tokens, word.clone())?;
            plans.push(plan.weighted(weight));
            total_weight += weight;
        }
        if words.len() == 1 {
            return Ok((Plan::join(plans, Plan::All), total_weight));
        }
        let run = self.phrase(tokens, 0..tokens.len(), context, Scoring::Run)?;
        Ok((
            Plan::Boosted(Plan::All(plans).into(), run.weighted(total_weight).into()),
            total_weight,
        ))
    }

    /// 2008年总结 is also 二〇〇八年 and 总结.
    fn with_other_numerals(
        self,
        plan: Plan,
        tokens: &Tokens,
        weight: f32,
        context: Context,
    ) -> Result<Plan> {
        let Some((stretch, spellings)) = other_spellings(tokens) else {
            return Ok(plan);
        };
        let unbroken = |text: &String| {
            Plan::Text(
                Pattern::whole(&Tokens::of(text), context.search_fields),
                Scoring::Run,
            )
        };
        let mut parts = vec![Plan::Best(spellings.iter().map(unbroken).collect())];
        for side in [0..stretch.start, stretch.end..tokens.len()]
            .into_iter()
            .filter(|side| !side.is_empty())
        {
            parts.push(
                self.chunk(&Tokens::of(tokens.span(side)), context, true)?
                    .0
                    .weighted(1.0 / weight.max(1.0)),
            );
        }
        Ok(Plan::Best(vec![
            plan,
            Plan::All(parts).weighted(OTHER_SPELLING * weight),
        ]))
    }

    /// BM25 over the characters and the words, and a boost where all stand together.
    fn any_of(self, chunks: &[&str]) -> Result<Plan> {
        let tokens = Tokens::of(&chunks.join(" "));
        if tokens.is_empty() {
            return Ok(Plan::EVERYTHING);
        }
        let words = words_of(self.0, &tokens)
            .into_iter()
            .filter(|word| word.len() > 1 && tokens.list[word.start].single.is_some());
        let mut plans = Vec::new();
        let mut total_weight = 0.0;
        for part in (0..tokens.len()).map(|at| at..at + 1).chain(words) {
            let weight = rarity_of_word(self.0, &tokens, part.clone())?;
            let plan = self
                .with_synonyms(&tokens, part, Context::default(), Scoring::Bm25)?
                .weighted(weight);
            if !plans.contains(&plan) {
                plans.push(plan);
                total_weight += weight;
            }
        }
        let run = self.phrase(&tokens, 0..tokens.len(), Context::default(), Scoring::Tiers)?;
        plans.push(run.weighted(total_weight / 2.0));
        Ok(Plan::Any(plans))
    }

    fn with_synonyms(
        self,
        tokens: &Tokens,
        word: Range<usize>,
        context: Context,
        scoring: Scoring,
    ) -> Result<Plan> {
        let mut readings = vec![self.phrase(tokens, word.clone(), context, scoring)?];
        readings.extend(self.synonyms(tokens.span(word), context, scoring));
        Ok(Plan::join(readings, Plan::Best))
    }

    fn synonyms(self, folded: &str, context: Context, scoring: Scoring) -> Vec<Plan> {
        if !self.0.vocabulary().has_synonyms() {
            return Vec::new();
        }
        let plan = |synonym: &String| {
            let tokens = Tokens::of(synonym);
            Plan::Text(
                self.pattern(&tokens, 0..tokens.len(), context.search_fields),
                scoring,
            )
            .weighted(SYNONYM)
        };
        self.0
            .segmenter()
            .synonyms(folded)
            .iter()
            .map(plan)
            .collect()
    }

    /// The tokens as they stand, and as a word if they can be one.
    pub fn pattern(
        self,
        tokens: &Tokens,
        range: Range<usize>,
        search_fields: &[SearchField],
    ) -> Pattern {
        let is_word = range.len() > 1 && self.0.segmenter().is_word(tokens.span(range.clone()));
        let word = is_word.then(|| tokens.span(range.clone()).into());
        Pattern {
            word,
            ..Pattern::literal(tokens, range, search_fields)
        }
    }

    /// The tokens unbroken: as they are written, inside longer Latin words, or as pinyin.
    fn phrase(
        self,
        tokens: &Tokens,
        range: Range<usize>,
        context: Context,
        scoring: Scoring,
    ) -> Result<Plan> {
        if context.is_negated {
            return Ok(Plan::Text(
                Pattern::literal(tokens, range, context.search_fields),
                scoring,
            ));
        }
        let whole = self.pattern(tokens, range.clone(), context.search_fields);
        let open = whole.clone().open();
        let is_too_short =
            scoring == Scoring::Bm25 && tokens.span(range.clone()).len() < SHORTEST_PART;
        let inside = (open != whole && !is_too_short)
            .then(|| Plan::Text(open, scoring).weighted(PART_OF_WORD));
        let mut readings = vec![Plan::Text(whole, scoring)];
        readings.extend(inside);
        let words: Vec<&str> = tokens.list[range]
            .iter()
            .map(|token| tokens.text(token))
            .collect();
        for spelling in joined_or_spaced(&words)
            .into_iter()
            .filter(|_| scoring != Scoring::Bm25)
        {
            readings.push(
                Plan::Text(
                    Pattern::whole(&Tokens::of(&spelling), context.search_fields),
                    scoring,
                )
                .weighted(OTHER_SPELLING),
            );
        }
        for syllables in self.as_pinyin(&words, false)? {
            let pattern = Pattern::of_sounds(syllables, context.search_fields);
            readings.extend(pattern.map(|pattern| Plan::Text(pattern, scoring).weighted(PINYIN)));
        }
        Ok(Plan::join(readings, Plan::Best))
    }

    /// The ways to read Latin words as syllables, or one word as initials.
    pub fn as_pinyin(self, words: &[&str], is_unfinished: bool) -> Result<Vec<Vec<Vec<Syllable>>>> {
        const LONGEST_INITIALS: usize = 12;
        let letters = words.concat();
        if letters.len() < 2 || !letters.bytes().all(|byte| byte.is_ascii_lowercase()) {
            return Ok(Vec::new());
        }
        let split = |at: usize| split_syllables(words[at], is_unfinished && at + 1 == words.len());
        let [word] = words else {
            let likeliest: Option<Vec<_>> = (0..words.len())
                .map(|at| split(at).into_iter().next())
                .collect();
            return Ok(Vec::from_iter(likeliest.map(|parts| parts.concat())));
        };
        let mut ways = split(0);
        // No syllable starts with i, u or v.
        if word.len() > LONGEST_INITIALS || word.contains(['i', 'u', 'v']) {
            return Ok(ways);
        }
        // Most English words could be initials, and looking for those is the dearest search there is.
        let is_one_syllable = ways.iter().any(|way| way.len() == 1);
        if !word.contains(['a', 'e', 'o'])
            || (!is_one_syllable && self.0.records_with_token(word)? == 0)
        {
            ways.push(
                (0..word.len())
                    .map(|at| Syllable::starting_with(&word[at..=at]))
                    .collect(),
            );
        }
        Ok(ways)
    }
}

/// The text of a query that could be a whole title.
fn as_title(expr: &Expr) -> Option<String> {
    match expr {
        Expr::Text {
            field: None | Some(Field::Title),
            text,
            form,
        } if *form != Form::Whole => Some(text.clone()),
        _ => expr.plain_words().map(|words| words.join(" ")),
    }
}

fn identifier(text: &str) -> Plan {
    let mut readings = vec![
        Plan::Key(Key::id(text.trim())),
        Plan::Identifier(forms_of_query(text)),
    ];
    if text.contains(char::is_numeric) {
        readings.push(Plan::Id {
            compact: compact(text),
            is_prefix: false,
        });
    }
    Plan::Best(readings)
}

/// `34-2804*` also finds 34-28041, and `34-2804-*` only what is below 34-2804.
fn identifier_prefix(tokens: &Tokens, text: &str) -> Plan {
    let mut pattern = Pattern {
        is_anchored: true,
        ..Pattern::whole(tokens, &[SearchField::Identifier])
    };
    let mut readings = Vec::new();
    if text.ends_with(char::is_alphanumeric) {
        pattern = pattern.open_after();
        // Ids are kept without their separators, so only a prefix that has none can be told.
        if !tokens.folded.contains(' ') {
            readings.push(Plan::Id {
                compact: tokens.folded.clone(),
                is_prefix: true,
            });
        }
    }
    readings.push(Plan::Text(pattern, Scoring::Tiers));
    Plan::Best(readings)
}
