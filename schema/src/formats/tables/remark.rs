//! Rows that are headings, totals or notes, and so no records.

use super::headings::{is_name_of_list, is_numbered};
use crate::markings::{is_only_marking, note_verdict};
use crate::table::{Role, Row, Table};
use crate::text::{is_han, plain, squeeze};
use crate::verdict::Verdict;

const LEADS: &str = "注: 备注 说明 合计 总计 小计 共计 制表 填表 审核 检查人 立卷人 编制 导出 打印 密级 total note source #";
const CLOSING_WORDS: [&str; 5] = ["合计", "总计", "小计", "共计", "以下空白"];

const POINTING_WORDS: [&str; 5] = ["以下", "以上", "下列", "上述", "本表"];

pub(super) fn points_at_rows(text: &str) -> bool {
    POINTING_WORDS.iter().any(|word| text.contains(word))
}

pub(super) fn is_remark(row: &Row) -> bool {
    let mut cells = row.filled();
    let Some(first) = cells.next() else {
        return false;
    };
    let count = 1 + cells.take(4).count();
    if count > 4 || row.cells.len() == 1 {
        return false;
    }
    let text = squeeze(&plain(&first.value));
    // A row of a list of codes may well have nothing but its code.
    let is_code = first.role() == Role::ReferenceCode && text.contains('-') && !text.contains(':');
    if row.table == Table::Codes && is_code {
        return false;
    }
    let after_lead = LEADS.split(' ').find_map(|lead| {
        text.starts_with(lead)
            .then(|| &text[lead.trim_end_matches(':').len()..])
    });
    let is_count = text.starts_with('共')
        && text.ends_with(['条', '件', '卷', '页'])
        && text.contains(char::is_numeric);
    let is_in_first_column = row.cells[0] == *first;
    match row.cell(Role::Title).or(row.cell(Role::OtherTitle)) {
        Some(title) if title == first && CLOSING_WORDS.contains(&text.as_str()) => true,
        // A row of signatures fills several cells, so one of them may fall in the title column.
        Some(_)
            if after_lead.is_some()
                && row
                    .filled()
                    .all(|cell| squeeze(&cell.value).contains("人:")) =>
        {
            true
        }
        Some(_) if count > 1 => false,
        Some(_) => {
            is_count
                || after_lead.is_some_and(|rest| {
                    rest.starts_with(':') || (rest.is_empty() && is_in_first_column)
                })
                || is_marked_heading(&text, row)
        }
        None => {
            let is_words =
                first.value.contains(' ') || first.value.chars().filter(|&c| is_han(c)).count() > 1;
            after_lead.is_some()
                || is_count
                || (count == 1
                    && is_words
                    && (is_in_first_column || note_verdict(&text) != Verdict::Unmarked))
        }
    }
}

/// Whether a text that stands alone in the title column is a marking for other rows. A book may be called 秘密.
fn is_marked_heading(text: &str, row: &Row) -> bool {
    let is_pointing = POINTING_WORDS.iter().any(|word| text.starts_with(word));
    let lacks_much = row.cells.len() > 2;
    note_verdict(text) != Verdict::Unmarked
        && (is_pointing
            || is_numbered(text)
            || (lacks_much && (is_name_of_list(text) || is_only_marking(text))))
}
