//! Serves the files that pages load, the operator's logo and `robots.txt`.
//!
//! The files of `web/assets` are embedded in the binary, so a server needs nothing beside it. Their URLs hold a hash of
//! their content, so a browser can cache them for good and still gets the new ones after an upgrade.

use std::cmp::Reverse;
use std::sync::{Arc, LazyLock};

use axum::extract::{self, State};
use axum::http::HeaderMap;
use axum::http::header::{CACHE_CONTROL, CONTENT_SECURITY_POLICY, CONTENT_TYPE};
use axum::response::IntoResponse;
use lantai_schema::places::{Gazetteer, Locality};
use serde_json::{Value, json};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use crate::app::App;
use crate::failure::Failure;
use crate::media_type::media_type;

macro_rules! embedded {
    ($($name:literal),* $(,)?) => { &[$(($name, include_bytes!(concat!("../assets/", $name))),)*] };
}

/// Each embedded file's name and content.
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
    "water.json",
    "map-features.js",
    "hit-trail.js",
    "reading-list.js",
    "tree.js",
];

/// The content of `towns.json`: the towns that the map names, the largest first. Each is an array of its longitude,
/// latitude, Chinese name and English name.
static TOWNS: LazyLock<String> = LazyLock::new(|| {
    // Level 0 is the provincial level, and level 2 is anything below a prefecture. A 省 ("province") or a 区
    // ("district") is no town, whereas a city at the provincial level, such as 北京市 (Beijing), is one.
    let is_town = |place: &&Locality| {
        let is_province = place.level() == 0 && place.name.ends_with('省');
        let is_city_district = place.level() == 2 && place.name.ends_with('区');
        place.inhabitants_in_thousands > 0 && !is_province && !is_city_district
    };
    let mut towns: Vec<&Locality> = Gazetteer::built_in().all().iter().filter(is_town).collect();
    towns.sort_by_key(|town| Reverse(town.inhabitants_in_thousands));
    let rows = towns.iter().filter_map(|town| {
        let [longitude, latitude] = town.point?;
        Some(json!([
            longitude,
            latitude,
            town.short_name(),
            town.name_in_english()
        ]))
    });
    Value::from_iter(rows).to_string()
});

/// A hash of all the assets, which is part of every asset's path.
pub(crate) static VERSION: LazyLock<String> = LazyLock::new(|| {
    let mut hash = xxh3_64(TOWNS.as_bytes());
    for (_, bytes) in ASSETS {
        hash = xxh3_64_with_seed(bytes, hash);
    }
    format!("{:08x}", hash as u32)
});

/// `/assets/{version}/{name}`. Any version gets the current file, for the sake of a page that was opened before an
/// upgrade. Only the current version may be cached for good.
pub(crate) async fn asset(
    extract::Path((version, name)): extract::Path<(String, String)>,
) -> Result<impl IntoResponse, Failure> {
    let bytes = match ASSETS.iter().find(|(known, _)| *known == name) {
        Some((_, bytes)) => *bytes,
        None if name == "towns.json" => TOWNS.as_bytes(),
        None => return Err(Failure::NotFound),
    };
    let cache_control = if version == *VERSION {
        "public, max-age=31536000, immutable"
    } else {
        "no-cache"
    };
    Ok((
        [
            (CONTENT_TYPE, media_type(&name).ok_or(Failure::NotFound)?),
            (CACHE_CONTROL, cache_control),
        ],
        bytes,
    ))
}

pub(crate) async fn logo(State(app): State<Arc<App>>) -> Result<impl IntoResponse, Failure> {
    let logo = app.logo.as_ref().ok_or(Failure::NotFound)?;
    // Drawing programs write inline styles into an SVG file, which the site's usual policy would block.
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

/// `/robots.txt`. Crawlers are welcome to the records, but are kept from the endless combinations of filters. The
/// pattern `/?*&` matches any search with more than one parameter. The other paths are forms, or repeat the records.
pub(crate) async fn robots(State(app): State<Arc<App>>, headers: HeaderMap) -> String {
    let paths = ["/?*&", "/api/", "/advanced", "/list", "/finding-aid/"];
    let rules = paths.map(|path| format!("Disallow: {}{path}\n", app.site.base_path));
    format!(
        "User-agent: *\n{}Sitemap: {}/sitemap.xml\n",
        rules.concat(),
        app.site_url(&headers)
    )
}
