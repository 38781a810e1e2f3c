//! Waits for the shards of an index that is being written, and sends them commands.
//!
//! A cluster may start, copy or move shards at any time, so a writer has to wait for them at several steps.

use lantai_schema::say;
use serde_json::{Value, json};
use ureq::http::Method;

use super::catalogue::Cluster;
use super::client::RetryPolicy;
use super::mapping::REBALANCING;
use crate::error::Result;

/// Waits for a condition of the health API, and returns the index's health. It also returns if the condition is unmet
/// but the cluster has stopped working on the index's shards, since waiting longer would not help.
fn wait_for(cluster: &Cluster, index: &str, condition: &str) -> Result<Value> {
    let path = format!("_cluster/health/{index}?wait_for_{condition}&timeout=10s");
    loop {
        let reply = cluster.send(Method::GET, &path, &Value::Null)?;
        let health = reply.json;
        let is_at_rest = health["initializing_shards"] == 0 && health["relocating_shards"] == 0;
        if health["timed_out"] != true || is_at_rest {
            return Ok(health);
        }
    }
}

pub(super) fn wait_for_all(cluster: &Cluster, index: &str) -> Result<()> {
    wait_for(cluster, index, "active_shards=all").map(drop)
}

pub(super) fn wait_for_moves(cluster: &Cluster, index: &str) -> Result<()> {
    wait_for(cluster, index, "no_relocating_shards=true").map(drop)
}

/// Adds replicas to a finished index, and waits for as many as the cluster has nodes for. Copying the finished files
/// costs less than indexing every document on each node.
pub(super) fn wait_for_replicas(cluster: &Cluster, index: &str) -> Result<()> {
    let mut settings = match cluster.settings.replicas {
        Some(replicas) => json!({"auto_expand_replicas": false, "number_of_replicas": replicas}),
        // This means one replica, or none while the cluster has a single node.
        None => json!({"auto_expand_replicas": "0-1"}),
    };
    // Null restores the default, which lets the cluster move the shards.
    settings[REBALANCING] = Value::Null;
    let path = format!("{index}/_settings");
    cluster.ask(Method::PUT, &path, &settings)?;
    // The primaries are active already, so this only fetches the numbers of shards and nodes.
    let health = wait_for(cluster, index, "active_shards=1")?;
    let number = |name: &str| health[name].as_u64().unwrap_or(1);
    let copies = u64::from(cluster.settings.replicas.unwrap_or(1)) + 1;
    // A node holds at most one copy of a shard, so any further copies would never start.
    let wanted = number("active_primary_shards") * copies.min(number("number_of_data_nodes"));
    wait_for(cluster, index, &format!("active_shards={wanted}")).map(drop)
}

/// Has every shard carry out an action, such as `_refresh`. A shard that is moving is counted twice, and its new copy
/// cannot answer until it has arrived. In that case the action is repeated after the move.
pub(super) fn ask_each(
    cluster: &Cluster,
    index: &str,
    action: &str,
    retries: RetryPolicy,
) -> Result<()> {
    let path = format!("{index}/{action}");
    for _ in retries.rounds() {
        let reply = cluster
            .client
            .send(Method::POST, &path, &Value::Null, retries)?;
        let reply = cluster.client.success(reply)?;
        let shards = &reply["_shards"];
        if shards["successful"] == shards["total"] {
            return Ok(());
        } else if shards["failed"] != 0 {
            break;
        }
        wait_for_moves(cluster, index)?;
    }
    Err(cluster.client.unavailable(say!(
        "有分片在执行 {action} 时失败",
        "a shard failed at {action}"
    )))
}
