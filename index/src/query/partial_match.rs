//! Ranks the records that have only some parts of a query, for when none has them all.
//!
//! A record scores for each word that it has, by how much that word tells. Where it has the word matters less than that
//! it has it, so records with more of the telling words come first.

use std::ops::Range;

use super::asking::{Role, names_a_document};
use super::executor::Executor;
use super::part::Part;
use super::plan::{Plan, Scoring};
use super::rarity::{rarity_of_text, words_of};
use super::request::Query;
use super::text_planner::TextPlanner;
use super::typed_text::TypedText;
use crate::analysis::Tokens;
use crate::error::Result;

/// Only this many of a query's most telling words are searched for.
const MAX_WORDS: usize = 12;
// How much a word tells, against a specialist's word that is as rare in the catalogue.
/// For the commonest words of the language, such as 发展 ("development").
const COMMON_WORD_SHARE: f32 = 0.6;
/// For a value, or the genre that is wanted.
const VALUE_SHARE: f32 = 0.5;
/// For context, a single character, or a word such as 资料 ("material").
const VAGUE_SHARE: f32 = 0.25;
/// The weight of two words standing together, as a share of the lesser of their weights.
const PAIR_SHARE: f32 = 0.3;
/// A hit must have words that tell this much, as a share of the most telling word.
const MIN_SHARE_OF_HIT: f32 = 0.6;
/// The weight of an alternative against the word itself.
const OTHER_FORM_WEIGHT: f32 = 0.9;
/// Makes a value, which scores as a match of text does without its bonus, count nearly as much as its text.
const VALUE_WEIGHT: f32 = 2.5;

/// A word, name or value of the query.
pub(crate) struct QueryWord {
    /// The term as it was typed.
    pub text: String,
    /// Finds the records that have it.
    pub plan: Plan,
    /// Whether the reader asked for it, and did not only mention it.
    pub is_topic: bool,
    pub names_value: bool,
    weight: f32,
    /// Whether a record is a hit for having this term alone. A single character is in most records and a date is in
    /// many, so those only rank what real words have found.
    can_lead: bool,
}

pub(crate) struct PartialMatch {
    pub plan: Plan,
    /// Every term, in the order in which they were typed.
    pub terms: Vec<QueryWord>,
}

/// Returns `None` if no word that could lead finds anything.
pub(crate) fn partial_match(
    executor: &dyn Executor,
    query: &Query,
    parts: &[Part],
) -> Result<Option<PartialMatch>> {
    // One word has no parts to choose among: 东北大学 ("Northeastern University") is not any 大学 ("university").
    if let [only] = parts
        && executor
            .segmenter()
            .is_established(&Tokens::of(&only.text).folded)
    {
        return Ok(None);
    }
    let (mut terms, mut boosts) = (Vec::new(), Vec::new());
    for part in parts {
        add_terms(executor, part, &mut terms, &mut boosts)?;
    }
    let mut most_telling_first = Vec::from_iter(&terms);
    most_telling_first.sort_by(|a, b| b.weight.total_cmp(&a.weight));
    let (mut leads, mut others) = (Vec::new(), Vec::new());
    for term in most_telling_first.into_iter().take(MAX_WORDS) {
        // The weight of the first lead decides which others lead, so it must be one that finds something.
        if !term.can_lead {
            others.push(term);
        } else if !leads.is_empty() || executor.finds_any(query, &term.plan)? {
            leads.push(term);
        }
    }
    let Some(greatest) = leads.first().map(|lead| lead.weight) else {
        return Ok(None);
    };
    // The least telling words are not worth a hit if all of them together tell far less than the most telling.
    let mut weakest = 0.0;
    while let Some(lead) = leads.pop_if(|lead| weakest + lead.weight < MIN_SHARE_OF_HIT * greatest)
    {
        weakest += lead.weight;
        others.push(lead);
    }
    let weighted = |term: &QueryWord| term.plan.clone().weighted(term.weight);
    let any_lead = Plan::join(leads.into_iter().map(weighted).collect(), Plan::Any);
    let boosts = others
        .into_iter()
        .map(weighted)
        .chain(boosts.into_iter().take(MAX_WORDS));
    let plan = boosts.fold(any_lead, |plan, boost| {
        Plan::Boosted(plan.into(), boost.into())
    });
    Ok(Some(PartialMatch { plan, terms }))
}

/// Adds a term for a name or a value, or one for each ordinary word with a boost for each two that stand together.
fn add_terms(
    executor: &dyn Executor,
    part: &Part,
    terms: &mut Vec<QueryWord>,
    boosts: &mut Vec<Plan>,
) -> Result<()> {
    let text = TypedText::new(&part.text);
    let is_whole = part.meaning.is_some()
        || !part.names.is_empty()
        || part.correction.is_some()
        // Half of a name is somebody else.
        || (text.tokens.len() > 2 && executor.segmenter().could_be_person(&text.tokens.folded));
    if text.tokens.is_empty() {
        return Ok(());
    }
    let words = words_of(executor, &text.tokens).into_iter();
    let words = Vec::from_iter(words.flat_map(|word| halves(executor, &text.tokens, word)));
    if is_whole || words.len() == 1 {
        terms.push(term(executor, part)?);
        return Ok(());
    }
    let first = terms.len();
    for word in &words {
        let word = Part {
            role: part.role,
            ..Part::new(text.typed(word))
        };
        terms.push(term(executor, &word)?);
    }
    for (pair, its_terms) in words.windows(2).zip(terms[first..].windows(2)) {
        let together = TextPlanner::new(executor).phrase(
            &text.tokens,
            pair[0].start..pair[1].end,
            Scoring::Run,
        )?;
        boosts.push(together.weighted(PAIR_SHARE * its_terms[0].weight.min(its_terms[1].weight)));
    }
    Ok(())
}

/// The two words of a compound that is not a name, such as 温州地区 ("Wenzhou region"), or else the word itself.
fn halves(executor: &dyn Executor, tokens: &Tokens, word: Range<usize>) -> Vec<Range<usize>> {
    let segmenter = executor.segmenter();
    let is_word = |half: &Range<usize>| segmenter.is_established(tokens.span(half.clone()));
    let mut divisions =
        (word.start + 2..word.end.saturating_sub(1)).map(|at| vec![word.start..at, at..word.end]);
    let is_name = executor.names().has(tokens.span(word.clone()));
    divisions
        .find(|halves| !is_name && halves.iter().all(is_word))
        .unwrap_or(vec![word.clone()])
}

/// A term for the whole of a part. `Scoring::Run` gives every match a bonus that outweighs its search field.
fn term(executor: &dyn Executor, part: &Part) -> Result<QueryWord> {
    let tokens = Tokens::of(&part.text);
    let mut forms = Vec::new();
    // The mark 々 repeats the character before it, and has no token once it is cut off from that.
    if !tokens.is_empty() {
        forms.push(TextPlanner::new(executor).phrase(&tokens, 0..tokens.len(), Scoring::Run)?);
    }
    forms.extend(
        part.alternatives
            .iter()
            .map(|plan| plan.rescored(Scoring::Run).weighted(OTHER_FORM_WEIGHT)),
    );
    forms.extend(
        part.value_plan(executor)?
            .map(|plan| plan.weighted(VALUE_WEIGHT)),
    );
    let is_vague = part.role == Role::Context
        || tokens.folded.chars().count() <= 1
        || names_a_document(&tokens.folded);
    let share = if is_vague {
        VAGUE_SHARE
    } else if part.meaning.is_some() || part.role == Role::Genre {
        VALUE_SHARE
    } else {
        let commonness = executor.segmenter().commonness(&tokens.folded);
        1.0 - (1.0 - COMMON_WORD_SHARE) * commonness
    };
    // A name that occurs only in other forms is as rare as the commonest of those.
    let mut rarity = rarity_of_text(executor, &tokens)?;
    for name in part.names.iter().chain(&part.correction) {
        rarity = rarity.min(rarity_of_text(executor, &Tokens::of(name))?);
    }
    Ok(QueryWord {
        text: part.text.clone(),
        plan: Plan::join(forms, Plan::Best),
        is_topic: part.role.is_required(),
        names_value: part.meaning.is_some(),
        // The root lets two common words outweigh one rare word.
        weight: share * rarity.sqrt(),
        can_lead: !is_vague && part.meaning.is_none(),
    })
}
