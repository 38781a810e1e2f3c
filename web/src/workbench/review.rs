//! A review works out what publishing would do, before anything is published.
//!
//! It runs the code of three commands over the catalogue's files: `inspect` says how each table is read, a dry run of
//! `index` builds the preview and finds the withheld records, and `check` finds faults. That is slow, so one review is
//! made in the background and serves all pages. Each step keeps its own error, so that, for example, the keeper can
//! still correct a column when the build fails.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex, PoisonError};

use lantai_index::Catalogue;
use lantai_index::checking::findings::{Collector, Findings, MAX_KEPT_FINDINGS};
use lantai_index::engine::Engine;
use lantai_index::indexer::{Checked, DryRun, FileSurvey, Observer, Reason, Stage, check, dry_run};
use lantai_index::location::Location;
use lantai_schema::finding::{Position, Report};
use lantai_schema::formats::{ReadError, ReadOptions, Source};
use lantai_schema::inspection::{TableReport, inspect};
use lantai_schema::message::Result;
use lantai_schema::rules::Rules;
use lantai_schema::{Entry, Label};
use tempfile::TempDir;

use super::inputs::{Inputs, listed_sources};
use super::jobs::Progress;
use super::workspace::Workspace;

/// For each reason, the Withheld page shows up to this many records by title.
const MAX_EXAMPLES: usize = 50;
/// Each different marking is a reason of its own, so their number needs a limit. Further reasons are not listed. The
/// limit is a little above the 1000 doubts that a build's own summary lists.
const MAX_REASONS: usize = 1100;

const INSPECTING: Label = Label::new(
    "第 1 步（共 3 步）：读取文件",
    "Step 1 of 3: reading the files",
);
const BUILDING: Label = Label::new(
    "第 2 步（共 3 步）：建立预览",
    "Step 2 of 3: building the preview",
);
const CHECKING: Label = Label::new(
    "第 3 步（共 3 步）：逐条检查",
    "Step 3 of 3: checking each record",
);

pub struct Review {
    /// Counts from 1 since the workbench started. A form sends it back, to say which review the keeper saw.
    pub number: u64,
    /// The files and settings as they were when the review started. It is out of date once they differ.
    pub inputs: Inputs,
    /// How each table was read.
    pub tables: Vec<TableReport>,
    /// The settings under which they were read.
    pub rules: Rules,
    /// Why some files could not be read.
    pub read_errors: Vec<ReadError>,
    /// The records that the dry run withheld. A form names a reason by its position in this map.
    pub withheld: BTreeMap<Reason, WithheldGroup>,
    surveys: Result<Vec<FileSurvey>>,
    check: Result<(Checked, Findings)>,
    preview: Result<Preview>,
}

/// What the dry run found, and the index that it built in a temporary folder.
pub struct Preview {
    pub dry_run: DryRun,
    pub index: Engine,
    /// Dropping this deletes the folder. Fields are dropped in order, so the index above closes its files first.
    _folder: TempDir,
}

/// The records that are withheld for one reason.
#[derive(Default)]
pub struct WithheldGroup {
    /// The first [`MAX_EXAMPLES`] records.
    pub examples: Vec<WithheldRecord>,
    /// The row or record number of every record in the group, by file or sheet.
    pub rows: BTreeMap<Arc<str>, Vec<Option<u64>>>,
}

pub struct WithheldRecord {
    pub file: Arc<str>,
    /// The number of its row or record in the file.
    pub number: Option<u64>,
    pub code: String,
    pub title: String,
}

/// Observes the dry run, and groups the records that it withholds by their reasons.
struct WithheldCollector<'a> {
    progress: &'a Progress,
    withheld: Mutex<BTreeMap<Reason, WithheldGroup>>,
}

impl Observer for WithheldCollector<'_> {
    /// Warnings and rejections are ignored here, because the check reports the same ones.
    fn report(&self, _: &Report) {}

    fn withheld(&self, file: &Arc<str>, position: Position, reason: &Reason) {
        let mut withheld = self.withheld.lock().unwrap_or_else(PoisonError::into_inner);
        if withheld.len() >= MAX_REASONS && !withheld.contains_key(reason) {
            return;
        }
        let group = withheld.entry(reason.clone()).or_default();
        let numbers = group.rows.entry(file.clone()).or_default();
        numbers.push(position.number());
        if group.examples.len() < MAX_EXAMPLES {
            group.examples.push(WithheldRecord {
                file: file.clone(),
                number: position.number(),
                // The code and the title are filled in later, by `check_and_fill_in_titles`.
                code: String::new(),
                title: String::new(),
            });
        }
    }

    fn progress(&self, stage: Stage, done: u64, total: Option<u64>) {
        self.progress.progress(stage, done, total);
    }
}

impl Review {
    /// Reads all the catalogue's files in three steps. `inputs` must be those of `catalogue`.
    pub fn make(
        number: u64,
        workspace: &Workspace,
        catalogue: &Catalogue,
        inputs: Inputs,
        progress: &Progress,
    ) -> Result<Self> {
        let sources = listed_sources(catalogue)?;
        let options = catalogue.read_options()?;

        progress.begin(INSPECTING);
        let (tables, read_errors) = inspect(&sources, &options);
        let surveys = survey(workspace, catalogue, &sources, &options);

        progress.begin(BUILDING);
        let collector = WithheldCollector {
            progress,
            withheld: Mutex::default(),
        };
        let preview = Preview::build(workspace, catalogue, &sources, &collector);
        let withheld = collector.withheld.into_inner();
        let mut withheld = withheld.unwrap_or_else(PoisonError::into_inner);

        progress.begin(CHECKING);
        let examples = withheld.values_mut().flat_map(|group| &mut group.examples);
        let check = check_and_fill_in_titles(&sources, &options, examples, progress);
        Ok(Review {
            number,
            inputs,
            tables,
            rules: options.rules,
            read_errors,
            surveys,
            withheld,
            check,
            preview,
        })
    }

    /// A survey of each source, in the order of [`listed_sources`]. It is empty unless clearance is required.
    pub fn surveys(&self) -> Result<&[FileSurvey]> {
        self.surveys.as_deref().map_err(Clone::clone)
    }

    pub fn check(&self) -> Result<&(Checked, Findings)> {
        self.check.as_ref().map_err(Clone::clone)
    }

    pub fn preview(&self) -> Result<&Preview> {
        self.preview.as_ref().map_err(Clone::clone)
    }
}

/// Counts the cleared rows of each file, and lists the columns and values by which the keeper could clear some rows.
fn survey(
    workspace: &Workspace,
    catalogue: &Catalogue,
    sources: &[Source],
    options: &ReadOptions,
) -> Result<Vec<FileSurvey>> {
    if !options.rules.access().require_clearance {
        return Ok(Vec::new());
    }
    let clearances = catalogue.settings_file().clearances();
    Ok(clearances.survey(sources, options, workspace.new_scratch_folder()?.path())?)
}

impl Preview {
    fn build(
        workspace: &Workspace,
        catalogue: &Catalogue,
        sources: &[Source],
        observer: &dyn Observer,
    ) -> Result<Self> {
        let folder = workspace.new_scratch_folder()?;
        let (location, options) = (catalogue.location()?, catalogue.build_options()?);
        let dry_run = dry_run(&location, folder.path(), sources, options, observer)?;
        Ok(Preview {
            dry_run,
            index: Location::from(folder.path()).open()?,
            _folder: folder,
        })
    }
}

/// Runs the check, and meanwhile fills in the codes and titles of the withheld examples. The dry run cannot supply
/// them, because a build never keeps a withheld record's title. The check sees every record.
fn check_and_fill_in_titles<'a>(
    sources: &[Source],
    options: &ReadOptions,
    examples: impl Iterator<Item = &'a mut WithheldRecord>,
    progress: &Progress,
) -> Result<(Checked, Findings)> {
    let mut by_position = HashMap::<_, Vec<_>>::new();
    for record in examples {
        let position = (record.file.clone(), record.number);
        by_position.entry(position).or_default().push(record);
    }
    let mut fill_in = |file: &Arc<str>, position: Position, entry: &Entry| {
        let records = by_position.remove(&(file.clone(), position.number()));
        for record in records.unwrap_or_default() {
            record.code = entry.code().unwrap_or_default().into();
            record.title.clone_from(&entry.title);
        }
    };
    let collector = Collector::new(progress, MAX_KEPT_FINDINGS);
    let checked = check(sources, options, &collector, &mut fill_in)?;
    Ok((checked, collector.finish()))
}
