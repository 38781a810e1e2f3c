//! The headings of a UNIMARC record: its creators (7xx) and its subjects (60x). A heading is a name or a subject in a
//! fixed form, under which a catalogue gathers records.

use super::titles::without_parallel_mark;
use crate::description::Description;
use crate::entry::{Credit, Entry, Kind};
use crate::marc::Field;
use crate::profiles::subfields::{add_pronunciations, joined, subdivided};
use crate::text::{is_han, push_text, split_outside_brackets, tidy, without_isbd_punctuation};
use crate::values::{is_clerical_role, is_short_form};

/// Adds the person (70x), body (71x), family (72x) or other entity (730) of a heading, with its role.
pub(super) fn describe_creator(field: Field<'_>, description: &mut Description) {
    // A person's dynasty or country stands in brackets in $c: (宋) for the Song dynasty, (美) for America.
    let is_origin = |text: &&str| text.starts_with(['(', '（']) && field.tag.starts_with("70");
    let origin = field.values("c").find(is_origin).unwrap_or_default();
    // $4 is the role. CNMARC writes it as a word, such as 著 ("author"). UNIMARC writes a numeric code, which says
    // nothing to a reader and is dropped, except that the code for a translator is put into words.
    let roles = field.values("4").filter_map(|role| match role {
        "730" => Some("translator"),
        _ => (!role.starts_with(char::is_numeric)).then_some(role.trim()),
    });
    let role = Vec::from_iter(roles).join(if field.data.contains(is_han) {
        "、"
    } else {
        ", "
    });
    // 702, 712 and 722 are for secondary responsibility, and so is a clerk's role in any field. Someone who is an
    // author too stays an author.
    let name = name(field);
    let names_author = !field.tag.ends_with('2') && !role.split('、').all(is_clerical_role);
    let is_secondary = !names_author && !description.entry.creators.contains(&name);
    if names_author {
        clear_secondary(&name, &mut description.entry);
    }
    let origin = origin.trim_matches(['(', '（', ')', '）']);
    for addition in field.values("cg") {
        description.add_variants_in_addition(&name, addition);
    }
    description.add_credited(name, &role, origin, is_secondary);
    // Qualifiers ($c), dates ($f), a fuller or inverted part of the name ($g) and an address ($p) are searchable.
    for addition in field.values("cfgp") {
        push_text(&mut description.credits, tidy(addition));
    }
    add_pronunciations(field, description);
}

fn clear_secondary(name: &str, entry: &mut Entry) {
    for credit in entry
        .credits
        .iter_mut()
        .filter(|credit| credit.name == name)
    {
        credit.secondary = false;
    }
}

/// Adds the names in the statements of responsibility (200 $f, $g) that have no heading.
///
/// Those statements say who made the work, in the words of its title page. A library gives each of the names a heading,
/// perhaps in another form. GB/T 20163 (7.2.8.1) leaves the first author in the statement alone, and needs no heading
/// for the others.
pub(super) fn add_stated_creators(field: Field<'_>, description: &mut Description) {
    let entry = &mut description.entry;
    let is_archive = entry.kind == Kind::Archive;
    let is_secondary = |name: &String| {
        (entry.credits.iter()).any(|credit| credit.secondary && credit.name == *name)
    };
    let lacks_author = entry.creators.iter().all(is_secondary);
    // A Western heading inverts its name, so that it cannot be recognised in the statement.
    let is_chinese = field
        .values("fg")
        .any(|statement| statement.contains(is_han));
    if entry.creators.is_empty() || (is_chinese && (lacks_author || is_archive)) {
        add_stated_authors(stated_names(field, "f", &entry.credits), entry);
        if is_archive {
            add_stated_contributors(stated_names(field, "g", &entry.credits), entry);
            let says_and_others =
                |names: &str| names.trim_end_matches([']', ')', '）']).ends_with('等');
            entry.has_unnamed_authors = field.values("f").any(says_and_others);
        }
    }
}

/// An entry with nothing but the creators that the subfields `codes` name. `known` are the headings' credits, by which
/// a name is told from its role whatever that is.
fn stated_names(field: Field<'_>, codes: &'static str, known: &[Credit]) -> Entry {
    let mut stated = Description::default();
    // A statement that starts with `=` repeats the one before in another language.
    for statement in field
        .values(codes)
        .filter(|text| without_parallel_mark(text) == text.trim_start())
    {
        // In a Western name, a comma stands between the surname and the forename.
        let is_separator = |c| ";；、，".contains(c) || (c == ',' && statement.contains(is_han));
        for names in split_outside_brackets(statement, is_separator) {
            let names = without_isbd_punctuation(names);
            let split = known.iter().find_map(|credit| {
                let role = names.strip_prefix(&credit.name)?.trim();
                (credit.role.as_deref() == Some(role)).then_some((&credit.name, role))
            });
            match split {
                Some((name, role)) => stated.add_creator(name.clone(), role, ""),
                None => stated.add_creators(&names),
            }
        }
    }
    stated.entry
}

/// The heading that a stated name stands for.
fn heading_for<'a>(name: &str, headings: &'a [String]) -> Option<&'a String> {
    let shortened = || {
        headings
            .iter()
            .find(|heading| is_short_form(name, heading) || is_short_form(heading, name))
    };
    headings
        .iter()
        .find(|heading| *heading == name)
        .or_else(shortened)
}

/// Puts the stated authors first, in the order of the statement, each in the form of its heading if it has one.
fn add_stated_authors(stated: Entry, entry: &mut Entry) {
    let headings = std::mem::take(&mut entry.creators);
    for name in &stated.creators {
        let credit = stated.credits.iter().find(|credit| credit.name == *name);
        let heading = heading_for(name, &headings);
        match heading {
            // Whoever the statement names without a role is an author, though the name may be in 702 too.
            Some(heading) if heading == name && credit.is_none() => clear_secondary(name, entry),
            Some(_) => {}
            None => entry.credits.extend(credit.cloned()),
        }
        push_text(&mut entry.creators, heading.unwrap_or(name).clone());
    }
    for heading in headings {
        push_text(&mut entry.creators, heading);
    }
}

fn add_stated_contributors(stated: Entry, entry: &mut Entry) {
    for name in stated.creators {
        if heading_for(&name, &entry.creators).is_none() {
            let credit = stated.credits.iter().find(|credit| credit.name == name);
            entry.credits.push(Credit {
                name: name.clone(),
                secondary: true,
                ..credit.cloned().unwrap_or_default()
            });
            entry.creators.push(name);
        }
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
    description.add_notes(field.values("cdefgklmnq"));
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
    let name = parts.fold(first, |name, part| name + separator + &part);
    if !matches!(field.tag, "601" | "710" | "711" | "712") {
        return name;
    }
    // An inverted name goes on in $g and $h. Each session of a meeting is a body of its own, so its number ($d), date
    // ($f) and place ($e) are part of the heading too.
    let unbracketed = |part: &str| without_isbd_punctuation(part.trim_matches(['(', ')']));
    let in_brackets = |codes| {
        let parts = Vec::from_iter(field.values(codes).map(unbracketed));
        (!parts.is_empty()).then(|| format!("({})", parts.join(": ")))
    };
    let parts = [
        Some(name),
        in_brackets("g"),
        field.first('h').map(unbracketed),
        in_brackets("dfe"),
    ];
    Vec::from_iter(parts.into_iter().flatten()).join(" ")
}
