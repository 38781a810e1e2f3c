//! Converts traditional, old and Japanese forms of Chinese characters to their simplified forms.
//!
//! The table is `data/variants.tsv`. This crate uses it to recognise headers and markings in any script, and the index
//! uses it to fold text for searching.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::codes::data_rows;

/// For each variant, its simplified form.
pub static VARIANTS: LazyLock<FxHashMap<char, char>> = LazyLock::new(|| {
    let rows = data_rows(include_str!("../data/variants.tsv"));
    // A row has one simplified character, and then all its variants.
    rows.flat_map(|[target, sources]| sources.chars().zip(target.chars().cycle()))
        .collect()
});

/// The simplified form of a character, or the character itself if it has none.
pub fn simplified(c: char) -> char {
    // The table folds 著 to 着 for searching, but in words such as 著者 ("author") and 著录 ("cataloguing") it is
    // already the simplified form.
    if c.is_ascii() || c == '著' {
        c
    } else {
        VARIANTS.get(&c).copied().unwrap_or(c)
    }
}

/// Converts a private-use character to the standard character that it stands for. For many years Windows decoded the
/// last 80 characters of the Chinese encoding GBK, such as 䶮, to Unicode's private use area, from U+E815 on. Other
/// characters are returned unchanged.
pub fn from_gbk_private_use(c: char) -> char {
    let index @ 0..80 = u32::from(c).wrapping_sub(0xe815) else {
        return c;
    };
    // In GBK these characters are FE50 to FEA0, skipping FE7F. GB 18030 decodes those bytes to the standard characters.
    let trail = 0x50 + index as u8;
    let bytes = [0xfe, trail + u8::from(trail >= 0x7f)];
    let (text, _) = encoding_rs::GB18030.decode_without_bom_handling(&bytes);
    text.chars().next().unwrap_or(c)
}
