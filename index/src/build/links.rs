//! Finding the record that each claim means: by id, then by code, then by a title that is unique at its level.

use std::io;

use lantai_schema::Level;
use rayon::prelude::*;

use super::ledger::{Answer, Card, Claim, Ledger, NOBODY, Purpose, State, WITHHELD};
use crate::facts::Key;

/// Beyond this many, records that share a key are not told apart.
const MOST_NAMESAKES: usize = 16;

pub(super) fn resolve_links(ledger: &mut Ledger) -> io::Result<()> {
    let Ledger {
        cards,
        answers,
        claims,
        gifts,
        ..
    } = ledger;
    answers.append_all(
        (0..)
            .zip(cards.iter())
            .map(|(number, card)| Answer::new(card.id, number)),
    )?;
    let cards = &cards[..];
    answers
        .par_iter_mut()
        .for_each(|answer| *answer = ranked(*answer, cards));
    answers.par_sort_unstable();
    let answers = &answers[..];
    let is_made = |claim: &Claim| {
        matches!(
            cards[claim.from as usize].state,
            State::KEPT | State::HOLDING
        )
    };
    claims
        .par_iter_mut()
        .filter(|claim| is_made(claim))
        .for_each(|claim| claim.target = target(claim, cards, answers));
    let gives = |claim: &Claim| {
        matches!(claim.purpose, Purpose::LINK | Purpose::HOLDING) && claim.target < WITHHELD
    };
    gifts.append_all(
        (0..)
            .zip(claims.iter())
            .filter(|(_, claim)| gives(claim))
            .map(|(number, claim)| [claim.target, number]),
    )?;
    gifts.par_sort_unstable();
    Ok(())
}

/// The answer as its card's fate leaves it.
fn ranked(answer: Answer, cards: &[Card]) -> Answer {
    let card = &cards[answer.card as usize];
    let public = |number| Answer {
        rank: card.depth.into(),
        level_is_assumed: card.level_is_assumed.into(),
        card: number,
        ..answer
    };
    let closed = Answer {
        rank: Answer::CLOSED,
        ..answer
    };
    match card.state {
        State::KEPT => public(answer.card),
        State::MERGED => public(card.other),
        State::WITHHELD => closed,
        // A link may still quote the title that a closed record used to have.
        State::SUPERSEDED if cards[card.other as usize].state == State::WITHHELD => closed,
        _ => Answer::new(Key(u64::MAX), NOBODY),
    }
}

/// The public cards that answer to a key, the highest level first, and whether a withheld one does.
pub(super) fn answering(answers: &[Answer], key: Key) -> (&[Answer], bool) {
    if key == Key::NONE {
        return (&[], false);
    }
    let rest = &answers[answers.partition_point(|answer| answer.key < key)..];
    let is_public = |answer: &Answer| answer.key == key && answer.rank != Answer::CLOSED;
    let few = rest
        .iter()
        .take(MOST_NAMESAKES)
        .take_while(|answer| is_public(answer))
        .count();
    let public = if few < MOST_NAMESAKES {
        few
    } else {
        rest.partition_point(is_public)
    };
    (
        &rest[..few],
        rest.get(public).is_some_and(|answer| answer.key == key),
    )
}

pub(super) fn only_card<'a>(mut answers: impl Iterator<Item = &'a Answer>) -> Option<u32> {
    let first = answers.next()?.card;
    answers.all(|answer| answer.card == first).then_some(first)
}

fn target(claim: &Claim, cards: &[Card], answers: &[Answer]) -> u32 {
    let own_depth = u16::from(cards[claim.from as usize].depth);
    let is_other = |answer: &&Answer| answer.card != claim.from;
    let by = |key: Key| {
        let (public, is_withheld) = answering(answers, key);
        // A file and its items may share one code.
        let above = || {
            only_card(
                public
                    .iter()
                    .filter(|answer| claim.purpose == Purpose::PARENT && answer.rank < own_depth),
            )
        };
        let found = only_card(public.iter().filter(is_other))
            .or_else(above)
            .filter(|_| !(is_withheld && key.is_title()));
        let is_only_withheld = is_withheld && (public.is_empty() || !key.is_title());
        found.or(is_only_withheld.then_some(WITHHELD))
    };
    // Whatever else a link says, a title that only closed records have must not be shown.
    let quotes_closed_title = || {
        let at_each_depth = || {
            (0..=Level::ALL.len() as u8)
                .map(|depth| answering(answers, claim.title.at_depth(depth)))
        };
        claim.title != Key::NONE
            && at_each_depth().any(|(_, is_withheld)| is_withheld)
            && at_each_depth().all(|(public, _)| public.is_empty())
    };
    let found = by(claim.id)
        .or_else(|| by(claim.code))
        .or_else(|| by(claim.title))
        .unwrap_or(NOBODY);
    let is_as_quoted = cards
        .get(found as usize)
        .is_some_and(|card| card.title.at_depth(0) == claim.title.at_depth(0));
    if !is_as_quoted && quotes_closed_title() {
        WITHHELD
    } else {
        found
    }
}
