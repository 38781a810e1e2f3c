//! Describes clearances to the keeper, in the same words for `lantai clear` and the workbench.
//!
//! A file is cleared again each time it changes, so it collects many clearances. They are shown as one line for each
//! file and *scope*, which says which of the file's rows a clearance covers.

use std::collections::BTreeMap;

use lantai_schema::access::Marking;
use lantai_schema::message::{Message, excerpt};
use lantai_schema::say;

use crate::indexer::{Clearance, Scope};

/// All the clearances of one file and one scope, taken together.
pub struct Combined<'a> {
    pub file: &'a str,
    pub scope: &'a Scope,
    pub rows: u64,
    /// The id of the newest of these clearances, which is also the time at which it was given.
    pub newest_id: u64,
}

/// Groups clearances by file and scope, in the order of the files' names.
pub fn combine(clearances: &[Clearance]) -> Vec<Combined<'_>> {
    let mut combined = BTreeMap::new();
    for clearance in clearances {
        let Clearance { file, scope, .. } = clearance;
        let entry = combined.entry((file, scope)).or_insert(Combined {
            file,
            scope,
            rows: 0,
            newest_id: 0,
        });
        // `new_rows` counts the rows that no earlier clearance had, so adding it up counts each row once. The sum falls
        // short if the earlier clearances were not passed in, as after `lantai clear`, which shows only those that it
        // has just given. So the total is never taken to be less than one clearance's own `rows`.
        entry.rows = (entry.rows + clearance.new_rows).max(clearance.rows);
        entry.newest_id = entry.newest_id.max(clearance.id);
    }
    combined.into_values().collect()
}

impl Combined<'_> {
    /// When the newest clearance was given, in RFC 3339 and UTC.
    pub fn time(&self) -> String {
        let time = jiff::Timestamp::from_microsecond(self.newest_id as i64).unwrap_or_default();
        format!("{time:.0}")
    }

    /// Says which rows of the file are cleared, and how many.
    pub fn describe(&self) -> Message {
        let rows = self.rows;
        match self.scope {
            Scope::All => say!(
                "放行时的全部行（{rows} 条）",
                "all the rows that it held ({rows})"
            ),
            Scope::Where { header, value } => {
                let marking = Marking::new(header, value);
                say!(
                    "{marking} 的行（{rows} 条），以后新增的也算",
                    "rows with {marking} ({rows}), and later ones too"
                )
            }
            Scope::Reopened => say!(
                "原不公开、现重新开放的行（{rows} 条）",
                "rows that were closed before ({rows})"
            ),
            Scope::MarkedOpen => say!(
                "视同标有“开放”的行（{rows} 条）",
                "rows that count as marked open ({rows})"
            ),
            Scope::NoCopy { .. } => say!(
                "并非不公开记录之副本的行（{rows} 条）",
                "rows that are no copies of closed records ({rows})"
            ),
            Scope::Despite { header, .. } => {
                let header = excerpt(header);
                say!(
                    "“{header}”中的标记已定为开放的行（{rows} 条）",
                    "rows whose marking under {header} is overruled ({rows})"
                )
            }
        }
    }
}
