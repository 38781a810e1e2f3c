//! Sitemaps, which tell search engines of every record's page. `/sitemap.xml` is an index of parts, and each part, such
//! as `/sitemap-0.xml`, lists up to 10,000 records.

use axum::extract::Path;
use axum::http::HeaderMap;
use axum::response::Response;

use super::{element, xml};
use crate::failure::Failure;
use crate::parameters::record_path;
use crate::request_context::RequestContext;

const NAMESPACE: &str = "http://www.sitemaps.org/schemas/sitemap/0.9";

/// A document that has an `item` element for each path. The index and its parts differ only in their elements' names.
fn list(root: &str, item: &str, site_url: &str, paths: impl Iterator<Item = String>) -> Response {
    let mut items = String::new();
    for path in paths {
        let location = element("loc", format!("{site_url}{path}"));
        items += &format!("<{item}>{location}</{item}>\n");
    }
    let body = format!("<{root} xmlns=\"{NAMESPACE}\">\n{items}</{root}>");
    xml("application/xml", &body)
}

pub(crate) async fn sitemap(context: RequestContext, headers: HeaderMap) -> Response {
    // The protocol lets a part list only URLs in or below the part's own folder, so every part is at the root.
    let parts = (0..context.index.parts().max(1)).map(|part| format!("/sitemap-{part}.xml"));
    let site_url = context.app.site_url(&headers);
    list("sitemapindex", "sitemap", &site_url, parts)
}

pub(crate) async fn sitemap_part(
    context: RequestContext,
    Path(name): Path<String>,
    headers: HeaderMap,
) -> Result<Response, Failure> {
    context.with_index(|index| {
        let part = name
            .strip_suffix(".xml")
            .and_then(|number| number.parse().ok());
        let part = part
            .filter(|&part| part < index.parts().max(1))
            .ok_or(Failure::NotFound)?;
        let ids = tokio::task::block_in_place(|| index.ids_in_part(part))?;
        // The first part lists the home page. So does a part without records, since a sitemap may not be empty.
        let home = (part == 0 || ids.is_empty()).then(|| "/".to_owned());
        let paths = home.into_iter().chain(ids.iter().map(|id| record_path(id)));
        let site_url = context.app.site_url(&headers);
        Ok(list("urlset", "url", &site_url, paths))
    })
}
