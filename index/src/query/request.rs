//! What is asked. The command line, the API, the pages and SRU all build this one value.

use std::collections::BTreeMap;
use std::time::Instant;

use lantai_schema::{GeoBox, Lang, PartialDate, say};

use super::syntax::Expr;
use crate::error::{Error, ErrorKind, Result};
use crate::facet::Facet;

/// A search. Make one with [`Query::from_parameters`]; the default asks for everything.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Query {
    #[doc(hidden)]
    pub text: String,
    /// Stands in for `text` where another language, such as CQL, has been parsed.
    #[doc(hidden)]
    pub expr: Option<Expr>,
    #[doc(hidden)]
    pub matching: Match,
    #[doc(hidden)]
    pub filters: BTreeMap<Facet, Vec<String>>,
    /// A record must have every one of these values.
    #[doc(hidden)]
    pub required: Vec<(Facet, String)>,
    #[doc(hidden)]
    pub excluded: Vec<(Facet, String)>,
    #[doc(hidden)]
    pub from: Option<PartialDate>,
    #[doc(hidden)]
    pub to: Option<PartialDate>,
    #[doc(hidden)]
    pub bbox: Option<GeoBox>,
    pub(crate) relation: BoxRelation,
    /// Whether `bbox` and `grid` take places too.
    pub(crate) maps_places: bool,
    #[doc(hidden)]
    pub sort: Sort,
    #[doc(hidden)]
    pub offset: usize,
    #[doc(hidden)]
    pub size: usize,
    #[doc(hidden)]
    pub facets: Vec<Facet>,
    #[doc(hidden)]
    pub facet_size: usize,
    /// Only the facet values that hold this are listed.
    #[doc(hidden)]
    pub facet_text: Option<String>,
    /// It costs a second search, so only what is read by people asks for it.
    #[doc(hidden)]
    pub counts_undated: bool,
    /// The extent in which boxes are counted by cell, if they are.
    #[doc(hidden)]
    pub grid: Option<GeoBox>,
    #[doc(hidden)]
    pub lang: Lang,
    #[doc(hidden)]
    pub deadline: Option<Instant>,
}

impl Default for Query {
    fn default() -> Self {
        Query {
            text: String::new(),
            expr: None,
            matching: Match::All,
            filters: BTreeMap::new(),
            required: Vec::new(),
            excluded: Vec::new(),
            facet_text: None,
            counts_undated: false,
            from: None,
            to: None,
            bbox: None,
            relation: BoxRelation::Intersects,
            maps_places: false,
            sort: Sort::Relevance,
            offset: 0,
            size: 20,
            facets: vec![
                Facet::Kind,
                Facet::Level,
                Facet::Period,
                Facet::Class,
                Facet::Year,
            ],
            facet_size: 20,
            grid: None,
            lang: Lang::Zh,
            deadline: None,
        }
    }
}

impl Query {
    /// A query for everything, with no facets.
    #[doc(hidden)]
    pub fn bare(deadline: Option<Instant>) -> Self {
        Query {
            facets: Vec::new(),
            matching: Match::Strict,
            deadline,
            ..Query::default()
        }
    }

    /// The same search for its first few hits, without facets.
    pub(crate) fn first(&self, size: usize) -> Self {
        Query {
            offset: 0,
            size,
            facets: Vec::new(),
            grid: None,
            ..self.clone()
        }
    }

    pub(crate) fn has_filters(&self) -> bool {
        let has_values =
            !(self.filters.is_empty() && self.required.is_empty() && self.excluded.is_empty());
        has_values || self.from.is_some() || self.to.is_some() || self.bbox.is_some()
    }

    /// The counts of a facet that is also a filter leave that filter out, so that a reader can widen the choice. The
    /// class facet counts what is below the chosen classes, which their own filter passes.
    pub(crate) fn counts_apart(&self, facet: Facet) -> bool {
        self.filters.contains_key(&facet) && facet != Facet::Class
    }

    pub(crate) fn check_deadline(&self) -> Result<()> {
        if self
            .deadline
            .is_some_and(|deadline| Instant::now() > deadline)
        {
            let message = say!(
                "检索超时；请缩小检索范围",
                "the search took longer than is allowed; make it narrower"
            );
            return Err(Error::new(ErrorKind::Timeout, message));
        }
        Ok(())
    }

    #[doc(hidden)]
    pub fn with_filter(mut self, facet: Facet, value: &str) -> Self {
        self.filters.entry(facet).or_default().push(value.into());
        self
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Match {
    /// Every word, as it is meant; or as many as can be, if that finds nothing.
    All,
    Any,
    Strict,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BoxRelation {
    Intersects,
    Within,
    Contains,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Relevance,
    Oldest,
    Newest,
    Title,
    Code,
    CallNumber,
    /// The latest first.
    Added,
}
