//! One catalogue on a cluster: what its indexes are called, and which generation is live.

use std::fmt::{self, Display};
use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};
use lantai_schema::say;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::client::{Client, RetryPolicy};
use super::settings::{ClusterSettings, checked_address, split_url};
use crate::analysis::ANALYSER_VERSION;
use crate::error::Cause;
use crate::error::{Error, ErrorKind, Result};
use crate::generations::{Batch, FORMAT_VERSION, Manifest};

/// The ids of the documents that are not a catalogue's own.
pub(super) const MANIFEST: &str = "manifest";
pub(super) const LOCK: &str = "lock";
pub(super) const WITHDRAWN: &str = "withdrawn";

#[derive(Clone)]
pub struct Cluster {
    pub(super) name: String,
    pub(super) client: Arc<Client>,
    pub(super) settings: ClusterSettings,
    /// That of a reader, until it is locked.
    pub(super) retries: RetryPolicy,
}

/// The indexes of the two kept generations.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Aliases {
    pub live: Option<String>,
    pub previous: Option<String>,
}

/// What changes in a manifest when it is published. It stands in the index's `_meta`, which is cheap to watch.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Publication {
    pub format: u32,
    /// Differs between any two publications.
    pub written: String,
    pub generation: u64,
    pub published: u32,
    pub restored: u32,
    pub batches: Vec<Batch>,
}

impl Cluster {
    /// `url` is `URL/NAME`. Nothing is asked of the cluster yet.
    pub fn new(url: &str, settings: &ClusterSettings) -> Result<Self> {
        let (address, name) = split_url(url)?;
        let own = settings.url.as_deref().map(split_url).transpose()?;
        let others = settings
            .addresses
            .iter()
            .map(|other| checked_address(other));
        let mut addresses = others.collect::<Result<Vec<_>>>()?;
        match own {
            // The settings describe another cluster than the one that is asked for.
            Some((own, _)) if own != address && !addresses.contains(&address) => addresses.clear(),
            own => addresses.extend(own.map(|(own, _)| own)),
        }
        addresses.retain(|other| *other != address);
        addresses.insert(0, address);
        Ok(Cluster {
            name,
            client: Client::new(addresses, settings)?.into(),
            settings: settings.clone(),
            retries: RetryPolicy::reader(None),
        })
    }

    pub(super) fn previous_alias(&self) -> String {
        format!("{}.previous", self.name)
    }

    pub(super) fn control_index(&self) -> String {
        format!("{}.control", self.name)
    }

    /// How the names of its generations start. No catalogue's name has a point, so they are never another's.
    pub(super) fn generation_prefix(&self) -> String {
        format!("{}.g", self.name)
    }

    /// Its generations' indexes, kept or not, each with its aliases.
    pub(super) fn indexes(&self) -> Result<Vec<(String, Value)>> {
        let prefix = self.generation_prefix();
        let reply = self
            .client
            .get(&format!("{prefix}*/_alias"), self.retries)?;
        let Some(Value::Object(mut indexes)) = reply else {
            return Err(self.client.unavailable(say!(
                "它的应答不像是 OpenSearch 的",
                "it does not answer as OpenSearch does"
            )));
        };
        let is_ours = |rest: &str| {
            rest.contains('-')
                && rest
                    .bytes()
                    .all(|byte| byte.is_ascii_hexdigit() || byte == b'-')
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

    /// The index that a name or an alias means, and how it was published. None if there is none.
    pub(super) fn publication(&self, name: &str) -> Result<Option<(String, Publication)>> {
        let path = format!("{name}/_mapping?filter_path=*.mappings._meta.lantai");
        let Some(Value::Object(indexes)) = self.client.get(&path, self.retries)? else {
            return Ok(None);
        };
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

    pub(crate) fn publication_id(&self) -> Result<Option<String>> {
        Ok(self
            .publication(&self.name)?
            .map(|(_, publication)| publication.written))
    }

    pub(super) fn manifest(&self, index: &str, publication: Publication) -> Result<Manifest> {
        let path = format!("{index}/_doc/{MANIFEST}?stored_fields=source");
        let document = self.client.get(&path, self.retries)?;
        let document = document.ok_or_else(|| {
            self.client
                .unavailable(say!("这一代索引已不存在", "the generation has gone"))
        })?;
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
            // An index keeps its manifest when it is restored under another name.
            tantivy_dir: index.into(),
            ..written
        })
    }

    /// That of the generation that an alias means.
    pub(super) fn manifest_at(&self, alias: &str) -> Result<Option<Manifest>> {
        let found = self.publication(alias)?;
        found
            .map(|(index, publication)| self.manifest(&index, publication))
            .transpose()
    }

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
        self.client
            .get(&format!("{}/_doc/{id}", self.control_index()), self.retries)
    }

    pub(crate) fn withdrawals(&self) -> Result<Option<String>> {
        let document = self.control_document(WITHDRAWN)?;
        Ok(document.map(|document| {
            document["_source"]["list"]
                .as_str()
                .unwrap_or_default()
                .into()
        }))
    }

    pub(crate) fn nothing_here(&self) -> Error {
        Error::other(say!(
            "{self} 中没有目录；请先运行 `lantai index 文件 --cluster {self}`",
            "there is no catalogue at {self}; build one with `lantai index FILE --cluster {self}`"
        ))
    }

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
