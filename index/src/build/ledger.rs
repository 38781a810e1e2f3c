//! A card for each document of a build, with the keys that it answers to and the claims that it makes on others.

use std::io;
use std::path::Path;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use lantai_schema::internal::{Change, Finding, Outline, Report, Tie};
use rustc_hash::FxHashMap;

use super::Counts;
use super::duplicates::Likeness;
use super::scratch::Scratch;
use super::spool::{Place, Spool};
use crate::facts::{Facts, Key, depth};
use crate::stored::{Merged, Stored};

/// A card's number. These two stand where there is none.
pub(super) const NOBODY: u32 = u32::MAX;
pub(super) const WITHHELD: u32 = u32::MAX - 1;

/// An enum that can live in a mapped file, where any byte must be a valid value.
macro_rules! plain_enum {
    ($(#[$meta:meta])* $name:ident { $($(#[$variant_meta:meta])* $variant:ident = $value:literal,)* }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
        #[repr(transparent)]
        pub(super) struct $name(u8);

        impl $name {
            $($(#[$variant_meta])* pub const $variant: Self = Self($value);)*
        }
    };
}

plain_enum! {
    State {
        KEPT = 0,
        WITHHELD = 1,
        /// Asks for its id to be deleted.
        DELETION = 2,
        HOLDING = 3,
        GONE = 4,
        SUPERSEDED = 5,
        MERGED = 6,
    }
}

plain_enum! {
    Standing {
        NEW = 0,
        /// From the index, and perhaps changed by what is new.
        AFFECTED = 1,
        /// From the index, only for others to find.
        CONTEXT = 2,
    }
}

plain_enum! {
    Purpose {
        HOLDING = 0,
        PARENT = 1,
        CHILD = 2,
        LINK = 3,
    }
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Card {
    /// Its place in the spool, with `length`.
    pub at: u64,
    pub id: Key,
    pub title: Key,
    /// The keeper's date of change; 0 if unknown.
    pub version: u64,
    pub length: u32,
    pub fingerprint: u32,
    pub stamp: u32,
    pub first_claim: u32,
    pub parent: u32,
    /// The card that superseded or merged this one; for a kept one, the n of its `ID~n`, or 0.
    pub other: u32,
    pub state: State,
    pub standing: Standing,
    pub depth: u8,
    /// How many stand above it in the tree, plus one; 0 until that is known.
    pub height: u8,
    pub is_correction: u8,
    pub level_is_assumed: u8,
    pub has_code: u8,
    pub unused: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Answer {
    pub key: Key,
    /// The card's depth, or [`Answer::CLOSED`].
    pub rank: u16,
    pub level_is_assumed: u16,
    pub card: u32,
}

impl Answer {
    pub const CLOSED: u16 = u16::MAX;

    pub fn new(key: Key, card: u32) -> Self {
        Answer {
            key,
            rank: 0,
            level_is_assumed: 0,
            card,
        }
    }
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Claim {
    pub id: Key,
    pub code: Key,
    pub title: Key,
    pub from: u32,
    pub target: u32,
    pub purpose: Purpose,
    unused: [u8; 7],
}

/// Entries for the ledger that one thread has prepared. Their numbers count from 0 until they are appended.
#[derive(Default)]
pub(super) struct Drafts {
    spooled: Vec<u8>,
    pub cards: Vec<Card>,
    answers: Vec<Answer>,
    claims: Vec<Claim>,
    pub likenesses: Vec<Likeness>,
}

impl Drafts {
    /// With room for a usual batch.
    pub fn for_batch() -> Self {
        Drafts {
            spooled: Vec::with_capacity(320 << 10),
            ..Drafts::default()
        }
    }

    pub fn add(
        &mut self,
        stored: &Stored,
        place: Place,
        facts: &Facts,
        outline: Option<&Outline>,
    ) -> io::Result<&mut Card> {
        let (at, number) = (self.spooled.len(), self.cards.len() as u32);
        postcard::to_io(stored, &mut self.spooled).map_err(io::Error::other)?;
        let fingerprint = xxhash_rust::xxh3::xxh3_64(&self.spooled[at..]) as u32;
        postcard::to_io(&place, &mut self.spooled).map_err(io::Error::other)?;
        let state = match stored {
            Stored::Record(_) => State::KEPT,
            Stored::Holding(_) => State::HOLDING,
            Stored::Withheld(_) => State::WITHHELD,
            Stored::Gone(_) => State::GONE,
        };
        self.cards.push(Card {
            at: at as u64,
            length: (self.spooled.len() - at) as u32,
            id: facts.names.id,
            title: facts.names.title,
            version: outline.map_or(0, |outline| outline.stamp),
            fingerprint,
            first_claim: self.claims.len() as u32,
            parent: NOBODY,
            state,
            depth: depth(outline.and_then(|outline| outline.level)),
            is_correction: outline
                .is_some_and(|outline| outline.change != Change::New)
                .into(),
            level_is_assumed: outline
                .is_some_and(|outline| outline.level_is_assumed)
                .into(),
            has_code: outline
                .is_some_and(|outline| outline.level.is_some() && !outline.codes.is_empty())
                .into(),
            ..Card::zeroed()
        });
        // An id may yet get a suffix, so it is entered later.
        self.answers.extend(
            facts
                .names
                .all()
                .skip(1)
                .map(|key| Answer::new(key, number)),
        );
        self.claims.extend(facts.mentions.iter().map(|mention| {
            let purpose = match mention.tie {
                None => Purpose::HOLDING,
                Some(Tie::Parent) => Purpose::PARENT,
                Some(Tie::Child) => Purpose::CHILD,
                Some(Tie::Link(_)) => Purpose::LINK,
            };
            Claim {
                id: mention.id,
                code: mention.code,
                title: mention.title,
                from: number,
                target: NOBODY,
                purpose,
                unused: [0; 7],
            }
        }));
        Ok(&mut self.cards[number as usize])
    }
}

pub(super) struct Ledger {
    pub files: Vec<Arc<str>>,
    pub spool: Spool,
    pub cards: Scratch<Card>,
    /// Sorted, once links are resolved.
    pub answers: Scratch<Answer>,
    /// In the order of their cards.
    pub claims: Scratch<Claim>,
    /// Sorted: a card, and a claim that gives it a link or a holding.
    pub gifts: Scratch<[u32; 2]>,
    /// Sorted: a card, and one that is merged into it.
    pub merges: Scratch<[u32; 2]>,
    pub likenesses: Scratch<Likeness>,
    /// The duplicates that were merged into the versions that new cards replace.
    pub inherited: FxHashMap<u32, Vec<Merged>>,
    pub folder: std::path::PathBuf,
}

impl Ledger {
    pub fn new(folder: &Path) -> io::Result<Self> {
        Ok(Ledger {
            files: Vec::new(),
            spool: Spool::new(folder)?,
            cards: Scratch::new(folder)?,
            answers: Scratch::new(folder)?,
            claims: Scratch::new(folder)?,
            gifts: Scratch::new(folder)?,
            merges: Scratch::new(folder)?,
            likenesses: Scratch::new(folder)?,
            inherited: FxHashMap::default(),
            folder: folder.into(),
        })
    }

    pub fn append(&mut self, mut drafts: Drafts) -> io::Result<()> {
        if self.cards.appended().max(self.claims.appended())
            + drafts.cards.len()
            + drafts.claims.len()
            >= WITHHELD as usize
        {
            return Err(io::Error::other(
                "there are more records than one index can hold",
            ));
        }
        let (start, first_card, first_claim) = (
            self.spool.append(&drafts.spooled)?,
            self.cards.appended() as u32,
            self.claims.appended() as u32,
        );
        for card in &mut drafts.cards {
            card.at += start;
            card.first_claim += first_claim;
        }
        drafts
            .answers
            .iter_mut()
            .for_each(|answer| answer.card += first_card);
        drafts
            .claims
            .iter_mut()
            .for_each(|claim| claim.from += first_card);
        drafts
            .likenesses
            .iter_mut()
            .for_each(|likeness| likeness.card += u64::from(first_card));
        self.cards.append(&drafts.cards)?;
        self.answers.append(&drafts.answers)?;
        self.claims.append(&drafts.claims)?;
        self.likenesses.append(&drafts.likenesses)
    }

    /// Makes all that was appended visible.
    pub fn settle(&mut self) -> io::Result<()> {
        self.cards
            .settle()
            .and(self.answers.settle())
            .and(self.claims.settle())
            .and(self.likenesses.settle())
    }

    pub fn card(&self, number: u32) -> &Card {
        &self.cards[number as usize]
    }

    pub fn numbered(&self) -> impl Iterator<Item = (u32, &Card)> {
        (0..).zip(self.cards.iter())
    }

    pub fn claims_of(&self, number: u32) -> &[Claim] {
        let end = self
            .cards
            .get(number as usize + 1)
            .map_or(self.claims.len(), |next| next.first_claim as usize);
        &self.claims[self.card(number).first_claim as usize..end]
    }

    /// A card's id, with its suffix if it has one. A withheld record has none.
    pub fn id_of(&self, number: u32) -> io::Result<Option<String>> {
        let card = self.card(number);
        Ok(match self.spool.read(card)?.0 {
            Stored::Record(kept) => Some(card.suffixed(kept.id)),
            Stored::Gone(id) => Some(id),
            _ => None,
        })
    }

    pub fn report_at(&self, place: Place, id: Option<String>, finding: Finding) -> Option<Report> {
        Some(Report {
            file: self.files.get(place.file? as usize)?.clone(),
            position: place.position,
            id,
            finding,
        })
    }

    /// A finding about a card, unless the card comes from the index.
    pub fn report(&self, number: u32, finding: Finding) -> io::Result<Option<Report>> {
        Ok(self.report_at(
            self.spool.read(self.card(number))?.1,
            self.id_of(number)?,
            finding,
        ))
    }

    pub fn counts(&self, rejected: u64) -> Counts {
        let mut counts = Counts {
            rejected,
            ..Counts::default()
        };
        for card in self
            .cards
            .iter()
            .filter(|card| card.standing == Standing::NEW)
        {
            match card.state {
                State::KEPT => counts.indexed += 1,
                State::WITHHELD => counts.withheld += 1,
                State::DELETION => counts.deleted += 1,
                State::SUPERSEDED | State::MERGED => counts.superseded += 1,
                _ => {}
            }
        }
        Counts {
            read: counts.indexed + counts.withheld + counts.deleted + counts.superseded + rejected,
            ..counts
        }
    }
}

impl Card {
    pub fn suffixed(&self, id: String) -> String {
        if self.state == State::KEPT && self.other > 0 {
            format!("{id}~{}", self.other)
        } else {
            id
        }
    }
}

/// The second members of the sorted pairs that start with `first`.
pub(super) fn paired_with(pairs: &[[u32; 2]], first: u32) -> impl Iterator<Item = u32> {
    pairs[pairs.partition_point(|pair| pair[0] < first)..]
        .iter()
        .take_while(move |pair| pair[0] == first)
        .map(|pair| pair[1])
}
