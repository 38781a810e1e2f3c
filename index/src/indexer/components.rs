//! Recognises the components of a finding aid, so that each keeps its id when others move around it.
//!
//! The EAD reader makes a component's id from its position: `q7-2-1` is the first part of the second part of `q7`. If
//! the finding aid is new, the component keeps that id for good. Otherwise the components in the file are matched, by
//! their content, with those that the index knows. A recognised component takes its old id, and any other takes an id
//! that no component has ever had. The lasting end of an id, such as `-2-1`, is called its *address*.
//!
//! `keep_addresses` is the entry point, and `recognise` runs the matching. Components are compared by their `Traits`:
//! hashes of the title, the date, the number (EAD's `unitid`) and the content. A component's *rank* is its position
//! among its siblings, counted from 1.

use std::collections::VecDeque;

use lantai_schema::finding::Position;
use lantai_schema::formats::Item;
use lantai_schema::record::Record;
use lantai_schema::table::{Role, Row};
use rustc_hash::{FxHashMap, FxHashSet};
use xxhash_rust::xxh3::xxh3_64;

use crate::analysis::Key;
use crate::document::FIELDS;
use crate::error::Result;
use crate::finding_aid::{Component, FindingAid, Traits};
use crate::generations::Documents;
use crate::stored::Stored;
use crate::title_sketch::TitleSketch;

/// A way to match components: two are taken for the same if this gives them the same key. It gives no key to a
/// component that lacks what is compared. The constants below go from the surest way to the least sure.
type MatchKey = fn(&Component) -> Option<[u32; 2]>;

const BY_CONTENT_AND_NUMBER: MatchKey =
    |Component { traits, .. }| (traits.content != 0).then_some([traits.content, traits.number]);
const BY_CONTENT: MatchKey =
    |Component { traits, .. }| (traits.content != 0).then_some([traits.content, 0]);
const BY_TITLE_AND_DATE: MatchKey =
    |Component { traits, .. }| (traits.title != 0).then_some([traits.title, traits.date]);
const BY_TITLE: MatchKey =
    |Component { traits, .. }| (traits.title != 0).then_some([traits.title, 0]);
/// Many finding aids renumber their components, so a number does not bring back a component that has gone.
const BY_NUMBER: MatchKey = |Component { traits, rank, .. }| {
    (traits.number != 0 && *rank != GONE).then_some([traits.number, 0])
};

/// The rank of a component that the finding aid no longer has. Its address stays taken.
const GONE: u32 = 0;

/// Hashes a trait. The result is never 0, which stands for "unknown".
fn hash(text: &str) -> u32 {
    (xxh3_64(text.as_bytes()) as u32).max(1)
}

/// Hashes what a component is recognised by. Its content leaves out the id, the parent and the number, which may change
/// when it moves, and also its markings, so that opening or closing it does not make it another component.
fn traits_of(row: &Row) -> Traits {
    let is_content = |role| {
        !matches!(
            role,
            Role::Id | Role::Parent | Role::OtherNumber | Role::Access
        )
    };
    let content = row.filled().filter(|cell| is_content(cell.role()));
    let content: Vec<&str> = content.map(|cell| cell.value.as_str()).collect();
    Traits {
        title: Key::title(row.value(Role::Title).unwrap_or_default(), None).short(),
        title_sketch: row.value(Role::Title).map(TitleSketch::of),
        number: row.value(Role::OtherNumber).map_or(0, hash),
        date: row.value(Role::Date).map_or(0, hash),
        content: hash(&content.join("\0")),
    }
}

/// The component at a position such as `-2-1`, with that position as its address. None for the finding aid itself.
fn at_position(position: &str, traits: Traits) -> Option<Component> {
    let (parent, rank) = position.rsplit_once('-')?;
    Some(Component {
        address: position.into(),
        parent_address: parent.into(),
        rank: rank.parse().ok()?,
        traits,
    })
}

/// Gives the rows of a finding aid their lasting ids.
///
/// Returns what the index is to keep of the finding aid and, for each item whose id has changed, the id that its
/// position gave it.
pub(super) fn keep_addresses(
    id: &str,
    items: &mut [(Position, Item)],
    predecessor: Option<&dyn Documents>,
) -> Result<(FindingAid, Vec<Option<String>>)> {
    let mut rows: Vec<Option<&mut Row>> =
        items.iter_mut().map(|(_, item)| item.row_mut()).collect();
    // The row for the finding aid as a whole comes last, after all its components.
    let title = rows
        .last()
        .and_then(|whole| whole.as_ref()?.value(Role::Title));
    let mut aid = FindingAid {
        id: Key::id(id),
        title: Key::title(title.unwrap_or_default(), None),
        components: Vec::new(),
    };
    let component = |row: &Row| at_position(row.value(Role::Id)?.strip_prefix(id)?, traits_of(row));
    let found: Vec<Component> = rows
        .iter()
        .flatten()
        .filter_map(|row| component(row))
        .collect();
    let known = predecessor
        .map(|index| known_components(id, &aid, index))
        .transpose()?;
    let addresses;
    (aid.components, addresses) = recognise(found, known.unwrap_or_default());

    let mut positions = vec![None; rows.len()];
    for (row, position) in rows.iter_mut().zip(&mut positions) {
        let cells = row.iter_mut().flat_map(|row| &mut row.cells);
        for cell in cells.filter(|cell| matches!(cell.role(), Role::Id | Role::Parent)) {
            let Some(address) = cell
                .value
                .strip_prefix(id)
                .and_then(|position| addresses.get(position))
            else {
                continue;
            };
            let by_position = std::mem::replace(&mut cell.value, format!("{id}{address}"));
            if cell.role() == Role::Id && by_position != cell.value {
                *position = Some(by_position);
            }
        }
    }
    Ok((aid, positions))
}

/// The finding aids that an index has under an id.
pub(super) fn known_under(id: &str, index: &dyn Documents) -> Result<Vec<FindingAid>> {
    let mut aids = Vec::new();
    for address in index.live_with_key(FIELDS.bookkeeping_key, FindingAid::key(Key::id(id)))? {
        if let Stored::FindingAid(known) = index.stored(address)? {
            aids.push(known);
        }
    }
    Ok(aids)
}

/// The components that the index knows of this finding aid. If several finding aids share the id, the one with the same
/// title is preferred, and then the largest.
fn known_components(id: &str, aid: &FindingAid, index: &dyn Documents) -> Result<Vec<Component>> {
    let likeliest = known_under(id, index)?
        .into_iter()
        .max_by_key(|known| (known.title == aid.title, known.components.len()));
    match likeliest {
        Some(known) => Ok(known.components),
        None => components_by_position(id, index),
    }
}

/// Reads the components from an older index, of format 1 or 2, which kept no list of them. Their ids there are
/// positions, so they can be found by trying `-1`, `-2` and so on under each parent.
fn components_by_position(id: &str, index: &dyn Documents) -> Result<Vec<Component>> {
    /// A rejected component leaves a gap in the positions. The search gives up after this many misses in a row.
    const MAX_GAP: u32 = 8;
    let id: String = id.split_whitespace().collect();
    let mut components = Vec::new();
    let mut parents = vec![String::new()];
    while let Some(parent) = parents.pop() {
        let key = |rank: u32| Key::id(&format!("{id}{parent}-{rank}"));
        let (mut rank, mut last_found) = (0, 0);
        while rank < last_found + MAX_GAP {
            // The next few ids are announced together, so that a cluster can fetch them at once.
            if rank % MAX_GAP == 0 {
                index.prefetch_keys(&mut (rank + 1..=rank + MAX_GAP).map(key))?;
            }
            rank += 1;
            if let Some(traits) = traits_in_index(key(rank), index)? {
                last_found = rank;
                parents.push(format!("{parent}-{rank}"));
                components.extend(at_position(&format!("{parent}-{rank}"), traits));
            }
        }
    }
    // Nothing is known of a deleted component, but its id has to stay taken.
    for known in &mut components {
        if known.traits == Traits::default() {
            known.rank = GONE;
        }
    }
    Ok(components)
}

/// What the index knows of the component with this id. That is only the title for a withheld component, and nothing for
/// a deleted one. None if the id has never been used.
fn traits_in_index(id: Key, index: &dyn Documents) -> Result<Option<Traits>> {
    let mut found = None;
    for address in index.live_with_keys([FIELDS.key, FIELDS.bookkeeping_key], [id])? {
        match index.stored(address)? {
            Stored::Record(record) if Key::id(&record.id) == id => {
                if let Record::Row(row) = &record.source {
                    return Ok(Some(traits_of(row)));
                }
            }
            Stored::Withheld(withheld) if withheld.identity.id == id => {
                let title = withheld.identity.title.short();
                return Ok(Some(Traits {
                    title,
                    ..Traits::default()
                }));
            }
            _ => found = Some(Traits::default()),
        }
    }
    Ok(found)
}

/// Pairs the components that are found in the file with those that are known from the index.
///
/// The methods take slices of indexes into `found` and `known`, usually those of the children of one parent.
struct Matching {
    /// In the order of the file. Until a component has been given its address, its `address` holds its position.
    found: Vec<Component>,
    known: Vec<Component>,
    /// For each found component, the index of the known component that it is.
    matches: Vec<Option<usize>>,
    /// For each known component, whether a found one has been paired with it.
    is_matched: Vec<bool>,
}

impl Matching {
    /// Pairs the unmatched components that have the same key. If several have it, they are paired in their order.
    fn pair(&mut self, found: &[usize], known: &[usize], match_key: MatchKey) {
        let mut waiting = FxHashMap::<_, VecDeque<usize>>::default();
        for &at in known.iter().filter(|&&at| !self.is_matched[at]) {
            if let Some(key) = match_key(&self.known[at]) {
                waiting.entry(key).or_default().push_back(at);
            }
        }
        for &at in found {
            let key = match_key(&self.found[at]).filter(|_| self.matches[at].is_none());
            if let Some(known) = key.and_then(|key| waiting.get_mut(&key)?.pop_front()) {
                self.join(at, known);
            }
        }
    }

    /// The given components that are still unmatched, found and known. Known components that had already gone are left
    /// out.
    fn unmatched(&self, found: &[usize], known: &[usize]) -> [Vec<usize>; 2] {
        let is_waiting = |&&at: &&usize| !self.is_matched[at] && self.known[at].rank != GONE;
        let found = found.iter().filter(|&&at| self.matches[at].is_none());
        [
            found.copied().collect(),
            known.iter().filter(is_waiting).copied().collect(),
        ]
    }

    /// Pairs two components, unless either is paired already.
    fn join(&mut self, found: usize, known: usize) {
        if self.matches[found].is_none() && !self.is_matched[known] {
            self.matches[found] = Some(known);
            self.is_matched[known] = true;
        }
    }

    /// Pairs components whose titles were corrected: first those that kept their number, and then the most similar.
    fn pair_by_similar_title(&mut self, found: &[usize], known: &[usize]) {
        /// This step compares every pair, so it is skipped if too much has changed. Numbers and neighbours then decide.
        const MAX_PAIRS: usize = 1_000_000;
        let [found, known] = self.unmatched(found, known);
        if found.len() * known.len() > MAX_PAIRS {
            return;
        }
        let mut similar = Vec::new();
        for &new in &found {
            for &old in &known {
                let (now, before) = (self.found[new].traits, self.known[old].traits);
                if let Some((title, old_title)) = now.title_sketch.zip(before.title_sketch)
                    && title.is_like(old_title)
                    && now.date == before.date
                {
                    let is_renumbered = now.number != before.number;
                    similar.push((is_renumbered, title.distance(old_title), new, old));
                }
            }
        }
        similar.sort_unstable();
        for (_, _, new, old) in similar {
            self.join(new, old);
        }
    }

    /// Pairs components that follow the same recognised sibling and have the same date and number. Nothing else can
    /// identify an unnumbered component whose title was rewritten.
    fn pair_by_neighbour(&mut self, found: &[usize], known: &[usize]) {
        let mut waiting = FxHashMap::<_, VecDeque<usize>>::default();
        let mut neighbour = None;
        for &old in known.iter().filter(|&&old| self.known[old].rank != GONE) {
            let Traits { date, number, .. } = self.known[old].traits;
            match self.is_matched[old] {
                true => neighbour = Some(old),
                false => waiting
                    .entry((neighbour, date, number))
                    .or_default()
                    .push_back(old),
            }
        }
        let mut neighbour = None;
        for &new in found {
            let Traits { date, number, .. } = self.found[new].traits;
            if self.matches[new].is_some() {
                neighbour = self.matches[new];
            } else if let Some(old) = waiting
                .get_mut(&(neighbour, date, number))
                .and_then(VecDeque::pop_front)
            {
                self.join(new, old);
            }
        }
    }

    /// Pairs components whose key is unique in the whole finding aid, even if they have moved to another parent.
    fn pair_unique(&mut self, match_key: MatchKey) {
        let unique = |components: &[Component]| -> Vec<usize> {
            let mut counts = FxHashMap::<_, usize>::default();
            for component in components {
                *counts.entry(match_key(component)).or_default() += 1;
            }
            (0..components.len())
                .filter(|&at| counts[&match_key(&components[at])] == 1)
                .collect()
        };
        self.pair(&unique(&self.found), &unique(&self.known), match_key);
    }

    /// Pairs the children of one parent, trying the surest ways first.
    fn pair_siblings(&mut self, found: &[usize], known: &[usize]) {
        for match_key in [
            BY_CONTENT_AND_NUMBER,
            BY_CONTENT,
            BY_TITLE_AND_DATE,
            BY_TITLE,
        ] {
            self.pair(found, known, match_key);
        }
        self.pair_by_similar_title(found, known);
        self.pair(found, known, BY_NUMBER);
        self.pair_by_neighbour(found, known);
    }

    /// The found components, followed by the known ones that have gone.
    fn into_components(mut self) -> Vec<Component> {
        for (known, is_matched) in self.known.into_iter().zip(self.is_matched) {
            if !is_matched {
                self.found.push(Component {
                    rank: GONE,
                    ..known
                });
            }
        }
        self.found
    }
}

/// For each parent's address, the indexes of its children in the order of their ranks.
fn by_parent(components: &[Component]) -> FxHashMap<String, Vec<usize>> {
    let mut children = FxHashMap::<String, Vec<usize>>::default();
    for (at, component) in components.iter().enumerate() {
        children
            .entry(component.parent_address.clone())
            .or_default()
            .push(at);
    }
    for siblings in children.values_mut() {
        // The subtraction wraps `GONE` round to the end, so that a component which is still there is preferred.
        siblings.sort_by_key(|&at| components[at].rank.wrapping_sub(1));
    }
    children
}

/// Gives each found component its address. Returns all the components, including those that have gone, and a map from
/// each position in the file to its address.
fn recognise(
    found: Vec<Component>,
    known: Vec<Component>,
) -> (Vec<Component>, FxHashMap<String, String>) {
    let (found_children, known_children) = (by_parent(&found), by_parent(&known));
    let mut taken: FxHashSet<String> = known.iter().map(|known| known.address.clone()).collect();
    let mut matching = Matching {
        matches: vec![None; found.len()],
        is_matched: vec![false; known.len()],
        found,
        known,
    };
    matching.pair_unique(BY_CONTENT);
    matching.pair_unique(BY_TITLE);
    // A parent's address has to be known before its children's, and its position is shorter than theirs.
    let mut parents: Vec<&String> = found_children.keys().collect();
    parents.sort_by_key(|position| (position.len(), *position));
    let mut addresses = FxHashMap::<String, String>::default();
    for position in parents {
        let parent = addresses.get(position).unwrap_or(position).clone();
        let siblings = &found_children[position];
        let former = known_children.get(&parent).map_or(&[][..], Vec::as_slice);
        matching.pair_siblings(siblings, former);
        let mut next_free = 0;
        for &at in siblings {
            let component = &mut matching.found[at];
            let address = match matching.matches[at] {
                Some(known) => matching.known[known].address.clone(),
                // A new component takes its own rank as its address if that is free, or else the next free number.
                None => loop {
                    next_free = component.rank.max(next_free + 1);
                    let address = format!("{parent}-{next_free}");
                    if taken.insert(address.clone()) {
                        break address;
                    }
                },
            };
            component.parent_address.clone_from(&parent);
            addresses.insert(
                std::mem::replace(&mut component.address, address.clone()),
                address,
            );
        }
    }
    (matching.into_components(), addresses)
}
