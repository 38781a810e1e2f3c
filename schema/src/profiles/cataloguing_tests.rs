//! Tests that names, titles, dates and codes are understood as cataloguers write them.

use crate::description::Description;
use crate::export::citation;
use crate::formats::tests::records;
use crate::marc::MarcRecord;
use crate::record::Record;
use crate::rules::Rules;
use crate::{Kind, Level};

fn describe(record: &Record) -> Description {
    let rules = Rules::default();
    record.describe(&record.outline(&rules), &rules)
}

fn marc(leader: &str, fields: &[&str]) -> Record {
    Record::from_marc(MarcRecord::example(leader, fields), None)
}

fn row(table: &str) -> Record {
    records(table.as_bytes()).remove(0)
}

fn faulty_fields(record: &Record) -> Vec<String> {
    record
        .check(&describe(record))
        .into_iter()
        .map(|finding| finding.field)
        .collect()
}

#[test]
fn a_book_has_its_volume_subtitle_edition_and_translator_in_its_citation() {
    let fields = [
        "200 1#$aCHA LU$a茶路$h第2卷$e口述史",
        "205 ##$a2版",
        "701 #0$c(美)$a某甲$4著",
        "702 #0$a某乙$4译",
    ];
    let entry = describe(&marc("nam0#", &fields)).entry;
    assert_eq!(
        citation(&entry),
        "某甲. 茶路 第2卷: 口述史[M]. 某乙, 译. 2版."
    );
    assert_eq!(entry.credited("某甲"), "（美）某甲 著");
}

#[test]
fn sorting_skips_a_leading_article() {
    for record in [
        marc("nam#a", &["245 14$aThe tide"]),
        marc("nam0#", &["200 1#$a<<The >>tide"]),
    ] {
        let description = describe(&record);
        assert_eq!(
            (
                description.entry.title.as_str(),
                description.title_for_sorting()
            ),
            ("The tide", "tide")
        );
    }
}

#[test]
fn an_archival_record_is_read_as_its_standard_means_it() {
    let fields = [
        "020 ##$aQ1",
        "101 0#$aman",
        "102 ##$b421083$c11$d11",
        "200 1#$a甲",
        "215 ##$e附表",
        "694 ##$aC11[31]",
        "711 12$a某会$d2$f1956",
    ];
    let Description { entry, notes, .. } = describe(&marc("nam0a", &fields));
    assert_eq!(entry.languages, ["mnc"]);
    assert_eq!(entry.regions, ["421083", "420000", "民国 11", "清 11"]);
    assert_eq!(entry.creators, ["某会 (2: 1956)"]);
    assert_eq!(entry.classes[0].parent().unwrap().number(), "C11");
    assert!(notes.contains(&"附表".into()));
}

#[test]
fn marc_21_keeps_dates_in_names_and_gives_a_map_of_mars_no_box() {
    let fields = [
        "034 1#$dE0100000$eE0200000$fN0200000$gN0100000$zMars",
        "041 0#$agrc/lat",
        "100 1#$aDoe, Jane,$d1900-1980,$eauthor.",
        "245 10$aPapers",
        "264 #4$c©2011",
        "264 #1$c[2012]",
    ];
    let entry = describe(&marc("npcaa", &fields)).entry;
    assert_eq!(
        (entry.kind, entry.level),
        (Kind::Archive, Some(Level::Fonds))
    );
    assert_eq!(entry.creators, ["Doe, Jane, 1900-1980"]);
    assert_eq!(entry.languages, ["grc", "lat"]);
    assert_eq!(entry.date.unwrap().span(), "2012");
    assert!(entry.boxes.is_empty() && entry.periods.is_empty());
}

#[test]
fn marc_21_dates_are_as_wide_as_they_are_meant() {
    for (coded, imprint, span) in [
        ("s19uu    ", "[19--]", "1900/1999"),
        ("q19001999", "[between 1900 and 1999]", "1900/1999"),
        ("r18901985", "1985", "1985"),
    ] {
        let record = marc(
            "nam#a",
            &[
                &format!("008 990101{coded}"),
                "245 10$aTides",
                &format!("260 ##$c{imprint}"),
            ],
        );
        assert_eq!(describe(&record).entry.date.unwrap().span(), span);
    }
}

#[test]
fn a_world_map_and_a_longitude_past_180_keep_their_boxes() {
    let sides = |cells: &str| {
        describe(&row(&format!(
            "题名,左经度,右经度,下纬度,上纬度\n甲,{cells}"
        )))
        .entry
        .boxes[0]
            .degrees()
    };
    assert_eq!(sides("-20,-30,-80,80"), [-20.0, -80.0, -30.0, 80.0]);
    assert_eq!(sides("170,200,10,20"), [170.0, 10.0, -160.0, 20.0]);
    assert_eq!(
        sides("170,180.0000000001,10,20"),
        [170.0, 10.0, 180.0, 20.0]
    );
}

#[test]
fn an_old_book_has_its_class_among_the_four_branches() {
    let entry = describe(&row("书名,四部分類\n甲,集 別集 宋")).entry;
    let lineage: Vec<String> = entry.classes[0]
        .lineage()
        .iter()
        .map(ToString::to_string)
        .collect();
    assert_eq!(
        lineage,
        ["sibu:集部", "sibu:集部·别集类", "sibu:集部·别集类·宋"]
    );
    assert_eq!(entry.kind, Kind::Book);
}

#[test]
fn a_standard_is_read_and_checked_as_gb_t_22373_says() {
    let record = row(
        "标准号,英文主题词,国别,标准状态,馆藏标志,中文标准名称\nDB31/ 1-2014（2018年版）,\"Tapes, magnetic\",IX,限用,7,",
    );
    let entry = describe(&record).entry;
    assert_eq!(entry.subjects, ["Tapes, magnetic"]);
    assert!(entry.id.ends_with("（2018年版）") && entry.regions.contains(&"310000".into()));
    let faulty = faulty_fields(&record);
    let is_faulty = |field: &str| faulty.contains(&field.into());
    assert_eq!(
        ["中文标准名称", "ICS号", "馆藏标志", "国别", "标准状态"].map(is_faulty),
        [true, true, true, false, false]
    );
}

#[test]
fn coded_data_is_checked_as_a_whole() {
    let errors = |leader, data: &str| {
        let faulty = faulty_fields(&marc(
            leader,
            &["020 ##$aQ1", &format!("100 ##$a{data}"), "200 1#$a甲"],
        ));
        faulty
            .iter()
            .filter(|field| ["100", "LDR"].contains(&field.as_str()))
            .count()
    };
    let sound = "20200101j195508021y##0chiy0191####ea";
    let usual = errors("nam0a", sound);
    assert_eq!(errors("oam0a", sound), usual + 1);
    assert_eq!(
        errors("nam0a", &sound.replace("195508", "195513")),
        usual + 1
    );
    assert_eq!(errors("nam0a", &sound.replace("chi", "###")), usual + 1);
}

#[test]
fn an_unknown_level_and_a_date_outside_its_year_are_warned_of() {
    let findings = describe(&row("档号,题名,著录层级,年度,日期\nA,甲,盒,1956,1965")).findings;
    assert_eq!(
        findings
            .iter()
            .map(|finding| finding.field.as_str())
            .collect::<Vec<_>>(),
        ["著录层级", "年度"]
    );
}
