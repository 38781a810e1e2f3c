//! The settings file, `lantai.toml`, as the operator wrote it.
//!
//! [`SettingsFile`] has one field for each section. The file is parsed whole and unknown keys are refused, so that a
//! misspelt setting never goes unnoticed. [`SettingsFile::for_index`] turns it into the [`Settings`] that an index
//! keeps. `site.rs` has the two sections that only a server reads, and `fault.rs` explains a file that does not parse.

mod fault;
mod site;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use lantai_schema::formats::{read_authorities, read_local_names, read_text};
use lantai_schema::message::Message;
use lantai_schema::rules::{AccessPolicy, Mappings, Rules};
use lantai_schema::template::WrittenTemplates;
use lantai_schema::{Scheme, say};
use serde::Deserialize;

use crate::engine::ClusterSettings;
use crate::error::Result;
use crate::indexer::Clearances;
use crate::settings::Settings;
use fault::describe_fault;
pub use site::{Limits, Site, is_host, origin};

/// The name of the settings file, unless `--config` names another.
pub const DEFAULT_FILE_NAME: &str = "lantai.toml";

/// The content of a settings file. `docs/settings.md` describes each key.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct SettingsFile {
    pub site: Site,
    pub server: Limits,
    pub input: Input,
    pub workbench: Workbench,
    pub(crate) cluster: ClusterSettings,
    pub access: AccessPolicy,
    /// The `[fields]` section. Its keys are the keeper's own headers and MARC tags, and each value names the known
    /// column that the key stands for.
    fields: toml::Table,
    /// The `[tables]` section: for each pattern of file names, the constants and templates of some meanings.
    tables: BTreeMap<String, toml::Value>,
    /// The `[labels]` section: what readers see in place of a header.
    labels: toml::Table,
    search: Search,
    /// For the code of each class scheme, the file that holds its captions.
    captions: BTreeMap<String, PathBuf>,
    /// Where the file is, or would be if it existed. The folder of clearances is beside this path in either case.
    #[serde(skip)]
    path: PathBuf,
    /// Whether these settings came from a file, and are not just the defaults.
    #[serde(skip)]
    pub(crate) was_read: bool,
}

/// The `[input]` section.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Input {
    /// The files and folders that `lantai index` reads if it is given no paths.
    pub paths: Vec<PathBuf>,
    /// Whether a record in a newer file replaces the same record in an older one.
    pub newer_files_win: bool,
}

/// The `[workbench]` section.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Workbench {
    /// The address on which the workbench serves the public site while it is open.
    pub site: Option<String>,
}

/// The `[search]` section, which names files of words, synonyms, authorities and local place names.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Search {
    dictionary: Option<PathBuf>,
    synonyms: Option<PathBuf>,
    authorities: Vec<PathBuf>,
    /// A missing value means true.
    builtin_names: Option<bool>,
    places: Option<PathBuf>,
}

impl SettingsFile {
    /// Returns the default settings, for use when the file is missing or does not parse.
    pub(crate) fn absent(path: &Path) -> Self {
        SettingsFile {
            path: path.into(),
            ..SettingsFile::default()
        }
    }

    /// Parses the text of the file at `path`.
    pub fn parse(text: &str, path: &Path) -> Result<Self> {
        let mut file: SettingsFile =
            toml::from_str(text).map_err(|error| describe_fault(path, text, &error))?;
        // The paths in the file are relative to its folder, wherever the command is run.
        let folder = path.parent().unwrap_or(Path::new(""));
        let named = [
            &mut file.search.dictionary,
            &mut file.search.synonyms,
            &mut file.search.places,
            &mut file.site.logo,
            &mut file.cluster.ca,
        ];
        let named = named
            .into_iter()
            .flatten()
            .chain(&mut file.search.authorities)
            .chain(file.captions.values_mut());
        for named_path in named.chain(&mut file.input.paths) {
            *named_path = folder.join(&named_path);
        }
        Ok(SettingsFile {
            path: path.into(),
            was_read: true,
            ..file
        })
    }

    /// Returns the store of clearances, which is a folder beside the settings file.
    pub fn clearances(&self) -> Clearances {
        Clearances::beside(&self.path, self.access.require_clearance)
    }

    /// Puts the file's name and the section before the cause of a fault.
    fn fault(&self, section: &str, cause: Message) -> Message {
        say!("[{section}] {cause}", "[{section}] {cause}", cause).about(self.path.display())
    }

    /// Returns the rules by which records are interpreted and withheld, from `[access]`, `[fields]`, `[tables]`,
    /// `[labels]` and the local place names.
    pub fn rules(&self) -> Result<Rules> {
        self.access
            .validate()
            .map_err(|cause| self.fault("access", cause))?;
        let rules = self
            .rules_with_fields()
            .map_err(|cause| self.fault("fields", cause))?;
        let tables = self
            .tables
            .iter()
            .map(|(pattern, section)| Ok((pattern.clone(), templates_of(pattern, section)?)));
        let rules = tables
            .collect::<Result<_, Message>>()
            .and_then(|tables| rules.with_tables(tables));
        let rules = rules.map_err(|cause| self.fault("tables", cause))?;
        let mut labels = Mappings::new();
        for (key, value) in &self.labels {
            add_mappings(key, value, &mut labels).map_err(|cause| self.fault("labels", cause))?;
        }
        let rules = rules.with_labels(labels);
        let places_file = self.search.places.as_deref();
        let local_names = places_file.map(read_local_names).transpose()?;
        let rules = rules.with_local_names(local_names.unwrap_or_default());
        Ok(rules.map_err(|cause| self.fault("search", cause.about("places")))?)
    }

    /// Makes rules from the access policy and the mappings of `[fields]`.
    fn rules_with_fields(&self) -> Result<Rules, Message> {
        let mut fields = Mappings::new();
        let mut file_fields = BTreeMap::new();
        for (key, value) in &self.fields {
            match value {
                // A table such as `[fields."lists/*.xlsx"]` applies only to the files that match its pattern. The dot
                // or star tells a pattern from the first step of a dotted key, which TOML also parses as a table.
                toml::Value::Table(table) if key.contains(['*', '.']) => {
                    let mappings = file_fields.entry(key.clone()).or_default();
                    for (key, value) in table {
                        add_mappings(key, value, mappings)?;
                    }
                }
                _ => add_mappings(key, value, &mut fields)?,
            }
        }
        Rules::new(self.access.clone(), fields)?.with_file_fields(file_fields)
    }

    /// Returns the settings that an index is built with. This reads the dictionary, synonym, authority and caption
    /// files.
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
        for path in &self.search.authorities {
            settings
                .vocabulary
                .authorities
                .extend(read_authorities(path)?);
        }
        settings.vocabulary.omits_builtin_names = self.search.builtin_names == Some(false);
        for (code, path) in &self.captions {
            let scheme = Scheme::from_code(code).ok_or_else(|| {
                let known =
                    Vec::from_iter(Scheme::ALL.iter().map(|scheme| scheme.code())).join(", ");
                let cause = say!(
                    "“{code}”不是 {known} 中的任何一种分类法",
                    "“{code}” is none of {known}"
                );
                self.fault("captions", cause)
            })?;
            settings.captions.load(scheme, path)?;
        }
        Ok(settings)
    }

    /// Returns the paths of this file, of the supporting files that it names, and of the folder of clearances. None of
    /// them is to be read as a source of records.
    pub(crate) fn own_files(&self) -> Vec<PathBuf> {
        let named = [
            &self.search.dictionary,
            &self.search.synonyms,
            &self.search.places,
            &self.site.logo,
            &self.cluster.ca,
        ];
        let named = named.into_iter().flatten().chain(&self.search.authorities);
        let named = named.chain(self.captions.values()).cloned();
        named
            .chain([self.path.clone(), self.clearances().folder().into()])
            .collect()
    }
}

/// One section of `[tables]`. A meaning has one template, or a list of them. A number, such as a year, is a constant.
fn templates_of(pattern: &str, section: &toml::Value) -> Result<WrittenTemplates, Message> {
    let fault = || {
        say!(
            "“{pattern}”应写作 [tables.\"文件名\"]，其下每行如 title = \"{{列名}}\" 或 date = [\"{{甲}}\", \"{{乙}}\"]",
            "“{pattern}” should be written [tables.\"file name\"], with lines such as title = \"{{header}}\" or date = [\"{{a}}\", \"{{b}}\"]"
        )
    };
    let template = |value: &toml::Value| match value {
        toml::Value::String(text) => Ok(text.clone()),
        toml::Value::Integer(number) => Ok(number.to_string()),
        toml::Value::Datetime(day) => Ok(day.to_string()),
        _ => Err(fault()),
    };
    let meaning = |(key, value): (&String, &toml::Value)| {
        let values = value
            .as_array()
            .map_or(std::slice::from_ref(value), Vec::as_slice);
        Ok((
            key.clone(),
            values.iter().map(template).collect::<Result<_, _>>()?,
        ))
    };
    section
        .as_table()
        .ok_or_else(fault)?
        .iter()
        .map(meaning)
        .collect()
}

/// Adds one entry of `[fields]` or `[labels]` to `mappings`. TOML parses an unquoted dotted key such as `more.year`
/// as nested tables, so nested keys are joined with dots again.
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
            "“{key}”的右边应是加引号的名称",
            "“{key}” must be mapped to a name, in quotes"
        )),
    }
}
