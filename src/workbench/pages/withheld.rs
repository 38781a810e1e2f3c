//! Step 3: what is withheld and why, and the doubts that the keeper has to settle.

use askama::Template;
use axum::response::Response;
use lantai_index::indexer::Reason;
use lantai_schema::say;

use super::frame::Frame;
use crate::workbench::review::WithheldRecord;

#[derive(Template)]
#[template(path = "withheld.html")]
struct Withheld<'a> {
    page: &'a Frame,
    doubts: Vec<Group<'a>>,
    closed: Vec<Group<'a>>,
    /// Markings in the settings, and whether each is open.
    settled: Vec<(String, bool)>,
}

struct Group<'a> {
    why: String,
    /// Of a doubt, as the settings take it.
    marking: Option<String>,
    count: u64,
    records: &'a [WithheldRecord],
}

fn why(reason: &Reason, page: &Frame) -> String {
    let message = match reason {
        Reason::Closed(marking) | Reason::Doubtful(marking) => say!("{marking}", "{marking}"),
        Reason::OtherMarkings => say!("Other markings", "其他标记"),
        Reason::NoMarking => say!(
            "No open marking, which the settings demand",
            "没有开放标记，而设置要求必须有"
        ),
        Reason::ClosedCopy => say!(
            "Another copy of the record is closed",
            "同一记录另有不公开的副本"
        ),
        Reason::ClosedParent => say!("The record above is withheld", "上级记录不公开"),
        Reason::Withdrawn => say!("Withdrawn by hand", "已手工撤下"),
    };
    page.say(&message).into()
}

pub async fn withheld(page: Frame) -> Response {
    page.show_review(|page, _, review| {
        let summary = &review
            .preview
            .as_ref()
            .map_err(Clone::clone)?
            .rehearsal
            .summary;
        let groups = summary.reasons.iter().map(|(reason, &count)| Group {
            why: why(reason, page),
            marking: match reason {
                Reason::Doubtful(marking) => Some(marking.in_full()),
                _ => None,
            },
            count,
            records: review.withheld.get(reason).map_or(&[], Vec::as_slice),
        });
        let (doubts, closed) = groups.partition(|group| group.marking.is_some());
        let access = page.desk.workspace.settings()?.access;
        let open = access.open.into_iter().map(|marking| (marking, true));
        let settled = open
            .chain(access.closed.into_iter().map(|marking| (marking, false)))
            .collect();
        Ok(Withheld {
            page,
            doubts,
            closed,
            settled,
        }
        .render()?)
    })
}
