//! Reads the stored documents from one segment file of format 1.
//!
//! The file holds named sections, then a JSON table of their byte ranges, then the length of that table in eight bytes.
//! All numbers are little-endian. The documents are in zstd blocks that share one dictionary. Within a block, each
//! document is its length in four bytes followed by its postcard encoding.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};

use lantai_schema::message::{Label, Message};
use lantai_schema::say;
use memmap2::Mmap;
use serde::Deserialize;
use zstd::dict::DecoderDictionary;

use super::stored::OldStored;
use crate::error::Cause;
use crate::stored::Stored;

type Result<T> = std::result::Result<T, Message>;

const MALFORMED: Label = Label::new("其结构不完整", "its structure is incomplete");

/// What a format 1 manifest says about one of its segments.
#[derive(Deserialize)]
pub(super) struct SegmentEntry {
    pub name: String,
    /// The number of documents, including deleted ones.
    pub docs: usize,
    /// The XXH3 hash of the file, in hexadecimal.
    checksum: String,
    published: u32,
    /// The numbers, within the segment, of the documents that updates have deleted.
    deleted: BTreeSet<usize>,
}

pub(super) struct Segment {
    pub path: PathBuf,
    entry: SegmentEntry,
    file: Mmap,
    dictionary: DecoderDictionary<'static>,
    /// The byte range of each compressed block in the file.
    blocks: Vec<Range<usize>>,
    /// The number of documents up to the end of each block.
    doc_ends: Vec<u32>,
    /// When each document last changed. A 0, or an empty list, stands for the time when the segment was published.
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
            let (chunks, _) = section(name)?.as_chunks();
            Ok(chunks.iter().copied().map(u32::from_le_bytes).collect())
        };
        // `store.block_ends` gives where each block ends, counted from the start of the first block. Each block starts
        // where the one before it ends.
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

    /// Returns a document and the time of its last change, or `None` if the document was deleted.
    pub fn get(&self, doc: usize) -> Result<Option<(Stored, u32)>> {
        if self.entry.deleted.contains(&doc) {
            return Ok(None);
        }
        let block = self.doc_ends.partition_point(|&end| end as usize <= doc);
        let range = self.blocks.get(block).ok_or(MALFORMED)?;
        let compressed = self.file.get(range.clone()).ok_or(MALFORMED)?;
        let mut decompressed = Vec::new();
        zstd::Decoder::with_prepared_dictionary(compressed, &self.dictionary)?
            .read_to_end(&mut decompressed)?;
        let mut rest = &decompressed[..];
        let mut documents = std::iter::from_fn(|| {
            let length = u32::from_le_bytes(rest.split_off(..4)?.try_into().ok()?);
            rest.split_off(..length as usize)
        });
        let first_in_block = block
            .checked_sub(1)
            .map_or(0, |before| self.doc_ends[before] as usize);
        let bytes = documents.nth(doc - first_in_block).ok_or(MALFORMED)?;
        let stored: OldStored = postcard::from_bytes(bytes).map_err(Cause::into_message)?;
        let own_time = self.stamps.get(doc).copied().filter(|&time| time > 0);
        let changed = own_time.unwrap_or(self.entry.published);
        Ok(Some((stored.into(), changed)))
    }
}
