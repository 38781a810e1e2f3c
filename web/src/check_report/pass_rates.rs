//! The report's first table: the share of the records that pass each kind of check.
//!
//! It has the shape of table 12 in DD 2019-13, the standard for geoscience catalogues. Lantai fills in the rows that a
//! program can check. The last four rows are the standard's own, and are left for people to fill in from the sample.

use lantai_index::checking::findings::Findings;
use lantai_index::indexer::Checked;
use lantai_schema::finding::Rule;
use lantai_schema::message::{Label, Lang};

use super::table::Table;

/// One row of the table.
struct Criterion {
    category: Label,
    quality: Label,
    /// What exactly is checked.
    checked: Label,
    measure: Measure,
}

/// How the pass rate of a row is found.
enum Measure {
    /// A record fails if it has an error under one of these rules.
    Rules(&'static [Rule]),
    /// In each cluster of duplicates, all records but one fail.
    Duplicates,
    /// People check the sample, so the rate is left blank.
    ByHand,
}

const CRITERIA: [Criterion; 10] = [
    Criterion {
        category: Label::new("必备项", "Mandatory fields"),
        quality: Label::new("完整性", "Completeness"),
        checked: Label::new("必备字段和子字段", "Fields and subfields"),
        measure: Measure::Rules(&[Rule::Missing]),
    },
    Criterion {
        category: Label::new("著录项", "Values"),
        quality: Label::new("规范性", "Validity"),
        checked: Label::new(
            "代码、长度、日期、坐标、校验位",
            "Codes, lengths, dates, coordinates, check digits",
        ),
        measure: Measure::Rules(&[Rule::Invalid]),
    },
    Criterion {
        category: Label::new("标识号和字段", "Ids and fields"),
        quality: Label::new("唯一性", "Uniqueness"),
        checked: Label::new(
            "标识号及不可重复的字段",
            "Ids, and fields that may occur once",
        ),
        measure: Measure::Rules(&[Rule::Duplicate]),
    },
    Criterion {
        category: Label::new("数据关联", "Links"),
        quality: Label::new("准确性", "Accuracy"),
        checked: Label::new("连接和馆藏", "Links and holdings"),
        measure: Measure::Rules(&[Rule::BrokenLink]),
    },
    Criterion {
        category: Label::new("数据筛选", "Duplicates"),
        quality: Label::new("唯一性", "Uniqueness"),
        checked: Label::new(
            "题名、责任者、书刊号、年、比例尺",
            "Title, creators, numbers, year, scale",
        ),
        measure: Measure::Duplicates,
    },
    Criterion {
        category: Label::new("全部记录", "All records"),
        quality: Label::new("合格", "Passing"),
        checked: Label::new("没有任何错误的记录", "Records with no error"),
        measure: Measure::Rules(Rule::ALL),
    },
    Criterion {
        category: Label::new("著录项", "Description"),
        quality: Label::new("规范性", "Conformity"),
        checked: Label::new(
            "题名、责任者、书刊号、版本",
            "Title, creators, numbers, edition",
        ),
        measure: Measure::ByHand,
    },
    Criterion {
        category: Label::new("著录项文字", "Text"),
        quality: Label::new("正确性", "Correctness"),
        checked: Label::new(
            "错字、漏字、衍字和拼写",
            "Wrong, missing or extra characters; spelling",
        ),
        measure: Measure::ByHand,
    },
    Criterion {
        category: Label::new("分类和主题标引", "Classes and subjects"),
        quality: Label::new("准确性", "Accuracy"),
        checked: Label::new("归类和主题", "Choice of class and subject"),
        measure: Measure::ByHand,
    },
    Criterion {
        category: Label::new("多卷书、丛书", "Sets and series"),
        quality: Label::new("一致性", "Consistency"),
        checked: Label::new("著录方式", "Manner of description"),
        measure: Measure::ByHand,
    },
];

pub(super) fn pass_rates(files: &str, checked: &Checked, findings: &Findings, lang: Lang) -> Table {
    let headers = [
        Label::new("序号", "No."),
        Label::new("检查类别", "Category"),
        Label::new("质量指标", "Quality"),
        Label::new("检查方式", "Method"),
        Label::new("检查内容", "What is checked"),
        Label::new("合格率", "Pass rate"),
    ];
    let rows = (1u8..).zip(&CRITERIA).map(|(number, criterion)| {
        let method = match criterion.measure {
            Measure::ByHand => Label::new("人工检查", "By hand"),
            _ => Label::new("自动检查", "Automatic"),
        };
        vec![
            number.to_string(),
            criterion.category.get(lang).into(),
            criterion.quality.get(lang).into(),
            method.get(lang).into(),
            criterion.checked.get(lang).into(),
            criterion.measure.pass_rate(checked, findings),
        ]
    });
    let name = Label::new("目录数据质量检查记录表", "Quality check");
    Table {
        facts: facts(files, checked, lang),
        ..Table::new(name, &headers, rows, lang)
    }
}

/// The lines above the table. Those that Lantai cannot know are left blank, for people to fill in.
fn facts(files: &str, checked: &Checked, lang: Lang) -> Vec<(&'static str, String)> {
    let now = jiff::Timestamp::now().strftime("%Y-%m-%d %H:%M UTC");
    let facts = [
        (Label::new("数据产品名称", "Data product"), files.into()),
        (Label::new("记录数", "Records"), checked.records.to_string()),
        (Label::new("检查时间", "Checked at"), now.to_string()),
        (Label::new("提交单位", "Submitted by"), String::new()),
        (Label::new("提交时间", "Submitted on"), String::new()),
        (Label::new("编号", "Number"), String::new()),
        (Label::new("检查人", "Checked by"), String::new()),
    ];
    facts.map(|(label, value)| (label.get(lang), value)).into()
}

impl Measure {
    fn pass_rate(&self, checked: &Checked, findings: &Findings) -> String {
        match self {
            // Rows about holdings and institutions can have errors too, so this rate is out of all rows, and not only
            // the records.
            Measure::Rules(rules) => percent_passing(findings.failing(rules), checked.rows),
            Measure::Duplicates => {
                let surplus = checked.duplicates.iter().map(|ids| ids.len() as u64 - 1);
                percent_passing(surplus.sum(), checked.records)
            }
            Measure::ByHand => String::new(),
        }
    }
}

/// A rate such as `99.99%`. It is rounded down, so that only a faultless catalogue shows 100%.
fn percent_passing(failing: u64, total: u64) -> String {
    let passing = total.saturating_sub(failing);
    // The rate in hundredths of a percent. An empty catalogue passes in full.
    let hundredths = (passing * 10_000).checked_div(total).unwrap_or(10_000);
    format!("{:.2}%", hundredths as f64 / 100.0)
}
