//! What a standard takes from those that it replaces or is replaced by.
//!
//! Either of two records may state the replacement, and say that it is only of a part. Only the newer one knows when it
//! takes effect. So these facts are worked out when the index is written, and are stored with both records.

use lantai_schema::description::{Outline, Reference};
use lantai_schema::profiles::SOME_PART;
use lantai_schema::record::Record;
use lantai_schema::rules::Rules;
use lantai_schema::status::status_day;
use lantai_schema::values::StandardNumber;
use lantai_schema::{Entry, Kind, PartialDate, Relation};
use serde::{Deserialize, Serialize};

use crate::analysis::linking_keys;

/// One replacement, as one of its two standards stores it. This type is part of the index format.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Succession {
    /// The id of the other standard.
    id: String,
    /// The part of the older standard that is replaced. None if the whole is.
    part: Option<String>,
    /// If the other standard is the newer, the date from which it replaces this one, as a `PartialDate` writes it.
    takes_effect: Option<String>,
}

/// What a standard's own record says that matters to a succession.
#[derive(Debug, PartialEq)]
pub(crate) struct Party {
    outline: Outline,
    year: Option<i32>,
    replaces_from: Option<PartialDate>,
    is_partly_replaced: bool,
}

impl Party {
    /// `None` unless the record is a standard.
    pub fn of(source: &Record, rules: &Rules) -> Option<Self> {
        let outline =
            Some(source.outline(rules)).filter(|outline| outline.kind == Kind::Standard)?;
        let entry = source.describe(&outline, rules).entry;
        let validity = entry.validity.as_deref().cloned().unwrap_or_default();
        Some(Party {
            outline,
            year: entry
                .code()
                .and_then(StandardNumber::parse)
                .and_then(|number| number.year()),
            replaces_from: validity.replaces_from(),
            is_partly_replaced: validity.is_partly_replaced,
        })
    }

    /// The part that this record names in its reference to the other.
    fn part_named_for(&self, other: &Party) -> Option<String> {
        let keys = Vec::from_iter(other.outline.codes.iter().flat_map(linking_keys));
        let means_other = |reference: &&Reference| {
            let own_keys = reference
                .code
                .as_ref()
                .map(linking_keys)
                .unwrap_or_default();
            own_keys.first().is_some_and(|key| keys.contains(key))
        };
        let mut references = self.outline.references.iter().filter(means_other);
        references.find_map(|reference| reference.part.clone())
    }
}

impl Succession {
    /// `relation` is that of `own` to `other`, whose id is `id`. Returns `None` if there is nothing to store.
    pub fn between(own: &Party, relation: Relation, other: &Party, id: &str) -> Option<Self> {
        let is_replaced = relation == Relation::ReplacedBy;
        let older = if is_replaced { own } else { other };
        let named = [own.part_named_for(other), other.part_named_for(own)];
        let unnamed = older.is_partly_replaced.then(|| SOME_PART.into());
        // If both records say that a part is meant, one of them may also say which.
        let parts = named.into_iter().chain([unnamed]).flatten();
        let part = parts.min_by_key(|part| part == SOME_PART);
        // A list that has its two columns the wrong way round must not withdraw the newer standard.
        let is_backwards = own
            .year
            .zip(other.year)
            .is_some_and(|(own, other)| other < own);
        let ends_own = is_replaced && part.is_none() && !is_backwards;
        let takes_effect = other.replaces_from.filter(|_| ends_own);
        (part.is_some() || takes_effect.is_some()).then(|| Succession {
            id: id.into(),
            part,
            takes_effect: takes_effect.map(|date| date.to_string()),
        })
    }
}

/// Marks the entry's links that replace only a part, and lets its status follow its successors.
pub(crate) fn apply_successions(entry: &mut Entry, successions: &[Succession], outline: &Outline) {
    for link in entry
        .links
        .iter_mut()
        .filter(|link| link.relation.is_replacement())
    {
        link.part = match &link.id {
            Some(id) => {
                let stored = successions.iter().find(|succession| succession.id == *id);
                stored.and_then(|succession| succession.part.clone())
            }
            // The other standard is not in the catalogue, so only this record's own words count.
            None => (outline.references.iter())
                .filter(|reference| reference.name() == link.title)
                .find_map(|reference| reference.part.clone()),
        };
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
