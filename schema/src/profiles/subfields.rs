//! Text made from the subfields and coded positions of a MARC field.

use crate::description::Description;
use crate::marc::Field;
use crate::text::without_closing_mark;

/// The values of some subfields as one line, without its closing mark.
pub(super) fn joined(field: Field<'_>, codes: &'static str, separator: &str) -> String {
    let mut values = field.values(codes);
    let first = values.next().unwrap_or_default();
    match values.next() {
        None => without_closing_mark(first),
        Some(second) => {
            let values: Vec<_> = [first, second]
                .into_iter()
                .chain(values)
                .map(str::trim)
                .collect();
            without_closing_mark(&values.join(separator))
        }
    }
}

/// A heading followed by the field's subdivisions.
pub(super) fn subdivided(mut heading: String, field: Field<'_>, codes: &'static str) -> String {
    for subdivision in field.values(codes) {
        heading.reserve(subdivision.len() + 16);
        heading.push_str(if heading.is_empty() { "" } else { "--" });
        heading.push_str(&without_closing_mark(subdivision));
    }
    heading
}

/// Characters `range` of fixed-length data, or as many as there are.
pub(super) fn positions(data: &str, range: std::ops::Range<usize>) -> String {
    data.chars().skip(range.start).take(range.len()).collect()
}

/// Makes a field's text searchable. Digits and capitals code for sources, linkage and pinyin.
pub(super) fn note_subfields(field: Field<'_>, found: &mut Description) {
    let text = field
        .subfields()
        .filter(|(code, _)| code.is_ascii_lowercase());
    text.map(|(_, value)| value)
        .chain(field.bare())
        .for_each(|note| found.note(note));
}

/// A misprinted number in $z is not the record's, but a reader may have it from the book in hand.
pub(super) fn add_publication_numbers(field: Field<'_>, found: &mut Description) {
    field
        .values("a")
        .for_each(|number| found.add_publication_number(number));
    for misprinted in field.values("z") {
        found.note(misprinted);
        found.note(&misprinted.replace('-', ""));
    }
}
