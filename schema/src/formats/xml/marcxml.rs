//! MARCXML and MarcXchange, alone or inside an SRU or OAI-PMH reply.

use std::io::BufRead;

use quick_xml::events::BytesStart;

use super::walk::{self, Ending, Visitor, walk};
use crate::formats::{Item, LARGEST_RECORD, Sink, Stop};
use crate::marc::{MarcRecord, SUBFIELD_MARK};
use crate::profile::Profile;
use crate::say;

pub(super) fn read(input: impl BufRead, sink: &mut Sink<'_>) -> Result<(), Stop> {
    let mut state = State::default();
    let ending = walk(input, &mut state, sink)?;
    let has_records = sink.records > 0 || state.record.is_some();
    match ending {
        // What follows the fault cannot be counted, so the file fails as a whole.
        Ending::Fault(message) if has_records => return Err(Stop::Failed(message)),
        Ending::Fault(message) => return Err(Stop::NoCatalogue(message)),
        Ending::CutOff if has_records => sink.push_next(Item::broken(say!(
            "文件在此中断",
            "the file is cut off here"
        )))?,
        _ => {}
    }
    if let deleted @ 1.. = state.deleted_headers {
        sink.notice(say!(
            "有 {deleted} 条 OAI-PMH 删除标记不含记录，未予处理；请用 `lantai update --delete 标识号` 删除",
            "headers that OAI-PMH marks as deleted have no record and are not applied ({deleted}); use `lantai update --delete ID`"
        ))?;
    } else if sink.records == 0 {
        return Err(Stop::NoCatalogue(say!(
            "该 XML 中没有 MARC 记录、EAD、Dublin Core 或表格",
            "this XML holds no MARC records, EAD, Dublin Core or table"
        )));
    }
    Ok(())
}

#[derive(Default)]
struct State {
    depth: usize,
    /// The record being read, and the depth of its fields. Any element that holds fields is a record.
    record: Option<(MarcRecord, usize)>,
    fault: Option<Item>,
    tag: String,
    data: String,
    is_in_value: bool,
    deleted_headers: u64,
}

impl Visitor for State {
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
            name @ ("leader" | "controlfield" | "datafield") => {
                let depth = self
                    .record
                    .get_or_insert_with(|| (MarcRecord::new(""), self.depth))
                    .1;
                let tag = attribute("tag").unwrap_or_default();
                if self.depth > depth {
                    // MarcXchange nests the fields that a link embeds.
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
        let size = self.record.as_ref().map_or(0, |(record, _)| record.size());
        if size + self.data.len() > LARGEST_RECORD {
            self.fault = Some(Item::too_large());
        } else if self.is_in_value {
            self.data.push_str(text);
        }
    }

    fn entity(&mut self, name: &str) {
        if self.is_in_value {
            let name = crate::message::excerpt(name);
            self.fault = Some(Item::broken(say!(
                "使用了实体 &{name};，而只能读取 XML 预定义的五种实体",
                "it uses the entity &{name}; and only XML's own five are read"
            )));
        }
    }

    fn end(&mut self, name: &str, sink: &mut Sink<'_>) -> Result<(), Stop> {
        match self.close(name) {
            Some(Ok(marc)) => sink.push_next(Item::marc(marc, None, sink.options)),
            Some(Err(broken)) => sink.push_next(*broken),
            None => Ok(()),
        }
    }
}

impl State {
    /// The record, if this element closes one.
    fn close(&mut self, name: &str) -> Option<Result<MarcRecord, Box<Item>>> {
        let depth = self.depth;
        self.depth = depth.saturating_sub(1);
        self.is_in_value &= !["leader", "controlfield", "subfield"].contains(&name);
        let (record, field_depth) = self.record.as_mut()?;
        match name {
            _ if record.size() + self.data.len() > LARGEST_RECORD && depth >= *field_depth => {
                self.data.clear();
                self.fault = Some(Item::too_large());
            }
            "leader" => record.set_leader(self.data.trim_start_matches(['\n', '\r', '\t'])),
            "controlfield" | "datafield" if depth == *field_depth => {
                record.push(&self.tag, &self.data)
            }
            _ if depth < *field_depth => {
                let mut record = self.record.take()?.0;
                // MARCXML's schema demands MARC 21's ending of every leader.
                if let Some(start) = record.leader().strip_suffix("4500")
                    && Profile::of_marc(&record) != Profile::Marc21
                {
                    record.set_leader(&format!("{start}450 "));
                }
                return Some(
                    self.fault
                        .take()
                        .map_or(Ok(record), |fault| Err(Box::new(fault))),
                );
            }
            _ => {}
        }
        None
    }
}
