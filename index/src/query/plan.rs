//! A plan is a tree that says which records to find and how to score them.
//!
//! Its leaves match text, identifiers, dates or facet values, and its other nodes combine their matches and scores. A
//! plan names nothing of tantivy or OpenSearch: each engine compiles it to a query of its own. The file also has two
//! helpers that both engines need for a query's filters, [`days`] and [`places_named`].

use lantai_schema::message::excerpt;
use lantai_schema::rules::Rules;
use lantai_schema::say;
use lantai_schema::{GeoBox, PartialDate};

use super::pattern::Pattern;
use crate::analysis::Key;
use crate::error::{Error, Result};
use crate::facet::Facet;

/// The weight of a match that is not a word of the record, but lies inside a word or across two. 和服 ("kimono") is a
/// word in 日本和服研究 ("a study of the Japanese kimono"), and only an accident in 产品和服务 ("products and
/// services").
pub(crate) const PART_OF_WORD_WEIGHT: f32 = 0.4;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Plan {
    /// Records in which the pattern occurs.
    Text(Pattern, Scoring),
    /// Records whose whole id or whole title has this key.
    Key(Key),
    /// Records that have a whole identifier in one of these forms. The most exact form comes first and scores highest.
    Identifier(Vec<String>),
    /// Records whose id, without its separators, is `compact` or, with `is_prefix`, starts with it.
    Id { compact: String, is_prefix: bool },
    /// Records whose date overlaps the range from the first day to the second, both as `yyyymmdd`.
    Days([i32; 2]),
    /// Records that have this value of a facet.
    Value(Facet, String),
    /// Records that match every plan, with the sum of the scores. An empty list matches every record.
    All(Vec<Plan>),
    /// Records that match any of the plans, with the sum of the scores.
    Any(Vec<Plan>),
    /// Records that match any of the plans, with the highest of the scores. An empty list matches nothing.
    Best(Vec<Plan>),
    /// Records that do not match the plan.
    Not(Box<Plan>),
    /// Records that match the first plan. The second only adds to their scores.
    Boosted(Box<Plan>, Box<Plan>),
    /// The plan's records, with their scores multiplied by the weight.
    Weighted(f32, Box<Plan>),
    /// The plan's records, all with this score in place of their own.
    Scored(f32, Box<Plan>),
}

/// How the occurrences of a pattern in a record become a score. The numbers are in `scoring.rs`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Scoring {
    /// The record's best occurrence decides its tier: a word of the title, a word of a subject, and so on. The title's
    /// length and the number of occurrences only order the records within a tier.
    Tiers,
    /// As `Tiers`, for several words that stand together unbroken. It scores above any match of the words apart.
    Run,
    /// BM25, for `match=any`, where records that have only some of the words are ranked against one another.
    Bm25,
}

impl Plan {
    /// The plan that matches every record. It is what a query without any words becomes.
    pub const EVERYTHING: Plan = Plan::All(Vec::new());

    /// Combines plans with `join`, such as `Plan::All`. A single plan is returned as it is.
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

    /// The same plan with its text scored in another way, where that text is one of several alternatives.
    pub fn rescored(&self, scoring: Scoring) -> Plan {
        match self {
            Plan::Text(pattern, _) => Plan::Text(pattern.clone(), scoring),
            Plan::Best(plans) => {
                Plan::Best(plans.iter().map(|plan| plan.rescored(scoring)).collect())
            }
            Plan::All(plans) if matches!(plans[..], [_, Plan::Not(_)]) => {
                Plan::All(vec![plans[0].rescored(scoring), plans[1].clone()])
            }
            Plan::Weighted(weight, plan) => plan.rescored(scoring).weighted(*weight),
            other => other.clone(),
        }
    }

    /// The patterns to highlight. Those that only exclude or give a fixed score are left out.
    pub fn patterns(&self) -> Vec<&Pattern> {
        match self {
            Plan::Text(pattern, _) => vec![pattern],
            Plan::All(plans) | Plan::Any(plans) | Plan::Best(plans) => {
                plans.iter().flat_map(Plan::patterns).collect()
            }
            Plan::Boosted(plan, boost) => {
                let (own, mut further) = (plan.patterns(), boost.patterns());
                // A boost for words that stand together has no text to highlight beyond those words.
                further.retain(|boost| own.iter().all(|word| !boost.includes(word)));
                [own, further].concat()
            }
            Plan::Weighted(_, plan) => plan.patterns(),
            _ => Vec::new(),
        }
    }
}

/// The first and last day of a range, as `yyyymmdd`. A missing end stops one short of the extreme integers, so that a
/// range with both ends missing overlaps every date, but does not match a record that has no date.
pub(crate) fn days(from: Option<PartialDate>, to: Option<PartialDate>) -> [i32; 2] {
    [
        from.map_or(i32::MIN + 1, PartialDate::first_day),
        to.map_or(i32::MAX - 1, PartialDate::last_day),
    ]
}

/// The id and the point of each place that the value of a `place` filter may mean. Fails if there is no such place.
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
