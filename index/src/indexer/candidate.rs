//! The rows of the ledger, the temporary tables on which a build works. They have a fixed size, so that they can be
//! sorted and searched in a mapped file.
//!
//! The main row is the [`Candidate`]: something that may become a document of the index. Rows refer to a candidate by
//! its *number*, which is its index in the ledger. Three fields say what is to become of a candidate, and why:
//! [`State`] is the outcome so far, [`WithheldBy`] is the step that withheld it in this run, and [`Closure`] is what
//! the index will remember about that.

use bytemuck::{Pod, Zeroable};

use crate::analysis::Key;
use crate::document::Datestamp;
use crate::identity::Identity;
use crate::withheld::{Closure, ClosureKind, OpenMarks};

/// Stands for a candidate's number where there is no candidate, as for a missing parent or a broken link.
pub(super) const NO_CANDIDATE: u32 = u32::MAX;
/// Stands for a candidate's number where a reference leads to a withheld record. All real numbers are lower.
pub(super) const WITHHELD_TARGET: u32 = u32::MAX - 1;

/// Stands for a file's number where a candidate was not read from a file.
pub(super) const NO_FILE: u32 = u32::MAX;
/// Stands for a file's number where a candidate was loaded from an index. All such candidates count as one list.
pub(super) const FROM_INDEX: u32 = u32::MAX - 1;

/// Defines a stand-in for an enum that can live in a mapped file, where any byte must be a valid value.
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
    /// What a candidate is, and what is to become of it.
    State {
        PUBLIC = 0,
        WITHHELD = 1,
        /// A request to delete the record with this id.
        DELETION = 2,
        /// A row that says where a copy of some record is held.
        HOLDING = 3,
        /// The id of a record that used to be public, which is kept so that harvesters learn of its deletion.
        TOMBSTONE = 4,
        /// Another version of the record is kept instead.
        SUPERSEDED = 5,
        /// A duplicate that has been merged into another record.
        MERGED = 6,
        /// A closure from the index that has ended, because this run has a copy of its record that reopens it.
        REOPENED = 7,
        /// The candidate has no further use: it was there only to close or reopen others, or it deletes nothing.
        FORGOTTEN = 8,
        /// A row that marks a record open, in a list that has only codes and markings. It can end an earlier closure,
        /// and is not written.
        OPENING = 9,
        /// The hashes by which a finding aid's components are recognised in later runs.
        FINDING_AID = 10,
    }
}

plain_enum! {
    /// Where a candidate comes from, which decides whether it is written.
    Origin {
        /// It was read in this run.
        NEW = 0,
        /// It comes from the index and is written again, since the new candidates may change it.
        AFFECTED = 1,
        /// It is on the ledger only for other candidates to find or be closed by, and is not written.
        CONTEXT = 2,
    }
}

plain_enum! {
    /// The step of this run that withheld a candidate.
    WithheldBy {
        /// The gate withheld it, for its own marking or for lack of a clearance. Public candidates have this value too.
        GATE = 0,
        /// It is not a record of this run, but a closure that the index remembers from an earlier one.
        EARLIER_RUN = 1,
        /// Another copy of the record is closed.
        COPY = 2,
        /// A record above it in the tree is withheld.
        PARENT = 3,
        /// It, or a record above it, was withdrawn.
        WITHDRAWAL = 4,
        /// It is a copy of a record that the index withholds, and brings nothing that would reopen that record.
        NOT_REOPENED = 5,
    }
}

plain_enum! {
    /// What the target of a reference is to the candidate that refers to it.
    Purpose {
        /// The target is the record of which the candidate is a holding.
        HELD = 0,
        /// The target is above the candidate in the tree.
        PARENT = 1,
        /// The target is below the candidate in the tree.
        CHILD = 2,
        /// The target is related outside the tree, as a journal is to its article.
        LINKED = 3,
    }
}

plain_enum! {
    /// A `bool` that can live in a mapped file.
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

/// Something that may become a document of the index. Its text is in the spool.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Candidate {
    /// Where its entry starts in the spool.
    pub spool_start: u64,
    /// The id that it will have in the index. `identity.id` is the id that its keeper gave it.
    pub id: Key,
    /// The key of its title, including its level.
    pub title: Key,
    /// Hashes of its id, title, codes and particulars, by which its versions and copies are recognised.
    pub identity: Identity,
    /// Meaningful only if the candidate is withheld.
    pub closure: Closure,
    /// Its markings that speak for publishing it. One that an earlier closure has not seen can reopen the record.
    pub open_marks: OpenMarks,
    /// When its newest clearance was given, which is also that clearance's id; 0 if it has none.
    pub cleared_at: u64,
    /// When the record last changed and first appeared in the index, as far as an earlier generation tells.
    pub datestamp: Datestamp,
    /// The length of its entry in the spool, in bytes.
    pub spool_length: u32,
    /// A hash of its entry in the spool, less the source position.
    pub content: u32,
    /// The index of its first reference in the ledger's references.
    pub first_reference: u32,
    /// The number of its parent in the tree, or [`NO_CANDIDATE`].
    pub parent: u32,
    /// The candidate that superseded this one, or that it was merged into.
    pub successor: u32,
    /// The n of an id such as `ID~n`, which it gets after an id collision; otherwise 0.
    pub suffix: u32,
    /// The number of its file on the ledger, or [`FROM_INDEX`], or [`NO_FILE`].
    pub file: u32,
    pub state: State,
    pub withheld_by: WithheldBy,
    pub origin: Origin,
    /// Its archival level as a number: 0 for none, and then rising from the fonds down to the item.
    pub depth: u8,
    /// The number of its ancestors, plus one; 0 until that is known.
    pub height: u8,
    /// Whether the record says that it changes or deletes an earlier one, as by MARC's status `c` (corrected), or by
    /// 修改 ("amended") in a status column.
    pub is_correction: Flag,
    /// Whether its level is only a list's default, which should not keep the record from having children.
    pub level_is_assumed: Flag,
    /// Whether it has an archival level and a code, so that its parent can be sought by the code.
    pub has_code: Flag,
    /// Whether its verdict is open. Such a record stays public under a closed parent.
    pub is_marked_open: Flag,
    /// Whether it is withheld because of a marking that is not understood.
    pub is_doubtful: Flag,
    /// Whether it was withheld before it was superseded.
    pub was_withheld: Flag,
    /// Whether it replaces a public record of the index.
    pub is_in_index: Flag,
    /// Whether it is public now, and the index withheld it before.
    pub is_reopened: Flag,
    /// Whether it is an archival record that no marking and no clearance has opened.
    pub is_unmarked_archive: Flag,
    /// Whether it is a row of a list of codes, which only names a record and is not one itself.
    pub is_listed_code: Flag,
    /// Fills the row to a multiple of 8 bytes, since a `Pod` type may have no implicit padding.
    pub padding: [u8; 1],
}

impl Candidate {
    /// Whether it is a public record, or a row of a list of codes that marks a record open.
    pub fn is_open(&self) -> bool {
        matches!(self.state, State::PUBLIC | State::OPENING)
    }

    /// Whether it is withheld, or was withheld before it was superseded.
    pub fn is_or_was_withheld(&self) -> bool {
        self.state == State::WITHHELD || self.was_withheld.is_set()
    }

    /// Whether it is withheld only because it lacks a clearance.
    pub fn awaits_clearance(&self) -> bool {
        self.state == State::WITHHELD
            && self.closure.kind.awaits_clearance()
            && !matches!(
                self.withheld_by,
                WithheldBy::PARENT | WithheldBy::WITHDRAWAL
            )
    }

    /// Whether it awaits a clearance, and the keeper has not passed it over by choosing other rows of its file.
    pub fn is_only_uncleared(&self) -> bool {
        self.awaits_clearance() && self.closure.kind == ClosureKind::UNCLEARED
    }

    /// Whether this withheld candidate withholds the records below it.
    ///
    /// In a rebuild, a closure from the last index does so only if it is of a *lasting* kind, one that holds even when
    /// the files no longer give its reason. The others followed from something else, such as a closed parent, and the
    /// rebuild works them out anew.
    pub fn closes_descendants(&self, is_update: bool) -> bool {
        let kind = self.closure.kind;
        !self.is_only_uncleared()
            && (is_update || self.withheld_by != WithheldBy::EARLIER_RUN || kind.lasts())
    }

    /// Whether this candidate withholds its copies.
    ///
    /// Closure does not chain. If a withheld copy withheld its own copies, one common title could close list after
    /// list.
    pub fn closes_copies(&self) -> bool {
        // A row that merely lacks a clearance does not close a copy that has one.
        let is_only_uncleared =
            self.origin == Origin::NEW && self.closure.kind == ClosureKind::UNCLEARED;
        self.is_or_was_withheld()
            && !is_only_uncleared
            && !matches!(
                self.withheld_by,
                WithheldBy::COPY | WithheldBy::NOT_REOPENED
            )
    }

    /// Makes the closure remember the marks of a copy that only deny secrecy, so that they cannot reopen the record.
    ///
    /// One list may close a record while another says 密级 = 无 ("secrecy level: none"). If the first list later goes
    /// missing, the second must not reopen the record with the mark that it has had all along. An outright mark of
    /// opening still reopens it.
    pub fn rule_out_not_secret_marks(&mut self, marks_of_copy: OpenMarks) {
        if self.closure.kind.lasts() {
            self.closure.open_marks.add(marks_of_copy.only_not_secret());
        }
    }

    /// Appends the candidate's suffix, if it has one, to the id that its keeper gave it: `A1` may become `A1~2`.
    pub fn suffixed(&self, id: String) -> String {
        if self.suffix > 0 {
            format!("{id}~{}", self.suffix)
        } else {
            id
        }
    }
}

/// A key, and a candidate that can be found by it. The order of the fields is the order in which targets sort.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
pub(super) struct LinkTarget {
    pub key: Key,
    /// The candidate's depth, or [`LinkTarget::WITHHELD`].
    pub depth: u32,
    pub candidate: u32,
}

impl LinkTarget {
    /// Stands for the depth of a withheld candidate, which thus sorts after the public ones with the same key.
    pub const WITHHELD: u32 = u32::MAX;

    pub fn new(key: Key, candidate: u32) -> Self {
        LinkTarget {
            key,
            depth: 0,
            candidate,
        }
    }
}

/// One candidate's reference to another. A key that the reference does not give is [`Key::NONE`].
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Reference {
    pub id: Key,
    pub code: Key,
    pub title: Key,
    /// The number of the candidate that makes the reference.
    pub from: u32,
    /// The number of the candidate that is meant, or [`WITHHELD_TARGET`]. It is [`NO_CANDIDATE`] until links are
    /// resolved, and stays so if none is found.
    pub target: u32,
    pub purpose: Purpose,
    /// Fills the row to a multiple of 8 bytes, since a `Pod` type may have no implicit padding.
    pub padding: [u8; 7],
}

/// Ties a candidate, the owner, to something that belongs to it: a child, a duplicate or an incoming reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Edge {
    pub owner: u32,
    /// The number of the child or the duplicate, or the index of the reference in the ledger's references.
    pub number: u32,
}

/// The numbers that belong to `owner`, in a sorted list of edges.
pub(super) fn owned_by(edges: &[Edge], owner: u32) -> impl Iterator<Item = u32> {
    let rest = &edges[edges.partition_point(|edge| edge.owner < owner)..];
    rest.iter()
        .take_while(move |edge| edge.owner == owner)
        .map(|edge| edge.number)
}
