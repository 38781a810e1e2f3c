//! A record's position in its fonds, for the record's page: its ancestors, its nearest siblings and its children.
//!
//! A file may have thousands of children, so they are shown a page at a time. A page is named by the child next to it
//! (`after=ID` or `before=ID`) or by an end of the list (`at=start` or `at=end`). Unlike a page number, that costs the
//! same however far into the list it is.

use lantai_index::RecordSummary;
use lantai_index::engine::{Anchor, Engine, FullRecord, Siblings};
use lantai_index::facet::Facet;
use lantai_schema::message::grouped;

use super::{Choice, Frame, Link};
use crate::failure::Failure;
use crate::parameters::{Parameters, record_path};

/// How many siblings are listed, counting the record itself.
const MAX_SIBLINGS: usize = 11;
const CHILDREN_PER_PAGE: usize = 50;

#[derive(Default)]
pub(super) struct Tree {
    /// From the top of the tree down to the parent.
    pub ancestors: Vec<Link>,
    /// The record, which is the chosen one, among its nearest siblings. A link at either end leads to any others.
    pub siblings: Vec<Choice>,
    pub previous: Option<Link>,
    pub next: Option<Link>,
    /// One page of the record's children.
    pub children: Vec<Child>,
    /// Which children this page has, such as `51–100 / 230`, or only their number if it has them all. It is empty if
    /// the record has no children.
    pub range: String,
    /// The links to other pages of children.
    pub paging: Vec<Link>,
    /// The URL of the next page of children, which `tree.js` fetches to lengthen the list in place.
    pub more_url: Option<String>,
    /// The id and title of the record that "Search within" searches: this record if it has children, else its parent.
    pub scope: Option<(String, String)>,
}

pub(super) struct Child {
    /// Its note is the number of the child's own children, if it has any.
    pub link: Link,
    pub code: String,
    pub date: String,
    pub level: &'static str,
}

pub(super) fn tree(record: &FullRecord, index: &Engine, frame: &Frame) -> Result<Tree, Failure> {
    let entry = &record.entry;
    let ancestors = index.summaries(&record.ancestor_ids)?;
    let mut tree = Tree::default();
    tree.ancestors
        .extend(ancestors.iter().map(|ancestor| link_to(ancestor, frame)));
    if let Some(parent) = ancestors.last() {
        let siblings = index.children(&parent.id, Anchor::Around(&entry.id), MAX_SIBLINGS)?;
        tree.add_siblings(&siblings, &entry.id, &parent.id, frame);
        tree.scope = Some((parent.id.clone(), parent.title.clone()));
    }
    // The facet `Parent` holds the id of each record's parent, so this counts the children.
    if index.count(Facet::Parent, &entry.id)? > 0 {
        let children = index.children(&entry.id, requested_page(frame), CHILDREN_PER_PAGE)?;
        for summary in &children.records {
            tree.children.push(child(summary, index, frame)?);
        }
        tree.range = range_text(&children);
        tree.add_paging(&children, &entry.id, frame);
        tree.scope = Some((entry.id.clone(), entry.title.clone()));
    }
    Ok(tree)
}

impl Tree {
    /// Fills in `siblings`, `previous` and `next`, from a page of the parent's children around the record `own_id`.
    fn add_siblings(&mut self, page: &Siblings, own_id: &str, parent_id: &str, frame: &Frame) {
        let records = &page.records;
        let own = records.iter().position(|sibling| sibling.id == own_id);
        let own = own.unwrap_or_default();
        self.previous = own.checked_sub(1).map(|at| link_to(&records[at], frame));
        self.next = records.get(own + 1).map(|next| link_to(next, frame));

        // Makes the link, with their count, to the siblings that lie before or after `edge`, the first or last listed.
        let further = |text, count: usize, direction, edge: &RecordSummary| {
            let link = Link::new(text, children_url(parent_id, direction, &edge.id, frame));
            link.with_count(count as u64)
                .into_choice(/* is_chosen */ false)
        };
        if let Some(first) = records.first().filter(|_| page.skipped > 0) {
            let text = frame.say("↑ 之前还有", "↑ Earlier");
            self.siblings
                .push(further(text, page.skipped, "before", first));
        }
        for sibling in records {
            let choice = link_to(sibling, frame).into_choice(sibling.id == own_id);
            self.siblings.push(choice);
        }
        let later = page.total - page.skipped - records.len();
        if let Some(last) = records.last().filter(|_| later > 0) {
            let text = frame.say("↓ 之后还有", "↓ Later");
            self.siblings.push(further(text, later, "after", last));
        }
    }

    /// Fills in `paging` and `more_url`, for a page of the children of the record `own_id`.
    fn add_paging(&mut self, page: &Siblings, own_id: &str, frame: &Frame) {
        let url = |name, value: &str| children_url(own_id, name, value, frame);
        let mut add = |zh, en, url| self.paging.push(Link::new(frame.say(zh, en), url));
        if page.skipped > 0 {
            add("首页", "First", url("at", "start"));
            if let Some(first) = page.records.first() {
                add("上一页", "Previous", url("before", &first.id));
            }
        }
        let has_more = page.skipped + page.records.len() < page.total;
        if let Some(last) = page.records.last().filter(|_| has_more) {
            add("下一页", "Next", url("after", &last.id));
            add("末页", "Last", url("at", "end"));
            self.more_url = Some(url("after", &last.id));
        }
    }
}

/// The page of children that the URL asks for.
fn requested_page(frame: &Frame) -> Anchor<'_> {
    let parameters = &frame.parameters;
    match (parameters.get("after"), parameters.get("before")) {
        (Some(id), _) => Anchor::After(id),
        (_, Some(id)) => Anchor::Before(id),
        _ if parameters.get("at") == Some("end") => Anchor::End,
        _ => Anchor::Start,
    }
}

/// The URL of a page of a record's children. `name` and `value` are the parameter that [`requested_page`] reads.
fn children_url(parent_id: &str, name: &str, value: &str, frame: &Frame) -> String {
    frame.url_with(&record_path(parent_id), &Parameters::of(&[(name, value)])) + "#contents"
}

fn link_to(record: &RecordSummary, frame: &Frame) -> Link {
    frame.record_link(&record.title, &record.id)
}

fn child(summary: &RecordSummary, index: &Engine, frame: &Frame) -> Result<Child, Failure> {
    let link = match index.count(Facet::Parent, &summary.id)? {
        0 => link_to(summary, frame),
        count => link_to(summary, frame).with_count(count),
    };
    let record = index.full_record(&summary.id)?;
    let span = record.and_then(|record| Some(record.entry.date?.span()));
    let level = summary.level.map(|level| level.label().get(frame.lang));
    Ok(Child {
        link,
        code: summary.code.clone().unwrap_or_default(),
        // A span is written as `1935/1936`.
        date: span.unwrap_or_default().replace('/', " – "),
        level: level.unwrap_or_default(),
    })
}

fn range_text(page: &Siblings) -> String {
    let total = grouped(page.total as u64);
    if page.records.len() == page.total {
        return total;
    }
    let first = grouped(page.skipped as u64 + 1);
    let last = grouped((page.skipped + page.records.len()) as u64);
    format!("{first}–{last} / {total}")
}
