//! Reads MARCXML and MarcXchange, alone or inside an SRU or OAI-PMH reply.
//!
//! Those replies have `record` elements of their own, so a record is not found by its element's name. Any element that
//! directly holds a leader or fields is a record.

use std::io::BufRead;

use quick_xml::events::BytesStart;

use super::walk::{self, Ending, Visitor, walk};
use crate::formats::{Item, MAX_RECORD_BYTES, Sink, Stop};
use crate::marc::{MarcRecord, SUBFIELD_MARK};
use crate::profile::Profile;
use crate::say;

pub(super) fn read(input: impl BufRead, sink: &mut Sink<'_>) -> Result<(), Stop> {
    let mut records = Records::default();
    let ending = walk(input, &mut records, sink)?;
    let has_records = sink.records > 0 || records.record.is_some();
    match ending {
        // The records after the malformed part cannot even be counted as rejected, so the file fails as a whole.
        Ending::Malformed(message) if has_records => return Err(Stop::Failed(message)),
        Ending::CutOff(message) if has_records => sink.push_next(Item::broken(message))?,
        Ending::Malformed(message) | Ending::CutOff(message) => {
            return Err(Stop::NoCatalogue(message));
        }
        Ending::Complete => {}
    }
    if let deleted @ 1.. = records.deleted_headers {
        sink.notice(say!(
            "有 {deleted} 条 OAI-PMH 删除标记不含记录，未予处理；请用 `lantai update --delete 标识号` 删除",
            "headers that OAI-PMH marks as deleted have no record and are not applied ({deleted}); use `lantai update --delete ID`"
        ))?;
    } else if sink.records == 0 {
        return Err(Stop::NoCatalogue(say!(
            "该 XML 中没有 MARC 记录",
            "this XML holds no MARC records"
        )));
    }
    Ok(())
}

#[derive(Default)]
struct Records {
    /// How many elements are open.
    depth: usize,
    /// The record that is being read.
    record: Option<MarcRecord>,
    /// The depth of the elements that are `record`'s own fields.
    field_depth: usize,
    /// The item to report instead of `record`, if something has made the record unreadable.
    broken: Option<Item>,
    /// The tag of the field that is being read.
    tag: String,
    /// That field's data so far, with indicators and subfield marks as in ISO 2709.
    data: String,
    /// Whether text belongs to a leader, a control field or a subfield, and is not just indentation.
    is_in_value: bool,
    /// How many OAI-PMH headers say that their record is deleted.
    deleted_headers: u64,
}

impl Visitor for Records {
    fn start(
        &mut self,
        name: &str,
        element: &BytesStart<'_>,
        _: &mut Sink<'_>,
    ) -> Result<(), Stop> {
        let attribute = |name| walk::attribute(element, name);
        let letter = |name| {
            attribute(name)
                .and_then(|value| value.chars().next())
                .unwrap_or(' ')
        };
        self.depth += 1;
        match name {
            "leader" | "controlfield" | "datafield" => {
                if self.record.is_none() {
                    self.record = Some(MarcRecord::new(""));
                    self.field_depth = self.depth;
                }
                let tag = attribute("tag").unwrap_or_default();
                if self.depth > self.field_depth {
                    // A link to another record may embed fields of that record, such as its title. MarcXchange nests
                    // them as elements, whereas ISO 2709 writes each as `$1` and its tag.
                    self.data
                        .extend([SUBFIELD_MARK, '1'].into_iter().chain(tag.chars()));
                } else {
                    self.tag = tag;
                    self.data.clear();
                }
                self.is_in_value = name != "datafield";
                if name == "datafield" {
                    self.data.extend([letter("ind1"), letter("ind2")]);
                }
            }
            "header" => {
                self.deleted_headers += u64::from(attribute("status").as_deref() == Some("deleted"))
            }
            "subfield" => {
                self.data.extend([SUBFIELD_MARK, letter("code")]);
                self.is_in_value = true;
            }
            _ => {}
        }
        Ok(())
    }

    fn text(&mut self, text: &str) {
        let size = self.record.as_ref().map_or(0, MarcRecord::size);
        if size + self.data.len() > MAX_RECORD_BYTES {
            self.broken = Some(Item::too_large());
        } else if self.is_in_value {
            self.data.push_str(text);
        }
    }

    fn entity(&mut self, name: &str) {
        if self.is_in_value {
            let name = crate::message::excerpt(name);
            self.broken = Some(Item::broken(say!(
                "使用了实体 &{name};，而只能读取 XML 预定义的五种实体",
                "it uses the entity &{name}; and only XML's own five are read"
            )));
        }
    }

    fn end(&mut self, name: &str, sink: &mut Sink<'_>) -> Result<(), Stop> {
        let depth = self.depth;
        self.depth = depth.saturating_sub(1);
        self.is_in_value &= !["leader", "controlfield", "subfield"].contains(&name);
        let Some(record) = &mut self.record else {
            return Ok(());
        };
        match name {
            _ if record.size() + self.data.len() > MAX_RECORD_BYTES
                && depth >= self.field_depth =>
            {
                self.data.clear();
                self.broken = Some(Item::too_large());
            }
            "leader" => record.set_leader(self.data.trim_start_matches(['\n', '\r', '\t'])),
            "controlfield" | "datafield" if depth == self.field_depth => {
                record.push(&self.tag, &self.data)
            }
            // The element that held the fields has ended, and so has the record.
            _ if depth < self.field_depth => {
                let record = self.record.take().map(with_own_leader_ending);
                let whole = || record.map(|marc| Item::marc(marc, None, sink.options));
                if let Some(item) = self.broken.take().or_else(whole) {
                    sink.push_next(item)?;
                }
            }
            _ => {}
        }
        Ok(())
    }
}

/// MARCXML's schema makes every leader end in `4500`, as in MARC 21. The leaders of UNIMARC and CNMARC end in `450 `,
/// so this restores that ending in any record that is not MARC 21.
fn with_own_leader_ending(mut record: MarcRecord) -> MarcRecord {
    if let Some(start) = record.leader().strip_suffix("4500")
        && Profile::of_marc(&record) != Profile::Marc21
    {
        record.set_leader(&format!("{start}450 "));
    }
    record
}
