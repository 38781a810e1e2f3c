//! What a build or an update did: the counts, the reasons for withholding, and notices for the keeper.
//!
//! The counts are taken from the final states of the ledger's candidates, so every record is counted exactly once.

use std::collections::BTreeMap;

use lantai_schema::message::{Message, excerpt};
use lantai_schema::say;
use serde::Serialize;

use super::candidate::{Candidate, Origin, State};
use super::ledger::Ledger;
use super::reason::Reason;
use crate::error::{Error, Result};
use crate::withheld::ClosureKind;

/// What became of the catalogue records that were read. `indexed`, `withheld`, `deleted`, `superseded` and `rejected`
/// add up to `read`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Counts {
    /// How many records the files held.
    pub read: u64,
    /// How many went into the index.
    pub indexed: u64,
    /// How many are kept from the public, for whatever reason.
    pub withheld: u64,
    /// How many say that a record is deleted, as the MARC status `d` does.
    pub deleted: u64,
    /// How many gave way to another version of the record, or were merged as duplicates.
    pub superseded: u64,
    /// How many could not be indexed, for example for lack of a title.
    pub rejected: u64,
    /// How many warnings there were. One record can have several, and a file can have its own.
    pub warnings: u64,
    /// How many of the withheld records are withheld because a marking is not understood.
    pub doubtful: u64,
    /// How many of the indexed records were withheld before.
    pub reopened: u64,
    /// How many of the withheld records wait for clearance.
    pub uncleared: u64,
    /// How many of the indexed records are archival records that no marking, code or clearance opened.
    pub unmarked: u64,
}

/// The outcome of a build or an update.
#[derive(Clone, Debug, Default)]
pub struct Summary {
    pub counts: Counts,
    /// How many records were withheld for each reason, so that an operator notices one that was meant to be public.
    pub reasons: BTreeMap<Reason, u64>,
    /// How many records the index now has.
    pub records: u64,
    /// How many public records an update has taken out of the index by closing them.
    pub closed_in_index: u64,
    /// What the keeper should know of the run as a whole, such as damage that it got past.
    pub notices: Vec<Message>,
}

impl Summary {
    /// `reasons` has the counts for the records' own markings. The other reasons are added from the ledger.
    pub(super) fn new(
        ledger: &Ledger,
        counts: Counts,
        mut reasons: BTreeMap<Reason, u64>,
    ) -> Result<Self> {
        for candidate in from_files(ledger).filter(|candidate| candidate.state == State::WITHHELD) {
            if let Some(reason) = Reason::of(candidate, &ledger.files) {
                *reasons.entry(reason).or_default() += 1;
            }
        }
        let mut notices = waiting_version_notices(ledger);
        notices.extend(reopening_notice(ledger)?);
        Ok(Summary {
            counts,
            reasons,
            records: 0,
            closed_in_index: 0,
            notices,
        })
    }
}

/// Names each file that has uncleared rows which differ from the cleared versions of their records. The cleared
/// versions stay public, so the keeper might otherwise believe that the changes are published.
fn waiting_version_notices(ledger: &Ledger) -> Vec<Message> {
    let mut counts = BTreeMap::<&str, u64>::new();
    for version in from_files(ledger).filter(|version| version.state == State::SUPERSEDED) {
        let kept = ledger.candidate(version.successor);
        if version.closure.kind == ClosureKind::UNCLEARED
            && kept.state == State::PUBLIC
            && version.identity.has_other_content(&kept.identity)
            && let Some(file) = ledger.files.get(version.file as usize)
        {
            *counts.entry(file).or_default() += 1;
        }
    }
    let notice = |(file, count)| {
        say!(
            "{file} 中有 {count} 行尚未放行，且与同一记录已放行的版本不同；现仍公开已放行的版本。如要发布这些改动，请放行该文件。",
            "Rows of {file} are not cleared, and differ from the cleared versions of their records, which stay public ({count}). \
             To publish the changes, clear that file."
        )
    };
    counts.into_iter().map(notice).collect()
}

/// Names the first few records that were withheld before and are public now.
fn reopening_notice(ledger: &Ledger) -> Result<Option<Message>> {
    const MAX_NAMED: usize = 20;
    let reopened = ledger
        .numbered()
        .filter(|(_, record)| record.state == State::PUBLIC && record.is_reopened.is_set());
    let mut ids = Vec::new();
    for (number, _) in reopened.take(MAX_NAMED) {
        ids.extend(ledger.id_of(number)?.as_deref().map(excerpt));
    }
    let more = if ids.len() == MAX_NAMED { " …" } else { "" };
    let ids = ids.join(", ");
    Ok((!ids.is_empty()).then(|| {
        say!(
            "原不公开、现予公开：{ids}{more}",
            "Withheld before, and now public: {ids}{more}"
        )
    }))
}

/// The candidates that were read in this run, less the rows of lists of codes, which are not records.
pub(super) fn from_files(ledger: &Ledger) -> impl Iterator<Item = &Candidate> {
    ledger
        .candidates
        .iter()
        .filter(|candidate| candidate.origin == Origin::NEW && !candidate.is_listed_code.is_set())
}

impl Counts {
    /// Counts the ledger's records. Rejected records never reach it, so their number is passed in. `warnings` is left
    /// 0, since more may come while the documents are written.
    pub(super) fn of(ledger: &Ledger, rejected: u64) -> Self {
        let mut counts = Counts {
            rejected,
            ..Counts::default()
        };
        for candidate in from_files(ledger) {
            match candidate.state {
                State::PUBLIC => {
                    counts.indexed += 1;
                    counts.reopened += u64::from(candidate.is_reopened.is_set());
                    counts.unmarked += u64::from(candidate.is_unmarked_archive.is_set());
                }
                State::WITHHELD => {
                    counts.withheld += 1;
                    counts.doubtful += u64::from(candidate.is_doubtful.is_set());
                    counts.uncleared += u64::from(candidate.awaits_clearance());
                }
                State::DELETION => counts.deleted += 1,
                State::SUPERSEDED | State::MERGED => counts.superseded += 1,
                _ => {}
            }
        }
        counts.read =
            counts.indexed + counts.withheld + counts.deleted + counts.superseded + rejected;
        counts
    }

    pub(super) fn refuse_if_strict(self, is_strict: bool) -> Result<()> {
        let rejected = self.rejected;
        if is_strict && rejected > 0 {
            return Err(Error::other(say!(
                "有 {rejected} 条记录被拒收，而 --strict 不允许拒收；索引未作改动",
                "--strict allows no rejected records, and there are {rejected}; the index is unchanged"
            )));
        }
        Ok(())
    }
}

/// The error for a run whose files gave no usable record.
pub(super) fn nothing_read() -> Error {
    Error::other(say!(
        "没有读到任何记录；索引未作改动",
        "no record could be read; the index is unchanged"
    ))
}
