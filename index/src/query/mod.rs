//! What is asked and what is answered. A [`Query`]'s text becomes a plan of patterns, which any engine can run.

mod cost;
mod executor;
mod parameters;
mod pattern;
mod plan;
mod planner;
mod rarity;
mod reading;
mod relaxing;
mod request;
mod results;
pub(crate) mod scoring;
mod second_reading;
mod short_forms;
mod standards;
mod syntax;
mod understanding;

pub(crate) use cost::refuse_if_costly;
pub(crate) use executor::{Executor, Found, Page};
pub use parameters::{MAX_DEPTH, PARAMETERS, Parameter, Values};
pub(crate) use pattern::Gaps;
pub(crate) use pattern::{Pattern, Slot, word_forms};
pub(crate) use plan::{PART_OF_WORD, Plan, Scoring, days, places_named};
pub(crate) use planner::Planner;
pub(crate) use rarity::{rarity_of_text, rarity_of_word};
pub(crate) use reading::Reading;
pub(crate) use relaxing::{as_short_forms, drop_words};
pub(crate) use request::BoxRelation;
pub use request::{Match, Query, Sort};
pub use results::{FacetValue, Hit, RecordSummary, Results};
pub use results::{Successor, Understood};
pub(crate) use second_reading::{lacks_both_halves, second_reading};
pub(crate) use short_forms::with_long_titles;
pub(crate) use standards::{in_force_first, successors};
pub use syntax::{Expr, Field, Form, parse_query};
