//! Favours the edition of a standard that is in force, since that is what a reader usually wants.
//!
//! [`successors`] finds the standards that replace the one whose number is in the query. [`in_force_first`] adds them
//! to the plan, and ranks withdrawn standards lower. Here *withdrawn* is a standard's status (废止, "annulled"), and
//! has nothing to do with `lantai withdraw`.

use lantai_schema::values::StandardNumber;
use lantai_schema::{Entry, Kind, Relation, Status};

use super::executor::Executor;
use super::identifiers::WHOLE_IDENTIFIER_WEIGHT;
use super::plan::Plan;
use super::request::Query;
use super::results::Successor;
use crate::analysis::{Key, Tokens, forms_of_query, replaced_form};
use crate::error::Result;
use crate::facet::Facet;

/// The limit both on the editions that a number names and on their successors.
const MAX_STANDARDS: usize = 10;
/// What a record gains by not being a withdrawn standard. It outweighs a shorter title, but not a better match.
const IN_FORCE_BONUS: f32 = 0.2;

/// Finds a standard's number among the words, such as GB/T 958-1989 in "GB/T 958-1989 map legends". It tries all the
/// words together, then each two in a row, then each alone. Returns the number as it was typed and as it was parsed.
fn number_among(words: &[&str]) -> Option<(String, StandardNumber)> {
    let pairs = words.windows(2).map(|pair| pair.join(" "));
    let singles = words.iter().map(|&word| String::from(word));
    let mut texts = [words.join(" ")].into_iter().chain(pairs).chain(singles);
    texts.find_map(|text| StandardNumber::parse(&text).map(|number| (text, number)))
}

/// The standards that replace the one whose number is in the query. Either record may state the replacement: the old
/// one by a link to the new, or the new one by listing the old number.
pub(crate) fn successors(
    executor: &dyn Executor,
    query: &Query,
    plan: &Plan,
) -> Result<Vec<Successor>> {
    let words: Vec<&str> = query.text.split_whitespace().collect();
    let Some((text, number)) = number_among(&words) else {
        return Ok(Vec::new());
    };
    // Successors become hits whatever the query's other words are. So if it has other words, they are added only to a
    // plan that finds something by itself. Otherwise they would hide that those words match nothing.
    if text != words.join(" ") && !executor.finds_any(query, plan)? {
        return Ok(Vec::new());
    }
    let find = |plan: Plan| -> Result<Vec<Entry>> {
        let hits = executor.execute(&query.best(MAX_STANDARDS), &plan)?.hits;
        Ok(hits.into_iter().map(|hit| hit.description.entry).collect())
    };
    let forms = forms_of_query(&text);
    let editions = find(Plan::Identifier(forms.clone()))?;
    // A number without a year means the edition in force, if there is one, and that needs no successor.
    let is_in_force = |edition: &Entry| edition.status != Some(Status::Withdrawn);
    if number.year().is_none() && editions.iter().any(is_in_force) {
        return Ok(Vec::new());
    }
    // First come the records to which the old editions link. Then come those that list the old number, which are
    // indexed under its `replaced_form`.
    let mut plans: Vec<Plan> = editions
        .iter()
        .flat_map(|edition| &edition.links)
        .filter(|link| link.relation == Relation::ReplacedBy && !link.partial)
        .filter_map(|link| Some(Plan::Key(Key::id(link.id.as_ref()?))))
        .collect();
    let as_replaced = forms.iter().map(|form| replaced_form(form)).collect();
    plans.push(Plan::Identifier(as_replaced));
    let mut found = find(Plan::Best(plans))?;
    found.retain(|entry| editions.iter().all(|edition| edition.id != entry.id));
    let successor = |entry: Entry| Successor {
        number: entry.code().map(String::from),
        id: entry.id,
        title: entry.title,
    };
    Ok(found.into_iter().map(successor).collect())
}

/// Extends a plan so that the successors rank right after the standard that was asked for, and editions in force rank
/// above withdrawn ones. A query that has a year asks for a particular edition, so it gets only the successors.
pub(crate) fn in_force_first(
    executor: &dyn Executor,
    query: &Query,
    mut plan: Plan,
    successors: &[Successor],
) -> Result<Plan> {
    if !successors.is_empty() {
        let by_id = |successor: &Successor| Plan::Key(Key::id(&successor.id));
        let any_successor = Plan::Best(successors.iter().map(by_id).collect());
        // A match of a whole identifier scores more than 1 before it is given this weight, so it stays ahead.
        let scored = Plan::Scored(WHOLE_IDENTIFIER_WEIGHT, any_successor.into());
        plan = Plan::Best(vec![plan, scored]);
    }
    let withdrawn = Status::Withdrawn.code();
    let standard = Kind::Standard.code();
    // A standard that was in force when it was indexed may have been withdrawn since.
    if plan == Plan::EVERYTHING || executor.records_with_value(Facet::Kind, standard)? == 0 {
        return Ok(plan);
    }
    // Only a number in this range is taken as the year of a standard.
    let is_year = |text: &str| matches!(text.parse::<u32>(), Ok(1949..2100));
    let bonus = match StandardNumber::parse(&query.text) {
        Some(number) if number.year().is_some() => return Ok(plan),
        // The query is a number without a year. Editions may match different forms of that number, whose scores differ
        // by up to this much, so a smaller bonus could leave a withdrawn edition first.
        Some(_) => WHOLE_IDENTIFIER_WEIGHT / 2.0,
        None if Tokens::of(&query.text).texts().any(is_year) => return Ok(plan),
        None => IN_FORCE_BONUS,
    };
    let in_force = Plan::Not(Plan::Value(Facet::Status, withdrawn.into()).into());
    let boost = Plan::Scored(bonus, in_force.into());
    Ok(Plan::Boosted(plan.into(), boost.into()))
}
