//! Matchers for dates and bounding boxes.
//!
//! Both scan a column that has been unpacked into memory, rather than look anything up in the inverted index.

use std::sync::Arc;

use lantai_schema::GeoBox;
use tantivy::{DocId, Result, SegmentReader};

use super::candidates::{Candidates, overlap};
use super::list_query::{Matcher, Matches};
use crate::collect::Columns;
use crate::query::BoxRelation;

/// Matches the records whose date overlaps `days`, which is a first and a last day as `yyyymmdd`.
pub(super) struct InDays {
    pub days: [i32; 2],
    pub columns: Arc<Columns>,
}

impl Matcher for InDays {
    fn matches(&self, segment: &SegmentReader, candidates: &Candidates<'_>) -> Result<Matches> {
        let mut matches = Matches::default();
        select(
            &self.columns.days(segment)?,
            |&days| overlap(days, self.days),
            |doc| matches.docs.push(doc as DocId),
        );
        candidates.retain(&mut matches.docs, &mut Vec::<u32>::new());
        Ok(matches)
    }
}

/// Matches the records that have a box in `relation` to `bbox`. The score is how well the record's best such box fits.
pub(super) struct InBox {
    pub bbox: GeoBox,
    pub relation: BoxRelation,
    /// Whether a record's places count too, as boxes of no area.
    pub with_places: bool,
    pub columns: Arc<Columns>,
}

impl Matcher for InBox {
    fn matches(&self, segment: &SegmentReader, candidates: &Candidates<'_>) -> Result<Matches> {
        /// 180°, in millionths of a degree.
        const HALF_TURN: i32 = 180_000_000;
        let bbox = self.bbox;
        let [west, south, east, north] = bbox.to_micro();
        let reaches_180 = west > east || west.abs().max(east.abs()) >= HALF_TURN;
        // Every relation implies that the two boxes meet, and a few comparisons rule that out for most boxes.
        // Longitudes are not compared if either box reaches across the 180th meridian, in which case its west is
        // greater than its east. `|` and `&` avoid the branches of `||` and `&&`.
        let may_meet = |[own_west, own_south, own_east, own_north]: [i32; 4]| {
            let longitudes =
                reaches_180 | (own_west > own_east) | overlap([own_west, own_east], [west, east]);
            longitudes & overlap([own_south, own_north], [south, north])
        };
        let boxes = self.columns.boxes(segment, self.with_places)?;
        let mut matches = Matches::default();
        let add_if_related = |at: usize| {
            let own = GeoBox::from_micro(boxes[at].sides);
            let is_match = match self.relation {
                BoxRelation::Intersects => bbox.intersects(&own),
                BoxRelation::Within => bbox.contains(&own),
                BoxRelation::Contains => own.contains(&bbox),
            };
            if !is_match {
                return;
            }
            // A record's boxes come one after another, and the record keeps the best of their scores.
            if matches.docs.last() != Some(&boxes[at].doc) {
                matches.docs.push(boxes[at].doc);
                matches.scores.push(bbox.fit(&own));
            } else if let Some(best) = matches.scores.last_mut() {
                *best = best.max(bbox.fit(&own));
            }
        };
        select(&boxes, |extent| may_meet(extent.sides), add_if_related);
        candidates.retain(&mut matches.docs, &mut matches.scores);
        Ok(matches)
    }
}

/// Calls `take` with the index of each item that passes the test, in order. It tests 64 items at a time without a
/// branch, because the processor would often mispredict one.
#[inline]
fn select<T>(items: &[T], test: impl Fn(&T) -> bool, mut take: impl FnMut(usize)) {
    /// Multiplying by this gathers the low bits of eight bytes in the top byte.
    const GATHER_BITS: u64 = 0x0102_0408_1020_4080;
    for (start, chunk) in (0..).step_by(64).zip(items.chunks(64)) {
        // The results go into bytes first. If they were set as bits at once, the compiler would bring the branches
        // back.
        let mut bytes = [0u8; 64];
        for (byte, item) in bytes.iter_mut().zip(chunk) {
            *byte = test(item).into();
        }
        let (eights, _) = bytes.as_chunks();
        let eight_bits =
            |eight: &[u8; 8]| u64::from_le_bytes(*eight).wrapping_mul(GATHER_BITS) >> 56;
        // Bit `n` is set if item `n` passed. The last eight items go in first, so that they end up highest.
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
