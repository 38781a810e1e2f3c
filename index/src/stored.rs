//! What each document's `source` field holds. Everything else in an index can be made again from this.
//!
//! These types are the index format: postcard writes them by position, so change them only with a new format version.

use std::collections::BTreeMap;

use lantai_schema::codes::code_label;
use lantai_schema::description::{Description, Outline};
use lantai_schema::profiles::Attachment;
use lantai_schema::record::Record;
use lantai_schema::rules::Rules;
use lantai_schema::{DateRange, Entry, Holding, Link, Relation};
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize, Serializer};

use crate::analysis::{Key, code_order};
use crate::finding_aid::FindingAid;
use crate::identity::Identity;
use crate::linkage::{Linkage, RecordKeys, ReferenceKeys};
use crate::withheld::{Closure, Withheld};

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(from = "Read")]
pub(crate) enum Stored {
    /// The only kind that a search finds.
    Record(StoredRecord),
    /// A row of DD 2019-13's table 3, kept for its record's next version.
    Holding(Record),
    Withheld(Withheld),
    /// The id of a record that was public, for harvesters to delete.
    Tombstone(String),
    FindingAid(FindingAid),
}

/// [`Stored`] as it is written. Format 3 has added variants at the end, so that format 2 is read as it stands.
#[derive(Deserialize)]
enum Read {
    Record(StoredRecord),
    Holding(Record),
    Withheld(Withheld),
    Tombstone(String),
    RecordWith(StoredRecord, Standing),
    WithheldWith(Withheld, Closure),
    FindingAid(FindingAid),
}

impl From<Read> for Stored {
    fn from(read: Read) -> Self {
        match read {
            Read::Record(record) => Stored::Record(record),
            Read::Holding(row) => Stored::Holding(row),
            Read::Withheld(withheld) => Stored::Withheld(withheld),
            Read::Tombstone(id) => Stored::Tombstone(id),
            Read::RecordWith(record, standing) => {
                Stored::Record(StoredRecord { standing, ..record })
            }
            Read::WithheldWith(withheld, closure) => Stored::Withheld(Withheld {
                closure,
                ..withheld
            }),
            Read::FindingAid(aid) => Stored::FindingAid(aid),
        }
    }
}

/// The same variants in the same order as [`Read`], so that a record can be written without being copied.
#[derive(Serialize)]
enum Written<'a> {
    Record(&'a StoredRecord),
    Holding(&'a Record),
    Withheld(&'a Withheld),
    Tombstone(&'a str),
    RecordWith(&'a StoredRecord, &'a Standing),
    WithheldWith(&'a Withheld, &'a Closure),
    FindingAid(&'a FindingAid),
}

/// What format 2 could hold is written as it was then, so that its fingerprint, and with it its datestamp, stays.
impl Serialize for Stored {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let written = match self {
            Stored::Record(record) if record.standing == Standing::default() => {
                Written::Record(record)
            }
            Stored::Record(record) => Written::RecordWith(record, &record.standing),
            Stored::Holding(row) => Written::Holding(row),
            Stored::Withheld(withheld) if withheld.closure == Closure::default() => {
                Written::Withheld(withheld)
            }
            Stored::Withheld(withheld) => Written::WithheldWith(withheld, &withheld.closure),
            Stored::Tombstone(id) => Written::Tombstone(id),
            Stored::FindingAid(aid) => Written::FindingAid(aid),
        };
        written.serialize(serializer)
    }
}

/// The members of a [`StoredRecord`] that format 3 added.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Standing {
    /// The ids of the clearances without any one of which the record would not be public.
    pub clearances: Vec<u64>,
    /// Of a component that has moved in its finding aid: the id that its position would give it, by which it sorts.
    pub position: Option<String>,
}

/// A source record without its private parts, and what other records make of it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct StoredRecord {
    pub source: Record,
    pub id: String,
    /// Ids, the fonds first.
    pub ancestors: Vec<String>,
    pub links: Vec<StoredLink>,
    pub holdings: Vec<StoredHolding>,
    pub merged: Vec<Merged>,
    /// Links to withheld records, which are taken out of `source`. They return if an update opens their target.
    pub dropped: Vec<ReferenceKeys>,
    /// Of a conference paper, the year of its proceedings.
    pub host_year: Option<i32>,
    pub host_imprint: Imprint,
    #[serde(skip)]
    pub standing: Standing,
}

/// The place of publication, and the publisher.
type Imprint = (Option<String>, Option<String>);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct StoredLink {
    pub relation: Relation,
    /// Whether it is the other record that states `relation`.
    pub is_inverse: bool,
    pub id: Option<String>,
    pub title: String,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct StoredHolding {
    pub holder: String,
    pub call_number: Option<String>,
}

/// A duplicate that this record stands for.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Merged {
    pub id: String,
    pub holdings: Vec<StoredHolding>,
}

/// The names that DD 2019-13's table 1 gives to holders' codes.
pub(crate) type Institutions = BTreeMap<String, String>;

pub(crate) fn holder_name<'a>(code: &str, institutions: &'a Institutions) -> Option<&'a str> {
    institutions
        .get(code)
        .map(String::as_str)
        .or_else(|| Some(code_label("institution", code)?.zh))
}

impl From<Holding> for StoredHolding {
    fn from(holding: Holding) -> Self {
        StoredHolding {
            holder: holding.holder,
            call_number: holding.call_number,
        }
    }
}

impl StoredLink {
    pub fn link(&self) -> Link {
        match (self.is_inverse, self.id.clone()) {
            (true, Some(id)) => Link::inverse(self.relation, id, self.title.clone()),
            (_, id) => Link::stated(self.relation, id, self.title.clone()),
        }
    }
}

impl StoredRecord {
    pub fn new(source: Record, id: String) -> Self {
        StoredRecord {
            source,
            id,
            ancestors: Vec::new(),
            links: Vec::new(),
            holdings: Vec::new(),
            merged: Vec::new(),
            dropped: Vec::new(),
            host_year: None,
            host_imprint: (None, None),
            standing: Standing::default(),
        }
    }

    /// Its key in the order of codes. `entry` is its own.
    pub fn code_order(&self, entry: &Entry) -> Vec<u8> {
        code_order(entry.code().or(self.standing.position.as_deref()), &self.id)
    }

    pub fn linkage(&self, outline: &Outline) -> Linkage {
        let mut keys = RecordKeys::of(outline);
        if self.id.contains('~') {
            keys.others.push(Key::family(keys.id));
        }
        keys.id = Key::id(&self.id);
        keys.others
            .extend(self.merged.iter().map(|merged| Key::id(&merged.id)));
        let stated = outline.references.iter().map(ReferenceKeys::of);
        Linkage {
            keys,
            references: stated.chain(self.dropped.iter().copied()).collect(),
        }
    }

    /// What a conference paper takes from its proceedings: the year, and the imprint.
    pub fn as_host(&self, rules: &Rules) -> (Option<i32>, Imprint) {
        let entry = self
            .source
            .describe(&self.source.outline(rules), rules)
            .entry;
        (
            entry.date.map(|date| date.from.year()),
            (entry.place, entry.publisher),
        )
    }

    pub fn describe(
        &self,
        outline: &Outline,
        rules: &Rules,
        institutions: &Institutions,
    ) -> Description {
        let mut description = self.source.describe(outline, rules);
        let entry = &mut description.entry;
        entry.id.clone_from(&self.id);
        if entry.date.is_none()
            && let Some(year) = self.host_year
        {
            description.set_date(DateRange::parse(&year.to_string()).ok().flatten());
        }
        let entry = &mut description.entry;
        if entry.publisher.is_none() && entry.place.is_none() {
            (entry.place, entry.publisher) = self.host_imprint.clone();
        }
        entry.parent = self.ancestors.last().cloned();
        entry.links = self.links.iter().map(StoredLink::link).collect();
        let of_duplicates = self.merged.iter().flat_map(|merged| &merged.holdings);
        for stored in self.holdings.iter().chain(of_duplicates) {
            let mut holding = Holding::default();
            holding.holder.clone_from(&stored.holder);
            holding.call_number.clone_from(&stored.call_number);
            entry.holdings.push(holding);
        }
        if entry.holdings.len() > 1 {
            let mut seen = FxHashSet::default();
            entry.holdings.retain(|holding| {
                seen.insert((holding.holder.clone(), holding.call_number.clone()))
            });
        }
        for holding in &mut entry.holdings {
            holding.name = holder_name(&holding.holder, institutions).map(String::from);
        }
        // A thesis names the institution that granted it by its code.
        if let Some(name) = entry
            .publisher
            .as_ref()
            .and_then(|code| institutions.get(code))
        {
            description
                .notes
                .extend(entry.publisher.replace(name.clone()));
        }
        description
    }
}

impl Stored {
    pub fn linkage(&self, rules: &Rules) -> Linkage {
        let mut linkage = Linkage::default();
        match self {
            Stored::Record(record) => return record.linkage(&record.source.outline(rules)),
            Stored::Holding(row) => {
                if let Some(Attachment::Holding { of, .. }) = row.attachment() {
                    linkage.references.push(ReferenceKeys {
                        tie: None,
                        id: Key::id(&of),
                        code: Key::NONE,
                        title: Key::NONE,
                    });
                }
            }
            Stored::Withheld(withheld) => linkage.keys = withheld.keys.clone(),
            Stored::Tombstone(id) => return Linkage::of_id(id),
            Stored::FindingAid(aid) => linkage.keys = aid.keys(),
        }
        linkage
    }

    pub fn identity(&self, rules: &Rules) -> Identity {
        match self {
            Stored::Record(record) => {
                let outline = record.source.outline(rules);
                Identity::of(&record.source, &outline, Key::title(&outline.title, None))
            }
            Stored::Withheld(withheld) => withheld.identity,
            _ => Identity::default(),
        }
    }

    pub fn into_record(self) -> Option<StoredRecord> {
        match self {
            Stored::Record(record) => Some(record),
            _ => None,
        }
    }
}
