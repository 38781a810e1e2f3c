//! `lantai.toml`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::Result;
use lantai_index::engine::{Cluster, ClusterSettings};
use lantai_index::indexer::Clearances;
use lantai_index::location::Location;
use lantai_index::settings::Settings;
use lantai_schema::formats::{read_local_names, read_text};
use lantai_schema::label::Message;
use lantai_schema::rules::{AccessPolicy, Mappings, Rules};
use lantai_schema::{Scheme, say};
use lantai_web::settings::{Limits, Site};
use serde::Deserialize;

use crate::arguments::Common;
use crate::toml_fault::toml_fault;

pub const USUAL_NAME: &str = "lantai.toml";

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct SettingsFile {
    pub site: Site,
    pub server: Limits,
    pub input: Input,
    pub workbench: Workbench,
    cluster: ClusterSettings,
    pub access: AccessPolicy,
    fields: toml::Table,
    search: Search,
    /// A file for each scheme.
    captions: BTreeMap<String, PathBuf>,
    /// None if there is no file.
    #[serde(skip)]
    pub path: Option<PathBuf>,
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
    fn find(common: &Common) -> Option<PathBuf> {
        let usual = Some(PathBuf::from(USUAL_NAME)).filter(|path| path.exists());
        common.config.clone().or(usual)
    }

    /// Whether the file, which may not parse, could name a cluster.
    pub fn mentions_cluster(common: &Common) -> bool {
        let text = SettingsFile::find(common).and_then(|path| read_text(&path).ok());
        text.is_some_and(|text| text.contains("cluster"))
    }

    /// In place of a file that does not parse. What stands beside it is still found.
    pub fn unread(common: &Common) -> Self {
        SettingsFile {
            path: SettingsFile::find(common),
            ..SettingsFile::default()
        }
    }

    pub fn load(common: &Common) -> Result<Self> {
        let Some(path) = SettingsFile::find(common) else {
            return Ok(SettingsFile::default());
        };
        SettingsFile::parse(&read_text(&path)?, &path)
    }

    pub fn parse(text: &str, path: &Path) -> Result<Self> {
        let mut file: SettingsFile =
            toml::from_str(text).map_err(|error| toml_fault(path, text, &error))?;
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
            path: Some(path.into()),
            ..file
        })
    }

    /// A flag goes before the settings.
    pub fn location(&self, common: &Common) -> Result<Location> {
        let in_settings = self.cluster.url.as_ref().filter(|_| common.index.is_none());
        Ok(match common.cluster.as_ref().or(in_settings) {
            Some(url) => Location::Cluster(Cluster::new(url, &self.cluster)?),
            None => Location::Folder(common.index_folder()),
        })
    }

    /// They stand beside the settings file, or beside where it would be.
    pub fn clearances(&self) -> Clearances {
        let path = self.path.as_deref().unwrap_or(Path::new(USUAL_NAME));
        Clearances::beside(path, self.access.require_clearance)
    }

    fn fault(&self, section: &str, Message { en, zh }: Message) -> Message {
        let path = self.path.as_deref().unwrap_or(Path::new("")).display();
        say!("{path}: [{section}] {en}", "{path}：[{section}] {zh}")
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
        Ok(rules.map_err(|Message { en, zh }| {
            self.fault("search", say!("places: {en}", "places：{zh}"))
        })?)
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
            let known = || {
                Scheme::ALL
                    .iter()
                    .map(|scheme| scheme.code())
                    .collect::<Vec<_>>()
                    .join(", ")
            };
            let scheme = Scheme::from_code(code).ok_or_else(|| {
                let known = known();
                self.fault(
                    "captions",
                    say!(
                        "“{code}” is none of {known}",
                        "“{code}”不是下列分类法之一：{known}"
                    ),
                )
            })?;
            settings.captions.load(scheme, path)?;
        }
        Ok(settings)
    }

    /// This file, those that it names, and the clearances.
    pub fn own_files(&self) -> Vec<PathBuf> {
        let named = [
            &self.path,
            &self.search.dictionary,
            &self.search.synonyms,
            &self.search.places,
            &self.site.logo,
            &self.cluster.ca,
        ]
        .into_iter()
        .flatten();
        let named = named.chain(self.captions.values()).cloned();
        named.chain([self.clearances().folder().into()]).collect()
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
            "“{key}” must be mapped to the name of a column, in quotes",
            "“{key}”的右边应是加引号的列名"
        )),
    }
}
