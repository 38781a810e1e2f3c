//! `lantai check`: checks files against their standard, without indexing them.
//!
//! The findings are printed in groups with a few examples of each, or streamed as JSON. `--report` also writes them to
//! a file, and `--sample` draws records for people to check by hand.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use lantai_index::indexer::{Checked, Observer, Stage, check};
use lantai_schema::finding::{Report, Severity};
use lantai_schema::say;
use serde_json::json;

use super::{Outcome, print_line};
use crate::arguments::{Common, Detection};
use crate::console::Console;
use crate::failure::{Failure, Result};
use crate::language::{self, shown};
use lantai_index::checking::findings::{self, Collector, Findings};
use lantai_index::checking::sample::{SampledRecord, Sampler};
use lantai_web::check_report;

/// How many examples of each kind of finding a terminal shows.
const MAX_EXAMPLES: usize = 3;
/// How many clusters of duplicates a terminal shows. A cluster here is a group of records that describe one work.
const MAX_CLUSTERS: usize = 50;

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(help = shown(say!("文件或文件夹；- 表示标准输入", "Files, folders, or - for standard input")))]
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[arg(help = shown(say!(
        "把合格率和全部问题写入这个 .html 或 .xlsx 文件",
        "Write pass rates and all findings to this .html or .xlsx file"
    )))]
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    #[arg(help = shown(say!(
        "按此百分比随机抽取记录，供人工核对",
        "Draw this percentage of the records at random, for checking by hand"
    )))]
    #[arg(long, value_name = "PERCENT", value_parser = parse_percent)]
    sample: Option<u8>,
    #[command(flatten)]
    detection: Detection,
    #[arg(help = shown(say!("有错误时以 1 而不是 3 退出", "Exit with 1 instead of 3 if there are errors")))]
    #[arg(long)]
    strict: bool,
}

fn parse_percent(text: &str) -> Result<u8, String> {
    let percent = text
        .parse()
        .ok()
        .filter(|percent| (1..=100).contains(percent));
    percent.ok_or_else(|| {
        shown(say!(
            "应为 1 到 100 的整数",
            "expected a whole number from 1 to 100"
        ))
    })
}

/// The file format of the report, HTML or XLSX, which the file's extension decides.
fn report_form(path: &Path) -> Result<check_report::Form> {
    check_report::Form::of(path).ok_or_else(|| {
        Failure::WrongUsage(say!(
            "--report 的文件名应以 .html 或 .xlsx 结尾",
            "--report takes a file that ends in .html or .xlsx"
        ))
    })
}

pub fn run(arguments: &Arguments, common: &Common) -> Result<Outcome> {
    let report = arguments
        .report
        .as_deref()
        .map(|path| report_form(path).map(|form| (path, form)))
        .transpose()?;
    let catalogue = common.catalogue()?;
    let lang = language::current();
    // The report of an earlier run may lie in a folder that is being checked, and must not be read as a source.
    let sources = catalogue.sources_except(&arguments.paths, arguments.report.as_deref())?;
    super::refuse_to_overwrite(&sources, arguments.report.as_deref(), "--report")?;
    let console = Console::new(common.verbose);
    let lists_all = report.is_some() || common.verbose;
    let collector = Collector::new(
        &console,
        if lists_all {
            findings::MAX_KEPT_FINDINGS
        } else {
            MAX_EXAMPLES
        },
    );
    let mut sampler = Sampler::new(arguments.sample.unwrap_or(0));
    let options = arguments.detection.read_options(&catalogue)?;
    let streamed = StreamedFindings {
        collector: &collector,
        count: Mutex::new(Ok(0)),
    };
    let observer: &dyn Observer = if common.json { &streamed } else { &collector };
    let checked = check(
        &sources,
        &options,
        observer,
        &mut |file, position, entry| sampler.offer(file, position, entry),
    );
    let streamed_count = streamed.finish()?;
    // The findings that were printed before a failure must still be valid JSON.
    if checked.is_err() && streamed_count > 0 {
        print_line("]}")?;
    }
    let checked = checked?;
    let findings = collector.finish();
    // Dropping the console clears its progress bar from the terminal.
    drop(console);
    let sample = sampler.finish();
    if let Some((path, form)) = report {
        let names: Vec<String> = arguments
            .paths
            .iter()
            .map(|path| path.display().to_string())
            .collect();
        let tables = check_report::tables(&names.join(", "), &checked, &findings, &sample, lang);
        lantai_schema::export::write_whole(path, |file| form.write(&tables, lang, file))?;
    }
    if common.json {
        end_json(streamed_count, &checked, &sample)?;
    } else {
        // A report has the sample in it, so it is not printed too.
        let sample = if report.is_some() { &[] } else { &sample[..] };
        print(&checked, &findings, sample, common.verbose)?;
    }
    match findings.count(Severity::Error) {
        errors @ 1.. if arguments.strict => {
            Err(say!("发现 {errors} 个错误", "errors were found: {errors}").into())
        }
        errors => Ok(Outcome::with_errors(errors)),
    }
}

/// The start of the JSON output. It is printed with the first finding or, if there is none, by [`end_json`].
const JSON_START: &str = "{\"findings\":[";

/// Prints each finding as JSON when it comes, since a large dump may have more findings than memory holds.
struct StreamedFindings<'a> {
    collector: &'a Collector<'a>,
    /// How many have been printed, or why printing has failed.
    count: Mutex<io::Result<u64>>,
}

impl StreamedFindings<'_> {
    fn finish(self) -> io::Result<u64> {
        self.count
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner)
    }
}

impl Observer for StreamedFindings<'_> {
    fn report(&self, report: &Report) {
        let finding = &report.finding;
        let value = json!({
            "file": &*report.file, "record": report.position.number(), "id": report.id, "field": finding.field,
            "rule": finding.rule, "severity": finding.severity, "clause": finding.clause,
            "message": finding.message.get(language::current()),
        });
        let mut count = self.count.lock().unwrap_or_else(PoisonError::into_inner);
        if let Ok(printed) = *count {
            let before = if printed == 0 { JSON_START } else { "," };
            *count = write!(io::stdout(), "{before}{value}").map(|()| printed + 1);
        }
        self.collector.report(report);
    }

    fn progress(&self, stage: Stage, done: u64, total: Option<u64>) {
        self.collector.progress(stage, done, total);
    }
}

/// Closes the object that the streamed findings began.
fn end_json(streamed_count: u64, checked: &Checked, sample: &[SampledRecord]) -> io::Result<()> {
    let start = if streamed_count == 0 { JSON_START } else { "" };
    let records = checked.records;
    let duplicates = json!(checked.duplicates);
    let sample = json!(Vec::from_iter(sample.iter().map(|drawn| &drawn.id)));
    writeln!(
        io::stdout(),
        "{start}],\"records\":{records},\"duplicates\":{duplicates},\"sample\":{sample}}}"
    )
}

/// Prints a heading with its count, and some of what it counts below it.
fn print_group(heading: &str, count: u64, lines: impl Iterator<Item = String>) -> Result<()> {
    if count > 0 {
        print_line(&format!("{} × {count}", heading.trim_end()))?;
    }
    lines
        .into_iter()
        .try_for_each(|line| print_line(&format!("    {line}")))
}

fn print(
    checked: &Checked,
    findings: &Findings,
    sample: &[SampledRecord],
    shows_all: bool,
) -> Result<()> {
    let limit = |usual| if shows_all { usize::MAX } else { usual };
    for ((severity, rule, field), group) in &findings.groups {
        let heading = format!(
            "{} {} {field}",
            shown(severity.label()),
            shown(rule.label())
        );
        let examples = group.reports.iter().take(limit(MAX_EXAMPLES));
        print_group(
            &heading,
            group.count,
            examples.map(|report| report.line(language::current())),
        )?;
    }
    let clusters = checked.duplicates.len();
    let heading = shown(say!("疑似重复的记录", "clusters of duplicates"));
    let examples = checked.duplicates.iter().take(limit(MAX_CLUSTERS));
    print_group(
        &heading,
        clusters as u64,
        examples.map(|ids| ids.join(", ")),
    )?;

    let heading = shown(say!(
        "供人工抽检的记录",
        "records drawn for checking by hand"
    ));
    let drawn = sample
        .iter()
        .map(|drawn| format!("{}  {}", drawn.id, drawn.title));
    print_group(&heading, sample.len() as u64, drawn)?;

    let records = checked.records;
    let errors = findings.count(Severity::Error);
    let warnings = findings.count(Severity::Warning);
    print_line(&shown(say!(
        "共 {records} 条记录：错误 {errors} 个，警告 {warnings} 个，疑似重复 {clusters} 组。",
        "Records: {records}. Errors: {errors}. Warnings: {warnings}. Clusters of duplicates: {clusters}."
    )))?;
    let has_long_group = findings
        .groups
        .values()
        .any(|group| group.count > MAX_EXAMPLES as u64);
    if !shows_all && (clusters > MAX_CLUSTERS || has_long_group) {
        print_line(&shown(say!(
            "加 --verbose 或 --report 报告.xlsx 可列出全部。",
            "--verbose or --report FILE.xlsx lists them all."
        )))?;
    }
    Ok(())
}
