//! Chooses among the records that share the title by which a link names its target.
//!
//! `links` works on hashes, and finds a record by its title only if no other has it. An archival link may also give its
//! target's date, number or creators. For such a link, the records with the title are read and compared with it. Those
//! records are called its *namesakes* here.

use lantai_schema::profiles::LinkDetails;
use lantai_schema::rules::Rules;
use lantai_schema::{IdentifierKind, Level};
use rayon::prelude::*;

use super::candidate::{NO_CANDIDATE, Purpose, Reference, State, WITHHELD_TARGET};
use super::ledger::Ledger;
use super::targets::{look_up, only_candidate};
use crate::analysis::Key;
use crate::error::Result;

/// A title that this many records share identifies none. An update loads no more than that for one key either.
const TOO_MANY_NAMESAKES: usize = super::impact::MAX_SHARING_KEY;
/// A thread takes this many references at a time, and reads the namesakes of each title among them once.
const CHUNK: usize = 8192;

/// A reference with the details that it gives of its target.
struct DetailedLink<'a> {
    /// The index of the reference on the ledger.
    index: usize,
    reference: &'a Reference,
    details: LinkDetails,
}

/// Corrects the target of each link that has details, unless an id or a reference code has found it.
pub(super) fn resolve_by_details(ledger: &mut Ledger, rules: &Rules) -> Result<()> {
    let chunks = ledger.references.par_chunks(CHUNK).enumerate();
    let corrections: Vec<Vec<(usize, u32)>> = chunks
        .map(|(number, chunk)| {
            let mut links = detailed_links(ledger, number * CHUNK, chunk, rules)?;
            links.sort_by_key(|link| namesake_keys(link.reference));
            let mut targets = Vec::new();
            for group in
                links.chunk_by(|a, b| namesake_keys(a.reference) == namesake_keys(b.reference))
            {
                if let Some(namesakes) = Namesakes::read(ledger, group[0].reference, rules)? {
                    targets.extend(
                        group
                            .iter()
                            .map(|link| (link.index, namesakes.target_of(link))),
                    );
                }
            }
            Ok(targets)
        })
        .collect::<Result<_>>()?;
    for (index, target) in corrections.into_iter().flatten() {
        ledger.references[index].target = target;
    }
    Ok(())
}

/// The links with details among some references, of which the first has the index `start` on the ledger.
fn detailed_links<'a>(
    ledger: &Ledger,
    start: usize,
    references: &'a [Reference],
    rules: &Rules,
) -> Result<Vec<DetailedLink<'a>>> {
    let finds_one = |key| only_candidate(look_up(&ledger.targets, key).public().iter()).is_some();
    // A closure reaches the children that a record lists only by keys, so those links must not find more than it does.
    let may_change = |(_, reference): &(usize, &Reference)| {
        matches!(reference.purpose, Purpose::LINKED | Purpose::PARENT)
            && reference.title.depth() > 0
            && reference.target != WITHHELD_TARGET
            && ledger.candidate(reference.from).state == State::PUBLIC
            && !finds_one(reference.id)
    };
    let numbered = Vec::from_iter((start..).zip(references).filter(may_change));
    let mut links = Vec::new();
    for of_one_record in numbered.chunk_by(|(_, a), (_, b)| a.from == b.from) {
        let from = of_one_record[0].1.from;
        let record = ledger
            .stored(from)?
            .into_record()
            .map(|record| record.source);
        let Some(record) = record.filter(|record| record.has_link_details()) else {
            continue;
        };
        let written = record.outline(rules).references;
        let first = ledger.candidate(from).first_reference as usize;
        for &(index, reference) in of_one_record {
            // A link that an earlier run dropped comes after the written ones, and has no details left.
            let Some(written) = written.get(index - first) else {
                continue;
            };
            // Any other code is made from a title, and so may belong to a namesake.
            let has_own_code = (written.code.as_ref())
                .is_some_and(|code| code.kind == IdentifierKind::ReferenceCode);
            if !(has_own_code && finds_one(reference.code)) {
                let details = record.link_details(written, rules);
                links.extend(details.map(|details| DetailedLink {
                    index,
                    reference,
                    details,
                }));
            }
        }
    }
    Ok(links)
}

/// All that decides which records are a link's namesakes.
fn namesake_keys(reference: &Reference) -> (Key, Key, bool) {
    (
        reference.title,
        reference.code,
        reference.purpose == Purpose::PARENT,
    )
}

struct Namesakes {
    /// The number and the details of each public one.
    public: Vec<(u32, LinkDetails)>,
    has_withheld: bool,
}

impl Namesakes {
    /// Returns `None` if the details of a link to these records cannot decide anything.
    fn read(ledger: &Ledger, reference: &Reference, rules: &Rules) -> Result<Option<Self>> {
        // A link to a parent names the level of its target, but any other may lead to every level.
        let is_to_parent = reference.purpose == Purpose::PARENT;
        let depths = (1..=Level::ALL.len() as u8)
            .filter(|&depth| !is_to_parent || depth == reference.title.depth());
        let keys = depths
            .map(|depth| reference.title.at_depth(depth))
            .chain([reference.code]);
        let lookups = Vec::from_iter(keys.map(|key| look_up(&ledger.targets, key)));
        let has_withheld = lookups.iter().any(|lookup| lookup.has_withheld);
        let targets = lookups
            .iter()
            .flat_map(|lookup| lookup.all_public.iter().take(TOO_MANY_NAMESAKES));
        let mut numbers = Vec::from_iter(targets.map(|target| target.candidate));
        numbers.sort_unstable();
        numbers.dedup();
        // Which parent a record may have is part of the decision on its access, and that has been made.
        if numbers.is_empty()
            || numbers.len() >= TOO_MANY_NAMESAKES
            || (has_withheld && is_to_parent)
        {
            return Ok(None);
        }
        let mut public = Vec::new();
        for number in numbers {
            let record = ledger.stored(number)?.into_record();
            public.extend(record.map(|record| (number, LinkDetails::of(&record.source, rules))));
        }
        Ok(Some(Namesakes {
            public,
            has_withheld,
        }))
    }

    fn target_of(&self, link: &DetailedLink<'_>) -> u32 {
        let others = self
            .public
            .iter()
            .filter(|(number, _)| *number != link.reference.from);
        // A withheld record cannot be compared. So the link may describe it, and is dropped, unless it has the very
        // date or number of a public one.
        let certain =
            others.filter(|(_, details)| !self.has_withheld || link.details.singles_out(details));
        let mut fitting = Vec::from_iter(
            certain
                .filter_map(|(number, details)| Some((link.details.agreement(details)?, *number))),
        );
        fitting.sort_unstable();
        match fitting[..] {
            [] if self.has_withheld => WITHHELD_TARGET,
            [] => NO_CANDIDATE,
            // At a tie, a record of the link's own level may still have been found by its title alone.
            [.., (second, _), (best, _)] if second == best => {
                let is_among_best = fitting.contains(&(best, link.reference.target));
                if is_among_best {
                    link.reference.target
                } else {
                    NO_CANDIDATE
                }
            }
            [.., (_, number)] => number,
        }
    }
}
