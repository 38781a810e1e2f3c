//! Tests that no record is missed: any part of a searched field finds its record, in either script or in pinyin.

use proptest::prelude::*;
use serde_json::json;

use super::*;

/// Generates text that is hard to index: words that overlap, both scripts, a character beyond U+FFFF, Latin letters,
/// digits and punctuation.
const TEXT: &str = "(中国|國|农业|发展|银行|和|服务|和服|敎|𠮷|geo|logy|É|19|55|，| |·){1,12}";

fn naive_fold(text: &str) -> String {
    text.replace('國', "国")
        .replace('敎', "教")
        .replace('𠮷', "吉")
        .replace('É', "e")
        .replace(['，', '·'], " ")
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn any_run_of_a_searched_field_finds_its_record_and_a_phrase_finds_no_other(
        records in prop::collection::vec([TEXT, TEXT, TEXT, TEXT], 30),
        runs in prop::collection::vec((0..30usize, 0..4usize, 0..24usize, 1..9usize), 60),
    ) {
        let row = |(n, [title, creator, subject, note]): (usize, &[String; 4])| {
            json!({"id": format!("r{n:02}"), "title": format!("{title}志"), "publisher": creator, "subtitle": subject, "note": note})
        };
        let catalogue = Catalogue::in_segments(&records.iter().enumerate().map(row).collect::<Vec<_>>(), 2);
        for (n, field, start, length) in runs {
            let characters: Vec<char> = records[n][field].chars().collect();
            let run: String = characters.iter().skip(start % characters.len()).take(length).collect();
            let (plain, quoted) = (catalogue.found(&[("q", &run)]), catalogue.found(&[("q", &format!("\"{run}\""))]));
            let id = format!("r{n:02}");
            prop_assert!(plain.contains(&id) && quoted.contains(&id), "{run} misses {:?}", records[n]);
            if run.chars().all(|c| !c.is_ascii_alphanumeric() && c != 'É') {
                let squeezed = |text: &str| naive_fold(text).replace(' ', "");
                let holding = (0..30).filter(|&n| records[n].iter().any(|value| squeezed(value).contains(&squeezed(&run))));
                prop_assert_eq!(quoted, holding.map(|n| format!("r{n:02}")).collect::<Vec<_>>(), "{}", run);
            }
        }
    }
}

#[test]
fn a_common_and_a_rare_character_meet_across_many_blocks_of_postings() {
    let title = |n: usize| {
        format!(
            "{}{}",
            "的".repeat(1 + n % 3),
            if n.is_multiple_of(97) {
                "兰"
            } else if n.is_multiple_of(2) {
                "台"
            } else {
                ""
            }
        )
    };
    let catalogue = Catalogue::of(lines(
        &(0..1500)
            .map(|n| json!({"id": n, "title": title(n)}))
            .collect::<Vec<_>>(),
    ));
    for run in ["的兰", "的的的兰", "的的台", "台的"] {
        let expected = (0..1500).filter(|&n| title(n).contains(run)).count() as u64;
        assert_eq!(
            catalogue.search(&[("q", &format!("\"{run}\""))]).total,
            expected,
            "{run}"
        );
    }
}

#[test]
fn identifiers_are_found_however_they_are_written() {
    let catalogue = Catalogue::of(text(
        "编号,题名,档号,文号,书号,图幅号\nS1,甲,C038-001-02,国资工字〔1955〕041号,,\nS2,乙,C038-001-021,,7-113-05198-7,\nS3,丙,,,ISSN 1000-3657,J50E001010",
    ));
    for (query, expected) in [
        ("c38 1 2", "S1"),
        ("C03800102", "S1"),
        ("[1955]国资工字第41号", "S1"),
        ("ISBN 978-7-113-05198-3", "S2"),
        ("10003657", "S3"),
        ("J-50-5-B", "S3"),
        ("s 3", "S3"),
        ("id:C038-001-02", "S1"),
    ] {
        assert_eq!(
            catalogue
                .ranked(&[("q", query)])
                .first()
                .map(String::as_str),
            Some(expected),
            "{query}"
        );
    }
    assert_eq!(
        (
            catalogue.found(&[("q", "id:C038-001-02*")]).len(),
            catalogue.found(&[("q", "id:001*")]).len()
        ),
        (2, 0)
    );
    assert_eq!(catalogue.found(&[("q", "id:S*")]).len(), 3);
}

#[test]
fn pinyin_follows_words_and_the_cataloguer() {
    let record =
        |id, field| format!("=LDR  00000nam0 2200000   450 \n=001  {id}\n=200  1\\{field}\n");
    let catalogue = Catalogue::of(text(
        &[
            record(1, "$a重庆银行"),
            record(2, "$a重要行动"),
            record(3, "$a乐书$9yue shu"),
            record(4, "$aChongqing"),
        ]
        .concat(),
    ));
    assert_eq!(catalogue.ranked(&[("q", "chongqing")]), ["4", "1"]);
    for (query, expected) in [
        ("cqyh", &["1"][..]),
        ("zhong yao", &["2"]),
        ("zhongqing", &[]),
        ("\"yue shu\"", &["3"]),
    ] {
        assert_eq!(catalogue.found(&[("q", query)]), expected, "{query}");
    }
}

#[test]
fn a_negation_takes_whole_words() {
    let catalogue = Catalogue::of(text("id,title\n1,Sea charts\n2,Sea arts\n3,Land"));
    assert_eq!(
        (
            catalogue.found(&[("q", "sea -art")]),
            catalogue.found(&[("q", "NOT sea")])
        ),
        (vec!["1".into()], vec!["3".into()])
    );
}

#[test]
fn synonyms_and_a_user_dictionary_are_stored_with_the_index() {
    let mut options = BuildOptions::default();
    options
        .settings
        .vocabulary
        .add_synonyms("# places\n北平, 北京");
    options.settings.vocabulary.add_words("税关 10 n");
    let catalogue = Catalogue::with(
        &[text(
            "id,title\n1,北平市政\n2,北京市政\n3,江海税关于今\n4,课税关系",
        )],
        options,
    );
    assert_eq!(catalogue.ranked(&[("q", "北京市政")]), ["2", "1"]);
    assert_eq!(
        crate::analysis::Segmenter::new(&catalogue.index.engine.settings().vocabulary)
            .query_words(&crate::analysis::Tokens::of("江海税关于今"))[1],
        2..4
    );
}

#[test]
fn a_query_is_read_as_its_reader_meant_it() {
    let catalogue = Catalogue::of(text(
        "id,title,creator\nseam,学习指南,李大\nminus,温度 -20℃ 试验,\nnot,DO NOT ENTER,\ntea,茶叶出口,\n\
         zero,二○○八年鉴,\nsurname,解缙传,\nplural,Analyses of a stratum,",
    ));
    for (query, expected) in [
        ("李大学习指南", &["seam"][..]),
        ("温度 -20℃ 试验", &["minus"]),
        ("DO NOT ENTER", &["not"]),
        ("茶叶 -出口", &[]),
        ("二〇〇八", &["zero"]),
        ("analysis strata", &["plural"]),
        ("xiejin", &["surname"]),
    ] {
        assert_eq!(catalogue.found(&[("q", query)]), expected, "{query}");
    }
    let standards = Catalogue::of(text(
        "标准号,标准名称\nGB 50003-2011,砌体\nGB 50003-2001,旧版",
    ));
    assert_eq!(
        standards.found(&[("q", "GB/T 50003-2011")]),
        ["GB 50003-2011"]
    );
}

#[test]
fn synonyms_may_stand_between_slashes() {
    let mut options = BuildOptions::default();
    options
        .settings
        .vocabulary
        .add_synonyms("北平 / 北京\n金陵/南京");
    let catalogue = Catalogue::with(&[text("id,title\na,北京\nb,南京")], options);
    assert_eq!(catalogue.found(&[("q", "北平 OR 金陵")]), ["a", "b"]);
}
