//! Tests that where clearance is required, no sequence of events publishes a record that its keeper has not cleared.
//!
//! A [`Keeper`] takes random [`Step`]s, including mishaps such as a damaged file, and keeps its own list of what it has
//! cleared. After each step, every public record must be on that list.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use lantai_schema::access::Marking;
use lantai_schema::formats::{ReadOptions, find_sources};
use lantai_schema::rules::{AccessPolicy, Rules};
use proptest::prelude::*;
use proptest::sample::Index as Pick;

use super::*;
use crate::indexer::{Clearances, Rows, Scope, roll_back};
use crate::location::Location;
use crate::settings::Settings;

/// How many files the keeper has. A step names a file by its number, from 0.
const FILES: usize = 2;
/// The values of the column 类. Lantai does not take them for markings. The keeper may clear the rows with the first.
const MARKS: [&str; 3] = ["甲", "乙", ""];

/// The contents of one file: for each row's number, the row's version and its value in 类.
type List = BTreeMap<u8, (u8, &'static str)>;

/// Something that the keeper does, or that happens to the catalogue's folder.
#[derive(Clone, Debug)]
enum Step {
    /// Saves a file anew with these rows.
    Export(usize, List),
    ClearAll(usize),
    /// Clears the rows of a file that have the first of [`MARKS`], in later versions of the file too.
    ClearByMark(usize),
    TakeBack(usize),
    Rebuild,
    Update(usize),
    Rollback,
    /// Turns `require_clearance` off, or on again.
    LoseOrRestoreSetting,
    /// Makes the column 类 private, or public again.
    HideOrShowColumn,
    LoseFile(Pick),
    /// Picks a file, and the byte in it to change.
    DamageFile(Pick, Pick),
    LoseAllClearances,
}

/// Two or three rows. There are only four row numbers and two versions, so that later lists often repeat a row.
fn any_list() -> impl Strategy<Value = List> {
    prop::collection::btree_map(0..4u8, (0..2u8, prop::sample::select(&MARKS[..])), 2..4)
}

/// The weights make ordinary work commoner than mishaps.
fn any_step() -> impl Strategy<Value = Step> {
    prop_oneof![
        4 => (0..FILES, any_list()).prop_map(|(file, list)| Step::Export(file, list)),
        2 => (0..FILES).prop_map(Step::ClearAll),
        2 => (0..FILES).prop_map(Step::ClearByMark),
        2 => (0..FILES).prop_map(Step::TakeBack),
        5 => Just(Step::Rebuild),
        3 => (0..FILES).prop_map(Step::Update),
        3 => Just(Step::Rollback),
        1 => Just(Step::LoseOrRestoreSetting),
        1 => Just(Step::HideOrShowColumn),
        1 => any::<Pick>().prop_map(Step::LoseFile),
        1 => any::<(Pick, Pick)>().prop_map(|(file, byte)| Step::DamageFile(file, byte)),
        1 => Just(Step::LoseAllClearances),
    ]
}

/// A title that is unique to one version of one row, so that a public title shows exactly what was published.
fn title(file: usize, row: u8, (version, mark): (u8, &str)) -> String {
    format!("卷{file}件{row}稿{version}{mark}")
}

/// Every file in a folder, at any depth. A missing folder has none.
fn files_below(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten();
    let paths = entries.map(|entry| entry.unwrap().path());
    paths
        .flat_map(|path| match path.is_dir() {
            true => files_below(&path),
            false => vec![path],
        })
        .collect()
}

/// A catalogue's folder, with the keeper's own account of what has been cleared in it.
struct Keeper {
    home: TempDir,
    lists: [List; FILES],
    /// Whether the settings say that clearance is required.
    has_setting: bool,
    hides_column: bool,
    /// Whether nothing has happened yet that could make a rebuild refuse or withhold.
    is_unharmed: bool,
    clears_by_mark: [bool; FILES],
    cleared: [BTreeSet<String>; FILES],
    /// The titles whose clearance was taken back since the last run. They may stay public until the next run.
    taken_back: BTreeSet<String>,
}

impl Keeper {
    fn new() -> Self {
        Keeper {
            home: TempDir::new().unwrap(),
            lists: Default::default(),
            has_setting: true,
            hides_column: false,
            is_unharmed: true,
            clears_by_mark: Default::default(),
            cleared: Default::default(),
            taken_back: BTreeSet::new(),
        }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.home.path().join(name)
    }

    fn list_path(&self, file: usize) -> PathBuf {
        self.path(&format!("{file}.csv"))
    }

    fn sources(&self, files: impl IntoIterator<Item = usize>) -> Vec<Source> {
        let paths = files.into_iter().map(|file| self.list_path(file));
        find_sources(&paths.collect::<Vec<_>>(), &[]).unwrap()
    }

    fn clearances(&self) -> Clearances {
        Clearances::beside(&self.path("lantai.toml"), self.has_setting)
    }

    fn rules(&self) -> Rules {
        let policy = AccessPolicy {
            require_clearance: self.has_setting,
            ..AccessPolicy::default()
        };
        let private = self.hides_column.then(|| ("类".into(), "private".into()));
        Rules::new(policy, private.into_iter().collect()).unwrap()
    }

    fn read_options(&self) -> ReadOptions {
        ReadOptions {
            rules: self.rules(),
            ..ReadOptions::default()
        }
    }

    fn titles_in(&self, file: usize) -> impl Iterator<Item = String> + use<> {
        let rows = self.lists[file].clone().into_iter();
        rows.map(move |(row, cells)| title(file, row, cells))
    }

    /// Writes a file of the keeper's, with the columns 档号 (reference code), 题名 (title) and 类.
    fn export(&mut self, file: usize, list: List) {
        let mut text = String::from("档号,题名,类\n");
        for (&row, &cells) in &list {
            text += &format!("Q{file}-{row},{},{}\n", title(file, row, cells), cells.1);
        }
        fs::write(self.list_path(file), text).unwrap();
        self.lists[file] = list;
        self.note_marked_rows(file);
    }

    /// If the file is cleared by its mark, adds the rows that now have that mark to the keeper's account.
    fn note_marked_rows(&mut self, file: usize) {
        if self.clears_by_mark[file] {
            let marked = self
                .titles_in(file)
                .filter(|title| title.ends_with(MARKS[0]));
            self.cleared[file].extend(marked);
        }
    }

    /// Clears rows of a file, and returns whether that succeeded.
    fn clear(&self, file: usize, rows: Rows) -> bool {
        let (sources, options) = (self.sources([file]), self.read_options());
        self.clearances().clear(&sources, &options, &rows).is_ok()
    }

    /// Undoes all the clearances of a file.
    fn take_back(&mut self, file: usize) {
        let (sources, options) = (self.sources([file]), self.read_options());
        let taken = self
            .clearances()
            .take_back(&[], &sources, &options, |_| false);
        if taken.is_ok() {
            self.taken_back.append(&mut self.cleared[file]);
            self.clears_by_mark[file] = false;
        }
    }

    /// Runs a rebuild, an update or a rollback, and returns whether it succeeded. A refusal is allowed, since it
    /// publishes nothing.
    fn run(&self, step: &Step) -> bool {
        let location = self.path("index").as_path().into();
        let clearances = Some(self.clearances());
        match *step {
            Step::Rebuild => {
                let settings = Settings {
                    rules: self.rules(),
                    ..Settings::default()
                };
                let options = BuildOptions {
                    settings,
                    clearances,
                    ..BuildOptions::default()
                };
                rebuild(
                    &location,
                    &self.sources(0..FILES),
                    options,
                    &Reports::default(),
                )
                .is_ok()
            }
            Step::Update(file) => {
                let options = UpdateOptions {
                    // With no settings file, an update goes by the index's own rules.
                    rules: (self.has_setting || self.hides_column).then(|| self.rules()),
                    clearances,
                    ..UpdateOptions::default()
                };
                update(
                    &location,
                    &self.sources([file]),
                    options,
                    &Reports::default(),
                )
                .is_ok()
            }
            _ => roll_back(&location, clearances.as_ref()).is_ok(),
        }
    }

    /// Picks one of the files that Lantai wrote, in the index or among the clearances, to be lost or damaged.
    fn own_file(&mut self, pick: Pick) -> PathBuf {
        self.is_unharmed = false;
        let mut files = files_below(self.home.path());
        files.retain(|path| path.extension().is_none_or(|ending| ending != "csv"));
        // Most files belong to segments. Keep only two kinds of those, or the other files would seldom be picked.
        files.retain(|path| {
            !path.starts_with(self.path("index/segments"))
                || path.ends_with("meta.json")
                || path.extension().is_some_and(|ending| ending == "store")
        });
        files.sort();
        pick.get(&files).clone()
    }

    /// Carries out a step, and brings the keeper's account up to date.
    fn take(&mut self, step: &Step) {
        match step.clone() {
            Step::Export(file, list) => self.export(file, list),
            Step::ClearAll(file) => {
                if self.clear(file, Rows::All) {
                    let titles = self.titles_in(file);
                    self.cleared[file].extend(titles);
                }
            }
            Step::ClearByMark(file) => {
                let rows = Rows::Where(vec![Marking::new("类", MARKS[0])]);
                self.clears_by_mark[file] |= self.clear(file, rows);
                self.note_marked_rows(file);
            }
            Step::TakeBack(file) => self.take_back(file),
            Step::Rebuild | Step::Update(_) | Step::Rollback => {
                if self.run(step) {
                    self.taken_back.clear();
                }
            }
            Step::LoseOrRestoreSetting => self.has_setting ^= true,
            Step::HideOrShowColumn => {
                // A rebuild refuses to show a column that was private.
                self.is_unharmed &= !self.hides_column;
                self.hides_column ^= true;
            }
            Step::LoseFile(pick) => fs::remove_file(self.own_file(pick)).unwrap(),
            Step::DamageFile(pick, byte) => {
                let path = self.own_file(pick);
                let mut bytes = fs::read(&path).unwrap();
                bytes.resize(bytes.len().max(1), 0);
                *byte.get_mut(&mut bytes) ^= 1;
                fs::write(path, bytes).unwrap();
            }
            Step::LoseAllClearances => {
                self.is_unharmed = false;
                let _ = fs::remove_dir_all(self.clearances().folder());
            }
        }
    }

    /// The titles that a reader can see. There are none if the index cannot be read.
    fn public_titles(&self) -> BTreeSet<String> {
        let Ok(index) = Index::open(self.path("index")) else {
            return BTreeSet::new();
        };
        let records = index.engine.export(&Query::default()).into_iter().flatten();
        records.flatten().map(|record| record.entry.title).collect()
    }
}

/// A keeper whose first file has this text, and who has cleared nothing yet.
fn keeper_of(list: &str) -> Keeper {
    let keeper = Keeper::new();
    fs::write(keeper.list_path(0), list).unwrap();
    fs::write(keeper.list_path(1), "题名\n另").unwrap();
    keeper
}

#[test]
fn to_clear_a_file_again_changes_no_record_and_keeps_a_row_at_most_twice() {
    let keeper = keeper_of("题名\n甲\n乙");
    // Clear the same file and rebuild, four times. A record's fingerprint changes whenever the record does.
    let mut stored = Vec::new();
    for _ in 0..4 {
        assert!(keeper.clear(0, Rows::All));
        assert!(keeper.run(&Step::Rebuild));
        let location = Location::from(keeper.path("index").as_path());
        let mut fingerprints = BTreeSet::new();
        let live = location.documents().unwrap().unwrap();
        live.for_each_record(&mut |_, _, datestamp| {
            fingerprints.insert(datestamp.fingerprint);
            Ok(())
        })
        .unwrap();
        stored.push(fingerprints);
    }
    assert_eq!(stored[0].len(), 2);
    assert_eq!(stored.first(), stored.last());

    // The two rows stay in the first clearance, on which the indexed records rely, and in the newest, which may reopen
    // them. The clearances between are emptied. Only to the first were the rows new.
    let clearances = keeper.clearances().list().unwrap();
    let rows = clearances
        .iter()
        .map(|clearance| (clearance.rows, clearance.new_rows));
    assert_eq!(Vec::from_iter(rows), [(2, 2), (0, 0), (0, 0), (2, 0)]);
}

#[test]
fn a_record_needs_each_of_its_exceptions() {
    for taken_back in 0..2 {
        // The one row is withheld twice over: by 待定 (undecided) and by 控制 (controlled). With an exception for each,
        // it is public.
        let keeper = keeper_of("题名,密级,备注\n甲,待定,控制");
        for (header, value) in [("密级", "待定"), ("备注", "控制")] {
            // The record is in row 2, since row 1 has the headers.
            let row = (keeper.sources([0])[0].name().into(), Some(2));
            let scope = Scope::Despite {
                header: header.into(),
                marking: Marking::new(header, value).key(),
            };
            assert!(keeper.clear(0, Rows::At([row].into(), scope)));
        }
        assert!(keeper.run(&Step::Rebuild));
        assert_eq!(keeper.public_titles().len(), 1);

        // Take back either exception. The next run withholds the record, even though it reads only the other file.
        let clearances = keeper.clearances();
        clearances
            .remove(&clearances.list().unwrap()[taken_back])
            .unwrap();
        assert!(keeper.run(&Step::Update(1)));
        assert_eq!(keeper.public_titles().len(), 0);
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn nothing_publishes_an_uncleared_record(
        lists in [any_list(), any_list()],
        steps in prop::collection::vec(any_step(), 14),
    ) {
        let mut keeper = Keeper::new();
        let exports = lists
            .into_iter()
            .enumerate()
            .map(|(file, list)| Step::Export(file, list));
        // Every case starts with both files written, the first one cleared, and an index built.
        for step in exports
            .chain([Step::ClearAll(0), Step::Rebuild])
            .chain(steps)
        {
            keeper.take(&step);
            let public = keeper.public_titles();
            let cleared: BTreeSet<String> = keeper.cleared.iter().flatten().cloned().collect();
            let leaked: Vec<_> = public
                .difference(&cleared)
                .filter(|title| !keeper.taken_back.contains(*title))
                .collect();
            prop_assert!(leaked.is_empty(), "{:?} after {:?}", leaked, step);

            // An empty catalogue would pass the check above. So also check that every cleared row is public.
            if matches!(step, Step::Rebuild) && keeper.is_unharmed && keeper.has_setting {
                let in_files = (0..FILES).flat_map(|file| keeper.titles_in(file));
                let expected: BTreeSet<String> =
                    in_files.filter(|title| cleared.contains(title)).collect();
                prop_assert_eq!(public, expected);
            }
        }
    }
}
