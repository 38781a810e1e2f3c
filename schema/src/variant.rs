//! The other names that a record itself gives to its creators and subjects.
//!
//! A reader who types such a *variant* is led to the heading, and so to the other records that have it. A variant comes
//! from the heading's own field, such as its romanisation, or from a note about the person.

use crate::description::{Description, Variant};
use crate::text::{is_han, push_new};
use crate::values::{may_give_names, names_after};

/// Only this many headings of a record are looked for in its notes, so that a record with thousands stays cheap.
const MAX_HEADINGS: usize = 8;

/// A heading without the dates or the qualifier that tell namesakes apart.
fn bare(heading: &str) -> &str {
    let is_end = |c: char| c.is_ascii_digit() || "(（".contains(c);
    let name = heading.split(is_end).next().unwrap_or_default();
    name.trim_end_matches([',', '，', ' ', '.'])
}

/// The text after each mention of a name. After another character, the name is the end of a longer one, unless that
/// character ends a word such as 作者 ("the author").
fn after_mentions<'a>(text: &'a str, name: &'a str) -> impl Iterator<Item = &'a str> {
    let mentions = text.match_indices(name).map(|(at, _)| at);
    let whole = mentions.filter(|&at| !text[..at].ends_with(|c| is_han(c) && c != '者'));
    whole.map(|at| &text[at + name.len()..])
}

impl Description {
    /// Notes that `name` is the heading in another script or in a fuller form. `Doe, Jane` also gives `Jane Doe`.
    pub(crate) fn add_variant(&mut self, heading: &str, name: &str) {
        let (heading, name) = (bare(heading), bare(name.trim_start_matches(['(', '（'])));
        let name = name.trim_end_matches([')', '）']);
        let uninverted = name
            .split_once(',')
            .map(|(last, first)| format!("{} {last}", first.trim()));
        for name in [name.to_owned()].into_iter().chain(uninverted) {
            if !heading.is_empty() && !name.is_empty() {
                let heading = heading.into();
                push_new(&mut self.variants, Variant { heading, name });
            }
        }
    }

    /// Reads an addition to a heading, which may be its name in Latin letters or a remark such as 字子茶 ("courtesy
    /// name Zicha"). A single Latin word is mostly a title, such as Sir.
    pub(crate) fn add_variants_in_addition(&mut self, heading: &str, addition: &str) {
        if addition.contains(is_han) {
            for name in names_after(bare(heading), &format!(",{addition}")) {
                self.add_variant(heading, &name);
            }
        } else if heading.contains(is_han) && addition.trim().contains([' ', ',']) {
            self.add_variant(heading, addition);
        }
    }

    /// Every variant that the record states.
    pub fn all_variants(&self) -> Vec<Variant> {
        let entry = &self.entry;
        let mut variants = self.variants.clone();
        let texts = [&entry.creators, &self.credits, &self.notes]
            .into_iter()
            .flatten();
        for text in texts
            .chain(&entry.summary)
            .filter(|text| may_give_names(text))
        {
            let headings = entry
                .creators
                .iter()
                .map(String::as_str)
                .chain(entry.subject_heads());
            for heading in headings
                .take(MAX_HEADINGS)
                .map(bare)
                .filter(|name| name.starts_with(is_han))
            {
                for name in
                    after_mentions(text, heading).flat_map(|rest| names_after(heading, rest))
                {
                    let heading = heading.into();
                    push_new(&mut variants, Variant { heading, name });
                }
            }
        }
        variants
    }
}
