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
        // A west side in the east and an east side in the west make a box across the 180th meridian. Other sides are
        // put in order.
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

/// A box as a cell or the parameter `bbox` gives it.
fn written(sides: Sides) -> String {
    sides.map(|side| side.to_string()).join(",")
}

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn boxes_agree_with_a_lattice_of_points(
        boxes in prop::collection::vec(any_box(), 40),
        asked in prop::collection::vec(any_box(), 20),
    ) {
        // A record's id is its position in two digits, so that alphabetical order is also numerical order.
        let row = |(n, &sides): (usize, &Sides)| {
            let id = format!("{n:02}");
            json!({"id": id, "title": "图", "bbox": written(sides)})
        };
        let rows: Vec<_> = boxes.iter().enumerate().map(row).collect();
        let catalogue = Catalogue::of(lines(&rows));
        for (bbox, relation) in asked
            .into_iter()
            .flat_map(|bbox| ["intersects", "within", "contains"].map(|relation| (bbox, relation)))
        {
            // Work out the answer from the points of the box asked for (`outer`) and those of each record (`own`).
            let outer = points(bbox);
            let matches = |own: Vec<_>| match relation {
                "intersects" => own.iter().any(|point| outer.contains(point)),
                "within" => own.iter().all(|point| outer.contains(point)),
                _ => outer.iter().all(|point| own.contains(point)),
            };
            let expected: Vec<_> = (0..boxes.len())
                .filter(|&n| matches(points(boxes[n])))
                .map(|n| format!("{n:02}"))
                .collect();
            prop_assert_eq!(
                catalogue.found(&[("bbox", &written(bbox)), ("relation", relation)]),
                expected
            );
        }
    }

    #[test]
    fn a_facet_counts_what_passes_every_other_filter(
        records in prop::collection::vec((0..4u8, 0..4u8, 0..3u8, 1900..1910), 60),
    ) {
        // Each record has two subjects, a creator and a year. The second subject has a capital S, which folding must
        // ignore.
        let row = |(n, (first, second, creator, year)): (usize, &(u8, u8, u8, i32))| {
            let subjects = format!("s{first};S{second}");
            json!({"id": n, "title": "甲", "subject": subjects, "creator": format!("c{creator}"), "date": year})
        };
        let catalogue =
            Catalogue::in_segments(&records.iter().enumerate().map(row).collect::<Vec<_>>(), 3);
        let results = catalogue.search(&[
            ("subject", "s0"),
            ("subject", "s1"),
            ("creator", "c1"),
            ("from", "1903"),
            ("facets", "subject,creator"),
        ]);

        // Count by hand. Each facet ignores its own filter and obeys the others, and the total obeys them all.
        let (mut subjects, mut creators, mut total) = (BTreeMap::new(), BTreeMap::new(), 0);
        for &(first, second, creator, _) in records.iter().filter(|&&(_, _, _, year)| year >= 1903)
        {
            for subject in
                (0..4).filter(|subject| creator == 1 && [first, second].contains(subject))
            {
                *subjects.entry(format!("s{subject}")).or_insert(0) += 1;
            }
            let has_chosen_subject = first.min(second) <= 1;
            if has_chosen_subject {
                *creators.entry(format!("c{creator}")).or_insert(0) += 1;
                total += u64::from(creator == 1);
            }
        }
        let counted = |name: &str| {
            results.facets[name]
                .iter()
                .map(|value| (value.value.to_lowercase(), value.count))
                .collect::<BTreeMap<_, _>>()
        };
        prop_assert_eq!(results.total, total);
        prop_assert_eq!(counted("subject"), subjects);
        prop_assert_eq!(counted("creator"), creators);
    }
}

#[test]
fn a_heading_is_shown_in_its_commonest_spelling() {
    // 沈从文 and 沈從文 are one name in two scripts, and Map and maps fold alike. The second spelling of each occurs
    // twice.
    let catalogue = Catalogue::of(text(
        "title,creator,subject\n\
         甲,沈从文,Map\n\
         乙,沈從文,maps\n\
         丙,沈從文,maps",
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
    // 甲 crosses the 180th meridian, so it covers a cell on each side. 乙 is a point in the cell from 175° to 180°.
    let catalogue = Catalogue::of(text("title,bbox\n甲,\"175,0,-175,5\"\n乙,\"177,1,177,1\""));
    let grid = catalogue
        .search(&[("facets", "grid")])
        .facets
        .remove("grid")
        .unwrap();
    let cells: Vec<_> = grid
        .iter()
        .map(|cell| (cell.value.as_str(), cell.count))
        .collect();
    assert_eq!(cells, [("-180,0,-175,5", 1), ("175,0,180,5", 2)]);
}

#[test]
fn sorted_pages_and_pages_of_children_run_through_all_segments_in_order() {
    // The fonds Q1 has the children Q1-1 to Q1-30. Stepping by 7 shuffles them, so pages draw on several segments.
    let child = |n: usize| {
        let number = n * 7 % 30 + 1;
        json!({"档号": format!("Q1-{number}"), "题名": format!("第{number}件")})
    };
    let rows: Vec<_> = [json!({"档号": "Q1", "题名": "全宗"})]
        .into_iter()
        .chain((0..30).map(child))
        .collect();
    let catalogue = Catalogue::in_segments(&rows, 3);
    let expected: Vec<_> = (1..=30).map(|n| format!("Q1-{n}")).collect();

    // Four pages of eight hold all 30. Numbers sort by their value, so 9 comes before 10.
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

    // Each case gives how many children come before a page of five. The page before Q1-9 has children 4 to 8, and the
    // page around it has 7 to 11.
    for (anchor, skipped) in [
        (Anchor::Start, 0),
        (Anchor::After("Q1-9"), 9),
        (Anchor::Before("Q1-9"), 3),
        (Anchor::Around("Q1-9"), 6),
        (Anchor::End, 25),
    ] {
        let page = catalogue.index.engine.children("Q1", anchor, 5).unwrap();
        let ids: Vec<String> = page.records.into_iter().map(|record| record.id).collect();
        assert_eq!(page.skipped, skipped, "{anchor:?}");
        assert_eq!(page.total, 30, "{anchor:?}");
        assert_eq!(&ids[..], &expected[skipped..skipped + 5], "{anchor:?}");
    }
}

#[test]
fn titles_that_start_alike_for_long_sort_by_their_ends() {
    // The shared start is longer than `TITLE_ORDER_BYTES`, the part of a title that the index keeps for sorting. Each
    // title ends in its record's id, and stepping by 7 shuffles the ids.
    let row = |n: usize| {
        let id = n * 7 % 30;
        json!({"id": id, "title": format!("澜江市人民政府关于开展第三次全国农业普查的通知{id}")})
    };
    let catalogue = Catalogue::in_segments(&(0..30).map(row).collect::<Vec<_>>(), 3);
    let pages = ["1", "2"]
        .map(|page| catalogue.ranked(&[("sort", "title"), ("size", "4"), ("page", page)]));
    assert_eq!(pages.concat(), ["0", "1", "2", "3", "4", "5", "6", "7"]);
}
