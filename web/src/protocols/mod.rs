//! The XML protocols by which other systems search and harvest the catalogue.
//!
//! - `sru` answers searches. It parses their queries with `cql` and `cql_clause`, and refuses with a `diagnostic`.
//! - `oai` answers harvesters, once `oai_request` has checked what they ask for.
//! - `sitemap` lists the records for search engines, and `opensearch` lets a browser add the site as a search engine.
//!
//! This file has what they share. XML is put together from strings, so all text must pass through [`element`] or
//! `xml_text`, which escape it.

mod cql;
mod cql_clause;
mod diagnostic;
mod oai;
mod oai_request;
mod opensearch;
mod sitemap;
mod sru;

use axum::body::Bytes;
use axum::http::header::CONTENT_TYPE;
use axum::response::{IntoResponse, Response};
use lantai_index::engine::{Engine, FullRecord};
use lantai_schema::export::{Outgoing, dublin_core, marcxml_record, xml_text};
use lantai_schema::formats::Charset;
use lantai_schema::say;
pub(crate) use oai::oai;
pub(crate) use opensearch::opensearch;
pub(crate) use sitemap::{sitemap, sitemap_part};
pub(crate) use sru::sru;

use crate::failure::Failure;
use crate::parameters::{Parameters, record_path};

/// The attribute that declares the prefix of `xsi:schemaLocation`.
const XSI: &str = "xmlns:xsi=\"http://www.w3.org/2001/XMLSchema-instance\"";
const MARCXML_NAMESPACE: &str = "http://www.loc.gov/MARC21/slim";
const MARCXML_SCHEMA: &str = "http://www.loc.gov/standards/marcxml/schema/MARC21slim.xsd";

/// An element that holds only text, which is escaped.
fn element(name: &str, text: impl std::fmt::Display) -> String {
    format!("<{name}>{}</{name}>", xml_text(&text.to_string()))
}

/// A response that is an XML document with this root element.
fn xml(media_type: &str, body: &str) -> Response {
    (
        [(CONTENT_TYPE, format!("{media_type}; charset=utf-8"))],
        format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{body}\n"),
    )
        .into_response()
}

/// Adds the fields of a posted form to the parameters of the URL, since SRU and OAI-PMH allow both. A body of XML is
/// SRU's SOAP binding, which is refused with a hint.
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

/// A record as a MARCXML `record` element. A MARC record stays in its own format, such as MARC 21 or CNMARC, and a
/// table row is converted.
fn marcxml(record: &FullRecord, index: &Engine) -> String {
    let outgoing = Outgoing {
        record: &record.source,
        entry: &record.entry,
        charset: None,
    };
    let marc = outgoing.marc(Charset::UTF8, &index.settings().rules);
    let attributes = format!(
        " xmlns=\"{MARCXML_NAMESPACE}\" {XSI} xsi:schemaLocation=\"{MARCXML_NAMESPACE} {MARCXML_SCHEMA}\""
    );
    marcxml_record(&marc, &attributes).0
}

/// A record's Dublin Core elements, with the URL of its page as a last identifier. SRU and OAI-PMH each wrap the
/// elements in an element of their own, so the caller gives that element's name and attributes.
fn simple_dublin_core(
    record: &FullRecord,
    site_url: &str,
    wrapper: &str,
    attributes: &str,
) -> String {
    let page_url = format!("{site_url}{}", record_path(&record.entry.id));
    let elements: String = dublin_core(&record.entry)
        .into_iter()
        .chain([("identifier", page_url)])
        .map(|(name, value)| element(&format!("dc:{name}"), value))
        .collect();
    format!(
        "<{wrapper} {attributes} xmlns:dc=\"http://purl.org/dc/elements/1.1/\">{elements}</{wrapper}>"
    )
}
