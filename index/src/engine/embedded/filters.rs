//! Matching records by date and by box.

use std::sync::Arc;

use lantai_schema::GeoBox;
use tantivy::{DocId, Result, SegmentReader};

use super::among::{Among, overlap};
use super::list_query::{Matcher, Matches};
use crate::collect::Columns;
use crate::query::BoxRelation;

/// Records whose date overlaps these first and last days.
pub(super) struct InDays {
    pub days: [i32; 2],
    pub columns: Arc<Columns>,
}

impl Matcher for InDays {
    fn matches(&self, segment: &SegmentReader, among: &Among<'_>) -> Result<Matches> {
        let mut matches = Matches::default();
        select(
            &self.columns.days(segment)?,
            |&days| overlap(days, self.days),
            |doc| matches.docs.push(doc as DocId),
        );
        among.retain(&mut matches.docs, &mut Vec::<u32>::new());
        Ok(matches)
    }
}

/// Records that have a box in the relation to `bbox`, scored by how well their best one fits it.
pub(super) struct InBox {
    pub bbox: GeoBox,
    pub relation: BoxRelation,
    pub with_places: bool,
    pub columns: Arc<Columns>,
}

impl Matcher for InBox {
    fn matches(&self, segment: &SegmentReader, among: &Among<'_>) -> Result<Matches> {
        /// In millionths of a degree.
        const HALF_TURN: i32 = 180_000_000;
        let bbox = self.bbox;
        let [west, south, east, north] = bbox.to_micro();
        let reaches_180 = west > east || west.abs().max(east.abs()) >= HALF_TURN;
        // In every relation the boxes meet, which a few comparisons rule out for most.
        let may_meet = |[own_west, own_south, own_east, own_north]: [i32; 4]| {
            let longitudes =
                reaches_180 | (own_west > own_east) | overlap([own_west, own_east], [west, east]);
            longitudes & overlap([own_south, own_north], [south, north])
        };
        let boxes = self.columns.boxes(segment, self.with_places)?;
        let mut matches = Matches::default();
        select(
            &boxes,
            |extent| may_meet(extent.sides),
            |at| {
                let own = GeoBox::from_micro(boxes[at].sides);
                let is_match = match self.relation {
                    BoxRelation::Intersects => bbox.intersects(&own),
                    BoxRelation::Within => bbox.contains(&own),
                    BoxRelation::Contains => own.contains(&bbox),
                };
                if !is_match {
                    return;
                }
                if matches.docs.last() != Some(&boxes[at].doc) {
                    matches.docs.push(boxes[at].doc);
                    matches.scores.push(bbox.fit(&own));
                } else if let Some(best) = matches.scores.last_mut() {
                    *best = best.max(bbox.fit(&own));
                }
            },
        );
        among.retain(&mut matches.docs, &mut matches.scores);
        Ok(matches)
    }
}

/// Calls `take` with each place in `items` that passes the test, in order. It tests 64 at a time without a branch,
/// which the processor would often guess wrong.
#[inline]
fn select<T>(items: &[T], test: impl Fn(&T) -> bool, mut take: impl FnMut(usize)) {
    /// Multiplying by this gathers the low bits of eight bytes in the top byte.
    const GATHER_BITS: u64 = 0x0102_0408_1020_4080;
    for (start, chunk) in (0..).step_by(64).zip(items.chunks(64)) {
        // As bytes first: asked for bits at once, the compiler brings the branches back.
        let mut bytes = [0u8; 64];
        for (byte, item) in bytes.iter_mut().zip(chunk) {
            *byte = test(item).into();
        }
        let (eights, _) = bytes.as_chunks();
        let eight_bits =
            |eight: &[u8; 8]| u64::from_le_bytes(*eight).wrapping_mul(GATHER_BITS) >> 56;
        let mut passed = eights
            .iter()
            .rev()
            .fold(0, |bits, eight| bits << 8 | eight_bits(eight));
        while passed != 0 {
            take(start + passed.trailing_zeros() as usize);
            passed &= passed - 1;
        }
    }
}
