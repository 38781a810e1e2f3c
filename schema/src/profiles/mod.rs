//! Maps a source record to an entry, in two steps: a cheap [`Record::outline`] with its id, title and links, and then
//! the full [`Record::describe`]. Each record is mapped alone, with no knowledge of others. An outline is the little
//! that a build needs of every record first. A `Description` is the entry together with further searchable text, and
//! the faults found on the way. `Rules` are the keeper's settings.
//!
//! - `archives`, `unimarc` and `marc21` map the three MARC formats, with helpers from `subfields`, `coded_dates`
//!   and `coded_values`.
//! - `table` maps the rows of every kind of table.
//! - `coverage` adds place names, extent and pages, and `timestamp` handles the date of change.
//! - `particulars` gives what the index needs to tell apart records that share an id, and `link_details`
//!   what it needs to tell apart those that share the title in a link.
//!
//! `docs/profiles.md` lists which field fills which part of an entry.

mod archives;
mod coded_dates;
mod coded_values;
mod coverage;
mod link_details;
mod marc21;
mod particulars;
mod subfields;
mod table;
mod timestamp;
mod unimarc;

use xxhash_rust::xxh3::Xxh3;

use crate::description::{Change, Description, Outline};
use crate::entry::Entry;
use crate::marc::{Field, MarcRecord};
use crate::profile::Profile;
use crate::record::Record;
use crate::rules::Rules;
use crate::table::{Cell, Role};
use crate::text::tidy;
pub(crate) use archives::outline as archival_outline;
pub(crate) use coded_dates::{coded_date, covered_date};
pub use link_details::LinkDetails;
use particulars::lasting_cells;
pub use particulars::{IdSource, Particulars};
pub(crate) use subfields::source_of_pinyin;
pub use table::{Attachment, holding};
pub(crate) use table::{kind_by_evidence, split_list};
use timestamp::timestamp;

impl Record {
    /// The record's id, title and links. A record that has no id gets a hash of its content, unless it is a deletion.
    pub fn outline(&self, rules: &Rules) -> Outline {
        let mut outline = match self {
            Record::Marc(profile, marc) => marc_outline(*profile, marc, rules),
            Record::Row(row) => table::outline(row),
        };
        // The hash of a deletion's content would not name the record to delete.
        if outline.id.is_empty() && outline.change != Change::Deleted {
            outline.id = self.content_id();
        }
        outline
    }

    /// The entry, without what depends on other records: its final id, its parent, its links and joined holdings.
    pub fn describe(&self, outline: &Outline, rules: &Rules) -> Description {
        let entry = Entry {
            id: outline.id.clone(),
            kind: outline.kind,
            level: outline.level,
            title: outline.title.clone(),
            identifiers: outline.codes.clone(),
            ..Entry::default()
        };
        let mut description = Description {
            entry,
            ..Description::default()
        };
        match self {
            Record::Marc(profile, marc) => {
                match profile {
                    Profile::Archives => archives::describe(marc, &mut description),
                    Profile::Marc21 => marc21::describe(marc, &mut description),
                    _ => unimarc::describe(marc, &mut description),
                }
                coverage::add_place_names(*profile, marc, &mut description);
                coverage::add_extent(*profile, marc, &mut description.entry);
                for cell in mapped_cells(marc, rules) {
                    table::describe_cell(&cell, &mut description);
                }
            }
            Record::Row(row) => {
                table::describe(row, &mut description);
                coverage::add_extent_of_row(row, &mut description.entry);
            }
        }
        description.entry.places = rules
            .gazetteer()
            .places_of(&description.place_names, &description.entry.title);
        description.fill_in_derived();
        description
    }

    /// An id for a record that has none: a hash of its content. The usual places for markings and dates of change are
    /// left out, so that a record keeps its id when it is closed.
    pub fn content_id(&self) -> String {
        let mut hash = Xxh3::new();
        let mut add = |text: &str| {
            hash.update(text.as_bytes());
            // The separator keeps `ab`, `c` from hashing like `a`, `bc`.
            hash.update(&[0]);
        };
        match self {
            Record::Marc(profile, marc) => {
                // 005 is the time of the last change. Outside MARC 21, 100 holds the secrecy code and 333 the note on
                // secrecy.
                let varies = |tag: &str| {
                    tag == "005" || (*profile != Profile::Marc21 && ["100", "333"].contains(&tag))
                };
                marc.fields()
                    .filter(|field| !varies(field.tag))
                    .for_each(|field| add(field.data));
            }
            Record::Row(row) => {
                lasting_cells(row).for_each(|cell| add(&cell.value));
            }
        }
        format!("{:016x}", hash.digest())
    }
}

/// The outline by the record's own profile, with what all MARC formats share, and with the settings' mappings.
fn marc_outline(profile: Profile, marc: &MarcRecord, rules: &Rules) -> Outline {
    let mut outline = match profile {
        Profile::Archives => archives::outline(marc),
        Profile::Marc21 => marc21::outline(marc),
        _ => unimarc::outline(marc),
    };
    let control = |tag| marc.field(tag).map(Field::coded_data).unwrap_or_default();
    // 001 is the record's id, 005 the time of its last change, and leader/5 its status.
    outline.id = tidy(control("001"));
    outline.stamp = timestamp(control("005"));
    outline.change = match marc.leader_code(5) {
        'd' => Change::Deleted,
        'c' => Change::Corrected,
        _ => Change::New,
    };
    for cell in mapped_cells(marc, rules) {
        match cell.role() {
            Role::Id => outline.id = tidy(&cell.value),
            Role::Title if outline.title.is_empty() => outline.title = tidy(&cell.value),
            _ => outline.codes.extend(table::linkable_code(&cell)),
        }
    }
    // An archival record without an id goes by its reference code.
    if outline.id.is_empty()
        && profile == Profile::Archives
        && let Some(code) = outline.codes.first()
    {
        outline.id = code.value.clone();
    }
    outline
}

/// The local MARC fields that the settings map to columns, as cells. Each cell has the field's tag as its header. A
/// mapping names one subfield, as in `998$b`, or a whole field. As cells, the values can go through the same code as a
/// table's.
pub(crate) fn mapped_cells<'a>(
    marc: &'a MarcRecord,
    rules: &'a Rules,
) -> impl Iterator<Item = Cell> + 'a {
    rules.marc.iter().flat_map(move |mapping| {
        let values = marc.all(&mapping.tag).flat_map(move |field| {
            let subfields = field
                .subfields()
                .filter(move |(code, _)| mapping.code.is_none_or(|wanted| wanted == *code));
            subfields.map(|(_, value)| value).chain(field.bare())
        });
        let values = values.map(str::trim).filter(|value| !value.is_empty());
        values.map(|value| Cell::new(&mapping.tag, Some(mapping.column), value.into()))
    })
}

#[cfg(test)]
mod cataloguing_tests;
#[cfg(test)]
mod tests;
