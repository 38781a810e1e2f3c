//! A record's place in its fonds: what is above it, beside it and in it.

use lantai_index::RecordSummary;
use lantai_index::engine::{Anchor, Engine, FullRecord, Siblings};
use lantai_index::facet::Facet;
use lantai_schema::message::grouped;

use super::facets::Choice;
use super::{Frame, Link};
use crate::failure::Failure;
use crate::parameters::{Parameters, path_part};

const NEIGHBOURS: usize = 11;
const CHILDREN: usize = 50;

#[derive(Default)]
pub(super) struct Tree {
    pub ancestors: Vec<Link>,
    /// The record and its nearest siblings, between links to those further off.
    pub neighbours: Vec<Choice>,
    pub previous: Option<Link>,
    pub next: Option<Link>,
    pub children: Vec<Child>,
    /// Which of how many these children are.
    pub range: String,
    pub paging: Vec<Link>,
    /// The address of the children that follow, which a script adds in place.
    pub more: Option<String>,
    /// The id and title of the record to search within: this one if anything is in it, else its parent.
    pub scope: Option<(String, String)>,
}

pub(super) struct Child {
    /// Its note is how many children it has.
    pub link: Link,
    pub code: String,
    pub date: String,
    pub level: &'static str,
}

pub(super) fn tree(record: &FullRecord, index: &Engine, frame: &Frame) -> Result<Tree, Failure> {
    let entry = &record.entry;
    let link = |record: &RecordSummary| Link::new(&record.title, frame.record(&record.id));
    let contents = |id: &str, name: &str, value: &str| {
        frame.link(
            &format!("/records/{}", path_part(id)),
            &Parameters::of(&[(name, value)]),
        ) + "#contents"
    };
    let ancestors = index.summaries(&record.ancestor_ids)?;
    let mut tree = Tree {
        ancestors: ancestors.iter().map(link).collect(),
        ..Tree::default()
    };
    if let Some(parent) = ancestors.last() {
        let Siblings {
            records,
            skipped,
            total,
        } = index.children(&parent.id, Anchor::Around(&entry.id), NEIGHBOURS)?;
        let own = records
            .iter()
            .position(|sibling| sibling.id == entry.id)
            .unwrap_or_default();
        tree.previous = own.checked_sub(1).map(|at| link(&records[at]));
        tree.next = records.get(own + 1).map(link);
        let further = |count: usize, text, name, edge: Option<&RecordSummary>| {
            let link = Link::new(
                text,
                contents(&parent.id, name, &edge.filter(|_| count > 0)?.id),
            )
            .noted(grouped(count as u64));
            Some(Choice {
                link,
                is_chosen: false,
            })
        };
        tree.neighbours.extend(further(
            skipped,
            frame.say("↑ 之前还有", "↑ Earlier"),
            "before",
            records.first(),
        ));
        tree.neighbours.extend(records.iter().map(|sibling| Choice {
            link: link(sibling),
            is_chosen: sibling.id == entry.id,
        }));
        tree.neighbours.extend(further(
            total - skipped - records.len(),
            frame.say("↓ 之后还有", "↓ Later"),
            "after",
            records.last(),
        ));
        tree.scope = Some((parent.id.clone(), parent.title.clone()));
    }
    if index.count(Facet::Parent, &entry.id)? == 0 {
        return Ok(tree);
    }
    let anchor = match (
        frame.parameters.get("after"),
        frame.parameters.get("before"),
        frame.given("at"),
    ) {
        (Some(id), ..) => Anchor::After(id),
        (_, Some(id), _) => Anchor::Before(id),
        (.., "end") => Anchor::End,
        _ => Anchor::Start,
    };
    let Siblings {
        records,
        skipped,
        total,
    } = index.children(&entry.id, anchor, CHILDREN)?;
    for child in &records {
        let count = Some(index.count(Facet::Parent, &child.id)?)
            .filter(|&count| count > 0)
            .map(grouped);
        let level = child
            .level
            .map_or("", |level| level.label().get(frame.lang));
        let date = index
            .full_record(&child.id)?
            .and_then(|record| record.entry.date);
        tree.children.push(Child {
            date: date
                .map(|date| date.span().replace('/', " – "))
                .unwrap_or_default(),
            link: link(child).noted(count.unwrap_or_default()),
            code: child.code.clone().unwrap_or_default(),
            level,
        });
    }
    let [first, last, all] =
        [skipped + 1, skipped + records.len(), total].map(|number| grouped(number as u64));
    tree.range = if records.len() == total {
        all
    } else {
        format!("{first}–{last} / {all}")
    };
    let mut offer = |zh, en, name, value: &str| {
        tree.paging.push(Link::new(
            frame.say(zh, en),
            contents(&entry.id, name, value),
        ))
    };
    if skipped > 0 {
        offer("首页", "First", "at", "start");
        if let Some(first) = records.first() {
            offer("上一页", "Previous", "before", &first.id);
        }
    }
    if let Some(last) = records.last().filter(|_| skipped + records.len() < total) {
        tree.more = Some(contents(&entry.id, "after", &last.id));
        offer("下一页", "Next", "after", &last.id);
        offer("末页", "Last", "at", "end");
    }
    Ok(Tree {
        scope: Some((entry.id.clone(), entry.title.clone())),
        ..tree
    })
}
