//! Archival MARC (GB/T 20163) in an index: coded values, the period of the content, and links to namesakes.

use crate::support::{SUCCESS, Scratch};

/// A record in MarcEdit's text form. `record_type` is leader/6, and `#` in a field is a blank.
fn record(id: &str, record_type: char, fields: &[&str]) -> String {
    let fields = fields
        .iter()
        .map(|field| format!("={}  {}\n", &field[..3], field[4..].replace('#', "\\")));
    let fields: String = fields.collect();
    format!(
        "=LDR  00000n{record_type}m0a2200000   450 \n=001  {id}\n=020  \\\\$aQ1$f{id}\n{fields}\n"
    )
}

/// The ids that a search finds without leaving out any of its words, sorted.
fn found(scratch: &Scratch, parameters: &str) -> String {
    let answer = scratch
        .serve()
        .get(&format!("/api/search?sort=id&{parameters}"))
        .json();
    let hits = answer["hits"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|_| answer["relaxed"] == false);
    Vec::from_iter(hits.map(|hit| hit["id"].as_str().unwrap())).join(" ")
}

#[test]
fn codes_and_a_lists_words_come_to_the_same_facet_values() {
    // 100 $a/18 is `y`, permanent. In 119, `j` is a genealogical table, and `0` says that it is not of a meeting.
    let general = "100 ##$a20200101j195508021y##0chiy0191####ea";
    let marc = record(
        "1",
        'k',
        &[general, "119 ##$aj###z###0aaay", "200 1#$a庆典"],
    ) + &record("2", 'b', &["200 1#$a日记"])
        + &record("3", 'a', &["135 ##$adoag#---aanan", "200 1#$a报表"]);
    let list = "档号,题名,保管期限,载体类型\nZ-1,合影,永久,照片\nZ-2,通知,定期30年,纸质\nZ-3,底簿,D30,绢\n";
    let scratch = Scratch::with(&[("a.mrk", &marc), ("list.csv", list)]);
    scratch.run("index a.mrk list.csv").exits(SUCCESS);
    for (parameters, ids) in [
        ("carrier=picture", "1 Z-1"),
        ("carrier=照片", "1 Z-1"),
        ("carrier=paper", "2 Z-2"),
        ("carrier=optical-disc", "3"),
        ("carrier=绢", "Z-3"),
        ("retention=permanent", "1 Z-1"),
        ("retention=30年", "Z-2 Z-3"),
        ("q=手稿", "2"),
        ("q=谱系表", "1"),
        ("q=会议档案&match=strict", ""),
    ] {
        assert_eq!(found(&scratch, parameters), ids, "{parameters}");
    }
    let page = scratch.serve().get("/records/1?lang=en").body;
    let (main, _) = page.split_once("All fields").unwrap();
    assert!(
        ["Genealogical tables", "Permanent"]
            .iter()
            .all(|name| main.contains(name))
    );
}

#[test]
fn a_date_among_the_words_finds_the_content_about_that_time() {
    let marc = record(
        "1",
        'a',
        &[
            "122 2#$ad192301$ad193301",
            "200 1#$a物价",
            "210 ##$d19600301",
        ],
    ) + &record(
        "2",
        'a',
        &[
            "122 1#$ac0210$ad1920$ad1940",
            "200 1#$a物价",
            "210 ##$d19600301",
        ],
    );
    let scratch = Scratch::with(&[("a.mrk", &marc)]);
    scratch.run("index a.mrk").exits(SUCCESS);
    for (parameters, ids) in [
        ("q=1930年+物价", "1"),
        ("q=公元1930年+物价", "1"),
        ("q=公元前210年+物价", "2"),
        ("q=四十年代+物价", "2"),
        ("q=1925年以前+物价", "1 2"),
        ("q=1950年+物价", ""),
        ("covers=1940", "2"),
        ("from=1930&to=1930", ""),
    ] {
        assert_eq!(found(&scratch, parameters), ids, "{parameters}");
    }
}

#[test]
fn a_link_tells_namesakes_apart_by_whatever_it_embeds() {
    let namesakes = record(
        "1",
        'a',
        &[
            "096 ##$a甲〔1975〕1号",
            "200 1#$a规定$f甲局",
            "210 ##$d19750101",
        ],
    ) + &record(
        "2",
        'a',
        &[
            "200 1#$a规定$f乙局",
            "210 ##$d19811001",
            "500 10$a章程$h卷一",
            "510 1#$aRules",
        ],
    ) + &record(
        "3",
        'a',
        &["200 1#$a办法$e人事", "205 ##$a正本", "210 ##$d19600101"],
    );
    let scratch = Scratch::with(&[("a.mrk", &namesakes)]);
    scratch.run("index a.mrk").exits(SUCCESS);
    let target = || scratch.serve().get("/api/records/9").json()["links"][0]["id"].clone();
    for (embedded, expected) in [
        ("$12000#$a规定", None),
        ("$12000#$a规定$1210##$d19810000", Some("2")),
        ("$1096##$a甲[1975]1号$12000#$a规定", Some("1")),
        ("$12000#$a规定$f乙局", Some("2")),
        ("$12000#$a规定$171102$a甲局", Some("1")),
        ("$150010$a章程", Some("2")),
        ("$15101#$aRules", Some("2")),
        ("$150010$a章程$h卷二", None),
        // The only record with the title has another subtitle, version or code, or is of another year.
        ("$12000#$a办法$e财务", None),
        ("$12000#$a办法$1205##$a正本$d满文本", None),
        ("$1020##$aQ1$f7$12000#$a办法", None),
        ("$12000#$a办法$1210##$d19700101", None),
    ] {
        let link = format!("432 #0{embedded}").replace('#', " ");
        scratch.write(
            "b.mrk",
            record("9", 'a', &["200 1#$a新规", &link]).replace("00000n", "00000c"),
        );
        scratch.run("update b.mrk").exits(SUCCESS);
        assert_eq!(target().as_str(), expected, "{embedded}");
    }
    // A correction of that record's date makes it the target.
    let corrected = record("3", 'a', &["200 1#$a办法", "210 ##$d19700101"]);
    scratch.write("c.mrk", corrected.replace("00000n", "00000c"));
    scratch.run("update c.mrk").exits(SUCCESS);
    assert_eq!(target(), "3");
}

#[test]
fn a_link_whose_details_fit_only_a_withheld_namesake_is_dropped() {
    let secret = "100 ##$a20200101j198110013y##0chiy0191####ea";
    let marc = record("1", 'a', &["200 1#$a规定"])
        + &record("2", 'a', &[secret, "200 1#$a规定", "210 ##$d19811001"])
        + &record(
            "9",
            'a',
            &["200 1#$a新规", "432  0$12000 $a规定$1210  $d19811001"],
        );
    let scratch = Scratch::with(&[("a.mrk", &marc)]);
    scratch.run("index a.mrk").exits(SUCCESS);
    let record = scratch.serve().get("/api/records/9").body;
    assert!(
        record.contains("新规") && !record.contains("1981"),
        "{record}"
    );
}

#[test]
fn a_withdrawal_reaches_a_child_that_its_parent_names_by_title() {
    let file =
        record("1", 'a', &["200 1#$a水利卷", "464  0$12000 $a修渠报告"]).replace("nam0a", "naf0a");
    let scratch = Scratch::with(&[(
        "a.mrk",
        &(file + &record("2", 'a', &["200 1#$a修渠报告"]) + &record("3", 'a', &["200 1#$a布告"])),
    )]);
    scratch.run("index a.mrk").exits(SUCCESS);
    scratch.run("withdraw 1").exits(SUCCESS);
    assert_eq!(scratch.titles(), "布告");
    scratch.run("index a.mrk").exits(SUCCESS);
    assert_eq!(scratch.titles(), "布告");
}

#[test]
fn a_check_holds_a_link_against_the_level_of_its_target() {
    let marc = record("1", 'a', &["200 1#$a甲"]).replace("nam0a", "naf0a")
        + &record("2", 'a', &["200 1#$a乙", "462  0$10011"]);
    let report = Scratch::with(&[("a.mrk", &marc)]).run("check a.mrk --verbose");
    let text = report.out + &report.messages;
    assert!(
        text.contains("is not of the level Series [GB/T 20163 7.2.5]"),
        "{text}"
    );
    assert!(text.contains("it has records below it"), "{text}");
}

#[test]
fn a_check_holds_a_link_against_the_id_of_its_target() {
    let mismatches = |id: &str| {
        let link = format!("432  0$1001{id}$12000 $a甲");
        let marc = record("1", 'a', &["200 1#$a甲"]) + &record("2", 'a', &["200 1#$a乙", &link]);
        let report = Scratch::with(&[("a.mrk", &marc)]).run("check a.mrk --json");
        report.out.matches("the embedded 001").count()
    };
    assert_eq!([mismatches("1"), mismatches("7")], [0, 1]);
}

#[test]
fn a_page_shows_the_text_of_a_link_in_place_of_its_address() {
    let marc = record(
        "1",
        'a',
        &["200 1#$a甲", "856 4#$uhttp://example.org/a$2全文"],
    );
    let scratch = Scratch::with(&[("a.mrk", &marc)]);
    scratch.run("index a.mrk").exits(SUCCESS);
    let page = scratch.serve().get("/records/1").body;
    assert!(page.contains(">全文</a>"), "{page}");
}

#[test]
fn a_check_reports_a_parent_in_another_fonds() {
    let file = record("1", 'a', &["200 1#$a甲"]).replace("nam0a", "naf1a");
    let reports = |fonds: &str| {
        let item = record("2", 'a', &["200 1#$a乙", "463  0$12000 $a甲"]).replace("Q1", fonds);
        let scratch = Scratch::with(&[("a.mrk", &(item + &file))]);
        scratch
            .run("check a.mrk --json")
            .out
            .contains("another fonds")
    };
    assert_eq!([reports("Q1"), reports("Q9")], [false, true]);
}
