//! Sends documents to a cluster through its `_bulk` API.
//!
//! A bulk request can succeed as a whole while some of its items fail, so the outcome of every item is checked. An
//! *item* is OpenSearch's word for one addition or deletion. A document's id on the cluster is its sequence number, or
//! a fixed word for the manifest. No id comes from a record, so none needs escaping.

use std::ops::Range;

use lantai_schema::say;

use super::catalogue::Cluster;
use crate::error::{Error, Result};

/// A request counts as full at either of these sizes. They are large enough to make a request's overhead negligible,
/// and small enough not to strain a node's memory.
const MAX_BYTES: usize = 4 << 20;
const MAX_ITEMS: usize = 5000;

/// The body of one bulk request, while it is being filled.
#[derive(Default)]
pub(super) struct Bulk {
    body: Vec<u8>,
    /// Each item's range in the body, so that an item can be sent again without the others.
    items: Vec<Range<usize>>,
}

impl Bulk {
    /// Adds a document. `write` appends its JSON, on one line. Since the id is fixed, sending the item twice is
    /// harmless.
    pub fn index(&mut self, id: &str, write: impl FnOnce(&mut Vec<u8>)) {
        self.add_item(|body| {
            body.extend(format!("{{\"index\":{{\"_id\":\"{id}\"}}}}\n").bytes());
            write(body);
            body.push(b'\n');
        });
    }

    pub fn delete(&mut self, sequence: u32) {
        let action = format!("{{\"delete\":{{\"_id\":\"{sequence}\"}}}}\n");
        self.add_item(|body| body.extend(action.bytes()));
    }

    fn add_item(&mut self, write: impl FnOnce(&mut Vec<u8>)) {
        let start = self.body.len();
        write(&mut self.body);
        self.items.push(start..self.body.len());
    }

    /// Whether it is time to [`send`](Self::send). The caller checks this after each item.
    pub fn is_full(&self) -> bool {
        self.body.len() >= MAX_BYTES || self.items.len() >= MAX_ITEMS
    }

    /// Sends the items, and then resends any that the cluster was too busy to take. The bulk is empty afterwards.
    pub fn send(&mut self, cluster: &Cluster, index: &str) -> Result<()> {
        let path = format!("{index}/_bulk?filter_path=items.*.status,items.*.error");
        let mut waiting = std::mem::take(self);
        let mut rounds = cluster.retries.rounds();
        while !waiting.items.is_empty() {
            // This sleeps before every round but the first, for longer each time.
            rounds.next().ok_or_else(|| {
                cluster.client.unavailable(say!(
                    "它一直太忙，无法接收文档",
                    "it stays too busy to take documents"
                ))
            })?;
            let reply = cluster.post_lines(&path, &waiting.body)?;
            let mut again = Bulk::default();
            for (number, item) in waiting.items.iter().enumerate() {
                let outcome = &reply["items"][number];
                let outcome = outcome.get("index").unwrap_or(&outcome["delete"]);
                match outcome["status"].as_u64() {
                    // A repeated deletion finds nothing, and that is no error.
                    Some(200..300 | 404) if outcome["error"].is_null() => {}
                    // The node is too busy, or the shard is not available for the moment.
                    Some(429 | 503) => {
                        again.add_item(|body| body.extend(&waiting.body[item.clone()]))
                    }
                    // Documents go to a generation that is not published yet, so readers see none of this run.
                    _ => {
                        let error = &outcome["error"];
                        return Err(Error::other(say!(
                            "{cluster} 拒收了一个文档（{error}）；目录未作改动",
                            "{cluster} refused a document ({error}); the catalogue is unchanged"
                        )));
                    }
                }
            }
            waiting = again;
        }
        Ok(())
    }
}
