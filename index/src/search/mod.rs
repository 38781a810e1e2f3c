//! Answering a [`Query`]. Its text becomes a plan of patterns; each segment gives its matches as a whole list, and
//! filters, counts and ranking work on those lists.

mod browse;
mod correction;
mod crew;
mod dictionary;
mod evaluation;
mod filters;
mod grid;
mod harvest;
mod highlight;
mod node;
mod occurrences;
mod order;
mod parameters;
mod pattern;
mod plan;
mod query;
mod results;
mod run;
mod scored;
mod scoring;
mod second_reading;
mod suggestions;
mod syntax;
mod tally;

pub use browse::{Anchor, Heading, Siblings};
pub(crate) use dictionary::Dictionary;
pub use harvest::Harvested;
pub use parameters::{MAX_DEPTH, PARAMETERS, Parameter, Values};
pub use query::{Match, Query, Sort};
pub use results::{Ancestor, FacetValue, Hit, Results};
pub use syntax::{Expr, Field, Form, parse_query};
