//! Closure passes from a record to those directly below it, and on from there.

use std::io;
use std::sync::{Mutex, PoisonError};

use lantai_schema::Level;
use lantai_schema::rules::Rules;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::directory::Directory;
use crate::analysis::{Key, depth};
use crate::document::FIELDS;
use crate::error::{AtPath, Result};
use crate::generations::Documents;
use crate::indexer::candidate::{
    Candidate, Cause, Member, Origin, Purpose, Reference, State, members_of,
};
use crate::indexer::ledger::Ledger;
use crate::indexer::scratch::Scratch;
use crate::linkage::codes_above;
use crate::withheld::Ground;

/// Beyond this many, the records that share a key are not looked at for a parent.
const MOST_NAMESAKES: usize = 256;

pub(super) fn close_descendants(
    ledger: &mut Ledger,
    directory: &Directory,
    rules: &Rules,
    index: Option<&dyn Documents>,
) -> Result<()> {
    let folder = ledger.folder.clone();
    let closes = |candidate: &Candidate| {
        candidate.state == State::WITHHELD && candidate.closes_below(index.is_some())
    };
    if !ledger.candidates.iter().any(closes) {
        return Ok(());
    }
    let has_withdrawals = ledger
        .candidates
        .iter()
        .any(|candidate| candidate.cause == Cause::WITHDRAWAL);
    let tree = Tree {
        ledger,
        directory,
        rules,
        index,
        has_withdrawals,
        depths_by_key: Mutex::default(),
    };
    let children = tree.children()?;
    let parents = ledger.numbered().filter(|(number, candidate)| {
        closes(candidate) && members_of(&children, *number).next().is_some()
    });
    let mut waiting: Vec<u32> = parents.map(|(number, _)| number).collect();
    while let Some(number) = waiting.pop() {
        let parent = *ledger.candidate(number);
        let is_withdrawn = parent.cause == Cause::WITHDRAWAL;
        for child in members_of(&children, number) {
            let candidate = ledger.candidate(child);
            let is_reached = match candidate.state {
                // A withdrawal goes on through a closed file to its open items.
                State::PUBLIC | State::WITHHELD if is_withdrawn => {
                    candidate.cause != Cause::WITHDRAWAL
                }
                _ if candidate.is_marked_open.is_set() => false,
                // That a file is not cleared does not take away the clearance of an item in it.
                State::PUBLIC => !(parent.awaits_clearance() && candidate.cleared_at != 0),
                // A closure goes on through an uncleared file to its cleared items.
                _ => candidate.awaits_clearance() && !parent.awaits_clearance(),
            };
            if is_reached {
                ledger
                    .withhold(child, &parent, Cause::PARENT, rules)
                    .at(&folder)?;
                let closure = &mut ledger.candidates[child as usize].closure;
                if closure.ground == Ground::UNCLEARED {
                    closure.ground = Ground::DERIVED;
                }
                waiting.push(child);
            }
        }
    }
    Ok(())
}

struct Tree<'a> {
    ledger: &'a Ledger,
    directory: &'a Directory,
    rules: &'a Rules,
    index: Option<&'a dyn Documents>,
    has_withdrawals: bool,
    /// What [`Tree::depths_in`] has found for the keys that several records share.
    depths_by_key: Mutex<FxHashMap<Key, Vec<u8>>>,
}

/// The records that a key leads to, and that could be a parent.
#[derive(Default)]
struct Parents {
    on_ledger: Vec<u32>,
    /// The lowest level of any, as a number. None if there is none, here or in the index.
    depth: Option<u8>,
}

impl Tree<'_> {
    /// Sorted: for each record, those directly below it. Where a parent is in doubt, a record is below each.
    fn children(&self) -> Result<Scratch<Member>> {
        /// Parents are found for so many at a time, on all cores.
        const CHUNK: usize = 1 << 16;
        let ledger = self.ledger;
        let mut children = Scratch::new(&ledger.folder).at(&ledger.folder)?;
        for start in (0..ledger.candidates.len()).step_by(CHUNK) {
            let numbers = start as u32..ledger.candidates.len().min(start + CHUNK) as u32;
            let members = numbers.into_par_iter().map(|number| self.ties_of(number));
            let members: Vec<Vec<Member>> = members.collect::<Result<_>>()?;
            children.append(&members.concat()).at(&ledger.folder)?;
        }
        children.settle().at(&ledger.folder)?;
        children.par_sort_unstable();
        Ok(children)
    }

    fn ties_of(&self, number: u32) -> Result<Vec<Member>> {
        let candidate = self.ledger.candidate(number);
        let mut ties = Vec::new();
        if !matches!(candidate.state, State::PUBLIC | State::WITHHELD) {
            return Ok(ties);
        }
        let references = self.ledger.references_of(number);
        for reference in references
            .iter()
            .filter(|reference| reference.purpose == Purpose::CHILD)
        {
            let named = [reference.id, reference.code].map(|key| self.directory.with_key(key));
            let named = named
                .into_iter()
                .find(|entries| !entries.is_empty())
                .unwrap_or_default();
            let below = named
                .iter()
                .filter(|entry| self.ledger.candidate(entry.candidate).depth > candidate.depth);
            ties.extend(below.map(|entry| Member {
                owner: number,
                number: entry.candidate,
            }));
        }
        let may_inherit = candidate.state == State::PUBLIC || candidate.awaits_clearance();
        if self.has_withdrawals || (may_inherit && !candidate.is_marked_open.is_set()) {
            let parents = self.parents_of(number, references)?.into_iter();
            ties.extend(parents.map(|owner| Member { owner, number }));
        }
        Ok(ties)
    }

    /// By its nearest link, or else by its reference code.
    fn parents_of(&self, number: u32, references: &[Reference]) -> Result<Vec<u32>> {
        let mut nearest = Parents::default();
        for reference in references
            .iter()
            .filter(|reference| reference.purpose == Purpose::PARENT)
        {
            let named = self.first_found(
                number,
                [reference.id, reference.code, reference.title.at_depth(0)],
            )?;
            if named.depth > nearest.depth {
                nearest = named;
            } else if named.depth == nearest.depth {
                nearest.on_ledger.extend(named.on_ledger);
            }
        }
        // A link to the fonds does not hide the closed file that the code names.
        let codes = self.codes_above(number).at(&self.ledger.folder)?;
        let by_code = self.first_found(number, codes.iter().copied())?;
        if by_code.depth > nearest.depth {
            nearest.on_ledger.extend(by_code.on_ledger);
        }
        // A withdrawal reaches all under its code, whatever stands between.
        for &code in codes.iter().skip(1).filter(|_| self.has_withdrawals) {
            let above = self.parents_with(number, code)?.on_ledger.into_iter();
            nearest.on_ledger.extend(
                above.filter(|&above| self.ledger.candidate(above).cause == Cause::WITHDRAWAL),
            );
        }
        Ok(nearest.on_ledger)
    }

    fn codes_above(&self, number: u32) -> io::Result<Vec<Key>> {
        let candidate = self.ledger.candidate(number);
        if !candidate.has_code.is_set() {
            return Ok(Vec::new());
        }
        let record = self.ledger.stored(number)?.into_record();
        Ok(record.map_or(Vec::new(), |record| {
            codes_above(&record.source.outline(self.rules))
        }))
    }

    fn first_found(&self, number: u32, keys: impl IntoIterator<Item = Key>) -> Result<Parents> {
        for key in keys.into_iter().filter(|&key| key != Key::NONE) {
            let parents = self.parents_with(number, key)?;
            if parents.depth.is_some() {
                return Ok(parents);
            }
        }
        Ok(Parents::default())
    }

    fn parents_with(&self, number: u32, key: Key) -> Result<Parents> {
        let child = self.ledger.candidate(number);
        // Its own code or title leads to its copies and neighbours too, which stand beside it.
        let is_own_key = child.identity.codes.contains(&key) || key.is_title();
        let may_be_parent = |level: u8| !is_own_key || (level != 0 && level < child.depth);
        let mut parents = Parents::default();
        let entries = match is_own_key && child.depth <= depth(Some(Level::Item)) {
            true => self.directory.above_items_with_key(key),
            false => self.directory.with_key(key),
        };
        for entry in entries
            .iter()
            .take(MOST_NAMESAKES)
            .filter(|entry| entry.candidate != number)
        {
            let parent = self.ledger.candidate(entry.candidate);
            let is_alias = parent.identity.codes[0] != key && parent.identity.codes[1] == key;
            let is_spent = matches!(parent.state, State::REOPENED | State::OPENING)
                || (parent.origin == Origin::CONTEXT
                    && parent.awaits_clearance()
                    && child.cleared_at != 0)
                || (parent.origin == Origin::CONTEXT && !parent.closes_below(self.index.is_some()));
            if may_be_parent(parent.depth)
                && !is_alias
                && !is_spent
                && !parent.identity.is_of_another_fonds(&child.identity)
            {
                parents.on_ledger.push(entry.candidate);
                parents.depth = parents.depth.max(Some(parent.depth));
            }
        }
        if let (None, Some(index)) = (parents.depth, self.index) {
            let depths = self.depths_in(index, key)?.into_iter();
            parents.depth = depths.filter(|&level| may_be_parent(level)).max();
        }
        Ok(parents)
    }

    /// The levels of the index's records that have a key. All the items of a file may bear its code, and each of them
    /// asks, so the answer is kept.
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
        for &address in addresses.iter().take(MOST_NAMESAKES) {
            let record = index.record(address)?;
            depths.push(depth(record.source.outline(self.rules).level));
        }
        if addresses.len() > 1 {
            known().insert(key, depths.clone());
        }
        Ok(depths)
    }
}
