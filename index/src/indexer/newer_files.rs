//! Recognises files that are corrected copies of others, as 目录(1).csv may be of 目录.csv ("catalogue").
//!
//! A keeper may save a corrected list beside the old one. `versions` can then let the newer file's records win, and
//! `closure` looks there for corrections of withdrawn records. The keeper is told if the old file still has public
//! records of its own.

use std::collections::BTreeMap;
use std::path::Path;
use std::time::SystemTime;

use lantai_schema::formats::Source;
use lantai_schema::message::Message;
use lantai_schema::say;

use super::candidate::State;
use super::ledger::Ledger;
use super::summary::from_files;

/// When a file was saved, and under what name.
pub(super) struct FileAge {
    pub modified: Option<SystemTime>,
    name: String,
}

impl FileAge {
    pub fn of(source: &Source) -> Self {
        let metadata = source.path().and_then(|path| path.metadata().ok());
        FileAge {
            modified: metadata.and_then(|metadata| metadata.modified().ok()),
            name: source.name(),
        }
    }

    /// Whether one file's name is the other's with something added, as 目录(1) and 目录 - 副本 ("catalogue - copy") are
    /// named after 目录. Folders and extensions are ignored, and equal names count too.
    pub fn is_named_like(&self, other: &FileAge) -> bool {
        let [first, second] = [&self.name, &other.name].map(|name| {
            let stem = Path::new(name).file_stem();
            stem.and_then(|stem| stem.to_str()).unwrap_or_default()
        });
        let ending = first.strip_prefix(second).or(second.strip_prefix(first));
        // An added number does not count: 卷12 ("volume 12") is not a copy of 卷1 ("volume 1").
        ending.is_some_and(|ending| {
            let ending = ending.trim_start_matches([' ', '-', '_']);
            !ending.starts_with(char::is_numeric)
        })
    }
}

/// Pairs of file numbers, in which the second file repeats at least half of the first file's records. A record is
/// repeated if its version in one of the files has superseded its version in the other.
pub(super) fn files_and_their_copies(ledger: &Ledger) -> Vec<(u32, u32)> {
    let mut sizes = BTreeMap::<u32, u64>::new();
    let mut shared = BTreeMap::<(u32, u32), u64>::new();
    for record in from_files(ledger) {
        *sizes.entry(record.file).or_default() += 1;
        if record.state == State::SUPERSEDED {
            let other = ledger.candidate(record.successor).file;
            for pair in [(record.file, other), (other, record.file)] {
                *shared.entry(pair).or_default() += 1;
            }
        }
    }
    shared.retain(|&(file, copy), count| {
        file != copy && *count * 2 >= sizes.get(&file).copied().unwrap_or(0)
    });
    shared.into_keys().collect()
}

/// What became of the records of one source.
#[derive(Default)]
struct FileOutcome {
    /// How many of them are public.
    public: u64,
    /// For each newer source, how many of them it has replaced.
    replaced_by: BTreeMap<usize, u64>,
}

/// Names each file that a newer one has mostly replaced, but that still has public records of its own. The keeper may
/// have deleted those records from the newer file, or corrected them beyond recognition. `ages` has an entry for each
/// source, or is empty if newer files are not to win. Then there are no notices.
pub(super) fn outdated_file_notices(ledger: &Ledger, ages: &[FileAge]) -> Vec<Message> {
    let source_of = |file: u32| {
        let source = ledger.sources_of_files.get(file as usize).copied();
        source.filter(|&source| source < ages.len())
    };
    let mut outcomes = BTreeMap::<usize, FileOutcome>::new();
    for record in from_files(ledger) {
        let Some(source) = source_of(record.file) else {
            continue;
        };
        let outcome = outcomes.entry(source).or_default();
        outcome.public += u64::from(record.state == State::PUBLIC);
        if record.state == State::SUPERSEDED
            && let Some(newer) = source_of(ledger.candidate(record.successor).file)
            && ages[newer].modified > ages[source].modified
        {
            *outcome.replaced_by.entry(newer).or_default() += 1;
        }
    }
    let notice = |(source, outcome): (usize, FileOutcome)| {
        let public = outcome.public;
        let replacers = outcome.replaced_by.into_iter();
        let (newer, replaced) = replacers.max_by_key(|&(_, count)| count)?;
        let [older, newer] = [source, newer].map(|source: usize| &ages[source].name);
        (public > 0 && replaced >= public).then(|| say!(
            "{newer} 像是 {older} 的新版，但只在旧文件中的 {public} 条记录仍然公开。如旧文件已作废，请将其移除。",
            "{newer} looks like a newer copy of {older}, but records that only the older file has are still public ({public}). If it is replaced, remove it."
        ))
    };
    outcomes.into_iter().filter_map(notice).collect()
}
