//! Requests to a cluster: any of its nodes may answer, and what fails for the moment is tried again.

use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use base64::prelude::{BASE64_STANDARD, Engine};
use lantai_schema::message::Message;
use lantai_schema::say;
use serde_json::Value;
use ureq::http::{Method, Request, StatusCode};
use ureq::tls::{PemItem, RootCerts, TlsConfig, parse_pem};

use super::settings::{ClusterSettings, PASSWORD};
use crate::error::Cause;
use crate::error::{AtPath, Error, ErrorKind, Result};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(2);
const FIRST_PAUSE: Duration = Duration::from_millis(50);
const LONGEST_PAUSE: Duration = Duration::from_secs(5);
/// A server keeps as many searches going at once.
const IDLE_CONNECTIONS: usize = 64;

/// How long a request is tried for.
#[derive(Clone, Copy)]
pub(super) struct RetryPolicy {
    /// How often every address is tried.
    rounds: u32,
    /// For one try.
    timeout: Duration,
    deadline: Option<Instant>,
}

impl RetryPolicy {
    /// A build should outlast a node's restart: the pauses add up to over a minute.
    pub const WRITER: RetryPolicy = RetryPolicy {
        rounds: 20,
        timeout: Duration::from_secs(600),
        deadline: None,
    };

    /// For a merge, which answers only when it is done.
    pub const MERGE: RetryPolicy = RetryPolicy {
        timeout: Duration::from_secs(12 * 3600),
        ..RetryPolicy::WRITER
    };

    /// Somebody is waiting, and would rather be told.
    pub fn reader(deadline: Option<Instant>) -> Self {
        RetryPolicy {
            rounds: 4,
            timeout: Duration::from_secs(if deadline.is_some() { 600 } else { 30 }),
            deadline,
        }
    }

    /// It is `Duration::MAX` if there is no deadline.
    pub fn time_to_deadline(self) -> Duration {
        let left = |deadline: Instant| deadline.saturating_duration_since(Instant::now());
        self.deadline.map_or(Duration::MAX, left)
    }

    /// How long the next try may take.
    pub fn time_left(self) -> Duration {
        self.time_to_deadline().min(self.timeout)
    }

    /// Yields once for each round, after a pause that doubles.
    pub fn rounds(self) -> impl Iterator<Item = u32> {
        (0..self.rounds).take_while(move |&round| {
            if round > 0 {
                let pause = FIRST_PAUSE
                    .saturating_mul(1 << (round - 1))
                    .min(LONGEST_PAUSE);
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
    pub fn error_type(&self) -> &str {
        let error = &self.json["error"];
        let cause = error["root_cause"][0]["type"].as_str();
        cause.or(error["type"].as_str()).unwrap_or_default()
    }

    /// A node is busy, or the cluster is looking for a manager or a shard.
    fn is_for_the_moment(&self) -> bool {
        matches!(self.status.as_u16(), 429 | 502..=504)
    }
}

pub(super) struct Client {
    agent: ureq::Agent,
    pub addresses: Vec<String>,
    authorization: Option<String>,
    /// Requests go to one node until it fails.
    current: AtomicUsize,
    /// Until it has, a failure is more likely a wrong address than a passing fault.
    has_answered: AtomicBool,
}

/// The cause of a request that ran out of time before its first try.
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
            // The password and the records go to the named nodes, and nowhere else.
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

    /// Fails unless the cluster reports success.
    pub fn ask(
        &self,
        method: Method,
        path: &str,
        body: &Value,
        retries: RetryPolicy,
    ) -> Result<Value> {
        self.success(self.send(method, path, body, retries)?)
    }

    /// None if there is no such index or document.
    pub fn get(&self, path: &str, retries: RetryPolicy) -> Result<Option<Value>> {
        let reply = self.send(Method::GET, path, &Value::Null, retries)?;
        match reply.status {
            StatusCode::NOT_FOUND => Ok(None),
            _ => self.success(reply).map(Some),
        }
    }

    pub fn send(
        &self,
        method: Method,
        path: &str,
        body: &Value,
        retries: RetryPolicy,
    ) -> Result<Reply> {
        let body = if body.is_null() {
            String::new()
        } else {
            body.to_string()
        };
        self.send_bytes(method, path, body.as_bytes(), retries)
    }

    /// A request may arrive twice, so it must do no more the second time.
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
            for node in (first..)
                .take(self.addresses.len())
                .map(|node| node % self.addresses.len())
            {
                cause = match self.try_once(&self.addresses[node], &method, path, body, retries) {
                    Ok(reply) if reply.is_for_the_moment() => {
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

    pub fn success(&self, reply: Reply) -> Result<Value> {
        let address = &self.addresses[0];
        let status = reply.status;
        Err(Error::other(match status {
            _ if status.is_success() && reply.json.is_object() => return Ok(reply.json),
            StatusCode::UNAUTHORIZED => say!(
                "{address} 未接受用户名和密码；请在 [cluster] 下设置 user，并设置环境变量 {PASSWORD}",
                "{address} did not accept the user and password; set user under [cluster], and the variable {PASSWORD}"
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
    let password = std::env::var(PASSWORD).map_err(|_| {
        Error::other(say!(
            "[cluster] 中设置了 user，请把密码写入环境变量 {PASSWORD}",
            "[cluster] names a user, so set the variable {PASSWORD} to the password"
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
