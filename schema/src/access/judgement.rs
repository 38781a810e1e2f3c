//! The verdict on a whole record.

use std::borrow::Cow;

use super::archival::marc_markings;
use super::outcome::{Access, Subject};
use crate::marking::Marking;
use crate::markings::{
    Judgement, TITLE_TAG_HEADER, closing_tags, is_about_access, is_about_secrecy, is_former_grade,
    is_refusal, judge, judge_fully,
};
use crate::profile::Profile;
use crate::profiles::mapped_cells;
use crate::record::Record;
use crate::rules::{AccessPolicy, Rules};
use crate::table::{Cell, Role};
use crate::verdict::Verdict;

/// Whether a cell gives a grade that the record once had, as 原密级 does, beside a cell which says that it is open now.
fn is_lifted_grade(cell: &Cell, row: &[Cell], policy: &AccessPolicy) -> bool {
    let says_open = |other: &Cell| is_about_access(other) && judge(other, policy) == Verdict::Open;
    is_former_grade(cell)
        && policy.verdict_on(&cell.header, &cell.value).is_none()
        && row.iter().any(says_open)
}

impl Record {
    /// `file_marking` is the marking in the name of the record's file, if there is one. `doubts` are those that the
    /// shape of its table raises, which count only where no clearance is required.
    pub fn access(&self, rules: &Rules, file_marking: Option<&Cell>, doubts: &[Marking]) -> Access {
        let policy = rules.access();
        let mut access = match self {
            Record::Marc(profile, marc) => marc_markings(*profile, marc, policy),
            Record::Row(_) => Access::default(),
        };
        let cells: Cow<'_, [Cell]> = match self {
            Record::Marc(_, marc) => mapped_cells(marc, rules).collect(),
            Record::Row(row) => Cow::Borrowed(&row.cells),
        };
        for cell in cells.iter().chain(file_marking) {
            let Judgement {
                verdict,
                seems_open,
            } = judge_fully(cell, policy);
            let says_nothing = verdict == Verdict::Unmarked && !seems_open;
            if says_nothing || (verdict.withholds() && is_lifted_grade(cell, &cells, policy)) {
                continue;
            }
            let subject = match is_about_secrecy(cell, verdict) {
                true => Subject::Secrecy,
                false => Subject::Opening,
            };
            access.add(verdict, subject, &cell.header, &cell.value);
            if seems_open {
                access.add_open_mark(subject, &cell.header, &cell.value);
            }
        }
        self.add_title_tags(&mut access, policy);
        for Marking { header, value } in doubts.iter().filter(|_| !policy.require_clearance) {
            let verdict = policy.verdict_on(header, value);
            access.add(
                verdict.unwrap_or(Verdict::Doubtful),
                Subject::Opening,
                header,
                value,
            );
        }
        access.needs_open_marking = policy.require_open && self.attachment().is_none();
        access
    }

    /// A tag is only a doubt, since it may be part of the title. A grade yields to any mark of opening.
    fn add_title_tags(&self, access: &mut Access, policy: &AccessPolicy) {
        let is_marked_open = access.open_marks != 0;
        for tag in self.archival_titles().into_iter().flat_map(closing_tags) {
            let subject = match is_refusal(tag) {
                true => Subject::Opening,
                false if is_marked_open => continue,
                false => Subject::Secrecy,
            };
            let by_settings = policy.verdict_on(TITLE_TAG_HEADER, tag);
            let verdict = by_settings.unwrap_or(Verdict::Doubtful);
            access.add(verdict, subject, TITLE_TAG_HEADER, tag);
        }
    }

    /// A library's titles are left out: （内部资料） after one says how the book was issued.
    fn archival_titles(&self) -> Vec<&str> {
        match self {
            Record::Marc(Profile::Archives, marc) => marc
                .all("200")
                .flat_map(|field| field.values("ae"))
                .collect(),
            Record::Row(row) if self.profile() == Profile::ArchiveList => {
                let titles = row.filled().filter(|cell| cell.role() == Role::Title);
                titles.map(|cell| cell.value.as_str()).collect()
            }
            _ => Vec::new(),
        }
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::access::archival::tests::archive;
    use crate::formats::tests::titles;

    #[test]
    fn a_tag_on_an_archival_title_is_named_without_the_title() {
        let restriction = |code| {
            let marc = archive(code, &["200 1#$a电报（机密）"]);
            Record::from_marc(marc, None).restriction(&Rules::default())
        };
        assert_eq!(restriction('#').as_deref(), Some("题名标注 = 机密"));
        assert_eq!(restriction('1'), None);
    }

    #[test]
    fn a_former_grade_closes_unless_the_row_says_that_it_is_open_now() {
        let list = "题名,原密级,开放标识\n甲,秘密,开放\n乙,秘密,\n丙,秘密,控制\n丁,机密未解密,开放";
        assert_eq!(titles(list.as_bytes()), ["甲", "乙*", "丙*", "丁*"]);
        let present_grade = "题名,原件密级,开放标识\n甲,秘密,开放";
        assert_eq!(titles(present_grade.as_bytes()), ["甲*"]);
    }
}
