//! A format 1 segment: named sections, then their table in JSON, then that table's length in eight bytes. Numbers are
//! little-endian. Documents are stored in zstd blocks that share a dictionary, each as its length and its postcard form.

use lantai_schema::message::{Label, Message};
use lantai_schema::say;
use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};

use memmap2::Mmap;
use serde::Deserialize;
use zstd::dict::DecoderDictionary;

use super::stored::OldStored;
use crate::stored::Stored;

use crate::error::Cause;

type Result<T> = std::result::Result<T, Message>;

const MALFORMED: Label = Label::new("其结构不完整", "its structure is incomplete");

#[derive(Deserialize)]
pub(super) struct SegmentEntry {
    pub name: String,
    pub docs: usize,
    /// XXH3 of the file.
    checksum: String,
    published: u32,
    deleted: BTreeSet<usize>,
}

pub(super) struct Segment {
    pub path: PathBuf,
    entry: SegmentEntry,
    file: Mmap,
    dictionary: DecoderDictionary<'static>,
    /// Each block's part of the file.
    blocks: Vec<Range<usize>>,
    /// The number of documents up to the end of each block.
    doc_ends: Vec<u32>,
    /// When each document last changed; 0, or no list, for when the segment was published.
    stamps: Vec<u32>,
}

impl Segment {
    pub fn open(path: &Path, entry: SegmentEntry) -> Result<Self> {
        #[expect(unsafe_code, reason = "no release ever changes a segment file")]
        let file = unsafe { Mmap::map(&File::open(path)?) }?;
        if format!("{:016x}", xxhash_rust::xxh3::xxh3_64(&file)) != entry.checksum {
            return Err(say!("校验和不符", "its checksum is wrong"));
        }
        let (rest, length) = file.split_last_chunk().ok_or(MALFORMED)?;
        let table_start = rest
            .len()
            .saturating_sub(u64::from_le_bytes(*length) as usize);
        let table: BTreeMap<String, Range<usize>> = serde_json::from_slice(&rest[table_start..])?;
        let range = |name: &str| table.get(name).cloned().ok_or(MALFORMED);
        let section = |name: &str| file.get(range(name)?).ok_or(MALFORMED);
        let numbers = |name: &str| -> Result<Vec<u32>> {
            Ok(section(name)?
                .as_chunks()
                .0
                .iter()
                .copied()
                .map(u32::from_le_bytes)
                .collect())
        };
        let first_block = range("store.blocks")?.start;
        let mut blocks: Vec<Range<usize>> = Vec::new();
        for &end in section("store.block_ends")?.as_chunks().0 {
            let start = blocks.last().map_or(first_block, |before| before.end);
            blocks.push(start..first_block + u64::from_le_bytes(end) as usize);
        }
        Ok(Segment {
            path: path.into(),
            dictionary: DecoderDictionary::copy(section("store.dictionary")?),
            doc_ends: numbers("store.doc_ends")?,
            stamps: numbers("stamps")?,
            blocks,
            entry,
            file,
        })
    }

    pub fn get(&self, doc: usize) -> Result<Option<(Stored, u32)>> {
        if self.entry.deleted.contains(&doc) {
            return Ok(None);
        }
        let block = self.doc_ends.partition_point(|&end| end as usize <= doc);
        let packed = self
            .blocks
            .get(block)
            .and_then(|range| self.file.get(range.clone()))
            .ok_or(MALFORMED)?;
        let mut plain = Vec::new();
        zstd::Decoder::with_prepared_dictionary(packed, &self.dictionary)?
            .read_to_end(&mut plain)?;
        let mut rest = &plain[..];
        let mut documents = std::iter::from_fn(|| {
            let length = u32::from_le_bytes(rest.split_off(..4)?.try_into().ok()?);
            rest.split_off(..length as usize)
        });
        let first = block
            .checked_sub(1)
            .map_or(0, |before| self.doc_ends[before] as usize);
        let stored: OldStored = postcard::from_bytes(documents.nth(doc - first).ok_or(MALFORMED)?)
            .map_err(Cause::into_message)?;
        let stamp = self.stamps.get(doc).copied().filter(|&stamp| stamp > 0);
        Ok(Some((stored.into(), stamp.unwrap_or(self.entry.published))))
    }
}
