//! [`Query`] holds everything that a search asks for: its text, filters, order, page and facets.
//!
//! The command line, the API, the pages and SRU all build this one value. Its fields are hidden from the documentation,
//! because programs outside Lantai build it from parameters, whose names are kept stable.

use std::collections::BTreeMap;
use std::time::Instant;

use lantai_schema::{GeoBox, Lang, PartialDate, say};

use super::syntax::Expr;
use crate::error::{Error, ErrorKind, Result};
use crate::facet::Facet;

/// A search: the text to look for, the filters, the order, the page of hits and the facets to count.
///
/// Build one with [`Query::from_parameters`], which takes the parameters of the HTTP API, and pass it to
/// [`Index::search`](crate::Index::search). The default query finds every record, and returns the first 20 with the
/// default facets.
///
/// ```
/// use lantai_index::Query;
///
/// // The second page of the maps and books that mention 茶叶, oldest first.
/// let query = Query::from_parameters([
///     ("q", "茶叶"),
///     ("kind", "map"),
///     ("kind", "book"),
///     ("sort", "date"),
///     ("page", "2"),
/// ])?;
/// # Ok::<(), lantai_index::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Query {
    /// What the reader typed, in Lantai's query language.
    #[doc(hidden)]
    pub text: String,
    /// A query that was parsed from another language, such as CQL. If it is present, `text` is not parsed.
    #[doc(hidden)]
    pub expr: Option<Expr>,
    #[doc(hidden)]
    pub matching: Match,
    /// For each of these facets, a record must have at least one of the values.
    #[doc(hidden)]
    pub filters: BTreeMap<Facet, Vec<String>>,
    /// A record must have every one of these values.
    #[doc(hidden)]
    pub required: Vec<(Facet, String)>,
    /// A record must have none of these values.
    #[doc(hidden)]
    pub excluded: Vec<(Facet, String)>,
    /// A record's date must overlap the range from `from` to `to`. Either end may be missing.
    #[doc(hidden)]
    pub from: Option<PartialDate>,
    #[doc(hidden)]
    pub to: Option<PartialDate>,
    #[doc(hidden)]
    pub bbox: Option<GeoBox>,
    /// How a record's box must lie relative to `bbox`.
    pub(crate) relation: BoxRelation,
    /// Whether `bbox` and `grid` consider the points of a record's places as well as its boxes.
    pub(crate) includes_places: bool,
    #[doc(hidden)]
    pub sort: Sort,
    /// How many hits come before the page.
    #[doc(hidden)]
    pub offset: usize,
    /// How many hits the page has at most.
    #[doc(hidden)]
    pub size: usize,
    /// The facets whose values are counted.
    #[doc(hidden)]
    pub facets: Vec<Facet>,
    /// How many values are listed for each facet.
    #[doc(hidden)]
    pub facet_size: usize,
    /// If present, only the facet values that contain this text, by characters or pinyin, are listed.
    #[doc(hidden)]
    pub facet_text: Option<String>,
    /// Whether to count the records that were left out because the query asks for a date and they have none. That costs
    /// a second search, so only the output that people read asks for it.
    #[doc(hidden)]
    pub counts_undated: bool,
    /// The area that the `grid` facet divides into cells, if that facet was asked for.
    #[doc(hidden)]
    pub grid: Option<GeoBox>,
    /// The language of the labels in the results.
    #[doc(hidden)]
    pub lang: Lang,
    /// When the search must give up with a timeout.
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
            includes_places: false,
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
    /// A query for every record, with no facets and with strict matching. Lantai's own look-ups start from this.
    #[doc(hidden)]
    pub fn bare() -> Self {
        Query {
            facets: Vec::new(),
            matching: Match::Strict,
            ..Query::default()
        }
    }

    /// The same search for only its first `size` hits, without facets.
    pub(crate) fn first(&self, size: usize) -> Self {
        Query {
            offset: 0,
            size,
            facets: Vec::new(),
            grid: None,
            ..self.clone()
        }
    }

    /// As [`Query::first`], but for the most relevant hits, whatever order was asked for.
    pub(crate) fn best(&self, size: usize) -> Self {
        Query {
            sort: Sort::Relevance,
            ..self.first(size)
        }
    }

    pub(crate) fn has_filters(&self) -> bool {
        let has_values =
            !(self.filters.is_empty() && self.required.is_empty() && self.excluded.is_empty());
        has_values || self.from.is_some() || self.to.is_some() || self.bbox.is_some()
    }

    /// Whether a facet is counted without its own filter. After choosing `kind=map`, a reader still sees how many books
    /// there are, and can widen the choice. The class facet is the exception: it counts the classes below the chosen
    /// ones, and those pass the filter anyway.
    pub(crate) fn ignores_own_filter(&self, facet: Facet) -> bool {
        self.filters.contains_key(&facet) && facet != Facet::Class
    }

    /// Fails with a timeout if the deadline has passed.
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

    /// Adds a value to the filter on a facet. A record needs any one of that filter's values.
    #[doc(hidden)]
    pub fn with_filter(mut self, facet: Facet, value: &str) -> Self {
        self.filters.entry(facet).or_default().push(value.into());
        self
    }
}

/// How the words of a query must match. This is the `match` parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Match {
    /// Every word must occur. The query is also interpreted, and is relaxed if it finds nothing.
    All,
    /// Any word or character may occur.
    Any,
    /// Every word must occur as it was typed.
    Strict,
}

/// How a record's box must lie relative to the query's box.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BoxRelation {
    Intersects,
    /// The record's box is inside the query's.
    Within,
    /// The record's box covers the query's.
    Contains,
}

/// The order of the hits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Relevance,
    Oldest,
    Newest,
    /// By the pinyin of the title.
    Title,
    /// By reference code or standard number, with numbers in order of value.
    Code,
    CallNumber,
    /// By when the record first came into the index, latest first.
    Added,
}
