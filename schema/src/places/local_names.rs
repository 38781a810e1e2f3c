//! The local and historical names that a keeper adds.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::gazetteer::{Gazetteer, Locality, Naming};
use crate::formats::{ReadError, read_plain_table};
use crate::values::{Axis, parse_degrees};

/// With a point it is a place of its own, inside `within`. Without one it is another name for `within`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LocalName {
    pub name: String,
    /// A division's code or name, or an earlier local name.
    pub within: String,
    pub point: Option<[f64; 2]>,
}

impl LocalName {
    /// Reads a table whose columns are name, division, longitude and latitude, under a row of headers.
    pub fn load(path: &Path) -> Result<Vec<LocalName>, ReadError> {
        let rows = read_plain_table(path)?;
        let filled = (1..)
            .zip(&rows)
            .filter(|(_, row)| row.iter().any(|cell| !cell.trim().is_empty()));
        let read = |(number, row): (usize, &Vec<String>)| {
            LocalName::of_row(row).map_err(|cause| {
                ReadError::unreadable(path.display(), format!("row {number}: {cause}"))
            })
        };
        // Without this, a table that lacks headers would lose its first name in silence.
        let is_data = |row: &[String]| {
            let names_a_division = row
                .get(1)
                .is_some_and(|cell| !Gazetteer::built_in().find(cell).is_empty());
            names_a_division
                || row
                    .iter()
                    .skip(1)
                    .any(|cell| cell.contains(|c: char| c.is_ascii_digit()))
        };
        let headers = filled
            .clone()
            .take(1)
            .filter(|(_, row)| !is_data(row))
            .count();
        filled.skip(headers).map(read).collect()
    }

    fn of_row(row: &[String]) -> Result<Self, String> {
        let cell = |at: usize| row.get(at).map_or("", |cell| cell.trim());
        let degrees = |at, axis| {
            parse_degrees(cell(at), axis).map_err(|cause| format!("“{}”: {cause}", cell(at)))
        };
        let point = match (cell(2), cell(3)) {
            ("", "") => None,
            _ => Some([degrees(2, Axis::Longitude)?, degrees(3, Axis::Latitude)?]),
        };
        if cell(0).is_empty() || (cell(1).is_empty() && point.is_none()) {
            return Err("expected a name, and then a division or a longitude and latitude".into());
        }
        Ok(LocalName {
            name: cell(0).into(),
            within: cell(1).into(),
            point,
        })
    }
}

impl Gazetteer {
    pub(crate) fn with_local_names(names: &[LocalName]) -> Result<Self, String> {
        let mut gazetteer = Gazetteer::clone(Gazetteer::built_in());
        for LocalName {
            name,
            within,
            point,
        } in names
        {
            if gazetteer.with_id(name).is_some() {
                return Err(format!("“{name}” is listed twice, or is a code"));
            }
            let parent = match gazetteer.find(within)[..] {
                [] if within.is_empty() => None,
                [only] => Some(only.id.clone()),
                [] => {
                    return Err(format!(
                        "“{name}” is placed in “{within}”, which is not known; give a division's code"
                    ));
                }
                _ => {
                    return Err(format!(
                        "“{name}” is placed in “{within}”, which several places are called; give its code"
                    ));
                }
            };
            let at = match parent.as_ref().and_then(|id| gazetteer.position(id)) {
                Some(at) if point.is_none() => at,
                _ => gazetteer.add(Locality {
                    id: name.clone(),
                    parent,
                    name: name.clone(),
                    english: String::new(),
                    point: *point,
                    inhabitants_in_thousands: 0,
                }),
            };
            gazetteer.add_name(name, Naming::Local, at);
        }
        Ok(gazetteer)
    }
}
