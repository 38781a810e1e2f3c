//! The files that pages load, embedded in the binary, and the operator's logo.

use std::sync::{Arc, LazyLock};

use axum::extract::{self, State};
use axum::http::header::{CACHE_CONTROL, CONTENT_SECURITY_POLICY, CONTENT_TYPE};
use axum::response::IntoResponse;

use crate::app::App;
use crate::failure::Failure;
use crate::media_type::media_type;

macro_rules! embedded {
    ($($name:literal),* $(,)?) => { &[$(($name, include_bytes!(concat!("../assets/", $name))),)*] };
}

const ASSETS: &[(&str, &[u8])] = embedded![
    "site.css",
    "search.css",
    "record.css",
    "icon.svg",
    "site.js",
    "suggest.js",
    "timeline.js",
    "map.js",
    "map-drawing.js",
    "map-gestures.js",
    "geometry.js",
    "land-coarse.json",
    "land-fine.json",
];

/// Part of every asset's path, so that browsers may keep them for good.
pub(crate) static VERSION: LazyLock<String> = LazyLock::new(|| {
    let hash = ASSETS.iter().fold(0, |hash, (_, bytes)| {
        xxhash_rust::xxh3::xxh3_64_with_seed(bytes, hash)
    });
    format!("{:08x}", hash as u32)
});

pub(crate) async fn asset(
    extract::Path((version, name)): extract::Path<(String, String)>,
) -> Result<impl IntoResponse, Failure> {
    let (_, bytes) = ASSETS
        .iter()
        .find(|(known, _)| *known == name)
        .ok_or(Failure::NotFound)?;
    let keeping = if version == *VERSION {
        "public, max-age=31536000, immutable"
    } else {
        "no-cache"
    };
    Ok((
        [
            (CONTENT_TYPE, media_type(&name).ok_or(Failure::NotFound)?),
            (CACHE_CONTROL, keeping),
        ],
        *bytes,
    ))
}

pub(crate) async fn logo(State(app): State<Arc<App>>) -> Result<impl IntoResponse, Failure> {
    let logo = app.logo.as_ref().ok_or(Failure::NotFound)?;
    // Drawing programs style their SVG inline.
    let policy = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";
    Ok((
        [
            (CONTENT_TYPE, logo.media_type),
            (CACHE_CONTROL, "max-age=3600"),
            (CONTENT_SECURITY_POLICY, policy),
        ],
        logo.bytes.clone(),
    ))
}

/// Records are for crawlers; the endless combinations of filters are not.
pub(crate) async fn robots(State(app): State<Arc<App>>) -> String {
    let base = &app.site.base_path;
    format!(
        "User-agent: *\nDisallow: {base}/?*&\nDisallow: {base}/api/\nDisallow: {base}/advanced\n"
    )
}
