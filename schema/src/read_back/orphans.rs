//! Finds lists of items that stand under no file, beside a list of the files that they seem to belong to.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::remedy::{Remedy, template_for};
use super::sample::SampledRow;
use crate::description::ReferenceKind;
use crate::entry::Level;
use crate::marking::hash_of_text;
use crate::message::excerpt;
use crate::say;
use crate::table::Role;

/// At most this many lists of files, and of items, are compared, so that memory does not follow the number of files.
const MAX_LISTS: usize = 200;

/// The hashes of the values in one column.
type Values = FxHashSet<u32>;

/// What is remembered of a list of files or of items. It has no text of a record, since the record may be closed.
struct List {
    table: Arc<str>,
    columns: FxHashMap<String, Values>,
    /// The ids, codes and titles by which a `parent` can name these records.
    names: Values,
    /// The codes that these records have, and each shorter code that such a code starts with.
    codes_and_stems: Values,
}

#[derive(Default)]
pub(super) struct Trees {
    files: Vec<List>,
    /// The lists of items that name no parent.
    items: Vec<List>,
}

/// A hash of a code or a title. Leading zeros make no difference, as they make none to the tree.
fn hash(text: &str) -> u32 {
    let parts = text.split(|c: char| !c.is_alphanumeric());
    hash_of_text(&Vec::from_iter(parts.map(|part| part.trim_start_matches('0'))).join("-"))
}

impl List {
    fn of(table: &Arc<str>, rows: &[&SampledRow]) -> Self {
        let mut list = List {
            table: table.clone(),
            columns: FxHashMap::default(),
            names: Values::default(),
            codes_and_stems: Values::default(),
        };
        for SampledRow { row, entry, .. } in rows {
            let is_link = |role| {
                matches!(
                    role,
                    Role::Note | Role::Title | Role::CodePart | Role::OtherNumber
                )
            };
            let own_title = row.cell(Role::Title).map(|cell| &cell.header);
            for cell in row
                .filled()
                .filter(|cell| is_link(cell.role()) && Some(&cell.header) != own_title)
            {
                list.columns
                    .entry(cell.header.clone())
                    .or_default()
                    .insert(hash(&cell.value));
            }
            let code = entry.code().unwrap_or_default();
            list.names.extend([&entry.id, &entry.title, code].map(hash));
            let stems = code
                .match_indices(|c: char| !c.is_alphanumeric())
                .map(|(at, _)| &code[..at]);
            list.codes_and_stems.extend(
                stems
                    .chain([code])
                    .filter(|stem| !stem.is_empty())
                    .map(hash),
            );
        }
        list
    }

    /// The header of a column of this list of items, most of whose values name files of the other list.
    fn column_naming(&self, files: &List) -> Option<&str> {
        let names_files =
            |values: &Values| values.intersection(&files.names).count() * 2 > values.len();
        let columns = self
            .columns
            .iter()
            .filter(|(_, values)| names_files(values));
        // The more files a column names, the less likely it is to match by chance.
        let best = columns.max_by_key(|(header, values)| (values.len(), header.as_str()));
        best.map(|(header, _)| header.as_str())
    }
}

impl Trees {
    pub fn add(&mut self, table: Arc<str>, rows: &[SampledRow]) {
        let at_level = |level| {
            Vec::from_iter(
                rows.iter()
                    .filter(|sampled| sampled.entry.level == Some(level)),
            )
        };
        let names_parent = |sampled: &&SampledRow| {
            let mut references = sampled.outline.references.iter();
            references.any(|reference| reference.kind == ReferenceKind::Parent)
        };
        let (files, items) = (at_level(Level::File), at_level(Level::Item));
        if !files.is_empty() && self.files.len() < MAX_LISTS {
            self.files.push(List::of(&table, &files));
        }
        if !items.is_empty() && !items.iter().any(names_parent) && self.items.len() < MAX_LISTS {
            self.items.push(List::of(&table, &items));
        }
    }

    pub fn remedies(&self) -> impl Iterator<Item = Remedy> {
        self.items.iter().filter_map(|items| {
            // Items whose codes lead to their files need no link.
            let is_joined = |files: &List| !items.codes_and_stems.is_disjoint(&files.names);
            if self.files.iter().any(is_joined) {
                return None;
            }
            let mut lists = self.files.iter();
            let (files, header) = lists.find_map(|files| Some((files, items.column_naming(files)?)))?;
            let (list, column) = (&files.table, excerpt(header));
            let fault = say!(
                "这些文件没有归入任何案卷，而“{column}”一列像是指向 {list} 中的案卷",
                "these items stand under no file, but the column “{column}” seems to name the files in {list}"
            );
            let templates = vec![template_for(header)];
            Some(Remedy::new(&items.table, "parent", fault, templates))
        })
    }
}
