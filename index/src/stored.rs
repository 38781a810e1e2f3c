//! What an index keeps for each document. Everything else in a segment can be made again from this.
//!
//! These types are the index format: postcard writes them by position, so change them only with a new format version.

use std::collections::BTreeMap;

use lantai_schema::internal::{Attachment, Description, Outline, Record, Rules, code_label};
use lantai_schema::{Holding, Link, Relation};
use serde::{Deserialize, Serialize};

use crate::facts::{Facts, Key, Mention, Names};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Stored {
    /// The only kind that a search finds.
    Record(Kept),
    /// A row of DD 2019-13's table 3, kept for its record's next version.
    Holding(Record),
    /// Lets an update drop a later link to a record that is not public.
    Withheld(Names),
    /// The id of a record that was public, for harvesters to delete.
    Gone(String),
}

/// A source record without its private parts, and what other records make of it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Kept {
    pub record: Record,
    pub id: String,
    /// Ids, the fonds first.
    pub ancestors: Vec<String>,
    pub links: Vec<KeptLink>,
    pub holdings: Vec<Copy>,
    pub merged: Vec<Merged>,
    /// Links to withheld records, which are taken out of `record`. They return if an update opens their target.
    pub dropped: Vec<Mention>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct KeptLink {
    pub relation: Relation,
    /// Whether it is the other record that states `relation`.
    pub is_inverse: bool,
    pub id: Option<String>,
    pub title: String,
}

/// A holder's code and a call number.
pub(crate) type Copy = (String, Option<String>);

/// A duplicate that this record stands for.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Merged {
    pub id: String,
    pub holdings: Vec<Copy>,
}

/// The names that DD 2019-13's table 1 gives to holders' codes.
pub(crate) type Institutions = BTreeMap<String, String>;

impl KeptLink {
    pub fn link(&self) -> Link {
        match (self.is_inverse, self.id.clone()) {
            (true, Some(id)) => Link::inverse(self.relation, id, self.title.clone()),
            (_, id) => Link::stated(self.relation, id, self.title.clone()),
        }
    }
}

impl Kept {
    pub fn new(record: Record, id: String) -> Self {
        Kept {
            record,
            id,
            ancestors: Vec::new(),
            links: Vec::new(),
            holdings: Vec::new(),
            merged: Vec::new(),
            dropped: Vec::new(),
        }
    }

    pub fn facts(&self, outline: &Outline) -> Facts {
        let mut names = Names {
            id: Key::id(&self.id),
            ..Names::of(outline)
        };
        if self.id.contains('~') {
            names
                .others
                .push(Key::copy(Key::id(&outline.id), names.title));
        }
        names
            .others
            .extend(self.merged.iter().map(|merged| Key::id(&merged.id)));
        Facts {
            names,
            mentions: outline
                .references
                .iter()
                .map(Mention::of)
                .chain(self.dropped.iter().copied())
                .collect(),
        }
    }

    pub fn describe(
        &self,
        outline: &Outline,
        rules: &Rules,
        institutions: &Institutions,
    ) -> Description {
        let mut description = self.record.describe(outline, rules);
        let entry = &mut description.entry;
        entry.id.clone_from(&self.id);
        entry.parent = self.ancestors.last().cloned();
        entry.links = self.links.iter().map(KeptLink::link).collect();
        for (holder, call_number) in self
            .holdings
            .iter()
            .chain(self.merged.iter().flat_map(|merged| &merged.holdings))
        {
            let mut holding = Holding::default();
            (holding.holder, holding.call_number) = (holder.clone(), call_number.clone());
            entry.holdings.push(holding);
        }
        if entry.holdings.len() > 1 {
            let mut seen = rustc_hash::FxHashSet::default();
            entry.holdings.retain(|holding| {
                seen.insert((holding.holder.clone(), holding.call_number.clone()))
            });
        }
        entry.holdings.iter_mut().for_each(|holding| {
            holding.name = holder_name(&holding.holder, institutions).map(String::from)
        });
        // A thesis names the institution that granted it by its code.
        if let Some(name) = entry
            .publisher
            .as_ref()
            .and_then(|code| institutions.get(code))
        {
            description
                .notes
                .extend(entry.publisher.replace(name.clone()));
        }
        description
    }
}

pub(crate) fn holder_name<'a>(code: &str, institutions: &'a Institutions) -> Option<&'a str> {
    institutions
        .get(code)
        .map(String::as_str)
        .or_else(|| Some(code_label("institution", code)?.zh))
}

impl Stored {
    pub fn facts(&self, rules: &Rules) -> Facts {
        match self {
            Stored::Record(kept) => kept.facts(&kept.record.outline(rules)),
            Stored::Holding(row) => {
                let Some(Attachment::Holding { of, .. }) = row.attachment() else {
                    return Facts::default();
                };
                let mention = Mention {
                    tie: None,
                    id: Key::id(&of),
                    code: Key::NONE,
                    title: Key::NONE,
                };
                Facts {
                    names: Names::default(),
                    mentions: vec![mention],
                }
            }
            Stored::Withheld(names) => Facts {
                names: names.clone(),
                mentions: Vec::new(),
            },
            Stored::Gone(id) => Facts {
                names: Names {
                    id: Key::id(id),
                    ..Names::default()
                },
                mentions: Vec::new(),
            },
        }
    }

    pub fn kept(self) -> Option<Kept> {
        if let Stored::Record(kept) = self {
            Some(kept)
        } else {
            None
        }
    }
}
