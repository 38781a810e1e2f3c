//! `/sru`: SRU 1.1, 1.2 and 2.0, the protocol by which library systems search one another's catalogues.
//!
//! `searchRetrieve` runs a CQL query and returns records as Dublin Core or MARCXML, and `explain` describes the server.
//! The versions differ here only in namespaces, the media type and one parameter's name. A request that cannot be met
//! is still answered in SRU's XML, with a diagnostic. A SOAP body, a busy server or a failed search is an HTTP error.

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
use super::diagnostic::{Diagnostic, Problem, refuse};
use super::{element, marcxml, simple_dublin_core, with_form, xml};
use crate::failure::Failure;
use crate::parameters::Parameters;
use crate::request_context::RequestContext;

/// How many records a reply has if `maximumRecords` is not given.
const DEFAULT_RECORDS: usize = 10;
const MAX_RECORDS: usize = 100;
const DUBLIN_CORE: &str = "info:srw/schema/1/dc-v1.1";
const MARCXML: &str = "info:srw/schema/1/marcxml-v1.1";
/// The schema of the record that `explain` returns.
const ZEEREX: &str = "http://explain.z3950.org/dtd/2.0/";

pub(crate) async fn sru(
    context: RequestContext,
    headers: HeaderMap,
    parameters: Parameters,
    body: Bytes,
) -> Result<Response, Failure> {
    let parameters = with_form(parameters, &body)?;
    let request = Request {
        parameters: &parameters,
        version: reply_version(&parameters),
        site_url: context.app.site_url(&headers),
        site_name: context.app.site.name(Lang::Zh),
    };
    let is_browser = headers
        .get(ACCEPT)
        .and_then(|types| types.to_str().ok())
        .is_some_and(|types| types.contains("text/html"));
    // Browsers do not know SRU 2.0's media type, and would download the reply instead of showing it.
    let media_type = if request.is_version_2() && !is_browser {
        "application/sru+xml"
    } else {
        "text/xml"
    };
    context.with_index(|index| Ok(xml(media_type, &request.answer(index)?)))
}

/// The version of SRU in which to reply. A client that asks for a version above 2.0 gets 2.0.
fn reply_version(parameters: &Parameters) -> &str {
    match parameters.get("version") {
        Some(version @ ("1.1" | "1.2" | "2.0")) => version,
        Some(later) if later.parse().is_ok_and(|number: f32| number > 2.0) => "2.0",
        // Only the versions before 2.0 have the parameter `operation`.
        _ if parameters.get("operation").is_some() => "1.2",
        _ => "2.0",
    }
}

struct Request<'a> {
    parameters: &'a Parameters,
    /// The version of the reply, which need not be the one that was asked for.
    version: &'a str,
    site_url: String,
    site_name: &'a str,
}

/// A `searchRetrieve` request that has been parsed.
struct Search {
    query: Query,
    /// The schema in which records are returned: [`DUBLIN_CORE`] or [`MARCXML`].
    schema: &'static str,
}

impl Request<'_> {
    fn is_version_2(&self) -> bool {
        self.version == "2.0"
    }

    /// The operation that the request names or, as in SRU 2.0, implies by its parameters.
    fn operation(&self) -> &str {
        let mut names = self.parameters.pairs().map(|(name, _)| name);
        let implied = if self.parameters.get("scanClause").is_some() {
            "scan"
        } else if names.any(|name| name == "query" || name == "queryType") {
            "searchRetrieve"
        } else {
            "explain"
        };
        self.parameters.get("operation").unwrap_or(implied)
    }

    /// The root element of the reply. An unknown operation gets the reply to `explain`, with a diagnostic.
    fn answer(&self, index: &Engine) -> Result<String, Failure> {
        let operation = self.operation();
        let unsupported = || Some(Diagnostic::new(Problem::Operation, operation));
        Ok(match operation {
            "searchRetrieve" => {
                let body = match self.check_parameters().and_then(|()| self.parse_search()) {
                    Ok(search) => self.retrieve(&search, index)?,
                    Err(refusal) => {
                        element("zs:numberOfRecords", 0) + &self.diagnostics(Some(refusal))
                    }
                };
                self.reply("searchRetrieveResponse", &body)
            }
            // `scan`, which browses the terms of an index, is not supported. Its refusal has a root element of its own.
            "scan" => self.reply("scanResponse", &self.diagnostics(unsupported())),
            _ => {
                let diagnostic = match operation {
                    "explain" => self.check_parameters().err(),
                    _ => unsupported(),
                };
                let record = self.record(ZEEREX, &self.explain(), None);
                self.reply("explainResponse", &(record + &self.diagnostics(diagnostic)))
            }
        })
    }

    /// The name of the parameter that says whether records are embedded as XML or as escaped text.
    fn escaping_parameter(&self) -> &'static str {
        if self.is_version_2() {
            "recordXMLEscaping"
        } else {
            "recordPacking"
        }
    }

    /// Refuses the first parameter that is unknown, or that asks for something unsupported.
    fn check_parameters(&self) -> Result<(), Diagnostic> {
        for (name, value) in self.parameters.pairs() {
            let problem = match name {
                _ if value.is_empty() => continue,
                // A version below 1.1, or one that is no number, is refused. For any other, `reply_version` chooses.
                "version" if !value.parse().is_ok_and(|number: f32| number >= 1.1) => {
                    // The details of this diagnostic are the highest version that the server supports.
                    return refuse(Problem::Version, "2.0");
                }
                // Before 2.0, `recordPacking` chooses the escaping. In 2.0 it means something else, which the next arm
                // checks.
                _ if name == self.escaping_parameter() && !["xml", "string"].contains(&value) => {
                    Problem::RecordPacking
                }
                "recordPacking"
                    if self.is_version_2() && !["packed", "unpacked", "xml"].contains(&value) =>
                {
                    Problem::ParameterValue
                }
                "queryType" if !["cql", "searchTerms"].contains(&value) => Problem::ParameterValue,
                "httpAccept" if !value.contains("xml") && value != "*/*" => Problem::ParameterValue,
                "renderedBy" if value != "client" => Problem::ParameterValue,
                // Decoding leaves this character where the query was not UTF-8.
                "query" if value.contains(char::REPLACEMENT_CHARACTER) => Problem::ParameterValue,
                "recordXPath" => Problem::XPath,
                "sortKeys" => Problem::SortKeys,
                "stylesheet" => Problem::Stylesheet,
                "version" | "operation" | "query" | "queryType" | "startRecord"
                | "maximumRecords" | "recordSchema" | "recordPacking" | "recordXMLEscaping"
                | "resultSetTTL" | "httpAccept" | "renderedBy" | "scanClause" => continue,
                // SRU reserves these names for extensions, which a server may ignore.
                _ if name.starts_with("x-") => continue,
                _ => Problem::UnknownParameter,
            };
            return refuse(problem, name);
        }
        Ok(())
    }

    fn parse_search(&self) -> Result<Search, Diagnostic> {
        let Some(text) = self.parameters.get("query") else {
            return refuse(Problem::MissingParameter, "query");
        };
        let mut query = Query::bare();
        if self.parameters.get("queryType") == Some("searchTerms") {
            // The text is in Lantai's own query language, and has the same limits as the parameter `q`.
            let parsed = Query::from_parameters([("q", text)]);
            query.text = parsed
                .or_else(|_| refuse(Problem::QueryTooLong, "1000"))?
                .text;
        } else {
            let (expr, sort) = cql::parse(text)?;
            // A term without an index may be a whole identifier, which a search recognises from the query's text.
            if let Expr::Text {
                field: None, text, ..
            } = &expr
            {
                query.text = text.clone();
            }
            query.expr = Some(expr);
            query.sort = sort;
        }
        // SRU counts records from 1. Paging reaches only the first `MAX_DEPTH` hits, so the page is cut off there.
        let start = self.number("startRecord", 1)?.unwrap_or(1);
        let size = self.number("maximumRecords", 0)?.unwrap_or(DEFAULT_RECORDS);
        query.offset = (start - 1).min(MAX_DEPTH);
        query.size = size.min(MAX_RECORDS).min(MAX_DEPTH - query.offset);
        let schema = match self.parameters.get("recordSchema") {
            None | Some("dc" | DUBLIN_CORE) => DUBLIN_CORE,
            Some("marcxml" | MARCXML) => MARCXML,
            Some(other) => return refuse(Problem::RecordSchema, other),
        };
        Ok(Search { query, schema })
    }

    /// The value of a parameter that, if it is given, must be a whole number of at least `min`.
    fn number(&self, name: &str, min: usize) -> Result<Option<usize>, Diagnostic> {
        match self.parameters.get(name).map(str::parse) {
            None => Ok(None),
            Some(Ok(number)) if number >= min => Ok(Some(number)),
            Some(_) => refuse(Problem::ParameterValue, name),
        }
    }

    /// Runs the search, and returns the content of a `searchRetrieveResponse`.
    fn retrieve(&self, search: &Search, index: &Engine) -> Result<String, Failure> {
        let Search { query, schema } = search;
        let results = index.search(query)?;
        let mut records = String::new();
        for (position, hit) in (query.offset + 1..).zip(&results.hits) {
            let record = index.full_record(&hit.entry.id)?.ok_or(Failure::NotFound)?;
            let data = match *schema {
                MARCXML => marcxml(&record, index),
                _ => {
                    let attributes = "xmlns:srw_dc=\"info:srw/schema/1/dc-schema\"";
                    simple_dublin_core(&record, &self.site_url, "srw_dc:dc", attributes)
                }
            };
            records += &self.record(schema, &data, Some(position));
        }
        let mut body = element("zs:numberOfRecords", results.total);
        // Paging reaches only the first `MAX_DEPTH` hits, however many there are.
        let reachable = MAX_DEPTH.min(results.total as usize);
        if !records.is_empty() {
            body += &format!("<zs:records>{records}</zs:records>");
            let next = query.offset + results.hits.len() + 1;
            if next <= reachable {
                body += &element("zs:nextRecordPosition", next);
            }
        }
        // A search without hits is no error. Asking for a later page that does not exist is one.
        if query.offset > 0 && query.offset >= reachable {
            let details = format!("the last that can be had is {reachable}");
            body += &self.diagnostics(Some(Diagnostic::new(Problem::StartOutOfRange, &details)));
        }
        Ok(body)
    }

    /// Wraps a record's XML in SRU's `record` element. `position` is a hit's rank, counted from 1.
    fn record(&self, schema: &str, data: &str, position: Option<usize>) -> String {
        let name = self.escaping_parameter();
        let (escaping, data) = match self.parameters.get(name) {
            Some("string") => ("string", xml_text(data)),
            _ => ("xml", data.into()),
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

    /// Wraps a reply's content in a root element of this name.
    fn reply(&self, name: &str, body: &str) -> String {
        let namespace = if self.is_version_2() {
            "http://docs.oasis-open.org/ns/search-ws/sruResponse"
        } else {
            "http://www.loc.gov/zing/srw/"
        };
        format!(
            "<zs:{name} xmlns:zs=\"{namespace}\">{}{body}</zs:{name}>",
            element("zs:version", self.version)
        )
    }

    /// The `diagnostics` element, or nothing if there is no diagnostic.
    fn diagnostics(&self, diagnostic: Option<Diagnostic>) -> String {
        let Some(Diagnostic { problem, details }) = diagnostic else {
            return String::new();
        };
        let namespace = if self.is_version_2() {
            "http://docs.oasis-open.org/ns/search-ws/diagnostic"
        } else {
            "http://www.loc.gov/zing/srw/diagnostic/"
        };
        let number = problem as u16;
        let parts = [
            element("diag:uri", format!("info:srw/diagnostic/1/{number}")),
            element("diag:details", details),
            element("diag:message", problem.message()),
        ];
        format!(
            "<zs:diagnostics><diag:diagnostic xmlns:diag=\"{namespace}\">{}</diag:diagnostic></zs:diagnostics>",
            parts.concat()
        )
    }

    /// The record that describes the server: where it is, its indexes, its record schemas and its limits.
    fn explain(&self) -> String {
        let server = self.server_info();
        let title = element("title", self.site_name);
        let sets = CONTEXT_SETS
            .map(|(name, uri)| format!("<set name=\"{name}\" identifier=\"{uri}\"/>"))
            .concat();
        let indexes = INDEXES.map(|(set, name, _)| {
            format!(
                "<index><title>{name}</title><map><name set=\"{set}\">{name}</name></map></index>"
            )
        });
        let indexes = indexes.concat();
        let schema = |uri, name, title| {
            format!(
                "<schema identifier=\"{uri}\" name=\"{name}\" retrieve=\"true\"><title>{title}</title></schema>"
            )
        };
        let schemas =
            schema(DUBLIN_CORE, "dc", "Dublin Core") + &schema(MARCXML, "marcxml", "MARCXML");
        format!(
            "<explain xmlns=\"{ZEEREX}\">{server}<databaseInfo>{title}</databaseInfo>\
             <indexInfo>{sets}{indexes}</indexInfo><schemaInfo>{schemas}</schemaInfo><configInfo>\
             <default type=\"numberOfRecords\">{DEFAULT_RECORDS}</default><default type=\"retrieveSchema\">dc</default>\
             <setting type=\"maximumRecords\">{MAX_RECORDS}</setting></configInfo></explain>"
        )
    }

    /// The `serverInfo` element, which gives the URL of `/sru` as a host, a port and a path.
    fn server_info(&self) -> String {
        let (scheme, rest) = self.site_url.split_once("://").unwrap_or_default();
        let (authority, path) = rest.split_once('/').unwrap_or((rest, ""));
        // In an IPv6 address without a port, such as `[::1]`, the last colon is part of the address.
        let (host, port) = authority
            .rsplit_once(':')
            .filter(|(_, port)| !port.ends_with(']'))
            .unwrap_or((authority, if scheme == "https" { "443" } else { "80" }));
        let (host, port) = (element("host", host), element("port", port));
        let database = element("database", format!("{path}/sru").trim_start_matches('/'));
        format!(
            "<serverInfo protocol=\"SRU\" version=\"{}\" transport=\"{scheme}\" method=\"GET POST\">\
             {host}{port}{database}</serverInfo>",
            self.version
        )
    }
}
