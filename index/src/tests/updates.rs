//! Tests of changing an index in place. Above all, a series of updates must give the same catalogue as one rebuild
//! from the final records.

use std::collections::BTreeMap;

use proptest::prelude::*;

use super::*;
use crate::engine::Harvested;

const RECORDS: usize = 9;

/// One version of a record. The record's number decides its level (0 to 2 are fonds, 3 to 5 files, 6 to 8 items), so
/// that links to parents cannot form a loop.
#[derive(Clone, Debug)]
struct Version {
    title: usize,
    is_secret: bool,
    code: String,
    /// For each link: its MARC tag, the target's number, and whether it gives the target's id or only its title.
    links: Vec<(&'static str, usize, bool)>,
}

fn any_version() -> impl Strategy<Value = Version> {
    let link = (
        prop::sample::select(&["461", "463", "464", "430", "488"][..]),
        0..RECORDS,
        any::<bool>(),
    );
    (
        0..2usize,
        prop::bool::weighted(0.2),
        "Q[12](-[12]){0,2}",
        prop::collection::vec(link, 0..3),
    )
        .prop_map(|(title, is_secret, code, links)| Version {
            title,
            is_secret,
            code,
            links,
        })
}

fn marc(number: usize, version: &Version) -> String {
    // A closed record gets a code of its own. Otherwise it would withhold a public record with the same code, which
    // only a rebuild publishes again, and updates would rightly differ from a rebuild.
    let code = if version.is_secret {
        format!("S{number}")
    } else {
        version.code.clone()
    };
    let (level, secrecy) = (
        ["c", "f", "m"][number / 3],
        if version.is_secret { 3 } else { 1 },
    );
    let link = |&(tag, other, has_id): &(&str, usize, bool)| {
        let other = match tag {
            "461" => other % 3,
            "463" => 3 + other % 3,
            "464" => 6 + other % 3,
            _ => other,
        };
        let is_sound = !tag.starts_with("46") || other / 3 != number / 3;
        let id = if has_id {
            format!("$1001r{other}")
        } else {
            String::new()
        };
        is_sound.then(|| format!("={tag}  \\0{id}$12000\\$a题{other}之0\n"))
    };
    format!(
        "=LDR  00000ca{level}0a2200000   450 \n=001  r{number}\n=020  \\\\$a{}\n=100  \\\\$a20200101j19550802{secrecy}y  0chiy50      ea\n\
         =200  1\\$a题{number}之{}\n{}\n",
        code,
        version.title,
        version.links.iter().filter_map(link).collect::<String>()
    )
}

/// What a reader sees of each record, by its id: the title, the ancestors and the links to other records.
fn view(index: &Index) -> BTreeMap<String, String> {
    let records = index
        .engine
        .export(&Query::default())
        .unwrap()
        .map(Result::unwrap);
    let shown = records.map(|record| {
        let mut links: Vec<_> = record
            .entry
            .links
            .iter()
            .filter_map(|link| Some((link.relation, link.id.as_ref()?, &link.title)))
            .collect();
        links.sort();
        (
            record.entry.id.clone(),
            format!("{} {:?} {links:?}", record.entry.title, record.ancestor_ids),
        )
    });
    shown.collect()
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn updates_end_where_a_rebuild_would(
        start in prop::collection::vec(any_version(), RECORDS),
        steps in prop::collection::vec(prop::collection::btree_map(0..RECORDS, prop::option::weighted(0.8, any_version()), 1..3), 4),
    ) {
        let dump = |records: &BTreeMap<usize, Version>| text(&records.iter().map(|(&number, version)| marc(number, version)).collect::<String>());
        let mut records: BTreeMap<usize, Version> = start.into_iter().enumerate().collect();
        let mut catalogue = Catalogue::of(dump(&records));
        for step in steps {
            let changed: BTreeMap<_, _> = step.iter().filter_map(|(&number, version)| Some((number, version.clone()?))).collect();
            let deleted: Vec<String> = step.keys().filter(|number| !changed.contains_key(number)).map(|number| format!("r{number}")).collect();
            let sources: Vec<_> = (!changed.is_empty()).then(|| dump(&changed)).into_iter().collect();
            catalogue.update(&sources, &deleted.iter().map(String::as_str).collect::<Vec<_>>());
            records.retain(|number, _| !step.contains_key(number));
            records.extend(changed);
            prop_assert_eq!(view(&catalogue.index), view(&Catalogue::of(dump(&records)).index));
            let stored = everything_stored(&catalogue);
            for (number, version) in records.iter().filter(|(_, version)| version.is_secret) {
                prop_assert!(!stored.contains(&format!("题{number}之{}", version.title)), "r{}", number);
            }
        }
    }
}

#[test]
fn a_parent_found_by_code_is_given_up_when_the_code_stops_being_unique() {
    let record = |number, code: &str, links| {
        text(&marc(
            number,
            &Version {
                title: 0,
                is_secret: false,
                code: code.into(),
                links,
            },
        ))
    };
    let mut catalogue = Catalogue::with(
        &[
            record(0, "Q2", vec![]),
            record(6, "Q2-1", vec![("430", 0, true)]),
        ],
        BuildOptions::default(),
    );
    assert_eq!(catalogue.found(&[("parent", "r0")]), ["r6"]);
    catalogue.update(&[record(1, "Q2", vec![])], &[]);
    assert_eq!(catalogue.found(&[("parent", "r0")]), [""; 0]);
}

#[test]
fn holdings_and_their_names_follow_updates() {
    let (book, holdings) = (
        "图书编码,题名\nS0000001,地质",
        "图书编码,馆藏机构代码,索书号\nS0000001,Z0001,1\nS0000001,A0000,2",
    );
    let mut catalogue = Catalogue::with(&[text(book), text(holdings)], BuildOptions::default());
    catalogue.update(&[text("图书编码,题名\nS0000001,地质（修订）")], &[]);
    catalogue.update(
        &[
            text("图书编码,馆藏机构代码,索书号\nS0000001,A0000,3"),
            text("馆藏机构代码,馆藏机构名称\nZ0001,云岭馆"),
        ],
        &[],
    );
    let held = catalogue.index.entry("S0000001").unwrap().unwrap().holdings;
    assert_eq!(
        held.iter()
            .map(|holding| holding.call_number.as_deref().unwrap())
            .collect::<Vec<_>>(),
        ["3", "1"]
    );
    assert_eq!(catalogue.found(&[("q", "云岭馆")]), ["S0000001"]);
}

#[test]
fn a_merged_id_still_leads_to_its_record_after_an_update() {
    let options = BuildOptions {
        merges_duplicates: true,
        ..BuildOptions::default()
    };
    let books = "编号,题名,作者,版本,书号\na,地质,甲,,\nb,地 質,甲,,7-113-05198-7\nc,地质,甲,2版,\nd,地质,,,";
    let mut catalogue = Catalogue::with(&[text(books)], options);
    assert_eq!(catalogue.found(&[]), ["a", "c", "d"]);
    catalogue.update(&[text("编号,题名\na,地质学")], &[]);
    assert_eq!(catalogue.index.entry("b").unwrap().unwrap().title, "地质学");
    catalogue.update(&[], &["b"]);
    assert_eq!(
        (
            catalogue.index.entry("b").unwrap(),
            catalogue.found(&[]).len()
        ),
        (None, 3)
    );
}

#[test]
fn closing_a_record_that_has_a_suffixed_id_closes_it() {
    let mut catalogue = Catalogue::of(text("编号,题名\nd,甲馆文件\nd,乙馆文件\ne,其他"));
    catalogue.update(&[text("编号,题名,密级\nd,乙馆文件,秘密")], &[]);
    assert!(!everything_stored(&catalogue).contains("乙馆"));
    assert_eq!(catalogue.found(&[]), ["d", "e"]);
}

#[test]
fn a_rollback_does_not_bring_back_what_a_rebuild_closed() {
    let catalogue = Catalogue::of(text("编号,题名,密级\n1,旧题,\n2,后来加密,"));
    rebuild(
        &catalogue.folder.path().into(),
        &[text("编号,题名,密级\n1,新题,\n2,后来加密,秘密")],
        BuildOptions::default(),
        &Reports::default(),
    )
    .unwrap();
    crate::indexer::roll_back(&catalogue.folder.path().into(), None).unwrap();
    assert_eq!(
        view(&Index::open(&catalogue.folder).unwrap())
            .into_values()
            .collect::<Vec<_>>(),
        ["旧题 [] []"]
    );
    assert!(!everything_stored(&catalogue).contains("后来加密"));
}

#[test]
fn a_rebuild_keeps_the_dates_of_unchanged_records_and_remembers_those_that_went() {
    let catalogue = Catalogue::of(text("编号,题名\nsame,甲\nchanged,乙\ngone,丙"));
    let folder = Folder::new(catalogue.folder.path());
    let path = folder.manifest_path(&folder.pointer().unwrap(), 1);
    let mut manifest: Value = serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
    manifest["batches"][0]["published"] = 1000.into();
    std::fs::write(path, manifest.to_string()).unwrap();
    rebuild(
        &catalogue.folder.path().into(),
        &[text("编号,题名\nsame,甲\nchanged,丁")],
        BuildOptions::default(),
        &Reports::default(),
    )
    .unwrap();
    let index = Index::open(&catalogue.folder).unwrap();
    let recent = index
        .engine
        .harvest(&Query::default(), 1001..=u32::MAX, &[])
        .unwrap()
        .items;
    assert!(
        matches!(&recent[..], [Harvested::Record(record), Harvested::Deleted { id, .. }] if record.entry.id == "changed" && id == "gone")
    );
}

#[test]
fn small_segments_are_merged_and_an_update_leaves_other_segments_alone() {
    let mut catalogue = Catalogue::of(lines(
        &(0..600)
            .map(|n| serde_json::json!({"id": n, "title": "甲"}))
            .collect::<Vec<_>>(),
    ));
    let large = catalogue.reader().searcher.segment_reader(0).segment_id();
    (0..20).for_each(|n| catalogue.update(&[text(&format!("id,title\n{n},乙"))], &[]));
    let searcher = catalogue.reader().searcher;
    let segments = searcher.segment_readers();
    assert!(
        segments[0].segment_id() == large && segments.len() <= 10,
        "{}",
        segments.len()
    );
    assert_eq!(
        (
            catalogue.search(&[("q", "乙")]).total,
            catalogue.summary.records
        ),
        (20, 600)
    );
}

#[test]
fn a_new_call_number_or_a_deleted_holding_shows_at_once() {
    let holding = |rest: &str| {
        text(&format!(
            "图书编码,馆藏机构代码,索书号,记录状态\nS0000001,A0000,{rest}"
        ))
    };
    let mut catalogue = Catalogue::with(
        &[text("图书编码,题名\nS0000001,地质"), holding("1/1,")],
        BuildOptions::default(),
    );
    catalogue.update(&[holding("9/9,")], &[]);
    assert_eq!(catalogue.found(&[("q", "9/9")]), ["S0000001"]);
    catalogue.update(&[holding("9/9,删除")], &[]);
    assert_eq!(
        catalogue.index.entry("S0000001").unwrap().unwrap().holdings,
        []
    );
}

#[test]
fn a_record_that_is_closed_under_a_new_title_takes_its_old_one_out_of_links() {
    let record = |number, title, is_secret, links| {
        text(&marc(
            number,
            &Version {
                title,
                is_secret,
                code: "Q".into(),
                links,
            },
        ))
    };
    let sources = [
        record(3, 0, false, vec![]),
        record(6, 0, false, vec![("463", 3, false)]),
    ];
    let mut catalogue = Catalogue::with(&sources, BuildOptions::default());
    catalogue.update(&[record(3, 1, true, vec![])], &[]);
    assert!(!everything_stored(&catalogue).contains("题3之"));
}

#[test]
fn a_row_without_an_id_is_closed_by_a_local_column() {
    let mut catalogue = Catalogue::of(text("题名,开放情况\n甲,开放\n乙,开放"));
    catalogue.update(&[text("题名,开放情况\n甲,不开放")], &[]);
    assert_eq!(catalogue.search(&[]).total, 1);
}

#[test]
fn deleting_what_is_not_there_makes_no_generation() {
    let mut catalogue = Catalogue::of(text("编号,题名\n1,甲"));
    catalogue.update(&[], &["typo"]);
    assert_eq!(
        (
            catalogue.index.engine.generation().number,
            catalogue.summary.counts.warnings,
            catalogue.summary.counts.deleted
        ),
        (1, 1, 0)
    );
}

#[test]
fn a_public_record_that_is_listed_beside_a_closed_one_of_its_id_stays() {
    let catalogue = Catalogue::of(text("编号,题名,密级\nd,甲,\nd,乙,机密"));
    assert_eq!(catalogue.index.entry("d").unwrap().unwrap().title, "甲");
}

#[test]
fn sheets_that_differ_only_in_a_variant_title_are_not_merged() {
    let options = BuildOptions {
        merges_duplicates: true,
        ..BuildOptions::default()
    };
    let maps = "编号,题名,作者,比例尺,副题名\na,地形图,甲,50000,东幅\nb,地形图,甲,50000,西幅\nc,地形图,甲,50000,西幅";
    assert_eq!(
        Catalogue::with(&[text(maps)], options).found(&[]),
        ["a", "b"]
    );
}
