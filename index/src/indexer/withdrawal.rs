//! Takes records down by hand, and lets them return, as `lantai withdraw` does.
//!
//! A withdrawal takes effect at once, in both generations, without any file being read. It is also entered in the list
//! that `withdrawal_list` keeps, so that later builds and updates withhold the records too.

use lantai_schema::message::excerpt;
use lantai_schema::say;

use super::purge::{Purged, purge};
use super::withdrawal_list::{Withdrawals, code_keys, recovered_notice};
use crate::analysis::Key;
use crate::document::FIELDS;
use crate::error::{Error, ErrorKind, Result};
use crate::generations::Documents;
use crate::identity::Identity;
use crate::indexer::closure::row_key;
use crate::linkage::RecordKeys;
use crate::location::Location;
use crate::stored::Stored;
use crate::title_sketch::TitleSketch;
use crate::withheld::{Closure, Withheld};

/// The codes that are withdrawn, as the keeper typed them.
pub fn withdrawn(location: &Location) -> Result<Vec<String>> {
    Ok(Withdrawals::load(location)?.codes())
}

/// Fails if the list of withdrawals is missing, damaged or older than the index's copy of it.
pub fn verify_withdrawals(location: &Location) -> Result<()> {
    match Withdrawals::load(location)?.is_recovered {
        true => Err(Error::new(ErrorKind::Damaged, recovered_notice())),
        false => Ok(()),
    }
}

/// Takes records out of the live and the previous generation, and returns how many the live one has lost. Each of
/// `codes` is an id, a reference code or a standard's number. If one matches nothing, nothing is withdrawn.
pub fn withdraw(location: &Location, codes: &[String]) -> Result<u64> {
    let storage = &*location.lock_existing("withdraw")?;
    let live = location.live_in(storage)?;
    // A generation that cannot be read cannot be purged, so it is not kept.
    let previous = storage.previous().ok().flatten();
    let mut withdrawals = Withdrawals::load(location)?;
    for code in codes.iter().map(|code| code.trim()) {
        let mut found = Vec::new();
        for generation in [&live].into_iter().chain(&previous) {
            found.extend(matches(&**generation, code)?);
        }
        let at = match withdrawals.position(code) {
            Some(known) => known,
            None if found.is_empty() => {
                let code = excerpt(code);
                return Err(Error::other(say!(
                    "没有标识号或档号为 {code} 的记录；未撤下任何记录",
                    "no record has the id or code {code}; nothing is withdrawn"
                )));
            }
            None => withdrawals.add(code),
        };
        for Match { record, title } in found {
            withdrawals.add_record(at, record, title);
        }
    }
    let purged = |generation| {
        let closures = withdrawals.closures().collect();
        purge(closures, generation, &withdrawals, storage)
    };
    let Purged { documents, closed } = purged(live)?;
    let previous = previous.and_then(|previous| purged(previous).ok());
    // The list is saved first. After a crash between these two steps, the next build still takes the records down.
    withdrawals.save(storage)?;
    storage.publish(
        documents.manifest().clone(),
        previous.map(|previous| previous.documents.manifest().clone()),
    )?;
    Ok(closed.len() as u64)
}

/// Lets the next build or update publish the records again. They cannot return at once, because the index no longer has
/// their text.
pub fn undo_withdrawal(location: &Location, codes: &[String]) -> Result<()> {
    let storage = &*location.lock_existing("withdraw")?;
    let mut withdrawals = Withdrawals::load(location)?;
    for code in codes {
        let known = withdrawals.position(code).ok_or_else(|| {
            let code = excerpt(code);
            Error::other(say!(
                "{code} 不在撤下之列，未作改动；可用 `lantai withdraw --list` 查看",
                "{code} is not withdrawn, so nothing is changed; `lantai withdraw --list` shows what is"
            ))
        })?;
        withdrawals.undo(known);
    }
    withdrawals.save(storage)
}

/// A record, or a bare code, that a withdrawal is to cover.
struct Match {
    record: Withheld,
    /// A hash by which the title is recognised even after a correction. None unless it is a public record, since no
    /// other has a title to sketch.
    title: Option<TitleSketch>,
}

/// The records that have this id or code. If it is a record's code, or records stand under it, the bare code is a match
/// too, so that the withdrawal also covers records that come later.
fn matches(generation: &dyn Documents, code: &str) -> Result<Vec<Match>> {
    let rules = generation.rules();
    let id = Key::id(code);
    let codes = code_keys(code);
    let mut found = Vec::new();
    // A record is indexed in `depends_on` under the codes of its possible parents, so this finds those below the code.
    let mut is_a_code = !generation
        .live_with_keys([FIELDS.depends_on], codes.iter().copied())?
        .is_empty();
    let keys = codes.iter().copied().chain([id]);
    for address in generation.live_with_keys([FIELDS.key, FIELDS.bookkeeping_key], keys)? {
        let stored = generation.stored(address)?;
        let mut keys = stored.linkage(rules).keys;
        let identity = stored.identity(rules);
        let has_code = identity.codes.iter().any(|own| codes.contains(own));
        is_a_code |= has_code;
        if !matches!(stored, Stored::Tombstone(_)) && (has_code || keys.all().any(|key| key == id))
        {
            let source = stored.into_record().map(|record| record.source);
            keys.others.extend(source.as_ref().and_then(row_key));
            let title = source.map(|source| TitleSketch::of(&source.outline(rules).title));
            let record = Withheld::new(keys, identity, Closure::default());
            found.push(Match { record, title });
        }
    }
    let by_code = |code| {
        let keys = RecordKeys {
            others: vec![code],
            ..RecordKeys::default()
        };
        let identity = Identity::of_keys(Key::NONE, Key::NONE, code);
        Match {
            record: Withheld::new(keys, identity, Closure::default()),
            title: None,
        }
    };
    found.extend(codes.into_iter().filter(|_| is_a_code).map(by_code));
    Ok(found)
}
