//! Looking a generation's documents up on a cluster. A document's address is its sequence number.
//!
//! An update asks for thousands, one at a time. So they are fetched in groups and remembered, within bounds.

use lantai_schema::say;
use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use base64::prelude::{BASE64_STANDARD, Engine};
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::{Value, json};
use tantivy::DocAddress;
use tantivy::schema::Field;

use super::catalogue::Cluster;
use super::mapping::{PAGE, any_of, keyword, term, with_role};
use super::searcher::{Searcher, hits};
use crate::analysis::Key;
use crate::document::{Datestamp, FIELDS, RECORD, fingerprint};
use crate::error::Result;
use crate::generations::{Documents, Manifest, RecordVisitor};
use crate::stored::{Stored, StoredRecord};

const KEYS_AT_ONCE: usize = 1000;
const DOCUMENTS_AT_ONCE: usize = 500;
const MOST_KEYS: usize = 500_000;
const MOST_DOCUMENTS: usize = 30_000;

#[derive(Clone)]
pub(crate) struct ClusterDocuments {
    pub(super) searcher: Searcher,
    manifest: Arc<Manifest>,
    known: Arc<Mutex<Known>>,
}

#[derive(Default)]
struct Known {
    /// The keys that have been looked up in every field.
    keys: FxHashSet<[u8; 6]>,
    with_key: FxHashMap<(Field, [u8; 6]), Vec<DocAddress>>,
    documents: FxHashMap<u32, Arc<Fetched>>,
    /// Found and not fetched yet. Most will be asked for, in this order.
    wanted: BTreeSet<u32>,
}

struct Fetched {
    source: Vec<u8>,
    datestamp: Datestamp,
}

fn key_fields() -> [Field; 4] {
    [
        FIELDS.key,
        FIELDS.bookkeeping_key,
        FIELDS.links_to,
        FIELDS.depends_on,
    ]
}

fn number(hit: &Value, field: Field) -> u32 {
    hit["fields"][FIELDS.name(field)][0]
        .as_u64()
        .unwrap_or_default() as u32
}

fn address(hit: &Value) -> DocAddress {
    DocAddress::new(0, number(hit, FIELDS.sequence))
}

/// A request for the documents in the order of the files, with some of their fields.
fn listing(query: Value, fields: &[Field]) -> Value {
    let names = fields
        .iter()
        .chain([&FIELDS.sequence])
        .map(|&field| FIELDS.name(field));
    json!({
        "query": query, "size": PAGE, "sort": [FIELDS.name(FIELDS.sequence)],
        "stored_fields": "_none_", "docvalue_fields": Vec::from_iter(names),
    })
}

/// The same, with all that [`ClusterDocuments::take`] needs.
pub(super) fn whole_documents(query: Value, size: usize) -> Value {
    let mut request = listing(query, &[FIELDS.changed, FIELDS.fingerprint, FIELDS.added]);
    request["stored_fields"] = json!([FIELDS.name(FIELDS.source)]);
    request["size"] = size.into();
    request
}

impl ClusterDocuments {
    pub fn new(cluster: &Cluster, manifest: Manifest) -> Self {
        ClusterDocuments {
            searcher: Searcher::new(cluster, &manifest.tantivy_dir),
            manifest: manifest.into(),
            known: Arc::default(),
        }
    }

    fn known(&self) -> MutexGuard<'_, Known> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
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

    /// Keeps the document that a hit has brought, and gives its address.
    pub fn take(&self, hit: &Value) -> Result<DocAddress> {
        self.keep(hit).map(|_| address(hit))
    }

    fn keep(&self, hit: &Value) -> Result<Arc<Fetched>> {
        let encoded = hit["fields"][FIELDS.name(FIELDS.source)][0].as_str();
        let source = BASE64_STANDARD
            .decode(encoded.unwrap_or_default())
            .unwrap_or_default();
        let datestamp = self.datestamp_of(hit);
        if fingerprint(&source) != datestamp.fingerprint {
            return Err(self.searcher.cluster.damaged(say!(
                "保存的记录与其指纹不符",
                "a stored record does not match its fingerprint"
            )));
        }
        let fetched = Arc::new(Fetched { source, datestamp });
        let sequence = address(hit).doc_id;
        let mut known = self.known();
        if known.documents.len() >= MOST_DOCUMENTS {
            known.documents.clear();
        }
        known.wanted.remove(&sequence);
        known.documents.insert(sequence, fetched.clone());
        Ok(fetched)
    }

    fn fetched(&self, address: DocAddress) -> Result<Arc<Fetched>> {
        let known = self.known();
        if let Some(fetched) = known.documents.get(&address.doc_id) {
            return Ok(fetched.clone());
        }
        let next = known.wanted.range(address.doc_id..).take(DOCUMENTS_AT_ONCE);
        let ids: Vec<String> = next.chain([&address.doc_id]).map(u32::to_string).collect();
        drop(known);
        let request = whole_documents(json!({"ids": {"values": ids}}), ids.len());
        let mut found = None;
        for hit in hits(self.searcher.search(&request)?) {
            let fetched = self.keep(&hit)?;
            if self::address(&hit) == address {
                found = Some(fetched);
            }
        }
        found.ok_or_else(|| {
            self.searcher
                .cluster
                .damaged(say!("缺少一个文档", "a document is missing"))
        })
    }

    fn matching(&self, query: Value) -> Result<Vec<DocAddress>> {
        let mut addresses = Vec::new();
        for page in self.searcher.pages(listing(query, &[])) {
            addresses.extend(page?.iter().map(address));
        }
        Ok(addresses)
    }

    fn note_wanted(&self, addresses: &[DocAddress]) {
        let mut known = self.known();
        if known.wanted.len() > MOST_KEYS {
            known.wanted.clear();
        }
        let unknown = addresses
            .iter()
            .map(|address| address.doc_id)
            .filter(|sequence| !known.documents.contains_key(sequence));
        let unknown: Vec<u32> = unknown.collect();
        known.wanted.extend(unknown);
    }

    /// Looks keys up in every field with one request. If very many documents have them, they are left to single ones.
    fn look_up_together(&self, keys: &FxHashMap<String, [u8; 6]>) -> Result<()> {
        let values: Vec<&String> = keys.keys().collect();
        let query =
            any_of(key_fields().map(|field| json!({"terms": {FIELDS.name(field): values}})));
        let found = hits(self.searcher.search(&listing(query, &key_fields()))?);
        if found.len() == PAGE {
            return Ok(());
        }
        let mut with_key = FxHashMap::<_, Vec<DocAddress>>::default();
        for (hit, field) in found
            .iter()
            .flat_map(|hit| key_fields().map(|field| (hit, field)))
        {
            let own = hit["fields"][FIELDS.name(field)]
                .as_array()
                .into_iter()
                .flatten();
            for &key in own.filter_map(|value| keys.get(value.as_str()?)) {
                with_key.entry((field, key)).or_default().push(address(hit));
            }
        }
        let mut known = self.known();
        if known.keys.len() > MOST_KEYS {
            known.keys.clear();
            known.with_key.clear();
        }
        known.keys.extend(keys.values());
        known.with_key.extend(with_key);
        Ok(())
    }
}

impl Documents for ClusterDocuments {
    fn manifest(&self) -> &Manifest {
        &self.manifest
    }

    /// A cluster checks its own files, but may have lost a shard and started it again empty.
    fn verify(&self) -> Result<()> {
        match self.searcher.count(with_role(RECORD))? == self.manifest.records {
            true => Ok(()),
            false => Err(self
                .searcher
                .cluster
                .damaged(say!("缺少记录", "records are missing"))),
        }
    }

    fn with_key(&self, field: Field, key: Key) -> Result<Vec<DocAddress>> {
        let known = self.known();
        let remembered = known.with_key.get(&(field, key.term())).cloned();
        let remembered = remembered.or(known.keys.contains(&key.term()).then(Vec::new));
        drop(known);
        let addresses = match remembered {
            Some(addresses) => addresses,
            None => self.matching(term(field, keyword(&key.term())))?,
        };
        self.note_wanted(&addresses);
        Ok(addresses)
    }

    fn expect_keys(&self, keys: &mut dyn Iterator<Item = Key>) -> Result<()> {
        let mut keys = keys
            .take(MOST_KEYS)
            .map(Key::term)
            .filter(|key| !self.known().keys.contains(key))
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

    /// A cluster lists no deleted document.
    fn is_live(&self, _: DocAddress) -> bool {
        true
    }

    fn stored(&self, address: DocAddress) -> Result<Stored> {
        postcard::from_bytes(&self.fetched(address)?.source)
            .map_err(|cause| self.searcher.cluster.damaged(cause))
    }

    fn record(&self, address: DocAddress) -> Result<StoredRecord> {
        let record = self.stored(address)?.into_record();
        record.ok_or_else(|| {
            self.searcher
                .cluster
                .damaged(say!("检索到的文档不是记录", "a hit is no record"))
        })
    }

    fn sequence(&self, address: DocAddress) -> u32 {
        address.doc_id
    }

    fn datestamp(&self, address: DocAddress) -> Result<Datestamp> {
        Ok(self.fetched(address)?.datestamp)
    }

    fn for_each_record(&self, visit: &mut RecordVisitor<'_>) -> Result<()> {
        let fields = [FIELDS.id, FIELDS.changed, FIELDS.fingerprint, FIELDS.added];
        for page in self.searcher.pages(listing(with_role(RECORD), &fields)) {
            for hit in page? {
                let id = hit["fields"][FIELDS.name(FIELDS.id)][0].as_str();
                visit(
                    id.unwrap_or_default(),
                    address(&hit),
                    self.datestamp_of(&hit),
                )?;
            }
        }
        Ok(())
    }
}
