//! Where the bytes come from: a file, standard input, memory, or a file inside a ZIP archive.
//!
//! [`find_sources`] expands the paths that the operator gave into a list of [`Source`]s. A source remembers whether it
//! was named directly or only found in a folder, because a folder may also hold files that are not catalogues.
//! [`Progress`] counts the bytes as they are read.

use std::borrow::Cow;
use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::ReadError;

/// One input to read. Nothing is opened until reading starts.
#[derive(Clone, Debug)]
pub struct Source(Origin);

#[derive(Clone, Debug)]
enum Origin {
    File {
        path: PathBuf,
        /// How many folders were searched to find the file. It is 0 for a file that the operator named.
        depth: usize,
    },
    Stdin,
    /// Bytes in memory, with the name that messages give them.
    Bytes(String, Cow<'static, [u8]>),
    /// A file that has been unpacked from a ZIP archive.
    InZip {
        /// The archive's name followed by the path inside it, as in `a.zip/移交/b.csv`.
        name: String,
        /// What [`Source::file_and_folder_names`] returns, which includes the archive's own name.
        names: Vec<String>,
        bytes: Vec<u8>,
    },
}

impl Source {
    pub fn bytes(name: &str, bytes: impl Into<Cow<'static, [u8]>>) -> Self {
        Source(Origin::Bytes(name.into(), bytes.into()))
    }

    /// Makes a source of the file at `path` inside this source, which is a ZIP archive.
    pub(super) fn member(&self, path: &str, bytes: Vec<u8>) -> Self {
        let stem = path.rsplit_once('.').map_or(path, |(stem, _)| stem);
        let names = stem
            .split('/')
            .map(String::from)
            .chain(self.file_and_folder_names())
            .collect();
        Source(Origin::InZip {
            name: format!("{}/{path}", self.name()),
            names,
            bytes,
        })
    }

    pub(super) fn is_in_zip(&self) -> bool {
        matches!(self.0, Origin::InZip { .. })
    }

    /// The name by which messages and reports refer to the source.
    pub fn name(&self) -> String {
        match &self.0 {
            Origin::File { path, .. } => path.display().to_string(),
            Origin::Stdin => "standard input".into(),
            Origin::Bytes(name, _) | Origin::InZip { name, .. } => name.clone(),
        }
    }

    /// The size in bytes, if it is known before reading. A file inside a ZIP archive has none, since the archive's size
    /// covers it.
    pub fn size(&self) -> Option<u64> {
        match &self.0 {
            Origin::File { path, .. } => fs::metadata(path)
                .ok()
                .filter(fs::Metadata::is_file)
                .map(|file| file.len()),
            Origin::Stdin | Origin::InZip { .. } => None,
            Origin::Bytes(_, bytes) => Some(bytes.len() as u64),
        }
    }

    pub fn path(&self) -> Option<&Path> {
        match &self.0 {
            Origin::File { path, .. } => Some(path),
            _ => None,
        }
    }

    /// Whether reading may go on if this source turns out to hold no catalogue. That is so for a file that was only
    /// found in a folder or an archive, unless its extension says that it is MARC.
    pub(super) fn may_be_skipped(&self) -> bool {
        matches!(
            self.0,
            Origin::File { depth: 1.., .. } | Origin::InZip { .. }
        ) && !self.has_extension("iso mrc marc mrk 2709")
    }

    /// Whether the extension suggests that the file holds records, so that skipping the file would lose some.
    pub(super) fn is_named_as_data(&self) -> bool {
        self.has_extension(
            "xls xlsx xlsm xlsb et ods csv tsv dbf json jsonl xml mdb accdb zip rar 7z",
        )
    }

    /// Whether the name ends in one of the space-separated `extensions`, ignoring case and a final `.gz`.
    fn has_extension(&self, extensions: &str) -> bool {
        let name = self.name().to_lowercase();
        let extension = name.strip_suffix(".gz").unwrap_or(&name).rsplit_once('.');
        extension
            .is_some_and(|(_, extension)| extensions.split(' ').any(|known| known == extension))
    }

    /// The file's name without its extension, and the names of the folders that were searched to find it. Any of them
    /// may be a marking, as a folder named 控制 ("controlled") is. Folders further up are left out, since their names
    /// are not about the catalogue.
    pub(super) fn file_and_folder_names(&self) -> Vec<String> {
        let (path, depth) = match &self.0 {
            Origin::File { path, depth } => (path, depth),
            Origin::InZip { names, .. } => return names.clone(),
            _ => return Vec::new(),
        };
        let folders = path
            .ancestors()
            .skip(1)
            .take(*depth)
            .filter_map(Path::file_name);
        let names = path.file_stem().into_iter().chain(folders);
        names.map(|name| name.to_string_lossy().into()).collect()
    }

    /// Opens the source. The bytes that are read from it are added to `progress`.
    pub(super) fn open<'a>(&'a self, progress: &Progress) -> io::Result<Box<dyn Read + 'a>> {
        let inner: Box<dyn Read> = match &self.0 {
            Origin::File { path, .. } => Box::new(File::open(path)?),
            Origin::Stdin => Box::new(io::stdin()),
            Origin::Bytes(_, bytes) => Box::new(&bytes[..]),
            // The bytes of the archive itself have been counted already.
            Origin::InZip { bytes, .. } => return Ok(Box::new(&bytes[..])),
        };
        Ok(Box::new(progress.counting(inner)))
    }
}

/// Lists the sources that `paths` name. `-` is standard input, and a folder stands for its files and subfolders, in
/// order of name. A file is listed only once, however many paths or links lead to it.
///
/// `left_out` names files and folders, such as the settings file, that are ignored when they are found inside a folder.
pub fn find_sources(paths: &[PathBuf], left_out: &[PathBuf]) -> Result<Vec<Source>, ReadError> {
    let left_out = left_out
        .iter()
        .filter_map(|path| fs::canonicalize(path).ok())
        .collect();
    let mut finder = SourceFinder {
        left_out,
        seen: HashSet::new(),
        sources: Vec::new(),
    };
    for path in paths {
        match path.to_str() {
            Some("-") => finder.sources.push(Source(Origin::Stdin)),
            _ => finder.add(path, 0)?,
        }
    }
    Ok(finder.sources)
}

struct SourceFinder {
    /// Canonical paths, like those in `seen`.
    left_out: HashSet<PathBuf>,
    seen: HashSet<PathBuf>,
    sources: Vec<Source>,
}

impl SourceFinder {
    /// Adds a file, or everything in a folder. `depth` is the number of folders that were searched to reach `path`.
    fn add(&mut self, path: &Path, depth: usize) -> Result<(), ReadError> {
        let is_in_folder = depth > 0;
        let unreadable = |error| ReadError::unreadable(path.display(), error);
        let metadata = fs::metadata(path).map_err(unreadable)?;
        // A pipe has no canonical name.
        let canonical = fs::canonicalize(path).unwrap_or_else(|_| path.into());
        if (is_in_folder && self.left_out.contains(&canonical)) || !self.seen.insert(canonical) {
            return Ok(());
        }
        if !metadata.is_dir() {
            // A pipe or a device is read only if the operator named it.
            if metadata.is_file() || !is_in_folder {
                let path = path.into();
                self.sources.push(Source(Origin::File { path, depth }));
            }
            return Ok(());
        }
        let entries =
            fs::read_dir(path).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        let mut entries: Vec<PathBuf> = entries.map_err(unreadable)?;
        entries.sort();
        entries
            .iter()
            .filter(|entry| !is_ignored(&entry.file_name().unwrap_or_default().to_string_lossy()))
            .try_for_each(|entry| self.add(entry, depth + 1))
    }
}

/// Whether a name in a folder or an archive is passed over without a notice. These are the files that operating systems
/// and spreadsheet programs leave behind, Markdown documentation, Lantai's settings, and the memo files (`.fpt`,
/// `.dbt`) that hold a DBF file's long texts and are read together with it. Office names its lock files `~$…`.
pub(super) fn is_ignored(name: &str) -> bool {
    let name = name.to_lowercase();
    name.starts_with('.')
        || name.starts_with("~$")
        || ["thumbs.db", "desktop.ini", "__macosx", "lantai.toml"].contains(&name.as_str())
        || [".fpt", ".dbt", ".md"]
            .iter()
            .any(|ending| name.ends_with(ending))
}

/// A count of the bytes read so far. Clones share the count.
#[derive(Clone, Debug, Default)]
pub(super) struct Progress(Arc<AtomicU64>);

impl Progress {
    pub fn bytes(&self) -> u64 {
        self.0.load(Ordering::Relaxed)
    }

    /// Wraps a reader so that whatever is read from it adds to this count.
    pub fn counting<R: Read>(&self, inner: R) -> impl Read + use<R> {
        CountingReader {
            inner,
            bytes_read: self.0.clone(),
        }
    }
}

struct CountingReader<R> {
    inner: R,
    bytes_read: Arc<AtomicU64>,
}

impl<R: Read> Read for CountingReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        self.bytes_read.fetch_add(count as u64, Ordering::Relaxed);
        Ok(count)
    }
}
