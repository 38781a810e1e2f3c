//! Reading the attributes and the text of a workbook's XML parts.

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesStart, Event};

/// An attribute by its name without the prefix, which each program chooses for itself.
pub(super) fn local_attribute(element: &BytesStart<'_>, name: &str) -> Option<String> {
    let mut attributes = element.attributes();
    let mut attributes = attributes.with_checks(false).flatten();
    let found = attributes.find(|attribute| attribute.key.local_name().as_ref() == name)?;
    Some(found.value.into_owned())
}

/// Some programs write every Chinese character as a reference to its number.
pub(super) fn text_of(event: &Event<'_>) -> Option<String> {
    match event {
        Event::Text(text) => Some(text.xml10_content().into_owned()),
        Event::CData(text) => Some(text.xml10_content().into_owned()),
        Event::GeneralRef(reference) => {
            let character = reference.resolve_char_ref().ok().flatten();
            let named = resolve_xml_entity(reference).map(String::from);
            character.map(String::from).or(named)
        }
        _ => None,
    }
}
