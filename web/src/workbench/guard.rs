//! Decides who may reach the workbench, which shows closed records.
//!
//! A request must have the secret key, come from no other site's page, and have passed through no proxy. The key is the
//! first segment of every path. It is not kept in a cookie, because a browser would send a cookie to every other port
//! of this computer too.

use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::header::{self, HeaderValue};
use axum::http::{HeaderMap, StatusCode, Uri};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

use super::app_state::AppState;
use crate::server::came_through_proxy;

/// The workbench's pages load only its own files, and no other site may put them in a frame.
const CONTENT_SECURITY_POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; \
    img-src 'self'; connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'";
/// The body of a 403, in both languages.
const REFUSAL: &str = "请使用 lantai workbench 显示的完整网址，并在本机直接打开。\n\
    Open the whole address that `lantai workbench` printed, on this computer and through no proxy.\n";

/// Refuses a request, or passes it on with the key removed from its path.
pub async fn guard(State(app): State<Arc<AppState>>, mut request: Request, next: Next) -> Response {
    let admitted =
        without_key(request.uri(), &app.key).filter(|_| is_direct(request.headers(), &app));
    let mut response = match admitted {
        Some(uri) => {
            *request.uri_mut() = uri;
            next.run(request).await
        }
        None => (StatusCode::FORBIDDEN, REFUSAL).into_response(),
    };
    keep_private(response.headers_mut());
    response
}

/// Sets the headers that keep a response from caches and from other sites.
fn keep_private(headers: &mut HeaderMap) {
    // The preview is answered by the public site's code, which lets other sites read its API and lets caches keep its
    // pages. Both must be undone here. Its content security policy stays.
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
        .or_insert(HeaderValue::from_static(CONTENT_SECURITY_POLICY));
}

/// Compares in constant time, so that the time of a refusal does not reveal how much of a guess was right.
fn is_key(given: &str, key: &str) -> bool {
    let differences = given
        .bytes()
        .zip(key.bytes())
        .fold(0, |sum, (a, b)| sum | (a ^ b));
    given.len() == key.len() && differences == 0
}

/// Removes the key from a request's target: `/KEY/columns` becomes `/columns`, and the printed `/?key=KEY` becomes `/`.
///
/// Returns None if the key is wrong or missing. It also refuses a target that names a host, such as
/// `http://localhost/KEY/`, because browsers send that form only to proxies.
fn without_key(uri: &Uri, key: &str) -> Option<Uri> {
    let whole = uri
        .path_and_query()
        .filter(|_| uri.authority().is_none())?
        .as_str();
    let rest = whole.strip_prefix("/?key=").or(whole.strip_prefix('/'))?;
    // The key ends at the next slash of a path, or at the `&` in `/?key=KEY&lang=en`.
    let (given, rest) = rest.split_at(rest.find(['/', '&']).unwrap_or(rest.len()));
    let path = if rest.starts_with('/') { rest } else { "/" };
    is_key(given, key).then(|| path.parse().ok())?
}

/// Whether a request is addressed to the workbench itself, from one of its own pages or from none, through no proxy.
///
/// Another site's page cannot forge `Host` or `Origin`, even if that site's name resolves to this computer.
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
