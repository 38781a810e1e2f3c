//! The protocols by which libraries search and harvest one another.

mod cql;
mod cql_clause;
mod oai;
mod oai_request;
mod sitemap;
mod sru;

use std::sync::Arc;

use axum::body::Bytes;
use axum::extract::State;
use axum::http::HeaderMap;
use axum::http::header::CONTENT_TYPE;
use axum::response::{IntoResponse, Response};
use lantai_index::engine::{Engine, FullRecord};
use lantai_schema::Lang;
use lantai_schema::export::{Outgoing, dublin_core, marcxml_record, xml_text};
use lantai_schema::formats::Charset;
use lantai_schema::say;
pub(crate) use oai::oai;
pub(crate) use sitemap::{sitemap, sitemap_part};
pub(crate) use sru::sru;

use crate::app::App;
use crate::failure::Failure;
use crate::parameters::{Parameters, path_part};

const XSI: &str = "xmlns:xsi=\"http://www.w3.org/2001/XMLSchema-instance\"";
const MARCXML_NAMESPACE: &str = "http://www.loc.gov/MARC21/slim";
const MARCXML_SCHEMA: &str = "http://www.loc.gov/standards/marcxml/schema/MARC21slim.xsd";

fn element(name: &str, text: impl std::fmt::Display) -> String {
    format!("<{name}>{}</{name}>", xml_text(&text.to_string()))
}

fn xml(media_type: &str, body: &str) -> Response {
    (
        [(CONTENT_TYPE, format!("{media_type}; charset=utf-8"))],
        format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{body}\n"),
    )
        .into_response()
}

/// Both protocols take their parameters in the address or as a posted form.
fn with_form(mut parameters: Parameters, body: &Bytes) -> Result<Parameters, Failure> {
    if body.trim_ascii_start().starts_with(b"<") {
        return Err(Failure::parameter(
            "body",
            say!(
                "不支持 SOAP；请用 GET，或用 POST 提交表单（在 yaz-client 中输入 `sru get 1.2`）",
                "SOAP is not spoken; use GET, or POST a form (in yaz-client: sru get 1.2)"
            ),
        ));
    }
    parameters.0.extend(Parameters::parse(body).0);
    Ok(parameters)
}

fn marcxml(record: &FullRecord, index: &Engine) -> String {
    let mut marc = Outgoing {
        record: &record.source,
        entry: &record.entry,
        charset: None,
    }
    .marc(Charset::UTF8, &index.settings().rules);
    // MARCXML's schema demands that a leader end in 4500. Those positions describe ISO 2709's directory, so
    // nothing is lost.
    let leader = format!("{}4500", &marc.leader()[..20]);
    marc.to_mut().set_leader(&leader);
    marcxml_record(
        &marc,
        &format!(" xmlns=\"{MARCXML_NAMESPACE}\" {XSI} xsi:schemaLocation=\"{MARCXML_NAMESPACE} {MARCXML_SCHEMA}\""),
    )
    .0
}

/// The elements in a wrapper with these attributes, and last the address of the record's page.
fn simple_dublin_core(
    record: &FullRecord,
    address: &str,
    wrapper: &str,
    attributes: &str,
) -> String {
    let page = (
        "identifier",
        format!("{address}/records/{}", path_part(&record.entry.id)),
    );
    let elements: String = dublin_core(&record.entry)
        .into_iter()
        .chain([page])
        .map(|(name, value)| element(&format!("dc:{name}"), value))
        .collect();
    format!(
        "<{wrapper} {attributes} xmlns:dc=\"http://purl.org/dc/elements/1.1/\">{elements}</{wrapper}>"
    )
}

pub(crate) async fn opensearch(State(app): State<Arc<App>>, headers: HeaderMap) -> Response {
    let address = xml_text(&app.address(&headers));
    let name = app.site.name(Lang::Zh);
    let short_name = element("ShortName", name.chars().take(16).collect::<String>());
    let description = element(
        "Description",
        app.site
            .description
            .as_deref()
            .unwrap_or(name)
            .chars()
            .take(1024)
            .collect::<String>(),
    );
    let body = format!(
        "<OpenSearchDescription xmlns=\"http://a9.com/-/spec/opensearch/1.1/\">{short_name}{description}\
         <InputEncoding>UTF-8</InputEncoding>\
         <Url type=\"text/html\" template=\"{address}/?q={{searchTerms}}&amp;page={{startPage?}}\"/>\
         <Url type=\"application/json\" template=\"{address}/api/search?q={{searchTerms}}&amp;page={{startPage?}}\"/>\
         <Query role=\"example\" searchTerms=\"档案\"/></OpenSearchDescription>"
    );
    xml("application/opensearchdescription+xml", &body)
}
