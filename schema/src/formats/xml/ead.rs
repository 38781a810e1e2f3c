//! EAD 2002 and EAD3: a finding aid, with a record for the whole and one for each component.

use std::io::BufRead;

use quick_xml::events::BytesStart;

use super::walk::{Visitor, attribute, collapsed, walk_whole};
use crate::entry::Level;
use crate::formats::tables::fields::Fields;
use crate::formats::{Item, LARGEST_RECORD, Sink, Stop};
use crate::profiles::level_of;
use crate::table::{ColumnName, Table, column};
use crate::values::DateRange;

pub(super) fn read(input: impl BufRead, sink: &mut Sink<'_>) -> Result<(), Stop> {
    walk_whole(input, &mut FindingAid::default(), sink)
}

#[derive(Default)]
struct FindingAid {
    id: String,
    depth: usize,
    /// From the whole down to the component that is being read.
    units: Vec<Unit>,
    /// The units that have ended, each after those inside it.
    finished: Vec<Item>,
    field: Option<Field>,
    /// The depth of an element that is not read: a caption, or one for staff only.
    skipped: Option<usize>,
    /// The depth of an element for staff only that holds components.
    internal: Option<usize>,
    is_in_access_points: bool,
}

struct Unit {
    depth: usize,
    /// The finding aid's, and the unit's place at each level, so that units sort in their own order.
    id: String,
    stated_level: Option<Level>,
    level: Level,
    children: usize,
    is_internal: bool,
    fields: Fields,
}

struct Field {
    depth: usize,
    header: ColumnName,
    text: String,
    /// What an attribute says in a form for machines: a date's `normal`, a language's code.
    coded: Option<String>,
}

fn is_unit(name: &str) -> bool {
    matches!(
        name.as_bytes(),
        b"archdesc" | b"c" | [b'c', b'0' | b'1', b'0'..=b'9']
    )
}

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
            is_internal: self.internal.is_some(),
            fields,
        });
    }

    fn start_field(&mut self, name: &str, element: &BytesStart<'_>) {
        let is_access_point = self.is_in_access_points && !["controlaccess", "p"].contains(&name);
        let header = match name {
            "eadid" | "recordid" if self.units.is_empty() => Some(column::ID),
            _ if self.units.is_empty() => None,
            _ if is_access_point => Some(column::SUBJECTS),
            _ => header_of(name),
        };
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

    fn end_field(&mut self, field: Field) {
        let text = collapsed(&field.text);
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
            // A component's number is unique only beside its siblings.
            column::REFERENCE_CODE => unit.fields.add(column::OTHER_NUMBER, text),
            column::DATE | column::LANGUAGE => {
                let is_readable = field.header == column::DATE
                    && DateRange::parse(text).is_ok_and(|date| date.is_some());
                let value = field
                    .coded
                    .as_deref()
                    .filter(|_| !is_readable)
                    .unwrap_or(text);
                if !unit
                    .fields
                    .get(field.header)
                    .is_some_and(|known| known.contains(value))
                {
                    unit.fields.add(field.header, value);
                }
            }
            header => unit.fields.add(header, text),
        }
        if unit.id.is_empty() && matches!(field.header, column::REFERENCE_CODE | column::TITLE) {
            unit.id = text.into();
        }
    }
}

impl Unit {
    fn finish(mut self) -> Fields {
        let is_leaf_of_no_level =
            self.stated_level.is_none() && self.children == 0 && self.level != Level::Fonds;
        let level = if is_leaf_of_no_level {
            self.level.max(Level::File)
        } else {
            self.level
        };
        self.fields.add(column::ID, &self.id);
        self.fields.add(column::LEVEL, level.label().zh);
        // A folder may be named by its dates alone.
        if self.fields.get(column::TITLE).is_none() {
            let stand_in = [column::DATE, column::OTHER_NUMBER, column::BOX_NUMBER]
                .into_iter()
                .find_map(|header| self.fields.get(header).map(String::from));
            self.fields
                .add(column::TITLE, &stand_in.unwrap_or_default());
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
        if self.skipped.is_some() {
            return Ok(());
        }
        if is_internal && (is_unit(name) || ["ead", "dsc"].contains(&name)) {
            self.internal = self.internal.or(Some(self.depth));
        } else if let (true, "did" | "unittitle", Some(unit)) =
            (is_internal, name, self.units.last_mut())
        {
            unit.is_internal = true;
        } else if (is_internal && name != "eadheader" && name != "control")
            || ["head", "address"].contains(&name)
        {
            self.skipped = Some(self.depth);
            return Ok(());
        }
        self.is_in_access_points |= name == "controlaccess";
        match (&mut self.field, self.units.last_mut()) {
            (Some(field), _) if name == "todate" => {
                field.text = format!("{}-", field.text.trim_end())
            }
            (Some(_), _) => {}
            (None, Some(unit)) if name == "dao" => {
                let address = ["xlink:href", "href"]
                    .into_iter()
                    .find_map(|name| attribute(element, name));
                unit.fields.add_first(
                    column::URL,
                    column::ARCHIVISTS_NOTE,
                    &address.unwrap_or_default(),
                );
                self.skipped = Some(self.depth);
            }
            (None, _) if is_unit(name) => self.start_unit(element),
            (None, _) => self.start_field(name, element),
        }
        Ok(())
    }

    fn text(&mut self, text: &str) {
        if let Some(field) = self
            .field
            .as_mut()
            .filter(|field| self.skipped.is_none() && field.text.len() <= LARGEST_RECORD)
        {
            field.text.push_str(text);
        }
    }

    fn end(&mut self, name: &str, sink: &mut Sink<'_>) -> Result<(), Stop> {
        let depth = self.depth;
        self.depth = depth.saturating_sub(1);
        self.skipped.take_if(|skipped| *skipped == depth);
        self.internal.take_if(|internal| *internal == depth);
        self.is_in_access_points &=
            name != "controlaccess" || self.units.last().is_some_and(|unit| depth > unit.depth + 1);
        if let Some(field) = self.field.take_if(|field| field.depth == depth) {
            self.end_field(field);
        } else if let Some(field) = &mut self.field {
            field.text.push_str(match (name, field.header) {
                ("part", column::CREATOR | column::SUBJECTS) => ", ",
                ("persname" | "corpname" | "famname", column::CREATOR) => ";",
                ("emph" | "title" | "ref" | "extref", _) => "",
                _ => " ",
            });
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
