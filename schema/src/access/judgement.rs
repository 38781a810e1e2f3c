//! The verdict on a whole record.

use super::archival::marc_markings;
use super::outcome::Access;
use crate::marking::Marking;
use crate::markings::{Judgement, judge_fully};
use crate::profiles::mapped_cells;
use crate::record::Record;
use crate::rules::Rules;
use crate::table::Cell;
use crate::verdict::Verdict;

impl Record {
    /// `file_marking` is the marking in the name of the record's file, if there is one. `doubts` are those that the
    /// shape of its table raises, which count only where no clearance is required.
    pub fn access(&self, rules: &Rules, file_marking: Option<&Cell>, doubts: &[Marking]) -> Access {
        let policy = rules.access();
        let mut access = match self {
            Record::Marc(profile, marc) => marc_markings(*profile, marc, policy),
            Record::Row(_) => Access::default(),
        };
        let mut add = |cell: &Cell| {
            let Judgement {
                verdict,
                seems_open,
            } = judge_fully(cell, policy);
            access.add(verdict, &cell.header, &cell.value);
            if seems_open {
                access.add_open_mark(&cell.header, &cell.value);
            }
        };
        match self {
            Record::Marc(_, marc) => mapped_cells(marc, rules).for_each(|cell| add(&cell)),
            Record::Row(row) => row.cells.iter().for_each(&mut add),
        }
        file_marking.into_iter().for_each(add);
        for Marking { header, value } in doubts.iter().filter(|_| !policy.require_clearance) {
            let verdict = policy.verdict_on(header, value);
            access.add(verdict.unwrap_or(Verdict::Doubtful), header, value);
        }
        access.needs_open_marking = policy.require_open && self.attachment().is_none();
        access
    }

    /// The marking that withholds the record, such as `密级 = 秘密`, unless it is public.
    pub fn restriction(&self, rules: &Rules) -> Option<String> {
        let access = self.access(rules, None, &[]);
        let marking = || {
            access
                .marking()
                .map_or("require_open".into(), Marking::to_string)
        };
        access.verdict().withholds().then(marking)
    }
}
