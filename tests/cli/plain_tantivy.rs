//! An index is an ordinary tantivy index. This file opens one with tantivy alone, using none of Lantai's code.

use std::fs;
use std::ops::Bound;
use std::path::Path;

use tantivy::collector::DocSetCollector;
use tantivy::query::{BooleanQuery, PhraseQuery, Query, RangeQuery, TermQuery};
use tantivy::schema::{IndexRecordOption, Value};
use tantivy::{DocAddress, Index, TantivyDocument, Term};

use crate::support::*;

/// Everything in an index folder as one text, for checking that a secret is nowhere in it. It has the bytes of every
/// file and, since those are compressed, also what they decode to in both generations: the stored documents (deleted
/// or not), the terms, and the dictionaries of the fast fields.
///
/// It also asserts that no tantivy folder has a file left over that its index does not list.
pub fn unpacked_text(folder: &Path) -> String {
    let mut parts: Vec<Vec<u8>> = files_in(folder)
        .iter()
        .map(|path| fs::read(path).unwrap())
        .collect();
    for entry in fs::read_dir(folder.join("segments")).unwrap() {
        let path = entry.unwrap().path();
        let index = Index::open_in_dir(&path).unwrap();
        let listed = index.load_metas().unwrap().list_segment_files();
        for file in files_in(&path) {
            let name = file.file_name().unwrap().to_str().unwrap();
            assert!(
                name.ends_with(".json")
                    || name.ends_with(".lock")
                    || listed.contains(Path::new(name)),
                "{name} is left over"
            );
        }
        let searcher = index.reader().unwrap().searcher();
        for (number, segment) in (0..).zip(searcher.segment_readers()) {
            for doc in 0..segment.max_doc() {
                let document: TantivyDocument = searcher.doc(DocAddress::new(number, doc)).unwrap();
                parts.extend(
                    document
                        .field_values()
                        .filter_map(|(_, value)| value.as_bytes().map(Vec::from)),
                );
            }
            for (field, entry) in index.schema().fields() {
                if entry.is_indexed() {
                    let field = segment.inverted_index(field).unwrap();
                    let mut terms = field.terms().stream().unwrap();
                    while terms.advance() {
                        parts.push(terms.key().into());
                    }
                }
                if entry.is_fast() {
                    let strings = segment
                        .fast_fields()
                        .str(entry.name())
                        .unwrap()
                        .map(Into::into);
                    if let Some(column) =
                        strings.or(segment.fast_fields().bytes(entry.name()).unwrap())
                    {
                        let mut terms = column.dictionary().stream().unwrap();
                        while terms.advance() {
                            parts.push(terms.key().into());
                        }
                    }
                }
            }
        }
    }
    String::from_utf8_lossy(&parts.join(&b'\n')).into_owned()
}

#[test]
fn tantivy_alone_finds_a_record_by_word_phrase_subject_class_and_box() {
    // The title of `tea` is in traditional script, and its terms are folded. 中图分类号 is the class in the scheme
    // `clc`.
    let scratch = Scratch::indexed(
        "编号,题名,主题词,中图分类号,bbox\n\
         tea,雲溪茶葉出口报告,对外贸易,F752.6,\n\
         map,青藏高原地质图,区域地质,P562,\"80,28,100,38\"\n\
         far,海岸地质图,海洋,P737,\"120,20,125,30\"",
    );
    let status = scratch.run("status --json").json();
    let index = Index::open_in_dir(status["tantivy_dir"].as_str().unwrap()).unwrap();
    // tantivy returns the files whose checksums are wrong.
    assert_eq!(index.validate_checksum().unwrap().len(), 0);
    let searcher = index.reader().unwrap().searcher();
    let field = |name: &str| index.schema().get_field(name).unwrap();
    let ids = |query: &dyn Query| -> Vec<String> {
        let documents = searcher
            .search(query, &DocSetCollector)
            .unwrap()
            .into_iter();
        let documents = documents.map(|address| searcher.doc::<TantivyDocument>(address).unwrap());
        documents
            .map(|document| {
                document
                    .get_first(field("id"))
                    .unwrap()
                    .as_str()
                    .unwrap()
                    .into()
            })
            .collect()
    };
    let term = |name: &str, text: &str| {
        TermQuery::new(
            Term::from_field_text(field(name), text),
            IndexRecordOption::Basic,
        )
    };
    let phrase = |name: &str, text: &str| {
        PhraseQuery::new(
            text.chars()
                .map(|c| Term::from_field_text(field(name), &c.to_string()))
                .collect(),
        )
    };
    let side = |name: &str, min: f64, max: f64| -> Box<dyn Query> {
        let bound = |degrees| Bound::Included(Term::from_field_f64(field(name), degrees));
        Box::new(RangeQuery::new(bound(min), bound(max)))
    };

    // The fields that end in `_words` have whole words as terms. `title` and `subject` have single characters, so a run
    // is a phrase, in which order matters.
    assert_eq!(ids(&term("title_words", "茶叶")), ["tea"]);
    assert_eq!(ids(&phrase("title", "叶出口")), ["tea"]);
    assert_eq!(ids(&phrase("title", "口出")), [""; 0]);
    assert_eq!(ids(&term("subject_words", "海洋")), ["far"]);
    assert_eq!(ids(&phrase("subject", "区域地质")), ["map"]);
    // A record is also indexed under the classes above its own, and P562 is under P5.
    assert_eq!(ids(&term("class", "clc:P5")), ["map"]);
    // Lhasa is at 91.1°E, 29.7°N. A box covers it if each side lies beyond it.
    let covers_lhasa = vec![
        side("west", -180.0, 91.1),
        side("east", 91.1, 180.0),
        side("south", -90.0, 29.7),
        side("north", 29.7, 90.0),
    ];
    assert_eq!(ids(&BooleanQuery::intersection(covers_lhasa)), ["map"]);
}
