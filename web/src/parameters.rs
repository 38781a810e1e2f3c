//! A request's parameters, and the encoding of the URLs that are made from them.
//!
//! [`Parameters`] keeps order and repeats, because a filter may be given several times. Most links on a page are the
//! current search with one change, so its methods return a changed copy.

use std::convert::Infallible;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use lantai_index::Query;
use lantai_index::query::PARAMETERS;
use lantai_schema::text::percent_encoded;

use crate::failure::Failure;

/// Names and values, decoded. As an extractor it holds the request's query string.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Parameters(pub Vec<(String, String)>);

impl<S: Sync> FromRequestParts<S> for Parameters {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Infallible> {
        let query = parts.uri.query().unwrap_or_default();
        Ok(Parameters::parse(query.as_bytes()))
    }
}

impl Parameters {
    /// Decodes a query string or a posted form.
    pub fn parse(encoded: &[u8]) -> Self {
        Parameters(form_urlencoded::parse(encoded).into_owned().collect())
    }

    pub fn of(pairs: &[(&str, &str)]) -> Self {
        let owned = |&(name, value): &(&str, &str)| (name.into(), value.into());
        Parameters(pairs.iter().map(owned).collect())
    }

    pub fn pairs(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0
            .iter()
            .map(|(name, value)| (name.as_str(), value.as_str()))
    }

    /// The first value of this name that is not blank.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.pairs()
            .find(|(found, value)| *found == name && !value.trim().is_empty())
            .map(|(_, value)| value)
    }

    /// A copy with only the parameters whose name and value `keep` accepts.
    pub fn retaining(&self, keep: impl Fn(&str, &str) -> bool) -> Self {
        let kept = self.0.iter().filter(|(name, value)| keep(name, value));
        Parameters(kept.cloned().collect())
    }

    pub fn without(&self, names: &[&str]) -> Self {
        self.retaining(|name, _| !names.contains(&name))
    }

    /// Adds a value, and keeps any values that the name has already.
    pub fn and(mut self, name: &str, value: &str) -> Self {
        self.0.push((name.into(), value.into()));
        self
    }

    /// A copy in which this is the name's only value.
    pub fn with(&self, name: &str, value: &str) -> Self {
        self.without(&[name]).and(name, value)
    }

    /// A copy with only the parameters that a search takes, and so without those that only shape a page, such as `map`.
    pub fn search_only(&self) -> Self {
        self.retaining(|name, _| PARAMETERS.iter().any(|parameter| parameter.name == name))
    }

    /// The search that the parameters ask for. An unknown name is an error, except `_`, which scripts add to get past
    /// caches.
    pub fn query(&self) -> Result<Query, Failure> {
        let pairs = self.pairs().filter(|(name, _)| *name != "_");
        Ok(Query::from_parameters(pairs)?)
    }

    /// The query string, without a question mark.
    pub fn encoded(&self) -> String {
        form_urlencoded::Serializer::new(String::new())
            .extend_pairs(self.pairs())
            .finish()
    }
}

/// The path of a record's page, without the base path.
pub(crate) fn record_path(id: &str) -> String {
    format!("/records/{}", percent_encoded(id))
}
