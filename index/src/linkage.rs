//! A record reduced to hashes: the keys by which others can find it, and the keys by which it refers to others.
//!
//! The indexer resolves versions, links and the tree on hashes, which have a fixed size and can be sorted on disk. They
//! also let an index recognise a link to a withheld record without keeping any of that record's text.

use lantai_schema::IdentifierKind;
use lantai_schema::description::{Outline, Reference, ReferenceKind};
use serde::{Deserialize, Serialize};

use crate::analysis::{Key, linking_keys, prefixes};

/// A record's own keys, and its references to other records.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Linkage {
    pub keys: RecordKeys,
    pub references: Vec<ReferenceKeys>,
}

impl Linkage {
    /// The linkage of a record of which only the id is known, such as a deletion.
    pub fn of_id(id: &str) -> Self {
        Linkage {
            keys: RecordKeys {
                id: Key::id(id),
                ..RecordKeys::default()
            },
            references: Vec::new(),
        }
    }

    pub fn references_that_change_targets(&self) -> impl Iterator<Item = &ReferenceKeys> {
        let references = self.references.iter();
        references.filter(|reference| reference.changes_target())
    }
}

/// The keys by which a record can be found.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct RecordKeys {
    pub id: Key,
    pub title: Key,
    /// Its codes, the ids of the duplicates that were merged into it, and perhaps the key of its same-id group.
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
                .chain(&outline.aliases)
                .flat_map(linking_keys)
                .collect(),
        }
    }

    /// The keys that the record has, starting with its id.
    pub fn all(&self) -> impl Iterator<Item = Key> {
        [self.id, self.title]
            .into_iter()
            .chain(self.others.iter().copied())
            .filter(|&key| key != Key::NONE)
    }
}

/// One record's reference to another. A key that the reference does not give is [`Key::NONE`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct ReferenceKeys {
    /// What the target is to the referring record. None for a holding's reference to its record.
    pub kind: Option<ReferenceKind>,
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
            kind: Some(reference.kind),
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

    /// Whether the target's document depends on this reference. A link or a holding is shown on its target, and a
    /// reference to a child moves the child in the tree. A reference to a parent leaves the parent as it is.
    pub fn changes_target(&self) -> bool {
        self.kind != Some(ReferenceKind::Parent)
    }
}

/// The codes under which to look for an archival record's parent if no link names one, the nearest first.
///
/// `Z001-01-002` gives itself, since a file and its items may share a code, and then `Z001-01` and `Z001`. A record
/// without a level is not archival, and gives none.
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
