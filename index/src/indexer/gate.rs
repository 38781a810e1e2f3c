//! The gate between the files and the index. Every record passes it before anything is written, even to the spool.
//!
//! This file holds the decision alone: whether a record may be public, judging by its own markings and clearances.
//! `first_pass` brings the records here, and `admitted` carries the decision out. A record that the gate lets through
//! may still be withheld later by `closure`, because of other records.

use lantai_schema::access::{Access, Cell, Marking};
use lantai_schema::formats::ReadOptions;
use lantai_schema::record::Record;

use super::clearance::{ClearedRows, Grant};
use crate::analysis::Key;
use crate::generations::Documents;
use crate::stored::RecordExtras;
use crate::withheld::{Closure, ClosureKind, OpenMarks};

/// The settings under which the records of one run are admitted.
#[derive(Clone, Copy)]
pub(super) struct Gate<'a> {
    pub options: &'a ReadOptions,
    /// The keeper's clearances, ready for looking records up.
    pub cleared: &'a ClearedRows,
    /// The generation that knows which ids the components of finding aids have had so far.
    pub predecessor: Option<&'a dyn Documents>,
    /// True for a staff index and for a check, which take closed records like any others.
    pub withholds_nothing: bool,
    /// Whether to make for each record the key by which its duplicates are found.
    pub seeks_duplicates: bool,
    /// Whether the run only checks each record against its standard. Private parts are then kept, since nothing is
    /// indexed.
    pub checks: bool,
}

/// What the markings and the clearances together say of a record.
pub(super) struct Decision {
    /// The record's markings, less those that a clearance overrules.
    pub access: Access,
    /// None if the record may be public.
    pub closure: Option<Closure>,
    /// When the record's newest clearance was given; 0 if it has none.
    pub cleared_at: u64,
    /// What is stored with a public record, including the clearances that it relies on.
    pub extras: RecordExtras,
    /// The closed records of which the keeper has said that this record is not a copy.
    pub is_no_copy_of: Vec<Key>,
}

impl Gate<'_> {
    /// Judges one record. `grant` is what the clearances say about it. `file_marking` is a marking in the name of the
    /// record's file or folder. `doubts` are those that the shape of its table raises, such as a blank in a column
    /// whose other cells say "open".
    pub fn decide(
        self,
        record: &Record,
        grant: &Grant<'_>,
        file_marking: Option<&Cell>,
        doubts: &[Marking],
    ) -> Decision {
        let rules = &self.options.rules;
        let is_required = rules.access().require_clearance;
        // A doubt from the shape of a column is only a guess at what the keeper would say. So it is dropped if the
        // keeper has cleared this very row, or has chosen other rows of its file.
        let has_keepers_word = grant.covers_exact_row || grant.is_passed_over();
        let mut access = record.access(
            rules,
            file_marking,
            if has_keepers_word { &[] } else { doubts },
        );
        grant.overrule(&mut access);
        // The strongest reason is the one that is stored, since it decides what it takes to reopen the record. A row is
        // *passed over* if the keeper has cleared rows by a value that it does not have.
        let kind = if self.withholds_nothing {
            None
        } else if access.verdict().withholds() {
            Some(ClosureKind::MARKING)
        } else if grant.is_passed_over() {
            Some(ClosureKind::PASSED_OVER)
        } else {
            (is_required && !grant.is_cleared()).then_some(ClosureKind::UNCLEARED)
        };
        let closure = kind.map(|kind| Closure {
            kind,
            marking: access.marking().map(Marking::key).unwrap_or_default(),
            open_marks: OpenMarks(access.marks_that_cannot_reopen()),
            // Any clearance opens a row that is merely uncleared. Such a row stores 0 here, so that giving a new
            // clearance does not change what is stored for every waiting row.
            newest_clearance: if kind.lasts() {
                self.cleared.newest()
            } else {
                0
            },
        });
        Decision {
            access,
            closure,
            cleared_at: grant.newest(),
            is_no_copy_of: grant.is_no_copy_of().collect(),
            extras: RecordExtras {
                clearances: if self.withholds_nothing {
                    Vec::new()
                } else {
                    grant.relied_on(is_required)
                },
                position: None,
            },
        }
    }
}
