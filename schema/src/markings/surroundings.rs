//! Markings that stand outside a row's cells: in a heading, a footnote, a comment, the row's formatting, or the name of
//! a sheet, file or folder.
//!
//! Such a marking is added to each row that it covers as one more cell. The code that judges cells, lets the keeper
//! overrule them and exports them then needs no special case for it. Each kind of added cell has a fixed header, by
//! which the settings can name the marking: `所在目录 = 内部资料目录` is "listed under = catalogue of internal
//! material".

use super::cells::judge;
use super::wording::{Context, interpret, is_all_known};
use crate::rules::AccessPolicy;
use crate::table::{Cell, Column, Role, Table, column};
use crate::text::tidy;
use crate::verdict::Verdict;

/// Makes the cell for a text under which a row is listed: a heading, a footnote, or the name of a sheet, file or
/// folder. Its header is 所在目录 ("listed under").
pub(crate) fn heading_cell(text: &str) -> Cell {
    Cell::new(
        column::LISTED_UNDER,
        Table::General.named(column::LISTED_UNDER),
        tidy(text),
    )
}

/// Makes the cell for a spreadsheet comment. A comment is written for colleagues, so the cell is private: it is judged,
/// but never shown.
pub(crate) fn comment_cell(text: &str) -> Cell {
    Cell::new(column::CELL_COMMENT, Table::private_column(), tidy(text))
}

/// Makes the private cell that says how a row is set apart: it is hidden, struck through, or coloured as a legend
/// describes.
pub(crate) fn format_cell(text: &str) -> Cell {
    Cell::new(column::ROW_FORMAT, Table::private_column(), tidy(text))
}

/// Whether the cell was made by [`comment_cell`] or [`format_cell`]. The header alone does not prove it, since a table
/// may have a column of its own with that header. Such a column is not normally private.
pub(crate) fn is_added_by_the_workbook(cell: &Cell) -> bool {
    [column::CELL_COMMENT.as_str(), column::ROW_FORMAT.as_str()].contains(&cell.header.as_str())
        && cell.role() == Role::Private
}

/// Whether this is the column of the cells that [`heading_cell`] makes. A table may have a column of its own that is
/// headed 所在目录. Its cells are read as those of an unknown column, so they are not mistaken for added cells.
pub(crate) fn is_heading_column(column: &Column) -> bool {
    column.is(column::LISTED_UNDER)
}

/// Whether the cell was added, by this module or from the settings, and is not one of the row's own.
pub(crate) fn stands_outside_the_row(cell: &Cell) -> bool {
    cell.evidence.is_made()
        || cell.column.is_some_and(is_heading_column)
        || is_added_by_the_workbook(cell)
}

/// Judges the name of a sheet, file or folder. If the name withholds the records in it, as 控制档案.xlsx ("controlled
/// archives") does, returns the cell to add to each of them. Any other name gives `None`, so a name never opens a
/// record.
pub(crate) fn closing_name(name: &str, policy: &AccessPolicy) -> Option<Cell> {
    Some(heading_cell(name)).filter(|cell| judge(cell, policy).withholds())
}

/// Whether a text is a marking and nothing more: all its words are in the vocabulary of markings, and even as a note it
/// would say something of access. 不开放档案 ("archives that are not open") is one. 涉密文件登记表 ("register of
/// classified documents") is not, because "register" is outside the vocabulary.
pub(crate) fn is_only_marking(text: &str) -> bool {
    is_all_known(text) && interpret(text, Context::Prose) != Verdict::Unmarked
}
