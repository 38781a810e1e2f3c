//! EAD 2002 and EAD3: a finding aid, with a record for the whole and one for each component.

use std::io::BufRead;

use quick_xml::events::BytesStart;

use super::walk::{Visitor, attribute, collapsed, walk_whole};
use crate::entry::Level;
use crate::formats::tables::fields::Fields;
use crate::formats::{Item, LARGEST_RECORD, Sink, Stop};
use crate::profiles::level_of;
use crate::table::Table;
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
    header: &'static str,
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

fn header_of(element: &str) -> Option<&'static str> {
    Some(match element {
        "unittitle" => "题名",
        "unitid" => "档号",
        "unitdate" | "unitdatestructured" => "日期",
        "origination" => "责任者",
        "repository" => "馆藏机构",
        "language" => "语种",
        "abstract" | "scopecontent" => "摘要",
        "physdesc" | "physdescstructured" => "载体形态",
        "container" => "盒号",
        "bioghist" | "custodhist" | "acqinfo" => "历史沿革",
        "accessrestrict" | "userestrict" | "phystech" | "legalstatus" => "原件利用条件",
        "arrangement" | "odd" | "note" | "didnote" | "processinfo" | "appraisal" | "accruals"
        | "prefercite" | "altformavail" | "originalsloc" | "relatedmaterial"
        | "separatedmaterial" | "otherfindaid" | "bibliography" | "materialspec" | "physloc"
        | "fileplan" | "index" => "整理说明",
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
                fields.add("上级记录", &parent.id);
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
            "eadid" | "recordid" if self.units.is_empty() => Some("标识号"),
            _ if self.units.is_empty() => None,
            _ if is_access_point => Some("主题词"),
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
                .filter(|_| header == "日期")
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
            "题名" => unit.fields.add_first("题名", "其他题名", text),
            "档号" if is_whole => unit.fields.add_first("档号", "其他编号", text),
            // A component's number is unique only beside its siblings.
            "档号" => unit.fields.add("其他编号", text),
            "日期" | "语种" => {
                let is_readable = field.header == "日期"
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
        if unit.id.is_empty() && matches!(field.header, "档号" | "题名") {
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
        self.fields.add("标识号", &self.id);
        self.fields.add("著录层级", level.label().zh);
        // A folder may be named by its dates alone.
        if self.fields.get("题名").is_none() {
            let stand_in = ["日期", "其他编号", "盒号"]
                .into_iter()
                .find_map(|header| self.fields.get(header).map(String::from));
            self.fields.add("题名", &stand_in.unwrap_or_default());
        }
        if self.is_internal {
            self.fields.add("开放标识", "internal");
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
                unit.fields
                    .add_first("网址", "整理说明", &address.unwrap_or_default());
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
                ("part", "责任者" | "主题词") => ", ",
                ("persname" | "corpname" | "famname", "责任者") => ";",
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
