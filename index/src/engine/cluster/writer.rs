//! Fills a generation's index on a cluster.
//!
//! A rebuild starts with an empty index, and an update with a clone of an existing generation's index. The indexer's
//! threads add and delete documents in bulk requests. At the end the manifest is added, and the index is closed to
//! writes.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use base64::prelude::{BASE64_STANDARD, Engine};
use lantai_schema::say;
use serde_json::{Value, json};
use tantivy::{DocAddress, TantivyDocument};
use ureq::http::Method;

use super::analyser::Analyser;
use super::bulk::Bulk;
use super::catalogue::{Cluster, MANIFEST};
use super::client::RetryPolicy;
use super::dsl::with_role;
use super::mapping::{REBALANCING, index_definition};
use super::mutex::locked;
use super::searcher::Searcher;
use super::shards;
use crate::analysis::ANALYSER_VERSION;
use crate::analysis::Segmenter;
use crate::document::{MAX_STRING_BYTES, RECORD};
use crate::error::Result;
use crate::generations::{DocumentWriter, Documents, DocumentsToPurge, Manifest, Start};

/// Decides the number of shards, unless the settings give it. A shard of this many documents takes some 40 GB.
const DOCUMENTS_PER_SHARD: usize = 20_000_000;

pub(super) struct ClusterWriter<'a> {
    cluster: &'a Cluster,
    index: String,
    segmenter: Arc<Segmenter>,
    /// The analysers and partly filled bulks that no thread is using now. A thread takes a pair out while it adds a
    /// document, and sends the bulk itself if it is full, so that several requests are under way at once.
    idle: Mutex<Vec<(Analyser, Bulk)>>,
    /// How many documents this writer has deleted.
    deletions: AtomicU64,
}

/// Creates or clones an index. It is no error if the index exists, since an earlier try whose reply was lost may have
/// made it.
pub(super) fn create_index(cluster: &Cluster, path: &str, definition: &Value) -> Result<()> {
    let reply = cluster.send(Method::PUT, path, definition)?;
    if reply.error_type() != "resource_already_exists_exception" {
        cluster.client.success(reply)?;
    }
    Ok(())
}

impl<'a> ClusterWriter<'a> {
    /// Makes the index, and points the manifest at it. `documents` is how many documents are expected.
    pub fn new(
        cluster: &'a Cluster,
        index: String,
        manifest: &mut Manifest,
        start: Start,
        documents: usize,
    ) -> Result<Self> {
        // On a cluster, `tantivy_dir` holds the name of an index. `base` is the index that an update clones.
        let base = std::mem::replace(&mut manifest.tantivy_dir, index.clone());
        match start {
            Start::Empty => {
                let configured = cluster.settings.shards.map(|shards| shards.get().into());
                let shards = configured.unwrap_or(documents / DOCUMENTS_PER_SHARD + 1);
                create_index(cluster, &index, &index_definition(shards))?;
            }
            // A clone shares the files of its source by hard links, as a copy in a folder does. It would also inherit
            // the settings of a published index, so those are set back for writing.
            Start::Copy => {
                let settings = json!({"settings": {
                    "index.blocks.write": false,
                    "index.number_of_replicas": 0,
                    "index.auto_expand_replicas": false,
                    REBALANCING: "none",
                }});
                create_index(cluster, &format!("{base}/_clone/{index}"), &settings)?;
                // An older release's index lacks the newer fields, and would refuse the documents that have them.
                if manifest.analyser < ANALYSER_VERSION {
                    let definition = index_definition(1);
                    let fields = json!({"properties": definition["mappings"]["properties"]});
                    cluster.ask(Method::PUT, &format!("{index}/_mapping"), &fields)?;
                }
            }
        }
        shards::wait_for_all(cluster, &index)?;
        Ok(ClusterWriter {
            cluster,
            index,
            segmenter: Segmenter::new(&manifest.settings.vocabulary).into(),
            idle: Mutex::default(),
            deletions: 0.into(),
        })
    }

    /// Lends `add` an analyser and a bulk, and afterwards sends the bulk if it is full.
    fn with_bulk(&self, add: impl FnOnce(&mut Analyser, &mut Bulk)) -> Result<()> {
        let idle = locked(&self.idle).pop();
        let (mut analyser, mut bulk) =
            idle.unwrap_or_else(|| (Analyser::new(self.segmenter.clone()), Bulk::default()));
        add(&mut analyser, &mut bulk);
        if bulk.is_full() {
            bulk.send(self.cluster, &self.index)?;
        }
        locked(&self.idle).push((analyser, bulk));
        Ok(())
    }

    fn on_every_shard(&self, action: &str, retries: RetryPolicy) -> Result<()> {
        shards::ask_each(self.cluster, &self.index, action, retries)
    }

    /// Makes what has been written searchable (`_refresh`), and commits it to the segments on disk (`_flush`).
    fn commit(&self) -> Result<()> {
        self.on_every_shard("_refresh", self.cluster.retries)?;
        self.on_every_shard("_flush", self.cluster.retries)
    }

    /// Merges away every deleted document, so that a record that is now withheld leaves the cluster's disks.
    ///
    /// A cluster keeps recently deleted documents for a while, even through a merge. So the outcome is checked, and the
    /// merge is repeated if need be. Each deletion leaves a marker that counts as a deleted document but holds only a
    /// number. The check therefore allows as many deleted documents as this writer made deletions.
    fn expunge(&self) -> Result<()> {
        let path = format!("{}/_stats/docs", self.index);
        for _ in self.cluster.retries.rounds() {
            self.on_every_shard("_forcemerge?only_expunge_deletes=true", RetryPolicy::MERGE)?;
            self.commit()?;
            // A shard that began to move before the merge arrives unmerged.
            shards::wait_for_moves(self.cluster, &self.index)?;
            let stats = self.cluster.get(&path)?.unwrap_or_default();
            let deleted = stats["_all"]["primaries"]["docs"]["deleted"].as_u64();
            if deleted.is_some_and(|deleted| deleted <= self.deletions.load(Ordering::Relaxed)) {
                return Ok(());
            }
        }
        Err(self.cluster.client.unavailable(say!(
            "它没有清除已删除的文档",
            "it does not expunge deleted documents"
        )))
    }
}

impl DocumentWriter for ClusterWriter<'_> {
    /// A cluster sorts the hits itself, and cannot break ties by reading the records as a folder does. So it keeps as
    /// much of a title's sort key as a field can hold.
    fn title_order_bytes(&self) -> usize {
        MAX_STRING_BYTES
    }

    fn add(&self, document: TantivyDocument) -> Result<()> {
        self.with_bulk(|analyser, bulk| {
            let sequence = analyser.analyse(&document);
            bulk.index(&sequence.to_string(), |body| analyser.write_json(body));
        })
    }

    fn delete(&self, base: &dyn Documents, address: DocAddress) -> Result<()> {
        self.deletions.fetch_add(1, Ordering::Relaxed);
        self.with_bulk(|_, bulk| bulk.delete(base.sequence(address)))
    }

    fn finish(
        self: Box<Self>,
        mut manifest: Manifest,
        adding: Result<()>,
        to_purge: &DocumentsToPurge,
    ) -> Result<Manifest> {
        adding?;
        for (_, mut bulk) in locked(&self.idle).drain(..) {
            bulk.send(self.cluster, &self.index)?;
        }
        self.on_every_shard("_refresh", self.cluster.retries)?;
        manifest.records = Searcher::new(self.cluster, &self.index).count(with_role(RECORD))?;

        // The manifest is a document too. It has no `role`, so no search for records finds it.
        let json = serde_json::to_vec(&manifest).map_err(|cause| self.cluster.damaged(cause))?;
        let document = json!({"source": BASE64_STANDARD.encode(json)}).to_string();
        let mut last = Bulk::default();
        last.index(MANIFEST, |body| body.extend(document.bytes()));
        last.send(self.cluster, &self.index)?;
        self.commit()?;
        if to_purge.closes_records {
            self.expunge()?;
        }
        let path = format!("{}/_settings", self.index);
        self.cluster
            .ask(Method::PUT, &path, &json!({"blocks.write": true}))?;
        Ok(manifest)
    }
}
