//! What an OAI-PMH request asks for, and its resumption tokens.

use base64::Engine as _;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use jiff::Timestamp;

use crate::parameters::Parameters;

/// One of the protocol's error codes, and a message.
#[derive(Debug, PartialEq)]
pub(super) struct Refusal(pub &'static str, pub String);

fn bad_argument<T>(message: String) -> Result<T, Refusal> {
    Err(Refusal("badArgument", message))
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Metadata {
    DublinCore,
    MarcXml,
}

impl Metadata {
    pub fn prefix(self) -> &'static str {
        if self == Metadata::DublinCore {
            "oai_dc"
        } else {
            "marcxml"
        }
    }

    pub fn named(prefix: &str) -> Result<Self, Refusal> {
        let known = [Metadata::DublinCore, Metadata::MarcXml]
            .into_iter()
            .find(|metadata| metadata.prefix() == prefix);
        known.ok_or_else(|| {
            Refusal(
                "cannotDisseminateFormat",
                "the formats are oai_dc and marcxml".into(),
            )
        })
    }
}

/// The verb, once the arguments are known to be those that it takes.
pub(super) fn verb(parameters: &Parameters) -> Result<&str, Refusal> {
    let count = |name: &str| {
        parameters
            .pairs()
            .filter(|(given, _)| *given == name)
            .count()
    };
    let verb = parameters
        .get("verb")
        .filter(|_| count("verb") == 1)
        .unwrap_or_default();
    let is_resumed = count("resumptionToken") > 0;
    let (required, optional): (&[&str], &[&str]) = match verb {
        "ListIdentifiers" | "ListRecords" | "ListSets" if is_resumed => (&["resumptionToken"], &[]),
        "Identify" | "ListSets" => (&[], &[]),
        "ListMetadataFormats" => (&[], &["identifier"]),
        "GetRecord" => (&["identifier", "metadataPrefix"], &[]),
        "ListIdentifiers" | "ListRecords" => (&["metadataPrefix"], &["from", "until", "set"]),
        _ => {
            return Err(Refusal(
                "badVerb",
                "the verb is missing, repeated or none of the six".into(),
            ));
        }
    };
    for (name, value) in parameters.pairs().filter(|(name, _)| *name != "verb") {
        if !(required.contains(&name) || optional.contains(&name)) || count(name) > 1 {
            return bad_argument(format!(
                "{name} is repeated, or is no argument of this request"
            ));
        }
        // These are echoed in attributes whose form the protocol's schema fixes.
        let is_spec = |part: &str| {
            !part.is_empty()
                && part
                    .bytes()
                    .all(|byte| byte.is_ascii_alphanumeric() || b"-_.!~*'()".contains(&byte))
        };
        let is_uri = |text: &str| {
            let is_escape =
                |rest: &str| rest.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2;
            !text.contains(['"', '<', '>', '[', ']', '\\', '^', '`', '{', '|', '}'])
                && text.split('%').skip(1).all(is_escape)
        };
        if value.trim().is_empty()
            || (name == "identifier" && !is_uri(value))
            || (name == "set" && !value.split(':').all(is_spec))
            || (name == "metadataPrefix" && !is_spec(value))
        {
            return bad_argument(format!("{name} has an illegal value"));
        }
    }
    required
        .iter()
        .find(|name| count(name) == 0)
        .map_or(Ok(verb), |name| bad_argument(format!("{name} is required")))
}

/// A list of records, and how far it has been given.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Listing {
    pub metadata: Metadata,
    pub set: String,
    pub from: u32,
    pub until: u32,
    pub cursor: Vec<u8>,
    pub given: u64,
}

impl Listing {
    pub fn asked(parameters: &Parameters) -> Result<Self, Refusal> {
        if let Some(token) = parameters.get("resumptionToken") {
            let message = "the token is wrong; start the list again";
            return Listing::resumed(token)
                .ok_or_else(|| Refusal("badResumptionToken", message.into()));
        }
        let from = parameters.get("from");
        let until = parameters.get("until");
        let first = moment(from, "00:00:00")?.unwrap_or(i64::MIN);
        let last = moment(until, "23:59:59")?.unwrap_or(i64::MAX);
        if first > last
            || from
                .zip(until)
                .is_some_and(|(from, until)| from.len() != until.len())
        {
            return bad_argument("from and until must be equally exact, and in order".into());
        }
        let [from, until] = [first, last].map(|seconds| seconds.clamp(0, u32::MAX.into()) as u32);
        let metadata = Metadata::named(parameters.get("metadataPrefix").unwrap_or_default())?;
        let set = parameters.get("set").unwrap_or_default();
        Ok(Listing {
            metadata,
            set: set.into(),
            from,
            until,
            cursor: Vec::new(),
            given: 0,
        })
    }

    /// It holds in later generations too, so a nightly rebuild does not end a harvest.
    pub fn token(&self) -> String {
        format!(
            "{}.{}.{}.{}.{}.{}",
            URL_SAFE_NO_PAD.encode(&self.cursor),
            self.given,
            self.from,
            self.until,
            self.metadata.prefix(),
            self.set
        )
    }

    fn resumed(token: &str) -> Option<Self> {
        let [cursor, given, from, until, prefix, set] =
            token.splitn(6, '.').collect::<Vec<_>>()[..]
        else {
            return None;
        };
        let metadata = Metadata::named(prefix).ok()?;
        let given = given.parse::<u32>().ok()?.into();
        Some(Listing {
            metadata,
            set: set.into(),
            from: from.parse().ok()?,
            until: until.parse().ok()?,
            cursor: URL_SAFE_NO_PAD.decode(cursor).ok()?,
            given,
        })
    }
}

fn moment(text: Option<&str>, time_of_day: &str) -> Result<Option<i64>, Refusal> {
    let Some(text) = text else { return Ok(None) };
    let whole = if text.len() == 10 {
        format!("{text}T{time_of_day}Z")
    } else {
        text.into()
    };
    let has_shape = whole.replace(|c: char| c.is_ascii_digit(), "0") == "0000-00-00T00:00:00Z"
        && !whole.starts_with("0000");
    // A timestamp cannot hold the last hours of 9999, which harvesters give for "no end".
    let seconds = whole
        .trim_end_matches('Z')
        .parse::<jiff::civil::DateTime>()
        .ok()
        .filter(|_| has_shape);
    let seconds = seconds.map(|_| {
        whole
            .parse::<Timestamp>()
            .map_or(i64::MAX, Timestamp::as_second)
    });
    seconds.map_or_else(
        || bad_argument("a date is YYYY-MM-DD or YYYY-MM-DDThh:mm:ssZ".into()),
        |seconds| Ok(Some(seconds)),
    )
}
