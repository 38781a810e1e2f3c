//! The one writer of a catalogue on a cluster.
//!
//! It writes the lock's document anew every second. Another writer watches the document, and takes it over only if it
//! has stood still, so no two clocks have to agree.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use lantai_schema::say;
use serde_json::{Value, json};
use ureq::http::{Method, StatusCode};

use super::catalogue::{Cluster, LOCK};
use crate::error::{Error, Result};
use crate::generations::{locked_by, name_of_writer};

const HEARTBEAT: Duration = Duration::from_secs(1);
/// A lock that has stood still for so long was left by a dead writer.
const ABANDONED_AFTER: Duration = Duration::from_secs(15);

pub(super) struct Lease {
    held: Arc<Held>,
    /// Dropping the sender stops the thread.
    heartbeat: Option<(mpsc::Sender<()>, JoinHandle<()>)>,
}

struct Held {
    cluster: Cluster,
    document: Value,
    /// The condition under which the next write to the lock succeeds.
    condition: Mutex<String>,
}

/// That a document is still as a reply shows it.
fn unchanged_since(reply: &Value) -> String {
    format!(
        "if_seq_no={}&if_primary_term={}",
        reply["_seq_no"], reply["_primary_term"]
    )
}

impl Held {
    fn path(&self, condition: &str) -> String {
        format!("{}/_doc/{LOCK}?{condition}", self.cluster.control_index())
    }

    /// Whether the lock is ours now.
    fn write(&self) -> Result<bool> {
        let Cluster {
            client, retries, ..
        } = &self.cluster;
        let mut condition = self
            .condition
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        let reply = client.send(
            Method::PUT,
            &self.path(&condition),
            &self.document,
            *retries,
        )?;
        let written = match reply.status {
            // A request whose answer was lost may have succeeded.
            StatusCode::CONFLICT => self
                .cluster
                .control_document(LOCK)?
                .filter(|lock| lock["_source"] == self.document),
            _ => Some(client.success(reply)?),
        };
        Ok(written
            .map(|written| *condition = unchanged_since(&written))
            .is_some())
    }

    /// The condition under which the lock can be taken. Fails if its holder is alive.
    fn wait_for_turn(cluster: &Cluster) -> Result<String> {
        let started = Instant::now();
        let mut first_seen = None;
        while let Some(lock) = cluster.control_document(LOCK)? {
            let condition = unchanged_since(&lock);
            if *first_seen.get_or_insert_with(|| condition.clone()) != condition {
                return Err(locked_by(
                    cluster,
                    lock["_source"]["holder"].as_str().unwrap_or_default(),
                ));
            } else if started.elapsed() > ABANDONED_AFTER {
                return Ok(condition);
            }
            std::thread::sleep(HEARTBEAT / 4);
        }
        Ok("op_type=create".into())
    }
}

impl Lease {
    /// `token` tells this writer from any other.
    pub fn acquire(cluster: &Cluster, task: &str, token: &str) -> Result<Self> {
        let held = Arc::new(Held {
            cluster: cluster.clone(),
            document: json!({"holder": name_of_writer(task), "token": token}),
            condition: Held::wait_for_turn(cluster)?.into(),
        });
        if !held.write()? {
            return Err(locked_by(cluster, "another process"));
        }
        let (stop, stopped) = mpsc::channel();
        let beating = held.clone();
        let thread = std::thread::spawn(move || {
            // The writer learns of a failure from `confirm`.
            while stopped.recv_timeout(HEARTBEAT) == Err(RecvTimeoutError::Timeout)
                && !matches!(beating.write(), Ok(false))
            {}
        });
        Ok(Lease {
            held,
            heartbeat: Some((stop, thread)),
        })
    }

    /// Fails if another writer has taken over, as after a long break in the network.
    pub fn confirm(&self) -> Result<()> {
        let cluster = &self.held.cluster;
        self.held.write()?.then_some(()).ok_or_else(|| {
            Error::other(say!(
                "{cluster} 已由另一个进程接管，本次未作改动",
                "another process has taken over {cluster}, so this one changes nothing"
            ))
        })
    }

    pub fn release(&mut self) {
        let Some((stop, thread)) = self.heartbeat.take() else {
            return;
        };
        drop(stop);
        let _ = thread.join();
        let Cluster {
            client, retries, ..
        } = &self.held.cluster;
        let condition = self
            .held
            .condition
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        // If this fails, the next writer finds the lock abandoned.
        let _ = client.send(
            Method::DELETE,
            &self.held.path(&condition),
            &Value::Null,
            *retries,
        );
    }
}

/// Who holds the lock, or held it last and died.
pub(super) fn holder(cluster: &Cluster) -> Result<Option<String>> {
    let lock = cluster.control_document(LOCK)?;
    Ok(lock.and_then(|lock| lock["_source"]["holder"].as_str().map(String::from)))
}
