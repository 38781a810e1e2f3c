//! `lantai inspect`: shows how each table and column would be read, and changes nothing.
//!
//! The text ends with a `[fields]` block, which the keeper can paste into the settings file and correct.

use std::path::PathBuf;

use lantai_schema::inspection::{ColumnReport, Evidence, TableReport, inspect};
use lantai_schema::message::Message;
use lantai_schema::read_back::Remedy;
use lantai_schema::{Entry, Lang, say};
use serde_json::{Value, json};

use super::Outcome;
use crate::arguments::{Common, Detection};
use crate::console::tell;
use crate::failure::Result;
use crate::language::{self, shown};

/// How many warnings are printed for one table without `--verbose`.
const MAX_WARNINGS: usize = 5;

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(help = shown(say!("文件或文件夹；- 表示标准输入", "Files, folders, or - for standard input")))]
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    detection: Detection,
}

pub fn run(arguments: &Arguments, common: &Common) -> Result<Outcome> {
    let catalogue = common.catalogue()?;
    let options = arguments.detection.read_options(&catalogue)?;
    let lang = language::current();
    let (tables, mut unread) = inspect(&catalogue.sources(&arguments.paths)?, &options);
    if common.json {
        let failures: Vec<Value> = unread
            .iter()
            .map(|error| json!({"file": error.file, "error": error.message.get(lang)}))
            .collect();
        let tables: Vec<Value> = tables.iter().map(|table| as_json(table, lang)).collect();
        super::print_json(&json!({"tables": tables, "unread": failures}))?;
    } else {
        let described = tables.iter().flat_map(|table| describe(table, common));
        described
            .chain(fields_block(&tables))
            .try_for_each(|line| super::print_line(&line))?;
    }
    // If the only file cannot be read, the command has failed. Otherwise it has done part of its work.
    if tables.is_empty() && unread.len() == 1 {
        return Err(unread.swap_remove(0).into());
    }
    let rejected: u64 = tables.iter().map(|table| table.rejected).sum();
    let errors = rejected + unread.len() as u64;
    unread.into_iter().map(Message::from).for_each(tell);
    Ok(Outcome::with_errors(errors))
}

/// A table's report, with its warnings and remedies in the operator's language.
fn as_json(table: &TableReport, lang: Lang) -> Value {
    let remedy = |remedy: &Remedy| json!({"message": remedy.warning().get(lang), "key": remedy.key, "templates": remedy.templates});
    let mut json = json!(table);
    json["warnings"] = table
        .warnings
        .iter()
        .map(|warning| warning.get(lang))
        .collect();
    json["remedies"] = table.remedies.iter().map(remedy).collect();
    json
}

/// The lines about one table: its counts, its columns, what its records have, some samples, its doubtful markings and
/// its warnings.
fn describe(table: &TableReport, common: &Common) -> Vec<String> {
    let lang = language::current();
    let TableReport {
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
        "{file}{sheet}：按 {profile} 读取，共 {records} 条，其中因标记不公开 {withheld} 条；另有 {rejected} 条无法读取",
        "{file}{sheet}: read as {profile}. Records: {records}; withheld by their markings: {withheld}; unreadable: {rejected}"
    );
    let mut lines = vec![heading.get(lang).to_owned()];
    lines.extend(
        table
            .columns
            .iter()
            .map(|column| describe_column(column, lang)),
    );
    if !table.samples.is_empty() {
        let parts = table
            .coverage
            .labelled()
            .map(|(name, count)| format!("{} {count}", name.get(lang)));
        let parts = parts.join(", ");
        lines.push(shown(say!(
            "  有各项的记录数：{parts}",
            "  Records with each part: {parts}"
        )));
        lines.push(shown(say!("  读者将看到：", "  Readers will see:")));
    }
    lines.extend(table.samples.iter().map(describe_entry));
    for (marking, count) in &table.doubts {
        lines.push(format!(
            "  {}",
            lantai_index::indexer::explain_doubt(marking, *count).get(lang)
        ));
    }
    let limit = if common.verbose {
        usize::MAX
    } else {
        MAX_WARNINGS
    };
    lines.extend(
        table
            .warnings
            .iter()
            .take(limit)
            .map(|warning| format!("  ! {}", warning.get(lang))),
    );
    let remedies = table.remedies.iter().map(Remedy::warning);
    lines.extend(remedies.map(|warning| format!("  ! {}", warning.get(lang))));
    lines.push(String::new());
    lines
}

fn describe_column(column: &ColumnReport, lang: Lang) -> String {
    let why = match column.by {
        Evidence::Header => shown(say!("据列名", "by its header")),
        Evidence::Values => shown(say!("据内容", "by its values")),
        Evidence::Settings => shown(say!("据设置", "by the settings")),
    };
    let meaning = match lang.pick(column.read_as_zh, column.read_as.as_deref()) {
        Some(name) => format!("{name} ({why})"),
        None => shown(say!("未识别，按附注保留", "not known, kept as a note")),
    };
    let access = if column.public {
        shown(say!("公开", "public"))
    } else {
        shown(say!("不公开", "NOT public"))
    };
    format!("  {} → {meaning}, {access}", column.header)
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

/// Writes the inferred meanings as lines of settings. A column that is not known gets a line that is commented out.
fn fields_block(tables: &[TableReport]) -> Vec<String> {
    let mut headers = Vec::new();
    let mut lines = Vec::new();
    for column in tables.iter().flat_map(|table| &table.columns) {
        // JSON quotes and escapes a string in a way that is valid TOML too.
        let header = Value::from(column.header.as_str());
        // A column without a header is named by its position, such as `#7`, and gets no line.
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
        let advice = shown(say!(
            "# 如有读错，请把下面几行抄入 lantai.toml 并改正",
            "# To overrule a reading, paste this into lantai.toml and correct it",
        ));
        lines.splice(..0, [advice, "[fields]".into()]);
    }
    lines
}
