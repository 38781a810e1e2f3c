//! The second pass: writes the ledger's candidates as tantivy documents, on all cores.
//!
//! `assembly` completes each record, and the draft generation turns it into a document. Faults that show only now, such
//! as a holding without a record, are reported as warnings.

use std::sync::atomic::{AtomicU64, Ordering};

use lantai_schema::finding::{Finding, Rule, Severity};
use lantai_schema::message::excerpt;
use lantai_schema::rules::Rules;
use lantai_schema::say;
use rayon::prelude::*;

use super::assembly::{Assembled, Assembly, is_written};
use super::candidate::NO_CANDIDATE;
use super::ledger::Ledger;
use super::observer::{Reporter, Stage};
use crate::error::{AtPath, Result};
use crate::generations::Draft;
use crate::stored::Stored;

/// A thread takes this many candidates at a time. Neighbouring candidates share their parents and their part of the
/// spool.
const CHUNK: usize = 2048;

/// How many documents [`write_documents`] will write.
pub(super) fn count_written(ledger: &Ledger) -> usize {
    ledger
        .numbered()
        .filter(|&(number, _)| is_written(ledger, number))
        .count()
}

/// Adds to the draft a document for each candidate that is to be written. Its sequence number follows from its place on
/// the ledger, so the order of hits does not depend on which thread came first.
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
                    source_position,
                } = assembly.assemble(number)?;
                let datestamp = ledger.candidate(number).datestamp;
                let made = maker.make(&stored, outline, first_sequence + number, datestamp);
                let (document, mut findings) = made.at(&ledger.folder)?;
                draft.writer.add(document)?;
                findings.extend(stray_holding(ledger, number, &stored));
                for mut finding in findings {
                    // In a build an error means that a record was rejected, and this one has been written.
                    finding.severity = Severity::Warning;
                    ledger.report_at(source_position, ledger.id_of(number)?, finding, reporter);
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

/// The finding for a holding whose record is not in the catalogue. None for any other candidate.
pub(super) fn stray_holding(ledger: &Ledger, number: u32, stored: &Stored) -> Option<Finding> {
    let Stored::Holding(row) = stored else {
        return None;
    };
    if ledger
        .references_of(number)
        .iter()
        .any(|record| record.target != NO_CANDIDATE)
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
