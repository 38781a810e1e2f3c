//! The rows of the ledger. They have a fixed size, so that they can be sorted and searched in a mapped file.

use bytemuck::{Pod, Zeroable};
use lantai_schema::access::NOT_SECRET_MARKS;

use crate::analysis::Key;
use crate::document::Datestamp;
use crate::identity::Identity;
use crate::withheld::{Closure, Ground};

/// These two stand in place of a candidate's number: for no record, and for one that is not public.
pub(super) const NOBODY: u32 = u32::MAX;
pub(super) const WITHHELD: u32 = u32::MAX - 1;

/// In place of a file's number, for the documents of an index. They count as one list.
pub(super) const FROM_INDEX: u32 = u32::MAX - 1;

/// An enum that can live in a mapped file, where any byte must be a valid value.
macro_rules! plain_enum {
    ($(#[$meta:meta])* $name:ident { $($(#[$variant_meta:meta])* $variant:ident = $value:literal,)* }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
        #[repr(transparent)]
        pub(super) struct $name(u8);

        impl $name {
            $($(#[$variant_meta])* pub const $variant: Self = Self($value);)*
        }
    };
}

plain_enum! {
    State {
        PUBLIC = 0,
        WITHHELD = 1,
        /// Asks for its id to be deleted.
        DELETION = 2,
        HOLDING = 3,
        TOMBSTONE = 4,
        SUPERSEDED = 5,
        MERGED = 6,
        /// It was withheld in the index, and a public version has come.
        REOPENED = 7,
        /// It was there only to close others.
        FORGOTTEN = 8,
        /// A row of a list of codes that marks its record open. It can end an earlier closure, and is not written.
        OPENING = 9,
        /// What is kept of a finding aid's components.
        FINDING_AID = 10,
    }
}

plain_enum! {
    Origin {
        /// From the files.
        NEW = 0,
        /// From the index, and perhaps changed by what is new.
        AFFECTED = 1,
        /// From the index, only for others to find.
        CONTEXT = 2,
    }
}

plain_enum! {
    /// Why a record is withheld.
    Cause {
        MARKING = 0,
        /// The index that is being changed withholds it.
        EARLIER = 1,
        /// Another copy of it is closed.
        COPY = 2,
        PARENT = 3,
        /// It, or a record above it, was withdrawn.
        WITHDRAWAL = 4,
        /// It is a copy of a record that the index withholds, and brings nothing that would reopen that.
        NOT_REOPENED = 5,
    }
}

plain_enum! {
    /// What a record is to the one that refers to it.
    Purpose {
        HELD = 0,
        PARENT = 1,
        CHILD = 2,
        LINKED = 3,
    }
}

plain_enum! {
    Flag {
        NO = 0,
        YES = 1,
    }
}

impl Flag {
    pub fn is_set(self) -> bool {
        self != Flag::NO
    }
}

impl From<bool> for Flag {
    fn from(is_set: bool) -> Self {
        if is_set { Flag::YES } else { Flag::NO }
    }
}

/// A document that may go into the index. Its place in the ledger is its number.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Candidate {
    pub spool_start: u64,
    pub id: Key,
    pub title: Key,
    pub identity: Identity,
    /// Of one that is withheld.
    pub closure: Closure,
    /// Its marks of opening, as a set of bits.
    pub open_marks: u64,
    /// When its newest clearance was given; 0 if it has none.
    pub cleared_at: u64,
    pub datestamp: Datestamp,
    pub spool_length: u32,
    /// A hash of what was read.
    pub content: u32,
    pub first_reference: u32,
    pub parent: u32,
    /// The candidate that superseded this one, or that it was merged into.
    pub successor: u32,
    /// The n of its `ID~n`, or 0.
    pub suffix: u32,
    /// Which of the ledger's files it is from, or [`FROM_INDEX`], or [`NOBODY`].
    pub file: u32,
    pub state: State,
    pub cause: Cause,
    pub origin: Origin,
    /// Its level, as a number.
    pub depth: u8,
    /// How many stand above it in the tree, plus one; 0 until that is known.
    pub height: u8,
    pub is_correction: Flag,
    pub level_is_assumed: Flag,
    pub has_code: Flag,
    pub is_marked_open: Flag,
    pub is_doubtful: Flag,
    /// Whether it was withheld before it was superseded.
    pub was_closed: Flag,
    /// Whether it replaces a public record of the index.
    pub is_in_index: Flag,
    pub is_reopened: Flag,
    /// Whether it is an archival record that no marking and no clearance has opened.
    pub is_unmarked_archive: Flag,
    /// Whether it is a row of a list of codes, and so no record.
    pub only_names_another: Flag,
    pub padding: [u8; 1],
}

impl Candidate {
    pub fn is_closed(&self) -> bool {
        self.state == State::WITHHELD || self.was_closed.is_set()
    }

    /// Whether it is withheld only for want of a clearance.
    pub fn awaits_clearance(&self) -> bool {
        self.state == State::WITHHELD
            && self.closure.ground.awaits_clearance()
            && !matches!(self.cause, Cause::PARENT | Cause::WITHDRAWAL)
    }

    /// Whether it waits for a clearance that the keeper has not refused either.
    pub fn is_only_uncleared(&self) -> bool {
        self.awaits_clearance() && self.closure.ground == Ground::UNCLEARED
    }

    /// A rebuild works out anew what the last index withheld only because of something else.
    pub fn closes_below(&self, is_update: bool) -> bool {
        let ground = self.closure.ground;
        !self.is_only_uncleared() && (is_update || self.cause != Cause::EARLIER || ground.lasts())
    }

    /// Closure does not chain. If a withheld copy withheld its own copies, one common title could close list after list.
    pub fn closes_copies(&self) -> bool {
        // That a row is not cleared says nothing against a copy of it that is.
        let is_only_uncleared =
            self.origin == Origin::NEW && self.closure.ground == Ground::UNCLEARED;
        self.is_closed()
            && !is_only_uncleared
            && !matches!(self.cause, Cause::COPY | Cause::NOT_REOPENED)
    }

    /// One list may close a record while another says that it is no secret. If the first list goes missing, that same
    /// mark must not reopen the record, so the closure remembers it. An outright mark of opening still reopens.
    pub fn discount_marks(&mut self, marks_of_copy: u64) {
        if self.closure.ground.lasts() {
            self.closure.open_marks |= marks_of_copy & NOT_SECRET_MARKS;
        }
    }

    pub fn suffixed(&self, id: String) -> String {
        if self.suffix > 0 {
            format!("{id}~{}", self.suffix)
        } else {
            id
        }
    }
}

/// A key, and a candidate that it leads to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
pub(super) struct LinkTarget {
    pub key: Key,
    /// The candidate's depth, or [`LinkTarget::CLOSED`].
    pub depth: u32,
    pub candidate: u32,
}

impl LinkTarget {
    pub const CLOSED: u32 = u32::MAX;

    pub fn new(key: Key, candidate: u32) -> Self {
        LinkTarget {
            key,
            depth: 0,
            candidate,
        }
    }
}

/// One candidate's reference to another, by whichever keys it gives.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Reference {
    pub id: Key,
    pub code: Key,
    pub title: Key,
    pub from: u32,
    /// [`NOBODY`] until links are resolved.
    pub target: u32,
    pub purpose: Purpose,
    pub padding: [u8; 7],
}

/// Something that belongs to a candidate, by its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Member {
    pub owner: u32,
    pub number: u32,
}

/// The numbers that belong to `owner` in a sorted list.
pub(super) fn members_of(members: &[Member], owner: u32) -> impl Iterator<Item = u32> {
    let rest = &members[members.partition_point(|member| member.owner < owner)..];
    rest.iter()
        .take_while(move |member| member.owner == owner)
        .map(|member| member.number)
}
