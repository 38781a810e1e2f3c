//! What all of a record's markings come to.

use crate::marking::{Marking, hash_of_text};
use crate::verdict::Verdict;

/// The bits of [`Access::open_marks`] that stand for marks such as 密级 = 无. The others stand for outright marks of opening.
pub const NOT_SECRET_MARKS: u64 = u64::MAX << 32;

/// The question that a marking answers.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Subject {
    Secrecy,
    Opening,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Access {
    /// Every marking that withholds the record, since the keeper may overrule one and not know of the next.
    refusals: Vec<(Verdict, Marking)>,
    is_marked_open: bool,
    /// Whether the settings demand an open marking.
    pub(super) needs_open_marking: bool,
    /// Whether it is withheld for something other than secrecy.
    is_refused_opening: bool,
    /// The record's marks of opening, as a set of bits. A closed record may have some: 密级 = 公开 beside 是否上网 = 否.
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

    /// What withholds the record. None if it is public, or lacks a marking that the settings demand.
    pub fn marking(&self) -> Option<&Marking> {
        self.strictest().map(|(_, marking)| marking)
    }

    /// The marks with which a later copy cannot reopen this record: those that it has even now, and any that only denies
    /// secrecy, unless secrecy is all that closes it.
    pub fn marks_that_cannot_reopen(&self) -> u64 {
        match self.is_refused_opening {
            true => self.open_marks | NOT_SECRET_MARKS,
            false => self.open_marks,
        }
    }

    /// Takes as open the markings for which `is_overruled` holds.
    pub fn overrule(&mut self, is_overruled: impl Fn(Verdict, &Marking) -> bool) {
        let before = self.refusals.len();
        self.refusals
            .retain(|(verdict, marking)| !is_overruled(*verdict, marking));
        self.is_marked_open |= self.refusals.len() < before;
    }

    /// Takes the keeper's word in place of an open marking. It lifts no marking of closure.
    pub fn mark_open(&mut self) {
        self.is_marked_open = true;
    }

    /// Of equally strict markings, the first.
    fn strictest(&self) -> Option<&(Verdict, Marking)> {
        let last_first = self.refusals.iter().rev();
        last_first.max_by_key(|(verdict, _)| *verdict)
    }

    pub(super) fn add(&mut self, verdict: Verdict, subject: Subject, header: &str, value: &str) {
        if verdict.withholds() {
            self.refusals.push((verdict, Marking::new(header, value)));
            self.is_refused_opening |= subject == Subject::Opening;
        } else if verdict == Verdict::Open {
            self.is_marked_open = true;
            self.add_open_mark(subject, header, value);
        }
    }

    /// A mark sets two bits, so that another is seldom taken for it. If one is, the record only stays withheld.
    pub(super) fn add_open_mark(&mut self, subject: Subject, header: &str, value: &str) {
        let hash = hash_of_text(header).rotate_left(16) ^ hash_of_text(value);
        let bits: u64 = 1 << (hash % 32) | 1 << (hash / 32 % 32);
        self.open_marks |= match subject {
            Subject::Secrecy => bits << 32,
            Subject::Opening => bits,
        };
    }
}
