//! CNMARC and UNIMARC. GB/T 20163 is built on them, and shares what is `pub(super)` here.

use super::coded_dates::{coded_date, covered_period};
use super::subfields::{add_publication_numbers, joined, note_subfields, subdivided};
use crate::codes::language_code;
use crate::description::{Description, Origin, Outline, Reference, Tie};
use crate::entry::{Holding, Kind, Relation};
use crate::marc::{Field, MarcRecord};
use crate::text::{
    is_han, push_new, push_text, split_outside_brackets, tidy, without_closing_mark,
};
use crate::values::{self, DateRange, Identifier, IdentifierKind, Scheme};

/// The holder of a copy whose record names none.
const OWN_HOLDER: &str = "本馆";

pub(super) fn outline(record: &MarcRecord) -> Outline {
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
            "461" | "463" if kind == Kind::Article => Relation::PublishedIn,
            // A series and the parts of a set are named, and searched, as titles.
            "410" | "464" => return None,
            tag => relation_of(tag)?,
        };
        reference(index, field, Tie::Link(relation))
    };
    Outline {
        title: title(record),
        kind,
        codes: record
            .all("011")
            .filter_map(|field| issn(field.first('a')?))
            .collect(),
        references: record.fields().enumerate().filter_map(link).collect(),
        ..Outline::default()
    }
}

pub(super) fn issn(text: &str) -> Option<Identifier> {
    values::issn(text).map(|value| Identifier {
        kind: IdentifierKind::Issn,
        value,
    })
}

/// GB/T 20163's clause 7.2.1.3 gives 020 subfields, and the standard's own example writes it bare.
pub(super) fn reference_code(field: Field<'_>) -> Option<Identifier> {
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

pub(super) fn title(record: &MarcRecord) -> String {
    let stand_in = || {
        record
            .fields()
            .find_map(|field| field.first('a').filter(|_| field.tag.starts_with('5')))
    };
    let any_part = || record.field("200")?.values("cdehi").next();
    let titles = || {
        record
            .field("200")
            .into_iter()
            .flat_map(|field| field.values("a"))
    };
    // Some systems put the pinyin in a first $a.
    let is_pinyin = |title: &str| {
        title.is_ascii()
            && title.split_whitespace().all(|word| word.len() <= 6)
            && titles().any(|title| title.contains(is_han))
    };
    titles()
        .find(|title| !is_pinyin(title))
        .or_else(any_part)
        .or_else(stand_in)
        .map(without_filing_marks)
        .unwrap_or_default()
}

fn without_filing_marks(title: &str) -> String {
    match title
        .strip_prefix("<<")
        .and_then(|rest| rest.split_once(">>"))
    {
        Some((article, rest)) if !article.contains(is_han) => {
            without_closing_mark(&format!("{article}{rest}"))
        }
        _ => without_closing_mark(title),
    }
}

/// What a link by title and edition seeks, as GB/T 20163's 451 does.
pub(super) fn titled_edition(title: &str, edition: Option<Field<'_>>) -> Option<Identifier> {
    let edition = edition?;
    let edition = edition
        .first('a')
        .or(edition.bare())
        .unwrap_or(edition.data)
        .trim_start_matches([' ', '#']);
    Some(Identifier {
        kind: IdentifierKind::Other,
        value: format!("{title} {edition}"),
    })
}

fn describe_title(field: Field<'_>, found: &mut Description) {
    let entry = &mut found.entry;
    let written = field.first('a').unwrap_or_default();
    let after_article = written.split_once(['\u{89}', '\u{9c}']).or(written
        .split_once(">>")
        .filter(|(article, _)| !article.contains(is_han)));
    found.filing_title = after_article.map(|(_, rest)| tidy(rest));
    // The volume's number and name are those before any parallel title.
    let own = || {
        field
            .subfields()
            .take_while(|&(code, _)| !"cd".contains(code))
    };
    for (_, part) in own().filter(|&(code, _)| "hi".contains(code)) {
        let part = without_closing_mark(part);
        if part != entry.title {
            entry.title = format!("{} {part}", entry.title);
        }
    }
    entry.subtitle = own()
        .find(|&(code, _)| code == 'e')
        .map(|(_, subtitle)| without_closing_mark(subtitle));
    for title in field
        .values("acdehi")
        .map(without_filing_marks)
        .filter(|title| !entry.title.contains(title))
    {
        push_text(&mut entry.other_titles, title);
    }
    field
        .values("fg")
        .for_each(|credit| push_text(&mut found.credits, tidy(credit)));
    found.distinctions.extend(field.values("ehiv").map(tidy));
    field.values("bv").for_each(|form| found.note(form));
    add_readings(field, found);
}

fn describe_creator(field: Field<'_>, found: &mut Description) {
    let mut heading = name(field);
    // Each session of a meeting is a body of its own.
    let session: Vec<String> = field
        .values("dfe")
        .map(|part| without_closing_mark(part.trim_matches(['(', ')'])))
        .collect();
    if field.tag.starts_with("71") && !session.is_empty() {
        heading = format!("{heading} ({})", session.join(": "));
    }
    let is_origin =
        |addition: &&str| addition.starts_with(['(', '（']) && field.tag.starts_with("70");
    let origin = field
        .values("c")
        .find(is_origin)
        .unwrap_or_default()
        .trim_matches(['(', '（', ')', '）']);
    // UNIMARC's relator codes say nothing to a reader.
    let role = field
        .first('4')
        .filter(|role| !role.starts_with(char::is_numeric))
        .or(field
            .first('4')
            .filter(|&code| code == "730")
            .map(|_| "translator"));
    found.add_creator(heading, role.unwrap_or_default(), origin);
    field
        .values("cfgp")
        .for_each(|addition| push_text(&mut found.credits, tidy(addition)));
    add_readings(field, found);
}

pub(super) fn relation_of(tag: &str) -> Option<Relation> {
    Some(match Some(tag).filter(|tag| tag.starts_with('4'))? {
        "421" => Relation::SupplementedBy,
        "422" => Relation::Supplements,
        "430" | "431" | "434" | "435" | "436" | "437" => Relation::Continues,
        "432" | "433" => Relation::Replaces,
        "440" | "441" | "444" | "445" | "446" | "447" | "448" => Relation::ContinuedBy,
        "442" | "443" => Relation::ReplacedBy,
        "451" | "452" | "453" | "454" | "455" | "456" => Relation::OtherVersion,
        _ => Relation::Related,
    })
}

/// What a link field says of its target, in embedded fields or in plain subfields.
pub(super) fn reference(index: usize, field: Field<'_>, tie: Tie) -> Option<Reference> {
    let origin = Origin {
        field: field.tag.into(),
        index,
        piece: None,
    };
    let mut reference = Reference {
        tie,
        id: None,
        code: None,
        title: None,
        level: None,
        origin,
    };
    for inner in field.embedded() {
        match inner.tag {
            "001" => {
                reference.id = inner
                    .data
                    .split('\x1f')
                    .map(tidy)
                    .next()
                    .filter(|id| !id.is_empty())
            }
            "011" => reference.code = inner.first('a').and_then(issn),
            "020" => reference.code = reference_code(inner),
            "205" if reference.code.is_none() => {
                reference.code = reference
                    .title
                    .as_ref()
                    .and_then(|title| titled_edition(title, Some(inner)));
            }
            "200" => {
                reference.title = inner
                    .first('a')
                    .map(without_filing_marks)
                    .or(reference.title)
            }
            "500" | "530" => {
                reference.title = reference
                    .title
                    .or(inner.first('a').map(without_closing_mark))
            }
            _ => {}
        }
    }
    if field.first('1').is_none() {
        reference.id = field.first('0').map(tidy);
        reference.code = field.first('x').and_then(issn);
        reference.title = field
            .first('t')
            .or(field.first('a'))
            .map(without_closing_mark);
    }
    (reference.id.is_some() || reference.code.is_some() || reference.title.is_some())
        .then_some(reference)
}

pub(super) fn describe(record: &MarcRecord, found: &mut Description) {
    for field in record.fields() {
        match field.tag {
            "010" | "011" => add_publication_numbers(field, found),
            "013" | "016" | "017" | "020" | "022" | "091" | "092" => {
                found.add_identifier(IdentifierKind::Other, &joined(field, "ab", " "));
            }
            "094" => found.add_identifier(IdentifierKind::StandardNumber, &joined(field, "bc", "")),
            "206" => {
                field
                    .values("ab")
                    .for_each(|statement| found.note(statement));
                field
                    .values("ab")
                    .filter(|_| !record.has("123"))
                    .for_each(|statement| found.add_scales(statement));
            }
            "410" | "464" => {
                let named = field
                    .embedded()
                    .filter_map(|inner| inner.first('a'))
                    .chain(field.first('t'));
                named.for_each(|title| found.note(title));
            }
            "675" => field
                .values("a")
                .for_each(|number| found.add_classes(Scheme::Udc, number)),
            "676" => field
                .values("a")
                .for_each(|number| found.add_classes(Scheme::Ddc, number)),
            "680" => field
                .values("a")
                .for_each(|number| found.add_classes(Scheme::Lcc, number)),
            "905" => {
                let call_number = field
                    .first('s')
                    .or(field.first('f'))
                    .map(tidy)
                    .unwrap_or_else(|| joined(field, "de", "/"));
                add_holdings(
                    field,
                    Some(call_number).filter(|number| !number.is_empty()),
                    found,
                );
            }
            _ => describe_shared(field, found),
        }
    }
    finish(record, found);
}

pub(super) fn add_holdings(field: Field<'_>, call_number: Option<String>, found: &mut Description) {
    let mut holders: Vec<String> = field.values("a").map(tidy).collect();
    if holders.is_empty() && call_number.is_some() {
        holders.push(
            field
                .first('b')
                .filter(|_| field.tag == "852")
                .map_or(OWN_HOLDER.into(), tidy),
        );
    }
    if let Some(number) = &call_number {
        found.add_identifier(IdentifierKind::CallNumber, number);
    }
    for holder in holders.drain(..) {
        push_new(
            &mut found.entry.holdings,
            Holding {
                holder,
                name: None,
                call_number: call_number.clone(),
            },
        );
    }
}

/// The fields that mean the same in archives and libraries.
pub(super) fn describe_shared(field: Field<'_>, found: &mut Description) {
    let entry = &mut found.entry;
    match field.tag {
        "101" => field
            .values("a")
            .for_each(|code| push_text(&mut entry.languages, language_code(code))),
        "102" | "660" => {
            for (subfield, code) in field
                .subfields()
                .map(|(subfield, code)| (subfield, tidy(code).to_uppercase()))
            {
                // The Republic and the Qing each numbered their provinces from 11.
                match subfield {
                    'a' | 'b' => found.add_region(code),
                    'c' => found.add_region(format!("民国 {code}")),
                    'd' => found.add_region(format!("清 {code}")),
                    _ => {}
                }
            }
        }
        "123" => {
            field.values("b").for_each(|scale| found.add_scales(scale));
            found.read_box(
                ["123"; 4],
                ['d', 'g', 'e', 'f'].map(|code| field.first(code)),
            );
        }
        "200" => describe_title(field, found),
        "205" => {
            field
                .values("ab")
                .chain(field.bare())
                .for_each(|edition| found.add_edition(edition));
            note_subfields(field, found);
        }
        "210" | "214" => {
            field.values("ae").for_each(|place| {
                found.add_imprint(|entry| &mut entry.place, without_closing_mark(place))
            });
            field.values("cg").for_each(|name| {
                found.add_imprint(|entry| &mut entry.publisher, without_closing_mark(name))
            });
        }
        "225" => field.values("adefhi").for_each(|series| found.note(series)),
        "330" => field
            .values("a")
            .for_each(|summary| found.add_summary(summary)),
        "600" | "601" | "602" | "604" | "605" | "606" | "607" | "608" => {
            let head = if matches!(field.tag, "600" | "601" | "602") {
                name(field)
            } else {
                joined(field, "ahit", " ")
            };
            push_text(&mut entry.subjects, subdivided(head, field, "jxyz"));
            field
                .values("cdef")
                .for_each(|addition| found.note(addition));
            add_readings(field, found);
        }
        "610" => field
            .values("a")
            .for_each(|term| push_text(&mut entry.subjects, without_closing_mark(term))),
        "690" => field
            .values("a")
            .for_each(|number| found.add_classes(Scheme::Clc, number)),
        "692" => field
            .values("a")
            .for_each(|number| found.add_classes(Scheme::Cas, number)),
        "696" => field
            .values("a")
            .for_each(|number| found.add_classes(Scheme::Local, number)),
        "700" | "701" | "702" | "710" | "711" | "712" | "720" | "721" | "722" | "730" => {
            describe_creator(field, found);
        }
        "856" => {
            entry.urls.extend(field.values("u").map(tidy));
            field.values("z").for_each(|note| found.note(note));
        }

        tag if tag.starts_with('5') => {
            push_text(&mut entry.other_titles, joined(field, "aehi", " "));
            add_readings(field, found);
        }
        // Whatever else is shown can be searched, but for coded data, links and the record's own history.
        tag if tag >= "010" && !tag.starts_with(['1', '4']) && !["020", "801"].contains(&tag) => {
            note_subfields(field, found)
        }
        _ => {}
    }
}

/// A name with its further parts: a forename follows a comma, and a Chinese department follows directly.
fn name(field: Field<'_>) -> String {
    let is_chinese = field
        .first('a')
        .is_some_and(|name| name.chars().any(is_han));
    let is_personal = matches!(field.tag, "600" | "700" | "701" | "702");
    let mut parts = field.values("ab").map(without_closing_mark);
    let first = parts.next().unwrap_or_default();
    let separator = match (is_chinese, is_personal) {
        (true, false) => "",
        (true, true) => " ",
        (false, true) => ", ",
        (false, false) => ". ",
    };
    parts.fold(first, |name, part| name + separator + &part)
}

/// `$9` is the pinyin of `$a`, and a capital code that of the same small letter.
fn add_readings(field: Field<'_>, found: &mut Description) {
    for (code, reading) in field
        .subfields()
        .filter(|(code, _)| *code == '9' || code.is_ascii_uppercase())
    {
        let text = field.first(if code == '9' {
            'a'
        } else {
            code.to_ascii_lowercase()
        });
        if let Some(text) =
            text.filter(|text| text.chars().any(is_han) && reading.contains(char::is_alphabetic))
        {
            found
                .readings
                .push((without_closing_mark(text), tidy(reading)));
        }
    }
}

/// The date, and creators for a record that has no name headings.
pub(super) fn finish(record: &MarcRecord, found: &mut Description) {
    let written = ["210", "214"]
        .into_iter()
        .find_map(|tag| Some((tag, record.first(tag, 'd')?)));
    let date = written.and_then(|(tag, text)| found.read_date(tag, text));
    found.entry.date = date
        .or_else(|| coded_date(record))
        .or_else(|| covered_period(record))
        .or_else(|| DateRange::inside(found.entry.edition.as_ref()?));
    if found.entry.creators.is_empty()
        && let Some(field) = record.field("200")
    {
        // A comma in a Western name stands between surname and forename.
        for statement in field.values("f") {
            let is_separator =
                |c| ";；、，".contains(c) || (c == ',' && statement.contains(is_han));
            split_outside_brackets(statement, is_separator)
                .into_iter()
                .for_each(|names| found.add_creators(&without_closing_mark(names)));
        }
    }
}
