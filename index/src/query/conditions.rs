//! Gives other names to the words that stand in a field or under OR, so that `creator:孙中山` finds 孙文 too.
//!
//! Such words are not divided into parts, since a reader who writes operators has said what is meant. Phrases,
//! identifiers and exclusions get no other names.

use super::executor::Executor;
use super::name_plan::{OtherName, name_plan};
use super::names::NameFinder;
use super::part::ALTERNATIVE_WEIGHT;
use super::plan::Plan;
use super::planner::{Planner, search_fields};
use super::results::AlsoSearched;
use super::spotting::Spotter;
use super::syntax::{Expr, Field, Form};
use crate::error::Result;

/// Only this many names in a query's conditions are looked up, since each may cost several searches.
const MAX_NAMES: usize = 8;

/// The operands of a query that are not plain words: phrases, fields and operators.
#[derive(Clone, Default)]
pub(super) struct Conditions {
    /// Each operand, with its plan if it has other names.
    operands: Vec<(Expr, Option<Plan>)>,
    pub also_searched: Vec<AlsoSearched>,
    names_looked_up: usize,
}

impl Conditions {
    pub fn add(&mut self, finder: &NameFinder, operand: &Expr) -> Result<()> {
        let plan = self.plan_with_names(finder, operand)?;
        self.operands.push((operand.clone(), plan));
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.operands.is_empty()
    }

    pub fn only_exclude(&self) -> bool {
        self.operands
            .iter()
            .all(|(operand, _)| matches!(operand, Expr::Not(_)))
    }

    pub fn plans(&self, executor: &dyn Executor) -> Result<Vec<Plan>> {
        let plan =
            |(operand, plan): &(Expr, Option<Plan>)| or_literal(executor, plan.clone(), operand);
        self.operands.iter().map(plan).collect()
    }

    /// Returns `None` if nothing in `expr` has other names.
    fn plan_with_names(&mut self, finder: &NameFinder, expr: &Expr) -> Result<Option<Plan>> {
        let (operands, join): (_, fn(Vec<Plan>) -> Plan) = match expr {
            Expr::All(operands) => (operands, Plan::All),
            Expr::Any(operands) => (operands, Plan::Any),
            Expr::Text {
                field,
                text,
                form: Form::Words,
            } if *field != Some(Field::Id) => return self.plan_words(finder, *field, text),
            _ => return Ok(None),
        };
        let named = operands
            .iter()
            .map(|operand| self.plan_with_names(finder, operand));
        let named = named.collect::<Result<Vec<_>>>()?;
        if named.iter().all(Option::is_none) {
            return Ok(None);
        }
        let plans = named
            .into_iter()
            .zip(operands)
            .map(|(plan, operand)| or_literal(finder.executor, plan, operand));
        let mut plans = plans.collect::<Result<Vec<_>>>()?;
        plans.retain(|plan| *plan != Plan::EVERYTHING);
        Ok(Some(join(plans)))
    }

    /// Requires each listed name of a text in any of its forms, and the words around the names.
    fn plan_words(
        &mut self,
        finder: &NameFinder,
        field: Option<Field>,
        text: &str,
    ) -> Result<Option<Plan>> {
        let executor = finder.executor;
        let as_typed = |text: &str| {
            Planner(executor).plan_operand(&Expr::Text {
                field,
                text: text.into(),
                form: Form::Words,
            })
        };
        let spotter = Spotter::new(executor, text);
        let (mut plans, mut done) = (Vec::new(), 0);
        for tokens in spotter
            .listed_names()
            .into_iter()
            .take(MAX_NAMES - self.names_looked_up)
        {
            self.names_looked_up += 1;
            let (start, typed) = (
                spotter.text.before(tokens.start).len(),
                spotter.text.typed(&tokens),
            );
            let names = finder.other_names(typed)?;
            if names.is_empty() {
                continue;
            }
            let other = |name: &OtherName| {
                name_plan(executor, name, search_fields(field)).weighted(ALTERNATIVE_WEIGHT)
            };
            let any_form = [as_typed(typed)?]
                .into_iter()
                .chain(names.iter().map(other));
            plans.extend([
                as_typed(text.get(done..start).unwrap_or_default())?,
                Plan::Best(any_form.collect()),
            ]);
            done = start + typed.len();
            let found = AlsoSearched {
                text: typed.into(),
                names: names.into_iter().map(|name| name.text).collect(),
            };
            if !self.also_searched.contains(&found) {
                self.also_searched.push(found);
            }
        }
        if plans.is_empty() {
            return Ok(None);
        }
        plans.push(as_typed(&text[done..])?);
        plans.retain(|plan| *plan != Plan::EVERYTHING);
        Ok(Some(Plan::All(plans)))
    }
}

fn or_literal(executor: &dyn Executor, plan: Option<Plan>, operand: &Expr) -> Result<Plan> {
    plan.map_or_else(|| Planner(executor).plan_operand(operand), Ok)
}
