//! Reads XML that follows no standard that Lantai knows, such as the list of documents (文件目录) in a transfer to an
//! archive under DA/T 48.
//!
//! An element with only text is a value, and any other is an object whose members are its attributes and its children.
//! The module `nested` finds the records among these, as it does in JSON.

use std::io::BufRead;

use quick_xml::XmlVersion;
use quick_xml::events::BytesStart;

use super::walk::{Visitor, collapsed, walk_whole};
use crate::formats::nested::{Member, Records, Tree};
use crate::formats::tables::layout::Layout;
use crate::formats::{MAX_RECORD_BYTES, Sink, Stop};
use crate::markings::speaks_of_access;
use crate::table::{Table, column, header_key};

/// Elements that are named only for being a field, and say in an attribute which: `<field name="题名">` ("title"). The
/// Chinese names mean "field" and "item of description".
const FIELD_ELEMENTS: &str =
    "field property column col cell item attribute attr meta str arr 字段 著录项";
/// Elements that only style a part of a text.
const STYLES: [&str; 10] = [
    "style", "i", "b", "u", "em", "strong", "sub", "sup", "span", "br",
];

/// The most attributes that a value takes over from its markup.
const MAX_ATTRIBUTES: usize = 1000;

pub(super) fn read(input: impl BufRead, sink: &mut Sink<'_>) -> Result<(), Stop> {
    let mut records = Records::default();
    let mut elements = Elements {
        tree: Tree::new(&mut records),
        open: Vec::new(),
        has_known_field: false,
    };
    let outcome = walk_whole(input, &mut elements, sink);
    // Folders hold all sorts of XML. A broken file that had no field of a catalogue so far need not fail the run.
    match outcome {
        Err(Stop::Failed(cause)) if !elements.has_known_field => {
            return Err(Stop::NoCatalogue(cause));
        }
        outcome => outcome?,
    }
    records.objects.finish(sink)?;
    match sink.records {
        0 => Err(Stop::NoCatalogue(crate::say!(
            "该 XML 中没有记录",
            "this XML holds no records"
        ))),
        _ => Ok(()),
    }
}

struct Elements<'a> {
    tree: Tree<'a>,
    open: Vec<Element>,
    /// Whether some element or attribute so far has had the name of a column.
    has_known_field: bool,
}

struct Element {
    name: String,
    attributes: Vec<(String, String)>,
    text: String,
    /// Whether the element has been opened in the tree, which happens when its first child starts.
    is_object: bool,
    /// How many elements are open inside its text. They are markup, and not members.
    open_markup: usize,
}

fn member(name: &str) -> Member<'_> {
    Member {
        name,
        is_listed: false,
    }
}

/// Whether the name of an element or an attribute is about access.
pub(super) fn names_a_marking(name: &str) -> bool {
    let listed = Table::ArchiveList.column(&header_key(name));
    speaks_of_access(name) || listed.is_some_and(|column| column.role.governs_access())
}

impl Element {
    fn new(name: &str, start: &BytesStart<'_>) -> Self {
        let mut attributes = Vec::new();
        for found in start.attributes().flatten() {
            let is_for_xml = ["xml", "xsi:"]
                .iter()
                .any(|prefix| found.key.as_ref().starts_with(prefix));
            // A value with a bare `&` is not well-formed. It may be a marking, so it is kept as it is written.
            let value = found
                .normalized_value(XmlVersion::Implicit1_0)
                .unwrap_or(found.value.clone());
            match (found.key.local_name().as_ref(), value.trim()) {
                _ if is_for_xml => {}
                // Archivists know this mark from EAD.
                ("audience", "internal") => {
                    attributes.push((column::ACCESS.into(), value.into_owned()))
                }
                (key, _) => attributes.push((key.to_owned(), value.into_owned())),
            }
        }
        let is_field = FIELD_ELEMENTS
            .split(' ')
            .any(|known| known.eq_ignore_ascii_case(name));
        let names_it = |(key, _): &(String, String)| {
            ["name", "key", "label", "名称"].contains(&key.to_lowercase().as_str())
        };
        let has_value = attributes.iter().any(|(key, _)| key == "value");
        // `<item name="甲" date="1955"/>` is a record, and `<item name="题名">甲</item>` a field.
        let own_name = attributes
            .iter()
            .position(names_it)
            .filter(|_| is_field && (attributes.len() == 1 || has_value || name != "item"));
        Element {
            name: own_name.map_or_else(|| name.into(), |at| attributes.remove(at).1),
            attributes,
            text: String::new(),
            is_object: false,
            open_markup: 0,
        }
    }

    fn become_object(&mut self, tree: &mut Tree<'_>, sink: &mut Sink<'_>) -> Result<(), Stop> {
        if !std::mem::replace(&mut self.is_object, true) {
            tree.open(member(&self.name));
            for (name, value) in self.attributes.drain(..) {
                tree.add(member(&name), value.into(), sink)?;
            }
        }
        Ok(())
    }
}

impl Visitor for Elements<'_> {
    fn start(
        &mut self,
        name: &str,
        element: &BytesStart<'_>,
        sink: &mut Sink<'_>,
    ) -> Result<(), Stop> {
        if let Some(outer) = self.open.last_mut() {
            let is_in_text =
                outer.open_markup > 0 || !outer.text.trim().is_empty() || STYLES.contains(&name);
            // A marking is never markup, since it would be lost in the text.
            if is_in_text && !outer.is_object && (outer.open_markup > 0 || !names_a_marking(name)) {
                // The text of the markup becomes part of the value, so its markings hold for the value.
                let attributes = Element::new(name, element).attributes.into_iter();
                let markings = attributes.filter(|(name, _)| names_a_marking(name));
                outer
                    .attributes
                    .extend(markings.take(MAX_ATTRIBUTES.saturating_sub(outer.attributes.len())));
                outer.open_markup += 1;
                return Ok(());
            }
            outer.become_object(&mut self.tree, sink)?;
        }
        let element = Element::new(name, element);
        let is_known =
            |name: &String| Layout::is_header(name, &sink.options.rules) || speaks_of_access(name);
        self.has_known_field = self.has_known_field
            || is_known(&element.name)
            || element.attributes.iter().any(|(name, _)| is_known(name));
        self.open.push(element);
        Ok(())
    }

    fn text(&mut self, text: &str) {
        if let Some(element) = self.open.last_mut()
            && element.text.len() <= MAX_RECORD_BYTES
            && !(element.text.is_empty() && text.trim().is_empty())
        {
            element.text.push_str(text);
        }
    }

    fn end(&mut self, _: &str, sink: &mut Sink<'_>) -> Result<(), Stop> {
        if let Some(element) = self
            .open
            .last_mut()
            .filter(|element| element.open_markup > 0)
        {
            element.open_markup -= 1;
            return Ok(());
        }
        let Some(mut element) = self.open.pop() else {
            return Ok(());
        };
        let text = collapsed(&element.text);
        if element.is_object || (text.is_empty() && !element.attributes.is_empty()) {
            element.become_object(&mut self.tree, sink)?;
            if !text.is_empty() {
                self.tree.add(member("text"), text.into(), sink)?;
            }
            return self.tree.close(sink);
        }
        // A code may have its meaning beside it: `<ref-type name="Book">6</ref-type>`.
        let is_code = text.bytes().all(|byte| byte.is_ascii_digit());
        let meaning = element
            .attributes
            .iter()
            .find(|(name, _)| is_code && name == "name" && !names_a_marking(&element.name));
        let text = meaning.map_or(text, |(_, meaning)| meaning.clone());
        // One element may serve for all sorts of dates or titles: `<date dateType="Updated">`.
        let is_type = |(name, _): &&(String, String)| {
            ["type", "event", "qualifier"]
                .iter()
                .any(|word| name.to_lowercase().ends_with(word))
        };
        let name = match element.attributes.iter().find(is_type) {
            Some((_, sort))
                if ["date", "title"].contains(&element.name.as_str()) && sort != "main" =>
            {
                format!("{sort} {}", element.name)
            }
            _ => element.name.clone(),
        };
        self.tree.add(member(&name), text.into(), sink)?;
        // The other attributes of a value, such as its language, tell readers nothing. A marking holds for the record.
        for (name, value) in element.attributes {
            if names_a_marking(&name) {
                self.tree.add(
                    member(&format!("{name} ({})", element.name)),
                    value.into(),
                    sink,
                )?;
            }
        }
        Ok(())
    }
}
