//! Reads finding aids in EAD 2002 and EAD3.
//!
//! A finding aid is a tree of units: the `archdesc` describes the whole, and each component (`c`, `c01` and so on) a
//! part. Each unit becomes a row of an archive's list, with its parent's id. A unit with `audience="internal"` is
//! marked as closed, and so are the units inside it. Any other element with that attribute is left out.
//!
//! In this file a *header* is the name of a column, except for the finding aid's own header (`eadheader`, or `control`
//! in EAD3).

use std::io::BufRead;

use quick_xml::events::BytesStart;

use super::walk::{Visitor, attribute, collapsed, walk_whole};
use crate::entry::Level;
use crate::formats::tables::fields::Fields;
use crate::formats::{Item, MAX_RECORD_BYTES, Sink, Stop};
use crate::table::{ColumnName, Table, column};
use crate::values::DateRange;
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
    /// The element whose text is being collected.
    field: Option<Field>,
    /// The depth of the open element whose content is left out, such as a heading or a note for staff only.
    skipped_depth: Option<usize>,
    /// The depth of the outermost open element that is for staff only and may hold units. Those units are closed.
    internal_depth: Option<usize>,
    /// Whether a `controlaccess` is open. That is EAD's list of index terms, and has nothing to do with who may see a
    /// record. The names and terms inside it become subjects.
    is_in_access_points: bool,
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
}

/// An open element whose text, with that of the elements inside it, becomes one value of a column.
struct Field {
    depth: usize,
    header: ColumnName,
    text: String,
    /// The value in a form for machines: the `normal` attribute of a date, or the `langcode` of a language.
    coded: Option<String>,
}

/// Whether an element is `archdesc`, `c`, or a numbered component such as `c01`.
fn is_unit(name: &str) -> bool {
    matches!(
        name.as_bytes(),
        b"archdesc" | b"c" | [b'c', b'0' | b'1', b'0'..=b'9']
    )
}

/// The column for an element's text. `accessrestrict` and the like are about using the originals, so they go to a
/// column that does not close the description.
fn header_of(element: &str) -> Option<ColumnName> {
    Some(match element {
        "unittitle" => column::TITLE,
        "unitid" => column::REFERENCE_CODE,
        "unitdate" | "unitdatestructured" => column::DATE,
        "origination" => column::CREATOR,
        "repository" => column::HOLDER_ALIAS,
        "language" => column::LANGUAGE,
        "abstract" | "scopecontent" => column::SUMMARY,
        "physdesc" | "physdescstructured" => column::EXTENT,
        "container" => column::BOX_NUMBER,
        "bioghist" | "custodhist" | "acqinfo" => column::HISTORY,
        "accessrestrict" | "userestrict" | "phystech" | "legalstatus" => {
            column::CONDITIONS_ON_ORIGINALS
        }
        "arrangement" | "odd" | "note" | "didnote" | "processinfo" | "appraisal" | "accruals"
        | "prefercite" | "altformavail" | "originalsloc" | "relatedmaterial"
        | "separatedmaterial" | "otherfindaid" | "bibliography" | "materialspec" | "physloc"
        | "fileplan" | "index" => column::ARCHIVISTS_NOTE,
        _ => return None,
    })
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
        });
    }

    /// Starts to collect an element's text, if the element has a column.
    fn start_field(&mut self, name: &str, element: &BytesStart<'_>) {
        let is_access_point = self.is_in_access_points && !["controlaccess", "p"].contains(&name);
        let header = match name {
            "eadid" | "recordid" if self.units.is_empty() => Some(column::ID),
            _ if self.units.is_empty() => None,
            _ if is_access_point => Some(column::SUBJECTS),
            _ => header_of(name),
        };
        // A container's type goes before its number, as in `box 3`.
        let label = attribute(element, "type")
            .or_else(|| attribute(element, "localtype"))
            .filter(|_| name == "container");
        self.field = header.map(|header| Field {
            depth: self.depth,
            header,
            text: label.map(|label| label + " ").unwrap_or_default(),
            coded: attribute(element, "normal")
                .filter(|_| header == column::DATE)
                .or_else(|| attribute(element, "langcode")),
        });
    }

    /// Adds a collected text to the current unit. The only text collected outside any unit is the finding aid's id.
    fn end_field(&mut self, field: Field) {
        let text = collapsed(&field.text);
        // Drop a separator that is left at the end, such as the comma that `end` puts after the last part of a name.
        let text = text.trim_end_matches([',', '-']);
        let is_whole = self.units.len() == 1;
        let Some(unit) = self.units.last_mut() else {
            self.id = text.into();
            return;
        };
        match field.header {
            column::TITLE => unit
                .fields
                .add_first(column::TITLE, column::OTHER_TITLES, text),
            column::REFERENCE_CODE if is_whole => {
                unit.fields
                    .add_first(column::REFERENCE_CODE, column::OTHER_NUMBER, text)
            }
            // A component's `unitid` is unique only among its siblings, so it cannot serve as a reference code.
            column::REFERENCE_CODE => unit.fields.add(column::OTHER_NUMBER, text),
            column::DATE | column::LANGUAGE => {
                // The coded form is preferred, except for a date whose own text can be parsed.
                let is_readable = field.header == column::DATE
                    && DateRange::parse(text).is_ok_and(|date| date.is_some());
                let value = match &field.coded {
                    Some(coded) if !is_readable => coded,
                    _ => text,
                };
                let known = unit.fields.get(field.header);
                if !known.is_some_and(|known| known.contains(value)) {
                    unit.fields.add(field.header, value);
                }
            }
            header => unit.fields.add(header, text),
        }
        // A finding aid without an id of its own takes its reference code or its title, whichever comes first.
        if unit.id.is_empty() && matches!(field.header, column::REFERENCE_CODE | column::TITLE) {
            unit.id = text.into();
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
        self.is_in_access_points |= name == "controlaccess";
        match (&mut self.field, self.units.last_mut()) {
            // EAD3 writes a range of dates as `fromdate` and `todate`.
            (Some(field), _) if name == "todate" => {
                field.text = format!("{}-", field.text.trim_end())
            }
            (Some(_), _) => {}
            // A `dao` links to a digital copy of the unit.
            (None, Some(unit)) if name == "dao" => {
                let address = ["xlink:href", "href"]
                    .into_iter()
                    .find_map(|name| attribute(element, name));
                unit.fields.add_first(
                    column::URL,
                    column::ARCHIVISTS_NOTE,
                    &address.unwrap_or_default(),
                );
                self.skipped_depth = Some(self.depth);
            }
            (None, _) if is_unit(name) => self.start_unit(element),
            (None, _) => self.start_field(name, element),
        }
        Ok(())
    }

    fn text(&mut self, text: &str) {
        if let Some(field) = &mut self.field
            && self.skipped_depth.is_none()
            && field.text.len() <= MAX_RECORD_BYTES
        {
            field.text.push_str(text);
        }
    }

    fn end(&mut self, name: &str, sink: &mut Sink<'_>) -> Result<(), Stop> {
        let depth = self.depth;
        self.depth = depth.saturating_sub(1);
        self.skipped_depth.take_if(|start| *start == depth);
        self.internal_depth.take_if(|start| *start == depth);
        // A `controlaccess` may be nested in another. Only the end of the one directly under the unit ends the list.
        self.is_in_access_points &=
            name != "controlaccess" || self.units.last().is_some_and(|unit| depth > unit.depth + 1);
        if let Some(field) = self.field.take_if(|field| field.depth == depth) {
            self.end_field(field);
        } else if let Some(field) = &mut self.field {
            // An element inside the field has ended. Separate its text from what follows: the parts of a name by a
            // comma, as in `Doe, Jane`, creators by a semicolon, and inline markup by nothing.
            field.text.push_str(match (name, field.header) {
                ("part", column::CREATOR | column::SUBJECTS) => ", ",
                ("persname" | "corpname" | "famname", column::CREATOR) => ";",
                ("emph" | "title" | "ref" | "extref", _) => "",
                _ => " ",
            });
            // The last part of a name needs no comma before the semicolon.
            if field.text.ends_with(", ;") {
                field.text.replace_range(field.text.len() - 3.., ";");
            }
        }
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
