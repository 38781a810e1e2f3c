//! The settings that decide how records are understood: the `[access]` policy, the `[fields]` mappings from local
//! headers and MARC fields to known columns, the templates of `[tables]`, the `[labels]`, and the keeper's place names.
//!
//! An index stores its [`Rules`]. A rebuild compares them with the new rules ([`Rules::safeguards_missing_from`]), so
//! that a lost settings file cannot silently publish what was withheld.

use std::cell::LazyCell;
use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::file_pattern::{fits_pattern, fits_table};
use crate::marking::{MarkingKey, comparable, hash_of_text};
use crate::message::{Lang, Message};
use crate::places::{Gazetteer, LocalName};
use crate::say;
use crate::table::{Column, Role, Table, header_key};
use crate::template::{Formula, WrittenTemplates};
use crate::verdict::Verdict;

/// The `[access]` settings, in which the keeper says what markings mean. They override Lantai's own interpretation.
///
/// Each text in `open` or `closed` is called a *line*, and names one marking.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct AccessPolicy {
    /// The secrecy codes at 100 $a/17 that make an archival MARC record public. The standard's is `1`.
    pub public_codes: Vec<String>,
    /// The values of a secrecy column (密级, "grade of secrecy") that are public.
    pub public_secrecy: Vec<String>,
    /// The values of an access column (开放标识, "mark of opening", or 控制标识, "mark of control") that are public.
    pub public_access: Vec<String>,
    /// Markings that count as open, each as `header = value`. Either side may be `*`, which matches anything.
    pub open: Vec<String>,
    /// Markings that count as closed, in the same form. They win over `open`.
    pub closed: Vec<String>,
    /// Whether a record with no marking is withheld.
    pub require_open: bool,
    /// Whether a record is withheld until its keeper has cleared it.
    pub require_clearance: bool,
}

// The default lists. The Chinese words mean "public", "not secret" and "open", in both scripts.
const PUBLIC_CODES: [&str; 1] = ["1"];
const PUBLIC_SECRECY: [&str; 6] = ["公开", "公開", "公开级", "非密", "public", "unclassified"];
const PUBLIC_ACCESS: [&str; 6] = ["开放", "開放", "公开", "公開", "open", "public"];

impl Default for AccessPolicy {
    fn default() -> Self {
        let list = |values: &[&str]| values.iter().map(|&value| value.into()).collect();
        AccessPolicy {
            public_codes: list(&PUBLIC_CODES),
            public_secrecy: list(&PUBLIC_SECRECY),
            public_access: list(&PUBLIC_ACCESS),
            open: Vec::new(),
            closed: Vec::new(),
            require_open: false,
            require_clearance: false,
        }
    }
}

fn is_wildcard(side_of_line: &str) -> bool {
    side_of_line.trim() == "*"
}

impl AccessPolicy {
    pub(crate) fn has_own_secrecy_list(&self) -> bool {
        self.public_secrecy != PUBLIC_SECRECY
    }

    pub(crate) fn has_own_access_list(&self) -> bool {
        self.public_access != PUBLIC_ACCESS
    }

    /// The verdict of the `open` and `closed` lines on a marking, or `None` if no line names it.
    pub(crate) fn verdict_on(&self, header: &str, value: &str) -> Option<Verdict> {
        // A marking that a record has from the JSON or XML around it has ` (*)` after its header.
        let own_header = header.rsplit_once(" (*)").map_or(header, |(own, _)| own);
        self.verdict_where(
            |side| {
                is_wildcard(side)
                    || comparable(side) == comparable(header)
                    || (own_header != header && comparable(side) == comparable(own_header))
            },
            |side| is_wildcard(side) || comparable(side) == comparable(value),
        )
    }

    /// The lines' verdict on a blank cell. Only a line with its header and nothing after the `=` names a blank; `*`
    /// does not.
    pub(crate) fn verdict_on_blank(&self, header: &str) -> Option<Verdict> {
        self.verdict_where(
            |side| comparable(side) == comparable(header),
            |side| side.trim().is_empty(),
        )
    }

    /// Whether a line of `open` names this marking, and no line of `closed` does. The marking is given as hashes,
    /// because an index keeps no text of a withheld record.
    pub fn opens(&self, [header, value]: MarkingKey) -> bool {
        let verdict = self.verdict_where(
            |side| is_wildcard(side) || hash_of_text(side) == header,
            |side| is_wildcard(side) || hash_of_text(side) == value,
        );
        verdict == Some(Verdict::Open)
    }

    /// The verdict of the lines whose two sides pass these tests.
    fn verdict_where(
        &self,
        header_fits: impl Fn(&str) -> bool,
        value_fits: impl Fn(&str) -> bool,
    ) -> Option<Verdict> {
        let names_it = |line: &String| {
            // A header or a value may itself contain an equals sign, so try each sign as the separator.
            let mut signs = line.match_indices('=');
            signs.any(|(at, _)| value_fits(&line[at + 1..]) && header_fits(&line[..at]))
        };
        if self.closed.iter().any(names_it) {
            Some(Verdict::Closed)
        } else {
            self.open.iter().any(names_it).then_some(Verdict::Open)
        }
    }

    /// Refuses a line that has no equals sign. Such a line would match nothing, and nobody would notice.
    pub fn validate(&self) -> Result<(), Message> {
        let mut lines = self.open.iter().chain(&self.closed);
        match lines.find(|line| !line.contains('=')) {
            Some(line) => Err(say!(
                "“{line}”不是一个标记；请写出列名和取值，如 \"备注 = 内部\"，* 表示任意",
                "“{line}” names no marking; write a header and a value, as in \"备注 = 内部\", with * for any"
            )),
            None => Ok(()),
        }
    }
}

/// The access policy and the local mappings. An index stores the rules that it was built by.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Written", into = "Written")]
pub struct Rules {
    written: Written,
    /// The mappings whose source has the form of a MARC tag or subfield, parsed.
    pub(crate) marc: Vec<MarcMapping>,
    /// The built-in gazetteer with the keeper's place names added, or `None` if there are no such names.
    gazetteer: Option<Arc<Gazetteer>>,
    /// The sections of `[tables]`, parsed, each with its pattern. The most general pattern comes first.
    formulas: Vec<(String, Vec<Formula>)>,
}

/// The rules as the settings write them, which is also the form that an index stores.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Written {
    access: AccessPolicy,
    fields: Mappings,
    /// Mappings that hold only for some files, keyed by a pattern of file names.
    #[serde(default)]
    file_fields: BTreeMap<String, Mappings>,
    #[serde(default)]
    local_names: Vec<LocalName>,
    /// The constants and templates for some files, keyed by a pattern of file names.
    #[serde(default)]
    tables: BTreeMap<String, WrittenTemplates>,
    /// For a header or a MARC tag, what readers see in its place.
    #[serde(default)]
    labels: BTreeMap<String, String>,
}

/// Maps a header, a tag or a subfield (`905$s`) to the name of a known column, or to `private`.
pub type Mappings = BTreeMap<String, String>;

/// A local MARC field or subfield that is treated as if it were a column.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct MarcMapping {
    pub tag: String,
    /// The subfield's code, or `None` for the whole field.
    pub code: Option<char>,
    pub column: &'static Column,
}

/// The column that a mapping's target names, in any kind of table.
fn column_named(name: &str) -> Option<&'static Column> {
    Table::column_in_any(&header_key(name))
}

impl Rules {
    /// Fails if `fields` maps something to a column that Lantai does not know.
    pub fn new(access: AccessPolicy, fields: Mappings) -> Result<Self, Message> {
        let mut marc = Vec::new();
        for (source, target) in &fields {
            let Some(column) = column_named(target) else {
                return Err(say!(
                    "“{source}”被指定为“{target}”，但没有这种列；可用题名、责任者、主题词、日期、备注、密级或 private",
                    "“{source}” is mapped to “{target}”, which is no known column; try title, creator, subject, date, \
                     note, secrecy or private"
                ));
            };
            // Local MARC tags may have letters, so a source such as `URL` could be a tag or a header. It serves as
            // both.
            let chars: Vec<char> = source.chars().filter(|c| !c.is_whitespace()).collect();
            if let [a, b, c] | [a, b, c, '$', _] = chars[..]
                && [a, b, c].iter().all(char::is_ascii_alphanumeric)
            {
                marc.push(MarcMapping {
                    tag: String::from_iter([a, b, c]),
                    code: chars.get(4).copied(),
                    column,
                });
            }
        }
        Ok(Rules {
            written: Written {
                access,
                fields,
                ..Written::default()
            },
            marc,
            gazetteer: None,
            formulas: Vec::new(),
        })
    }

    pub fn with_local_names(mut self, names: Vec<LocalName>) -> Result<Self, Message> {
        if !names.is_empty() {
            self.gazetteer = Some(Gazetteer::with_local_names(&names)?.into());
        }
        self.written.local_names = names;
        Ok(self)
    }

    pub fn gazetteer(&self) -> &Gazetteer {
        self.gazetteer
            .as_ref()
            .unwrap_or_else(|| Gazetteer::built_in())
    }

    /// Adds mappings of columns that hold only for the files whose names fit a pattern, in which `*` is any text.
    pub fn with_file_fields(
        mut self,
        file_fields: BTreeMap<String, Mappings>,
    ) -> Result<Self, Message> {
        for mappings in file_fields.values() {
            // These rules are made only to check the mappings. A source of three digits can only be meant as a MARC
            // tag, whereas one with letters may be a header.
            let checked = Rules::new(AccessPolicy::default(), mappings.clone())?;
            let mut tags = checked.marc.iter().map(|mapping| &mapping.tag);
            if let Some(tag) = tags.find(|tag| tag.bytes().all(|byte| byte.is_ascii_digit())) {
                return Err(say!(
                    "{tag} 是 MARC 字段号，其对应关系不能只用于部分文件",
                    "{tag} is a MARC tag, whose mapping cannot be limited to some files"
                ));
            }
        }
        self.written.file_fields = file_fields;
        Ok(self)
    }

    /// Adds the constants and templates of `[tables]`, for the files whose names fit a pattern.
    pub fn with_tables(
        mut self,
        tables: BTreeMap<String, WrittenTemplates>,
    ) -> Result<Self, Message> {
        for (pattern, written) in &tables {
            let parse = |(key, texts): (&String, &Vec<String>)| Formula::parse(key, texts);
            let formulas: Result<_, _> = written.iter().map(parse).collect();
            let formulas = formulas.map_err(|cause| cause.about(pattern))?;
            self.formulas.push((pattern.clone(), formulas));
        }
        self.formulas
            .sort_by_key(|(pattern, _)| pattern.replace('*', "").len());
        self.written.tables = tables;
        Ok(self)
    }

    /// The sections of `[tables]` that hold for a file, or for a sheet that is named as in `a.xlsx [卷内]`.
    pub fn tables_for(&self, name: &str) -> impl Iterator<Item = (&String, &WrittenTemplates)> {
        self.written
            .tables
            .iter()
            .filter(move |(pattern, _)| fits_table(name, pattern))
    }

    /// The sections of `[tables]` that hold for a file as a whole, or for any of its sheets.
    pub fn tables_in(&self, file: &str) -> impl Iterator<Item = (&String, &WrittenTemplates)> {
        self.written.tables.iter().filter(move |(pattern, _)| {
            let of_file = pattern
                .rsplit_once(" [")
                .map_or(pattern.as_str(), |(file, _)| file);
            fits_table(file, pattern) || fits_table(file, of_file)
        })
    }

    /// The formulas for a file or a sheet. Where two patterns give one meaning, the more particular wins, except that
    /// every formula about access holds.
    pub(crate) fn formulas_for(&self, name: &str) -> Vec<Formula> {
        let mut found: Vec<Formula> = Vec::new();
        let sections = self
            .formulas
            .iter()
            .filter(|(pattern, _)| fits_table(name, pattern));
        for formula in sections.flat_map(|(_, formulas)| formulas) {
            found.retain(|known| {
                known.column != formula.column || known.column.role.governs_access()
            });
            found.push(formula.clone());
        }
        found
    }

    /// The patterns of `[tables]` that fit none of these files or sheets.
    pub fn unused_table_patterns(&self, names: &[Arc<str>]) -> Vec<&str> {
        let patterns = self.written.tables.keys().map(String::as_str);
        patterns
            .filter(|pattern| !names.iter().any(|name| fits_table(name, pattern)))
            .collect()
    }

    pub fn with_labels(mut self, labels: BTreeMap<String, String>) -> Self {
        self.written.labels = labels;
        self
    }

    /// What the keeper wants readers to see in place of a header or a tag.
    pub fn label_of(&self, header: &str) -> Option<&str> {
        let labels = &self.written.labels;
        let by_spelling = || {
            labels
                .iter()
                .find(|(key, _)| comparable(key) == comparable(header))
        };
        let label = labels.get(header).or_else(|| Some(by_spelling()?.1));
        label.map(String::as_str)
    }

    /// The rules for one file: the mappings whose pattern fits its path replace the general mappings of the same
    /// headers.
    pub(crate) fn for_file(&self, path: &str) -> Rules {
        let mut rules = self.clone();
        let fitting = self
            .written
            .file_fields
            .iter()
            .filter(|(pattern, _)| fits_pattern(path, pattern));
        for (source, target) in fitting.flat_map(|(_, mappings)| mappings) {
            rules
                .written
                .fields
                .retain(|general, _| header_key(general) != header_key(source));
            rules.written.fields.insert(source.clone(), target.clone());
        }
        rules
    }

    pub fn access(&self) -> &AccessPolicy {
        &self.written.access
    }

    /// The role to which a header is mapped in the files of `pattern`, or in all other files if `pattern` is `None`.
    fn mapped_role(&self, pattern: Option<&String>, header: &str) -> Option<Role> {
        let own = pattern.and_then(|pattern| self.written.file_fields.get(pattern));
        let mut mappings = own.into_iter().flatten().chain(&self.written.fields);
        let (_, target) = mappings.find(|(source, _)| header_key(source) == header_key(header))?;
        column_named(target).map(|column| column.role)
    }

    /// Lists the protective mappings that `later` drops or changes. A mapping is protective if it makes a column
    /// private, or makes the column's values count as markings.
    fn mappings_missing_from(&self, later: &Rules) -> Vec<String> {
        // The patterns of `later` count too, since a new mapping for some files can override a general `private`.
        // `None` stands for the files that fit no pattern.
        let patterns = [self, later].map(|rules| rules.written.file_fields.keys());
        let patterns: Vec<_> = patterns
            .into_iter()
            .flatten()
            .map(Some)
            .chain([None])
            .collect();
        let of_files = self.written.file_fields.values().flatten();
        let mut missing = Vec::new();
        for (source, target) in self.written.fields.iter().chain(of_files) {
            let role = column_named(target).map(|column| column.role);
            let is_protective =
                role.is_some_and(|role| role == Role::Private || role.governs_access());
            let is_lost = |pattern| {
                self.mapped_role(pattern, source) == role
                    && later.mapped_role(pattern, source) != role
            };
            if is_protective && patterns.iter().copied().any(is_lost) {
                missing.push(format!("[fields] \"{source}\" = \"{target}\""));
            }
        }
        missing
    }

    /// Lists the safeguards that `later` has dropped, each written as in the settings file. A safeguard is a setting
    /// that keeps something from the public. A `closed` line that has moved to `open` is deliberate, and is not listed.
    pub fn safeguards_missing_from(&self, later: &Rules) -> Vec<String> {
        let mut missing = self.mappings_missing_from(later);
        for (pattern, formulas) in &self.formulas {
            let kept = later.formulas.iter().filter(|(other, _)| other == pattern);
            let is_kept = |formula| kept.clone().any(|(_, formulas)| formulas.contains(formula));
            let about_access = formulas
                .iter()
                .filter(|formula| formula.column.role.governs_access());
            let lost = about_access.filter(|&formula| !is_kept(formula));
            missing.extend(lost.map(|formula| format!("[tables.\"{pattern}\"] {}", formula.key)));
        }
        let (before, after) = (self.access(), later.access());
        for line in &before.closed {
            if !after.closed.contains(line) && !after.open.contains(line) {
                missing.push(format!("[access] closed = [\"{line}\"]"));
            }
        }
        // The aim is to notice a lost settings file, so a list counts as lost only if it has gone back to the default.
        // The keeper's own list of words closes whatever is not on it, so its loss may always open records. The loss
        // of a list of codes does so only if the list left out the default code.
        let default_code_was_closed = !before.public_codes.contains(&PUBLIC_CODES[0].into());
        let lost = [
            ("require_open", before.require_open && !after.require_open),
            (
                "require_clearance",
                before.require_clearance && !after.require_clearance,
            ),
            (
                "public_codes",
                default_code_was_closed && after.public_codes == PUBLIC_CODES,
            ),
            (
                "public_secrecy",
                before.has_own_secrecy_list() && !after.has_own_secrecy_list(),
            ),
            (
                "public_access",
                before.has_own_access_list() && !after.has_own_access_list(),
            ),
        ];
        missing.extend(
            lost.iter()
                .filter(|(_, is_lost)| *is_lost)
                .map(|(key, _)| format!("[access] {key}")),
        );
        missing
    }

    /// The header key by which a header's column is looked up: that of its mapping's target, or else its own.
    pub(crate) fn key_of(&self, header: &str) -> String {
        header_key(self.mapping_of(header).unwrap_or(header))
    }

    /// The meaning that `[fields]` gives to a header.
    pub(crate) fn mapping_of(&self, header: &str) -> Option<&str> {
        let mut fields = self.written.fields.iter();
        let key = LazyCell::new(|| header_key(header));
        let (_, target) = fields.find(|(source, _)| header_key(source) == *key)?;
        Some(target)
    }
}

impl TryFrom<Written> for Rules {
    /// serde needs an error that can be displayed. Stored rules are invalid only in a damaged index.
    type Error = String;

    fn try_from(written: Written) -> Result<Self, String> {
        Rules::new(written.access, written.fields)
            .and_then(|rules| rules.with_file_fields(written.file_fields))
            .and_then(|rules| rules.with_local_names(written.local_names))
            .and_then(|rules| rules.with_tables(written.tables))
            .map(|rules| rules.with_labels(written.labels))
            .map_err(|cause| cause.get(Lang::En).into())
    }
}

impl From<Rules> for Written {
    fn from(rules: Rules) -> Self {
        rules.written
    }
}
