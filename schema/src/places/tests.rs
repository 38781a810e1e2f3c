//! Tests of finding places in headings and titles, and of the keeper's own names.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::{Gazetteer, LocalName};

fn names(gazetteer: &Gazetteer, heading: &str, title: &str) -> String {
    let places = gazetteer.places_of(&[heading.into()], title).into_iter();
    places.map(|place| place.name).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_heading_is_followed_as_far_as_it_is_known() {
    for (heading, expected) in [
        ("422426", "洪湖市"),
        ("崇文区", "东城区"),
        ("中国--湖北--洪湖", "洪湖市"),
        ("湖北省洪湖縣新堤鎮", "洪湖市"),
        ("北京朝阳", "朝阳区"),
        ("大理", "大理白族自治州"),
        ("Hubei Sheng (China)", "湖北省"),
        ("Paris (France)", "巴黎"),
        ("美國--紐約", "纽约"),
        ("France--Paris", "巴黎"),
        ("Canada--London", ""),
        ("西双版纳", "西双版纳傣族自治州"),
        ("黔东南", "黔东南苗族侗族自治州"),
        ("Paris (Tex.)", ""),
        ("New Hampshire--Manchester", ""),
        ("朝阳区", ""),
        ("南京路", ""),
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
        ("关于马鞍山市防汛的通知", "马鞍山市"),
        ("长春市朝阳区绿化报告", "朝阳区"),
        ("山东曹县志", "曹县"),
        ("湖北省与湖南省的边界", "湖北省 湖南省"),
        ("沿海城市的发展", ""),
        ("矿产资源县的转型", ""),
        ("南京市场调查", ""),
        ("洞庭湖区堤垸图", ""),
        ("西湖区概况", ""),
        ("明清徽州地区的商人", ""),
    ] {
        assert_eq!(names(Gazetteer::built_in(), "", title), expected, "{title}");
    }
}

#[test]
fn every_place_has_a_point_in_its_lineage_and_its_own_code_leads_to_it() {
    let gazetteer = Gazetteer::built_in();
    for locality in gazetteer.all() {
        assert!(
            gazetteer
                .lineage(locality)
                .any(|above| above.point.is_some()),
            "{locality:?}"
        );
        assert_eq!(gazetteer.with_id(&locality.id), Some(locality));
    }
}

#[test]
fn a_keeper_adds_old_names_and_small_places() {
    let local = |name: &str, within: &str, point| LocalName {
        name: name.into(),
        within: within.into(),
        point,
    };
    let added = [
        local("北平", "110000", None),
        local("新堤", "洪湖", Some([113.47, 29.82])),
    ];
    let gazetteer = Gazetteer::with_local_names(&added).unwrap();
    assert_eq!(names(&gazetteer, "北平", ""), "北京市");
    let place = gazetteer.places_of(&["新堤".into()], "").remove(0);
    assert_eq!(
        (place.code.as_deref(), place.point),
        (Some("421083"), [113.47, 29.82])
    );
    assert!(Gazetteer::with_local_names(&[local("某村", "朝阳区", None)]).is_err());
}

proptest! {
    #![proptest_config(Config { cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn no_place_is_returned_with_a_place_inside_it(text in "(湖北|省|市|县|洪湖|荆州|--|中国|、|a|𠀀){0,9}") {
        let places = Gazetteer::built_in().places_of(std::slice::from_ref(&text), &text);
        for place in &places {
            let within = places.iter().filter(|other| other.lineage.contains(&place.lineage[0]));
            prop_assert_eq!(within.count(), 1);
        }
    }
}
