//! Tells from the start of an XML file which format it is in, and calls the reader for that format.
//!
//! The start is searched for telltale elements and namespaces anywhere, not only at the root, because records often
//! come wrapped in an SRU or OAI-PMH reply. HTML arrives here too, since it also starts with `<`.

use std::io::BufRead;

use super::{dublin_core, ead, marcxml, spreadsheet};
use crate::formats::tables::html;
use crate::formats::{Sink, Stop};
use crate::say;

/// Part of the namespace, and the name, of each catalogue format that Lantai recognises but does not read.
const UNSUPPORTED: [(&str, &str); 6] = [
    ("loc.gov/METS", "METS"),
    ("loc.gov/mods", "MODS"),
    ("isotc211.org", "ISO 19139"),
    ("editeur.org/onix", "ONIX"),
    ("lido-schema.org", "LIDO"),
    ("urn:isbn:1-931666-33-4", "EAC-CPF"),
];

/// Reads an XML or HTML file. `head` is a copy of the start of `input`.
pub(in crate::formats) fn read(
    input: &mut impl BufRead,
    head: &str,
    sink: &mut Sink<'_>,
) -> Result<(), Stop> {
    let is_name_end = |c: char| c.is_whitespace() || "/>".contains(c);
    let local_names = head.split('<').skip(1).filter_map(|tag| {
        let prefixed_name = tag.split(is_name_end).next()?;
        prefixed_name.rsplit(':').next()
    });
    let has_element = |name| {
        local_names
            .clone()
            .any(|found| found.eq_ignore_ascii_case(name))
    };
    if has_element("datafield") || has_element("controlfield") {
        marcxml::read(input, sink)
    } else if has_element("ead") {
        ead::read(input, sink)
    } else if has_element("Workbook") && head.contains("office:spreadsheet") {
        spreadsheet::read(input, sink)
    } else if let Some((_, name)) = UNSUPPORTED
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
        super::repeated::read(input, sink)
    }
}
