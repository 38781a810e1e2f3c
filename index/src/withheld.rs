//! What an index keeps of a record that is not public: hashes to recognise it by, and what it takes to reopen it.
//!
//! Later runs need this, because their files may have a copy of the record that merely lacks the marking, or a link
//! that quotes its title. The types here are stored in the index, so their fields must keep their order.
//!
//! Every withheld record has a [`Closure`], whether a marking withholds it or some other reason does.

use bytemuck::{Pod, Zeroable};
use lantai_schema::access::{MarkingKey, NOT_SECRET_MARKS};
use serde::{Deserialize, Serialize};

use crate::analysis::Key;
use crate::identity::Identity;
use crate::linkage::RecordKeys;

/// A withheld record, as hashes only. Later runs use them to drop links to the record and to withhold its copies.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Withheld {
    pub keys: RecordKeys,
    pub identity: Identity,
    /// Index formats 1 and 2 lacked this field, so [`Stored`](crate::stored::Stored) writes it separately.
    #[serde(skip)]
    pub closure: Closure,
}

impl Withheld {
    /// Adds the key of the record's same-id group, so that the record can be found by the id that its keeper gave it
    /// even if it has another id in the index.
    pub fn new(mut keys: RecordKeys, identity: Identity, closure: Closure) -> Self {
        let group = Key::same_id_group(identity.id);
        if !keys.others.contains(&group) {
            keys.others.push(group);
        }
        Withheld {
            keys,
            identity,
            closure,
        }
    }
}

/// The circumstances in which a record was withheld. They decide what it takes to reopen the record.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Pod, Zeroable, Serialize, Deserialize,
)]
#[repr(C)]
pub(crate) struct Closure {
    pub kind: ClosureKind,
    /// The marking that closed the record. The closure ends if the keeper declares this marking open, by an `open` line
    /// in the settings.
    pub marking: MarkingKey,
    /// The marks of opening that cannot reopen the record, such as those that it already had when it was closed. Only a
    /// new mark shows that the keeper has decided anew.
    pub open_marks: OpenMarks,
    /// The id of the newest clearance that existed when the record was closed. A clearance's id is the time at which it
    /// was given, and only a later clearance reopens the record.
    pub newest_clearance: u64,
}

impl Closure {
    pub fn on(kind: ClosureKind) -> Self {
        Closure {
            kind,
            ..Closure::default()
        }
    }
}

/// A set of *marks of opening*, as `Access::open_marks` gives it. These are the markings that speak for publishing a
/// record, such as 是否开放 = 是 ("open? yes") or 密级 = 无 ("secrecy level: none").
///
/// Each mark is hashed to two bits. The low 32 bits are for marks that open a record outright, and the high 32 for
/// marks that only say it is not secret. If two marks happen to get the same bits, a record merely stays withheld.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Pod, Zeroable, Serialize, Deserialize,
)]
#[repr(transparent)]
pub(crate) struct OpenMarks(pub u64);

impl OpenMarks {
    pub fn add(&mut self, other: OpenMarks) {
        self.0 |= other.0;
    }

    /// Keeps only the marks that deny secrecy, such as 密级 = 无 ("secrecy level: none").
    pub fn only_not_secret(self) -> Self {
        OpenMarks(self.0 & NOT_SECRET_MARKS)
    }

    pub fn has_any_not_in(self, other: OpenMarks) -> bool {
        self.0 & !other.0 != 0
    }
}

/// The kind of a closure, which decides whether it outlasts the run and what ends it. The index stores this.
///
/// Two similar types concern only a single run: `WithheldBy` is the step of the indexer that withheld the record, and
/// `Reason` is what the keeper is told.
///
/// It is a number and not an enum so that it can live in a mapped file, where any bytes must be a valid value.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Pod, Zeroable, Serialize, Deserialize,
)]
#[repr(transparent)]
pub(crate) struct ClosureKind(u64);

impl ClosureKind {
    /// An index of format 1 or 2 withheld the record without storing why. It may have been for a marking.
    pub const UNKNOWN: Self = Self(0);
    /// The record is withheld because of something else, such as its parent or a withdrawal. It opens again as soon as
    /// that has gone.
    pub const DERIVED: Self = Self(1);
    /// The settings require a clearance, and the record has none.
    pub const UNCLEARED: Self = Self(2);
    /// The keeper has cleared the rows of the record's file that have certain values, and the record has another value.
    pub const PASSED_OVER: Self = Self(3);
    /// The record, or a copy of it, has a marking that is closed or doubtful.
    pub const MARKING: Self = Self(4);

    /// Whether the record stays withheld even when later files no longer give a reason to withhold it.
    pub fn lasts(self) -> bool {
        self.strength() >= ClosureKind::PASSED_OVER.strength()
    }

    pub fn awaits_clearance(self) -> bool {
        matches!(self, ClosureKind::UNCLEARED | ClosureKind::PASSED_OVER)
    }

    /// Orders the kinds by how much it takes to reopen a record. The kinds are numbered in that order, except that an
    /// unknown kind counts as a marking, to be safe.
    pub fn strength(self) -> u64 {
        match self {
            ClosureKind::UNKNOWN => ClosureKind::MARKING.0,
            known => known.0,
        }
    }
}
