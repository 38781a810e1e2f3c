//! Records that share an id: versions of one record, or different records that need different ids.

use std::io;

use lantai_schema::internal::{Finding, Rule, Severity, excerpt};
use lantai_schema::say;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Reporter;
use super::ledger::{Answer, Card, Ledger, State};
use super::scratch::Scratch;
use crate::facts::Key;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Occasion {
    Build,
    /// The same id always replaces.
    Update,
    /// Every repeated id is a fault, unless the record says that it is a correction.
    Check,
}

pub(super) fn settle_versions(
    ledger: &mut Ledger,
    occasion: Occasion,
    reporter: &Reporter<'_>,
) -> io::Result<()> {
    let mut by_id = Scratch::new(&ledger.folder)?;
    by_id.append_all(
        ledger
            .numbered()
            .filter(|(_, card)| card.state != State::HOLDING)
            .map(|(number, card)| Answer::new(card.id, number)),
    )?;
    by_id.par_sort_unstable();
    for group in by_id
        .chunk_by(|a, b| a.key == b.key)
        .filter(|group| group.len() > 1)
    {
        let winners = settle_group(ledger, group, occasion, reporter)?;
        let state = |&winner: &u32| ledger.card(winner).state;
        if state(&winners[0]) == State::KEPT
            && winners
                .iter()
                .any(|winner| state(winner) == State::WITHHELD)
        {
            let message = say!(
                "a restricted record with another title has the same id, and this one stays public; if that is its new \
                 version, give it the status c or 修改",
                "另有一条题名不同的受限记录使用同一标识号，本条仍然公开；若那是本条的新版本，请将其记录状态标为 c 或“修改”"
            );
            report(ledger, winners[0], message, occasion, reporter)?;
        }
        let mut suffix = 1;
        for &winner in &winners[1..] {
            let (Some(id), card) = (ledger.id_of(winner)?, *ledger.card(winner)) else {
                suffix += 1;
                ledger.cards[winner as usize].id =
                    Key::copy(group[0].key, ledger.card(winner).title);
                continue;
            };
            let is_taken = |suffix| {
                by_id
                    .binary_search_by_key(&Key::id(&format!("{id}~{suffix}")), |answer| answer.key)
                    .is_ok()
            };
            suffix = (suffix + 1..)
                .find(|&suffix| !is_taken(suffix))
                .unwrap_or(suffix);
            ledger.cards[winner as usize] = Card {
                id: Key::id(&format!("{id}~{suffix}")),
                other: suffix,
                ..card
            };
            if card.state == State::KEPT {
                let id = excerpt(&id);
                let message = say!(
                    "another record with another title has the id {id}, so this one is kept as {id}~{suffix}",
                    "标识号 {id} 已被另一条题名不同的记录使用，本条记为 {id}~{suffix}"
                );
                report(ledger, winner, message, occasion, reporter)?;
            }
        }
    }
    Ok(())
}

fn report(
    ledger: &Ledger,
    card: u32,
    message: lantai_schema::internal::Message,
    occasion: Occasion,
    reporter: &Reporter<'_>,
) -> io::Result<()> {
    let severity = if occasion == Occasion::Check {
        Severity::Error
    } else {
        Severity::Warning
    };
    let field = ledger
        .spool
        .read(ledger.card(card))?
        .0
        .kept()
        .map(|kept| kept.record.id_field().to_owned())
        .unwrap_or_default();
    ledger
        .report(
            card,
            Finding {
                field,
                rule: Rule::Duplicate,
                severity,
                message,
            },
        )?
        .iter()
        .for_each(|report| reporter.report(report));
    Ok(())
}

/// Marks the superseded cards of one id, and returns the last version of each record that has it.
fn settle_group(
    ledger: &mut Ledger,
    group: &[Answer],
    occasion: Occasion,
    reporter: &Reporter<'_>,
) -> io::Result<Vec<u32>> {
    let (mut winners, mut by_title) = (Vec::<u32>::new(), FxHashMap::<Key, usize>::default());
    let mut losers = Vec::new();
    for number in group.iter().map(|answer| answer.card) {
        let card = *ledger.card(number);
        let is_older_than = |other: &Card| card.version != 0 && card.version < other.version;
        let follows_first = winners
            .first()
            .map(|&first| ledger.card(first))
            .is_some_and(|first| {
                let is_corrected_by_first = first.is_correction != 0 && is_older_than(first);
                occasion == Occasion::Update
                    || card.is_correction != 0
                    || first.state == State::DELETION
                    || is_corrected_by_first
            });
        let record = *by_title
            .entry(card.title.at_depth(0))
            .or_insert(if follows_first { 0 } else { winners.len() });
        let Some(winner) = winners.get_mut(record) else {
            winners.push(number);
            continue;
        };
        let earlier = ledger.card(*winner);
        // Unless something says which is newer, they may well be two records that share an id by mistake.
        let is_in_doubt =
            card.version == earlier.version && card.fingerprint != earlier.fingerprint;
        if card.is_correction == 0
            && earlier.is_correction == 0
            && (occasion == Occasion::Check || is_in_doubt)
        {
            let message = say!(
                "an earlier record has the same id, and this is taken as its new version",
                "前面已有标识号相同的记录，本条视为它的新版本"
            );
            report(ledger, number, message, occasion, reporter)?;
        }
        losers.push((
            if is_older_than(ledger.card(*winner)) {
                number
            } else {
                std::mem::replace(winner, number)
            },
            record,
        ));
    }
    for (loser, record) in losers {
        let card = &mut ledger.cards[loser as usize];
        (card.state, card.other) = (State::SUPERSEDED, winners[record]);
    }
    Ok(winners)
}
