//! Text analysis: turns text into the terms that are indexed and searched, in the same way for records and queries.
//!
//! Chinese is written without spaces, and any division into words is sometimes wrong. So a match depends only on
//! characters and their positions, and words serve only to rank the matches.
//!
//! - `fold` and `tokens` turn text into folded tokens. Everything else starts from those.
//! - `pinyin` finds how the tokens are pronounced, `words` groups them into words, and `pairs` chooses the pairs of
//!   characters that are indexed for speed.
//! - `search_field` says which values of a record are searched, `value` analyses one value, and `tokenizers` hands the
//!   resulting terms to tantivy.
//! - `numerals`, `romanisation` and `wade_giles` give other spellings of a query, and `plausibility` judges its words.
//! - `name_table` lists other names, and `stated_names` gives those that a record states itself.
//! - `identifiers`, `key` and `sort_keys` make the normal forms, hashes and sort keys of whole values.

mod fold;
mod identifiers;
mod key;
mod name_table;
mod numerals;
mod pairs;
mod pinyin;
mod plausibility;
mod romanisation;
mod search_field;
mod sort_keys;
mod stated_names;
pub(crate) mod tokenizers;
mod tokens;
mod value;
pub(crate) mod wade_giles;
mod words;

pub(crate) use identifiers::{
    forms_of_identifier, forms_of_query, forms_of_replaced, linking_keys, prefixes, replaced_form,
};
pub(crate) use key::{Key, depth};
pub(crate) use name_table::{NameTable, is_name};
pub(crate) use numerals::{other_spellings, unit_in_characters};
pub(crate) use pairs::CommonPairs;
pub(crate) use pinyin::{Syllable, full_pronunciation, pronunciations, split_syllables};
pub(crate) use plausibility::{PartOfSpeech, is_common_surname};
pub(crate) use romanisation::{holds_text_or_pinyin, joined_or_spaced};
pub(crate) use search_field::{SearchField, searched_values};
pub(crate) use sort_keys::{code_order, pinyin_order, shelf_order};
pub(crate) use stated_names::{stated_names, variant_keys};
pub use tokens::heading_key;
pub(crate) use tokens::{Tokens, compact, irregular_plural, singular, subject_key};
pub(crate) use value::{MAX_SHORT_FORM_SPAN, SHORT_FORM_MARK, Value, with_pinyin};
pub(crate) use words::Segmenter;
pub use words::Vocabulary;

/// Raise this whenever the same record would be indexed differently, as after a change to folding, pronunciations,
/// jieba or a profile's mapping. An index with an older version is then upgraded when it is opened.
pub const ANALYSER_VERSION: u32 = 4;
