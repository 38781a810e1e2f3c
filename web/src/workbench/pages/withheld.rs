//! Step 4: what is withheld and why. The keeper settles the doubts here, and may overrule the other verdicts.

use askama::Template;
use axum::response::Response;
use lantai_index::indexer::Reason;
use lantai_schema::message::Message;
use lantai_schema::say;

use super::frame::Frame;
use crate::workbench::review::WithheldGroup;
use lantai_index::clearance_summary::{Combined, combine};

#[derive(Template)]
#[template(path = "workbench/withheld.html")]
struct Withheld<'a> {
    page: &'a Frame,
    review: u64,
    requires_clearance: bool,
    uncleared: u64,
    doubts: Vec<Group<'a>>,
    closed: Vec<Group<'a>>,
    /// Markings in the settings, and whether each is open.
    settled: Vec<(String, bool)>,
    /// The verdicts that are overruled for certain rows.
    exceptions: Vec<Combined<'a>>,
}

struct Group<'a> {
    /// The place of its reason among those of the review.
    number: usize,
    why: String,
    /// As the settings take it, if a marking is the reason.
    marking: Option<String>,
    is_doubt: bool,
    is_withdrawal: bool,
    records: &'a WithheldGroup,
}

impl Group<'_> {
    fn count(&self) -> usize {
        self.records.rows.values().map(Vec::len).sum()
    }
}

fn why(reason: &Reason, page: &Frame) -> String {
    let message = match reason {
        Reason::Closed(marking) | Reason::Doubtful(marking) => say!("{marking}", "{marking}"),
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
    page.show_review(|page, number, review| {
        let dry_run = &review.preview.as_ref().map_err(Clone::clone)?.dry_run;
        let groups = review
            .withheld
            .iter()
            .enumerate()
            .map(|(number, (reason, records))| Group {
                number,
                why: why(reason, page),
                marking: match reason {
                    Reason::Closed(marking) | Reason::Doubtful(marking) => Some(marking.in_full()),
                    _ => None,
                },
                is_doubt: matches!(reason, Reason::Doubtful(_)),
                is_withdrawal: *reason == Reason::Withdrawn,
                records,
            });
        let (doubts, closed) = groups.partition(|group| group.is_doubt);
        let access = review.inputs.settings.rules.access();
        let open = access.open.iter().map(|marking| (marking.clone(), true));
        let mut exceptions = combine(&review.inputs.clearances);
        exceptions.retain(|combined| combined.scope.is_exception());
        let withheld = Withheld {
            page,
            review: number,
            requires_clearance: access.require_clearance,
            uncleared: dry_run.summary.counts.uncleared,
            doubts,
            closed,
            settled: open
                .chain(access.closed.iter().map(|marking| (marking.clone(), false)))
                .collect(),
            exceptions,
        };
        withheld.render().map_err(Message::quoting)
    })
}
