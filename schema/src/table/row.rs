//! One record of a table, as the keeper wrote it.
//!
//! Each [`Cell`] carries its own header and column, so a [`Row`] can be stored and understood without the file that it
//! came from. Markings from outside the row, such as a heading over it, are added as further cells.

use serde::{Deserialize, Serialize};

use super::{Column, ColumnName, Role, Table, header_key};
use crate::codes::CodeTable;
use crate::description::Origin;
use crate::text::squeeze;
use crate::values::StandardNumber;

/// A record that is a row of a table. Its cells may be blank.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "StoredRow", into = "StoredRow")]
pub struct Row {
    pub table: Table,
    pub cells: Vec<Cell>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Cell {
    /// The header as the file has it.
    pub header: String,
    /// None if the header names no known column.
    pub column: Option<&'static Column>,
    /// The text, without white space at its ends.
    pub value: String,
}

impl Cell {
    /// The role of the cell's column. A cell in an unknown column is a note.
    pub fn role(&self) -> Role {
        self.column.map_or(Role::Note, |column| column.role)
    }

    /// The column's name in its standard, or else the header.
    pub fn name(&self) -> &str {
        self.column.map_or(&self.header, |column| column.label.zh)
    }

    /// Whether the cell is in the column with this name, or has no column and this header.
    pub fn is(&self, name: ColumnName) -> bool {
        self.name() == name.as_str()
    }

    /// The value as a code of the column's code table. A name in brackets is dropped, so `C 0003(成都理工大学)` is
    /// `C0003`. The label 博士 ("doctorate") is `1`, and a spreadsheet's `30.0` is `030`.
    pub fn code(&self) -> String {
        self.code_of(&self.value)
    }

    /// Like [`Self::code`], for one piece of a cell that lists several codes. Several spellings of the code are tried,
    /// and then the piece is tried as the label of a code. An unlisted code is returned as it is.
    pub fn code_of(&self, piece: &str) -> String {
        let table = self
            .column
            .and_then(|column| CodeTable::named(column.codes));
        let squeezed = squeeze(piece);
        let code = squeezed.split('(').next().unwrap_or_default();
        let code = code.strip_suffix(".0").unwrap_or(code);
        let Some(table) = table else {
            return code.into();
        };
        let width = self.column.and_then(|column| column.length).unwrap_or(0);
        let leading: String = code
            .chars()
            .take_while(char::is_ascii_alphanumeric)
            .collect();
        // Try the code as written, with the leading zeros that a spreadsheet drops, in either case, and without any
        // words that follow it.
        let spellings = [
            code.into(),
            format!("{code:0>width$}"),
            code.to_uppercase(),
            code.to_lowercase(),
            leading,
        ];
        let listed = spellings
            .into_iter()
            .find(|spelling| table.label(spelling).is_some());
        let by_label = || {
            let code = table.code_with_label(&squeezed);
            code.or_else(|| table.code_with_label(piece.trim()))
        };
        // Text that is not ASCII is a name and not a code, so it keeps its spaces and brackets.
        let unlisted = if code.is_ascii() { code } else { piece.trim() };
        listed.unwrap_or_else(|| by_label().unwrap_or(unlisted).into())
    }
}

impl Row {
    /// The cells that are not empty.
    pub fn filled(&self) -> impl Iterator<Item = &Cell> {
        self.cells.iter().filter(|cell| !cell.value.is_empty())
    }

    /// The filled cell with this role. If there are several, the one whose column has the lowest rank.
    pub fn cell(&self, role: Role) -> Option<&Cell> {
        self.filled()
            .filter(|cell| cell.role() == role)
            .min_by_key(|cell| cell.column.map(|column| column.rank))
    }

    /// The value of [`Self::cell`].
    pub fn value(&self, role: Role) -> Option<&str> {
        self.cell(role).map(|cell| cell.value.as_str())
    }

    /// The value in the column with this name, unless it is blank.
    pub fn named(&self, name: ColumnName) -> Option<&str> {
        self.filled()
            .find(|cell| cell.is(name))
            .map(|cell| cell.value.as_str())
    }

    /// Whether the column with this name is filled.
    pub fn has(&self, name: ColumnName) -> bool {
        self.named(name).is_some()
    }

    /// Removes the text that states these links, because their targets are withheld. An [`Origin`] says where a link is
    /// stated: in a whole cell, which is then emptied, or in one piece of a cell that lists several standards.
    pub(crate) fn remove_pieces(&mut self, origins: &[&Origin]) {
        for (index, cell) in self.cells.iter_mut().enumerate() {
            let in_cell = || origins.iter().filter(|origin| origin.index == index);
            if in_cell().next().is_none() {
                continue;
            }
            let is_kept = |piece: &String| {
                in_cell().all(|origin| origin.piece.as_ref().is_some_and(|other| other != piece))
            };
            let numbers = StandardNumber::parse_list(&cell.value);
            let pieces = numbers.into_iter().map(|(_, piece)| piece);
            cell.value = pieces.filter(is_kept).collect::<Vec<_>>().join("；");
        }
    }
}

/// A row as an index stores it. This and [`StoredCell`] are part of the index format, so their shape must not change.
#[derive(Serialize, Deserialize)]
struct StoredRow(Table, Vec<StoredCell>);

/// A cell's header; the table and the Chinese name of its column, by which the column is looked up again; and its
/// value.
#[derive(Serialize, Deserialize)]
struct StoredCell(String, Option<(Table, String)>, String);

impl From<Row> for StoredRow {
    fn from(row: Row) -> Self {
        let name = |column: &Column| (column.table, column.label.zh.into());
        let cells = row
            .cells
            .into_iter()
            .map(|cell| StoredCell(cell.header, cell.column.map(name), cell.value));
        StoredRow(row.table, cells.collect())
    }
}

impl From<StoredRow> for Row {
    fn from(StoredRow(table, cells): StoredRow) -> Self {
        let cell = |StoredCell(header, column, value)| Cell {
            header,
            column: column.and_then(|(table, name)| table.column(&header_key(&name))),
            value,
        };
        Row {
            table,
            cells: cells.into_iter().map(cell).collect(),
        }
    }
}
