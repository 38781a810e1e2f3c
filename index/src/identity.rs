//! When two records are one: a version of it, or a copy.
//!
//! Mistakes cost differently. To take a stranger for a version loses a record, so that needs much agreement. To miss a
//! copy of a closed record publishes it, so that needs little.

use bytemuck::{Pod, Zeroable};
use lantai_schema::description::Outline;
use lantai_schema::profiles::{IdSource, Particulars};
use lantai_schema::record::Record;
use lantai_schema::{Identifier, IdentifierKind, Level};
use serde::{Deserialize, Serialize};

use crate::analysis::{Key, depth, linking_keys};

/// What is known of which record this is, as hashes. Indexes store it for the records that they withhold.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Pod, Zeroable, Serialize, Deserialize,
)]
#[repr(C)]
pub(crate) struct Identity {
    /// As the keeper gave it, with no suffix.
    pub id: Key,
    /// With no level.
    pub title: Key,
    /// Its reference code or standard number, and another that it goes by.
    pub codes: [Key; 2],
    /// The keeper's date of change; 0 if unknown.
    pub version: u64,
    /// A hash of a whole row, private cells included; 0 if unknown.
    pub content: u32,
    /// These three are [`Particulars`].
    place: [u16; 3],
    class: [u16; 2],
    details: [u16; 5],
    /// Its level as a number; 0 if that is only a list's default.
    level: u32,
    id_source: u32,
}

/// The key that two records share.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Shared {
    Id,
    Code,
    Title,
}

/// What the files tell of a public record that may be a copy of a closed one.
#[derive(Clone, Copy)]
pub(crate) struct MatchContext {
    /// One list has both, so its keeper holds them to be two.
    pub are_listed_together: bool,
    pub is_marked_open: bool,
    /// Several public records have the key, so it names none of them.
    pub is_key_common: bool,
}

pub(crate) const PARTICULARS: usize = 10;

#[derive(Default)]
pub(crate) struct DetailsCompared {
    pub differing: usize,
    pub agreeing: usize,
}

fn conflict<T: Default + PartialEq>(ours: &[T], theirs: &[T]) -> bool {
    let unknown = T::default();
    let mut pairs = ours.iter().zip(theirs);
    pairs.any(|(ours, theirs)| *ours != unknown && *theirs != unknown && ours != theirs)
}

fn code_key(code: &Identifier) -> Option<Key> {
    let is_own = matches!(
        code.kind,
        IdentifierKind::ReferenceCode | IdentifierKind::StandardNumber
    );
    // Codes that differ only in a masked identity number would all be one.
    linking_keys(Some(code).filter(|code| is_own && !code.value.contains("***"))?)
        .first()
        .copied()
}

impl Identity {
    pub fn of(record: &Record, outline: &Outline, title: Key) -> Self {
        let mut codes = outline
            .codes
            .iter()
            .chain(&outline.alias)
            .filter_map(code_key);
        let Particulars {
            place,
            class,
            details,
        } = record.particulars();
        let [_, _, item_number] = place;
        let is_default =
            outline.level_is_assumed && outline.level == Some(Level::Item) && item_number == 0;
        Identity {
            id: Key::id(&outline.id),
            title: title.at_depth(0),
            codes: [(); 2].map(|()| codes.next().unwrap_or_default()),
            version: outline.stamp,
            content: 0,
            place,
            class,
            details,
            level: if is_default {
                0
            } else {
                depth(outline.level).into()
            },
            id_source: record.id_source(outline.codes.iter().any(|code| code.value == outline.id))
                as u32,
        }
    }

    /// Of a record that is known by these keys alone.
    pub fn of_keys(id: Key, title: Key, code: Key) -> Self {
        Identity {
            id,
            title: title.at_depth(0),
            codes: [code, Key::NONE],
            id_source: if id == Key::NONE {
                IdSource::Code
            } else {
                IdSource::Own
            } as u32,
            ..Identity::default()
        }
    }

    pub fn has_id_from(&self, source: IdSource) -> bool {
        self.id_source == source as u32
    }

    pub fn year(&self) -> u16 {
        self.details[0]
    }

    /// Whether it has neither a code nor an id of its own, so that only what it says tells which record it is.
    pub fn is_nameless(&self) -> bool {
        self.codes[0] == Key::NONE && !self.has_id_from(IdSource::Own)
    }

    /// A hash of what stays the same from one version of a record to the next, as long as nothing is corrected.
    pub fn unversioned(&self) -> Key {
        Key::other(bytemuck::bytes_of(&Identity {
            version: 0,
            content: 0,
            ..*self
        }))
    }

    /// All that [`Identity::is_twin_of`] compares beside titles and codes, with 0 for what is not known.
    pub fn particulars(&self) -> [u16; PARTICULARS] {
        let mut particulars = self.place_alone();
        particulars[3..5].copy_from_slice(&self.class);
        particulars[5..].copy_from_slice(&self.details);
        particulars
    }

    /// The same as if only its fonds, year and item number were known.
    pub fn place_alone(&self) -> [u16; PARTICULARS] {
        let mut particulars = [0; PARTICULARS];
        particulars[..3].copy_from_slice(&self.place);
        particulars
    }

    /// Of the date, the creator, the document number and the page, in how many the two differ and in how many they agree.
    pub fn compare_details(&self, other: &Identity) -> DetailsCompared {
        let mut compared = DetailsCompared::default();
        for detail in [0..2, 2..3, 3..4, 4..5] {
            let (ours, theirs) = (&self.details[detail.clone()], &other.details[detail]);
            compared.differing += usize::from(conflict(ours, theirs));
            compared.agreeing += usize::from(ours == theirs && ours[0] != 0);
        }
        compared
    }

    /// A file and its items may share one code.
    pub fn is_of_another_level(&self, other: &Identity) -> bool {
        conflict(&[self.level], &[other.level])
    }

    pub fn is_of_another_fonds(&self, other: &Identity) -> bool {
        conflict(&self.place[..1], &other.place[..1])
    }

    /// Whether both are dated, and this one later.
    pub fn is_later_than(&self, other: &Identity) -> bool {
        other.version != 0 && self.version > other.version
    }

    pub fn shares_a_code(&self, other: &Identity) -> bool {
        self.codes
            .iter()
            .any(|code| *code != Key::NONE && other.codes.contains(code))
    }

    fn has_another_code(&self, other: &Identity) -> bool {
        conflict(&self.codes[..1], &other.codes[..1]) && !self.shares_a_code(other)
    }

    /// A system's own id holds wherever the record is moved.
    fn has_another_place(&self, other: &Identity) -> bool {
        let has_same_own_id = self.has_id_from(IdSource::Own) && self.id == other.id;
        !has_same_own_id && conflict(&self.place, &other.place)
    }

    /// Whether they agree in all that both say.
    pub fn is_twin_of(&self, other: &Identity) -> bool {
        self.title == other.title
            && !self.has_another_code(other)
            && !conflict(&self.place, &other.place)
            && !conflict(&self.class, &other.class)
            && !conflict(&self.details, &other.details)
    }

    pub fn has_other_content(&self, other: &Identity) -> bool {
        conflict(&[self.content], &[other.content])
    }

    /// Whether a record that is sent to replace one of its id can be meant for `old`.
    pub fn may_replace(&self, old: &Identity, is_correction: bool) -> bool {
        let has_same_title = self.title == old.title;
        let has_same_details = has_same_title && !conflict(&self.details, &old.details);
        let is_own = self.has_id_from(IdSource::Own);
        if self.has_another_place(old)
            || (conflict(&self.class, &old.class) && !is_own && !has_same_details)
        {
            return false;
        }
        let is_running = self.has_id_from(IdSource::RunningNumber);
        if self.has_another_code(old) {
            !is_running && (has_same_title || is_correction)
        } else {
            !is_running || is_correction || has_same_details || self.shares_a_code(old)
        }
    }

    pub fn is_copy_of(
        &self,
        closed: &Identity,
        shared: Shared,
        circumstances: MatchContext,
    ) -> bool {
        if self.has_another_place(closed) {
            return false;
        }
        // A list of codes has no titles to compare, and means whichever records have those codes.
        if shared != Shared::Title && [self.title, closed.title].contains(&Key::NONE) {
            return true;
        }
        let has_same_title = self.title == closed.title;
        let has_other_details = conflict(&self.details, &closed.details);
        let has_other_class = conflict(&self.class, &closed.class);
        let have_own_ids = [self, closed]
            .iter()
            .all(|record| record.has_id_from(IdSource::Own));
        let are_two_rows = has_other_details || has_other_class || self.has_another_code(closed);
        if circumstances.are_listed_together
            && (are_two_rows || (!has_same_title && circumstances.is_marked_open))
        {
            return false;
        }
        match shared {
            Shared::Code if has_same_title => true,
            Shared::Code => {
                let is_of_another_level = self.is_of_another_level(closed);
                let is_among_others =
                    circumstances.are_listed_together || circumstances.is_key_common;
                !(is_of_another_level || has_other_class || (have_own_ids && is_among_others))
            }
            Shared::Id if have_own_ids => {
                has_same_title || !(are_two_rows || circumstances.are_listed_together)
            }
            Shared::Id | Shared::Title => {
                let has_same_year = self.year() != 0 && self.year() == closed.year();
                let is_recognised = match [self.is_nameless(), closed.is_nameless()] {
                    _ if shared == Shared::Id => true,
                    [true, true] => true,
                    [false, false] => false,
                    _ => has_same_year,
                };
                let is_next_row = circumstances.are_listed_together
                    && (self.has_other_content(closed) || self.id != closed.id);
                is_recognised && self.is_twin_of(closed) && !is_next_row
            }
        }
    }
}
