//! A catalogue as its keeper has it: a settings file, the clearances beside it, and an index.
//!
//! [`Catalogue`] is the documented way to build and change an index. The `lantai` command and the workbench go through
//! its hidden methods, so all three read the same settings and leave the same files out of a folder of sources.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use lantai_schema::Lang;
use lantai_schema::finding::Report;
use lantai_schema::formats::{ReadOptions, Source, find_sources, read_text};
use lantai_schema::message::Message;
use lantai_schema::say;

use crate::engine::{Cluster, Index};
use crate::error::{Error, Result};
use crate::indexer::{BuildOptions, Counts, Observer, Summary, UpdateOptions, rebuild, update};
use crate::location::Location;
use crate::settings_file::{DEFAULT_FILE_NAME, SettingsFile};

const DEFAULT_INDEX_FOLDER: &str = "lantai-index";
/// A [`BuildReport`] keeps at most this many warnings and rejections, so that it stays small however large the files
/// are.
const MAX_REPORTS: usize = 1000;

/// A catalogue that can be built, changed and opened for searching.
///
/// Every change makes a new generation of the index and then switches to it. If a change fails, the index stays as it
/// was. Only one writer can work at a time, and a second gets an error.
pub struct Catalogue {
    settings_file: SettingsFile,
    overrides: Overrides,
}

/// What the operator's flags set, in place of the usual paths and of values in the settings file.
#[doc(hidden)]
#[derive(Clone, Debug, Default)]
pub struct Overrides {
    /// The folder that holds the usual files. It is empty for the current folder.
    pub folder: PathBuf,
    pub settings_file: Option<PathBuf>,
    pub index_folder: Option<PathBuf>,
    pub cluster: Option<String>,
}

impl Overrides {
    pub fn settings_path(&self) -> PathBuf {
        let named = self.settings_file.clone();
        named.unwrap_or_else(|| self.folder.join(DEFAULT_FILE_NAME))
    }

    fn index_folder(&self) -> PathBuf {
        let named = self.index_folder.clone();
        named.unwrap_or_else(|| self.folder.join(DEFAULT_INDEX_FOLDER))
    }
}

/// Shows only where the settings are, since they may hold a cluster's password.
impl fmt::Debug for Catalogue {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let settings = self.overrides.settings_path();
        write!(formatter, "Catalogue({settings:?})")
    }
}

impl Catalogue {
    /// The catalogue that the `lantai` command works on when it is run in this folder.
    ///
    /// The folder's `lantai.toml`, if it has one, is read now. Its access rules and the clearances beside it decide
    /// what is public. The index is kept in `lantai-index` inside the folder, unless the settings name a cluster.
    ///
    /// The folder must exist. Otherwise a mistyped name would give a catalogue with none of the keeper's access rules.
    pub fn in_folder(folder: impl AsRef<Path>) -> Result<Self, Error> {
        let folder = folder.as_ref();
        if !folder.is_dir() {
            let fault = say!("没有这个文件夹", "there is no such folder");
            return Err(fault.about(folder.display()).into());
        }
        Catalogue::load(Overrides {
            folder: folder.into(),
            ..Overrides::default()
        })
    }

    /// Replaces the whole index by the records in these files and folders, as `lantai index PATH…` does. A relative
    /// path starts from the program's current folder, and `-` is standard input. The settings' `[input] paths` are not
    /// used.
    ///
    /// It refuses a build that would publish what earlier settings withheld, or that would lose over half of an index
    /// of 1,000 records or more. Only the command's `--force` overrules that.
    pub fn build(&self, paths: &[impl AsRef<Path>]) -> Result<BuildReport, Error> {
        let (location, sources) = (self.location()?, self.sources(paths)?);
        BuildReport::of(|observer| rebuild(&location, &sources, self.build_options()?, observer))
    }

    /// Adds the records in these files and folders, and replaces those with the same ids, as `lantai update` does.
    pub fn update(&self, paths: &[impl AsRef<Path>]) -> Result<BuildReport, Error> {
        let (location, sources) = (self.location()?, self.sources(paths)?);
        BuildReport::of(|observer| update(&location, &sources, self.update_options()?, observer))
    }

    /// Deletes the records with these ids, as `lantai update --delete` does. A later build from files that still hold
    /// them brings them back.
    pub fn delete(&self, ids: &[impl AsRef<str>]) -> Result<BuildReport, Error> {
        let options = UpdateOptions {
            delete: ids.iter().map(|id| id.as_ref().into()).collect(),
            ..self.update_options()?
        };
        BuildReport::of(|observer| update(&self.location()?, &[], options, observer))
    }

    /// Opens the live generation for searching. It does not see later changes, so open the catalogue again after one.
    pub fn open(&self) -> Result<Index, Error> {
        let engine = self.location()?.open()?;
        Ok(Index { engine })
    }
}

#[doc(hidden)]
impl Catalogue {
    pub fn new(settings_file: SettingsFile, overrides: Overrides) -> Self {
        Catalogue {
            settings_file,
            overrides,
        }
    }

    /// Reads the settings file. It may be missing only if no flag has named it.
    pub fn load(overrides: Overrides) -> Result<Self> {
        let path = overrides.settings_path();
        // If it is unclear whether the file exists, try to read it, so that the fault is reported.
        let may_exist = path.try_exists().unwrap_or(true);
        let settings_file = match overrides.settings_file.is_some() || may_exist {
            true => SettingsFile::parse(&read_text(&path)?, &path)?,
            false => SettingsFile::absent(&path),
        };
        Ok(Catalogue::new(settings_file, overrides))
    }

    /// For a command that needs little of the settings, such as an urgent withdrawal. A fault in the settings stops it
    /// only if the catalogue may be on a cluster, since the settings then say how to reach it.
    pub fn load_leniently(overrides: Overrides) -> Result<Self> {
        let path = overrides.settings_path();
        // Faulty settings cannot be parsed, so their text is only searched for the word.
        let mentions_cluster = || read_text(&path).is_ok_and(|text| text.contains("cluster"));
        match Catalogue::load(overrides.clone()) {
            Err(_) if overrides.cluster.is_none() && !mentions_cluster() => {
                Ok(Catalogue::new(SettingsFile::absent(&path), overrides))
            }
            outcome => outcome,
        }
    }

    pub fn settings_file(&self) -> &SettingsFile {
        &self.settings_file
    }

    /// Where the index is kept. A flag wins over the settings.
    pub fn location(&self) -> Result<Location> {
        let settings = &self.settings_file.cluster;
        // A flag that names an index folder also overrules a cluster in the settings.
        let in_settings = settings
            .url
            .as_ref()
            .filter(|_| self.overrides.index_folder.is_none());
        Ok(match self.overrides.cluster.as_ref().or(in_settings) {
            Some(url) => Location::Cluster(Cluster::new(url, settings)?),
            None => Location::Folder(self.overrides.index_folder()),
        })
    }

    /// The files that some paths name. Lantai's own files are left out of a folder.
    pub fn sources(&self, paths: &[impl AsRef<Path>]) -> Result<Vec<Source>> {
        self.sources_except(paths, None)
    }

    /// As [`Catalogue::sources`], but also leaves out `output`, a file that the command is about to write.
    pub fn sources_except(
        &self,
        paths: &[impl AsRef<Path>],
        output: Option<&Path>,
    ) -> Result<Vec<Source>> {
        let paths = Vec::from_iter(paths.iter().map(|path| path.as_ref().to_owned()));
        let mut left_out = self.settings_file.own_files();
        left_out.push(self.overrides.index_folder());
        left_out.extend(output.map(Path::to_owned));
        Ok(find_sources(&paths, &left_out)?)
    }

    pub fn read_options(&self) -> Result<ReadOptions> {
        Ok(ReadOptions {
            rules: self.settings_file.rules()?,
            ..ReadOptions::default()
        })
    }

    pub fn build_options(&self) -> Result<BuildOptions> {
        Ok(BuildOptions {
            settings: self.settings_file.for_index()?,
            clearances: Some(self.settings_file.clearances()),
            newer_files_win: self.settings_file.input.newer_files_win,
            ..BuildOptions::default()
        })
    }

    /// The options for an update. Without a settings file they hold no rules, and the update then goes by the rules
    /// that the index was built with.
    pub fn update_options(&self) -> Result<UpdateOptions> {
        let file = &self.settings_file;
        Ok(UpdateOptions {
            rules: file.was_read.then(|| file.rules()).transpose()?,
            clearances: Some(file.clearances()),
            ..UpdateOptions::default()
        })
    }
}

/// What a build, an update or a deletion did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BuildReport {
    /// What became of the records that were read.
    pub counts: Counts,
    /// How many records the index now has.
    pub records: u64,
    messages: Vec<Message>,
}

impl BuildReport {
    /// What the keeper should be told: the first 1,000 warnings and rejections, each with its file and row, and then
    /// why records were withheld.
    pub fn messages(&self, lang: Lang) -> impl Iterator<Item = &str> {
        self.messages.iter().map(move |message| message.get(lang))
    }

    /// Runs a change of the index, and gathers what it reports.
    fn of(change: impl FnOnce(&dyn Observer) -> Result<Summary>) -> Result<Self> {
        let kept = FirstReports::default();
        let summary = change(&kept)?;
        let mut messages = kept.0.into_inner().unwrap_or_else(PoisonError::into_inner);
        messages.extend(summary.explanations());
        Ok(BuildReport {
            counts: summary.counts,
            records: summary.records,
            messages,
        })
    }
}

/// An observer that keeps the first `MAX_REPORTS` reports.
#[derive(Default)]
struct FirstReports(Mutex<Vec<Message>>);

impl Observer for FirstReports {
    fn report(&self, report: &Report) {
        let mut messages = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if messages.len() < MAX_REPORTS {
            messages.push(Message::in_each_language(|lang| report.line(lang)));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mistyped_folder_is_not_taken_for_a_catalogue_without_settings() {
        let home = tempfile::TempDir::new().unwrap();
        assert!(Catalogue::in_folder(&home).is_ok());
        let error = Catalogue::in_folder(home.path().join("archvie")).unwrap_err();
        assert!(error.to_string().contains("archvie"), "{error}");
    }
}
