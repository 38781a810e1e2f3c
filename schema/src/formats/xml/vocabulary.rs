//! Telling from its first elements which vocabulary an XML file uses.

use std::io::BufRead;

use super::{dublin_core, ead, marcxml, spreadsheet};
use crate::formats::tables::html;
use crate::formats::{Sink, Stop};
use crate::say;

/// Namespaces of catalogue formats that are not read.
const NOT_READ: [(&str, &str); 6] = [
    ("loc.gov/METS", "METS"),
    ("loc.gov/mods", "MODS"),
    ("isotc211.org", "ISO 19139"),
    ("editeur.org/onix", "ONIX"),
    ("lido-schema.org", "LIDO"),
    ("urn:isbn:1-931666-33-4", "EAC-CPF"),
];

pub(in crate::formats) fn read(
    input: &mut impl BufRead,
    head: &str,
    sink: &mut Sink<'_>,
) -> Result<(), Stop> {
    let has_element = |name: &str| {
        let mut tags = head.split('<').skip(1).filter_map(|tag| {
            tag.split(|c: char| c.is_whitespace() || "/>".contains(c))
                .next()
        });
        tags.any(|tag| {
            tag.rsplit(':')
                .next()
                .is_some_and(|local| local.eq_ignore_ascii_case(name))
        })
    };
    if has_element("datafield") || has_element("controlfield") {
        marcxml::read(input, sink)
    } else if has_element("ead") {
        ead::read(input, sink)
    } else if has_element("Workbook") && head.contains("office:spreadsheet") {
        spreadsheet::read(input, sink)
    } else if let Some((_, name)) = NOT_READ
        .iter()
        .find(|(namespace, _)| head.contains(namespace))
    {
        Err(Stop::Unread(say!(
            "这是 {name} 格式，兰台不能读取；请导出为 MARCXML、Dublin Core 或表格",
            "this is {name}, which Lantai does not read; export the records as MARCXML, Dublin Core or a table"
        )))
    } else if has_element("html") || (has_element("table") && has_element("tr")) {
        html::read(input, sink)
    } else if head.contains("purl.org/dc/") {
        dublin_core::read(input, sink)
    } else {
        marcxml::read(input, sink)
    }
}
