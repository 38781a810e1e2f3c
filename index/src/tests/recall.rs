//! Tests that no record is missed: any part of a searched field finds its record, in either script or in pinyin.

use proptest::prelude::*;
use serde_json::json;

use super::*;

/// Generates text that is hard to index: words that overlap, both scripts, a character beyond U+FFFF, Latin letters,
/// digits and punctuation.
const TEXT: &str = "(中国|國|农业|发展|银行|和|服务|和服|敎|𠮷|geo|logy|É|19|55|，| |·){1,12}";

/// Folds the characters of [`TEXT`] by hand, so that the expected hits do not depend on the analyser.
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
        // A record is four texts, one for each field. A run is picked by its record, field, start and length. 志 is
        // added to each title so that none is blank.
        let row = |(n, [title, publisher, subtitle, note]): (usize, &[String; 4])| {
            let id = format!("r{n:02}");
            json!({"id": id, "title": format!("{title}志"), "publisher": publisher, "subtitle": subtitle, "note": note})
        };
        let catalogue =
            Catalogue::in_segments(&records.iter().enumerate().map(row).collect::<Vec<_>>(), 2);
        for (n, field, start, length) in runs {
            let characters: Vec<char> = records[n][field].chars().collect();
            let run: String = characters
                .iter()
                .skip(start % characters.len())
                .take(length)
                .collect();
            let plain = catalogue.found(&[("q", &run)]);
            let quoted = catalogue.found(&[("q", &format!("\"{run}\""))]);
            let id = format!("r{n:02}");
            prop_assert!(
                plain.contains(&id) && quoted.contains(&id),
                "{run} misses {:?}",
                records[n]
            );
            // A quoted run must find exactly the records that a scan finds. Runs with Latin letters or digits are left
            // out, since those are matched as words, which the scan does not imitate.
            if run.chars().all(|c| !c.is_ascii_alphanumeric() && c != 'É') {
                let squeezed = |text: &str| naive_fold(text).replace(' ', "");
                let has_run = |value: &String| squeezed(value).contains(&squeezed(&run));
                let holding =
                    (0..records.len()).filter(|&other| records[other].iter().any(has_run));
                prop_assert_eq!(
                    quoted,
                    holding
                        .map(|other| format!("r{other:02}"))
                        .collect::<Vec<_>>(),
                    "{}",
                    run
                );
            }
        }
    }
}

#[test]
fn a_common_and_a_rare_character_meet_across_many_blocks_of_postings() {
    // Postings are packed in blocks of 128 records. 的 is in all 1,500 titles, 台 in about half, and 兰 in every 97th,
    // so a search for 的兰 has to skip far ahead among the postings of 的.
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
    // The last run is in no title, although both of its characters are common.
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
    // The columns after the title are reference code, document number, ISBN or ISSN, and sheet number. The code of S2
    // starts with the whole code of S1, so that a careless match would confuse them.
    let catalogue = Catalogue::of(text(
        "编号,题名,档号,文号,书号,图幅号\n\
         S1,甲,C038-001-02,国资工字〔1955〕041号,,\n\
         S2,乙,C038-001-021,,7-113-05198-7,\n\
         S3,丙,,,ISSN 1000-3657,J50E001010",
    ));
    for (query, expected) in [
        // A reference code without its zeros, and without its hyphens.
        ("c38 1 2", "S1"),
        ("C03800102", "S1"),
        // A document number with its parts in another order.
        ("[1955]国资工字第41号", "S1"),
        // The 13-digit form of a 10-digit ISBN, and an ISSN without its hyphen.
        ("ISBN 978-7-113-05198-3", "S2"),
        ("10003657", "S3"),
        // The same sheet in the old style of numbering.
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
    // A star matches from the start of an identifier, and not from its middle.
    assert_eq!(catalogue.found(&[("q", "id:C038-001-02*")]).len(), 2);
    assert_eq!(catalogue.found(&[("q", "id:001*")]).len(), 0);
    assert_eq!(catalogue.found(&[("q", "id:S*")]).len(), 3);
}

#[test]
fn pinyin_follows_words_and_the_cataloguer() {
    // Each record is MARC with its title in 200 $a. 重 is chong in 重庆 but zhong in 重要. 乐 is le or yue, and the
    // cataloguer has chosen yue in $9.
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
    // A title that has the very letters outranks a match by pinyin.
    assert_eq!(catalogue.ranked(&[("q", "chongqing")]), ["4", "1"]);
    for (query, expected) in [
        // These are the initials of chong qing yin hang.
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
    let catalogue = Catalogue::of(text(
        "id,title\n\
         1,Sea charts\n\
         2,Sea arts\n\
         3,Land",
    ));
    // "arts" folds to "art" and is excluded. "charts" only contains those letters, and stays.
    assert_eq!(catalogue.found(&[("q", "sea -art")]), ["1"]);
    assert_eq!(catalogue.found(&[("q", "NOT sea")]), ["3"]);
}

#[test]
fn synonyms_and_a_user_dictionary_are_stored_with_the_index() {
    // 北平 is a former name of 北京. The dictionary's line is in jieba's format: the word 税关, a frequency and a tag.
    let mut options = BuildOptions::default();
    options
        .settings
        .vocabulary
        .add_synonyms("# places\n北平, 北京");
    options.settings.vocabulary.add_words("税关 10 n");
    let catalogue = Catalogue::with(
        &[text(
            "id,title\n\
             1,北平市政\n\
             2,北京市政\n\
             3,江海税关于今\n\
             4,课税关系",
        )],
        options,
    );
    // A match by a synonym ranks below a match by the word itself.
    assert_eq!(catalogue.ranked(&[("q", "北京市政")]), ["2", "1"]);
    // The stored dictionary makes 税关 (characters 2 and 3) the second word, although 关于 is a common word too.
    let words = crate::analysis::Segmenter::new(&catalogue.index.engine.settings().vocabulary)
        .query_words(&crate::analysis::Tokens::of("江海税关于今"));
    assert_eq!(words[1], 2..4);
}

#[test]
fn a_query_is_read_as_its_reader_meant_it() {
    let catalogue = Catalogue::of(text(
        "id,title,creator\n\
         seam,学习指南,李大\n\
         minus,温度 -20℃ 试验,\n\
         not,DO NOT ENTER,\n\
         tea,茶叶出口,\n\
         zero,二○○八年鉴,\n\
         surname,解缙传,\n\
         plural,Analyses of a stratum,",
    ));
    for (query, expected) in [
        // The creator 李大 runs into the title, and 大学 (university) looks like a word across the seam.
        ("李大学习指南", &["seam"][..]),
        // In these two pasted titles, the minus and NOT are text and not operators.
        ("温度 -20℃ 试验", &["minus"]),
        ("DO NOT ENTER", &["not"]),
        // This minus is meant as an operator, even though it leaves no hits.
        ("茶叶 -出口", &[]),
        // The record writes its zeros with the circle ○, and the query with the numeral 〇.
        ("二〇〇八", &["zero"]),
        // Both words have irregular plurals.
        ("analysis strata", &["plural"]),
        // 解 is usually jie, but as a surname it is xie.
        ("xiejin", &["surname"]),
    ] {
        assert_eq!(catalogue.found(&[("q", query)]), expected, "{query}");
    }

    // A reader who types GB/T for GB still gets that standard, and only the edition of the year asked for.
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
    // 北平 and 金陵 are former names of 北京 and 南京. One line has spaces around its slash, and the other has none.
    let mut options = BuildOptions::default();
    options
        .settings
        .vocabulary
        .add_synonyms("北平 / 北京\n金陵/南京");
    let catalogue = Catalogue::with(&[text("id,title\na,北京\nb,南京")], options);
    assert_eq!(catalogue.found(&[("q", "北平 OR 金陵")]), ["a", "b"]);
}
