//! A keeper's table of local and historical place names.

use std::path::Path;

use super::error::ReadError;
use crate::message::Message;
use crate::places::LocalName;
use crate::say;
use crate::text::plain;
use crate::values::{Axis, parse_degrees};

/// What the headers of the four columns may hold.
const HEADERS: [&str; 4] = [
    "名 name",
    "政区 区划 所在 所属 代码 今 division within code",
    "经 lon lng",
    "纬 lat",
];

/// Where each column stands, if this is the row of headers.
fn columns(row: &[String]) -> Option<[Option<usize>; 4]> {
    let mut columns = [None; 4];
    for (at, header) in row.iter().map(|header| plain(header)).enumerate() {
        // From the last, since 政区名称 holds 名 too.
        if let Some(column) = HEADERS
            .iter()
            .rposition(|words| words.split(' ').any(|word| header.contains(word)))
        {
            columns[column].get_or_insert(at);
        }
    }
    let [name, within, longitude, _] = columns;
    name.and(within.or(longitude)).map(|_| columns)
}

/// Without headers that are known, its columns are in the order of `HEADERS`.
pub(super) fn of_rows(rows: &[Vec<String>], path: &Path) -> Result<Vec<LocalName>, ReadError> {
    // Only a title may stand above the headers. A later row that has their words is a place, such as 名山 in 经开区.
    let filled = |row: &[String]| row.iter().filter(|cell| !cell.is_empty()).count();
    let first_full = (1..).zip(rows).find(|(_, row)| filled(row) > 1);
    let headed = first_full.and_then(|(number, row)| Some((number, columns(row)?)));
    let (header_rows, columns) = headed.unwrap_or((0, [0, 1, 2, 3].map(Some)));
    let read = |(number, row): (usize, &Vec<String>)| {
        let cells =
            columns.map(|column| column.and_then(|at| row.get(at)).map_or("", String::as_str));
        of_row(cells).map_err(|cause| {
            ReadError::unreadable(
                path.display(),
                say!("第 {number} 行：{cause}", "row {number}: {cause}", cause),
            )
        })
    };
    let below_headers = (1..).zip(rows).skip(header_rows);
    below_headers
        .filter(|(_, row)| row.iter().any(|cell| !cell.is_empty()))
        .map(read)
        .collect()
}

fn of_row([name, within, longitude, latitude]: [&str; 4]) -> Result<LocalName, Message> {
    let point = match (longitude, latitude) {
        ("", "") => None,
        _ => Some([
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
    fn a_place_whose_cells_have_the_words_of_headers_hides_no_row() {
        let rows =
            [["甲村", "北京市"], ["名山", "经开区"]].map(|row| row.map(String::from).to_vec());
        assert_eq!(of_rows(&rows, Path::new("names.csv")).unwrap().len(), 2);
    }
}
