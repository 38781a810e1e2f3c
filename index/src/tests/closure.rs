//! Tests that a closed record is neither shown nor stored, and that no open record is withheld with it.
//!
//! The property test applies random rebuilds, updates, withdrawals and rollbacks both to a real index and to a small
//! [`Model`] of the rules, and compares the two after each step. The other tests each check one rule by example.

use std::collections::{BTreeMap, BTreeSet};

use lantai_schema::rules::{AccessPolicy, Rules};
use proptest::prelude::*;

use super::*;
use crate::indexer::{roll_back, undo_withdrawal, withdraw};
use crate::settings::Settings;

/// The reference codes of two archival files, and of two items in each. Tests name a record by its index here.
const CODES: [&str; 6] = ["A-1", "A-2", "A-1-1", "A-1-2", "A-2-1", "A-2-2"];
const TITLES: [&str; 6] = ["甲卷", "乙卷", "丙件", "丁件", "戊件", "己件"];

/// The file that an item is in. Items 2 and 3 are in file 0, and items 4 and 5 in file 1.
fn parent(record: usize) -> Option<usize> {
    Some(record.checked_sub(2)? / 2)
}

/// The marking that a record's row carries.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Marked {
    Not,
    Open,
    /// The wording of the marking, and whether another list has an unmarked copy of the record.
    Closed(&'static str, bool),
}

/// One command. A rebuild or an update reads the given records, and `Undo` undoes a withdrawal.
#[derive(Clone, Debug)]
enum Step {
    Rebuild(BTreeMap<usize, Marked>),
    Update(BTreeMap<usize, Marked>),
    Withdraw(usize),
    Undo(usize),
    Rollback,
}

fn any_step() -> impl Strategy<Value = Step> {
    let rows = |sizes| {
        // These mean "controlled", "confidential" (in traditional script), "not open for now" and "concerns privacy".
        let wording = prop::sample::select(&["控制", "機密", "暂不对外开放", "涉及隐私"][..]);
        let closed = (wording, any::<bool>())
            .prop_map(|(wording, has_copy)| Marked::Closed(wording, has_copy));
        let marked = prop_oneof![3 => Just(Marked::Not), 2 => Just(Marked::Open), 2 => closed];
        prop::collection::btree_map(0..CODES.len(), marked, sizes)
    };
    prop_oneof![
        2 => rows(4..7).prop_map(Step::Rebuild),
        3 => rows(1..3).prop_map(Step::Update),
        1 => (0..CODES.len()).prop_map(Step::Withdraw),
        1 => (0..CODES.len()).prop_map(Step::Undo),
        2 => Just(Step::Rollback),
    ]
}

/// Makes a file for each row, with its marking as a note. `is_reversed` reverses the order of the files, which must not
/// matter.
fn files(rows: &BTreeMap<usize, Marked>, is_reversed: bool) -> Vec<Source> {
    let row = |name: String, code: &str, record: usize, marking: &str| {
        Source::bytes(
            &name,
            format!("档号,题名,备注\n{code},{},{marking}", TITLES[record]).into_bytes(),
        )
    };
    let mut files = Vec::new();
    for (&record, &marked) in rows {
        let name = |kind| format!("{kind}{record}");
        match marked {
            Marked::Not => files.push(row(name("list"), CODES[record], record, "")),
            Marked::Open => files.push(row(name("list"), CODES[record], record, "已开放")),
            // The closed row spells its code with extra zeros, as in A-001. It must still close the row spelt A-1.
            Marked::Closed(wording, has_copy) => {
                files.push(row(
                    name("list"),
                    &CODES[record].replace('-', "-00"),
                    record,
                    wording,
                ));
                files.extend(has_copy.then(|| row(name("copy"), CODES[record], record, "")));
            }
        }
    }
    if is_reversed {
        files.reverse();
    }
    files
}

/// What a generation should hold: the public records with their markings, and the closed ones.
#[derive(Clone, Default)]
struct Model {
    public: BTreeMap<usize, Marked>,
    closed: BTreeSet<usize>,
    /// The closed records that had a marking of their own. Only a marking that says "open" reopens these.
    marked_closed: BTreeSet<usize>,
}

impl Model {
    /// Closes `records`, the withdrawn records and the items that follow either. Returns all of those.
    fn close(&mut self, records: &BTreeSet<usize>, withdrawn: &BTreeSet<usize>) -> BTreeSet<usize> {
        let mut closed = records.clone();
        for (&record, &marked) in &self.public {
            let is_under =
                |set: &BTreeSet<usize>| parent(record).is_some_and(|file| set.contains(&file));
            if withdrawn.contains(&record)
                || is_under(withdrawn)
                || (is_under(records) && marked == Marked::Not)
            {
                closed.insert(record);
            }
        }
        self.public.retain(|record, _| !closed.contains(record));
        self.closed.extend(&closed);
        closed
    }

    /// Takes in the rows of a rebuild or an update. Returns the records that this closes.
    fn add(
        &mut self,
        rows: &BTreeMap<usize, Marked>,
        withdrawn: &BTreeSet<usize>,
    ) -> BTreeSet<usize> {
        let mut closing = BTreeSet::new();
        for (&record, &marked) in rows {
            let is_under_closed = parent(record).is_some_and(|file| self.closed.contains(&file));
            let stays_closed = is_under_closed || self.marked_closed.contains(&record);
            if let Marked::Closed(..) = marked {
                self.marked_closed.insert(record);
                self.closed.insert(record);
                closing.insert(record);
            } else if stays_closed && marked == Marked::Not {
                closing.insert(record);
            } else {
                self.marked_closed.remove(&record);
                self.closed.remove(&record);
                self.public.insert(record, marked);
            }
        }
        self.close(&closing, withdrawn)
    }
}

/// The titles that are public now. It opens the index anew, since `catalogue.index` may be of an older generation.
fn titles(catalogue: &Catalogue) -> BTreeSet<String> {
    let index = Index::open(&catalogue.folder).unwrap();
    index
        .engine
        .export(&Query::default())
        .unwrap()
        .map(|record| record.unwrap().entry.title)
        .collect()
}

proptest! {
    #![proptest_config(seeded(20))]

    #[test]
    fn no_closed_record_is_shown_or_stored_and_every_open_one_is_found(
        steps in prop::collection::vec((any_step(), any::<bool>()), 6),
    ) {
        // Start with all six records public, in the index and in the model.
        let all = (0..CODES.len())
            .map(|record| (record, Marked::Not))
            .collect();
        let mut catalogue = Catalogue::with(
            &files(&all, /* is_reversed */ false),
            BuildOptions::default(),
        );
        let folder = catalogue.folder.path().to_owned();
        let mut live = Model {
            public: all,
            ..Model::default()
        };
        let mut previous: Option<Model> = None;
        let mut withdrawn = BTreeSet::new();
        for (step, is_reversed) in steps {
            // The records that this step closes. Their titles must be gone from the disk afterwards.
            let mut closed = BTreeSet::new();
            match &step {
                Step::Rebuild(rows) | Step::Update(rows) => {
                    let mut before = live.clone();
                    if let Step::Rebuild(_) = step {
                        rebuild(
                            &folder.as_path().into(),
                            &files(rows, is_reversed),
                            BuildOptions::default(),
                            &Reports::default(),
                        )
                        .unwrap();
                        // A rebuild starts empty, but remembers which records a marking has closed.
                        live = Model {
                            public: BTreeMap::new(),
                            closed: live.marked_closed.clone(),
                            ..live
                        };
                    } else {
                        catalogue.update(&files(rows, is_reversed), &[]);
                    }
                    closed = live.add(rows, &withdrawn);
                    // What this run closes is also purged from the generation that becomes the previous one.
                    let closed_before = before.close(&closed, &withdrawn);
                    before
                        .marked_closed
                        .extend(live.marked_closed.intersection(&closed));
                    if let Step::Update(_) = step {
                        live.closed.extend(
                            closed_before
                                .iter()
                                .filter(|record| !live.public.contains_key(record)),
                        );
                    }
                    previous = Some(before);
                }
                Step::Withdraw(record) if live.public.contains_key(record) => {
                    // The code is given in lower case, since any spelling must do.
                    withdraw(&folder.as_path().into(), &[CODES[*record].to_lowercase()]).unwrap();
                    withdrawn.insert(*record);
                    closed = live.close(&withdrawn, &withdrawn);
                    previous
                        .iter_mut()
                        .for_each(|previous| drop(previous.close(&withdrawn, &withdrawn)));
                }
                Step::Undo(record) if withdrawn.remove(record) => {
                    undo_withdrawal(&folder.as_path().into(), &[CODES[*record].into()]).unwrap()
                }
                Step::Rollback => {
                    // A rollback swaps the two generations, and fails if there is only one.
                    prop_assert_eq!(
                        roll_back(&folder.as_path().into(), /* clearances */ None).is_ok(),
                        previous.is_some()
                    );
                    previous
                        .iter_mut()
                        .for_each(|previous| std::mem::swap(previous, &mut live));
                }
                // There is nothing to withdraw, or no withdrawal to undo.
                _ => {}
            }

            // The index must show what the model does, and store nothing of what was just closed.
            let expected: BTreeSet<String> = live
                .public
                .keys()
                .map(|&record| TITLES[record].into())
                .collect();
            prop_assert_eq!(titles(&catalogue), expected, "after {:?}", step);
            let stored = everything_stored(&catalogue);
            for record in closed {
                prop_assert!(
                    !stored.contains(TITLES[record]),
                    "{} after {:?}",
                    TITLES[record],
                    step
                );
            }
        }
    }
}

/// Makes a file of each text, named by its position.
fn lists(texts: &[&str]) -> Vec<Source> {
    let named = texts.iter().enumerate();
    named
        .map(|(at, list)| Source::bytes(&format!("{at}"), list.as_bytes().to_vec()))
        .collect()
}

/// Indexes each text as a file. Returns the public titles, sorted by code point and run together.
fn public_titles(texts: &[&str]) -> String {
    let catalogue = Catalogue::with(&lists(texts), BuildOptions::default());
    let mut titles: Vec<String> = catalogue
        .search(&[])
        .hits
        .into_iter()
        .map(|hit| hit.entry.title)
        .collect();
    titles.sort();
    titles.concat()
}

/// An archival MARC record. `stamp` is its date of change (field 005), and `secrecy` is the code at 100 $a/17.
fn archive(id: &str, title: &str, stamp: &str, secrecy: u8) -> Source {
    text(&format!(
        "=LDR  00000nam0a2200000   450 \n\
         =001  {id}\n\
         =005  {stamp}\n\
         =020  \\\\$aQ$f{id}\n\
         =100  \\\\$a20200101j19550802{secrecy}y  0chiy50      ea\n\
         =200  1\\$a{title}\n"
    ))
}

#[test]
fn a_closed_record_closes_its_copies_and_no_neighbour() {
    // Each case has the files, whose first row is closed, and the titles that stay public.
    for (texts, public) in [
        // A-1 is another spelling of the closed code, so that row is a copy despite its title.
        (
            &[
                "档号,题名,密级\nA-01,甲,机密",
                "档号,题名\nA-1,关于甲\nA-2,乙",
            ][..],
            "乙",
        ),
        // Without a code, a copy has the same title and date. The 甲 of 1957 is another record.
        (
            &[
                "题名,日期,密级\n甲,1956,机密",
                "题名,日期,备注\n甲,1956,残\n甲,1957,",
            ],
            "甲",
        ),
        // Two rows of one list that share a code but differ in date are two records.
        (
            &["档号,题名,日期,密级\nA-1,甲,1956,机密\nA-1,乙,1957,"],
            "乙",
        ),
        // Two items bear their file's code, and 件号 numbers them. One closes neither the other nor the file 卷.
        (
            &[
                "档号,件号,题名,密级\nA-1,1,甲,机密\nA-1,2,乙,",
                "档号,案卷题名\nA-1,卷",
            ],
            "乙卷",
        ),
        // A short 编号 is a running number, which another list may use for another record.
        (&["编号,题名,密级\n1,甲,机密", "编号,题名\n1,乙"], "乙"),
        // The same code in another fonds (全宗号) belongs to another record.
        (
            &[
                "全宗号,档号,题名,密级\n1,永久-1,甲,机密",
                "全宗号,档号,题名\n2,永久-1,甲",
            ],
            "甲",
        ),
        // Even a private column, here the identity number, tells rows apart.
        (
            &["题名,身份证号,密级\n\
               登记,1,机密\n\
               登记,2,\n\
               登记,3,"],
            "登记登记",
        ),
    ] {
        assert_eq!(public_titles(texts), public, "{texts:?}");
    }
}

#[test]
fn rows_that_anything_tells_apart_are_two_records() {
    for texts in [
        // The year (年度) differs.
        &["全宗号,目录号,年度,案卷号,案卷题名\nX,1,1985,1,甲\nX,1,1986,1,甲"][..],
        // The item number (顺序号) differs.
        &["档号,顺序号,题名\nX-1,2,甲\nX-1,3,甲"],
        // Only a note differs, which is enough within one file.
        &["档号,题名,备注\nX-1,甲,正本\nX-1,甲,副本"],
        // The creator (责任者) differs.
        &[
            "编号,责任者,题名\n1,民政局,甲",
            "编号,责任者,题名\n1,水利局,甲",
        ],
    ] {
        assert_eq!(public_titles(texts), "甲甲", "{texts:?}");
    }

    // By contrast, a repeated row and a row in another file that only adds a note are all one record.
    assert_eq!(
        public_titles(&["档号,题名\nX-1,甲\nX-1,甲", "档号,题名,备注\nX-1,甲,残"]),
        "甲"
    );
}

#[test]
fn an_update_replaces_its_own_record_and_no_other_with_its_id() {
    let mut catalogue = Catalogue::of(text("编号,档号,题名\n2,A-2,水利"));
    // The new row has the id 2 as well, but another code and title, so it becomes 2~2. Its correction then replaces
    // 2~2, and not 2.
    for title in ["新进馆", "新进馆（改）"] {
        catalogue.update(&[text(&format!("编号,档号,题名\n2,B-7,{title}"))], &[]);
        assert_eq!(catalogue.found(&[]), ["2", "2~2"]);
        assert_eq!(catalogue.index.entry("2~2").unwrap().unwrap().title, title);
    }
}

#[test]
fn only_a_later_version_reopens_a_dated_closure_even_across_rebuilds() {
    // Record a is closed in its version of 2022.
    let catalogue = Catalogue::of(archive("a", "甲", "20220101", SECRECY_CLOSED));
    let indexed_and_reopened = |source| {
        let counts = rebuild(
            &catalogue.folder.path().into(),
            &[source],
            BuildOptions::default(),
            &Reports::default(),
        )
        .unwrap()
        .counts;
        (counts.indexed, counts.reopened)
    };
    // A rebuild without record a must not make the index forget the closure.
    let other = archive("b", "乙", "20220101", SECRECY_OPEN);
    assert_eq!(indexed_and_reopened(other), (1, 0));

    // An open version that is older, or of the same day, stays withheld. A later one reopens the record.
    let open_version = |stamp: &str| archive("a", "甲", stamp, SECRECY_OPEN);
    assert_eq!(indexed_and_reopened(open_version("20210101")), (0, 0));
    assert_eq!(indexed_and_reopened(open_version("20220101")), (0, 0));
    assert_eq!(indexed_and_reopened(open_version("20230101")), (1, 1));
}

/// The options for a build whose settings have this `[access]` section.
fn with_policy(access: AccessPolicy) -> BuildOptions {
    let settings = Settings {
        rules: Rules::new(access, BTreeMap::new()).unwrap(),
        ..Settings::default()
    };
    BuildOptions {
        settings,
        ..BuildOptions::default()
    }
}

#[test]
fn the_settings_decide_a_doubt_and_may_demand_a_marking() {
    // 甲 is marked 待定 (undecided), 乙 is unmarked, and 丙 is marked 无 (not secret).
    let list = || {
        [text(
            "题名,密级\n\
             甲,待定\n\
             乙,\n\
             丙,无",
        )]
    };
    let indexed_and_doubtful = |access| {
        let counts = Catalogue::with(&list(), with_policy(access)).summary.counts;
        (counts.indexed, counts.doubtful)
    };
    let line = || vec!["密级 = 待定".into()];
    // By default, 甲 is doubtful and the other two are public.
    assert_eq!(indexed_and_doubtful(AccessPolicy::default()), (2, 1));
    // A line in the settings ends the doubt, by opening 甲 or by closing it.
    assert_eq!(
        indexed_and_doubtful(AccessPolicy {
            open: line(),
            ..AccessPolicy::default()
        }),
        (3, 0)
    );
    assert_eq!(
        indexed_and_doubtful(AccessPolicy {
            closed: line(),
            ..AccessPolicy::default()
        }),
        (2, 0)
    );
    // Where a marking is demanded, the unmarked 乙 is withheld too.
    assert_eq!(
        indexed_and_doubtful(AccessPolicy {
            require_open: true,
            ..AccessPolicy::default()
        }),
        (1, 1)
    );
}

#[test]
fn a_rebuild_without_the_settings_that_closed_records_is_refused() {
    // 类 = 乙 is no marking by itself, so only the settings close this row.
    let list = [text("题名,类\n甲,乙")];
    let catalogue = Catalogue::with(
        &list,
        with_policy(AccessPolicy {
            closed: vec!["类 = 乙".into()],
            ..AccessPolicy::default()
        }),
    );
    let rebuilt = |is_forced| {
        rebuild(
            &catalogue.folder.path().into(),
            &list,
            BuildOptions {
                is_forced,
                ..BuildOptions::default()
            },
            &Reports::default(),
        )
    };
    // The refusal names the missing line. Forcing the rebuild publishes the record.
    assert!(
        rebuilt(/* is_forced */ false).is_err_and(|error| error.to_string().contains("类 = 乙"))
    );
    assert_eq!(rebuilt(/* is_forced */ true).unwrap().counts.reopened, 1);
}

#[test]
fn a_staff_rebuild_leaves_no_public_generation_to_roll_back_to() {
    let catalogue = Catalogue::of(text("档号,题名\nA-1,甲"));
    let settings = Settings {
        is_for_staff: true,
        ..Settings::default()
    };
    let options = BuildOptions {
        settings,
        ..BuildOptions::default()
    };
    rebuild(
        &catalogue.folder.path().into(),
        &[text("档号,题名,密级\nA-1,甲,机密")],
        options,
        &Reports::default(),
    )
    .unwrap();
    // The public generation has 甲, which is now closed, so a rollback to it would publish a closed record.
    assert!(roll_back(&catalogue.folder.path().into(), /* clearances */ None).is_err());
}
