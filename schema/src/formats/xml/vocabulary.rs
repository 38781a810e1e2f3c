//! Tells from the start of an XML file which format it is in, and calls the reader for that format.
//!
//! The start is searched for telltale elements anywhere, not only at the root, because records often come wrapped in an
//! SRU or OAI-PMH reply. A namespace alone tells nothing, since files declare many that they never use. HTML arrives
//! here too, since it also starts with `<`.

use std::io::BufRead;

use super::{dublin_core, ead, iso19139, marcxml, mods, repeated, spreadsheet};
use crate::formats::tables::html;
use crate::formats::{Sink, Stop};
use crate::say;

/// The telltale element, and the name, of each catalogue format that Lantai recognises but does not read.
const UNSUPPORTED: [(&str, &str); 4] = [
    ("mets", "METS"),
    ("ONIXMessage", "ONIX"),
    ("lido", "LIDO"),
    ("eac-cpf", "EAC-CPF"),
];

/// The names of the elements in the text, with their prefixes. Those in comments are left out.
fn element_names(head: &str) -> Vec<&str> {
    let mut pieces = head.split("<!--");
    let before_comments = pieces.next();
    let after_comments = pieces.filter_map(|piece| Some(piece.split_once("-->")?.1));
    let markup = before_comments.into_iter().chain(after_comments);
    let tags = markup.flat_map(|piece| piece.split('<').skip(1));
    let is_name_end = |c: char| c.is_whitespace() || "/>".contains(c);
    tags.filter_map(|tag| tag.split(is_name_end).next())
        .collect()
}

/// Whether the text is an OAI-PMH reply to a request for this format. If the reply starts with many deleted records,
/// nothing else shows its format.
fn is_reply_in(head: &str, format: &str) -> bool {
    let asked = head.split_once("metadataPrefix=").map(|(_, rest)| rest);
    let asked = asked.and_then(|rest| rest.split(['"', '\'']).nth(1));
    asked.is_some_and(|asked| asked.to_lowercase().contains(format))
}

/// Reads an XML or HTML file. `head` is a copy of the start of `input`.
pub(in crate::formats) fn read(
    input: &mut impl BufRead,
    head: &str,
    sink: &mut Sink<'_>,
) -> Result<(), Stop> {
    let names = element_names(head);
    let position_of = |wanted: &[&str]| {
        let mut local_names = names
            .iter()
            .map(|name| name.rsplit(':').next().unwrap_or(name));
        local_names.position(|found| wanted.iter().any(|name| found.eq_ignore_ascii_case(name)))
    };
    let has_element = |name| position_of(&[name]).is_some();
    // A record in MODS or ISO 19139 may quote another format in an extension.
    let first_other = position_of(&["datafield", "controlfield", "ead"]);
    let comes_first = |wanted: &[&str]| {
        position_of(wanted).is_some_and(|at| first_other.is_none_or(|other| at < other))
    };
    let has_only_headers = has_element("OAI-PMH") && !has_element("metadata");
    let has_dublin_core =
        has_element("dc") || names.iter().any(|name| dublin_core::has_prefix(name));
    if comes_first(&["mods", "modsCollection"]) || (has_only_headers && is_reply_in(head, "mods")) {
        mods::read(input, sink)
    } else if comes_first(&iso19139::RECORDS) || (has_only_headers && is_reply_in(head, "iso19")) {
        iso19139::read(input, sink)
    } else if has_element("datafield") || has_element("controlfield") {
        marcxml::read(input, sink)
    } else if has_element("ead") {
        ead::read(input, sink)
    } else if has_element("Workbook") && head.contains("office:spreadsheet") {
        spreadsheet::read(input, sink)
    } else if let Some((_, name)) = UNSUPPORTED.iter().find(|(element, _)| has_element(element)) {
        Err(Stop::Unread(say!(
            "这是 {name} 格式，兰台不能读取；请导出为 MARCXML、MODS、Dublin Core 或表格",
            "this is {name}, which Lantai does not read; export the records as MARCXML, MODS, Dublin Core or a table"
        )))
    } else if has_element("html") || (has_element("table") && has_element("tr")) {
        html::read(input, sink)
    } else if (head.contains("purl.org/dc/") && (has_dublin_core || has_only_headers))
        || (has_only_headers && is_reply_in(head, "dc"))
    {
        dublin_core::read(input, sink)
    } else if has_only_headers || has_element("leader") || head.contains("MARC21/slim") {
        // MARC fields may still come after the head. If none do, this reader reports that there is no catalogue.
        marcxml::read(input, sink)
    } else {
        repeated::read(input, sink)
    }
}
