//! What a server is started with.

use lantai_index::settings_file::SettingsFile;
pub use lantai_index::settings_file::{Limits, Site};
pub(crate) use lantai_index::settings_file::{is_host, origin};

pub struct Options {
    pub site: Site,
    pub limits: Limits,
    pub restricted: Restricted,
}

/// To whom a staff index may be served.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Restricted {
    ToNobody,
    ToThisComputer,
    ToAnyone,
}

impl Options {
    /// The site and the limits of a settings file, for a server that shows only what is public.
    pub fn public(file: &SettingsFile) -> Self {
        Options {
            site: file.site.clone(),
            limits: file.server,
            restricted: Restricted::ToNobody,
        }
    }
}
