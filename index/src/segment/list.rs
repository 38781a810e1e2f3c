//! One term's documents, or several terms' as one, with their positions read only once it is known which are needed.

use std::cell::OnceCell;
use std::io;

use tantivy::DocSet as _;
use tantivy::positions::PositionReader;
use tantivy::postings::Postings as _;
use tantivy::schema::IndexRecordOption::{WithFreqs, WithFreqsAndPositions};

use super::selection::{DocSet, select, selected};
use super::{Doc, Position, Postings, Term};

/// Postings and positions are packed in blocks of this many.
const BLOCK: usize = 128;

/// A document, and its part of the list's positions.
#[derive(Clone, Copy)]
pub(crate) struct Posting {
    pub doc: Doc,
    start: u32,
    pub count: u32,
}

/// Documents in order, and as a set.
pub(crate) struct Among<'a> {
    docs: &'a [Doc],
    set: OnceCell<DocSet>,
}

impl<'a> Among<'a> {
    pub fn new(docs: &'a [Doc]) -> Self {
        Among {
            docs,
            set: OnceCell::new(),
        }
    }

    fn set(&self) -> &DocSet {
        self.set.get_or_init(|| DocSet::of(self.docs))
    }
}

#[derive(Default)]
pub(crate) struct List {
    pub postings: Vec<Posting>,
    /// Until the positions are read.
    reader: Option<Box<PositionReader>>,
    /// A 0, then a wrapping sum over the differences between positions of all documents. It takes no branch to make.
    sums: Vec<u32>,
}

impl List {
    pub fn of(term: &Term, segment: &Postings, among: Option<&Among<'_>>) -> io::Result<Self> {
        // Skipping pays only where most blocks have no wanted document.
        if let Some(among) = among.filter(|among| among.docs.len() * BLOCK < term.docs()) {
            let (mut cursor, mut positions, mut found) = (
                segment
                    .text
                    .read_postings_from_terminfo(&term.0, WithFreqsAndPositions)?,
                Vec::new(),
                Vec::new(),
            );
            for &doc in among.docs {
                if cursor.doc() <= doc.into() && cursor.seek(doc.into()) == u32::from(doc) {
                    cursor.positions(&mut positions);
                    found.extend(positions.iter().map(|&position| (doc, Position(position))));
                }
            }
            return Ok(List::of_sorted(&found));
        }
        let mut blocks = segment
            .text
            .read_block_postings_from_terminfo(&term.0, WithFreqs)?;
        let mut postings = Vec::with_capacity(
            term.docs()
                .min(among.map_or(usize::MAX, |among| among.docs.len())),
        );
        let (last, mut end, mut starts) = (
            among.map_or(Some(&Doc::MAX), |among| among.docs.last()),
            0,
            [0; BLOCK],
        );
        while blocks
            .docs()
            .first()
            .zip(last)
            .is_some_and(|(&first, &last)| first <= last.into())
        {
            let (docs, counts) = (blocks.docs(), blocks.freqs());
            for (start, count) in starts.iter_mut().zip(counts) {
                (*start, end) = (end, end + count);
            }
            match among.map(Among::set) {
                Some(set) => select(
                    docs,
                    |&doc| set.has(doc as Doc),
                    |at| {
                        postings.push(Posting {
                            doc: docs[at] as Doc,
                            start: starts[at],
                            count: counts[at],
                        })
                    },
                ),
                None => postings.extend(docs.iter().zip(starts).zip(counts).map(
                    |((&doc, start), &count)| Posting {
                        doc: doc as Doc,
                        start,
                        count,
                    },
                )),
            }
            blocks.advance();
        }
        let reader = PositionReader::open(segment.positions.slice(term.0.positions_range.clone()))?;
        Ok(List {
            postings,
            reader: Some(reader.into()),
            sums: Vec::new(),
        })
    }

    pub fn of_sorted(found: &[(Doc, Position)]) -> Self {
        let (mut list, mut sum) = (
            List {
                sums: vec![0],
                ..List::default()
            },
            0u32,
        );
        for own in found.chunk_by(|a, b| a.0 == b.0) {
            list.postings.push(Posting {
                doc: own[0].0,
                start: list.sums.len() as u32 - 1,
                count: own.len() as u32,
            });
            list.sums
                .extend(own.iter().map(|(_, position)| sum.wrapping_add(position.0)));
            sum = list.sums[list.sums.len() - 1];
        }
        list
    }

    pub fn docs(&self) -> Vec<Doc> {
        self.postings.iter().map(|posting| posting.doc).collect()
    }

    #[inline]
    pub fn retain(&mut self, keep: impl Fn(Doc) -> bool) {
        self.postings = selected(&self.postings, |posting| keep(posting.doc));
    }

    pub fn retain_among(&mut self, among: &Among<'_>) {
        if self.postings.len() > among.docs.len() {
            let set = among.set();
            self.retain(|doc| set.has(doc));
        }
    }

    /// Reads the positions of the documents that are left.
    pub fn read_positions(&mut self) {
        const WORTH_SKIPPING: usize = 24;
        let (Some(mut reader), Some(last)) = (self.reader.take(), self.postings.last()) else {
            return;
        };
        let span = (last.start + last.count) as usize;
        if span < self.postings.len() * WORTH_SKIPPING {
            self.sums = vec![0; span + 1];
            reader.read(0, &mut self.sums[1..]);
        } else {
            self.sums = vec![
                0;
                1 + self
                    .postings
                    .iter()
                    .map(|posting| posting.count as usize)
                    .sum::<usize>()
            ];
            let mut start = 0;
            for posting in &mut self.postings {
                reader.read(
                    posting.start.into(),
                    &mut self.sums[1 + start as usize..][..posting.count as usize],
                );
                (posting.start, start) = (start, start + posting.count);
            }
        }
        let mut sum = 0u32;
        for value in &mut self.sums {
            sum = sum.wrapping_add(*value);
            *value = sum;
        }
    }

    /// Only after [`List::read_positions`].
    #[inline]
    pub fn positions(&self, posting: Posting) -> Positions<'_> {
        let start = posting.start as usize;
        Positions {
            base: self.sums[start],
            sums: &self.sums[start + 1..=start + posting.count as usize],
        }
    }
}

/// One document's positions.
#[derive(Clone, Copy)]
pub(crate) struct Positions<'a> {
    base: u32,
    sums: &'a [u32],
}

impl Positions<'_> {
    #[inline]
    pub fn iter(self) -> impl Iterator<Item = Position> {
        self.sums
            .iter()
            .map(move |sum| Position(sum.wrapping_sub(self.base)))
    }

    #[inline]
    pub fn at(self, offset: u32) -> Option<Position> {
        let position = |sum: &u32| Position(sum.wrapping_sub(self.base));
        let place = if self.sums.len() == 1 {
            0
        } else {
            self.sums
                .partition_point(|sum| position(sum).offset() < offset)
        };
        self.sums
            .get(place)
            .map(position)
            .filter(|found| found.offset() == offset)
    }
}
