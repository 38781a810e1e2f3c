//! What a rebuild carries over for harvesters: when each record last changed, and which have gone.

use super::ledger::{Answer, Drafts, Ledger};
use super::spool::Place;
use crate::error::{AtPath, Result};
use crate::facts::Key;
use crate::folder::now;
use crate::index::Index;
use crate::stored::Stored;

/// How long a deletion is remembered, in seconds.
const REMEMBERED: u32 = 400 * 24 * 3600;

/// Runs once links are resolved, when the ledger's answers are sorted.
pub(super) fn carry_history(ledger: &mut Ledger, old: &Index) -> Result<()> {
    let rules = &old.manifest.settings.rules;
    for segment in &old.segments {
        let mut drafts = Drafts::default();
        for (key, doc) in segment.ids() {
            let (stamp, is_gone) = (
                segment.records.stamp(doc).max(old.manifest.restored),
                segment.gone.binary_search(&doc).is_ok(),
            );
            let from = ledger.answers.partition_point(|answer| answer.key < key);
            let same_key = ledger.answers[from..]
                .iter()
                .take_while(|answer| answer.key.short() == key.0);
            let mut public = same_key
                .filter(|answer| answer.rank != Answer::CLOSED)
                .map(|answer| answer.card);
            if let Some(number) = public.find(|&number| ledger.card(number).id.short() == key.0) {
                let card = &mut ledger.cards[number as usize];
                if segment.is_visible(doc) && segment.records.fingerprint(doc) == card.fingerprint {
                    card.stamp = stamp;
                }
                continue;
            }
            let id = match segment.records.get(doc)? {
                Stored::Record(kept) if Key::id(&kept.id).short() == key.0 => kept.id,
                Stored::Gone(id) if stamp.saturating_add(REMEMBERED) > now() => id,
                _ => continue,
            };
            let gone = Stored::Gone(id);
            drafts
                .add(&gone, Place::INDEX, &gone.facts(rules), None)
                .at(&old.folder.0)?
                .stamp = if is_gone { stamp } else { 0 };
        }
        ledger.append(drafts).at(&old.folder.0)?;
    }
    ledger.settle().at(&old.folder.0)
}
