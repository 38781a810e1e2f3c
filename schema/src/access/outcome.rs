//! [`Access`], the combined result of all the markings of a record.
//!
//! Besides the verdict, it holds the record's *open marks*, such as 是否上网 = 是 ("online = yes"). The index remembers
//! the open marks that a record had when it was withheld: a later copy can reopen it with a new mark, but not with an
//! old one. The text of a withheld record must not be stored, so the marks are kept as a small Bloom filter in one
//! `u64`:
//!
//! - Bits 0 to 31 are for marks that open a record outright, such as 开放标识 = 开放 ("access = open").
//! - Bits 32 to 63 are for marks that only deny secrecy, such as 密级 = 无 ("secrecy = none").
//!
//! Each mark sets up to two bits in its half, chosen by its hash. So `a | b` is the union of two sets of marks, and
//! `copy & !closed != 0` means that the copy has a mark that the closed record lacked. Indexes store these bits, so the
//! way that they are chosen must not change.

use crate::marking::{Marking, hash_of_text};
use crate::verdict::Verdict;

/// The upper half of [`Access::open_marks`], which holds the marks that only deny secrecy. `marks & NOT_SECRET_MARKS`
/// keeps those marks, and `marks & !NOT_SECRET_MARKS` keeps the outright marks of opening.
pub const NOT_SECRET_MARKS: u64 = u64::MAX << BITS_PER_KIND;

/// How many bits of [`Access::open_marks`] each [`MarkingKind`] has.
const BITS_PER_KIND: u32 = 32;

/// The question that a marking answers.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum MarkingKind {
    /// Is the record secret? 密级 answers this. A record that is not secret may still be closed.
    Secrecy,
    /// May the record be shown? 开放标识 and 是否上网 answer this.
    Opening,
}

/// What the markings of one record say, taken together.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Access {
    /// Every marking that withholds the record. All are kept, because the keeper may overrule one marking without
    /// knowing of the others.
    withholding: Vec<(Verdict, Marking)>,
    /// Whether a marking or the keeper says that the record is open. A withholding marking still wins.
    is_marked_open: bool,
    /// Whether the settings withhold a record that is not marked open (`require_open`).
    pub(super) needs_open_marking: bool,
    /// Whether a marking of the kind [`MarkingKind::Opening`] withholds the record.
    is_withheld_beyond_secrecy: bool,
    /// The record's open marks, in the bits that this module's comment describes; 0 if it has none. A closed record may
    /// have some too, as when "secrecy = public" stands beside "online = no".
    pub open_marks: u64,
}

impl Access {
    pub fn verdict(&self) -> Verdict {
        match self.strictest() {
            Some(&(verdict, _)) => verdict,
            None if self.is_marked_open => Verdict::Open,
            None if self.needs_open_marking => Verdict::Closed,
            None => Verdict::Unmarked,
        }
    }

    /// The strictest marking that withholds the record. `None` if the record is public, or is withheld only because it
    /// lacks a marking that the settings demand.
    pub fn marking(&self) -> Option<&Marking> {
        self.strictest().map(|(_, marking)| marking)
    }

    /// The open marks with which a later copy cannot reopen this record.
    ///
    /// These are the marks that the record already has, since it is withheld in spite of them. If it is withheld for a
    /// reason other than secrecy, they also include every mark that only denies secrecy: "secrecy = none" does not undo
    /// "online = no".
    pub fn marks_that_cannot_reopen(&self) -> u64 {
        match self.is_withheld_beyond_secrecy {
            true => self.open_marks | NOT_SECRET_MARKS,
            false => self.open_marks,
        }
    }

    /// Drops the withholding markings for which `is_overruled` holds. If there are any, the record counts as marked
    /// open.
    pub fn overrule(&mut self, is_overruled: impl Fn(Verdict, &Marking) -> bool) {
        let before = self.withholding.len();
        self.withholding
            .retain(|(verdict, marking)| !is_overruled(*verdict, marking));
        self.is_marked_open |= self.withholding.len() < before;
    }

    /// Accepts the keeper's word in place of an open marking. This overrules no marking that withholds the record.
    pub fn mark_open(&mut self) {
        self.is_marked_open = true;
    }

    /// The strictest withholding marking, and the first of several that are equally strict. The list is reversed
    /// because `max_by_key` returns the last maximum.
    fn strictest(&self) -> Option<&(Verdict, Marking)> {
        let last_first = self.withholding.iter().rev();
        last_first.max_by_key(|(verdict, _)| *verdict)
    }

    /// Records the verdict on one marking.
    pub(super) fn add(&mut self, verdict: Verdict, kind: MarkingKind, header: &str, value: &str) {
        if verdict.withholds() {
            self.withholding
                .push((verdict, Marking::new(header, value)));
            self.is_withheld_beyond_secrecy |= kind == MarkingKind::Opening;
        } else if verdict == Verdict::Open {
            self.is_marked_open = true;
            self.add_open_mark(kind, header, value);
        }
    }

    /// Sets the mark's bits in `open_marks`. With two bits to a mark, a new mark is seldom mistaken for a known mark.
    /// When that happens the error is on the safe side: the record stays withheld.
    pub(super) fn add_open_mark(&mut self, kind: MarkingKind, header: &str, value: &str) {
        // Without the rotation, a value that repeats its header would always give the hash 0.
        let hash = hash_of_text(header).rotate_left(16) ^ hash_of_text(value);
        let first_bit = hash % BITS_PER_KIND;
        let second_bit = hash / BITS_PER_KIND % BITS_PER_KIND;
        let bits: u64 = (1 << first_bit) | (1 << second_bit);
        self.open_marks |= match kind {
            MarkingKind::Secrecy => bits << BITS_PER_KIND,
            MarkingKind::Opening => bits,
        };
    }
}
