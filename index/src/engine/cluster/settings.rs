//! The `[cluster]` table of the settings file, and the checks on a cluster's URL.
//!
//! The checks are strict, because a catalogue's name goes into the paths of requests, where `*` or `,` would reach
//! other indexes, and because an address is shown in messages, where a password must not appear.

use std::path::PathBuf;

use lantai_schema::say;
use serde::Deserialize;
use ureq::http::Uri;

use crate::error::{Error, Result};

/// The environment variable that holds the password.
pub(super) const PASSWORD_VARIABLE: &str = "LANTAI_CLUSTER_PASSWORD";
const MAX_NAME_LENGTH: usize = 100;

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ClusterSettings {
    /// A node's address and the catalogue's name, as in `http://localhost:9200/union`.
    pub url: Option<String>,
    /// Further nodes of the same cluster.
    pub addresses: Vec<String>,
    /// How many shards a new index has. By default that follows the number of documents.
    pub shards: Option<std::num::NonZeroU16>,
    /// How many further copies each shard has. By default there is one, or none on a single node.
    pub replicas: Option<u8>,
    /// A PEM file with the certificates to trust.
    pub ca: Option<PathBuf>,
    /// The user for HTTP basic authentication.
    pub user: Option<String>,
}

/// Splits `URL/NAME` into the node's address and the catalogue's name.
pub(super) fn split_url(url: &str) -> Result<(String, String)> {
    let whole = checked_address(url)?;
    let is_name = |name: &str| {
        let is_plain =
            |byte: u8| byte.is_ascii_lowercase() || byte.is_ascii_digit() || b"-_".contains(&byte);
        name.starts_with(|c: char| c.is_ascii_alphanumeric())
            && name.len() <= MAX_NAME_LENGTH
            && name.bytes().all(is_plain)
    };
    // In `http://localhost` the last slash belongs to the scheme, so the host must not be taken for a name.
    match whole.rsplit_once('/') {
        Some((address, name)) if !address.ends_with('/') && is_name(name) => {
            Ok((address.into(), name.into()))
        }
        _ => Err(Error::other(say!(
            "{whole} 应以目录名结尾，名称只能用小写字母、数字、- 和 _，如 http://localhost:9200/catalogue",
            "{whole} should end with the catalogue's name, of small letters, digits, - and _, as in http://localhost:9200/catalogue"
        ))),
    }
}

/// Checks an address, and returns it without its closing slash. The error does not quote a wrong address, since it may
/// hold a password.
pub(super) fn checked_address(address: &str) -> Result<String> {
    if address.contains('@') {
        return Err(Error::other(say!(
            "集群地址中不能含用户名或密码；请在 [cluster] 下设置 user，并设置环境变量 {PASSWORD_VARIABLE}",
            "a cluster's address must not hold a user or a password; set user under [cluster], and the variable {PASSWORD_VARIABLE}"
        )));
    }
    let is_web = |uri: Uri| {
        matches!(uri.scheme_str(), Some("http" | "https"))
            && uri.host().is_some_and(|host| !host.is_empty())
    };
    if address.contains(['?', '#']) || !address.parse().is_ok_and(is_web) {
        return Err(Error::other(say!(
            "集群应写成 http://localhost:9200/catalogue 的形式，名称只能用小写字母、数字、- 和 _",
            "a cluster is named as in http://localhost:9200/catalogue, with small letters, digits, - and _ in the name"
        )));
    }
    Ok(address.trim_end_matches('/').into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_name_is_the_last_step_of_the_path() {
        for (url, address) in [
            ("http://localhost:9200/union", "http://localhost:9200"),
            ("https://[::1]/search/union/", "https://[::1]/search"),
        ] {
            assert_eq!(split_url(url).unwrap(), (address.into(), "union".into()));
        }
    }

    #[test]
    fn a_name_cannot_reach_other_indexes_and_a_password_is_not_repeated() {
        // `*`, `_all` and `a,b` name several indexes, and `a.control` is one of catalogue `a`'s own. `..` and `?` would
        // change a request's path. The others are empty, or have characters that a name may not have.
        for name in [
            "",
            "*",
            "_all",
            "a,b",
            "a.control",
            "Union",
            "..",
            "a?pretty",
            "目录",
        ] {
            assert!(
                split_url(&format!("http://localhost/{name}")).is_err(),
                "{name}"
            );
        }
        for url in [
            "http://keeper:sesame@localhost/union",
            "keeper:sesame/union",
        ] {
            assert!(!split_url(url).unwrap_err().to_string().contains("sesame"));
        }
    }
}
