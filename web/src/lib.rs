//! Lantai's service: the JSON API, the public site, SRU and OAI-PMH. Its interface is HTTP, so it has no stable Rust
//! one.

mod api;
mod app;
mod assets;
mod connections;
mod failure;
mod guard;
mod logo;
mod media_type;
mod metrics;
mod monitoring;
mod pages;
mod parameters;
mod protocols;
mod server;
mod settings;

/// What the `lantai` command uses. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::server::Server;
    pub use crate::settings::{Limits, Options, Restricted, Site};
}
