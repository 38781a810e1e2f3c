//! The verdict on a whole record.

use super::archival::marc_markings;
use super::marking::Access;
use crate::markings::judge;
use crate::profiles::mapped_cells;
use crate::record::Record;
use crate::rules::Rules;
use crate::table::Cell;
use crate::verdict::Verdict;

impl Record {
    /// `file_marking` is the marking in the name of the record's file, if there is one.
    pub fn access(&self, rules: &Rules, file_marking: Option<&Cell>) -> Access {
        let policy = rules.access();
        let mut access = match self {
            Record::Marc(profile, marc) => marc_markings(*profile, marc, policy),
            Record::Row(_) => Access::default(),
        };
        let mut add = |cell: &Cell| access.add(judge(cell, policy), &cell.header, &cell.value);
        match self {
            Record::Marc(_, marc) => mapped_cells(marc, rules).for_each(|cell| add(&cell)),
            Record::Row(row) => row.filled().for_each(&mut add),
        }
        file_marking.into_iter().for_each(add);
        if policy.require_open && access.verdict == Verdict::Unmarked && self.attachment().is_none()
        {
            access.verdict = Verdict::Closed;
        }
        access
    }

    /// The marking that withholds the record, such as `密级 = 秘密`, unless it is public.
    pub fn restriction(&self, rules: &Rules) -> Option<String> {
        let Access { verdict, marking } = self.access(rules, None);
        verdict
            .withholds()
            .then(|| marking.map_or("require_open".into(), |marking| marking.to_string()))
    }
}
