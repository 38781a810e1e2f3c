//! A marking is a statement about who may see a record: a value, and the header or MARC field that it stands under, as
//! in `密级 = 机密`.
//!
//! This file holds the type, its hashes and its written forms. The `markings` module decides what a marking means.

use std::fmt;

use xxhash_rust::xxh3::xxh3_64;

use crate::message::excerpt;
use crate::text::{plain, squeeze};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Marking {
    pub header: String,
    /// Empty if the marking is a blank cell that raised a doubt.
    pub value: String,
}

/// The hash of a marking's header, and then the hash of its value. The key identifies a marking where its text must not
/// be stored.
pub type MarkingKey = [u32; 2];

/// The form in which headers and values are compared, so that script, width, case and spaces make no difference.
pub fn comparable(text: &str) -> String {
    squeeze(&plain(text))
}

/// The hash of a header or a value in a [`MarkingKey`]. Indexes and clearances store it, so it must not change.
pub(crate) fn hash_of_text(text: &str) -> u32 {
    xxh3_64(comparable(text).as_bytes()) as u32
}

impl Marking {
    pub fn new(header: &str, value: &str) -> Self {
        Marking {
            header: header.into(),
            value: value.into(),
        }
    }

    pub fn key(&self) -> MarkingKey {
        [hash_of_text(&self.header), hash_of_text(&self.value)]
    }

    /// The marking as `header = value`, which is how `open` and `closed` under `[access]` name it. Unlike `Display`,
    /// this never shortens the text.
    pub fn in_full(&self) -> String {
        format!("{} = {}", self.header, self.value)
    }

    /// [`Marking::in_full`] as a quoted TOML string. JSON's escapes are valid in TOML too.
    pub fn setting(&self) -> String {
        serde_json::Value::from(self.in_full()).to_string()
    }
}

impl fmt::Display for Marking {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value = match self.value.as_str() {
            "" => "“”".into(),
            value => excerpt(value),
        };
        write!(formatter, "{} = {value}", excerpt(&self.header))
    }
}
