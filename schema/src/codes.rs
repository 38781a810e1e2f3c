//! The code tables of the standards, such as languages, countries and retention periods, loaded from `data/codes`.
//!
//! Each table has a name, and gives a Chinese and an English label for each of its codes. The table `language-alias` is
//! an exception: it maps other codes and names of a language to the ISO 639-2/B code, which stands in the `zh` column.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::message::Label;

/// The rows of a tab-separated data file, each padded or cut to `N` cells. Blank lines and comments are skipped.
pub fn data_rows<const N: usize>(text: &'static str) -> impl Iterator<Item = [&'static str; N]> {
    text.lines()
        .filter(|line| !line.is_empty() && !line.starts_with("# "))
        .map(|line| {
            let mut cells = line.split('\t');
            std::array::from_fn(|_| cells.next().unwrap_or_default())
        })
}

/// Codes and their names, in the standard's order.
#[derive(Debug, Default)]
pub(crate) struct CodeTable {
    codes: Vec<&'static str>,
    labels: FxHashMap<&'static str, Label>,
}

static TABLES: LazyLock<FxHashMap<&str, CodeTable>> = LazyLock::new(|| {
    let files = [
        include_str!("../data/codes/archives.tsv"),
        include_str!("../data/codes/classes.tsv"),
        include_str!("../data/codes/general.tsv"),
        include_str!("../data/codes/geoscience.tsv"),
    ];
    let mut tables = FxHashMap::<_, CodeTable>::default();
    for [name, code, zh, en] in files.into_iter().flat_map(data_rows) {
        let table = tables.entry(name).or_default();
        if table.labels.insert(code, Label { zh, en }).is_none() {
            table.codes.push(code);
        }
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

    /// The code that has this Chinese or English label. It serves catalogues that write 博士 where the standard wants
    /// `1`.
    pub fn code_with_label(&self, name: &str) -> Option<&'static str> {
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

/// The label of a code in the named table. DD 2019-13 lists few languages and countries, so a code that is missing from
/// a table such as `dd-language` is looked up in the ISO table `language`.
pub fn code_label(table: &str, code: &str) -> Option<Label> {
    let own = CodeTable::named(table)?.label(code);
    own.or_else(|| code_label(table.strip_prefix("dd-")?, code))
}

/// Converts an ISO 639-2/B code to the tag that the web uses, such as `chi` to `zh`. A code that has no equivalent of
/// two letters is returned unchanged.
pub fn language_tag(code: &str) -> &str {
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
    if text == "chi" || text == "eng" {
        return text.into();
    }
    let text = text.trim().to_lowercase();
    let aliased = code_label("language-alias", &text).map(|label| label.zh);
    let named = || {
        CodeTable::named("language")
            .filter(|table| table.label(&text).is_none())?
            .code_with_label(&text)
    };
    aliased.or_else(named).map_or(text.clone(), String::from)
}
