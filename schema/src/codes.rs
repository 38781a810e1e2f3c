//! The code tables of the standards, such as languages, countries and retention periods, loaded from `data/codes`.
//!
//! A *code* here is a value from a standard's fixed list, such as `chi` for Chinese, and not a reference code. Each
//! table has a name, and gives a Chinese and an English label for each of its codes.
//!
//! Lantai names a language by its ISO 639-2/B code, the three letters that libraries use. The table `language-alias`
//! leads to that code from a language's other codes and names. It is stored like the other tables, but has no labels:
//! the ISO 639-2/B code stands in the place of the Chinese label, `Label::zh`.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::message::Label;

/// The rows of a tab-separated data file, each padded or cut to `N` cells. Blank lines are skipped, and so are
/// comments, which start with `#` and a space. All the crate's built-in tables share this format.
pub fn data_rows<const N: usize>(text: &'static str) -> impl Iterator<Item = [&'static str; N]> {
    text.lines()
        .filter(|line| !line.is_empty() && !line.starts_with("# "))
        .map(|line| {
            let mut cells = line.split('\t');
            std::array::from_fn(|_| cells.next().unwrap_or_default())
        })
}

/// One table's codes and their labels.
#[derive(Debug, Default)]
pub(crate) struct CodeTable {
    /// The codes in the standard's order, which the map of labels does not keep.
    codes: Vec<&'static str>,
    labels: FxHashMap<&'static str, Label>,
    /// The codes that are not made searchable, such as those for "unknown" and "other". Their rows end in `-`.
    unsearched: Vec<&'static str>,
}

/// Every code table, by its name. One data file holds several tables, so each row starts with the name of its table.
static TABLES: LazyLock<FxHashMap<&str, CodeTable>> = LazyLock::new(|| {
    let files = [
        include_str!("../data/codes/archives.tsv"),
        include_str!("../data/codes/classes.tsv"),
        include_str!("../data/codes/general.tsv"),
        include_str!("../data/codes/geoscience.tsv"),
        include_str!("../data/codes/standards.tsv"),
    ];
    let mut tables = FxHashMap::<_, CodeTable>::default();
    for [name, code, zh, en, mark] in files.into_iter().flat_map(data_rows) {
        let table = tables.entry(name).or_default();
        if table.labels.insert(code, Label { zh, en }).is_none() {
            table.codes.push(code);
        }
        table.unsearched.extend((mark == "-").then_some(code));
    }
    tables
});

impl CodeTable {
    pub fn named(name: &str) -> Option<&'static CodeTable> {
        TABLES.get(name)
    }

    pub fn codes(&self) -> &[&'static str] {
        &self.codes
    }

    pub fn label(&self, code: &str) -> Option<Label> {
        self.labels.get(code).copied()
    }

    /// The label of a code, unless that code is not made searchable.
    pub fn searched_label(&self, code: &str) -> Option<Label> {
        self.label(code)
            .filter(|_| !self.unsearched.contains(&code))
    }

    /// How many characters a code has, in a table for MARC's coded data, whose codes are all equally long.
    pub fn code_length(&self) -> usize {
        self.codes.first().map_or(1, |code| code.len().max(1))
    }

    /// The code that has this Chinese or English label. Some catalogues write the label where the standard wants the
    /// code, such as 博士 ("doctorate") for the degree `1`.
    pub fn code_with_label(&self, name: &str) -> Option<&'static str> {
        // Some codes have no English label, and an empty name must not match those.
        let is_named = |label: Label| {
            label.zh == name || (!name.is_empty() && label.en.eq_ignore_ascii_case(name))
        };
        self.codes
            .iter()
            .copied()
            .find(|code| self.label(code).is_some_and(is_named))
    }

    /// Lists the codes for a message that says which are allowed. A long list is cut short.
    pub fn summary(&self) -> String {
        const MAX_LISTED: usize = 20;
        if self.codes.len() > MAX_LISTED {
            format!("{} …", self.codes[..MAX_LISTED].join(" "))
        } else {
            self.codes.join(" ")
        }
    }
}

/// The label of a code in the named table.
///
/// The tables `dd-language` and `dd-country` come from DD 2019-13, the standard for catalogues of geoscience
/// literature, and list few languages and countries. A code that they lack is looked up in the full ISO table, whose
/// name is the same without `dd-`.
pub fn code_label(table: &str, code: &str) -> Option<Label> {
    let own = CodeTable::named(table)?.label(code);
    own.or_else(|| code_label(table.strip_prefix("dd-")?, code))
}

/// Converts an ISO 639-2/B code to the tag that the web uses, such as `chi` to `zh`. A code that has no equivalent of
/// two letters is returned unchanged.
pub fn language_tag(code: &str) -> &str {
    // Search the aliases backwards, for one of two letters that leads to `code`.
    let aliases = CodeTable::named("language-alias");
    let is_two_letter_code = |alias: &&&str| {
        alias.len() == 2
            && code_label("language-alias", alias).is_some_and(|label| label.zh == code)
    };
    aliases
        .and_then(|table| table.codes().iter().find(is_two_letter_code))
        .map_or(code, |alias| alias)
}

/// Converts a language's code or name, such as `zh`, `zho` or `Chinese`, to its ISO 639-2/B code. Any other text is
/// returned in lower case.
pub fn language_code(text: &str) -> String {
    // Most records have one of these two codes, which need no lookup.
    if text == "chi" || text == "eng" {
        return text.into();
    }
    let text = text.trim().to_lowercase();
    let aliased = code_label("language-alias", &text).map(|label| label.zh);
    // Failing an alias, try the text as a language's name, unless it is already a code.
    let named = || {
        CodeTable::named("language")
            .filter(|table| table.label(&text).is_none())?
            .code_with_label(&text)
    };
    aliased.or_else(named).map_or(text.clone(), String::from)
}

/// Like [`language_code`], for GB/T 20163. Its example has `man` for Manchu, which in ISO 639 is Mandingo.
pub(crate) fn archival_language(code: &str) -> String {
    match language_code(code) {
        code if code == "man" => "mnc".into(),
        code => code,
    }
}
