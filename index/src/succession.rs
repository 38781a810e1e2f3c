//! What a standard takes from those that it replaces or is replaced by.
//!
//! Either of two records may state the replacement, and say that it is only of a part. Only the newer one knows when it
//! takes effect. So these facts are worked out when the index is written, and are stored with both records.

use lantai_schema::description::{Outline, Reference};
use lantai_schema::record::Record;
use lantai_schema::rules::Rules;
use lantai_schema::status::status_day;
use lantai_schema::{Entry, Kind, Link, PartialDate, Relation, Validity};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use crate::analysis::Key;
use crate::linkage::{RecordKeys, ReferenceKeys};

/// One replacement, as one of its two standards stores it. This type is part of the index format.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Succession {
    /// The id of the other standard.
    id: String,
    /// The part of the older standard that is replaced, which is empty if it is not named. None if the whole is.
    part: Option<String>,
    /// If the other standard is the newer, the date from which it replaces this one, as a `PartialDate` writes it.
    takes_effect: Option<String>,
}

/// What a standard's own record says that matters to a succession.
#[derive(Debug, PartialEq)]
pub(crate) struct StandardFacts {
    title: String,
    /// The keys by which links find this standard.
    keys: Vec<Key>,
    /// The parts that the record names in its links, each with the key of the other standard. They are sorted by key.
    parts: Vec<(Key, String)>,
    validity: Validity,
}

impl StandardFacts {
    /// `None` unless the record is a standard.
    pub fn of(source: &Record, rules: &Rules) -> Option<Self> {
        let outline =
            Some(source.outline(rules)).filter(|outline| outline.kind == Kind::Standard)?;
        let validity = source.describe(&outline, rules).entry.validity;
        let keyed_part = |reference: &Reference| {
            Some((ReferenceKeys::of(reference).code, reference.part.clone()?))
        };
        let mut parts = Vec::from_iter(outline.references.iter().filter_map(keyed_part));
        parts.sort_by_key(|(key, _)| *key);
        Some(StandardFacts {
            keys: RecordKeys::of(&outline).others,
            title: outline.title,
            parts,
            validity: validity.map(|validity| *validity).unwrap_or_default(),
        })
    }

    /// A status such as 部分被代替 ("partly replaced") makes every replacement a partial one, unless a replacement that
    /// names its part accounts for it.
    fn explain_status_by<'a>(&mut self, mut successors: impl Iterator<Item = &'a StandardFacts>) {
        let names_part = |newer: &StandardFacts| {
            let mut parts = newer
                .parts_named_for(self)
                .chain(self.parts_named_for(newer));
            parts.any(|part| !part.is_empty())
        };
        if self.validity.is_partly_replaced && successors.any(names_part) {
            self.validity.is_partly_replaced = false;
        }
    }

    /// The parts that this record names in its links to the other. The other's title in brackets is none.
    fn parts_named_for<'a>(&'a self, other: &'a StandardFacts) -> impl Iterator<Item = &'a str> {
        let with_key = |key: &'a Key| {
            let rest = &self.parts[self.parts.partition_point(|(own, _)| own < key)..];
            rest.iter().take_while(move |(own, _)| own == key)
        };
        let parts = other
            .keys
            .iter()
            .flat_map(with_key)
            .map(|(_, part)| part.as_str());
        parts.filter(|&part| part != other.title)
    }
}

impl Succession {
    /// `relation` is that of `own` to `other`, whose id is `id`. `is_mutual` says that the opposite relation is stated
    /// too. Returns `None` if there is nothing to store.
    fn between(
        own: &StandardFacts,
        relation: Relation,
        other: &StandardFacts,
        id: &str,
        is_mutual: bool,
    ) -> Option<Self> {
        let is_replaced = relation == Relation::ReplacedBy;
        let (older, newer) = if is_replaced {
            (own, other)
        } else {
            (other, own)
        };
        let named = newer
            .parts_named_for(older)
            .chain(older.parts_named_for(newer));
        let part = joined_parts(named.chain(older.validity.is_partly_replaced.then_some("")));
        // Two standards of one year may each seem to replace the other, but only the later to take effect can.
        let starts = own.validity.effective.zip(other.validity.effective);
        let may_follow = match is_mutual {
            true => starts.is_some_and(|(own, other)| own.last_day() < other.first_day()),
            false => starts.is_none_or(|(own, other)| own.first_day() <= other.last_day()),
        };
        let ends_own = is_replaced && part.is_none() && may_follow;
        let takes_effect = other.validity.replaces_from().filter(|_| ends_own);
        (part.is_some() || takes_effect.is_some()).then(|| Succession {
            id: id.into(),
            part,
            takes_effect: takes_effect.map(|date| date.to_string()),
        })
    }
}

/// What a standard stores for its `links`. `others` has the standards that they may lead to, by id.
pub(crate) fn successions(
    mut own: StandardFacts,
    links: &[Link],
    others: &FxHashMap<String, StandardFacts>,
) -> Vec<Succession> {
    let ids_in = |relation| {
        let links = links.iter().filter(move |link| link.relation == relation);
        links.filter_map(|link| link.id.as_ref())
    };
    own.explain_status_by(ids_in(Relation::ReplacedBy).filter_map(|id| others.get(id)));
    let replaced = FxHashSet::from_iter(ids_in(Relation::Replaces));
    let succession = |link: &Link| {
        let id = link.id.as_ref()?;
        let is_mutual = link.relation == Relation::ReplacedBy && replaced.contains(id);
        Succession::between(&own, link.relation, others.get(id)?, id, is_mutual)
    };
    let replacements = links.iter().filter(|link| link.relation.is_replacement());
    replacements.filter_map(succession).collect()
}

/// The parts as one text, which is empty if none of them is named. `None` if there are no parts.
fn joined_parts<'a>(parts: impl Iterator<Item = &'a str>) -> Option<String> {
    let mut seen = FxHashSet::default();
    let named = Vec::from_iter(parts.filter(|part| seen.insert(*part) && !part.is_empty()));
    (!seen.is_empty()).then(|| named.join("；"))
}

/// Marks the entry's links that replace only a part, and lets its status follow its successors.
pub(crate) fn apply_successions(entry: &mut Entry, successions: &[Succession], outline: &Outline) {
    let partial = Vec::from_iter(outline.references.iter().filter_map(|reference| {
        let part = reference.part.as_deref()?;
        Some((reference.name(), part))
    }));
    for link in entry
        .links
        .iter_mut()
        .filter(|link| link.relation.is_replacement())
    {
        let part = match &link.id {
            Some(id) => {
                let stored = successions.iter().find(|succession| succession.id == *id);
                stored.and_then(|succession| succession.part.clone())
            }
            // The other standard is not in the catalogue, so only this record's own words count.
            None => {
                let to_other = partial.iter().filter(|(name, _)| *name == link.title);
                joined_parts(to_other.map(|&(_, part)| part))
            }
        };
        link.partial = part.is_some();
        link.part = part.filter(|part| !part.is_empty());
    }
    let dates = successions
        .iter()
        .filter_map(|succession| succession.takes_effect.as_ref()?.parse().ok());
    if let Some(earliest) = dates.min_by_key(|date: &PartialDate| date.first_day()) {
        let validity = entry.validity.get_or_insert_default();
        validity.replaced = Some(earliest);
        entry.status = validity.status_on(status_day());
    }
}
