//! Writing segments anew from their stored records: to purge them, to merge small ones, or for a newer analyser.

use std::collections::BTreeSet;
use std::path::Path;

use rayon::prelude::*;

use super::segments::MOST_BYTES;
use crate::error::{AtPath, Result};
use crate::folder::{Folder, Manifest, SegmentEntry, Writer};
use crate::segment::{Document, MOST_DOCS, Records, SegmentWriter};
use crate::text::{ANALYSER_VERSION, Segmenter};

/// This many segments of one size become one.
const MERGED_AT_ONCE: usize = 8;

/// The manifest's segments, with those in `to_purge`, those that are largely deleted and the small ones rewritten.
pub(super) fn compact(
    manifest: &Manifest,
    to_purge: &BTreeSet<usize>,
    writer: &Writer,
) -> Result<Vec<SegmentEntry>> {
    let live = |entry: &SegmentEntry| entry.docs - entry.deleted.len();
    let (mut groups, mut small) = (Vec::new(), [Vec::new(), Vec::new()]);
    for (at, entry) in manifest
        .segments
        .iter()
        .enumerate()
        .filter(|(_, entry)| live(entry) > 0)
    {
        let needs_rewriting = to_purge.contains(&at) || entry.deleted.len() * 2 > entry.docs;
        let tier = [MOST_DOCS / MERGED_AT_ONCE / 16, MOST_DOCS / MERGED_AT_ONCE]
            .iter()
            .position(|&limit| live(entry) < limit);
        match tier.filter(|_| !needs_rewriting && entry.bytes < MOST_BYTES / MERGED_AT_ONCE as u64)
        {
            Some(tier) => small[tier].push(at),
            None => groups.push((vec![at], needs_rewriting)),
        }
    }
    for group in small.iter().flat_map(|tier| tier.chunks(MERGED_AT_ONCE)) {
        match group.len() {
            MERGED_AT_ONCE => groups.push((group.to_vec(), true)),
            _ => groups.extend(group.iter().map(|&at| (vec![at], false))),
        }
    }
    groups.sort();
    rewrite(&groups, manifest, &writer.folder, writer)
}

/// One segment for each group of the manifest's segments. A group that is not marked stays as it is.
fn rewrite(
    groups: &[(Vec<usize>, bool)],
    manifest: &Manifest,
    from: &Folder,
    writer: &Writer,
) -> Result<Vec<SegmentEntry>> {
    let segmenter = groups
        .iter()
        .any(|(_, is_marked)| *is_marked)
        .then(|| Segmenter::new(&manifest.settings.vocabulary));
    let write = |(group, is_marked): &(Vec<usize>, bool)| {
        let Some(segmenter) = segmenter.as_ref().filter(|_| *is_marked) else {
            return Ok(manifest.segments[group[0]].clone());
        };
        let (mut segment, path) = (
            SegmentWriter::new(manifest, segmenter, 0),
            writer.new_segment_path(),
        );
        for entry in group.iter().map(|&at| &manifest.segments[at]) {
            let records = Records::open(&from.segment_path(&entry.name), entry)?;
            for doc in records.live_docs() {
                let document = Document {
                    stored: records.get(doc)?,
                    stamp: records.stamp(doc),
                    fingerprint: records.fingerprint(doc),
                    outline: None,
                };
                segment.add(document).at(&path)?;
            }
        }
        segment.finish(&path)
    };
    groups.par_iter().with_max_len(1).map(write).collect()
}

/// The generation as this release's analyser would have written it.
pub(super) fn upgraded(manifest: Manifest, from: &Folder, writer: &Writer) -> Result<Manifest> {
    if manifest.analyser >= ANALYSER_VERSION {
        return Ok(manifest);
    }
    let groups: Vec<_> = (0..manifest.segments.len())
        .map(|at| (vec![at], true))
        .collect();
    Ok(Manifest {
        analyser: ANALYSER_VERSION,
        segments: rewrite(&groups, &manifest, from, writer)?,
        ..manifest
    })
}

/// Rebuilds an index that an older analyser made, in its own folder or into another. Returns whether it had to.
pub fn upgrade(path: &Path, into: &Path) -> Result<bool> {
    let from = Folder(path.into());
    let is_current = || {
        Ok::<_, crate::Error>(
            from.manifest(from.pointer()?.generation)?.analyser >= ANALYSER_VERSION,
        )
    };
    if is_current()? {
        return Ok(false);
    }
    let writer = Writer::lock(into, "upgrade")?;
    let manifest = from.manifest(from.pointer()?.generation)?;
    writer
        .publish(upgraded(manifest, &from, &writer)?, None)
        .map(|()| true)
}
