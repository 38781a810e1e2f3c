//! The backend that needs nothing installed: a tantivy index in a folder.
//!
//! `backend.rs` is what the engine calls. `executor.rs` runs a search: `compile.rs` turns its plan into a tantivy
//! query, and `parallel.rs` shares the segments among idle cores.
//!
//! Every search needs all its matches, for an exact total and exact facets. So most clauses are *matchers*, which list
//! a whole segment's matches at once (`list_query.rs`), and can skip documents that cannot be hits (`candidates.rs`).
//! The matchers are for text (`text_matcher.rs`, over `phrase.rs` and `syllables.rs`), for dates and boxes
//! (`filters.rs`), and for combining other matchers (`conjunction.rs`, `best_of.rs`).

mod backend;
mod best_of;
mod candidates;
mod compile;
mod conjunction;
mod executor;
mod filters;
mod list_query;
mod parallel;
mod phrase;
mod syllables;
mod text_matcher;

pub(crate) use backend::FolderBackend;
