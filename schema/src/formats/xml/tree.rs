//! Collects one element, with all that is inside it, from the stream of a file's elements.
//!
//! The element is a record or a field, and never the whole document. One that is larger than [`MAX_RECORD_BYTES`] is
//! not kept. The walk limits the depth of nesting, so the functions here may be recursive.

use quick_xml::XmlVersion;
use quick_xml::events::BytesStart;

use super::walk::collapsed;
use crate::formats::MAX_RECORD_BYTES;
use crate::text::is_han;

/// What each element, attribute and text counts for beside its bytes, so that empty ones count too.
const OVERHEAD_BYTES: usize = 32;

/// An element. Its name and those of its attributes have no namespace prefix.
pub(super) struct Element {
    pub name: String,
    attributes: Vec<(String, String)>,
    content: Vec<Node>,
}

enum Node {
    Text(String),
    Element(Element),
}

/// What separates the text of an inner element from the text around it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Gap {
    None,
    /// A space only where two words would run together. Chinese has no spaces between its words.
    BetweenWords,
    SpaceAfter,
    Space,
}

impl Element {
    /// The value of an attribute, unless it is blank.
    pub fn attribute(&self, name: &str) -> Option<&str> {
        let (_, value) = self.attributes.iter().find(|(known, _)| known == name)?;
        Some(value.trim()).filter(|value| !value.is_empty())
    }

    /// The attributes and elements at any depth whose names `is_wanted` picks, each with its name and its value.
    pub fn values_named(&self, is_wanted: fn(&str) -> bool) -> Vec<(String, String)> {
        let attributes = self.attributes.iter().filter(|(name, _)| is_wanted(name));
        let mut found: Vec<(String, String)> = attributes.cloned().collect();
        match is_wanted(&self.name) {
            true => found.push((self.name.clone(), self.text())),
            false => found.extend(
                self.elements()
                    .flat_map(|inner| inner.values_named(is_wanted)),
            ),
        }
        found
    }

    /// The value of an attribute in lower case. It is empty if there is none.
    pub fn keyword(&self, name: &str) -> String {
        self.attribute(name).unwrap_or_default().to_lowercase()
    }

    /// The elements directly inside this one.
    pub fn elements(&self) -> impl Iterator<Item = &Element> {
        self.content.iter().filter_map(|node| match node {
            Node::Element(element) => Some(element),
            Node::Text(_) => None,
        })
    }

    pub fn children(&self, name: &str) -> impl Iterator<Item = &Element> {
        self.elements().filter(move |inner| inner.name == name)
    }

    pub fn child(&self, name: &str) -> Option<&Element> {
        self.children(name).next()
    }

    /// The elements at a path such as `place/placeTerm`, in which `*` stands for any name.
    pub fn at(&self, path: &str) -> Vec<&Element> {
        path.split('/').fold(vec![self], |found, step| {
            let inner = found.into_iter().flat_map(Element::elements);
            inner
                .filter(|inner| step == "*" || inner.name == step)
                .collect()
        })
    }

    /// The elements of this name at any depth, in the order of the document.
    pub fn descendants(&self, name: &str) -> Vec<&Element> {
        let mut found = Vec::new();
        for inner in self.elements() {
            found.extend((inner.name == name).then_some(inner));
            found.extend(inner.descendants(name));
        }
        found
    }

    /// Whether there are words directly inside this element, outside its inner elements.
    pub fn has_words_of_its_own(&self) -> bool {
        let is_words =
            |node: &Node| matches!(node, Node::Text(text) if text.contains(char::is_alphabetic));
        self.content.iter().any(is_words)
    }

    /// All the text inside the element, on one line. HTML's marks of emphasis do not interrupt a word.
    pub fn text(&self) -> String {
        self.text_with(|name| match name {
            "i" | "b" | "em" | "strong" | "sub" | "sup" | "span" => Gap::None,
            _ => Gap::Space,
        })
    }

    /// The texts of the elements at a path, without the empty ones.
    pub fn texts(&self, path: &str) -> Vec<String> {
        let texts = self.at(path).into_iter().map(Element::text);
        texts.filter(|text| !text.is_empty()).collect()
    }

    /// Like [`Self::text`]. `gap_of` gives the gap for an inner element's name.
    pub fn text_with(&self, gap_of: fn(&str) -> Gap) -> String {
        let mut text = String::new();
        self.write_text(gap_of, &mut text, &mut Gap::None);
        collapsed(&text)
    }

    /// `gap` is the gap that is due before the next text.
    fn write_text(&self, gap_of: fn(&str) -> Gap, text: &mut String, gap: &mut Gap) {
        let is_in_word = |c: char| c.is_alphanumeric() && !is_han(c);
        for node in &self.content {
            match node {
                Node::Text(next) => {
                    let would_run_together = text
                        .ends_with(|c| is_in_word(c) || ",.;:)".contains(c))
                        && next.starts_with(is_in_word);
                    if *gap > Gap::BetweenWords || (*gap == Gap::BetweenWords && would_run_together)
                    {
                        text.push(' ');
                    }
                    text.push_str(next);
                    *gap = Gap::None;
                }
                Node::Element(inner) => {
                    let own_gap = gap_of(&inner.name);
                    if own_gap != Gap::SpaceAfter {
                        *gap = own_gap.max(*gap);
                    }
                    inner.write_text(gap_of, text, gap);
                    *gap = own_gap.max(*gap);
                }
            }
        }
    }

    /// Removes the elements, at any depth, that `is_unwanted` picks.
    pub fn remove(&mut self, is_unwanted: fn(&Element) -> bool) {
        self.content.retain_mut(|node| match node {
            Node::Element(inner) if is_unwanted(inner) => false,
            Node::Element(inner) => {
                inner.remove(is_unwanted);
                true
            }
            Node::Text(_) => true,
        });
    }
}

pub(super) enum Collected {
    Whole(Element),
    TooLarge,
}

/// Builds an [`Element`] from the calls that a `Visitor` passes on. It starts with the first call of [`Self::start`],
/// and ignores text and ends until then.
#[derive(Default)]
pub(super) struct Collector {
    /// The open elements, from the outermost. There are none once the limit has been passed.
    open: Vec<Element>,
    depth: usize,
    bytes: usize,
}

impl Collector {
    pub fn is_collecting(&self) -> bool {
        self.depth > 0
    }

    pub fn start(&mut self, name: &str, tag: &BytesStart<'_>) {
        self.depth += 1;
        let mut attributes = Vec::new();
        // The check for repeated attributes would take quadratic time.
        for attribute in tag
            .attributes()
            .with_checks(/* val */ false)
            .map_while(Result::ok)
        {
            let key = attribute.key.local_name().as_ref().to_owned();
            if !self.has_room_for(key.len() + attribute.value.len()) {
                return;
            }
            // An address often has a bare `&`, which is not well-formed. It is then kept as it is written.
            let value = attribute.normalized_value(XmlVersion::Implicit1_0);
            attributes.push((key, value.unwrap_or(attribute.value.clone()).into_owned()));
        }
        if self.has_room_for(name.len()) {
            self.open.push(Element {
                name: name.into(),
                attributes,
                content: Vec::new(),
            });
        }
    }

    pub fn text(&mut self, text: &str) {
        if self.is_collecting()
            && self.has_room_for(text.len())
            && let Some(element) = self.open.last_mut()
        {
            match element.content.last_mut() {
                Some(Node::Text(known)) => known.push_str(text),
                _ => element.content.push(Node::Text(text.into())),
            }
        }
    }

    /// Ends the innermost element. Returns the result if that was the outermost one.
    pub fn end(&mut self) -> Option<Collected> {
        self.depth = self.depth.checked_sub(1)?;
        let ended = self.open.pop();
        if self.depth == 0 {
            self.bytes = 0;
            return Some(ended.map_or(Collected::TooLarge, Collected::Whole));
        }
        self.open
            .last_mut()?
            .content
            .extend(ended.map(Node::Element));
        None
    }

    /// Counts some more bytes, and drops what has been collected if they are too many.
    fn has_room_for(&mut self, bytes: usize) -> bool {
        self.bytes = self.bytes.saturating_add(bytes + OVERHEAD_BYTES);
        if self.bytes > MAX_RECORD_BYTES {
            self.open.clear();
        }
        self.bytes <= MAX_RECORD_BYTES
    }
}
