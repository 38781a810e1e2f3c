//! A dry run: a rebuild that publishes nothing to readers.
//!
//! The workbench uses it to show the keeper what publishing would do. The new generation is built in a folder of its
//! own, with the live index's closures and withdrawals, and is then compared with the live generation.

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
use super::rebuild::{BuildOptions, build};
use super::summary::{Summary, from_files};
use super::withdrawal_list::Withdrawals;
use crate::analysis::Key;
use crate::document::FIELDS;
use crate::error::{Error, Result};
use crate::generations::Documents;
use crate::location::Location;
use crate::stored::{RecordExtras, Stored};

/// For each kind of change, at most this many records are named.
const MAX_NAMED: usize = 200;

/// What a rebuild would do.
pub struct DryRun {
    pub summary: Summary,
    /// The reasons for which the real rebuild would be refused, unless it accepts losses.
    pub losses: Vec<Error>,
    pub changes: BTreeMap<Change, Changed>,
    /// The scope for a clearance by which the keeper can say that rows are not copies of the closed records that
    /// withhold them now.
    pub no_copy: Scope,
}

/// What would happen to a record. The variants are ordered by the harm that a mistake would do, the worst first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Change {
    /// It was withheld, and would be public.
    Reopened,
    Added,
    Changed,
    /// It is public, and would be withheld.
    Closed,
    /// It is public, and would be gone without being withheld.
    Removed,
}

/// The records to which one kind of change would happen.
#[derive(Default)]
pub struct Changed {
    pub count: u64,
    /// The id and title of each of the first few.
    pub records: Vec<(String, String)>,
}

/// Builds in `folder` what a rebuild would publish at `location`.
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
    // A loss is shown to the keeper in the result, and must not stop the preview.
    let options = BuildOptions {
        accepts_losses: true,
        ..options
    };
    let built = build(
        storage,
        &predecessor,
        &mut withdrawals,
        sources,
        options,
        observer,
    )?;
    let ledger = &built.ledger;
    report_withheld_by_others(ledger, observer)?;
    let changes = compare(
        predecessor.live.as_deref(),
        &*storage.open(built.manifest.clone())?,
        ledger,
    )?;
    // This publishes in the dry run's own folder, and leaves the real index as it is.
    storage.publish(built.manifest, None)?;
    let mut copied: Vec<u64> = ledger
        .copied
        .iter()
        .map(|&key| bytemuck::cast(key))
        .collect();
    copied.sort_unstable();
    Ok(DryRun {
        summary: built.summary,
        losses: built.losses,
        changes,
        no_copy: Scope::NoCopy { of: copied },
    })
}

/// Tells the observer of the records that are withheld because of other records. Those with a marking of their own were
/// reported as they were read. Rows that only wait for clearance are not reported one by one.
fn report_withheld_by_others(ledger: &Ledger, observer: &dyn Observer) -> Result<()> {
    for candidate in from_files(ledger).filter(|candidate| candidate.state == State::WITHHELD) {
        let Some(reason) = Reason::of(candidate, &ledger.files)
            .filter(|reason| !matches!(reason, Reason::Uncleared(_)))
        else {
            continue;
        };
        let source_position = ledger.spool.read(candidate)?.source_position;
        if let Some(file) = source_position
            .file
            .and_then(|file| ledger.files.get(file as usize))
        {
            observer.withheld(file, source_position.position, &reason);
        }
    }
    Ok(())
}

/// Finds the public records that the new generation adds, changes or loses.
fn compare(
    old: Option<&dyn Documents>,
    new: &dyn Documents,
    ledger: &Ledger,
) -> Result<BTreeMap<Change, Changed>> {
    let mut changes = BTreeMap::<Change, Changed>::new();
    let mut note = |change, documents: &dyn Documents, address| {
        let changed = changes.entry(change).or_default();
        changed.count += 1;
        if changed.records.len() < MAX_NAMED {
            let record = documents.record(address)?;
            changed
                .records
                .push((record.id, record.source.outline(documents.rules()).title));
        }
        Ok(())
    };
    let reopened = from_files(ledger).filter(|candidate| candidate.is_reopened.is_set());
    let reopened: FxHashSet<Key> = reopened.map(|candidate| candidate.id).collect();
    // Each record is taken out of this map when the new generation has it, which leaves the records that have gone.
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
        let is_changed = looks_different(
            (old, old_address),
            (new, address),
            fingerprint == datestamp.fingerprint,
        )?;
        if is_changed {
            note(Change::Changed, new, address)?;
        }
        Ok(())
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

/// A record's generation, and its address there.
type RecordIn<'a> = (&'a dyn Documents, DocAddress);

/// Whether readers would see a difference between two generations' versions of a record. A fingerprint is a hash of the
/// stored record, so equal ones spare the comparison of the two.
fn looks_different(
    old: RecordIn<'_>,
    new: RecordIn<'_>,
    has_same_fingerprint: bool,
) -> Result<bool> {
    // A record that has only been cleared again looks the same to readers, so its clearances are left out.
    let source = |(documents, address): RecordIn<'_>| -> Result<_> {
        let mut record = documents.record(address)?;
        record.extras = RecordExtras::default();
        Ok(record)
    };
    // Other rules may make another entry from the same source.
    let entry = |(documents, address): RecordIn<'_>| -> Result<_> {
        Ok(documents.describe(&documents.record(address)?).entry)
    };
    let has_other_rules = old.0.rules() != new.0.rules();
    Ok((!has_same_fingerprint && source(old)? != source(new)?)
        || (has_other_rules && entry(old)? != entry(new)?))
}

/// Whether the new generation withholds a record of the old one, by its id or one of its codes.
fn is_withheld(old: &dyn Documents, address: DocAddress, new: &dyn Documents) -> Result<bool> {
    let keys = old.stored(address)?.linkage(old.rules()).keys;
    let id_and_codes = keys.all().filter(|key| !key.is_title());
    for found in new.live_with_keys([FIELDS.bookkeeping_key], id_and_codes)? {
        if matches!(new.stored(found)?, Stored::Withheld(_)) {
            return Ok(true);
        }
    }
    Ok(false)
}
