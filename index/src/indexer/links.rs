//! Finds the record that each reference means: by id, then by code, then by a title that is unique at its level.
//! `shared_titles` then looks again at the links that say more of their targets.
//!
//! The keys of all candidates are sorted into one table of targets, in which each reference is looked up. Withheld
//! records are in that table too. A reference to one is marked, so that `assembly` can drop the link together with the
//! title that it quotes.
//!
//! A *candidate* is a row of the ledger. Its *depth* is its archival level as a number: 0 for none, 1 for a fonds, and
//! so on downwards. The key of a title includes a depth, so the same title has another key at each level.

use lantai_schema::Level;
use lantai_schema::rules::Rules;
use rayon::prelude::*;

use super::candidate::{
    Candidate, Edge, LinkTarget, NO_CANDIDATE, Purpose, Reference, State, WITHHELD_TARGET,
};
use super::ledger::Ledger;
use super::shared_titles::resolve_by_details;
use super::targets::{look_up, only_candidate};
use crate::analysis::Key;
use crate::error::Result;

/// Sets the target of each reference, and fills the ledger's table of incoming references.
pub(super) fn resolve_links(ledger: &mut Ledger, rules: &Rules) -> Result<()> {
    let Ledger {
        candidates,
        targets,
        references,
        ..
    } = ledger;
    let candidates = &candidates[..];
    // The ids join the targets only now, since an id collision may have given a candidate a suffix.
    targets.append_all(
        (0..)
            .zip(candidates)
            .map(|(number, candidate)| LinkTarget::new(candidate.id, number)),
    )?;
    targets
        .par_iter_mut()
        .for_each(|target| *target = final_target(*target, candidates));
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
    resolve_by_details(ledger, rules)?;
    let Ledger {
        candidates,
        targets,
        references,
        incoming,
        ..
    } = ledger;
    // Links and holdings are shown on their targets too. References within the tree are left to `tree`.
    let shown_on_target = (0..).zip(references.iter()).filter(|(_, reference)| {
        matches!(reference.purpose, Purpose::LINKED | Purpose::HELD)
            && reference.target < WITHHELD_TARGET
    });
    let (candidates, targets) = (&candidates[..], &targets[..]);
    incoming.append_all(shown_on_target.flat_map(|(number, reference)| {
        let others =
            printings(reference, candidates, targets).filter(|&other| other != reference.target);
        others
            .chain([reference.target])
            .map(move |owner| Edge { owner, number })
    }))?;
    incoming.par_sort_unstable();
    Ok(())
}

/// Where a key leads now that versions and duplicates are resolved. The keys of a merged duplicate lead to the record
/// that was kept. A key that no longer leads anywhere is replaced by one that sorts last.
fn final_target(target: LinkTarget, candidates: &[Candidate]) -> LinkTarget {
    let candidate = &candidates[target.candidate as usize];
    let public = LinkTarget {
        depth: candidate.depth.into(),
        ..target
    };
    let withheld = LinkTarget {
        depth: LinkTarget::WITHHELD,
        ..target
    };
    match candidate.state {
        State::PUBLIC => public,
        State::MERGED => LinkTarget {
            candidate: candidate.successor,
            ..public
        },
        State::WITHHELD => withheld,
        // A link may still quote the title that a withheld record had in an earlier version.
        State::SUPERSEDED if candidates[candidate.successor as usize].state == State::WITHHELD => {
            withheld
        }
        _ => LinkTarget::new(Key::LAST, NO_CANDIDATE),
    }
}

/// The number of the candidate that a reference means, or [`WITHHELD_TARGET`], or [`NO_CANDIDATE`].
fn resolve(reference: &Reference, candidates: &[Candidate], targets: &[LinkTarget]) -> u32 {
    let own_depth = u32::from(candidates[reference.from as usize].depth);
    let by = |key: Key| {
        let lookup = look_up(targets, key);
        let (public, has_withheld) = (lookup.public(), lookup.has_withheld);
        // A title that both a withheld and a public record have could mean either, so it finds neither.
        if has_withheld && key.is_title() {
            return public.is_empty().then_some(WITHHELD_TARGET);
        }
        let others = public
            .iter()
            .filter(|target| target.candidate != reference.from);
        // An archival file and its items may share one code. A reference to a parent then means the one above.
        let above = public
            .iter()
            .filter(|target| reference.purpose == Purpose::PARENT && target.depth < own_depth);
        only_candidate(others)
            .or_else(|| only_candidate(above))
            .or(has_withheld.then_some(WITHHELD_TARGET))
    };
    let found = by(reference.id)
        .or_else(|| by(reference.code))
        .or_else(|| {
            printings(reference, candidates, targets)
                .min_by_key(|&number| candidates[number as usize].id)
        })
        .or_else(|| by(reference.title))
        .or_else(|| at_any_level(reference, targets))
        .unwrap_or(NO_CANDIDATE);
    let has_quoted_title =
        |found: &Candidate| found.title.at_depth(0) == reference.title.at_depth(0);
    // Even if the link's id or code finds a public record, it must not show a title that only withheld records have.
    if !candidates.get(found as usize).is_some_and(has_quoted_title)
        && is_only_withheld(reference.title, targets)
    {
        return WITHHELD_TARGET;
    }
    found
}

/// The standards whose own number a link names. There are several if a standard has been printed again with changes,
/// and the link then means them all.
fn printings<'a>(
    reference: &'a Reference,
    candidates: &'a [Candidate],
    targets: &'a [LinkTarget],
) -> impl Iterator<Item = u32> {
    let is_by_number = reference.purpose == Purpose::LINKED && reference.title == Key::NONE;
    let code = if is_by_number {
        reference.code
    } else {
        Key::NONE
    };
    let sharing = look_up(targets, code)
        .public()
        .iter()
        .map(|target| target.candidate);
    sharing.filter(move |&number| {
        let candidate = &candidates[number as usize];
        number != reference.from && candidate.depth == 0 && candidate.identity.codes[0] == code
    })
}

/// Looks for the title of a link at every level. A link that is not part of the tree may lead from a file to an item,
/// provided that just one record of any level has the title.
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
        .flat_map(|lookup| lookup.public())
        .filter(|target| target.candidate != reference.from);
    only_candidate(others).filter(|_| lookups().all(|lookup| !lookup.has_withheld))
}

/// Whether a withheld record has this title, at any level, and no public record has.
fn is_only_withheld(title: Key, targets: &[LinkTarget]) -> bool {
    let at_each_level =
        || (0..=Level::ALL.len() as u8).map(|depth| look_up(targets, title.at_depth(depth)));
    title != Key::NONE
        && at_each_level().any(|lookup| lookup.has_withheld)
        && at_each_level().all(|lookup| lookup.public().is_empty())
}
