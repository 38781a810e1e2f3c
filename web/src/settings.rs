//! The options that a server is started with. [`Site`] and [`Limits`] are the `[site]` and `[server]` tables of the
//! settings file, which `lantai-index` reads. [`Restricted`] is decided by whoever starts the server.

use lantai_index::settings_file::SettingsFile;
pub use lantai_index::settings_file::{Limits, Site};
pub(crate) use lantai_index::settings_file::{is_host, origin};

pub struct Options {
    pub site: Site,
    pub limits: Limits,
    pub restricted: Restricted,
}

/// To whom a staff index may be served. A staff index is built with `--include-restricted`, and so has the records that
/// a public index withholds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Restricted {
    /// The server does not switch to a new generation that is a staff index.
    ToNobody,
    /// Only requests to localhost that have not come through a proxy are answered.
    ToThisComputer,
    /// The operator has passed `--expose-restricted`.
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
