//! Tells the reader, above the results, how the query was interpreted.
//!
//! A part of a query that looks like a date or another filter's value is searched as that value too. The page says so,
//! and offers to make it a real filter or to take it literally. If the query is the number of a standard that has been
//! replaced, the page names the successors.

use lantai_index::engine::Engine;
use lantai_index::facet::Facet;
use lantai_index::{Results, Understood};

use super::chips::date_filter_text;
use super::{Frame, Link};

/// A part of the query that was also taken as a filter's value.
pub(super) struct Interpretation {
    /// The part as it was typed.
    pub text: String,
    /// The filter that it was taken for, such as `Dates: 1950 – 1959`.
    pub meaning: String,
    /// The URL of the search with that filter in place of the text.
    pub filter_url: String,
    /// The URL of the search with the text in quotes, so that it is not interpreted.
    pub literal_url: String,
}

pub(super) fn interpretations(
    results: &Results,
    index: &Engine,
    frame: &Frame,
) -> Vec<Interpretation> {
    let interpret = |understood: &Understood| {
        // Returns the current search with this part of `q` replaced, and with the spaces tidied.
        let with_text_replaced = |replacement: &str| {
            let query = frame
                .parameter("q")
                .replacen(&understood.text, replacement, 1);
            let words: Vec<&str> = query.split_whitespace().collect();
            frame.parameters.with("q", &words.join(" "))
        };
        let mut filtered = with_text_replaced(" ");
        for (name, value) in &understood.parameters {
            filtered = filtered.with(name, value);
        }
        let quoted = with_text_replaced(&format!(" \"{}\" ", understood.text));
        Interpretation {
            text: understood.text.clone(),
            meaning: meaning(understood, index, frame),
            filter_url: frame.search_url(&filtered),
            literal_url: frame.search_url(&quoted),
        }
    };
    results.understood.iter().map(interpret).collect()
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
