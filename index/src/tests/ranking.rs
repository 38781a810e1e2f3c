//! Tests of the order of hits, and of the help that comes with them: snippets, corrections, suggestions and related
//! records.

use super::*;

#[test]
fn a_title_outranks_a_heading_and_a_heading_a_note() {
    let catalogue = Catalogue::of(text(
        "id,title,subject,note\nnote,甲,,水利\nheading,乙,水利,\nlong,关于兴修各县农田水利的很长的报告,,\nexact,水利,,",
    ));
    assert_eq!(
        catalogue.ranked(&[("q", "水利")]),
        ["exact", "long", "heading", "note"]
    );
}

#[test]
fn an_unbroken_run_outranks_its_pieces_from_any_field() {
    let catalogue = Catalogue::of(text(
        "id,title,note\npieces,出口的茶叶,\nrun,甲,历年茶叶出口数",
    ));
    assert_eq!(catalogue.ranked(&[("q", "茶叶出口")]), ["run", "pieces"]);
}

#[test]
fn a_snippet_shows_what_the_title_does_not() {
    let catalogue = Catalogue::of(text(&format!(
        "title,abstract\n茶叶,{}生絲出口",
        "前言。".repeat(60)
    )));
    let hit = &catalogue.search(&[("q", "茶叶 生丝")]).hits[0];
    let [start, end] = hit.highlights["snippet"][0];
    assert_eq!(
        hit.snippet
            .as_ref()
            .unwrap()
            .chars()
            .take(end)
            .skip(start)
            .collect::<String>(),
        "生絲"
    );
    assert_eq!(hit.highlights["title"], [[0, 2]]);
}

#[test]
fn a_homophone_or_a_slip_is_corrected() {
    let catalogue = Catalogue::of(text(
        "title\n青藏高原地质\n经典导读\n青海高山草原\nRegional geology",
    ));
    for (query, expected) in [
        ("景点", Some("经典")),
        ("青臧高原", Some("青藏高原")),
        ("青藏高缘地质", Some("青藏高原地质")),
        ("青藏高坡", Some("青藏高原")),
        ("geolgoy", Some("geology")),
        ("火星", None),
    ] {
        assert_eq!(
            catalogue
                .search(&[("q", query), ("match", "all")])
                .did_you_mean
                .as_deref(),
            expected,
            "{query}"
        );
    }
}

#[test]
fn suggestions_start_with_what_is_typed_and_related_records_share_a_heading() {
    let catalogue = Catalogue::of(text(
        "id,title,subject\n1,论青藏铁路,冻土\n2,甲,青藏高原；冻土\n3,乙,青藏高原\n4,青藏纪行,游记",
    ));
    for typed in ["青藏", "qingza", "青z"] {
        assert_eq!(
            catalogue.index.engine.suggest(typed, 10).unwrap(),
            ["青藏高原", "青藏纪行", "论青藏铁路"]
        );
    }
    let related = catalogue
        .index
        .engine
        .related(&catalogue.index.entry("3").unwrap().unwrap(), 5)
        .unwrap();
    assert_eq!(
        related
            .into_iter()
            .map(|record| record.id)
            .collect::<Vec<_>>(),
        ["2"]
    );
}

#[test]
fn a_correct_query_is_offered_nothing_worse() {
    let catalogue = Catalogue::of(text("title\n励磁系统的PSS试验\n励磁系统的设计"));
    assert_eq!(
        catalogue
            .search(&[("q", "励磁系统PSS"), ("match", "all")])
            .did_you_mean,
        None
    );
}

#[test]
fn a_short_token_is_a_whole_word_where_any_word_will_do() {
    let catalogue = Catalogue::of(text("id,title\n1,Population units\n2,GB/T list"));
    assert_eq!(
        catalogue.found(&[("q", "GB/T 50001"), ("match", "all")]),
        ["2"]
    );
}

#[test]
fn a_shared_subject_relates_records_more_than_a_shared_form() {
    let catalogue = Catalogue::of(text(
        "id,title,subject\n1,减税布告,茶叶\n2,剪辫布告,风俗\n3,出口清单,茶叶",
    ));
    let related = catalogue
        .index
        .engine
        .related(&catalogue.index.entry("1").unwrap().unwrap(), 5)
        .unwrap();
    assert_eq!(
        related
            .into_iter()
            .map(|record| record.id)
            .collect::<Vec<_>>(),
        ["3", "2"]
    );
}

#[test]
fn a_short_page_is_the_start_of_a_long_one() {
    let row = |n: usize| {
        let title = [
            "茶叶".repeat(n % 4),
            "的报告".repeat(n % 5),
            "茶".repeat(n % 3 / 2),
        ]
        .concat();
        let title = title
            + if n % 2 == 1 || n.is_multiple_of(20) {
                "甲"
            } else {
                ""
            };
        serde_json::json!({"id": n, "title": title, "note": "茶叶".repeat(n % 3)})
    };
    let catalogue = Catalogue::in_segments(&(0..96).map(row).collect::<Vec<_>>(), 6);
    assert!(catalogue.reader().searcher.segment_readers().len() > 4);
    for query in ["茶", "叶", "茶叶", "报告"] {
        let page = |size| {
            let results = catalogue.search(&[("q", query), ("size", size)]);
            (
                results.total,
                results
                    .hits
                    .into_iter()
                    .take(3)
                    .map(|hit| (hit.entry.id, hit.score))
                    .collect::<Vec<_>>(),
            )
        };
        assert_eq!(page("3"), page("100"), "{query}");
    }
}
