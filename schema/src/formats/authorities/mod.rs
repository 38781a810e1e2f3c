//! Reads the keeper's authority files, which the settings file names as `authorities`.
//!
//! An authority file gives the *heading* under which a person, body, place, work or subject is catalogued, and its
//! *variants*, the other names that readers may know it by. `marc` reads authority records, and `table` a plain table.
//! Unlike a catalogue, such a file fails as a whole at its first fault, since nobody would miss the names in
//! a damaged record.

mod marc;
mod table;

use std::io::Read;
use std::path::Path;

use super::detect::is_workbook;
use super::tables::workbook;
use super::{Item, ReadError, ReadOptions, Source, find_sources, read, read_plain_table};
use crate::message::Message;
use crate::record::Record;
use crate::say;

/// The names of one person, body, place, work or subject. The heading comes first.
pub type Authority = Vec<String>;

/// Reads one file of authority records in any form of MARC, or one table. An authority without variants is left out.
pub fn read_authorities(path: &Path) -> Result<Vec<Authority>, ReadError> {
    let fault = |cause: Message| ReadError::unreadable(path.display(), cause);
    let mut head = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(8).read_to_end(&mut head))
        .map_err(|error| fault(error.into()))?;
    let mut authorities = match read_marc(&find_sources(&[path.into()], &[])?)? {
        Some(authorities) => authorities,
        None if is_workbook(&head) => {
            let sheets = workbook::plain_sheets(path).map_err(|stop| fault(stop.cause()))?;
            table::from_sheets(&sheets).map_err(fault)?
        }
        None => table::from_sheets(&[read_plain_table(path)?]).map_err(fault)?,
    };
    authorities.retain(|names| names.len() > 1);
    Ok(authorities)
}

/// Returns `None` if the file does not start with a MARC record.
fn read_marc(sources: &[Source]) -> Result<Option<Vec<Authority>>, ReadError> {
    let options = ReadOptions::default();
    let (mut authorities, mut records, mut fault) = (Vec::new(), 0, None);
    let outcome = read(sources, &options, &mut |batch| {
        let file = batch.file.clone();
        for (_, item) in batch.items(&options) {
            let names = match item {
                Item::Notice(_) => continue,
                Item::Record {
                    record: Record::Marc(_, record),
                    ..
                } => marc::names_in(&record),
                Item::Broken { cause, .. } if records > 0 => Err(cause),
                _ => return false,
            };
            records += 1;
            match names {
                Ok(names) => authorities.push(names),
                Err(cause) => {
                    let cause = say!(
                        "第 {records} 条记录：{cause}",
                        "record {records}: {cause}",
                        cause
                    );
                    fault = Some(ReadError::unreadable(&file, cause));
                    return false;
                }
            }
        }
        true
    });
    // A table of names is no catalogue, so an error before the first record only shows that the file is not MARC.
    if records == 0 {
        return Ok(None);
    }
    outcome?;
    fault.map_or(Ok(Some(authorities)), Err)
}
