//! The documents that a clause still has to look at, and how it reads postings for only those.
//!
//! In a search for 茶叶 AND 出口 ("tea" AND "export"), the rarer word is matched first. Its matches are then the
//! candidates for the other word, which saves reading positions and making scores for documents that cannot be hits.
//! (These are not the candidates of a build's ledger.)

use std::cell::OnceCell;

use tantivy::postings::TermInfo;
use tantivy::schema::IndexRecordOption::WithFreqs;
use tantivy::{DocId, InvertedIndexReader, Result};

use crate::collect::count_below;

/// tantivy packs postings in blocks of this many documents.
const BLOCK: usize = 128;

/// The documents in which a term or pattern occurs, in ascending order. `counts[i]` is how often it occurs in
/// `docs[i]`.
#[derive(Default)]
pub(super) struct Occurrences {
    pub docs: Vec<DocId>,
    pub counts: Vec<u32>,
}

/// The documents of one segment that may still be hits.
pub(super) enum Candidates<'a> {
    All,
    /// The documents whose date overlaps `wanted`. Each date is a first and a last day, as `yyyymmdd`.
    Days {
        by_doc: &'a [[i32; 2]],
        wanted: [i32; 2],
    },
    /// A list of documents. `bits` holds the same documents, and is made when it is first needed.
    Docs {
        sorted: &'a [DocId],
        bits: OnceCell<BitSet>,
    },
}

/// Whether two inclusive ranges overlap. It uses `&` rather than `&&` to avoid a branch.
#[inline]
pub(super) fn overlap([first, last]: [i32; 2], [from, to]: [i32; 2]) -> bool {
    (first <= to) & (last >= from)
}

impl<'a> Candidates<'a> {
    pub fn docs(sorted: &'a [DocId]) -> Self {
        Candidates::Docs {
            sorted,
            bits: OnceCell::new(),
        }
    }

    /// Drops the documents that are not candidates. `values` is empty, or has an item for each document and is kept in
    /// step.
    pub fn retain<T: Copy>(&self, docs: &mut Vec<DocId>, values: &mut Vec<T>) {
        self.retain_from(0, docs, values);
    }

    /// As [`Candidates::retain`], but leaves the documents before index `start` alone.
    fn retain_from<T: Copy>(&self, start: usize, docs: &mut Vec<DocId>, values: &mut Vec<T>) {
        match self {
            Candidates::All => {}
            Candidates::Days { by_doc, wanted } => retain_if(start, docs, values, |doc| {
                overlap(by_doc[doc as usize], *wanted)
            }),
            Candidates::Docs { sorted, bits } => {
                let bits = bits.get_or_init(|| BitSet::of(sorted));
                retain_if(start, docs, values, |doc| bits.contains(doc));
            }
        }
    }

    /// The occurrences of any of the terms in the candidates.
    pub fn occurrences(
        &self,
        field: &InvertedIndexReader,
        terms: &[TermInfo],
    ) -> Result<Occurrences> {
        let mut found = Occurrences::default();
        for term in terms {
            match self {
                Candidates::Docs { sorted: [], .. } => break,
                // Seeking to each candidate beats reading every block only if the candidates are far fewer than the
                // postings. The limit is eight candidates to a block.
                Candidates::Docs { sorted, .. }
                    if sorted.len() * BLOCK / 8 < term.doc_freq as usize =>
                {
                    found.add_by_skipping(field, term, sorted)?;
                }
                _ => {
                    if let Candidates::All = self {
                        found.docs.reserve(term.doc_freq as usize);
                        found.counts.reserve(term.doc_freq as usize);
                    }
                    let mut blocks = field.read_block_postings_from_terminfo(term, WithFreqs)?;
                    while !blocks.docs().is_empty() {
                        let start = found.docs.len();
                        found.docs.extend_from_slice(blocks.docs());
                        found.counts.extend_from_slice(blocks.freqs());
                        self.retain_from(start, &mut found.docs, &mut found.counts);
                        blocks.advance();
                    }
                }
            }
        }
        if terms.len() > 1 {
            found = found.added_up();
        }
        Ok(found)
    }
}

impl Occurrences {
    pub fn once_each(docs: Vec<DocId>) -> Self {
        let counts = vec![1; docs.len()];
        Occurrences { docs, counts }
    }

    /// Drops the documents that are in `sorted`.
    pub fn remove(&mut self, sorted: &[DocId]) {
        if !sorted.is_empty() {
            let bits = BitSet::of(sorted);
            retain_if(0, &mut self.docs, &mut self.counts, |doc| {
                !bits.contains(doc)
            });
        }
    }

    /// Adds a term's occurrences in the `wanted` documents, seeking to each so that other blocks are never unpacked.
    fn add_by_skipping(
        &mut self,
        field: &InvertedIndexReader,
        term: &TermInfo,
        mut wanted: &[DocId],
    ) -> Result<()> {
        let mut blocks = field.read_block_postings_from_terminfo(term, WithFreqs)?;
        while let Some(&target) = wanted.first() {
            let at = blocks.seek(target);
            let doc = blocks.doc(at);
            if doc == target {
                self.docs.push(doc);
                self.counts.push(blocks.freq(at));
            }
            // The seek stopped at `doc`, so no wanted document before that has the term.
            wanted = &wanted[count_below(wanted, doc.max(target + 1))..];
        }
        Ok(())
    }

    /// Sorts the occurrences of several terms by document, and sums the counts of each document.
    fn added_up(self) -> Self {
        let mut postings: Vec<(DocId, u32)> = self.docs.into_iter().zip(self.counts).collect();
        postings.sort_by_key(|&(doc, _)| doc);
        let mut sums = Occurrences::default();
        for same in postings.chunk_by(|(a, _), (b, _)| a == b) {
            sums.docs.extend(same.first().map(|&(doc, _)| doc));
            sums.counts.push(same.iter().map(|&(_, count)| count).sum());
        }
        sums
    }
}

pub(super) struct BitSet(Vec<u64>);

impl BitSet {
    fn of(sorted: &[DocId]) -> Self {
        let mut words = vec![0; sorted.last().map_or(0, |&last| last as usize / 64 + 1)];
        for &doc in sorted {
            words[doc as usize / 64] |= 1 << (doc % 64);
        }
        BitSet(words)
    }

    #[inline]
    fn contains(&self, doc: DocId) -> bool {
        self.0
            .get(doc as usize / 64)
            .is_some_and(|word| word >> (doc % 64) & 1 == 1)
    }
}

/// Keeps the documents from index `start` on that pass `keep`, with their `values` if there are any.
///
/// It copies every document, and lets the test decide only whether the write index advances. That leaves no branch for
/// the processor to mispredict.
#[inline]
pub(super) fn retain_if<T: Copy>(
    start: usize,
    docs: &mut Vec<DocId>,
    values: &mut Vec<T>,
    keep: impl Fn(DocId) -> bool,
) {
    let mut kept = start;
    for at in start..docs.len() {
        let doc = docs[at];
        docs[kept] = doc;
        if let Some(&value) = values.get(at) {
            values[kept] = value;
        }
        kept += usize::from(keep(doc));
    }
    docs.truncate(kept);
    values.truncate(kept);
}
