//! Every candidate of a build, with the keys that lead to it and the references that it makes.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bytemuck::Zeroable;
use lantai_schema::access::Verdict;
use lantai_schema::description::{Change, Outline, Tie};
use lantai_schema::finding::{Finding, Report};
use lantai_schema::rules::Rules;
use lantai_schema::say;
use rustc_hash::{FxHashMap, FxHashSet};
use tantivy::DocAddress;

use super::candidate::{
    Candidate, Cause, FROM_INDEX, LinkTarget, Member, NOBODY, Origin, Purpose, Reference, State,
    WITHHELD,
};
use super::duplicate_key::DuplicateKey;
use super::observer::Reporter;
use super::scratch::Scratch;
use super::spool::{Place, Spool, Spooled};

use crate::analysis::{Key, depth};
use crate::document::fingerprint;
use crate::error::{AtPath, Result};
use crate::finding_aid::FindingAid;
use crate::generations::Documents;
use crate::identity::Identity;
use crate::linkage::Linkage;
use crate::stored::{Merged, Stored, StoredRecord};
use crate::withheld::{Closure, Ground, Withheld};

/// Rows for the ledger that one thread has prepared. Their numbers count from 0 until they are appended.
#[derive(Default)]
pub(super) struct Additions {
    spooled: Vec<u8>,
    pub candidates: Vec<Candidate>,
    targets: Vec<LinkTarget>,
    references: Vec<Reference>,
    pub duplicate_keys: Vec<DuplicateKey>,
    pub no_copies: Vec<(u32, Key)>,
}

impl Additions {
    /// With room for a usual batch.
    pub fn for_batch() -> Self {
        Additions {
            spooled: Vec::with_capacity(320 << 10),
            ..Additions::default()
        }
    }

    pub fn add(
        &mut self,
        stored: &Stored,
        place: Place,
        linkage: &Linkage,
        outline: Option<&Outline>,
    ) -> io::Result<&mut Candidate> {
        let start = self.spooled.len();
        let number = self.candidates.len() as u32;
        postcard::to_io(stored, &mut self.spooled).map_err(io::Error::other)?;
        let content = fingerprint(&self.spooled[start..]);
        postcard::to_io(&place, &mut self.spooled).map_err(io::Error::other)?;
        let mut candidate = Candidate {
            spool_start: start as u64,
            spool_length: (self.spooled.len() - start) as u32,
            id: linkage.keys.id,
            title: linkage.keys.title,
            content,
            first_reference: self.references.len() as u32,
            parent: NOBODY,
            file: place.file.unwrap_or(NOBODY),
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
                candidate.cleared_at = record
                    .standing
                    .clearances
                    .iter()
                    .copied()
                    .max()
                    .unwrap_or(0);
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
        // The id may yet get a suffix, so it becomes a target later.
        self.targets.extend(
            linkage
                .keys
                .all()
                .skip(1)
                .map(|key| LinkTarget::new(key, number)),
        );
        self.references
            .extend(linkage.references.iter().map(|keys| Reference {
                id: keys.id,
                code: keys.code,
                title: keys.title,
                from: number,
                target: NOBODY,
                purpose: match keys.tie {
                    None => Purpose::HELD,
                    Some(Tie::Parent) => Purpose::PARENT,
                    Some(Tie::Child) => Purpose::CHILD,
                    Some(Tie::Link(_)) => Purpose::LINKED,
                },
                padding: [0; 7],
            }));
        self.candidates.push(candidate);
        Ok(&mut self.candidates[number as usize])
    }

    pub fn add_withheld(&mut self, withheld: Withheld, place: Place) -> io::Result<&mut Candidate> {
        let linkage = Linkage {
            keys: withheld.keys.clone(),
            references: Vec::new(),
        };
        self.add(&Stored::Withheld(withheld), place, &linkage, None)
    }

    pub fn add_finding_aid(&mut self, aid: FindingAid) -> io::Result<&mut Candidate> {
        let linkage = Linkage {
            keys: aid.keys(),
            references: Vec::new(),
        };
        self.add(&Stored::FindingAid(aid), Place::INDEX, &linkage, None)
    }

    pub fn add_tombstone(&mut self, id: String, place: Place) -> io::Result<&mut Candidate> {
        let linkage = Linkage::of_id(&id);
        self.add(&Stored::Tombstone(id), place, &linkage, None)
    }
}

pub(super) struct Ledger {
    /// Where its temporary files are.
    pub folder: PathBuf,
    pub files: Vec<Arc<str>>,
    /// For each of the files that was read, the place of its source among the sources.
    pub sources_of_files: Vec<usize>,
    pub spool: Spool,
    pub candidates: Scratch<Candidate>,
    /// Sorted, once links are resolved.
    pub targets: Scratch<LinkTarget>,
    /// In the order of their candidates.
    pub references: Scratch<Reference>,
    /// Sorted: for each candidate, the references that give it a link or a holding.
    pub incoming: Scratch<Member>,
    /// Sorted: for each candidate, the duplicates that are merged into it.
    pub duplicates: Scratch<Member>,
    pub duplicate_keys: Scratch<DuplicateKey>,
    /// For a new candidate, the duplicates that were merged into the version that it replaces.
    pub inherited: FxHashMap<u32, Vec<Merged>>,
    /// The closed records that have withheld a copy, each by [`Identity::unversioned`].
    pub copied: FxHashSet<Key>,
    /// Candidates, each with a closed record of which the keeper has said that it is no copy.
    pub no_copies: FxHashSet<(u32, Key)>,
}

impl Ledger {
    pub fn new(folder: &Path) -> io::Result<Self> {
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

    /// The additions can be seen only after [`Ledger::settle`].
    pub fn append(&mut self, mut additions: Additions) -> io::Result<()> {
        let first_candidate = self.candidates.appended();
        let first_reference = self.references.appended();
        let rows = (first_candidate + additions.candidates.len())
            .max(first_reference + additions.references.len());
        if rows >= WITHHELD as usize {
            return Err(io::Error::from(say!(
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

    pub fn settle(&mut self) -> io::Result<()> {
        self.candidates.settle()?;
        self.targets.settle()?;
        self.references.settle()?;
        self.duplicate_keys.settle()
    }

    pub fn candidate(&self, number: u32) -> &Candidate {
        &self.candidates[number as usize]
    }

    pub fn numbered(&self) -> impl Iterator<Item = (u32, &Candidate)> {
        (0..).zip(self.candidates.iter())
    }

    /// The keys that lead to its candidates, and those that they refer to.
    pub fn keys(&self) -> impl Iterator<Item = Key> {
        let ids = self
            .candidates
            .iter()
            .flat_map(|candidate| [candidate.id, Key::family(candidate.id)]);
        let references = self
            .references
            .iter()
            .flat_map(|reference| [reference.id, reference.code, reference.title]);
        ids.chain(self.targets.iter().map(|target| target.key))
            .chain(references)
    }

    pub fn references_of(&self, number: u32) -> &[Reference] {
        let next = self.candidates.get(number as usize + 1);
        let end = next.map_or(self.references.len(), |next| next.first_reference as usize);
        &self.references[self.candidate(number).first_reference as usize..end]
    }

    pub fn stored(&self, number: u32) -> io::Result<Stored> {
        self.spool
            .read(self.candidate(number))
            .map(|spooled| spooled.stored)
    }

    /// What an index would keep of a closed candidate.
    pub fn withheld(&self, number: u32) -> io::Result<Withheld> {
        let Stored::Withheld(mut withheld) = self.stored(number)? else {
            return Err(io::Error::from(say!(
                "公开的记录被误当作不公开的记录",
                "a public record is taken for a closed one"
            )));
        };
        withheld.keys.id = self.candidate(number).id;
        withheld.closure = self.candidate(number).closure;
        Ok(withheld)
    }

    /// Closes a candidate because of another. From here on the spool gives only its keys.
    pub fn withhold(
        &mut self,
        number: u32,
        closed: &Candidate,
        cause: Cause,
        rules: &Rules,
    ) -> io::Result<()> {
        let candidate = &mut self.candidates[number as usize];
        let Spooled { stored, place } = self.spool.read(candidate)?;
        candidate.cause = if closed.cause == Cause::WITHDRAWAL {
            Cause::WITHDRAWAL
        } else {
            cause
        };
        if candidate.state == State::WITHHELD {
            return Ok(());
        }
        // A copy is closed as what closes it is, and as of its date. The rest open again when their cause has gone.
        (candidate.closure, candidate.identity.version) = match candidate.cause {
            Cause::COPY => (closed.closure, closed.identity.version),
            _ => (Closure::on(Ground::DERIVED), 0),
        };
        candidate.discount_marks(candidate.open_marks);
        let withheld = Withheld::new(
            stored.linkage(rules).keys,
            candidate.identity,
            candidate.closure,
        );
        let entry =
            postcard::to_stdvec(&(Stored::Withheld(withheld), place)).map_err(io::Error::other)?;
        candidate.spool_start = self.spool.append(&entry)?;
        candidate.spool_length = entry.len() as u32;
        candidate.state = State::WITHHELD;
        candidate.is_doubtful = closed.is_doubtful;
        Ok(())
    }

    /// Appends documents of an index. `prepare` sees each record first.
    pub fn load(
        &mut self,
        index: &dyn Documents,
        addresses: &[DocAddress],
        origin: Origin,
        prepare: impl Fn(&mut StoredRecord),
    ) -> Result<()> {
        /// So many are held in memory at a time.
        const CHUNK: usize = 1024;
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
                let added = additions.add(
                    &stored,
                    Place::INDEX,
                    &stored.linkage(rules),
                    outline.as_ref(),
                );
                let candidate = added.at(&self.folder)?;
                candidate.origin = origin;
                candidate.file = FROM_INDEX;
                candidate.datestamp.added = index.datestamp(address)?.added;
                candidate.is_marked_open = (verdict == Verdict::Open).into();
            }
            self.append(additions).at(&self.folder)?;
        }
        self.settle().at(&self.folder)
    }

    /// A candidate's id, with its suffix if it has one. A withheld record has none.
    pub fn id_of(&self, number: u32) -> io::Result<Option<String>> {
        Ok(match self.stored(number)? {
            Stored::Record(record) => Some(self.candidate(number).suffixed(record.id)),
            Stored::Tombstone(id) => Some(id),
            _ => None,
        })
    }

    /// Reports a finding about a candidate, unless the candidate comes from the index.
    pub fn report(&self, number: u32, finding: Finding, reporter: &Reporter<'_>) -> io::Result<()> {
        let place = self.spool.read(self.candidate(number))?.place;
        self.report_at(place, self.id_of(number)?, finding, reporter);
        Ok(())
    }

    pub fn report_at(
        &self,
        place: Place,
        id: Option<String>,
        finding: Finding,
        reporter: &Reporter<'_>,
    ) {
        if let Some(file) = place.file.and_then(|file| self.files.get(file as usize)) {
            reporter.report(&Report {
                file: file.clone(),
                position: place.position,
                id,
                finding,
            });
        }
    }
}
