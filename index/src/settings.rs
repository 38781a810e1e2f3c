//! What an index is built by. It keeps them, so that a copy of its folder needs no other file.

use lantai_schema::captions::Captions;
use lantai_schema::rules::Rules;
use serde::{Deserialize, Serialize};

use crate::analysis::Vocabulary;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Settings {
    pub rules: Rules,
    pub vocabulary: Vocabulary,
    pub captions: Captions,
    /// Whether restricted records are in it.
    pub is_for_staff: bool,
}
