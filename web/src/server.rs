//! The routes, and the watch for new generations.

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
use crate::connections::{self, PATIENCE, stop_signal};
pub use crate::guard::came_through_proxy;
pub use crate::pages::preferred_language;
use crate::settings::{Options, Restricted};
use crate::{api, assets, guard, monitoring, pages, protocols};

const WATCH_EVERY: Duration = Duration::from_millis(200);
const LARGEST_BODY: usize = 64 << 10;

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

    pub fn base_path(&self) -> &str {
        &self.app.site.base_path
    }

    /// Serves until the process is asked to stop.
    pub fn run(self, listener: TcpListener) -> io::Result<()> {
        run_until_stopped(listener, self.watching())
    }

    /// Serves on the caller's runtime until `stop` is ready.
    pub async fn serve(self, listener: TcpListener, stop: impl Future) -> io::Result<()> {
        serve_routes(listener, self.watching(), stop).await
    }

    /// Answers one request from the generation that it was made with.
    pub async fn answer(self, request: Request) -> Response {
        let Ok(response) = router(self.app).oneshot(request).await;
        response
    }

    fn watching(self) -> Router {
        let app = Arc::downgrade(&self.app);
        std::thread::spawn(move || watch(&app));
        router(self.app)
    }
}

/// Serves some routes until the process is asked to stop.
pub fn run_until_stopped(listener: TcpListener, routes: Router) -> io::Result<()> {
    let runtime = tokio::runtime::Runtime::new()?;
    let outcome = runtime.block_on(async { serve_routes(listener, routes, stop_signal()?).await });
    runtime.shutdown_background();
    outcome
}

async fn serve_routes(listener: TcpListener, routes: Router, stop: impl Future) -> io::Result<()> {
    listener.set_nonblocking(true)?;
    let listener = tokio::net::TcpListener::from_std(listener)?
        .tap_io(|stream| drop(stream.set_nodelay(true)));
    connections::serve(listener, routes, PATIENCE, stop).await;
    Ok(())
}

/// The site's style sheets and icon, for pages that are to look like it.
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
        .layer(DefaultBodyLimit::max(LARGEST_BODY))
        .layer(CatchPanicLayer::new())
        .with_state(app.clone());
    // The guard stands outside the routing, because it takes the base path off.
    Router::new()
        .fallback_service(routes)
        .layer(axum::middleware::from_fn_with_state(app, guard::guard))
        .layer(CompressionLayer::new().quality(CompressionLevel::Precise(3)))
}

/// Takes up each new generation. One that cannot be opened leaves the last good one in service.
fn watch(app: &Weak<App>) {
    let mut last_fault = String::new();
    app.upgrade().inspect(|app| app.index().warm_up());
    loop {
        std::thread::sleep(WATCH_EVERY);
        let Some(app) = app.upgrade() else {
            return;
        };
        if !app.index().is_superseded() {
            continue;
        }
        let fault = match app.index().reopen() {
            Ok(index)
                if index.settings().is_for_staff && app.restricted == Restricted::ToNobody =>
            {
                "it has restricted records, and this server is reachable from other computers"
                    .into()
            }
            Ok(index) => {
                app.switch_to(index.clone());
                tracing::info!(
                    generation = index.generation().number,
                    records = index.generation().records,
                    "serving a new generation"
                );
                app.metrics.note_generation(true);
                last_fault.clear();
                index.warm_up();
                continue;
            }
            Err(error) => error.to_string(),
        };
        if fault != last_fault {
            tracing::error!(cause = fault, "the new generation is not served");
            app.metrics.note_generation(false);
            last_fault = fault;
        }
    }
}
