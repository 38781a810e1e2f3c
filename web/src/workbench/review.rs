//! Every consequence of publishing, worked out beforehand: by `inspect`, by `check`, and by a dry_run of `index`.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex, PoisonError};

use lantai_index::engine::Engine;
use lantai_index::indexer::{
    BuildOptions, Checked, DryRun, FileSurvey, Observer, Reason, Stage, check, dry_run,
};
use lantai_index::location::Location;
use lantai_schema::Entry;
use lantai_schema::Label;
use lantai_schema::finding::{Position, Report};
use lantai_schema::formats::{ReadError, ReadOptions, Source};
use lantai_schema::inspection::{TableReport, inspect};
use lantai_schema::message::{Message, Result};
use tempfile::TempDir;

use super::jobs::Progress;
use super::workspace::{Inputs, Workspace};
use lantai_index::checking::findings::{Collector, Findings, MOST_KEPT};

/// For each reason, so many withheld records are named.
const MOST_NAMED: usize = 50;
const MOST_REASONS: usize = 1100;

pub struct Review {
    pub inputs: Inputs,
    pub tables: Vec<TableReport>,
    pub unread: Vec<ReadError>,
    /// One for each source, if clearance is required.
    pub files: Result<Vec<FileSurvey>, Message>,
    pub withheld: BTreeMap<Reason, WithheldGroup>,
    pub check: Result<(Checked, Findings), Message>,
    pub preview: Result<Preview, Message>,
}

pub struct Preview {
    pub dry_run: DryRun,
    pub index: Arc<dyn Engine>,
    /// Stands after the index, which must let go of its files first.
    _folder: TempDir,
}

/// The records that are withheld for one reason.
#[derive(Default)]
pub struct WithheldGroup {
    /// The first few.
    pub named: Vec<WithheldRecord>,
    /// The numbers of all, by file or sheet.
    pub rows: BTreeMap<Arc<str>, Vec<Option<u64>>>,
}

pub struct WithheldRecord {
    pub file: Arc<str>,
    pub number: Option<u64>,
    pub code: String,
    pub title: String,
}

struct ReviewObserver<'a> {
    progress: &'a Progress,
    withheld: Mutex<BTreeMap<Reason, WithheldGroup>>,
}

impl Observer for ReviewObserver<'_> {
    /// The check reports all that a build does.
    fn report(&self, _: &Report) {}

    fn withheld(&self, file: &Arc<str>, position: Position, reason: &Reason) {
        let mut withheld = self.withheld.lock().unwrap_or_else(PoisonError::into_inner);
        if withheld.len() >= MOST_REASONS && !withheld.contains_key(reason) {
            return;
        }
        let group = withheld.entry(reason.clone()).or_default();
        group
            .rows
            .entry(file.clone())
            .or_default()
            .push(position.number());
        if group.named.len() < MOST_NAMED {
            group.named.push(WithheldRecord {
                file: file.clone(),
                number: position.number(),
                code: String::new(),
                title: String::new(),
            });
        }
    }

    fn progress(&self, stage: Stage, done: u64, total: Option<u64>) {
        self.progress.progress(stage, done, total);
    }
}

/// What both the dry_run and the real build are run with.
pub fn build_options(workspace: &Workspace, inputs: &Inputs) -> Result<BuildOptions> {
    Ok(BuildOptions {
        settings: inputs.settings.clone(),
        clearances: Some(workspace.clearances()?),
        newer_files_win: inputs.newer_files_win,
        ..BuildOptions::default()
    })
}

pub fn read_options(inputs: &Inputs) -> ReadOptions {
    ReadOptions {
        rules: inputs.settings.rules.clone(),
        ..ReadOptions::default()
    }
}

fn survey(
    workspace: &Workspace,
    sources: &[Source],
    options: &ReadOptions,
) -> Result<Vec<FileSurvey>> {
    if !options.rules.access().require_clearance {
        return Ok(Vec::new());
    }
    Ok(workspace
        .clearances()?
        .survey(sources, options, workspace.scratch()?.path())?)
}

impl Review {
    pub fn of(workspace: &Workspace, inputs: Inputs, progress: &Progress) -> Result<Self> {
        let sources = workspace.sources()?;
        let options = read_options(&inputs);
        progress.begin(Label::new(
            "第 1 步（共 3 步）：读取文件",
            "Step 1 of 3: reading the files",
        ));
        let mut tables = Vec::new();
        let mut unread = Vec::new();
        for source in &sources {
            let (read, failure) = inspect(source, &options);
            tables.extend(read);
            unread.extend(failure);
        }
        let files = survey(workspace, &sources, &options);

        progress.begin(Label::new(
            "第 2 步（共 3 步）：建立预览",
            "Step 2 of 3: building the preview",
        ));
        let observer = ReviewObserver {
            progress,
            withheld: Mutex::default(),
        };
        let preview = Preview::build(workspace, &sources, &inputs, &observer);
        let mut withheld = observer
            .withheld
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner);

        progress.begin(Label::new(
            "第 3 步（共 3 步）：逐条检查",
            "Step 3 of 3: checking each record",
        ));
        let check = check_and_name(
            &sources,
            &options,
            withheld.values_mut().flat_map(|group| &mut group.named),
            progress,
        );
        Ok(Review {
            inputs,
            tables,
            unread,
            files,
            withheld,
            check,
            preview,
        })
    }
}

impl Preview {
    fn build(
        workspace: &Workspace,
        sources: &[Source],
        inputs: &Inputs,
        observer: &dyn Observer,
    ) -> Result<Self> {
        let folder = workspace.scratch()?;
        let dry_run = dry_run(
            &workspace.location()?,
            folder.path(),
            sources,
            build_options(workspace, inputs)?,
            observer,
        )?;
        Ok(Preview {
            dry_run,
            index: Location::from(folder.path()).open()?,
            _folder: folder,
        })
    }
}

/// A build never keeps a withheld record's title, so the titles are taken from the check, which sees every record.
fn check_and_name<'a>(
    sources: &[Source],
    options: &ReadOptions,
    withheld: impl Iterator<Item = &'a mut WithheldRecord>,
    progress: &Progress,
) -> Result<(Checked, Findings)> {
    let mut by_place = HashMap::<_, Vec<_>>::new();
    for record in withheld {
        by_place
            .entry((record.file.clone(), record.number))
            .or_default()
            .push(record);
    }
    let mut name = |file: &Arc<str>, position: Position, entry: &Entry| {
        for record in by_place
            .remove(&(file.clone(), position.number()))
            .into_iter()
            .flatten()
        {
            record.code = entry.code().unwrap_or_default().into();
            record.title.clone_from(&entry.title);
        }
    };
    let collector = Collector::new(progress, MOST_KEPT);
    let checked = check(sources, options, &collector, &mut name)?;
    Ok((checked, collector.finish()))
}
