//! What a build or an update did.

use std::collections::BTreeMap;

use lantai_schema::say;
use serde::Serialize;

use crate::error::{Error, Result};

/// What became of the catalogue records that were read. The five kinds after `read` add up to it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Counts {
    pub read: u64,
    pub indexed: u64,
    pub withheld: u64,
    pub deleted: u64,
    pub superseded: u64,
    pub rejected: u64,
    pub warnings: u64,
}

#[derive(Clone, Debug, Default)]
pub struct Summary {
    pub counts: Counts,
    /// How many records each marking closed, so that an operator notices one that was meant to be public.
    pub markings: BTreeMap<String, u64>,
    /// How many records the index now has.
    pub records: u64,
}

impl Counts {
    pub(super) fn refuse_if_strict(self, is_strict: bool) -> Result<()> {
        let rejected = self.rejected;
        if is_strict && rejected > 0 {
            return Err(Error::other(say!(
                "--strict allows no rejected records, and there are {rejected}; the index is unchanged",
                "有 {rejected} 条记录被拒收，而 --strict 不允许拒收；索引未作改动"
            )));
        }
        Ok(())
    }
}

pub(super) fn nothing_read() -> Error {
    Error::other(say!(
        "no record could be read; the index is unchanged",
        "没有读到任何记录；索引未作改动"
    ))
}
