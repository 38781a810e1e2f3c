//! A query as its reader probably means it: parts, each with its alternatives, and the plan that requires them all.
//!
//! `关于五十年代的北平` ("about Peiping in the fifties") has two parts: the dates 1950 to 1959, and 北平 with its other
//! name 北京 (Beijing). A search runs this plan beside the literal one and gives it less weight. So interpreting a
//! query never loses a hit, and what was typed ranks first.

use super::division::{divide, names_in};
use super::executor::Executor;
use super::names::NameFinder;
use super::part::Part;
use super::plan::{Plan, Scoring};
use super::planner::Planner;
use super::rarity::words_of;
use super::request::Query;
use super::results::{AlsoSearched, Understood};
use super::short_forms::{add_full_titles, with_listed_titles};
use super::syntax::{Expr, Field, Form};
use super::text_planner::TextPlanner;
use crate::analysis::{Key, Tokens};
use crate::error::Result;

/// The weight of the interpreted plan against the literal one. An other name in a title then scores less than the typed
/// text anywhere, and more than characters that only sound like typed pinyin.
const INTERPRETED_WEIGHT: f32 = 0.1;
/// The same, for a query that is one name of several words. Its other names then score less than the words together
/// anywhere, and more than the words apart: `Shih chi` is 史记, and not any text with `shih` and `chi` in it.
const WHOLE_NAME_WEIGHT: f32 = 1.2;
/// Within the interpreted plan, the weight of an alternative against its part's own text, which ranks first.
const ALTERNATIVE_WEIGHT: f32 = 0.25;
/// The weight of a part that is only context.
const CONTEXT_WEIGHT: f32 = 0.6;
/// The weight of a record whose title is the only part of a question. It is above any other match of the part.
const WHOLE_TITLE_WEIGHT: f32 = 2.0;

#[derive(Clone)]
pub(crate) struct Interpretation {
    /// The parts of the query's plain words, in the order in which they were typed.
    pub parts: Vec<Part>,
    /// The phrases, fields and operators, with other names written into them where they may have any.
    conditions: Vec<Expr>,
    /// The other names that are in `conditions`.
    names_in_conditions: Vec<AlsoSearched>,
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
        let (mut words, mut conditions, mut names_in_conditions) =
            (Vec::new(), Vec::new(), Vec::new());
        for operand in operands {
            match operand.plain_words() {
                Some(plain) => words.extend(plain),
                None => conditions.push(with_other_names(
                    &finder,
                    operand,
                    &mut names_in_conditions,
                )?),
            }
        }
        let text = words.join(" ");
        let mut division = divide(&finder, &text)?;
        // If nothing but a manner of asking is wanted, the reader must mean those very words.
        let asks_for_something = |condition: &Expr| !matches!(condition, Expr::Not(_));
        if division.parts.iter().all(|part| !part.role.is_required())
            && !conditions.iter().any(asks_for_something)
        {
            division.parts = words.into_iter().map(Part::new).collect();
            division.omits_words = false;
        }
        if let [only] = &mut division.parts[..] {
            add_full_titles(executor, only)?;
        }
        Ok(Interpretation {
            parts: division.parts,
            conditions,
            names_in_conditions,
            omits_words: division.omits_words,
        })
    }

    /// Whether this can find anything that the literal query does not.
    pub fn differs(&self) -> bool {
        let differs = |part: &Part| !part.role.is_required() || !part.is_plain();
        self.omits_words || !self.names_in_conditions.is_empty() || self.parts.iter().any(differs)
    }

    /// The values that were recognised, in the form in which the results report them.
    pub fn understood(&self) -> Vec<Understood> {
        let understood = |part: &Part| Some(part.meaning.as_ref()?.understood(&part.text));
        self.parts.iter().filter_map(understood).collect()
    }

    pub fn also_searched(&self) -> Vec<AlsoSearched> {
        let in_parts = self.parts.iter().filter_map(Part::also_searched);
        in_parts.chain(self.names_in_conditions.clone()).collect()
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
        let is_date = |part: &Part| {
            part.role.is_required()
                && part
                    .meaning
                    .as_ref()
                    .is_some_and(|meaning| meaning.is_date_or_period())
        };
        let mut undated = self.clone();
        undated.parts.retain(|part| !is_date(part));
        (undated.parts.len() < self.parts.len()).then_some(undated)
    }

    /// The one plan of a search: what `literal` finds, and after that what this interpretation does.
    pub fn after(&self, executor: &dyn Executor, literal: Plan) -> Result<Plan> {
        let literal = match (&self.parts[..], &self.conditions[..]) {
            ([only], []) => with_listed_titles(executor, only, literal),
            _ => literal,
        };
        if !self.differs() {
            return Ok(literal);
        }
        let meant = match (&self.parts[..], &self.conditions[..]) {
            // The literal plan has the part's own text, so that need not be searched for a second time.
            ([only], []) if !self.omits_words => {
                let (_, weight) = TextPlanner::new(executor)
                    .weighted_words(&only.text, /* is_alone */ true)?;
                let alternatives = only
                    .alternatives
                    .iter()
                    .cloned()
                    .chain(only.value_plan(executor)?);
                let has_several_words = only.text.contains(' ')
                    || words_of(executor, &Tokens::of(&only.text)).len() > 1;
                let lift = if only.is_one_name && has_several_words {
                    WHOLE_NAME_WEIGHT / INTERPRETED_WEIGHT
                } else {
                    1.0
                };
                Plan::Best(alternatives.collect()).weighted(weight * lift)
            }
            _ => self.plan(executor)?,
        };
        // With a value, the scores are added, so that a record which has both the text and the value comes first.
        let has_value = self.parts.iter().any(|part| part.meaning.is_some());
        let join = if has_value { Plan::Any } else { Plan::Best };
        Ok(join(vec![literal, meant.weighted(INTERPRETED_WEIGHT)]))
    }

    /// Requires every condition and every part that is not context. A record has a part if it has its text, one of its
    /// alternatives or its value: 民国 ("the Republic") finds the records of that period, and a modern book about it.
    pub fn plan(&self, executor: &dyn Executor) -> Result<Plan> {
        let (context, topic): (Vec<_>, Vec<_>) =
            self.parts.iter().partition(|part| !part.role.is_required());
        let mut required = Vec::new();
        for part in &topic {
            required.push(plan_of(
                executor,
                part,
                /* may_be_title */ topic.len() == 1,
            )?);
        }
        for condition in &self.conditions {
            required.push(Planner(executor).plan_part(condition)?);
        }
        required.retain(|plan| *plan != Plan::EVERYTHING);
        let mut plan = Plan::join(required, Plan::All);
        for part in context {
            let boost = plan_of(executor, part, /* may_be_title */ false)?.weighted(CONTEXT_WEIGHT);
            plan = Plan::Boosted(plan.into(), boost.into());
        }
        Ok(plan)
    }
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

/// Rewrites `creator:孙中山` as `creator:(孙中山 OR "孙文")`, at any depth, and adds the names to `used`. Phrases,
/// identifiers and exclusions stay as they are.
fn with_other_names(
    finder: &NameFinder,
    expr: &Expr,
    used: &mut Vec<AlsoSearched>,
) -> Result<Expr> {
    let mut each = |operands: &[Expr]| -> Result<Vec<Expr>> {
        operands
            .iter()
            .map(|operand| with_other_names(finder, operand, used))
            .collect()
    };
    let (field, text) = match expr {
        Expr::All(operands) => return Ok(Expr::All(each(operands)?)),
        Expr::Any(operands) => return Ok(Expr::Any(each(operands)?)),
        Expr::Text {
            field,
            text,
            form: Form::Words,
        } if *field != Some(Field::Id) => (*field, text),
        _ => return Ok(expr.clone()),
    };
    let in_field = |text: &str, form| Expr::Text {
        field,
        text: text.into(),
        form,
    };
    let (mut operands, mut done) = (Vec::new(), 0);
    for (bytes, names) in names_in(finder, text)? {
        let typed = &text[bytes.clone()];
        let others = names.iter().map(|name| in_field(name, Form::Phrase));
        let any_name = Expr::Any(
            [in_field(typed, Form::Words)]
                .into_iter()
                .chain(others)
                .collect(),
        );
        operands.extend([
            in_field(text.get(done..bytes.start).unwrap_or_default(), Form::Words),
            any_name,
        ]);
        used.push(AlsoSearched {
            text: typed.into(),
            names,
        });
        done = bytes.end;
    }
    operands.push(in_field(&text[done..], Form::Words));
    Ok(Expr::All(operands))
}
