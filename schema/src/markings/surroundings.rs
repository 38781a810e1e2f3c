//! Markings that stand outside the cells: in a heading, a footnote, a comment, a row's formatting, or the name of a
//! sheet, file or folder. Each joins its rows as one more cell, so that it is judged, settled and converted as any is.

use super::cells::{FORMAT_HEADER, judge};
use super::wording::{Context, is_all_known, read};
use crate::rules::AccessPolicy;
use crate::table::{Cell, Column, Role, Table};
use crate::text::tidy;
use crate::verdict::Verdict;

/// The headers by which the settings name such markings.
const HEADING_HEADER: &str = "所在目录";
const COMMENT_HEADER: &str = "单元格批注";

pub(crate) fn heading_cell(text: &str) -> Cell {
    Cell {
        header: HEADING_HEADER.into(),
        column: Table::General.column(HEADING_HEADER),
        value: tidy(text),
    }
}

/// A comment is written for colleagues, so it is never shown.
pub(crate) fn comment_cell(text: &str) -> Cell {
    Cell {
        header: COMMENT_HEADER.into(),
        column: Table::private_column(),
        value: tidy(text),
    }
}

/// Says how a row is set apart: that it is hidden, struck through, or coloured as a legend describes.
pub(crate) fn format_cell(text: &str) -> Cell {
    Cell {
        header: FORMAT_HEADER.into(),
        column: Table::private_column(),
        value: tidy(text),
    }
}

pub(crate) fn is_added_by_the_workbook(cell: &Cell) -> bool {
    [COMMENT_HEADER, FORMAT_HEADER].contains(&cell.header.as_str()) && cell.role() == Role::Private
}

/// Only headings get this column. A table's own column of that name is an unknown one, so that it is part of its row.
pub(crate) fn is_heading_column(column: &Column) -> bool {
    column.label.zh == HEADING_HEADER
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
