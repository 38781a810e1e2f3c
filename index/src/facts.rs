//! A record reduced to hashes: what it answers to, and what it seeks. Versions, links and trees are settled on these
//! alone, and they are all that an index knows of a record that it withholds.

use bytemuck::{Pod, Zeroable};
use lantai_schema::internal::{Outline, Reference, Tie};
use lantai_schema::{IdentifierKind, Level};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::text::{compact, linking_keys, prefixes};

/// A hash whose top two bits say what was hashed. Indexes store it, so its making is part of the format.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    Pod,
    Zeroable,
    Serialize,
    Deserialize,
)]
#[repr(transparent)]
pub(crate) struct Key(pub u64);

/// A level as a number: 0 for none, then from the fonds down.
pub(crate) fn depth(level: Option<Level>) -> u8 {
    level.map_or(0, |level| level as u8 + 1)
}

impl Key {
    pub const NONE: Key = Key(0);
    const DEPTH_BITS: u64 = 7;

    fn new(domain: u64, bytes: &[u8]) -> Self {
        Key(domain << 62 | xxh3_64_with_seed(bytes, domain) >> 2)
    }

    pub fn id(id: &str) -> Self {
        Key::new(0, id.as_bytes())
    }

    pub fn code(form: &str) -> Self {
        Key::new(1, form.as_bytes())
    }

    /// The low bits hold the level, at which a title has to be unique.
    pub fn title(title: &str, level: Option<Level>) -> Self {
        let folded = compact(title);
        Key::new(
            2,
            if folded.is_empty() { title } else { &folded }.as_bytes(),
        )
        .at_depth(depth(level))
    }

    pub fn holder(code: &str) -> Self {
        Key::new(3, code.as_bytes())
    }

    /// Tells apart the records that share an id.
    pub fn copy(id: Key, title: Key) -> Self {
        Key::new(3, bytemuck::bytes_of(&[id, title.at_depth(0)]))
    }

    pub fn at_depth(self, depth: u8) -> Self {
        Key(self.0 & !Self::DEPTH_BITS | u64::from(depth))
    }

    pub fn is_id(self) -> bool {
        self.0 >> 62 == 0
    }

    pub fn is_title(self) -> bool {
        self.0 >> 62 == 2
    }

    /// The 48 bits that a segment keeps.
    pub fn short(self) -> u64 {
        self.0 & !0xffff
    }
}

/// One record's mention of another, by whichever of these it gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Mention {
    /// None for a holding's mention of its record.
    pub tie: Option<Tie>,
    pub id: Key,
    pub code: Key,
    pub title: Key,
}

impl Mention {
    pub fn of(reference: &Reference) -> Self {
        Mention {
            tie: Some(reference.tie),
            id: reference.id.as_deref().map_or(Key::NONE, Key::id),
            code: reference
                .code
                .as_ref()
                .and_then(|code| linking_keys(code).first().copied())
                .unwrap_or_default(),
            title: reference
                .title
                .as_ref()
                .map_or(Key::NONE, |title| Key::title(title, reference.level)),
        }
    }

    pub fn keys(&self) -> impl Iterator<Item = Key> + use<> {
        [self.id, self.code, self.title]
            .into_iter()
            .filter(|&key| key != Key::NONE)
    }

    /// Whether it changes the other record. A mention of a parent changes only the record that makes it.
    pub fn gives(&self) -> bool {
        self.tie != Some(Tie::Parent)
    }
}

/// What a record answers to.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Names {
    pub id: Key,
    pub title: Key,
    /// Its codes, and the ids of records merged into it.
    pub others: Vec<Key>,
}

impl Names {
    pub fn of(outline: &Outline) -> Self {
        let others = outline.codes.iter().flat_map(linking_keys).collect();
        Names {
            id: Key::id(&outline.id),
            title: Key::title(&outline.title, outline.level),
            others,
        }
    }

    pub fn all(&self) -> impl Iterator<Item = Key> {
        [self.id, self.title]
            .into_iter()
            .chain(self.others.iter().copied())
            .filter(|&key| key != Key::NONE)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Facts {
    pub names: Names,
    pub mentions: Vec<Mention>,
}

/// The codes of the records that could be this one's parent if no link names one, the nearest first.
pub(crate) fn codes_above(outline: &Outline) -> Vec<Key> {
    let code = outline
        .codes
        .iter()
        .find(|code| code.kind == IdentifierKind::ReferenceCode);
    code.filter(|_| outline.level.is_some())
        .map(|code| prefixes(&code.value))
        .unwrap_or_default()
}
