//! The settings that an index is built with.
//!
//! Each generation stores them in its manifest, with the content of any file that they name. So a copy of the index
//! folder can be served without any other file. `settings_file` reads them from `lantai.toml`.

use lantai_schema::captions::Captions;
use lantai_schema::rules::Rules;
use serde::{Deserialize, Serialize};

use crate::analysis::Vocabulary;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Settings {
    /// How records are interpreted, and which are withheld.
    pub rules: Rules,
    pub vocabulary: Vocabulary,
    /// The names of the classes in each class scheme.
    pub captions: Captions,
    /// Whether this is a staff index, which includes the records that a public index withholds.
    pub is_for_staff: bool,
}
