//! Taking newly closed records out of the generation before, so that no rollback and no old file can show one.

use super::candidate::State;
use super::ledger::{Additions, Ledger};
use super::observer::{Reporter, Silence};
use super::revision::revise;
use super::spool::Place;
use crate::analysis::Key;
use crate::document::FIELDS;
use crate::error::{AtPath, Result};
use crate::generations::{FolderLock, Snapshot};
use crate::linkage::RecordKeys;
use crate::stored::{Institutions, Stored};

/// The generation less every record that the ledger closes.
pub(super) fn without_closed_records(
    old: Snapshot,
    ledger: &Ledger,
    lock: &FolderLock,
) -> Result<Snapshot> {
    let folder = &ledger.folder;
    let mut additions = Additions::default();
    let mut reader = ledger.spool.in_order();
    for candidate in ledger
        .candidates
        .iter()
        .filter(|candidate| candidate.state == State::WITHHELD)
    {
        let Stored::Withheld(keys) = reader.read(candidate).at(folder)?.stored else {
            continue;
        };
        let mut ids = suffixed_ids(&old, &keys)?;
        ids.retain(|&id| id != candidate.id);
        let keys = with_former_keys(
            &old,
            RecordKeys {
                id: candidate.id,
                ..keys
            },
        )?;
        for id in [candidate.id].into_iter().chain(ids) {
            let closed = Stored::Withheld(RecordKeys { id, ..keys.clone() });
            let mut known = old.live_with_key(FIELDS.hidden_key, id)?.into_iter();
            if !known.any(|address| old.stored(address).is_ok_and(|stored| stored == closed)) {
                additions
                    .add(&closed, Place::INDEX, &closed.linkage(old.rules()), None)
                    .at(folder)?;
            }
        }
    }
    if additions.candidates.is_empty() {
        return Ok(old);
    }
    let mut closures = Ledger::new(folder).at(folder)?;
    closures
        .append(additions)
        .and_then(|()| closures.settle())
        .at(folder)?;
    let manifest = revise(
        &old,
        closures,
        Institutions::new(),
        lock,
        &Reporter::new(&Silence),
    )?;
    Snapshot::open(&lock.folder, manifest)
}

/// The ids under which the index has the record because another had taken its own.
fn suffixed_ids(old: &Snapshot, keys: &RecordKeys) -> Result<Vec<Key>> {
    let namesakes = old.live_with_key(FIELDS.key, Key::namesake(keys.id, keys.title))?;
    namesakes
        .into_iter()
        .map(|address| Ok(Key::id(&old.record(address)?.id)))
        .collect()
}

/// Links may quote the title or code that the record had until now.
fn with_former_keys(old: &Snapshot, mut keys: RecordKeys) -> Result<RecordKeys> {
    for address in old.live_with_key(FIELDS.key, keys.id)? {
        let former = old.stored(address)?.linkage(old.rules()).keys;
        if former.id == keys.id {
            let present: Vec<Key> = keys.all().collect();
            keys.others.extend(
                former
                    .all()
                    .filter(|key| !key.is_id() && !present.contains(key)),
            );
        }
    }
    Ok(keys)
}
