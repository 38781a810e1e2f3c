//! A facet's fast field across all segments, as the numbers of its values.

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use tantivy::columnar::StrColumn;
use tantivy::{DocId, Result, Searcher, SegmentOrdinal, SegmentReader};

use super::facet_values::FacetValues;
use super::sorted::count_below;
use crate::facet::Facet;

pub(crate) struct FacetColumn {
    pub values: FacetValues,
    segments: Vec<SegmentValues>,
}

/// Each document's value numbers. Counting a layer takes one look-up a hit and no branch.
#[derive(Default)]
struct SegmentValues {
    /// Each document's first value, its second and so on, while many have one. "None" is the number after the last.
    layers: Vec<Layer>,
    /// The further values of the few documents that have more, in order.
    rest: Vec<(DocId, u32)>,
}

enum Layer {
    /// Every document has this value.
    Same(u32),
    Tiny(Vec<u8>),
    Narrow(Vec<u16>),
    Wide(Vec<u32>),
}

impl Layer {
    /// The fewer bytes a document takes, the fewer cache misses a count has.
    fn packed(numbers: Vec<u32>, highest: u32) -> Self {
        match numbers[..] {
            [first, ..] if numbers.iter().all(|&number| number == first) => Layer::Same(first),
            _ if highest <= u8::MAX.into() => {
                Layer::Tiny(numbers.iter().map(|&number| number as u8).collect())
            }
            _ if highest <= u16::MAX.into() => {
                Layer::Narrow(numbers.iter().map(|&number| number as u16).collect())
            }
            _ => Layer::Wide(numbers),
        }
    }
}

impl FacetColumn {
    /// Only the spellings that `keep` accepts become values.
    pub fn unpack(searcher: &Searcher, facet: Facet, keep: impl Fn(&str) -> bool) -> Result<Self> {
        let segments = searcher.segment_readers();
        let columns = segments
            .iter()
            .map(|segment| segment.fast_fields().str(facet.field_name()));
        let columns = columns.collect::<Result<Vec<_>>>()?;
        let spellings = columns.iter().map(spellings).collect::<Result<Vec<_>>>()?;

        let mut uses = FxHashMap::<&str, u64>::default();
        for (segment, spellings) in segments.iter().zip(&spellings) {
            let terms = segment.inverted_index(segment.schema().get_field(facet.field_name())?)?;
            for spelling in spellings {
                let term = terms.terms().get(spelling)?;
                *uses.entry(spelling).or_default() +=
                    term.map_or(0, |term| u64::from(term.doc_freq));
            }
        }
        let values = FacetValues::new(
            facet,
            uses.into_iter().filter(|(spelling, _)| keep(spelling)),
        );
        let mut numbers = FxHashMap::default();
        for number in 0..values.len() as u32 {
            numbers.extend(
                values
                    .spellings(number)
                    .iter()
                    .map(|spelling| (&**spelling, number)),
            );
        }

        let unpack = |((segment, column), spellings): ((_, &Option<StrColumn>), &Vec<String>)| {
            let numbers: Vec<_> = spellings
                .iter()
                .map(|spelling| numbers.get(spelling.as_str()).copied())
                .collect();
            column
                .as_ref()
                .map(|column| SegmentValues::unpack(segment, column, &numbers, values.len() as u32))
        };
        let unpacked = segments
            .par_iter()
            .zip(&columns)
            .zip(&spellings)
            .map(unpack)
            .map(Option::unwrap_or_default);
        let mut column = FacetColumn {
            segments: unpacked.collect(),
            values,
        };
        let mut totals = column.zero_counts();
        for (segment_ord, segment) in (0..).zip(segments) {
            column.count(
                segment_ord,
                &segment.doc_ids_alive().collect::<Vec<_>>(),
                &mut totals,
            );
        }
        column.values.totals = totals;
        Ok(column)
    }

    /// A count for each value, and a last one that means nothing.
    pub fn zero_counts(&self) -> Vec<u32> {
        vec![0; self.values.len() + 1]
    }

    /// Adds the values of some of a segment's documents, which are in order.
    pub fn count(&self, segment: SegmentOrdinal, docs: &[DocId], counts: &mut [u32]) {
        fn count_layer<T: Copy + Into<u32>>(layer: &[T], docs: &[DocId], counts: &mut [u32]) {
            for &doc in docs {
                counts[layer[doc as usize].into() as usize] += 1;
            }
        }
        let values = &self.segments[segment as usize];
        for layer in &values.layers {
            match layer {
                Layer::Same(number) => counts[*number as usize] += docs.len() as u32,
                Layer::Tiny(layer) => count_layer(layer, docs, counts),
                Layer::Narrow(layer) => count_layer(layer, docs, counts),
                Layer::Wide(layer) => count_layer(layer, docs, counts),
            }
        }
        let mut docs = docs;
        for &(doc, number) in &values.rest {
            docs = &docs[count_below(docs, doc)..];
            counts[number as usize] += u32::from(docs.first() == Some(&doc));
        }
    }
}

/// A segment's spellings, by their ordinals.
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
    /// `numbers` gives each ordinal's value.
    fn unpack(
        segment: &SegmentReader,
        column: &StrColumn,
        numbers: &[Option<u32>],
        none: u32,
    ) -> Self {
        /// A layer is worth its memory and its look-ups if at least one document in so many has a value there.
        const SPARSEST_LAYER: usize = 32;
        let mut by_depth: Vec<Vec<(DocId, u32)>> = Vec::new();
        let mut own = Vec::new();
        for doc in 0..segment.max_doc() {
            own.clear();
            own.extend(
                column
                    .term_ords(doc)
                    .filter_map(|ordinal| *numbers.get(ordinal as usize)?),
            );
            // Two spellings of one value count once.
            own.sort_unstable();
            own.dedup();
            by_depth.resize(by_depth.len().max(own.len()), Vec::new());
            for (values, &number) in by_depth.iter_mut().zip(&own) {
                values.push((doc, number));
            }
        }
        let mut unpacked = SegmentValues::default();
        for values in by_depth {
            if values.len() * SPARSEST_LAYER < segment.max_doc() as usize {
                unpacked.rest.extend(values);
                continue;
            }
            let mut layer = vec![none; segment.max_doc() as usize];
            for (doc, number) in values {
                layer[doc as usize] = number;
            }
            unpacked.layers.push(Layer::packed(layer, none));
        }
        unpacked.rest.sort_unstable();
        unpacked
    }
}
