//! What searches read for very many records, unpacked from each segment on first use. A plain array is several times
//! faster to read than a fast field.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;
use tantivy::index::SegmentId;
use tantivy::schema::Field;
use tantivy::{DocId, Result, Searcher, SegmentReader, TantivyError};

use crate::analysis::SearchField;
use crate::document::FIELDS;

/// The first and last day of a document that has no date, which no range overlaps.
pub(super) const NO_DATE: [i32; 2] = [i32::MAX, i32::MIN];

/// A record's box, in millionths of a degree.
#[derive(Clone, Copy)]
pub(crate) struct Extent {
    pub doc: DocId,
    pub sides: [i32; 4],
}

type Lazy<T> = OnceLock<Result<Arc<T>>>;

#[derive(Default)]
struct SegmentColumns {
    sequences: Lazy<[u32]>,
    days: Lazy<[[i32; 2]]>,
    boxes: Lazy<[Extent]>,
    boxes_and_points: Lazy<[Extent]>,
    latin_words: [Lazy<str>; SearchField::ALL.len()],
}

pub(crate) struct Columns(FxHashMap<SegmentId, SegmentColumns>);

impl Columns {
    pub fn new(searcher: &Searcher) -> Self {
        let segments = searcher.segment_readers().iter();
        Columns(
            segments
                .map(|segment| (segment.segment_id(), SegmentColumns::default()))
                .collect(),
        )
    }

    fn of(&self, segment: &SegmentReader) -> Result<&SegmentColumns> {
        let columns = self.0.get(&segment.segment_id());
        columns.ok_or_else(|| {
            TantivyError::InvalidArgument("the segment is of another generation".into())
        })
    }

    /// By document.
    pub fn sequences(&self, segment: &SegmentReader) -> Result<Arc<[u32]>> {
        let unpack = || {
            let column = segment.fast_fields().u64(FIELDS.name(FIELDS.sequence))?;
            Ok(column
                .values
                .iter()
                .map(|sequence| sequence as u32)
                .collect())
        };
        self.of(segment)?.sequences.get_or_init(unpack).clone()
    }

    /// Each document's first and last day.
    pub fn days(&self, segment: &SegmentReader) -> Result<Arc<[[i32; 2]]>> {
        let unpack = || {
            let mut days = vec![NO_DATE; segment.max_doc() as usize];
            for (end, field) in FIELDS.days.into_iter().enumerate() {
                let column = segment.fast_fields().i64(FIELDS.name(field))?;
                for (doc, days) in (0..).zip(&mut days) {
                    days[end] = column.first(doc).map_or(NO_DATE[end], |day| day as i32);
                }
            }
            Ok(days.into())
        };
        self.of(segment)?.days.get_or_init(unpack).clone()
    }

    /// In the order of their documents. A place counts as a box of no area.
    pub fn boxes(&self, segment: &SegmentReader, with_places: bool) -> Result<Arc<[Extent]>> {
        let columns = self.of(segment)?;
        if !with_places {
            return columns
                .boxes
                .get_or_init(|| Ok(extents(segment, FIELDS.sides)?.into()))
                .clone();
        }
        let unpack = || {
            let [longitude, latitude] = FIELDS.point;
            let mut all = extents(segment, [longitude, latitude, longitude, latitude])?;
            all.extend_from_slice(&self.boxes(segment, false)?);
            all.sort_by_key(|extent| extent.doc);
            Ok(all.into())
        };
        columns.boxes_and_points.get_or_init(unpack).clone()
    }

    /// A search field's Latin words and numbers that hold `part`, in which a line feed stands for a word's start or end.
    pub fn words_holding(
        &self,
        segment: &SegmentReader,
        search_field: SearchField,
        part: &str,
    ) -> Result<Vec<String>> {
        let lines = self.of(segment)?.latin_words[search_field as usize]
            .get_or_init(|| latin_words(segment, search_field))
            .clone()?;
        let finder = memchr::memmem::Finder::new(part);
        let mut found = Vec::new();
        let mut from = 0;
        while let Some(at) = finder.find(&lines.as_bytes()[from..]) {
            let (before, after) = lines.split_at(from + at + usize::from(part.starts_with('\n')));
            let (Some(start), Some(length)) = (before.rfind('\n'), after.find('\n')) else {
                break;
            };
            from = before.len() + length;
            found.push(lines[start + 1..from].to_owned());
        }
        Ok(found)
    }
}

fn extents(segment: &SegmentReader, sides: [Field; 4]) -> Result<Vec<Extent>> {
    let [west, south, east, north] =
        sides.map(|field| segment.fast_fields().f64(FIELDS.name(field)));
    let columns = [west?, south?, east?, north?];
    let mut boxes = Vec::new();
    // Every box has four sides, so the four columns have the same rows.
    for doc in segment.doc_ids_alive() {
        for row in columns[0].index.value_row_ids(doc) {
            let sides = columns
                .each_ref()
                .map(|column| (column.values.get_val(row) * 1e6).round() as i32);
            boxes.push(Extent { doc, sides });
        }
    }
    Ok(boxes)
}

/// Each between line feeds. A term dictionary can be searched only from the start of its terms.
fn latin_words(segment: &SegmentReader, search_field: SearchField) -> Result<Arc<str>> {
    /// The ranges of the scripts that are written in words.
    const ALPHABETS: [[&str; 2]; 2] = [["0", "\u{e00}"], ["\u{1e00}", "\u{2000}"]];
    let field = segment.inverted_index(FIELDS.characters(search_field))?;
    let mut lines = String::from("\n");
    for [first, end] in ALPHABETS {
        let mut terms = field.terms().range().ge(first).lt(end).into_stream()?;
        while terms.advance() {
            lines.extend([&String::from_utf8_lossy(terms.key()), "\n"]);
        }
    }
    Ok(lines.into())
}
