//! Recognises remarks: rows in a table that are headings, totals, signatures or notes, and so are not records.
//!
//! A remark fills only a few cells, and usually starts with a word such as 合计 ("total") or 注 ("note"). A row that
//! has a title needs stronger evidence than a row that has none, because mistaking a record for a remark would lose the
//! record.

use super::headings::{is_name_of_list, is_numbered};
use crate::markings::{is_only_marking, note_verdict};
use crate::table::{Cell, Role, Row, Table};
use crate::text::{is_han, plain, squeeze};
use crate::verdict::Verdict;

/// Words that start a remark, separated by spaces. They mean a note, a total, who drew up or checked the table, when it
/// was exported or printed, or its secrecy grade. 注 ("note") needs its colon, since it also starts ordinary words.
const PREFIXES: &str = "注: 备注 说明 合计 总计 小计 共计 制表 填表 审核 检查人 立卷人 编制 导出 打印 密级 total note source #";
/// Texts that end a table, and are never the title of a record: four words for a total, and "blank below".
const END_OF_TABLE: [&str; 5] = ["合计", "总计", "小计", "共计", "以下空白"];
/// Words that refer to other rows of the table: "below", "above", "the following", "the aforesaid" and "this table".
const POINTING_WORDS: [&str; 5] = ["以下", "以上", "下列", "上述", "本表"];
/// A row with more filled cells than this is a record.
const MAX_REMARK_CELLS: usize = 4;

/// Whether a text refers to rows of the table, as 本表档案均不开放 ("no record in this table is open") does.
pub(super) fn points_at_rows(text: &str) -> bool {
    POINTING_WORDS.iter().any(|word| text.contains(word))
}

/// Whether a row is a remark. In a table of one column no row is, since a record there fills only one cell too.
pub(super) fn is_remark(row: &Row) -> bool {
    let Some(first) = row.filled().next() else {
        return false;
    };
    let filled_cells = row.filled().take(MAX_REMARK_CELLS + 1).count();
    if filled_cells > MAX_REMARK_CELLS || row.cells.len() == 1 {
        return false;
    }
    let text = squeeze(&plain(&first.value));
    // A row in a list of codes may well have nothing but its code.
    let is_code = first.role() == Role::ReferenceCode && text.contains('-') && !text.contains(':');
    if row.table == Table::Codes && is_code {
        return false;
    }
    let prefix = PREFIXES.split(' ').find(|prefix| text.starts_with(prefix));
    let after_prefix = prefix.map(|prefix| &text[prefix.trim_end_matches(':').len()..]);
    // Such as 共12件 ("12 items in all"). The other units are records, files and pages.
    let is_total = text.starts_with('共')
        && text.ends_with(['条', '件', '卷', '页'])
        && text.contains(char::is_numeric);
    let is_in_first_column = row.cells[0] == *first;
    let is_signature = |cell: &Cell| squeeze(&cell.value).contains("人:");
    match row.cell(Role::Title).or(row.cell(Role::OtherTitle)) {
        Some(title) if title == first && END_OF_TABLE.contains(&text.as_str()) => true,
        // A row of signatures (立卷人：某甲, 检查人：某乙, "filed by: A, checked by: B") fills several cells, so one
        // may fall in the title column.
        Some(_) if prefix.is_some() && row.filled().all(is_signature) => true,
        Some(_) if filled_cells > 1 => false,
        // The title is the only filled cell. A real title may start with 说明 ("explanation"), so the prefix must stand
        // as a label: before a colon, or alone in the first column.
        Some(_) => {
            let is_label =
                |rest: &str| rest.starts_with(':') || (rest.is_empty() && is_in_first_column);
            is_total || after_prefix.is_some_and(is_label) || is_marked_heading(&text, row)
        }
        // The row has no title. A lone cell of words is a remark if it stands in the first column or is a marking. A
        // lone code or number is not, since it may be a record that lacks its title, which must be reported.
        None => {
            let is_words =
                first.value.contains(' ') || first.value.chars().filter(|&c| is_han(c)).count() > 1;
            let is_heading = || is_in_first_column || note_verdict(&text) != Verdict::Unmarked;
            prefix.is_some() || is_total || (filled_cells == 1 && is_words && is_heading())
        }
    }
}

/// Whether a text that stands alone in the title column is a marking for other rows. Speaking of access is not enough,
/// because a book may be called 秘密 ("Secret"). The text must also point at rows or be numbered; or, in a table wide
/// enough that a record would fill other cells, be the name of a list or nothing but a marking.
fn is_marked_heading(text: &str, row: &Row) -> bool {
    let is_pointing = POINTING_WORDS.iter().any(|word| text.starts_with(word));
    let is_table_wide = row.cells.len() > 2;
    note_verdict(text) != Verdict::Unmarked
        && (is_pointing
            || is_numbered(text)
            || (is_table_wide && (is_name_of_list(text) || is_only_marking(text))))
}
