//! Whatever a reader types is parsed, planned and answered over the samples.
#![no_main]

use std::sync::LazyLock;

use lantai_index::indexer::{Observer, rebuild};
use lantai_index::{Index, Query};
use lantai_schema::finding::Report;
use lantai_schema::samples::samples;

struct Silence;

impl Observer for Silence {
    fn report(&self, _: &Report) {}
}

static INDEX: LazyLock<Index> = LazyLock::new(|| {
    let folder = std::env::temp_dir().join("lantai-fuzz-index");
    rebuild(
        &folder.as_path().into(),
        &samples(),
        Default::default(),
        &Silence,
    )
    .unwrap();
    Index::open(folder).unwrap()
});

libfuzzer_sys::fuzz_target!(|text: &str| {
    // Only the stated limits on length and clauses may refuse it.
    if let Ok(query) = Query::from_parameters([("q", text), ("size", "2"), ("facets", "none")]) {
        assert!(INDEX.search(&query).unwrap().total <= INDEX.records());
    }
});
