//! The second pass: the ledger's cards as segments, one on each core.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use lantai_schema::internal::{Finding, Rule, Severity};
use lantai_schema::say;
use rayon::prelude::*;

use super::assembly::{Assembly, is_written};
use super::ledger::{Ledger, NOBODY, State};
use super::{Reporter, Stage};
use crate::error::{AtPath, Result};
use crate::folder::{Manifest, SegmentEntry, Writer};
use crate::segment::{MOST_DOCS, SegmentWriter};
use crate::stored::Stored;
use crate::text::Segmenter;

/// Of spooled records. It bounds the memory that writing one segment takes.
pub(super) const MOST_BYTES: u64 = 64 << 20;
/// Fewer documents are not worth sharing among cores.
const FEWEST_DOCS: usize = 8192;

pub(super) fn write_segments(
    ledger: &Ledger,
    manifest: &Manifest,
    writer: &Writer,
    reporter: &Reporter<'_>,
) -> Result<Vec<SegmentEntry>> {
    let total = ledger
        .numbered()
        .filter(|&(number, card)| is_written(ledger, number, card))
        .count();
    if total == 0 {
        return Ok(Vec::new());
    }
    let (segmenter, done) = (
        Segmenter::new(&manifest.settings.vocabulary),
        AtomicU64::new(0),
    );
    let write = |cards: Range<u32>| {
        let path = writer.new_segment_path();
        let bytes: usize = cards
            .clone()
            .map(|number| ledger.card(number).length as usize)
            .sum();
        let (mut assembly, mut segment) = (
            Assembly::new(ledger, &manifest.settings.rules),
            SegmentWriter::new(manifest, &segmenter, bytes.min(MOST_BYTES as usize)),
        );
        for number in cards.filter(|&number| is_written(ledger, number, ledger.card(number))) {
            let (document, place) = assembly.document(number).at(&ledger.folder)?;
            let stray = stray_holding(ledger, number, &document.stored);
            for finding in segment.add(document).at(&path)?.into_iter().chain(stray) {
                let id = ledger.id_of(number).at(&ledger.folder)?;
                ledger
                    .report_at(
                        place,
                        id,
                        Finding {
                            severity: Severity::Warning,
                            ..finding
                        },
                    )
                    .iter()
                    .for_each(|report| reporter.report(report));
            }
            const STEP: u64 = 1024;
            if (segment.len() as u64).is_multiple_of(STEP) {
                reporter.observer.progress(
                    Stage::Writing,
                    done.fetch_add(STEP, Ordering::Relaxed),
                    Some(total as u64),
                );
            }
        }
        segment.finish(&path)
    };
    shares(ledger, total)
        .into_par_iter()
        .with_max_len(1)
        .map(write)
        .collect()
}

/// Ranges of cards that keep every core busy for about as long.
fn shares(ledger: &Ledger, total: usize) -> Vec<Range<u32>> {
    let segments = total
        .div_ceil(MOST_DOCS)
        .next_multiple_of(rayon::current_num_threads());
    let most = total.div_ceil(segments).max(FEWEST_DOCS);
    let (mut shares, mut docs, mut bytes) = (Vec::<Range<u32>>::new(), most, 0);
    for (number, card) in ledger
        .numbered()
        .filter(|&(number, card)| is_written(ledger, number, card))
    {
        if docs == most || bytes >= MOST_BYTES {
            shares.push(number..number);
            (docs, bytes) = (0, 0);
        }
        shares
            .last_mut()
            .into_iter()
            .for_each(|share| share.end = number + 1);
        (docs, bytes) = (docs + 1, bytes + u64::from(card.length));
    }
    shares
}

pub(super) fn stray_holding(ledger: &Ledger, number: u32, stored: &Stored) -> Option<Finding> {
    let Stored::Holding(row) = stored else {
        return None;
    };
    let is_stray = ledger.card(number).state == State::HOLDING
        && ledger
            .claims_of(number)
            .iter()
            .all(|claim| claim.target == NOBODY);
    let id = lantai_schema::internal::excerpt(&row.outline(&Default::default()).id);
    let message = say!(
        "this is a holding of {id}, but no record has that ID",
        "该馆藏属于 {id}，但没有这个编码的记录"
    );
    is_stray.then(|| Finding::error(row.id_field(), Rule::BrokenLink, message))
}
