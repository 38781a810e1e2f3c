//! The engine that needs nothing installed: a tantivy index in a folder.

mod among;
mod backend;
mod best_of;
mod compile;
mod conjunction;
mod executor;
mod filters;
mod list_query;
mod parallel;
mod phrase;
mod sounds;
mod text_query;

pub(crate) use backend::FolderBackend;
