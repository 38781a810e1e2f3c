//! Reads the parts of an XLSX file that calamine does not report: hidden rows, struck text, comments and printed
//! headers.
//!
//! An XLSX file is a ZIP archive (a *package*) of XML files (*parts*), which refer to each other through
//! *relationships*. [`Package`] follows the relationships from the workbook to each sheet, and from a sheet to its
//! comments. The XML of the sheet itself is read by `open_xml_sheet`.

use std::io::{BufReader, Cursor};
use std::rc::Rc;

use quick_xml::events::Event;
use zip::ZipArchive;

use super::appearance::{Appearances, SheetAppearance};
use super::open_xml_sheet::{SheetReader, row_of};
use super::rich_text::RichText;
use super::workbook_check::damaged;
use super::xml_events::{local_attribute, text_of};
use crate::formats::Stop;

pub(super) struct Package<'a> {
    archive: ZipArchive<Cursor<&'a [u8]>>,
    /// For each of the workbook's shared strings, whether it is struck through. XLSX stores most texts once, in a list
    /// of *shared strings*, and a cell holds only an index into that list.
    struck_strings: Rc<[bool]>,
}

/// A reference from one part to another.
struct Relationship {
    id: String,
    /// A URL that says what the target is, such as `…/relationships/comments`.
    kind: String,
    /// The name of the part in the archive.
    target: String,
}

/// The name of the part that a target refers to: `../comments1.xml` from `xl/worksheets` is `xl/comments1.xml`.
fn resolve(folder: &str, target: &str) -> String {
    let mut steps: Vec<&str> = folder.split('/').collect();
    if target.starts_with('/') {
        steps.clear();
    }
    for step in target.split(['/', '\\']) {
        match step {
            "" | "." => {}
            ".." => drop(steps.pop()),
            step => steps.push(step),
        }
    }
    steps.join("/")
}

impl<'a> Package<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self, Stop> {
        let mut package = Package {
            archive: ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?,
            struck_strings: Rc::default(),
        };
        package.struck_strings = package.find_struck_strings()?.into();
        Ok(package)
    }

    /// Calls `visit` for each XML event of a part. A missing part has no events, and is not an error.
    fn walk(&mut self, part: &str, mut visit: impl FnMut(&Event<'_>)) -> Result<(), Stop> {
        let exact = self.archive.index_for_name(part);
        let count = self.archive.len();
        // Programs disagree on the upper and lower case in the names of parts.
        let matches_in_any_case = |&index: &usize| {
            let found = self.archive.by_index_raw(index);
            found.is_ok_and(|found| found.name_raw().eq_ignore_ascii_case(part.as_bytes()))
        };
        let Some(index) = exact.or_else(|| (0..count).find(matches_in_any_case)) else {
            return Ok(());
        };
        let content = self.archive.by_index(index).map_err(damaged)?;
        let mut reader = quick_xml::Reader::from_reader(BufReader::new(content));
        reader.config_mut().expand_empty_elements = true;
        reader.config_mut().check_end_names = false;
        let mut buffer = Vec::new();
        loop {
            buffer.clear();
            match reader.read_event_into(&mut buffer).map_err(damaged)? {
                Event::Eof => return Ok(()),
                event => visit(&event),
            }
        }
    }

    fn relationships(&mut self, part: &str) -> Result<Vec<Relationship>, Stop> {
        let (folder, name) = part.rsplit_once('/').unwrap_or(("", part));
        let mut found = Vec::new();
        self.walk(&format!("{folder}/_rels/{name}.rels"), |event| {
            if let Event::Start(element) = event {
                let attribute = |name| local_attribute(element, name).unwrap_or_default();
                found.push(Relationship {
                    id: attribute("Id"),
                    kind: attribute("Type"),
                    target: resolve(folder, &attribute("Target")),
                });
            }
        })?;
        Ok(found)
    }

    /// The name of each sheet's part, in the workbook's order.
    pub fn sheet_parts(&mut self) -> Result<Vec<String>, Stop> {
        const WORKBOOK: &str = "xl/workbook.xml";
        let relationships = self.relationships(WORKBOOK)?;
        let mut parts = Vec::new();
        self.walk(WORKBOOK, |event| match event {
            Event::Start(element) if element.local_name().as_ref() == "sheet" => {
                let id = local_attribute(element, "id").unwrap_or_default();
                let found = relationships
                    .iter()
                    .find(|relationship| relationship.id == id);
                parts.push(found.map(|found| found.target.clone()).unwrap_or_default());
            }
            _ => {}
        })?;
        Ok(parts)
    }

    /// For each shared string, whether it is struck through.
    fn find_struck_strings(&mut self) -> Result<Vec<bool>, Stop> {
        let mut are_struck = Vec::new();
        let mut string = RichText::default();
        self.walk("xl/sharedStrings.xml", |event| match event {
            // Each `<si>` element is one string.
            Event::End(element) if element.local_name().as_ref() == "si" => {
                are_struck.push(std::mem::take(&mut string).is_struck());
            }
            event => string.read(event),
        })?;
        Ok(are_struck)
    }

    /// Reads the appearance of a sheet, including its comments.
    pub fn appearance(&mut self, sheet_part: &str) -> Result<SheetAppearance, Stop> {
        let mut reader = SheetReader::new(self.struck_strings.clone());
        self.walk(sheet_part, |event| reader.read(event))?;
        let mut sheet = reader.sheet;
        for Relationship { kind, target, .. } in self.relationships(sheet_part)? {
            // Threaded comments need no reader of their own: each has a copy among the ordinary comments, for older
            // programs.
            if kind.ends_with("/comments") {
                self.add_comments(&target, &mut sheet.rows)?;
            }
        }
        Ok(sheet)
    }

    /// Adds each comment in a part to the appearance of the row that it is on.
    fn add_comments(&mut self, part: &str, appearances: &mut Appearances) -> Result<(), Stop> {
        // The row and the text so far of the comment that is being read.
        let mut current: Option<(u32, String)> = None;
        self.walk(part, |event| match event {
            Event::Start(element) if element.local_name().as_ref() == "comment" => {
                let row = local_attribute(element, "ref").and_then(|cell| row_of(&cell));
                current = row.map(|row| (row, String::new()));
            }
            Event::End(element) if element.local_name().as_ref() == "comment" => {
                if let Some((row, text)) = current.take() {
                    appearances.entry(row).or_default().comments.push(text);
                }
            }
            event => {
                if let Some((_, text)) = &mut current {
                    text.extend(text_of(event));
                }
            }
        })
    }
}
