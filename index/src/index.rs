//! One generation, open for reading.

use std::path::Path;
use std::sync::OnceLock;

use lantai_schema::internal::{Description, Record, Rules};
use lantai_schema::{ClassNumber, Entry, Lang, say};

use crate::error::{Error, ErrorKind, Result};
use crate::facet::Facet;
use crate::facts::Key;
use crate::folder::{Folder, Manifest, Pointer};
use crate::search::{Ancestor, Dictionary};
use crate::segment::{Doc, Seeker, Segment};
use crate::stored::{Kept, Stored};
use crate::text::{ANALYSER_VERSION, Segmenter};

/// A generation of an index. It does not change: open the folder again to see a newer one.
pub struct Index {
    pub(crate) folder: Folder,
    pub(crate) manifest: Manifest,
    pub(crate) segments: Vec<Segment>,
    /// In tokens.
    pub(crate) average_title: f32,
    pointer: Option<Pointer>,
    segmenter: OnceLock<Segmenter>,
    dictionaries: [OnceLock<Result<Dictionary>>; Facet::ALL.len()],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Address {
    pub segment: usize,
    pub doc: Doc,
}

/// An entry with its public source.
#[derive(Clone, Debug)]
pub struct FullRecord {
    pub entry: Entry,
    pub source: Record,
    /// Seconds since 1970 at which it last changed in the index.
    pub changed: u32,
    pub ancestor_ids: Vec<String>,
}

impl Index {
    /// Opens the live generation in a folder, which may be read-only.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self, Error> {
        let folder = Folder(folder.as_ref().into());
        loop {
            let pointer = folder.pointer()?;
            match folder
                .manifest(pointer.generation)
                .and_then(|manifest| Index::of(&folder, manifest))
            {
                // A writer has switched generations and swept this one away.
                Err(_) if folder.pointer()? != pointer => {}
                outcome => {
                    return outcome.map(|index| Index {
                        pointer: Some(pointer),
                        ..index
                    });
                }
            }
        }
    }

    pub(crate) fn of(folder: &Folder, manifest: Manifest) -> Result<Self> {
        if manifest.analyser > ANALYSER_VERSION {
            return Err(folder.too_new(&format!("analyser {}", manifest.analyser)));
        }
        if manifest.analyser < ANALYSER_VERSION {
            let path = folder.0.display();
            return Err(Error::new(
                ErrorKind::Outdated,
                say!(
                    "the index in {path} was made by an older analyser; `lantai upgrade` rebuilds it from its own records",
                    "{path} 中的索引由旧版分析器建立；`lantai upgrade` 可用其中保存的记录重建"
                ),
            ));
        }
        let segments = manifest
            .segments
            .iter()
            .map(|entry| Segment::open(&folder.segment_path(&entry.name), entry))
            .collect::<Result<_>>()?;
        let title_tokens: u64 = manifest
            .segments
            .iter()
            .map(|entry| entry.title_tokens)
            .sum();
        let average_title = (title_tokens as f32 / manifest.records().max(1) as f32).max(1.0);
        Ok(Index {
            folder: folder.clone(),
            manifest,
            segments,
            average_title,
            pointer: None,
            segmenter: OnceLock::new(),
            dictionaries: Default::default(),
        })
    }

    /// How many records it holds.
    pub fn records(&self) -> u64 {
        self.manifest.records()
    }

    /// The entry with this id. The id of a merged duplicate leads to the entry that was kept.
    pub fn entry(&self, id: &str) -> Result<Option<Entry>, Error> {
        Ok(self.full_record(id)?.map(|record| record.entry))
    }

    /// Whether the folder has switched to another generation since this one was opened.
    pub fn is_superseded(&self) -> bool {
        self.folder
            .try_pointer()
            .map_or(true, |pointer| pointer.is_some() && pointer != self.pointer)
    }

    pub(crate) fn into_manifest(self) -> Manifest {
        self.manifest
    }

    pub(crate) fn segmenter(&self) -> &Segmenter {
        self.segmenter
            .get_or_init(|| Segmenter::new(&self.manifest.settings.vocabulary))
    }

    pub(crate) fn dictionary(&self, facet: Facet) -> Result<&Dictionary> {
        self.dictionaries[facet as usize]
            .get_or_init(|| Dictionary::new(facet, &self.segments))
            .as_ref()
            .map_err(Error::clone)
    }

    /// Deleted documents too.
    pub(crate) fn answering(&self, key: Key) -> impl Iterator<Item = Address> {
        self.segments
            .iter()
            .enumerate()
            .flat_map(move |(segment, found)| {
                found
                    .answering(key)
                    .map(move |doc| Address { segment, doc })
            })
    }

    /// Deleted documents too.
    pub(crate) fn seeking(&self, seeker: Seeker, key: Key) -> Result<Vec<Address>> {
        let mut addresses = Vec::new();
        for (segment, found) in self.segments.iter().enumerate() {
            let docs = found
                .postings
                .seeking(seeker, key)
                .map_err(|cause| found.damaged(cause))?;
            addresses.extend(docs.into_iter().map(|doc| Address { segment, doc }));
        }
        Ok(addresses)
    }

    pub(crate) fn is_live(&self, address: Address) -> bool {
        self.segments[address.segment].records.is_live(address.doc)
    }

    pub(crate) fn is_visible(&self, address: Address) -> bool {
        self.segments[address.segment].is_visible(address.doc)
    }

    pub(crate) fn stored(&self, address: Address) -> Result<Stored> {
        self.segments[address.segment].records.get(address.doc)
    }

    pub(crate) fn kept(&self, address: Address) -> Result<Kept> {
        self.stored(address)?
            .kept()
            .ok_or_else(|| self.segments[address.segment].damaged("a hit is no record"))
    }

    pub(crate) fn describe(&self, kept: &Kept) -> Description {
        kept.describe(
            &kept.record.outline(self.rules()),
            self.rules(),
            &self.manifest.institutions,
        )
    }

    pub(crate) fn changed(&self, address: Address) -> u32 {
        self.segments[address.segment]
            .records
            .stamp(address.doc)
            .max(self.manifest.restored)
    }

    pub(crate) fn full_record_at(&self, address: Address) -> Result<FullRecord> {
        let kept = self.kept(address)?;
        Ok(FullRecord {
            entry: self.describe(&kept).entry,
            source: kept.record,
            changed: self.changed(address),
            ancestor_ids: kept.ancestors,
        })
    }

    pub(crate) fn find(&self, id: &str) -> Result<Option<(Address, Kept)>> {
        for address in self
            .answering(Key::id(id))
            .filter(|&address| self.is_visible(address))
        {
            let kept = self.kept(address)?;
            if kept.id == id || kept.merged.iter().any(|merged| merged.id == id) {
                return Ok(Some((address, kept)));
            }
        }
        Ok(None)
    }
}

#[doc(hidden)]
impl Index {
    pub fn rules(&self) -> &Rules {
        &self.manifest.settings.rules
    }

    pub fn is_for_staff(&self) -> bool {
        self.manifest.settings.is_for_staff
    }

    /// Seconds since 1970.
    pub fn published(&self) -> u32 {
        self.manifest.published
    }

    pub fn generation(&self) -> u64 {
        self.pointer
            .as_ref()
            .map_or(0, |pointer| pointer.generation)
    }

    /// Differs between any two generations, even of different folders.
    pub fn edition(&self) -> u64 {
        xxhash_rust::xxh3::xxh3_64(
            self.pointer
                .as_ref()
                .map_or("", |pointer| &pointer.written)
                .as_bytes(),
        )
    }

    pub fn has_boxes(&self) -> bool {
        self.segments.iter().any(|segment| {
            segment
                .box_docs
                .iter()
                .any(|&doc| segment.records.is_live(doc))
        })
    }

    pub fn caption(&self, class: &ClassNumber, lang: Lang) -> Option<&str> {
        self.manifest.settings.captions.get(class, lang)
    }

    /// Loads now what the first searches would wait for.
    pub fn warm_up(&self) {
        self.segmenter();
        crate::text::pinyin_order("兰台", false);
        Facet::ALL
            .into_iter()
            .for_each(|facet| drop(self.dictionary(facet)));
    }

    pub fn full_record(&self, id: &str) -> Result<Option<FullRecord>> {
        self.find(id)?
            .map(|(address, _)| self.full_record_at(address))
            .transpose()
    }

    /// The records with these ids, as far as they are in the index.
    pub fn briefly(&self, ids: &[String]) -> Result<Vec<Ancestor>> {
        let found = ids.iter().filter_map(|id| self.find(id).transpose());
        found
            .map(|found| found.map(|(_, kept)| self.brief(kept)))
            .collect()
    }

    pub(crate) fn brief(&self, kept: Kept) -> Ancestor {
        let outline = kept.record.outline(self.rules());
        Ancestor {
            id: kept.id,
            title: outline.title,
            level: outline.level,
            code: outline.codes.into_iter().next().map(|code| code.value),
        }
    }
}
