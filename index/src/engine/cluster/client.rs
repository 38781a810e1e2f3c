//! HTTP requests to a cluster, with retries.
//!
//! Any of the cluster's nodes may answer a request. If a node cannot be reached or is busy, the next node is tried, and
//! after the last node the round starts again after a pause. A `RetryPolicy` says when to give up.

use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use base64::prelude::{BASE64_STANDARD, Engine};
use lantai_schema::message::Message;
use lantai_schema::say;
use serde_json::Value;
use ureq::http::{Method, Request, StatusCode};
use ureq::tls::{PemItem, RootCerts, TlsConfig, parse_pem};

use super::settings::{ClusterSettings, PASSWORD_VARIABLE};
use crate::error::{AtPath, Cause, Error, ErrorKind, Result};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(2);
/// The pause before the second round. It doubles with each further round, up to `MAX_PAUSE`.
const FIRST_PAUSE: Duration = Duration::from_millis(50);
const MAX_PAUSE: Duration = Duration::from_secs(5);
/// How many connections are kept open for reuse. A server runs about this many searches at once.
const IDLE_CONNECTIONS: usize = 64;

/// How often, and for how long, a request is tried.
#[derive(Clone, Copy)]
pub(super) struct RetryPolicy {
    /// How many times each node is tried.
    rounds: u32,
    /// The limit for one try.
    timeout: Duration,
    /// When to give up, whatever rounds are left.
    deadline: Option<Instant>,
}

impl RetryPolicy {
    /// For a writer. A build should outlast a node's restart, so the pauses add up to over a minute.
    pub const WRITER: RetryPolicy = RetryPolicy {
        rounds: 20,
        timeout: Duration::from_secs(600),
        deadline: None,
    };

    /// For a forced merge, to which the cluster replies only when the merge is done.
    pub const MERGE: RetryPolicy = RetryPolicy {
        timeout: Duration::from_secs(12 * 3600),
        ..RetryPolicy::WRITER
    };

    /// For a search. A person is waiting, and would rather get an error soon than wait for a node to restart. If there
    /// is a deadline, it limits each try in place of the usual 30 seconds, up to ten minutes.
    pub fn reader(deadline: Option<Instant>) -> Self {
        RetryPolicy {
            rounds: 4,
            timeout: Duration::from_secs(if deadline.is_some() { 600 } else { 30 }),
            deadline,
        }
    }

    /// The time left until the deadline, or `Duration::MAX` if there is none.
    pub fn time_to_deadline(self) -> Duration {
        let left = |deadline: Instant| deadline.saturating_duration_since(Instant::now());
        self.deadline.map_or(Duration::MAX, left)
    }

    /// How long the next try may take.
    pub fn time_left(self) -> Duration {
        self.time_to_deadline().min(self.timeout)
    }

    /// Yields the number of each round, sleeping before every round but the first. It ends early at the deadline.
    pub fn rounds(self) -> impl Iterator<Item = u32> {
        (0..self.rounds).take_while(move |&round| {
            if round > 0 {
                let pause = FIRST_PAUSE.saturating_mul(1 << (round - 1)).min(MAX_PAUSE);
                std::thread::sleep(pause.min(self.time_left()));
            }
            round == 0 || !self.time_left().is_zero()
        })
    }
}

pub(super) struct Reply {
    pub status: StatusCode,
    pub json: Value,
}

impl Reply {
    /// OpenSearch's name for the error, such as `index_not_found_exception`. It is empty if the reply has none.
    pub fn error_type(&self) -> &str {
        let error = &self.json["error"];
        let cause = error["root_cause"][0]["type"].as_str();
        cause.or(error["type"].as_str()).unwrap_or_default()
    }

    /// Whether another try may succeed: a node is busy, or the cluster is electing a manager or recovering a shard.
    fn is_transient(&self) -> bool {
        matches!(self.status.as_u16(), 429 | 502..=504)
    }
}

pub(super) struct Client {
    agent: ureq::Agent,
    /// The nodes. The first is the one that the operator named.
    pub addresses: Vec<String>,
    /// The value of the `Authorization` header.
    authorization: Option<String>,
    /// The index of the node to try first. Requests stay with one node until it fails.
    current: AtomicUsize,
    /// Whether any node has ever replied. Until one has, a failure is more likely a wrong address than a passing fault,
    /// so a request gives up after two rounds.
    has_answered: AtomicBool,
}

/// The cause to report if time ran out before anything else went wrong.
pub(super) fn out_of_time() -> Message {
    say!("等待超时", "no time was left")
}

impl Cause for ureq::Error {
    fn into_message(self) -> Message {
        match self {
            ureq::Error::Io(error) => error.into(),
            ureq::Error::Timeout(_) => say!("等待超时", "{self}"),
            ureq::Error::HostNotFound => say!("找不到该主机", "{self}"),
            ureq::Error::ConnectionFailed => say!("无法连接", "{self}"),
            _ => Message::quoting(self),
        }
    }
}

impl Client {
    pub fn new(addresses: Vec<String>, settings: &ClusterSettings) -> Result<Self> {
        let mut tls = TlsConfig::builder();
        if let Some(path) = &settings.ca {
            tls = tls.root_certs(read_certificates(path)?);
        }
        let config = ureq::Agent::config_builder()
            .tls_config(tls.build())
            .http_status_as_error(false)
            // No proxy and no redirects, so that the password and the records go only to the named nodes.
            .proxy(None)
            .max_redirects(0)
            .timeout_connect(Some(CONNECT_TIMEOUT))
            .max_idle_connections(IDLE_CONNECTIONS)
            .max_idle_connections_per_host(IDLE_CONNECTIONS);
        Ok(Client {
            agent: config.build().into(),
            addresses,
            authorization: settings.user.as_deref().map(authorization).transpose()?,
            current: 0.into(),
            has_answered: false.into(),
        })
    }

    /// Sends JSON, or no body if `body` is null.
    pub fn send(
        &self,
        method: Method,
        path: &str,
        body: &Value,
        retries: RetryPolicy,
    ) -> Result<Reply> {
        let body = match body {
            Value::Null => String::new(),
            _ => body.to_string(),
        };
        self.send_bytes(method, path, body.as_bytes(), retries)
    }

    /// Returns the first reply that is not a transient failure. A request whose reply is lost is sent again, so every
    /// request must be harmless to repeat.
    pub fn send_bytes(
        &self,
        method: Method,
        path: &str,
        body: &[u8],
        retries: RetryPolicy,
    ) -> Result<Reply> {
        let mut cause = out_of_time();
        for round in retries.rounds() {
            let first = self.current.load(Ordering::Relaxed);
            let nodes = self.addresses.len();
            for node in (first..first + nodes).map(|node| node % nodes) {
                cause = match self.try_once(&self.addresses[node], &method, path, body, retries) {
                    Ok(reply) if reply.is_transient() => {
                        Message::verbatim(format!("{} {}", reply.status, reply.error_type()))
                    }
                    Ok(reply) => return Ok(reply),
                    Err(error) => error.into_message(),
                };
                self.current.store(node + 1, Ordering::Relaxed);
                if retries.time_left().is_zero() {
                    break;
                }
            }
            if round > 0 && !self.has_answered.load(Ordering::Relaxed) {
                break;
            }
        }
        Err(self.unavailable(cause))
    }

    fn try_once(
        &self,
        address: &str,
        method: &Method,
        path: &str,
        body: &[u8],
        retries: RetryPolicy,
    ) -> Result<Reply, ureq::Error> {
        let mut request = Request::builder()
            .method(method)
            .uri(format!("{address}/{path}"))
            .header("content-type", "application/json");
        if let Some(authorization) = &self.authorization {
            request = request.header("authorization", authorization);
        }
        let request = self.agent.configure_request(request.body(body)?);
        let request = request
            .timeout_global(Some(retries.time_left()))
            .allow_non_standard_methods(true);
        let mut response = self.agent.run(request.build())?;
        self.has_answered.store(true, Ordering::Relaxed);
        let bytes = response.body_mut().with_config().read_to_vec()?;
        Ok(Reply {
            status: response.status(),
            json: serde_json::from_slice(&bytes).unwrap_or_default(),
        })
    }

    /// The JSON of a successful reply. Any other reply becomes an error that tells the operator what to check.
    pub fn success(&self, reply: Reply) -> Result<Value> {
        let address = &self.addresses[0];
        let status = reply.status;
        Err(Error::other(match status {
            _ if status.is_success() && reply.json.is_object() => return Ok(reply.json),
            StatusCode::UNAUTHORIZED => say!(
                "{address} 未接受用户名和密码；请在 [cluster] 下设置 user，并设置环境变量 {PASSWORD_VARIABLE}",
                "{address} did not accept the user and password; set user under [cluster], and the variable {PASSWORD_VARIABLE}"
            ),
            _ if reply.error_type().is_empty() => say!(
                "{address} 的应答为 {status}，不像是 OpenSearch；请检查地址",
                "{address} answered {status}, and not as OpenSearch does; check the address"
            ),
            _ => {
                let reason = reply.json["error"]["reason"].as_str().unwrap_or_default();
                let kind = reply.error_type();
                say!(
                    "{address} 拒绝了请求，它给出的原因是“{status}, {kind}: {reason}”",
                    "{address} refused a request ({status}, {kind}: {reason})"
                )
            }
        }))
    }

    pub fn unavailable(&self, cause: Message) -> Error {
        let addresses = self.addresses.join(", ");
        Error::new(
            ErrorKind::Unavailable,
            say!(
                "集群 {addresses} 未能完整应答（{cause}）；请检查它是否在运行，以及地址和证书",
                "the cluster at {addresses} gives no whole answer ({cause}); check that it is running, and its address and certificate",
                cause
            ),
        )
    }
}

fn authorization(user: &str) -> Result<String> {
    let password = std::env::var(PASSWORD_VARIABLE).map_err(|_| {
        Error::other(say!(
            "[cluster] 中设置了 user，请把密码写入环境变量 {PASSWORD_VARIABLE}",
            "[cluster] names a user, so set the variable {PASSWORD_VARIABLE} to the password"
        ))
    })?;
    Ok(format!(
        "Basic {}",
        BASE64_STANDARD.encode(format!("{user}:{password}"))
    ))
}

fn read_certificates(path: &Path) -> Result<RootCerts> {
    let mut certificates = Vec::new();
    for item in parse_pem(&std::fs::read(path).at(path)?) {
        if let PemItem::Certificate(certificate) = item.at(path)? {
            certificates.push(certificate);
        }
    }
    if certificates.is_empty() {
        return Err(say!(
            "其中没有 PEM 证书",
            "there is no PEM certificate in it"
        ))
        .at(path);
    }
    Ok(RootCerts::new_with_certs(&certificates))
}
