//! Gives each record its parent in the archival tree.
//!
//! The parent comes from the record's own link upward, or else from a link by a record above it, or else from its
//! reference code: `Z001-01-002` goes under `Z001-01`. Links can form loops, so the last step cuts those.
//!
//! This works on the ledger's rows, the *candidates*. A candidate's *depth* is its archival level as a number: 0 for
//! none, 1 for a fonds, and so on downwards. Its *height* is its actual place in the tree: 1 for a root, 2 for a root's
//! child. A *context* candidate is on the ledger only for others to find, and is given no parent here.

use lantai_schema::finding::{Finding, Rule};
use lantai_schema::rules::Rules;
use lantai_schema::{Level, say};
use rayon::prelude::*;

use super::candidate::{
    Candidate, LinkTarget, NO_CANDIDATE, Origin, Purpose, Reference, State, WITHHELD_TARGET,
};
use super::ledger::Ledger;
use super::observer::Reporter;
use super::targets::{look_up, only_candidate};
use crate::analysis::{Key, depth};
use crate::error::Result;
use crate::linkage::codes_above;

/// A path from a fonds down to an item has at most this many records.
const MAX_HEIGHT: u8 = 32;
/// Stands for the height of a candidate whose ancestors are being walked. Meeting it again reveals a loop. It is
/// greater than `MAX_HEIGHT`, so one comparison finds both a loop and a tree that is too tall.
const ON_PATH: u8 = u8::MAX;

/// Sets the parent of each candidate. Links must have been resolved already.
pub(super) fn assign_parents(
    ledger: &mut Ledger,
    rules: &Rules,
    reporter: &Reporter<'_>,
) -> Result<()> {
    // A record's own link comes second, so that it overrules one from above.
    for purpose in [Purpose::CHILD, Purpose::PARENT] {
        let links = ledger
            .references
            .iter()
            .filter(|link| link.purpose == purpose && link.target < WITHHELD_TARGET);
        for link in links {
            follow(link, &mut ledger.candidates);
        }
    }
    assign_parents_by_code(ledger, rules)?;
    for number in cut_loops(&mut ledger.candidates) {
        let message = say!(
            "向上的连接形成循环，或使层级超过 {MAX_HEIGHT} 层，已忽略",
            "its link upward makes a loop, or a tree of more than {MAX_HEIGHT} levels, and is ignored"
        );
        let warning = Finding::warning("", Rule::BrokenLink, message);
        ledger.report(number, warning, reporter)?;
    }
    Ok(())
}

/// Makes the upper end of a link the parent of the lower end, unless their levels contradict that or the child already
/// has a nearer parent.
fn follow(link: &Reference, candidates: &mut [Candidate]) {
    let is_own_link = link.purpose == Purpose::PARENT;
    let (below, above) = if is_own_link {
        (link.from, link.target)
    } else {
        (link.target, link.from)
    };
    let child = &candidates[below as usize];
    let parent = &candidates[above as usize];
    // A level that is only a list's default is a guess, and cannot contradict a link.
    let is_upward = parent.depth <= child.depth
        || parent.level_is_assumed.is_set()
        || child.level_is_assumed.is_set();
    let is_nearest = candidates
        .get(child.parent as usize)
        .is_none_or(|known| match is_own_link {
            true => known.depth <= parent.depth,
            // Where two records claim one child, the choice must not depend on which came first.
            false => (known.depth, known.id) < (parent.depth, parent.id),
        });
    if is_upward && is_nearest && child.origin != Origin::CONTEXT {
        candidates[below as usize].parent = above;
    }
}

/// Gives a parent by its reference code to each public record that no link has given one.
fn assign_parents_by_code(ledger: &mut Ledger, rules: &Rules) -> Result<()> {
    /// Parents are found for this many candidates at a time, on all cores, and are then entered on the ledger.
    const CHUNK: usize = 1 << 16;
    for start in (0..ledger.candidates.len()).step_by(CHUNK) {
        let numbers = start..ledger.candidates.len().min(start + CHUNK);
        let parents = numbers.clone().into_par_iter().map_init(
            || ledger.spool.in_order(),
            |reader, number| {
                let candidate = &ledger.candidates[number];
                let needs_no_parent =
                    candidate.parent != NO_CANDIDATE || candidate.origin == Origin::CONTEXT;
                if needs_no_parent
                    || candidate.state != State::PUBLIC
                    || !candidate.has_code.is_set()
                {
                    return Ok(candidate.parent);
                }
                let record = reader.read(candidate)?.stored.into_record();
                let codes = record
                    .map(|record| codes_above(&record.source.outline(rules)))
                    .unwrap_or_default();
                Ok(parent_by_code(number as u32, &codes, ledger))
            },
        );
        for (number, parent) in numbers.zip(parents.collect::<Result<Vec<_>>>()?) {
            ledger.candidates[number].parent = parent;
        }
    }
    Ok(())
}

/// The lowest record above the candidate that has the nearest of `codes`. The first code is the candidate's own, and
/// the rest are ever shorter prefixes of it. A code that several such records share is passed over. Returns
/// `NO_CANDIDATE` if no code gives a parent.
fn parent_by_code(number: u32, codes: &[Key], ledger: &Ledger) -> u32 {
    let own_depth = u32::from(ledger.candidate(number).depth);
    let is_series = own_depth == u32::from(depth(Some(Level::Series)));
    let parent_with = |(at, &code): (usize, &Key)| {
        let is_above = |target: &&LinkTarget| {
            let is_series_above_subseries = is_series && target.depth == own_depth;
            let may_be_above = ledger.candidate(target.candidate).level_is_assumed.is_set()
                || is_series_above_subseries;
            // Under a shorter code, a record may be the parent even if its level is not higher.
            target.candidate != number && (target.depth < own_depth || (at > 0 && may_be_above))
        };
        let above = look_up(&ledger.targets, code)
            .public()
            .iter()
            .filter(is_above);
        let lowest = above.clone().map(|target| target.depth).max()?;
        only_candidate(above.filter(|target| target.depth == lowest))
    };
    codes
        .iter()
        .enumerate()
        .find_map(parent_with)
        .unwrap_or(NO_CANDIDATE)
}

/// Gives each candidate its height. Cuts the link to the parent wherever it closes a loop or makes the tree too tall,
/// and returns the candidates whose links were cut.
fn cut_loops(candidates: &mut [Candidate]) -> Vec<u32> {
    let mut cut = Vec::new();
    let mut path = Vec::new();
    for start in 0..candidates.len() as u32 {
        // Walk up to a root or to a candidate that has been seen, and then give out the heights on the way down.
        let mut at = start;
        while let Some(candidate) = candidates
            .get_mut(at as usize)
            .filter(|candidate| candidate.height == 0)
        {
            candidate.height = ON_PATH;
            path.push(at);
            at = candidate.parent;
        }
        let mut height = candidates.get(at as usize).map_or(0, |above| above.height);
        while let Some(number) = path.pop() {
            let candidate = &mut candidates[number as usize];
            if height >= MAX_HEIGHT {
                candidate.parent = NO_CANDIDATE;
                height = 0;
                cut.push(number);
            }
            height += 1;
            candidate.height = height;
        }
    }
    cut
}
