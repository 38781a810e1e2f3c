//! Maps the records of UNIMARC, an international format for libraries, and of its Chinese form CNMARC to entries.
//! `titles`, `headings` and `links` handle the fields that need more than a line or two.
//!
//! The archival format, GB/T 20163, is built on these formats. So `archives` maps only the fields in which it differs,
//! and passes the others to [`describe_shared`].

mod headings;
mod links;
mod titles;

use super::coded_dates::{coded_date, covered_periods, span_of};
use super::subfields::{
    add_classes, add_coded_box, add_holdings, add_imprint, add_pronunciations,
    add_publication_numbers, add_subject_terms, issns, joined, note_subfields,
};
use crate::codes::language_code;
use crate::description::{Description, Outline, ReferenceKind};
use crate::entry::{Kind, Relation};
use crate::marc::{Field, MarcRecord};
use crate::text::{is_han, push_text, tidy};
use crate::values::{DateRange, IdentifierKind, Scheme};
use headings::{add_stated_creators, describe_creator, describe_subject};
pub(super) use links::{reference, reference_code, relation_of};
use titles::describe_title;
pub(super) use titles::{related_title, title, titled_edition};

/// The record's title, its kind, its ISSNs (011) and its links. The caller adds the id.
pub(super) fn outline(record: &MarcRecord) -> Outline {
    // Leader/6 is the type of material: `e` and `f` are printed and manuscript maps, `a` and `b` printed and manuscript
    // text. Leader/7 is `s` for a serial, and `a` for a part of a larger work. 328 is a thesis note, and 094 a
    // standard's number.
    let kind = match (record.leader_code(6), record.leader_code(7)) {
        ('e' | 'f', _) => Kind::Map,
        (_, 's') => Kind::Journal,
        (_, 'a') => Kind::Article,
        _ if record.has("328") => Kind::Thesis,
        _ if record.has("094") => Kind::Standard,
        ('a' | 'b', _) => Kind::Book,
        _ => Kind::Other,
    };
    let link = |(index, field): (usize, Field<'_>)| {
        let relation = match field.tag {
            // These name the set or the volume that a record is part of, which for an article is its journal or book.
            "461" | "463" if kind == Kind::Article => Relation::PublishedIn,
            // A series (410) and the parts of a set (464) are not links. `describe` makes their titles searchable.
            "410" | "464" => return None,
            tag => relation_of(tag)?,
        };
        reference(index, field, ReferenceKind::Link(relation))
    };
    Outline {
        title: title(record),
        kind,
        codes: issns(record, "011"),
        references: record.fields().enumerate().filter_map(link).collect(),
        ..Outline::default()
    }
}

/// Maps a library's record.
pub(super) fn describe(record: &MarcRecord, description: &mut Description) {
    for field in record.fields() {
        match field.tag {
            // The ISBN and the ISSN.
            "010" | "011" => add_publication_numbers(field, description),
            // Other numbers: of printed music, a recording, another standard scheme, a national bibliography, a
            // government publication, China's unified numbering of books, and an order.
            "013" | "016" | "017" | "020" | "022" | "091" | "092" => {
                description.add_identifier(IdentifierKind::Other, &joined(field, "ab", " "));
            }
            // The number of a standard.
            "094" => {
                let number = joined(field, "bc", "");
                description.add_identifier(IdentifierKind::StandardNumber, &number);
            }
            // A map's scale, projection and coordinates, in words.
            "206" => {
                description.add_notes(field.values("ab"));
                // The coded scale in 123 is preferred to this statement of it.
                for statement in field.values("ab").filter(|_| !record.has("123")) {
                    description.add_scales(statement);
                }
            }
            // The series that the work is in, and the parts that it contains.
            "410" | "464" => {
                let embedded_titles = field.embedded().filter_map(|inner| inner.first('a'));
                description.add_notes(embedded_titles.chain(field.first('t')));
            }
            // The Universal Decimal, Dewey Decimal and Library of Congress classifications.
            "675" => add_classes(field, "a", Scheme::Udc, description),
            "676" => add_classes(field, "a", Scheme::Ddc, description),
            "680" => add_classes(field, "a", Scheme::Lcc, description),
            // Holdings. The call number is whole in $s or $f, or else split between $d and $e.
            "905" => {
                let whole = field.first('s').or(field.first('f'));
                let call_number = whole.map_or_else(|| joined(field, "de", "/"), tidy);
                let call_number = Some(call_number).filter(|number| !number.is_empty());
                add_holdings(field, call_number, description);
            }
            _ => describe_shared(field, description),
        }
    }
    finish(record, description);
}

/// Maps a field that means the same in archives and in libraries.
pub(super) fn describe_shared(field: Field<'_>, description: &mut Description) {
    let entry = &mut description.entry;
    match field.tag {
        // The languages of the work.
        "101" => {
            for code in field.values("a") {
                push_text(&mut entry.languages, language_code(code));
            }
        }
        // Where the work was published or made, and the area that it covers.
        "102" | "660" => add_regions(field, description),
        // A map's scale and coordinates, in coded form.
        "123" => {
            for scale in field.values("b") {
                description.add_scales(scale);
            }
            add_coded_box(field, description);
        }
        "200" => describe_title(field, description),
        // The edition, or the version of an archival document.
        "205" => {
            description.add_edition(&edition(field));
            note_subfields(field, description);
        }
        // The places and names of the publisher ($a, $c) and of the printer ($e, $g). `finish` takes the date.
        "210" | "214" => add_imprint(field, "ae", "cg", description),
        // The series that the work is in.
        "225" => description.add_notes(field.values("adefhi")),
        "330" => {
            for summary in field.values("a") {
                description.add_summary(summary);
            }
        }
        "600" | "601" | "602" | "604" | "605" | "606" | "607" | "608" => {
            describe_subject(field, description);
        }
        "610" => add_subject_terms(field, description),
        // The Chinese Library Classification, that of the Chinese Academy of Sciences, and any other scheme.
        "690" => add_classes(field, "a", Scheme::Clc, description),
        "692" => add_classes(field, "a", Scheme::Cas, description),
        "696" => {
            add_classes(field, "a", Scheme::Local, description);
            description.add_notes(field.values("d"));
        }
        "700" | "701" | "702" | "710" | "711" | "712" | "720" | "721" | "722" | "730" => {
            describe_creator(field, description);
        }
        // A web address, with a file's name ($f), a public note ($z) and the text for its link ($2).
        "856" => {
            let urls = || field.values("u").map(tidy);
            entry.urls.extend(urls());
            entry
                .link_texts
                .extend(urls().zip(field.values("2").map(tidy)));
            description.add_notes(field.values("fz2"));
        }
        // The 5xx fields are related titles, such as a parallel title or the title on the cover.
        tag if tag.starts_with('5') => {
            push_text(&mut entry.other_titles, joined(field, "aehi", " "));
            description.add_notes(field.values("bjklmnq"));
            add_pronunciations(field, description);
        }
        // Any other field is searched as a note, except control fields (00x), coded data (1xx), links (4xx), an
        // archival record's reference code (020), which is in the outline already, and the record's own history (801).
        tag if tag >= "010" && !tag.starts_with(['1', '4']) && !["020", "801"].contains(&tag) => {
            note_subfields(field, description)
        }
        _ => {}
    }
}

/// The edition in a 205, with what $b adds to it.
pub(super) fn edition(field: Field<'_>) -> String {
    let statements = field.values("ab").chain(field.bare());
    let statements = statements.map(|text| text.trim_matches([' ', ',']));
    Vec::from_iter(statements).join(if field.data.contains(is_han) {
        "，"
    } else {
        ", "
    })
}

/// Adds the codes of countries and provinces in 102 or 660.
fn add_regions(field: Field<'_>, description: &mut Description) {
    for (subfield, code) in field.subfields() {
        let code = tidy(code).to_uppercase();
        // $a is a country, and $b a region of today's China. The provinces of the Republic ($c) and of the Qing dynasty
        // ($d) are each numbered from 11, so they get the period's name as a prefix.
        match subfield {
            'a' | 'b' => description.add_region(code),
            'c' => description.add_region(format!("民国 {code}")),
            'd' => description.add_region(format!("清 {code}")),
            _ => {}
        }
    }
}

/// Adds what depends on several fields: the dates, and the creators that have no heading of their own. The date is
/// the first usable one of these: as written in 210 or 214 $d, as coded in 100, the period covered (122), and a date
/// inside the edition statement.
pub(super) fn finish(record: &MarcRecord, description: &mut Description) {
    let written = ["210", "214"]
        .into_iter()
        .find_map(|tag| Some((tag, record.first(tag, 'd')?)));
    let date = written.and_then(|(tag, text)| description.read_date(tag, text));
    let covered = covered_periods(record);
    description.entry.date = date
        .or_else(|| coded_date(record))
        .or_else(|| {
            span_of(
                covered
                    .iter()
                    .flat_map(|period| period.to.into_iter().chain([period.from])),
            )
        })
        .or_else(|| DateRange::inside(description.entry.edition.as_ref()?));
    description.entry.covered = covered;
    if let Some(field) = record.field("200") {
        add_stated_creators(field, description);
    }
}
