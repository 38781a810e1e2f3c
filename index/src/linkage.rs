//! A record reduced to hashes: the keys that lead to it, and those by which it refers to others. Versions, links and
//! trees are settled on these alone, and they are all that an index knows of a record that it withholds.

use lantai_schema::IdentifierKind;
use lantai_schema::description::{Outline, Reference, Tie};
use serde::{Deserialize, Serialize};

use crate::analysis::{Key, linking_keys, prefixes};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Linkage {
    pub keys: RecordKeys,
    pub references: Vec<ReferenceKeys>,
}

impl Linkage {
    pub fn of_id(id: &str) -> Self {
        Linkage {
            keys: RecordKeys {
                id: Key::id(id),
                ..RecordKeys::default()
            },
            references: Vec::new(),
        }
    }
}

/// The keys that lead to a record.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct RecordKeys {
    pub id: Key,
    pub title: Key,
    /// Its codes, and the ids of records merged into it.
    pub others: Vec<Key>,
}

impl RecordKeys {
    pub fn of(outline: &Outline) -> Self {
        RecordKeys {
            id: Key::id(&outline.id),
            title: Key::title(&outline.title, outline.level),
            others: outline
                .codes
                .iter()
                .chain(&outline.alias)
                .flat_map(linking_keys)
                .collect(),
        }
    }

    pub fn all(&self) -> impl Iterator<Item = Key> {
        [self.id, self.title]
            .into_iter()
            .chain(self.others.iter().copied())
            .filter(|&key| key != Key::NONE)
    }
}

/// One record's reference to another, by whichever of these keys it gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct ReferenceKeys {
    /// None for a holding's reference to its record.
    pub tie: Option<Tie>,
    pub id: Key,
    pub code: Key,
    pub title: Key,
}

impl ReferenceKeys {
    pub fn of(reference: &Reference) -> Self {
        let code = reference
            .code
            .as_ref()
            .map(linking_keys)
            .unwrap_or_default();
        ReferenceKeys {
            tie: Some(reference.tie),
            id: reference.id.as_deref().map_or(Key::NONE, Key::id),
            code: code.first().copied().unwrap_or_default(),
            title: reference
                .title
                .as_ref()
                .map_or(Key::NONE, |title| Key::title(title, reference.level)),
        }
    }

    pub fn all(&self) -> impl Iterator<Item = Key> + use<> {
        [self.id, self.code, self.title]
            .into_iter()
            .filter(|&key| key != Key::NONE)
    }

    /// A link or a holding shows on its target, and a reference to a child moves it. One to a parent does neither.
    pub fn changes_target(&self) -> bool {
        self.tie != Some(Tie::Parent)
    }
}

/// The codes of the records that could be this one's parent if no link names one, the nearest first.
pub(crate) fn codes_above(outline: &Outline) -> Vec<Key> {
    match outline
        .codes
        .iter()
        .find(|code| code.kind == IdentifierKind::ReferenceCode)
    {
        Some(code) if outline.level.is_some() => prefixes(&code.value),
        _ => Vec::new(),
    }
}
