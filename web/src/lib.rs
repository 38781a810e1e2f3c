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

// The `lantai` command uses these modules. They may change in any release.
#[doc(hidden)]
pub mod server;
#[doc(hidden)]
pub mod settings;
mod visit;
