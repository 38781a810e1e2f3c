//! `/sitemap.xml`: an index of parts, each of which lists some records.

use axum::extract::Path;
use axum::http::HeaderMap;
use axum::response::Response;

use super::{element, xml};
use crate::failure::Failure;
use crate::parameters::path_part;
use crate::request_context::RequestContext;

const NAMESPACE: &str = "http://www.sitemaps.org/schemas/sitemap/0.9";

fn list(root: &str, item: &str, site: &str, paths: impl Iterator<Item = String>) -> Response {
    let located = |path| {
        format!(
            "<{item}>{}</{item}>\n",
            element("loc", format!("{site}{path}"))
        )
    };
    let items: String = paths.map(located).collect();
    xml(
        "application/xml",
        &format!("<{root} xmlns=\"{NAMESPACE}\">\n{items}</{root}>"),
    )
}

pub(crate) async fn sitemap(context: RequestContext, headers: HeaderMap) -> Response {
    // A part may list only addresses in or below its own folder, so each stands at the root.
    let parts = (0..context.index.parts().max(1)).map(|part| format!("/sitemap-{part}.xml"));
    list(
        "sitemapindex",
        "sitemap",
        &context.app.address(&headers),
        parts,
    )
}

pub(crate) async fn sitemap_part(
    context: RequestContext,
    Path(name): Path<String>,
    headers: HeaderMap,
) -> Result<Response, Failure> {
    context.work(|index| {
        let part = name
            .strip_suffix(".xml")
            .and_then(|number| number.parse().ok());
        let part = part
            .filter(|&part| part < index.parts().max(1))
            .ok_or(Failure::NotFound)?;
        let ids = tokio::task::block_in_place(|| index.ids_in_part(part))?;
        // A list may not be empty.
        let home = (part == 0 || ids.is_empty()).then(|| "/".to_owned());
        let records = ids.iter().map(|id| format!("/records/{}", path_part(id)));
        Ok(list(
            "urlset",
            "url",
            &context.app.address(&headers),
            home.into_iter().chain(records),
        ))
    })
}
