//! What an index remembers of a finding aid's components, so that each keeps its id when the finding aid is edited.
//!
//! A component's id is first made from its position, as in `q7-2-1`. Inserting one component would then change the
//! ids of all that follow, and break links and withdrawals. So `indexer/components.rs` recognises the components of a
//! new version by the hashes stored here. These types are part of the index format, like those in `stored.rs`.

use serde::{Deserialize, Serialize};

use crate::analysis::Key;
use crate::linkage::RecordKeys;
use crate::title_sketch::TitleSketch;

/// Every component that a finding aid has ever had, public or not. It is stored as one bookkeeping document. It holds
/// only hashes and positions, and so reveals no withheld text.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct FindingAid {
    pub id: Key,
    /// The key of the title, which tells apart two finding aids to which their keeper gave the same id.
    pub title: Key,
    pub components: Vec<Component>,
}

/// One component of a finding aid, such as a series or a file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Component {
    /// The end of the component's id, after the id of the finding aid: `-2-1`, for example.
    pub address: String,
    pub parent_address: String,
    /// The component's rank among its siblings, from 1, or 0 if the finding aid no longer has it.
    pub rank: u32,
    pub traits: Traits,
}

/// The hashes by which a component is recognised in a new version. A 0 means that the value is not known.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Traits {
    pub title: u32,
    /// A hash that changes only a little when the title is corrected, so that an edited title is still recognised.
    pub title_sketch: Option<TitleSketch>,
    /// The hash of its `unitid`, which is EAD's element for a reference code. This alone is not enough, because many
    /// finding aids renumber their components when one is inserted.
    pub number: u32,
    pub date: u32,
    /// The hash of everything that the component says, except its number.
    pub content: u32,
}

impl FindingAid {
    /// Returns the key that leads to the stored components of every finding aid that has this id. The prefix keeps it
    /// apart from any other key that is made from the same id.
    pub fn key(id: Key) -> Key {
        Key::other(&[b"finding aid", bytemuck::bytes_of(&id)].concat())
    }

    /// Returns the keys under which the bookkeeping document is indexed.
    ///
    /// Two finding aids may share an id, so the document's own id is made from the title too, and the shared key goes
    /// among the `others`. It has no key for a title, since it must not be found by a search for a record's title.
    pub fn keys(&self) -> RecordKeys {
        RecordKeys {
            id: Key::other(bytemuck::bytes_of(&[FindingAid::key(self.id), self.title])),
            title: Key::NONE,
            others: vec![FindingAid::key(self.id)],
        }
    }
}
