//! `lantai check`.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use lantai_index::indexer::{Checked, Observer, Stage, check};
use lantai_schema::finding::{Report, Severity};
use lantai_schema::{Lang, say};
use serde_json::json;

use super::Outcome;
use crate::arguments::{Common, Detection};
use crate::console::{Console, printable};
use crate::failure::{Failure, Result};
use crate::language::{self, shown};
use lantai_index::checking::findings::{self, Collector, Findings};
use lantai_index::checking::sample::{Drawn, Sampler};
use lantai_web::check_report;

/// How many examples of each kind of finding a terminal shows.
const EXAMPLES: usize = 3;
/// How many clusters of duplicates a terminal shows.
const CLUSTERS: usize = 50;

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

pub fn run(arguments: &Arguments, common: &Common) -> Result<Outcome> {
    let unknown = || {
        Failure::WrongUsage(say!(
            "--report 的文件名应以 .html 或 .xlsx 结尾",
            "--report takes a file that ends in .html or .xlsx"
        ))
    };
    let report = arguments
        .report
        .as_deref()
        .map(|path| {
            check_report::Form::of(path)
                .map(|form| (path, form))
                .ok_or_else(unknown)
        })
        .transpose()?;
    let catalogue = common.catalogue()?;
    let lang = language::current();
    let sources = catalogue.sources_except(&arguments.paths, arguments.report.as_deref())?;
    super::refuse_to_overwrite(&sources, arguments.report.as_deref(), "--report")?;
    let console = Console::new(common.verbose);
    let collector = Collector::new(
        &console,
        if report.is_some() || common.verbose {
            findings::MOST_KEPT
        } else {
            EXAMPLES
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
    )?;
    let streamed_count = streamed.finish()?;
    let findings = collector.finish();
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
        print(
            &checked,
            &findings,
            if report.is_some() { &[] } else { &sample },
            common.verbose,
            lang,
        )?;
    }
    match findings.count(Severity::Error) {
        errors @ 1.. if arguments.strict => {
            Err(say!("发现 {errors} 个错误", "errors were found: {errors}").into())
        }
        errors => Ok(Outcome::with_errors(errors)),
    }
}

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
            "rule": finding.rule, "severity": finding.severity, "message": finding.message.get(language::current()),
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
fn end_json(streamed_count: u64, checked: &Checked, sample: &[Drawn]) -> io::Result<()> {
    let start = if streamed_count == 0 { JSON_START } else { "" };
    let records = checked.records;
    let duplicates = json!(checked.duplicates);
    let sample = json!(Vec::from_iter(sample.iter().map(|drawn| &drawn.id)));
    writeln!(
        io::stdout(),
        "{start}],\"records\":{records},\"duplicates\":{duplicates},\"sample\":{sample}}}"
    )
}

fn print(
    checked: &Checked,
    findings: &Findings,
    sample: &[Drawn],
    shows_all: bool,
    lang: Lang,
) -> io::Result<()> {
    let mut out = io::stdout().lock();
    let most = |usual| if shows_all { usize::MAX } else { usual };
    for ((severity, rule, field), group) in &findings.groups {
        let heading = [severity.label().get(lang), rule.label().get(lang), field].join(" ");
        writeln!(out, "{} × {}", printable(heading.trim_end()), group.count)?;
        group
            .reports
            .iter()
            .take(most(EXAMPLES))
            .try_for_each(|report| writeln!(out, "    {}", printable(&report.line(lang))))?;
    }
    let records = checked.records;
    let clusters = checked.duplicates.len();
    if clusters > 0 {
        writeln!(
            out,
            "{} × {clusters}",
            shown(say!("疑似重复的记录", "clusters of duplicates"))
        )?;
        checked
            .duplicates
            .iter()
            .take(most(CLUSTERS))
            .try_for_each(|ids| writeln!(out, "    {}", printable(&ids.join(", "))))?;
    }
    if !sample.is_empty() {
        writeln!(
            out,
            "{} × {}",
            shown(say!(
                "供人工抽检的记录",
                "records drawn for checking by hand"
            )),
            sample.len()
        )?;
        sample.iter().try_for_each(|drawn| {
            writeln!(
                out,
                "    {}",
                printable(&format!("{}  {}", drawn.id, drawn.title))
            )
        })?;
    }
    let errors = findings.count(Severity::Error);
    let warnings = findings.count(Severity::Warning);
    let summary = say!(
        "共 {records} 条记录：错误 {errors} 个，警告 {warnings} 个，疑似重复 {clusters} 组。",
        "Records: {records}. Errors: {errors}. Warnings: {warnings}. Clusters of duplicates: {clusters}."
    );
    writeln!(out, "{}", summary.get(lang))?;
    if !shows_all
        && (clusters > CLUSTERS
            || findings
                .groups
                .values()
                .any(|group| group.count > EXAMPLES as u64))
    {
        writeln!(
            out,
            "{}",
            shown(say!(
                "加 --verbose 或 --report 报告.xlsx 可列出全部。",
                "--verbose or --report FILE.xlsx lists them all."
            ))
        )?;
    }
    Ok(())
}
