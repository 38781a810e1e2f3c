//! Listing records and deletions by when they changed, for OAI-PMH.

use std::ops::RangeInclusive;

use super::Query;
use super::filters::Filters;
use super::node::Node;
use crate::error::Result;
use crate::facts::Key;
use crate::index::{Address, FullRecord, Index};
use crate::stored::Stored;

#[derive(Clone, Debug)]
pub enum Harvested {
    Record(Box<FullRecord>),
    Deleted { id: String, changed: u32 },
}

#[doc(hidden)]
impl Index {
    /// Up to `most` records that pass the query's filters and changed in `times`, with every deletion of that time.
    /// `cursor` is 0 or one that an earlier call on this generation returned; none is returned at the end.
    pub fn harvest(
        &self,
        query: &Query,
        times: RangeInclusive<u32>,
        cursor: u64,
        most: usize,
    ) -> Result<(Vec<Harvested>, Option<u64>)> {
        let (filters, mut found) = (Filters::new(self, query)?, Vec::new());
        for (number, segment) in self
            .segments
            .iter()
            .enumerate()
            .skip((cursor >> 16) as usize)
        {
            let mut docs = filters
                .find(number, &Node::EVERYTHING, None)?
                .hits
                .docs()
                .to_vec();
            docs.extend(
                segment
                    .gone
                    .iter()
                    .filter(|&&doc| segment.records.is_live(doc)),
            );
            docs.sort();
            for address in docs.into_iter().map(|doc| Address {
                segment: number,
                doc,
            }) {
                let here = (number as u64) << 16 | u64::from(address.doc);
                if here >= cursor && times.contains(&self.changed(address)) {
                    if found.len() == most {
                        return Ok((found, Some(here)));
                    }
                    found.push(self.harvested(address)?);
                }
            }
        }
        Ok((found, None))
    }

    pub fn harvest_one(&self, id: &str) -> Result<Option<Harvested>> {
        let is_gone = |address: Address| {
            self.is_live(address)
                && self.segments[address.segment]
                    .gone
                    .binary_search(&address.doc)
                    .is_ok()
        };
        for address in self
            .answering(Key::id(id))
            .filter(|&address| self.is_visible(address) || is_gone(address))
        {
            let found = self.harvested(address)?;
            if matches!(&found, Harvested::Record(record) if record.entry.id == id)
                || matches!(&found, Harvested::Deleted { id: gone, .. } if gone == id)
            {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    fn harvested(&self, address: Address) -> Result<Harvested> {
        if !self.is_visible(address)
            && let Stored::Gone(id) = self.stored(address)?
        {
            return Ok(Harvested::Deleted {
                id,
                changed: self.changed(address),
            });
        }
        self.full_record_at(address)
            .map(|record| Harvested::Record(record.into()))
    }
}
