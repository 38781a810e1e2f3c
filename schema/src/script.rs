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

/// Windows long kept the last 80 characters of GBK, such as 䶮, in the private use area.
pub fn from_gbk_private_use(c: char) -> char {
    let place @ 0..80 = u32::from(c).wrapping_sub(0xe815) else {
        return c;
    };
    // They are FE50 to FEA0, and no second byte is 7F.
    let trail = 0x50 + place as u8;
    let bytes = [0xfe, trail + u8::from(trail >= 0x7f)];
    let (text, _) = encoding_rs::GB18030.decode_without_bom_handling(&bytes);
    text.chars().next().unwrap_or(c)
}
