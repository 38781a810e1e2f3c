//! Reads the keeper's table of local and historical place names, which the settings file names as `places`.
//!
//! Each row gives a name, and either the administrative division that the place lies in or its longitude and latitude.
//! Unlike a catalogue, the table fails as a whole at its first bad row.

use std::path::Path;

use super::error::ReadError;
use crate::message::Message;
use crate::places::LocalName;
use crate::say;
use crate::text::plain;
use crate::values::{Axis, parse_degrees};

/// The index of each of the table's columns, if the table has that column.
#[derive(Default)]
struct Columns {
    name: Option<usize>,
    within: Option<usize>,
    longitude: Option<usize>,
    latitude: Option<usize>,
}

impl Columns {
    /// The order that is assumed for a table whose headers are missing or not recognised.
    const WITHOUT_HEADERS: Self = Columns {
        name: Some(0),
        within: Some(1),
        longitude: Some(2),
        latitude: Some(3),
    };

    /// Returns `None` unless the row has a header for the name, and another for the division or the longitude.
    fn from_headers(row: &[String]) -> Option<Self> {
        let mut columns = Columns::default();
        for (index, header) in row.iter().map(|header| plain(header)).enumerate() {
            let has_any = |words: &str| words.split(' ').any(|word| header.contains(word));
            // The name is tried last, since a header such as 政区名称 ("name of the division") contains 名 ("name")
            // too. 纬 is latitude and 经 is longitude. The words for `within` mean "division", "lies in", "belongs to",
            // "code" and "present-day".
            let column = match () {
                _ if has_any("纬 lat") => &mut columns.latitude,
                _ if has_any("经 lon lng") => &mut columns.longitude,
                _ if has_any("政区 区划 所在 所属 代码 今 division within code") => {
                    &mut columns.within
                }
                _ if has_any("名 name") => &mut columns.name,
                _ => continue,
            };
            column.get_or_insert(index);
        }
        let has_location = columns.within.is_some() || columns.longitude.is_some();
        (columns.name.is_some() && has_location).then_some(columns)
    }
}

/// Reads a name from each row below the headers. `path` serves only to name the file in an error.
pub(super) fn from_rows(rows: &[Vec<String>], path: &Path) -> Result<Vec<LocalName>, ReadError> {
    // Only a title may stand above the headers, so only the first row with two filled cells can be the headers. A later
    // row that has the words of headers is a place, such as 名山 in 经开区, whose names happen to contain 名 ("name")
    // and 经 ("longitude").
    let filled_cells = |row: &[String]| row.iter().filter(|cell| !cell.is_empty()).count();
    let (header_rows, columns) = (1..)
        .zip(rows)
        .find(|(_, row)| filled_cells(row) > 1)
        .and_then(|(number, row)| Some((number, Columns::from_headers(row)?)))
        .unwrap_or((0, Columns::WITHOUT_HEADERS));
    let read = |(number, row): (usize, &Vec<String>)| {
        from_row(row, &columns).map_err(|cause| {
            let cause = say!("第 {number} 行：{cause}", "row {number}: {cause}", cause);
            ReadError::unreadable(path.display(), cause)
        })
    };
    let below_headers = (1..).zip(rows).skip(header_rows);
    below_headers
        .filter(|(_, row)| filled_cells(row) > 0)
        .map(read)
        .collect()
}

fn from_row(row: &[String], columns: &Columns) -> Result<LocalName, Message> {
    let cell = |column: Option<usize>| column.and_then(|at| row.get(at)).map_or("", String::as_str);
    let (name, within) = (cell(columns.name), cell(columns.within));
    let point = match (cell(columns.longitude), cell(columns.latitude)) {
        ("", "") => None,
        (longitude, latitude) => Some([
            parse_degrees(longitude, Axis::Longitude)?,
            parse_degrees(latitude, Axis::Latitude)?,
        ]),
    };
    if name.is_empty() || (within.is_empty() && point.is_none()) {
        return Err(say!(
            "应有地名，以及所在政区或经纬度；列名为“地名”“所在政区”“经度”“纬度”",
            "expected a name, and a division or a point, under the headers 地名, 所在政区, 经度 and 纬度"
        ));
    }
    Ok(LocalName {
        name: name.into(),
        within: within.into(),
        point,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_place_with_the_words_of_headers_is_not_taken_for_the_header_row() {
        let rows =
            [["甲村", "北京市"], ["名山", "经开区"]].map(|row| row.map(String::from).to_vec());
        assert_eq!(from_rows(&rows, Path::new("names.csv")).unwrap().len(), 2);
    }
}
