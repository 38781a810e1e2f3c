//! Tests of how MARC records and rows are mapped to entries.

use crate::description::{Description, ReferenceKind};
use crate::formats::tests::records;
use crate::marc::MarcRecord;
use crate::record::Record;
use crate::rules::Rules;
use crate::values::Period;
use crate::{Kind, Level, Relation};

fn described(record: &Record) -> Description {
    let rules = Rules::default();
    record.describe(&record.outline(&rules), &rules)
}

fn marc(codes: &str, fields: &[&str]) -> Record {
    Record::from_marc(MarcRecord::example(codes, fields), None)
}

fn row(csv: &str) -> Record {
    records(csv.as_bytes()).remove(0)
}

fn dates(found: &Description) -> Option<(String, Option<String>)> {
    found
        .entry
        .date
        .as_ref()
        .map(|date| (date.from.to_string(), date.to.map(|to| to.to_string())))
}

#[test]
fn an_archival_record_gives_its_code_level_period_and_headings() {
    let found = described(&marc(
        "naf2a",
        &[
            "020 ##$aQ1$e7",
            "119 ##$ay###z###0daay",
            "200 1#$a税则$f某署",
            "210 ##$d19320601",
            "606 0#$a茶$x税$2zt",
            "694 ##$bB1",
        ],
    ));
    let entry = &found.entry;
    assert_eq!(
        (entry.id.as_str(), entry.level, &entry.periods[..]),
        ("Q1-7", Some(Level::File), &[Period::Revolutionary][..])
    );
    assert_eq!(
        (&entry.subjects[..], &entry.creators[..]),
        (&["茶--税".to_owned()][..], &["某署".to_owned()][..])
    );
    assert_eq!(entry.classes[0].to_string(), "cac-rev:B1");
}

#[test]
fn a_date_falls_back_on_100_and_then_on_122() {
    let coded = described(&marc(
        "nam0a",
        &["100 ##$a20200101g193519361y", "200 1#$a甲", "210 ##$d不详"],
    ));
    assert_eq!(dates(&coded), Some(("1935".into(), Some("1936".into()))));
    let covered = described(&marc("nam0a", &["122 2#$ac0221$ad0008", "200 1#$a甲"]));
    assert_eq!(dates(&covered), Some(("-0221".into(), Some("0008".into()))));
}

#[test]
fn an_impossible_date_is_reported_and_not_guessed() {
    let found = described(&marc("nam0a", &["200 1#$a甲", "210 ##$d19551345"]));
    assert_eq!(
        (dates(&found), found.findings[0].field.as_str()),
        (None, "210")
    );
}

#[test]
fn marc21_prefers_the_original_script() {
    let fields = [
        "100 1#$6880-02$aJia, Mou.",
        "245 10$6880-01$aDi tu /",
        "880 10$6245-01/x$a地图 /",
        "880 1#$6100-02$a甲某.",
    ];
    let found = described(&marc("nem#a", &fields));
    assert_eq!(
        (found.entry.title.as_str(), found.entry.kind),
        ("地图", Kind::Map)
    );
    assert_eq!(
        (found.entry.other_titles, found.entry.creators),
        (vec!["Di tu".into()], vec!["甲某".into()])
    );
    assert_eq!(found.credits, ["Jia, Mou"]);
}

#[test]
fn a_dd_article_drops_institutions_from_its_authors_and_names_its_journal() {
    let record = row(
        "期刊论文编码（ID）,题名,论文责任者,期刊编码\nK 0000001,岩体,\"甲某[一所, 二所], 乙某\",QK 000426",
    );
    let found = described(&record);
    assert_eq!(found.entry.creators, ["甲某", "乙某"]);
    assert!(found.notes.contains(&"中国地质".into()) && found.notes.contains(&"一所, 二所".into()));
}

#[test]
fn dd_country_codes_keep_dds_meaning() {
    let names =
        |code| described(&row(&format!("图件编码,题名,出版国\nT0000001,图,{code}"))).local_names;
    assert_eq!(names("FI")[0].1.zh, "斐济");
    assert_eq!(names("CN"), []);
}

#[test]
fn years_decide_a_lone_replacement_column() {
    let outline =
        row("标准号,标准名称,代替标准\nGB9-2001,甲,GB9-87|GB 9—2020").outline(&Rules::default());
    let kinds: Vec<_> = outline
        .references
        .iter()
        .map(|reference| reference.kind)
        .collect();
    assert_eq!(
        kinds,
        [
            ReferenceKind::Link(Relation::Replaces),
            ReferenceKind::Link(Relation::ReplacedBy)
        ]
    );
}

#[test]
fn a_list_without_reference_codes_composes_them_and_reads_serial_dates() {
    let found = described(&row(
        "全宗号,目录号,案卷号,案卷题名,起始日期,终止日期\nC038,1,12,水利,40607,2012.0",
    ));
    assert_eq!(
        (found.entry.id.as_str(), found.entry.level),
        ("C038-1-12", Some(Level::File))
    );
    assert_eq!(
        dates(&found),
        Some(("2011-03-05".into(), Some("2012".into())))
    );
}

#[test]
fn dots_stand_for_unknown_digits() {
    assert_eq!(
        dates(&described(&marc(
            "nas0#",
            &["200 1#$a甲", "210 ##$d1978-[199.]"]
        ))),
        Some(("1978".into(), Some("1999".into())))
    );
}

#[test]
fn a_date_may_be_spread_over_columns() {
    assert_eq!(
        dates(&described(&row("题名,年,月,日\n甲,1955,8,"))),
        Some(("1955-08".into(), Some("1955-08".into())))
    );
    assert_eq!(
        dates(&described(&row("题名,日期（起）,日期（止）\n甲,1955,1956"))),
        Some(("1955".into(), Some("1956".into())))
    );
}

#[test]
fn closing_a_record_keeps_its_made_up_id() {
    let id = |marking| {
        row(&format!("题名,密级\n甲,{marking}"))
            .outline(&Rules::default())
            .id
    };
    assert_eq!(id(""), id("秘密"));
}

#[test]
fn settings_map_a_local_subfield() {
    let rules = Rules::new(
        Default::default(),
        [("998$b".into(), "subject".into())].into(),
    )
    .unwrap();
    let record = marc("nam0#", &["200 1#$a甲", "998 ##$a乙$b丙"]);
    assert_eq!(
        record
            .describe(&record.outline(&rules), &rules)
            .entry
            .subjects,
        ["丙"]
    );
}

#[test]
fn a_date_or_a_code_is_completed_from_other_columns() {
    for (csv, from, to) in [
        (
            "档号,题名,年度,日期\nA,甲,1955,802",
            "1955-08-02",
            Some("1955-08-02"),
        ),
        ("题名,年代,出版年\n甲,清,1985", "1985", Some("1985")),
        ("题名,起始日期,终止日期\n甲,1955,至今", "1955", None),
        ("题名,日期,\n,起,讫\n甲,1955,1956", "1955", Some("1956")),
    ] {
        assert_eq!(
            dates(&described(&row(csv))),
            Some((from.into(), to.map(String::from))),
            "{csv}"
        );
    }
    for (csv, id, level) in [
        (
            "全宗号,目录号,案卷号,序号,题名\n1,2,3,4,甲",
            "1-2-3-4",
            Level::Item,
        ),
        (
            "序号,全宗号,目录号,案卷号,题名\n4,1,2,3,甲",
            "1-2-3",
            Level::File,
        ),
        ("全宗号,全宗名称\nZ1,某局", "Z1", Level::Fonds),
        (
            "案卷级档号,文件级档号,题名\nZ1-1,Z1-1-2,甲",
            "Z1-1-2",
            Level::Item,
        ),
    ] {
        let entry = described(&row(csv)).entry;
        assert_eq!((entry.id.as_str(), entry.level), (id, Some(level)), "{csv}");
    }
}

#[test]
fn a_box_comes_from_paired_columns_and_never_from_a_placeholder() {
    let boxes = |csv: &str| {
        described(&row(csv))
            .entry
            .boxes
            .iter()
            .map(ToString::to_string)
            .collect::<Vec<_>>()
    };
    for headers in [
        "经度,,纬度,",
        "经度(左),经度(右),纬度(下),纬度(上)",
        "经度,,纬度,\n,起,止,起,止",
    ] {
        assert_eq!(
            boxes(&format!("题名,{headers}\n甲,116,117,39,40")),
            ["116,39,117,40"],
            "{headers}"
        );
    }
    assert_eq!(
        boxes("题名,左经度,右经度,下纬度,上纬度\n甲,0,0,0,0"),
        [""; 0]
    );
    assert_eq!(
        [
            boxes("题名,图号\n甲,A-1").len(),
            boxes("题名,图号\n甲,J-50").len()
        ],
        [0, 1]
    );
}

#[test]
fn the_words_around_a_standard_give_the_direction_and_a_denial_the_status() {
    let record =
        row("标准号,标准名称,状态,替代情况\nGB 2-2010,甲,非现行,部分替代GB 2-2010;被GB 3-2000代替");
    let references = record.outline(&Rules::default()).references;
    assert_eq!(
        references
            .iter()
            .map(|reference| (reference.kind, reference.name()))
            .collect::<Vec<_>>(),
        [
            (ReferenceKind::Link(Relation::Replaces), "GB 2-2010".into()),
            (
                ReferenceKind::Link(Relation::ReplacedBy),
                "GB 3-2000".into()
            )
        ]
    );
    assert_eq!(
        described(&record).entry.status,
        Some(crate::Status::Withdrawn)
    );
}

#[test]
fn a_number_of_pages_is_not_cited_as_the_page_of_a_paper() {
    for (value, pages, extent) in [
        ("12", None, Some("12页")),
        ("12 頁", None, Some("12页")),
        ("31-42", Some("31-42"), None),
    ] {
        let table = format!("题名,文献类型,页数\n论茶,期刊论文,{value}");
        let entry = described(&row(&table)).entry;
        assert_eq!(entry.kind, Kind::Article);
        assert_eq!(
            (entry.pages.as_deref(), entry.extent.as_deref()),
            (pages, extent)
        );
    }
}
