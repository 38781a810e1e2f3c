//! Taking records down by hand. The list stands beside the generations, so that it outlasts rebuilds and rollbacks.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use lantai_schema::label::excerpt;
use lantai_schema::{Identifier, IdentifierKind, say};
use serde::{Deserialize, Serialize};

use super::candidate::Cause;
use super::purge::{Purged, purge};
use crate::analysis::{Key, linking_keys};
use crate::document::FIELDS;
use crate::error::{AtPath, Error, Result};
use crate::generations::{Folder, FolderLock, Snapshot, up_to_date};
use crate::identity::Identity;
use crate::linkage::RecordKeys;
use crate::stored::{Stored, Withheld};

#[derive(Clone, Serialize, Deserialize)]
struct Withdrawal {
    /// As the keeper typed it.
    code: String,
    /// The records that it matched, so that they stay down under another id.
    closed: Vec<Withheld>,
}

pub(super) struct Withdrawals(Vec<Withdrawal>);

impl Withdrawals {
    fn path(folder: &Folder) -> PathBuf {
        folder.path.join("WITHDRAWN")
    }

    /// A list that cannot be read is an error: to go on without it would publish its records.
    pub fn read(folder: &Folder) -> Result<Self> {
        let path = Withdrawals::path(folder);
        match fs::read(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(Withdrawals(Vec::new())),
            bytes => serde_json::from_slice(&bytes.at(&path)?)
                .map(Withdrawals)
                .at(&path),
        }
    }

    fn write(&self, lock: &FolderLock) -> Result<()> {
        let path = Withdrawals::path(&lock.folder);
        let next = path.with_extension("new");
        let write = || {
            let mut file = fs::File::create(&next)?;
            file.write_all(&serde_json::to_vec(&self.0)?)?;
            file.sync_all()?;
            fs::rename(&next, &path)
        };
        write().at(&path)
    }

    pub fn closures(&self) -> impl Iterator<Item = (Withheld, Cause)> {
        let closed = self.0.iter().flat_map(|withdrawal| &withdrawal.closed);
        closed.map(|withheld| (withheld.clone(), Cause::WITHDRAWAL))
    }

    fn position(&self, code: &str) -> Option<usize> {
        self.0
            .iter()
            .position(|withdrawal| code_keys(&withdrawal.code) == code_keys(code))
    }
}

/// The code read as a reference code, and as a standard number.
fn code_keys(code: &str) -> Vec<Key> {
    let kinds = [
        IdentifierKind::ReferenceCode,
        IdentifierKind::StandardNumber,
    ];
    let mut keys = Vec::from(kinds.map(|kind| {
        linking_keys(&Identifier {
            kind,
            value: code.into(),
        })
        .first()
        .copied()
        .unwrap_or_default()
    }));
    keys.dedup();
    keys
}

/// The codes that are withdrawn in a folder.
pub fn withdrawn(path: &Path) -> Result<Vec<String>> {
    let Withdrawals(withdrawals) = Withdrawals::read(&Folder::new(path))?;
    Ok(withdrawals
        .into_iter()
        .map(|withdrawal| withdrawal.code)
        .collect())
}

/// Takes records out of both generations, and returns how many the live one has lost.
pub fn withdraw(path: &Path, codes: &[String]) -> Result<u64> {
    Folder::new(path).pointer()?;
    let lock = FolderLock::acquire(path, "withdraw")?;
    let pointer = lock.folder.pointer()?;
    let live = up_to_date(&lock.folder, &pointer, pointer.generation, &lock)?;
    // A generation that cannot be read cannot be purged, so it is not kept.
    let previous = pointer
        .previous
        .and_then(|previous| up_to_date(&lock.folder, &pointer, previous, &lock).ok());
    let mut withdrawals = Withdrawals::read(&lock.folder)?;
    for code in codes.iter().map(|code| code.trim()) {
        let mut closed = Vec::new();
        for generation in [&live].into_iter().chain(&previous) {
            closed.extend(matches(generation, code)?);
        }
        match withdrawals.position(code) {
            Some(known) => withdrawals.0[known].closed.extend(closed),
            None if closed.is_empty() => {
                let code = excerpt(code);
                return Err(Error::other(say!(
                    "no record has the id or code {code}; nothing is withdrawn",
                    "没有标识号或档号为 {code} 的记录；未撤下任何记录"
                )));
            }
            None => withdrawals.0.push(Withdrawal {
                code: code.into(),
                closed,
            }),
        }
    }
    let purged = |generation| purge(withdrawals.closures().collect(), generation, &lock);
    let Purged { snapshot, closed } = purged(live)?;
    let previous = previous.and_then(|previous| purged(previous).ok());
    // The list comes first: after a crash between the two, the next build takes the records down.
    withdrawals.write(&lock)?;
    lock.publish(
        snapshot.manifest,
        previous.map(|previous| previous.snapshot.manifest),
    )?;
    Ok(closed.len() as u64)
}

/// Lets the next build or update publish the records again.
pub fn undo_withdrawal(path: &Path, codes: &[String]) -> Result<()> {
    Folder::new(path).pointer()?;
    let lock = FolderLock::acquire(path, "withdraw")?;
    let mut withdrawals = Withdrawals::read(&lock.folder)?;
    for code in codes {
        let known = withdrawals.position(code).ok_or_else(|| {
            let code = excerpt(code);
            Error::other(say!(
                "{code} is not withdrawn, so nothing is changed; `lantai withdraw --list` shows what is",
                "{code} 不在撤下之列，未作改动；可用 `lantai withdraw --list` 查看"
            ))
        })?;
        withdrawals.0.remove(known);
    }
    withdrawals.write(&lock)
}

/// The records with this id or code, and the code itself if records stand under it.
fn matches(generation: &Snapshot, code: &str) -> Result<Vec<Withheld>> {
    let id = Key::id(code);
    let codes = code_keys(code);
    let mut closed = Vec::new();
    let mut is_a_code = !generation
        .live_with_keys([FIELDS.depends_on], codes.iter().copied())?
        .is_empty();
    let keys = codes.iter().copied().chain([id]);
    for address in generation.live_with_keys([FIELDS.key, FIELDS.hidden_key], keys)? {
        let stored = generation.stored(address)?;
        let keys = stored.linkage(generation.rules()).keys;
        let mut identity = stored.identity(generation.rules());
        let has_code = identity.codes.iter().any(|own| codes.contains(own));
        is_a_code |= has_code;
        if !matches!(stored, Stored::Tombstone(_)) && (has_code || keys.all().any(|key| key == id))
        {
            // A date would keep it closed once the withdrawal is undone.
            identity.version = 0;
            closed.push(Withheld::new(keys, identity));
        }
    }
    let by_code = |code| Withheld {
        keys: RecordKeys {
            others: vec![code],
            ..RecordKeys::default()
        },
        identity: Identity::of_keys(Key::NONE, Key::NONE, code),
    };
    closed.extend(codes.into_iter().filter(|_| is_a_code).map(by_code));
    Ok(closed)
}
