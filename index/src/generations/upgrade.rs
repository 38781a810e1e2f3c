//! Opens the live generation of a folder, whichever release wrote it.
//!
//! A generation of format 1, or of an older analyser, cannot be searched as it is. It is indexed again from its own
//! stored documents, so the source files are not needed, and ids and datestamps are kept. The upgrade is made in place
//! if possible. Otherwise, as on a read-only folder, it is made in a temporary copy.

use std::path::Path;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use tantivy::DocAddress;
use tempfile::TempDir;

use super::documents::Documents;
use super::draft::Draft;
use super::folder::{Folder, MIN_READABLE_FORMAT, Pointer};
use super::format_1;
use super::integrity::verify_segments;
use super::lock::FolderLock;
use super::manifest::Manifest;
use super::reader::GenerationReader;
use super::storage::{DocumentsToPurge, Start};
use crate::analysis::{ANALYSER_VERSION, CommonPairs};
use crate::document::Datestamp;
use crate::error::{AtPath, Error, ErrorKind, Result};
use crate::stored::{Stored, StoredRecord};
use crate::succession::StandardFacts;

/// The live generation of a folder, open for reading.
pub(crate) struct LiveGeneration {
    pub reader: GenerationReader,
    /// The content of the folder's `CURRENT` when the generation was opened.
    pub pointer: Pointer,
    /// The temporary folder that `reader` reads, if the index is outdated and could not be upgraded in place.
    pub copy: Option<TempDir>,
}

/// Opens the live generation and verifies its checksums. An outdated index is upgraded first.
pub(crate) fn open_live(folder: &Folder) -> Result<LiveGeneration> {
    loop {
        let pointer = folder.pointer()?;
        let outcome = if !is_outdated(&folder.path) {
            live_reader(folder, &pointer).map(|reader| (reader, None))
        } else if upgrade(&folder.path).is_ok() {
            // The upgrade has rewritten `CURRENT`, so read it again.
            continue;
        } else {
            upgrade_a_copy(folder, &pointer).map(|(reader, copy)| (reader, Some(copy)))
        };
        // If opening failed and `CURRENT` has changed meanwhile, a writer has published a new generation and removed
        // this one. In that case the loop tries again.
        if outcome.is_ok() || folder.pointer()? == pointer {
            return outcome.map(|(reader, copy)| LiveGeneration {
                reader,
                pointer,
                copy,
            });
        }
    }
}

fn live_reader(folder: &Folder, pointer: &Pointer) -> Result<GenerationReader> {
    GenerationReader::open_verified(folder, folder.manifest(pointer, pointer.generation)?)
}

/// Whether the index in a folder has to be upgraded before it can be searched.
pub fn is_outdated(path: &Path) -> bool {
    let folder = Folder::new(path);
    folder.pointer().is_ok_and(|pointer| {
        pointer.format < MIN_READABLE_FORMAT
            || folder
                .manifest(&pointer, pointer.generation)
                .is_ok_and(|manifest| manifest.analyser < ANALYSER_VERSION)
    })
}

/// Upgrades an outdated folder in place.
pub fn upgrade(path: &Path) -> Result<()> {
    if is_outdated(path) {
        let lock = FolderLock::acquire(path, "upgrade")?;
        upgrade_into(&lock.folder, &lock.folder.pointer()?, &lock)?;
    }
    Ok(())
}

/// Upgrades an outdated folder into a temporary folder, and opens the live generation there.
fn upgrade_a_copy(folder: &Folder, pointer: &Pointer) -> Result<(GenerationReader, TempDir)> {
    let upgraded = || -> Result<_> {
        let copy = TempDir::new().at(&std::env::temp_dir())?;
        let lock = FolderLock::acquire(copy.path(), "upgrade")?;
        upgrade_into(folder, pointer, &lock)?;
        Ok((live_reader(&lock.folder, &lock.folder.pointer()?)?, copy))
    };
    upgraded().map_err(|error: Error| error.with_kind(ErrorKind::Outdated))
}

/// Upgrades the live and previous generations of `from`, and publishes them in the folder of `lock`.
fn upgrade_into(from: &Folder, pointer: &Pointer, lock: &FolderLock) -> Result<()> {
    let live = open_up_to_date(from, pointer, pointer.generation, lock)?;
    let open = |generation| open_up_to_date(from, pointer, generation, lock);
    let previous = match pointer.previous.map(open) {
        // A damaged previous generation is dropped. No rollback could have used it, and it must not keep the live
        // generation from opening.
        Some(Err(error)) if *error.kind() == ErrorKind::Damaged => None,
        previous => previous.transpose()?,
    };
    lock.switch_to(live.manifest, previous.map(|previous| previous.manifest))
}

/// Opens a generation as this release would have written it. An outdated generation is indexed again, into the folder
/// of `lock`.
pub(crate) fn open_up_to_date(
    from: &Folder,
    pointer: &Pointer,
    generation: u64,
    lock: &FolderLock,
) -> Result<GenerationReader> {
    if pointer.format == 1 {
        let (manifest, documents) = format_1::open(from, pointer, generation)?;
        // Format 1 did not record when a record was added, so every record counts as added in generation 1.
        let datestamp = |changed| Datestamp {
            changed,
            fingerprint: 0,
            added: 1,
        };
        let get = |number| {
            let document = documents.get(number)?;
            Ok(document.map(|(stored, changed)| (stored, datestamp(changed))))
        };
        return reindex(manifest, documents.len(), get, lock);
    }
    let old = GenerationReader::open(from, from.manifest(pointer, generation)?)?;
    if old.manifest.analyser == ANALYSER_VERSION {
        return Ok(old);
    }
    verify_segments(&old.path, |_| true)?;
    let mut addresses = Vec::new();
    for (segment_ord, segment) in (0..).zip(old.searcher.segment_readers()) {
        let live_docs = segment.doc_ids_alive();
        addresses.extend(live_docs.map(|doc| DocAddress::new(segment_ord, doc)));
    }
    // The documents get new sequence numbers, which must keep the order of the old ones.
    addresses.sort_by_cached_key(|&address| old.sequence(address));
    let manifest = Manifest {
        analyser: ANALYSER_VERSION,
        batches: Vec::new(),
        ..old.manifest.clone()
    };
    let get = |number: usize| {
        let address = addresses[number];
        Ok(Some((old.stored(address)?, old.datestamp(address)?)))
    };
    reindex(manifest, addresses.len(), get, lock)
}

/// Writes a new index of `count` documents, and opens it. `get` returns the document with a given number and its
/// datestamp, or `None` if that document was deleted.
fn reindex(
    mut manifest: Manifest,
    count: usize,
    get: impl Fn(usize) -> Result<Option<(Stored, Datestamp)>> + Sync,
    lock: &FolderLock,
) -> Result<GenerationReader> {
    // Choose the common pairs of characters anew, from a sample of the records, as a build does.
    let rules = &manifest.settings.rules;
    manifest.common_pairs = CommonPairs::sample(count, |number| {
        let record = get(number)?.and_then(|(stored, _)| stored.into_record());
        Ok::<_, Error>(
            record.map(|record| record.source.describe(&record.source.outline(rules), rules)),
        )
    })?;
    // An older release did not store what a standard takes from its successors, so that is worked out here.
    let rules = &rules.clone();
    let standards: FxHashMap<String, StandardFacts> = (0..count)
        .into_par_iter()
        .map(|number| {
            let record = get(number)?.and_then(|(stored, _)| stored.into_record());
            let linked = record.filter(StoredRecord::is_in_a_succession);
            Ok(linked
                .and_then(|record| Some((record.id, StandardFacts::of(&record.source, rules)?))))
        })
        .filter_map(Result::transpose)
        .collect::<Result<_>>()?;
    let mut draft = Draft::new(lock, manifest, Start::Empty, count)?;
    let first = draft.start_batch(count)?;
    let adding = (0..count).into_par_iter().try_for_each_init(
        || draft.document_maker(),
        |maker, number| {
            let Some((mut stored, datestamp)) = get(number)? else {
                return Ok(());
            };
            if let Stored::Record(record) = &mut stored
                && standards.contains_key(&record.id)
            {
                record.set_successions(&standards, rules);
            }
            // The maker keeps the time of the last change only if the hash of the stored bytes, the fingerprint, is the
            // same. An upgrade may encode an unchanged record differently, so pass 0, which matches any fingerprint.
            let datestamp = Datestamp {
                fingerprint: 0,
                ..datestamp
            };
            let (document, _) = maker
                .make(&stored, None, first + number as u32, datestamp)
                .at(&lock.folder.path)?;
            draft.writer.add(document)
        },
    );
    let manifest = draft.finish(adding, &DocumentsToPurge::default())?;
    GenerationReader::open(&lock.folder, manifest)
}
