//! A cluster as the indexer's `Storage`: it holds the writer's lock, and starts and publishes generations.
//!
//! Each generation is written to a new index, which readers cannot see. Publishing moves the two aliases in one step.
//! Indexes that no alias points to are deleted when the lock is taken, and again before it is released.

use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use jiff::Timestamp;
use serde_json::{Value, json};
use ureq::http::{Method, StatusCode};

use super::catalogue::{Aliases, Cluster, Publication, WITHDRAWN};
use super::client::RetryPolicy;
use super::documents::ClusterDocuments;
use super::lease::Lease;
use super::shards::wait_for_replicas;
use super::writer::{ClusterWriter, create_index};
use crate::error::{ErrorKind, Result};
use crate::generations::{
    DocumentWriter, Documents, FORMAT_VERSION, Manifest, Start, Storage, now,
};

/// How long servers get to take up a new generation before the index that they were reading is deleted.
const GRACE: Duration = Duration::from_secs(1);

pub(crate) struct ClusterStorage {
    cluster: Cluster,
    lease: Lease,
    scratch: PathBuf,
    /// Where the aliases pointed when the lock was taken.
    aliases: Aliases,
    /// How the names of the indexes that this writer makes start. A running number follows.
    own_prefix: String,
    /// The next running number.
    names_given: AtomicU32,
}

/// The number of the live generation. It is 0 if there is none, or if it is damaged and about to be replaced.
fn live_generation(cluster: &Cluster) -> Result<u64> {
    match cluster.publication(&cluster.name) {
        Err(error) if *error.kind() == ErrorKind::Damaged => Ok(0),
        live => Ok(live?.map_or(0, |(_, live)| live.generation)),
    }
}

impl ClusterStorage {
    /// Takes the lock, and deletes the indexes that dead writers left behind. `task` says what this writer is doing,
    /// and is shown to any writer that is refused.
    pub fn acquire(cluster: &Cluster, task: &str) -> Result<Self> {
        let cluster = Cluster {
            retries: RetryPolicy::WRITER,
            ..cluster.clone()
        };
        // This fails, before anything is created, if the name belongs to another program's index or to a newer
        // release's.
        live_generation(&cluster)?;
        // The control index gets up to two replicas, as far as there are nodes for them. Its documents are only fetched
        // by id, so none of their fields is indexed.
        let control = json!({
            "settings": {"number_of_shards": 1, "auto_expand_replicas": "0-2"},
            "mappings": {"enabled": false},
        });
        create_index(&cluster, &cluster.control_index(), &control)?;
        // The time and 32 random bits, in hexadecimal, tell this writer and its indexes from any other.
        let token = format!(
            "{:x}{:08x}",
            Timestamp::now().as_second(),
            RandomState::new().hash_one(task) as u32
        );
        let mut storage = ClusterStorage {
            lease: Lease::acquire(&cluster, task, &token)?,
            scratch: std::env::temp_dir(),
            aliases: Aliases::default(),
            own_prefix: format!("{}{token}-", cluster.generation_prefix()),
            names_given: 0.into(),
            cluster,
        };
        storage.aliases = storage.cluster.aliases()?;
        storage.sweep()?;
        Ok(storage)
    }

    fn documents_at(&self, alias: &str) -> Result<Option<Box<dyn Documents>>> {
        let manifest = self.cluster.manifest_at(alias)?;
        manifest.map(|manifest| self.open(manifest)).transpose()
    }

    /// Deletes the indexes that no alias points to. A writer that has lost the lock deletes only its own indexes, since
    /// the others may be the new holder's.
    fn sweep(&self) -> Result<()> {
        let indexes = self.cluster.indexes()?;
        let is_holder = self.lease.confirm().is_ok();
        for (index, aliases) in indexes {
            let is_kept = [&self.cluster.name, &self.cluster.previous_alias()]
                .iter()
                .any(|alias| aliases.get(alias).is_some());
            if is_kept || !(is_holder || index.starts_with(&self.own_prefix)) {
                continue;
            }
            // This index was live until this writer published, so servers may still be reading it.
            if self.aliases.live.as_ref() == Some(&index) {
                std::thread::sleep(GRACE);
            }
            let reply = self.cluster.send(Method::DELETE, &index, &Value::Null)?;
            if reply.status != StatusCode::NOT_FOUND {
                self.cluster.client.success(reply)?;
            }
        }
        Ok(())
    }

    /// Writes a manifest's `Publication`, which is the part that publishing sets, into the metadata of its index. It
    /// first dates any documents that are being published for the first time.
    fn record_publication(&self, mut manifest: Manifest) -> Result<()> {
        manifest.date_batches();
        let publication = Publication {
            format: FORMAT_VERSION,
            written: Timestamp::now().to_string(),
            generation: manifest.generation,
            published: manifest.published,
            restored: manifest.restored,
            batches: manifest.batches,
        };
        let path = format!("{}/_mapping", manifest.tantivy_dir);
        let mapping = json!({"_meta": {"lantai": publication}});
        self.cluster.ask(Method::PUT, &path, &mapping).map(drop)
    }

    /// Moves both aliases in one step, which fails if they are no longer where this writer found them.
    fn move_aliases(&self, next: &Aliases) -> Result<()> {
        let (old, previous_alias) = (&self.aliases, self.cluster.previous_alias());
        let mut actions = Vec::new();
        for (alias, old, new) in [
            (&self.cluster.name, &old.live, &next.live),
            (&previous_alias, &old.previous, &next.previous),
        ] {
            let remove =
                |index| json!({"remove": {"index": index, "alias": alias, "must_exist": true}});
            let add = |index| json!({"add": {"index": index, "alias": alias}});
            actions.extend(old.iter().map(remove).chain(new.iter().map(add)));
        }
        let request = json!({"actions": actions});
        match self.cluster.ask(Method::POST, "_aliases", &request) {
            // An error counts only if the aliases have not moved. An earlier try, whose reply was lost, may have moved
            // them.
            Err(error) if self.cluster.aliases()? != *next => Err(error),
            _ => Ok(()),
        }
    }
}

impl Storage for ClusterStorage {
    fn scratch(&self) -> &Path {
        &self.scratch
    }

    fn live(&self) -> Result<Option<Box<dyn Documents>>> {
        self.documents_at(&self.cluster.name)
    }

    fn previous(&self) -> Result<Option<Box<dyn Documents>>> {
        self.documents_at(&self.cluster.previous_alias())
    }

    fn open(&self, manifest: Manifest) -> Result<Box<dyn Documents>> {
        Ok(Box::new(ClusterDocuments::new(&self.cluster, manifest)))
    }

    fn start(
        &self,
        manifest: &mut Manifest,
        start: Start,
        documents: usize,
    ) -> Result<Box<dyn DocumentWriter + '_>> {
        let number = self.names_given.fetch_add(1, Ordering::Relaxed);
        let name = format!("{}{number}", self.own_prefix);
        let writer = ClusterWriter::new(&self.cluster, name, manifest, start, documents)?;
        Ok(Box::new(writer))
    }

    fn publish(&self, mut next: Manifest, previous: Option<Manifest>) -> Result<()> {
        // On a cluster, a manifest's `tantivy_dir` holds the name of its index.
        let aliases = Aliases {
            live: Some(next.tantivy_dir.clone()),
            previous: previous
                .as_ref()
                .map(|previous| previous.tantivy_dir.clone()),
        };
        for index in aliases.live.iter().chain(&aliases.previous) {
            // An index that this writer made has no replicas yet.
            if index.starts_with(&self.own_prefix) {
                wait_for_replicas(&self.cluster, index)?;
            }
        }
        next.generation = live_generation(&self.cluster)? + 1;
        next.published = now();
        self.lease.confirm()?;
        // If the previous generation is simply the one that was live, its publication is already recorded.
        let changed = previous.filter(|_| aliases.previous != self.aliases.live);
        for manifest in changed.into_iter().chain([next]) {
            self.record_publication(manifest)?;
        }
        self.move_aliases(&aliases)
    }

    fn withdrawals(&self) -> Result<Option<String>> {
        self.cluster.withdrawals()
    }

    fn save_withdrawals(&self, json: &str) -> Result<()> {
        self.lease.confirm()?;
        let path = format!("{}/_doc/{WITHDRAWN}", self.cluster.control_index());
        self.cluster
            .ask(Method::PUT, &path, &json!({"list": json}))
            .map(drop)
    }
}

impl Drop for ClusterStorage {
    /// Releases the lock. Whatever cannot be deleted now is left for the next writer. If no catalogue came of this
    /// writer's work, the control index is deleted too.
    fn drop(&mut self) {
        let cluster = &self.cluster;
        let is_unused = self.sweep().is_ok()
            && cluster.indexes().is_ok_and(|indexes| indexes.is_empty())
            && cluster.withdrawals().is_ok_and(|list| list.is_none())
            && self.lease.confirm().is_ok();
        self.lease.release();
        if is_unused {
            let _ = cluster.ask(Method::DELETE, &cluster.control_index(), &Value::Null);
        }
    }
}
