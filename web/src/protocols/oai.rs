//! `/oai`: OAI-PMH 2.0, the protocol by which a union catalogue copies this one and keeps its copy up to date.
//!
//! A harvester asks for all that has changed since its last visit. It gets the changed records, and a notice for each
//! record that was public and has since been deleted or withheld. `oai_request` checks the request, and [`Repository`]
//! writes the answer to each of the six verbs.
//!
//! A *verb* is the kind of request, such as `ListRecords`. An *item* is the protocol's word for one record or one
//! notice of deletion, and is not the archival level.

use axum::body::Bytes;
use axum::http::HeaderMap;
use axum::response::Response;
use jiff::Timestamp;
use lantai_index::Query;
use lantai_index::engine::{Engine, Harvest, Harvested};
use lantai_index::facet::Facet;
use lantai_schema::export::xml_text;
use lantai_schema::text::percent_encoded;
use lantai_schema::{Kind, Label, Lang, Level};
use percent_encoding::percent_decode_str;

use super::oai_request::{Listing, MetadataFormat, Refusal, checked_verb, refusal};
use super::{
    MARCXML_NAMESPACE, MARCXML_SCHEMA, XSI, element, marcxml, simple_dublin_core, with_form, xml,
};
use crate::failure::Failure;
use crate::parameters::Parameters;
use crate::request_context::RequestContext;
use crate::settings::{Site, origin};

const RECORDS_PER_REPLY: usize = 250;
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
    let site_url = context.app.site_url(&headers);
    context.with_index(|index| {
        let repository = Repository {
            index,
            site: &context.app.site,
            site_url: &site_url,
        };
        Ok(xml("text/xml", &repository.reply(&parameters)?))
    })
}

/// Why a verb has no answer.
enum Fault {
    /// The request is wrong or matches nothing, which the reply says in the protocol's own terms.
    Refused(Refusal),
    /// The index has failed, which becomes an HTTP error.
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

/// A part of the catalogue that can be harvested by itself.
struct Set {
    /// The name by which a harvester asks for the set, such as `map` or `archive:fonds`.
    spec: String,
    label: Label,
    /// The set holds the records that have `value` in this facet.
    facet: Facet,
    value: &'static str,
}

/// A set for each kind of record and, inside the set `archive`, a set for each archival level.
fn sets() -> impl Iterator<Item = Set> {
    let set = |parent: &str, facet, value, label| Set {
        spec: format!("{parent}{value}"),
        label,
        facet,
        value,
    };
    let of_kind = move |kind: &Kind| set("", Facet::Kind, kind.code(), kind.label());
    let of_level = move |level: &Level| set("archive:", Facet::Level, level.code(), level.label());
    let kinds = Kind::ALL.iter().map(of_kind);
    kinds.chain(Level::ALL.iter().map(of_level))
}

fn list_sets() -> String {
    let describe = |Set { spec, label, .. }| {
        let name = element("setName", format!("{} {}", label.zh, label.en));
        format!("<set>{}{name}</set>", element("setSpec", spec))
    };
    sets().map(describe).collect()
}

fn list_metadata_formats() -> String {
    let describe = |format: MetadataFormat, schema, namespace| {
        let prefix = element("metadataPrefix", format.prefix());
        let schema = element("schema", schema);
        let namespace = element("metadataNamespace", namespace);
        format!("<metadataFormat>{prefix}{schema}{namespace}</metadataFormat>")
    };
    describe(MetadataFormat::DublinCore, DC_SCHEMA, DC_NAMESPACE)
        + &describe(MetadataFormat::MarcXml, MARCXML_SCHEMA, MARCXML_NAMESPACE)
}

/// The catalogue as a harvester sees it. "Repository" is the protocol's word for the server's side.
struct Repository<'a> {
    index: &'a Engine,
    site: &'a Site,
    site_url: &'a str,
}

impl Repository<'_> {
    /// The root element of the reply: the date, the request repeated, and the answer or an error.
    fn reply(&self, parameters: &Parameters) -> Result<String, Failure> {
        // The protocol forbids repeating the arguments of a request that has a bad verb or a bad argument.
        let (body, repeats_arguments) = match self.answer(parameters) {
            Ok(body) => (body, true),
            Err(Fault::Refused(Refusal { code, message })) => (
                format!("<error code=\"{code}\">{}</error>", xml_text(&message)),
                !["badVerb", "badArgument"].contains(&code),
            ),
            Err(Fault::Failed(error)) => return Err(error.into()),
        };
        let arguments: String = parameters
            .pairs()
            .filter(|_| repeats_arguments)
            .map(|(name, value)| format!(" {name}=\"{}\"", xml_text(value)))
            .collect();
        let date = element("responseDate", self.response_date());
        let site_url = xml_text(self.site_url);
        Ok(format!(
            "<OAI-PMH xmlns=\"{NAMESPACE}\" {XSI} xsi:schemaLocation=\"{NAMESPACE} {NAMESPACE}OAI-PMH.xsd\">{date}\
             <request{arguments}>{site_url}/oai</request>{body}</OAI-PMH>"
        ))
    }

    /// The date of the reply, from which the harvester will ask for changes next time.
    ///
    /// It must not be later than the datestamps of a generation that is about to be served, or the harvester would miss
    /// that generation's changes. A generation is dated just before it becomes live, so the reply is dated two seconds
    /// in the past. If a newer generation is live already, the reply gets the time when the served generation was
    /// published.
    fn response_date(&self) -> Timestamp {
        datestamp(if self.index.is_superseded() {
            self.index.generation().published.into()
        } else {
            Timestamp::now().as_second() - 2
        })
    }

    /// The element that answers the request's verb.
    fn answer(&self, parameters: &Parameters) -> Result<String, Fault> {
        let verb = checked_verb(parameters)?;
        let identifier = parameters.get("identifier");
        let item = identifier.map(|identifier| self.item(identifier));
        let body = match (verb, item.transpose()?) {
            ("Identify", _) => self.identify(),
            ("ListMetadataFormats", _) => list_metadata_formats(),
            ("ListSets", _) if parameters.get("resumptionToken").is_some() => {
                return Err(refusal("badResumptionToken", "the sets come in one reply").into());
            }
            ("ListSets", _) => list_sets(),
            // Of the verbs that are left, only GetRecord has an identifier.
            (_, Some(item)) => {
                let prefix = parameters.get("metadataPrefix").unwrap_or_default();
                self.record(&item, MetadataFormat::from_prefix(prefix)?)
            }
            (_, None) => self.list(Listing::from_parameters(parameters)?, verb == "ListRecords")?,
        };
        Ok(format!("<{verb}>{body}</{verb}>"))
    }

    fn identify(&self) -> String {
        // The protocol demands an email address, even where the operator has given none.
        let email = self.site.admin_email.as_deref();
        [
            element("repositoryName", self.site.name(Lang::Zh)),
            element("baseURL", format!("{}/oai", self.site_url)),
            element("protocolVersion", "2.0"),
            element("adminEmail", email.unwrap_or("unknown@example.invalid")),
            element("earliestDatestamp", datestamp(0)),
            // "Transient" means that deletions are reported, with no promise that they are remembered for ever.
            element("deletedRecord", "transient"),
            element("granularity", "YYYY-MM-DDThh:mm:ssZ"),
        ]
        .concat()
    }

    /// What stands before a record's id in its OAI identifier, such as `oai:example.org:`. An identifier must not vary
    /// with the name by which a harvester reaches the server, so the host comes from the settings, never from the
    /// request.
    fn identifier_prefix(&self) -> String {
        let origin = self.site.url.as_deref().and_then(origin);
        // Splitting `https://example.org:8443` gives `https`, two empty parts, and then the host.
        let host = origin.and_then(|origin| origin.split([':', '/']).nth(3));
        format!("oai:{}:", host.unwrap_or("lantai"))
    }

    /// The record that has this OAI identifier, or the notice of its deletion.
    fn item(&self, identifier: &str) -> Result<Harvested, Fault> {
        let unknown = || refusal("idDoesNotExist", "no record has this identifier");
        let encoded_id = identifier.strip_prefix(&self.identifier_prefix());
        let id = percent_decode_str(encoded_id.ok_or_else(unknown)?).decode_utf8_lossy();
        Ok(self.index.harvest_one(&id)?.ok_or_else(unknown)?)
    }

    /// The next part of a list, with the token for the rest. It has whole records for `ListRecords`, which sets
    /// `has_metadata`, and only their headers for `ListIdentifiers`.
    fn list(&self, mut listing: Listing, has_metadata: bool) -> Result<String, Fault> {
        let none_match = || refusal("noRecordsMatch", "no record is in this set and time");
        let mut query = Query::bare();
        if !listing.set.is_empty() {
            let set = sets().find(|set| set.spec == listing.set);
            let Set { facet, value, .. } = set.ok_or_else(none_match)?;
            query = query.with_filter(facet, value);
        }
        query.size = RECORDS_PER_REPLY;
        let times = listing.from..=listing.until;
        let Harvest { items, next } = self.index.harvest(&query, times, &listing.cursor)?;
        if items.is_empty() {
            return Err(none_match().into());
        }
        let describe = |item| match has_metadata {
            true => self.record(item, listing.format),
            false => self.header(item),
        };
        let body: String = items.iter().map(describe).collect();
        let sent_before = listing.sent;
        let token = match next {
            Some(cursor) => {
                listing.cursor = cursor;
                listing.sent += items.len() as u64;
                listing.token()
            }
            // A list that took several replies ends with an empty token. A list that fits in one reply has no token.
            None if sent_before > 0 => String::new(),
            None => return Ok(body),
        };
        Ok(format!(
            "{body}<resumptionToken cursor=\"{sent_before}\">{token}</resumptionToken>"
        ))
    }

    /// An item's identifier, datestamp and set. A deleted record's set is not known, so its header names none.
    fn header(&self, item: &Harvested) -> String {
        let identifier_and_date = |id: &str, changed: u32| {
            let identifier = self.identifier_prefix() + &percent_encoded(id);
            element("identifier", identifier) + &element("datestamp", datestamp(changed.into()))
        };
        match item {
            Harvested::Deleted { id, changed } => {
                let start = identifier_and_date(id, *changed);
                format!("<header status=\"deleted\">{start}</header>")
            }
            Harvested::Record(record) => {
                let start = identifier_and_date(&record.entry.id, record.changed);
                let mut set = vec![record.entry.kind.code()];
                set.extend(record.entry.level.map(Level::code));
                let set = element("setSpec", set.join(":"));
                format!("<header>{start}{set}</header>")
            }
        }
    }

    /// An item's header and metadata. A deleted record has only its header.
    fn record(&self, item: &Harvested, format: MetadataFormat) -> String {
        let header = self.header(item);
        let Harvested::Record(record) = item else {
            return format!("<record>{header}</record>");
        };
        let metadata = match format {
            MetadataFormat::MarcXml => marcxml(record, self.index),
            MetadataFormat::DublinCore => {
                let attributes = format!(
                    "xmlns:oai_dc=\"{DC_NAMESPACE}\" {XSI} xsi:schemaLocation=\"{DC_NAMESPACE} {DC_SCHEMA}\""
                );
                simple_dublin_core(record, self.site_url, "oai_dc:dc", &attributes)
            }
        };
        format!("<record>{header}<metadata>{metadata}</metadata></record>")
    }
}
