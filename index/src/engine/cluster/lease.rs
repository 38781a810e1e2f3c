//! The lock that lets only one process write a catalogue on a cluster.
//!
//! The lock is a document in the control index, which its holder writes anew every second. Another writer watches the
//! document, and takes it over only if it has stood still, so no two clocks have to agree. Every write is conditional
//! on the document's version, so two writers cannot both succeed.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use lantai_schema::say;
use serde_json::{Value, json};
use ureq::http::{Method, StatusCode};

use super::catalogue::{Cluster, LOCK};
use super::mutex::locked;
use crate::error::{Error, Result};
use crate::generations::{locked_by, name_of_writer};

const HEARTBEAT: Duration = Duration::from_secs(1);
/// A lock that has not been written for this long was left by a dead writer.
const ABANDONED_AFTER: Duration = Duration::from_secs(15);

/// The lock while this process holds it, with the thread that keeps writing it.
pub(super) struct Lease {
    lock: Arc<Lock>,
    /// Dropping the sender stops the thread.
    heartbeat: Option<(mpsc::Sender<()>, JoinHandle<()>)>,
}

/// What the lease shares with its heartbeat thread.
struct Lock {
    cluster: Cluster,
    /// What this writer puts in the lock: its name and its token.
    document: Value,
    /// The query string that lets the next write succeed only if nobody else has written the lock meanwhile.
    condition: Mutex<String>,
}

/// The condition that a document still has the version that a reply shows.
fn unchanged_since(reply: &Value) -> String {
    format!(
        "if_seq_no={}&if_primary_term={}",
        reply["_seq_no"], reply["_primary_term"]
    )
}

impl Lock {
    fn path(&self, condition: &str) -> String {
        format!("{}/_doc/{LOCK}?{condition}", self.cluster.control_index())
    }

    /// Writes the lock, and returns whether this process holds it now.
    fn write(&self) -> Result<bool> {
        let mut condition = locked(&self.condition);
        let path = self.path(&condition);
        let reply = self.cluster.send(Method::PUT, &path, &self.document)?;
        let written = match reply.status {
            // The conflict may be with this writer's own earlier try, whose reply was lost.
            StatusCode::CONFLICT => self
                .cluster
                .control_document(LOCK)?
                .filter(|lock| lock["_source"] == self.document),
            _ => Some(self.cluster.client.success(reply)?),
        };
        Ok(written
            .map(|written| *condition = unchanged_since(&written))
            .is_some())
    }

    /// Waits until the lock is free or abandoned, and returns the condition under which to write it. Fails as soon as
    /// the holder shows that it is alive.
    fn wait_for_turn(cluster: &Cluster) -> Result<String> {
        let started = Instant::now();
        let mut first_seen = None;
        while let Some(lock) = cluster.control_document(LOCK)? {
            let condition = unchanged_since(&lock);
            // The version has changed since the first look, so the holder is still writing the lock.
            if *first_seen.get_or_insert_with(|| condition.clone()) != condition {
                let holder = lock["_source"]["holder"].as_str().unwrap_or_default();
                return Err(locked_by(cluster, holder));
            } else if started.elapsed() > ABANDONED_AFTER {
                return Ok(condition);
            }
            std::thread::sleep(HEARTBEAT / 4);
        }
        // There is no lock. Under this condition, the write fails if another writer creates one first.
        Ok("op_type=create".into())
    }
}

impl Lease {
    /// Takes the lock. `task` is shown to other writers, and `token` tells this writer from any other.
    pub fn acquire(cluster: &Cluster, task: &str, token: &str) -> Result<Self> {
        let lock = Arc::new(Lock {
            cluster: cluster.clone(),
            document: json!({"holder": name_of_writer(task), "token": token}),
            condition: Lock::wait_for_turn(cluster)?.into(),
        });
        if !lock.write()? {
            return Err(locked_by(cluster, "another process"));
        }
        let (stop, stopped) = mpsc::channel();
        let beating = lock.clone();
        let thread = std::thread::spawn(move || {
            // The thread stops if the lock is lost, and carries on after an error. The writer learns of either from
            // `confirm`.
            while stopped.recv_timeout(HEARTBEAT) == Err(RecvTimeoutError::Timeout)
                && !matches!(beating.write(), Ok(false))
            {}
        });
        Ok(Lease {
            lock,
            heartbeat: Some((stop, thread)),
        })
    }

    /// Renews the lock. It fails if another writer has taken over, as after a long break in the network.
    pub fn confirm(&self) -> Result<()> {
        let cluster = &self.lock.cluster;
        self.lock.write()?.then_some(()).ok_or_else(|| {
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
        let path = self.lock.path(&locked(&self.lock.condition));
        // If this fails, the next writer finds the lock abandoned.
        let _ = self.lock.cluster.send(Method::DELETE, &path, &Value::Null);
    }
}

/// The name of the writer that holds the lock, or that held it last and died.
pub(super) fn holder(cluster: &Cluster) -> Result<Option<String>> {
    let lock = cluster.control_document(LOCK)?;
    Ok(lock.and_then(|lock| lock["_source"]["holder"].as_str().map(String::from)))
}
