//! The generation that a rebuild replaces, as far as it can still be read.
//!
//! A rebuild may replace a damaged index, but must not forget what that index kept from the public. The settings can be
//! read from any manifest that survives. The closures can be read from either generation, since each closure is written
//! to both the live and the previous one.

use lantai_schema::message::Message;
use lantai_schema::say;

use crate::error::{Error, ErrorKind, Result};
use crate::generations::{Documents, Manifest};
use crate::location::Location;

pub(super) struct Predecessor {
    /// The live generation. None if there is none, or if it is damaged.
    pub live: Option<Box<dyn Documents>>,
    /// If the live generation is damaged, the newest generation that is still whole.
    salvaged: Option<Box<dyn Documents>>,
    /// The manifests that can still be read, the newest first.
    pub manifests: Vec<Manifest>,
    /// What is wrong with the live generation.
    damage: Option<Message>,
}

/// Separates damage, which a rebuild can get past, from other errors. Damage becomes the inner error.
fn unless_damaged<T>(outcome: Result<T>) -> Result<std::result::Result<T, Error>> {
    match outcome {
        Err(error) if *error.kind() != ErrorKind::Damaged => Err(error),
        outcome => Ok(outcome),
    }
}

impl Predecessor {
    /// `live` is the outcome of opening the live generation. Any error but damage is passed on, so that an index from a
    /// newer release is not built over.
    pub fn of(location: &Location, live: Result<Option<Box<dyn Documents>>>) -> Result<Self> {
        let verified = |live: Box<dyn Documents>| live.verify().map(|()| live);
        let live = unless_damaged(live.and_then(|live| live.map(verified).transpose()))?;
        let manifests = location.surviving_manifests()?;
        let damage = match &live {
            Err(error) => Some(error.without_advice().clone()),
            Ok(None) if !manifests.is_empty() => Some(say!(
                "{location} 中指明当前一代索引的记录已丢失",
                "{location} no longer says which generation is live"
            )),
            Ok(_) => None,
        };
        let mut salvaged = None;
        for manifest in manifests.iter().filter(|_| damage.is_some()) {
            salvaged = unless_damaged(location.verified_documents(manifest.clone()))?.ok();
            if salvaged.is_some() {
                break;
            }
        }
        Ok(Predecessor {
            live: live.ok().flatten(),
            salvaged,
            manifests,
            damage,
        })
    }

    /// The live generation's manifest, or else the newest that survives.
    pub fn manifest(&self) -> Option<&Manifest> {
        self.live
            .as_ref()
            .map(|live| live.manifest())
            .or(self.manifests.first())
    }

    /// The generation that knows what was withheld: the live one, or else a salvaged one.
    pub fn newest_readable(&self) -> Option<&dyn Documents> {
        self.live.as_deref().or(self.salvaged.as_deref())
    }

    /// Tells the keeper what the damage has cost. None if there is no damage.
    pub fn damage_notice(&self) -> Option<Message> {
        let damage = self.damage.as_ref()?;
        Some(say!(
            "{damage}。索引已重新建立，无法回退，收割方将重新获取全部记录。",
            "{damage}. The index is built anew, with nothing to roll back to, and harvesters will take every record again.",
            damage
        ))
    }

    /// Refuses a build if damage has destroyed all record of what the index withheld. The build is safe only if
    /// `closures_digest`, one hash of all that its index would remember, equals the one in the old manifest: then its
    /// files withhold the very same records, and give each component of a finding aid the same id.
    pub fn refuse_lost_closures(&self, closures_digest: u64) -> Result<()> {
        let is_same = self
            .manifest()
            .and_then(|manifest| manifest.guards.closures)
            == Some(closures_digest);
        match &self.damage {
            Some(damage) if self.salvaged.is_none() && !is_same => Err(Error::other(say!(
                "{damage}。因此无法判断这些文件是否会使原不公开的记录公开，或使 EAD 各部分的标识号改变，未作任何改动。请从备份恢复索引；或在确认文件和设置中的不开放标记齐全之后，加 --force",
                "{damage}. So it cannot be told whether these files would publish records that were withheld or give components of a finding aid other ids, and nothing is changed. \
                 Restore the index from a copy; or check that the files and the settings close all that they should, and add --force",
                damage
            ))),
            _ => Ok(()),
        }
    }
}
