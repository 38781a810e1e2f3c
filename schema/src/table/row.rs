//! One record of a table, as the keeper wrote it.
//!
//! Each [`Cell`] carries its own header and column, so a [`Row`] can be stored and understood without the file that it
//! came from. Markings from outside the row, such as a heading over it, are added as further cells.
//!
//! Several cells may be *candidates* for one meaning, as two columns of dates are. Each row takes the best of those
//! that it fills, so one row may be dated by another column than the next.

use serde::{Deserialize, Serialize};

use super::{Column, ColumnName, Evidence, Role, Table, column, header_key};
use crate::codes::CodeTable;
use crate::description::Origin;
use crate::text::squeeze;
use crate::values::{StandardNumber, is_placeholder};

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
    /// Why the cell has its column.
    pub evidence: Evidence,
}

impl Cell {
    /// A cell whose column, if it has one, is certain.
    pub fn new(header: impl Into<String>, column: Option<&'static Column>, value: String) -> Self {
        Cell {
            header: header.into(),
            column,
            value,
            evidence: Evidence::Header,
        }
    }

    /// Whether the cell has a value, and not only a placeholder such as 不详 ("not known") or `null`. A title or an id
    /// is taken as it is, since a book may well be called "Anonymous".
    pub fn has_value(&self) -> bool {
        let is_literal = matches!(self.role(), Role::Title | Role::Id | Role::ReferenceCode);
        !self.value.is_empty() && (is_literal || !is_placeholder(&self.value))
    }

    /// The value as it is when it serves as the record's id.
    pub fn as_id(&self) -> String {
        squeeze(&self.value)
    }

    /// Whether the cell's column is unknown or only guessed. Such a cell may hold anything, a marking or personal data
    /// included.
    pub fn is_unsure(&self) -> bool {
        self.column.is_none() || self.evidence.is_guess()
    }

    /// Orders the candidates for one meaning, the best first: by their evidence, and then as `data/columns.tsv` lists
    /// their columns.
    pub(crate) fn precedence(&self) -> (Evidence, usize) {
        // The title of the file or the fonds gives way to the row's own title, even if that is known only by its words.
        let is_title_above = self.role() == Role::Title
            && self.evidence != Evidence::Template
            && (self.is(column::FILE_TITLE) || self.is(column::FONDS_TITLE));
        let evidence = match is_title_above {
            true => self.evidence.max(Evidence::Words),
            false => self.evidence,
        };
        (
            evidence,
            self.column.map_or(usize::MAX, |column| column.rank),
        )
    }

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

    /// The cells with this role that have a value, the best first.
    pub fn candidates(&self, role: Role) -> Vec<&Cell> {
        let mut cells: Vec<&Cell> = self.with_role(role).collect();
        cells.sort_by_key(|cell| cell.precedence());
        cells
    }

    fn with_role(&self, role: Role) -> impl Iterator<Item = &Cell> {
        let cells = self.cells.iter();
        cells.filter(move |cell| cell.role() == role && cell.has_value())
    }

    /// The best of the [`Self::candidates`].
    pub fn cell(&self, role: Role) -> Option<&Cell> {
        self.with_role(role).min_by_key(|cell| cell.precedence())
    }

    /// Whether another cell for the same column has so much better evidence that this one is not used.
    pub(crate) fn overrules(&self, cell: &Cell) -> bool {
        // These roles have many unrelated columns, such as the edition and the volume.
        let is_mixed = matches!(
            cell.role(),
            Role::Note | Role::Shown | Role::Distinction | Role::Statement | Role::CodePart
        );
        self.cells.iter().any(|other| {
            other.evidence.excludes(cell.evidence)
                && other.role() == cell.role()
                && (!is_mixed || other.name() == cell.name())
                && other.has_value()
        })
    }

    /// The value of [`Self::cell`].
    pub fn value(&self, role: Role) -> Option<&str> {
        self.cell(role).map(|cell| cell.value.as_str())
    }

    /// The value of the best cell in the column with this name, unless none has a value.
    pub fn named(&self, name: ColumnName) -> Option<&str> {
        let cells = self
            .filled()
            .filter(|cell| cell.is(name) && cell.has_value());
        let best = cells.min_by_key(|cell| cell.evidence)?;
        Some(&best.value)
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
            let mut kept = Vec::from_iter(pieces.filter(is_kept));
            // A range of parts is one piece with several numbers.
            kept.dedup();
            cell.value = kept.join("；");
        }
    }
}

/// A row as an index stores it. This and [`StoredCell`] are part of the index format, so their shape must not change.
#[derive(Serialize, Deserialize)]
struct StoredRow(Table, Vec<StoredCell>);

/// A cell's header; the table and the Chinese name of its column, by which the column is looked up again; and its
/// value. The name carries the cell's evidence with it.
#[derive(Serialize, Deserialize)]
struct StoredCell(String, Option<(Table, String)>, String);

impl From<Row> for StoredRow {
    fn from(row: Row) -> Self {
        let stored = |cell: Cell| {
            let name = |column: &Column| (column.table, cell.evidence.stored_with(column.label.zh));
            let column = cell.column.map(name);
            StoredCell(cell.header, column, cell.value)
        };
        StoredRow(row.table, row.cells.into_iter().map(stored).collect())
    }
}

impl From<StoredCell> for Cell {
    fn from(StoredCell(header, column, value): StoredCell) -> Self {
        let Some((table, stored_name)) = column else {
            return Cell::new(header, None, value);
        };
        let (name, evidence) = Evidence::split_stored(&stored_name);
        // Most names are their own keys, which spares making one.
        let column = table.own_column(name);
        let column = column.or_else(|| table.column(&header_key(name)));
        Cell {
            evidence,
            ..Cell::new(header, column, value)
        }
    }
}

impl From<StoredRow> for Row {
    fn from(StoredRow(table, cells): StoredRow) -> Self {
        Row {
            table,
            cells: cells.into_iter().map(Cell::from).collect(),
        }
    }
}
