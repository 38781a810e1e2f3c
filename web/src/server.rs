//! The public server: its table of routes, the ways to run it, and the thread that watches for new generations.
//!
//! Any process may publish a generation, so the watcher polls the index and switches the server over without a restart.
//! The workbench uses [`Server`] for its preview and its public site, and [`run_until_stopped`] for its own routes.

use std::io;
use std::net::TcpListener;
use std::sync::{Arc, Weak};
use std::time::Duration;

use axum::Router;
use axum::extract::{DefaultBodyLimit, Request};
use axum::response::Response;
use axum::routing::get;
use axum::serve::ListenerExt;
use lantai_index::Catalogue;
use lantai_index::engine::Engine;
use lantai_schema::message::Message;
use lantai_schema::say;
use tower::ServiceExt;
use tower_http::CompressionLevel;
use tower_http::catch_panic::CatchPanicLayer;
use tower_http::compression::CompressionLayer;

use crate::app::App;
use crate::connections::{self, IDLE_TIMEOUT, stop_signal};
pub use crate::guard::came_through_proxy;
pub use crate::pages::preferred_language;
use crate::settings::{Options, Restricted};
use crate::{api, assets, guard, monitoring, pages, protocols};

/// How often the watcher asks whether a new generation is live.
const WATCH_INTERVAL: Duration = Duration::from_millis(200);
/// The limit on a request's body. Only SRU and OAI-PMH take a body, which is a short form.
const MAX_BODY_BYTES: usize = 64 << 10;

/// Serves a catalogue until the process is asked to stop, by Ctrl+C or SIGTERM, as `lantai serve` does.
///
/// The site's name and the server's limits come from the catalogue's settings. Each new generation is served as soon as
/// it is published, whichever process has built it. An index for staff, which has restricted records, is refused.
///
/// It blocks, and starts a runtime of its own, so an asynchronous program should call it on a separate thread.
pub fn serve(catalogue: &Catalogue, listener: TcpListener) -> Result<(), lantai_index::Error> {
    let server = Server::public(catalogue)?;
    Ok(server.run(listener).map_err(Message::from)?)
}

/// The site, the API and the protocols for one catalogue, ready to be run.
pub struct Server {
    app: Arc<App>,
}

impl Server {
    pub fn new(index: Engine, options: Options) -> Result<Self, Message> {
        Ok(Server {
            app: App::new(index, options)?.into(),
        })
    }

    /// A server for the public, of the catalogue's live generation.
    pub(crate) fn public(catalogue: &Catalogue) -> Result<Self, lantai_index::Error> {
        let index = catalogue.location()?.open()?;
        if index.settings().is_for_staff {
            return Err(say!(
                "该索引含有不公开的记录，不能作为对外网站",
                "this index has restricted records, so it is not served as the public site"
            )
            .into());
        }
        Ok(Server::new(
            index,
            Options::public(catalogue.settings_file()),
        )?)
    }

    /// The path under which the site is served, such as `/archive`. It is empty for a site at the root.
    pub fn base_path(&self) -> &str {
        &self.app.site.base_path
    }

    /// Serves until the process is asked to stop.
    pub fn run(self, listener: TcpListener) -> io::Result<()> {
        run_until_stopped(listener, self.start_watching())
    }

    /// Serves on the caller's runtime until `stop` is ready.
    pub async fn serve(self, listener: TcpListener, stop: impl Future) -> io::Result<()> {
        serve_routes(listener, self.start_watching(), stop).await
    }

    /// Answers one request from the generation that the server was made with, and watches for no other.
    pub async fn answer(self, request: Request) -> Response {
        let Ok(response) = router(self.app).oneshot(request).await;
        response
    }

    /// Starts the watcher's thread, and returns the routes.
    fn start_watching(self) -> Router {
        let app = Arc::downgrade(&self.app);
        std::thread::spawn(move || watch(&app));
        router(self.app)
    }
}

/// Serves any routes, on a runtime of its own, until the process is asked to stop.
pub fn run_until_stopped(listener: TcpListener, routes: Router) -> io::Result<()> {
    let runtime = tokio::runtime::Runtime::new()?;
    let outcome = runtime.block_on(async { serve_routes(listener, routes, stop_signal()?).await });
    // Dropping the runtime would wait for its blocking threads, such as that of a long export.
    runtime.shutdown_background();
    outcome
}

async fn serve_routes(listener: TcpListener, routes: Router, stop: impl Future) -> io::Result<()> {
    listener.set_nonblocking(true)?;
    let listener = tokio::net::TcpListener::from_std(listener)?
        .tap_io(|stream| drop(stream.set_nodelay(true)));
    connections::serve(listener, routes, IDLE_TIMEOUT, stop).await;
    Ok(())
}

/// The route of the site's style sheets, scripts and icon. The workbench serves it too, so as to look like the site.
pub fn asset_routes<S: Clone + Send + Sync + 'static>() -> Router<S> {
    Router::new().route("/assets/{version}/{name}", get(assets::asset))
}

fn router(app: Arc<App>) -> Router {
    let routes = Router::new()
        .route("/", get(pages::front))
        .route("/records/{*id}", get(pages::record))
        .route("/finding-aid/{*id}", get(pages::finding_aid))
        .route("/list", get(pages::reading_list))
        .route("/advanced", get(pages::advanced))
        .route("/browse/{facet}", get(pages::browse))
        .route("/api/search", get(api::search))
        .route("/api/records/{*id}", get(api::record))
        .route("/api/suggest", get(api::suggest))
        .route("/api/export", get(api::export))
        .route("/api/openapi.json", get(api::openapi))
        .route("/sru", get(protocols::sru).post(protocols::sru))
        .route("/oai", get(protocols::oai).post(protocols::oai))
        .route("/opensearch.xml", get(protocols::opensearch))
        .merge(asset_routes())
        .route("/logo", get(assets::logo))
        .route("/robots.txt", get(assets::robots))
        .route("/sitemap.xml", get(protocols::sitemap))
        .route("/sitemap-{name}", get(protocols::sitemap_part))
        .route("/healthz", get(monitoring::health))
        .route("/metrics", get(monitoring::metrics))
        .fallback(pages::not_found)
        .layer(DefaultBodyLimit::max(MAX_BODY_BYTES))
        .layer(CatchPanicLayer::new())
        .with_state(app.clone());
    // The guard takes the base path off the request, which must happen before a route is chosen. A router's layers run
    // after it has chosen, so the routes are wrapped in a second router that has none of its own.
    Router::new()
        .fallback_service(routes)
        .layer(axum::middleware::from_fn_with_state(app, guard::guard))
        // Replies are compressed as they are sent, so a low, fast level is used.
        .layer(CompressionLayer::new().quality(CompressionLevel::Precise(3)))
}

/// Switches the server to each new generation, until the server is dropped. If a new generation cannot be served, the
/// last good one stays in service, and the cause is logged once rather than at every poll.
fn watch(app: &Weak<App>) {
    let mut last_fault = String::new();
    // Load now what the first searches would otherwise wait for. (`upgrade` is that of `Weak`.)
    app.upgrade().inspect(|app| app.index().warm_up());
    loop {
        std::thread::sleep(WATCH_INTERVAL);
        let Some(app) = app.upgrade() else {
            return;
        };
        if !app.index().is_superseded() {
            continue;
        }
        match switch_to_live_generation(&app) {
            Ok(()) => last_fault.clear(),
            Err(fault) if fault == last_fault => {}
            Err(fault) => {
                tracing::error!(cause = fault, "the new generation is not served");
                app.metrics.note_generation(/* has_switched */ false);
                last_fault = fault;
            }
        }
    }
}

/// Opens the generation that is live now, and serves it. An error is the cause, for the log.
fn switch_to_live_generation(app: &App) -> Result<(), String> {
    let index = app.index().reopen().map_err(|error| error.to_string())?;
    if index.settings().is_for_staff && app.restricted == Restricted::ToNobody {
        let cause = "it has restricted records, and this server is reachable from other computers";
        return Err(cause.into());
    }
    app.switch_to(index.clone());
    tracing::info!(
        generation = index.generation().number,
        records = index.generation().records,
        "serving a new generation"
    );
    app.metrics.note_generation(/* has_switched */ true);
    index.warm_up();
    Ok(())
}
