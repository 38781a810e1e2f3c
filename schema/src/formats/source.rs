//! Where bytes come from: files, folders, standard input or memory.

use std::borrow::Cow;
use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::ReadError;

#[derive(Clone, Debug)]
pub struct Source(Origin);

#[derive(Clone, Debug)]
enum Origin {
    /// `depth` counts the folders that were searched to find it.
    File {
        path: PathBuf,
        depth: usize,
    },
    Stdin,
    Bytes(String, Cow<'static, [u8]>),
    /// A file of a ZIP archive. `names` are its own and those of what it is in.
    Member {
        name: String,
        names: Vec<String>,
        bytes: Vec<u8>,
    },
}

impl Source {
    pub fn bytes(name: &str, bytes: impl Into<Cow<'static, [u8]>>) -> Self {
        Source(Origin::Bytes(name.into(), bytes.into()))
    }

    /// The file at a path inside this archive.
    pub(super) fn member(&self, path: &str, bytes: Vec<u8>) -> Self {
        let stem = path.rsplit_once('.').map_or(path, |(stem, _)| stem);
        let names = stem
            .split('/')
            .map(String::from)
            .chain(self.own_names())
            .collect();
        Source(Origin::Member {
            name: format!("{}/{path}", self.name()),
            names,
            bytes,
        })
    }

    pub(super) fn is_member(&self) -> bool {
        matches!(self.0, Origin::Member { .. })
    }

    pub fn name(&self) -> String {
        match &self.0 {
            Origin::File { path, .. } => path.display().to_string(),
            Origin::Stdin => "standard input".into(),
            Origin::Bytes(name, _) | Origin::Member { name, .. } => name.clone(),
        }
    }

    pub fn size(&self) -> Option<u64> {
        match &self.0 {
            Origin::File { path, .. } => fs::metadata(path)
                .ok()
                .filter(fs::Metadata::is_file)
                .map(|file| file.len()),
            Origin::Stdin | Origin::Member { .. } => None,
            Origin::Bytes(_, bytes) => Some(bytes.len() as u64),
        }
    }

    pub fn path(&self) -> Option<&Path> {
        match &self.0 {
            Origin::File { path, .. } => Some(path),
            _ => None,
        }
    }

    /// A file that was only found in a folder need be no catalogue, unless its name says that it is a dump.
    pub(super) fn may_be_skipped(&self) -> bool {
        matches!(
            self.0,
            Origin::File { depth: 1.., .. } | Origin::Member { .. }
        ) && !self.is_named("iso mrc marc mrk 2709")
    }

    /// Whether its name says that it holds records, so that to pass it over would lose some.
    pub(super) fn is_named_as_data(&self) -> bool {
        self.is_named("xls xlsx xlsm xlsb et ods csv tsv dbf json jsonl xml mdb accdb zip rar 7z")
    }

    fn is_named(&self, extensions: &str) -> bool {
        let name = self.name().to_lowercase();
        let extension = name.strip_suffix(".gz").unwrap_or(&name).rsplit_once('.');
        extension
            .is_some_and(|(_, extension)| extensions.split(' ').any(|known| known == extension))
    }

    /// The names of the file and of the folders that it was found in. Those further up are not about the catalogue.
    pub(super) fn own_names(&self) -> Vec<String> {
        let (path, depth) = match &self.0 {
            Origin::File { path, depth } => (path, depth),
            Origin::Member { names, .. } => return names.clone(),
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

    pub(super) fn open<'a>(&'a self, progress: &Progress) -> io::Result<Box<dyn Read + 'a>> {
        let inner: Box<dyn Read> = match &self.0 {
            Origin::File { path, .. } => Box::new(File::open(path)?),
            Origin::Stdin => Box::new(io::stdin()),
            Origin::Bytes(_, bytes) => Box::new(&bytes[..]),
            // Its archive has been counted.
            Origin::Member { bytes, .. } => return Ok(Box::new(&bytes[..])),
        };
        Ok(Box::new(progress.counting(inner)))
    }
}

/// The sources that some paths name: `-` is standard input, and a folder is its files in order of name. A file is
/// read once however it is reached, and inside folders nothing in `own_files` is read.
pub fn find_sources(paths: &[PathBuf], own_files: &[PathBuf]) -> Result<Vec<Source>, ReadError> {
    let own_files = own_files
        .iter()
        .filter_map(|path| fs::canonicalize(path).ok())
        .collect();
    let mut search = Search {
        own_files,
        seen: HashSet::new(),
        sources: Vec::new(),
    };
    for path in paths {
        match path.to_str() {
            Some("-") => search.sources.push(Source(Origin::Stdin)),
            _ => search.add(path, 0)?,
        }
    }
    Ok(search.sources)
}

struct Search {
    own_files: HashSet<PathBuf>,
    seen: HashSet<PathBuf>,
    sources: Vec<Source>,
}

impl Search {
    fn add(&mut self, path: &Path, depth: usize) -> Result<(), ReadError> {
        let is_in_folder = depth > 0;
        let unreadable = |error| ReadError::unreadable(path.display(), error);
        let metadata = fs::metadata(path).map_err(unreadable)?;
        // A pipe has no canonical name.
        let real = fs::canonicalize(path).unwrap_or_else(|_| path.into());
        if (is_in_folder && self.own_files.contains(&real)) || !self.seen.insert(real) {
            return Ok(());
        }
        if !metadata.is_dir() {
            let is_wanted = metadata.is_file() || !is_in_folder;
            self.sources.extend(is_wanted.then(|| {
                Source(Origin::File {
                    path: path.into(),
                    depth,
                })
            }));
            return Ok(());
        }
        let entries =
            fs::read_dir(path).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        let mut entries: Vec<PathBuf> = entries.map_err(unreadable)?;
        entries.sort();
        entries
            .iter()
            .filter(|entry| !is_litter(&entry.file_name().unwrap_or_default().to_string_lossy()))
            .try_for_each(|entry| self.add(entry, depth + 1))
    }
}

/// What operating systems, spreadsheets and documenters leave in folders, and the memo files that are read with their DBF.
pub(super) fn is_litter(name: &str) -> bool {
    let name = name.to_lowercase();
    name.starts_with('.')
        || name.starts_with("~$")
        || ["thumbs.db", "desktop.ini", "__macosx", "lantai.toml"].contains(&name.as_str())
        || [".fpt", ".dbt", ".md"]
            .iter()
            .any(|ending| name.ends_with(ending))
}

/// A count of the bytes read.
#[derive(Clone, Debug, Default)]
pub(super) struct Progress(Arc<AtomicU64>);

impl Progress {
    pub fn bytes(&self) -> u64 {
        self.0.load(Ordering::Relaxed)
    }

    pub fn counting<R: Read>(&self, inner: R) -> impl Read + use<R> {
        Counting {
            inner,
            bytes_read: self.0.clone(),
        }
    }
}

struct Counting<R> {
    inner: R,
    bytes_read: Arc<AtomicU64>,
}

impl<R: Read> Read for Counting<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        self.bytes_read.fetch_add(count as u64, Ordering::Relaxed);
        Ok(count)
    }
}
