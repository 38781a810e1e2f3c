//! Passes closure down the tree: from a withheld record to its children, and on from there.
//!
//! A child that is marked open itself stays public, except under a withdrawal. This step runs before `tree` assigns
//! parents, and finds them in its own, more cautious way: withheld records count as parents, and if several records
//! could be the parent, a closure of any of them reaches the child.
//!
//! `ParentFinder` first lists the edges from parents to children, and closure then follows them as far as `passes_down`
//! allows. A record's *depth* is its archival level as a number: 0 for none, 1 for a fonds, and so on downwards. So the
//! possible parent with the greatest depth is the nearest.

use std::sync::{Mutex, PoisonError};

use lantai_schema::Level;
use lantai_schema::rules::Rules;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::directory::Directory;
use crate::analysis::{Key, depth};
use crate::document::FIELDS;
use crate::error::Result;
use crate::generations::Documents;
use crate::indexer::candidate::{
    Candidate, Edge, Origin, Purpose, Reference, State, WithheldBy, owned_by,
};
use crate::indexer::ledger::Ledger;
use crate::indexer::scratch::Scratch;
use crate::linkage::codes_above;
use crate::withheld::ClosureKind;

/// At most this many of the records that share a key are considered as parents.
const MAX_SHARING_KEY: usize = 256;

/// Withholds the records below withheld ones. If the ledger is only a change to an index, `index` holds the other
/// records.
pub(super) fn close_descendants(
    ledger: &mut Ledger,
    directory: &Directory,
    rules: &Rules,
    index: Option<&dyn Documents>,
) -> Result<()> {
    let closes = |candidate: &Candidate| {
        candidate.state == State::WITHHELD && candidate.closes_descendants(index.is_some())
    };
    if !ledger.candidates.iter().any(closes) {
        return Ok(());
    }
    let has_withdrawals = ledger
        .candidates
        .iter()
        .any(|candidate| candidate.withheld_by == WithheldBy::WITHDRAWAL);
    let finder = ParentFinder {
        ledger,
        directory,
        rules,
        index,
        has_withdrawals,
        depths_by_key: Mutex::default(),
    };
    let children = finder.children()?;
    let parents = ledger.numbered().filter(|(number, candidate)| {
        closes(candidate) && owned_by(&children, *number).next().is_some()
    });
    let mut waiting: Vec<u32> = parents.map(|(number, _)| number).collect();
    while let Some(number) = waiting.pop() {
        let parent = *ledger.candidate(number);
        for child in owned_by(&children, number) {
            if passes_down(&parent, ledger.candidate(child)) {
                ledger.withhold(child, &parent, WithheldBy::PARENT, rules)?;
                let closure = &mut ledger.candidates[child as usize].closure;
                // An uncleared child is now withheld for its parent's sake, and so passes the closure on.
                if closure.kind == ClosureKind::UNCLEARED {
                    closure.kind = ClosureKind::DERIVED;
                }
                waiting.push(child);
            }
        }
    }
    Ok(())
}

/// Whether a withheld parent withholds this child.
fn passes_down(parent: &Candidate, child: &Candidate) -> bool {
    match child.state {
        // A withdrawal reaches everything below it, and goes on through a closed file to its open items.
        State::PUBLIC | State::WITHHELD if parent.withheld_by == WithheldBy::WITHDRAWAL => {
            child.withheld_by != WithheldBy::WITHDRAWAL
        }
        _ if child.is_marked_open.is_set() => false,
        // A cleared item stays public in a file that only lacks a clearance.
        State::PUBLIC => !(parent.awaits_clearance() && child.cleared_at != 0),
        // A real closure goes on through an uncleared file to its cleared items.
        _ => child.awaits_clearance() && !parent.awaits_clearance(),
    }
}

/// Finds the possible parents of the ledger's records.
struct ParentFinder<'a> {
    ledger: &'a Ledger,
    directory: &'a Directory,
    rules: &'a Rules,
    index: Option<&'a dyn Documents>,
    has_withdrawals: bool,
    /// A cache of what [`ParentFinder::depths_in`] has found, for the keys that several records share.
    depths_by_key: Mutex<FxHashMap<Key, Vec<u8>>>,
}

/// The records that have a key and could be a given record's parent.
#[derive(Default)]
struct Parents {
    on_ledger: Vec<u32>,
    /// The greatest depth among them. None if there is no such record, either on the ledger or in the index.
    depth: Option<u8>,
}

impl ParentFinder<'_> {
    /// The edges from each record to each of its children, sorted. A record whose parent is uncertain is a child of
    /// every possible parent.
    fn children(&self) -> Result<Scratch<Edge>> {
        /// Parents are found for this many candidates at a time, on all cores.
        const CHUNK: usize = 1 << 16;
        let ledger = self.ledger;
        let mut children = Scratch::new(&ledger.folder)?;
        for start in (0..ledger.candidates.len()).step_by(CHUNK) {
            let numbers = start as u32..ledger.candidates.len().min(start + CHUNK) as u32;
            let edges = numbers.into_par_iter().map(|number| self.edges_of(number));
            let edges: Vec<Vec<Edge>> = edges.collect::<Result<_>>()?;
            children.append(&edges.concat())?;
        }
        children.flush()?;
        children.par_sort_unstable();
        Ok(children)
    }

    /// The edges to the children that a record names and, if a closure could reach the record, the edges from its
    /// parents.
    fn edges_of(&self, number: u32) -> Result<Vec<Edge>> {
        let candidate = self.ledger.candidate(number);
        let mut edges = Vec::new();
        if !matches!(candidate.state, State::PUBLIC | State::WITHHELD) {
            return Ok(edges);
        }
        let references = self.ledger.references_of(number);
        for reference in references.iter().filter(|to| to.purpose == Purpose::CHILD) {
            // The code is used only if the id finds nothing.
            let named = [reference.id, reference.code].map(|key| self.directory.with_key(key));
            let named = named
                .into_iter()
                .find(|entries| !entries.is_empty())
                .unwrap_or_default();
            let depth_of = |number| self.ledger.candidate(number).depth;
            let below = named
                .iter()
                .filter(|entry| depth_of(entry.candidate) > candidate.depth);
            // A title names a child only if no other record of that level has it, as in the tree.
            let titled = self.directory.with_key(reference.title.at_depth(0)).iter();
            let mut titled =
                titled.filter(|entry| depth_of(entry.candidate) == reference.title.depth());
            let by_title = titled
                .next()
                .filter(|_| named.is_empty() && titled.next().is_none());
            let below = below.chain(by_title);
            edges.extend(below.map(|entry| Edge {
                owner: number,
                number: entry.candidate,
            }));
        }
        let may_inherit = candidate.state == State::PUBLIC || candidate.awaits_clearance();
        if self.has_withdrawals || (may_inherit && !candidate.is_marked_open.is_set()) {
            let parents = self.parents_of(number, references)?.into_iter();
            edges.extend(parents.map(|owner| Edge { owner, number }));
        }
        Ok(edges)
    }

    /// The possible parents of a record: those that its nearest link names, and those that its reference code names if
    /// they are nearer still.
    fn parents_of(&self, number: u32, references: &[Reference]) -> Result<Vec<u32>> {
        let mut nearest = Parents::default();
        for reference in references.iter().filter(|to| to.purpose == Purpose::PARENT) {
            // A title's key includes a level, but the directory holds all titles at depth 0.
            let keys = [reference.id, reference.code, reference.title.at_depth(0)];
            let named = self.first_found(number, keys)?;
            if named.depth > nearest.depth {
                nearest = named;
            } else if named.depth == nearest.depth {
                nearest.on_ledger.extend(named.on_ledger);
            }
        }
        // An item may link only to its fonds, while its code names a closed file in between.
        let codes = self.codes_above(number)?;
        let by_code = self.first_found(number, codes.iter().copied())?;
        if by_code.depth > nearest.depth {
            nearest.on_ledger.extend(by_code.on_ledger);
        }
        // A withdrawal reaches every record under its code, whatever stands between the two. The first of the codes is
        // the record's own, and is skipped.
        for &code in codes.iter().skip(1).filter(|_| self.has_withdrawals) {
            let above = self.parents_with(number, code)?.on_ledger.into_iter();
            nearest.on_ledger.extend(above.filter(|&above| {
                self.ledger.candidate(above).withheld_by == WithheldBy::WITHDRAWAL
            }));
        }
        Ok(nearest.on_ledger)
    }

    /// The record's own reference code and its ever shorter prefixes. It is empty for a withheld record, whose code is
    /// known only as a hash.
    fn codes_above(&self, number: u32) -> Result<Vec<Key>> {
        let candidate = self.ledger.candidate(number);
        if !candidate.has_code.is_set() {
            return Ok(Vec::new());
        }
        let record = self.ledger.stored(number)?.into_record();
        Ok(record.map_or(Vec::new(), |record| {
            codes_above(&record.source.outline(self.rules))
        }))
    }

    /// The parents under the first of the keys that has any.
    fn first_found(&self, number: u32, keys: impl IntoIterator<Item = Key>) -> Result<Parents> {
        for key in keys.into_iter().filter(|&key| key != Key::NONE) {
            let parents = self.parents_with(number, key)?;
            if parents.depth.is_some() {
                return Ok(parents);
            }
        }
        Ok(Parents::default())
    }

    /// The records with this key that could be the parent of candidate `number`.
    fn parents_with(&self, number: u32, key: Key) -> Result<Parents> {
        let child = self.ledger.candidate(number);
        // A record's own code, or a title, also leads to its copies and siblings. So only a higher level counts there.
        let is_own_key = child.identity.codes.contains(&key) || key.is_title();
        let may_be_parent = |level: u8| !is_own_key || (level != 0 && level < child.depth);
        let mut parents = Parents::default();
        let entries = match is_own_key && child.depth <= depth(Some(Level::Item)) {
            true => self.directory.above_items_with_key(key),
            false => self.directory.with_key(key),
        };
        let considered = entries.iter().take(MAX_SHARING_KEY);
        for entry in considered.filter(|entry| entry.candidate != number) {
            let parent = self.ledger.candidate(entry.candidate);
            let [code, alias] = parent.identity.codes;
            // An alias is a second code that a record goes by, such as its code with its item number. A record is not a
            // parent by its alias alone.
            let is_alias = code != key && alias == key;
            if may_be_parent(parent.depth)
                && !is_alias
                && !self.is_disregarded(parent, child)
                && !parent.identity.is_of_another_fonds(&child.identity)
            {
                parents.on_ledger.push(entry.candidate);
                parents.depth = parents.depth.max(Some(parent.depth));
            }
        }
        // A public parent in the index closes nothing. Its depth still counts, since it may be nearer than a closed
        // record that another key finds.
        if let (None, Some(index)) = (parents.depth, self.index) {
            let depths = self.depths_in(index, key)?.into_iter();
            parents.depth = depths.filter(|&level| may_be_parent(level)).max();
        }
        Ok(parents)
    }

    /// Whether a candidate has no say over this child. That holds for a closure that has ended, for a row that only
    /// reopens others, and for a remembered closure that would not pass down to the child.
    fn is_disregarded(&self, parent: &Candidate, child: &Candidate) -> bool {
        let spares_cleared_child = parent.awaits_clearance() && child.cleared_at != 0;
        let closes_nothing = !parent.closes_descendants(self.index.is_some());
        matches!(parent.state, State::REOPENED | State::OPENING)
            || (parent.origin == Origin::CONTEXT && (spares_cleared_child || closes_nothing))
    }

    /// The depths of the index's records that have a key. All the items of a file may bear the file's code, and each of
    /// them asks, so the answer is cached.
    fn depths_in(&self, index: &dyn Documents, key: Key) -> Result<Vec<u8>> {
        let known = || {
            self.depths_by_key
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
        };
        if let Some(depths) = known().get(&key) {
            return Ok(depths.clone());
        }
        let addresses = index.live_with_key(FIELDS.key, key)?;
        let mut depths = Vec::new();
        for &address in addresses.iter().take(MAX_SHARING_KEY) {
            let record = index.record(address)?;
            depths.push(depth(record.source.outline(self.rules).level));
        }
        if addresses.len() > 1 {
            known().insert(key, depths.clone());
        }
        Ok(depths)
    }
}
