//! A marking: a value, and the header or MARC field that it stands under.

use std::fmt;

use xxhash_rust::xxh3::xxh3_64;

use crate::message::excerpt;
use crate::text::{plain, squeeze};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Marking {
    pub header: String,
    /// Empty where it is a blank that is in doubt.
    pub value: String,
}

/// The hashes of a marking's header and of its value. They name it where its text must not be kept.
pub type MarkingKey = [u32; 2];

/// The form in which headers and values are compared, so that script, width, case and spaces make no difference.
pub fn comparable(text: &str) -> String {
    squeeze(&plain(text))
}

/// One half of a [`MarkingKey`]. Indexes and clearances store it, so it must not change.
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

    /// As `open` and `closed` under `[access]` take it.
    pub fn in_full(&self) -> String {
        format!("{} = {}", self.header, self.value)
    }

    /// The same as a TOML string, which JSON's escapes also make.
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
