//! `/opensearch.xml`, the description by which a browser adds the site to its search engines. The format is OpenSearch
//! 1.1, which has nothing to do with the OpenSearch cluster that an index may be kept in.

use std::sync::Arc;

use axum::extract::State;
use axum::http::HeaderMap;
use axum::response::Response;
use lantai_schema::Lang;
use lantai_schema::export::xml_text;

use super::{element, xml};
use crate::app::App;

pub(crate) async fn opensearch(State(app): State<Arc<App>>, headers: HeaderMap) -> Response {
    let site_url = xml_text(&app.site_url(&headers));
    let name = app.site.name(Lang::Zh);
    let description = app.site.description.as_deref().unwrap_or(name);
    // The format limits the length of both texts.
    let cut = |text: &str, limit| text.chars().take(limit).collect::<String>();
    let short_name = element("ShortName", cut(name, 16));
    let description = element("Description", cut(description, 1024));
    let body = format!(
        "<OpenSearchDescription xmlns=\"http://a9.com/-/spec/opensearch/1.1/\">{short_name}{description}\
         <InputEncoding>UTF-8</InputEncoding>\
         <Url type=\"text/html\" template=\"{site_url}/?q={{searchTerms}}&amp;page={{startPage?}}\"/>\
         <Url type=\"application/json\" template=\"{site_url}/api/search?q={{searchTerms}}&amp;page={{startPage?}}\"/>\
         <Query role=\"example\" searchTerms=\"档案\"/></OpenSearchDescription>"
    );
    xml("application/opensearchdescription+xml", &body)
}
