//! Turns a [`Query`] into a plan that any engine can run, and defines the [`Results`] that come back.
//!
//! - `request` and `results` hold the public types. `parameters` lists the search parameters, and `parameter_parsing`
//!   builds a query from them.
//! - `syntax` parses the query's text into an [`Expr`]. `planner` turns that into a `plan`, a tree whose leaves are
//!   mostly a `pattern` to look for. It leaves words to `text_planner`, codes to `identifiers` and letters that may be
//!   pinyin to `pinyin`. `rarity` and `scoring` supply the weights, and `cost` refuses a plan that is too expensive.
//! - `executor` is the trait through which all of this reaches an engine.
//! - `interpretation` is what a reader probably means: the `part`s of the plain words, and the other `conditions`.
//! - `division` makes the parts from the `typed_text`. `understanding`, `dates` and `eras` recognise values, `spotting`
//!   sees where those and listed names stand, and `asking` knows the words of a question.
//! - `names` gathers a part's other names, and `name_plan` finds one. `full_titles` and `standards` add the titles
//!   that a query shortens and the successors of a standard.
//! - `reparsing` and `partial_match` serve a query that finds nothing.
//!
//! `assist/answer.rs` decides which of these steps a search takes, and in what order.

mod asking;
mod conditions;
mod cost;
mod dates;
mod division;
mod eras;
mod executor;
mod full_titles;
mod identifiers;
mod interpretation;
mod name_plan;
mod names;
mod parameter_parsing;
mod parameters;
mod part;
mod partial_match;
mod pattern;
mod pinyin;
mod plan;
mod planner;
mod rarity;
mod reparsing;
mod request;
mod results;
pub(crate) mod scoring;
mod spotting;
mod standards;
mod syntax;
mod text_planner;
mod typed_text;
mod understanding;

pub(crate) use cost::{is_affordable, refuse_if_costly};
pub(crate) use executor::{Executor, Found, Page};
pub(crate) use full_titles::plan_in_order;
pub(crate) use interpretation::Interpretation;
pub(crate) use names::NameFinder;
pub use parameters::{MAX_DEPTH, PARAMETERS, Parameter, Values};
pub(crate) use part::Part;
pub(crate) use partial_match::{QueryWord, partial_match};
pub(crate) use pattern::{Gaps, Pattern, Slot, word_forms};
pub(crate) use pinyin::as_pinyin;
pub(crate) use plan::{PART_OF_WORD_WEIGHT, Plan, Scoring, days, places_named};
pub(crate) use planner::Planner;
pub(crate) use rarity::{rarity_of_text, rarity_of_word};
pub(crate) use reparsing::{lacks_both_halves, plan_other_splits, plan_pasted_title};
pub(crate) use request::BoxRelation;
pub use request::{Match, Query, Sort};
pub use results::{AlsoSearched, FacetValue, Hit, RecordSummary, Results, Successor, Understood};
pub(crate) use standards::{in_force_first, successors};
pub use syntax::{Expr, Field, Form, parse_query};
pub(crate) use text_planner::word_pattern;
pub(crate) use typed_text::TypedText;
