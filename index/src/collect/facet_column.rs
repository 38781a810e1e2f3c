//! Holds one facet's values for every document in memory, in a form that is fast to count.
//!
//! tantivy numbers the spellings in each segment separately, and calls those numbers *ordinals*. [`FacetColumn`]
//! translates those into the value numbers of [`FacetValues`], which are the same in all segments and for all spellings
//! of a value. Counting a facet is then a matter of adding 1 to an element of an array for each hit.

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use tantivy::columnar::StrColumn;
use tantivy::{DocId, Result, Searcher, SegmentOrdinal, SegmentReader};

use super::facet_values::FacetValues;
use super::sorted::count_below;
use crate::facet::Facet;

/// A facet's values, and which documents have each.
pub(crate) struct FacetColumn {
    pub values: FacetValues,
    segments: Vec<SegmentValues>,
}

/// The value numbers of each document of one segment. Counting a column takes one look-up for each hit, and no branch.
#[derive(Default)]
struct SegmentValues {
    /// The first column holds each document's first value, the next its second value, and so on. A column is made only
    /// if enough documents have a value for it. The other documents then hold the number that means "no value", which
    /// is one above the highest real number.
    columns: Vec<ValueColumn>,
    /// The further values of the few documents that have more, sorted by document.
    overflow: Vec<(DocId, u32)>,
}

/// One value number for each document of a segment.
enum ValueColumn {
    /// Every document has this value.
    Same(u32),
    U8(Vec<u8>),
    U16(Vec<u16>),
    U32(Vec<u32>),
}

impl ValueColumn {
    /// Stores the numbers in the smallest type that holds `highest`, because a smaller column causes fewer cache
    /// misses.
    fn packed(numbers: Vec<u32>, highest: u32) -> Self {
        match numbers[..] {
            [first, ..] if numbers.iter().all(|&number| number == first) => {
                ValueColumn::Same(first)
            }
            _ if highest <= u8::MAX.into() => {
                ValueColumn::U8(numbers.iter().map(|&number| number as u8).collect())
            }
            _ if highest <= u16::MAX.into() => {
                ValueColumn::U16(numbers.iter().map(|&number| number as u16).collect())
            }
            _ => ValueColumn::U32(numbers),
        }
    }
}

impl FacetColumn {
    /// Reads a facet's fast field in every segment. Only the spellings that `keep` accepts become values.
    pub fn unpack(searcher: &Searcher, facet: Facet, keep: impl Fn(&str) -> bool) -> Result<Self> {
        let segments = searcher.segment_readers();
        let columns = segments
            .iter()
            .map(|segment| segment.fast_fields().str(facet.field_name()));
        let columns = columns.collect::<Result<Vec<_>>>()?;
        let spellings = columns.iter().map(spellings).collect::<Result<Vec<_>>>()?;
        let uses = count_uses(segments, facet, &spellings)?;
        let kept = uses.into_iter().filter(|(spelling, _)| keep(spelling));
        let values = FacetValues::new(facet, kept);
        let mut numbers = FxHashMap::default();
        for number in 0..values.len() as u32 {
            let spellings = values.spellings(number).iter();
            numbers.extend(spellings.map(|spelling| (&**spelling, number)));
        }

        let unpacked = (0..segments.len()).into_par_iter().map(|at| {
            let Some(column) = &columns[at] else {
                return SegmentValues::default();
            };
            let number_of = |spelling: &String| numbers.get(spelling.as_str()).copied();
            let by_ordinal: Vec<_> = spellings[at].iter().map(number_of).collect();
            SegmentValues::unpack(&segments[at], column, &by_ordinal, values.len() as u32)
        });
        let mut column = FacetColumn {
            segments: unpacked.collect(),
            values,
        };
        let mut totals = column.zero_counts();
        for (segment_ord, segment) in (0..).zip(segments) {
            let live_docs: Vec<DocId> = segment.doc_ids_alive().collect();
            column.count(segment_ord, &live_docs, &mut totals);
        }
        column.values.totals = totals;
        Ok(column)
    }

    /// Returns a zero for each value, and one more. The last element takes the counts of documents that have no value,
    /// and is never read.
    pub fn zero_counts(&self) -> Vec<u32> {
        vec![0; self.values.len() + 1]
    }

    /// Adds to `counts` the values of some documents of a segment. `docs` must be sorted.
    pub fn count(&self, segment: SegmentOrdinal, docs: &[DocId], counts: &mut [u32]) {
        fn count_column<T: Copy + Into<u32>>(column: &[T], docs: &[DocId], counts: &mut [u32]) {
            for &doc in docs {
                counts[column[doc as usize].into() as usize] += 1;
            }
        }
        let values = &self.segments[segment as usize];
        for column in &values.columns {
            match column {
                ValueColumn::Same(number) => counts[*number as usize] += docs.len() as u32,
                ValueColumn::U8(column) => count_column(column, docs, counts),
                ValueColumn::U16(column) => count_column(column, docs, counts),
                ValueColumn::U32(column) => count_column(column, docs, counts),
            }
        }
        // Both lists are sorted, so they are walked together. An overflow value counts if its document is in `docs`.
        let mut docs = docs;
        for &(doc, number) in &values.overflow {
            docs = &docs[count_below(docs, doc)..];
            counts[number as usize] += u32::from(docs.first() == Some(&doc));
        }
    }
}

/// Counts the documents that use each spelling, over all segments. `spellings` has a list for each segment.
fn count_uses<'a>(
    segments: &[SegmentReader],
    facet: Facet,
    spellings: &'a [Vec<String>],
) -> Result<FxHashMap<&'a str, u64>> {
    let mut uses = FxHashMap::<&str, u64>::default();
    for (segment, spellings) in segments.iter().zip(spellings) {
        let terms = segment.inverted_index(segment.schema().get_field(facet.field_name())?)?;
        for spelling in spellings {
            let term = terms.terms().get(spelling)?;
            *uses.entry(spelling).or_default() += term.map_or(0, |term| u64::from(term.doc_freq));
        }
    }
    Ok(uses)
}

/// Returns the spellings in one segment's fast field, in the order of their ordinals.
fn spellings(column: &Option<StrColumn>) -> Result<Vec<String>> {
    let mut spellings = Vec::new();
    if let Some(column) = column {
        let mut terms = column.dictionary().stream()?;
        while terms.advance() {
            spellings.push(String::from_utf8_lossy(terms.key()).into_owned());
        }
    }
    Ok(spellings)
}

impl SegmentValues {
    /// Reads one segment. `numbers` gives the value number for each of the segment's ordinals, and `no_value` is the
    /// number that stands for a missing value.
    fn unpack(
        segment: &SegmentReader,
        column: &StrColumn,
        numbers: &[Option<u32>],
        no_value: u32,
    ) -> Self {
        /// A column is worth its memory and its look-ups only if at least one document in this many has a value in it.
        const MAX_DOCUMENTS_PER_VALUE: usize = 32;
        // `nth_values[n]` lists the value at index `n` of every document that has one.
        let mut nth_values: Vec<Vec<(DocId, u32)>> = Vec::new();
        let mut of_doc = Vec::new();
        for doc in 0..segment.max_doc() {
            let ordinals = column.term_ords(doc);
            of_doc.clear();
            of_doc.extend(ordinals.filter_map(|ordinal| *numbers.get(ordinal as usize)?));
            // Two spellings of one value count once.
            of_doc.sort_unstable();
            of_doc.dedup();
            nth_values.resize(nth_values.len().max(of_doc.len()), Vec::new());
            for (values, &number) in nth_values.iter_mut().zip(&of_doc) {
                values.push((doc, number));
            }
        }
        let mut unpacked = SegmentValues::default();
        for values in nth_values {
            if values.len() * MAX_DOCUMENTS_PER_VALUE < segment.max_doc() as usize {
                unpacked.overflow.extend(values);
                continue;
            }
            let mut by_doc = vec![no_value; segment.max_doc() as usize];
            for (doc, number) in values {
                by_doc[doc as usize] = number;
            }
            unpacked.columns.push(ValueColumn::packed(by_doc, no_value));
        }
        unpacked.overflow.sort_unstable();
        unpacked
    }
}
