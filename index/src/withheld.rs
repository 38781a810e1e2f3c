//! What an index keeps of a record that is not public.

use bytemuck::{Pod, Zeroable};
use lantai_schema::access::MarkingKey;
use serde::{Deserialize, Serialize};

use crate::analysis::Key;
use crate::identity::Identity;
use crate::linkage::RecordKeys;

/// Only hashes. They drop later links to the record, and close later copies.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Withheld {
    pub keys: RecordKeys,
    pub identity: Identity,
    /// Formats 1 and 2 did not have it, so [`Stored`](crate::stored::Stored) writes it apart.
    #[serde(skip)]
    pub closure: Closure,
}

impl Withheld {
    pub fn new(mut keys: RecordKeys, identity: Identity, closure: Closure) -> Self {
        let family = Key::family(identity.id);
        if !keys.others.contains(&family) {
            keys.others.push(family);
        }
        Withheld {
            keys,
            identity,
            closure,
        }
    }
}

/// Why a record is withheld, and so what it takes to reopen it.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Pod, Zeroable, Serialize, Deserialize,
)]
#[repr(C)]
pub(crate) struct Closure {
    pub ground: Ground,
    /// The marking that closed it, so that a line of settings which opens that marking can end the closure.
    pub marking: MarkingKey,
    /// The marks of opening that cannot reopen it, such as those that it had when it was closed.
    pub open_marks: u64,
    /// When the newest clearance of that time was given. Only a later one reopens the record.
    pub newest_clearance: u64,
}

impl Closure {
    pub fn on(ground: Ground) -> Self {
        Closure {
            ground,
            ..Closure::default()
        }
    }
}

/// What it takes to reopen a withheld record. The index stores this.
///
/// Two other types are about a single run: `Cause` is the step that withheld the record, and `Reason` is what the keeper
/// is told.
///
/// It is a number and no enum, so that it can live in a mapped file.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Pod, Zeroable, Serialize, Deserialize,
)]
#[repr(transparent)]
pub(crate) struct Ground(u64);

impl Ground {
    /// An index of format 1 or 2 withheld it, and did not say why. It may have been a marking.
    pub const UNKNOWN: Self = Self(0);
    /// Something else withholds it, such as its parent or a withdrawal, and it opens again when that has gone.
    pub const DERIVED: Self = Self(1);
    /// The settings require a clearance, and it has none.
    pub const UNCLEARED: Self = Self(2);
    /// The keeper has cleared the rows of its file that have certain values, and it has another.
    pub const PASSED_OVER: Self = Self(3);
    /// A marking of closure or a doubt, on the record or on a copy of it.
    pub const MARKING: Self = Self(4);

    /// Whether the record stays withheld when later files no longer give the ground.
    pub fn lasts(self) -> bool {
        self.strength() >= Ground::PASSED_OVER.strength()
    }

    pub fn awaits_clearance(self) -> bool {
        matches!(self, Ground::UNCLEARED | Ground::PASSED_OVER)
    }

    /// The stronger a ground, the more it takes to reopen its record.
    pub fn strength(self) -> u64 {
        match self {
            Ground::UNKNOWN => Ground::MARKING.0,
            known => known.0,
        }
    }
}
