//! Reads finding aids in EAD 2002 and EAD3.
//!
//! A finding aid is a tree of units: the `archdesc` describes the whole, and each component (`c`, `c01` and so on) a
//! part. Each unit becomes a row of an archive's list, with its parent's id. A unit with `audience="internal"` is
//! marked as closed, and so are the units inside it. Any other element with that attribute is left out.
//!
//! This file follows the tree. `values` turns the elements that describe a unit into its cells.

mod values;

use std::io::BufRead;

use quick_xml::events::BytesStart;

use super::dates::Dates;
use super::tree::{Collected, Collector};
use super::walk::{Visitor, attribute, walk_whole};
use crate::entry::Level;
use crate::formats::tables::fields::Fields;
use crate::formats::{Item, Sink, Stop};
use crate::table::{Table, column};
use crate::vocabulary::level_of;

pub(super) fn read(input: impl BufRead, sink: &mut Sink<'_>) -> Result<(), Stop> {
    walk_whole(input, &mut FindingAid::default(), sink)
}

#[derive(Default)]
struct FindingAid {
    /// The text of `eadid`, or of `recordid` in EAD3.
    id: String,
    /// How many elements are open.
    depth: usize,
    /// The open units, from the whole down to the component that is being read.
    units: Vec<Unit>,
    /// The rows of the units that have ended. A unit comes after the units inside it.
    finished: Vec<Item>,
    /// Collects the open element that describes the current unit, such as its title.
    field: Collector,
    /// The depth of the open element whose content is left out, such as a heading or a note for staff only.
    skipped_depth: Option<usize>,
    /// The depth of the outermost open element that is for staff only and may hold units. Those units are closed.
    internal_depth: Option<usize>,
}

/// The whole, or one component.
struct Unit {
    /// The depth of the unit's element.
    depth: usize,
    /// The finding aid's id followed by the unit's position at each level, as in `aoa271-2-1`. Units therefore sort in
    /// the order of the finding aid.
    id: String,
    /// What the `level` attribute says.
    stated_level: Option<Level>,
    /// The stated level, lowered if necessary so that a component is neither a fonds nor above its parent.
    level: Level,
    /// How many children have started so far.
    children: usize,
    is_internal: bool,
    fields: Fields,
    dates: Dates,
}

/// Whether an element is `archdesc`, `c`, or a numbered component such as `c01`.
fn is_unit(name: &str) -> bool {
    matches!(
        name.as_bytes(),
        b"archdesc" | b"c" | [b'c', b'0' | b'1', b'0'..=b'9']
    )
}

impl FindingAid {
    fn start_unit(&mut self, element: &BytesStart<'_>) {
        let stated_level = attribute(element, "level")
            .filter(|level| level != "otherlevel")
            .and_then(|level| level_of(&level));
        let mut fields = Fields::default();
        // Levels are ordered from the fonds down, so `max` picks the lower of two. `highest` is the highest level that
        // this unit may have.
        let (id, highest) = match self.units.last_mut() {
            Some(parent) => {
                parent.children += 1;
                fields.add(column::PARENT, &parent.id);
                (
                    format!("{}-{}", parent.id, parent.children),
                    parent.level.max(Level::Series),
                )
            }
            None => (self.id.clone(), Level::Fonds),
        };
        self.units.push(Unit {
            depth: self.depth,
            id,
            stated_level,
            level: stated_level.unwrap_or(highest).max(highest),
            children: 0,
            is_internal: self.internal_depth.is_some(),
            fields,
            dates: Dates::default(),
        });
    }

    /// Whether an element is collected. Outside the units, only the finding aid's id is.
    fn is_field(&self, name: &str) -> bool {
        match self.units.is_empty() {
            true => ["eadid", "recordid"].contains(&name),
            false => values::header_of(name).is_some(),
        }
    }

    /// Adds a collected element to the current unit.
    fn end_field(&mut self, collected: Collected) {
        let is_whole = self.units.len() == 1;
        match (collected, self.units.last_mut()) {
            (Collected::Whole(element), Some(unit)) => {
                // A finding aid without an id of its own takes its reference code or its title, whichever comes first.
                if unit.id.is_empty() && ["unitid", "unittitle"].contains(&element.name.as_str()) {
                    unit.id = values::as_id(&element);
                }
                values::add(&element, is_whole, &mut unit.fields, &mut unit.dates);
            }
            (Collected::Whole(element), None) => self.id = values::as_id(&element),
            (Collected::TooLarge, Some(unit)) => unit.fields.mark_too_large(),
            (Collected::TooLarge, None) => {}
        }
    }
}

impl Unit {
    /// Adds the cells that are known only once the unit has ended.
    fn finish(mut self) -> Fields {
        // A component with no stated level and no children is taken for a file, unless its parent is lower than that.
        let is_leaf_without_level =
            self.stated_level.is_none() && self.children == 0 && self.level != Level::Fonds;
        let level = if is_leaf_without_level {
            self.level.max(Level::File)
        } else {
            self.level
        };
        self.dates.add_to(&mut self.fields);
        self.fields.keep_headings_whole();
        self.fields.add(column::ID, &self.id);
        self.fields.add(column::LEVEL, level.label().zh);
        // A folder may have no title, and be known only by its dates, its number or its box.
        if self.fields.get(column::TITLE).is_none() {
            let substitute = [column::DATE, column::OTHER_NUMBER, column::BOX_NUMBER]
                .into_iter()
                .find_map(|header| self.fields.get(header).map(String::from));
            self.fields
                .add(column::TITLE, &substitute.unwrap_or_default());
        }
        if self.is_internal {
            self.fields.add(column::ACCESS, "internal");
        }
        self.fields
    }
}

impl Visitor for FindingAid {
    fn start(
        &mut self,
        name: &str,
        element: &BytesStart<'_>,
        _: &mut Sink<'_>,
    ) -> Result<(), Stop> {
        self.depth += 1;
        let is_internal = attribute(element, "audience")
            .is_some_and(|audience| audience.trim().eq_ignore_ascii_case("internal"));
        if self.skipped_depth.is_some() {
            return Ok(());
        }
        // What `audience="internal"` does depends on the element. On a unit or a container of units it closes them all.
        // On a unit's title, or on the `did` that holds its title, code and dates, it closes that unit. The header is
        // read in spite of it, since the header has the id. Any other internal element is left out, as are headings and
        // addresses.
        if is_internal && (is_unit(name) || ["ead", "dsc"].contains(&name)) {
            self.internal_depth = self.internal_depth.or(Some(self.depth));
        } else if let (true, "did" | "unittitle", Some(unit)) =
            (is_internal, name, self.units.last_mut())
        {
            unit.is_internal = true;
        } else if (is_internal && name != "eadheader" && name != "control")
            || ["head", "address"].contains(&name)
        {
            self.skipped_depth = Some(self.depth);
            return Ok(());
        }
        if self.field.is_collecting() || self.is_field(name) {
            self.field.start(name, element);
        } else if is_unit(name) {
            self.start_unit(element);
        }
        Ok(())
    }

    fn text(&mut self, text: &str) {
        if self.skipped_depth.is_none() {
            self.field.text(text);
        }
    }

    fn end(&mut self, _: &str, sink: &mut Sink<'_>) -> Result<(), Stop> {
        let depth = self.depth;
        self.depth = depth.saturating_sub(1);
        if self.skipped_depth.is_none()
            && let Some(collected) = self.field.end()
        {
            self.end_field(collected);
        }
        self.skipped_depth.take_if(|start| *start == depth);
        self.internal_depth.take_if(|start| *start == depth);
        let Some(unit) = self.units.pop_if(|unit| unit.depth == depth) else {
            return Ok(());
        };
        let id = unit.id.clone();
        let rules = &sink.options.rules;
        self.finished
            .push(unit.finish().into_item(Table::ArchiveList, rules));
        if self.units.is_empty() {
            sink.push_finding_aid(id, std::mem::take(&mut self.finished))?;
        }
        Ok(())
    }
}
