//! Helpers that read attributes and text from the XML events of XLSX and ODS files.

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesStart, Event};

/// The value of the attribute with this local name. The namespace prefix is ignored, because each program chooses its
/// own.
pub(super) fn local_attribute(element: &BytesStart<'_>, name: &str) -> Option<String> {
    let mut attributes = element.attributes();
    let mut attributes = attributes.with_checks(false).flatten();
    let found = attributes.find(|attribute| attribute.key.local_name().as_ref() == name)?;
    Some(found.value.into_owned())
}

/// The text that an event adds, if any. References such as `&#x5BC6;` are resolved, because some programs write every
/// Chinese character that way.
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
