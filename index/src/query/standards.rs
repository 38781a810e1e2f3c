//! A reader who asks for a standard mostly wants the edition in force.

use lantai_schema::values::StandardNumber;
use lantai_schema::{Relation, Status};

use super::executor::Executor;
use super::plan::Plan;
use super::planner::WHOLE_IDENTIFIER;
use super::request::{Query, Sort};
use super::results::Successor;
use crate::analysis::{Key, Tokens, forms_of_query, replaced_form};
use crate::error::{Error, Result};
use crate::facet::Facet;

const MOST_SUCCESSORS: usize = 10;
/// Enough to outweigh a shorter title, and too little to outweigh a better match.
const FOR_NOT_WITHDRAWN: f32 = 0.2;

/// The first word, or two in a row, that is a standard's number: GB/T 958-1989 in "GB/T 958-1989 地质图图例".
fn number_among(words: &[&str]) -> Option<(String, StandardNumber)> {
    let pairs = words.windows(2).map(|pair| pair.join(" "));
    let singles = words.iter().map(|&word| String::from(word));
    [words.join(" ")]
        .into_iter()
        .chain(pairs)
        .chain(singles)
        .find_map(|text| {
            let number = StandardNumber::parse(&text)?;
            Some((text, number))
        })
}

/// The standards that replace the one whose number is in the query, whichever of the two says so.
pub(crate) fn successors(
    executor: &dyn Executor,
    query: &Query,
    plan: &Plan,
) -> Result<Vec<Successor>> {
    let words: Vec<&str> = query.text.split_whitespace().collect();
    let Some((text, number)) = number_among(&words) else {
        return Ok(Vec::new());
    };
    // With other words, the number counts only once they find something.
    if text != words.join(" ") && !executor.finds_any(query, plan)? {
        return Ok(Vec::new());
    }
    let find = |plan: Plan| {
        let first = Query {
            sort: Sort::Relevance,
            ..query.first(MOST_SUCCESSORS)
        };
        let hits = executor.execute(&first, &plan)?.hits;
        Ok::<_, Error>(
            hits.into_iter()
                .map(|hit| hit.description.entry)
                .collect::<Vec<_>>(),
        )
    };
    let forms = forms_of_query(&text);
    let named = find(Plan::Identifier(forms.clone()))?;
    // With no year, a number that has an edition in force means that one.
    if number.year().is_none()
        && named
            .iter()
            .any(|entry| entry.status != Some(Status::Withdrawn))
    {
        return Ok(Vec::new());
    }
    let links = named
        .iter()
        .flat_map(|entry| &entry.links)
        .filter(|link| link.relation == Relation::ReplacedBy);
    let mut plans: Vec<Plan> = links
        .filter_map(|link| Some(Plan::Key(Key::id(link.id.as_ref()?))))
        .collect();
    plans.push(Plan::Identifier(
        forms.iter().map(|form| replaced_form(form)).collect(),
    ));
    let others = find(Plan::Best(plans))?
        .into_iter()
        .filter(|entry| named.iter().all(|own| own.id != entry.id));
    Ok(others
        .map(|entry| Successor {
            number: entry.code().map(String::from),
            id: entry.id,
            title: entry.title,
        })
        .collect())
}

/// Successors come right after the number itself, and editions in force before withdrawn ones.
pub(crate) fn in_force_first(
    executor: &dyn Executor,
    query: &Query,
    mut plan: Plan,
    successors: &[Successor],
) -> Result<Plan> {
    if !successors.is_empty() {
        let ids = successors
            .iter()
            .map(|successor| Plan::Key(Key::id(&successor.id)))
            .collect();
        plan = Plan::Best(vec![
            plan,
            Plan::Scored(WHOLE_IDENTIFIER, Plan::Best(ids).into()),
        ]);
    }
    let withdrawn = Status::Withdrawn.code();
    if plan == Plan::EVERYTHING || executor.records_with_value(Facet::Status, withdrawn)? == 0 {
        return Ok(plan);
    }
    let is_year = |text: &str| {
        text.parse()
            .is_ok_and(|year: u32| (1949..2100).contains(&year))
    };
    let score = match StandardNumber::parse(&query.text) {
        Some(number) if number.year().is_some() => return Ok(plan),
        // A number is found in several spellings, whose scores differ by this much at most.
        Some(_) => WHOLE_IDENTIFIER / 2.0,
        None if Tokens::of(&query.text).texts().any(is_year) => return Ok(plan),
        None => FOR_NOT_WITHDRAWN,
    };
    let in_force = Plan::Not(Plan::Value(Facet::Status, withdrawn.into()).into());
    Ok(Plan::Boosted(
        plan.into(),
        Plan::Scored(score, in_force.into()).into(),
    ))
}
