//! What text becomes, the same way in records and in queries. Characters decide what matches; words only rank.

mod fold;
mod identifiers;
mod key;
mod numerals;
mod pairs;
mod pinyin;
mod romanisation;
mod search_field;
mod sort_keys;
pub(crate) mod tokenizers;
mod tokens;
mod value;
mod words;

pub(crate) use identifiers::{forms_of_identifier, forms_of_query, linking_keys, prefixes};
pub(crate) use key::{Key, depth};
pub(crate) use pairs::CommonPairs;
pub(crate) use pinyin::{Syllable, readings, split_syllables};
pub(crate) use search_field::{SearchField, searched_values};
pub(crate) use sort_keys::{code_order, pinyin_order};
pub use tokens::heading_key;
pub(crate) use tokens::{Tokens, compact, irregular_plural, singular, subject_key};
pub(crate) use value::{FRAME, LONGEST_SHORTENED, Value, with_pinyin};
pub(crate) use words::Segmenter;
pub use words::Vocabulary;

/// Raised whenever the same record would be indexed differently: by folding, readings, jieba or a profile's mapping.
pub const ANALYSER_VERSION: u32 = 1;
pub(crate) use identifiers::{forms_of_replaced, replaced_form};
pub(crate) use numerals::other_spellings;
pub(crate) use romanisation::{holds_text_or_pinyin, joined_or_spaced};
pub(crate) use sort_keys::shelf_order;
