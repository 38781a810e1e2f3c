//! One catalogue on a cluster: where it is, what its indexes are called, and which generation is live.
//!
//! A generation's manifest is kept in two parts. Most of it is a document in the generation's index, which takes no
//! more writes once it is finished. The part that publishing sets is a `Publication` in the index's *mapping*, which is
//! OpenSearch's word for its schema. A mapping can hold any metadata, and can still be changed when the documents
//! cannot.

use std::fmt::{self, Display};
use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};
use lantai_schema::say;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use ureq::http::{Method, StatusCode};

use super::client::{Client, Reply, RetryPolicy};
use super::settings::{ClusterSettings, checked_address, split_url};
use crate::analysis::ANALYSER_VERSION;
use crate::error::{Cause, Error, ErrorKind, Result};
use crate::generations::{Batch, FORMAT_VERSION, Manifest};

/// The id of the manifest's document in a generation's index.
pub(super) const MANIFEST: &str = "manifest";
/// The id of the writer's lock in the control index.
pub(super) const LOCK: &str = "lock";
/// The id of the list of withdrawals in the control index.
pub(super) const WITHDRAWN: &str = "withdrawn";

/// A catalogue's name, with the means to reach the cluster that holds it. Clones share their connections.
#[derive(Clone)]
pub struct Cluster {
    pub(super) name: String,
    pub(super) client: Arc<Client>,
    pub(super) settings: ClusterSettings,
    /// It starts as the policy for searches. A writer, or a request with a deadline, changes it in its own clone.
    pub(super) retries: RetryPolicy,
}

/// The names of the indexes that hold the live and the previous generation.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Aliases {
    pub live: Option<String>,
    pub previous: Option<String>,
}

/// The part of a manifest that is set when the generation is published. It is kept in the `_meta` of the index's
/// mapping, which is cheap for servers to poll.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Publication {
    /// The version of the index format. The members after `written` are those of the same names in `Manifest`.
    pub format: u32,
    /// The time of writing, which serves as the publication id.
    pub written: String,
    pub generation: u64,
    pub published: u32,
    pub restored: u32,
    pub batches: Vec<Batch>,
}

impl Cluster {
    /// `url` has the form `URL/NAME`. No request is made yet.
    pub fn new(url: &str, settings: &ClusterSettings) -> Result<Self> {
        let (address, name) = split_url(url)?;
        let configured = settings.url.as_deref().map(split_url).transpose()?;
        let others = settings
            .addresses
            .iter()
            .map(|other| checked_address(other));
        let mut addresses = others.collect::<Result<Vec<_>>>()?;
        match configured {
            // The settings describe another cluster than the one that is asked for, so their addresses do not apply.
            Some((own, _)) if own != address && !addresses.contains(&address) => addresses.clear(),
            _ => addresses.extend(configured.map(|(own, _)| own)),
        }
        // The node that `url` names is tried first.
        addresses.retain(|other| *other != address);
        addresses.insert(0, address);
        Ok(Cluster {
            name,
            client: Client::new(addresses, settings)?.into(),
            settings: settings.clone(),
            retries: RetryPolicy::reader(None),
        })
    }

    /// Fetches a path. The result is `None` if there is no such index or document.
    pub(super) fn get(&self, path: &str) -> Result<Option<Value>> {
        let reply = self.send(Method::GET, path, &Value::Null)?;
        match reply.status {
            StatusCode::NOT_FOUND => Ok(None),
            _ => self.client.success(reply).map(Some),
        }
    }

    /// Sends a request under this value's retry policy. The reply may have an error status.
    pub(super) fn send(&self, method: Method, path: &str, body: &Value) -> Result<Reply> {
        self.client.send(method, path, body, self.retries)
    }

    /// As [`Cluster::send`], but fails unless the cluster reports success.
    pub(super) fn ask(&self, method: Method, path: &str, body: &Value) -> Result<Value> {
        self.client.success(self.send(method, path, body)?)
    }

    /// As [`Cluster::ask`], for an API whose body is lines of JSON.
    pub(super) fn post_lines(&self, path: &str, body: &[u8]) -> Result<Value> {
        let client = &self.client;
        client.success(client.send_bytes(Method::POST, path, body, self.retries)?)
    }

    pub(super) fn previous_alias(&self) -> String {
        format!("{}.previous", self.name)
    }

    /// The name of the index that holds the lock and the withdrawals.
    pub(super) fn control_index(&self) -> String {
        format!("{}.control", self.name)
    }

    /// How the names of this catalogue's generations start. A catalogue's name cannot contain a full stop, so the
    /// prefix never matches the indexes of another catalogue.
    pub(super) fn generation_prefix(&self) -> String {
        format!("{}.g", self.name)
    }

    /// The name and the aliases of every generation's index, including any that a dead writer left behind.
    pub(super) fn indexes(&self) -> Result<Vec<(String, Value)>> {
        let prefix = self.generation_prefix();
        let reply = self.get(&format!("{prefix}*/_alias"))?;
        let Some(Value::Object(mut indexes)) = reply else {
            return Err(self.client.unavailable(say!(
                "它的应答不像是 OpenSearch 的",
                "it does not answer as OpenSearch does"
            )));
        };
        // After the prefix, `storage.rs` puts a hexadecimal token, a hyphen and a number. An index such as
        // `NAME.gazetteer` is somebody else's, and must not be deleted as a leftover.
        let is_ours = |rest: &str| {
            rest.contains('-') && rest.chars().all(|c| c.is_ascii_hexdigit() || c == '-')
        };
        indexes.retain(|name, _| name.strip_prefix(&prefix).is_some_and(is_ours));
        Ok(indexes
            .into_iter()
            .map(|(name, mut index)| (name, index["aliases"].take()))
            .collect())
    }

    pub(super) fn aliases(&self) -> Result<Aliases> {
        let indexes = self.indexes()?;
        let with = |alias: &str| {
            let found = indexes
                .iter()
                .find(|(_, aliases)| aliases.get(alias).is_some());
            found.map(|(name, _)| name.clone())
        };
        Ok(Aliases {
            live: with(&self.name),
            previous: with(&self.previous_alias()),
        })
    }

    /// Resolves an alias or an index's name to the index's real name and its publication, if there is such an index.
    pub(super) fn publication(&self, name: &str) -> Result<Option<(String, Publication)>> {
        let path = format!("{name}/_mapping?filter_path=*.mappings._meta.lantai");
        let Some(Value::Object(indexes)) = self.get(&path)? else {
            return Ok(None);
        };
        // `filter_path` leaves the reply empty if the index exists but has no publication.
        let (index, mut mapping) = indexes.into_iter().next().ok_or_else(|| self.foreign())?;
        let publication = mapping["mappings"]["_meta"]["lantai"].take();
        if !index.starts_with(&self.generation_prefix()) {
            return Err(self.foreign());
        } else if publication["format"].as_u64() > Some(FORMAT_VERSION.into()) {
            return Err(self.too_new());
        }
        let publication =
            serde_json::from_value(publication).map_err(|cause| self.damaged(cause))?;
        Ok(Some((index, publication)))
    }

    /// The id of the live publication, if there is one. A server polls it to learn of a new generation.
    pub(crate) fn publication_id(&self) -> Result<Option<String>> {
        Ok(self
            .publication(&self.name)?
            .map(|(_, publication)| publication.written))
    }

    /// Fetches an index's manifest document, and completes it with the publication.
    pub(super) fn manifest(&self, index: &str, publication: Publication) -> Result<Manifest> {
        let path = format!("{index}/_doc/{MANIFEST}?stored_fields=source");
        let document = self.get(&path)?.ok_or_else(|| self.generation_gone())?;
        let encoded = document["fields"]["source"][0].as_str().unwrap_or_default();
        let bytes = BASE64_STANDARD
            .decode(encoded)
            .map_err(|cause| self.damaged(say!("清单无法解码", "{cause}")))?;
        let written: Manifest =
            serde_json::from_slice(&bytes).map_err(|cause| self.damaged(cause))?;
        if written.analyser > ANALYSER_VERSION {
            return Err(self.too_new());
        }
        Ok(Manifest {
            generation: publication.generation,
            published: publication.published,
            restored: publication.restored,
            batches: publication.batches,
            // The stored name may be wrong, because a snapshot can be restored under another name.
            tantivy_dir: index.into(),
            ..written
        })
    }

    /// The manifest of the generation that an alias points to.
    pub(super) fn manifest_at(&self, alias: &str) -> Result<Option<Manifest>> {
        let found = self.publication(alias)?;
        found
            .map(|(index, publication)| self.manifest(&index, publication))
            .transpose()
    }

    /// The manifests of the live and the previous generation, leaving out any that is damaged.
    pub(crate) fn surviving_manifests(&self) -> Result<Vec<Manifest>> {
        let mut manifests = Vec::new();
        for alias in [&self.name, &self.previous_alias()] {
            match self.manifest_at(alias) {
                Err(error) if *error.kind() == ErrorKind::Damaged => {}
                found => manifests.extend(found?),
            }
        }
        Ok(manifests)
    }

    pub(super) fn control_document(&self, id: &str) -> Result<Option<Value>> {
        self.get(&format!("{}/_doc/{id}", self.control_index()))
    }

    /// The list of withdrawals as JSON, if one has been kept.
    pub(crate) fn withdrawals(&self) -> Result<Option<String>> {
        let document = self.control_document(WITHDRAWN)?;
        let list = document.as_ref().map(|found| &found["_source"]["list"]);
        Ok(list.map(|list| list.as_str().unwrap_or_default().into()))
    }

    pub(crate) fn nothing_here(&self) -> Error {
        Error::other(say!(
            "{self} 中没有目录；请先运行 `lantai index 文件 --cluster {self}`",
            "there is no catalogue at {self}; build one with `lantai index FILE --cluster {self}`"
        ))
    }

    pub(super) fn generation_gone(&self) -> Error {
        let cause = say!("这一代索引已不存在", "the generation has gone");
        self.client.unavailable(cause)
    }

    /// The error for an index that has the catalogue's name but was not made by Lantai.
    fn foreign(&self) -> Error {
        Error::other(say!(
            "{self} 不是 Lantai 的目录，因此未作改动；请换一个名称",
            "{self} is no Lantai catalogue, so it is left alone; choose another name"
        ))
    }

    fn too_new(&self) -> Error {
        Error::other(say!(
            "{self} 由较新版本的 Lantai 写成；请使用新版本，或换一个名称重建",
            "{self} was written by a newer release of Lantai; use that release, or build under another name"
        ))
    }

    pub(super) fn damaged(&self, cause: impl Cause) -> Error {
        let cause = cause.into_message();
        Error::damaged_with_advice(
            say!(
                "{self} 已损坏（{cause}）",
                "{self} is damaged ({cause})",
                cause
            ),
            say!(
                "请从快照恢复，或用 `lantai index` 重建",
                "restore it from a snapshot, or rebuild it with `lantai index`"
            ),
        )
    }
}

impl Display for Cluster {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}/{}", self.client.addresses[0], self.name)
    }
}
