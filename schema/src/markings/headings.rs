//! Markings that stand outside the rows: in a heading, a footnote, or the name of a sheet, file or folder.

use super::cells::judge;
use super::wording::{Context, is_all_known, read};
use crate::rules::AccessPolicy;
use crate::table::{Cell, Table};
use crate::text::tidy;
use crate::verdict::Verdict;

/// The header under which such a marking joins its rows, and by which the settings name it.
const HEADER: &str = "所在目录";

pub(crate) fn heading_cell(text: &str) -> Cell {
    Cell {
        header: HEADER.into(),
        column: Table::General.column(HEADER),
        value: tidy(text),
    }
}

/// The marking in the name of a sheet, file or folder. A name can close records, but never opens one.
pub(crate) fn closing_name(name: &str, policy: &AccessPolicy) -> Option<Cell> {
    Some(heading_cell(name)).filter(|cell| judge(cell, policy).withholds())
}

/// Whether a text is a marking and nothing more, as 不开放档案 is and 涉密文件登记表 is not.
pub(crate) fn is_only_marking(text: &str) -> bool {
    is_all_known(text) && read(text, Context::Prose) != Verdict::Unmarked
}
