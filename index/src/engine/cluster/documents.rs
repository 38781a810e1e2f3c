//! Looks a generation's documents up on a cluster, by key or by address. A *key* is the hash of an id, a code or the
//! like. A *hit* here is the JSON in which a cluster returns one document.
//!
//! The `Documents` trait uses tantivy's addresses. Here the segment is always 0, and the document number is the
//! sequence number, which is also the document's id on the cluster.
//!
//! An update asks for thousands of documents one at a time, and a request for each would be slow. So keys and documents
//! are fetched in batches and cached. A generation never changes, so the cache cannot go stale; it is emptied when
//! full.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use base64::prelude::{BASE64_STANDARD, Engine};
use lantai_schema::say;
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::{Value, json};
use tantivy::DocAddress;
use tantivy::schema::Field;

use super::catalogue::Cluster;
use super::dsl::{any_of, term, with_role};
use super::mapping::{PAGE_SIZE, keyword};
use super::mutex::locked;
use super::searcher::{Searcher, hits};
use crate::analysis::Key;
use crate::document::{Datestamp, FIELDS, RECORD, fingerprint};
use crate::error::{Cause, Error, Result};
use crate::generations::{Documents, Manifest, RecordVisitor};
use crate::stored::{Stored, StoredRecord};

/// A `Key` as it is indexed.
type KeyBytes = [u8; 6];

const KEYS_AT_ONCE: usize = 1000;
const DOCUMENTS_AT_ONCE: usize = 500;
const MAX_CACHED_KEYS: usize = 500_000;
const MAX_CACHED_DOCUMENTS: usize = 30_000;

/// Clones share the cache, and each may have its own deadline.
#[derive(Clone)]
pub(crate) struct ClusterDocuments {
    pub(super) searcher: Searcher,
    manifest: Arc<Manifest>,
    cache: Arc<Mutex<Cache>>,
}

#[derive(Default)]
struct Cache {
    /// The keys that have been looked up in every key field. If such a key is not in `with_key`, no document has it.
    keys: FxHashSet<KeyBytes>,
    /// The documents that have each key in each key field.
    with_key: FxHashMap<(Field, KeyBytes), Vec<DocAddress>>,
    /// By sequence number.
    documents: FxHashMap<u32, Arc<Fetched>>,
    /// The sequence numbers of documents that a lookup has found, but that have not been fetched. Most of them will be
    /// asked for, in this order, so they are fetched ahead.
    wanted: BTreeSet<u32>,
}

struct Fetched {
    /// The postcard encoding of a `Stored`.
    source: Vec<u8>,
    /// When the document was added and last changed, and the hash of `source`, which is its *fingerprint*.
    datestamp: Datestamp,
}

/// The fields that hold keys: those that lead to the document itself, and those of the documents that it refers to.
fn key_fields() -> [Field; 4] {
    [
        FIELDS.key,
        FIELDS.bookkeeping_key,
        FIELDS.links_to,
        FIELDS.depends_on,
    ]
}

/// The value of a numeric field in a hit, or 0.
fn number(hit: &Value, field: Field) -> u32 {
    hit["fields"][FIELDS.name(field)][0]
        .as_u64()
        .unwrap_or_default() as u32
}

fn address(hit: &Value) -> DocAddress {
    DocAddress::new(0, number(hit, FIELDS.sequence))
}

/// A request for some fields of the documents that match, in the order of the source files. It reads them from *doc
/// values*, which are a cluster's fast fields, so no stored record is unpacked.
fn listing_request(query: Value, fields: &[Field]) -> Value {
    let names = fields
        .iter()
        .chain([&FIELDS.sequence])
        .map(|&field| FIELDS.name(field));
    json!({
        "query": query, "size": PAGE_SIZE, "sort": [FIELDS.name(FIELDS.sequence)],
        "stored_fields": "_none_", "docvalue_fields": Vec::from_iter(names),
    })
}

/// A request for the first `size` documents that match, with all the fields that [`ClusterDocuments::store_hit`] needs.
pub(super) fn whole_documents(query: Value, size: usize) -> Value {
    let mut request = listing_request(query, &[FIELDS.changed, FIELDS.fingerprint, FIELDS.added]);
    request["stored_fields"] = json!([FIELDS.name(FIELDS.source)]);
    request["size"] = size.into();
    request
}

impl ClusterDocuments {
    pub fn new(cluster: &Cluster, manifest: Manifest) -> Self {
        ClusterDocuments {
            // On a cluster, `tantivy_dir` holds the name of the generation's index.
            searcher: Searcher::new(cluster, &manifest.tantivy_dir),
            manifest: manifest.into(),
            cache: Arc::default(),
        }
    }

    fn damaged(&self, cause: impl Cause) -> Error {
        self.searcher.cluster.damaged(cause)
    }

    fn datestamp_of(&self, hit: &Value) -> Datestamp {
        Datestamp {
            changed: self
                .manifest
                .changed(number(hit, FIELDS.changed), number(hit, FIELDS.sequence)),
            fingerprint: number(hit, FIELDS.fingerprint),
            added: number(hit, FIELDS.added),
        }
    }

    /// Caches the document in a hit of a [`whole_documents`] request, and returns its address.
    pub fn store_hit(&self, hit: &Value) -> Result<DocAddress> {
        self.decode_and_cache(hit).map(|_| address(hit))
    }

    fn decode_and_cache(&self, hit: &Value) -> Result<Arc<Fetched>> {
        let encoded = hit["fields"][FIELDS.name(FIELDS.source)][0].as_str();
        let source = BASE64_STANDARD
            .decode(encoded.unwrap_or_default())
            .unwrap_or_default();
        let datestamp = self.datestamp_of(hit);
        if fingerprint(&source) != datestamp.fingerprint {
            return Err(self.damaged(say!(
                "保存的记录与其指纹不符",
                "a stored record does not match its fingerprint"
            )));
        }
        let fetched = Arc::new(Fetched { source, datestamp });
        let sequence = address(hit).doc_id;
        let mut cache = locked(&self.cache);
        if cache.documents.len() >= MAX_CACHED_DOCUMENTS {
            cache.documents.clear();
        }
        cache.wanted.remove(&sequence);
        cache.documents.insert(sequence, fetched.clone());
        Ok(fetched)
    }

    /// A document, from the cache if it is there. Otherwise it is fetched together with the next wanted documents.
    fn fetched(&self, address: DocAddress) -> Result<Arc<Fetched>> {
        let cache = locked(&self.cache);
        if let Some(fetched) = cache.documents.get(&address.doc_id) {
            return Ok(fetched.clone());
        }
        let next = cache.wanted.range(address.doc_id..).take(DOCUMENTS_AT_ONCE);
        let ids: Vec<String> = next.chain([&address.doc_id]).map(u32::to_string).collect();
        drop(cache);
        let request = whole_documents(json!({"ids": {"values": ids}}), ids.len());
        let mut found = None;
        for hit in hits(self.searcher.search(&request)?) {
            let fetched = self.decode_and_cache(&hit)?;
            if self::address(&hit) == address {
                found = Some(fetched);
            }
        }
        found.ok_or_else(|| self.damaged(say!("缺少一个文档", "a document is missing")))
    }

    /// The addresses of all documents that match.
    fn matching(&self, query: Value) -> Result<Vec<DocAddress>> {
        let mut addresses = Vec::new();
        for page in self.searcher.pages(listing_request(query, &[])) {
            addresses.extend(page?.iter().map(address));
        }
        Ok(addresses)
    }

    /// Notes that these documents are likely to be asked for, so that they are fetched in batches.
    fn note_wanted(&self, addresses: &[DocAddress]) {
        let mut cache = locked(&self.cache);
        if cache.wanted.len() > MAX_CACHED_KEYS {
            cache.wanted.clear();
        }
        let uncached = addresses
            .iter()
            .map(|address| address.doc_id)
            .filter(|sequence| !cache.documents.contains_key(sequence));
        let uncached: Vec<u32> = uncached.collect();
        cache.wanted.extend(uncached);
    }

    /// Looks keys up in every key field with one request, and caches the result. `keys` maps each key's keyword to its
    /// bytes. If a whole page of documents matches, the result may be incomplete, so nothing is cached and each key
    /// will be looked up by itself.
    fn look_up_together(&self, keys: &FxHashMap<String, KeyBytes>) -> Result<()> {
        let values: Vec<&String> = keys.keys().collect();
        let query =
            any_of(key_fields().map(|field| json!({"terms": {FIELDS.name(field): values}})));
        let found = hits(
            self.searcher
                .search(&listing_request(query, &key_fields()))?,
        );
        if found.len() == PAGE_SIZE {
            return Ok(());
        }
        let mut with_key = FxHashMap::<_, Vec<DocAddress>>::default();
        for hit in &found {
            for field in key_fields() {
                let own = hit["fields"][FIELDS.name(field)].as_array();
                let own = own.into_iter().flatten();
                for &key in own.filter_map(|value| keys.get(value.as_str()?)) {
                    with_key.entry((field, key)).or_default().push(address(hit));
                }
            }
        }
        let mut cache = locked(&self.cache);
        if cache.keys.len() > MAX_CACHED_KEYS {
            cache.keys.clear();
            cache.with_key.clear();
        }
        cache.keys.extend(keys.values());
        cache.with_key.extend(with_key);
        Ok(())
    }
}

impl Documents for ClusterDocuments {
    fn manifest(&self) -> &Manifest {
        &self.manifest
    }

    /// Compares the number of records with the manifest. A cluster checks its own files, but it may have lost a shard
    /// and started that shard again empty.
    fn verify(&self) -> Result<()> {
        match self.searcher.count(with_role(RECORD))? == self.manifest.records {
            true => Ok(()),
            false => Err(self.damaged(say!("缺少记录", "records are missing"))),
        }
    }

    fn with_key(&self, field: Field, key: Key) -> Result<Vec<DocAddress>> {
        let cache = locked(&self.cache);
        let remembered = cache.with_key.get(&(field, key.term())).cloned();
        // A key that was looked up and not found is remembered as having no documents.
        let remembered = remembered.or(cache.keys.contains(&key.term()).then(Vec::new));
        drop(cache);
        let addresses = match remembered {
            Some(addresses) => addresses,
            None => self.matching(term(field, keyword(&key.term())))?,
        };
        self.note_wanted(&addresses);
        Ok(addresses)
    }

    fn prefetch_keys(&self, keys: &mut dyn Iterator<Item = Key>) -> Result<()> {
        let mut keys = keys
            .take(MAX_CACHED_KEYS)
            .map(Key::term)
            .filter(|key| !locked(&self.cache).keys.contains(key))
            .peekable();
        while keys.peek().is_some() {
            let group = keys
                .by_ref()
                .take(KEYS_AT_ONCE)
                .map(|key| (keyword(&key), key));
            self.look_up_together(&group.collect())?;
        }
        Ok(())
    }

    fn with_role(&self, role: &str) -> Result<Vec<DocAddress>> {
        self.matching(with_role(role))
            .inspect(|addresses| self.note_wanted(addresses))
    }

    /// Always true, because a cluster's searches never return a deleted document.
    fn is_live(&self, _: DocAddress) -> bool {
        true
    }

    fn stored(&self, address: DocAddress) -> Result<Stored> {
        postcard::from_bytes(&self.fetched(address)?.source).map_err(|cause| self.damaged(cause))
    }

    fn record(&self, address: DocAddress) -> Result<StoredRecord> {
        let record = self.stored(address)?.into_record();
        record.ok_or_else(|| self.damaged(say!("检索到的文档不是记录", "a hit is no record")))
    }

    fn sequence(&self, address: DocAddress) -> u32 {
        address.doc_id
    }

    fn datestamp(&self, address: DocAddress) -> Result<Datestamp> {
        Ok(self.fetched(address)?.datestamp)
    }

    fn for_each_record(&self, visit: &mut RecordVisitor<'_>) -> Result<()> {
        let fields = [FIELDS.id, FIELDS.changed, FIELDS.fingerprint, FIELDS.added];
        for page in self
            .searcher
            .pages(listing_request(with_role(RECORD), &fields))
        {
            for hit in page? {
                let id = hit["fields"][FIELDS.name(FIELDS.id)][0].as_str();
                let id = id.unwrap_or_default();
                visit(id, address(&hit), self.datestamp_of(&hit))?;
            }
        }
        Ok(())
    }
}
