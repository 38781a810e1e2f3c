//! Opening a folder whatever release wrote it. A generation of an older format or analyser is indexed again from its
//! own stored documents.

use std::path::Path;

use rayon::prelude::*;
use tantivy::DocAddress;
use tempfile::TempDir;

use super::documents::Documents;
use super::draft::Draft;
use super::folder::{Folder, OLDEST_PLAIN_FORMAT, Pointer};
use super::format_1;
use super::integrity::verify_segments;
use super::lock::FolderLock;
use super::manifest::Manifest;
use super::reader::GenerationReader;
use super::storage::{DocumentsToPurge, Start};
use crate::analysis::{ANALYSER_VERSION, CommonPairs};
use crate::document::Datestamp;
use crate::error::{AtPath, Error, ErrorKind, Result};
use crate::stored::Stored;

/// A folder's live generation.
pub(crate) struct Live {
    pub reader: GenerationReader,
    /// What the folder pointed to when it was opened.
    pub pointer: Pointer,
    /// Holds the reader, if the folder is outdated and could not be written to.
    pub copy: Option<TempDir>,
}

pub(crate) fn open_live(folder: &Folder) -> Result<Live> {
    loop {
        let pointer = folder.pointer()?;
        let outcome = if !is_outdated(&folder.path) {
            live_reader(folder, &pointer).map(|reader| (reader, None))
        } else if upgrade(&folder.path).is_ok() {
            continue;
        } else {
            upgrade_a_copy(folder, &pointer).map(|(reader, copy)| (reader, Some(copy)))
        };
        // Otherwise a writer has switched generations and swept this one away.
        if outcome.is_ok() || folder.pointer()? == pointer {
            return outcome.map(|(reader, copy)| Live {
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
        pointer.format < OLDEST_PLAIN_FORMAT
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

fn upgrade_a_copy(folder: &Folder, pointer: &Pointer) -> Result<(GenerationReader, TempDir)> {
    let upgraded = || -> Result<_> {
        let copy = TempDir::new().at(&std::env::temp_dir())?;
        let lock = FolderLock::acquire(copy.path(), "upgrade")?;
        upgrade_into(folder, pointer, &lock)?;
        Ok((live_reader(&lock.folder, &lock.folder.pointer()?)?, copy))
    };
    upgraded().map_err(|error: Error| error.with_kind(ErrorKind::Outdated))
}

fn upgrade_into(from: &Folder, pointer: &Pointer, lock: &FolderLock) -> Result<()> {
    let live = up_to_date(from, pointer, pointer.generation, lock)?;
    let previous = match pointer
        .previous
        .map(|previous| up_to_date(from, pointer, previous, lock))
    {
        // A damaged generation could not have been rolled back to, and must not keep the live one from opening.
        Some(Err(error)) if *error.kind() == ErrorKind::Damaged => None,
        previous => previous.transpose()?,
    };
    lock.switch_to(live.manifest, previous.map(|previous| previous.manifest))
}

/// A generation as this release would have written it. If that takes a new tantivy index, it is made under `lock`.
pub(crate) fn up_to_date(
    from: &Folder,
    pointer: &Pointer,
    generation: u64,
    lock: &FolderLock,
) -> Result<GenerationReader> {
    if pointer.format == 1 {
        let (manifest, documents) = format_1::open(from, pointer, generation)?;
        // Format 1 did not know when a record was added.
        let dated = |(stored, changed)| {
            (
                stored,
                Datestamp {
                    changed,
                    fingerprint: 0,
                    added: 1,
                },
            )
        };
        return reindex(
            manifest,
            documents.len(),
            |number| Ok(documents.get(number)?.map(dated)),
            lock,
        );
    }
    let old = GenerationReader::open(from, from.manifest(pointer, generation)?)?;
    if old.manifest.analyser == ANALYSER_VERSION {
        return Ok(old);
    }
    verify_segments(&old.path, |_| true)?;
    let mut addresses = Vec::new();
    for (segment_ord, segment) in (0..).zip(old.searcher.segment_readers()) {
        addresses.extend(
            segment
                .doc_ids_alive()
                .map(|doc| DocAddress::new(segment_ord, doc)),
        );
    }
    addresses.sort_by_cached_key(|&address| old.sequence(address));
    let manifest = Manifest {
        analyser: ANALYSER_VERSION,
        batches: Vec::new(),
        ..old.manifest.clone()
    };
    let get = |number: usize| {
        Ok(Some((
            old.stored(addresses[number])?,
            old.datestamp(addresses[number])?,
        )))
    };
    reindex(manifest, addresses.len(), get, lock)
}

/// `get` gives a document and when it last changed, or none for one that was deleted.
fn reindex(
    mut manifest: Manifest,
    count: usize,
    get: impl Fn(usize) -> Result<Option<(Stored, Datestamp)>> + Sync,
    lock: &FolderLock,
) -> Result<GenerationReader> {
    let rules = &manifest.settings.rules;
    manifest.common_pairs = CommonPairs::sample(count, |number| {
        let record = get(number)?.and_then(|(stored, _)| stored.into_record());
        Ok::<_, Error>(
            record.map(|record| record.source.describe(&record.source.outline(rules), rules)),
        )
    })?;
    let mut draft = Draft::new(lock, manifest, Start::Empty, count)?;
    let first = draft.start_batch(count)?;
    let adding = (0..count).into_par_iter().try_for_each_init(
        || draft.document_maker(),
        |maker, number| {
            let Some((stored, datestamp)) = get(number)? else {
                return Ok(());
            };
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
    GenerationReader::open(
        &lock.folder,
        draft.finish(adding, &DocumentsToPurge::default())?,
    )
}
