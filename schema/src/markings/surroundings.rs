//! Markings that stand outside a row's cells: in a heading, a footnote, a comment, the row's formatting, or the name of
//! a sheet, file or folder.
//!
//! Such a marking is added to each row that it covers as one more cell, so that it is judged, overruled and converted
//! like any other cell. The settings name it by the header of the added cell, as in `所在目录 = 内部资料目录`.

use super::cells::judge;
use super::wording::{Context, interpret, is_all_known};
use crate::rules::AccessPolicy;
use crate::table::{Cell, Column, Role, Table, column};
use crate::text::tidy;
use crate::verdict::Verdict;

/// The cell for a heading, a footnote or a name under which a row is listed.
pub(crate) fn heading_cell(text: &str) -> Cell {
    Cell {
        header: column::LISTED_UNDER.into(),
        column: Table::General.named(column::LISTED_UNDER),
        value: tidy(text),
    }
}

/// The cell for a spreadsheet comment. A comment is written for colleagues, so the cell is private.
pub(crate) fn comment_cell(text: &str) -> Cell {
    Cell {
        header: column::CELL_COMMENT.into(),
        column: Table::private_column(),
        value: tidy(text),
    }
}

/// The cell that says how a row is set apart: it is hidden, struck through, or coloured as a legend describes.
pub(crate) fn format_cell(text: &str) -> Cell {
    Cell {
        header: column::ROW_FORMAT.into(),
        column: Table::private_column(),
        value: tidy(text),
    }
}

/// Whether the cell was made by [`comment_cell`] or [`format_cell`].
pub(crate) fn is_added_by_the_workbook(cell: &Cell) -> bool {
    [column::CELL_COMMENT.as_str(), column::ROW_FORMAT.as_str()].contains(&cell.header.as_str())
        && cell.role() == Role::Private
}

/// Whether this is the column of [`heading_cell`]. If a table has its own column named 所在目录, that is treated as an
/// unknown column, so that its cells still count as part of their rows.
pub(crate) fn is_heading_column(column: &Column) -> bool {
    column.is(column::LISTED_UNDER)
}

/// Whether the cell was added by this module, and is not one of the row's own.
pub(crate) fn stands_outside_the_row(cell: &Cell) -> bool {
    cell.column.is_some_and(is_heading_column) || is_added_by_the_workbook(cell)
}

/// The cell for the name of a sheet, file or folder, if that name withholds the records in it. A name never opens a
/// record.
pub(crate) fn closing_name(name: &str, policy: &AccessPolicy) -> Option<Cell> {
    Some(heading_cell(name)).filter(|cell| judge(cell, policy).withholds())
}

/// Whether a text is a marking and nothing more, as 不开放档案 is and 涉密文件登记表 is not.
pub(crate) fn is_only_marking(text: &str) -> bool {
    is_all_known(text) && interpret(text, Context::Prose) != Verdict::Unmarked
}
