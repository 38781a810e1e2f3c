//! Gives clearances, as `lantai clear` does: reads the files, and stores the hashes of the chosen rows.
//!
//! All the new clearances are first written as drafts. They get their real names only after every file has been read,
//! so a file that cannot be read leaves nothing cleared.

use std::collections::{BTreeSet, HashSet};
use std::path::Path;
use std::sync::Arc;

use lantai_schema::access::{Marking, RowDigest, comparable, lineages};
use lantai_schema::formats::{Item, ReadOptions, Source, read};
use lantai_schema::message::{Message, excerpt};
use lantai_schema::record::Record;
use lantai_schema::say;
use lantai_schema::table::column;
use rayon::prelude::*;
use tempfile::TempPath;

use super::folder::{Clearance, Clearances, Scope};
use super::lookup::{Condition, conditions_met};
use crate::error::{AtPath, Error, Result};
use crate::indexer::scratch::Scratch;

/// Identifies a row by the name of its file or sheet, and its number there.
pub type RowAt = (Arc<str>, Option<u64>);

/// Which rows to clear.
pub enum Rows {
    All,
    /// The rows that have any of these values. A `Marking` is here just a header and a value.
    Where(Vec<Marking>),
    /// These very rows, under a clearance of this scope.
    At(HashSet<RowAt>, Scope),
}

/// The outcome of clearing.
#[derive(Default)]
pub struct Cleared {
    /// The clearances that were given.
    pub clearances: Vec<Clearance>,
    /// Messages about files that had nothing to clear, and about chosen values that no row has.
    pub notices: Vec<Message>,
}

/// A record as it is read for clearing.
pub(super) struct FoundRecord<'a> {
    pub record: &'a Record,
    pub at: RowAt,
    /// For a component of a finding aid, the titles above it. They are part of its hash.
    pub lineage: Option<&'a str>,
}

/// Reads a source, and calls `visit` for each record until that fails. Notices and unreadable records are skipped.
pub(super) fn for_each_record(
    source: &Source,
    options: &ReadOptions,
    mut visit: impl FnMut(FoundRecord<'_>) -> Result<()>,
) -> Result<()> {
    let mut outcome = Ok(());
    read(std::slice::from_ref(source), options, &mut |batch| {
        let (file, finding_aid) = (batch.file.clone(), batch.finding_aid.clone());
        let items = batch.items(options);
        let lineages = lineages(finding_aid.as_deref(), &items);
        let mut items = items.iter().zip(&lineages);
        outcome = items.try_for_each(|((position, item), lineage)| match item {
            Item::Record { record, .. } => visit(FoundRecord {
                record,
                at: (file.clone(), position.number()),
                lineage: lineage.as_deref(),
            }),
            _ => Ok(()),
        });
        outcome.is_ok()
    })?;
    outcome
}

/// The rows of one file that one clearance is to cover.
struct Gathered {
    scope: Scope,
    rows: Scratch<RowDigest>,
    /// The hashes that are not in `rows` yet. Writing each one by itself would be slow.
    waiting: Vec<RowDigest>,
    /// Becomes [`Clearance::tables`]. It is empty if the scope applies to nothing, because the file lacks the column or
    /// has no rows.
    tables: BTreeSet<Vec<u32>>,
}

impl Gathered {
    fn new(scope: Scope, scratch: &Path) -> Result<Self> {
        Ok(Gathered {
            scope,
            rows: Scratch::new(scratch)?,
            waiting: Vec::new(),
            tables: BTreeSet::new(),
        })
    }

    fn add(&mut self, found: &FoundRecord<'_>, headers: &[u32]) -> Result<()> {
        const MAX_WAITING: usize = 1 << 14;
        self.add_table(headers);
        self.waiting.push(found.record.digest(found.lineage));
        if self.waiting.len() == MAX_WAITING {
            self.rows.append(&std::mem::take(&mut self.waiting))?;
        }
        Ok(())
    }

    /// Notes that the clearance applies to a table with these headers. A row stays cleared only in a table that still
    /// has all those columns.
    fn add_table(&mut self, headers: &[u32]) {
        /// Records with more different sets of headers than this do not form tables. For any further set, an empty set
        /// is stored. That fits every row, which turns off the check for dropped columns.
        const MAX_TABLES: usize = 1000;
        let is_full = self.tables.len() >= MAX_TABLES;
        let table = if is_full { &[] } else { headers };
        if !self.tables.contains(table) {
            self.tables.insert(table.into());
        }
    }

    /// Notes the record's table if it has the column by which rows are chosen, even if no row has the value yet.
    fn note_table(&mut self, record: &Record, headers: &[u32], header: &str) {
        let has_column = || {
            let values = record.values_by_header();
            values.iter().any(|(found, _)| comparable(found) == header)
        };
        if !self.tables.contains(headers) && has_column() {
            self.add_table(headers);
        }
    }
}

impl Rows {
    /// The scopes of the clearances to give for each file. Each chosen value gets a clearance of its own.
    fn scopes(&self) -> Vec<Scope> {
        let by_value = |marking: &Marking| Scope::Where {
            header: marking.header.trim().into(),
            value: marking.value.trim().into(),
        };
        match self {
            Rows::All => vec![Scope::All],
            Rows::Where(values) => values.iter().map(by_value).collect(),
            Rows::At(_, scope) => vec![scope.clone()],
        }
    }

    /// Reads a source, and gathers the sorted rows for each of [`Rows::scopes`].
    fn gather(
        &self,
        source: &Source,
        options: &ReadOptions,
        scratch: &Path,
    ) -> Result<Vec<Gathered>> {
        let gathered = self
            .scopes()
            .into_iter()
            .map(|scope| Gathered::new(scope, scratch));
        let mut gathered = gathered.collect::<Result<Vec<_>>>()?;
        let values = if let Rows::Where(values) = self {
            &values[..]
        } else {
            &[]
        };
        let condition =
            |(at, marking): (usize, &Marking)| Condition::new(&marking.header, &marking.value, at);
        let conditions: Vec<Condition> = values.iter().enumerate().map(condition).collect();
        for_each_record(source, options, |found| {
            let headers = found.record.header_hashes();
            for condition in &conditions {
                gathered[condition.clearance].note_table(found.record, &headers, &condition.header);
            }
            // These are indexes into `gathered`. Only `Where` can have more than one scope.
            let covering = match self {
                Rows::All => vec![0],
                Rows::At(rows, _) => Vec::from_iter(rows.contains(&found.at).then_some(0)),
                Rows::Where(_) => conditions_met(&conditions, found.record)
                    .iter()
                    .map(|met| met.clearance)
                    .collect(),
            };
            covering
                .into_iter()
                .try_for_each(|at| gathered[at].add(&found, &headers))
        })?;
        for Gathered { rows, waiting, .. } in &mut gathered {
            rows.append_all(waiting.drain(..))?;
            rows.par_sort_unstable();
        }
        Ok(gathered)
    }
}

/// Says why a scope applies to nothing in a file. The column 序号 ("running number") gets a message of its own, since
/// rows can never be chosen by it.
fn nothing_to_clear(file: &str, scope: &Scope) -> Message {
    match scope {
        Scope::Where { header, .. } if comparable(header) == column::ROW_NUMBER.as_str() => say!(
            "不能按序号放行，因为以后别的行可能占用这些序号；请改按档号放行",
            "rows cannot be chosen by 序号, since other rows may come to have those numbers; choose them by their codes"
        ),
        Scope::Where { header, .. } => {
            let header = excerpt(header);
            say!(
                "{file} 中没有“{header}”这一列；可用 `lantai inspect` 查看各列",
                "{file} has no column “{header}”; `lantai inspect` shows its columns"
            )
        }
        _ => say!(
            "{file} 中没有可放行的记录",
            "{file} has no records to clear"
        ),
    }
}

fn no_row_has(header: &str, value: &str) -> Message {
    let marking = Marking::new(header, value);
    say!(
        "目前没有 {marking} 的行，请核对写法；以后出现这样的行即放行",
        "no row has {marking} now; check the spelling. Later rows that have it will be cleared"
    )
}

/// Fails if no file had anything that the scope could apply to, and gives a notice if a chosen value is in no row.
fn check_scope_applied(
    scope: &Scope,
    cleared: &[Clearance],
    sources: &[Source],
) -> Result<Option<Message>> {
    let of_scope: Vec<&Clearance> = cleared
        .iter()
        .filter(|clearance| clearance.scope == *scope)
        .collect();
    if of_scope.is_empty() {
        let names: Vec<String> = sources.iter().take(3).map(Source::name).collect();
        let names = if names.is_empty() {
            // With no file to name, the message uses a placeholder for the command's argument.
            "PATH".into()
        } else {
            names.join(", ")
        };
        return Err(Error::other(nothing_to_clear(&names, scope)));
    }
    let is_unused = of_scope.iter().all(|clearance| clearance.rows == 0);
    Ok(match scope {
        Scope::Where { header, value } if is_unused => Some(no_row_has(header, value)),
        _ => None,
    })
}

impl Clearances {
    /// Clears rows of the sources. If a file cannot be read, nothing is cleared.
    ///
    /// Earlier clearances stay. The index may still hold records that an update brought from an earlier file of the
    /// same name, and those have to stay cleared.
    pub fn clear(&self, sources: &[Source], options: &ReadOptions, rows: &Rows) -> Result<Cleared> {
        let earlier = self.list()?;
        let was_there = self.folder.exists();
        std::fs::create_dir_all(&self.folder).at(&self.folder)?;
        let drafted = self.draft_all(sources, options, rows, &earlier);
        if drafted.is_err() && !was_there {
            // The next run would take an empty folder to mean that every clearance had been taken back.
            let _ = std::fs::remove_dir(&self.folder);
        }
        let (cleared, drafts) = drafted?;
        for (clearance, draft) in drafts {
            self.put(&clearance, draft)?;
        }
        Ok(cleared)
    }

    /// Writes the drafts of the new clearances, and of the earlier ones that these make smaller.
    fn draft_all(
        &self,
        sources: &[Source],
        options: &ReadOptions,
        rows: &Rows,
        earlier: &[Clearance],
    ) -> Result<(Cleared, Vec<(Clearance, TempPath)>)> {
        let now = u64::try_from(jiff::Timestamp::now().as_microsecond()).unwrap_or(0);
        // Ids must rise even if the clock was set back, since only a later clearance reopens a record.
        let mut id = now.max(earlier.last().map_or(0, |newest| newest.id));
        let mut cleared = Cleared::default();
        let mut drafts = Vec::new();
        for source in sources {
            let file = self.name_of_source(source);
            for gathered in rows.gather(source, options, &self.folder)? {
                if gathered.tables.is_empty() {
                    cleared
                        .notices
                        .push(nothing_to_clear(&file, &gathered.scope));
                    continue;
                }
                id += 1;
                let mut clearance = Clearance {
                    id,
                    file: file.clone(),
                    scope: gathered.scope,
                    rows: 0,
                    new_rows: 0,
                    tables: gathered.tables,
                    was_required: self.are_required,
                };
                let thinned = self.thin_out_earlier(&mut clearance, &gathered.rows, earlier)?;
                let draft = self.draft(&mut clearance, gathered.rows.iter())?;
                drafts.push((clearance.clone(), draft));
                drafts.extend(thinned);
                cleared.clearances.push(clearance);
            }
        }
        cleared.notices.dedup();
        for scope in rows.scopes() {
            let notice = check_scope_applied(&scope, &cleared.clearances, sources)?;
            cleared.notices.extend(notice);
        }
        Ok((cleared, drafts))
    }

    /// Removes repeated rows from earlier clearances, so that a large file which is cleared each month is not stored
    /// twelve times a year.
    ///
    /// Among the clearances of one file and scope, a row stays in two: the first, on which its indexed record relies,
    /// and the newest, which may reopen it. A clearance that this empties is not removed, since an index would conclude
    /// that it had been taken back.
    ///
    /// Sets `new.new_rows`, and returns the drafts of the earlier clearances that have changed.
    fn thin_out_earlier(
        &self,
        new: &mut Clearance,
        rows_of_new: &[RowDigest],
        earlier: &[Clearance],
    ) -> Result<Vec<(Clearance, TempPath)>> {
        let is_like_new =
            |old: &&Clearance| old.file == new.file && old.scope == new.scope && old.rows > 0;
        // For each row of the new clearance, whether one of the earlier clearances seen so far holds it.
        let mut is_held_earlier = vec![false; rows_of_new.len()];
        let mut drafts = Vec::new();
        for old in earlier.iter().filter(is_like_new) {
            let held_before_old = is_held_earlier.clone();
            // A row stays in `old` unless the new clearance has it and so does a clearance before `old`.
            let mut stays = |row: &&RowDigest| {
                let found = rows_of_new.binary_search(row).ok();
                found.is_none_or(|at| {
                    is_held_earlier[at] = true;
                    !held_before_old[at]
                })
            };
            let mut kept = Scratch::new(&self.folder)?;
            self.read_rows(old, |rows| {
                kept.append(&Vec::from_iter(rows.iter().filter(&mut stays).copied()))
            })?;
            kept.flush()?;
            if (kept.len() as u64) < old.rows {
                let mut smaller = old.clone();
                let draft = self.draft(&mut smaller, kept.iter())?;
                drafts.push((smaller, draft));
            }
        }
        let is_new = |row: &&RowDigest| {
            rows_of_new
                .binary_search(row)
                .is_ok_and(|at| !is_held_earlier[at])
        };
        new.new_rows = rows_of_new.iter().filter(is_new).count() as u64;
        Ok(drafts)
    }
}
