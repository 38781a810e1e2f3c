//! A plan: what to look for, and how the scores of its parts combine.

use lantai_schema::message::excerpt;
use lantai_schema::rules::Rules;
use lantai_schema::say;
use lantai_schema::{GeoBox, PartialDate};

use super::pattern::Pattern;
use crate::analysis::Key;
use crate::error::{Error, Result};
use crate::facet::Facet;

/// The weight of a match inside a word: 和服 is whole in 日本和服研究 and an accident in 产品和服务.
pub(crate) const PART_OF_WORD: f32 = 0.4;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Plan {
    Text(Pattern, Scoring),
    /// A whole id or title.
    Key(Key),
    /// A whole identifier in one of these forms, the most exact first.
    Identifier(Vec<String>),
    /// By the id's letters and digits.
    Id {
        compact: String,
        is_prefix: bool,
    },
    /// Records whose date overlaps these first and last days.
    Days([i32; 2]),
    Value(Facet, String),
    /// Scores add up. With nothing in it, every record.
    All(Vec<Plan>),
    /// Scores add up.
    Any(Vec<Plan>),
    /// Any of them, with the best score.
    Best(Vec<Plan>),
    Not(Box<Plan>),
    /// The second only adds to the score of what the first finds.
    Boosted(Box<Plan>, Box<Plan>),
    Weighted(f32, Box<Plan>),
    /// With this score, whatever its own.
    Scored(f32, Box<Plan>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Scoring {
    /// The best occurrence decides the tier; length and repetition only order records inside it.
    Tiers,
    /// The same for words that stand together, but above any score of the words apart.
    Run,
    /// For when records that lack some words compete.
    Bm25,
}

impl Plan {
    pub const EVERYTHING: Plan = Plan::All(Vec::new());

    /// Joins plans, unless there is only one.
    pub fn join(mut plans: Vec<Plan>, join: fn(Vec<Plan>) -> Plan) -> Plan {
        if plans.len() == 1 {
            plans.swap_remove(0)
        } else {
            join(plans)
        }
    }

    pub fn weighted(self, weight: f32) -> Plan {
        Plan::Weighted(weight, self.into())
    }

    /// The patterns whose matches a reader should be shown.
    pub fn patterns(&self) -> Vec<&Pattern> {
        match self {
            Plan::Text(pattern, _) => vec![pattern],
            Plan::All(plans) | Plan::Any(plans) | Plan::Best(plans) => {
                plans.iter().flat_map(Plan::patterns).collect()
            }
            Plan::Boosted(plan, _) | Plan::Weighted(_, plan) => plan.patterns(),
            _ => Vec::new(),
        }
    }
}

/// The first and last day of a range whose ends may be open. It overlaps every date, and not the lack of one.
pub(crate) fn days(from: Option<PartialDate>, to: Option<PartialDate>) -> [i32; 2] {
    [
        from.map_or(i32::MIN + 1, PartialDate::first_day),
        to.map_or(i32::MAX - 1, PartialDate::last_day),
    ]
}

/// The id and the point of each place that a filter may mean.
pub(crate) fn places_named(rules: &Rules, name: &str) -> Result<Vec<(String, GeoBox)>> {
    let gazetteer = rules.gazetteer();
    let localities = gazetteer.find(name);
    if localities.is_empty() {
        let name = excerpt(name);
        let cause = say!(
            "没有名为“{name}”的地点；请试试省、市、县的名称或代码",
            "no place is known as “{name}”; try a province, city or county, or its code"
        );
        return Err(Error::parameter(Facet::Place.name(), cause));
    }
    let places = localities
        .into_iter()
        .map(|locality| (locality.id.clone(), gazetteer.place(locality).as_box()));
    Ok(places.collect())
}
