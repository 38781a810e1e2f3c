//! Chooses among the records that share the title by which a link names its target.
//!
//! `links` works on hashes, and finds a record by its title only if no other has it. An archival link may also give its
//! target's date, number or creators. For such a link, the records with the title are read and compared with it.

use lantai_schema::Level;
use lantai_schema::profiles::LinkDetails;
use lantai_schema::rules::Rules;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::candidate::{NO_CANDIDATE, Purpose, Reference, State, WITHHELD_TARGET};
use super::impact::MAX_SHARING_KEY;
use super::ledger::Ledger;
use super::targets::{all_with_key, look_up, only_candidate};
use crate::error::Result;

/// A thread keeps the details of at most this many records that it has compared.
const MAX_CACHED: usize = 4 * MAX_SHARING_KEY;

/// Corrects the target of each reference that no id or code has settled, if it has a title and details.
pub(super) fn resolve_by_details(ledger: &mut Ledger, rules: &Rules) -> Result<()> {
    let settles = |key| only_candidate(look_up(&ledger.targets, key).public.iter()).is_some();
    let is_open = |reference: &Reference| {
        reference.title.depth() > 0
            && reference.target != WITHHELD_TARGET
            && ledger.candidate(reference.from).state == State::PUBLIC
            && !settles(reference.id)
            && !settles(reference.code)
    };
    let new_chooser = || Chooser {
        ledger,
        rules,
        compared: FxHashMap::default(),
    };
    let corrections: Vec<(usize, u32)> = (ledger.references.par_iter().enumerate())
        .filter(|(_, reference)| is_open(reference))
        .map_init(new_chooser, |chooser, (index, reference)| {
            let target = chooser.target(index, reference)?;
            Ok((target != reference.target).then_some((index, target)))
        })
        .filter_map(Result::transpose)
        .collect::<Result<_>>()?;
    for (index, target) in corrections {
        ledger.references[index].target = target;
    }
    Ok(())
}

struct Chooser<'a> {
    ledger: &'a Ledger,
    rules: &'a Rules,
    /// A cache: the details of each candidate that has been compared.
    compared: FxHashMap<u32, LinkDetails>,
}

impl Chooser<'_> {
    /// The target of the ledger's reference number `index`. It stays as it is unless the link has details.
    fn target(&mut self, index: usize, reference: &Reference) -> Result<u32> {
        let Some(details) = self.details_in(index, reference)? else {
            return Ok(reference.target);
        };
        let (public, has_withheld) = self.with_title(reference);
        // Which parent a record has is part of the decision on its access, and that has been made.
        let is_in_doubt = has_withheld && reference.purpose != Purpose::LINKED;
        // The list may have been cut short, and the record itself taken out of it.
        let is_too_common = public.len() + 1 >= MAX_SHARING_KEY;
        if public.is_empty() || is_too_common || is_in_doubt {
            return Ok(reference.target);
        }
        let mut fitting = Vec::new();
        for number in public {
            let agreement = details.agreement(self.details_of(number)?);
            fitting.extend(agreement.map(|agreement| (agreement, number)));
        }
        fitting.sort_unstable();
        Ok(match fitting[..] {
            // The details then describe the withheld record, and must not be shown.
            [] if has_withheld => WITHHELD_TARGET,
            [] => NO_CANDIDATE,
            [.., (second, _), (best, _)] if second == best => reference.target,
            [.., (_, number)] => number,
        })
    }

    /// The other public records that have the link's title, and whether a withheld record has it too. A link in the
    /// tree names the level of its target, but any other may lead to every level.
    fn with_title(&self, reference: &Reference) -> (Vec<u32>, bool) {
        let depths = match reference.purpose {
            Purpose::LINKED => 1..=Level::ALL.len() as u8,
            _ => reference.title.depth()..=reference.title.depth(),
        };
        let (mut public, mut has_withheld) = (Vec::new(), false);
        for depth in depths {
            let (open, withheld) =
                all_with_key(&self.ledger.targets, reference.title.at_depth(depth));
            public.extend(
                open.iter()
                    .take(MAX_SHARING_KEY)
                    .map(|target| target.candidate),
            );
            has_withheld |= !withheld.is_empty();
        }
        // The title of a merged duplicate leads to the record that was kept, which is then listed twice.
        public.sort_unstable();
        public.dedup();
        public.retain(|&number| number != reference.from);
        (public, has_withheld)
    }

    /// What the ledger's reference number `index` says of its target.
    fn details_in(&self, index: usize, reference: &Reference) -> Result<Option<LinkDetails>> {
        let first = self.ledger.candidate(reference.from).first_reference as usize;
        let record = self.ledger.stored(reference.from)?.into_record();
        Ok(record.and_then(|record| record.source.link_details(index - first, self.rules)))
    }

    fn details_of(&mut self, number: u32) -> Result<&LinkDetails> {
        if !self.compared.contains_key(&number) {
            if self.compared.len() >= MAX_CACHED {
                self.compared.clear();
            }
            let record = self.ledger.stored(number)?.into_record();
            let details = record.map(|record| LinkDetails::of(&record.source, self.rules));
            self.compared.insert(number, details.unwrap_or_default());
        }
        Ok(&self.compared[&number])
    }
}
