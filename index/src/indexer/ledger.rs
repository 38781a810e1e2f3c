//! The ledger: every candidate of a run, with the keys by which it can be found and the references that it makes.
//!
//! The steps between reading and writing all work on the ledger. Its tables hold hashes and numbers in mapped temporary
//! files, and the records' text waits in the spool, so memory use does not grow with the catalogue. Threads prepare
//! rows as [`Additions`], which are appended in order and become visible after [`Ledger::flush`].
//!
//! A *candidate* is the row for anything that may become a document of the index, and its *number* is its index in the
//! table. The row types are in `candidate`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use bytemuck::Zeroable;
use lantai_schema::access::Verdict;
use lantai_schema::description::{Change, Outline, ReferenceKind};
use lantai_schema::finding::{Finding, Report};
use lantai_schema::message::Message;
use lantai_schema::rules::Rules;
use lantai_schema::say;
use rustc_hash::{FxHashMap, FxHashSet};
use tantivy::DocAddress;

use super::candidate::{
    Candidate, Edge, FROM_INDEX, LinkTarget, NO_CANDIDATE, NO_FILE, Origin, Purpose, Reference,
    State, WITHHELD_TARGET, WithheldBy,
};
use super::duplicate_key::DuplicateKey;
use super::observer::Reporter;
use super::scratch::Scratch;
use super::spool::{SourcePosition, Spool, Spooled, encode};

use crate::analysis::{Key, depth};
use crate::document::fingerprint;
use crate::error::{Error, Result};
use crate::finding_aid::FindingAid;
use crate::generations::Documents;
use crate::identity::Identity;
use crate::linkage::{Linkage, ReferenceKeys};
use crate::stored::{Merged, Stored, StoredRecord};
use crate::withheld::{Closure, ClosureKind, Withheld};

/// Where many candidates are added, they are appended this many at a time, so that few are held in memory.
pub(super) const CHUNK: usize = 1024;

/// The candidate for a document, as far as the document itself describes it. `linkage` has the hashes by which the
/// document is found and by which it refers to others.
fn new_candidate(stored: &Stored, linkage: &Linkage, outline: Option<&Outline>) -> Candidate {
    let mut candidate = Candidate {
        id: linkage.keys.id,
        title: linkage.keys.title,
        parent: NO_CANDIDATE,
        state: match stored {
            Stored::Record(_) => State::PUBLIC,
            Stored::Holding(_) => State::HOLDING,
            Stored::Withheld(_) => State::WITHHELD,
            Stored::Tombstone(_) => State::TOMBSTONE,
            Stored::FindingAid(_) => State::FINDING_AID,
        },
        ..Candidate::zeroed()
    };
    match (stored, outline) {
        (Stored::Record(record), Some(outline)) => {
            candidate.identity = Identity::of(&record.source, outline, linkage.keys.title);
            let clearances = record.extras.clearances.iter();
            candidate.cleared_at = clearances.copied().max().unwrap_or(0);
        }
        (Stored::Withheld(withheld), _) => {
            candidate.identity = withheld.identity;
            candidate.closure = withheld.closure;
            candidate.depth = withheld.keys.title.depth();
        }
        _ => {}
    }
    if let Some(outline) = outline {
        candidate.depth = depth(outline.level);
        candidate.is_correction = (outline.change != Change::New).into();
        candidate.level_is_assumed = outline.level_is_assumed.into();
        candidate.has_code = (outline.level.is_some() && !outline.codes.is_empty()).into();
    }
    candidate
}

/// An unresolved reference by the candidate numbered `from`.
fn new_reference(keys: &ReferenceKeys, from: u32) -> Reference {
    Reference {
        id: keys.id,
        code: keys.code,
        title: keys.title,
        from,
        target: NO_CANDIDATE,
        purpose: match keys.kind {
            None => Purpose::HELD,
            Some(ReferenceKind::Parent) => Purpose::PARENT,
            Some(ReferenceKind::Child) => Purpose::CHILD,
            Some(ReferenceKind::Link(_)) => Purpose::LINKED,
        },
        padding: [0; 7],
    }
}

/// Rows for the ledger that one thread has prepared. Their numbers count from 0, and are shifted when they are
/// appended.
#[derive(Default)]
pub(super) struct Additions {
    /// The candidates' encoded entries for the spool, one after another.
    spooled: Vec<u8>,
    pub candidates: Vec<Candidate>,
    targets: Vec<LinkTarget>,
    references: Vec<Reference>,
    pub duplicate_keys: Vec<DuplicateKey>,
    /// Pairs of a candidate and a closed record, where the keeper has said that the candidate is not a copy of it.
    pub no_copies: Vec<(u32, Key)>,
}

impl Additions {
    /// Empty additions with room for the text of a usual batch.
    pub fn for_batch() -> Self {
        Additions {
            spooled: Vec::with_capacity(320 << 10),
            ..Additions::default()
        }
    }

    /// Adds a candidate, and returns it so that the caller can fill in what else it knows.
    pub fn add(
        &mut self,
        stored: &Stored,
        source_position: SourcePosition,
        linkage: &Linkage,
        outline: Option<&Outline>,
    ) -> Result<&mut Candidate> {
        let start = self.spooled.len();
        let number = self.candidates.len() as u32;
        encode(stored, &mut self.spooled)?;
        let content = fingerprint(&self.spooled[start..]);
        encode(&source_position, &mut self.spooled)?;
        let candidate = Candidate {
            spool_start: start as u64,
            spool_length: (self.spooled.len() - start) as u32,
            content,
            first_reference: self.references.len() as u32,
            file: source_position.file.unwrap_or(NO_FILE),
            ..new_candidate(stored, linkage, outline)
        };
        // The first key is the id. It may yet get a suffix, so `resolve_links` adds it to the targets later.
        let other_keys = linkage.keys.all().skip(1);
        self.targets
            .extend(other_keys.map(|key| LinkTarget::new(key, number)));
        let references = linkage.references.iter();
        self.references
            .extend(references.map(|keys| new_reference(keys, number)));
        self.candidates.push(candidate);
        Ok(&mut self.candidates[number as usize])
    }

    /// Adds a withheld record, of which there are only hashes and no references.
    pub fn add_withheld(
        &mut self,
        withheld: Withheld,
        source_position: SourcePosition,
    ) -> Result<&mut Candidate> {
        let linkage = Linkage {
            keys: withheld.keys.clone(),
            references: Vec::new(),
        };
        self.add(&Stored::Withheld(withheld), source_position, &linkage, None)
    }

    /// Adds the list of a finding aid's components, by which they keep their ids in later runs.
    pub fn add_finding_aid(&mut self, aid: FindingAid) -> Result<&mut Candidate> {
        let linkage = Linkage {
            keys: aid.keys(),
            references: Vec::new(),
        };
        self.add(
            &Stored::FindingAid(aid),
            SourcePosition::NONE,
            &linkage,
            None,
        )
    }

    pub fn add_tombstone(
        &mut self,
        id: String,
        source_position: SourcePosition,
    ) -> Result<&mut Candidate> {
        let linkage = Linkage::of_id(&id);
        self.add(&Stored::Tombstone(id), source_position, &linkage, None)
    }
}

/// The tables of one run. Each `Scratch` is an array in a temporary file.
pub(super) struct Ledger {
    /// The folder of its temporary files.
    pub folder: PathBuf,
    /// The names of the files and sheets that were read. A file's index here is its number.
    pub files: Vec<Arc<str>>,
    /// For each file that was read, the index of its source. One source, such as a workbook, may yield several files.
    pub sources_of_files: Vec<usize>,
    pub spool: Spool,
    pub candidates: Scratch<Candidate>,
    /// The keys by which candidates can be found. They are sorted once links are resolved.
    pub targets: Scratch<LinkTarget>,
    /// The references of all candidates, in the order of the candidates.
    pub references: Scratch<Reference>,
    /// Sorted: for each candidate, the references that give it a link or a holding.
    pub incoming: Scratch<Edge>,
    /// Sorted: for each candidate, the duplicates that are merged into it.
    pub duplicates: Scratch<Edge>,
    /// The hashes by which duplicates are found. It is empty unless the run looks for duplicates.
    pub duplicate_keys: Scratch<DuplicateKey>,
    /// For a new candidate, the duplicates that were merged into the version that it replaces.
    pub inherited: FxHashMap<u32, Vec<Merged>>,
    /// The closed records that have withheld a copy, each named by [`Identity::unversioned`], a hash that leaves out
    /// the date of change. A dry run returns them, so that the keeper can say that rows are not their copies.
    pub copied: FxHashSet<Key>,
    /// Pairs of a candidate and a closed record, where the keeper has said that the candidate is not a copy of that
    /// record.
    pub no_copies: FxHashSet<(u32, Key)>,
}

impl Ledger {
    pub fn new(folder: &Path) -> Result<Self> {
        Ok(Ledger {
            folder: folder.into(),
            files: Vec::new(),
            sources_of_files: Vec::new(),
            spool: Spool::new(folder)?,
            candidates: Scratch::new(folder)?,
            targets: Scratch::new(folder)?,
            references: Scratch::new(folder)?,
            incoming: Scratch::new(folder)?,
            duplicates: Scratch::new(folder)?,
            duplicate_keys: Scratch::new(folder)?,
            inherited: FxHashMap::default(),
            copied: FxHashSet::default(),
            no_copies: FxHashSet::default(),
        })
    }

    /// Appends rows. They can be seen only after [`Ledger::flush`].
    pub fn append(&mut self, mut additions: Additions) -> Result<()> {
        let first_candidate = self.candidates.appended();
        let first_reference = self.references.appended();
        let rows = (first_candidate + additions.candidates.len())
            .max(first_reference + additions.references.len());
        // Rows are numbered with a `u32`, whose two highest values are reserved.
        if rows >= WITHHELD_TARGET as usize {
            return Err(self.error(say!(
                "记录数超过一个索引的容量",
                "there are more records than one index can hold"
            )));
        }
        let spool_start = self.spool.append(&additions.spooled)?;
        for candidate in &mut additions.candidates {
            candidate.spool_start += spool_start;
            candidate.first_reference += first_reference as u32;
        }
        for target in &mut additions.targets {
            target.candidate += first_candidate as u32;
        }
        for reference in &mut additions.references {
            reference.from += first_candidate as u32;
        }
        for key in &mut additions.duplicate_keys {
            key.candidate += first_candidate as u64;
        }
        let no_copies = additions.no_copies.iter();
        self.no_copies
            .extend(no_copies.map(|&(number, closed)| (number + first_candidate as u32, closed)));
        self.candidates.append(&additions.candidates)?;
        self.targets.append(&additions.targets)?;
        self.references.append(&additions.references)?;
        self.duplicate_keys.append(&additions.duplicate_keys)
    }

    /// An error that names the ledger's folder.
    pub fn error(&self, message: Message) -> Error {
        Error::other(message.about(self.folder.display()))
    }

    /// Makes everything that has been appended visible.
    pub fn flush(&mut self) -> Result<()> {
        self.candidates.flush()?;
        self.targets.flush()?;
        self.references.flush()?;
        self.duplicate_keys.flush()
    }

    pub fn candidate(&self, number: u32) -> &Candidate {
        &self.candidates[number as usize]
    }

    pub fn numbered(&self) -> impl Iterator<Item = (u32, &Candidate)> {
        (0..).zip(self.candidates.iter())
    }

    pub fn in_state(&self, state: State) -> impl Iterator<Item = &Candidate> {
        self.candidates.iter().filter(move |row| row.state == state)
    }

    /// The keys by which the candidates can be found, and the keys that they refer to. An update announces them to the
    /// index, so that a cluster can fetch their documents together.
    pub fn keys(&self) -> impl Iterator<Item = Key> {
        let ids = self
            .candidates
            .iter()
            .flat_map(|candidate| [candidate.id, Key::same_id_group(candidate.id)]);
        let references = self
            .references
            .iter()
            .flat_map(|reference| [reference.id, reference.code, reference.title]);
        ids.chain(self.targets.iter().map(|target| target.key))
            .chain(references)
    }

    /// A candidate's references. They run from its first up to the first of the next candidate.
    pub fn references_of(&self, number: u32) -> &[Reference] {
        let next = self.candidates.get(number as usize + 1);
        let end = next.map_or(self.references.len(), |next| next.first_reference as usize);
        &self.references[self.candidate(number).first_reference as usize..end]
    }

    /// The duplicates that were merged into the version that a candidate replaces.
    pub fn inherited_by(&self, number: u32) -> &[Merged] {
        self.inherited.get(&number).map_or(&[], Vec::as_slice)
    }

    /// Reads a candidate's document from the spool.
    pub fn stored(&self, number: u32) -> Result<Stored> {
        Ok(self.spool.read(self.candidate(number))?.stored)
    }

    /// What an index would keep of a withheld candidate.
    pub fn withheld(&self, number: u32) -> Result<Withheld> {
        let Stored::Withheld(mut withheld) = self.stored(number)? else {
            return Err(self.error(say!(
                "公开的记录被误当作不公开的记录",
                "a public record is taken for a closed one"
            )));
        };
        // Later steps may have changed the id and the closure on the ledger, but not in the spool.
        withheld.keys.id = self.candidate(number).id;
        withheld.closure = self.candidate(number).closure;
        Ok(withheld)
    }

    /// Withholds a candidate because of another one, `closed`. Its entry in the spool is replaced by its hashes, so no
    /// later step can reach its text.
    pub fn withhold(
        &mut self,
        number: u32,
        closed: &Candidate,
        withheld_by: WithheldBy,
        rules: &Rules,
    ) -> Result<()> {
        let candidate = &mut self.candidates[number as usize];
        let Spooled {
            stored,
            source_position,
        } = self.spool.read(candidate)?;
        // Whatever a withdrawal reaches counts as withdrawn, so that it passes the withdrawal on with its full force.
        candidate.withheld_by = if closed.withheld_by == WithheldBy::WITHDRAWAL {
            WithheldBy::WITHDRAWAL
        } else {
            withheld_by
        };
        if candidate.state == State::WITHHELD {
            return Ok(());
        }
        // A copy takes over the closure and the date of change of the closed record, so it is just as hard to reopen.
        // Any other record opens again as soon as its cause has gone.
        (candidate.closure, candidate.identity.version) = match candidate.withheld_by {
            WithheldBy::COPY => (closed.closure, closed.identity.version),
            _ => (Closure::on(ClosureKind::DERIVED), 0),
        };
        candidate.rule_out_not_secret_marks(candidate.open_marks);
        let withheld = Withheld::new(
            stored.linkage(rules).keys,
            candidate.identity,
            candidate.closure,
        );
        let mut entry = Vec::new();
        encode(&(Stored::Withheld(withheld), source_position), &mut entry)?;
        candidate.spool_start = self.spool.append(&entry)?;
        candidate.spool_length = entry.len() as u32;
        candidate.state = State::WITHHELD;
        candidate.is_doubtful = closed.is_doubtful;
        Ok(())
    }

    /// Appends documents of an index as candidates. `prepare` may change each record first.
    pub fn load(
        &mut self,
        index: &dyn Documents,
        addresses: &[DocAddress],
        origin: Origin,
        prepare: impl Fn(&mut StoredRecord),
    ) -> Result<()> {
        let rules = index.rules();
        for addresses in addresses.chunks(CHUNK) {
            let mut additions = Additions::default();
            for &address in addresses {
                let mut stored = index.stored(address)?;
                let mut outline = None;
                let mut verdict = Verdict::Unmarked;
                if let Stored::Record(record) = &mut stored {
                    prepare(record);
                    outline = Some(record.source.outline(rules));
                    verdict = record.source.access(rules, None, &[]).verdict();
                }
                let linkage = stored.linkage(rules);
                let candidate =
                    additions.add(&stored, SourcePosition::NONE, &linkage, outline.as_ref())?;
                candidate.origin = origin;
                candidate.file = FROM_INDEX;
                candidate.datestamp.added = index.datestamp(address)?.added;
                candidate.is_marked_open = (verdict == Verdict::Open).into();
            }
            self.append(additions)?;
        }
        self.flush()
    }

    /// A candidate's id, with its suffix if it has one. None for a withheld record, whose id is known only as a hash.
    pub fn id_of(&self, number: u32) -> Result<Option<String>> {
        Ok(match self.stored(number)? {
            Stored::Record(record) => Some(self.candidate(number).suffixed(record.id)),
            Stored::Tombstone(id) => Some(id),
            _ => None,
        })
    }

    /// Reports a finding about a candidate, unless the candidate comes from the index.
    pub fn report(&self, number: u32, finding: Finding, reporter: &Reporter<'_>) -> Result<()> {
        let source_position = self.spool.read(self.candidate(number))?.source_position;
        self.report_at(source_position, self.id_of(number)?, finding, reporter);
        Ok(())
    }

    /// Reports a finding at a source position, unless the position is in no file.
    pub fn report_at(
        &self,
        source_position: SourcePosition,
        id: Option<String>,
        finding: Finding,
        reporter: &Reporter<'_>,
    ) {
        if let Some(file) = source_position
            .file
            .and_then(|file| self.files.get(file as usize))
        {
            reporter.report(&Report {
                file: file.clone(),
                position: source_position.position,
                id,
                finding,
            });
        }
    }
}
