//! Tests of map boxes, facets and sorting. The property tests compare the index with a plain scan of the records.

use std::collections::BTreeMap;

use proptest::prelude::*;
use serde_json::json;

use super::*;
use crate::engine::Anchor;

/// West, south, east and north, in degrees.
type Sides = [i32; 4];

/// A box whose sides are multiples of 30°, so that edges often meet. Some of the boxes cross the 180th meridian.
fn any_box() -> impl Strategy<Value = Sides> {
    let sides = (-5..=5, -3..=3, -5..=5, -3..=3).prop_map(|(w, s, e, n): (i32, i32, i32, i32)| {
        let (w, e) = if w > 0 && e < 0 {
            (w, e)
        } else {
            (w.min(e), w.max(e))
        };
        [w, s.min(n), e, s.max(n)]
    });
    sides.prop_map(|sides| sides.map(|side| side * 30))
}

/// The points of a 15° lattice that lie in a box. Two boxes overlap exactly if they share such a point.
fn points([west, south, east, north]: Sides) -> Vec<(i32, i32)> {
    let longitudes = (-180..180).step_by(15).filter(|x| {
        if west <= east {
            (west..=east).contains(x)
        } else {
            *x >= west || *x <= east
        }
    });
    longitudes
        .flat_map(|x| (south..=north).step_by(15).map(move |y| (x, y)))
        .collect()
}

fn written(sides: Sides) -> String {
    sides.map(|side| side.to_string()).join(",")
}

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn boxes_agree_with_a_lattice_of_points(boxes in prop::collection::vec(any_box(), 40), asked in prop::collection::vec(any_box(), 20)) {
        let rows: Vec<_> = boxes.iter().enumerate().map(|(n, &sides)| json!({"id": format!("{n:02}"), "title": "图", "bbox": written(sides)})).collect();
        let catalogue = Catalogue::of(lines(&rows));
        for (bbox, relation) in asked.into_iter().flat_map(|bbox| ["intersects", "within", "contains"].map(|relation| (bbox, relation))) {
            let outer = points(bbox);
            let matches = |own: Vec<_>| match relation {
                "intersects" => own.iter().any(|point| outer.contains(point)),
                "within" => own.iter().all(|point| outer.contains(point)),
                _ => outer.iter().all(|point| own.contains(point)),
            };
            let expected: Vec<_> = (0..40).filter(|&n| matches(points(boxes[n]))).map(|n| format!("{n:02}")).collect();
            prop_assert_eq!(catalogue.found(&[("bbox", &written(bbox)), ("relation", relation)]), expected);
        }
    }

    #[test]
    fn a_facet_counts_what_passes_every_other_filter(records in prop::collection::vec((0..4u8, 0..4u8, 0..3u8, 1900..1910), 60)) {
        let row = |(n, (first, second, creator, year)): (usize, &(u8, u8, u8, i32))| {
            json!({"id": n, "title": "甲", "subject": format!("s{first};S{second}"), "creator": format!("c{creator}"), "date": year})
        };
        let catalogue = Catalogue::in_segments(&records.iter().enumerate().map(row).collect::<Vec<_>>(), 3);
        let results = catalogue.search(&[("subject", "s0"), ("subject", "s1"), ("creator", "c1"), ("from", "1903"), ("facets", "subject,creator")]);
        let (mut subjects, mut creators, mut total) = (BTreeMap::new(), BTreeMap::new(), 0);
        for &(first, second, creator, _) in records.iter().filter(|record| record.3 >= 1903) {
            for subject in (0..4).filter(|subject| creator == 1 && [first, second].contains(subject)) {
                *subjects.entry(format!("s{subject}")).or_insert(0) += 1;
            }
            if first.min(second) <= 1 {
                *creators.entry(format!("c{creator}")).or_insert(0) += 1;
                total += u64::from(creator == 1);
            }
        }
        let counted = |name: &str| results.facets[name].iter().map(|value| (value.value.to_lowercase(), value.count)).collect::<BTreeMap<_, _>>();
        prop_assert_eq!((results.total, counted("subject"), counted("creator")), (total, subjects, creators));
    }
}

#[test]
fn a_heading_is_shown_in_its_commonest_spelling() {
    let catalogue = Catalogue::of(text(
        "title,creator,subject\n甲,沈从文,Map\n乙,沈從文,maps\n丙,沈從文,maps",
    ));
    let facets = catalogue.search(&[("facets", "creator,subject")]).facets;
    let shown: Vec<_> = facets
        .values()
        .flatten()
        .map(|value| (value.value.as_str(), value.count))
        .collect();
    assert_eq!(shown, [("沈從文", 3), ("maps", 3)]);
}

#[test]
fn the_grid_counts_a_box_in_every_cell_that_it_covers() {
    let catalogue = Catalogue::of(text("title,bbox\n甲,\"175,0,-175,5\"\n乙,\"177,1,177,1\""));
    let cells = catalogue
        .search(&[("facets", "grid")])
        .facets
        .remove("grid")
        .unwrap();
    let cells: Vec<_> = cells
        .iter()
        .map(|cell| (cell.value.as_str(), cell.count))
        .collect();
    assert_eq!(cells, [("-180,0,-175,5", 1), ("175,0,180,5", 2)]);
}

#[test]
fn sorted_pages_and_pages_of_children_run_through_all_segments_in_order() {
    let child = |n: usize| json!({"档号": format!("Q1-{}", n * 7 % 30 + 1), "题名": format!("第{}件", n * 7 % 30 + 1)});
    let rows: Vec<_> = [json!({"档号": "Q1", "题名": "全宗"})]
        .into_iter()
        .chain((0..30).map(child))
        .collect();
    let (catalogue, expected) = (
        Catalogue::in_segments(&rows, 3),
        (1..=30).map(|n| format!("Q1-{n}")).collect::<Vec<_>>(),
    );
    for sort in ["id", "title"] {
        let pages = ["1", "2", "3", "4"].map(|page| {
            catalogue.ranked(&[
                ("parent", "Q1"),
                ("sort", sort),
                ("size", "8"),
                ("page", page),
            ])
        });
        assert_eq!(pages.concat(), expected);
    }
    for (anchor, skipped) in [
        (Anchor::Start, 0),
        (Anchor::After("Q1-9"), 9),
        (Anchor::Before("Q1-9"), 3),
        (Anchor::Around("Q1-9"), 6),
        (Anchor::End, 25),
    ] {
        let page = catalogue.index.engine.children("Q1", anchor, 5).unwrap();
        let ids: Vec<String> = page.records.into_iter().map(|record| record.id).collect();
        assert_eq!(
            (page.skipped, page.total, &ids[..]),
            (skipped, 30, &expected[skipped..skipped + 5])
        );
    }
}

#[test]
fn titles_that_start_alike_for_long_sort_by_their_ends() {
    let row = |n: usize| json!({"id": n * 7 % 30, "title": format!("澜江市人民政府关于开展第三次全国农业普查的通知{}", n * 7 % 30)});
    let catalogue = Catalogue::in_segments(&(0..30).map(row).collect::<Vec<_>>(), 3);
    let pages = ["1", "2"]
        .map(|page| catalogue.ranked(&[("sort", "title"), ("size", "4"), ("page", page)]));
    assert_eq!(pages.concat(), ["0", "1", "2", "3", "4", "5", "6", "7"]);
}
