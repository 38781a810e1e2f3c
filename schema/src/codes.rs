//! The standards' code tables, read from `data/codes`.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::message::Label;

/// The rows of a tab-separated data file, each padded or cut to `N` cells.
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

    /// The code that has this name, for lists that say 博士 where the standard wants `1`.
    pub fn code_named(&self, name: &str) -> Option<&'static str> {
        let is_named = |label: Label| {
            label.zh == name || (!name.is_empty() && label.en.eq_ignore_ascii_case(name))
        };
        self.codes
            .iter()
            .copied()
            .find(|code| self.label(code).is_some_and(is_named))
    }

    /// The codes, or the first of many, for a message that says what is allowed.
    pub fn summary(&self) -> String {
        const MOST: usize = 20;
        let shown = self
            .codes
            .iter()
            .take(MOST)
            .copied()
            .collect::<Vec<_>>()
            .join(" ");
        if self.codes.len() > MOST {
            format!("{shown} …")
        } else {
            shown
        }
    }
}

/// The name of a code. DD 2019-13's lists of languages and countries are short, so ISO's stand behind them.
pub fn code_label(table: &str, code: &str) -> Option<Label> {
    let own = CodeTable::named(table)?.label(code);
    own.or_else(|| code_label(table.strip_prefix("dd-")?, code))
}

/// A language as the web names it: by two letters where ISO 639-1 has them.
pub fn language_tag(code: &str) -> &str {
    let aliases = CodeTable::named("language-alias");
    let is_it = |alias: &&&str| {
        alias.len() == 2
            && code_label("language-alias", alias).is_some_and(|label| label.zh == code)
    };
    aliases
        .and_then(|table| table.codes().iter().find(is_it))
        .map_or(code, |alias| alias)
}

/// The ISO 639-2/B code for a code of any kind or a language's name; anything else comes back in lower case.
pub fn language_code(text: &str) -> String {
    if text == "chi" || text == "eng" {
        return text.into();
    }
    let text = text.trim().to_lowercase();
    let aliased = code_label("language-alias", &text).map(|label| label.zh);
    let named = || {
        CodeTable::named("language")
            .filter(|table| table.label(&text).is_none())?
            .code_named(&text)
    };
    aliased.or_else(named).map_or(text.clone(), String::from)
}
