//! A query as its reader probably means it: parts, each with its alternatives, and the plan that requires them all.
//!
//! `关于五十年代的北平` ("about Peiping in the fifties") has two parts: the dates 1950 to 1959, and 北平 with its other
//! name 北京 (Beijing). A search runs this plan beside the literal one and gives it less weight. So interpreting a
//! query never loses a hit, and what was typed ranks first. Only a work's own full title may come before that: see
//! `full_titles.rs`.

use super::conditions::Conditions;
use super::division::divide;
use super::executor::Executor;
use super::full_titles::{add_framing_titles, with_listed_titles};
use super::names::NameFinder;
use super::part::{ALTERNATIVE_WEIGHT, Part};
use super::pattern::Pattern;
use super::plan::{Plan, Scoring};
use super::rarity::{rarity_of_text, words_of};
use super::request::Query;
use super::results::{AlsoSearched, Understood};
use super::syntax::Expr;
use super::text_planner::TextPlanner;
use crate::analysis::{Key, Tokens};
use crate::error::Result;

/// The weight of the interpreted plan against the literal one. An other name in a title then scores less than the typed
/// text anywhere, and more than characters that only sound like typed pinyin.
const INTERPRETED_WEIGHT: f32 = 0.1;
/// The same, for a query that is one name of several words. Its other names then score less than the words together
/// anywhere, and more than the words apart: `Shih chi` is 史记, and not any text with `shih` and `chi` in it.
const SEVERAL_WORD_NAME_WEIGHT: f32 = 1.2;
/// The weight of a part that is only context.
const CONTEXT_WEIGHT: f32 = 0.6;
/// The weight of a record whose title is the only part of a question. It is above any other match of the part.
const WHOLE_TITLE_WEIGHT: f32 = 2.0;

#[derive(Clone)]
pub(crate) struct Interpretation {
    /// The parts of the query's plain words, in the order in which they were typed.
    pub parts: Vec<Part>,
    conditions: Conditions,
    /// Each text that was typed in one piece and is several parts. A record ranks higher for having it unbroken.
    divided_texts: Vec<String>,
    /// Whether a record needs only one of several dates. No record is of both 晚清 and 五十年代 (the 1950s).
    pub takes_any_date: bool,
    /// Whether some words were left out as only a manner of asking.
    omits_words: bool,
}

impl Interpretation {
    pub fn of(executor: &dyn Executor, query: &Query, expr: &Expr) -> Result<Self> {
        let finder = NameFinder::new(executor, query);
        let operands = match expr {
            Expr::All(operands) => &operands[..],
            _ => std::slice::from_ref(expr),
        };
        let (mut words, mut conditions) = (Vec::new(), Conditions::default());
        for operand in operands {
            match operand.plain_words() {
                Some(plain) => words.extend(plain),
                None => conditions.add(&finder, operand)?,
            }
        }
        let text = words.join(" ");
        let mut division = divide(&finder, &text)?;
        // If nothing but a manner of asking is wanted, the reader must mean those very words.
        if division.parts.iter().all(|part| !part.role.is_required()) && conditions.only_exclude() {
            division.parts = words.into_iter().map(Part::new).collect();
            division.omits_words = false;
        }
        if let [only] = &mut division.parts[..] {
            add_framing_titles(executor, only)?;
        }
        Ok(Interpretation {
            parts: division.parts,
            conditions,
            divided_texts: division.divided_texts,
            takes_any_date: false,
            omits_words: division.omits_words,
        })
    }

    /// Whether this can find anything that the literal query does not.
    pub fn differs(&self) -> bool {
        let differs = |part: &Part| !part.role.is_required() || !part.is_plain();
        self.omits_words
            || !self.conditions.also_searched.is_empty()
            || self.parts.iter().any(differs)
    }

    /// The values that were recognised, in the form in which the results report them.
    pub fn understood(&self) -> Vec<Understood> {
        let understood = |part: &Part| Some(part.meaning.as_ref()?.understood(&part.text));
        self.parts.iter().filter_map(understood).collect()
    }

    pub fn also_searched(&self) -> Vec<AlsoSearched> {
        let in_parts = self.parts.iter().filter_map(Part::also_searched);
        in_parts
            .chain(self.conditions.also_searched.clone())
            .collect()
    }

    /// `text`, which is the whole query, with its misprints corrected. It is `None` if there are none.
    pub fn corrected(&self, text: &str) -> Option<String> {
        let corrections = self
            .parts
            .iter()
            .filter_map(|part| Some((&part.text, part.correction.as_ref()?)));
        let corrected = corrections.fold(text.to_owned(), |text, (typed, meant)| {
            text.replacen(typed, meant, 1)
        });
        (corrected != text).then_some(corrected)
    }

    /// This interpretation without the dates and periods that it requires, or `None` if it has none.
    pub fn without_dates(&self) -> Option<Interpretation> {
        let mut undated = self.clone();
        undated.parts.retain(|part| !part.is_required_date());
        (undated.parts.len() < self.parts.len()).then_some(undated)
    }

    /// The one plan of a search: what `literal` finds, and after that what this interpretation does.
    pub fn plan_with_literal(&self, executor: &dyn Executor, mut literal: Plan) -> Result<Plan> {
        let lone_part = match &self.parts[..] {
            [only] if self.conditions.is_empty() => Some(only),
            _ => None,
        };
        if let Some(part) = lone_part {
            literal = with_listed_titles(executor, part, literal);
        }
        let meant = match lone_part {
            _ if !self.differs() => return Ok(literal),
            Some(part) if !self.omits_words => plan_of_alternatives(executor, part)?,
            _ => self.plan(executor)?.weighted(INTERPRETED_WEIGHT),
        };
        // With a value, the scores are added, so that a record which has both the text and the value comes first.
        let has_value = self.parts.iter().any(|part| part.meaning.is_some());
        let join = if has_value { Plan::Any } else { Plan::Best };
        Ok(join(vec![literal, meant]))
    }

    /// Requires every condition and every part that is not context. A record has a part if it has its text, one of its
    /// alternatives or its value: 民国 ("the Republic") finds the records of that period, and a modern book about it.
    pub fn plan(&self, executor: &dyn Executor) -> Result<Plan> {
        let (context, topic): (Vec<_>, Vec<_>) =
            self.parts.iter().partition(|part| !part.role.is_required());
        let (mut required, mut dates) = (self.conditions.plans(executor)?, Vec::new());
        for part in &topic {
            let plan = plan_of(executor, part, /* may_be_title */ topic.len() == 1)?;
            match self.takes_any_date && part.is_required_date() {
                true => dates.push(plan),
                false => required.push(plan),
            }
        }
        if !dates.is_empty() {
            required.push(Plan::Best(dates));
        }
        required.retain(|plan| *plan != Plan::EVERYTHING);
        let mut plan = Plan::join(required, Plan::All);
        for tokens in self.divided_texts.iter().map(|text| Tokens::of(text)) {
            let unbroken = Plan::Text(Pattern::whole(&tokens, &[]), Scoring::Run);
            let boost = unbroken.weighted(rarity_of_text(executor, &tokens)?);
            plan = Plan::Boosted(plan.into(), boost.into());
        }
        for part in context {
            let boost = plan_of(executor, part, /* may_be_title */ false)?.weighted(CONTEXT_WEIGHT);
            plan = Plan::Boosted(plan.into(), boost.into());
        }
        Ok(plan)
    }
}

/// Finds a part that is the whole query in any form but its own text, which the literal plan has.
fn plan_of_alternatives(executor: &dyn Executor, part: &Part) -> Result<Plan> {
    let (_, typed_weight) =
        TextPlanner::new(executor).weighted_words(&part.text, /* is_alone */ true)?;
    let has_several_words =
        part.text.contains(' ') || words_of(executor, &Tokens::of(&part.text)).len() > 1;
    let weight = match part.is_one_name && has_several_words {
        true => SEVERAL_WORD_NAME_WEIGHT,
        false => INTERPRETED_WEIGHT,
    };
    let alternatives = part
        .alternatives
        .iter()
        .cloned()
        .chain(part.value_plan(executor)?);
    Ok(Plan::Best(alternatives.collect()).weighted(weight * typed_weight))
}

/// Finds a part in any of its forms, weighted by the rarity of its words.
fn plan_of(executor: &dyn Executor, part: &Part, may_be_title: bool) -> Result<Plan> {
    let (typed, weight) =
        TextPlanner::new(executor).weighted_words(&part.text, /* is_alone */ false)?;
    if typed == Plan::EVERYTHING {
        return Ok(typed);
    }
    let tokens = Tokens::of(&part.text);
    let mut forms = vec![match part.is_one_name {
        true => TextPlanner::new(executor)
            .phrase(&tokens, 0..tokens.len(), Scoring::Tiers)?
            .weighted(weight),
        false => typed,
    }];
    if may_be_title {
        forms.push(Plan::Key(Key::title(&part.text, None)).weighted(WHOLE_TITLE_WEIGHT * weight));
    }
    let alternative = |plan: Plan| plan.weighted(ALTERNATIVE_WEIGHT * weight);
    forms.extend(part.alternatives.iter().cloned().map(alternative));
    let as_text = Plan::join(forms, Plan::Best);
    Ok(match part.value_plan(executor)? {
        Some(as_value) => Plan::Any(vec![as_text, alternative(as_value)]),
        None => as_text,
    })
}
