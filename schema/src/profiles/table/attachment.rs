//! Rows and MARC records that do not become entries, but add to other records. They are holdings, from MARC's holdings
//! records or table 3 of the geoscience standard DD 2019-13, and the names of institutions, from its table 1.

use crate::codes::code_label;
use crate::entry::Holding;
use crate::record::{Record, is_holdings_record};
use crate::table::{Role, Row, Table};
use crate::text::{squeeze, tidy};

/// What such a row or record adds, and to what.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Attachment {
    /// A copy of the record whose id is `of`. `holder` tells the copy from the record's other copies.
    Holding { of: String, holder: String },
    /// The name of the institution that holdings refer to by `code`.
    Institution { code: String, name: String },
}

impl Record {
    /// What the record adds to others, or `None` if it is a record in its own right.
    pub fn attachment(&self) -> Option<Attachment> {
        let row = match self {
            Record::Row(row) => row,
            Record::Marc(_, marc) if is_holdings_record(marc) => {
                let control = |tag| marc.field(tag).map(|field| tidy(field.coded_data()));
                return Some(Attachment::Holding {
                    // 004 is the id of the work's record, and 001 the id of the holdings record itself.
                    of: control("004").or(control("001")).unwrap_or_default(),
                    // Each holdings record is a copy of its own, and a later record with the same 001 replaces it.
                    holder: control("001").unwrap_or_default(),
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

/// The holding that a row states. The holder's name comes from table A.1 of DD 2019-13, if its code is listed there.
pub fn holding(row: &Row) -> Option<Holding> {
    const MAX_CODE_BYTES: usize = 12;
    let cell = row.cell(Role::Holder)?;
    let code = cell.code();
    let name = code_label("institution", &code).map(|label| label.zh.into());
    // A code has a digit, and any spaces in it are slips. A name keeps its spaces.
    let is_code = name.is_some()
        || (code.len() <= MAX_CODE_BYTES && code.contains(|c: char| c.is_ascii_digit()));
    let holder = if is_code { code } else { tidy(&cell.value) };
    Some(Holding {
        holder,
        name,
        call_number: row.value(Role::CallNumber).map(tidy),
    })
}
