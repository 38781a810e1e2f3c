//! The middleware that wraps every request to the public server.
//!
//! Before the handler runs, it takes the base path off, picks the generation that will answer, and refuses a staff
//! index to anyone who may not see it. Afterwards it adds the headers for safety, caching and CORS, and records the
//! request in the log and the metrics.
//!
//! A browser may keep a reply, but must ask with its ETag before each reuse. The ETag changes with the generation,
//! because the next generation may withhold a record that the reply shows.

use std::net::IpAddr;
use std::sync::Arc;
use std::time::Instant;

use axum::extract::{Request, State};
use axum::http::header::{self, HeaderName};
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode, Uri};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use lantai_schema::Label;

use crate::app::App;
use crate::metrics::Route;
use crate::pages::preferred_language;
use crate::request_context::RequestContext;
use crate::settings::{Restricted, origin};

pub(crate) async fn guard(
    State(app): State<Arc<App>>,
    mut request: Request,
    next: Next,
) -> Response {
    let started = Instant::now();
    let context = RequestContext::new(app.clone());
    if let Some(uri) = without_base(request.uri(), &app.site.base_path) {
        *request.uri_mut() = uri;
    }
    let method = request.method().clone();
    let uri = request.uri().clone();
    let route = Route::of(request.uri().path());
    let is_for_staff = context.index.settings().is_for_staff;
    let etag = etag(&request, route, &context);
    let client_has_reply = etag
        .as_ref()
        .is_some_and(|etag| client_has_etag(request.headers(), etag));
    // Unless the operator has exposed it to anyone, a staff index is served only to this computer. Without that flag,
    // a server that listens beyond this computer refuses to open a staff index at all.
    let is_forbidden = is_for_staff
        && app.restricted != Restricted::ToAnyone
        && !is_for_this_computer(request.headers());
    request.extensions_mut().insert(context);

    let mut response = if is_forbidden {
        forbidden()
    } else if method == Method::OPTIONS && route.is_for_programs() {
        preflight_response(route)
    } else {
        next.run(request).await
    };
    // The handler runs even if the client has the ETag. All records share one ETag, so only the handler can tell
    // whether this record exists.
    if client_has_reply && response.status() == StatusCode::OK {
        response = StatusCode::NOT_MODIFIED.into_response();
    }
    add_headers(&mut response, &app, route, etag, is_for_staff);
    let status = response.status().as_u16();
    let elapsed = started.elapsed();
    app.metrics.note_request(route, status, elapsed);
    // The query string is not logged, to keep what readers search for confidential.
    tracing::info!(%method, path = uri.path(), status, ms = elapsed.as_micros() as f64 / 1000.0, "request");
    response
}

/// The ETag of the reply, or None if the reply must not be cached. It is made of all that a reply depends on besides
/// its URL: the generation, this run of the server, the browser's language, and the day, on which a standard's
/// status depends.
fn etag(request: &Request, route: Route, context: &RequestContext) -> Option<String> {
    let is_read = matches!(*request.method(), Method::GET | Method::HEAD);
    if !route.is_cacheable() || !is_read || context.index.settings().is_for_staff {
        return None;
    }
    let publication = context.index.generation().publication_id;
    let started = context.app.started;
    let lang = preferred_language(request.headers()).code();
    let day = lantai_schema::status::status_day();
    Some(format!("W/\"{publication:x}-{started:x}-{day}-{lang}\""))
}

/// Whether `If-None-Match` lists the ETag. The comparison is the weak one, which ignores the prefix `W/`.
fn client_has_etag(headers: &HeaderMap, etag: &str) -> bool {
    let etag = etag.trim_start_matches("W/");
    let lines = headers.get_all(header::IF_NONE_MATCH).into_iter();
    lines
        .filter_map(|line| line.to_str().ok())
        .flat_map(|line| line.split(',').map(str::trim))
        .any(|listed| listed == "*" || listed.trim_start_matches("W/") == etag)
}

/// The refusal to serve a staff index, in both languages.
fn forbidden() -> Response {
    let Label { zh, en } = Label::new(
        "该索引含有不公开的记录，只能在本机通过 localhost 访问。",
        "This index has restricted records, and is served only at localhost.",
    );
    (StatusCode::FORBIDDEN, format!("{zh}\n{en}\n")).into_response()
}

/// Answers the OPTIONS request that a browser sends before it lets a script on another site call the route.
fn preflight_response(route: Route) -> Response {
    let methods = match route {
        Route::Sru | Route::Oai => "GET, HEAD, POST, OPTIONS",
        _ => "GET, HEAD, OPTIONS",
    };
    let allowed = [
        (header::ALLOW, methods),
        (header::ACCESS_CONTROL_ALLOW_METHODS, methods),
        (header::ACCESS_CONTROL_ALLOW_HEADERS, "*"),
    ];
    (StatusCode::NO_CONTENT, allowed).into_response()
}

/// Takes the base path off, so that `/archive/records/1` becomes `/records/1`. Returns None if the URI is not under the
/// base path. Such a request is served as it is, because a proxy may have taken the base path off already.
fn without_base(uri: &Uri, base: &str) -> Option<Uri> {
    let rest = uri
        .path_and_query()?
        .as_str()
        .strip_prefix(base)
        .filter(|_| !base.is_empty())?;
    // The base path must end at the end of a segment: `/archives` is not under `/archive`.
    match rest.chars().next() {
        Some('/') => rest.parse().ok(),
        None | Some('?') => format!("/{rest}").parse().ok(),
        _ => None,
    }
}

/// Whether a request has any of the headers that proxies add.
pub fn came_through_proxy(headers: &HeaderMap) -> bool {
    let is_from_proxy = |name: &str| {
        name.starts_with("x-forwarded-") || ["forwarded", "via", "x-real-ip"].contains(&name)
    };
    headers.keys().any(|name| is_from_proxy(name.as_str()))
}

/// Whether a request is addressed to localhost, and has come directly.
///
/// Listening on a loopback address is not enough to protect a staff index. A proxy on this computer could pass it on,
/// and so could a web page whose own host name has been made to resolve to this computer (DNS rebinding).
fn is_for_this_computer(headers: &HeaderMap) -> bool {
    // The client writes this header, but only a client on this computer can reach the server at all. A browser always
    // sends the name that it looked up, so a request without one is not from a web page.
    let host = headers.get(header::HOST);
    let host = host
        .and_then(|host| host.to_str().ok())
        .unwrap_or("localhost");
    // Take the port off. An IPv6 address stands in brackets, as in `[::1]:2709`.
    let name = match host.strip_prefix('[') {
        Some(bracketed) => bracketed.split(']').next(),
        None => host.split(':').next(),
    };
    let name = name.unwrap_or(host);
    let is_loopback = name.parse().is_ok_and(|ip: IpAddr| ip.is_loopback());
    !came_through_proxy(headers) && (name.eq_ignore_ascii_case("localhost") || is_loopback)
}

/// Adds the headers for safety, caching and CORS. A header that the handler has set already is left as it is.
fn add_headers(
    response: &mut Response,
    app: &App,
    route: Route,
    etag: Option<String>,
    is_for_staff: bool,
) {
    let status = response.status();
    let mut set = |name: HeaderName, value: &str| {
        if let Ok(value) = HeaderValue::from_str(value) {
            response.headers_mut().entry(name).or_insert(value);
        }
    };
    // Pages load nothing from other hosts, except the map's tiles if the operator has named a tile server.
    let tiles = app.site.tiles.as_deref().and_then(origin);
    let tiles = tiles.unwrap_or_default();
    let policy = format!(
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' {tiles}; connect-src 'self'; \
         form-action 'self'; base-uri 'none'; frame-ancestors 'self'"
    );
    set(header::CONTENT_SECURITY_POLICY, &policy);
    set(header::X_CONTENT_TYPE_OPTIONS, "nosniff");
    set(header::REFERRER_POLICY, "strict-origin-when-cross-origin");
    let is_success = matches!(status, StatusCode::OK | StatusCode::NOT_MODIFIED);
    match etag.filter(|_| is_success && !is_for_staff) {
        Some(etag) => {
            set(header::CACHE_CONTROL, "no-cache");
            set(header::ETAG, &etag);
        }
        None => set(header::CACHE_CONTROL, "no-store"),
    }
    // These pages are in the browser's language, so a shared cache must keep one copy for each language.
    if matches!(route, Route::Page | Route::Record) {
        set(header::VARY, "accept-language");
    }
    if route.is_for_programs() && !is_for_staff {
        set(header::ACCESS_CONTROL_ALLOW_ORIGIN, "*");
    }
    if status == StatusCode::SERVICE_UNAVAILABLE {
        // The value is in seconds.
        set(header::RETRY_AFTER, "2");
    }
}
