//! SRU 1.1, 1.2 and 2.0: explain and searchRetrieve.

use axum::body::Bytes;

use axum::http::HeaderMap;
use axum::http::header::ACCEPT;
use axum::response::Response;
use lantai_index::Query;
use lantai_index::engine::Engine;
use lantai_index::query::{Expr, MAX_DEPTH};
use lantai_schema::Lang;
use lantai_schema::export::xml_text;

use super::cql::{self, CONTEXT_SETS, INDEXES};
use super::cql_clause::Diagnostic;
use super::{element, marcxml, simple_dublin_core, with_form, xml};
use crate::failure::Failure;
use crate::parameters::Parameters;
use crate::request_context::RequestContext;

const DEFAULT_RECORDS: usize = 10;
const MOST_RECORDS: usize = 100;
const DUBLIN_CORE: &str = "info:srw/schema/1/dc-v1.1";
const MARCXML: &str = "info:srw/schema/1/marcxml-v1.1";
const ZEEREX: &str = "http://explain.z3950.org/dtd/2.0/";

pub(crate) async fn sru(
    context: RequestContext,
    headers: HeaderMap,
    parameters: Parameters,
    body: Bytes,
) -> Result<Response, Failure> {
    let parameters = with_form(parameters, &body)?;
    let address = context.app.address(&headers);
    let title = context.app.site.name(Lang::Zh).to_owned();
    let is_browser = headers
        .get(ACCEPT)
        .and_then(|types| types.to_str().ok())
        .is_some_and(|types| types.contains("text/html"));
    context.work(|index| {
        let version = match parameters.get("version") {
            Some(version @ ("1.1" | "1.2" | "2.0")) => version,
            Some(later) if later.parse().is_ok_and(|number: f32| number > 2.0) => "2.0",
            // Only the older versions name the operation.
            _ if parameters.get("operation").is_some() => "1.2",
            _ => "2.0",
        };
        let media_type = if version == "2.0" {
            "application/sru+xml"
        } else {
            "text/xml"
        };
        // A browser would only download what it does not know.
        let media_type = if is_browser { "text/xml" } else { media_type };
        Ok(xml(
            media_type,
            &Request {
                parameters: &parameters,
                version,
                address,
                title,
            }
            .answer(index)?,
        ))
    })
}

struct Request<'a> {
    parameters: &'a Parameters,
    version: &'a str,
    address: String,
    title: String,
}

struct Search {
    query: Query,
    schema: &'static str,
}

impl Request<'_> {
    fn is_2(&self) -> bool {
        self.version == "2.0"
    }

    fn answer(&self, index: &Engine) -> Result<String, Failure> {
        let asks_search = ["query", "queryType"]
            .iter()
            .any(|name| self.parameters.pairs().any(|(given, _)| given == *name));
        let implied = if self.parameters.get("scanClause").is_some() {
            "scan"
        } else if asks_search {
            "searchRetrieve"
        } else {
            "explain"
        };
        match self.parameters.get("operation").unwrap_or(implied) {
            "searchRetrieve" => Ok(self.reply(
                "searchRetrieveResponse",
                &match self.check().and_then(|()| self.search()) {
                    Ok(search) => self.retrieve(&search, index)?,
                    Err(diagnostic) => {
                        element("zs:numberOfRecords", 0) + &self.diagnostics(Some(diagnostic))
                    }
                },
            )),
            "scan" => Ok(self.reply(
                "scanResponse",
                &self.diagnostics(Some(Diagnostic(4, "scan".into()))),
            )),
            operation => {
                let unsupported = (operation != "explain").then(|| Diagnostic(4, operation.into()));
                let record = self.record(ZEEREX, &self.explain(), None);
                Ok(self.reply(
                    "explainResponse",
                    &(record + &self.diagnostics(unsupported.or(self.check().err()))),
                ))
            }
        }
    }

    /// The parameter that says whether records are XML or escaped text.
    fn escaping(&self) -> (&'static str, &str) {
        let name = if self.is_2() {
            "recordXMLEscaping"
        } else {
            "recordPacking"
        };
        (name, self.parameters.get(name).unwrap_or("xml"))
    }

    fn check(&self) -> Result<(), Diagnostic> {
        for (name, value) in self
            .parameters
            .pairs()
            .filter(|(_, value)| !value.is_empty())
        {
            let number = match name {
                // A client that asks for a later version gets the next lower one.
                "version" if !value.parse().is_ok_and(|number: f32| number >= 1.1) => {
                    return Err(Diagnostic(5, "2.0".into()));
                }
                _ if name == self.escaping().0 && !["xml", "string"].contains(&value) => 71,
                "recordPacking"
                    if self.is_2() && !["packed", "unpacked", "xml"].contains(&value) =>
                {
                    6
                }
                "queryType" if !["cql", "searchTerms"].contains(&value) => 6,
                "httpAccept" if !value.contains("xml") && value != "*/*" => 6,
                "renderedBy" if value != "client" => 6,
                "query" if value.contains(char::REPLACEMENT_CHARACTER) => 6,
                "recordXPath" => 72,
                "sortKeys" => 80,
                "stylesheet" => 110,
                "version" | "operation" | "query" | "queryType" | "startRecord"
                | "maximumRecords" | "recordSchema" | "recordPacking" | "recordXMLEscaping"
                | "resultSetTTL" | "httpAccept" | "renderedBy" | "scanClause" => continue,
                _ if name.starts_with("x-") => continue,
                _ => 8,
            };
            return Err(Diagnostic(number, name.into()));
        }
        Ok(())
    }

    fn search(&self) -> Result<Search, Diagnostic> {
        let text = self
            .parameters
            .get("query")
            .ok_or(Diagnostic(7, "query".into()))?;
        let number = |name: &str, default, least| match self.parameters.get(name) {
            None => Ok(default),
            Some(value) => value
                .parse::<usize>()
                .ok()
                .filter(|&number| number >= least)
                .ok_or(Diagnostic(6, name.into())),
        };
        let mut query = Query::bare(None);
        if self.parameters.get("queryType") == Some("searchTerms") {
            query.text = Query::from_parameters([("q", text)])
                .map_err(|_| Diagnostic(12, "1000".into()))?
                .text;
        } else {
            let (expr, sort) = cql::parse(text)?;
            // A bare term may be an identifier as a whole.
            query.text = if let Expr::Text {
                field: None, text, ..
            } = &expr
            {
                text.clone()
            } else {
                String::new()
            };
            query.expr = Some(expr);
            query.sort = sort;
        }
        query.offset = (number("startRecord", 1, 1)? - 1).min(MAX_DEPTH);
        query.size = number("maximumRecords", DEFAULT_RECORDS, 0)?
            .min(MOST_RECORDS)
            .min(MAX_DEPTH - query.offset);
        let schema = match self.parameters.get("recordSchema") {
            None | Some("dc" | DUBLIN_CORE) => DUBLIN_CORE,
            Some("marcxml" | MARCXML) => MARCXML,
            Some(other) => return Err(Diagnostic(66, other.into())),
        };
        Ok(Search { query, schema })
    }

    fn retrieve(
        &self,
        Search { query, schema }: &Search,
        index: &Engine,
    ) -> Result<String, Failure> {
        let results = index.search(query)?;
        let mut records = String::new();
        for (position, hit) in (query.offset + 1..).zip(&results.hits) {
            let record = index.full_record(&hit.entry.id)?.ok_or(Failure::NotFound)?;
            let data = match *schema {
                MARCXML => marcxml(&record, index),
                _ => simple_dublin_core(
                    &record,
                    &self.address,
                    "srw_dc:dc",
                    "xmlns:srw_dc=\"info:srw/schema/1/dc-schema\"",
                ),
            };
            records += &self.record(schema, &data, Some(position));
        }
        let mut body = element("zs:numberOfRecords", results.total);
        let reachable = MAX_DEPTH.min(results.total as usize);
        if !records.is_empty() {
            body += &format!("<zs:records>{records}</zs:records>");
        }
        let next = query.offset + results.hits.len() + 1;
        body.extend(
            (next <= reachable && !records.is_empty())
                .then(|| element("zs:nextRecordPosition", next)),
        );
        let is_out_of_range = query.offset > 0 && query.offset >= reachable;
        Ok(body
            + &self.diagnostics(
                is_out_of_range
                    .then(|| Diagnostic(61, format!("the last that can be had is {reachable}"))),
            ))
    }

    fn record(&self, schema: &str, data: &str, position: Option<usize>) -> String {
        let (name, escaping) = self.escaping();
        let (escaping, data) = if escaping == "string" {
            ("string", xml_text(data))
        } else {
            ("xml", data.into())
        };
        let position = position
            .map(|position| element("zs:recordPosition", position))
            .unwrap_or_default();
        let schema = element("zs:recordSchema", schema);
        let escaping = element(&format!("zs:{name}"), escaping);
        format!(
            "<zs:record>{schema}{escaping}<zs:recordData>{data}</zs:recordData>{position}</zs:record>"
        )
    }

    fn reply(&self, name: &str, body: &str) -> String {
        let namespace = if self.is_2() {
            "http://docs.oasis-open.org/ns/search-ws/sruResponse"
        } else {
            "http://www.loc.gov/zing/srw/"
        };
        format!(
            "<zs:{name} xmlns:zs=\"{namespace}\">{}{body}</zs:{name}>",
            element("zs:version", self.version)
        )
    }

    fn diagnostics(&self, diagnostic: Option<Diagnostic>) -> String {
        let Some(Diagnostic(number, details)) = diagnostic else {
            return String::new();
        };
        let namespace = if self.is_2() {
            "http://docs.oasis-open.org/ns/search-ws/diagnostic"
        } else {
            "http://www.loc.gov/zing/srw/diagnostic/"
        };
        let parts = [
            element("diag:uri", format!("info:srw/diagnostic/1/{number}")),
            element("diag:details", details),
            element("diag:message", meaning(number)),
        ];
        format!(
            "<zs:diagnostics><diag:diagnostic xmlns:diag=\"{namespace}\">{}</diag:diagnostic></zs:diagnostics>",
            parts.concat()
        )
    }

    fn explain(&self) -> String {
        let (scheme, rest) = self.address.split_once("://").unwrap_or_default();
        let (authority, path) = rest.split_once('/').unwrap_or((rest, ""));
        let (host, port) = authority
            .rsplit_once(':')
            .filter(|(_, port)| !port.ends_with(']'))
            .unwrap_or((authority, if scheme == "https" { "443" } else { "80" }));
        let server = [
            element("host", host),
            element("port", port),
            element("database", format!("{path}/sru").trim_start_matches('/')),
        ]
        .concat();
        let sets: String = CONTEXT_SETS
            .iter()
            .map(|(name, identifier)| format!("<set name=\"{name}\" identifier=\"{identifier}\"/>"))
            .collect();
        let indexes: String = INDEXES
            .iter()
            .map(|(set, name, _)| {
                format!("<index><title>{name}</title><map><name set=\"{set}\">{name}</name></map></index>")
            })
            .collect();
        let schemas = [(DUBLIN_CORE, "dc", "Dublin Core"), (MARCXML, "marcxml", "MARCXML")]
            .map(|(identifier, name, title)| format!("<schema identifier=\"{identifier}\" name=\"{name}\" retrieve=\"true\"><title>{title}</title></schema>"));
        format!(
            "<explain xmlns=\"{ZEEREX}\"><serverInfo protocol=\"SRU\" version=\"{}\" transport=\"{scheme}\" method=\"GET POST\">{server}</serverInfo>\
             <databaseInfo>{}</databaseInfo><indexInfo>{sets}{indexes}</indexInfo><schemaInfo>{}</schemaInfo><configInfo>\
             <default type=\"numberOfRecords\">{DEFAULT_RECORDS}</default><default type=\"retrieveSchema\">dc</default>\
             <setting type=\"maximumRecords\">{MOST_RECORDS}</setting></configInfo></explain>",
            self.version,
            element("title", &self.title),
            schemas.concat()
        )
    }
}

/// From the Library of Congress's list of SRU diagnostics.
fn meaning(number: u16) -> &'static str {
    match number {
        4 => "Unsupported operation",
        5 => "Unsupported version",
        6 => "Unsupported parameter value",
        7 => "Mandatory parameter not supplied",
        8 => "Unsupported parameter",
        12 => "Too many characters in query",
        13 => "Invalid or unsupported use of parentheses",
        14 => "Invalid or unsupported use of quotes",
        15 => "Unsupported context set",
        16 => "Unsupported index",
        19 => "Unsupported relation",
        20 => "Unsupported relation modifier",
        22 => "Unsupported combination of relation and index",
        27 => "Empty term unsupported",
        28 => "Masking character not supported",
        31 => "Anchoring character not supported",
        35 => "Term contains only stopwords",
        36 => "Term in invalid format for index or relation",
        38 => "Too many boolean operators in query",
        39 => "Proximity not supported",
        46 => "Unsupported boolean modifier",
        49 => "Masking character in unsupported position",
        61 => "First record position out of range",
        66 => "Unknown schema for retrieval",
        71 => "Unsupported record packing",
        72 => "XPath retrieval unsupported",
        80 => "Sort not supported",
        82 => "Unsupported sort sequence",
        84 => "Too many sort keys to sort",
        88 => "Unsupported path for sort",
        90 => "Unsupported direction",
        110 => "Stylesheets not supported",
        _ => "Query syntax error",
    }
}
