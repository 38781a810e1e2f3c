//! Turns a candidate into what the index stores for it.
//!
//! The spool has each record as it was read, and the ledger has what the later steps found out about it. Assembly puts
//! the two together: it gives a record its final id, its ancestors, its links in both directions, its holdings and its
//! merged duplicates, and it removes the record's links to withheld records.
//!
//! A *candidate* is a row of the ledger, and is referred to by its number there. A *context* candidate was loaded from
//! the index only so that others can find it, and is not written.

use lantai_schema::description::{Change, Outline, ReferenceKind};
use lantai_schema::say;
use lantai_schema::{Kind, Relation};

use lantai_schema::rules::Rules;
use rustc_hash::{FxHashMap, FxHashSet};

use super::candidate::{NO_CANDIDATE, Origin, State, WITHHELD_TARGET, owned_by};
use super::ledger::Ledger;
use super::spool::{Reader, SourcePosition, Spooled};
use crate::error::Result;
use crate::linkage::ReferenceKeys;
use crate::stored::{Merged, Stored, StoredHolding, StoredLink, StoredRecord};
use crate::succession::StandardFacts;

/// A record shows at most this many links that other records state. A journal may have any number of articles.
const MAX_INVERSE_LINKS: usize = 1000;

/// Assembles candidates. It is quickest if they come in the order of the ledger.
pub(super) struct Assembly<'a> {
    ledger: &'a Ledger,
    rules: &'a Rules,
    reader: Reader<'a>,
    /// A cache: for a candidate, the ids from the fonds down to the candidate itself.
    lineages: FxHashMap<u32, Vec<String>>,
    /// A cache: the standards that have been read for their successions, by their ids.
    standards: FxHashMap<String, StandardFacts>,
}

/// A finished candidate, with the position in its file at which any finding about it is reported.
pub(super) struct Assembled {
    pub stored: Stored,
    /// The outline, if `stored` is a public record.
    pub outline: Option<Outline>,
    pub source_position: SourcePosition,
}

/// Whether a candidate becomes a document.
pub(super) fn is_written(ledger: &Ledger, number: u32) -> bool {
    let candidate = ledger.candidate(number);
    match candidate.state {
        _ if candidate.origin == Origin::CONTEXT => false,
        State::PUBLIC | State::WITHHELD | State::TOMBSTONE | State::FINDING_AID => true,
        // A holding of a withheld record is left out, since even a call number would reveal that the record exists.
        State::HOLDING => ledger
            .references_of(number)
            .iter()
            .all(|record| record.target != WITHHELD_TARGET),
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
            standards: FxHashMap::default(),
        }
    }

    pub fn assemble(&mut self, number: u32) -> Result<Assembled> {
        let candidate = self.ledger.candidate(number);
        let Spooled {
            mut stored,
            source_position,
        } = self.reader.read(candidate)?;
        let mut outline = None;
        match &mut stored {
            Stored::Record(record) => outline = Some(self.complete(number, record)?),
            Stored::Withheld(withheld) => {
                // The id and the closure may have changed on the ledger since the hashes were spooled.
                (withheld.keys.id, withheld.closure) = (candidate.id, candidate.closure)
            }
            _ => {}
        }
        Ok(Assembled {
            stored,
            outline,
            source_position,
        })
    }

    /// Fills in what the record gets from other records, and returns its outline.
    fn complete(&mut self, number: u32, record: &mut StoredRecord) -> Result<Outline> {
        let candidate = self.ledger.candidate(number);
        let outline = record.source.outline(self.rules);
        record.id = candidate.suffixed(std::mem::take(&mut record.id));
        record.ancestors = self.lineage(candidate.parent)?;
        if record.ancestors.contains(&record.id) {
            // The ancestors form a loop that an earlier build cut at this record, so an update cuts it here again.
            record.ancestors.clear();
        }
        record.links = self.stated_links(number, record, &outline)?;
        record.links.extend(self.inverse_links(number)?);
        // Two records may each state the link between them, and it is to be shown only once.
        let mut seen = FxHashSet::default();
        record.links.retain(|link| {
            let shown = link.link();
            seen.insert((
                shown.relation,
                shown.inverse_of,
                shown.id.unwrap_or(shown.title),
            ))
        });
        record.successions.clear();
        if outline.kind == Kind::Standard && record.is_in_a_succession() {
            self.read_linked_standards(number)?;
            record.set_successions(&self.standards, self.rules);
        }
        record.holdings = self.holdings(number)?;
        if let Some(host) = self.proceedings(number, &outline)? {
            (record.host_year, record.host_imprint) = host.as_host(self.rules);
        }
        record.merged.extend(self.merged(number)?);
        Ok(self.drop_links_to_withheld(number, record, outline))
    }

    /// Reads a public record from the spool, with its final id.
    fn record(&self, number: u32) -> Result<StoredRecord> {
        let record = self.ledger.stored(number)?.into_record();
        let record = record.ok_or_else(|| {
            self.ledger
                .error(say!("关联指向的记录不存在", "a link leads to no record"))
        })?;
        Ok(StoredRecord {
            id: self.ledger.candidate(number).suffixed(record.id),
            ..record
        })
    }

    /// The ids from the fonds down to this candidate.
    fn lineage(&mut self, number: u32) -> Result<Vec<String>> {
        if number == NO_CANDIDATE {
            return Ok(Vec::new());
        }
        if let Some(known) = self.lineages.get(&number) {
            return Ok(known.clone());
        }
        let candidate = self.ledger.candidate(number);
        let record = self.record(number)?;
        // A context record's parent may not be on the ledger, but its stored ancestors are still right.
        let mut lineage = if candidate.origin == Origin::CONTEXT {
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

    /// The links that the record itself states. They include links that an earlier run dropped, if their targets are
    /// public now. A link whose target is not in the catalogue keeps the title that it quotes.
    fn stated_links(
        &self,
        number: u32,
        record: &StoredRecord,
        outline: &Outline,
    ) -> Result<Vec<StoredLink>> {
        // The ledger has a record's references in this same order: the stated ones, and then the dropped ones.
        let stated = outline
            .references
            .iter()
            .map(|reference| (Some(reference.kind), Some(reference)));
        let dropped = record.dropped.iter().map(|keys| (keys.kind, None));
        let mut links = Vec::new();
        for ((kind, written), resolved) in
            stated.chain(dropped).zip(self.ledger.references_of(number))
        {
            let Some(ReferenceKind::Link(relation)) = kind else {
                continue;
            };
            match (resolved.target, written) {
                (WITHHELD_TARGET, _) | (NO_CANDIDATE, None) => {}
                (NO_CANDIDATE, Some(written)) => links.push(StoredLink {
                    relation,
                    is_inverse: false,
                    id: None,
                    title: written.name(),
                }),
                (target, _) => links.push(self.link_to(
                    self.record(target)?,
                    relation,
                    /* is_inverse */ false,
                )),
            }
        }
        Ok(links)
    }

    /// The candidates in `state` that refer to this one, each with the index of that reference among its own
    /// references.
    fn referrers(&self, number: u32, state: State) -> impl Iterator<Item = (u32, usize)> {
        owned_by(&self.ledger.incoming, number).filter_map(move |reference| {
            let from = self.ledger.references[reference as usize].from;
            let referrer = self.ledger.candidate(from);
            (referrer.state == state)
                .then_some((from, (reference - referrer.first_reference) as usize))
        })
    }

    /// The links that other records state to this one.
    fn inverse_links(&self, number: u32) -> Result<Vec<StoredLink>> {
        let mut links = Vec::new();
        let referrers = self.referrers(number, State::PUBLIC);
        for (referrer, index) in referrers.take(MAX_INVERSE_LINKS) {
            let other = self.record(referrer)?;
            let references = other.linkage(&other.source.outline(self.rules)).references;
            if let Some(ReferenceKind::Link(relation)) =
                references.get(index).and_then(|reference| reference.kind)
            {
                links.push(self.link_to(other, relation, /* is_inverse */ true));
            }
        }
        // Sorted, so that the order does not depend on which records came by an update.
        links.sort_by(|a, b| (a.relation, &a.id).cmp(&(b.relation, &b.id)));
        Ok(links)
    }

    /// Adds to `standards` those that this record links to, and those that link to it.
    fn read_linked_standards(&mut self, number: u32) -> Result<()> {
        let targets = self
            .ledger
            .references_of(number)
            .iter()
            .map(|reference| reference.target);
        let referrers = self
            .referrers(number, State::PUBLIC)
            .take(MAX_INVERSE_LINKS);
        let linked = targets
            .filter(|&target| target < WITHHELD_TARGET)
            .chain(referrers.map(|(referrer, _)| referrer));
        for other in Vec::from_iter(linked) {
            let StoredRecord { source, id, .. } = self.record(other)?;
            if !self.standards.contains_key(&id) {
                self.standards
                    .extend(StandardFacts::of(&source, self.rules).map(|facts| (id, facts)));
            }
        }
        Ok(())
    }

    /// For a conference paper, the proceedings in which it was published. The paper inherits their year and imprint.
    fn proceedings(&self, number: u32, outline: &Outline) -> Result<Option<StoredRecord>> {
        let targets = self.ledger.references_of(number);
        let mut links = outline.references.iter().zip(targets);
        // A target below `WITHHELD_TARGET` is a real candidate's number, and neither withheld nor missing.
        let host = links.find(|(written, resolved)| {
            written.kind == ReferenceKind::Link(Relation::PublishedIn)
                && resolved.target < WITHHELD_TARGET
        });
        match host.filter(|_| outline.kind == Kind::ConferencePaper) {
            Some((_, resolved)) => self.record(resolved.target).map(Some),
            None => Ok(None),
        }
    }

    /// The holdings that separate rows state for this record, less those that are marked as deleted.
    fn holdings(&self, number: u32) -> Result<Vec<StoredHolding>> {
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

    /// The duplicates that are merged into this record, in this run or into the version that it replaces.
    fn merged(&self, number: u32) -> Result<Vec<Merged>> {
        let mut merged = self.ledger.inherited_by(number).to_vec();
        for duplicate in owned_by(&self.ledger.duplicates, number) {
            let StoredRecord { source, id, .. } = self.record(duplicate)?;
            let outline = source.outline(self.rules);
            let holdings = source.describe(&outline, self.rules).entry.holdings;
            merged.push(Merged {
                id,
                holdings: holdings.into_iter().map(StoredHolding::from).collect(),
            });
        }
        Ok(merged)
    }

    /// Removes links to withheld records from the record's source, since they quote those records' titles. Their keys
    /// are kept, so that a later update can restore them. Returns the outline of what is left.
    fn drop_links_to_withheld(
        &self,
        number: u32,
        record: &mut StoredRecord,
        outline: Outline,
    ) -> Outline {
        let mut origins = Vec::new();
        let targets = self.ledger.references_of(number);
        for (written, resolved) in outline.references.iter().zip(targets) {
            if resolved.target == WITHHELD_TARGET {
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
