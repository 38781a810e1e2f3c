//! Lets a record's old address lead to it after a rebuild has given it another id.
//!
//! An id can change although the row has not: a later release reads the row better, or the keeper's settings do. Such a
//! row looks like one record that has gone and another that is new. The two are matched by what they say, and the new
//! record keeps the *former id* as it keeps the id of a merged duplicate. The former id also has a tombstone, by which
//! later rebuilds find it again.

use lantai_schema::record::Record;
use lantai_schema::rules::Rules;
use rayon::prelude::*;
use tantivy::DocAddress;

use super::candidate::{LinkTarget, State};
use super::ledger::Ledger;
use super::scratch::Scratch;
use super::targets::look_up;
use crate::analysis::Key;
use crate::error::Result;
use crate::generations::Documents;
use crate::stored::{Merged, StoredRecord};

/// A record that has gone is compared with at most this many new records of its title.
const MAX_COMPARED: usize = 64;

fn content_key(record: &Record) -> Key {
    Key::other(&record.content_hash().to_le_bytes())
}

/// Gives the ids of the old records that have `gone` to the new records that are the same rows. The candidates must
/// have their old datestamps already, since that is how the new ones are told.
pub(super) fn forward_ids(
    ledger: &mut Ledger,
    old: &dyn Documents,
    gone: &[DocAddress],
) -> Result<()> {
    if gone.is_empty() {
        return Ok(());
    }
    let new_rows = new_rows(ledger)?;
    for &address in gone.iter().filter(|_| !new_rows.is_empty()) {
        let record = old.record(address)?;
        if let Some(number) = same_row(&record, old.rules(), &new_rows, ledger)? {
            let earlier_ids = record.merged.into_iter().map(|merged| merged.id);
            for id in earlier_ids.chain([record.id]) {
                add_former_id(ledger, number, id);
            }
        }
    }
    Ok(())
}

/// Lets an id lead to a candidate, unless some record has that id now. Returns whether it does.
pub(super) fn add_former_id(ledger: &mut Ledger, number: u32, id: String) -> bool {
    let owners = look_up(&ledger.targets, Key::id(&id));
    if owners.has_withheld || !owners.public().is_empty() {
        return false;
    }
    let ids = ledger.inherited.entry(number).or_default();
    if let Err(at) = ids.binary_search_by(|known| known.id.cmp(&id)) {
        let holdings = Vec::new();
        ids.insert(at, Merged { id, holdings });
    }
    true
}

/// The public rows that the old generation did not have, each under its title and under a hash of its content.
fn new_rows(ledger: &Ledger) -> Result<Scratch<LinkTarget>> {
    let mut targets = Scratch::new(&ledger.folder)?;
    for (number, candidate) in ledger.numbered() {
        // A MARC record has no hash of its content, and its id does not depend on how it is read.
        let is_new_row = candidate.state == State::PUBLIC
            && candidate.datestamp.added == 0
            && candidate.identity.content != 0;
        if is_new_row && let Some(record) = ledger.stored(number)?.into_record() {
            let keys = [content_key(&record.source), candidate.identity.title];
            targets.append(&keys.map(|key| LinkTarget::new(key, number)))?;
        }
    }
    targets.flush()?;
    targets.par_sort_unstable();
    Ok(targets)
}

/// The new row that is an old record. It has the same cells, or else it is the only row with the same title that says
/// all that the record said, or nothing else. A file reader may have learnt to keep more of a record, and the keeper
/// may have made a column private.
fn same_row(
    old: &StoredRecord,
    rules: &Rules,
    new_rows: &[LinkTarget],
    ledger: &Ledger,
) -> Result<Option<u32>> {
    let agreeing = |key: Key| -> Result<Vec<u32>> {
        let from_key = &new_rows[new_rows.partition_point(|target| target.key < key)..];
        let mut numbers = Vec::new();
        for target in from_key
            .iter()
            .take_while(|target| target.key == key)
            .take(MAX_COMPARED)
        {
            let new = ledger.stored(target.candidate)?.into_record();
            numbers.extend(
                new.filter(|new| {
                    new.source.says_all_of(&old.source) || old.source.says_all_of(&new.source)
                })
                .map(|_| target.candidate),
            );
        }
        Ok(numbers)
    };
    if let Some(&number) = agreeing(content_key(&old.source))?.first() {
        return Ok(Some(number));
    }
    let title = Key::title(&old.source.outline(rules).title, None);
    Ok(match agreeing(title)?[..] {
        [only] => Some(only),
        _ => None,
    })
}
