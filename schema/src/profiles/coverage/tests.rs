//! Tests of what MARC records of papers and chapters say about their hosts and their authors.

use proptest::prelude::*;

use super::numbering::Numbering;
use crate::entry::Entry;
use crate::export::citation;
use crate::formats::tests::entry_of;
use crate::marc::MarcRecord;
use crate::record::Record;
use crate::values::seeded;

fn entry(leader_codes: &str, fields: &[&str]) -> Entry {
    let record = Record::from_marc(MarcRecord::example(leader_codes, fields), None);
    entry_of(&record)
}

#[test]
fn a_statement_gives_volume_issue_and_pages() {
    for (statement, expected) in [
        ("Vol. 14, no. 3 (1999), p. 45-52", "14|3|45-52"),
        ("v.14:no.3/4(1999:Mar. 5), pp. 45–52.", "14|3/4|45-52"),
        ("14(3): 45-52", "14|3|45-52"),
        ("14 (1999), S. 45 - 52", "14||45-52"),
        ("1999年第14卷第3期，45-52页", "14|3|45-52"),
        ("14卷3期 頁45", "14|3|45"),
        ("1999(3)", "|3|"),
        ("(Mar. 5, 1999)", "||"),
    ] {
        let Numbering {
            volume,
            issue,
            pages,
        } = Numbering::parse(statement);
        assert_eq!(
            [volume, issue, pages]
                .map(Option::unwrap_or_default)
                .join("|"),
            expected,
            "{statement}"
        );
    }
}

#[test]
fn an_article_is_cited_with_the_numbers_in_its_link() {
    let marc21 = entry(
        "nab#a",
        &[
            "245 10$aTea",
            "773 0#$tYunxi review$gVol. 14, no. 3 (1999), p. 45-52",
        ],
    );
    let cnmarc = entry(
        "naa2#",
        &[
            "200 1#$a茶",
            "461 #1$12001#$a云溪学刊",
            "463 #1$12001#$a14卷3期$v45-52",
        ],
    );
    for article in [marc21, cnmarc] {
        assert!(
            citation(&article).ends_with("[J]. 14(3): 45-52."),
            "{}",
            citation(&article)
        );
    }
}

#[test]
fn a_chapter_is_cited_as_part_of_a_book() {
    for chapter in [
        entry(
            "naa#a",
            &[
                "245 10$aTea",
                "773 0#$7nnam$tEssays$z9780306406157$gp. 45-52",
            ],
        ),
        entry(
            "naa#a",
            &[
                "245 10$aTea",
                "773 0#$7nnam$tEssays$dYunxi : Some Press, 1999",
            ],
        ),
        entry(
            "naa2#",
            &["200 1#$a茶", "463 #1$12001#$a论集$1210##$a云溪$c某社"],
        ),
    ] {
        assert!(citation(&chapter).contains("[M]"), "{}", citation(&chapter));
    }
}

#[test]
fn a_heading_ends_where_its_title_starts() {
    let treaties = entry(
        "nam#a",
        &[
            "245 00$a商约汇编",
            "710 1#$aChina.$tTreaties, etc.$d1902 Sept. 5.",
        ],
    );
    assert_eq!(treaties.creators, ["China"]);
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn any_statement_is_read(text in "[0-9vp(): ./卷期页－é-]{0,24}") {
        let pages = Numbering::parse(&text).pages;
        prop_assert!(pages.is_none_or(|pages| pages.starts_with(|c: char| c.is_ascii_digit())));
    }
}
