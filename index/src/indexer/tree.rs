//! Each record's parent: by its own link, else by a link from above, else by its reference code.

use std::io;

use lantai_schema::finding::{Finding, Rule};
use lantai_schema::rules::Rules;
use lantai_schema::{Level, say};
use rayon::prelude::*;

use super::candidate::{
    Candidate, LinkTarget, NOBODY, Origin, Purpose, Reference, State, WITHHELD,
};
use super::ledger::Ledger;
use super::links::{look_up, only_candidate};
use super::observer::Reporter;
use crate::analysis::{Key, depth};
use crate::linkage::codes_above;

/// The most records on the way from a fonds to an item.
const TALLEST: u8 = 32;
/// The height of a candidate whose ancestors are being walked.
const ON_PATH: u8 = u8::MAX;

pub(super) fn place_in_tree(
    ledger: &mut Ledger,
    rules: &Rules,
    reporter: &Reporter<'_>,
) -> io::Result<()> {
    // A record's own link comes second, so that it overrules one from above.
    for purpose in [Purpose::CHILD, Purpose::PARENT] {
        let links = ledger
            .references
            .iter()
            .filter(|link| link.purpose == purpose && link.target < WITHHELD);
        for link in links {
            follow(link, &mut ledger.candidates);
        }
    }
    place_by_codes(ledger, rules)?;
    for number in cut_loops(&mut ledger.candidates) {
        let message = say!(
            "向上的连接形成循环，或使层级超过 {TALLEST} 层，已忽略",
            "its link upward makes a loop, or a tree of more than {TALLEST} levels, and is ignored"
        );
        ledger.report(
            number,
            Finding::warning("", Rule::BrokenLink, message),
            reporter,
        )?;
    }
    Ok(())
}

fn follow(link: &Reference, candidates: &mut [Candidate]) {
    let is_own_link = link.purpose == Purpose::PARENT;
    let (below, above) = if is_own_link {
        (link.from, link.target)
    } else {
        (link.target, link.from)
    };
    let child = &candidates[below as usize];
    let parent = &candidates[above as usize];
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

fn place_by_codes(ledger: &mut Ledger, rules: &Rules) -> io::Result<()> {
    /// Parents are found for so many at a time, on all cores, and then entered.
    const CHUNK: usize = 1 << 16;
    for start in (0..ledger.candidates.len()).step_by(CHUNK) {
        let numbers = start..ledger.candidates.len().min(start + CHUNK);
        let parents = numbers.clone().into_par_iter().map_init(
            || ledger.spool.in_order(),
            |reader, number| {
                let candidate = &ledger.candidates[number];
                let is_placed = candidate.parent != NOBODY || candidate.origin == Origin::CONTEXT;
                if is_placed || candidate.state != State::PUBLIC || !candidate.has_code.is_set() {
                    return Ok(candidate.parent);
                }
                let record = reader.read(candidate)?.stored.into_record();
                let codes = record
                    .map(|record| codes_above(&record.source.outline(rules)))
                    .unwrap_or_default();
                Ok(parent_by_code(number as u32, &codes, ledger))
            },
        );
        for (number, parent) in numbers.zip(parents.collect::<io::Result<Vec<_>>>()?) {
            ledger.candidates[number].parent = parent;
        }
    }
    Ok(())
}

/// `codes` are the candidate's own and then ever shorter ones.
fn parent_by_code(number: u32, codes: &[Key], ledger: &Ledger) -> u32 {
    let own_depth = u32::from(ledger.candidate(number).depth);
    let is_series = own_depth == u32::from(depth(Some(Level::Series)));
    let parent_with = |(at, &code): (usize, &Key)| {
        let is_above = |target: &&LinkTarget| {
            let is_series_above_subseries = is_series && target.depth == own_depth;
            let may_be_above = ledger.candidate(target.candidate).level_is_assumed.is_set()
                || is_series_above_subseries;
            target.candidate != number && (target.depth < own_depth || (at > 0 && may_be_above))
        };
        let above = look_up(&ledger.targets, code)
            .public
            .iter()
            .filter(is_above);
        let lowest = above.clone().map(|target| target.depth).max()?;
        only_candidate(above.filter(|target| target.depth == lowest))
    };
    codes
        .iter()
        .enumerate()
        .find_map(parent_with)
        .unwrap_or(NOBODY)
}

/// Gives each candidate its height, and returns those whose link to a parent had to be cut.
fn cut_loops(candidates: &mut [Candidate]) -> Vec<u32> {
    let mut cut = Vec::new();
    let mut path = Vec::new();
    for start in 0..candidates.len() as u32 {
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
            if height >= TALLEST {
                candidate.parent = NOBODY;
                height = 0;
                cut.push(number);
            }
            height += 1;
            candidate.height = height;
        }
    }
    cut
}
