//! Who may reach the workbench: whoever has its key, from its own pages, on this computer.
//!
//! The key stands in every path and not in a cookie, which a browser would also send to other ports.

use std::sync::Arc;

use crate::server::came_through_proxy;
use axum::extract::{Request, State};
use axum::http::header::{self, HeaderValue};
use axum::http::{HeaderMap, StatusCode, Uri};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

use super::app_state::AppState;

const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; \
    form-action 'self'; base-uri 'none'; frame-ancestors 'none'";
const REFUSAL: &str = "请使用 lantai workbench 显示的完整网址，并在本机直接打开。\n\
    Open the whole address that `lantai workbench` printed, on this computer and through no proxy.\n";

pub async fn gate(State(app): State<Arc<AppState>>, mut request: Request, next: Next) -> Response {
    let admitted =
        without_key(request.uri(), &app.key).filter(|_| is_direct(request.headers(), &app));
    let mut response = match admitted {
        Some(uri) => {
            *request.uri_mut() = uri;
            next.run(request).await
        }
        None => (StatusCode::FORBIDDEN, REFUSAL).into_response(),
    };
    let headers = response.headers_mut();
    // The preview is the public site, which lets other sites read its API and caches keep its pages.
    headers.remove(header::ACCESS_CONTROL_ALLOW_ORIGIN);
    headers.insert(header::CACHE_CONTROL, HeaderValue::from_static("no-store"));
    headers.insert(
        header::REFERRER_POLICY,
        HeaderValue::from_static("same-origin"),
    );
    headers.insert(
        header::X_CONTENT_TYPE_OPTIONS,
        HeaderValue::from_static("nosniff"),
    );
    headers
        .entry(header::CONTENT_SECURITY_POLICY)
        .or_insert(HeaderValue::from_static(POLICY));
    response
}

/// The time that it takes tells nothing of how much was right.
fn is_key(given: &str, key: &str) -> bool {
    let differences = given
        .bytes()
        .zip(key.bytes())
        .fold(0, |sum, (a, b)| sum | (a ^ b));
    given.len() == key.len() && differences == 0
}

/// None if the key is wrong or missing. A request that names a host in its path was made for a proxy.
fn without_key(uri: &Uri, key: &str) -> Option<Uri> {
    let whole = uri
        .path_and_query()
        .filter(|_| uri.authority().is_none())?
        .as_str();
    let rest = whole.strip_prefix("/?key=").or(whole.strip_prefix('/'))?;
    let (given, rest) = rest.split_at(rest.find(['/', '&']).unwrap_or(rest.len()));
    let path = if rest.starts_with('/') { rest } else { "/" };
    is_key(given, key).then(|| path.parse().ok())?
}

/// A page of another site cannot forge `Host` or `Origin`, even if its name resolves to this computer.
fn is_direct(headers: &HeaderMap, app: &AppState) -> bool {
    let text = |name| {
        headers
            .get(name)
            .map(|value: &HeaderValue| value.to_str().unwrap_or_default())
    };
    let host = text(header::HOST).unwrap_or_default();
    let is_own_host =
        host == app.address.to_string() || host == format!("localhost:{}", app.address.port());
    let is_own_origin =
        text(header::ORIGIN).is_none_or(|origin| origin.strip_prefix("http://") == Some(host));
    is_own_host && is_own_origin && !came_through_proxy(headers)
}
