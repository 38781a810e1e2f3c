//! What an index keeps of a finding aid's components, so that each keeps its id when others move around it.

use serde::{Deserialize, Serialize};

use crate::analysis::Key;
use crate::linkage::RecordKeys;
use crate::title_sketch::TitleSketch;

/// Every component that a finding aid has ever had, public or not. It holds hashes, and no text.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct FindingAid {
    pub id: Key,
    /// Tells apart two finding aids to which their keeper gave one id.
    pub title: Key,
    pub components: Vec<Component>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Component {
    /// The end of its id, after the finding aid's own: `-2-1`.
    pub address: String,
    pub parent_address: String,
    /// Its place among its siblings, from 1; or 0 if the finding aid no longer has it.
    pub rank: u32,
    pub traits: Traits,
}

/// What a component is recognised by. Each is a hash, or 0 if it is not known.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Traits {
    pub title: u32,
    pub title_sketch: Option<TitleSketch>,
    /// Its `unitid`. Many finding aids number their components anew when one is put in.
    pub number: u32,
    pub date: u32,
    /// Of all that it says but its number.
    pub content: u32,
}

impl FindingAid {
    /// Leads to what is kept of the finding aids that have this id.
    pub fn key(id: Key) -> Key {
        Key::other(&[b"finding aid", bytemuck::bytes_of(&id)].concat())
    }

    pub fn keys(&self) -> RecordKeys {
        RecordKeys {
            id: Key::other(bytemuck::bytes_of(&[FindingAid::key(self.id), self.title])),
            title: Key::NONE,
            others: vec![FindingAid::key(self.id)],
        }
    }
}
