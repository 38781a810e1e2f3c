//! Tests of coordinates, boxes, map scales and sheet numbers.

use std::collections::HashSet;

use proptest::prelude::*;

use super::super::{
    Axis, GeoBox, PlaceError, Sheet, parse_degrees, parse_extent, parse_scales, parse_span, seeded,
};
use super::{check, joined, text_from};

fn rounded<const N: usize>(degrees: Result<[f64; N], PlaceError>) -> String {
    degrees.map_or("error".into(), |degrees| {
        joined(degrees.map(|value| (value * 1e4).round() / 1e4))
    })
}

#[test]
fn longitudes() {
    let table = "
        e1163000 => 116.5
        W 0021000 => -2.1667
        W720000 => -72
        W072300000 => -72.5
        1163000 => 116.5
        21000 => 2.1667
        -116.05 => -116.05
        E116.05 => 116.05
        E11630.5000 => 116.5083
        E1163036.000 => 116.51
        东经81°16′7″ => 81.2686
        116度30分 => 116.5
        116°30′W => -116.5
        82° => 82
        N0433000 => error
        E1166100 => error
        181 => error
        NaN => error";
    check(table, |text| {
        rounded(parse_degrees(text, Axis::Longitude).map(|value| [value]))
    });
}

#[test]
fn latitudes() {
    let table = "
        N333000 => 33.5
        s0844418 => -84.7383
        N3930 => 39.5
        9°35′6″N => 9.585
        南纬１０．５ => -10.5
        n1140000 => error";
    check(table, |text| {
        rounded(parse_degrees(text, Axis::Latitude).map(|value| [value]))
    });
}

#[test]
fn spans_and_extents() {
    let spans = "
        116°-117°30′ => 116 | 117.5
        116--117 => 116 | 117
        116.5 => 116.5 | 116.5
        116°30′-45′ => 116.5 | 116.75
        西经7°—2° => -7 | -2
        7°~2°W => -7 | -2
        -7--2 => -7 | -2
        -7 - -2 => -7 | -2
        170°E-66°W => 170 | -66
        116° 17° => error";
    check(spans, |text| {
        rounded(parse_span(text, Axis::Longitude).map(<[f64; 2]>::from))
    });
    let extents = "
        (W 72°--W 70°/N 45°--N 42°). 1 inch=75 miles. => -72 | 42 | -70 | 45
        (E 144⁰30ʹ--W 64⁰/N 71⁰--S 14⁰45ʹ) => 144.5 | -14.75 | -64 | 71
        东经116°—117°，北纬39°—40° => 116 | 39 | 117 | 40
        北纬39°至40° 东经116°至117° => 116 | 39 | 117 | 40
        39°N 116°E => 116 | 39 | 116 | 39
        116°-117°,39°-40° => 116 | 39 | 117 | 40
        -7,-33.5,-2,35 => -7 | -33.5 | -2 | 35
        1,2,3 => error";
    check(extents, |text| rounded(parse_extent(text)));
}

#[test]
fn scales() {
    let table = "
        1:5～10万 => 50000 | 100000
        1:20万 => 200000
        1/5万 => 50000
        1：2.5萬 => 25000
        50000, 250000 => 50000 | 250000
        50000,250000 => 50000 | 250000
        500000.0 => 500000
        Scale 1:24,000 ; 1 in. = 2000 ft. => 24000
        Scale [ca. 1:63,360]. => 63360
        1:50 000 => 50000
        1:500 1:1000 => 500 | 1000
        五万分之一 => 50000
        二万五千分之一 => 25000
        百万分之一 => 1000000
        Scale not given =>";
    check(table, |text| joined(parse_scales(text)));
}

#[test]
fn sheets() {
    let table = "
        J50E001010 => J50E001010 50000 116.25,39.833333,116.5,40
        j-50-5-B => J50E001010 50000 116.25,39.833333,116.5,40
        J-50 => J50 1000000 114,36,120,40
        J-50-A => J50B001001 500000 114,38,117,40
        J-50-[3] => J50[3] 200000 116,39.333333,117,40
        J-50-5 => J50D001005 100000 116,39.666667,116.5,40
        10-50-5-乙-4（北京幅） => J50F002020 25000 116.375,39.833333,116.5,39.916667
        J-50-5-B-4 => J50F002020 25000 116.375,39.833333,116.5,39.916667
        J-50-5-(24) => J50G003040 10000 116.4375,39.875,116.5,39.916667
        J50E025001 =>
        J-50-145 =>";
    let describe = |sheet: Sheet| format!("{} {} {}", sheet.key(), sheet.scale(), sheet.bounds());
    check(table, |text| {
        Sheet::parse(text).map(describe).unwrap_or_default()
    });
}

#[test]
fn swapped_sides_are_mended_only_in_catalogues() {
    let mended = |west, south, east, north| {
        GeoBox::from_catalogue(west, south, east, north).map(|(b, m)| (b.degrees(), m))
    };
    assert_eq!(
        mended(-2.0, 35.0, -7.0, 33.0),
        Ok(([-7.0, 33.0, -2.0, 35.0], true))
    );
    assert_eq!(
        mended(170.0, 18.0, -66.0, 70.0),
        Ok(([170.0, 18.0, -66.0, 70.0], false))
    );
    for text in ["1,2,3", "1,2,3,4,5", "0,95,1,99", "NaN,0,1,1", "0,2,1,1"] {
        assert!(text.parse::<GeoBox>().is_err(), "{text}");
    }
}

#[test]
fn the_closer_box_fits_better() {
    let fit = |a: &str, b: &str| a.parse::<GeoBox>().unwrap().fit(&b.parse().unwrap());
    assert!((fit("170,0,-170,10", "-180,0,-170,10") - 0.5).abs() < 1e-4);
    assert!(fit("116,39,116,39", "115,38,117,40") > fit("116,39,116,39", "73,3,135,54"));
}

/// Boxes on a coarse grid, so that edges often meet.
fn grid_box() -> impl Strategy<Value = GeoBox> {
    let degrees = |step: i32| f64::from(step * 30);
    (-6..=6, -3..=3, -6..=6, -3..=3).prop_map(move |(west, a, east, b): (i32, i32, i32, i32)| {
        GeoBox::new(
            degrees(west),
            degrees(a.min(b)),
            degrees(east),
            degrees(a.max(b)),
        )
        .unwrap()
    })
}

/// The points in a box, on a grid twice as fine.
fn points(geo_box: GeoBox) -> HashSet<(i32, i32)> {
    let [west, south, east, north] = geo_box.degrees().map(|side| side as i32 / 15);
    let longitudes = (-12..=12).filter(|&x| {
        if west <= east {
            west <= x && x <= east
        } else {
            west <= x || x <= east
        }
    });
    longitudes
        .flat_map(|x| (south..=north).map(move |y| (x.rem_euclid(24), y)))
        .collect()
}

const PIECES: &str =
    "E|W|N|S|东经|北纬|°|′|-|--|/|,|.| |(|)|116|30|0|1:|万|千|五|分之一|J|J-50|-B|[|]|E001010|甲";

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn relations_agree_with_sets_of_points(a in grid_box(), b in grid_box()) {
        prop_assert_eq!(a.intersects(&b), !points(a).is_disjoint(&points(b)));
        prop_assert_eq!(a.contains(&b), points(a).is_superset(&points(b)));
        prop_assert_eq!(a.fit(&b) > 0.0, a.intersects(&b));
        prop_assert!((a.fit(&b) - b.fit(&a)).abs() < 1e-6);
        prop_assert_eq!(a.fit(&a), 1.0);
        prop_assert_eq!(a.to_string().parse(), Ok(a));
    }

    #[test]
    fn invalid_stored_sides_cause_no_panic(a: [i32; 4], b: [i32; 4]) {
        let a = GeoBox::from_micro(a);
        let b = GeoBox::from_micro(b);
        let _ = a.contains(&b);
        prop_assert!((0.0..=1.0).contains(&a.fit(&b)));
    }

    #[test]
    fn parsers_survive_any_text(text in text_from(PIECES)) {
        let _ = (parse_span(&text, Axis::Longitude), parse_extent(&text), parse_scales(&text), text.parse::<GeoBox>());
        prop_assert!(parse_degrees(&text, Axis::Latitude).unwrap_or(0.0).abs() <= 90.0);
        if let Some(sheet) = Sheet::parse(&text) {
            prop_assert_eq!(Sheet::parse(&sheet.key()), Some(sheet));
        }
    }
}
