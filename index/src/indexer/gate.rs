//! The one gate between the files and the index. Before anything is spooled, it decides from a record's markings and
//! clearances whether the record may be public. `admitted` carries that decision out.

use lantai_schema::access::{Access, Cell, Marking};
use lantai_schema::formats::ReadOptions;
use lantai_schema::record::Record;

use super::clearance::{ClearedRows, Grant};
use crate::analysis::Key;
use crate::generations::Documents;
use crate::stored::Standing;
use crate::withheld::{Closure, Ground};

#[derive(Clone, Copy)]
pub(super) struct Admission<'a> {
    pub options: &'a ReadOptions,
    pub cleared: &'a ClearedRows,
    /// The generation that knows which ids the components of finding aids have had.
    pub predecessor: Option<&'a dyn Documents>,
    pub keeps_restricted: bool,
    pub seeks_duplicates: bool,
    /// Whether to check each record against its standard. Nothing is withheld or stripped then, nor indexed.
    pub checks: bool,
}

/// What the markings and the clearances together say of a record.
pub(super) struct Decision {
    pub access: Access,
    /// None if it is public.
    pub closure: Option<Closure>,
    /// When its newest clearance was given; 0 if it has none.
    pub cleared_at: u64,
    pub standing: Standing,
    pub is_no_copy_of: Vec<Key>,
}

impl Admission<'_> {
    pub fn decide(
        self,
        record: &Record,
        grant: &Grant<'_>,
        file_marking: Option<&Cell>,
        doubts: &[Marking],
    ) -> Decision {
        let rules = &self.options.rules;
        let is_required = rules.access().require_clearance;
        // A doubt from the shape of a column is only a guess at what the keeper would say. So it is dropped if they have
        // cleared this very row, or have chosen other rows of its file.
        let has_keepers_word = grant.has_seen_row || grant.is_passed_over();
        let mut access = record.access(
            rules,
            file_marking,
            if has_keepers_word { &[] } else { doubts },
        );
        grant.overrule(&mut access);
        let ground = if self.keeps_restricted {
            None
        } else if access.verdict().withholds() {
            Some(Ground::MARKING)
        } else if grant.is_passed_over() {
            Some(Ground::PASSED_OVER)
        } else {
            (is_required && !grant.is_cleared()).then_some(Ground::UNCLEARED)
        };
        let closure = ground.map(|ground| Closure {
            ground,
            marking: access.marking().map(Marking::key).unwrap_or_default(),
            open_marks: access.marks_that_cannot_reopen(),
            // Any clearance opens a row that is only uncleared. It stores 0, so that a new clearance does not rewrite them all.
            newest_clearance: if ground.lasts() {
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
            standing: Standing {
                clearances: if self.keeps_restricted {
                    Vec::new()
                } else {
                    grant.relied_on(is_required)
                },
                position: None,
            },
        }
    }
}
