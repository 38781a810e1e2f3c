//! DD 2019-13, GB/T 22373, archive lists and any other table. What differs between them is in `data/columns.tsv`.

mod attachment;
mod cells;
mod dates;
mod outline;
mod vocabulary;

pub use attachment::{Attachment, holding};
pub(super) use cells::{apply, describe};
pub(super) use outline::{code, outline};
pub(crate) use vocabulary::{change_of, level_of, split_list, status_of};
