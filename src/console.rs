//! All that goes to standard error: progress, warnings and failures.
//!
//! Errors in writing there are ignored, since a closed pipe or a full disk for the log must not stop a build.

use std::borrow::Borrow;
use std::collections::BTreeMap;
use std::io::{self, Write};

use std::sync::{Mutex, PoisonError};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use lantai_index::indexer::{Observer, Stage};

use lantai_schema::finding::{Report, Severity};

use lantai_schema::message::Message;
use lantai_schema::say;

use crate::language::{self, shown};

/// How many warnings about one field are printed without `--verbose`.
const MAX_WARNINGS: u64 = 50;
/// How many rejections for one field are printed without `--verbose`.
const MAX_REJECTIONS: u64 = 1000;

/// Writes a message to standard error, in the current language.
pub fn tell(message: impl Borrow<Message>) {
    let text = message.borrow().get(language::current());
    let _ = writeln!(io::stderr(), "{}", printable(text));
}

/// Replaces control characters by spaces, so that text from a record cannot send commands to a terminal.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// Shows the progress of a build, and its warnings and rejections as they come.
pub struct Console {
    is_verbose: bool,
    /// The bar is drawn only if standard error is a terminal.
    bar: ProgressBar,
    stage: Mutex<Option<Stage>>,
    /// How many reports have come for each severity and field, whether or not they were printed.
    reported: Mutex<BTreeMap<(Severity, String), u64>>,
}

impl Console {
    pub fn new(is_verbose: bool) -> Self {
        Console {
            is_verbose,
            bar: ProgressBar::no_length(),
            stage: Mutex::default(),
            reported: Mutex::default(),
        }
    }

    pub fn hide_progress(&self) {
        self.bar.set_draw_target(ProgressDrawTarget::hidden());
    }

    fn limit(&self, severity: Severity) -> u64 {
        match severity {
            _ if self.is_verbose => u64::MAX,
            Severity::Error => MAX_REJECTIONS,
            _ => MAX_WARNINGS,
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
        if *count <= self.limit(severity) {
            // In a build or a conversion, an error means that the record is rejected.
            let kind = match severity {
                Severity::Error => say!("拒收", "rejected"),
                _ => severity.label().into(),
            };
            let line = Message::in_each_language(|lang| report.line(lang));
            self.bar
                .suspend(|| tell(say!("{kind}: {line}", "{kind}: {line}", kind, line)));
        }
    }

    fn progress(&self, stage: Stage, done: u64, total: Option<u64>) {
        // Remember the stage, and set the bar up anew if it differs from the last one.
        if self
            .stage
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .replace(stage)
            != Some(stage)
        {
            let (name, template) = match (stage, total) {
                (Stage::Reading, None) => (shown(say!("读取", "Reading")), "{msg} {bytes}"),
                (Stage::Reading, _) => (
                    shown(say!("读取", "Reading")),
                    "{msg} {wide_bar} {bytes}/{total_bytes}",
                ),
                (Stage::Writing, _) => (
                    shown(say!("建立索引", "Indexing")),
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
            .map(|((severity, _), count)| count.saturating_sub(self.limit(*severity)))
            .sum();
        if unshown > 0 {
            tell(say!(
                "另有 {unshown} 条同类信息未显示；加 --verbose 可全部显示",
                "{unshown} more like these are not shown; --verbose shows all"
            ));
        }
    }
}
