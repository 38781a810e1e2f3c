//! Decides whether two records are the same record: a new version of an old one, or a copy of a closed one.
//!
//! Ids alone cannot decide this. Keepers reuse them, and the same record may stand in two lists under different ids. So
//! an [`Identity`] also holds hashes of the title, the codes and the *particulars*: fonds, year, creator and so on.
//!
//! The two questions have different thresholds, because their mistakes cost differently. Mistaking an id collision for
//! a new version loses a record, so [`Identity::may_replace`] needs much agreement. Missing a copy of a closed record
//! publishes it, so [`Identity::is_copy_of`] needs little.
//!
//! How far an id can be trusted depends on its [`IdSource`]. An *own id* comes from MARC's field 001 or from a column
//! of ids. The weaker kinds are a list's running number, a code that serves as the id, and a hash of the content.

use bytemuck::{Pod, Zeroable};
use lantai_schema::description::Outline;
use lantai_schema::profiles::{IdSource, Particulars};
use lantai_schema::record::Record;
use lantai_schema::{Identifier, IdentifierKind, Level};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::analysis::{Key, depth, linking_keys};

/// Defines a group of particulars. Each is a small hash, or 0 if the record does not state it.
///
/// Indexes and the list of withdrawals store a group as a plain array, so the order of its fields must never change.
macro_rules! particulars_group {
    ($(#[$meta:meta])* $name:ident[$count:literal] { $($field:ident),* }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Pod, Zeroable)]
        #[repr(C)]
        struct $name { $($field: u16),* }

        impl $name {
            fn hashes(self) -> [u16; $count] {
                bytemuck::cast(self)
            }

            fn conflicts_with(self, other: Self) -> bool {
                conflict(&self.hashes(), &other.hashes())
            }
        }

        impl Serialize for $name {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                self.hashes().serialize(serializer)
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                <[u16; $count]>::deserialize(deserializer).map(bytemuck::cast)
            }
        }
    };
}

particulars_group! {
    /// Where a record is filed. This never changes.
    ArchivalPosition[3] { fonds, filing_year, item_number }
}

particulars_group! {
    /// How a record was appraised: its retention period and the office under which it is filed. A new appraisal may
    /// change this. In this file, *class* means these two, and not a number in a classification scheme.
    Class[2] { retention, office }
}

particulars_group! {
    /// What a cataloguer may correct. `year` is the year of the record's date, and `day` its month and day.
    Details[5] { year, day, creator, document_number, page }
}

/// The hashes that tell which record this is. An index stores them for each record that it withholds, so the order and
/// the serialised names of the fields must stay as they are.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Pod, Zeroable, Serialize, Deserialize,
)]
#[repr(C)]
pub(crate) struct Identity {
    /// The id as the keeper gave it, without any suffix such as `~2`.
    pub id: Key,
    /// The title, without the level that a title's key usually includes.
    pub title: Key,
    /// The reference code or standard number, and a second code that the record goes by. Either may be [`Key::NONE`].
    pub codes: [Key; 2],
    /// The date of change that the keeper gave, in MARC's field 005 or a column 记录日期 ("date of the record"). It is
    /// the number `yyyymmddhhmmssf`, or 0 if unknown.
    pub version: u64,
    /// A hash of a whole row, private cells included; 0 if unknown.
    pub content: u32,
    #[serde(rename = "place")]
    position: ArchivalPosition,
    class: Class,
    details: Details,
    /// The archival level as a [`depth`]; 0 if the level is unknown, or is only the default for a list.
    level: u32,
    /// An [`IdSource`], as a number.
    id_source: u32,
}

/// The kind of key that two records have in common, and by which one was found as a possible copy of the other.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum SharedKey {
    Id,
    Code,
    Title,
}

/// What the files as a whole tell about a public record that may be a copy of a closed one.
#[derive(Clone, Copy)]
pub(crate) struct MatchContext {
    /// One file lists both records, which shows that its keeper regards them as two.
    pub are_listed_together: bool,
    /// The public record has a marking that says it is open.
    pub is_marked_open: bool,
    /// Several public records have the shared key, so the key alone identifies none of them.
    pub is_key_common: bool,
}

/// How many particulars a record has: those of its archival position, its class and its details.
pub(crate) const PARTICULARS: usize = 10;

/// In how many details two records differ, and in how many they agree. A detail that one lacks counts for neither.
#[derive(Default)]
pub(crate) struct DetailsCompared {
    pub differing: usize,
    pub agreeing: usize,
}

/// Whether two lists differ at an index where both have a value. The default value stands for "unknown".
fn conflict<T: Default + PartialEq>(ours: &[T], theirs: &[T]) -> bool {
    let unknown = T::default();
    let mut pairs = ours.iter().zip(theirs);
    pairs.any(|(ours, theirs)| *ours != unknown && *theirs != unknown && ours != theirs)
}

/// The key of a code that identifies a record. Other kinds of identifier, such as an ISBN, give none.
fn code_key(code: &Identifier) -> Option<Key> {
    let is_own = matches!(
        code.kind,
        IdentifierKind::ReferenceCode | IdentifierKind::StandardNumber
    );
    // A citizen's identity number in a code is masked with stars. Codes that differed only in that number would then
    // get the same key, so a masked code gives none.
    if !is_own || code.value.contains("***") {
        return None;
    }
    linking_keys(code).first().copied()
}

impl Identity {
    /// `title` is the key of the outline's title, which callers usually have already. `content` is left 0, because it
    /// has to be hashed before the record's private cells are removed.
    pub fn of(record: &Record, outline: &Outline, title: Key) -> Self {
        let mut codes = outline
            .codes
            .iter()
            .chain(&outline.aliases)
            .filter_map(code_key);
        let Particulars {
            position,
            class,
            details,
        } = record.particulars();
        let position: ArchivalPosition = bytemuck::cast(position);
        // A row that states no level and has no item number is an item only by default. Its level is stored as unknown,
        // so that a guess cannot tell it apart from its copy in another list.
        let has_default_level = outline.level_is_assumed
            && outline.level == Some(Level::Item)
            && position.item_number == 0;
        let level = if has_default_level {
            0
        } else {
            depth(outline.level)
        };
        let is_id_a_code = outline.codes.iter().any(|code| code.value == outline.id);
        Identity {
            id: Key::id(&outline.id),
            title: title.at_depth(0),
            codes: [(); 2].map(|()| codes.next().unwrap_or_default()),
            version: outline.stamp,
            content: 0,
            position,
            class: bytemuck::cast(class),
            details: bytemuck::cast(details),
            level: level.into(),
            id_source: record.id_source(is_id_a_code) as u32,
        }
    }

    /// The identity of a record of which only these keys are known. Any of them may be [`Key::NONE`].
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

    /// A hash of the year of the record's date; 0 if it has no date.
    pub fn year(&self) -> u16 {
        self.details.year
    }

    /// Whether the record has neither a code nor an id of its own, so that only its title and particulars identify it.
    pub fn lacks_id_and_code(&self) -> bool {
        self.codes[0] == Key::NONE && !self.has_id_from(IdSource::Own)
    }

    /// A hash of the identity less its date of change and its content. It stays the same from one version of a record
    /// to the next, as long as no code, title or particular is corrected.
    pub fn unversioned(&self) -> Key {
        Key::other(bytemuck::bytes_of(&Identity {
            version: 0,
            content: 0,
            ..*self
        }))
    }

    /// An id for a withheld record that cannot be stored under its own, usually because another record has that id.
    pub fn substitute_id(&self) -> Key {
        Key::other(bytemuck::bytes_of(self))
    }

    /// All the particulars in one array, with 0 for those that are unknown. Apart from titles and codes, this is all
    /// that [`Identity::matches_exactly`] compares.
    pub fn particulars(&self) -> [u16; PARTICULARS] {
        let mut particulars = self.position_alone();
        // The position's three hashes are followed by the two of the class and the five of the details.
        particulars[3..5].copy_from_slice(&self.class.hashes());
        particulars[5..].copy_from_slice(&self.details.hashes());
        particulars
    }

    /// What [`Identity::particulars`] would give if only the fonds, filing year and item number were known.
    pub fn position_alone(&self) -> [u16; PARTICULARS] {
        let mut particulars = [0; PARTICULARS];
        particulars[..3].copy_from_slice(&self.position.hashes());
        particulars
    }

    /// Compares four details: the date, the creator, the document number and the page.
    pub fn compare_details(&self, other: &Identity) -> DetailsCompared {
        let mut compared = DetailsCompared::default();
        let mut compare = |ours: &[u16], theirs: &[u16]| {
            compared.differing += usize::from(conflict(ours, theirs));
            compared.agreeing += usize::from(ours == theirs && ours[0] != 0);
        };
        let (ours, theirs) = (self.details, other.details);
        // The year and the day count as one detail, which is known if the year is.
        compare(&[ours.year, ours.day], &[theirs.year, theirs.day]);
        compare(&[ours.creator], &[theirs.creator]);
        compare(&[ours.document_number], &[theirs.document_number]);
        compare(&[ours.page], &[theirs.page]);
        compared
    }

    /// Whether both levels are known and differ. This tells an archival file from its items, which may share its code.
    pub fn is_of_another_level(&self, other: &Identity) -> bool {
        conflict(&[self.level], &[other.level])
    }

    pub fn is_of_another_fonds(&self, other: &Identity) -> bool {
        conflict(&[self.position.fonds], &[other.position.fonds])
    }

    /// Whether both records have a date of change, and this record's is the later.
    pub fn is_later_than(&self, other: &Identity) -> bool {
        other.version != 0 && self.version > other.version
    }

    pub fn shares_a_code(&self, other: &Identity) -> bool {
        self.codes
            .iter()
            .any(|code| *code != Key::NONE && other.codes.contains(code))
    }

    /// Whether both records have codes, and none in common.
    fn has_another_code(&self, other: &Identity) -> bool {
        // The first code is filled first, so a record has a code exactly if it has a first one.
        conflict(&self.codes[..1], &other.codes[..1]) && !self.shares_a_code(other)
    }

    /// Whether the records are filed in different positions. That does not count if they have the same id of their own,
    /// since a cataloguing system keeps a record's id wherever the record is moved.
    fn has_another_position(&self, other: &Identity) -> bool {
        let has_same_own_id = self.has_id_from(IdSource::Own) && self.id == other.id;
        !has_same_own_id && self.position.conflicts_with(other.position)
    }

    /// Whether the records have the same title, and agree in every code and particular that both of them state. Their
    /// ids, dates of change and other cells are not compared.
    pub fn matches_exactly(&self, other: &Identity) -> bool {
        self.title == other.title
            && !self.has_another_code(other)
            && !self.position.conflicts_with(other.position)
            && !self.class.conflicts_with(other.class)
            && !self.details.conflicts_with(other.details)
    }

    /// Whether both records are rows whose content is known, and some cell differs.
    pub fn has_other_content(&self, other: &Identity) -> bool {
        conflict(&[self.content], &[other.content])
    }

    /// Whether this record can be a new version of `old`, which has the same id. If not, the two are an id collision.
    ///
    /// `is_correction` says that the record is known to correct an earlier one, as by MARC's status `c` (corrected), or
    /// by 修改 ("amended") in a status column.
    pub fn may_replace(&self, old: &Identity, is_correction: bool) -> bool {
        let has_same_title = self.title == old.title;
        let has_same_title_and_details =
            has_same_title && !self.details.conflicts_with(old.details);
        // Another class may only be a new appraisal, but then something else has to show that the record is the same.
        let may_be_reappraised = self.has_id_from(IdSource::Own) || has_same_title_and_details;
        if self.has_another_position(old)
            || (self.class.conflicts_with(old.class) && !may_be_reappraised)
        {
            return false;
        }
        // Every list counts from 1, so a shared running number is weak evidence.
        let has_running_number = self.has_id_from(IdSource::RunningNumber);
        // With another code, the id must be more than a running number, and the title or the status must confirm it.
        // Without a conflict of codes the id is enough, and only a running number needs to be confirmed.
        if self.has_another_code(old) {
            !has_running_number && (has_same_title || is_correction)
        } else {
            !has_running_number
                || is_correction
                || has_same_title_and_details
                || self.shares_a_code(old)
        }
    }

    /// Whether this public record is a copy of a closed one, with which it has the `shared` key in common.
    pub fn is_copy_of(&self, closed: &Identity, shared: SharedKey, context: MatchContext) -> bool {
        if self.has_another_position(closed) {
            return false;
        }
        // A record may have no title to compare, as in a list of nothing but closed codes. The shared id or code then
        // decides alone.
        if shared != SharedKey::Title && [self.title, closed.title].contains(&Key::NONE) {
            return true;
        }
        let has_same_title = self.title == closed.title;
        let has_other_details = self.details.conflicts_with(closed.details);
        let has_other_class = self.class.conflicts_with(closed.class);
        let have_own_ids = [self, closed]
            .iter()
            .all(|record| record.has_id_from(IdSource::Own));
        let are_two_rows = has_other_details || has_other_class || self.has_another_code(closed);
        // Two rows of one list are two records if they differ in a code or a particular, or if this row has another
        // title and is marked open.
        if context.are_listed_together
            && (are_two_rows || (!has_same_title && context.is_marked_open))
        {
            return false;
        }
        match shared {
            SharedKey::Code if has_same_title => true,
            SharedKey::Code => {
                // The same code under another title is still a copy, unless something shows that different records have
                // that code. A file and its items may have it, or records of different classes. So may records that
                // have ids of their own, if they stand in one list or if several public records have the code.
                let is_of_another_level = self.is_of_another_level(closed);
                let is_among_others = context.are_listed_together || context.is_key_common;
                !(is_of_another_level || has_other_class || (have_own_ids && is_among_others))
            }
            SharedKey::Id if have_own_ids => {
                // Under another title, the same id is still a copy, unless the two differ in more than the title or
                // stand in one list.
                has_same_title || !(are_two_rows || context.are_listed_together)
            }
            // The same cells make the same row, even if other settings have given it another title or date.
            SharedKey::Id
                if [self, closed]
                    .iter()
                    .all(|record| record.has_id_from(IdSource::Content))
                    && !self.has_other_content(closed) =>
            {
                true
            }
            // A title, or an id that is not both records' own, is weak evidence, so the rest has to match exactly.
            SharedKey::Id | SharedKey::Title => {
                let has_same_year = self.year() != 0 && self.year() == closed.year();
                // A shared title counts only where ids and codes cannot decide. If neither record has one, the title is
                // all there is. If both have, they are left to be matched by those. If only one has, the year must be
                // known and the same.
                let is_recognised = match [self.lacks_id_and_code(), closed.lacks_id_and_code()] {
                    _ if shared == SharedKey::Id => true,
                    [true, true] => true,
                    [false, false] => false,
                    _ => has_same_year,
                };
                // Within one list, a different cell or id shows that this is another row, however alike the two are.
                let is_next_row = context.are_listed_together
                    && (self.has_other_content(closed) || self.id != closed.id);
                is_recognised && self.matches_exactly(closed) && !is_next_row
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn particulars_are_stored_as_arrays() {
        // The values count from 1 to 18 in the stored order, so a field that has moved shows in either encoding.
        let json = concat!(
            r#"{"id":1,"title":2,"codes":[3,4],"version":5,"content":6,"#,
            r#""place":[7,8,9],"class":[10,11],"details":[12,13,14,15,16],"level":17,"id_source":18}"#
        );
        let identity: Identity = serde_json::from_str(json).unwrap();
        assert_eq!(
            identity.particulars(),
            [7, 8, 9, 10, 11, 12, 13, 14, 15, 16]
        );
        assert_eq!(serde_json::to_string(&identity).unwrap(), json);
        assert_eq!(
            postcard::to_stdvec(&identity).unwrap(),
            Vec::from_iter(1..=18u8)
        );
    }
}
