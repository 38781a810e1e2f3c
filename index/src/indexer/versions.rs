//! Decides what to do with records that share an id.
//!
//! They may be versions of one record, and then all but one are superseded. Or they may be different records whose ids
//! collide, and then the later ones get ids such as `ID~2`. In an update, each record is also matched with the index's
//! records of that id. `docs/inputs.md` lists the rules under "Ids and versions".
//!
//! For each id, `last_versions` first sorts the ledger's rows, the *candidates*, into distinct records and keeps one
//! version of each. `give_ids` then gives those their ids. The comparisons themselves are methods of `Identity`, which
//! holds hashes of a record's title, codes and particulars, and its date of change as `version`.

use lantai_schema::finding::{Finding, Rule, Severity};
use lantai_schema::message::{Message, excerpt};
use lantai_schema::profiles::IdSource;
use lantai_schema::say;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::candidate::{Candidate, Flag, LinkTarget, State};
use super::ledger::Ledger;
use super::newer_files::FileAge;
use super::observer::Reporter;
use super::same_id_group::{GroupMember, SameIdGroup};
use super::scratch::Scratch;
use crate::analysis::Key;
use crate::error::Result;
use crate::generations::Documents;

/// A record is compared with at most this many earlier records of its id and title. It is also compared with any that
/// has the very same content, and with the first record of its id.
const MAX_COMPARED: usize = 64;

/// The kind of run, which changes what a repeated id means.
#[derive(Clone, Copy)]
pub(super) enum RunMode<'a> {
    /// A repeated id is a new version only if something shows that the records are the same.
    Build,
    /// A record replaces the one with its id in this index, unless the two are an id collision.
    Update(&'a dyn Documents),
    /// Every repeated id is a fault, unless the record says that it is a correction.
    Check,
}

struct Resolver<'a> {
    /// The age of each source, if newer files are to win. Otherwise it is empty.
    ages: &'a [FileAge],
    ledger: &'a mut Ledger,
    run_mode: RunMode<'a>,
    reporter: &'a Reporter<'a>,
    /// The records of the ledger, sorted by id.
    by_id: &'a [LinkTarget],
}

/// Marks the superseded candidates, and gives each of the others its final id.
pub(super) fn resolve_versions(
    ledger: &mut Ledger,
    run_mode: RunMode<'_>,
    ages: &[FileAge],
    reporter: &Reporter<'_>,
) -> Result<()> {
    let mut by_id = Scratch::new(&ledger.folder)?;
    let records = ledger.numbered().filter(|(_, candidate)| {
        !matches!(candidate.state, State::HOLDING | State::FINDING_AID)
            && !candidate.is_listed_code.is_set()
    });
    let targets = records.map(|(number, candidate)| LinkTarget::new(candidate.id, number));
    by_id.append_all(targets)?;
    by_id.par_sort_unstable();
    let mut resolver = Resolver {
        ages,
        ledger,
        run_mode,
        reporter,
        by_id: &by_id,
    };
    for group in by_id.chunk_by(|a, b| a.key == b.key) {
        let in_index = match run_mode {
            RunMode::Update(index) => SameIdGroup::in_index(index, group[0].key)?,
            _ if group.len() == 1 => continue,
            _ => SameIdGroup::default(),
        };
        let records = resolver.last_versions(group)?;
        resolver.give_ids(&records, in_index)?;
    }
    Ok(())
}

impl Resolver<'_> {
    /// The ages of two candidates' files, if newer files are to win and the two were saved at different times.
    fn ages_of(&self, candidates: [&Candidate; 2]) -> Option<[&FileAge; 2]> {
        let [first, second] = candidates.map(|candidate| {
            let source = self.ledger.sources_of_files.get(candidate.file as usize)?;
            self.ages.get(*source).filter(|age| age.modified.is_some())
        });
        Some([first?, second?]).filter(|[first, second]| first.modified != second.modified)
    }

    /// Whether the candidates are the same record in an older and a newer file, perhaps with a correction.
    ///
    /// A correction is taken to change one thing. A file that merely reuses the ids is another list, so the records
    /// must also share a code, unless one file is named after the other.
    fn is_corrected_in_newer_file(&self, earlier: &Candidate, later: &Candidate) -> bool {
        let Some([earlier_file, later_file]) = self.ages_of([earlier, later]) else {
            return false;
        };
        let (old, new) = (&earlier.identity, &later.identity);
        let has_same_title = new.title == old.title;
        // Each detail (date, creator, document number or page) counts as one thing, and so does the title.
        let differences = new.compare_details(old).differing + usize::from(!has_same_title);
        let is_same_record = match earlier_file.is_named_like(later_file) {
            true => has_same_title || differences == 1,
            false => new.shares_a_code(old) && differences <= 1,
        };
        is_same_record
            && !new.is_of_another_level(old)
            && new.may_replace(old, /* is_correction */ true)
    }

    /// Whether, of two versions, the one that was read first is the one to keep. A later date of change decides first,
    /// then a status of correction, then a clearance, and then the age of the files. If nothing decides, the one that
    /// was read last wins.
    fn is_first_kept(&self, earlier: &Candidate, later: &Candidate) -> bool {
        if earlier.identity.is_later_than(&later.identity) {
            return true;
        } else if later.identity.is_later_than(&earlier.identity) || later.is_correction.is_set() {
            return false;
        }
        // A version that nobody has cleared yet does not displace one that is cleared.
        if earlier.is_only_uncleared() != later.is_only_uncleared() {
            return later.is_only_uncleared();
        }
        self.ages_of([earlier, later])
            .is_some_and(|[earlier, later]| earlier.modified > later.modified)
    }

    /// Whether two candidates with the same id are versions of one record. `earlier` is the one that was read first.
    fn are_versions(&self, earlier: &Candidate, later: &Candidate) -> bool {
        let (old, new) = (&earlier.identity, &later.identity);
        let is_corrected = later.is_correction.is_set()
            || earlier.state == State::DELETION
            || (earlier.is_correction.is_set() && old.is_later_than(new));
        let are_dated_apart = new.is_later_than(old) || old.is_later_than(new);
        let is_in_same_file = earlier.file == later.file;
        // An update exists to replace records, so there another file or date is enough to suggest a new version. A
        // build also asks for the same title.
        let is_sent_again = match self.run_mode {
            RunMode::Update(_) => are_dated_apart || !is_in_same_file,
            _ => new.title == old.title && (are_dated_apart || earlier.is_correction.is_set()),
        };
        if is_corrected || is_sent_again {
            return new.may_replace(old, is_corrected);
        }
        if self.is_corrected_in_newer_file(earlier, later) {
            return true;
        }
        // Within one file, or where ids are made from content, rows that differ in any cell are different records.
        let is_own_row = is_in_same_file || new.has_id_from(IdSource::Content);
        new.matches_exactly(old) && !(is_own_row && new.has_other_content(old))
    }

    /// Marks the superseded candidates among those that share one id. Returns the numbers of the rest: the version that
    /// is kept of each distinct record.
    fn last_versions(&mut self, group: &[LinkTarget]) -> Result<Vec<u32>> {
        // `latest` has the version kept so far of each distinct record. The two maps lead to indexes in it.
        let mut latest = Vec::<u32>::new();
        let mut by_title = FxHashMap::<Key, Vec<usize>>::default();
        let mut by_content = FxHashMap::<(Key, u32), usize>::default();
        let mut superseded = Vec::new();
        for number in group.iter().map(|target| target.candidate) {
            let candidate = *self.ledger.candidate(number);
            let content = (candidate.identity.title, candidate.identity.content);
            let same_title = by_title.entry(candidate.identity.title).or_default();
            let nearest = same_title.iter().rev().take(MAX_COMPARED).copied();
            let first = (!latest.is_empty()).then_some(0);
            let mut likely = by_content
                .get(&content)
                .copied()
                .into_iter()
                .chain(nearest)
                .chain(first);
            let found = likely.find(|&record| {
                self.are_versions(self.ledger.candidate(latest[record]), &candidate)
            });
            let record = found.unwrap_or(latest.len());
            by_content.insert(content, record);
            if same_title.last() != Some(&record) {
                same_title.push(record);
            }
            let Some(so_far) = latest.get_mut(record) else {
                latest.push(number);
                continue;
            };
            let earlier = self.ledger.candidate(*so_far);
            self.warn_of_unannounced_version(earlier, number)?;
            let older = if self.is_first_kept(earlier, &candidate) {
                number
            } else {
                std::mem::replace(so_far, number)
            };
            superseded.push((older, record));
        }
        for (number, record) in superseded {
            self.supersede(number, latest[record]);
        }
        Ok(latest)
    }

    /// Warns that a candidate is taken as a new version of `earlier`, where the keeper may not have meant that.
    fn warn_of_unannounced_version(&self, earlier: &Candidate, number: u32) -> Result<()> {
        let candidate = self.ledger.candidate(number);
        // Unless a date says which is newer, they may well be two records that share an id by mistake.
        let is_in_doubt = candidate.identity.version == earlier.identity.version
            && candidate.content != earlier.content;
        let is_announced = candidate.is_correction.is_set() || earlier.is_correction.is_set();
        // Versions that wait for clearance get a notice in the summary instead.
        let is_waiting = candidate.is_only_uncleared() || earlier.is_only_uncleared();
        if !is_announced
            && (matches!(self.run_mode, RunMode::Check) || (is_in_doubt && !is_waiting))
        {
            let message = say!(
                "前面已有标识号相同的记录，本条视为它的新版本",
                "an earlier record has the same id, and this is taken as its new version"
            );
            self.report(number, message)?;
        }
        Ok(())
    }

    fn supersede(&mut self, number: u32, successor: u32) {
        let candidate = &mut self.ledger.candidates[number as usize];
        candidate.was_withheld = (candidate.state == State::WITHHELD).into();
        candidate.state = State::SUPERSEDED;
        candidate.successor = successor;
        let (version, open_marks) = (candidate.identity.version, candidate.open_marks);
        let successor = &mut self.ledger.candidates[successor as usize];
        // A list that marks a record open is heeded, whether it is read before the main list or after it.
        if successor.identity.version == version {
            successor.open_marks.add(open_marks);
            successor.rule_out_not_secret_marks(open_marks);
        }
    }

    /// Gives final ids to distinct records that share an id. A record that the index already has keeps its id there. Of
    /// the others, the first gets the bare id if that is free, and the rest get `ID~2` and so on.
    fn give_ids(&mut self, records: &[u32], mut in_index: SameIdGroup) -> Result<()> {
        let candidates: Vec<&Candidate> = records
            .iter()
            .map(|&number| self.ledger.candidate(number))
            .collect();
        let members = in_index.claim(&candidates);
        let mut is_id_taken = in_index.has_bare_id();
        // This is the last suffix that was given. The bare id counts as the first.
        let mut suffix = 1;
        for (&number, member) in records.iter().zip(members) {
            let candidate = &mut self.ledger.candidates[number as usize];
            let bare_id = candidate.id;
            candidate.is_in_index = member.is_some_and(|member| member.is_public).into();
            // A withheld record's suffix is not known, so the record gets a new suffix when it becomes public.
            let keeps_id = |member: &GroupMember| {
                member.has_known_id(bare_id) || candidate.state != State::PUBLIC
            };
            if let Some(member) = member.filter(keeps_id) {
                candidate.id = member.id;
                candidate.suffix = member.suffix;
            } else if candidate.state == State::DELETION && is_id_taken && in_index.has_bare_id() {
                // The deletion matches no member, so it must not delete the unrelated record that has the bare id.
                candidate.id = Key::NONE;
            } else if std::mem::replace(&mut is_id_taken, true) {
                suffix = self.give_suffix(number, suffix + 1, &in_index)?;
            }
        }
        Ok(())
    }

    /// Gives a candidate the first free suffix from `suffix` on, and returns that suffix. A suffix is not free if the
    /// index has that id, or if a keeper has given a record the very id `ID~2`.
    fn give_suffix(&mut self, number: u32, mut suffix: u32, in_index: &SameIdGroup) -> Result<u32> {
        let id = self.ledger.id_of(number)?;
        let candidate = &mut self.ledger.candidates[number as usize];
        let Some(id) = id else {
            // A withheld record's id is known only as a hash, to which no suffix can be added.
            candidate.id = candidate.identity.substitute_id();
            return Ok(suffix);
        };
        let key = |suffix| Key::id(&format!("{id}~{suffix}"));
        let is_in_files = |key| {
            self.by_id
                .binary_search_by_key(&key, |target| target.key)
                .is_ok()
        };
        while is_in_files(key(suffix)) || in_index.has_id(key(suffix)) {
            suffix += 1;
        }
        candidate.id = key(suffix);
        candidate.is_in_index = Flag::NO;
        if candidate.state != State::PUBLIC {
            return Ok(suffix);
        }
        candidate.suffix = suffix;
        // An id that was made from the content is not the keeper's, so its collision is not reported.
        if !candidate.identity.has_id_from(IdSource::Content) {
            let id = excerpt(&id);
            let message = say!(
                "标识号 {id} 已被另一条记录使用，本条记为 {id}~{suffix}；若本条是它的新版本，请将记录状态标为 c 或“修改”",
                "another record has the id {id}, so this one is kept as {id}~{suffix}; if it is that record's new version, \
                 give it the status c or 修改"
            );
            self.report(number, message)?;
        }
        Ok(suffix)
    }

    /// Reports a repeated id: as an error in a check, and otherwise as a warning.
    fn report(&self, number: u32, message: Message) -> Result<()> {
        let severity = match self.run_mode {
            RunMode::Check => Severity::Error,
            _ => Severity::Warning,
        };
        let record = self.ledger.stored(number)?.into_record();
        let field = record
            .as_ref()
            .map_or("", |record| record.source.id_field());
        let mut finding = Finding::new(field, Rule::Duplicate, severity, message);
        if let (Some(record), RunMode::Check) = (&record, &self.run_mode) {
            finding = record.source.with_clause(finding);
        }
        self.ledger.report(number, finding, self.reporter)
    }
}
