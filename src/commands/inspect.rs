//! `lantai inspect`.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use lantai_schema::formats::ReadOptions;
use lantai_schema::inspection::{ColumnReading, Evidence, TableReading, inspect};
use lantai_schema::{Entry, Lang, say};
use serde_json::{Value, json};

use super::Outcome;
use crate::arguments::{Common, Detection};
use crate::console::{printable, tell};
use crate::settings::SettingsFile;

/// For one table, unless the operator asks for all.
const MOST_WARNINGS: usize = 5;

#[derive(clap::Args)]
pub struct Arguments {
    /// Files, folders, or - for standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    detection: Detection,
}

pub fn run(arguments: &Arguments, common: &Common) -> Result<Outcome> {
    let file = SettingsFile::load(common)?;
    let Detection { encoding, profile } = arguments.detection;
    let options = ReadOptions {
        encoding,
        profile,
        rules: file.rules()?,
    };
    let lang = common.lang();
    let mut tables = Vec::new();
    let mut unread = Vec::new();
    for source in common.sources(&arguments.paths, file.own_files())? {
        let (read, failure) = inspect(&source, &options);
        tables.extend(read);
        unread.extend(failure);
    }
    if common.json {
        let failures: Vec<Value> = unread
            .iter()
            .map(|error| json!({"file": error.file, "error": error.message.get(lang)}))
            .collect();
        super::print_json(&json!({"tables": tables, "unread": failures}))?;
    } else {
        let described = tables.iter().flat_map(|table| describe(table, common));
        described
            .chain(fields_block(&tables, lang))
            .try_for_each(|line| writeln!(io::stdout(), "{}", printable(&line)))?;
    }
    if tables.is_empty() && unread.len() == 1 {
        return Err(unread.swap_remove(0).into());
    }
    for error in &unread {
        tell(&printable(&format!(
            "{}: {}",
            error.file,
            error.message.get(lang)
        )));
    }
    let rejected: u64 = tables.iter().map(|table| table.rejected).sum();
    Ok(Outcome::with_errors(rejected + unread.len() as u64))
}

fn describe(table: &TableReading, common: &Common) -> Vec<String> {
    let lang = common.lang();
    let TableReading {
        file,
        records,
        withheld,
        rejected,
        ..
    } = table;
    let sheet = table
        .sheet
        .as_ref()
        .map(|sheet| format!(" [{sheet}]"))
        .unwrap_or_default();
    let profile = table.profile.unwrap_or("-");
    let heading = say!(
        "{file}{sheet}: read as {profile}. Records: {records}; withheld by their markings: {withheld}; unreadable: {rejected}",
        "{file}{sheet}：按 {profile} 读取，共 {records} 条，其中因标记不公开 {withheld} 条；另有 {rejected} 条无法读取"
    );
    let mut lines = vec![heading.get(lang).to_owned()];
    lines.extend(
        table
            .columns
            .iter()
            .map(|column| describe_column(column, lang)),
    );
    if !table.samples.is_empty() {
        lines.push(lang.pick("  读者将看到：", "  Readers will see:").into());
    }
    lines.extend(table.samples.iter().map(describe_entry));
    for (marking, count) in &table.doubts {
        lines.push(format!(
            "  {}",
            super::conclusion::doubt(marking, *count).get(lang)
        ));
    }
    let shown = if common.verbose {
        usize::MAX
    } else {
        MOST_WARNINGS
    };
    lines.extend(
        table
            .warnings
            .iter()
            .take(shown)
            .map(|warning| format!("  ! {}", warning.get(lang))),
    );
    lines.push(String::new());
    lines
}

fn describe_column(column: &ColumnReading, lang: Lang) -> String {
    let why = match column.by {
        Evidence::Header => lang.pick("据列名", "by its header"),
        Evidence::Values => lang.pick("据内容", "by its values"),
        Evidence::Settings => lang.pick("据设置", "by the settings"),
    };
    let meaning = match lang.pick(column.read_as_zh, column.read_as.as_deref()) {
        Some(name) => format!("{name} ({why})"),
        None => lang
            .pick("未识别，按附注保留", "not known, kept as a note")
            .into(),
    };
    let shown = if column.public {
        lang.pick("公开", "public")
    } else {
        lang.pick("不公开", "NOT public")
    };
    format!("  {} → {meaning}, {shown}", column.header)
}

fn describe_entry(entry: &Entry) -> String {
    let date = entry
        .date
        .as_ref()
        .map(|date| date.span())
        .unwrap_or_default();
    let parts = [
        entry.code().unwrap_or_default(),
        &entry.title,
        &entry.creators.join("; "),
        &date,
    ];
    let given: Vec<&str> = parts.into_iter().filter(|part| !part.is_empty()).collect();
    format!("    {}", given.join(" | "))
}

/// Settings that say what was inferred, and leave the unknown columns for the operator to decide.
fn fields_block(tables: &[TableReading], lang: Lang) -> Vec<String> {
    let mut headers = Vec::new();
    let mut lines = Vec::new();
    for column in tables.iter().flat_map(|table| &table.columns) {
        // A string in JSON is one in TOML too.
        let header = Value::from(column.header.as_str());
        if headers.contains(&header) || column.header.starts_with('#') {
            continue;
        }
        lines.push(match &column.read_as {
            Some(name) => format!("{header} = {}", Value::from(name.as_str())),
            None => format!("# {header} = \"private\""),
        });
        headers.push(header);
    }
    if !lines.is_empty() {
        let advice = lang.pick(
            "# 如有读错，请把下面几行抄入 lantai.toml 并改正",
            "# To overrule a reading, paste this into lantai.toml and correct it",
        );
        lines.splice(..0, [advice.into(), "[fields]".into()]);
    }
    lines
}
