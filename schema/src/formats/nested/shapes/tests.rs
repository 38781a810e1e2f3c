//! Tests of the JSON formats for maps.

use serde_json::json;

use crate::entry::Entry;
use crate::formats::tests::{entries, records, titles};
use crate::record::Record;
use crate::table::column;

fn entry(file: &str) -> Entry {
    entries(file).remove(0)
}

#[test]
fn an_exported_feature_is_read_back_as_the_same_entry() {
    // The first is a map in DD 2019-13's table, with a map type. The second has a class, a holder and an extent.
    for table in [
        "图件编码（ID）,题名,责任者,语种,图件类别,出版年,比例尺,左经度,右经度,下纬度,上纬度,分类号\n\
         T0000001,甲幅,某甲,chi,1,1975,200000,100,101,25,26,030",
        "标识号,题名,类型,责任者,中图分类号,馆藏机构,索书号,载体形态,日期\n\
         m,乙图,map,（清）某乙 绘,P982,某馆,K1,1幅,1880",
    ] {
        let map = entry(table);
        let feature = json!({"type": "Feature", "properties": map});
        assert_eq!(entry(&feature.to_string()), map);
    }
}

#[test]
fn the_marking_of_a_collection_closes_its_features() {
    // 密级 机密 means "secrecy grade: secret".
    for properties in [
        json!({"title": "甲"}),
        json!({"title": "甲", "other_titles": []}),
    ] {
        let features = [json!({"type": "Feature", "properties": properties})];
        let file = json!({"type": "FeatureCollection", "密级": "机密", "features": features});
        assert_eq!(titles(file.to_string().as_bytes()), ["甲*"]);
    }
}

#[test]
fn a_feature_keeps_a_box_beyond_180() {
    let feature =
        json!({"type": "Feature", "properties": {"title": "甲"}, "bbox": [170, 10, 200, 20]});
    assert_eq!(
        entry(&feature.to_string()).boxes[0].degrees(),
        [170.0, 10.0, -160.0, 20.0]
    );
}

#[test]
fn four_sides_may_go_round_the_world_or_beyond_180() {
    for (west, east, expected) in [(0, 360, [-180.0, 180.0]), (170, 200, [170.0, -160.0])] {
        let record = json!({"title": "甲", "west": west, "south": 10, "east": east, "north": 20});
        let [west, _, east, _] = entry(&record.to_string()).boxes[0].degrees();
        assert_eq!([west, east], expected);
    }
}

#[test]
fn aardvarks_years_are_the_coded_date() {
    for (members, coded) in [
        (
            r#""gbl_indexYear_im": [1956], "gbl_dateRange_drsim": ["[1956 TO 1962]"]"#,
            "1956/1962",
        ),
        (
            r#""gbl_indexYear_im": [1958, 1960], "gbl_dateRange_drsim": []"#,
            "1958; 1960",
        ),
    ] {
        let file = format!(r#"{{"dct_title_s": "甲", {members}}}"#);
        let Record::Row(row) = records(file.as_bytes()).remove(0) else {
            panic!("no row")
        };
        assert_eq!(row.named(column::CODED_DATE), Some(coded));
    }
}
