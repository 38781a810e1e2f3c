//! Taking records down by hand. The list stands beside the generations, so that it outlasts rebuilds and rollbacks.

use std::path::Path;

use lantai_schema::label::excerpt;
use lantai_schema::{Identifier, IdentifierKind, say};
use serde::{Deserialize, Serialize};

use super::candidate::Cause;
use super::purge::{Purged, purge};
use crate::analysis::{Key, linking_keys};
use crate::document::FIELDS;
use crate::error::{AtPath, Error, Result};
use crate::generations::{Documents, Storage};
use crate::identity::Identity;
use crate::linkage::RecordKeys;
use crate::location::Location;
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
    /// A list that cannot be read is an error: to go on without it would publish its records.
    pub fn parse(json: Option<String>) -> Result<Self> {
        let list = json.map_or(Ok(Vec::new()), |json| serde_json::from_str(&json));
        list.map(Withdrawals).at(Path::new("WITHDRAWN"))
    }

    fn write(&self, storage: &dyn Storage) -> Result<()> {
        storage.keep_withdrawals(&serde_json::to_string(&self.0).at(storage.scratch())?)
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

/// The codes that are withdrawn.
pub fn withdrawn(location: &Location) -> Result<Vec<String>> {
    let Withdrawals(withdrawals) = Withdrawals::parse(location.withdrawals()?)?;
    Ok(withdrawals
        .into_iter()
        .map(|withdrawal| withdrawal.code)
        .collect())
}

/// Takes records out of both generations, and returns how many the live one has lost.
pub fn withdraw(location: &Location, codes: &[String]) -> Result<u64> {
    let storage = &*location.lock_existing("withdraw")?;
    let live = location.live_in(storage)?;
    // A generation that cannot be read cannot be purged, so it is not kept.
    let previous = storage.previous().ok().flatten();
    let mut withdrawals = Withdrawals::parse(storage.withdrawals()?)?;
    for code in codes.iter().map(|code| code.trim()) {
        let mut closed = Vec::new();
        for generation in [&live].into_iter().chain(&previous) {
            closed.extend(matches(&**generation, code)?);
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
    let purged = |generation| purge(withdrawals.closures().collect(), generation, storage);
    let Purged { documents, closed } = purged(live)?;
    let previous = previous.and_then(|previous| purged(previous).ok());
    // The list comes first: after a crash between the two, the next build takes the records down.
    withdrawals.write(storage)?;
    storage.publish(
        documents.manifest().clone(),
        previous.map(|previous| previous.documents.manifest().clone()),
    )?;
    Ok(closed.len() as u64)
}

/// Lets the next build or update publish the records again.
pub fn undo_withdrawal(location: &Location, codes: &[String]) -> Result<()> {
    let storage = &*location.lock_existing("withdraw")?;
    let mut withdrawals = Withdrawals::parse(storage.withdrawals()?)?;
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
    withdrawals.write(storage)
}

/// The records with this id or code, and the code itself if records stand under it.
fn matches(generation: &dyn Documents, code: &str) -> Result<Vec<Withheld>> {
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
