//! What all of a record's markings come to.

use crate::marking::{Marking, hash_of_text};
use crate::verdict::Verdict;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Access {
    /// Every marking that withholds the record, since the keeper may overrule one and not know of the next.
    refusals: Vec<(Verdict, Marking)>,
    is_marked_open: bool,
    /// Whether the settings demand an open marking.
    pub(super) needs_open_marking: bool,
    /// The record's marks of opening, as a set of bits. A closed record may have some: 密级 = 公开 beside 是否上网 = 否.
    /// A later copy reopens it only with a mark that it did not have then.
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

    pub(super) fn add(&mut self, verdict: Verdict, header: &str, value: &str) {
        if verdict.withholds() {
            self.refusals.push((verdict, Marking::new(header, value)));
        } else if verdict == Verdict::Open {
            self.is_marked_open = true;
            self.add_open_mark(header, value);
        }
    }

    /// A mark sets two bits, so that another is seldom taken for it. If one is, the record only stays withheld.
    pub(super) fn add_open_mark(&mut self, header: &str, value: &str) {
        let hash = hash_of_text(header).rotate_left(16) ^ hash_of_text(value);
        self.open_marks |= 1 << (hash % 64) | 1 << (hash / 64 % 64);
    }
}
