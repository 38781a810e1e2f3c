//! Tests of changing an index in place. Above all, a series of updates must give the same catalogue as one rebuild
//! from the final records.

use std::collections::BTreeMap;

use proptest::prelude::*;

use super::*;
use crate::engine::Harvested;

const RECORDS: usize = 9;

// The MARC tags of links. The first three build the tree, and the last two only relate records.
const TO_FONDS: &str = "461";
const TO_FILE: &str = "463";
const TO_ITEM: &str = "464";
const CONTINUES: &str = "430";
const RELATED: &str = "488";

// Whether a link gives its target's id, or only its title.
const WITH_ID: bool = true;
const TITLE_ONLY: bool = false;

/// One version of a record. The record's number decides its level (0 to 2 are fonds, 3 to 5 files, 6 to 8 items), so
/// that links to parents cannot form a loop.
#[derive(Clone, Debug)]
struct Version {
    /// Which wording of the title this is. Record 3 is called 题3之0 in wording 0, and 题3之1 in wording 1.
    title: usize,
    is_secret: bool,
    /// The reference code.
    code: String,
    /// For each link: its MARC tag, the target's number, and whether it gives the target's id or only its title.
    links: Vec<(&'static str, usize, bool)>,
}

/// A random version. There are few possible codes, so that records often share one or fall under one another's.
fn any_version() -> impl Strategy<Value = Version> {
    let link = (
        prop::sample::select(&[TO_FONDS, TO_FILE, TO_ITEM, CONTINUES, RELATED][..]),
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

/// A change to one or two records. Each gets a new version, or is deleted if it has `None`.
fn any_step() -> impl Strategy<Value = BTreeMap<usize, Option<Version>>> {
    prop::collection::btree_map(0..RECORDS, prop::option::weighted(0.8, any_version()), 1..3)
}

/// Writes a version as archival MARC text, with the id `r` and its number in 001, the code in 020 and the title in 200.
fn marc(number: usize, version: &Version) -> String {
    // A closed record gets a code of its own. Otherwise it would withhold a public record with the same code, which
    // only a rebuild publishes again, and updates would rightly differ from a rebuild.
    let code = if version.is_secret {
        format!("S{number}")
    } else {
        version.code.clone()
    };
    // At leader/7, c means a fonds, f a file and m an item.
    let level = ["c", "f", "m"][number / 3];
    let secrecy = if version.is_secret {
        SECRECY_CLOSED
    } else {
        SECRECY_OPEN
    };
    let link = |&(tag, drawn, has_id): &(&str, usize, bool)| {
        // A link of the tree is redirected to one of the three records at the level that its tag names.
        let other = match tag {
            TO_FONDS => drawn % 3,
            TO_FILE => 3 + drawn % 3,
            TO_ITEM => 6 + drawn % 3,
            _ => drawn,
        };
        // A link of the tree to the record's own level is left out, since it could form a loop.
        let is_sound = !tag.starts_with("46") || other / 3 != number / 3;
        // In a link, $1 embeds a field of the target: 001 for its id, and 200 for its title in wording 0.
        let id = if has_id {
            format!("$1001r{other}")
        } else {
            String::new()
        };
        is_sound.then(|| format!("={tag}  \\0{id}$12000\\$a题{other}之0\n"))
    };
    format!(
        "=LDR  00000ca{level}0a2200000   450 \n\
         =001  r{number}\n\
         =020  \\\\$a{}\n\
         =100  \\\\$a20200101j19550802{secrecy}y  0chiy50      ea\n\
         =200  1\\$a题{number}之{}\n\
         {}\n",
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
        steps in prop::collection::vec(any_step(), 4),
    ) {
        let dump = |records: &BTreeMap<usize, Version>| {
            text(
                &records
                    .iter()
                    .map(|(&number, version)| marc(number, version))
                    .collect::<String>(),
            )
        };
        let mut records: BTreeMap<usize, Version> = start.into_iter().enumerate().collect();
        let mut catalogue = Catalogue::of(dump(&records));
        for step in steps {
            let changed: BTreeMap<_, _> = step
                .iter()
                .filter_map(|(&number, version)| Some((number, version.clone()?)))
                .collect();
            let deleted: Vec<String> = step
                .keys()
                .filter(|number| !changed.contains_key(number))
                .map(|number| format!("r{number}"))
                .collect();
            let sources: Vec<_> = (!changed.is_empty())
                .then(|| dump(&changed))
                .into_iter()
                .collect();
            catalogue.update(
                &sources,
                &deleted.iter().map(String::as_str).collect::<Vec<_>>(),
            );

            // Make the same change to the plain list of records, and compare with an index built from that list.
            records.retain(|number, _| !step.contains_key(number));
            records.extend(changed);
            prop_assert_eq!(
                view(&catalogue.index),
                view(&Catalogue::of(dump(&records)).index)
            );
            // No closed record's title may be left on disk.
            let stored = everything_stored(&catalogue);
            for (number, version) in records.iter().filter(|(_, version)| version.is_secret) {
                let title = format!("题{number}之{}", version.title);
                prop_assert!(!stored.contains(&title), "r{}", number);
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
    // The item r6 goes under the fonds r0 by its code alone. Its link to r0 is not one that builds the tree.
    let mut catalogue = Catalogue::with(
        &[
            record(0, "Q2", vec![]),
            record(6, "Q2-1", vec![(CONTINUES, 0, WITH_ID)]),
        ],
        BuildOptions::default(),
    );
    assert_eq!(catalogue.found(&[("parent", "r0")]), ["r6"]);

    // A second fonds gets the code Q2, so the code no longer says which is the parent.
    catalogue.update(&[record(1, "Q2", vec![])], &[]);
    assert_eq!(catalogue.found(&[("parent", "r0")]), [""; 0]);
}

#[test]
fn holdings_and_their_names_follow_updates() {
    // A holding has the book's id (图书编码), the holder's code (馆藏机构代码) and a call number (索书号).
    let book = "图书编码,题名\nS0000001,地质";
    let holdings = "图书编码,馆藏机构代码,索书号\nS0000001,Z0001,1\nS0000001,A0000,2";
    let mut catalogue = Catalogue::with(&[text(book), text(holdings)], BuildOptions::default());

    // Replace the book. Then give A0000's holding the call number 3, and give the holder Z0001 a name.
    catalogue.update(&[text("图书编码,题名\nS0000001,地质（修订）")], &[]);
    catalogue.update(
        &[
            text("图书编码,馆藏机构代码,索书号\nS0000001,A0000,3"),
            text("馆藏机构代码,馆藏机构名称\nZ0001,云岭馆"),
        ],
        &[],
    );

    // Both holdings have outlived the book's replacement, and the holder's new name finds the book.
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
    // b is a duplicate of a in another spelling. c is a second edition and d has no author, so neither is merged.
    let books = "编号,题名,作者,版本,书号\n\
                 a,地质,甲,,\n\
                 b,地 質,甲,,7-113-05198-7\n\
                 c,地质,甲,2版,\n\
                 d,地质,,,";
    let mut catalogue = Catalogue::with(&[text(books)], options);
    assert_eq!(catalogue.found(&[]), ["a", "c", "d"]);

    // The id b leads to the new version of a.
    catalogue.update(&[text("编号,题名\na,地质学")], &[]);
    assert_eq!(catalogue.index.entry("b").unwrap().unwrap().title, "地质学");

    // Deleting b removes only that id. The records a, c and d stay.
    catalogue.update(&[], &["b"]);
    assert_eq!(catalogue.index.entry("b").unwrap(), None);
    assert_eq!(catalogue.found(&[]).len(), 3);
}

#[test]
fn closing_a_record_that_has_a_suffixed_id_closes_it() {
    // Two records have the id d, so 乙馆文件 is stored as d~2. The update names it as d, and must close it and not the
    // first.
    let mut catalogue = Catalogue::of(text(
        "编号,题名\n\
         d,甲馆文件\n\
         d,乙馆文件\n\
         e,其他",
    ));
    catalogue.update(&[text("编号,题名,密级\nd,乙馆文件,秘密")], &[]);
    assert!(!everything_stored(&catalogue).contains("乙馆"));
    assert_eq!(catalogue.found(&[]), ["d", "e"]);
}

#[test]
fn a_rollback_does_not_bring_back_what_a_rebuild_closed() {
    // The rebuild retitles record 1 from 旧题 (old title), and closes record 2, 后来加密 (classified later).
    let catalogue = Catalogue::of(text("编号,题名,密级\n1,旧题,\n2,后来加密,"));
    rebuild(
        &catalogue.folder.path().into(),
        &[text("编号,题名,密级\n1,新题,\n2,后来加密,秘密")],
        BuildOptions::default(),
        &Reports::default(),
    )
    .unwrap();
    crate::indexer::roll_back(&catalogue.folder.path().into(), /* clearances */ None).unwrap();
    // Only record 1 is back, with its old title. The empty brackets are its ancestors and its links.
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
    let catalogue = Catalogue::of(text(
        "编号,题名\n\
         same,甲\n\
         changed,乙\n\
         gone,丙",
    ));

    // Backdate generation 1, since two builds within one second would have the same datestamp.
    const LONG_AGO: u32 = 1000;
    let folder = Folder::new(catalogue.folder.path());
    let path = folder.manifest_path(&folder.pointer().unwrap(), 1);
    let mut manifest: Value = serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
    manifest["batches"][0]["published"] = LONG_AGO.into();
    std::fs::write(path, manifest.to_string()).unwrap();
    rebuild(
        &catalogue.folder.path().into(),
        &[text("编号,题名\nsame,甲\nchanged,丁")],
        BuildOptions::default(),
        &Reports::default(),
    )
    .unwrap();

    // A harvester that asks what has changed since then gets the changed record and the tombstone, but not `same`.
    let index = Index::open(&catalogue.folder).unwrap();
    let recent = index
        .engine
        .harvest(&Query::default(), LONG_AGO + 1..=u32::MAX, &[])
        .unwrap()
        .items;
    let [Harvested::Record(record), Harvested::Deleted { id, .. }] = &recent[..] else {
        panic!("expected one record and then one deletion");
    };
    assert_eq!(record.entry.id, "changed");
    assert_eq!(id, "gone");
}

#[test]
fn small_segments_are_merged_and_an_update_leaves_other_segments_alone() {
    let mut catalogue = Catalogue::of(lines(
        &(0..600)
            .map(|n| serde_json::json!({"id": n, "title": "甲"}))
            .collect::<Vec<_>>(),
    ));
    let large = catalogue.reader().searcher.segment_reader(0).segment_id();

    // Each update replaces one record and adds a small segment. Without merging, there would be 21 segments.
    (0..20).for_each(|n| catalogue.update(&[text(&format!("id,title\n{n},乙"))], &[]));
    let searcher = catalogue.reader().searcher;
    let segments = searcher.segment_readers();
    assert!(segments.len() <= 10, "{}", segments.len());
    assert!(segments[0].segment_id() == large);

    // The merges have neither lost nor repeated a record.
    assert_eq!(catalogue.search(&[("q", "乙")]).total, 20);
    assert_eq!(catalogue.summary.records, 600);
}

#[test]
fn a_new_call_number_or_a_deleted_holding_shows_at_once() {
    // `rest` is the holding's call number (索书号) and its status (记录状态), in which 删除 means "deleted".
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
    let unlinked = Version {
        title: 0,
        is_secret: false,
        code: "Q".into(),
        links: vec![],
    };

    // The item r6 links to the file r3 by quoting its title, 题3之0.
    let item = Version {
        links: vec![(TO_FILE, 3, TITLE_ONLY)],
        ..unlinked.clone()
    };
    let sources = [text(&marc(3, &unlinked)), text(&marc(6, &item))];
    let mut catalogue = Catalogue::with(&sources, BuildOptions::default());
    // The file is closed and becomes 题3之1 in one step. Neither title may stay on disk.
    let closed = Version {
        title: 1,
        is_secret: true,
        ..unlinked
    };
    catalogue.update(&[text(&marc(3, &closed))], &[]);
    assert!(!everything_stored(&catalogue).contains("题3之"));
}

#[test]
fn a_row_without_an_id_is_closed_by_a_local_column() {
    // 开放情况 (state of opening) changes from 开放 (open) to 不开放 (closed). The rows have no id, so the update must
    // recognise 甲 by its title. Only 乙 is left.
    let mut catalogue = Catalogue::of(text("题名,开放情况\n甲,开放\n乙,开放"));
    catalogue.update(&[text("题名,开放情况\n甲,不开放")], &[]);
    assert_eq!(catalogue.search(&[]).total, 1);
}

#[test]
fn deleting_what_is_not_there_makes_no_generation() {
    let mut catalogue = Catalogue::of(text("编号,题名\n1,甲"));
    catalogue.update(&[], &["typo"]);
    assert_eq!(catalogue.index.engine.generation().number, 1);
    assert_eq!(catalogue.summary.counts.warnings, 1);
    assert_eq!(catalogue.summary.counts.deleted, 0);
}

#[test]
fn a_public_record_that_is_listed_beside_a_closed_one_of_its_id_stays() {
    // The titles differ, so this is an id collision, and the closed row is no copy of the public one.
    let catalogue = Catalogue::of(text("编号,题名,密级\nd,甲,\nd,乙,机密"));
    assert_eq!(catalogue.index.entry("d").unwrap().unwrap().title, "甲");
}

#[test]
fn sheets_that_differ_only_in_a_variant_title_are_not_merged() {
    let options = BuildOptions {
        merges_duplicates: true,
        ..BuildOptions::default()
    };
    // The maps differ only in their subtitle (副题名). a is the east sheet, and b and c are both the west sheet, so
    // only c is a duplicate.
    let maps = "编号,题名,作者,比例尺,副题名\n\
                a,地形图,甲,50000,东幅\n\
                b,地形图,甲,50000,西幅\n\
                c,地形图,甲,50000,西幅";
    assert_eq!(
        Catalogue::with(&[text(maps)], options).found(&[]),
        ["a", "b"]
    );
}
