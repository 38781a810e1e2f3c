//! Judges a whole record, by collecting all its markings into one [`Access`].
//!
//! The markings come from a MARC record's own fields, from the cells of a row (or the MARC fields that the settings map
//! to columns), from the file's name, from the brackets in an archival title, and from the shape of the table.

use std::borrow::Cow;

use super::archival::marc_markings;
use super::outcome::{Access, MarkingKind, NOT_SECRET_MARKS};
use crate::marking::Marking;
use crate::markings::{
    Judgement, TITLE_TAG_HEADER, is_about_access, is_about_secrecy, is_former_grade,
    is_secrecy_stamp, judge, judge_fully, note_verdict, title_tags,
};
use crate::profile::Profile;
use crate::profiles::mapped_cells;
use crate::record::Record;
use crate::rules::{AccessPolicy, Rules};
use crate::table::{Cell, Role};
use crate::verdict::Verdict;

/// Whether a cell only gives a grade that the record once had, as one under 原密级 ("former grade of secrecy") does,
/// while another cell says that the record is open now. A cell that the settings name keeps the verdict of the
/// settings.
fn is_lifted_grade(cell: &Cell, row: &[Cell], policy: &AccessPolicy) -> bool {
    let says_open = |other: &Cell| is_about_access(other) && judge(other, policy) == Verdict::Open;
    is_former_grade(cell)
        && policy.verdict_on(&cell.header, &cell.value).is_none()
        && row.iter().any(says_open)
}

impl Record {
    /// Judges all the record's markings.
    ///
    /// `file_marking` is the marking in the name of the record's file, if there is one. `doubts` are the cells that the
    /// shape of the table puts in doubt. They do not count if clearance is required, since the keeper then chooses the
    /// public rows.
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
            let kind = match is_about_secrecy(cell, verdict) {
                true => MarkingKind::Secrecy,
                false => MarkingKind::Opening,
            };
            access.add(verdict, kind, &cell.header, &cell.value);
            // A hint such as a past day of opening is too weak for `Verdict::Open`. It is still kept as an open mark,
            // because a new mark can reopen a record that the index remembers as closed.
            if seems_open {
                access.add_open_mark(kind, &cell.header, &cell.value);
            }
        }
        self.add_title_tags(&mut access, policy);
        for Marking { header, value } in doubts.iter().filter(|_| !policy.require_clearance) {
            let verdict = policy.verdict_on(header, value);
            access.add(
                verdict.unwrap_or(Verdict::Doubtful),
                MarkingKind::Opening,
                header,
                value,
            );
        }
        // An attachment, such as a holding, only adds to other records, and needs no marking of its own.
        access.needs_open_marking = policy.require_open && self.attachment().is_none();
        access
    }

    /// Judges the texts in the brackets of an archival title as notes. Such a tag may be an ordinary part of the title,
    /// so it never opens a record, and it is at most a doubt unless the settings close it.
    fn add_title_tags(&self, access: &mut Access, policy: &AccessPolicy) {
        // The record has a mark such as 开放标识 = 开放 ("access = open"), and not merely 密级 = 无 ("secrecy = none").
        // A lone word such as "secret" in its title is then taken for an old stamp.
        let is_opened_outright = access.open_marks & !NOT_SECRET_MARKS != 0;
        for tag in self.archival_titles().into_iter().flat_map(title_tags) {
            let verdict = match policy.verdict_on(TITLE_TAG_HEADER, tag) {
                Some(by_settings) => by_settings,
                None if is_opened_outright && is_secrecy_stamp(tag) => continue,
                None if note_verdict(tag).withholds() => Verdict::Doubtful,
                None => continue,
            };
            if verdict.withholds() {
                access.add(verdict, MarkingKind::Opening, TITLE_TAG_HEADER, tag);
            }
        }
    }

    /// The titles whose tags are judged; in MARC, the title (200 $a) and the subtitle ($e). A library's titles are left
    /// out, since （内部资料） ("internal material") after a book's title only says how the book was issued.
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

    /// The marking that withholds the record, such as `密级 = 秘密`, or `require_open` if it lacks a marking that the
    /// settings demand. `None` if the record is public.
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
    use crate::formats::tests::{records, titles};

    #[test]
    fn a_tag_on_an_archival_title_is_named_without_the_title() {
        let record = Record::from_marc(archive('#', &["200 1#$a电报（机密）"]), None);
        let restriction = record.restriction(&Rules::default());
        assert_eq!(restriction.as_deref(), Some("题名标注 = 机密"));
    }

    #[test]
    fn the_settings_close_any_tag_and_dismiss_one_without_opening_its_record() {
        let policy = AccessPolicy {
            open: vec!["题名标注 = 内部".into()],
            closed: vec!["题名标注 = 密电".into(), "题名标注 = 密".into()],
            ..AccessPolicy::default()
        };
        let rules = Rules::new(policy, Default::default()).unwrap();
        // The tags are "internal", "cipher telegram" and "secret". The last two rows are marked open.
        let list = "档号,题名,开放标识\nQ-1,【内部】甲,\nQ-2,乙（密电）,开放\nQ-3,丙（密）,开放";
        let verdicts: Vec<Verdict> = records(list.as_bytes())
            .iter()
            .map(|record| record.access(&rules, None, &[]).verdict())
            .collect();
        assert_eq!(
            verdicts,
            [Verdict::Unmarked, Verdict::Closed, Verdict::Closed]
        );
    }

    #[test]
    fn a_former_grade_closes_unless_the_row_says_that_it_is_open_now() {
        // The columns are title, former grade and access; `*` marks a withheld row. The access is "open", blank,
        // "controlled" and "open". The last grade says more than a grade: "secret, not declassified".
        let list = "题名,原密级,开放标识\n甲,秘密,开放\n乙,秘密,\n丙,秘密,控制\n丁,机密未解密,开放";
        assert_eq!(titles(list.as_bytes()), ["甲", "乙*", "丙*", "丁*"]);
        // 原件密级 starts like 原密级, but means "the original's grade".
        let present_grade = "题名,原件密级,开放标识\n甲,秘密,开放";
        assert_eq!(titles(present_grade.as_bytes()), ["甲*"]);
    }
}
