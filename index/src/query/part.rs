//! One part of a query, with the alternatives that may stand in for it.
//!
//! A part is a value such as a date, a name, or a run of ordinary words. Its alternatives are its other names, its
//! romanisations, its value, and the texts that it may shorten or misspell.

use lantai_schema::PartialDate;

use super::asking::Role;
use super::executor::Executor;
use super::name_plan::{OtherName, name_plan};
use super::plan::Plan;
use super::planner::Planner;
use super::results::AlsoSearched;
use super::syntax::Expr;
use super::understanding::Meaning;
use crate::covered_years;
use crate::error::Result;
use crate::facet::Facet;

// What a record scores for having the value that a part names, where the part's text in a title scores about 1.
/// For a date that lies within the dates that were named, or for any value but a date or a kind.
const VALUE_SCORE: f32 = 0.7;
/// For a date that only overlaps them, as "Qing dynasty" does "late Qing", or for a kind, which says little.
const LOOSE_VALUE_SCORE: f32 = 0.3;
/// The weight of an alternative against the text that was typed, which ranks first.
pub(super) const ALTERNATIVE_WEIGHT: f32 = 0.25;

#[derive(Clone, Default)]
pub(crate) struct Part {
    /// The part as it was typed.
    pub text: String,
    pub role: Role,
    /// Whether its words are known to be one name, so that a record which has them apart hardly has the part. Its
    /// other names then rank above such records, and it is not taken for a short form.
    pub is_one_name: bool,
    pub meaning: Option<Meaning>,
    /// The other names that are among the alternatives.
    pub names: Vec<String>,
    /// Plans that may stand in for the text. Each scores as one word of weight 1 does.
    pub alternatives: Vec<Plan>,
    /// The text that the reader probably meant, if the part is a misprint. It is among the alternatives.
    pub correction: Option<String>,
}

impl Part {
    pub fn new(text: &str) -> Self {
        Part {
            text: text.into(),
            ..Part::default()
        }
    }

    /// Whether the part is only its own words.
    pub fn is_plain(&self) -> bool {
        self.meaning.is_none() && self.alternatives.is_empty()
    }

    pub fn is_required_date(&self) -> bool {
        self.role.is_required()
            && self
                .meaning
                .as_ref()
                .is_some_and(Meaning::is_date_or_period)
    }

    /// A name with its other names.
    pub fn named(executor: &dyn Executor, text: &str, names: Vec<OtherName>) -> Self {
        let mut part = Part {
            is_one_name: !names.is_empty(),
            ..Part::new(text)
        };
        part.add_names(executor, names, 1.0);
        part
    }

    pub fn add_names(&mut self, executor: &dyn Executor, names: Vec<OtherName>, weight: f32) {
        for name in names {
            if !self.names.contains(&name.text) {
                self.alternatives
                    .push(name_plan(executor, &name, &[]).weighted(weight));
                self.names.push(name.text);
            }
        }
    }

    /// Takes the part as a misprint of `text`.
    pub fn correct_to(&mut self, executor: &dyn Executor, text: &str) {
        self.alternatives
            .push(name_plan(executor, &OtherName::new(text), &[]));
        self.correction = Some(text.into());
    }

    /// The plan for the records that have the value which the part names. A date also finds the records whose content
    /// is about that time.
    pub fn value_plan(&self, executor: &dyn Executor) -> Result<Option<Plan>> {
        let Some(meaning) = &self.meaning else {
            return Ok(None);
        };
        let scored = |score, expr: Expr| -> Result<Plan> {
            Ok(Plan::Scored(
                score,
                Planner(executor).plan_operand(&expr)?.into(),
            ))
        };
        Ok(Some(match *meaning {
            Meaning::Value(Facet::Kind, _) => scored(LOOSE_VALUE_SCORE, meaning.expr())?,
            Meaning::Value(..) => scored(VALUE_SCORE, meaning.expr())?,
            Meaning::Dates(from, to) => {
                let years = covered_years::values_for(from, to).into_iter();
                let about = Plan::Best(
                    years
                        .map(|value| Plan::Value(Facet::Covers, value))
                        .collect(),
                );
                let mut plans = vec![
                    scored(LOOSE_VALUE_SCORE, without_shared_years(from, to))?,
                    Plan::Scored(VALUE_SCORE, about.into()),
                ];
                if let Some((from, to)) = from.zip(to) {
                    plans.push(scored(VALUE_SCORE, Expr::Within(from, to))?);
                }
                Plan::Best(plans)
            }
        }))
    }

    pub fn also_searched(&self) -> Option<AlsoSearched> {
        (!self.names.is_empty()).then(|| AlsoSearched {
            text: self.text.clone(),
            names: self.names.clone(),
        })
    }
}

/// The dates that a record's date must overlap. One dynasty ends in the year in which the next begins, so a long span
/// leaves out its first and last year. Otherwise every record that is dated only "Ming" would be of the Qing too.
fn without_shared_years(from: Option<PartialDate>, to: Option<PartialDate>) -> Expr {
    const MIN_YEARS_OF_DYNASTY: i32 = 30;
    match from.zip(to).map(|(from, to)| (from.year(), to.year())) {
        Some((first, last)) if last - first >= MIN_YEARS_OF_DYNASTY => {
            let [from, to] = [first + 1, last - 1].map(|year| PartialDate::new(year, None, None));
            Expr::Dates(
                from.or(PartialDate::new(first, None, None)),
                to.or(PartialDate::new(last, None, None)),
            )
        }
        _ => Expr::Dates(from, to),
    }
}
