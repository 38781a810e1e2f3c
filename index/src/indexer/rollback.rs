//! Makes the previous generation the live one again, as `lantai rollback` does.
//!
//! Closed and withdrawn records were purged from the previous generation when they were closed. But a clearance can be
//! taken back without any run, so both generations are checked against the present clearances here.

use lantai_schema::say;

use super::clearance::{Clearances, Lapsed, refuse_missing_folder};
use super::purge::purge;
use super::withdrawal_list::Withdrawals;
use crate::error::{Error, ErrorKind, Result};
use crate::generations::{Documents, Manifest, Storage, now};
use crate::location::Location;

/// Swaps the live and the previous generation, so a second rollback undoes the first. Neither brings back a record
/// whose clearance has been taken back.
pub fn roll_back(location: &Location, clearances: Option<&Clearances>) -> Result<()> {
    let storage = &*location.lock_existing("rollback")?;
    let restored = storage.previous()?.ok_or_else(|| {
        Error::other(say!(
            "没有可以回退的上一代索引",
            "there is no earlier generation to return to"
        ))
    })?;
    restored.verify()?;
    let restored = still_cleared(restored, clearances, location, storage)?;
    // Every record counts as changed at this time, so that harvesters fetch it again.
    let restored = Manifest {
        restored: now(),
        ..restored.manifest().clone()
    };
    let current = match storage.live() {
        Err(error) if *error.kind() == ErrorKind::Unavailable => return Err(error),
        // A live generation that cannot be opened is a good reason to roll back. A cluster that is merely out of reach
        // is not, so that error is passed on above.
        outcome => outcome.ok().flatten(),
    };
    // A staff index and a public one are never kept together: what closes a record in one does not reach the other.
    let current = current.filter(|current| {
        restored.settings.is_for_staff == current.manifest().settings.is_for_staff
    });
    // A generation that cannot be purged of its uncleared records is not kept.
    let kept = match current.map(|current| still_cleared(current, clearances, location, storage)) {
        Some(Err(error)) if *error.kind() == ErrorKind::Unavailable => return Err(error),
        outcome => outcome.and_then(Result::ok),
    };
    storage.publish(restored, kept.map(|kept| kept.manifest().clone()))
}

/// Purges a generation of the records that are no longer cleared. Fails if the settings now require clearance and the
/// generation was built without, since its records were never checked for one.
fn still_cleared(
    generation: Box<dyn Documents>,
    clearances: Option<&Clearances>,
    location: &Location,
    storage: &dyn Storage,
) -> Result<Box<dyn Documents>> {
    let manifest = generation.manifest();
    if manifest.settings.is_for_staff {
        return Ok(generation);
    }
    if clearances.is_some_and(|clearances| clearances.are_required)
        && !generation.rules().access().require_clearance
    {
        return Err(Error::other(say!(
            "上一代索引发布时不要求放行，而现在的设置有此要求；请改用 `lantai index` 重建",
            "the generation before was published without clearance, which the settings now require; run `lantai index` instead"
        )));
    }
    if manifest.guards.clearances.is_empty() {
        return Ok(generation);
    }
    refuse_missing_folder(manifest, clearances)?;
    let current = clearances
        .map(Clearances::list)
        .transpose()?
        .unwrap_or_default();
    let lapsed = Lapsed::find(&*generation, &current)?.closures()?;
    Ok(purge(lapsed, generation, &Withdrawals::load(location)?, storage)?.documents)
}
