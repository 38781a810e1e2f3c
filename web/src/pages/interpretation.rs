//! What the results page says of how a query was taken.

use lantai_index::engine::Engine;
use lantai_index::facet::Facet;
use lantai_index::{Results, Understood};

use super::{Frame, Link};

/// A part of the query that was read as a value.
pub(super) struct Interpretation {
    pub text: String,
    pub meaning: String,
    pub as_filter: String,
    pub literally: String,
}

pub(super) fn interpretations(
    results: &Results,
    index: &Engine,
    frame: &Frame,
) -> Vec<Interpretation> {
    let interpret = |understood: &Understood| {
        let rewritten = |replacement: &str| {
            let words = frame.given("q").replacen(&understood.text, replacement, 1);
            frame
                .parameters
                .with("q", &words.split_whitespace().collect::<Vec<_>>().join(" "))
        };
        let filters = understood.parameters.iter();
        Interpretation {
            text: understood.text.clone(),
            meaning: meaning(understood, index, frame),
            as_filter: frame.search(&filters.fold(rewritten(" "), |search, (name, value)| {
                search.with(name, value)
            })),
            literally: frame.search(&rewritten(&format!(" \"{}\" ", understood.text))),
        }
    };
    results.understood.iter().map(interpret).collect()
}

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
            (
                frame.say("时间", "Dates"),
                if from == to {
                    from.into()
                } else {
                    format!("{from} – {to}")
                },
            )
        }
    };
    format!("{name}{}{}", frame.say("：", ": "), value.trim())
}

pub(super) fn successors(results: &Results, frame: &Frame) -> Vec<Link> {
    let links = results.replaced_by.iter().map(|successor| {
        let number = successor.number.as_deref().unwrap_or_default();
        Link::new(
            format!("{number} {}", successor.title).trim(),
            frame.record(&successor.id),
        )
    });
    links.collect()
}
