//! Recognising the components of a finding aid, so that each keeps its id when others move around it.
//!
//! The reader makes a component's id from its position: `q7-2-1`. That is its id for good if the finding aid is new.
//! Otherwise the components are matched with those that the index knows, by what they say. One that is recognised
//! takes its old id, and one that is not takes an id that no component has ever had.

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

/// What two components must share to be taken for one, from the surest to the least sure. Each gives none where a
/// component lacks what it needs.
type Likeness = fn(&Component) -> Option<[u32; 3]>;

const SAYS_THE_SAME: Likeness = |Component { traits, .. }| {
    Some([traits.content, traits.number, 0]).filter(|_| traits.content != 0)
};
const IS_ONLY_RENUMBERED: Likeness =
    |Component { traits, .. }| Some([traits.content, 0, 0]).filter(|_| traits.content != 0);
const HAS_TITLE_AND_DATE: Likeness =
    |Component { traits, .. }| Some([traits.title, traits.date, 0]).filter(|_| traits.title != 0);
const HAS_TITLE: Likeness =
    |Component { traits, .. }| Some([traits.title, 0, 0]).filter(|_| traits.title != 0);
const HAS_NUMBER: Likeness = |Component { traits, rank, .. }| {
    Some([traits.number, 0, 0]).filter(|_| traits.number != 0 && *rank != 0)
};

fn hash(text: &str) -> u32 {
    (xxh3_64(text.as_bytes()) as u32).max(1)
}

fn traits_of(row: &Row) -> Traits {
    let says_something = |role| {
        !matches!(
            role,
            Role::Id | Role::Parent | Role::OtherNumber | Role::Access
        )
    };
    let content = row.filled().filter(|cell| says_something(cell.role()));
    Traits {
        title: Key::title(row.value(Role::Title).unwrap_or_default(), None).short(),
        title_sketch: row.value(Role::Title).map(TitleSketch::of),
        number: row.value(Role::OtherNumber).map_or(0, hash),
        date: row.value(Role::Date).map_or(0, hash),
        content: hash(
            &content
                .map(|cell| cell.value.as_str())
                .collect::<Vec<_>>()
                .join("\0"),
        ),
    }
}

/// The component at a position such as `-2-1`, with that for its address. None for the finding aid itself.
fn at_position(position: &str, traits: Traits) -> Option<Component> {
    let (parent, rank) = position.rsplit_once('-')?;
    Some(Component {
        address: position.into(),
        parent_address: parent.into(),
        rank: rank.parse().ok()?,
        traits,
    })
}

/// Gives the rows of a finding aid their lasting ids. Returns what the index is to keep of it, and for each row that
/// has another id now, the id that its position gave it.
pub(super) fn keep_addresses(
    id: &str,
    items: &mut [(Position, Item)],
    predecessor: Option<&dyn Documents>,
) -> Result<(FindingAid, Vec<Option<String>>)> {
    let mut rows: Vec<Option<&mut Row>> =
        items.iter_mut().map(|(_, item)| item.row_mut()).collect();
    // The whole comes last, after all that is in it.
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

fn known_components(id: &str, aid: &FindingAid, index: &dyn Documents) -> Result<Vec<Component>> {
    let mut kept = Vec::new();
    for address in index.live_with_key(FIELDS.bookkeeping_key, FindingAid::key(aid.id))? {
        if let Stored::FindingAid(known) = index.stored(address)? {
            kept.push(known);
        }
    }
    let likeliest = kept
        .into_iter()
        .max_by_key(|known| (known.title == aid.title, known.components.len()));
    match likeliest {
        Some(known) => Ok(known.components),
        None => components_by_position(id, index),
    }
}

/// An index of format 1 or 2 kept nothing apart for a finding aid, but its ids are positions, and can be counted through.
fn components_by_position(id: &str, index: &dyn Documents) -> Result<Vec<Component>> {
    /// A component that was rejected leaves a gap.
    const LONGEST_GAP: u32 = 8;
    let id: String = id.split_whitespace().collect();
    let mut components = Vec::new();
    let mut parents = vec![String::new()];
    while let Some(parent) = parents.pop() {
        let key = |rank: u32| Key::id(&format!("{id}{parent}-{rank}"));
        let (mut rank, mut last_found) = (0, 0);
        while rank < last_found + LONGEST_GAP {
            if rank % LONGEST_GAP == 0 {
                index.expect_keys(&mut (rank + 1..=rank + LONGEST_GAP).map(key))?;
            }
            rank += 1;
            if let Some(traits) = traits_in_index(key(rank), index)? {
                last_found = rank;
                parents.push(format!("{parent}-{rank}"));
                components.extend(at_position(&format!("{parent}-{rank}"), traits));
            }
        }
    }
    // A deleted component has no traits, and only its id stays taken.
    for deleted in components
        .iter_mut()
        .filter(|known| known.traits == Traits::default())
    {
        deleted.rank = 0;
    }
    Ok(components)
}

/// What the index knows of the component with this id. Of a withheld one, that is only its title.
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

/// Which of the known components each found one is.
struct Matching {
    /// In the order of the file. Until a component has been given its address, its position stands there.
    found: Vec<Component>,
    known: Vec<Component>,
    /// For each found component, its place among the known ones.
    matches: Vec<Option<usize>>,
    is_matched: Vec<bool>,
}

impl Matching {
    /// Pairs the unmatched components of two lists that are alike. Where several are, they pair in their order.
    fn pair(&mut self, found: &[usize], known: &[usize], likeness: Likeness) {
        let mut waiting = FxHashMap::<_, VecDeque<usize>>::default();
        for &at in known.iter().filter(|&&at| !self.is_matched[at]) {
            if let Some(key) = likeness(&self.known[at]) {
                waiting.entry(key).or_default().push_back(at);
            }
        }
        for &at in found {
            let key = likeness(&self.found[at]).filter(|_| self.matches[at].is_none());
            if let Some(known) = key.and_then(|key| waiting.get_mut(&key)?.pop_front()) {
                self.join(at, known);
            }
        }
    }

    /// The unmatched among some found components, and among those known ones that the finding aid still had.
    fn unmatched(&self, found: &[usize], known: &[usize]) -> [Vec<usize>; 2] {
        let is_waiting = |&&at: &&usize| !self.is_matched[at] && self.known[at].rank != 0;
        let found = found.iter().filter(|&&at| self.matches[at].is_none());
        [
            found.copied().collect(),
            known.iter().filter(is_waiting).copied().collect(),
        ]
    }

    fn join(&mut self, found: usize, known: usize) {
        if self.matches[found].is_none() && !self.is_matched[known] {
            self.matches[found] = Some(known);
            self.is_matched[known] = true;
        }
    }

    /// Pairs those whose titles were corrected: first those that kept their number, and then the most alike.
    fn pair_by_similar_title(&mut self, found: &[usize], known: &[usize]) {
        /// Where so much has changed at once, numbers and neighbours have to do.
        const MOST_PAIRS: usize = 1_000_000;
        let [found, known] = self.unmatched(found, known);
        if found.len() * known.len() > MOST_PAIRS {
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
                    similar.push((
                        now.number != before.number,
                        title.distance(old_title),
                        new,
                        old,
                    ));
                }
            }
        }
        similar.sort_unstable();
        for (_, _, new, old) in similar {
            self.join(new, old);
        }
    }

    /// Pairs those that follow the same recognised sibling and have the same date and number. That is all that is left
    /// of an unnumbered component whose title is rewritten.
    fn pair_by_neighbour(&mut self, found: &[usize], known: &[usize]) {
        let mut waiting = FxHashMap::<_, VecDeque<usize>>::default();
        let mut neighbour = None;
        for &old in known.iter().filter(|&&old| self.known[old].rank != 0) {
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

    /// Pairs those that nothing else in the whole finding aid is like, wherever they have been moved.
    fn pair_unique(&mut self, likeness: Likeness) {
        let unique = |components: &[Component]| -> Vec<usize> {
            let mut counts = FxHashMap::<_, usize>::default();
            for component in components {
                *counts.entry(likeness(component)).or_default() += 1;
            }
            (0..components.len())
                .filter(|&at| counts[&likeness(&components[at])] == 1)
                .collect()
        };
        self.pair(&unique(&self.found), &unique(&self.known), likeness);
    }
}

fn by_parent(components: &[Component]) -> FxHashMap<String, Vec<usize>> {
    let mut children = FxHashMap::<String, Vec<usize>>::default();
    for (at, component) in components.iter().enumerate() {
        children
            .entry(component.parent_address.clone())
            .or_default()
            .push(at);
    }
    for siblings in children.values_mut() {
        // Those that have gone come last, so that one which is still there is preferred.
        siblings.sort_by_key(|&at| components[at].rank.wrapping_sub(1));
    }
    children
}

/// Returns all components with their addresses, those that have gone too, and the address for each position.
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
    for likeness in [IS_ONLY_RENUMBERED, HAS_TITLE] {
        matching.pair_unique(likeness);
    }
    // A parent's position is shorter than its children's, and its address has to be known before theirs.
    let mut parents: Vec<&String> = found_children.keys().collect();
    parents.sort_by_key(|position| (position.len(), *position));
    let mut addresses = FxHashMap::<String, String>::default();
    for position in parents {
        let parent = addresses.get(position).unwrap_or(position).clone();
        let siblings = &found_children[position];
        let former = known_children.get(&parent).map_or(&[][..], Vec::as_slice);
        for likeness in [
            SAYS_THE_SAME,
            IS_ONLY_RENUMBERED,
            HAS_TITLE_AND_DATE,
            HAS_TITLE,
        ] {
            matching.pair(siblings, former, likeness);
        }
        matching.pair_by_similar_title(siblings, former);
        matching.pair(siblings, former, HAS_NUMBER);
        matching.pair_by_neighbour(siblings, former);
        let mut next_free = 0;
        for &at in siblings {
            let component = &mut matching.found[at];
            let address = match matching.matches[at] {
                Some(known) => matching.known[known].address.clone(),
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
    let Matching {
        mut found,
        known,
        is_matched,
        ..
    } = matching;
    let gone = known
        .into_iter()
        .zip(is_matched)
        .filter(|(_, is_matched)| !is_matched);
    found.extend(gone.map(|(component, _)| Component {
        rank: 0,
        ..component
    }));
    (found, addresses)
}
