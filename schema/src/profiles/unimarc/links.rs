//! The link fields (4xx) of a UNIMARC record.
//!
//! A link names its target in one of two ways. It may embed fields of the target, each after a `$1`:
//! `461 $1001Q1$12001#$a某局` embeds the id (001) `Q1`, and a title field (200) with the indicators `1#` and the title
//! 某局 ("a certain bureau"). Or it may use plain subfields: `$0` for the id, `$x` for the ISSN and `$t` for the title.

use super::titles::{related_title, titled_edition, without_filing_marks};
use crate::description::{Reference, ReferenceKind};
use crate::entry::Relation;
use crate::marc::{Field, SUBFIELD_MARK};
use crate::profiles::subfields::issn;
use crate::text::{tidy, without_isbd_punctuation};
use crate::values::{Identifier, IdentifierKind};

/// The relation that a tag states, or `None` if the tag is not a link's.
pub(crate) fn relation_of(tag: &str) -> Option<Relation> {
    Some(match tag {
        "421" => Relation::SupplementedBy,
        "422" => Relation::Supplements,
        // 43x names a predecessor, and 44x a successor. Absorbing, merging and splitting count as continuing.
        "430" | "431" | "434" | "435" | "436" | "437" => Relation::Continues,
        "432" | "433" => Relation::Replaces,
        "440" | "441" | "444" | "445" | "446" | "447" | "448" => Relation::ContinuedBy,
        "442" | "443" => Relation::ReplacedBy,
        // Other editions, translations and reproductions.
        "451" | "452" | "453" | "454" | "455" | "456" => Relation::OtherVersion,
        _ if tag.starts_with('4') => Relation::Related,
        _ => return None,
    })
}

/// What the link, which is the record's field number `index`, says of its target. `None` if it names no target.
pub(crate) fn reference(index: usize, field: Field<'_>, kind: ReferenceKind) -> Option<Reference> {
    let mut reference = Reference::new(kind, field.tag, index, None);
    for inner in field.embedded() {
        add_embedded(inner, &mut reference);
    }
    if field.first('1').is_none() {
        reference.id = field.first('0').map(tidy);
        reference.code = field.first('x').and_then(issn);
        let title = field.first('t').or(field.first('a'));
        reference.title = title.map(without_isbd_punctuation);
    }
    reference.names_a_target().then_some(reference)
}

/// Takes the target's id, code or title from one embedded field.
fn add_embedded(inner: Field<'_>, reference: &mut Reference) {
    match inner.tag {
        "001" => {
            let id = inner.data.split(SUBFIELD_MARK).next().map(tidy);
            reference.id = id.filter(|id| !id.is_empty());
        }
        "011" => reference.code = inner.first('a').and_then(issn),
        "020" => reference.code = reference_code(inner),
        // Without a code, the title and the edition (205) together serve as one.
        "205" if reference.code.is_none() => {
            let title = reference.title.as_ref();
            reference.code = title.and_then(|title| titled_edition(title, Some(inner)));
        }
        "200" => {
            let title = inner.first('a').map(without_filing_marks);
            reference.title = title.or(reference.title.take());
        }
        // A related title, such as a uniform or a parallel one, stands in for the title proper (200).
        tag if tag.starts_with('5') && reference.title.is_none() => {
            reference.code = reference.code.take().or_else(|| related_title(inner));
            reference.title = inner.first('a').map(without_isbd_punctuation);
        }
        _ => {}
    }
}

/// The reference code (档号) in an archival 020. Clause 7.2.1.3 of the archival standard GB/T 20163 splits the code
/// into subfields, but the standard's own example has none, so both forms are accepted. The subfields run from the
/// fonds ($a) down to the page ($g).
pub(crate) fn reference_code(field: Field<'_>) -> Option<Identifier> {
    let mut value = field.bare().map(tidy).unwrap_or_default();
    for part in field.values("abcdefg") {
        value.push_str(if value.is_empty() { "" } else { "-" });
        value.push_str(part.trim());
    }
    (!value.is_empty()).then_some(Identifier {
        kind: IdentifierKind::ReferenceCode,
        value,
    })
}
