//! Maps the records of MARC 21, the format of most Western libraries, to entries. `outline` finds the title, the kind
//! and the links. `describe` sends each field through `describe_field`, and then works out the date.
//!
//! A Western library catalogues a Chinese book in romanisation, and repeats fields in the original script under the tag
//! 880. Readers want the Chinese, so each 880 is mapped as the field that it stands for, ahead of its romanisation. The
//! romanisation stays searchable.

use std::collections::BTreeMap;

use super::subfields::{
    add_classes, add_coded_box, add_holdings, add_imprint, add_publication_numbers,
    add_subject_terms, issn, issns, joined, note_subfields, positions, subdivided,
};
use crate::codes::language_code;
use crate::description::{Description, Outline, Reference, ReferenceKind};
use crate::entry::{Holding, Kind, Level, Relation};
use crate::marc::{Field, MarcRecord, SUBFIELD_MARK};
use crate::say;
use crate::text::{push_text, tidy, without_isbd_punctuation};
use crate::values::{self, DateRange, IdentifierKind, Scheme};

/// A field under the tag that gives its meaning, which for an 880 is the tag in its $6.
struct ResolvedField<'a> {
    field: Field<'a>,
    /// Whether an 880 has the same content in the original script.
    is_romanisation: bool,
}

/// The record's fields in order, with each 880 just before its romanisation. An 880 that has none comes last.
fn resolved_fields(record: &MarcRecord) -> Vec<ResolvedField<'_>> {
    /// The tag and the occurrence number in a $6 such as `245-01`. The two fields of a pair share the number.
    fn linkage(field: Field<'_>) -> Option<(&str, &str)> {
        let linkage = field.first('6')?;
        Some((linkage.get(..3)?, linkage.get(4..6)?))
    }
    let mut originals = BTreeMap::<_, Vec<_>>::new();
    for field in record.all("880") {
        // An 880 without a usable $6 is taken as a general note.
        let (tag, occurrence) = linkage(field).unwrap_or(("500", "00"));
        let linked = originals.entry((tag, occurrence)).or_default();
        linked.push(ResolvedField {
            field: Field { tag, ..field },
            is_romanisation: false,
        });
    }
    let mut fields = Vec::new();
    for field in record.fields().filter(|field| field.tag != "880") {
        let original =
            linkage(field).and_then(|(_, occurrence)| originals.remove(&(field.tag, occurrence)));
        let is_romanisation = original.is_some();
        fields.extend(original.into_iter().flatten());
        fields.push(ResolvedField {
            field,
            is_romanisation,
        });
    }
    fields.extend(originals.into_values().flatten());
    fields
}

/// The record's title, its kind and level, its ISSNs (022) and its links. The caller adds the id.
pub(super) fn outline(record: &MarcRecord) -> Outline {
    // Leader/6 is the type of material: `e` and `f` are printed and manuscript maps, `p` mixed materials, `a` and `t`
    // printed and manuscript text. Leader/7 is `s` for a serial, `a` or `b` for a part of a larger work, `c` for a
    // collection and `d` for a unit of one. An `a` at leader/8 means that the material is described as archives. 502 is
    // a thesis note, and 111 a meeting as the main author.
    let kind = match (record.leader_code(6), record.leader_code(7)) {
        ('e' | 'f', _) => Kind::Map,
        ('p', _) if record.leader_code(8) == 'a' => Kind::Archive,
        (_, 's') => Kind::Journal,
        (_, 'a' | 'b') => Kind::Article,
        _ if record.has("502") => Kind::Thesis,
        ('a' | 't', _) if record.has("111") => Kind::Proceedings,
        ('a' | 't', _) => Kind::Book,
        _ => Kind::Other,
    };
    Outline {
        title: title(record),
        kind,
        level: (kind == Kind::Archive).then(|| match record.leader_code(7) {
            'c' => Level::Fonds,
            'd' => Level::Series,
            _ => Level::Item,
        }),
        codes: issns(record, "022"),
        references: record.fields().enumerate().filter_map(reference).collect(),
        ..Outline::default()
    }
}

/// The title in the original script, or else that of 245, or else a uniform (240, 130), variant (246) or key (222)
/// title. It is made of $a with the number ($n) and name ($p) of a part. Failing those, the subtitle ($b), form ($k),
/// dates ($f, $g) and version ($s) serve.
fn title(record: &MarcRecord) -> String {
    let is_title = |field: &Field<'_>| field.first('6').is_some_and(|to| to.starts_with("245"));
    let original = record.all("880").find(is_title);
    let tags = ["245", "240", "130", "246", "222"].into_iter();
    let others = tags.filter_map(|tag| record.field(tag));
    let fields = original.into_iter().chain(others);
    let mut titles =
        fields.flat_map(|field| [joined(field, "anp", " "), joined(field, "bkfgs", " ")]);
    titles.find(|title| !title.is_empty()).unwrap_or_default()
}

/// The link that a field of 765 to 787 states. `index` is the field's number in the record.
fn reference((index, field): (usize, Field<'_>)) -> Option<Reference> {
    let relation = match (field.tag, field.indicator(2)) {
        // The original of a translation, a translation, another edition, and the same work in another medium.
        ("765" | "767" | "775" | "776", _) => Relation::OtherVersion,
        ("770", _) => Relation::SupplementedBy,
        ("772", _) => Relation::Supplements,
        ("773", _) => Relation::PublishedIn,
        // 780 names a predecessor and 785 a successor. The indicator 2 or 3 says that one supersedes the other, wholly
        // or in part.
        ("780", '2' | '3') => Relation::Replaces,
        ("780", _) => Relation::Continues,
        ("785", '2' | '3') => Relation::ReplacedBy,
        ("785", _) => Relation::ContinuedBy,
        // A part of this work, a work that was issued with it, and any other relation.
        ("774" | "777" | "787", _) => Relation::Related,
        _ => return None,
    };
    // $w has the target's record numbers. One with an agency's prefix, such as (OCoLC), is not an id (001) of this
    // catalogue. $x is the target's ISSN, and its title is in $t, or else its uniform title in $s or its main heading
    // in $a.
    let mut numbers = field.values("w").map(tidy);
    let title = field.first('t').or(field.first('s')).or(field.first('a'));
    let reference = Reference {
        id: numbers.find(|number| !number.starts_with('(')),
        code: field.first('x').and_then(issn),
        title: title.map(without_isbd_punctuation),
        ..Reference::new(ReferenceKind::Link(relation), field.tag, index, None)
    };
    reference.names_a_target().then_some(reference)
}

/// Maps every field, and then adds what depends on several: the scale, the box and the date.
pub(super) fn describe(record: &MarcRecord, description: &mut Description) {
    // 008 is coded data of fixed length. It has the dates at positions 6 to 14, and the language at 35 to 37.
    let fixed = record.field("008").map_or("", |field| field.data);
    let language = positions(fixed, 35..38);
    if language.len() == 3 && language.bytes().all(|byte| byte.is_ascii_alphabetic()) {
        description.entry.languages.push(language_code(&language));
    }
    // The entry keeps the first imprint (place, publisher and date), so move a 264 for printing, distribution or
    // copyright behind those for publication and production, which have 1 and 0 as their second indicator.
    let is_lesser_imprint =
        |field: Field<'_>| field.tag == "264" && !matches!(field.indicator(2), '1' | '0' | ' ');
    let mut fields = resolved_fields(record);
    fields.sort_by_key(|resolved| is_lesser_imprint(resolved.field));
    for resolved in &fields {
        describe_field(resolved.field, resolved.is_romanisation, description);
    }
    add_stated_scale_and_box(record, description);

    // The date is written in $c of the imprint (260 or 264), or for archives in 245 $f.
    let written_date = fields
        .iter()
        .filter(|resolved| ["260", "264"].contains(&resolved.field.tag))
        .find_map(|imprint| Some((imprint.field.tag, imprint.field.first('c')?)))
        .or_else(|| Some(("245", record.first("245", 'f')?)));
    description.entry.date = match written_date {
        Some((tag, text)) => reconciled_date(fixed, tag, text, description),
        None => coded_date(fixed),
    };
}

/// Takes a map's scale and box from the words of 255 ($a and $c), if their coded form in 034 is missing or unusable.
fn add_stated_scale_and_box(record: &MarcRecord, description: &mut Description) {
    for field in record.all("255") {
        if description.entry.scales.is_empty() {
            for statement in field.values("a") {
                description.add_scales(statement);
            }
        }
        if description.entry.boxes.is_empty()
            && let Some(statement) = field.first('c')
            && !record.all("034").any(is_of_another_planet)
            && let Ok(extent) = values::parse_extent(statement)
        {
            description.add_box("255", extent);
        }
    }
}

/// The date of a record whose field `tag` writes it as `text`. The years come from 008 (`fixed`) if that has any, and
/// the wording from `text`.
fn reconciled_date(
    fixed: &str,
    tag: &str,
    text: &str,
    description: &mut Description,
) -> Option<DateRange> {
    let Some(coded) = coded_date(fixed) else {
        return description.read_date(tag, text);
    };
    // 008 often has the year of a reprint and that of its original the wrong way round, so the written year wins.
    let is_reprint = fixed.chars().nth(6) == Some('r');
    if is_reprint
        && let Ok(Some(written)) = DateRange::parse(text)
        && written.from.year() != coded.from.year()
    {
        let message = say!(
            "008 的年份与 {tag} 不符，已按 {tag} 著录",
            "008 gives another year than {tag}, which is taken"
        );
        description.add_warning("008", message);
        return Some(written);
    }
    Some(DateRange {
        text: without_isbd_punctuation(text),
        ..coded
    })
}

/// Whether the coordinates in an 034 are on a body other than the Earth, which $z then names.
fn is_of_another_planet(coordinates: Field<'_>) -> bool {
    coordinates
        .first('z')
        .is_some_and(|body| !body.trim().to_lowercase().starts_with("earth"))
}

/// Maps one field by its tag. `is_romanisation` says that an 880 gives the same field in the original script.
fn describe_field(field: Field<'_>, is_romanisation: bool, description: &mut Description) {
    let entry = &mut description.entry;
    match field.tag {
        // The ISBN and the ISSN.
        "020" | "022" => add_publication_numbers(field, description),
        // The Library of Congress's record number, other standard numbers, and the numbers of reports and government
        // documents.
        "010" | "024" | "027" | "086" | "088" => {
            description.add_identifiers(IdentifierKind::Other, field.values("a"));
        }
        // A map's scale and coordinates, in coded form.
        "034" => {
            for scale in field.values("b") {
                description.add_scales(scale);
            }
            if !is_of_another_planet(field) {
                add_coded_box(field, description);
            }
        }
        "041" => add_languages(field, &mut entry.languages),
        // The Library of Congress, Universal Decimal and Dewey Decimal classifications.
        "050" | "090" => add_classes(field, "a", Scheme::Lcc, description),
        "080" => add_classes(field, "a", Scheme::Udc, description),
        "082" => add_classes(field, "a", Scheme::Ddc, description),
        // 084 is a class in any other scheme, which $2 names. `clc` is the Chinese Library Classification.
        "084" if field.first('2').unwrap_or_default().starts_with("clc") => {
            add_classes(field, "a", Scheme::Clc, description);
        }
        "100" | "110" | "111" | "700" | "710" | "711" | "720" => {
            describe_creator(field, is_romanisation, description);
        }
        "245" => describe_title(field, is_romanisation, description),
        // Uniform, key, translated, variant, former and related titles.
        "130" | "222" | "240" | "242" | "246" | "247" | "730" | "740" => {
            push_text(&mut entry.other_titles, joined(field, "abnp", " "));
        }
        "250" => description.add_edition(&joined(field, "ab", " ")),
        // A map's scale, projection and coordinates, in words.
        "255" => description.add_note(&joined(field, "abnptv", " ")),
        // A serial's numbering (362) or a series (the other tags) tells apart records that have the same title.
        "362" | "440" | "490" | "800" | "810" | "830" => {
            let numbering = field.values("av").map(tidy);
            description.distinctions.extend(numbering);
            description.add_note(&joined(field, "abnptv", " "));
        }
        "260" | "264" => add_imprint(field, "a", "b", description),
        "520" => description.add_summary(&field.values("ab").collect::<Vec<_>>().join(" ")),
        "653" => add_subject_terms(field, description),
        // Subject headings, which are subdivided by form ($v), topic ($x), time ($y) and place ($z).
        "600" | "610" | "611" | "630" | "648" | "650" | "651" | "655" | "690" => {
            let heading = subdivided(joined(field, "abcdpqt", " "), field, "vxyz");
            match is_romanisation {
                true => push_text(&mut description.notes, heading),
                false => push_text(&mut entry.subjects, heading),
            }
        }
        "852" => describe_location(field, description),
        // A web address, with its public note in $z.
        "856" => {
            for url in field.values("u") {
                push_text(&mut entry.urls, tidy(url));
            }
            description.add_notes(field.values("z"));
        }
        // The 5xx fields are notes. $u, a web address, and $x, which in some is a non-public note, are left out.
        tag if tag.starts_with('5') => {
            description.add_note(&joined(field, "abcdefghijklmnopqrstvwyz", " "));
        }
        // The record's own history, which is who catalogued it (040) and who vouches for it (042), is not searched.
        "040" | "042" => {}
        // Any other field is searched as a note, except control fields (00x) and links (760 to 788).
        tag if tag >= "010" && !("760"..="788").contains(&tag) => {
            note_subfields(field, description)
        }
        _ => {}
    }
}

/// Adds the languages in 041 $a. Older records run several three-letter codes together, as in `chieng` for Chinese and
/// English.
fn add_languages(field: Field<'_>, languages: &mut Vec<String>) {
    let codes = field
        .values("a")
        .flat_map(|codes| codes.split(|c: char| !c.is_ascii_alphabetic()))
        .flat_map(|codes| codes.as_bytes().chunks(3));
    for code in codes.flat_map(str::from_utf8) {
        push_text(languages, language_code(code));
    }
}

/// Adds a person, body or meeting as a creator. A romanised name is searched, but is not a heading.
fn describe_creator(field: Field<'_>, is_romanisation: bool, description: &mut Description) {
    // Dates ($d) tell apart people of the same name. A number ($n) and a place ($c) tell apart a meeting's sessions.
    let is_meeting = field.tag.ends_with("11");
    // The heading may go on with the title of a work ($t), after which dates and numbers are the work's.
    let title_start = field
        .data
        .find(&format!("{SUBFIELD_MARK}t"))
        .unwrap_or(field.data.len());
    let heading = Field {
        data: &field.data[..title_start],
        ..field
    };
    let name = joined(heading, if is_meeting { "abndc" } else { "abd" }, " ");
    if is_romanisation {
        // The field in the original script comes just before its romanisation. A body's name is left alone, since its
        // subordinate units and sessions may be given in only one of the two.
        let original = description.entry.creators.last().cloned();
        if let Some(original) = original.filter(|_| field.tag.ends_with("00")) {
            description.add_variant(&original, &name);
        }
        push_text(&mut description.credits, name);
    } else {
        // The role is in $e, except that a meeting uses $e for a subordinate unit and has its role in $j.
        let role = joined(field, if is_meeting { "j" } else { "e" }, ", ");
        for addition in field.values("cq") {
            description.add_variants_in_addition(&name, addition);
        }
        description.add_creator(name, &role, "");
    }
    // Words that go with the name ($c), its fuller form ($q) and the title of a work ($t) are searchable.
    push_text(&mut description.credits, joined(field, "cq", " "));
    description.add_notes(field.values("t"));
    let work = Field {
        data: &field.data[title_start..],
        ..field
    };
    description.add_notes(work.values("dnp"));
}

/// Adds the rest of 245: the subtitle ($b), the title to sort by, and the statement of who made the work ($c).
fn describe_title(field: Field<'_>, is_romanisation: bool, description: &mut Description) {
    let entry = &mut description.entry;
    push_text(&mut entry.other_titles, joined(field, "anp", " "));
    let subtitle = joined(field, "b", " ");
    if entry.subtitle.is_none() && !subtitle.is_empty() && subtitle != entry.title {
        entry.subtitle = Some(subtitle.clone());
    }
    // The second indicator counts the characters that sorting skips: 4 for "The ".
    if !is_romanisation && let Some(skipped @ 1..) = field.indicator(2).to_digit(10) {
        description.filing_title = Some(entry.title.chars().skip(skipped as usize).collect());
    }
    push_text(&mut entry.other_titles, subtitle);
    push_text(&mut description.credits, joined(field, "c", " "));
    description.distinctions.extend(field.values("b").map(tidy));
}

/// Adds the holdings in 852. If it has neither an institution ($a) nor a call number, its location ($b) is the holder.
fn describe_location(field: Field<'_>, description: &mut Description) {
    // The call number is a prefix ($k), a class ($h), an item number ($i) and a shelving number ($j).
    let call_number = Some(joined(field, "khij", " ")).filter(|number| !number.is_empty());
    if let (None, Some(location), None) = (field.first('a'), field.first('b'), &call_number) {
        description.entry.holdings.push(Holding {
            holder: tidy(location),
            ..Holding::default()
        });
    }
    add_holdings(field, call_number, description);
}

/// The date in 008/06-14, which is a letter for the type of date and two dates of four characters each.
fn coded_date(fixed: &str) -> Option<DateRange> {
    let first = positions(fixed, 7..11);
    let second = positions(fixed, 11..15);
    let is_year = |text: &str| text.starts_with(|c: char| c.is_ascii_digit()) && text != "0000";
    let text = match fixed.chars().nth(6)? {
        // A date before the Common Era, which 008 does not give.
        'b' => return None,
        _ if !is_year(&first) || first == "9999" => return None,
        // A detailed date, whose second part is the month and the day.
        'e' if is_year(&second) => format!("{first}{}", second.replace([' ', 'u'], "0")),
        // A questionable date with an unknown end, such as 19uu to 9999, is still within its century or decade.
        'q' if second == "9999" => first,
        // 9999 leaves the range open, for a serial that continues (`c`) or may continue (`u`), or a work that appears
        // over several years (`m`).
        'c' | 'm' | 'u' if second == "9999" => format!("{first}-"),
        // Other ranges are those of a ceased serial (`d`), of a collection (`i`) and of the bulk of one (`k`).
        'c' | 'd' | 'i' | 'k' | 'm' | 'q' if is_year(&second) => format!("{first}-{second}"),
        _ => first,
    };
    DateRange::parse(&text).ok().flatten()
}
