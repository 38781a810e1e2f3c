//! From a candidate to what is stored for it: its final id, its ancestors, its links at both ends and its holdings.

use std::io;

use lantai_schema::description::{Change, Outline, Tie};
use lantai_schema::say;
use lantai_schema::{Kind, Relation};

use lantai_schema::rules::Rules;
use rustc_hash::{FxHashMap, FxHashSet};

use super::candidate::{NOBODY, Origin, State, WITHHELD, members_of};
use super::ledger::Ledger;
use super::spool::{Place, Reader, Spooled};
use crate::linkage::ReferenceKeys;
use crate::stored::{Merged, Stored, StoredHolding, StoredLink, StoredRecord};

/// The most links that a record shows because others state them. A journal may have any number of articles.
const MOST_INVERSE_LINKS: usize = 1000;

pub(super) struct Assembly<'a> {
    ledger: &'a Ledger,
    rules: &'a Rules,
    reader: Reader<'a>,
    /// For a candidate, the ids from the fonds down to itself.
    lineages: FxHashMap<u32, Vec<String>>,
}

pub(super) struct Assembled {
    pub stored: Stored,
    /// Of a record.
    pub outline: Option<Outline>,
    pub place: Place,
}

/// Whether a candidate becomes a document.
pub(super) fn is_written(ledger: &Ledger, number: u32) -> bool {
    let candidate = ledger.candidate(number);
    match candidate.state {
        _ if candidate.origin == Origin::CONTEXT => false,
        State::PUBLIC | State::WITHHELD | State::TOMBSTONE | State::FINDING_AID => true,
        // Even a call number would tell of a closed record.
        State::HOLDING => ledger
            .references_of(number)
            .iter()
            .all(|record| record.target != WITHHELD),
        _ => false,
    }
}

impl<'a> Assembly<'a> {
    pub fn new(ledger: &'a Ledger, rules: &'a Rules) -> Self {
        Assembly {
            ledger,
            rules,
            reader: ledger.spool.in_order(),
            lineages: FxHashMap::default(),
        }
    }

    pub fn assemble(&mut self, number: u32) -> io::Result<Assembled> {
        let candidate = self.ledger.candidate(number);
        let Spooled { mut stored, place } = self.reader.read(candidate)?;
        let mut outline = None;
        match &mut stored {
            Stored::Record(record) => outline = Some(self.complete(number, record)?),
            Stored::Withheld(withheld) => {
                (withheld.keys.id, withheld.closure) = (candidate.id, candidate.closure)
            }
            _ => {}
        }
        Ok(Assembled {
            stored,
            outline,
            place,
        })
    }

    fn complete(&mut self, number: u32, record: &mut StoredRecord) -> io::Result<Outline> {
        let candidate = self.ledger.candidate(number);
        let outline = record.source.outline(self.rules);
        record.id = candidate.suffixed(std::mem::take(&mut record.id));
        record.ancestors = self.lineage(candidate.parent)?;
        if record.ancestors.contains(&record.id) {
            // An update has met a loop that an earlier build cut here.
            record.ancestors.clear();
        }
        record.links = self.stated_links(number, record, &outline)?;
        record.links.extend(self.inverse_links(number)?);
        let mut seen = FxHashSet::default();
        record.links.retain(|link| {
            let shown = link.link();
            seen.insert((
                shown.relation,
                shown.inverse_of,
                shown.id.unwrap_or(shown.title),
            ))
        });
        record.holdings = self.holdings(number)?;
        if let Some(host) = self.proceedings(number, &outline)? {
            (record.host_year, record.host_imprint) = host.as_host(self.rules);
        }
        record.merged.extend(self.merged(number)?);
        Ok(self.drop_links_to_closed(number, record, outline))
    }

    fn record(&self, number: u32) -> io::Result<StoredRecord> {
        let record = self.ledger.stored(number)?.into_record();
        let record = record.ok_or_else(|| {
            io::Error::from(say!("关联指向的记录不存在", "a link leads to no record"))
        })?;
        Ok(StoredRecord {
            id: self.ledger.candidate(number).suffixed(record.id),
            ..record
        })
    }

    fn lineage(&mut self, number: u32) -> io::Result<Vec<String>> {
        if number == NOBODY {
            return Ok(Vec::new());
        }
        if let Some(known) = self.lineages.get(&number) {
            return Ok(known.clone());
        }
        let candidate = self.ledger.candidate(number);
        let record = self.record(number)?;
        let is_placed = candidate.origin == Origin::CONTEXT;
        let mut lineage = if is_placed {
            record.ancestors
        } else {
            self.lineage(candidate.parent)?
        };
        lineage.push(record.id);
        self.lineages.insert(number, lineage.clone());
        Ok(lineage)
    }

    fn link_to(&self, other: StoredRecord, relation: Relation, is_inverse: bool) -> StoredLink {
        StoredLink {
            relation,
            is_inverse,
            title: other.source.outline(self.rules).title,
            id: Some(other.id),
        }
    }

    fn stated_links(
        &self,
        number: u32,
        record: &StoredRecord,
        outline: &Outline,
    ) -> io::Result<Vec<StoredLink>> {
        let stated = outline
            .references
            .iter()
            .map(|reference| (Some(reference.tie), Some(reference)));
        let dropped = record.dropped.iter().map(|keys| (keys.tie, None));
        let mut links = Vec::new();
        for ((tie, written), resolved) in
            stated.chain(dropped).zip(self.ledger.references_of(number))
        {
            let Some(Tie::Link(relation)) = tie else {
                continue;
            };
            match (resolved.target, written) {
                (WITHHELD, _) | (NOBODY, None) => {}
                (NOBODY, Some(written)) => links.push(StoredLink {
                    relation,
                    is_inverse: false,
                    id: None,
                    title: written.name(),
                }),
                (target, _) => links.push(self.link_to(self.record(target)?, relation, false)),
            }
        }
        Ok(links)
    }

    /// The candidates in a state that refer to this one, each with the place of that reference among its own.
    fn referrers(&self, number: u32, state: State) -> impl Iterator<Item = (u32, usize)> {
        members_of(&self.ledger.incoming, number).filter_map(move |reference| {
            let from = self.ledger.references[reference as usize].from;
            let referrer = self.ledger.candidate(from);
            (referrer.state == state)
                .then_some((from, (reference - referrer.first_reference) as usize))
        })
    }

    fn inverse_links(&self, number: u32) -> io::Result<Vec<StoredLink>> {
        let mut links = Vec::new();
        for (referrer, place) in self
            .referrers(number, State::PUBLIC)
            .take(MOST_INVERSE_LINKS)
        {
            let other = self.record(referrer)?;
            let references = other.linkage(&other.source.outline(self.rules)).references;
            if let Some(Tie::Link(relation)) =
                references.get(place).and_then(|reference| reference.tie)
            {
                links.push(self.link_to(other, relation, true));
            }
        }
        // Sorted, so that the order does not depend on which came by an update.
        links.sort_by(|a, b| (a.relation, &a.id).cmp(&(b.relation, &b.id)));
        Ok(links)
    }

    fn proceedings(&self, number: u32, outline: &Outline) -> io::Result<Option<StoredRecord>> {
        let mut links = outline
            .references
            .iter()
            .zip(self.ledger.references_of(number));
        let host = links.find(|(written, resolved)| {
            written.tie == Tie::Link(Relation::PublishedIn) && resolved.target < WITHHELD
        });
        match host.filter(|_| outline.kind == Kind::ConferencePaper) {
            Some((_, resolved)) => self.record(resolved.target).map(Some),
            None => Ok(None),
        }
    }

    fn holdings(&self, number: u32) -> io::Result<Vec<StoredHolding>> {
        let mut holdings = Vec::new();
        for (referrer, _) in self.referrers(number, State::HOLDING) {
            if let Stored::Holding(source) = self.ledger.stored(referrer)? {
                let outline = source.outline(self.rules);
                if outline.change != Change::Deleted {
                    let stated = source.describe(&outline, self.rules).entry.holdings;
                    holdings.extend(stated.into_iter().map(StoredHolding::from));
                }
            }
        }
        holdings.sort();
        Ok(holdings)
    }

    fn merged(&self, number: u32) -> io::Result<Vec<Merged>> {
        let mut merged = self
            .ledger
            .inherited
            .get(&number)
            .cloned()
            .unwrap_or_default();
        for duplicate in members_of(&self.ledger.duplicates, number) {
            let StoredRecord { source, id, .. } = self.record(duplicate)?;
            let holdings = source
                .describe(&source.outline(self.rules), self.rules)
                .entry
                .holdings;
            merged.push(Merged {
                id,
                holdings: holdings.into_iter().map(StoredHolding::from).collect(),
            });
        }
        Ok(merged)
    }

    /// Returns the outline of what is left.
    fn drop_links_to_closed(
        &self,
        number: u32,
        record: &mut StoredRecord,
        outline: Outline,
    ) -> Outline {
        let mut origins = Vec::new();
        for (written, resolved) in outline
            .references
            .iter()
            .zip(self.ledger.references_of(number))
        {
            if resolved.target == WITHHELD {
                origins.push(&written.origin);
                record.dropped.push(ReferenceKeys::of(written));
            }
        }
        if origins.is_empty() {
            return outline;
        }
        record.source.remove_links(&origins);
        record.source.outline(self.rules)
    }
}
