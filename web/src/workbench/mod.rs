//! The workbench: pages on the keeper's own computer that lead from dropped files to a public site.
//!
//! It calls the same code as the commands, and keeps every choice in the settings file or among the clearances. So a
//! later `lantai index` builds the same catalogue. `docs/workbench.md` describes it for its users.
//!
//! - `guard` checks every request. `pages` then shows the steps, and `actions` does what their forms ask.
//! - Most pages show part of a `review`: a dry run of publishing, which is made anew whenever its `inputs` change.
//! - `app_state` holds the latest review, the background `jobs` and the `public_site`.
//! - `workspace` is the catalogue's folder. `uploads` puts files there, and `settings_editor` edits its settings file.

mod actions;
mod app_state;
mod guard;
mod inputs;
mod jobs;
mod pages;
mod public_site;
mod review;
mod settings_editor;
mod uploads;
mod workspace;

use std::net::{SocketAddr, TcpListener};
use std::sync::Arc;

use axum::Router;
use axum::middleware::from_fn_with_state;
use axum::routing::{any, get, post, put};
use lantai_index::Overrides;
use lantai_schema::message::{Lang, Result};

use crate::server::{asset_routes, run_until_stopped};
use app_state::AppState;

/// The workbench of one catalogue. While it is open, no second workbench can be opened in the same folder.
pub struct Workbench(Arc<AppState>);

impl Workbench {
    /// `address` is where the listener that is later given to [`run`](Self::run) listens.
    pub fn open(overrides: Overrides, lang: Option<Lang>, address: SocketAddr) -> Result<Self> {
        Ok(Workbench(AppState::open(overrides, lang, address)?.into()))
    }

    /// The URL for the keeper to open. It holds the secret key, without which every request is refused.
    pub fn address(&self) -> String {
        format!("http://{}/?key={}", self.0.address, self.0.key)
    }

    /// Serves the workbench until the process is told to stop, and then deletes its temporary files.
    pub fn run(self, listener: TcpListener) -> Result<()> {
        let app = self.0;
        app.resume_public_site();
        // The guard removes the key from the path, which must happen before a route is chosen. A layer on the routes
        // would run too late, so the guard is a layer on an outer router that passes everything on.
        let guarded = Router::new()
            .fallback_service(routes().with_state(app.clone()))
            .layer(from_fn_with_state(app.clone(), guard::guard));
        let outcome = run_until_stopped(listener, guarded);
        app.close();
        Ok(outcome?)
    }
}

fn routes() -> Router<Arc<AppState>> {
    Router::new()
        .route("/", get(pages::files))
        .route("/columns", get(pages::columns).post(actions::map_column))
        .route("/tables", post(actions::set_templates))
        .route("/labels", post(actions::set_label))
        .route(
            "/clearance",
            get(pages::clearance).post(actions::answer_clearance),
        )
        .route("/require-clearance", post(actions::require_clearance))
        .route("/take-back", post(actions::take_back_exception))
        .route("/overrule", post(actions::overrule))
        .route(
            "/withheld",
            get(pages::withheld).post(actions::decide_marking),
        )
        .route("/check", get(pages::check))
        .route("/report", get(pages::report))
        .route("/publish", get(pages::publish).post(actions::publish))
        .route("/site", get(pages::site).post(actions::save_site_details))
        .route("/live", get(pages::live))
        .route("/upload", put(actions::upload))
        .route("/logo", put(actions::upload_logo))
        .route("/folder", post(actions::add_folder))
        .route("/remove", post(actions::remove))
        .route("/rollback", post(actions::roll_back))
        .route("/withdraw", post(actions::withdraw))
        .route("/serve", post(actions::set_audience))
        .route("/progress", get(pages::progress))
        .route("/preview", any(pages::preview))
        .route("/preview/", any(pages::preview))
        .route("/preview/{*path}", any(pages::preview))
        .route("/workbench.css", get(pages::style))
        .route("/workbench.js", get(pages::script))
        .merge(asset_routes())
}
