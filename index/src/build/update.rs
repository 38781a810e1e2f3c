//! Adding, replacing and deleting records as one step.

use std::path::Path;

use lantai_schema::internal::{
    Charset, Finding, Profile, ReadOptions, Report, Rule, Rules, Source,
};
use lantai_schema::say;

use super::compaction::upgraded;
use super::intake::Intake;
use super::ledger::{Drafts, Ledger, State};
use super::rebuild::refuse_if_strict;
use super::revision::revise;
use super::spool::Place;
use super::versions::{Occasion, settle_versions};
use super::{Counts, Observer, Reporter, Summary};
use crate::error::{AtPath, Error, Result};
use crate::facts::Key;
use crate::folder::{Folder, Manifest, Writer};
use crate::index::Index;
use crate::stored::{Institutions, Stored};

#[derive(Clone, Debug, Default)]
pub struct UpdateOptions {
    /// The operator's rules of today, if any, which must be those that the index was built by.
    pub rules: Option<Rules>,
    pub encoding: Option<Charset>,
    pub profile: Option<Profile>,
    pub is_strict: bool,
    pub delete: Vec<String>,
}

pub fn update(
    path: &Path,
    sources: &[Source],
    options: UpdateOptions,
    observer: &dyn Observer,
) -> Result<Summary> {
    Folder(path.into()).pointer()?;
    let writer = Writer::lock(path, "update")?;
    let old = Index::of(
        &writer.folder,
        upgraded(
            writer
                .folder
                .manifest(writer.folder.pointer()?.generation)?,
            &writer.folder,
            &writer,
        )?,
    )?;
    let settings = &old.manifest.settings;
    if options.rules.is_some_and(|rules| rules != settings.rules) {
        return Err(Error::other(say!(
            "[access] or [fields] in the settings have changed since the index was built; they apply to every record, so rebuild it with `lantai index`",
            "设置中的 [access] 或 [fields] 在建立索引后有改动；它们作用于全部记录，请用 `lantai index` 重建"
        )));
    }
    let (reporter, mut ledger) = (Reporter::new(observer), Ledger::new(path).at(path)?);
    let reading = ReadOptions {
        encoding: options.encoding,
        profile: options.profile,
        rules: settings.rules.clone(),
    };
    let intake = Intake {
        options: &reading,
        keeps_restricted: settings.is_for_staff,
        seeks_duplicates: false,
        checks: false,
    };
    let totals = intake.run(sources, &mut ledger, &reporter, &mut |_, _, _| {})?;
    add_deletions(&mut ledger, &options.delete, &reading.rules).at(path)?;
    settle_versions(&mut ledger, Occasion::Update, &reporter).at(path)?;
    let counts = ledger.counts(totals.rejected);
    refuse_if_strict(counts, options.is_strict)?;
    if ledger.cards.is_empty() && totals.institutions.is_empty() && counts.rejected > 0 {
        return Err(Error::other(say!(
            "no record could be read; the index is unchanged",
            "没有读到任何记录；索引未作改动"
        )));
    }
    let mut idle = 0;
    for (number, card) in ledger
        .numbered()
        .filter(|(_, card)| card.state == State::DELETION)
    {
        if !old
            .answering(card.id)
            .any(|address| old.is_visible(address))
        {
            idle += usize::from(old.answering(card.id).next().is_none());
            let finding = Finding::warning(
                "",
                Rule::Missing,
                say!(
                    "the index has no such record to delete",
                    "索引中没有这条要删除的记录"
                ),
            );
            ledger
                .report(number, finding)
                .at(path)?
                .iter()
                .for_each(|report| reporter.report(report));
        }
    }
    let summary = |records| {
        Ok(Summary {
            counts: Counts {
                warnings: reporter.warnings(),
                ..counts
            },
            markings: totals.markings,
            records,
        })
    };
    // A new generation would use up the rollback for nothing.
    if idle == ledger.cards.len() && totals.institutions.is_empty() {
        return summary(old.records());
    }
    let previous = if counts.withheld > 0 {
        Index::of(
            &writer.folder,
            without_closed_records(&old, &ledger, &writer)?,
        )?
    } else {
        old
    };
    let manifest = revise(&previous, ledger, totals.institutions, &writer, &reporter)?;
    let records = manifest.records();
    writer.publish(manifest, Some(previous.into_manifest()))?;
    summary(records)
}

fn add_deletions(ledger: &mut Ledger, ids: &[String], rules: &Rules) -> std::io::Result<()> {
    let (mut drafts, place) = (
        Drafts::default(),
        Place {
            file: Some(ledger.files.len() as u32),
            ..Place::INDEX
        },
    );
    ledger.files.push("--delete".into());
    for gone in ids.iter().map(|id| Stored::Gone(id.trim().into())) {
        let card = drafts.add(&gone, place, &gone.facts(rules), None)?;
        (card.state, card.is_correction) = (State::DELETION, 1);
    }
    ledger.append(drafts)?;
    ledger.settle()
}

struct Silence;

impl Observer for Silence {
    fn report(&self, _: &Report) {}
}

/// The generation less every record that the ledger closes, so that no rollback and no old file can show one.
pub(super) fn without_closed_records(
    old: &Index,
    ledger: &Ledger,
    writer: &Writer,
) -> Result<Manifest> {
    let (folder, rules) = (&ledger.folder, &old.manifest.settings.rules);
    let (mut drafts, mut reader) = (Drafts::default(), ledger.spool.in_order());
    for card in ledger
        .cards
        .iter()
        .filter(|card| card.state == State::WITHHELD)
    {
        let (Stored::Withheld(mut names), _) = reader.read(card).at(folder)? else {
            continue;
        };
        // It may be in the index under a suffixed id.
        let copies = old
            .answering(Key::copy(names.id, names.title))
            .filter(|&address| old.is_visible(address));
        let mut ids = vec![card.id];
        for address in copies {
            ids.extend(
                old.stored(address)?
                    .kept()
                    .map(|kept| Key::id(&kept.id))
                    .filter(|&id| id != card.id),
            );
        }
        // Links may quote the title or code that it had until now.
        for address in old
            .answering(card.id)
            .filter(|&address| old.is_visible(address))
        {
            let before = old.stored(address)?.facts(rules).names;
            if before.id == card.id {
                let given: Vec<Key> = names.all().collect();
                names.others.extend(
                    before
                        .all()
                        .filter(|key| !key.is_id() && !given.contains(key)),
                );
            }
        }
        for id in ids {
            names.id = id;
            let closed = Stored::Withheld(names.clone());
            let mut known = old.answering(id).filter(|&address| old.is_live(address));
            if !known.any(|address| old.stored(address).is_ok_and(|stored| stored == closed)) {
                drafts
                    .add(&closed, Place::INDEX, &closed.facts(rules), None)
                    .at(folder)?;
            }
        }
    }
    if drafts.cards.is_empty() {
        return Ok(old.manifest.clone());
    }
    let mut closures = Ledger::new(folder).at(folder)?;
    closures
        .append(drafts)
        .and_then(|()| closures.settle())
        .at(folder)?;
    revise(
        old,
        closures,
        Institutions::new(),
        writer,
        &Reporter::new(&Silence),
    )
}
