//! The headings of a UNIMARC record: its creators (7xx) and its subjects (60x). A heading is a name or a subject in a
//! fixed form, under which a catalogue gathers records.

use crate::description::Description;
use crate::marc::Field;
use crate::profiles::subfields::{add_pronunciations, joined, subdivided};
use crate::text::{is_han, push_text, split_outside_brackets, tidy, without_isbd_punctuation};

/// Adds the person (70x), body (71x), family (72x) or other entity (730) of a heading, with its role.
pub(super) fn describe_creator(field: Field<'_>, description: &mut Description) {
    let mut heading = name(field);
    // Each session of a meeting is a body of its own, so its number ($d), date ($f) and place ($e) are part of the
    // heading.
    let session: Vec<String> = field
        .values("dfe")
        .map(|part| without_isbd_punctuation(part.trim_matches(['(', ')'])))
        .collect();
    if field.tag.starts_with("71") && !session.is_empty() {
        heading = format!("{heading} ({})", session.join(": "));
    }
    // A person's dynasty or country stands in brackets in $c: (宋) for the Song dynasty, (美) for America.
    let is_origin = |text: &&str| text.starts_with(['(', '（']) && field.tag.starts_with("70");
    let origin = field.values("c").find(is_origin).unwrap_or_default();
    // $4 is the role. CNMARC writes it as a word, such as 著 ("author"). UNIMARC writes a numeric code, which says
    // nothing to a reader and is dropped, except that the code for a translator is put into words.
    let role = match field.first('4') {
        Some("730") => "translator",
        Some(role) if !role.starts_with(char::is_numeric) => role,
        _ => "",
    };
    description.add_creator(heading, role, origin.trim_matches(['(', '（', ')', '）']));
    // Qualifiers ($c), dates ($f), a fuller or inverted part of the name ($g) and an address ($p) are searchable.
    for addition in field.values("cfgp") {
        push_text(&mut description.credits, tidy(addition));
    }
    add_pronunciations(field, description);
}

/// Adds the names in a statement of responsibility (200 $f) as creators. That statement says who made the work, in the
/// words of its title page.
pub(super) fn add_stated_creators(statement: &str, description: &mut Description) {
    // In a Western name, a comma stands between the surname and the forename.
    let is_separator = |c| ";；、，".contains(c) || (c == ',' && statement.contains(is_han));
    for names in split_outside_brackets(statement, is_separator) {
        description.add_creators(&without_isbd_punctuation(names));
    }
}

/// Adds a subject heading with its subdivisions, as in 茶--税 ("Tea--Taxes").
pub(super) fn describe_subject(field: Field<'_>, description: &mut Description) {
    let head = match field.tag {
        // The subject is a person, a body or a family.
        "600" | "601" | "602" => name(field),
        _ => joined(field, "ahit", " "),
    };
    // The subdivisions are by form ($j), topic ($x), place ($y) and time ($z).
    let heading = subdivided(head, field, "jxyz");
    push_text(&mut description.entry.subjects, heading);
    description.add_notes(field.values("cdef"));
    add_pronunciations(field, description);
}

/// The name in $a with its further parts in $b. A Western forename follows a comma, and a Chinese department follows
/// the name of its body directly.
fn name(field: Field<'_>) -> String {
    let is_chinese = field.first('a').is_some_and(|name| name.contains(is_han));
    // These tags are a person as a subject, a main author, a co-author and a contributor.
    let is_personal = matches!(field.tag, "600" | "700" | "701" | "702");
    let mut parts = field.values("ab").map(without_isbd_punctuation);
    let first = parts.next().unwrap_or_default();
    let separator = match (is_chinese, is_personal) {
        (true, false) => "",
        (true, true) => " ",
        (false, true) => ", ",
        (false, false) => ". ",
    };
    parts.fold(first, |name, part| name + separator + &part)
}
