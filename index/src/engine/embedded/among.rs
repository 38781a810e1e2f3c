//! The documents among which a clause has to look, because the others fail elsewhere.

use std::cell::OnceCell;

use tantivy::postings::TermInfo;
use tantivy::schema::IndexRecordOption::WithFreqs;
use tantivy::{DocId, InvertedIndexReader, Result};

use crate::collect::count_below;

/// Postings are packed in blocks of this many.
const BLOCK: usize = 128;

/// The documents that have something, in order, and how often each has it.
#[derive(Default)]
pub(super) struct Occurrences {
    pub docs: Vec<DocId>,
    pub counts: Vec<u32>,
}

pub(super) enum Among<'a> {
    All,
    /// Those whose first and last day overlap the wanted ones.
    Days {
        own: &'a [[i32; 2]],
        wanted: [i32; 2],
    },
    Docs {
        sorted: &'a [DocId],
        bits: OnceCell<BitSet>,
    },
}

#[inline]
pub(super) fn overlap([first, last]: [i32; 2], [from, to]: [i32; 2]) -> bool {
    (first <= to) & (last >= from)
}

impl<'a> Among<'a> {
    pub fn docs(sorted: &'a [DocId]) -> Self {
        Among::Docs {
            sorted,
            bits: OnceCell::new(),
        }
    }

    /// Keeps the documents that are among these, with the values beside them if there are any.
    pub fn retain<T: Copy>(&self, docs: &mut Vec<DocId>, values: &mut Vec<T>) {
        self.retain_from(0, docs, values);
    }

    fn retain_from<T: Copy>(&self, start: usize, docs: &mut Vec<DocId>, values: &mut Vec<T>) {
        match self {
            Among::All => {}
            Among::Days { own, wanted } => retain_if(start, docs, values, |doc| {
                overlap(own[doc as usize], *wanted)
            }),
            Among::Docs { sorted, bits } => {
                let bits = bits.get_or_init(|| BitSet::of(sorted));
                retain_if(start, docs, values, |doc| bits.contains(doc));
            }
        }
    }

    /// The occurrences of any of the terms in these documents.
    pub fn occurrences(
        &self,
        field: &InvertedIndexReader,
        terms: &[TermInfo],
    ) -> Result<Occurrences> {
        let mut found = Occurrences::default();
        for term in terms {
            match self {
                Among::Docs { sorted: [], .. } => break,
                // Skipping pays only where many blocks have no wanted document.
                Among::Docs { sorted, .. } if sorted.len() * BLOCK / 8 < term.doc_freq as usize => {
                    found.add_by_skipping(field, term, sorted)?;
                }
                _ => {
                    if let Among::All = self {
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
        Ok(if terms.len() > 1 {
            found.added_up()
        } else {
            found
        })
    }
}

impl Occurrences {
    pub fn remove(&mut self, sorted: &[DocId]) {
        if !sorted.is_empty() {
            let bits = BitSet::of(sorted);
            retain_if(0, &mut self.docs, &mut self.counts, |doc| {
                !bits.contains(doc)
            });
        }
    }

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
            wanted = &wanted[count_below(wanted, doc.max(target + 1))..];
        }
        Ok(())
    }

    /// Sorts the occurrences of several terms, and gives each document once.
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

/// Every document is copied and only the count depends on the test, so there is no branch to guess wrong.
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
