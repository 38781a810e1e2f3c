//! Tests of how MARC records and rows are mapped to entries.
//!
//! The title is field 200 in CNMARC and archival MARC, field 245 in MARC 21, and the column 题名 in a table. 甲, 乙 and
//! 丙 are placeholders, like A, B and C.

use crate::description::{Description, ReferenceKind};
use crate::formats::tests::records;
use crate::marc::MarcRecord;
use crate::record::Record;
use crate::rules::Rules;
use crate::values::Period;
use crate::{Kind, Level, Relation};

/// What a profile makes of a record under the default settings: the entry, further searchable text, and findings.
fn described(record: &Record) -> Description {
    let rules = Rules::default();
    record.describe(&record.outline(&rules), &rules)
}

/// A MARC record, whose profile is detected. `leader_codes` is leader/5-9, in which the second letter is the type of
/// material and the third the level. In the codes and the fields, `#` is a blank and `$` starts a subfield.
fn marc(leader_codes: &str, fields: &[&str]) -> Record {
    Record::from_marc(MarcRecord::example(leader_codes, fields), None)
}

/// The first record of a CSV table.
fn row(csv: &str) -> Record {
    records(csv.as_bytes()).remove(0)
}

/// The start and the end of a record's date. The end is `None` if the range is open.
fn dates(record: &Record) -> Option<(String, Option<String>)> {
    let date = described(record).entry.date?;
    Some((date.from.to_string(), date.to.map(|to| to.to_string())))
}

/// What [`dates`] gives for a date that has both ends.
fn range(from: &str, to: &str) -> Option<(String, Option<String>)> {
    Some((from.into(), Some(to.into())))
}

/// The boxes of a table's first row, each as `west,south,east,north`.
fn boxes(csv: &str) -> Vec<String> {
    let entry = described(&row(csv)).entry;
    entry.boxes.iter().map(ToString::to_string).collect()
}

#[test]
fn an_archival_record_gives_its_code_level_period_and_headings() {
    let fields = [
        // The reference code, in two parts.
        "020 ##$aQ1$e7",
        // The `d` at $a/9 names the revolutionary period. The date in 210 alone would give the Republic.
        "119 ##$ay###z###0daay",
        // The title, and the creator in $f.
        "200 1#$a税则$f某署",
        "210 ##$d19320601",
        // A subject and its subdivision. $2 only names the thesaurus.
        "606 0#$a茶$x税$2zt",
        // $b is a class from the table for revolutionary archives.
        "694 ##$bB1",
    ];
    // The `f` at leader/7 is the level of a file.
    let entry = described(&marc("naf2a", &fields)).entry;
    assert_eq!(entry.id, "Q1-7");
    assert_eq!(entry.level, Some(Level::File));
    assert_eq!(entry.periods, [Period::Revolutionary]);
    assert_eq!(entry.subjects, ["茶--税"]);
    assert_eq!(entry.creators, ["某署"]);
    assert_eq!(entry.classes[0].to_string(), "cac-rev:B1");
}

#[test]
fn an_unknown_date_falls_back_on_the_coded_date_in_100() {
    // The date in 210 is 不详, "unknown". In 100 $a, the `g` says that the next eight digits are a range of years.
    let fields = ["100 ##$a20200101g193519361y", "200 1#$a甲", "210 ##$d不详"];
    assert_eq!(dates(&marc("nam0a", &fields)), range("1935", "1936"));
}

#[test]
fn a_missing_date_falls_back_on_the_time_covered_in_122() {
    // `c` marks a year before the Common Era, and `d` a year in it.
    let fields = ["122 2#$ac0221$ad0008", "200 1#$a甲"];
    assert_eq!(dates(&marc("nam0a", &fields)), range("-0221", "0008"));
}

#[test]
fn an_impossible_date_is_reported_and_not_guessed() {
    // This would be day 45 of month 13.
    let record = marc("nam0a", &["200 1#$a甲", "210 ##$d19551345"]);
    assert_eq!(dates(&record), None);
    assert_eq!(described(&record).findings[0].field, "210");
}

#[test]
fn dots_stand_for_unknown_digits() {
    // The range ends some time in the 1990s, so it is taken to reach 1999.
    let record = marc("nas0#", &["200 1#$a甲", "210 ##$d1978-[199.]"]);
    assert_eq!(dates(&record), range("1978", "1999"));
}

#[test]
fn marc21_prefers_the_original_script() {
    // The author (100) and the title (245) are romanised. Each has an 880 in Chinese, to which its $6 links it.
    let fields = [
        "100 1#$6880-02$aJia, Mou.",
        "245 10$6880-01$aDi tu /",
        "880 10$6245-01/x$a地图 /",
        "880 1#$6100-02$a甲某.",
    ];
    let found = described(&marc("nem#a", &fields));
    assert_eq!(found.entry.title, "地图");
    assert_eq!(found.entry.creators, ["甲某"]);
    // The romanised forms stay searchable.
    assert_eq!(found.entry.other_titles, ["Di tu"]);
    assert_eq!(found.credits, ["Jia, Mou"]);
    // The `e` at leader/6 means a map.
    assert_eq!(found.entry.kind, Kind::Map);
}

#[test]
fn settings_map_a_local_subfield() {
    // Each library uses field 998 as it likes. Only $b is mapped here, so $a must not become a subject.
    let mappings = [("998$b".into(), "subject".into())].into();
    let rules = Rules::new(Default::default(), mappings).unwrap();
    let record = marc("nam0#", &["200 1#$a甲", "998 ##$a乙$b丙"]);
    let entry = record.describe(&record.outline(&rules), &rules).entry;
    assert_eq!(entry.subjects, ["丙"]);
}

/// An article as the geoscience standard DD 2019-13 lists it. The columns are its id, title, authors and journal code.
/// The first author's two institutions follow the name in square brackets.
const GEOSCIENCE_ARTICLE: &str = "\
    期刊论文编码（ID）,题名,论文责任者,期刊编码\n\
    K 0000001,岩体,\"甲某[一所, 二所], 乙某\",QK 000426";

#[test]
fn a_geoscience_article_moves_institutions_from_its_authors_to_its_notes() {
    let found = described(&row(GEOSCIENCE_ARTICLE));
    assert_eq!(found.entry.creators, ["甲某", "乙某"]);
    assert!(found.notes.contains(&"一所, 二所".into()));
}

#[test]
fn a_geoscience_article_is_searchable_by_the_name_of_its_journal() {
    // The standard's own list of journals gives the code QK000426 to 中国地质.
    let found = described(&row(GEOSCIENCE_ARTICLE));
    assert!(found.notes.contains(&"中国地质".into()));
}

#[test]
fn a_geoscience_country_code_keeps_its_own_meaning_where_iso_differs() {
    // This is DD 2019-13's table of maps, in which 出版国 is the country of publication.
    let own_names = |code: &str| {
        let table = format!(
            "图件编码,题名,出版国\n\
             T0000001,图,{code}"
        );
        described(&row(&table)).local_names
    };
    // FI is Fiji (斐济) in DD 2019-13, but Finland in ISO 3166. CN is China in both, so it needs no name of its own.
    let (_, name) = own_names("FI").remove(0);
    assert_eq!(name.zh, "斐济");
    assert_eq!(own_names("CN"), []);
}

#[test]
fn years_decide_which_standard_replaces_which() {
    // Lists use the header 代替标准 for both older and newer standards. This standard of 2001 names one of 1987
    // and one of 2020.
    let table = "\
        标准号,标准名称,代替标准\n\
        GB9-2001,甲,GB9-87|GB 9—2020";
    let references = row(table).outline(&Rules::default()).references;
    let kinds: Vec<_> = references.iter().map(|reference| reference.kind).collect();
    assert_eq!(
        kinds,
        [
            ReferenceKind::Link(Relation::Replaces),
            ReferenceKind::Link(Relation::ReplacedBy)
        ]
    );
}

/// A standard whose status (状态) is "not current". Its last cell says "partly replaces GB 2-2010; is replaced by
/// GB 3-2000". Without those words, the years and the status would give both links the opposite direction.
const REPLACED_STANDARD: &str = "\
    标准号,标准名称,状态,替代情况\n\
    GB 2-2010,甲,非现行,部分替代GB 2-2010;被GB 3-2000代替";

#[test]
fn the_words_around_a_standards_number_say_which_replaces_which() {
    let references = row(REPLACED_STANDARD).outline(&Rules::default()).references;
    assert_eq!(references.len(), 2);
    assert_eq!(references[0].kind, ReferenceKind::Link(Relation::Replaces));
    assert_eq!(references[0].name(), "GB 2-2010");
    assert_eq!(
        references[1].kind,
        ReferenceKind::Link(Relation::ReplacedBy)
    );
    assert_eq!(references[1].name(), "GB 3-2000");
}

#[test]
fn a_standard_that_is_not_current_is_withdrawn() {
    // 非现行, "not current", must not be taken for the 现行, "current", that it contains.
    let entry = described(&row(REPLACED_STANDARD)).entry;
    assert_eq!(entry.status, Some(crate::Status::Withdrawn));
}

/// A list of archival files that has no reference codes, only the numbers of the fonds, the catalogue and the file. A
/// spreadsheet has turned the start date into a count of days since 1900, and the end date into a decimal.
const LIST_OF_FILES: &str = "\
    全宗号,目录号,案卷号,案卷题名,起始日期,终止日期\n\
    C038,1,12,水利,40607,2012.0";

#[test]
fn dates_that_a_spreadsheet_turned_into_numbers_are_restored() {
    assert_eq!(dates(&row(LIST_OF_FILES)), range("2011-03-05", "2012"));
}

#[test]
fn a_reference_code_and_a_level_are_worked_out_from_other_columns() {
    // A running number (序号) after the file's number counts the items in that file. Before it, it only counts rows.
    let numbered_items = "\
        全宗号,目录号,案卷号,序号,题名\n\
        1,2,3,4,甲";
    let numbered_rows = "\
        序号,全宗号,目录号,案卷号,题名\n\
        4,1,2,3,甲";
    let fonds_number_and_name = "\
        全宗号,全宗名称\n\
        Z1,某局";
    let codes_of_file_and_item = "\
        案卷级档号,文件级档号,题名\n\
        Z1-1,Z1-1-2,甲";
    for (csv, id, level) in [
        (LIST_OF_FILES, "C038-1-12", Level::File),
        (numbered_items, "1-2-3-4", Level::Item),
        (numbered_rows, "1-2-3", Level::File),
        (fonds_number_and_name, "Z1", Level::Fonds),
        (codes_of_file_and_item, "Z1-1-2", Level::Item),
    ] {
        let entry = described(&row(csv)).entry;
        assert_eq!(entry.id, id, "{csv}");
        assert_eq!(entry.level, Some(level), "{csv}");
    }
}

#[test]
fn a_date_may_be_spread_over_columns() {
    let year_month_and_day = "\
        题名,年,月,日\n\
        甲,1955,8,";
    assert_eq!(dates(&row(year_month_and_day)), range("1955-08", "1955-08"));

    // The date 802 is only a month and a day. The year is under 年度.
    let year_and_date = "\
        档号,题名,年度,日期\n\
        A,甲,1955,802";
    assert_eq!(
        dates(&row(year_and_date)),
        range("1955-08-02", "1955-08-02")
    );

    let start_and_end = "\
        题名,日期（起）,日期（止）\n\
        甲,1955,1956";
    assert_eq!(dates(&row(start_and_end)), range("1955", "1956"));

    let start_and_end_in_a_second_row_of_headers = "\
        题名,日期,\n\
        ,起,讫\n\
        甲,1955,1956";
    assert_eq!(
        dates(&row(start_and_end_in_a_second_row_of_headers)),
        range("1955", "1956")
    );
}

#[test]
fn the_year_of_publication_wins_over_the_era() {
    // The work is from the Qing dynasty (清), and was published in 1985.
    let table = "\
        题名,年代,出版年\n\
        甲,清,1985";
    assert_eq!(dates(&row(table)), range("1985", "1985"));
}

#[test]
fn an_end_date_of_until_now_leaves_the_range_open() {
    let table = "\
        题名,起始日期,终止日期\n\
        甲,1955,至今";
    assert_eq!(dates(&row(table)), Some(("1955".into(), None)));
}

#[test]
fn closing_a_record_keeps_its_made_up_id() {
    // A row without an id gets a hash of its content. If the marking (密级) changed the hash, an update that closes the
    // row would not replace the public version.
    let id_with_marking = |marking: &str| {
        let table = format!(
            "题名,密级\n\
             甲,{marking}"
        );
        row(&table).outline(&Rules::default()).id
    };
    assert_eq!(id_with_marking(""), id_with_marking("秘密"));
}

#[test]
fn a_box_comes_from_paired_columns_of_longitude_and_latitude() {
    let one_header_for_each_pair = "经度,,纬度,";
    let one_header_for_each_side = "经度(左),经度(右),纬度(下),纬度(上)";
    let two_rows_of_headers = "\
        经度,,纬度,\n\
        ,起,止,起,止";
    for headers in [
        one_header_for_each_pair,
        one_header_for_each_side,
        two_rows_of_headers,
    ] {
        let table = format!(
            "题名,{headers}\n\
             甲,116,117,39,40"
        );
        assert_eq!(boxes(&table), ["116,39,117,40"], "{headers}");
    }
}

#[test]
fn four_zeros_are_a_placeholder_and_give_no_box() {
    let table = "\
        题名,左经度,右经度,下纬度,上纬度\n\
        甲,0,0,0,0";
    assert!(boxes(table).is_empty());
}

#[test]
fn a_drawing_number_gives_a_box_only_if_it_is_a_sheet_of_china() {
    // 图号 heads the numbers of both drawings and map sheets. As a sheet, A-1 would lie in the Pacific.
    let drawing = "\
        题名,图号\n\
        甲,A-1";
    assert!(boxes(drawing).is_empty());
    let sheet_of_beijing = "\
        题名,图号\n\
        甲,J-50";
    assert_eq!(boxes(sheet_of_beijing).len(), 1);
}

#[test]
fn a_number_of_pages_is_not_cited_as_the_page_of_a_paper() {
    // Under 页数, one number says how long the paper is, which is its extent. A range says which pages it is on.
    for (value, pages, extent) in [
        ("12", None, Some("12页")),
        ("12 頁", None, Some("12页")),
        ("31-42", Some("31-42"), None),
    ] {
        let table = format!(
            "题名,文献类型,页数\n\
             论茶,期刊论文,{value}"
        );
        let entry = described(&row(&table)).entry;
        assert_eq!(entry.kind, Kind::Article);
        assert_eq!(entry.pages.as_deref(), pages, "{value}");
        assert_eq!(entry.extent.as_deref(), extent, "{value}");
    }
}
