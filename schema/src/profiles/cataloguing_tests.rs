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
/// subject, its country, its status, a sign for whether it is held, and its Chinese name, which is blank.
const LOCAL_STANDARD: &str = "\
    标准号,英文主题词,国别,标准状态,馆藏标志,中文标准名称\n\
    DB31/ 1-2014（2018年版）,\"Tapes, magnetic\",IX,限用,7,";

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

#[test]
fn coded_data_is_checked_as_a_whole() {
    // Counts the findings about the leader and field 100 of an archival record that has this 100 $a.
    let findings = |leader_codes: &str, data: &str| {
        let faulty = faulty_fields(&marc(
            leader_codes,
            &["020 ##$aQ1", &format!("100 ##$a{data}"), "200 1#$a甲"],
        ));
        faulty
            .iter()
            .filter(|field| ["100", "LDR"].contains(&field.as_str()))
            .count()
    };
    // Among these 36 positions, `j19550802` is an exact date, and `chi` is the language of the description.
    let valid = "20200101j195508021y##0chiy0191####ea";
    let baseline = findings("nam0a", valid);

    // The status `o` at leader/5 says that a higher record exists, so leader/8 would have to be 2 and not 0.
    assert_eq!(findings("oam0a", valid), baseline + 1);

    let thirteenth_month = valid.replace("195508", "195513");
    assert_eq!(findings("nam0a", &thirteenth_month), baseline + 1);

    let blank_language = valid.replace("chi", "###");
    assert_eq!(findings("nam0a", &blank_language), baseline + 1);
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
