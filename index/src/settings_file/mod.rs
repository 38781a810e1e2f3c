//! The settings file, `lantai.toml`, as the operator wrote it.
//!
//! [`SettingsFile`] has one field for each section. It is parsed whole, with unknown keys refused, so that a misspelt
//! setting never goes unnoticed. [`SettingsFile::for_index`] turns it into the [`Settings`] that an index keeps, and
//! `site.rs` has the two sections that only a server reads.

mod fault;
mod site;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use lantai_schema::formats::{read_local_names, read_text};
use lantai_schema::message::Message;
use lantai_schema::rules::{AccessPolicy, Mappings, Rules};
use lantai_schema::{Scheme, say};
use serde::Deserialize;

use crate::engine::ClusterSettings;
use crate::error::Result;
use crate::indexer::Clearances;
use crate::settings::Settings;
use fault::describe_fault;
pub use site::{Limits, Site, is_host, origin};

pub const USUAL_NAME: &str = "lantai.toml";

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct SettingsFile {
    pub site: Site,
    pub server: Limits,
    pub input: Input,
    pub workbench: Workbench,
    pub(crate) cluster: ClusterSettings,
    pub access: AccessPolicy,
    fields: toml::Table,
    search: Search,
    /// A file for each scheme.
    captions: BTreeMap<String, PathBuf>,
    /// Where the file is, or where it would be. The clearances stand beside it either way.
    #[serde(skip)]
    path: PathBuf,
    #[serde(skip)]
    pub(crate) was_read: bool,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Input {
    /// What `index` reads if it is given no paths.
    pub paths: Vec<PathBuf>,
    /// Whether a record in a newer file replaces the same record in an older one.
    pub newer_files_win: bool,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Workbench {
    /// Where the workbench serves the public site while it is open.
    pub site: Option<String>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Search {
    dictionary: Option<PathBuf>,
    synonyms: Option<PathBuf>,
    places: Option<PathBuf>,
}

impl SettingsFile {
    /// The default settings, in place of a file that is not there or does not parse.
    pub(crate) fn absent(path: &Path) -> Self {
        SettingsFile {
            path: path.into(),
            ..SettingsFile::default()
        }
    }

    pub fn parse(text: &str, path: &Path) -> Result<Self> {
        let mut file: SettingsFile =
            toml::from_str(text).map_err(|error| describe_fault(path, text, &error))?;
        // The files that it names stand beside it, wherever the command is run.
        let folder = path.parent().unwrap_or(Path::new(""));
        let named = [
            &mut file.search.dictionary,
            &mut file.search.synonyms,
            &mut file.search.places,
            &mut file.site.logo,
            &mut file.cluster.ca,
        ]
        .into_iter()
        .flatten();
        for named in named
            .chain(file.captions.values_mut())
            .chain(&mut file.input.paths)
        {
            *named = folder.join(&named);
        }
        Ok(SettingsFile {
            path: path.into(),
            was_read: true,
            ..file
        })
    }

    pub fn clearances(&self) -> Clearances {
        Clearances::beside(&self.path, self.access.require_clearance)
    }

    /// Says in which section of which file a fault is.
    fn fault(&self, section: &str, cause: Message) -> Message {
        say!("[{section}] {cause}", "[{section}] {cause}", cause).about(self.path.display())
    }

    pub fn rules(&self) -> Result<Rules> {
        self.access
            .validate()
            .map_err(|cause| self.fault("access", cause))?;
        let rules = || {
            let mut fields = Mappings::new();
            let mut file_fields = BTreeMap::new();
            for (key, value) in &self.fields {
                match value {
                    toml::Value::Table(own) if key.contains(['*', '.']) => {
                        let mappings = file_fields.entry(key.clone()).or_default();
                        own.iter()
                            .try_for_each(|(key, value)| add_mappings(key, value, mappings))?;
                    }
                    _ => add_mappings(key, value, &mut fields)?,
                }
            }
            Rules::new(self.access.clone(), fields)?.with_file_fields(file_fields)
        };
        let rules = rules().map_err(|cause| self.fault("fields", cause))?;
        let local_names = self
            .search
            .places
            .as_deref()
            .map(read_local_names)
            .transpose()?;
        let rules = rules.with_local_names(local_names.unwrap_or_default());
        Ok(rules.map_err(|cause| self.fault("search", cause.about("places")))?)
    }

    /// What an index is built by, with the files that it names read in.
    pub fn for_index(&self) -> Result<Settings> {
        let mut settings = Settings {
            rules: self.rules()?,
            ..Settings::default()
        };
        if let Some(path) = &self.search.dictionary {
            settings.vocabulary.add_words(&read_text(path)?);
        }
        if let Some(path) = &self.search.synonyms {
            settings.vocabulary.add_synonyms(&read_text(path)?);
        }
        for (code, path) in &self.captions {
            let scheme = Scheme::from_code(code).ok_or_else(|| {
                let known =
                    Vec::from_iter(Scheme::ALL.iter().map(|scheme| scheme.code())).join(", ");
                self.fault(
                    "captions",
                    say!(
                        "“{code}”不是 {known} 中的任何一种分类法",
                        "“{code}” is none of {known}"
                    ),
                )
            })?;
            settings.captions.load(scheme, path)?;
        }
        Ok(settings)
    }

    /// This file, those that it names, and the clearances.
    pub(crate) fn own_files(&self) -> Vec<PathBuf> {
        let named = [
            &self.search.dictionary,
            &self.search.synonyms,
            &self.search.places,
            &self.site.logo,
            &self.cluster.ca,
        ]
        .into_iter()
        .flatten();
        let named = named.chain(self.captions.values()).cloned();
        named
            .chain([self.path.clone(), self.clearances().folder().into()])
            .collect()
    }
}

/// TOML reads a dotted key without quotes as tables inside one another.
fn add_mappings(key: &str, value: &toml::Value, mappings: &mut Mappings) -> Result<(), Message> {
    match value {
        toml::Value::String(target) => {
            mappings.insert(key.into(), target.clone());
            Ok(())
        }
        toml::Value::Table(inner) => inner
            .iter()
            .try_for_each(|(step, value)| add_mappings(&format!("{key}.{step}"), value, mappings)),
        _ => Err(say!(
            "“{key}”的右边应是加引号的列名",
            "“{key}” must be mapped to the name of a column, in quotes"
        )),
    }
}
