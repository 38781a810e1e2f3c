//! The report: a few tables, written as one HTML page or as the sheets of a workbook.

use std::io::Write;
use std::path::Path;

use askama::Template;
use lantai_index::checking::findings::Findings;
use lantai_index::checking::sample::Drawn;
use lantai_index::indexer::Checked;
use lantai_schema::finding::Rule;
use lantai_schema::message::{Label, Lang, Message};
use rust_xlsxwriter::{Format, Workbook, XlsxError};

/// A sheet holds a little over a million rows.
const MOST_ROWS: usize = 1_000_000;

pub struct Table {
    name: &'static str,
    /// Pairs of a label and a value, which stand above the headers.
    facts: Vec<(&'static str, String)>,
    headers: Vec<&'static str>,
    rows: Vec<Vec<String>>,
}

#[derive(Clone, Copy)]
pub enum Form {
    Html,
    Xlsx,
}

#[derive(Template)]
#[template(path = "check_report.html")]
struct Page<'a> {
    lang: Lang,
    tables: &'a [Table],
}

impl Form {
    pub fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "html" | "htm" => Some(Form::Html),
            "xlsx" => Some(Form::Xlsx),
            _ => None,
        }
    }

    pub fn write(
        self,
        tables: &[Table],
        lang: Lang,
        out: &mut (impl Write + Send),
    ) -> Result<(), Message> {
        match self {
            Form::Html => Ok(Page { lang, tables }.write_into(out)?),
            Form::Xlsx => write_workbook(tables, out).map_err(|error| match error {
                XlsxError::IoError(error) => error.into(),
                error => Message::quoting(error),
            }),
        }
    }
}

fn write_workbook(tables: &[Table], out: &mut (impl Write + Send)) -> Result<(), XlsxError> {
    let mut workbook = Workbook::new();
    let bold = Format::new().set_bold();
    for table in tables {
        let sheet = workbook.add_worksheet().set_name(table.name)?;
        let facts = table
            .facts
            .iter()
            .map(|(label, value)| vec![label.to_string(), value.clone()]);
        let headers = table.headers.iter().map(ToString::to_string).collect();
        for (row, cells) in (0..).zip(
            facts
                .chain([headers])
                .chain(table.rows.iter().take(MOST_ROWS).cloned()),
        ) {
            for (column, cell) in (0..).zip(cells) {
                sheet.write_string(row, column, cell.chars().take(16_000).collect::<String>())?;
            }
        }
        sheet
            .set_row_format(table.facts.len() as u32, &bold)?
            .set_autofit_max_width(500)
            .autofit();
    }
    workbook.save_to_writer(out)
}

fn split(text: &'static str) -> Vec<&'static str> {
    text.split('|').collect()
}

pub fn tables(
    files: &str,
    checked: &Checked,
    findings: &Findings,
    sample: &[Drawn],
    lang: Lang,
) -> Vec<Table> {
    let table = |name, headers, rows: Vec<Vec<String>>| Table {
        name,
        facts: Vec::new(),
        headers: split(headers),
        rows,
    };
    let number = |number: Option<u64>| number.map(|number| number.to_string()).unwrap_or_default();
    let kinds = findings
        .groups
        .iter()
        .map(|((severity, rule, field), group)| {
            let names =
                [severity.label().get(lang), rule.label().get(lang), field].map(String::from);
            names
                .into_iter()
                .chain([group.count.to_string(), group.reports.len().to_string()])
                .collect()
        });
    let each = findings
        .groups
        .values()
        .flat_map(|group| &group.reports)
        .map(|report| {
            let finding = &report.finding;
            let what = [
                &finding.field,
                finding.severity.label().get(lang),
                finding.rule.label().get(lang),
                finding.message.get(lang),
            ];
            let place = [
                report.file.to_string(),
                number(report.position.number()),
                report.id.clone().unwrap_or_default(),
            ];
            place.into_iter().chain(what.map(String::from)).collect()
        });
    let clusters = (1u64..)
        .zip(&checked.duplicates)
        .map(|(number, ids)| vec![number.to_string(), ids.join(", ")]);
    let drawn = sample.iter().map(|drawn| {
        vec![
            drawn.file.to_string(),
            number(drawn.number),
            drawn.id.clone(),
            drawn.title.clone(),
            drawn.creators.clone(),
            String::new(),
        ]
    });
    let details = [
        table(
            Label::new("问题汇总", "Kinds of finding").get(lang),
            Label::new(
                "级别|规则|字段|数量|下表列出",
                "Severity|Rule|Field|Count|Listed",
            )
            .get(lang),
            kinds.collect(),
        ),
        table(
            Label::new("问题明细", "Findings").get(lang),
            Label::new(
                "文件|记录或行|标识号|字段|级别|规则|说明",
                "File|Record or row|Id|Field|Severity|Rule|Message",
            )
            .get(lang),
            each.collect(),
        ),
        table(
            Label::new("疑似重复", "Duplicates").get(lang),
            Label::new("组|标识号", "Cluster|Ids").get(lang),
            clusters.collect(),
        ),
        // With a header that Lantai knows for a title, a report left among the sources would be read as a catalogue.
        table(
            Label::new("人工抽检", "Sample").get(lang),
            Label::new(
                "文件|记录或行|标识号|所著录的题名|责任者|检查结果",
                "File|Record or row|Id|Title as given|Creators|Result",
            )
            .get(lang),
            drawn.collect(),
        ),
    ];
    [pass_rates(files, checked, findings, lang)]
        .into_iter()
        .chain(details.into_iter().filter(|table| !table.rows.is_empty()))
        .collect()
}

/// In the shape of DD 2019-13's table 12. Its own four rows are for people to fill in, from the sample.
fn pass_rates(files: &str, checked: &Checked, findings: &Findings, lang: Lang) -> Table {
    // Rounded down, so that only a faultless catalogue shows 100%.
    let rate = |failing: u64, of: u64| {
        format!(
            "{:.2}%",
            (of.saturating_sub(failing) * 10_000)
                .checked_div(of)
                .unwrap_or(10_000) as f64
                / 100.0
        )
    };
    let by_rule = |rules: &[Rule]| rate(findings.failing(rules), checked.rows);
    let surplus = checked
        .duplicates
        .iter()
        .map(|ids| ids.len() as u64 - 1)
        .sum();
    let rows = [
        (
            Label::new(
                "必备项|完整性|自动检查|必备字段和子字段",
                "Mandatory fields|Completeness|Automatic|Fields and subfields",
            ),
            by_rule(&[Rule::Missing]),
        ),
        (
            Label::new(
                "著录项|规范性|自动检查|代码、长度、日期、坐标、校验位",
                "Values|Validity|Automatic|Codes, lengths, dates, coordinates, check digits",
            ),
            by_rule(&[Rule::Invalid]),
        ),
        (
            Label::new(
                "标识号和字段|唯一性|自动检查|标识号及不可重复的字段",
                "Ids and fields|Uniqueness|Automatic|Ids, and fields that may occur once",
            ),
            by_rule(&[Rule::Duplicate]),
        ),
        (
            Label::new(
                "数据关联|准确性|自动检查|连接和馆藏",
                "Links|Accuracy|Automatic|Links and holdings",
            ),
            by_rule(&[Rule::BrokenLink]),
        ),
        (
            Label::new(
                "数据筛选|唯一性|自动检查|题名、责任者、书刊号、年、比例尺",
                "Duplicates|Uniqueness|Automatic|Title, creators, numbers, year, scale",
            ),
            rate(surplus, checked.records),
        ),
        (
            Label::new(
                "全部记录|合格|自动检查|没有任何错误的记录",
                "All records|Passing|Automatic|Records with no error",
            ),
            by_rule(Rule::ALL),
        ),
        (
            Label::new(
                "著录项|规范性|人工检查|题名、责任者、书刊号、版本",
                "Description|Conformity|By hand|Title, creators, numbers, edition",
            ),
            String::new(),
        ),
        (
            Label::new(
                "著录项文字|正确性|人工检查|错字、漏字、衍字和拼写",
                "Text|Correctness|By hand|Wrong, missing or extra characters; spelling",
            ),
            String::new(),
        ),
        (
            Label::new(
                "分类和主题标引|准确性|人工检查|归类和主题",
                "Classes and subjects|Accuracy|By hand|Choice of class and subject",
            ),
            String::new(),
        ),
        (
            Label::new(
                "多卷书、丛书|一致性|人工检查|著录方式",
                "Sets and series|Consistency|By hand|Manner of description",
            ),
            String::new(),
        ),
    ];
    let row = |(number, (cells, rate)): (u8, (Label, _))| {
        [number.to_string()]
            .into_iter()
            .chain(split(cells.get(lang)).into_iter().map(String::from))
            .chain([rate])
            .collect()
    };
    let labels = split(
        Label::new(
            "数据产品名称|记录数|检查时间|提交单位|提交时间|编号|检查人",
            "Data product|Records|Checked at|Submitted by|Submitted on|Number|Checked by",
        )
        .get(lang),
    );
    let values = [
        files.into(),
        checked.records.to_string(),
        jiff::Timestamp::now()
            .strftime("%Y-%m-%d %H:%M UTC")
            .to_string(),
    ];
    Table {
        name: Label::new("目录数据质量检查记录表", "Quality check").get(lang),
        facts: labels
            .into_iter()
            .zip(values.into_iter().chain(std::iter::repeat(String::new())))
            .collect(),
        headers: split(
            Label::new(
                "序号|检查类别|质量指标|检查方式|检查内容|合格率",
                "No.|Category|Quality|Method|What is checked|Pass rate",
            )
            .get(lang),
        ),
        rows: (1..).zip(rows).map(row).collect(),
    }
}
