//! Collects a nested value as it is read, without ever holding much of it.
//!
//! A reader opens and closes each object, and adds the plain values. A small file is thus built up whole, and its
//! records are found when it ends. In a large one, the open object that holds most is drained of its records from time
//! to time. They take with them the markings that have been read so far, so a marking that comes later fails the file.

use serde_json::Value;

use super::Object;
use super::flatten::add_member;
use super::records::{Inherited, Records};
use crate::formats::tables::object_text::{MIN_BYTES_PER_VALUE, size_of_value};
use crate::formats::{Item, MAX_RECORD_BYTES, Sink, Stop};
use crate::marking::Marking;
use crate::markings::judge;
use crate::say;
use crate::table::Cell;

/// Records are drained once the open objects hold about this many bytes.
const DRAINED_AT_BYTES: usize = MAX_RECORD_BYTES / 2;

/// The place of a value in the object around it.
#[derive(Clone, Copy)]
pub(in crate::formats) struct Member<'a> {
    pub name: &'a str,
    /// Whether the value is an element of a list. Values with the same name make a list in any case.
    pub is_listed: bool,
}

/// An object that has been opened and not yet closed.
#[derive(Default)]
struct OpenObject {
    name: String,
    is_listed: bool,
    members: Object,
    /// The rough size of `members`.
    bytes: usize,
    /// The markings that the first records to be drained from inside it have got. None if none have been drained.
    given_markings: Option<Vec<Cell>>,
    /// Whether the object is a record over the limit, or inside one, so that its members are dropped.
    is_too_large: bool,
}

pub(in crate::formats) struct Tree<'a> {
    records: &'a mut Records,
    /// The open objects, from the outermost inwards.
    open: Vec<OpenObject>,
    /// The size at which the next attempt to drain records is made.
    drained_at: usize,
}

impl<'a> Tree<'a> {
    pub fn new(records: &'a mut Records) -> Self {
        Tree {
            records,
            open: Vec::new(),
            drained_at: DRAINED_AT_BYTES,
        }
    }

    pub fn open(&mut self, member: Member<'_>) {
        self.open.push(OpenObject {
            name: member.name.into(),
            is_listed: member.is_listed,
            is_too_large: self.open.last().is_some_and(|outer| outer.is_too_large),
            ..OpenObject::default()
        });
    }

    /// Adds a complete value to the innermost open object.
    pub fn add(
        &mut self,
        member: Member<'_>,
        value: Value,
        sink: &mut Sink<'_>,
    ) -> Result<(), Stop> {
        let bytes = member.name.len() + size_of_value(&value);
        self.add_sized(member, value, bytes, sink)
    }

    fn add_sized(
        &mut self,
        member: Member<'_>,
        value: Value,
        bytes: usize,
        sink: &mut Sink<'_>,
    ) -> Result<(), Stop> {
        match self.open.last_mut() {
            // The name of the outermost element is a marking like that of any other wrapper.
            None if value.is_object() => {
                let named = Object::from_iter([(member.name.into(), value)]);
                return self.records.add_named(named, sink);
            }
            Some(outer) if !outer.is_too_large => {
                add_member(&mut outer.members, member.name, value, member.is_listed);
                outer.bytes += bytes;
            }
            _ => {}
        }
        match self.held_bytes() > self.drained_at {
            true => self.drain(sink),
            false => Ok(()),
        }
    }

    fn held_bytes(&self) -> usize {
        self.open.iter().map(|object| object.bytes).sum()
    }

    /// Closes the innermost open object.
    pub fn close(&mut self, sink: &mut Sink<'_>) -> Result<(), Stop> {
        self.refuse_late_marking(sink)?;
        let Some(object) = self.open.pop() else {
            return Ok(());
        };
        if !object.is_too_large {
            let (name, is_listed) = (object.name.as_str(), object.is_listed);
            let bytes = object.bytes + MIN_BYTES_PER_VALUE;
            return self.add_sized(
                Member { name, is_listed },
                object.members.into(),
                bytes,
                sink,
            );
        }
        match self.open.last() {
            Some(outer) if outer.is_too_large => Ok(()),
            _ => self.records.objects.push_item(Item::too_large(), sink),
        }
    }

    /// What the records inside the first `count` open objects inherit from those.
    fn inherited(&self, count: usize, sink: &Sink<'_>) -> Inherited {
        self.open[..count]
            .iter()
            .fold(Inherited::default(), |outer, object| {
                let outer = outer.with_name(&object.name, sink);
                self.records.inherited_so_far(&object.members, &outer, sink)
            })
    }

    fn drain(&mut self, sink: &mut Sink<'_>) -> Result<(), Stop> {
        let Some(at) = (0..self.open.len()).max_by_key(|&at| self.open[at].bytes) else {
            return Ok(());
        };
        let outer = self
            .inherited(at, sink)
            .with_name(&self.open[at].name, sink);
        let markings = self.inherited(at + 1, sink).markings;
        if self
            .records
            .drain(&mut self.open[at].members, &outer, sink)?
        {
            self.open[at].bytes = self.open[at].members.values().map(size_of_value).sum();
            for object in &mut self.open[..=at] {
                object
                    .given_markings
                    .get_or_insert_with(|| markings.clone());
            }
        }
        if self.open[at].bytes > MAX_RECORD_BYTES {
            // A marking may be among the members that are dropped, and the records that have left would lack it.
            if self.open[at..]
                .iter()
                .any(|object| object.given_markings.is_some())
            {
                return Err(Stop::Failed(say!(
                    "除各条记录外，文件中还有超过 8 MiB 上限的其他内容",
                    "beside its records, the file has other content that is longer than the limit of 8 MiB"
                )));
            }
            for object in &mut self.open[at..] {
                (object.members, object.bytes, object.is_too_large) = (Object::new(), 0, true);
            }
        }
        self.drained_at = self.held_bytes() + DRAINED_AT_BYTES;
        Ok(())
    }

    /// Fails if the innermost object has a marking that came too late for the records that were drained from it.
    fn refuse_late_marking(&self, sink: &Sink<'_>) -> Result<(), Stop> {
        let Some(given) = self
            .open
            .last()
            .and_then(|object| object.given_markings.as_ref())
        else {
            return Ok(());
        };
        let markings = self.inherited(self.open.len(), sink).markings;
        let is_late = |cell: &&Cell| {
            !given.contains(cell) && judge(cell, sink.options.rules.access()).withholds()
        };
        match markings.iter().find(is_late) {
            Some(Cell { header, value, .. }) => {
                let marking = Marking::new(header, value);
                Err(Stop::Failed(say!(
                    "标记 {marking} 位于很长的记录列表之后；请把它移到列表之前，或写入每条记录",
                    "the marking {marking} stands after a long list of records; move it before the list, or into each record"
                )))
            }
            None => Ok(()),
        }
    }
}
