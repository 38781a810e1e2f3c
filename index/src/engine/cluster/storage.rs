//! A cluster as the place where generations are kept.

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

/// Servers get so long to take up a new generation before the index that they were reading is deleted.
const GRACE: Duration = Duration::from_secs(1);

pub(crate) struct ClusterStorage {
    cluster: Cluster,
    lease: Lease,
    scratch: PathBuf,
    /// As they were when the lock was taken.
    aliases: Aliases,
    /// Starts the names of the indexes that this writer makes.
    own_prefix: String,
    names_given: AtomicU32,
}

/// 0 if there is none, or it is damaged and about to be built over.
fn live_generation(cluster: &Cluster) -> Result<u64> {
    match cluster.publication(&cluster.name) {
        Err(error) if *error.kind() == ErrorKind::Damaged => Ok(0),
        live => Ok(live?.map_or(0, |(_, live)| live.generation)),
    }
}

impl ClusterStorage {
    /// Takes the lock, and clears what dead writers left.
    pub fn acquire(cluster: &Cluster, task: &str) -> Result<Self> {
        let cluster = Cluster {
            retries: RetryPolicy::WRITER,
            ..cluster.clone()
        };
        // Somebody else's index of that name, or a newer release's, is refused before anything is made.
        live_generation(&cluster)?;
        let control = json!({
            "settings": {"number_of_shards": 1, "auto_expand_replicas": "0-2"},
            "mappings": {"enabled": false},
        });
        create_index(&cluster, &cluster.control_index(), &control)?;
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

    fn ask(&self, method: Method, path: &str, body: &Value) -> Result<Value> {
        self.cluster
            .client
            .ask(method, path, body, self.cluster.retries)
    }

    fn kept(&self, alias: &str) -> Result<Option<Box<dyn Documents>>> {
        let manifest = self.cluster.manifest_at(alias)?;
        manifest.map(|manifest| self.open(manifest)).transpose()
    }

    /// Deletes the indexes that no alias names. A writer that has lost the lock deletes only its own.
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
            if self.aliases.live.as_ref() == Some(&index) {
                std::thread::sleep(GRACE);
            }
            let reply = self.cluster.client.send(
                Method::DELETE,
                &index,
                &Value::Null,
                self.cluster.retries,
            )?;
            if reply.status != StatusCode::NOT_FOUND {
                self.cluster.client.success(reply)?;
            }
        }
        Ok(())
    }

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
        self.ask(
            Method::PUT,
            &path,
            &json!({"_meta": {"lantai": publication}}),
        )
        .map(drop)
    }

    /// Moves both aliases in one step, which fails if they are no longer where this writer found them.
    fn move_aliases(&self, next: &Aliases) -> Result<()> {
        let mut actions = Vec::new();
        for (alias, old, new) in [
            (&self.cluster.name, &self.aliases.live, &next.live),
            (
                &self.cluster.previous_alias(),
                &self.aliases.previous,
                &next.previous,
            ),
        ] {
            actions.extend(old.iter().map(
                |index| json!({"remove": {"index": index, "alias": alias, "must_exist": true}}),
            ));
            actions.extend(
                new.iter()
                    .map(|index| json!({"add": {"index": index, "alias": alias}})),
            );
        }
        match self.ask(Method::POST, "_aliases", &json!({"actions": actions})) {
            // A request whose answer was lost may have succeeded.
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
        self.kept(&self.cluster.name)
    }

    fn previous(&self) -> Result<Option<Box<dyn Documents>>> {
        self.kept(&self.cluster.previous_alias())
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
        let name = format!(
            "{}{}",
            self.own_prefix,
            self.names_given.fetch_add(1, Ordering::Relaxed)
        );
        Ok(Box::new(ClusterWriter::new(
            &self.cluster,
            name,
            manifest,
            start,
            documents,
        )?))
    }

    fn publish(&self, mut next: Manifest, previous: Option<Manifest>) -> Result<()> {
        let aliases = Aliases {
            live: Some(next.tantivy_dir.clone()),
            previous: previous
                .as_ref()
                .map(|previous| previous.tantivy_dir.clone()),
        };
        for index in aliases.live.iter().chain(&aliases.previous) {
            if index.starts_with(&self.own_prefix) {
                wait_for_replicas(&self.cluster, index)?;
            }
        }
        next.generation = live_generation(&self.cluster)? + 1;
        next.published = now();
        self.lease.confirm()?;
        let changed = previous.filter(|_| aliases.previous != self.aliases.live);
        for manifest in changed.into_iter().chain([next]) {
            self.record_publication(manifest)?;
        }
        self.move_aliases(&aliases)
    }

    fn withdrawals(&self) -> Result<Option<String>> {
        self.cluster.withdrawals()
    }

    fn keep_withdrawals(&self, json: &str) -> Result<()> {
        self.lease.confirm()?;
        let path = format!("{}/_doc/{WITHDRAWN}", self.cluster.control_index());
        self.ask(Method::PUT, &path, &json!({"list": json}))
            .map(drop)
    }
}

impl Drop for ClusterStorage {
    /// What cannot be cleared now waits for the next writer.
    fn drop(&mut self) {
        let is_unused = self.sweep().is_ok()
            && self
                .cluster
                .indexes()
                .is_ok_and(|indexes| indexes.is_empty())
            && self.cluster.withdrawals().is_ok_and(|list| list.is_none())
            && self.lease.confirm().is_ok();
        self.lease.release();
        if is_unused {
            let _ = self.ask(Method::DELETE, &self.cluster.control_index(), &Value::Null);
        }
    }
}
