//! The types that each document's `source` field holds. Everything else in an index can be made again from them.
//!
//! A [`StoredRecord`] keeps the source record as the keeper wrote it, together with what the indexer worked out from
//! other records, such as its ancestors. [`StoredRecord::describe`] combines the two whenever the record is shown.
//!
//! These types are the index format. postcard writes fields and variants by position, so add, remove or reorder them
//! only with a new format version.

use std::collections::BTreeMap;

use lantai_schema::codes::code_label;
use lantai_schema::description::{Description, Outline};
use lantai_schema::profiles::Attachment;
use lantai_schema::record::Record;
use lantai_schema::rules::Rules;
use lantai_schema::{DateRange, Entry, Holding, Kind, Link, Relation};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize, Serializer};

use crate::analysis::{Key, code_order};
use crate::finding_aid::FindingAid;
use crate::identity::Identity;
use crate::linkage::{Linkage, RecordKeys, ReferenceKeys};
use crate::succession::{StandardFacts, Succession, apply_successions, successions};
use crate::withheld::{Closure, Withheld};

/// One document of an index. It is written as an [`Encoded`] and read as a [`Decoded`], because a record and a withheld
/// record each have two stored forms: that of index format 2, and one with the fields that format 3 added.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(from = "Decoded")]
pub(crate) enum Stored {
    /// A record, which is the only kind of document that a search finds.
    Record(StoredRecord),
    /// A row that says who holds a record, from table 3 of DD 2019-13, the standard for catalogues of geological
    /// literature. It is kept so that it can be attached to that record's next version too.
    Holding(Record),
    /// The hashes of a record that is not public.
    Withheld(Withheld),
    /// The id of a record that was public and is gone, so that OAI-PMH can tell harvesters to delete it.
    Tombstone(String),
    FindingAid(FindingAid),
}

/// [`Stored`] as it is decoded. Format 3 added its variants at the end, so format 2 is decoded by the same type.
#[derive(Deserialize)]
enum Decoded {
    Record(StoredRecord),
    Holding(Record),
    Withheld(Withheld),
    Tombstone(String),
    RecordWith(StoredRecord, RecordExtras),
    WithheldWith(Withheld, Closure),
    FindingAid(FindingAid),
    Standard(StoredRecord, RecordExtras, Vec<Succession>),
}

impl From<Decoded> for Stored {
    fn from(read: Decoded) -> Self {
        match read {
            Decoded::Record(record) => Stored::Record(record),
            Decoded::Holding(row) => Stored::Holding(row),
            Decoded::Withheld(withheld) => Stored::Withheld(withheld),
            Decoded::Tombstone(id) => Stored::Tombstone(id),
            Decoded::RecordWith(record, extras) => {
                Stored::Record(StoredRecord { extras, ..record })
            }
            Decoded::WithheldWith(withheld, closure) => Stored::Withheld(Withheld {
                closure,
                ..withheld
            }),
            Decoded::FindingAid(aid) => Stored::FindingAid(aid),
            Decoded::Standard(record, extras, successions) => Stored::Record(StoredRecord {
                extras,
                successions,
                ..record
            }),
        }
    }
}

/// [`Stored`] as it is encoded. It has the variants of [`Decoded`] in the same order, but borrows their content, so
/// that a record need not be copied to be written.
#[derive(Serialize)]
enum Encoded<'a> {
    Record(&'a StoredRecord),
    Holding(&'a Record),
    Withheld(&'a Withheld),
    Tombstone(&'a str),
    RecordWith(&'a StoredRecord, &'a RecordExtras),
    WithheldWith(&'a Withheld, &'a Closure),
    FindingAid(&'a FindingAid),
    Standard(&'a StoredRecord, &'a RecordExtras, &'a [Succession]),
}

/// A document that format 2 could hold is encoded exactly as format 2 did. Its fingerprint therefore stays the same,
/// and so does its datestamp, and harvesters do not fetch it again. The fingerprint is a hash of these bytes.
impl Serialize for Stored {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let written = match self {
            Stored::Record(record) if !record.successions.is_empty() => {
                Encoded::Standard(record, &record.extras, &record.successions)
            }
            Stored::Record(record) if record.extras == RecordExtras::default() => {
                Encoded::Record(record)
            }
            Stored::Record(record) => Encoded::RecordWith(record, &record.extras),
            Stored::Holding(row) => Encoded::Holding(row),
            Stored::Withheld(withheld) if withheld.closure == Closure::default() => {
                Encoded::Withheld(withheld)
            }
            Stored::Withheld(withheld) => Encoded::WithheldWith(withheld, &withheld.closure),
            Stored::Tombstone(id) => Encoded::Tombstone(id),
            Stored::FindingAid(aid) => Encoded::FindingAid(aid),
        };
        written.serialize(serializer)
    }
}

/// The members of a [`StoredRecord`] that format 3 added.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct RecordExtras {
    /// The ids of the clearances that the record needs in order to be public. It needs every one of them.
    pub clearances: Vec<u64>,
    /// For a component that has moved within its finding aid, the id that its new position would give it. The component
    /// keeps its old id, but sorts by this one.
    pub position: Option<String>,
}

/// A source record without its private parts, and what the indexer has worked out about it from other records.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct StoredRecord {
    pub source: Record,
    /// The id in the index. It has a suffix such as `~2` if another record has the same id in the source.
    pub id: String,
    /// The ids of the records above this one in the tree, from the fonds down to its parent.
    pub ancestors: Vec<String>,
    pub links: Vec<StoredLink>,
    /// The holdings that separate rows give for this record.
    pub holdings: Vec<StoredHolding>,
    /// The duplicates that were merged into this record.
    pub merged: Vec<Merged>,
    /// The keys of links to withheld records. Such a link is taken out of `source`, and comes back if an update makes
    /// its target public.
    pub dropped: Vec<ReferenceKeys>,
    /// For a conference paper, the year of its *host*, the proceedings in which it appeared.
    pub host_year: Option<i32>,
    /// For a conference paper, the imprint of its proceedings.
    pub host_imprint: Imprint,
    /// Encoded apart from the other fields, and only if it is not empty: see [`Encoded`].
    #[serde(skip)]
    pub extras: RecordExtras,
    /// For a standard, what it takes from those that it replaces or is replaced by. Encoded apart, as `extras` is.
    #[serde(skip)]
    pub successions: Vec<Succession>,
}

/// Where and by whom something was published.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Imprint {
    place: Option<String>,
    publisher: Option<String>,
}

/// A link to another record, as it is shown.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct StoredLink {
    pub relation: Relation,
    /// Whether it is the other record that states `relation`, and not this one.
    pub is_inverse: bool,
    /// The id of the other record, if that is in the index.
    pub id: Option<String>,
    pub title: String,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct StoredHolding {
    pub holder: String,
    pub call_number: Option<String>,
}

/// A duplicate that was merged into a record. Its id still leads to that record, which also shows its holdings. An id
/// that the record itself had before a rebuild is kept in the same way, with no holdings.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Merged {
    pub id: String,
    pub holdings: Vec<StoredHolding>,
}

/// The name for the code of each *holder*, an institution that has holdings. The names come from the catalogue's own
/// rows of DD 2019-13's table 1, which lists institutions.
pub(crate) type Institutions = BTreeMap<String, String>;

/// Returns the name for a holder's code, from the catalogue's own table or else from the built-in list.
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
            host_imprint: Imprint::default(),
            extras: RecordExtras::default(),
            successions: Vec::new(),
        }
    }

    /// Returns the record's key for sorting by code. `entry` must be this record's entry.
    pub fn code_order(&self, entry: &Entry) -> Vec<u8> {
        code_order(entry.code().or(self.extras.position.as_deref()), &self.id)
    }

    /// Returns the keys that lead to this record, and those by which it refers to others. `outline` must be its own.
    pub fn linkage(&self, outline: &Outline) -> Linkage {
        let mut keys = RecordKeys::of(outline);
        // A record whose id got a suffix can still be found as a member of its same-id group.
        // `keys.id` is at this point the key of the id in the source. It is replaced below by that of the id in the
        // index.
        if self.id.contains('~') {
            keys.others.push(Key::same_id_group(keys.id));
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

    /// Returns what a conference paper inherits if this record is its proceedings: the year and the imprint.
    pub fn as_host(&self, rules: &Rules) -> (Option<i32>, Imprint) {
        let outline = self.source.outline(rules);
        let entry = self.source.describe(&outline, rules).entry;
        let (place, publisher) = (entry.place, entry.publisher);
        let year = entry.date.map(|date| date.year());
        (year, Imprint { place, publisher })
    }

    /// Whether the record has a link to a record that it replaces or is replaced by.
    pub fn is_in_a_succession(&self) -> bool {
        (self.links.iter()).any(|link| link.relation.is_replacement() && link.id.is_some())
    }

    /// Sets the successions from the record's finished links. `others` has the standards that they may lead to, by id.
    pub fn set_successions(&mut self, others: &FxHashMap<String, StandardFacts>, rules: &Rules) {
        if let Some(own) = StandardFacts::of(&self.source, rules) {
            let links = Vec::from_iter(self.links.iter().map(StoredLink::link));
            self.successions = successions(own, &links, others);
        }
    }

    /// Describes the source record, and adds what came from other records: the parent, links, holdings, the names of
    /// institutions, a standard's successions, and a conference paper's date and imprint.
    pub fn describe(
        &self,
        outline: &Outline,
        rules: &Rules,
        institutions: &Institutions,
    ) -> Description {
        let mut description = self.source.describe(outline, rules);
        let entry = &mut description.entry;
        entry.id.clone_from(&self.id);
        // A conference paper takes its date and its imprint from its proceedings only where it states none itself.
        if entry.date.is_none()
            && let Some(year) = self.host_year
        {
            description.set_date(DateRange::parse(&year.to_string()).ok().flatten());
        }
        let entry = &mut description.entry;
        if entry.publisher.is_none() && entry.place.is_none() {
            entry.place.clone_from(&self.host_imprint.place);
            entry.publisher.clone_from(&self.host_imprint.publisher);
        }
        entry.parent = self.ancestors.last().cloned();
        entry.links = self.links.iter().map(StoredLink::link).collect();
        if entry.kind == Kind::Standard {
            apply_successions(entry, &self.successions, outline);
        }
        self.add_holdings(entry, institutions);
        // A thesis names the institution that granted it by its code. The name is shown, and the code stays searchable
        // as a note.
        if let Some(code) = &entry.publisher
            && let Some(name) = institutions.get(code)
        {
            let code = entry.publisher.replace(name.clone());
            description.notes.extend(code);
        }
        description
    }

    /// Adds the stored holdings and those of merged duplicates to an entry, drops repeats, and names each holder.
    fn add_holdings(&self, entry: &mut Entry, institutions: &Institutions) {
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
    }
}

impl Stored {
    /// Returns the keys that lead to this document, and those by which it refers to records.
    pub fn linkage(&self, rules: &Rules) -> Linkage {
        let mut linkage = Linkage::default();
        match self {
            Stored::Record(record) => return record.linkage(&record.source.outline(rules)),
            Stored::Holding(row) => {
                if let Some(Attachment::Holding { of, .. }) = row.attachment() {
                    linkage.references.push(ReferenceKeys {
                        kind: None,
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

    /// Returns the hashes by which two records are compared. A document that is neither a record nor a withheld record
    /// has an empty identity.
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
