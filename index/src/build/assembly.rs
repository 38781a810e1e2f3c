//! From a card to the document that is stored: its final id, its ancestors, its links at both ends and its holdings.

use std::io;

use lantai_schema::Relation;
use lantai_schema::internal::{Change, Outline, Record, Rules, Tie, holding};
use rustc_hash::{FxHashMap, FxHashSet};

use super::ledger::{Card, Ledger, NOBODY, Standing, State, WITHHELD, paired_with};
use super::spool::{Place, Reader};
use crate::facts::Mention;
use crate::segment::Document;
use crate::stored::{Kept, KeptLink, Merged, Stored};

/// The most links that a record shows because others state them. A journal may have any number of articles.
const MOST_INVERSE_LINKS: usize = 1000;

pub(super) struct Assembly<'a> {
    ledger: &'a Ledger,
    rules: &'a Rules,
    reader: Reader<'a>,
    /// For a card, the ids from the fonds down to itself.
    lineages: FxHashMap<u32, Vec<String>>,
}

/// Whether a card becomes a document of a new segment.
pub(super) fn is_written(ledger: &Ledger, number: u32, card: &Card) -> bool {
    // Even a call number would tell of a closed record.
    let is_of_closed_record = || {
        ledger
            .claims_of(number)
            .iter()
            .any(|claim| claim.target == WITHHELD)
    };
    card.standing != Standing::CONTEXT
        && (matches!(card.state, State::KEPT | State::WITHHELD | State::GONE)
            || (card.state == State::HOLDING && !is_of_closed_record()))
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

    pub fn document(&mut self, number: u32) -> io::Result<(Document, Place)> {
        let card = self.ledger.card(number);
        let (mut stored, place) = self.reader.read(card)?;
        let mut outline = None;
        match &mut stored {
            Stored::Record(kept) => outline = Some(self.complete(number, kept)?),
            Stored::Withheld(names) => names.id = card.id,
            _ => {}
        }
        Ok((
            Document {
                stored,
                stamp: card.stamp,
                fingerprint: card.fingerprint,
                outline,
            },
            place,
        ))
    }

    fn complete(&mut self, number: u32, kept: &mut Kept) -> io::Result<Outline> {
        let (ledger, outline) = (self.ledger, kept.record.outline(self.rules));
        kept.id = ledger.card(number).suffixed(std::mem::take(&mut kept.id));
        kept.ancestors = self.lineage(ledger.card(number).parent)?;
        if kept.ancestors.contains(&kept.id) {
            // An update has met a loop that an earlier build cut here.
            kept.ancestors.clear();
        }
        (kept.links, kept.holdings) = Default::default();
        self.add_stated_links(number, kept, &outline)?;
        self.add_gifts(number, kept)?;
        if kept.links.len() > 1 {
            let mut seen = FxHashSet::default();
            kept.links.retain(|link| {
                let shown = link.link();
                seen.insert((
                    shown.relation,
                    shown.inverse_of,
                    shown.id.unwrap_or(shown.title),
                ))
            });
        }
        kept.merged
            .extend(ledger.inherited.get(&number).into_iter().flatten().cloned());
        for duplicate in paired_with(&ledger.merges, number) {
            let Kept { record, id, .. } = self.kept(duplicate)?;
            let holdings = record
                .describe(&record.outline(self.rules), self.rules)
                .entry
                .holdings;
            kept.merged.push(Merged {
                id,
                holdings: holdings
                    .into_iter()
                    .map(|held| (held.holder, held.call_number))
                    .collect(),
            });
        }
        let closed = outline
            .references
            .iter()
            .zip(ledger.claims_of(number))
            .filter(|(_, claim)| claim.target == WITHHELD);
        let (origins, mentions): (Vec<_>, Vec<_>) = closed
            .map(|(reference, _)| (&reference.origin, Mention::of(reference)))
            .unzip();
        if origins.is_empty() {
            return Ok(outline);
        }
        kept.record.remove_links(&origins);
        kept.dropped.extend(mentions);
        Ok(kept.record.outline(self.rules))
    }

    fn kept(&self, number: u32) -> io::Result<Kept> {
        let card = self.ledger.card(number);
        let kept = self
            .ledger
            .spool
            .read(card)?
            .0
            .kept()
            .ok_or_else(|| io::Error::other("a link leads to no record"))?;
        Ok(Kept {
            id: card.suffixed(kept.id),
            ..kept
        })
    }

    fn lineage(&mut self, number: u32) -> io::Result<Vec<String>> {
        if number == NOBODY {
            return Ok(Vec::new());
        }
        if let Some(known) = self.lineages.get(&number) {
            return Ok(known.clone());
        }
        let (card, kept) = (self.ledger.card(number), self.kept(number)?);
        let mut lineage = if card.standing == Standing::CONTEXT {
            kept.ancestors
        } else {
            self.lineage(card.parent)?
        };
        lineage.push(kept.id);
        self.lineages.insert(number, lineage.clone());
        Ok(lineage)
    }

    fn link_to(&self, other: Kept, relation: Relation, is_inverse: bool) -> KeptLink {
        KeptLink {
            relation,
            is_inverse,
            title: other.record.outline(self.rules).title,
            id: Some(other.id),
        }
    }

    fn add_stated_links(&self, number: u32, kept: &mut Kept, outline: &Outline) -> io::Result<()> {
        let stated = outline
            .references
            .iter()
            .map(|reference| (Some(reference.tie), Some(reference)));
        let dropped = kept.dropped.iter().map(|mention| (mention.tie, None));
        for ((tie, reference), claim) in stated.chain(dropped).zip(self.ledger.claims_of(number)) {
            let Some(Tie::Link(relation)) = tie else {
                continue;
            };
            kept.links.extend(match claim.target {
                WITHHELD => None,
                NOBODY => reference.map(|reference| KeptLink {
                    relation,
                    is_inverse: false,
                    id: None,
                    title: reference.name(),
                }),
                target => Some(self.link_to(self.kept(target)?, relation, false)),
            });
        }
        Ok(())
    }

    fn add_gifts(&self, number: u32, kept: &mut Kept) -> io::Result<()> {
        let (ledger, mut links) = (self.ledger, Vec::new());
        for claim_number in paired_with(&ledger.gifts, number) {
            let giver = ledger.claims[claim_number as usize].from;
            if ledger.card(giver).state == State::HOLDING {
                if let (Stored::Holding(record), _) = &ledger.spool.read(ledger.card(giver))?
                    && let (Record::Row(row), Change::New | Change::Corrected) =
                        (record, record.outline(self.rules).change)
                {
                    kept.holdings
                        .extend(holding(row).map(|held| (held.holder, held.call_number)));
                }
            } else if links.len() < MOST_INVERSE_LINKS {
                let other = self.kept(giver)?;
                let mention = other
                    .facts(&other.record.outline(self.rules))
                    .mentions
                    .get((claim_number - ledger.card(giver).first_claim) as usize)
                    .copied();
                if let Some(Mention {
                    tie: Some(Tie::Link(relation)),
                    ..
                }) = mention
                {
                    links.push(self.link_to(other, relation, true));
                }
            }
        }
        // Sorted, so that the order does not depend on which came by an update.
        links.sort_by(|a, b| (a.relation, &a.id).cmp(&(b.relation, &b.id)));
        kept.links.extend(links);
        kept.holdings.sort();
        Ok(())
    }
}
