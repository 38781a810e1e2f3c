//! In-memory copies of the fast fields that a search reads for very many records, such as dates and boxes.
//!
//! A plain array is several times faster to read than a tantivy fast field, which is bit-packed. Each column is
//! unpacked the first time that a segment needs it, and is then kept for as long as the generation is open.
//!
//! Each search field's Latin words are kept in the same way, as one string in which any part of a word can be found.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;
use tantivy::index::SegmentId;
use tantivy::schema::Field;
use tantivy::{DocId, Result, Searcher, SegmentReader, TantivyError};

use crate::analysis::SearchField;
use crate::document::FIELDS;

/// The first and last day given to a document that has no date. The first is after the last, so no range overlaps it.
pub(super) const NO_DATE: [i32; 2] = [i32::MAX, i32::MIN];

/// One of a record's boxes on the map.
#[derive(Clone, Copy)]
pub(crate) struct DocumentBox {
    pub doc: DocId,
    /// West, south, east and north, in millionths of a degree.
    pub sides: [i32; 4],
}

/// A column that is unpacked on first use. A failure is remembered too.
type Lazy<T> = OnceLock<Result<Arc<T>>>;

#[derive(Default)]
struct SegmentColumns {
    sequences: Lazy<[u32]>,
    days: Lazy<[[i32; 2]]>,
    boxes: Lazy<[DocumentBox]>,
    boxes_and_points: Lazy<[DocumentBox]>,
    /// Each search field's words in one string: see [`latin_words`].
    latin_words: [Lazy<str>; SearchField::ALL.len()],
}

/// The unpacked columns of every segment of one generation.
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

    /// Returns each document's sequence number, which is its position in the order of the source files.
    pub fn sequences(&self, segment: &SegmentReader) -> Result<Arc<[u32]>> {
        let unpack = || {
            let column = segment.fast_fields().u64(FIELDS.name(FIELDS.sequence))?;
            let sequences = column.values.iter();
            Ok(sequences.map(|sequence| sequence as u32).collect())
        };
        self.of(segment)?.sequences.get_or_init(unpack).clone()
    }

    /// Returns each document's first and last day as `yyyymmdd`, or [`NO_DATE`].
    pub fn days(&self, segment: &SegmentReader) -> Result<Arc<[[i32; 2]]>> {
        let unpack = || {
            let mut days = vec![NO_DATE; segment.max_doc() as usize];
            // `end` is 0 for the first day, and 1 for the last.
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

    /// Returns the boxes of a segment, ordered by document. With `with_places`, each place is included as a box of no
    /// area.
    pub fn boxes(&self, segment: &SegmentReader, with_places: bool) -> Result<Arc<[DocumentBox]>> {
        let columns = self.of(segment)?;
        if !with_places {
            let unpack = || Ok(unpack_boxes(segment, FIELDS.sides)?.into());
            return columns.boxes.get_or_init(unpack).clone();
        }
        let unpack = || {
            let [longitude, latitude] = FIELDS.point;
            let mut all = unpack_boxes(segment, [longitude, latitude, longitude, latitude])?;
            all.extend_from_slice(&self.boxes(segment, /* with_places */ false)?);
            all.sort_by_key(|extent| extent.doc);
            Ok(all.into())
        };
        columns.boxes_and_points.get_or_init(unpack).clone()
    }

    /// Returns the Latin words and numbers of a search field that contain `part`. A line feed in `part` stands for the
    /// start or end of a word, so `"\ngeo"` finds the words that start with `geo`.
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
            // Split the text inside the word that matched, and take the word from the line feeds on either side.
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

/// Reads the boxes of a segment's live documents from four fields: west, south, east and north.
fn unpack_boxes(segment: &SegmentReader, sides: [Field; 4]) -> Result<Vec<DocumentBox>> {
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
            boxes.push(DocumentBox { doc, sides });
        }
    }
    Ok(boxes)
}

/// Lists a search field's Latin words and numbers in one string, with a line feed before and after each. That string
/// can be scanned for any part of a word, whereas the term dictionary finds a term only by its start.
fn latin_words(segment: &SegmentReader, search_field: SearchField) -> Result<Arc<str>> {
    /// The ranges of terms that belong to scripts with spaces between words: from the digits up to Thai, and extended
    /// Latin and Greek. Each range excludes its end. The marks that the index adds, such as `/` and `$`, sort before
    /// the digits and so are left out.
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
