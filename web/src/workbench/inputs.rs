//! Everything that decides what a rebuild would publish, in a form that can be compared.
//!
//! The keeper can edit files and settings outside the workbench, and a nightly build can publish meanwhile. So the
//! workbench does not track changes. Each review keeps its [`Inputs`], and is out of date when the present ones differ.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use lantai_index::Catalogue;
use lantai_index::indexer::{Clearance, withdrawn};
use lantai_index::settings::Settings;
use lantai_schema::formats::Source;
use lantai_schema::message::{Message, Result};

#[derive(PartialEq)]
pub struct Inputs {
    pub settings: Settings,
    pub files: Vec<FileStamp>,
    pub clearances: Vec<Clearance>,
    newer_files_win: bool,
    /// Identifies the live generation, whose closed records affect a rebuild. None if nothing is published.
    publication_id: Option<String>,
    withdrawn_codes: Vec<String>,
}

/// A source file, which counts as changed if its size or its time of modification differs.
#[derive(PartialEq)]
pub struct FileStamp {
    pub path: PathBuf,
    pub bytes: u64,
    modified: Option<SystemTime>,
}

impl Inputs {
    pub fn of(catalogue: &Catalogue) -> Result<Self> {
        let settings_file = catalogue.settings_file();
        let location = catalogue.location()?;
        Ok(Inputs {
            settings: settings_file.for_index()?,
            files: file_stamps(catalogue)?,
            clearances: settings_file.clearances().list()?,
            newer_files_win: settings_file.input.newer_files_win,
            publication_id: location.publication_id()?,
            withdrawn_codes: withdrawn(&location)?,
        })
    }
}

/// The files under the settings' `[input] paths`, which `lantai index` reads when it is given no paths.
pub fn listed_sources(catalogue: &Catalogue) -> Result<Vec<Source>> {
    Ok(catalogue.sources(&catalogue.settings_file().input.paths)?)
}

/// A stamp for each of the [`listed_sources`].
pub fn file_stamps(catalogue: &Catalogue) -> Result<Vec<FileStamp>> {
    let stamp = |path: &Path| {
        let about_path = |cause| Message::from(cause).about(path.display());
        let metadata = path.metadata().map_err(about_path)?;
        Ok(FileStamp {
            path: path.into(),
            bytes: metadata.len(),
            modified: metadata.modified().ok(),
        })
    };
    let sources = listed_sources(catalogue)?;
    sources.iter().filter_map(Source::path).map(stamp).collect()
}
