//! Turns a parsed query into a [`Plan`].
//!
//! This file follows the query's structure: its operators, fields, dates and filters. It hands each piece of text to
//! [`TextPlanner`]. It also adds the two alternatives that put first the one record that a reader may be looking for:
//! the whole query may be a record's title, or its identifier.

use lantai_schema::PartialDate;

use super::executor::Executor;
use super::identifiers::{WHOLE_IDENTIFIER_WEIGHT, identifier, identifier_prefix};
use super::pattern::Pattern;
use super::plan::{Plan, Scoring, days};
use super::rarity::rarity_of_text;
use super::syntax::{Expr, Field, Form, field_prefix, parse_query};
use super::text_planner::TextPlanner;
use crate::analysis::{Key, SearchField, Tokens};
use crate::error::Result;

/// The weight of a record whose title is the whole query. It is above any sum of the scores of words.
const WHOLE_TITLE_WEIGHT: f32 = 1e3;

/// Makes plans. It needs the executor to split text into words and to learn how rare each word is.
#[derive(Clone, Copy)]
pub(crate) struct Planner<'a>(pub &'a dyn Executor);

impl Planner<'_> {
    /// Plans a whole query. `text` is what `expr` was parsed from, and is empty if `expr` came from another language
    /// such as CQL. With `matches_any`, a record needs only one of the words.
    pub fn plan(self, expr: &Expr, text: &str, matches_any: bool) -> Result<Plan> {
        let plan = if matches_any {
            self.plan_any(expr)?
        } else {
            self.plan_operand(expr)?
        };
        if plan == Plan::EVERYTHING {
            return Ok(plan);
        }
        let mut alternatives = vec![plan];
        if let Some(title) = as_title(expr) {
            alternatives.push(Plan::Key(Key::title(&title, None)).weighted(WHOLE_TITLE_WEIGHT));
        }
        // The whole text is tried as an identifier, after any `id:`.
        let code = match field_prefix(text) {
            Some((Field::Id, rest)) => rest,
            _ => text,
        };
        // Identifiers are compared without their punctuation, so `-Z001` would find the very record that it excludes. A
        // final star asks for a prefix, which `plan` has covered.
        let has_operator = code.starts_with(['-', '－']) || code.ends_with(['*', '＊']);
        if !code.is_empty() && !has_operator {
            alternatives.push(identifier(code).weighted(WHOLE_IDENTIFIER_WEIGHT));
        }
        Ok(Plan::join(alternatives, Plan::Best))
    }

    /// Parses `text` and plans it as a whole query in which every word must occur.
    pub fn parse_and_plan(self, text: &str) -> Result<Plan> {
        self.plan(&parse_query(text), text, /* matches_any */ false)
    }

    /// Plans an operand of a query. Every word must occur, and the operand is not tried as a whole title or identifier.
    pub fn plan_operand(self, expr: &Expr) -> Result<Plan> {
        match expr.plain_words() {
            Some(words) => TextPlanner::new(self.0).all_words(&words),
            None => self.expr(expr, /* is_negated */ false),
        }
    }

    /// Plans for `match=any`. In a query with operators, the top-level clauses become alternatives, but exclusions
    /// still hold: `tea water -export` is planned as `(tea OR water) -export`.
    fn plan_any(self, expr: &Expr) -> Result<Plan> {
        if let Some(words) = expr.plain_words() {
            return TextPlanner::new(self.0).any_word(&words);
        }
        let Expr::All(parts) = expr else {
            return self.expr(expr, /* is_negated */ false);
        };
        let is_exclusion = |part: &Expr| matches!(part, Expr::Not(_));
        let (mut clauses, wanted): (Vec<_>, Vec<_>) = parts.iter().cloned().partition(is_exclusion);
        if !wanted.is_empty() {
            clauses.push(Expr::Any(wanted));
        }
        self.expr(&Expr::All(clauses), /* is_negated */ false)
    }

    /// Plans one node of the parsed query. `is_negated` says that it stands under an odd number of NOTs.
    fn expr(self, expr: &Expr, is_negated: bool) -> Result<Plan> {
        Ok(match expr {
            Expr::Text { field, text, form } => self.text(*field, text, *form, is_negated)?,
            Expr::Dates(from, to) => Plan::Days(days(*from, *to)),
            Expr::Within(from, to) => dated_within(*from, *to),
            Expr::Filter(facet, value) => Plan::Value(*facet, value.clone()),
            Expr::All(parts) => Plan::join(self.clauses(parts, is_negated)?, Plan::All),
            Expr::Any(parts) => match self.clauses(parts, is_negated)? {
                clauses if clauses.is_empty() => Plan::EVERYTHING,
                clauses => Plan::Any(clauses),
            },
            Expr::Not(inner) => match self.expr(inner, !is_negated)? {
                // The excluded text was only punctuation, so nothing is excluded.
                plan if plan == Plan::EVERYTHING && inner.clauses() > 0 => plan,
                plan => Plan::Not(plan.into()),
            },
        })
    }

    /// Plans the operands of an AND or an OR, and leaves out those that ask for nothing, such as punctuation. Where
    /// there are several operands, rarer text is given more weight.
    fn clauses(self, parts: &[Expr], is_negated: bool) -> Result<Vec<Plan>> {
        let mut plans = Vec::new();
        for part in parts {
            match (self.expr(part, is_negated)?, part) {
                (plan, _) if plan == Plan::EVERYTHING => {}
                // Text of several words gives another kind of plan, in which each word already has its weight.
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

    /// Plans one word, phrase or prefix of the query, within its field if it has one.
    fn text(self, field: Option<Field>, text: &str, form: Form, is_negated: bool) -> Result<Plan> {
        let planner = TextPlanner {
            executor: self.0,
            search_fields: search_fields(field),
            is_negated,
        };
        let tokens = Tokens::of(text);
        Ok(match (field, form) {
            (Some(Field::Title), Form::Whole) => Plan::Key(Key::title(text, None)),
            (_, Form::Whole) => Plan::Key(Key::id(text)),
            _ if tokens.is_empty() => Plan::EVERYTHING,
            (Some(Field::Id), Form::Prefix) => identifier_prefix(&tokens, text),
            (Some(Field::Id), _) => identifier(text),
            (_, Form::Words) if !is_negated => {
                planner.all_words(&Vec::from_iter(text.split_whitespace()))?
            }
            (_, Form::Prefix) => {
                let pattern = Pattern::whole(&tokens, planner.search_fields).open_after();
                Plan::Text(pattern, Scoring::Tiers)
            }
            // This is a phrase, or words that are excluded. Those exclude a record only where they stand unbroken.
            _ => planner.phrase(&tokens, 0..tokens.len(), Scoring::Tiers)?,
        })
    }
}

/// The search fields that a prefix such as `title:` limits its text to. An empty list means all of them.
pub(super) fn search_fields(field: Option<Field>) -> &'static [SearchField] {
    match field {
        None => &[],
        Some(Field::Title) => &[SearchField::Title],
        Some(Field::Subject) => &[SearchField::Subject],
        Some(Field::Creator) => &[SearchField::Creator],
        Some(Field::Id) => &[SearchField::Identifier],
    }
}

/// Finds the records whose date lies wholly inside a range. A plan can only test for overlap, so this asks for records
/// that have a date, and whose date overlaps neither the time before the range nor the time after it.
fn dated_within(from: PartialDate, to: PartialDate) -> Plan {
    let [earliest, latest] = days(None, None);
    let before = Plan::Days([earliest, from.first_day() - 1]);
    let after = Plan::Days([to.last_day() + 1, latest]);
    let outside = Plan::Any(vec![before, after]);
    let has_date = Plan::Days([earliest, latest]);
    Plan::All(vec![has_date, Plan::Not(outside.into())])
}

/// The query's text, if the query could be a whole title: it has no operator, and no field but `title:`.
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
