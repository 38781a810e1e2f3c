//! Tests of MODS, ISO 19139, EAD and Dublin Core, at the level of the row's cells. All the records are invented.

use proptest::prelude::*;

use crate::formats::tests::{records, refusal, titles, try_items};
use crate::record::Record;
use crate::table::{ColumnName, column};
use crate::values::seeded;

/// The cells of a column in the file's first record, joined by ` | `.
fn cells(file: &str, name: ColumnName) -> String {
    let Record::Row(row) = records(file.as_bytes()).remove(0) else {
        panic!("no row")
    };
    let is_wanted = |cell: &&crate::table::Cell| cell.header == name.as_str();
    row.filled()
        .filter(is_wanted)
        .map(|cell| &*cell.value)
        .collect::<Vec<_>>()
        .join(" | ")
}

fn check(file: &str, expected: &[(ColumnName, &str)]) {
    for (name, value) in expected {
        assert_eq!(cells(file, *name), *value, "{name} in {file}");
    }
}

fn mods(content: &str) -> String {
    format!("<mods>{content}<titleInfo><title>Tea</title></titleInfo></mods>")
}

/// Nests elements by a path such as `a/b`, with the content in the innermost.
fn nested(path: &str, content: &str) -> String {
    path.rsplit('/').fold(content.into(), |inner, name| {
        format!("<{name}>{inner}</{name}>")
    })
}

/// An ISO record with further content in its citation, in its identification, and in the record itself.
fn iso(citation: &str, identification: &str, record: &str) -> String {
    let citation = nested(
        "citation/CI_Citation",
        &(nested("title/gco:CharacterString", "甲") + citation),
    );
    let resource = nested(
        "identificationInfo/MD_DataIdentification",
        &(citation + identification),
    );
    nested(
        "csw:SearchResults/gmi:MI_Metadata",
        &format!("<dateStamp><Date>2020-01-01</Date></dateStamp>{resource}{record}"),
    )
}

fn ead(did: &str, more: &str) -> String {
    format!("<ead><eadid>f</eadid><archdesc><did>{did}</did>{more}</archdesc></ead>")
}

#[test]
fn mods_gives_a_book_its_cells() {
    let file = r#"<m:mods xmlns:x="http://www.loc.gov/METS/">
        <m:relatedItem type="series"><m:titleInfo><m:title>Crops</m:title></m:titleInfo>
          <m:name><m:namePart>Other</m:namePart></m:name></m:relatedItem>
        <m:titleInfo type="alternative"><m:title>Cha</m:title></m:titleInfo>
        <m:titleInfo><m:nonSort>The</m:nonSort><m:title>tea road :</m:title><m:subTitle>a history</m:subTitle>
          <m:partNumber>2</m:partNumber></m:titleInfo>
        <m:name type="personal"><m:namePart type="given">Jane</m:namePart>
          <m:namePart type="family">Doe</m:namePart></m:name>
        <m:name><m:namePart>某乙</m:namePart><m:role><m:roleTerm>trl</m:roleTerm></m:role></m:name>
        <m:name><m:namePart>Roe Fund</m:namePart><m:role><m:roleTerm>Donor</m:roleTerm></m:role></m:name>
        <m:originInfo><m:publisher>Some Press,</m:publisher></m:originInfo>
        <m:subject><m:topic>Tea</m:topic><m:geographic>Yunxi</m:geographic></m:subject>
        <m:subject><m:cartographics><m:coordinates>25.5, 100.5</m:coordinates></m:cartographics></m:subject>
        <m:classification authority="ddc">633.72</m:classification>
        <m:relatedItem type="constituent"><m:titleInfo><m:title>Leaves</m:title></m:titleInfo></m:relatedItem>
        <m:identifier type="uri">http://a.example</m:identifier><m:location><m:url>http://b.example</m:url></m:location>
        <m:note type="private">x</m:note><m:abstract shareable="no">x</m:abstract>
        <m:accessCondition type="restriction on access">Restricted</m:accessCondition></m:mods>"#;
    check(
        file,
        &[
            (column::SUBTITLE, "a history"),
            (column::OTHER_TITLES, "Cha"),
            (column::KIND, "book"),
            (column::CREATOR, "Doe, Jane"),
            (column::CONTRIBUTOR, "某乙"),
            (column::PUBLISHER, "Some Press"),
            (column::SERIES, "Crops"),
            (column::SUBJECTS, "Tea--Yunxi"),
            (column::PLACE_DESCRIBED, "Yunxi"),
            (column::BOUNDING_BOX, "100.5, 25.5"),
            (column::CLASS, "ddc:633.72"),
            (column::CONTENTS, "Leaves"),
            (column::URL, "http://a.example; http://b.example"),
            (column::NOTES, "Roe Fund (Donor)"),
            (column::SUMMARY, ""),
        ],
    );
    assert_eq!(titles(file.as_bytes()), ["The tea road 2"]);
}

#[test]
fn mods_dates_are_the_works_own() {
    let range = "<dateCreated>ca. 1930</dateCreated><dateCreated point='start' keyDate='yes'>1925</dateCreated>\
                 <dateCreated point='end'>1935</dateCreated><dateIssued>2010</dateIssued>";
    for (origin, wording, coded) in [
        (range, "ca. 1930", "1925/1935"),
        (
            "<dateIssued point='start'>1990</dateIssued><dateIssued point='end'>9999</dateIssued>",
            "1990/",
            "",
        ),
        (
            "<dateIssued encoding='w3cdtf'>1936-03-05T10:00:00Z</dateIssued>",
            "1936-03-05",
            "",
        ),
        (
            "<dateIssued>[1936?]</dateIssued><dateIssued encoding='marc'>1936</dateIssued>",
            "[1936?]",
            "1936",
        ),
        (
            "<dateCaptured keyDate='yes'>2010</dateCaptured><dateOther type='digitized'>2010</dateOther>",
            "",
            "",
        ),
        (
            "<edition>[Electronic ed.]</edition><dateIssued>2010</dateIssued>",
            "",
            "",
        ),
    ] {
        check(
            &mods(&nested("originInfo", origin)),
            &[(column::DATE, wording), (column::CODED_DATE, coded)],
        );
    }
}

#[test]
fn a_mods_host_is_a_journal_or_only_a_collection() {
    let host = |content| {
        mods(&format!(
            "<relatedItem type='host'>{}{content}</relatedItem>",
            nested("titleInfo/title", "Review")
        ))
    };
    let part = "<part><detail type='volume'><number>14</number></detail><date>1999</date>\
                <extent unit='pages'><start>45</start><end>52</end></extent></part>";
    check(
        &host(part),
        &[
            (column::KIND, "article"),
            (column::PUBLISHED_IN, "Review"),
            (column::JOURNAL_VOLUME, "14"),
            (column::PAGE_RANGE, "45-52"),
            (column::DATE, "1999"),
        ],
    );
    check(
        &host(""),
        &[
            (column::PUBLISHED_IN, ""),
            (column::RELATED_RESOURCES, "Review"),
        ],
    );
}

#[test]
fn a_reply_gives_its_records_their_ids_and_deletions() {
    let sru = nested(
        "record",
        &(nested("recordData", &mods("")) + &nested("recordIdentifier", "s1")),
    );
    check(&sru, &[(column::ID, "s1")]);
    let deleted = "<OAI-PMH><request metadataPrefix='mods'/><record><header status='deleted'>\
                   <identifier>oai:a</identifier></header></record></OAI-PMH>";
    check(
        deleted,
        &[(column::ID, "oai:a"), (column::RECORD_STATUS, "删除")],
    );
}

#[test]
fn a_format_is_chosen_by_its_elements() {
    let dublin_core = "<r xmlns:dc='http://purl.org/dc/' xmlns:m='http://www.loc.gov/mods/v3'>\
                       <!-- <mods> --><dc:title>甲</dc:title></r>";
    assert_eq!(titles(dublin_core.as_bytes()), ["甲"]);
    assert_eq!(titles(nested("mets:mets", &mods("")).as_bytes()), ["Tea"]);
}

#[test]
fn a_record_over_the_limit_is_rejected_alone() {
    let file = nested(
        "modsCollection",
        &(mods(&"<note/>".repeat(300_000)) + &mods("")),
    );
    assert_eq!(titles(file.as_bytes()), ["!", "Tea"]);
}

#[test]
fn an_iso_date_is_that_of_publication_or_else_the_time_covered() {
    let date = |day, kind| {
        let kind = format!("<dateType><CI_DateTypeCode codeListValue='{kind}'/></dateType>");
        nested("date/CI_Date", &(nested("date/DateTime", day) + &kind))
    };
    let (revised, published) = (
        date("2001", "revision"),
        date("1975-06-01T00:00:00", "publication"),
    );
    let period = nested("beginPosition", "1956") + &nested("endPosition", "1962");
    let covered = nested(
        "extent/EX_Extent/temporalElement/EX_TemporalExtent/extent/TimePeriod",
        &period,
    );
    check(
        &iso(&(revised.clone() + &published), &covered, ""),
        &[(column::DATE, "1975-06-01")],
    );
    check(&iso(&revised, &covered, ""), &[(column::DATE, "1956/1962")]);
    check(&iso(&revised, "", ""), &[(column::DATE, "2001")]);
    check(
        &iso("", "", ""),
        &[(column::DATE, ""), (column::KIND, "map")],
    );
}

#[test]
fn an_iso_record_has_its_box_and_originator_but_no_contact_details() {
    let party = nested("organisationName", "某队")
        + &nested("contactInfo/linkage", "x@example.org")
        + &nested("role", "originator");
    let sides = [
        ("westBoundLongitude", "100"),
        ("eastBoundLongitude", "101"),
        ("southBoundLatitude", "25"),
        ("northBoundLatitude", "2.6E1"),
    ];
    let sides = sides
        .map(|(side, degrees)| nested(side, &nested("Decimal", degrees)))
        .concat();
    let file = iso(
        &nested("citedResponsibleParty/CI_ResponsibleParty", &party),
        &nested(
            "extent/EX_Extent/geographicElement/EX_GeographicBoundingBox",
            &sides,
        ),
        &nested("distributionInfo", &party),
    );
    check(
        &file,
        &[
            (column::CREATOR, "某队"),
            (column::BOUNDING_BOX, "100, 25, 101, 26"),
            (column::URL, ""),
        ],
    );
}

#[test]
fn an_iso_record_is_closed_by_a_grade_or_by_a_restriction_on_itself() {
    let grade = |code| {
        nested(
            "resourceConstraints/MD_SecurityConstraints/classification",
            &format!("<c codeListValue='{code}'/>"),
        )
    };
    let restricted = |on| {
        nested(
            on,
            &nested(
                "MD_LegalConstraints/accessConstraints/MD_RestrictionCode",
                "restricted",
            ),
        )
    };
    let title = |identification: &str, record: &str| {
        titles(iso("", identification, record).as_bytes()).concat()
    };
    assert_eq!(
        title(
            &(grade("unclassified") + &restricted("resourceConstraints")),
            ""
        ),
        "甲"
    );
    assert_eq!(
        title(&grade("unclassified"), &restricted("metadataConstraints")),
        "甲*"
    );
    for code in [
        "restricted",
        "confidential",
        "topSecret",
        "SBU",
        "forOfficialUseOnly",
        "sensitiveButUnclassified",
        "protected",
        "limitedDistribution",
    ] {
        assert_eq!(
            title(&(grade("unclassified") + &grade(code)), ""),
            "甲*",
            "{code}"
        );
    }
}

#[test]
fn ead_dates_have_their_words_and_their_coded_form() {
    let set = "<datesingle>1931</datesingle><daterange><fromdate>1940</fromdate><todate>1945</todate></daterange>";
    for (did, wording, coded) in [
        (
            "<unittitle>Tea, <unitdate>1983-1994</unitdate></unittitle>",
            "1983-1994",
            "",
        ),
        (
            "<unitdate normal='1925/1935'>约1930年</unitdate><unitdate>1950</unitdate>",
            "约1930年; 1950",
            "1925/1935; 1950",
        ),
        ("<unitdate normal='0000/0000'>1990-</unitdate>", "1990-", ""),
        (
            "<unitdatestructured><datesingle standarddate='1931-03'>春</datesingle></unitdatestructured>",
            "春",
            "1931-03",
        ),
        (
            &nested("unitdatestructured/dateset", set),
            "1931; 1940-1945",
            "1931; 1940/1945",
        ),
    ] {
        check(
            &ead(did, ""),
            &[(column::DATE, wording), (column::CODED_DATE, coded)],
        );
    }
}

#[test]
fn ead_keeps_titles_names_headings_and_addresses_as_they_are() {
    let file = ead(
        "<unittitle>致<persname>某甲</persname>书 to<persname>Doe</persname>.</unittitle>\
         <origination><persname>Doe, Jane, 1901-1980</persname><persname>某甲</persname></origination>\
         <dao xlink:href='http://a.example'/>",
        "<controlaccess><persname>Roe, Ann</persname>\
         <subject><part>茶叶</part><part>贸易</part></subject></controlaccess>\
         <daogrp><daoloc href='http://b.example'/><daoloc audience='internal' href='http://c.example'/></daogrp>",
    );
    check(
        &file,
        &[
            (column::TITLE, "致某甲书 to Doe."),
            (column::CREATOR, "Doe, Jane, 1901-1980; 某甲"),
            (column::SUBJECTS, "Roe, Ann; 茶叶--贸易"),
            (column::URL, "http://a.example; http://b.example"),
        ],
    );
}

#[test]
fn a_finding_aid_without_an_id_keeps_the_one_made_from_its_title() {
    let file = nested(
        "ead/archdesc/did/unittitle",
        "致<persname>某甲</persname>书,",
    );
    check(&file, &[(column::ID, "致某甲 书")]);
}

#[test]
fn dublin_core_has_every_address_and_its_date_of_issue() {
    let record = |elements: &[(&str, &str)]| {
        let content: String = elements
            .iter()
            .map(|(name, value)| nested(name, value))
            .collect();
        format!("<dc xmlns:dc='http://purl.org/dc/'><title>甲</title>{content}</dc>")
    };
    let taken_in = ("date", "2015-03-02T10:11:12Z");
    check(
        &record(&[taken_in, taken_in, ("date", "1999")]),
        &[(column::DATE, "1999")],
    );
    check(&record(&[taken_in, taken_in]), &[(column::DATE, "")]);
    check(
        &record(&[
            ("dateAccepted", "1998"),
            ("date", "2015"),
            ("issued", "1999"),
        ]),
        &[(column::DATE, "1999")],
    );
    let links = record(&[
        ("identifier", "http://a.example"),
        ("identifier", "http://b.example"),
    ]);
    check(
        &links,
        &[(column::URL, "http://a.example; http://b.example")],
    );
}

#[test]
fn a_broken_file_is_refused_with_the_place_and_the_cause() {
    for (file, place, cause) in [
        (
            "<mods>\n<titleInfo>\n<title>甲</titleInfo>",
            "line 3",
            "expected </title>",
        ),
        (
            "<ead>\n<archdesc>\n<did>甲",
            "cut off at line 3",
            "<did> is never closed",
        ),
        (
            "<MD_Metadata>\n<a b='",
            "cut off at line 2",
            "<MD_Metadata> is never closed",
        ),
    ] {
        let message = refusal(file.as_bytes());
        assert!(
            message.contains(place) && message.contains(cause),
            "{message}"
        );
    }
}

/// For each format, the path of its record, and paths inside it that lead to the code that reads values.
const PATHS: [(&str, &str); 3] = [
    (
        "mods",
        "titleInfo/nonSort name/namePart name/role/roleTerm originInfo/dateIssued \
         subject/cartographics/coordinates relatedItem/part/date genre",
    ),
    (
        "MD_Metadata/identificationInfo/a",
        "citation/a/title citation/a/date/a/date extent/a/temporalElement/a/extent/a/endPosition language",
    ),
    (
        "ead/archdesc",
        "unittitle/unitdate unitdatestructured/daterange/todate origination/persname/part controlaccess/p/name c/dao",
    ),
];

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn any_values_are_read_and_any_cut_is_refused(
        format in 0..PATHS.len(),
        values in prop::collection::vec((0..8usize, "(1999|-03|[T:Z/,; 0茶é-]){0,8}"), 0..8),
        cut in any::<prop::sample::Index>(),
    ) {
        let (record, paths) = PATHS[format];
        let element = |(path, text): &(usize, String)| nested(paths.split(' ').cycle().nth(*path).unwrap(), text);
        let file = nested(record, &values.iter().map(element).collect::<String>());
        prop_assert!(try_items(file.as_bytes()).map_or(0, |items| items.len()) <= values.len() + 1);
        prop_assert!(try_items(&file.as_bytes()[..cut.index(file.len())]).is_err());
    }
}

#[test]
fn a_keepers_marking_in_or_around_mods_closes_the_record() {
    for file in [
        format!("<modsCollection 密级='机密'>{}</modsCollection>", mods("")),
        nested("modsCollection", &(nested("密级", "机密") + &mods(""))),
        mods(&nested("extension/密级", "机密")),
        mods("<note type='staff'>机密，不得公开</note>"),
        mods("").replacen("<mods", "<mods shareable='no'", 1),
    ] {
        assert_eq!(titles(file.as_bytes()), ["Tea*"], "{file}");
    }
    let late = nested("modsCollection", &(mods("") + &nested("密级", "机密")));
    assert!(refusal(late.as_bytes()).contains("after some of them"));
}
