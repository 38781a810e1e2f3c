//! Tests of finding places in headings and titles, and of the keeper's own names.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::{Gazetteer, LocalName};

/// The names of the places that are found for a record with this heading and title, separated by spaces.
fn names(gazetteer: &Gazetteer, heading: &str, title: &str) -> String {
    let places = gazetteer.places_of(&[heading.into()], title).into_iter();
    places.map(|place| place.name).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_heading_is_followed_as_far_as_it_is_known() {
    for (heading, expected) in [
        // A former code or name leads to the division that succeeded it.
        ("422426", "洪湖市"),
        ("崇文区", "东城区"),
        // A heading goes from the larger place to the smaller. The town 新堤鎮 is too small for the gazetteer.
        ("中国--湖北--洪湖", "洪湖市"),
        ("湖北省洪湖縣新堤鎮", "洪湖市"),
        ("北京朝阳", "朝阳区"),
        // An autonomous prefecture is known by the start of its long name.
        ("大理", "大理白族自治州"),
        ("西双版纳", "西双版纳傣族自治州"),
        ("黔东南", "黔东南苗族侗族自治州"),
        // Romanised names and cities abroad give their Chinese names: Hubei, Paris and New York.
        ("Hubei Sheng (China)", "湖北省"),
        ("Paris (France)", "巴黎"),
        ("France--Paris", "巴黎"),
        ("美國--紐約", "纽约"),
        // These must not be taken for their better-known namesakes in Europe.
        ("Canada--London", ""),
        ("Paris (Tex.)", ""),
        ("New Hampshire--Manchester", ""),
        // Both Beijing and Changchun have a district of this name.
        ("朝阳区", ""),
        // This is Nanjing Road, and not the city.
        ("南京路", ""),
        // China as a whole is not a place in the gazetteer.
        ("中国", ""),
    ] {
        assert_eq!(
            names(Gazetteer::built_in(), heading, ""),
            expected,
            "{heading}"
        );
    }
}

#[test]
fn a_title_gives_only_what_is_unmistakable() {
    for (title, expected) in [
        // The longest name wins, so 马鞍山市 is not taken for the city 鞍山市.
        ("关于马鞍山市防汛的通知", "马鞍山市"),
        // A district, or a name of only two characters, counts after the name of its city or province.
        ("长春市朝阳区绿化报告", "朝阳区"),
        ("山东曹县志", "曹县"),
        // A title may name several places.
        ("湖北省与湖南省的边界", "湖北省 湖南省"),
        // Ordinary words spell a name by chance: 海城市 in "coastal cities", 资源县 in "counties with mineral
        // resources", and 南京市 in "the Nanjing market".
        ("沿海城市的发展", ""),
        ("矿产资源县的转型", ""),
        ("南京市场调查", ""),
        // 区 and 地区 also mean any area: here that of Lake Dongting, and that of Huizhou in the Ming and Qing.
        ("洞庭湖区堤垸图", ""),
        ("明清徽州地区的商人", ""),
        // This district has no city before it.
        ("西湖区概况", ""),
    ] {
        assert_eq!(names(Gazetteer::built_in(), "", title), expected, "{title}");
    }
}

#[test]
fn every_place_or_one_of_its_ancestors_has_a_point() {
    let gazetteer = Gazetteer::built_in();
    for locality in gazetteer.all() {
        // A lineage is the place itself and then each larger place that contains it.
        let mut lineage = gazetteer.lineage(locality);
        assert!(lineage.any(|above| above.point.is_some()), "{locality:?}");
    }
}

#[test]
fn every_place_is_found_by_its_own_id() {
    let gazetteer = Gazetteer::built_in();
    for locality in gazetteer.all() {
        assert_eq!(gazetteer.with_id(&locality.id), Some(locality));
    }
}

/// A row of the keeper's table of places. `within` is the code or the name of a division.
fn local_name(name: &str, within: &str, point: Option<[f64; 2]>) -> LocalName {
    LocalName {
        name: name.into(),
        within: within.into(),
        point,
    }
}

const BEIJING_CODE: &str = "110000";
const HONGHU_CODE: &str = "421083";
const XINDI_POINT: [f64; 2] = [113.47, 29.82];

/// The gazetteer with two names added: 北平, an old name of Beijing, and 新堤 (Xindi), a town in 洪湖 (Honghu).
fn keepers_gazetteer() -> Gazetteer {
    let added = [
        local_name("北平", BEIJING_CODE, None),
        local_name("新堤", "洪湖", Some(XINDI_POINT)),
    ];
    Gazetteer::with_local_names(&added).unwrap()
}

#[test]
fn a_local_name_without_a_point_is_another_name_for_its_division() {
    assert_eq!(names(&keepers_gazetteer(), "北平", ""), "北京市");
}

#[test]
fn a_local_name_with_a_point_is_a_new_place_inside_its_division() {
    let gazetteer = keepers_gazetteer();
    let place = gazetteer.places_of(&["新堤".into()], "").remove(0);
    assert_eq!(place.code.as_deref(), Some(HONGHU_CODE));
    assert_eq!(place.point, XINDI_POINT);
}

#[test]
fn a_local_name_in_an_ambiguous_division_is_refused() {
    // Both Beijing and Changchun have a district called 朝阳区.
    let village = local_name("某村", "朝阳区", None);
    assert!(Gazetteer::with_local_names(&[village]).is_err());
}

/// A pattern for random headings and titles. 洪湖 lies in 荆州, which lies in 湖北. The other pieces are endings of
/// names, separators, China, a Latin letter, and a character of four bytes.
const NESTED_NAMES: &str = "(湖北|省|市|县|洪湖|荆州|--|中国|、|a|𠀀){0,9}";

proptest! {
    #![proptest_config(Config {
        cases: 300,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn no_place_is_returned_with_a_place_inside_it(text in NESTED_NAMES) {
        let places = Gazetteer::built_in().places_of(std::slice::from_ref(&text), &text);
        for place in &places {
            // A lineage starts with the place's own id, so the one match must be the place itself.
            let own_id = &place.lineage[0];
            let within = places.iter().filter(|other| other.lineage.contains(own_id));
            prop_assert_eq!(within.count(), 1);
        }
    }
}
