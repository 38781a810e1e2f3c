//! A verdict, and the marking that it rests on.

use std::fmt;

use crate::label::excerpt;
use crate::verdict::Verdict;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Access {
    pub verdict: Verdict,
    /// What withholds the record. None if it is public, or lacks a marking that the settings demand.
    pub marking: Option<Marking>,
}

/// A value and the header or MARC field that it stands under.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Marking {
    pub header: String,
    pub value: String,
}

impl Marking {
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
        write!(
            formatter,
            "{} = {}",
            excerpt(&self.header),
            excerpt(&self.value)
        )
    }
}

impl Access {
    /// Keeps the stricter of the two verdicts.
    pub(super) fn add(&mut self, verdict: Verdict, header: &str, value: &str) {
        if verdict > self.verdict {
            self.verdict = verdict;
            self.marking = verdict.withholds().then(|| Marking {
                header: header.into(),
                value: value.into(),
            });
        }
    }
}
