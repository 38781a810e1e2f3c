//! A request's parameters, in order and with repeats, and the addresses made from them.

use std::convert::Infallible;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use lantai_index::Query;
use lantai_index::query::PARAMETERS;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use crate::failure::Failure;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Parameters(pub Vec<(String, String)>);

impl<S: Sync> FromRequestParts<S> for Parameters {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Infallible> {
        Ok(Parameters::parse(
            parts.uri.query().unwrap_or_default().as_bytes(),
        ))
    }
}

impl Parameters {
    pub fn parse(encoded: &[u8]) -> Self {
        Parameters(form_urlencoded::parse(encoded).into_owned().collect())
    }

    pub fn of(pairs: &[(&str, &str)]) -> Self {
        Parameters(
            pairs
                .iter()
                .map(|&(name, value)| (name.into(), value.into()))
                .collect(),
        )
    }

    pub fn pairs(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0
            .iter()
            .map(|(name, value)| (name.as_str(), value.as_str()))
    }

    /// The first value that is not empty.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.pairs()
            .find(|(found, value)| *found == name && !value.trim().is_empty())
            .map(|(_, value)| value)
    }

    pub fn retaining(&self, keep: impl Fn(&str, &str) -> bool) -> Self {
        Parameters(
            self.0
                .iter()
                .filter(|(name, value)| keep(name, value))
                .cloned()
                .collect(),
        )
    }

    pub fn without(&self, names: &[&str]) -> Self {
        self.retaining(|name, _| !names.contains(&name))
    }

    pub fn and(mut self, name: &str, value: &str) -> Self {
        self.0.push((name.into(), value.into()));
        self
    }

    /// With this as the name's only value.
    pub fn with(&self, name: &str, value: &str) -> Self {
        self.without(&[name]).and(name, value)
    }

    pub fn of_search(&self) -> Self {
        self.retaining(|name, _| PARAMETERS.iter().any(|parameter| parameter.name == name))
    }

    /// `_` is what scripts add to get past caches.
    pub fn query(&self) -> Result<Query, Failure> {
        let pairs = self.pairs().filter(|(name, _)| *name != "_");
        Ok(Query::from_parameters(pairs)?)
    }

    pub fn encoded(&self) -> String {
        form_urlencoded::Serializer::new(String::new())
            .extend_pairs(self.pairs())
            .finish()
    }
}

/// Text as one part of a path.
pub(crate) fn path_part(text: &str) -> String {
    const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
        .remove(b'-')
        .remove(b'.')
        .remove(b'_')
        .remove(b'~');
    utf8_percent_encode(text, ESCAPED).to_string()
}
