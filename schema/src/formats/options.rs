//! The operator's choices about how files are read, from flags and from the settings file.

use super::charset::Charset;
use crate::profile::Profile;
use crate::rules::Rules;

#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    /// The character set to read files in. With `None`, it is detected from the bytes.
    pub encoding: Option<Charset>,
    /// The standard that the records follow. With `None`, it is detected from their fields or headers.
    pub profile: Option<Profile>,
    /// The keeper's settings, such as what each column means and which markings close a record.
    pub rules: Rules,
}
