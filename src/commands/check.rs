//! `lantai check`.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Result, bail};
use lantai_index::indexer::{Checked, check};
use lantai_schema::finding::Severity;
use lantai_schema::formats::ReadOptions;
use lantai_schema::{Lang, say};

use super::Outcome;
use crate::arguments::{Common, Detection};
use crate::checking::findings::{self, Collector, Findings};
use crate::checking::report;
use crate::checking::sample::{Drawn, Sampler};
use crate::console::{Console, WrongUsage, printable};
use crate::settings::SettingsFile;

/// How many examples of each kind of finding a terminal shows.
const EXAMPLES: usize = 3;
/// How many clusters of duplicates a terminal shows.
const CLUSTERS: usize = 50;

#[derive(clap::Args)]
pub struct Arguments {
    /// Files, folders, or - for standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Write pass rates and all findings to this .html or .xlsx file
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// Draw this percentage of the records at random, for checking by hand
    #[arg(long, value_name = "PERCENT", value_parser = clap::value_parser!(u8).range(1..=100))]
    sample: Option<u8>,
    #[command(flatten)]
    detection: Detection,
    /// Exit with 1 instead of 3 if there are errors
    #[arg(long)]
    strict: bool,
}

pub fn run(arguments: &Arguments, common: &Common) -> Result<Outcome> {
    let unknown = || {
        WrongUsage(say!(
            "--report takes a file that ends in .html or .xlsx",
            "--report 的文件名应以 .html 或 .xlsx 结尾"
        ))
    };
    let report = arguments
        .report
        .as_deref()
        .map(|path| {
            report::Form::of(path)
                .map(|form| (path, form))
                .ok_or_else(unknown)
        })
        .transpose()?;
    let file = SettingsFile::load(common)?;
    let lang = common.lang();
    let sources = common.sources(
        &arguments.paths,
        [file.own_files(), arguments.report.iter().cloned().collect()].concat(),
    )?;
    super::refuse_to_overwrite(&sources, arguments.report.as_deref(), "--report")?;
    let Detection { encoding, profile } = arguments.detection;
    let console = Console::new(common);
    let collector = Collector::new(
        common.json.then_some(lang),
        &console,
        if report.is_some() || common.verbose {
            findings::MOST_KEPT
        } else {
            EXAMPLES
        },
    );
    let mut sampler = Sampler::new(arguments.sample.unwrap_or(0));
    let options = ReadOptions {
        encoding,
        profile,
        rules: file.rules()?,
    };
    let checked = check(
        &sources,
        &options,
        &collector,
        &mut |file, position, entry| sampler.offer(file, position, entry),
    )?;
    let findings = collector.finish()?;
    drop(console);
    let sample = sampler.finish();
    if let Some((path, form)) = report {
        let names: Vec<String> = arguments
            .paths
            .iter()
            .map(|path| path.display().to_string())
            .collect();
        let tables = report::tables(&names.join(", "), &checked, &findings, &sample, lang);
        crate::whole_file::write_whole(path, |file| form.write(&tables, lang, file))?;
    }
    if common.json {
        findings::end_json(&findings, &checked, &sample)?;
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
            bail!(
                "{}",
                say!("errors were found: {errors}", "发现 {errors} 个错误").get(lang)
            )
        }
        errors => Ok(Outcome::with_errors(errors)),
    }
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
            lang.pick("疑似重复的记录", "clusters of duplicates")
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
            lang.pick("供人工抽检的记录", "records drawn for checking by hand"),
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
        "Records: {records}. Errors: {errors}. Warnings: {warnings}. Clusters of duplicates: {clusters}.",
        "共 {records} 条记录：错误 {errors} 个，警告 {warnings} 个，疑似重复 {clusters} 组。"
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
            lang.pick(
                "加 --verbose 或 --report 报告.xlsx 可列出全部。",
                "--verbose or --report FILE.xlsx lists them all."
            )
        )?;
    }
    Ok(())
}
