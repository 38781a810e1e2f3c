//! Each record's parent: by its own link, else by a link from above, else by its reference code.

use std::io;

use lantai_schema::internal::{Finding, Rule, Rules};
use lantai_schema::{Level, say};
use rayon::prelude::*;

use super::Reporter;
use super::ledger::{Answer, Card, Ledger, NOBODY, Purpose, Standing, State, WITHHELD};
use super::links::{answering, only_card};
use crate::facts::{Key, codes_above, depth};

/// The most records on the way from a fonds to an item.
const TALLEST: u8 = 32;
const ON_PATH: u8 = u8::MAX;

pub(super) fn resolve_tree(
    ledger: &mut Ledger,
    rules: &Rules,
    reporter: &Reporter<'_>,
) -> io::Result<()> {
    let Ledger {
        cards,
        claims,
        answers,
        spool,
        ..
    } = ledger;
    for purpose in [Purpose::CHILD, Purpose::PARENT] {
        for claim in claims
            .iter()
            .filter(|claim| claim.purpose == purpose && claim.target < WITHHELD)
        {
            let (below, above) = if purpose == Purpose::PARENT {
                (claim.from, claim.target)
            } else {
                (claim.target, claim.from)
            };
            let (child, parent) = (&cards[below as usize], &cards[above as usize]);
            let is_upward = parent.depth <= child.depth
                || parent.level_is_assumed != 0
                || child.level_is_assumed != 0;
            let is_nearest = cards
                .get(child.parent as usize)
                .is_none_or(|known| match purpose {
                    Purpose::PARENT => known.depth <= parent.depth,
                    // Where two records claim one child, the choice must not depend on which came first.
                    _ => (known.depth, known.id) < (parent.depth, parent.id),
                });
            if is_upward && is_nearest && child.standing != Standing::CONTEXT {
                cards[below as usize].parent = above;
            }
        }
    }
    const CHUNK: usize = 4096;
    let (answers, spool) = (&answers[..], &*spool);
    cards
        .par_chunks_mut(CHUNK)
        .enumerate()
        .try_for_each(|(chunk, cards)| {
            let mut reader = spool.in_order();
            for (number, card) in (chunk * CHUNK..).zip(cards) {
                let is_orphan = card.state == State::KEPT
                    && card.standing != Standing::CONTEXT
                    && card.parent == NOBODY;
                if let Some(kept) = (is_orphan && card.has_code != 0)
                    .then(|| reader.read(card))
                    .transpose()?
                    .and_then(|(stored, _)| stored.kept())
                {
                    card.parent = parent_by_code(
                        number as u32,
                        card,
                        &codes_above(&kept.record.outline(rules)),
                        answers,
                    );
                }
            }
            io::Result::Ok(())
        })?;
    for number in cut_loops(cards) {
        let message = say!(
            "its link upward makes a loop, or a tree of more than {TALLEST} levels, and is ignored",
            "向上的连接形成循环，或使层级超过 {TALLEST} 层，已忽略"
        );
        ledger
            .report(number, Finding::warning("", Rule::BrokenLink, message))?
            .iter()
            .for_each(|report| reporter.report(report));
    }
    Ok(())
}

/// `codes` are the card's own and then ever shorter ones.
fn parent_by_code(number: u32, card: &Card, codes: &[Key], answers: &[Answer]) -> u32 {
    let own = u16::from(card.depth);
    let nearest = |(at, &code): (usize, &Key)| {
        let is_subseries =
            |answer: &Answer| answer.rank == own && card.depth == depth(Some(Level::Series));
        let is_above = |answer: &&Answer| {
            answer.rank < own || (at > 0 && (answer.level_is_assumed != 0 || is_subseries(answer)))
        };
        let candidates = || {
            answering(answers, code)
                .0
                .iter()
                .filter(|answer| answer.card != number)
                .filter(is_above)
        };
        let lowest = candidates().map(|answer| answer.rank).max()?;
        only_card(candidates().filter(|answer| answer.rank == lowest))
    };
    codes.iter().enumerate().find_map(nearest).unwrap_or(NOBODY)
}

/// Gives each card its height, and returns those whose link to a parent had to be cut.
fn cut_loops(cards: &mut [Card]) -> Vec<u32> {
    let (mut cut, mut path) = (Vec::new(), Vec::new());
    for start in 0..cards.len() as u32 {
        let mut at = start;
        while let Some(card) = cards.get_mut(at as usize).filter(|card| card.height == 0) {
            card.height = ON_PATH;
            path.push(at);
            at = card.parent;
        }
        let mut height = cards.get(at as usize).map_or(0, |above| above.height);
        while let Some(number) = path.pop() {
            if height >= TALLEST {
                (cards[number as usize].parent, height) = (NOBODY, 0);
                cut.push(number);
            }
            height += 1;
            cards[number as usize].height = height;
        }
    }
    cut
}
