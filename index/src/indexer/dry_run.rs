//! A rebuild that publishes nothing: it goes into a folder of its own, and is compared with the live generation.

use std::collections::BTreeMap;
use std::path::Path;

use lantai_schema::formats::Source;
use rustc_hash::{FxHashMap, FxHashSet};
use tantivy::DocAddress;

use super::candidate::State;
use super::clearance::Scope;
use super::ledger::Ledger;
use super::observer::Observer;
use super::predecessor::Predecessor;
use super::reason::Reason;
use super::rebuild::{BuildOptions, Built, build};
use super::summary::{Summary, from_files};
use super::withdrawal_list::Withdrawals;
use crate::analysis::Key;
use crate::document::FIELDS;
use crate::error::{AtPath, Error, Result};
use crate::generations::Documents;
use crate::location::Location;
use crate::stored::{Standing, Stored, StoredRecord};

/// Of each kind of change, so many records are named.
const MOST_NAMED: usize = 200;

pub struct DryRun {
    pub summary: Summary,
    /// Why the real rebuild would be refused, unless it accepts losses.
    pub losses: Vec<Error>,
    pub changes: BTreeMap<Change, Changed>,
    /// The scope of a clearance which says that records are no copies of those that close them now.
    pub no_copy: Scope,
}

/// In the order of the harm that a wrong one does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Change {
    Reopened,
    Added,
    Changed,
    Closed,
    Removed,
}

#[derive(Default)]
pub struct Changed {
    pub count: u64,
    /// Ids and titles.
    pub records: Vec<(String, String)>,
}

/// Builds in `folder` what [`rebuild`](super::rebuild) would publish at `location`.
pub fn dry_run(
    location: &Location,
    folder: &Path,
    sources: &[Source],
    options: BuildOptions,
    observer: &dyn Observer,
) -> Result<DryRun> {
    let predecessor = Predecessor::of(location, location.documents())?;
    let mut withdrawals = Withdrawals::of(location.withdrawals()?, &predecessor.manifests)?;
    let storage = &*Location::from(folder).lock("workbench")?;
    let options = BuildOptions {
        accepts_losses: true,
        ..options
    };
    let Built {
        manifest,
        summary,
        ledger,
        losses,
        ..
    } = build(
        storage,
        &predecessor,
        &mut withdrawals,
        sources,
        options,
        observer,
    )?;
    tell_of_closures(&ledger, observer)?;
    let changes = compare(
        predecessor.live.as_deref(),
        &*storage.open(manifest.clone())?,
        &ledger,
    )?;
    storage.publish(manifest, None)?;
    let mut copied: Vec<u64> = ledger
        .copied
        .iter()
        .map(|&key| bytemuck::cast(key))
        .collect();
    copied.sort_unstable();
    Ok(DryRun {
        summary,
        losses,
        changes,
        no_copy: Scope::NoCopy { of: copied },
    })
}

/// The records that are withheld because of others. Those with a marking were told of as they were read.
fn tell_of_closures(ledger: &Ledger, observer: &dyn Observer) -> Result<()> {
    for candidate in from_files(ledger).filter(|candidate| candidate.state == State::WITHHELD) {
        let Some(reason) = Reason::of(candidate, &ledger.files)
            .filter(|reason| !matches!(reason, Reason::Uncleared(_)))
        else {
            continue;
        };
        let place = ledger.spool.read(candidate).at(&ledger.folder)?.place;
        if let Some(file) = place.file.and_then(|file| ledger.files.get(file as usize)) {
            observer.withheld(file, place.position, &reason);
        }
    }
    Ok(())
}

fn compare(
    old: Option<&dyn Documents>,
    new: &dyn Documents,
    ledger: &Ledger,
) -> Result<BTreeMap<Change, Changed>> {
    let mut changes = BTreeMap::<Change, Changed>::new();
    let mut note = |change, documents: &dyn Documents, address| {
        let changed = changes.entry(change).or_default();
        changed.count += 1;
        if changed.records.len() < MOST_NAMED {
            let record = documents.record(address)?;
            changed
                .records
                .push((record.id, record.source.outline(documents.rules()).title));
        }
        Ok(())
    };
    let reopened = from_files(ledger).filter(|candidate| candidate.is_reopened.is_set());
    let reopened: FxHashSet<Key> = reopened.map(|candidate| candidate.id).collect();
    let mut before = FxHashMap::default();
    if let Some(old) = old {
        old.for_each_record(&mut |id, address, datestamp| {
            before.insert(Key::id(id), (address, datestamp.fingerprint));
            Ok(())
        })?;
    }
    new.for_each_record(&mut |id, address, datestamp| {
        let id = Key::id(id);
        let Some((old, (old_address, fingerprint))) = old.zip(before.remove(&id)) else {
            let change = if reopened.contains(&id) {
                Change::Reopened
            } else {
                Change::Added
            };
            return note(change, new, address);
        };
        // Other rules may read the same source otherwise.
        let entry = |documents: &dyn Documents, address| {
            Ok::<_, Error>(documents.describe(&documents.record(address)?).entry)
        };
        // A record that is only cleared anew looks the same to readers.
        let source = |documents: &dyn Documents, address| {
            let standing = Standing::default();
            Ok::<_, Error>(StoredRecord {
                standing,
                ..documents.record(address)?
            })
        };
        let is_changed = (fingerprint != datestamp.fingerprint
            && source(old, old_address)? != source(new, address)?)
            || (old.rules() != new.rules() && entry(old, old_address)? != entry(new, address)?);
        if is_changed {
            note(Change::Changed, new, address)
        } else {
            Ok(())
        }
    })?;
    if let Some(old) = old {
        let mut gone: Vec<DocAddress> = before.into_values().map(|(address, _)| address).collect();
        gone.sort_unstable();
        for address in gone {
            let change = if is_withheld(old, address, new)? {
                Change::Closed
            } else {
                Change::Removed
            };
            note(change, old, address)?;
        }
    }
    Ok(changes)
}

/// Whether the new generation withholds a record of the old one, by its id or one of its codes.
fn is_withheld(old: &dyn Documents, address: DocAddress, new: &dyn Documents) -> Result<bool> {
    let keys = old.stored(address)?.linkage(old.rules()).keys;
    for hidden in new.live_with_keys(
        [FIELDS.bookkeeping_key],
        keys.all().filter(|key| !key.is_title()),
    )? {
        if matches!(new.stored(hidden)?, Stored::Withheld(_)) {
            return Ok(true);
        }
    }
    Ok(false)
}
