//! Checks and parses what an OAI-PMH request asks for. Nothing here reads the index.
//!
//! A long list is sent in several replies, each of which ends in a resumption token that asks for the next. The token
//! holds the whole [`Listing`], so the server remembers nothing between a harvester's requests.

use base64::Engine as _;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use jiff::Timestamp;
use jiff::civil::DateTime;

use crate::parameters::Parameters;

/// An error of the protocol, which is sent as an `error` element in an ordinary reply.
#[derive(Debug, PartialEq)]
pub(super) struct Refusal {
    /// One of the protocol's error codes, such as `badVerb`.
    pub code: &'static str,
    pub message: String,
}

pub(super) fn refusal(code: &'static str, message: &str) -> Refusal {
    let message = message.into();
    Refusal { code, message }
}

fn bad_argument<T>(message: &str) -> Result<T, Refusal> {
    Err(refusal("badArgument", message))
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum MetadataFormat {
    DublinCore,
    MarcXml,
}

impl MetadataFormat {
    /// The format's name in the argument `metadataPrefix`.
    pub fn prefix(self) -> &'static str {
        match self {
            Self::DublinCore => "oai_dc",
            Self::MarcXml => "marcxml",
        }
    }

    pub fn from_prefix(prefix: &str) -> Result<Self, Refusal> {
        let message = "the formats are oai_dc and marcxml";
        [Self::DublinCore, Self::MarcXml]
            .into_iter()
            .find(|format| format.prefix() == prefix)
            .ok_or_else(|| refusal("cannotDisseminateFormat", message))
    }
}

/// Returns the request's verb, after checking that the other arguments are those that the verb takes, each given once.
pub(super) fn checked_verb(parameters: &Parameters) -> Result<&str, Refusal> {
    let names = || parameters.pairs().map(|(name, _)| name);
    let count = |wanted: &str| names().filter(|name| *name == wanted).count();
    let verb = parameters.get("verb").filter(|_| count("verb") == 1);
    let verb = verb.unwrap_or_default();
    let is_resumed = count("resumptionToken") > 0;
    let (required, optional): (&[&str], &[&str]) = match verb {
        "ListIdentifiers" | "ListRecords" | "ListSets" if is_resumed => (&["resumptionToken"], &[]),
        "Identify" | "ListSets" => (&[], &[]),
        "ListMetadataFormats" => (&[], &["identifier"]),
        "GetRecord" => (&["identifier", "metadataPrefix"], &[]),
        "ListIdentifiers" | "ListRecords" => (&["metadataPrefix"], &["from", "until", "set"]),
        _ => {
            let message = "the verb is missing, repeated or none of the six";
            return Err(refusal("badVerb", message));
        }
    };
    for (name, value) in parameters.pairs().filter(|(name, _)| *name != "verb") {
        if !(required.contains(&name) || optional.contains(&name)) || count(name) > 1 {
            return bad_argument(&format!(
                "{name} is repeated, or is no argument of this request"
            ));
        }
        if !is_legal_value(name, value) {
            return bad_argument(&format!("{name} has an illegal value"));
        }
    }
    match required.iter().find(|name| count(name) == 0) {
        Some(missing) => bad_argument(&format!("{missing} is required")),
        None => Ok(verb),
    }
}

/// Whether a value has the form that the protocol's XML schema gives its argument. A reply repeats the arguments as
/// attributes, so a value of any other form would make the reply invalid.
fn is_legal_value(name: &str, value: &str) -> bool {
    let is_unreserved = |c: char| c.is_ascii_alphanumeric() || "-_.!~*'()".contains(c);
    let is_name = |text: &str| !text.is_empty() && text.chars().all(is_unreserved);
    let is_escape = |rest: &str| rest.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2;
    match name {
        _ if value.trim().is_empty() => false,
        // An identifier is a URI, in which every `%` is followed by two hexadecimal digits.
        "identifier" => {
            !value.contains(['"', '<', '>', '[', ']', '\\', '^', '`', '{', '|', '}'])
                && value.split('%').skip(1).all(is_escape)
        }
        "set" => value.split(':').all(is_name),
        "metadataPrefix" => is_name(value),
        _ => true,
    }
}

/// The list that `ListRecords` or `ListIdentifiers` asks for, and how much of it has been sent.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Listing {
    pub format: MetadataFormat,
    /// The set's name, such as `archive:fonds`. It is empty for all records.
    pub set: String,
    /// The earliest time of change to list, in seconds since 1970.
    pub from: u32,
    /// The latest time of change to list, inclusive.
    pub until: u32,
    /// The engine's mark of the last record sent. It is empty at the start.
    pub cursor: Vec<u8>,
    /// How many records the earlier replies held. This is what the protocol itself calls the cursor.
    pub sent: u64,
}

impl Listing {
    pub fn from_parameters(parameters: &Parameters) -> Result<Self, Refusal> {
        if let Some(token) = parameters.get("resumptionToken") {
            let message = "the token is wrong; start the list again";
            return Listing::from_token(token)
                .ok_or_else(|| refusal("badResumptionToken", message));
        }
        let from = parameters.get("from");
        let until = parameters.get("until");
        let first = from.map_or(Ok(i64::MIN), |from| parse_datestamp(from, "00:00:00"))?;
        let last = until.map_or(Ok(i64::MAX), |until| parse_datestamp(until, "23:59:59"))?;
        // The protocol wants both to be dates, or both to have a time of day. The two forms differ in length.
        let differ_in_granularity = from.zip(until).is_some_and(|(a, b)| a.len() != b.len());
        if first > last || differ_in_granularity {
            return bad_argument("from and until must be equally exact, and in order");
        }
        let [from, until] = [first, last].map(|seconds| seconds.clamp(0, u32::MAX.into()) as u32);
        let prefix = parameters.get("metadataPrefix").unwrap_or_default();
        Ok(Listing {
            format: MetadataFormat::from_prefix(prefix)?,
            set: parameters.get("set").unwrap_or_default().into(),
            from,
            until,
            cursor: Vec::new(),
            sent: 0,
        })
    }

    /// The resumption token. It stays valid in later generations, so a nightly rebuild does not end a harvest.
    pub fn token(&self) -> String {
        format!(
            "{}.{}.{}.{}.{}.{}",
            URL_SAFE_NO_PAD.encode(&self.cursor),
            self.sent,
            self.from,
            self.until,
            self.format.prefix(),
            self.set
        )
    }

    fn from_token(token: &str) -> Option<Self> {
        let parts: Vec<&str> = token.splitn(6, '.').collect();
        let [cursor, sent, from, until, prefix, set] = parts.try_into().ok()?;
        Some(Listing {
            format: MetadataFormat::from_prefix(prefix).ok()?,
            set: set.into(),
            from: from.parse().ok()?,
            until: until.parse().ok()?,
            cursor: URL_SAFE_NO_PAD.decode(cursor).ok()?,
            // A client can send any token. Parsing a `u32` keeps later additions to the `u64` from overflowing.
            sent: sent.parse::<u32>().ok()?.into(),
        })
    }
}

/// Parses `2024-05-01T08:00:00Z` into seconds since 1970. A date alone, such as `2024-05-01`, gets `time_of_day`.
fn parse_datestamp(text: &str, time_of_day: &str) -> Result<i64, Refusal> {
    let full = if text.len() == "YYYY-MM-DD".len() {
        format!("{text}T{time_of_day}Z")
    } else {
        text.into()
    };
    // The date parser accepts more forms than the protocol does, so the shape is checked by itself. XML Schema's dates
    // have no year 0000.
    let has_shape = full.replace(|c: char| c.is_ascii_digit(), "0") == "0000-00-00T00:00:00Z";
    let is_in_calendar = full.trim_end_matches('Z').parse::<DateTime>().is_ok();
    if !has_shape || !is_in_calendar || full.starts_with("0000") {
        return bad_argument("a date is YYYY-MM-DD or YYYY-MM-DDThh:mm:ssZ");
    }
    // A `Timestamp` cannot hold the last hours of the year 9999, which harvesters give to mean "no end".
    Ok(full.parse().map_or(i64::MAX, Timestamp::as_second))
}
