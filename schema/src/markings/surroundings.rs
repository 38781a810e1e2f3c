//! Markings that stand outside the cells: in a heading, a footnote, a comment, a row's formatting, or the name of a
//! sheet, file or folder. Each joins its rows as one more cell, so that it is judged, settled and converted as any is.
//! The settings name such a marking by the header of that cell.

use super::cells::judge;
use super::wording::{Context, is_all_known, read};
use crate::rules::AccessPolicy;
use crate::table::{Cell, Column, Role, Table, column};
use crate::text::tidy;
use crate::verdict::Verdict;

pub(crate) fn heading_cell(text: &str) -> Cell {
    Cell {
        header: column::LISTED_UNDER.into(),
        column: Table::General.named(column::LISTED_UNDER),
        value: tidy(text),
    }
}

/// A comment is written for colleagues, so it is never shown.
pub(crate) fn comment_cell(text: &str) -> Cell {
    Cell {
        header: column::CELL_COMMENT.into(),
        column: Table::private_column(),
        value: tidy(text),
    }
}

/// Says how a row is set apart: that it is hidden, struck through, or coloured as a legend describes.
pub(crate) fn format_cell(text: &str) -> Cell {
    Cell {
        header: column::ROW_FORMAT.into(),
        column: Table::private_column(),
        value: tidy(text),
    }
}

pub(crate) fn is_added_by_the_workbook(cell: &Cell) -> bool {
    [column::CELL_COMMENT.as_str(), column::ROW_FORMAT.as_str()].contains(&cell.header.as_str())
        && cell.role() == Role::Private
}

/// Only headings get this column. A table's own column of that name is an unknown one, so that it is part of its row.
pub(crate) fn is_heading_column(column: &Column) -> bool {
    column.is(column::LISTED_UNDER)
}

pub(crate) fn stands_outside_the_row(cell: &Cell) -> bool {
    cell.column.is_some_and(is_heading_column) || is_added_by_the_workbook(cell)
}

/// The marking in the name of a sheet, file or folder. A name can close records, but never opens one.
pub(crate) fn closing_name(name: &str, policy: &AccessPolicy) -> Option<Cell> {
    Some(heading_cell(name)).filter(|cell| judge(cell, policy).withholds())
}

/// Whether a text is a marking and nothing more, as 不开放档案 is and 涉密文件登记表 is not.
pub(crate) fn is_only_marking(text: &str) -> bool {
    is_all_known(text) && read(text, Context::Prose) != Verdict::Unmarked
}
