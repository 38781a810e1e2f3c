//! What the rows of a table have in common, and one row may leave unsaid: what kind of thing they describe, and whether
//! their dates have the month or the day first.
//!
//! Where a row needs such a habit, it gets a further cell with [`Evidence::OtherRows`].

use crate::entry::Kind;
use crate::profiles::kind_by_evidence;
use crate::table::{Cell, Evidence, Role, Row, Table, column};

#[derive(Clone, Debug, Default)]
pub(super) struct Habits {
    kind: Option<Kind>,
    /// Whether `3/5/1999` is in March. None if the rows do not show it, or disagree.
    is_month_first: Option<bool>,
}

/// The two short numbers and the year of a date such as `3/5/1999`.
fn short_numbers_and_year(cell: &Cell) -> Option<[u16; 3]> {
    let is_date = matches!(cell.role(), Role::Date | Role::EndDate | Role::SecondDate);
    let day = cell.value.split(' ').next().filter(|_| is_date)?;
    let mut numbers = day
        .splitn(3, ['/', '.', '-'])
        .map(|number| number.parse::<u16>().ok());
    let [first, second, year] = [(); 3].map(|()| numbers.next().flatten());
    Some([first?, second?, year?])
        .filter(|&[first, second, year]| first.max(second) <= 31 && year >= 1000)
}

/// The one value that all the rows which show anything agree on, with the number of those rows.
fn agreed<T: Copy + PartialEq>(shown: impl Iterator<Item = T>) -> Option<(T, usize)> {
    let shown: Vec<T> = shown.collect();
    let first = *shown.first()?;
    shown
        .iter()
        .all(|&value| value == first)
        .then_some((first, shown.len()))
}

impl Habits {
    pub fn of(rows: &[Row]) -> Self {
        // In a list of books, a row that happens to lack its publisher is a book too. But at least half of the rows
        // must show their kind, and a table that has a column for the kind may leave it blank on purpose.
        let has_no_kinds =
            |row: &&Row| row.table == Table::General && row.cell(Role::Kind).is_none();
        let kinds = agreed(
            rows.iter()
                .filter(has_no_kinds)
                .filter_map(kind_by_evidence),
        );
        let dates = rows
            .iter()
            .flat_map(|row| &row.cells)
            .filter_map(short_numbers_and_year);
        let telling = dates.filter(|&[first, second, _]| first.max(second) > 12);
        Habits {
            kind: kinds
                .filter(|&(_, count)| count * 2 >= rows.len())
                .map(|(kind, _)| kind),
            is_month_first: agreed(telling.map(|[_, second, _]| second > 12))
                .map(|(order, _)| order),
        }
    }

    /// Adds to a record's row what it leaves unsaid.
    pub fn apply(&self, row: &mut Row) {
        let mut made: Vec<Cell> = row
            .cells
            .iter()
            .filter_map(|cell| self.unambiguous_date(cell))
            .collect();
        if let Some(kind) = self.kind
            && row.cell(Role::Kind).is_none()
            && kind_by_evidence(row).is_none()
        {
            let column = Table::General.named(column::KIND);
            made.push(Cell::new(column::KIND, column, kind.label().zh.into()));
        }
        row.cells.extend(made.into_iter().map(|cell| Cell {
            evidence: Evidence::OtherRows,
            ..cell
        }));
    }

    /// A copy of a cell whose date could be read in two ways, with the date as the table's habit has it.
    fn unambiguous_date(&self, cell: &Cell) -> Option<Cell> {
        let is_month_first = self.is_month_first?;
        let [first, second, year] = short_numbers_and_year(cell)?;
        let (month, day) = if is_month_first {
            (first, second)
        } else {
            (second, first)
        };
        (month.max(day) <= 12 && month != day).then(|| Cell {
            value: format!("{year}-{month:02}-{day:02}"),
            ..cell.clone()
        })
    }
}

#[cfg(test)]
mod tests {
    use crate::Kind;
    use crate::formats::tests::entries;

    #[test]
    fn the_other_rows_say_what_one_leaves_open() {
        for (other, expected) in [
            ("5/25/1999", "1999-03-05"),
            ("25/5/1999", "1999-05-03"),
            ("1999", "1999"),
        ] {
            let table = format!("title,date,publisher\nA,3/5/1999,\nB,{other},Example Press");
            let entry = entries(table.as_bytes()).remove(0);
            assert_eq!(
                (entry.date.unwrap().span().as_str(), entry.kind),
                (expected, Kind::Book)
            );
        }
    }
}
