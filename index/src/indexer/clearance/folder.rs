//! The folder of clearances, which has one file for each clearance.
//!
//! Such a file has a line of JSON (a [`Clearance`]), a line with a checksum, and then the sorted hashes of the cleared
//! rows. It names the keeper's file, and the header and value by which rows were chosen, but holds no text of any
//! record.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use lantai_schema::access::{MarkingKey, RowDigest};
use lantai_schema::formats::Source;
use lantai_schema::say;
use serde::{Deserialize, Serialize};
use tempfile::TempPath;
use xxhash_rust::xxh3::Xxh3;

use crate::error::{AtPath, Error, Result};

const EXTENSION: &str = "clearance";
/// The name under which rows from standard input are cleared.
const STANDARD_INPUT: &str = "-";
const DIGEST_BYTES: usize = size_of::<RowDigest>();

/// A clearance's id: the time at which it was given, in microseconds since 1970. No two clearances have the same time,
/// so a greater id means a later clearance. 0 stands for "no clearance".
pub type ClearanceId = u64;

/// The keeper's permission to publish some rows of one file. The hashes of the rows are read separately.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Clearance {
    #[serde(rename = "given")]
    pub id: ClearanceId,
    /// The path of the file. It is relative to the settings' folder, if the file is inside that folder.
    pub file: String,
    pub scope: Scope,
    /// How many rows' hashes the clearance holds.
    pub rows: u64,
    /// How many of its rows were in no earlier clearance of the same file and scope.
    pub new_rows: u64,
    /// For each table to which the clearance applied, the sorted hashes of its headers.
    pub(super) tables: BTreeSet<Vec<u32>>,
    /// Whether the settings required clearance when it was given. If they no longer do, the settings may have been
    /// lost.
    pub(super) was_required: bool,
}

/// Which rows a clearance covers. `All` and `Where` are the keeper's *answer* for a file as a whole. The others are
/// *exceptions*, which open certain withheld rows.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Scope {
    /// The rows that the file held when it was cleared.
    All,
    /// The rows with this value, in later versions of the file too.
    Where { header: String, value: String },
    /// Rows that were withheld only because they had once been closed.
    Reopened,
    /// Rows that count as marked open, so that they are public under a closed parent too.
    MarkedOpen,
    /// Rows that were wrongly taken for copies of these closed records, each named by a hash of its identity.
    NoCopy { of: Vec<u64> },
    /// Rows whose marking is overruled. The marking's value may be closed text, so only its hash is kept.
    Despite { header: String, marking: MarkingKey },
}

impl Clearance {
    /// Whether a table has all the columns of a table that was cleared. `headers` are the sorted hashes of its headers.
    ///
    /// A row's hash leaves out blank cells. Suppose a row is cleared with a blank in the column 密级 ("secrecy level"),
    /// is later marked 秘密 ("secret") there, and then the column is dropped. Without this check, the row would have
    /// its old hash and look cleared again.
    pub(super) fn finds_its_columns_in(&self, headers: &[u32]) -> bool {
        let is_there = |header: &u32| headers.binary_search(header).is_ok();
        self.tables.contains(headers) || self.tables.iter().any(|table| table.iter().all(is_there))
    }
}

impl Scope {
    /// Whether the clearance only overrules a verdict on some rows, and does not answer for the file as a whole.
    pub fn is_exception(&self) -> bool {
        !matches!(self, Scope::All | Scope::Where { .. })
    }
}

/// The folder in which a catalogue's clearances are kept.
#[derive(Clone, Debug)]
pub struct Clearances {
    pub(super) folder: PathBuf,
    /// Whether the settings have `require_clearance`.
    pub(in crate::indexer) are_required: bool,
}

fn damaged(path: &Path) -> Error {
    let path = path.display();
    Error::other(say!(
        "放行记录 {path} 已损坏，未作任何改动；请从备份恢复，或删除它之后重新放行",
        "the clearance {path} is damaged, so nothing is changed; restore it from a backup, or delete it and clear its file again"
    ))
}

/// A clearance's file, with its first two lines read.
struct Opened {
    clearance: Clearance,
    checksum: u64,
    /// The hash of what has been read, which must equal `checksum` at the end of the file.
    hash_so_far: Xxh3,
    rows: BufReader<File>,
}

fn open(path: &Path) -> Result<Opened> {
    let mut rows = BufReader::new(File::open(path).at(path)?);
    let mut lines = [Vec::new(), Vec::new()];
    for line in &mut lines {
        rows.read_until(b'\n', line).at(path)?;
    }
    let [header, checksum] = lines;
    let mut hash_so_far = Xxh3::new();
    hash_so_far.update(&header);
    let parsed = serde_json::from_slice(&header)
        .ok()
        .zip(serde_json::from_slice(&checksum).ok());
    let (clearance, checksum) = parsed.ok_or_else(|| damaged(path))?;
    Ok(Opened {
        clearance,
        checksum,
        hash_so_far,
        rows,
    })
}

impl Clearances {
    /// The clearances of a settings file. Those of `lantai.toml` are in `lantai-clearances`, so that two settings files
    /// in one folder share none.
    pub fn beside(settings: &Path, are_required: bool) -> Self {
        let mut name = settings.file_stem().unwrap_or_default().to_owned();
        name.push("-clearances");
        Clearances {
            folder: settings.with_file_name(name),
            are_required,
        }
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// The folder of the settings file.
    pub(super) fn home(&self) -> &Path {
        let parent = self.folder.parent();
        parent
            .filter(|parent| !parent.as_os_str().is_empty())
            .unwrap_or(Path::new("."))
    }

    /// The name under which a file is cleared. It is the same from any working folder, and stays the same when the
    /// catalogue's whole folder is moved.
    pub fn name_of(&self, path: &Path) -> String {
        if path == Path::new(STANDARD_INPUT) {
            return STANDARD_INPUT.into();
        }
        let real = |path: &Path| fs::canonicalize(path).or_else(|_| std::path::absolute(path));
        let absolute = std::path::absolute(path).unwrap_or_else(|_| path.into());
        // The file itself may be a link that leads to each new version in turn, so only its folder is resolved.
        let resolved = match (absolute.parent().map(real), absolute.file_name()) {
            (Some(Ok(folder)), Some(name)) => folder.join(name),
            _ => real(path).unwrap_or(absolute),
        };
        let inside = real(self.home())
            .ok()
            .and_then(|home| Some(resolved.strip_prefix(home).ok()?.to_owned()));
        match inside {
            Some(inside) => inside
                .to_string_lossy()
                .replace(std::path::MAIN_SEPARATOR, "/"),
            None => resolved.to_string_lossy().into(),
        }
    }

    pub(super) fn name_of_source(&self, source: &Source) -> String {
        self.name_of(source.path().unwrap_or(Path::new(STANDARD_INPUT)))
    }

    fn path_of(&self, id: ClearanceId) -> PathBuf {
        self.folder.join(format!("{id}.{EXTENSION}"))
    }

    /// All the clearances, the oldest first. Their rows are not read, so this does not notice damage to the rows.
    pub fn list(&self) -> Result<Vec<Clearance>> {
        let entries = match fs::read_dir(&self.folder) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
            entries => entries.at(&self.folder)?,
        };
        let mut clearances = Vec::new();
        for entry in entries {
            let path = entry.at(&self.folder)?.path();
            // A copy under another name, such as a file manager or a Mac leaves behind, is ignored.
            let stem = path
                .file_stem()
                .and_then(|stem| stem.to_str()?.parse().ok());
            let Some(id) = stem.filter(|&id| path == self.path_of(id)) else {
                continue;
            };
            let clearance = open(&path)?.clearance;
            if clearance.id != id {
                return Err(damaged(&path));
            }
            clearances.push(clearance);
        }
        clearances.sort_by_key(|clearance| clearance.id);
        Ok(clearances)
    }

    /// Fails if any clearance is not what was written.
    pub fn verify(&self) -> Result<()> {
        let all = self.list()?;
        all.iter()
            .try_for_each(|clearance| self.read_rows(clearance, |_| Ok(())))
    }

    /// Passes a clearance's rows to `take`, a piece at a time. The checksum is checked last, so if this fails, none of
    /// the rows may be relied on.
    pub(super) fn read_rows(
        &self,
        clearance: &Clearance,
        mut take: impl FnMut(&[RowDigest]) -> Result<()>,
    ) -> Result<()> {
        /// A whole number of hashes, so that none is split between two pieces.
        const PIECE_BYTES: u64 = (DIGEST_BYTES as u64) << 14;
        let path = self.path_of(clearance.id);
        let mut opened = open(&path)?;
        let mut piece = Vec::new();
        loop {
            piece.clear();
            let mut next_piece = opened.rows.by_ref().take(PIECE_BYTES);
            if next_piece.read_to_end(&mut piece).at(&path)? == 0 {
                break;
            }
            opened.hash_so_far.update(&piece);
            take(piece.as_chunks().0)?;
        }
        match opened.hash_so_far.digest() == opened.checksum {
            true => Ok(()),
            false => Err(damaged(&path)),
        }
    }

    /// Writes a clearance under a temporary name, and sets its count of rows. It takes effect only once it is passed to
    /// [`Clearances::put`].
    pub(super) fn draft<'a>(
        &self,
        clearance: &mut Clearance,
        rows: impl Iterator<Item = &'a RowDigest> + Clone,
    ) -> Result<TempPath> {
        clearance.rows = rows.clone().count() as u64;
        let write = || -> io::Result<TempPath> {
            let header = serde_json::to_string(&clearance)? + "\n";
            let mut hash = Xxh3::new();
            hash.update(header.as_bytes());
            rows.clone().for_each(|row| hash.update(row));
            // The file gets the usual permissions and not a temporary file's, since a nightly build may run as another
            // user.
            let draft =
                tempfile::Builder::new().make_in(&self.folder, |path| File::create_new(path))?;
            let mut out = BufWriter::new(draft.as_file());
            writeln!(out, "{header}{}", hash.digest())?;
            rows.clone().try_for_each(|row| out.write_all(row))?;
            out.into_inner()?.sync_all()?;
            Ok(draft.into_temp_path())
        };
        write().at(&self.folder)
    }

    /// Gives a draft its real name, replacing any earlier file of the same clearance.
    pub(super) fn put(&self, clearance: &Clearance, draft: TempPath) -> Result<()> {
        let path = self.path_of(clearance.id);
        draft
            .persist(&path)
            .map_err(|failure| failure.error)
            .at(&path)
    }

    /// Takes one clearance back.
    pub fn remove(&self, clearance: &Clearance) -> Result<()> {
        let path = self.path_of(clearance.id);
        fs::remove_file(&path).at(&path)
    }
}
