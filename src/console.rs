//! Standard error: progress, warnings and failures. A closed pipe or a full disk there must not stop a build.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::{Mutex, PoisonError};

use indicatif::{ProgressBar, ProgressStyle};
use lantai_index::ErrorKind;
use lantai_index::indexer::{Observer, Stage};
use lantai_index::location::Location;
use lantai_schema::finding::{Report, Severity};
use lantai_schema::formats::ReadError;
use lantai_schema::label::Message;
use lantai_schema::{Lang, say};

use crate::arguments::Common;

/// How many warnings about one field are printed without `--verbose`.
const MOST_WARNINGS: u64 = 50;
/// The same limit for rejections.
const MOST_REJECTIONS: u64 = 1000;

/// A command that cannot be carried out as it was typed.
#[derive(Debug)]
pub struct WrongUsage(pub Message);

impl std::fmt::Display for WrongUsage {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.0.en)
    }
}

impl std::error::Error for WrongUsage {}

pub fn tell(line: &str) {
    let _ = writeln!(io::stderr(), "{line}");
}

/// Text from a record, with nothing in it that a terminal would obey.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// In both languages, as far as the error has them.
pub fn explain(error: &anyhow::Error) -> Message {
    let text = |lang| {
        if let Some(error) = error.downcast_ref::<lantai_index::Error>() {
            error.message(lang).into()
        } else if let Some(ReadError { file, message }) = error.downcast_ref() {
            format!("{file}: {}", message.get(lang))
        } else if let Some(WrongUsage(message)) = error.downcast_ref() {
            message.get(lang).into()
        } else if let Some(message) = error.downcast_ref::<Message>() {
            message.get(lang).into()
        } else {
            format!("{error:#}")
        }
    };
    Message {
        zh: text(Lang::Zh),
        en: text(Lang::En),
    }
}

/// None if no old files are left.
pub fn leftovers_notice(location: &Location) -> Option<Message> {
    let leftovers = location.leftovers();
    let names: Vec<String> = leftovers
        .iter()
        .map(|path| path.display().to_string())
        .collect();
    let names = Some(names.join(", ")).filter(|names| !names.is_empty())?;
    Some(say!(
        "Old files of the index have not been removed, and may hold records that are now closed or withdrawn: {names}. \
         Readers cannot reach them. Delete them, or see that the next change of the index may.",
        "索引的旧文件未能删除，其中可能还有现已不公开或已撤下的记录：{names}。读者访问不到它们。请手工删除，或确保下次更改索引时有权删除。"
    ))
}

pub fn fail(error: &anyhow::Error, lang: Lang) -> ExitCode {
    if error
        .downcast_ref::<io::Error>()
        .is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
    {
        return ExitCode::SUCCESS;
    }
    let is_usage = error.is::<WrongUsage>()
        || error
            .downcast_ref()
            .is_some_and(|error: &lantai_index::Error| {
                matches!(error.kind(), ErrorKind::Parameter(_))
            });
    tell(&format!(
        "{}: {}",
        Severity::Error.label().get(lang),
        explain(error).get(lang)
    ));
    ExitCode::from(if is_usage { 2 } else { 1 })
}

pub struct Console {
    pub lang: Lang,
    is_verbose: bool,
    /// It draws only on a terminal.
    bar: ProgressBar,
    stage: Mutex<Option<Stage>>,
    reported: Mutex<BTreeMap<(Severity, String), u64>>,
}

impl Console {
    pub fn new(common: &Common) -> Self {
        Console {
            lang: common.lang(),
            is_verbose: common.verbose,
            bar: ProgressBar::no_length(),
            stage: Mutex::default(),
            reported: Mutex::default(),
        }
    }

    fn most(&self, severity: Severity) -> u64 {
        match severity {
            _ if self.is_verbose => u64::MAX,
            Severity::Error => MOST_REJECTIONS,
            _ => MOST_WARNINGS,
        }
    }
}

impl Observer for Console {
    fn report(&self, report: &Report) {
        let severity = report.finding.severity;
        let mut reported = self.reported.lock().unwrap_or_else(PoisonError::into_inner);
        let count = reported
            .entry((severity, report.finding.field.clone()))
            .or_default();
        *count += 1;
        if *count <= self.most(severity) {
            let kind = if severity == Severity::Error {
                self.lang.pick("拒收", "rejected")
            } else {
                severity.label().get(self.lang)
            };
            self.bar
                .suspend(|| tell(&printable(&format!("{kind}: {}", report.line(self.lang)))));
        }
    }

    fn progress(&self, stage: Stage, done: u64, total: Option<u64>) {
        if self
            .stage
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .replace(stage)
            != Some(stage)
        {
            let (name, template) = match (stage, total) {
                (Stage::Reading, None) => (self.lang.pick("读取", "Reading"), "{msg} {bytes}"),
                (Stage::Reading, _) => (
                    self.lang.pick("读取", "Reading"),
                    "{msg} {wide_bar} {bytes}/{total_bytes}",
                ),
                (Stage::Writing, _) => (
                    self.lang.pick("建立索引", "Indexing"),
                    "{msg} {wide_bar} {human_pos}/{human_len} {eta}",
                ),
            };
            self.bar.reset();
            self.bar.set_style(
                ProgressStyle::with_template(template)
                    .unwrap_or_else(|_| ProgressStyle::default_bar()),
            );
            self.bar.set_message(name);
            self.bar.set_length(total.unwrap_or_default());
        }
        self.bar.set_position(done);
    }
}

impl Drop for Console {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
        let reported = self.reported.lock().unwrap_or_else(PoisonError::into_inner);
        let unshown: u64 = reported
            .iter()
            .map(|((severity, _), count)| count.saturating_sub(self.most(*severity)))
            .sum();
        if unshown > 0 {
            tell(
                say!(
                    "{unshown} more like these are not shown; --verbose shows all",
                    "另有 {unshown} 条同类信息未显示；加 --verbose 可全部显示"
                )
                .get(self.lang),
            );
        }
    }
}
