//! The stored documents, in small zstd blocks that share a dictionary: a page of hits unpacks a kilobyte or two each.

use std::cell::RefCell;
use std::io;
use std::sync::OnceLock;

use zstd::dict::DecoderDictionary;
use zstd::zstd_safe::{self, DCtx};

use super::Doc;
use super::file::{FileWriter, Section, SegmentFile};
use crate::error::Result;
use crate::stored::Stored;

const BLOCK_BYTES: usize = 1 << 10;
const DICTIONARY_BYTES: usize = 32 << 10;
const SAMPLE_BYTES: usize = 16 * DICTIONARY_BYTES;
const LEVEL: i32 = 1;

#[derive(Default)]
pub(super) struct StoreWriter {
    /// Each document as its length in four bytes and then its postcard form.
    plain: Vec<u8>,
    block_ends: Vec<usize>,
    /// The number of documents up to the end of each block.
    doc_ends: Vec<u32>,
    docs: u32,
}

impl StoreWriter {
    pub fn with_capacity(bytes: usize) -> Self {
        StoreWriter {
            plain: Vec::with_capacity(bytes),
            ..StoreWriter::default()
        }
    }

    pub fn add(&mut self, stored: &Stored) -> io::Result<()> {
        let start = self.plain.len();
        self.plain.extend([0; 4]);
        postcard::to_io(stored, &mut self.plain).map_err(io::Error::other)?;
        let length = (self.plain.len() - start - 4) as u32;
        self.plain[start..start + 4].copy_from_slice(&length.to_le_bytes());
        self.docs += 1;
        if self.plain.len() - self.block_ends.last().unwrap_or(&0) >= BLOCK_BYTES {
            self.end_block();
        }
        Ok(())
    }

    fn end_block(&mut self) {
        self.block_ends.push(self.plain.len());
        self.doc_ends.push(self.docs);
    }

    pub fn write(mut self, file: &mut FileWriter) -> io::Result<()> {
        if self.doc_ends.last() != Some(&self.docs) {
            self.end_block();
        }
        let starts = [0].into_iter().chain(self.block_ends.iter().copied());
        let blocks: Vec<&[u8]> = starts
            .zip(&self.block_ends)
            .map(|(start, &end)| &self.plain[start..end])
            .collect();
        let sample = blocks
            .iter()
            .step_by(self.plain.len() / SAMPLE_BYTES + 1)
            .map(|block| &block[..block.len().min(2 * BLOCK_BYTES)]);
        let sample: Vec<&[u8]> = sample.filter(|_| self.plain.len() > SAMPLE_BYTES).collect();
        // With too little to learn from, there is no dictionary.
        let dictionary = zstd::dict::from_samples(&sample, DICTIONARY_BYTES).unwrap_or_default();
        let mut compressor = zstd::bulk::Compressor::with_dictionary(LEVEL, &dictionary)?;
        let (mut packed, mut ends) = (Vec::new(), Vec::new());
        for block in blocks {
            packed.extend(compressor.compress(block)?);
            ends.push(packed.len() as u64);
        }
        file.add("store.dictionary", &dictionary)?;
        file.add("store.blocks", &packed)?;
        file.add("store.block_ends", &ends)?;
        file.add("store.doc_ends", &self.doc_ends)
    }
}

pub(crate) struct Store {
    dictionary: Section<u8>,
    prepared: OnceLock<DecoderDictionary<'static>>,
    blocks: Section<u8>,
    block_ends: Section<u64>,
    doc_ends: Section<u32>,
}

thread_local! {
    static CONTEXT: RefCell<DCtx<'static>> = RefCell::new(DCtx::create());
}

impl Store {
    pub(super) fn open(file: &SegmentFile) -> Result<Self> {
        Ok(Store {
            dictionary: file.section("store.dictionary")?,
            prepared: OnceLock::new(),
            blocks: file.section("store.blocks")?,
            block_ends: file.section("store.block_ends")?,
            doc_ends: file.section("store.doc_ends")?,
        })
    }

    pub fn len(&self) -> usize {
        self.doc_ends.last().map_or(0, |&docs| docs as usize)
    }

    pub fn get(&self, doc: Doc) -> Result<Stored, Box<dyn std::error::Error>> {
        let block = self.doc_ends.partition_point(|&end| end <= doc.into());
        let before = block.checked_sub(1);
        let start = before
            .and_then(|before| self.block_ends.get(before))
            .map_or(0, |&end| end as usize);
        let packed = self
            .block_ends
            .get(block)
            .and_then(|&end| self.blocks.get(start..end as usize))
            .ok_or("no such block")?;
        let size = zstd_safe::get_frame_content_size(packed)
            .ok()
            .flatten()
            .and_then(|size| u32::try_from(size).ok());
        let mut plain = Vec::new();
        plain.try_reserve_exact(size.ok_or("a block has no size")? as usize)?;
        let dictionary = self
            .prepared
            .get_or_init(|| DecoderDictionary::copy(&self.dictionary));
        let unpacked = CONTEXT.with_borrow_mut(|context| {
            context.decompress_using_ddict(&mut plain, packed, dictionary.as_ddict())
        });
        unpacked.map_err(zstd_safe::get_error_name)?;
        let mut rest = &plain[..];
        let mut documents = std::iter::from_fn(|| {
            let length = u32::from_le_bytes(rest.split_off(..4)?.try_into().ok()?);
            rest.split_off(..length as usize)
        });
        let first = before.map_or(0, |before| self.doc_ends[before] as usize);
        Ok(postcard::from_bytes(
            documents
                .nth(usize::from(doc) - first)
                .ok_or("a block is short")?,
        )?)
    }
}
