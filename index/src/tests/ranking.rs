//! Tests of the order of hits, and of the help that comes with them: snippets, corrections, suggestions and related
//! records.

use super::*;

#[test]
fn a_title_outranks_a_heading_and_a_heading_a_note() {
    // Each id says where its record has 水利 (waterworks). A title that is the whole query beats a longer title.
    let catalogue = Catalogue::of(text(
        "id,title,subject,note\n\
         note,甲,,水利\n\
         heading,乙,水利,\n\
         long,关于兴修各县农田水利的很长的报告,,\n\
         exact,水利,,",
    ));
    assert_eq!(
        catalogue.ranked(&[("q", "水利")]),
        ["exact", "long", "heading", "note"]
    );
}

#[test]
fn an_unbroken_run_outranks_its_pieces_from_any_field() {
    // One record has 茶叶 and 出口 apart in its title. The other has 茶叶出口 unbroken, though only in a note.
    let catalogue = Catalogue::of(text(
        "id,title,note\npieces,出口的茶叶,\nrun,甲,历年茶叶出口数",
    ));
    assert_eq!(catalogue.ranked(&[("q", "茶叶出口")]), ["run", "pieces"]);
}

#[test]
fn a_snippet_shows_what_the_title_does_not() {
    // The title has 茶叶 (tea). The abstract has 生丝 (raw silk) in traditional script, after more filler than a
    // snippet can hold.
    let catalogue = Catalogue::of(text(&format!(
        "title,abstract\n茶叶,{}生絲出口",
        "前言。".repeat(60)
    )));
    let hit = &catalogue.search(&[("q", "茶叶 生丝")]).hits[0];
    // A highlight is a start and an end, counted in characters.
    let [start, end] = hit.highlights["snippet"][0];
    let snippet = hit.snippet.as_ref().unwrap();
    let highlighted: String = snippet.chars().take(end).skip(start).collect();
    assert_eq!(highlighted, "生絲");
    assert_eq!(hit.highlights["title"], [[0, 2]]);
}

#[test]
fn a_homophone_or_a_slip_is_corrected() {
    let catalogue = Catalogue::of(text(
        "title\n\
         青藏高原地质\n\
         经典导读\n\
         青海高山草原\n\
         Regional geology",
    ));
    for (query, expected) in [
        // All three are pronounced jingdian, but 景点 (a sight) is a word of its own.
        ("京典", Some("经典")),
        ("景点", None),
        // In these two, one character is replaced by another that sounds the same.
        ("青臧高原", Some("青藏高原")),
        ("青藏高缘地质", Some("青藏高原地质")),
        // The wrong character does not sound like the right one.
        ("青藏高厚", Some("青藏高原")),
        // 高坡 (a high slope) is a word, which the reader may well mean.
        ("青藏高坡", None),
        ("geolgoy", Some("geology")),
        // Nothing in the catalogue resembles this.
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
        "id,title,subject\n\
         1,论青藏铁路,冻土\n\
         2,甲,青藏高原；冻土\n\
         3,乙,青藏高原\n\
         4,青藏纪行,游记",
    ));
    // 青藏 is typed in characters, in unfinished pinyin, and in a mixture. The subject that two records have comes
    // first, and the title that has 青藏 only in its middle comes last.
    for typed in ["青藏", "qingza", "青z"] {
        assert_eq!(
            catalogue.index.engine.suggest(typed, 10).unwrap(),
            ["青藏高原", "青藏纪行", "论青藏铁路"]
        );
    }

    // Only record 2 shares the subject 青藏高原 with record 3.
    let entry = catalogue.index.entry("3").unwrap().unwrap();
    let related = catalogue
        .index
        .engine
        .related(&entry, /* limit */ 5)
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
    // The query finds the first record, and so few hits make Lantai look for a correction. It must offer none.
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
    // No record has 50001, so the search is relaxed. The T of GB/T must not then match the t inside "Population units".
    let catalogue = Catalogue::of(text("id,title\n1,Population units\n2,GB/T list"));
    assert_eq!(
        catalogue.found(&[("q", "GB/T 50001"), ("match", "all")]),
        ["2"]
    );
}

#[test]
fn records_are_related_by_a_whole_heading_or_much_of_a_title() {
    // Record 1 shares its subject 茶叶 (tea) with record 3. With record 2 it shares only the title word 布告
    // (proclamation), and with record 4 only a part of its creator's name. Record 5 has all of its title.
    let catalogue = Catalogue::of(text(
        "id,title,subject,creator\n\
         1,减税布告,茶叶,某甲\n\
         2,剪辫布告,风俗,\n\
         3,出口清单,茶叶,\n\
         4,名册,,某甲乙\n\
         5,再次减税的布告,,",
    ));
    let entry = catalogue.index.entry("1").unwrap().unwrap();
    let related = catalogue
        .index
        .engine
        .related(&entry, /* limit */ 5)
        .unwrap();
    assert_eq!(
        related
            .into_iter()
            .map(|record| record.id)
            .collect::<Vec<_>>(),
        ["3", "5"]
    );
}

#[test]
fn a_short_page_is_the_start_of_a_long_one() {
    // The remainders vary how often each word occurs and how long the title is, so that scores both differ and tie.
    let row = |n: usize| {
        let words = [
            "茶叶".repeat(n % 4),
            "的报告".repeat(n % 5),
            "茶".repeat(n % 3 / 2),
        ]
        .concat();
        // 甲 varies the length further. It also gives a title to the multiples of 20, which may have no words.
        let title = words
            + if n % 2 == 1 || n.is_multiple_of(20) {
                "甲"
            } else {
                ""
            };
        serde_json::json!({"id": n, "title": title, "note": "茶叶".repeat(n % 3)})
    };
    let catalogue = Catalogue::in_segments(&(0..96).map(row).collect::<Vec<_>>(), 6);
    assert!(catalogue.reader().searcher.segment_readers().len() > 4);

    // The size of the page must change neither the total nor the best three hits and their scores.
    for query in ["茶", "叶", "茶叶", "报告"] {
        let total_and_best = |size| {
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
        assert_eq!(total_and_best("3"), total_and_best("100"), "{query}");
    }
}

#[test]
fn no_mixture_of_names_dates_and_marks_fails_a_search() {
    let catalogue = Catalogue::of(text(
        "title,creator,date\n北平茶叶志,孫文,1908\nHung lou meng,某甲（号云溪居士）,1958\n改革开放,,",
    ));
    let piece = "北京|孙中山|晚清|改革开放|前后|以来|末|的|请问|吗|家|137|々|&|㍿|½|Ch'ing|lou|Peking|云溪居士|《|，|title:| OR | -| |ǅ|\u{301}";
    let mut runner = proptest::test_runner::TestRunner::new(seeded(400));
    let queries = proptest::string::string_regex(&format!("({piece}){{1,6}}")).unwrap();
    let outcome = runner.run(&queries, |query| {
        let results = catalogue.search(&[("q", &query), ("match", "all")]);
        // Whatever else a search does, it finds all that the literal query does.
        proptest::prop_assert!(results.total >= catalogue.search(&[("q", &query)]).total);
        Ok(())
    });
    outcome.unwrap();
}
