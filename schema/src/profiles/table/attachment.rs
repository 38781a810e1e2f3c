//! DD 2019-13's rows and MARC's holdings that are no records: they add to records, or name a code.

use crate::codes::code_label;
use crate::entry::Holding;
use crate::record::{Record, is_holdings_record};
use crate::table::{Role, Row, Table};
use crate::text::{squeeze, tidy};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Attachment {
    /// A copy of the record with this id.
    Holding {
        of: String,
        holder: String,
    },
    Institution {
        code: String,
        name: String,
    },
}

impl Record {
    pub fn attachment(&self) -> Option<Attachment> {
        let row = match self {
            Record::Row(row) => row,
            Record::Marc(_, marc) if is_holdings_record(marc) => {
                let of = marc
                    .field("004")
                    .or(marc.field("001"))
                    .map(|field| tidy(field.coded_data()));
                // Each holdings record is a copy of its own, which a later one of its 001 replaces.
                let holder = marc.field("001").map(|field| tidy(field.coded_data()));
                return Some(Attachment::Holding {
                    of: of.unwrap_or_default(),
                    holder: holder.unwrap_or_default(),
                });
            }
            Record::Marc(..) => return None,
        };
        let id = || row.value(Role::Id).map(squeeze).unwrap_or_default();
        match row.table {
            Table::Holdings => Some(Attachment::Holding {
                of: id(),
                holder: holding(row).unwrap_or_default().holder,
            }),
            Table::Institutions => Some(Attachment::Institution {
                code: id(),
                name: row.value(Role::Title).map(tidy).unwrap_or_default(),
            }),
            _ => None,
        }
    }
}

/// The holding that a row states, named from table A.1.
pub fn holding(row: &Row) -> Option<Holding> {
    let holder = row.cell(Role::Holder)?.code();
    let name = code_label("institution", &holder).map(|label| label.zh.into());
    Some(Holding {
        holder,
        name,
        call_number: row.value(Role::CallNumber).map(tidy),
    })
}
