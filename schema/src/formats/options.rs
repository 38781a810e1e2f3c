//! What an operator can say about how files are read.

use super::charset::Charset;
use crate::profile::Profile;
use crate::rules::Rules;

#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    /// Overrules detection, as does `profile`.
    pub encoding: Option<Charset>,
    pub profile: Option<Profile>,
    pub rules: Rules,
}
