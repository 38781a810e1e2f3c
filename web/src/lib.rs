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

// How the modules fit together:
//
// - `server` holds the table of routes and switches to each new generation. `connections` accepts its connections.
// - `guard` wraps every request. It keeps a staff index from outsiders, gives the request its `request_context`, and
//   adds the headers for safety and caching.
// - The handlers are in `pages` (the HTML site), `api` (JSON and downloads), `protocols` (SRU, OAI-PMH and sitemaps),
//   `assets` (style sheets and scripts) and `monitoring`. They take `parameters`, and fail with a `failure`.
// - `app` is the state that all requests share: the open index, the `settings`, the `logo` and the `metrics`.
// - `workbench` is a separate site, on which a keeper prepares and publishes a catalogue. It uses `server` for its
//   preview and for the public site. `check_report` lays out the findings of `lantai check` as tables.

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
