//! Traditional, old and Japanese forms of Chinese characters.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::codes::data_rows;

/// For each variant, its simplified form.
pub static VARIANTS: LazyLock<FxHashMap<char, char>> = LazyLock::new(|| {
    let rows = data_rows(include_str!("../data/variants.tsv"));
    rows.flat_map(|[target, sources]| sources.chars().zip(target.chars().cycle()))
        .collect()
});

pub(crate) fn simplified(c: char) -> char {
    // A search folds 著 to 着, but in 著者 and 著录 it is the simplified form.
    if c.is_ascii() || c == '著' {
        c
    } else {
        VARIANTS.get(&c).copied().unwrap_or(c)
    }
}
