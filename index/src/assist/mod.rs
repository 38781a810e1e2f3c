//! What a reader gets beyond the matches: a second try, highlights, corrections, suggestions and related records.

mod answer;
mod correction;
mod highlight;
mod related;
mod suggestions;

pub(crate) use answer::{final_plan, search};
pub(crate) use related::related;
pub(crate) use suggestions::suggest;
