//! The second pass: the ledger's candidates as tantivy documents.

use std::sync::atomic::{AtomicU64, Ordering};

use lantai_schema::finding::{Finding, Rule, Severity};
use lantai_schema::message::excerpt;
use lantai_schema::rules::Rules;
use lantai_schema::say;
use rayon::prelude::*;

use super::assembly::{Assembled, Assembly, is_written};
use super::candidate::NOBODY;
use super::ledger::Ledger;
use super::observer::{Reporter, Stage};
use crate::error::{AtPath, Result};
use crate::generations::Draft;
use crate::stored::Stored;

/// The candidates that a thread takes at a time. Neighbours share their parents and their part of the spool.
const CHUNK: usize = 2048;

pub(super) fn count_written(ledger: &Ledger) -> usize {
    ledger
        .numbered()
        .filter(|&(number, _)| is_written(ledger, number))
        .count()
}

pub(super) fn write_documents(
    ledger: &Ledger,
    rules: &Rules,
    draft: &mut Draft<'_>,
    reporter: &Reporter<'_>,
) -> Result<()> {
    let count = ledger.candidates.len();
    let first_sequence = draft.start_batch(count)?;
    let draft = &*draft;
    let done = AtomicU64::new(0);
    // Chunks are taken in order, so that a segment holds records that were neighbours in the files.
    (0..count).step_by(CHUNK).par_bridge().try_for_each_init(
        || draft.document_maker(),
        |maker, start| {
            let numbers = start as u32..count.min(start + CHUNK) as u32;
            let mut assembly = Assembly::new(ledger, rules);
            for number in numbers.clone().filter(|&number| is_written(ledger, number)) {
                let Assembled {
                    stored,
                    outline,
                    place,
                } = assembly.assemble(number).at(&ledger.folder)?;
                let datestamp = ledger.candidate(number).datestamp;
                let (document, findings) = maker
                    .make(&stored, outline, first_sequence + number, datestamp)
                    .at(&ledger.folder)?;
                draft.writer.add(document)?;
                for finding in findings
                    .into_iter()
                    .chain(stray_holding(ledger, number, &stored))
                {
                    let id = ledger.id_of(number).at(&ledger.folder)?;
                    ledger.report_at(
                        place,
                        id,
                        Finding {
                            severity: Severity::Warning,
                            ..finding
                        },
                        reporter,
                    );
                }
            }
            let done = done.fetch_add(numbers.len() as u64, Ordering::Relaxed);
            reporter
                .observer
                .progress(Stage::Writing, done, Some(count as u64));
            Ok(())
        },
    )
}

pub(super) fn stray_holding(ledger: &Ledger, number: u32, stored: &Stored) -> Option<Finding> {
    let Stored::Holding(row) = stored else {
        return None;
    };
    if ledger
        .references_of(number)
        .iter()
        .any(|record| record.target != NOBODY)
    {
        return None;
    }
    let id = excerpt(&row.outline(&Rules::default()).id);
    let message = say!(
        "该馆藏属于 {id}，但没有这个编码的记录",
        "this is a holding of {id}, but no record has that ID"
    );
    Some(Finding::error(row.id_field(), Rule::BrokenLink, message))
}
