//! Names the coded values of an archival record, so that readers can see them and search for them.

use std::ops::Range;
use std::sync::LazyLock;

use crate::codes::CodeTable;
use crate::description::Description;
use crate::entry::Feature;
use crate::marc::{Definition, Dictionary, Field, MarcRecord};
use crate::profile::Profile;
use crate::text::push_new;

/// The coded data that describe the material, each with the first positions of the elements that do. The other elements
/// are about the catalogue record, or have members of their own in the entry.
const DESCRIPTIVE: [(&str, &[usize]); 4] = [
    ("LDR", &[6]),
    ("100", &[8, 34]),
    ("119", &[0, 4, 8, 9, 10, 11, 12]),
    ("135", &[0, 1, 2, 3, 4, 5, 8, 9, 10, 11, 12]),
];

/// One element of coded data, which holds one code or several side by side.
struct Element {
    positions: Range<usize>,
    definition: &'static Definition,
    table: &'static CodeTable,
}

static ELEMENTS: LazyLock<[(&str, Vec<Element>); 4]> = LazyLock::new(|| {
    DESCRIPTIVE.map(|(tag, starts)| {
        let field = &Dictionary::of(Profile::Archives).fields[tag];
        let data = field.subfields.get(&'a').unwrap_or(&field.whole);
        let wanted = (data.positions.iter()).filter(|(range, _)| starts.contains(&range.start));
        let elements = wanted.filter_map(|(positions, definition)| {
            Some(Element {
                positions: positions.clone(),
                definition,
                table: definition.table()?,
            })
        });
        (tag, elements.collect())
    })
});

/// Adds a feature and a searchable note for each code that says something. One such as 非会议档案 ("not of a meeting")
/// is left out, since a search for 会议档案 would find it.
pub(super) fn add_features(record: &MarcRecord, description: &mut Description) {
    for (tag, elements) in ELEMENTS.iter() {
        let leader = (*tag == "LDR").then(|| record.leader());
        for data in leader
            .into_iter()
            .chain(record.all(tag).map(Field::coded_data))
        {
            for feature in elements.iter().flat_map(|element| element.features(data)) {
                description.add_note(feature.value.zh);
                push_new(&mut description.entry.features, feature);
            }
        }
    }
}

impl Element {
    fn features(&self, data: &str) -> impl Iterator<Item = Feature> {
        let text = data.get(self.positions.clone()).unwrap_or_default();
        let width = self.table.code_length();
        let codes = (0..text.len())
            .step_by(width)
            .filter_map(move |at| text.get(at..at + width));
        // The tables write a blank as `#`.
        let values = codes.filter_map(|code| {
            self.table
                .searched_label(if code == " " { "#" } else { code })
        });
        values.map(|value| Feature {
            name: self.definition.label,
            value,
        })
    }
}
