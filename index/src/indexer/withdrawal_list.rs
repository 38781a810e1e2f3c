//! The list of withdrawals, which is the file `WITHDRAWN` in an index's folder.
//!
//! The list is kept beside the generations, so that it outlasts rebuilds and rollbacks. Each manifest also has a copy,
//! so that losing the list publishes nothing. It is stored as JSON, so the fields of these types must keep their names.

use lantai_schema::message::Message;
use lantai_schema::{Identifier, IdentifierKind, say};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::candidate::WithheldBy;
use crate::analysis::{Key, linking_keys};
use crate::error::{AtPath, Error, Result};
use crate::generations::{Manifest, Storage};
use crate::location::Location;
use crate::title_sketch::TitleSketch;
use crate::withheld::{Closure, ClosureKind, Withheld};

/// One id or code that the keeper has withdrawn, and the hashes of what it covers.
#[derive(Clone, Default, Serialize, Deserialize)]
struct Withdrawal {
    /// The id or code, as the keeper typed it.
    code: String,
    /// The records that the code matched, so that they stay down even under another id.
    closed: Vec<Withheld>,
    /// Sketches of those records' titles, by which a corrected version is recognised. A sketch is a hash that changes
    /// little when its title is edited.
    #[serde(default)]
    titles: Vec<TitleSketch>,
    /// False for a withdrawal that was made under the older index format 2, which did not store why a record was
    /// withheld.
    #[serde(default)]
    is_known_to_index: bool,
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct List {
    /// Counts the changes, so that an older copy of the list can be told from a newer one.
    revision: u64,
    withdrawals: Vec<Withdrawal>,
    /// The withdrawals from format 2 that have been undone since the last rebuild. They are still needed in order to
    /// find the records that they withheld.
    undone: Vec<Withdrawal>,
}

/// The list as it is stored. The checksum covers the JSON text and not the parsed list, because a later release may
/// read that text into other types.
#[derive(Serialize, Deserialize)]
struct ChecksummedList {
    checksum: u64,
    list: serde_json::Value,
}

impl List {
    /// None if the text is damaged.
    fn parse(json: &str) -> Option<Self> {
        // Format 2 kept the withdrawals alone, with no checksum.
        if let Ok(withdrawals) = serde_json::from_str(json) {
            return Some(List {
                withdrawals,
                ..List::default()
            });
        }
        let ChecksummedList { checksum, list } = serde_json::from_str(json).ok()?;
        let is_whole = checksum == xxh3_64(list.to_string().as_bytes());
        serde_json::from_value(list).ok().filter(|_| is_whole)
    }
}

/// The list of withdrawals during a run. A withdrawal is referred to by its index in the list.
#[derive(Default)]
pub(super) struct Withdrawals {
    list: List,
    /// Whether the stored list differs from this one.
    is_unsaved: bool,
    /// Whether the stored list was lost, damaged or out of date, so that this one comes from a manifest's copy.
    pub is_recovered: bool,
}

/// The keys of a typed code, taken as a reference code and as a standard number.
pub(super) fn code_keys(code: &str) -> Vec<Key> {
    let kinds = [
        IdentifierKind::ReferenceCode,
        IdentifierKind::StandardNumber,
    ];
    let mut keys = Vec::from(kinds.map(|kind| {
        let value = code.into();
        let keys = linking_keys(&Identifier { kind, value });
        keys.first().copied().unwrap_or_default()
    }));
    keys.dedup();
    keys
}

pub(super) fn recovered_notice() -> Message {
    say!(
        "撤下记录的名单（WITHDRAWN）缺失、损坏或不是最新的。现改用索引中的副本，`lantai index`、`update` 或 `withdraw` 会将其重新写出；请用 `lantai withdraw --list` 核对",
        "the list of withdrawals (WITHDRAWN) is missing, damaged or out of date. The index's own copy is used, and the next \
         `lantai index`, `update` or `withdraw` writes it again; see `lantai withdraw --list`"
    )
}

/// The closures that take the withdrawn records down. Their kind, `DERIVED`, holds only while its cause does, so they
/// end with the withdrawal.
fn closures_of(withdrawals: &[Withdrawal]) -> impl Iterator<Item = (Withheld, WithheldBy)> {
    let closure = Closure::on(ClosureKind::DERIVED);
    let closed = withdrawals.iter().flat_map(|withdrawal| &withdrawal.closed);
    closed.cloned().map(move |mut withheld| {
        withheld.closure = closure;
        (withheld, WithheldBy::WITHDRAWAL)
    })
}

impl Withdrawals {
    pub fn load(location: &Location) -> Result<Self> {
        Withdrawals::of(location.withdrawals()?, &location.surviving_manifests()?)
    }

    /// Takes the newest of the stored list, whose text is `kept`, and the manifests' copies. Fails if the list is
    /// damaged and there is no copy, because going on would publish the withdrawn records.
    pub fn of(kept: Option<String>, manifests: &[Manifest]) -> Result<Self> {
        let copies = manifests
            .iter()
            .filter_map(|manifest| List::parse(manifest.guards.withdrawals.as_ref()?));
        let newest_copy = copies.max_by_key(|list| list.revision);
        let (list, is_recovered) = match (kept.as_deref().and_then(List::parse), newest_copy) {
            (Some(list), Some(copy)) if copy.revision > list.revision => (copy, true),
            (Some(list), _) => (list, false),
            (None, Some(copy)) => (copy, true),
            (None, None) if kept.is_none() => (List::default(), false),
            (None, None) => {
                return Err(Error::other(say!(
                    "撤下记录的名单（WITHDRAWN）已损坏；请从备份恢复，或删除它之后重新撤下那些记录",
                    "the list of withdrawals (WITHDRAWN) is damaged; restore it from a backup, or delete it and withdraw its records again"
                )));
            }
        };
        Ok(Withdrawals {
            list,
            is_unsaved: is_recovered,
            is_recovered,
        })
    }

    /// The list as it is stored, in its own file or in a manifest. None if nothing was ever withdrawn.
    pub fn to_json(&self) -> Option<String> {
        if self.list.revision == 0 && self.list.withdrawals.is_empty() {
            return None;
        }
        let list = serde_json::to_value(&self.list).ok()?;
        let checksum = xxh3_64(list.to_string().as_bytes());
        serde_json::to_string(&ChecksummedList { checksum, list }).ok()
    }

    /// Writes the list, if it has changed or was recovered from a manifest.
    pub fn save(&self, storage: &dyn Storage) -> Result<()> {
        if !self.is_unsaved {
            return Ok(());
        }
        let json = self.to_json().ok_or_else(|| {
            say!(
                "撤下记录的名单无法写入",
                "the list of withdrawals cannot be written"
            )
        });
        storage.save_withdrawals(&json.at(storage.scratch())?)
    }

    /// Gives access to the list in order to change it, and counts the change.
    fn change(&mut self) -> &mut List {
        self.is_unsaved = true;
        self.list.revision += 1;
        &mut self.list
    }

    pub fn codes(&self) -> Vec<String> {
        self.list
            .withdrawals
            .iter()
            .map(|withdrawal| withdrawal.code.clone())
            .collect()
    }

    pub fn closures(&self) -> impl Iterator<Item = (Withheld, WithheldBy)> {
        closures_of(&self.list.withdrawals)
    }

    /// The closures that the undone withdrawals from format 2 used to make, for finding the records to release.
    pub fn undone_closures(&self) -> impl Iterator<Item = (Withheld, WithheldBy)> {
        closures_of(&self.list.undone)
    }

    /// Forgets the undone withdrawals. Call this after a rebuild, which has released their records.
    pub fn forget_undone(&mut self) {
        if !self.list.undone.is_empty() {
            self.change().undone.clear();
        }
    }

    /// The withdrawn records, each with the index of its withdrawal. A withdrawal may also hold a *bare code*, an entry
    /// without a title that covers records which come later. Those are left out.
    pub fn records(&self) -> impl Iterator<Item = (usize, &Withheld)> {
        let numbered = self.list.withdrawals.iter().enumerate();
        let closed = numbered
            .flat_map(|(at, withdrawal)| withdrawal.closed.iter().map(move |record| (at, record)));
        closed.filter(|(_, record)| record.identity.title != Key::NONE)
    }

    pub fn code(&self, at: usize) -> &str {
        &self.list.withdrawals[at].code
    }

    /// The distance, in differing bits, from `title` to the nearest of the titles that a withdrawal has matched.
    pub fn title_distance(&self, at: usize, title: TitleSketch) -> Option<u32> {
        let titles = self.list.withdrawals[at].titles.iter();
        titles.map(|known| known.distance(title)).min()
    }

    /// The index of the withdrawal that has this code, in any spelling.
    pub fn position(&self, code: &str) -> Option<usize> {
        let mut withdrawals = self.list.withdrawals.iter();
        withdrawals.position(|withdrawal| code_keys(&withdrawal.code) == code_keys(code))
    }

    /// Adds a withdrawal that has no records yet, and returns its index.
    pub fn add(&mut self, code: &str) -> usize {
        self.change().withdrawals.push(Withdrawal {
            code: code.into(),
            is_known_to_index: true,
            ..Withdrawal::default()
        });
        self.list.withdrawals.len() - 1
    }

    /// Adds a record to a withdrawal, unless it is there already. The list does not store the record's closure, so that
    /// must be the default.
    pub fn add_record(&mut self, at: usize, mut record: Withheld, title: Option<TitleSketch>) {
        // A withdrawal holds for every version of a record, so the date of change is cleared.
        record.identity.version = 0;
        if !self.list.withdrawals[at].closed.contains(&record) {
            let withdrawal = &mut self.change().withdrawals[at];
            withdrawal.closed.push(record);
            withdrawal.titles.extend(title);
        }
    }

    /// Removes a withdrawal. One from format 2 is set aside until the next rebuild, since the index cannot tell which
    /// records it withheld.
    pub fn undo(&mut self, at: usize) {
        let list = self.change();
        let undone = list.withdrawals.remove(at);
        list.undone
            .extend((!undone.is_known_to_index).then_some(undone));
    }
}
