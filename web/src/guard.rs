//! What happens around every request: the base path, headers for safety and caching, the log and the metrics.

use std::net::IpAddr;
use std::sync::Arc;
use std::time::Instant;

use axum::extract::{Request, State};
use axum::http::header::{self, HeaderName};
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode, Uri};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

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
    // A reply may be reused only while the generation lasts, since the next may have closed a record.
    let lang = preferred_language(request.headers()).code();
    let is_read = method == Method::GET || method == Method::HEAD;
    let tag = (route.follows_generation() && is_read && !is_for_staff).then(|| {
        format!(
            "W/\"{:x}-{:x}-{lang}\"",
            context.index.generation().publication_id,
            app.started
        )
    });
    let is_known = tag
        .as_ref()
        .is_some_and(|tag| is_known_to_client(request.headers(), tag));
    request.extensions_mut().insert(context);
    let mut response = if is_for_staff
        && app.restricted != Restricted::ToAnyone
        && !is_for_this_computer(request.headers())
    {
        (
            StatusCode::FORBIDDEN,
            "This index has restricted records, and is served only at localhost.\n",
        )
            .into_response()
    } else if method == Method::OPTIONS && route.is_for_programs() {
        let methods = if matches!(route, Route::Sru | Route::Oai) {
            "GET, HEAD, POST, OPTIONS"
        } else {
            "GET, HEAD, OPTIONS"
        };
        let allowed = [
            (header::ALLOW, methods),
            (header::ACCESS_CONTROL_ALLOW_METHODS, methods),
            (header::ACCESS_CONTROL_ALLOW_HEADERS, "*"),
        ];
        (StatusCode::NO_CONTENT, allowed).into_response()
    } else {
        next.run(request).await
    };

    // Only the handler can tell whether there is such a record.
    if is_known && response.status() == StatusCode::OK {
        response = StatusCode::NOT_MODIFIED.into_response();
    }
    add_headers(&mut response, &app, route, tag, is_for_staff);
    let status = response.status().as_u16();
    let elapsed = started.elapsed();
    app.metrics.note_request(route, status, elapsed);
    // What readers search for is their own affair, so the query is not logged.
    tracing::info!(%method, path = uri.path(), status, ms = elapsed.as_micros() as f64 / 1000.0, "request");
    response
}

fn is_known_to_client(headers: &HeaderMap, tag: &str) -> bool {
    let lines = headers
        .get_all(header::IF_NONE_MATCH)
        .into_iter()
        .filter_map(|line| line.to_str().ok());
    let mut known = lines.flat_map(|line| line.split(',')).map(str::trim);
    known
        .any(|known| known == "*" || known.trim_start_matches("W/") == tag.trim_start_matches("W/"))
}

/// A proxy may pass the base path on or take it off, so both forms are served.
fn without_base(uri: &Uri, base: &str) -> Option<Uri> {
    let rest = uri
        .path_and_query()?
        .as_str()
        .strip_prefix(base)
        .filter(|_| !base.is_empty())?;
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

/// Neither a proxy on this computer nor a web page whose name resolves to it may pass a staff index on.
fn is_for_this_computer(headers: &HeaderMap) -> bool {
    let host = headers
        .get(header::HOST)
        .and_then(|host| host.to_str().ok())
        .unwrap_or("localhost");
    let name = host
        .strip_prefix('[')
        .map_or(host.split(':').next(), |rest| rest.split(']').next())
        .unwrap_or(host);
    !came_through_proxy(headers)
        && (name.eq_ignore_ascii_case("localhost")
            || name
                .parse()
                .is_ok_and(|address: IpAddr| address.is_loopback()))
}

fn add_headers(
    response: &mut Response,
    app: &App,
    route: Route,
    tag: Option<String>,
    is_for_staff: bool,
) {
    let status = response.status();
    let mut set = |name: HeaderName, value: &str| {
        if let Ok(value) = HeaderValue::from_str(value) {
            response.headers_mut().entry(name).or_insert(value);
        }
    };
    let tiles = app
        .site
        .tiles
        .as_deref()
        .and_then(origin)
        .unwrap_or_default();
    let policy = format!(
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' {tiles}; connect-src 'self'; \
         form-action 'self'; base-uri 'none'; frame-ancestors 'self'"
    );
    set(header::CONTENT_SECURITY_POLICY, &policy);
    set(header::X_CONTENT_TYPE_OPTIONS, "nosniff");
    set(header::REFERRER_POLICY, "strict-origin-when-cross-origin");
    let tag = tag
        .filter(|_| !is_for_staff && matches!(status, StatusCode::OK | StatusCode::NOT_MODIFIED));
    set(
        header::CACHE_CONTROL,
        if tag.is_some() {
            "no-cache"
        } else {
            "no-store"
        },
    );
    if let Some(tag) = &tag {
        set(header::ETAG, tag);
    }
    if matches!(route, Route::Page | Route::Record) {
        set(header::VARY, "accept-language");
    }
    if route.is_for_programs() && !is_for_staff {
        set(header::ACCESS_CONTROL_ALLOW_ORIGIN, "*");
    }
    if status == StatusCode::SERVICE_UNAVAILABLE {
        set(header::RETRY_AFTER, "2");
    }
}
