//! Tests that names, titles, dates and codes are understood as cataloguers write them.
//!
//! The title is field 200 in CNMARC and archival MARC, and field 245 in MARC 21. 甲 is a placeholder for a title, and
//! 某甲 and 某乙 for names.

use crate::description::Description;
use crate::export::citation;
use crate::formats::tests::records;
use crate::marc::MarcRecord;
use crate::record::Record;
use crate::rules::Rules;
use crate::{Kind, Level};

/// What a profile makes of a record under the default settings: the entry, further searchable text, and findings.
fn describe(record: &Record) -> Description {
    let rules = Rules::default();
    record.describe(&record.outline(&rules), &rules)
}

/// A MARC record, whose profile is detected. `leader_codes` is leader/5-9, in which the second letter is the type of
/// material and the third the level. In the codes and the fields, `#` is a blank and `$` starts a subfield.
fn marc(leader_codes: &str, fields: &[&str]) -> Record {
    Record::from_marc(MarcRecord::example(leader_codes, fields), None)
}

/// The first record of a CSV table.
fn row(table: &str) -> Record {
    records(table.as_bytes()).remove(0)
}

/// The field or column of each error and warning that `lantai check` reports for a record.
fn faulty_fields(record: &Record) -> Vec<String> {
    record
        .check(&describe(record))
        .into_iter()
        .map(|finding| finding.field)
        .collect()
}

/// A translated book in CNMARC.
fn translated_book() -> Record {
    let fields = [
        // The title in pinyin and then in Chinese, the volume in $h, and the subtitle in $e.
        "200 1#$aCHA LU$a茶路$h第2卷$e口述史",
        // The second edition.
        "205 ##$a2版",
        // An American (美) author (著), and a translator (译).
        "701 #0$c(美)$a某甲$4著",
        "702 #0$a某乙$4译",
    ];
    marc("nam0#", &fields)
}

#[test]
fn a_book_has_its_volume_subtitle_edition_and_translator_in_its_citation() {
    let entry = describe(&translated_book()).entry;
    // Citations follow GB/T 7714, in which [M] marks a book.
    assert_eq!(
        citation(&entry),
        "某甲. 茶路 第2卷: 口述史[M]. 某乙, 译. 2版."
    );
}

#[test]
fn an_author_is_credited_with_nationality_and_role() {
    let entry = describe(&translated_book()).entry;
    assert_eq!(entry.credited("某甲"), "（美）某甲 著");
}

#[test]
fn sorting_skips_a_leading_article() {
    for record in [
        // In MARC 21 the second indicator, here 4, counts the characters to skip.
        marc("nam#a", &["245 14$aThe tide"]),
        // In CNMARC they are enclosed in marks.
        marc("nam0#", &["200 1#$a<<The >>tide"]),
    ] {
        let description = describe(&record);
        assert_eq!(description.entry.title, "The tide");
        assert_eq!(description.title_for_sorting(), "tide");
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
    // 101: the standard, GB/T 20163, writes `man` for Manchu, whose ISO code is `mnc`.
    assert_eq!(entry.languages, ["mnc"]);
    // 102: a county ($b) brings its province, 420000. The provinces of the Republic ($c) and of the Qing ($d) are each
    // numbered from 11, so they get a prefix.
    assert_eq!(entry.regions, ["421083", "420000", "民国 11", "清 11"]);
    // 215: an attachment ($e) is searchable as a note.
    assert!(notes.contains(&"附表".into()));
    // 694: the part in brackets narrows the class, so the parent is the class without it.
    assert_eq!(entry.classes[0].parent().unwrap().number(), "C11");
    // 711: a meeting's name keeps its number ($d) and its year ($f).
    assert_eq!(entry.creators, ["某会 (2: 1956)"]);
}

#[test]
fn a_marc_21_record_is_read_as_its_standard_means_it() {
    let fields = [
        "034 1#$dE0100000$eE0200000$fN0200000$gN0100000$zMars",
        "041 0#$agrc/lat",
        "100 1#$aDoe, Jane,$d1900-1980,$eauthor.",
        "245 10$aPapers",
        "264 #4$c©2011",
        "264 #1$c[2012]",
    ];
    let entry = describe(&marc("npcaa", &fields)).entry;
    // Leader/6-8 is `pca`: mixed materials, in a collection, under archival control.
    assert_eq!(entry.kind, Kind::Archive);
    assert_eq!(entry.level, Some(Level::Fonds));
    // 034: coordinates on Mars give no box on the Earth.
    assert!(entry.boxes.is_empty());
    // 041: one subfield may hold several languages.
    assert_eq!(entry.languages, ["grc", "lat"]);
    // 100: a name keeps its dates ($d), which tell namesakes apart, but not its role ($e).
    assert_eq!(entry.creators, ["Doe, Jane, 1900-1980"]);
    // 264: the date of publication (indicator 1) wins over that of the copyright (indicator 4).
    assert_eq!(entry.date.unwrap().span(), "2012");
    // The periods are Chinese ones, and this record has nothing to do with China.
    assert!(entry.periods.is_empty());
}

#[test]
fn marc_21_dates_are_as_wide_as_they_are_meant() {
    // A record has its date twice: in 008/6-14 as a letter and two years, and in 260 $c as it is printed.
    for (coded, imprint, span) in [
        // `s` is a single date, and `u` an unknown digit.
        ("s19uu    ", "[19--]", "1900/1999"),
        // `q` is an uncertain date between two years.
        ("q19001999", "[between 1900 and 1999]", "1900/1999"),
        // `r` is a reprint. Its year and the original's are often swapped, as here, so the printed year wins.
        ("r18901985", "1985", "1985"),
    ] {
        let date_entered = "990101";
        let record = marc(
            "nam#a",
            &[
                &format!("008 {date_entered}{coded}"),
                "245 10$aTides",
                &format!("260 ##$c{imprint}"),
            ],
        );
        assert_eq!(describe(&record).entry.date.unwrap().span(), span);
    }
}

/// The box of a row whose `cells` are west, east, south and north. The result is west, south, east and north.
fn box_from_sides(cells: &str) -> [f64; 4] {
    let table = format!(
        "题名,左经度,右经度,下纬度,上纬度\n\
         甲,{cells}"
    );
    let entry = describe(&row(&table)).entry;
    entry.boxes[0].degrees()
}

#[test]
fn the_sides_of_a_world_map_are_not_taken_for_swapped() {
    // The map runs east from 20°W nearly round the globe. Swapping its sides would give a narrow strip.
    assert_eq!(
        box_from_sides("-20,-30,-80,80"),
        [-20.0, -80.0, -30.0, 80.0]
    );
}

#[test]
fn a_longitude_past_180_wraps_round_unless_it_is_a_rounding_error() {
    assert_eq!(box_from_sides("170,200,10,20"), [170.0, 10.0, -160.0, 20.0]);
    assert_eq!(
        box_from_sides("170,180.0000000001,10,20"),
        [170.0, 10.0, 180.0, 20.0]
    );
}

#[test]
fn an_old_book_has_its_class_among_the_four_branches() {
    // The four branches (四部, sibu) are the traditional classes of Chinese books. The cell gives three levels:
    // literature, the works of one author, and the Song dynasty.
    let table = "\
        书名,四部分類\n\
        甲,集 別集 宋";
    let entry = describe(&row(table)).entry;
    let lineage: Vec<String> = entry.classes[0]
        .lineage()
        .iter()
        .map(ToString::to_string)
        .collect();
    assert_eq!(
        lineage,
        ["sibu:集部", "sibu:集部·别集类", "sibu:集部·别集类·宋"]
    );
    // The row states no kind, but only books have such a class.
    assert_eq!(entry.kind, Kind::Book);
}

/// A row in GB/T 22373, the format for catalogues of standards. The columns are the standard's number, its English
/// subject, its country, its status, a sign for whether it is held, and its Chinese name and class, which are blank.
const LOCAL_STANDARD: &str = "\
    标准号,英文主题词,国别,标准状态,馆藏标志,中文标准名称,ICS号\n\
    DB31/ 1-2014（2018年版）,\"Tapes, magnetic\",IX,限用,7,,";

#[test]
fn a_standard_is_read_as_gb_t_22373_says() {
    let entry = describe(&row(LOCAL_STANDARD)).entry;
    // The comma in an English subject does not separate two subjects.
    assert_eq!(entry.subjects, ["Tapes, magnetic"]);
    // The id keeps "2018 edition", which tells this printing from the original.
    assert!(entry.id.ends_with("（2018年版）"));
    // DB31 is the prefix of Shanghai's local standards.
    let shanghai = "310000";
    assert!(entry.regions.contains(&shanghai.into()));
}

#[test]
fn a_table_that_lacks_a_mandatory_column_is_checked_by_its_standard() {
    let without_title =
        row("图书编码（ID）,责任者,语种,摘要\nS0000001,某甲,chi,论茶叶的种植与加工");
    assert!(faulty_fields(&without_title).contains(&"题名".into()));
    let without_number = row("中文标准名称,发布日期\n红茶,2020-01-01");
    assert!(faulty_fields(&without_number).contains(&"标准号".into()));
}

#[test]
fn a_standard_is_checked_as_gb_t_22373_says() {
    let faulty = faulty_fields(&row(LOCAL_STANDARD));
    let is_faulty = |field: &str| faulty.contains(&field.into());
    // A standard needs a name, and a class such as an ICS number. This one has neither.
    assert!(is_faulty("中文标准名称"));
    assert!(is_faulty("ICS号"));
    // The sign for whether it is held must be 0 or 1, and not 7.
    assert!(is_faulty("馆藏标志"));
    // The country IX, an international body, and the status 限用, "for limited use", are unusual but valid.
    assert!(!is_faulty("国别"));
    assert!(!is_faulty("标准状态"));
}

/// The entry of an archival record with these fields.
fn archival(fields: &[&str]) -> crate::Entry {
    describe(&marc("nam0a", &[&["020 ##$aQ1"], fields].concat())).entry
}

#[test]
fn authors_come_before_a_secondary_responsibility() {
    // 缮写 is "copied", and 监印 "sealed". 市人委 is short for 某市人民委员会.
    for (fields, creators, cited) in [
        (
            &["200 1#$a令$f某甲", "702 #0$a某乙$4缮写"][..],
            "某甲 某乙",
            "某甲. 令: Q1[A]. 某乙, 缮写.",
        ),
        (
            &["200 1#$a令", "702 #0$a某乙", "711 02$a某局"],
            "某局 某乙",
            "某局. 令: Q1[A]. 某乙.",
        ),
        (
            &["200 1#$a令", "702 #0$a某乙$4监印"],
            "某乙",
            "令: Q1[A]. 某乙, 监印.",
        ),
        (
            &["200 1#$a令$f某甲,某乙", "701 #0$a某乙"],
            "某甲 某乙",
            "某甲, 某乙. 令: Q1[A].",
        ),
        (
            &["200 1#$a令$f市人委", "711 02$a某市人民委员会"],
            "某市人民委员会",
            "某市人民委员会. 令: Q1[A].",
        ),
        (
            &["200 1#$a令$f某市总工会", "712 02$a某市总工会$b秘书处$4签发"],
            "某市总工会 某市总工会秘书处",
            "某市总工会. 令: Q1[A]. 某市总工会秘书处, 签发.",
        ),
        (
            &["200 1#$a令", "701 #0$a某乙$4缮写", "711 02$a某局"],
            "某局 某乙",
            "某局. 令: Q1[A]. 某乙, 缮写.",
        ),
        (
            &["200 1#$a令", "701 #0$a某甲$4起草$4校对", "701 #0$a某乙"],
            "某甲 某乙",
            "某甲, 某乙. 令: Q1[A].",
        ),
        (
            &["200 1#$a令", "711 00$aRoe$gJane$hCompany"],
            "Roe (Jane) Company",
            "Roe (Jane) Company. 令: Q1[A].",
        ),
        (
            &["200 1#$a令$f某甲导演", "701 #0$a某甲$4导演"],
            "某甲",
            "某甲. 令: Q1[A].",
        ),
        (&["200 1#$a令$f某甲等"], "某甲", "某甲, 等. 令: Q1[A]."),
        (&["200 1#$a令$f某甲$f=Mou Jia"], "某甲", "某甲. 令: Q1[A]."),
        (
            &[
                "200 1#$a令$f李明",
                "702 #0$a李小明$4缮写",
                "702 #0$a某丙$4监印",
            ],
            "李明 李小明 某丙",
            "李明. 令: Q1[A]. 李小明, 缮写; 某丙, 监印.",
        ),
        (
            &["200 1#$a令$f某甲", "702 #0$a某甲$4缮写"],
            "某甲",
            "某甲. 令: Q1[A].",
        ),
        (
            &["200 1#$a令$f某乙缮写$f某局$g某丙"],
            "某局 某乙 某丙",
            "某局. 令: Q1[A]. 某乙, 缮写; 某丙.",
        ),
    ] {
        let entry = archival(fields);
        assert_eq!(entry.creators.join(" "), creators);
        assert_eq!(crate::export::citation(&entry), cited);
    }
}

#[test]
fn an_editor_in_702_stands_for_the_author_before_a_translator_does() {
    let fields = ["200 1#$a茶", "702 #0$a某乙$4译", "702 #0$a某甲$4主编"];
    let entry = describe(&marc("nam0#", &fields)).entry;
    assert_eq!(crate::export::citation(&entry), "某甲. 茶[M]. 某乙, 译.");
}

#[test]
fn no_part_of_a_statement_is_dropped() {
    let entry = archival(&[
        r"093 ##$aB1$cE$e020$f\04\15",
        "122 2#$ad192301$ad193301",
        "200 1#$a论茶$d=On tea",
        "205 ##$a正本",
        "205 ##$a副本$b修订稿",
        "215 ##$a8页$a照片2张",
        "601 12$a工商会议$d第3届$e南京$x史料",
        "701 #0$a某甲$4编剧$4导演",
    ]);
    assert_eq!(entry.identifiers[1].value, r"B1-E-020\04\15");
    assert_eq!(entry.date.as_ref().unwrap().text, "1923-01/1933-01");
    assert_eq!(entry.other_titles, ["On tea"]);
    assert_eq!(entry.edition.as_deref(), Some("正本；副本，修订稿"));
    assert_eq!(entry.extent.as_deref(), Some("8页；照片2张"));
    assert_eq!(entry.subjects, ["工商会议 (第3届: 南京)--史料"]);
    assert_eq!(entry.credited("某甲"), "某甲 编剧、导演");
}

#[test]
fn the_name_of_a_water_is_not_the_county_that_is_named_after_it() {
    for (heading, places) in [("太湖", 0), ("东海", 0), ("太湖县", 1), ("安徽省$y太湖", 1)]
    {
        let entry = archival(&["200 1#$a甲", &format!("607 ##$a{heading}")]);
        assert_eq!(entry.places.len(), places, "{heading}");
    }
}

#[test]
fn an_unknown_level_and_a_date_outside_its_year_are_warned_of() {
    // 盒, "box", is not a level (著录层级). The date, 1965, is not in the year under which the row is filed (年度).
    let table = "\
        档号,题名,著录层级,年度,日期\n\
        A,甲,盒,1956,1965";
    let findings = describe(&row(table)).findings;
    let columns: Vec<&str> = findings
        .iter()
        .map(|finding| finding.field.as_str())
        .collect();
    assert_eq!(columns, ["著录层级", "年度"]);
}
