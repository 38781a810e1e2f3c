//! The editions of a standard, for its record's page.
//!
//! A standard links only to those that it directly replaces or is replaced by. Following those links in both directions
//! gives its whole history, and shows a reader of an old edition which one is in force now.

use lantai_index::engine::Engine;
use lantai_schema::{Entry, Relation, Status};

use super::{Choice, Frame, Link};
use crate::failure::Failure;

/// The limit on editions in each direction. A standard may replace dozens, each of which has a chain of its own.
const MAX_EDITIONS: usize = 30;

#[derive(Default)]
pub(super) struct Editions {
    /// All the editions, the oldest first, with the record's own as the chosen one. It is empty if there is no other.
    pub chain: Vec<Choice>,
    /// The later editions that are in force.
    pub in_force: Vec<Link>,
}

/// An edition, which need not be in the catalogue.
struct Edition {
    link: Link,
    status: Option<Status>,
}

pub(super) fn editions(entry: &Entry, index: &Engine, frame: &Frame) -> Result<Editions, Failure> {
    if entry.kind != lantai_schema::Kind::Standard {
        return Ok(Editions::default());
    }
    let earlier = follow(entry, Relation::Replaces, index, frame)?;
    let later = follow(entry, Relation::ReplacedBy, index, frame)?;
    if earlier.is_empty() && later.is_empty() {
        return Ok(Editions::default());
    }
    let current = later
        .iter()
        .filter(|edition| edition.status == Some(Status::Current));
    let in_force = current.map(|edition| edition.link.clone()).collect();
    let other = |edition: Edition| edition.link.into_choice(/* is_chosen */ false);
    // `earlier` has the nearest edition first, but the chain starts with the oldest.
    let mut chain: Vec<Choice> = earlier.into_iter().rev().map(other).collect();
    chain.push(
        edition_of(entry, frame)
            .link
            .into_choice(/* is_chosen */ true),
    );
    chain.extend(later.into_iter().map(other));
    Ok(Editions { chain, in_force })
}

fn edition_of(entry: &Entry, frame: &Frame) -> Edition {
    let name = format!("{} {}", entry.code().unwrap_or_default(), entry.title);
    let status = entry
        .status
        .map_or("", |status| status.label().get(frame.lang));
    Edition {
        link: frame.record_link(name.trim(), &entry.id).with_note(status),
        status: entry.status,
    }
}

/// The editions that are reached from `start` by following one relation again and again, the nearest first. Each record
/// is visited once, so links that form a loop do no harm.
fn follow(
    start: &Entry,
    relation: Relation,
    index: &Engine,
    frame: &Frame,
) -> Result<Vec<Edition>, Failure> {
    // The search is breadth first. `entries` is its queue, and also the list of the records that have been visited.
    let mut entries = vec![start.clone()];
    let mut editions = Vec::new();
    let mut next = 0;
    while let Some(links) = entries.get(next).map(|entry| entry.links.clone()) {
        next += 1;
        // A standard that replaces only a part is no new edition.
        let whole = links.into_iter().filter(|link| !link.partial);
        for link in whole.filter(|link| link.relation == relation) {
            let is_visited = entries
                .iter()
                .any(|entry| Some(&entry.id) == link.id.as_ref());
            if is_visited || editions.len() == MAX_EDITIONS {
                continue;
            }
            let record = link.id.map(|id| index.full_record(&id)).transpose()?;
            match record.flatten() {
                Some(record) => {
                    editions.push(edition_of(&record.entry, frame));
                    entries.push(record.entry);
                }
                None => editions.push(Edition {
                    link: Link::text(link.title),
                    status: None,
                }),
            }
        }
    }
    Ok(editions)
}
