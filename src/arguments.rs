//! The flags that several commands share.

use std::path::PathBuf;

use clap::Args;
use lantai_schema::Lang;
use lantai_schema::formats::{Charset, ReadError, Source, find_sources};
use lantai_schema::record::Profile;

#[derive(Args, Clone)]
#[command(next_help_heading = "Common options")]
pub struct Common {
    /// The index folder [default: lantai-index]
    #[arg(long, global = true, value_name = "DIR")]
    pub index: Option<PathBuf>,
    /// An OpenSearch cluster and the catalogue's name on it, in place of the folder
    #[arg(long, global = true, value_name = "URL/NAME", conflicts_with = "index")]
    pub cluster: Option<String>,
    /// The settings [default: lantai.toml, if it is there]
    #[arg(long, global = true, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// Print results, or a server's log, as JSON
    #[arg(long, global = true)]
    pub json: bool,
    /// The language of messages: zh or en [default: the system's]
    #[arg(long, global = true)]
    pub lang: Option<Lang>,
    /// Print every warning, however many are alike
    #[arg(long, short, global = true)]
    pub verbose: bool,
}

pub fn system_language() -> Lang {
    let locale = sys_locale::get_locale();
    locale
        .and_then(|locale| locale.parse().ok())
        .unwrap_or(Lang::En)
}

impl Common {
    pub fn lang(&self) -> Lang {
        self.lang.unwrap_or_else(system_language)
    }

    pub fn index_folder(&self) -> PathBuf {
        self.index.clone().unwrap_or_else(|| "lantai-index".into())
    }

    /// The files that some paths name. Lantai's own files are not among those found in a folder.
    pub fn sources(
        &self,
        paths: &[PathBuf],
        mut own_files: Vec<PathBuf>,
    ) -> Result<Vec<Source>, ReadError> {
        own_files.push(self.index_folder());
        find_sources(paths, &own_files)
    }
}

#[derive(Args)]
pub struct Detection {
    /// Read text as this instead of detecting it: utf-8, gb18030, big5, utf-16, marc-8, windows-1252…
    #[arg(long)]
    pub encoding: Option<Charset>,
    /// Read records by this instead of detecting it: archives, cnmarc, marc21, geoscience, standards, archive-list, table
    #[arg(long, value_parser = Profile::from_name)]
    pub profile: Option<Profile>,
}
