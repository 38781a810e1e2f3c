//! Tests the code that only larger catalogues reach: the terms for common pairs of characters, several segments, and
//! posting lists of many blocks.

use std::collections::BTreeMap;

use serde_json::json;

use super::*;

/// Well above the 4,000 records at which an index starts to keep terms for common pairs.
const RECORDS: usize = 12_000;
const WORDS: [&str; 12] = [
    "关于", "茶叶", "出口", "的", "报告", "水利", "工程", "地质", "调查", "民国", "银行", "教育",
];

/// The title of record `n`: four common words, with one rare character in the middle.
fn title(n: usize) -> String {
    let word = |at: usize| WORDS[(n / 12usize.pow(at as u32) + at * n) % WORDS.len()];
    // The rare character is one of 900 Hangul syllables, which start at U+AC00.
    let rare = char::from_u32(0xac00 + (n * 7 % 900) as u32).unwrap();
    format!("{}{}{rare}{}{}", word(0), word(1), word(2), word(3))
}

/// Record `n`, with some of the 40 subjects s0 to s39 and a year from 1900 to 1999.
fn row(n: usize) -> Value {
    // A few records have far more subjects than the rest.
    let subjects =
        (0..if n.is_multiple_of(500) { 6 } else { 2 }).map(|at| format!("s{}", (n + at * at) % 40));
    let subject = subjects.collect::<Vec<_>>().join(";");
    json!({"id": format!("r{n}"), "title": title(n), "subject": subject, "date": 1900 + n % 100})
}

#[test]
fn totals_and_facets_agree_with_a_scan_and_scores_with_any_order_of_files() {
    let rows: Vec<_> = (0..RECORDS).map(row).collect();
    let catalogue = Catalogue::in_segments(&rows, 2);
    // Make sure that the catalogue does reach the code under test.
    let reader = catalogue.reader();
    assert!(reader.searcher.segment_readers().len() > 1);
    assert!(reader.manifest.common_pairs.contains(['茶', '叶']));
    let reversed = Catalogue::of(lines(&rows.iter().rev().cloned().collect::<Vec<_>>()));

    // Take a run of one to six characters from each of 20 titles.
    for n in (0..RECORDS).step_by(601) {
        let run: String = title(n).chars().skip(n % 4).take(1 + n % 6).collect();
        // The total and the counts of subjects must be those of a scan for the run in the years from 1930.
        let is_hit = |record: &usize| title(*record).contains(&run) && 1900 + record % 100 >= 1930;
        let holding = || (0..RECORDS).filter(is_hit);
        let mut subjects = BTreeMap::new();
        for row in holding().map(row) {
            let own: std::collections::BTreeSet<_> =
                row["subject"].as_str().unwrap().split(';').collect();
            for subject in own {
                *subjects.entry(subject.to_owned()).or_insert(0) += 1;
            }
        }
        let quoted = format!("\"{run}\"");
        let results = catalogue.search(&[
            ("q", &quoted),
            ("from", "1930"),
            ("facets", "subject"),
            ("facet_size", "50"),
        ]);
        let counted: BTreeMap<_, _> = results.facets["subject"]
            .iter()
            .map(|value| (value.value.clone(), value.count))
            .collect();
        assert_eq!(results.total, holding().count() as u64, "{run}");
        assert_eq!(counted, subjects, "{run}");

        // Scores must not depend on the order of the records or on their segments, apart from rounding.
        let words = format!("{run} 茶叶 调查");
        let scores = |catalogue: &Catalogue| -> Vec<f32> {
            catalogue
                .search(&[("q", &words), ("match", "any")])
                .hits
                .iter()
                .map(|hit| hit.score)
                .collect()
        };
        for (one, other) in scores(&catalogue).into_iter().zip(scores(&reversed)) {
            assert!((one - other).abs() < one * 1e-5, "{words}: {one} {other}");
        }
    }
}
