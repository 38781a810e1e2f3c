//! Readers who do not use the catalogue's own words: other names, romanisations, eras, questions and misprints.

use serde_json::{Value, json};

use crate::support::{SUCCESS, Scratch, Server};

/// A table whose rows are each an id, a title, and perhaps a creator, a date and a note.
fn list(rows: &[&str]) -> String {
    format!("编号,题名,责任者,日期,附注\n{}\n", rows.join("\n"))
}

fn search(server: &Server, query: &str) -> Value {
    server.get(&format!("/api/search?q={query}")).json()
}

/// The ids of the hits, in order, joined by spaces.
fn ids(server: &Server, query: &str) -> String {
    let reply = search(server, query);
    let hits = reply["hits"].as_array().unwrap().iter();
    Vec::from_iter(hits.map(|hit| hit["id"].as_str().unwrap())).join(" ")
}

fn assert_finds(rows: &[&str], cases: &[(&str, &str)]) {
    let scratch = Scratch::indexed(&list(rows));
    let server = scratch.serve();
    for (query, expected) in cases {
        assert_eq!(ids(&server, query), *expected, "{query}");
    }
}

#[test]
fn other_names_rank_after_what_was_typed_unless_that_is_taken_literally() {
    // 孙文 and 孙中山 are Sun Yat-sen, and 孙文胤 is somebody else. 北平 is a former name of 北京.
    let rows = [
        "wen,建国方略,孫文,,",
        "note,演讲集,,,附孙中山年谱",
        "other,孙文胤医案,,,",
        "peiping,北平图书馆概况,,,",
        "beida,北京大学校史,,,",
        "plain,东北平原土壤,,,",
        "longer,医案,孙文华,,",
        "clan,谭氏族谱,,,",
        "unit,一三七团志,,,",
    ];
    let cases = [
        ("孙中山", "note wen"),
        ("孙中山 建国", "wen"),
        ("creator:孙中山", "wen"),
        ("有没有孙中山先生的著作", "note wen"),
        ("\"孙中山\"", "note"),
        ("孙中山&match=strict", "note"),
        ("建国 -孙中山", "wen"),
        ("北京图书馆", "peiping"),
        ("Peking 图书馆", "peiping"),
        ("北大", "beida"),
        ("谭家的家谱", "clan"),
        ("137团", "unit"),
        // 北大 is in 东北大学 (Northeastern University) by chance.
        ("东北大学", ""),
        // 北平 is in 东北平原 (the northeastern plain) by chance.
        ("Peking", "peiping beida"),
    ];
    assert_finds(&rows, &cases);
}

#[test]
fn the_reply_and_the_page_name_only_the_other_names_that_occur() {
    let scratch = Scratch::indexed(&list(&["a,北平风俗,,,", "b,南京大学校史,,,"]));
    let server = scratch.serve();
    let expected = json!([{"text": "Peking", "names": ["北平"]}]);
    assert_eq!(search(&server, "Peking 风俗")["also_searched"], expected);
    // Jinling is Nanjing, but their universities are two.
    assert_eq!(search(&server, "金陵大学")["also_searched"], json!([]));
    let page = server.get("/?q=Peking&lang=zh").body;
    assert!(page.contains("<strong>北平</strong>") && page.contains("q=%22Peking%22"));
    // Quotes would cut the words of this field in two.
    assert!(
        server
            .get("/?q=title:北京风俗")
            .body
            .contains("match=strict")
    );

    scratch.write("lantai.toml", "[search]\nbuiltin_names = false\n");
    scratch.run("index list.csv").exits(SUCCESS);
    assert_eq!(scratch.run("search Peking --json").json()["total"], 0);
}

#[test]
fn authorities_are_stored_with_the_index_and_give_away_no_withheld_name() {
    // 某乙 is only in a record that is marked 机密 (confidential).
    let scratch = Scratch::with(&[
        (
            "in/list.csv",
            "题名,责任者,密级\n茶录,某甲,公开\n密函,某乙,机密\n",
        ),
        ("in/names.csv", "规范名称,别名\n某乙,茶客\n"),
        (
            "in/names.mrk",
            "=LDR  00000nx  a2200000   450 \n=001  n1\n=200  \\0$a某甲\n=400  \\0$a云溪居士\n",
        ),
        (
            "lantai.toml",
            "[search]\nauthorities = [\"in/names.csv\", \"in/names.mrk\"]\n",
        ),
    ]);
    assert_eq!(
        scratch.run("index in --json").exits(SUCCESS).json()["read"],
        2
    );
    std::fs::remove_dir_all(scratch.path("in")).unwrap();
    let server = scratch.serve();
    assert_eq!(search(&server, "云溪居士的书")["hits"][0]["title"], "茶录");
    assert!(!search(&server, "茶客").to_string().contains("某乙"));
}

#[test]
fn text_that_an_update_has_removed_is_neither_a_name_nor_a_correction() {
    // With many other records, the replaced one stays in its segment, marked as deleted.
    let others = String::from_iter((0..50).map(|number| format!("\nr{number},茶叶,,,")));
    let scratch = Scratch::indexed(&list(&[&format!("a,北平 Zanzibarski,,,{others}")]));
    scratch.write("new.csv", list(&["a,水利,,,"]));
    scratch.run("update new.csv").exits(SUCCESS);
    let server = scratch.serve();
    assert_eq!(search(&server, "Peking")["also_searched"], json!([]));
    assert_eq!(
        search(&server, "zanzibarsky 茶叶")["did_you_mean"],
        Value::Null
    );
}

#[test]
fn a_file_that_is_no_authority_file_is_refused_by_name() {
    let scratch = Scratch::with(&[
        ("list.csv", "题名\n茶录\n"),
        ("lantai.toml", "[search]\nauthorities = [\"other.csv\"]\n"),
        ("other.csv", "甲,乙\n某甲,某乙\n"),
    ]);
    let run = scratch
        .run("index list.csv")
        .says("other.csv")
        .says("规范名称");
    assert_ne!(run.code, SUCCESS);
}

#[test]
fn a_variant_in_a_record_leads_to_the_heading_only_while_that_record_is_public() {
    // The note gives So-and-so's courtesy name (字) and literary name (号).
    let scratch = Scratch::indexed(&list(&[
        "states,茶录,某甲,,某甲（1901-1980），字子茶，号云溪居士。",
        "other,盐论,某甲,,",
        "about,云溪居士年谱,,,",
        "namesake,书信,某甲,,李某甲，原名赵大海",
        "zhao,赵大海传,,,",
    ]));
    let found = |query| ids(&scratch.serve(), query);
    assert_eq!(found("云溪居士"), "about states namesake other");
    assert_eq!(found("某子茶 盐论"), "other");
    assert_eq!(found("赵大海"), "zhao namesake");
    assert!(found("某甲").ends_with("about"));
    scratch.run("withdraw states").exits(SUCCESS);
    assert_eq!(found("云溪居士"), "about");
}

#[test]
fn a_romanisation_in_marc_21_leads_to_the_heading_in_characters() {
    let linked = "=LDR  00000nam a2200000   4500\n=001  linked\n=100  1\\$6880-01$aMou, Chia,$d1901-1980.\n\
                  =245  10$aTea\n=880  1\\$6100-01$a毋甲,$d1901-1980.\n";
    let scratch = Scratch::with(&[
        ("a.mrk", linked),
        ("list.csv", &list(&["plain,盐论,毋甲,,"])),
    ]);
    scratch.run("index a.mrk list.csv").exits(SUCCESS);
    assert_eq!(ids(&scratch.serve(), "Mou Chia"), "linked plain");
}

#[test]
fn characters_pinyin_and_wade_giles_find_one_another() {
    let rows = [
        "han,澜江茶经,吕文,,",
        "wade,Lan-chiang chʻa ching,,,",
        "pinyin,Lanjiang cha jing,,,",
        "shiji,史记,,,",
        "apart,Chi chʻu chih shih,,,",
    ];
    let cases = [
        ("澜江茶经", "han wade pinyin"),
        ("Lan-chiang ch'a ching", "wade pinyin han"),
        ("lan chiang cha ching", "wade pinyin han"),
        ("lanjiang chajing", "pinyin han wade"),
        ("chajing lanjiang", "pinyin han wade"),
        ("Lyu Wen", "han"),
        // This is an author and then a title.
        ("Lü Wen Ch'a ching", "han"),
        ("Shih chi", "shiji apart"),
    ];
    assert_finds(&rows, &cases);
}

#[test]
fn an_era_is_its_years_and_its_names_but_no_date_inside_a_name() {
    let rows = [
        "within,茶叶税则,,1908,",
        "overlaps,茶叶谱,,清,",
        "named,清季茶叶史,,2001,",
        "early,茶叶字典,,1700,",
        "war,茶叶统制,,1940,",
    ];
    let cases = [
        ("晚清茶叶", "named within overlaps"),
        // The Ming ends in the year in which the Qing begins.
        ("明代", ""),
        ("日据时期 茶叶", "within war overlaps"),
        ("抗战时期", "war"),
        // Alone, "War of Resistance" is a topic. 康熙字典 is the Kangxi Dictionary.
        ("抗战", ""),
        ("康熙字典", ""),
        // This is a man's name.
        ("陈抗战", ""),
        ("康乾时期和北伐时期的字典", "early"),
    ];
    assert_finds(&rows, &cases);
}

#[test]
fn a_question_keeps_its_topic_and_a_partial_match_its_most_telling_words() {
    let rows = [
        "both,针灸歌诀,,,",
        "one,针灸图说,,,",
        "form,歌诀汇编,,,",
        "novel,古今小说,,,",
        "chatter,会话读本,,,老师您好，请问有没有相关的资料",
    ];
    let cases = [
        ("老师您好，请问有没有针灸相关的资料", "both one"),
        ("我在学歌诀，想找针灸方面的古书", "both one"),
        // No novel is about acupuncture, and the topic outlasts the form.
        ("有没有讲针灸的小说", "both one novel"),
        ("针灸 歌诀 恐龙", "both form one"),
    ];
    assert_finds(&rows, &cases);
}

#[test]
fn a_short_form_scores_by_how_sure_it_is() {
    // The lists know 金刚经 for the Diamond Sutra. Nothing says that 澜江志 is short for 澜江水利志.
    let rows = [
        "commentary,金刚经注,,,",
        "sutra,金剛般若波羅蜜經,,,",
        "typed,重修澜江志序,,,",
        "framed,澜江水利志,,,",
        "rockets,火箭与卫星,,,",
        "bureau,业务内规,中央信托局,,",
        "steel,武汉钢铁公司志,,,",
        "law,土地管理法实施条例,,,",
        "chance,格局,,,中信出版社",
    ];
    let cases = [
        ("金刚经", "sutra commentary"),
        ("澜江志", "typed framed"),
        ("火星", ""),
        ("中信局", "bureau chance"),
        ("武钢", "steel"),
        ("土地法", "law"),
    ];
    assert_finds(&rows, &cases);
}

#[test]
fn a_correction_mends_a_slip_and_never_swaps_a_name_or_a_term() {
    let scratch = Scratch::indexed(&list(&[
        "a,毛泽东选集,,,",
        "b,王国维遗书,,,",
        "c,夢溪筆談,,,",
        "d,青藏高原水文,,,",
        "e,黄河口图,,,",
    ]));
    let server = scratch.serve();
    for (query, expected) in [
        // The correction is in the reader's script, and keeps the rest of a question.
        ("有没有梦溪笔淡", Some("有没有梦溪笔谈")),
        ("毛则东", Some("毛泽东")),
        ("毛泽民", None),
        ("王国伟", None),
        ("王国雄遗书", None),
        ("梅河口", None),
        // "Waterworks" is not "hydrology".
        ("青藏高原水利", None),
    ] {
        assert_eq!(
            search(&server, query)["did_you_mean"].as_str(),
            expected,
            "{query}"
        );
    }
}

#[test]
fn a_guessed_or_ranged_date_is_not_cited_as_a_plain_year() {
    let scratch = Scratch::indexed(
        "编号,题名,出版者,出版年\nguess,甲,某社,[1935?]\nreign,乙,某社,明萬曆年間\nsure,丙,某社,1936\n",
    );
    let server = scratch.serve();
    for (id, cited, has_year) in [
        ("guess", "[1935]", false),
        ("reign", "[1573-1620]", false),
        ("sure", "1936", true),
    ] {
        let page = server.get(&format!("/records/{id}")).body;
        assert!(page.contains(&format!("某社, {cited}.")), "{id}");
        assert_eq!(page.contains("citation_publication_date"), has_year, "{id}");
        let ris = server.get(&format!("/list?id={id}&format=ris")).body;
        assert_eq!(ris.contains("PY  - "), has_year, "{id}");
    }
}
