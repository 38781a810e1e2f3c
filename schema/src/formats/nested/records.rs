//! Goes down through the wrappers of nested data, and passes each record on with what it inherits from them.
//!
//! A record inherits every marking of its wrappers, such as `"密级": "机密"` ("secrecy grade: secret"), and the parts of
//! a reference code that it lacks. A wrapper may be a record itself, as an archival file is around its items. It is
//! then their parent.

use std::collections::BTreeSet;

use serde_json::Value;

use super::Object;
use super::flatten::{expand_pairs, flat};
use super::marc::marc_record;
use super::shapes::{exported_row, with_columns};
use super::wrapper::{Contents, Likenesses, is_list_of_objects};
use crate::formats::tables::form::is_inherited;
use crate::formats::tables::layout::Layout;
use crate::formats::tables::object_text::text;
use crate::formats::tables::objects::{Objects, nested_markings};
use crate::formats::value_type::ValueType;
use crate::formats::{Item, Sink, Stop};
use crate::marking::Marking;
use crate::markings::{closing_name, is_about_access, judge, speaks_of_access};
use crate::message::excerpt;
use crate::say;
use crate::table::{Cell, Role, Row, Table, column};
use crate::verdict::Verdict;

/// What the wrappers around a record give to it.
#[derive(Clone, Default)]
pub(super) struct Inherited {
    pub markings: Vec<Cell>,
    /// The parts of a reference code, the record's parent, and what its group says of it.
    details: Vec<Cell>,
    /// Whether the object at hand is one of a list. If it holds records, it is then a group of them, and what it says
    /// is about them and not about the file.
    is_in_list: bool,
}

/// Whether a group's cell says something that holds for each of its records.
fn describes_group(cell: &Cell) -> bool {
    matches!(cell.role(), Role::Creator | Role::Subject | Role::Class(_))
        || cell.is(column::DYNASTY)
}

/// The cell that the name of a list gives its records, if the name is a year, a dynasty or one of the four branches.
fn cell_of_name(name: &str) -> Option<Cell> {
    let columns = [
        (ValueType::Dynasty, column::DYNASTY),
        (ValueType::Date, column::ERA),
        (ValueType::Sibu, column::SIBU_CLASS),
    ];
    let (_, header) = columns
        .into_iter()
        .find(|(value_type, _)| value_type.fits(name))?;
    Some(Cell::new(header, None, name.into()))
}

impl Inherited {
    /// Adds the marking in the name of a wrapper or of a list, such as 控制档案 ("controlled records").
    pub fn with_name(mut self, name: &str, sink: &Sink<'_>) -> Self {
        self.markings
            .extend(closing_name(name, sink.options.rules.access()));
        self
    }

    /// Fails if a wrapper closes its records, since a MARC record has no place for the marking.
    fn refuse_for_marc(&self, sink: &Sink<'_>) -> Result<(), Stop> {
        let closes = |cell: &&Cell| judge(cell, sink.options.rules.access()).withholds();
        self.markings.iter().find(closes).map_or(Ok(()), |cell| {
            let marking = Marking::new(&cell.header, &cell.value);
            Err(Stop::Failed(say!(
                "MARC 记录之外有标记 {marking}；请删去这些记录，或把标记写入每条记录",
                "the marking {marking} stands outside some MARC records; remove those records, or put it into each"
            )))
        })
    }

    fn add_to(&self, record: &mut Object) {
        for cell in &self.details {
            record
                .entry(&cell.header)
                .or_insert(cell.value.as_str().into());
        }
        for cell in &self.markings {
            // The suffix keeps the marking from replacing the record's own member, or another wrapper's. A remark in
            // brackets does not change which column a header means.
            let mut name = format!("{} (*)", cell.header);
            while record.contains_key(&name) {
                name.push('*');
            }
            record.insert(name, cell.value.as_str().into());
        }
    }
}

/// The state of reading the records of one file.
#[derive(Default)]
pub(in crate::formats) struct Records {
    pub objects: Objects,
    likenesses: Likenesses,
    /// The names of the lists that have been reported as not read.
    unread_lists: BTreeSet<String>,
}

impl Records {
    /// Takes a whole value from the top of the file.
    pub fn add(&mut self, value: Value, is_in_list: bool, sink: &mut Sink<'_>) -> Result<(), Stop> {
        self.add_inside(
            value,
            &Inherited {
                is_in_list,
                ..Inherited::default()
            },
            sink,
        )
    }

    /// Takes whole values from the top of the file, each with its name.
    pub(super) fn add_named(&mut self, values: Object, sink: &mut Sink<'_>) -> Result<(), Stop> {
        self.add_members(values, &Inherited::default(), sink)
    }

    /// Adds a value as one record, or, if the value is a wrapper, adds each record inside it.
    fn add_inside(
        &mut self,
        value: Value,
        inherited: &Inherited,
        sink: &mut Sink<'_>,
    ) -> Result<(), Stop> {
        let Value::Object(mut object) = value else {
            let cause = say!(
                "不是含有各字段的对象或元素",
                "it is no JSON object, or no element with fields"
            );
            return self.objects.push_item(Item::broken(cause), sink);
        };
        // Lantai's own export has a MARC record under `marc`, and a row under `table` and `row`.
        let exported_marc = object.get("marc").and_then(Value::as_object);
        if let Some(marc) = marc_record(exported_marc.unwrap_or(&object)) {
            inherited.refuse_for_marc(sink)?;
            return self
                .objects
                .push_item(Item::marc(marc, None, sink.options), sink);
        }
        object = exported_row(&object).unwrap_or(object);
        if object.contains_key("table")
            && let Some(Value::Object(row)) = object.get_mut("row")
        {
            inherited.add_to(row);
            return self.objects.push(object, sink);
        }
        expand_pairs(&mut object);
        if let Some(contents) = self.likenesses.contents(&object, sink) {
            let is_record = self.is_record_too(&object, &contents, sink);
            let for_contents = self.inherited_from(&object, Some(&contents), inherited, sink);
            let members = take_contents(&mut object, &contents, 0);
            match is_record {
                true => self.push(object, inherited, sink)?,
                false => self.report_unread_lists(&object, sink)?,
            }
            return self.add_members(members, &for_contents, sink);
        }
        self.push(object, inherited, sink)
    }

    /// Tells the operator of the lists of objects that a wrapper has beside its records, in case they are records too.
    fn report_unread_lists(&mut self, rest: &Object, sink: &mut Sink<'_>) -> Result<(), Stop> {
        const MAX_REPORTED: usize = 20;
        let lists = rest
            .iter()
            .filter(|(name, value)| is_list_of_objects(value) && !speaks_of_access(name));
        for (name, _) in lists {
            if self.unread_lists.len() < MAX_REPORTED && self.unread_lists.insert(name.clone()) {
                let name = excerpt(name);
                sink.notice(say!(
                    "列表“{name}”中的对象不像记录，未读取；如果是记录，请另存为一个文件",
                    "the list “{name}” is not read, since its objects do not look like records; if they are, save them in a file of their own"
                ))?;
            }
        }
        Ok(())
    }

    fn push(
        &mut self,
        record: Object,
        inherited: &Inherited,
        sink: &mut Sink<'_>,
    ) -> Result<(), Stop> {
        let mut record = flat(with_columns(record), &sink.options.rules);
        inherited.add_to(&mut record);
        self.objects.push(record, sink)
    }

    fn add_members(
        &mut self,
        members: Object,
        inherited: &Inherited,
        sink: &mut Sink<'_>,
    ) -> Result<(), Stop> {
        let are_groups = members.len() > 1;
        for (name, member) in members {
            let mut inherited = inherited.clone().with_name(&name, sink);
            inherited.is_in_list = member.is_array();
            inherited
                .details
                .extend(cell_of_name(&name).filter(|_| are_groups));
            let values = match member {
                Value::Array(list) => list,
                single => vec![single],
            };
            // XML has an empty text for an element with nothing in it.
            for value in values
                .into_iter()
                .filter(|value| *value != "" && !value.is_null())
            {
                self.add_inside(value, &inherited, sink)?;
            }
        }
        Ok(())
    }

    /// Takes the records out of a wrapper that is still being read. Returns false if the object is no wrapper.
    pub(super) fn drain(
        &mut self,
        wrapper: &mut Object,
        inherited: &Inherited,
        sink: &mut Sink<'_>,
    ) -> Result<bool, Stop> {
        /// So many records stay behind, by which the wrapper is known for what it is when it ends.
        const KEPT: usize = 2;
        let Some(contents) = self.likenesses.contents(wrapper, sink) else {
            return Ok(false);
        };
        let inherited = self.inherited_from(wrapper, Some(&contents), inherited, sink);
        let members = take_contents(wrapper, &contents, KEPT);
        let has_drained = !members.is_empty();
        self.add_members(members, &inherited, sink)
            .map(|()| has_drained)
    }

    /// What the records inside an object would inherit, as far as the object has been read.
    pub(super) fn inherited_so_far(
        &self,
        object: &Object,
        outer: &Inherited,
        sink: &Sink<'_>,
    ) -> Inherited {
        let contents = self.likenesses.contents(object, sink);
        self.inherited_from(object, contents.as_ref(), outer, sink)
    }

    /// Whether a wrapper describes something itself, and does not merely name a group of records.
    fn is_record_too(&self, wrapper: &Object, contents: &Contents, sink: &Sink<'_>) -> bool {
        let own = self.likenesses.likeness(wrapper, 0, sink);
        own.has_title
            && own.is_described
            && !matches!(contents, Contents::Keyed)
            && !wrapper.contains_key("features")
    }

    fn inherited_from(
        &self,
        wrapper: &Object,
        contents: Option<&Contents>,
        outer: &Inherited,
        sink: &Sink<'_>,
    ) -> Inherited {
        let mut inherited = outer.clone();
        let policy = sink.options.rules.access();
        let rest = without_contents(wrapper, contents);
        // A marking in a list beside the records may be about any of them, so it holds for all.
        let listed = rest.iter().filter(|(_, value)| is_list_of_objects(value));
        let listed = listed
            .map(|(name, value)| (name.clone(), value.clone()))
            .collect();
        let markings = nested_markings(&listed, Table::ArchiveList, sink.options).into_iter();
        inherited.markings.extend(
            markings
                .filter(|cell| judge(cell, policy).withholds())
                .take(1),
        );
        let own = own_row(rest, sink);
        let is_record =
            contents.is_some_and(|contents| self.is_record_too(wrapper, contents, sink));
        for cell in own.filled() {
            let is_closed_note = cell.role() == Role::Note
                && cell.column.is_some()
                && judge(cell, policy).withholds();
            let is_closed_by_settings = policy
                .verdict_on(&cell.header, &cell.value)
                .is_some_and(Verdict::withholds);
            if is_about_access(cell) || is_closed_note || is_closed_by_settings {
                inherited.markings.push(cell.clone());
            } else if cell.role() == Role::Title && !is_record {
                inherited = inherited.with_name(&cell.value, sink);
            } else if (is_inherited(cell) && cell.role() != Role::ReferenceCode)
                || (outer.is_in_list && !is_record && describes_group(cell))
            {
                inherited.details.insert(0, cell.clone());
            }
        }
        if is_record {
            let name = [Role::Id, Role::ReferenceCode]
                .into_iter()
                .find_map(|role| own.value(role));
            // Without a code, the parts that the items inherit lead to their file.
            let name = name.or_else(|| {
                own.value(Role::Title)
                    .filter(|_| own.cell(Role::CodePart).is_none())
            });
            inherited.details.retain(|cell| !cell.is(column::PARENT));
            inherited
                .details
                .extend(name.map(|name| Cell::new(column::PARENT, None, name.into())));
        }
        inherited
    }
}

/// The members of a wrapper that do not hold its records.
fn without_contents(wrapper: &Object, contents: Option<&Contents>) -> Object {
    let is_own = |(name, _): &(&String, &Value)| match contents {
        Some(Contents::Keyed) => false,
        Some(Contents::Members(names)) => !names.contains(name),
        None => true,
    };
    let own = wrapper.iter().filter(is_own);
    own.map(|(name, value)| (name.clone(), value.clone()))
        .collect()
}

/// What a wrapper says of itself. Its lists of objects describe other things, unless their names are about access.
fn own_row(mut own: Object, sink: &Sink<'_>) -> Row {
    own.retain(|name, value| !is_list_of_objects(value) || speaks_of_access(name));
    let own = flat(own, &sink.options.rules);
    let headers: Vec<String> = own.keys().cloned().collect();
    Layout::new(Table::ArchiveList, &headers, &sink.options.rules)
        .row(own.values().map(text).collect())
}

/// Takes the members that hold records out of a wrapper, but for the last `kept` records of each list.
fn take_contents(wrapper: &mut Object, contents: &Contents, kept: usize) -> Object {
    let Contents::Members(names) = contents else {
        let count = wrapper.len().saturating_sub(kept);
        let mut members = std::mem::take(wrapper).into_iter();
        let taken: Vec<Value> = members.by_ref().take(count).map(with_id).collect();
        wrapper.extend(members);
        return Object::from_iter([(String::new(), taken.into())]);
    };
    let take = |name: &String| {
        let taken = match wrapper.get_mut(name)? {
            Value::Array(list) if kept > 0 && list.len() > kept => {
                list.drain(..list.len() - kept).collect()
            }
            _ if kept > 0 => return None,
            _ => wrapper.shift_remove(name)?,
        };
        Some((name.clone(), taken))
    };
    names.iter().filter_map(take).collect()
}

/// Gives a record its key as the id, unless it has an `id` of its own.
fn with_id((key, mut record): (String, Value)) -> Value {
    if let Some(members) = record.as_object_mut() {
        members.entry("id").or_insert(key.into());
    }
    record
}
