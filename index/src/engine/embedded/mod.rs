//! The engine that needs nothing installed: a tantivy index in a folder.

mod among;
mod best_of;
mod browse;
mod compile;
mod conjunction;
mod executor;
mod filters;
mod index;
mod list_query;
mod parallel;
mod phrase;
mod sounds;
mod text_query;

pub use index::Index;
