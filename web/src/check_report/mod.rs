//! The report of a check, which `lantai check --report` writes and the workbench offers for download.
//!
//! The report is a few tables of text. `pass_rates` makes the first, and this file makes those that list the findings,
//! the duplicates and the sample. `table` writes them as HTML or as a workbook.

mod pass_rates;
mod table;

use lantai_index::checking::findings::Findings;
use lantai_index::checking::sample::SampledRecord;
use lantai_index::indexer::Checked;
use lantai_schema::message::{Label, Lang};

use pass_rates::pass_rates;
pub use table::{Form, Table};

const FILE: Label = Label::new("文件", "File");
const ROW: Label = Label::new("记录或行", "Record or row");
const ID: Label = Label::new("标识号", "Id");
const FIELD: Label = Label::new("字段", "Field");
const SEVERITY: Label = Label::new("级别", "Severity");
const RULE: Label = Label::new("规则", "Rule");

/// The report's tables, less those that would be empty. `files` names what was checked, for the report's head.
pub fn tables(
    files: &str,
    checked: &Checked,
    findings: &Findings,
    sample: &[SampledRecord],
    lang: Lang,
) -> Vec<Table> {
    let mut tables = vec![
        pass_rates(files, checked, findings, lang),
        kinds_table(findings, lang),
        findings_table(findings, lang),
        duplicates_table(checked, lang),
        sample_table(sample, lang),
    ];
    tables.retain(|table| !table.rows.is_empty());
    tables
}

/// A row for each kind of finding, with how many were found and how many of them the next table lists.
fn kinds_table(findings: &Findings, lang: Lang) -> Table {
    let (count, listed) = (
        Label::new("数量", "Count"),
        Label::new("下表列出", "Listed"),
    );
    let headers = [SEVERITY, RULE, FIELD, count, listed];
    let groups = findings.groups.iter();
    let rows = groups.map(|((severity, rule, field), group)| {
        vec![
            severity.label().get(lang).into(),
            rule.label().get(lang).into(),
            field.clone(),
            group.count.to_string(),
            group.reports.len().to_string(),
        ]
    });
    let name = Label::new("问题汇总", "Kinds of finding");
    Table::new(name, &headers, rows, lang)
}

fn findings_table(findings: &Findings, lang: Lang) -> Table {
    let message = Label::new("说明", "Message");
    let headers = [FILE, ROW, ID, FIELD, SEVERITY, RULE, message];
    let reports = findings.groups.values().flat_map(|group| &group.reports);
    let rows = reports.map(|report| {
        vec![
            report.file.to_string(),
            number_or_blank(report.position.number()),
            report.id.clone().unwrap_or_default(),
            report.finding.field.clone(),
            report.finding.severity.label().get(lang).into(),
            report.finding.rule.label().get(lang).into(),
            report.finding.message.get(lang).into(),
        ]
    });
    Table::new(Label::new("问题明细", "Findings"), &headers, rows, lang)
}

/// A row for each cluster, which here means a group of records that describe the same work.
fn duplicates_table(checked: &Checked, lang: Lang) -> Table {
    let headers = [Label::new("组", "Cluster"), Label::new("标识号", "Ids")];
    let clusters = (1u64..).zip(&checked.duplicates);
    let rows = clusters.map(|(number, ids)| vec![number.to_string(), ids.join(", ")]);
    Table::new(Label::new("疑似重复", "Duplicates"), &headers, rows, lang)
}

/// The records that were drawn for people to check, with a blank column for their result.
fn sample_table(sample: &[SampledRecord], lang: Lang) -> Table {
    // This must not be a header that Lantai knows for a title, such as 题名 ("title"). Otherwise a report that is left
    // among the catalogue's files would itself be read as a list of records.
    let title = Label::new("所著录的题名", "Title as given");
    let creators = Label::new("责任者", "Creators");
    let result = Label::new("检查结果", "Result");
    let headers = [FILE, ROW, ID, title, creators, result];
    let rows = sample.iter().map(|drawn| {
        vec![
            drawn.file.to_string(),
            number_or_blank(drawn.number),
            drawn.id.clone(),
            drawn.title.clone(),
            drawn.creators.clone(),
            String::new(),
        ]
    });
    Table::new(Label::new("人工抽检", "Sample"), &headers, rows, lang)
}

fn number_or_blank(number: Option<u64>) -> String {
    number.map(|number| number.to_string()).unwrap_or_default()
}
