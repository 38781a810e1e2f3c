//! Serves a Lantai catalogue: the public site, the JSON API, SRU and OAI-PMH.
//!
//! ```no_run
//! let catalogue = lantai_index::Catalogue::in_folder("archive")?;
//! let listener = std::net::TcpListener::bind("127.0.0.1:2709")?;
//! lantai_web::serve(&catalogue, listener)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`serve`] is the whole Rust interface; the rest of the interface is HTTP. The hidden modules serve the `lantai`
//! command, and may change in any release.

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
mod request_context;

// The `lantai` command uses these modules. They may change in any release.
#[doc(hidden)]
pub mod check_report;
#[doc(hidden)]
pub mod server;
#[doc(hidden)]
pub mod settings;
#[doc(hidden)]
pub mod workbench;

pub use server::serve;
