//! Finding the record that each reference means: by id, then by code, then by a title that is unique at its level.

use std::io;

use lantai_schema::Level;
use rayon::prelude::*;

use super::candidate::{
    Candidate, LinkTarget, Member, NOBODY, Purpose, Reference, State, WITHHELD,
};
use super::ledger::Ledger;
use crate::analysis::Key;

/// Beyond this many, records that share a key are not told apart.
const MOST_NAMESAKES: usize = 16;

pub(super) fn resolve_links(ledger: &mut Ledger) -> io::Result<()> {
    let Ledger {
        candidates,
        targets,
        references,
        incoming,
        ..
    } = ledger;
    let candidates = &candidates[..];
    targets.append_all(
        (0..)
            .zip(candidates)
            .map(|(number, candidate)| LinkTarget::new(candidate.id, number)),
    )?;
    targets
        .par_iter_mut()
        .for_each(|target| *target = settled(*target, candidates));
    targets.par_sort_unstable();
    let targets = &targets[..];
    references.par_iter_mut().for_each(|reference| {
        if matches!(
            candidates[reference.from as usize].state,
            State::PUBLIC | State::HOLDING
        ) {
            reference.target = resolve(reference, candidates, targets);
        }
    });
    let shown_on_target = (0..).zip(references.iter()).filter(|(_, reference)| {
        matches!(reference.purpose, Purpose::LINKED | Purpose::HELD) && reference.target < WITHHELD
    });
    incoming.append_all(shown_on_target.map(|(number, reference)| Member {
        owner: reference.target,
        number,
    }))?;
    incoming.par_sort_unstable();
    Ok(())
}

/// Where a key leads once versions and duplicates are settled.
fn settled(target: LinkTarget, candidates: &[Candidate]) -> LinkTarget {
    let candidate = &candidates[target.candidate as usize];
    let public = LinkTarget {
        depth: candidate.depth.into(),
        ..target
    };
    let closed = LinkTarget {
        depth: LinkTarget::CLOSED,
        ..target
    };
    match candidate.state {
        State::PUBLIC => public,
        State::MERGED => LinkTarget {
            candidate: candidate.successor,
            ..public
        },
        State::WITHHELD => closed,
        // A link may still quote the title that a closed record used to have.
        State::SUPERSEDED if candidates[candidate.successor as usize].state == State::WITHHELD => {
            closed
        }
        _ => LinkTarget::new(Key::LAST, NOBODY),
    }
}

/// Where a key leads.
pub(super) struct Lookup<'a> {
    /// The highest level first.
    pub public: &'a [LinkTarget],
    pub has_withheld: bool,
}

pub(super) fn look_up(targets: &[LinkTarget], key: Key) -> Lookup<'_> {
    if key == Key::NONE {
        return Lookup {
            public: &[],
            has_withheld: false,
        };
    }
    let rest = &targets[targets.partition_point(|target| target.key < key)..];
    let is_public = |target: &LinkTarget| target.key == key && target.depth != LinkTarget::CLOSED;
    let few = rest
        .iter()
        .take(MOST_NAMESAKES)
        .take_while(|target| is_public(target))
        .count();
    let all_public = if few < MOST_NAMESAKES {
        few
    } else {
        rest.partition_point(is_public)
    };
    Lookup {
        public: &rest[..few],
        has_withheld: rest.get(all_public).is_some_and(|target| target.key == key),
    }
}

pub(super) fn only_candidate<'a>(mut targets: impl Iterator<Item = &'a LinkTarget>) -> Option<u32> {
    let first = targets.next()?.candidate;
    targets
        .all(|target| target.candidate == first)
        .then_some(first)
}

fn resolve(reference: &Reference, candidates: &[Candidate], targets: &[LinkTarget]) -> u32 {
    let own_depth = u32::from(candidates[reference.from as usize].depth);
    let by = |key: Key| {
        let Lookup {
            public,
            has_withheld,
        } = look_up(targets, key);
        // A title that a closed record has too could mean either.
        if has_withheld && key.is_title() {
            return public.is_empty().then_some(WITHHELD);
        }
        let others = public
            .iter()
            .filter(|target| target.candidate != reference.from);
        // A file and its items may share one code.
        let above = public
            .iter()
            .filter(|target| reference.purpose == Purpose::PARENT && target.depth < own_depth);
        only_candidate(others)
            .or_else(|| only_candidate(above))
            .or(has_withheld.then_some(WITHHELD))
    };
    let found = by(reference.id)
        .or_else(|| by(reference.code))
        .or_else(|| by(reference.title))
        .or_else(|| at_any_level(reference, targets))
        .unwrap_or(NOBODY);
    let has_quoted_title =
        |found: &Candidate| found.title.at_depth(0) == reference.title.at_depth(0);
    // Whatever else a link says, a title that only closed records have must not be shown.
    if !candidates.get(found as usize).is_some_and(has_quoted_title)
        && is_only_closed(reference.title, targets)
    {
        return WITHHELD;
    }
    found
}

/// A link beside the tree may lead from a file to an item, if one record of any level has the title.
fn at_any_level(reference: &Reference, targets: &[LinkTarget]) -> Option<u32> {
    if reference.purpose != Purpose::LINKED
        || reference.title == Key::NONE
        || reference.title.depth() == 0
    {
        return None;
    }
    let lookups = || {
        (1..=Level::ALL.len() as u8).map(|depth| look_up(targets, reference.title.at_depth(depth)))
    };
    let others = lookups()
        .flat_map(|lookup| lookup.public)
        .filter(|target| target.candidate != reference.from);
    only_candidate(others).filter(|_| lookups().all(|lookup| !lookup.has_withheld))
}

fn is_only_closed(title: Key, targets: &[LinkTarget]) -> bool {
    let at_each_level =
        || (0..=Level::ALL.len() as u8).map(|depth| look_up(targets, title.at_depth(depth)));
    title != Key::NONE
        && at_each_level().any(|lookup| lookup.has_withheld)
        && at_each_level().all(|lookup| lookup.public.is_empty())
}
