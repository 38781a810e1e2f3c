//! Tests of coordinates, boxes, map scales and sheet numbers.

use std::collections::HashSet;

use proptest::prelude::*;

use super::super::{
    Axis, GeoBox, PlaceError, Sheet, parse_degrees, parse_extent, parse_scales, parse_span, seeded,
};
use super::{check, joined, text_from};

/// Writes degrees as the tables do: rounded to four decimals, or as `error`. West and south are negative.
fn rounded<const N: usize>(parsed: Result<[f64; N], PlaceError>) -> String {
    parsed.map_or("error".into(), |degrees| {
        joined(degrees.map(|value| (value * 1e4).round() / 1e4))
    })
}

#[test]
fn longitudes() {
    let table = "
        // MARC packs the hemisphere, degrees, minutes and seconds together: e1163000 is 116°30′00″ east.
        e1163000 => 116.5
        W 0021000 => -2.1667

        // The degrees may lack their leading zero, and the seconds may have decimals with no point.
        W720000 => -72
        W072300000 => -72.5

        // Without a hemisphere the longitude is east. A spreadsheet turns 0021000 into 21000.
        1163000 => 116.5
        21000 => 2.1667

        // Degrees, minutes or seconds may have decimals.
        -116.05 => -116.05
        E116.05 => 116.05
        E11630.5000 => 116.5083
        E1163036.000 => 116.51

        // The units may be marks or Chinese words. 东经 means east longitude.
        东经81°16′7″ => 81.2686
        116度30分 => 116.5
        116°30′W => -116.5
        82° => 82

        // These are a latitude, 61 minutes, more than 180 degrees, and not a number.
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
        // Degrees, minutes and perhaps seconds are packed together: N333000 is 33°30′00″ north.
        N333000 => 33.5
        s0844418 => -84.7383
        N3930 => 39.5

        // The units may be marks, and the digits full-width. 南纬 means south latitude.
        9°35′6″N => 9.585
        南纬１０．５ => -10.5

        // No latitude is more than 90 degrees.
        n1140000 => error";
    check(table, |text| {
        rounded(parse_degrees(text, Axis::Latitude).map(|value| [value]))
    });
}

#[test]
fn a_span_of_longitudes_gives_its_two_ends() {
    let spans = "
        // One dash or two separate the ends. A single value is both ends.
        116°-117°30′ => 116 | 117.5
        116--117 => 116 | 117
        116.5 => 116.5 | 116.5

        // One end takes its degrees or its hemisphere from the other. 西经 means west longitude.
        116°30′-45′ => 116.5 | 116.75
        西经7°—2° => -7 | -2
        7°~2°W => -7 | -2

        // After a negative start, the second dash is a minus sign.
        -7--2 => -7 | -2
        -7 - -2 => -7 | -2

        // The ends keep their order, since a span may cross the 180th meridian.
        170°E-66°W => 170 | -66

        // Two numbers of degrees with only a space between them are not a span.
        116° 17° => error";
    check(spans, |text| {
        rounded(parse_span(text, Axis::Longitude).map(<[f64; 2]>::from))
    });
}

#[test]
fn an_extent_gives_west_south_east_and_north() {
    let extents = "
        // MARC 21 puts the extent in brackets, and a note may follow. Some records use look-alikes of ° and ′.
        (W 72°--W 70°/N 45°--N 42°). 1 inch=75 miles. => -72 | 42 | -70 | 45
        (E 144⁰30ʹ--W 64⁰/N 71⁰--S 14⁰45ʹ) => 144.5 | -14.75 | -64 | 71

        // The longitudes (东经) and the latitudes (北纬) may come in either order.
        东经116°—117°，北纬39°—40° => 116 | 39 | 117 | 40
        北纬39°至40° 东经116°至117° => 116 | 39 | 117 | 40

        // A point is an extent with no width or height.
        39°N 116°E => 116 | 39 | 116 | 39

        // Without hemispheres, the longitudes come first.
        116°-117°,39°-40° => 116 | 39 | 117 | 40

        // Bare numbers are west, south, east and north, so there must be four.
        -7,-33.5,-2,35 => -7 | -33.5 | -2 | 35
        1,2,3 => error";
    check(extents, |text| rounded(parse_extent(text)));
}

#[test]
fn a_statement_of_scale_gives_its_denominators() {
    let table = "
        // 万 or 萬 is ten thousand. In a range it holds for both ends.
        1:20万 => 200000
        1/5万 => 50000
        1：2.5萬 => 25000
        1:5～10万 => 50000 | 100000

        // The ratio may be in Chinese words, in which 分之一 means one part in so many.
        五万分之一 => 50000
        二万五千分之一 => 25000
        百万分之一 => 1000000

        // A bare number is a denominator.
        500000.0 => 500000

        // A comma or a space may separate two scales, or only the thousands of one.
        50000, 250000 => 50000 | 250000
        50000,250000 => 50000 | 250000
        1:500 1:1000 => 500 | 1000
        1:50 000 => 50000

        // Among words, only a ratio counts.
        Scale 1:24,000 ; 1 in. = 2000 ft. => 24000
        Scale [ca. 1:63,360]. => 63360
        Scale not given =>";
    check(table, |text| joined(parse_scales(text)));
}

#[test]
fn a_sheet_number_gives_its_standard_spelling_scale_and_box() {
    let table = "
        // In the new style, E is the scale, 001 the row and 010 the column within the 1:1,000,000 sheet J50.
        J50E001010 => J50E001010 50000 116.25,39.833333,116.5,40

        // In the old style, each further part picks one piece of the sheet before it.
        J-50 => J50 1000000 114,36,120,40
        J-50-A => J50B001001 500000 114,38,117,40
        J-50-5 => J50D001005 100000 116,39.666667,116.5,40
        j-50-5-B => J50E001010 50000 116.25,39.833333,116.5,40
        J-50-5-B-4 => J50F002020 25000 116.375,39.833333,116.5,39.916667
        J-50-5-(24) => J50G003040 10000 116.4375,39.875,116.5,39.916667

        // The scale 1:200,000 has no new style.
        J-50-[3] => J50[3] 200000 116,39.333333,117,40

        // J may be written as 10, and B as 乙. The sheet's name may follow in brackets.
        10-50-5-乙-4（北京幅） => J50F002020 25000 116.375,39.833333,116.5,39.916667

        // These do not exist. J50 has only 24 rows at scale E, and only 144 numbered pieces.
        J50E025001 =>
        J-50-145 =>";
    let describe = |sheet: Sheet| format!("{} {} {}", sheet.key(), sheet.scale(), sheet.bounds());
    check(table, |text| {
        Sheet::parse(text).map(describe).unwrap_or_default()
    });
}

#[test]
fn sides_that_a_cataloguer_swapped_are_put_back() {
    // West is swapped with east, and south with north.
    let (geo_box, was_swapped) = GeoBox::from_catalogue(-2.0, 35.0, -7.0, 33.0).unwrap();
    assert_eq!(geo_box.degrees(), [-7.0, 33.0, -2.0, 35.0]);
    assert!(was_swapped);
}

#[test]
fn a_box_across_the_180th_meridian_is_not_taken_for_swapped() {
    let (geo_box, was_swapped) = GeoBox::from_catalogue(170.0, 18.0, -66.0, 70.0).unwrap();
    assert_eq!(geo_box.degrees(), [170.0, 18.0, -66.0, 70.0]);
    assert!(!was_swapped);
}

#[test]
fn a_box_is_parsed_only_from_four_valid_sides() {
    for (text, fault) in [
        ("1,2,3", "too few sides"),
        ("1,2,3,4,5", "too many sides"),
        ("0,95,1,99", "latitudes beyond the pole"),
        ("NaN,0,1,1", "not a number"),
        ("0,2,1,1", "south and north are swapped"),
    ] {
        assert!(text.parse::<GeoBox>().is_err(), "{text}: {fault}");
    }
}

/// The area that two boxes share, divided by the area that they cover together.
fn fit(a: &str, b: &str) -> f32 {
    a.parse::<GeoBox>().unwrap().fit(&b.parse().unwrap())
}

#[test]
fn fit_is_measured_across_the_180th_meridian() {
    let whole = "170,0,-170,10";
    let eastern_half = "-180,0,-170,10";
    assert!((fit(whole, eastern_half) - 0.5).abs() < 1e-4);
}

#[test]
fn the_closer_box_fits_better() {
    let point = "116,39,116,39";
    let surroundings = "115,38,117,40";
    let all_of_china = "73,3,135,54";
    assert!(fit(point, surroundings) > fit(point, all_of_china));
}

/// Generates boxes whose sides are multiples of 30°, so that edges often meet.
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

/// The points of a 15° grid that lie in a box. This grid is twice as fine as that of [`grid_box`], so that every gap
/// between two boxes has a point in it.
fn points(geo_box: GeoBox) -> HashSet<(i32, i32)> {
    let [west, south, east, north] = geo_box.degrees().map(|side| side as i32 / 15);
    // Twelve steps make 180°. If west is greater than east, the box crosses the 180th meridian.
    let longitudes = (-12..=12).filter(|&x| {
        if west <= east {
            west <= x && x <= east
        } else {
            west <= x || x <= east
        }
    });
    // Counting modulo a full circle of 24 steps makes 180°W and 180°E the same point.
    longitudes
        .flat_map(|x| (south..=north).map(move |y| (x.rem_euclid(24), y)))
        .collect()
}

/// The letters, words, marks and numbers of coordinates, scales and sheet numbers.
const PIECES: &str =
    "E|W|N|S|东经|北纬|°|′|-|--|/|,|.| |(|)|116|30|0|1:|万|千|五|分之一|J|J-50|-B|[|]|E001010|甲";

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn relations_agree_with_sets_of_points(a in grid_box(), b in grid_box()) {
        prop_assert_eq!(a.intersects(&b), !points(a).is_disjoint(&points(b)));
        prop_assert_eq!(a.contains(&b), points(a).is_superset(&points(b)));
        // The fit is positive just when the boxes meet, is the same both ways, and is 1 for equal boxes.
        prop_assert_eq!(a.fit(&b) > 0.0, a.intersects(&b));
        prop_assert!((a.fit(&b) - b.fit(&a)).abs() < 1e-6);
        prop_assert_eq!(a.fit(&a), 1.0);
        // A box also survives being written and parsed again.
        prop_assert_eq!(a.to_string().parse(), Ok(a));
    }

    #[test]
    fn invalid_stored_sides_cause_no_panic(sides_of_a: [i32; 4], sides_of_b: [i32; 4]) {
        // The index stores sides in millionths of a degree, and `from_micro` does not check them.
        let a = GeoBox::from_micro(sides_of_a);
        let b = GeoBox::from_micro(sides_of_b);
        let _ = a.contains(&b);
        prop_assert!((0.0..=1.0).contains(&a.fit(&b)));
    }

    #[test]
    fn parsers_survive_any_text(text in text_from(PIECES)) {
        // Any results will do here, as long as no parser panics.
        let _ = (parse_span(&text, Axis::Longitude), parse_extent(&text), parse_scales(&text), text.parse::<GeoBox>());
        // Whatever is accepted must be sound: a latitude is in range, and a sheet's spelling leads back to it.
        prop_assert!(parse_degrees(&text, Axis::Latitude).unwrap_or(0.0).abs() <= 90.0);
        if let Some(sheet) = Sheet::parse(&text) {
            prop_assert_eq!(Sheet::parse(&sheet.key()), Some(sheet));
        }
    }
}
