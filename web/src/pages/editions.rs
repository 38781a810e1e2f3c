//! The chain of standards that have replaced one another.

use lantai_index::engine::Engine;
use lantai_schema::{Entry, Relation, Status};

use super::facets::Choice;
use super::{Frame, Link};
use crate::failure::Failure;

/// In each direction. A standard may replace dozens, each with a chain of its own.
const MOST_EDITIONS: usize = 30;

#[derive(Default)]
pub(super) struct Editions {
    /// The oldest first, with the record's own chosen. Empty if it has no other.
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
    let other = |edition: Edition| Choice {
        link: edition.link,
        is_chosen: false,
    };
    let own = Choice {
        link: described(entry, frame).link,
        is_chosen: true,
    };
    let chain = earlier
        .into_iter()
        .rev()
        .map(other)
        .chain([own])
        .chain(later.into_iter().map(other));
    Ok(Editions {
        chain: chain.collect(),
        in_force,
    })
}

fn described(entry: &Entry, frame: &Frame) -> Edition {
    let name = format!("{} {}", entry.code().unwrap_or_default(), entry.title);
    let status = entry
        .status
        .map_or("", |status| status.label().get(frame.lang));
    Edition {
        link: Link::new(name.trim(), frame.record(&entry.id)).noted(status),
        status: entry.status,
    }
}

/// The nearest first.
fn follow(
    start: &Entry,
    relation: Relation,
    index: &Engine,
    frame: &Frame,
) -> Result<Vec<Edition>, Failure> {
    let mut entries = vec![start.clone()];
    let mut editions = Vec::new();
    let mut next = 0;
    while let Some(links) = entries.get(next).map(|entry| entry.links.clone()) {
        next += 1;
        for link in links.into_iter().filter(|link| link.relation == relation) {
            let is_known = entries
                .iter()
                .any(|entry| Some(&entry.id) == link.id.as_ref());
            if is_known || editions.len() == MOST_EDITIONS {
                continue;
            }
            match link
                .id
                .map(|id| index.full_record(&id))
                .transpose()?
                .flatten()
            {
                Some(record) => {
                    editions.push(described(&record.entry, frame));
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
