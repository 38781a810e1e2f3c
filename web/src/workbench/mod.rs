//! The keeper's pages, from dropped files to a public site. They call the same code as the commands, and keep every
//! choice in the settings file or among the clearances.

mod actions;
mod app_state;
mod choices;
mod gate;
mod jobs;
mod pages;
mod public_site;
mod review;
mod uploads;
mod workspace;

use lantai_schema::message::{Lang, Result};
use std::net::{SocketAddr, TcpListener};
use std::sync::Arc;

use crate::server::{asset_routes, run_until_stopped};
use axum::Router;
use axum::routing::{any, get, post, put};

use app_state::AppState;
use lantai_index::Overrides;

pub struct Workbench(Arc<AppState>);

impl Workbench {
    pub fn open(overrides: Overrides, lang: Option<Lang>, address: SocketAddr) -> Result<Self> {
        Ok(Workbench(AppState::open(overrides, lang, address)?.into()))
    }

    /// With the key.
    pub fn address(&self) -> String {
        format!("http://{}/?key={}", self.0.address, self.0.key)
    }

    pub fn run(self, listener: TcpListener) -> Result<()> {
        let app = self.0;
        app.resume_public_site();
        let routes = Router::new()
            .route("/", get(pages::files))
            .route("/columns", get(pages::columns).post(actions::map_column))
            .route("/clearance", get(pages::clearance).post(actions::answer))
            .route("/require-clearance", post(actions::require_clearance))
            .route("/take-back", post(actions::take_back_exception))
            .route("/overrule", post(actions::overrule))
            .route("/withheld", get(pages::withheld).post(actions::settle))
            .route("/check", get(pages::check))
            .route("/report", get(pages::report))
            .route("/publish", get(pages::publish).post(actions::publish))
            .route("/site", get(pages::site).post(actions::describe_site))
            .route("/live", get(pages::live))
            .route("/upload", put(actions::upload))
            .route("/logo", put(actions::upload_logo))
            .route("/folder", post(actions::add_folder))
            .route("/remove", post(actions::remove))
            .route("/rollback", post(actions::roll_back))
            .route("/withdraw", post(actions::withdraw))
            .route("/serve", post(actions::serve))
            .route("/progress", get(pages::progress))
            .route("/preview", any(pages::preview))
            .route("/preview/", any(pages::preview))
            .route("/preview/{*path}", any(pages::preview))
            .route("/workbench.css", get(pages::style))
            .route("/workbench.js", get(pages::script))
            .merge(asset_routes())
            .with_state(app.clone());
        // The gate stands outside the routing, because it takes the key off the path.
        let guarded =
            Router::new()
                .fallback_service(routes)
                .layer(axum::middleware::from_fn_with_state(
                    app.clone(),
                    gate::gate,
                ));
        let outcome = run_until_stopped(listener, guarded);
        app.close();
        Ok(outcome?)
    }
}
