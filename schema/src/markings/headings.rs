//! Markings that stand over a table.

use super::{CLOSED_IN_CONTEXT, affirmed, clauses, is_marking, word_of};
use crate::table::{Cell, Table};

const HOLDINGS: [&str; 12] = [
    "档案", "檔案", "文件", "资料", "資料", "案卷", "目录", "目錄", "部分", "信息", "卷", "件",
];
const LISTS: [&str; 3] = ["表", "清单", "册"];

/// The marking in a title, a sheet's name or a note, such as 密级：机密 or 以下为不开放档案, as a cell for the rows below.
pub(crate) fn marking_over_table(line: &str) -> Option<Cell> {
    let clauses = clauses(line);
    let is_label = |clause: &str| {
        ["密级", "密級", "开放标识", "控制标识"]
            .iter()
            .any(|label| clause.ends_with(label))
    };
    let labelled = clauses
        .windows(2)
        .filter(|pair| is_label(&pair[0]))
        .find_map(|pair| word_of(&pair[1], CLOSED_IN_CONTEXT));
    let word = labelled.or_else(|| {
        clauses
            .iter()
            .find_map(|clause| in_heading(clause, clauses.len() == 1))
    })?;
    Some(Cell {
        header: "密级".into(),
        column: Table::General.column("密级"),
        value: word.into(),
    })
}

fn in_heading(clause: &str, is_whole_line: bool) -> Option<&'static str> {
    let is_name_of_list = HOLDINGS
        .iter()
        .chain(&LISTS)
        .any(|ending| clause.ends_with(ending));
    let closes = |&(before, word, after): &(&str, &str, &str)| {
        let comes_first = before
            .chars()
            .all(|c| c.is_ascii_digit() || "以下为是年度".contains(c));
        // 控制 and 内部 are also parts of names, as in 疾病预防控制档案.
        let is_unmistakable = is_marking(word) || word.starts_with(['未', '非']);
        match after
            .split(['★', '☆', '*'])
            .next()
            .unwrap_or_default()
            .trim_start_matches(['级', '級', '的'])
        {
            "" => comes_first && (is_unmistakable || is_whole_line || word == "内部"),
            after => {
                (comes_first || is_unmistakable)
                    && is_name_of_list
                    && HOLDINGS.iter().any(|holdings| after.starts_with(holdings))
            }
        }
    };
    affirmed(clause).find(closes).map(|(_, word, _)| word)
}

#[cfg(test)]
mod tests {
    use crate::formats::tests::titles;

    #[test]
    fn a_marking_over_a_table_closes_the_rows_below_and_a_rule_about_markings_does_not() {
        for (line, title) in [
            ("涉密文件目录", "甲*"),
            ("开放标识：控制", "甲*"),
            ("内部资料 注意保密", "甲*"),
            ("以下为不开放档案", "甲*"),
            ("某县档案馆2019年度涉密档案目录", "甲*"),
            ("未开放档案目录", "甲*"),
            ("二、控制档案", "甲*"),
            ("档案目录【机密】", "甲*"),
            ("2019涉密", "甲*"),
            ("控制", "甲*"),
            ("疾病预防控制档案目录", "甲"),
            ("秘密会社档案目录", "甲"),
            ("本表不含涉密文件", "甲"),
            ("非涉密文件目录", "甲"),
            ("保密局档案目录", "甲"),
            ("注：涉密文件不得录入", "甲"),
            ("密级：公开", "甲"),
        ] {
            assert_eq!(
                titles(format!("{line}\n编号,题名\n1,甲\n").as_bytes()),
                [title],
                "{line}"
            );
        }
        assert_eq!(
            titles("编号,题名\n1,甲\n,涉密文件登记表\n,以下为不开放档案\n2,乙\n".as_bytes()),
            ["甲", "涉密文件登记表", "乙*"]
        );
    }
}
