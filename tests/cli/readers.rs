//! Queries as readers type them: periods and dates in words, filler, short forms, replaced standards, and filters.

use serde_json::{Value, json};

use crate::support::{Scratch, Server};

/// The columns are id, title, date and subjects. Records a to d are about 茶叶 (tea).
const LIST: &str = "编号,题名,日期,主题词
a,茶叶出口税则,1935,茶叶；税收
b,茶叶收购办法,1958,茶叶
c,民国茶叶史话,2001,茶叶；历史
d,茶叶样品清单,,茶叶；税收
e,知识青年下乡名册,1969,
f,第三次水利会议纪要,1956,
g,禁止童养媳的布告,1932,
h,苏区史稿,1991,
i,Mao Zedong xuan ji,,
";
/// A standard that is no longer in force (废止), and the current one (现行) that replaces it.
const STANDARDS: &str = "标准号,标准名称,标准状态,代替标准
GB/T 90001-1998,红茶,废止,
GB/T 90002-2017,红茶分级,现行,GB/T 90001-1998
";

/// The API's reply to a search with these parameters.
fn search(server: &Server, parameters: &str) -> Value {
    server.get(&format!("/api/search?{parameters}")).json()
}

/// One JSON member of each hit, in order, joined by spaces.
fn member_of_hits(reply: &Value, name: &str) -> String {
    let hits = reply["hits"].as_array().unwrap().iter();
    let texts: Vec<&str> = hits.map(|hit| hit[name].as_str().unwrap()).collect();
    texts.join(" ")
}

#[test]
fn a_period_finds_its_records_after_those_that_name_it() {
    let scratch = Scratch::indexed(LIST);
    let server = scratch.serve();

    // 民国 is the Republic, 1912 to 1949. Record a dates from then, and c only has the word in its title.
    let reply = search(&server, "q=民国 茶叶");
    assert_eq!(member_of_hits(&reply, "id"), "c a");
    assert_eq!(
        reply["understood"][0]["parameters"],
        json!({"period": "republic"})
    );

    // A strict search takes 民国 only as text.
    assert_eq!(
        member_of_hits(&search(&server, "q=民国 茶叶&match=strict"), "id"),
        "c"
    );

    // 五十年代 is the 1950s, and year 24 of the Republic is 1935.
    assert_eq!(
        member_of_hits(&search(&server, "q=五十年代的茶叶"), "id"),
        "b"
    );
    assert_eq!(
        member_of_hits(&search(&server, "from=民国24年&to=民国24年"), "id"),
        "a"
    );
}

#[test]
fn the_words_that_the_best_hit_lacks_are_reported() {
    let scratch = Scratch::indexed(LIST);
    let server = scratch.serve();
    for (query, found, dropped) in [
        // No record has 航天飞机 (space shuttle).
        ("水利 会议 航天飞机", "f", "航天飞机"),
        // Record h has 苏区, but no record has it together with the other words.
        ("苏区 水利 纪要", "f h", "苏区"),
    ] {
        let reply = search(&server, &format!("q={query}"));
        assert_eq!(member_of_hits(&reply, "id"), found, "{query}");
        assert_eq!(reply["dropped"], json!([dropped]), "{query}");
    }
    // A query of one word has nothing to drop, and is not cut into characters to find something.
    assert_eq!(search(&server, "q=航天飞机")["total"], 0);
}

#[test]
fn filler_short_forms_and_numerals_need_no_relaxing() {
    let scratch = Scratch::indexed(LIST);
    let server = scratch.serve();
    for (query, found) in [
        // This asks "what minutes are there about waterworks?", in which only 水利 and 纪要 count.
        ("有哪些关于水利的纪要", "f"),
        // This is short for 知识青年.
        ("知青", "e"),
        // The title has spaces between these syllables.
        ("maozedong", "i"),
        // The title writes the number as 三.
        ("第3次", "f"),
    ] {
        let reply = search(&server, &format!("q={query}"));
        assert_eq!(member_of_hits(&reply, "id"), found, "{query}");
        assert_eq!(reply["relaxed"], false, "{query}");
    }
}

#[test]
fn a_replaced_number_finds_its_successor_whatever_stands_beside_it() {
    let scratch = Scratch::indexed(STANDARDS);
    let server = scratch.serve();
    // The number stands alone, with a word of the title, and with 哪里下载 (where to download), which no record has.
    for query in [
        "GB/T 90001-1998",
        "GB/T 90001-1998 红茶",
        "GB/T 90001-1998 哪里下载",
    ] {
        let reply = search(&server, &format!("q={query}"));
        assert_eq!(
            reply["replaced_by"][0]["number"], "GB/T 90002-2017",
            "{query}"
        );
        // The hits are the old standard and its successor.
        assert_eq!(reply["total"], 2, "{query}");
    }
}

#[test]
fn filters_narrow_and_exclude() {
    let scratch = Scratch::indexed(LIST);
    let server = scratch.serve();
    let ids = |filters: &str| member_of_hits(&search(&server, &format!("{filters}&sort=id")), "id");
    assert_eq!(ids("all_subject=茶叶&all_subject=税收"), "a d");
    assert_eq!(ids("subject=茶叶&not_subject=税收"), "b c");

    // `facet_q` lists only the subjects that contain 税. That is 税收 (tax), which a and d have.
    let reply = search(&server, "facets=subject&facet_q=税");
    assert_eq!(reply["facets"]["subject"].as_array().unwrap().len(), 1);
    assert_eq!(reply["facets"]["subject"][0]["count"], 2);
}
