//! Tells the reader, above the results, how the query was interpreted.
//!
//! A part of a query that looks like a date or another filter's value is searched as that value too. The page says so,
//! and offers to make it a real filter or to take it literally. It lists the other names that were searched in the same
//! way. If the query is the number of a standard that has been replaced, the page names the successors.

use lantai_index::engine::Engine;
use lantai_index::facet::Facet;
use lantai_index::{AlsoSearched, Results, Understood};

use super::chips::date_filter_text;
use super::{Frame, Link};
use crate::parameters::Parameters;

/// A part of the query that was also taken as a filter's value.
pub(super) struct Interpretation {
    /// The part as it was typed.
    pub text: String,
    /// The filter that it was taken for, such as `Dates: 1950 – 1959`.
    pub meaning: String,
    /// The URL of the search with that filter in place of the text.
    pub filter_url: String,
    /// The URL of the search that does not interpret the text.
    pub literal_url: String,
}

pub(super) fn interpretations(
    results: &Results,
    index: &Engine,
    frame: &Frame,
) -> Vec<Interpretation> {
    let interpret = |understood: &Understood| {
        let mut filtered = with_text_replaced(frame, &understood.text, " ");
        for (name, value) in &understood.parameters {
            filtered = filtered.with(name, value);
        }
        Interpretation {
            text: understood.text.clone(),
            meaning: meaning(understood, index, frame),
            filter_url: frame.search_url(&filtered),
            literal_url: literal_url(frame, &understood.text),
        }
    };
    results.understood.iter().map(interpret).collect()
}

/// A part of the query that was also searched under other names.
pub(super) struct OtherNames {
    /// The part as it was typed.
    pub text: String,
    pub names: String,
    /// The URL of the search that gives the text no other names.
    pub literal_url: String,
}

pub(super) fn other_names(results: &Results, frame: &Frame) -> Vec<OtherNames> {
    let shown = |part: &AlsoSearched| OtherNames {
        text: part.text.clone(),
        names: part.names.join(frame.say("、", "; ")),
        literal_url: literal_url(frame, &part.text),
    };
    results.also_searched.iter().map(shown).collect()
}

/// Quotes take just this part literally. They could land on the wrong text if it occurs twice, or cut the words of a
/// field in two, so then the whole query is taken literally instead.
fn literal_url(frame: &Frame, text: &str) -> String {
    let query = frame.parameter("q");
    if query.matches(text).count() > 1 || query.contains([':', '：']) {
        return frame.search_url(&frame.parameters.with("match", "strict"));
    }
    frame.search_url(&with_text_replaced(frame, text, &format!(" \"{text}\" ")))
}

/// The current search with a part of `q` replaced. Results give a part with single spaces, however it was typed.
fn with_text_replaced(frame: &Frame, text: &str, replacement: &str) -> Parameters {
    let tidied = |text: &str| Vec::from_iter(text.split_whitespace()).join(" ");
    let query = tidied(frame.parameter("q")).replacen(text, replacement, 1);
    frame.parameters.with("q", &tidied(&query))
}

/// The name and value of the filter that a part of the query stands for: a facet if it has one, and otherwise dates.
fn meaning(understood: &Understood, index: &Engine, frame: &Frame) -> String {
    let mut filters = understood.parameters.iter();
    let (name, value) = match filters.find_map(|(name, value)| Some((Facet::named(name)?, value))) {
        Some((facet, value)) => (
            facet.label().get(frame.lang),
            index.label(facet, value, frame.lang),
        ),
        None => {
            let [from, to] =
                ["from", "to"].map(|end| understood.parameters.get(end).map_or("", String::as_str));
            (frame.say("时间", "Dates"), date_filter_text(from, to))
        }
    };
    format!("{name}{}{}", frame.say("：", ": "), value.trim())
}

/// Links to the standards that replace the one whose number was searched for.
pub(super) fn successors(results: &Results, frame: &Frame) -> Vec<Link> {
    let links = results.replaced_by.iter().map(|successor| {
        let number = successor.number.as_deref().unwrap_or_default();
        let text = format!("{number} {}", successor.title);
        frame.record_link(text.trim(), &successor.id)
    });
    links.collect()
}
