//! Helpers that all the MARC profiles share. Some make text from the subfields and coded positions of a field. The
//! others add a field to a [`Description`] where the formats agree on its structure, though not on its tag.
//!
//! A parameter `codes` lists subfield codes, one to a character: `"ab"` means $a and $b.

use crate::description::Description;
use crate::entry::Holding;
use crate::marc::{Field, MarcRecord};
use crate::text::{is_han, push_new, push_text, tidy, without_isbd_punctuation};
use crate::values::{self, Identifier, IdentifierKind, Scheme};

/// The holder of a copy whose record names no holder. It means "this library" or "this archive".
const OWN_HOLDER: &str = "本馆";

/// The values of the subfields `codes` as one line, without the punctuation that cataloguers put at the end.
pub(super) fn joined(field: Field<'_>, codes: &'static str, separator: &str) -> String {
    let mut values = field.values(codes);
    let first = values.next().unwrap_or_default();
    match values.next() {
        None => without_isbd_punctuation(first),
        Some(second) => {
            let values: Vec<_> = [first, second]
                .into_iter()
                .chain(values)
                .map(str::trim)
                .collect();
            without_isbd_punctuation(&values.join(separator))
        }
    }
}

/// A heading followed by the subdivisions in the subfields `codes`, as in 茶--税 ("Tea--Taxes").
pub(super) fn subdivided(mut heading: String, field: Field<'_>, codes: &'static str) -> String {
    for subdivision in field.values(codes) {
        heading.reserve(subdivision.len() + 16);
        heading.push_str(if heading.is_empty() { "" } else { "--" });
        heading.push_str(&without_isbd_punctuation(subdivision));
    }
    heading
}

/// The characters at `range` of fixed-length data. Fewer are returned if the data is too short.
pub(super) fn positions(data: &str, range: std::ops::Range<usize>) -> String {
    data.chars().skip(range.start).take(range.len()).collect()
}

/// Makes a field's text searchable. Subfields with a digit or a capital as their code are left out, since they hold
/// sources, linkage and pinyin.
pub(super) fn note_subfields(field: Field<'_>, description: &mut Description) {
    let text = field
        .subfields()
        .filter(|(code, _)| code.is_ascii_lowercase());
    description.add_notes(text.map(|(_, value)| value).chain(field.bare()));
}

/// Adds the ISBN or ISSN in $a. A misprinted number in $z does not identify the record, but it is made searchable,
/// since a reader may copy it from the book in hand.
pub(super) fn add_publication_numbers(field: Field<'_>, description: &mut Description) {
    for number in field.values("a") {
        description.add_publication_number(number);
    }
    for misprinted in field.values("z") {
        description.add_notes([misprinted, &misprinted.replace('-', "")]);
    }
}

/// The text as an identifier, if it is an ISSN, the international number of a journal.
pub(super) fn issn(text: &str) -> Option<Identifier> {
    values::issn(text).map(|value| Identifier {
        kind: IdentifierKind::Issn,
        value,
    })
}

/// The ISSNs in $a of the fields with this tag.
pub(super) fn issns(record: &MarcRecord, tag: &str) -> Vec<Identifier> {
    let numbers = record.all(tag).filter_map(|field| field.first('a'));
    numbers.filter_map(issn).collect()
}

/// Adds the values of the subfields `codes` as class numbers in `scheme`.
pub(super) fn add_classes(
    field: Field<'_>,
    codes: &'static str,
    scheme: Scheme,
    description: &mut Description,
) {
    for number in field.values(codes) {
        description.add_classes(scheme, number);
    }
}

/// Adds each $a as a subject of its own, for a field of free keywords, which come from no thesaurus.
pub(super) fn add_subject_terms(field: Field<'_>, description: &mut Description) {
    for term in field.values("a") {
        push_text(
            &mut description.entry.subjects,
            without_isbd_punctuation(term),
        );
    }
}

/// Adds the imprint, which is the places of publication and the publishers. The entry keeps the first of each, and the
/// others become notes.
pub(super) fn add_imprint(
    field: Field<'_>,
    place_codes: &'static str,
    publisher_codes: &'static str,
    description: &mut Description,
) {
    for place in field.values(place_codes) {
        description.add_imprint(|entry| &mut entry.place, without_isbd_punctuation(place));
    }
    for name in field.values(publisher_codes) {
        description.add_imprint(|entry| &mut entry.publisher, without_isbd_punctuation(name));
    }
}

/// Adds the bounding box in UNIMARC's 123 or MARC 21's 034, where $d is west, $g south, $e east and $f north.
pub(super) fn add_coded_box(field: Field<'_>, description: &mut Description) {
    let sides = ['d', 'g', 'e', 'f'].map(|code| field.first(code));
    description.read_box([field.tag; 4], sides);
}

/// Adds a holding for each holder in $a of CNMARC's 905 or MARC 21's 852. A call number without such a holder belongs
/// to the location in 852 $b, or else to [`OWN_HOLDER`].
pub(super) fn add_holdings(
    field: Field<'_>,
    call_number: Option<String>,
    description: &mut Description,
) {
    let mut holders: Vec<String> = field.values("a").map(tidy).collect();
    if holders.is_empty() && call_number.is_some() {
        let location = field.first('b').filter(|_| field.tag == "852");
        holders.push(location.map_or(OWN_HOLDER.into(), tidy));
    }
    if let Some(number) = &call_number {
        description.add_identifier(IdentifierKind::CallNumber, number);
    }
    for holder in holders {
        let holding = Holding {
            holder,
            name: None,
            call_number: call_number.clone(),
        };
        push_new(&mut description.entry.holdings, holding);
    }
}

/// The subfield whose pinyin the subfield `code` would hold in CNMARC: $9 is the pinyin of $a, and a capital such as $E
/// is that of $e. Any other code is returned as it is. Pinyin is the spelling of Chinese in Latin letters.
pub(crate) fn source_of_pinyin(code: char) -> char {
    match code {
        '9' => 'a',
        _ => code.to_ascii_lowercase(),
    }
}

/// Adds the pinyin that the cataloguer gave for the field's Chinese text.
pub(super) fn add_pronunciations(field: Field<'_>, description: &mut Description) {
    for (code, pinyin) in field.subfields() {
        if (code == '9' || code.is_ascii_uppercase())
            && let Some(text) = field.first(source_of_pinyin(code))
            && text.contains(is_han)
            && pinyin.contains(char::is_alphabetic)
        {
            let pronunciation = (without_isbd_punctuation(text), tidy(pinyin));
            description.pronunciations.push(pronunciation);
        }
    }
}
