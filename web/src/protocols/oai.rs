//! OAI-PMH 2.0.

use axum::body::Bytes;

use axum::http::HeaderMap;
use axum::response::Response;
use jiff::Timestamp;
use lantai_index::Query;
use lantai_index::engine::{Engine, Harvest, Harvested};
use lantai_index::facet::Facet;
use lantai_schema::export::xml_text;
use lantai_schema::{Kind, Label, Lang, Level};

use super::oai_request::{Listing, Metadata, Refusal, verb};
use super::{
    MARCXML_NAMESPACE, MARCXML_SCHEMA, XSI, element, marcxml, simple_dublin_core, with_form, xml,
};
use crate::failure::Failure;
use crate::parameters::{Parameters, path_part};
use crate::request_context::RequestContext;
use crate::settings::{Site, origin};

const PAGE: usize = 250;
const NAMESPACE: &str = "http://www.openarchives.org/OAI/2.0/";
const DC_NAMESPACE: &str = "http://www.openarchives.org/OAI/2.0/oai_dc/";
const DC_SCHEMA: &str = "http://www.openarchives.org/OAI/2.0/oai_dc.xsd";

pub(crate) async fn oai(
    context: RequestContext,
    headers: HeaderMap,
    parameters: Parameters,
    body: Bytes,
) -> Result<Response, Failure> {
    let parameters = with_form(parameters, &body)?;
    let address = context.app.address(&headers);
    let site = &context.app.site;
    context.work(|index| {
        let repository = Repository { index, site, address: &address };
        let (body, is_understood) = match repository.answer(&parameters) {
            Ok(body) => (body, true),
            Err(Fault::Refused(Refusal(code, message))) => (
                format!("<error code=\"{code}\">{}</error>", xml_text(&message)),
                !["badVerb", "badArgument"].contains(&code),
            ),
            Err(Fault::Failed(error)) => return Err(error.into()),
        };
        let echo: String = parameters
            .pairs()
            .filter(|_| is_understood)
            .map(|(name, value)| format!(" {name}=\"{}\"", xml_text(value)))
            .collect();
        // A harvester starts next time from this date, so it must not be later than a generation that is about to be served.
        let now = if index.is_superseded() { index.generation().published.into() } else { Timestamp::now().as_second() - 2 };
        Ok(xml(
            "text/xml",
            &format!(
                "<OAI-PMH xmlns=\"{NAMESPACE}\" {XSI} xsi:schemaLocation=\"{NAMESPACE} {NAMESPACE}OAI-PMH.xsd\">{}\
             <request{echo}>{}/oai</request>{body}</OAI-PMH>",
                element("responseDate", datestamp(now)),
                xml_text(&address)
            ),
        ))
    })
}

enum Fault {
    Refused(Refusal),
    Failed(lantai_index::Error),
}

impl From<Refusal> for Fault {
    fn from(refusal: Refusal) -> Self {
        Fault::Refused(refusal)
    }
}

impl From<lantai_index::Error> for Fault {
    fn from(error: lantai_index::Error) -> Self {
        Fault::Failed(error)
    }
}

fn datestamp(seconds: i64) -> Timestamp {
    Timestamp::from_second(seconds).unwrap_or_default()
}

/// A set for each kind of record, and below `archive` one for each level.
fn sets() -> impl Iterator<Item = (String, Label, Facet, &'static str)> {
    let kinds = Kind::ALL
        .iter()
        .map(|kind| (kind.code().into(), kind.label(), Facet::Kind, kind.code()));
    kinds.chain(Level::ALL.iter().map(|level| {
        (
            format!("archive:{}", level.code()),
            level.label(),
            Facet::Level,
            level.code(),
        )
    }))
}

struct Repository<'a> {
    index: &'a Engine,
    site: &'a Site,
    address: &'a str,
}

impl Repository<'_> {
    fn answer(&self, parameters: &Parameters) -> Result<String, Fault> {
        let verb = verb(parameters)?;
        let item = parameters
            .get("identifier")
            .map(|identifier| self.item(identifier));
        let body = match (verb, item.transpose()?) {
            ("Identify", _) => self.identify(),
            ("ListMetadataFormats", _) => [
                (Metadata::DublinCore, DC_SCHEMA, DC_NAMESPACE),
                (Metadata::MarcXml, MARCXML_SCHEMA, MARCXML_NAMESPACE),
            ]
            .map(|(metadata, schema, namespace)| {
                let parts = [
                    element("metadataPrefix", metadata.prefix()),
                    element("schema", schema),
                    element("metadataNamespace", namespace),
                ];
                format!("<metadataFormat>{}</metadataFormat>", parts.concat())
            })
            .concat(),
            ("ListSets", _) if parameters.get("resumptionToken").is_some() => {
                return Err(
                    Refusal("badResumptionToken", "the sets come in one reply".into()).into(),
                );
            }
            ("ListSets", _) => sets()
                .map(|(spec, Label { zh, en }, ..)| {
                    format!(
                        "<set>{}{}</set>",
                        element("setSpec", spec),
                        element("setName", format!("{zh} {en}"))
                    )
                })
                .collect(),
            (_, Some(item)) => self.record(
                &item,
                Metadata::named(parameters.get("metadataPrefix").unwrap_or_default())?,
            ),
            (_, None) => self.list(Listing::asked(parameters)?, verb == "ListRecords")?,
        };
        Ok(format!("<{verb}>{body}</{verb}>"))
    }

    fn identify(&self) -> String {
        [
            element("repositoryName", self.site.name(Lang::Zh)),
            element("baseURL", format!("{}/oai", self.address)),
            element("protocolVersion", "2.0"),
            // The protocol demands an address, even where the operator has given none.
            element(
                "adminEmail",
                self.site
                    .admin_email
                    .as_deref()
                    .unwrap_or("unknown@example.invalid"),
            ),
            element("earliestDatestamp", datestamp(0)),
            element("deletedRecord", "transient"),
            element("granularity", "YYYY-MM-DDThh:mm:ssZ"),
        ]
        .concat()
    }

    /// It must not change with the name by which a harvester reaches the server, so only the settings give a host.
    fn identifier_start(&self) -> String {
        let host = self
            .site
            .url
            .as_deref()
            .and_then(origin)
            .and_then(|origin| origin.split([':', '/']).nth(3));
        format!("oai:{}:", host.unwrap_or("lantai"))
    }

    fn item(&self, identifier: &str) -> Result<Harvested, Fault> {
        let id = identifier
            .strip_prefix(&self.identifier_start())
            .map(|id| percent_encoding::percent_decode_str(id).decode_utf8_lossy());
        let found = id
            .map(|id| self.index.harvest_one(&id))
            .transpose()?
            .flatten();
        Ok(found
            .ok_or_else(|| Refusal("idDoesNotExist", "no record has this identifier".into()))?)
    }

    fn list(&self, listing: Listing, has_metadata: bool) -> Result<String, Fault> {
        let none_match = || Refusal("noRecordsMatch", "no record is in this set and time".into());
        let mut query = Query::bare(None);
        if !listing.set.is_empty() {
            let (.., facet, value) = sets()
                .find(|(spec, ..)| *spec == listing.set)
                .ok_or_else(none_match)?;
            query = query.with_filter(facet, value);
        }
        query.size = PAGE;
        let Harvest { items, next } =
            self.index
                .harvest(&query, listing.from..=listing.until, &listing.cursor)?;
        if items.is_empty() {
            return Err(none_match().into());
        }
        let body: String = items
            .iter()
            .map(|item| {
                if has_metadata {
                    self.record(item, listing.metadata)
                } else {
                    self.header(item)
                }
            })
            .collect();
        let given = listing.given;

        let token = next.map(|cursor| {
            Listing {
                cursor,
                given: given + items.len() as u64,
                ..listing
            }
            .token()
        });
        // The last part of a list that had several ends with an empty token.
        let token = token
            .or((given > 0).then(String::new))
            .map(|token| format!("<resumptionToken cursor=\"{given}\">{token}</resumptionToken>"));
        Ok(body + &token.unwrap_or_default())
    }

    fn header(&self, item: &Harvested) -> String {
        let (status, id, changed, set) = match item {
            Harvested::Deleted { id, changed } => {
                (" status=\"deleted\"", id, *changed, String::new())
            }
            Harvested::Record(record) => {
                let spec: Vec<&str> = [record.entry.kind.code()]
                    .into_iter()
                    .chain(record.entry.level.map(Level::code))
                    .collect();
                (
                    "",
                    &record.entry.id,
                    record.changed,
                    element("setSpec", spec.join(":")),
                )
            }
        };
        let identifier = element("identifier", self.identifier_start() + &path_part(id));
        format!(
            "<header{status}>{identifier}{}{set}</header>",
            element("datestamp", datestamp(changed.into()))
        )
    }

    fn record(&self, item: &Harvested, metadata: Metadata) -> String {
        let data = match (item, metadata) {
            (Harvested::Deleted { .. }, _) => {
                return format!("<record>{}</record>", self.header(item));
            }
            (Harvested::Record(record), Metadata::MarcXml) => marcxml(record, self.index),
            (Harvested::Record(record), Metadata::DublinCore) => {
                let attributes = format!(
                    "xmlns:oai_dc=\"{DC_NAMESPACE}\" {XSI} xsi:schemaLocation=\"{DC_NAMESPACE} {DC_SCHEMA}\""
                );
                simple_dublin_core(record, self.address, "oai_dc:dc", &attributes)
            }
        };
        format!(
            "<record>{}<metadata>{data}</metadata></record>",
            self.header(item)
        )
    }
}
