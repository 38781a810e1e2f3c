//! Step 4, Withheld: the records that would not be public, grouped by the reason.
//!
//! Here the keeper decides whether a doubtful marking is open or closed, and may overrule any other verdict. The page
//! also lists the earlier decisions, so that they can be taken back.

use askama::Template;
use axum::response::Response;
use lantai_index::clearance_summary::{Combined, combine};
use lantai_index::indexer::Reason;
use lantai_schema::message::Message;
use lantai_schema::say;

use super::frame::{Frame, render};
use crate::workbench::review::WithheldGroup;

#[derive(Template)]
#[template(path = "workbench/withheld.html")]
struct WithheldPage<'a> {
    page: &'a Frame,
    /// The forms send this back, so that a decision made on an outdated page is refused.
    review_number: u64,
    requires_clearance: bool,
    /// How many records are withheld because they have not been cleared. They are not listed here.
    uncleared: u64,
    /// The groups whose marking is not understood.
    doubtful: Vec<Group<'a>>,
    /// The groups that are withheld for any other reason.
    others: Vec<Group<'a>>,
    /// The markings that the keeper has decided, and whether each is open. The settings keep these decisions as `open`
    /// and `closed` under `[access]`.
    decided: Vec<(&'a String, bool)>,
    /// The clearances that overrule a verdict for certain rows, with one line for each file and reason.
    exceptions: Vec<Combined<'a>>,
}

/// The records that are withheld for one reason, as the page shows them.
struct Group<'a> {
    /// The index of the reason in the review, by which the form names it.
    index: usize,
    why: String,
    /// If the reason is a marking, that marking as the settings would list it.
    marking: Option<String>,
    is_doubtful: bool,
    is_withdrawal: bool,
    records: &'a WithheldGroup,
}

impl Group<'_> {
    fn count(&self) -> usize {
        self.records.rows.values().map(Vec::len).sum()
    }
}

/// The title that the page gives to a reason's group.
fn why(reason: &Reason, page: &Frame) -> String {
    let message = match reason {
        Reason::Closed(marking) | Reason::Doubtful(marking) => Message::verbatim(marking),
        // Only a limited number of markings get a group each, and the rest share this one.
        Reason::OtherMarkings => say!("其他标记", "Other markings"),
        Reason::NoMarking => say!(
            "没有开放标记，而设置要求必须有",
            "No open marking, which the settings demand"
        ),
        Reason::ClosedCopy => say!(
            "同一记录另有不公开的副本",
            "Another copy of the record is closed"
        ),
        Reason::ClosedParent => say!("上级记录不公开", "The record above is withheld"),
        Reason::ClosedEarlier => say!(
            "原不公开，现在的文件只是没有了标记",
            "Closed before; the files have only stopped saying so"
        ),
        Reason::Uncleared(_) => say!("尚未放行", "Not cleared yet"),
        Reason::Withdrawn => say!("已手工撤下", "Withdrawn by hand"),
    };
    page.text(&message).into()
}

pub async fn withheld(page: Frame) -> Response {
    page.respond_with_review(|page, review| {
        // There is no preview if the files could not be indexed. The page then shows that error.
        let dry_run = &review.preview()?.dry_run;
        let reasons = review.withheld.iter().enumerate();
        let groups = reasons.map(|(index, (reason, records))| Group {
            index,
            why: why(reason, page),
            marking: match reason {
                Reason::Closed(marking) | Reason::Doubtful(marking) => Some(marking.in_full()),
                _ => None,
            },
            is_doubtful: matches!(reason, Reason::Doubtful(_)),
            is_withdrawal: *reason == Reason::Withdrawn,
            records,
        });
        let (doubtful, others) = groups.partition(|group| group.is_doubtful);
        let access = review.inputs.settings.rules.access();
        let open = access.open.iter().map(|marking| (marking, true));
        let closed = access.closed.iter().map(|marking| (marking, false));
        let mut exceptions = combine(&review.inputs.clearances);
        exceptions.retain(|combined| combined.scope.is_exception());
        render(WithheldPage {
            page,
            review_number: review.number,
            requires_clearance: access.require_clearance,
            uncleared: dry_run.summary.counts.uncleared,
            doubtful,
            others,
            decided: open.chain(closed).collect(),
            exceptions,
        })
    })
}
