//! What is asked and what is answered. A [`Query`]'s text becomes a plan of patterns, which any engine can run.

mod cost;
mod executor;
mod parameters;
mod pattern;
mod plan;
mod planner;
mod request;
mod results;
mod second_reading;
mod syntax;

pub(crate) use cost::refuse_if_costly;
pub(crate) use executor::{Executor, Found, Page};
pub use parameters::{MAX_DEPTH, PARAMETERS, Parameter, Values};
pub(crate) use pattern::{Pattern, Slot};
pub(crate) use plan::{PART_OF_WORD, Plan, Scoring, days};
pub(crate) use planner::Planner;
pub(crate) use request::BoxRelation;
pub use request::{Match, Query, Sort};
pub use results::{Ancestor, FacetValue, Hit, Results};
pub(crate) use second_reading::second_reading;
pub use syntax::{Expr, Field, Form, parse_query};
