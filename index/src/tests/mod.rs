//! Tests of the index as a whole: each builds a small catalogue in a temporary folder and searches it.
//!
//! The property tests compare the answers with those of a simple, slow method, such as a scan of all the records. This
//! file has the helpers that the tests share.
//!
//! In the tables, 甲, 乙, 丙 and 丁 are placeholders, like A to D. The usual columns are 档号 (reference code), 编号
//! (id), 题名 (title), 日期 (date), 备注 (note) and 密级 (secrecy level), in which 秘密 and 机密 close a record.

mod clearance;
mod closure;
mod filters;
mod limits;
mod ranking;
mod recall;
mod scale;
mod sounds;
mod updates;

use std::sync::Mutex;

use lantai_schema::finding::Report;
use lantai_schema::formats::Source;
use proptest::test_runner::{Config, RngSeed};
use serde_json::Value;
use tantivy::DocAddress;
use tempfile::TempDir;

use crate::generations::{Documents, Folder, GenerationReader, open_live};
use crate::indexer::{BuildOptions, Observer, Summary, UpdateOptions, rebuild, update};
use crate::{Index, Query, Results};

/// The code at 100 $a/17 that makes an archival MARC record public.
const SECRECY_OPEN: u8 = 1;
/// A code at 100 $a/17 that closes an archival MARC record.
const SECRECY_CLOSED: u8 = 3;

/// The settings for a property test that tries the same `cases` inputs on every run.
pub(crate) fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(2709),
        failure_persistence: None,
        ..Config::default()
    }
}

/// Collects the errors and warnings of a build.
#[derive(Default)]
struct Reports(Mutex<Vec<Report>>);

impl Observer for Reports {
    fn report(&self, report: &Report) {
        self.0.lock().unwrap().push(report.clone());
    }
}

/// Makes a file of JSON Lines from these rows.
fn lines(rows: &[Value]) -> Source {
    Source::bytes(
        "rows",
        rows.iter()
            .map(|row| format!("{row}\n"))
            .collect::<String>()
            .into_bytes(),
    )
}

/// Makes a file from this text. Lantai recognises its format by its content.
fn text(text: &str) -> Source {
    Source::bytes("text", text.as_bytes().to_vec())
}

/// A built and opened index, with the summary of its last rebuild or update.
struct Catalogue {
    folder: TempDir,
    index: Index,
    summary: Summary,
}

impl Catalogue {
    /// Indexes one file with the default options.
    fn of(source: Source) -> Self {
        Self::with(&[source], BuildOptions::default())
    }

    /// Indexes several files with these options.
    fn with(sources: &[Source], options: BuildOptions) -> Self {
        let folder = TempDir::new().unwrap();
        let summary =
            rebuild(&folder.path().into(), sources, options, &Reports::default()).unwrap();
        Catalogue {
            index: Index::open(&folder).unwrap(),
            folder,
            summary,
        }
    }

    /// Indexes the first rows and adds the rest by updates, so that the index has several segments.
    fn in_segments(rows: &[Value], segments: usize) -> Self {
        let mut parts = rows.chunks(rows.len().div_ceil(segments));
        let mut catalogue = Self::of(lines(parts.next().unwrap()));
        parts.for_each(|rows| catalogue.update(&[lines(rows)], &[]));
        catalogue
    }

    /// Runs an update that reads `sources` and deletes the ids in `delete`, and then opens the new generation.
    fn update(&mut self, sources: &[Source], delete: &[&str]) {
        let options = UpdateOptions {
            delete: delete.iter().map(|&id| id.into()).collect(),
            ..UpdateOptions::default()
        };
        self.summary = update(
            &self.folder.path().into(),
            sources,
            options,
            &Reports::default(),
        )
        .unwrap();
        self.index = Index::open(&self.folder).unwrap();
    }

    /// Opens the live generation, for tests that look at its segments or files.
    fn reader(&self) -> GenerationReader {
        open_live(&Folder::new(self.folder.path())).unwrap().reader
    }

    /// Searches with the API's parameters. Unless they say otherwise, it returns up to 100 hits and matches strictly,
    /// so that a fallback cannot hide a miss.
    fn search(&self, parameters: &[(&str, &str)]) -> Results {
        let defaults = [("size", "100"), ("match", "strict")]
            .into_iter()
            .filter(|(name, _)| parameters.iter().all(|(given, _)| given != name));
        self.index
            .search(&Query::from_parameters(parameters.iter().copied().chain(defaults)).unwrap())
            .unwrap()
    }

    /// The ids of the hits, best first.
    fn ranked(&self, parameters: &[(&str, &str)]) -> Vec<String> {
        self.search(parameters)
            .hits
            .into_iter()
            .map(|hit| hit.entry.id)
            .collect()
    }

    /// The ids of the hits, in alphabetical order.
    fn found(&self, parameters: &[(&str, &str)]) -> Vec<String> {
        let mut ids = self.ranked(parameters);
        ids.sort();
        ids
    }
}

/// The text of every document on disk, including deleted ones and those of the previous generation. A closed record's
/// text must not occur in it.
fn everything_stored(catalogue: &Catalogue) -> String {
    let folder = Folder::new(catalogue.folder.path());
    let pointer = folder.pointer().unwrap();
    let mut all = String::new();
    for generation in pointer.generations() {
        let reader =
            GenerationReader::open(&folder, folder.manifest(&pointer, generation).unwrap())
                .unwrap();
        for (number, segment) in (0..).zip(reader.searcher.segment_readers()) {
            let documents = (0..segment.max_doc())
                .map(|doc| reader.stored(DocAddress::new(number, doc)).unwrap());
            all.extend(documents.map(|stored| format!("{stored:?}")));
        }
    }
    all
}
