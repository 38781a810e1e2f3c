//! One bulk request: bounded in size, with every item's outcome seen.

use std::ops::Range;

use lantai_schema::say;
use ureq::http::Method;

use super::catalogue::Cluster;
use crate::error::{Error, Result};

const MOST_BYTES: usize = 4 << 20;
const MOST_ITEMS: usize = 5000;

#[derive(Default)]
pub(super) struct Bulk {
    body: Vec<u8>,
    /// Each item's part of the body.
    items: Vec<Range<usize>>,
}

impl Bulk {
    /// `write` adds the document's JSON, on one line. The id makes a repeated request harmless.
    pub fn index(&mut self, id: &str, write: impl FnOnce(&mut Vec<u8>)) {
        let start = self.body.len();
        self.body
            .extend(format!("{{\"index\":{{\"_id\":\"{id}\"}}}}\n").bytes());
        write(&mut self.body);
        self.body.push(b'\n');
        self.items.push(start..self.body.len());
    }

    pub fn delete(&mut self, id: u32) {
        let start = self.body.len();
        self.body
            .extend(format!("{{\"delete\":{{\"_id\":\"{id}\"}}}}\n").bytes());
        self.items.push(start..self.body.len());
    }

    pub fn is_full(&self) -> bool {
        self.body.len() >= MOST_BYTES || self.items.len() >= MOST_ITEMS
    }

    /// Sends the items, and again those that the cluster was too busy for. It is empty afterwards.
    pub fn send(&mut self, cluster: &Cluster, index: &str) -> Result<()> {
        let path = format!("{index}/_bulk?filter_path=items.*.status,items.*.error");
        let mut waiting = std::mem::take(self);
        let mut rounds = cluster.retries.rounds();
        while !waiting.items.is_empty() {
            rounds.next().ok_or_else(|| {
                cluster.client.unavailable(say!(
                    "它一直太忙，无法接收文档",
                    "it stays too busy to take documents"
                ))
            })?;
            let reply =
                cluster
                    .client
                    .send_bytes(Method::POST, &path, &waiting.body, cluster.retries)?;
            let reply = cluster.client.success(reply)?;
            let mut again = Bulk::default();
            for (number, item) in waiting.items.iter().enumerate() {
                let outcome = &reply["items"][number];
                let outcome = outcome.get("index").unwrap_or(&outcome["delete"]);
                match outcome["status"].as_u64() {
                    // A repeated deletion finds nothing, and that is no error.
                    Some(200..300 | 404) if outcome["error"].is_null() => {}
                    Some(429 | 503) => {
                        let start = again.body.len();
                        again.body.extend_from_slice(&waiting.body[item.clone()]);
                        again.items.push(start..again.body.len());
                    }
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
