//! CNMARC and UNIMARC. GB/T 20163 is built on them, and shares what is `pub(super)` here.

use super::subfields::{joined, positions, subdivided};
use crate::codes::language_code;
use crate::description::{Description, Origin, Outline, Reference, Tie};
use crate::entry::{Holding, Kind, Relation};
use crate::marc::{Field, MarcRecord};
use crate::text::{is_han, push_new, push_text, tidy, without_closing_mark};
use crate::values::{self, DateRange, Identifier, IdentifierKind, PartialDate, Scheme};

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
    record
        .first("200", 'a')
        .or_else(any_part)
        .or_else(stand_in)
        .map(without_closing_mark)
        .unwrap_or_default()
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
            "200" => {
                reference.title = inner
                    .first('a')
                    .map(without_closing_mark)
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
            "010" | "011" => field
                .values("a")
                .for_each(|number| found.add_publication_number(number)),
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
        "102" | "660" => field
            .values("abcd")
            .for_each(|code| push_text(&mut entry.regions, tidy(code).to_uppercase())),
        "123" => {
            field.values("b").for_each(|scale| found.add_scales(scale));
            found.read_box(
                ["123"; 4],
                ['d', 'g', 'e', 'f'].map(|code| field.first(code)),
            );
        }
        "200" => {
            field
                .values("acdehi")
                .for_each(|title| push_text(&mut entry.other_titles, without_closing_mark(title)));
            field
                .values("fg")
                .for_each(|credit| push_text(&mut found.credits, tidy(credit)));
            found.distinctions.extend(field.values("ehiv").map(tidy));
            field.values("b").for_each(|form| found.note(form));
            add_readings(field, found);
        }
        "205" => {
            found.distinctions.extend(field.values("ab").map(tidy));
            field
                .values("abdfg")
                .for_each(|edition| found.note(edition));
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
            push_text(&mut entry.creators, name(field));
            add_readings(field, found);
        }
        "856" => {
            entry.urls.extend(field.values("u").map(tidy));
            field.values("z").for_each(|note| found.note(note));
        }
        tag if tag.starts_with('3') => {
            let text = field
                .subfields()
                .filter(|(code, _)| code.is_ascii_lowercase())
                .map(|(_, value)| value);
            text.chain(field.bare()).for_each(|note| found.note(note));
        }
        tag if tag.starts_with('5') => {
            push_text(&mut entry.other_titles, joined(field, "aehi", " "));
            add_readings(field, found);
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
        .or_else(|| covered_period(record));
    if found.entry.creators.is_empty()
        && let Some(field) = record.field("200")
    {
        let names = field
            .values("f")
            .flat_map(|names| names.split([';', '；', '、']))
            .map(without_closing_mark);
        names.for_each(|name| push_text(&mut found.entry.creators, name));
    }
}

/// The date in 100 $a/8-16.
fn coded_date(record: &MarcRecord) -> Option<DateRange> {
    let data = record.field("100")?.coded_data();
    let first = positions(data, 9..13);
    let second = positions(data, 13..17);
    let year = |digits: &str| {
        digits
            .starts_with(|c: char| c.is_ascii_digit())
            .then(|| digits.replace([' ', '#', '-'], "?"))
    };
    let text = match (data.chars().nth(8)?, year(&first)?, year(&second)) {
        ('j', first, Some(day)) => first + &day,
        ('a' | 'b' | 'f' | 'g' | 'l', first, Some(last)) => format!("{first}-{last}"),
        (_, first, _) => first,
    };
    DateRange::parse(&text).ok().flatten()
}

/// From the earliest to the latest date in 122, where `c` is BCE and `d` is CE.
fn covered_period(record: &MarcRecord) -> Option<DateRange> {
    let read = |text: &str| {
        let number = |range| {
            positions(text, range)
                .parse::<u16>()
                .ok()
                .filter(|&number| number > 0)
        };
        let sign = [('c', -1), ('d', 1)]
            .into_iter()
            .find(|(era, _)| text.starts_with(*era))?
            .1;
        let month = number(5..7).map(|month| month as u8);
        let day = number(7..9).map(|day| day as u8);
        PartialDate::new(sign * i32::from(number(1..5)?), month, day)
    };
    let written: Vec<&str> = record
        .all("122")
        .flat_map(|field| field.values("a"))
        .map(str::trim)
        .collect();
    let dates = || written.iter().copied().filter_map(read);
    let from = dates().min_by_key(|date| date.first_day())?;
    Some(DateRange {
        from,
        to: dates().max_by_key(|date| date.last_day()),
        text: written.join("-"),
    })
}
