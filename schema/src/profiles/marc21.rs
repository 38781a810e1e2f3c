//! MARC 21, with the original script of 880 in front of its romanisation.

use super::subfields::{add_publication_numbers, joined, note_subfields, positions, subdivided};
use super::unimarc::issn;
use crate::codes::language_code;
use crate::description::{Description, Origin, Outline, Reference, Tie};
use crate::entry::{Holding, Kind, Level, Relation};
use crate::finding::{Finding, Rule};
use crate::marc::{Field, MarcRecord};
use crate::say;
use crate::text::{push_text, tidy, without_closing_mark};
use crate::values::{self, DateRange, IdentifierKind, Scheme};

/// The record's fields with each 880 under the tag that it stands for, and whether each is only the romanisation of
/// an 880. An 880 comes just before its romanisation.
fn fields(record: &MarcRecord) -> Vec<(Field<'_>, bool)> {
    fn linkage(field: Field<'_>) -> Option<(&str, &str)> {
        let linkage = field.first('6')?;
        Some((linkage.get(..3)?, linkage.get(4..6)?))
    }
    let mut originals = std::collections::BTreeMap::<_, Vec<_>>::new();
    for field in record.all("880") {
        let (tag, occurrence) = linkage(field).unwrap_or(("500", "00"));
        originals.entry((tag, occurrence)).or_default().push((
            Field {
                tag,
                data: field.data,
            },
            false,
        ));
    }
    let mut fields = Vec::new();
    for field in record.fields().filter(|field| field.tag != "880") {
        let original =
            linkage(field).and_then(|(_, occurrence)| originals.remove(&(field.tag, occurrence)));
        let is_romanisation = original.is_some();
        fields.extend(
            original
                .into_iter()
                .flatten()
                .chain([(field, is_romanisation)]),
        );
    }
    fields.extend(originals.into_values().flatten());
    fields
}

pub(super) fn outline(record: &MarcRecord) -> Outline {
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
    let original = record.all("880").find(|field| {
        field
            .first('6')
            .is_some_and(|linkage| linkage.starts_with("245"))
    });
    let stand_ins = ["240", "130", "246", "222"]
        .into_iter()
        .filter_map(|tag| record.field(tag));
    let titles = original
        .into_iter()
        .chain(record.field("245"))
        .chain(stand_ins);
    let mut titles =
        titles.flat_map(|field| [joined(field, "anp", " "), joined(field, "bkfgs", " ")]);
    Outline {
        title: titles.find(|title| !title.is_empty()).unwrap_or_default(),
        kind,
        level: (kind == Kind::Archive).then(|| match record.leader_code(7) {
            'c' => Level::Fonds,
            'd' => Level::Series,
            _ => Level::Item,
        }),
        codes: record
            .all("022")
            .filter_map(|field| issn(field.first('a')?))
            .collect(),
        references: record.fields().enumerate().filter_map(reference).collect(),
        ..Outline::default()
    }
}

fn reference((index, field): (usize, Field<'_>)) -> Option<Reference> {
    let relation = match (field.tag, field.indicator(2)) {
        ("765" | "767" | "775" | "776", _) => Relation::OtherVersion,
        ("770", _) => Relation::SupplementedBy,
        ("772", _) => Relation::Supplements,
        ("773", _) => Relation::PublishedIn,
        ("780", '2' | '3') => Relation::Replaces,
        ("780", _) => Relation::Continues,
        ("785", '2' | '3') => Relation::ReplacedBy,
        ("785", _) => Relation::ContinuedBy,
        ("774" | "777" | "787", _) => Relation::Related,
        _ => return None,
    };
    // A number behind another agency's prefix, such as (OCoLC), is no 001 here.
    let id = field
        .values("w")
        .map(tidy)
        .find(|number| !number.starts_with('('));
    let title = field
        .first('t')
        .or(field.first('s'))
        .or(field.first('a'))
        .map(without_closing_mark);
    let code = field.first('x').and_then(issn);
    let origin = Origin {
        field: field.tag.into(),
        index,
        piece: None,
    };
    (id.is_some() || code.is_some() || title.is_some()).then_some(Reference {
        tie: Tie::Link(relation),
        id,
        code,
        title,
        level: None,
        origin,
    })
}

pub(super) fn describe(record: &MarcRecord, found: &mut Description) {
    let fixed = record.field("008").map_or("", |field| field.data);
    let language = positions(fixed, 35..38);
    if language.len() == 3 && language.bytes().all(|byte| byte.is_ascii_alphabetic()) {
        found.entry.languages.push(language_code(&language));
    }
    // Of several 264, that of publication comes before those of printing, distribution and copyright.
    let is_lesser_imprint =
        |field: &Field<'_>| field.tag == "264" && !matches!(field.indicator(2), '1' | '0' | ' ');
    let mut fields = fields(record);
    fields.sort_by_key(|(field, _)| is_lesser_imprint(field));
    for &(field, is_romanisation) in &fields {
        describe_field(field, is_romanisation, found);
    }
    // The statement in 255 stands in for a 034 that is missing or unusable.
    for field in record.all("255") {
        if found.entry.scales.is_empty() {
            field
                .values("a")
                .for_each(|statement| found.add_scales(statement));
        }
        let extent = field
            .first('c')
            .filter(|_| !record.all("034").any(is_of_another_world))
            .and_then(|statement| values::parse_extent(statement).ok());
        if found.entry.boxes.is_empty()
            && let Some(extent) = extent
        {
            found.add_box("255", extent);
        }
    }
    let imprints = fields
        .iter()
        .map(|(field, _)| field)
        .filter(|field| ["260", "264"].contains(&field.tag));
    let stated_in_title = || Some(("245", record.first("245", 'f')?));
    let written = imprints
        .into_iter()
        .find_map(|field| Some((field.tag, field.first('c')?)))
        .or_else(stated_in_title);
    let is_reprint = fixed.chars().nth(6) == Some('r');
    found.entry.date = match (coded_date(fixed), written) {
        // A reprint's two dates are often the wrong way round, and the imprint tells.
        (Some(coded), Some((tag, text))) if is_reprint => {
            let stated = DateRange::parse(text)
                .ok()
                .flatten()
                .filter(|stated| stated.from.year() != coded.from.year());
            if stated.is_some() {
                let message = say!(
                    "008 的年份与 {tag} 不符，已按 {tag} 著录",
                    "008 gives another year than {tag}, which is taken"
                );
                found
                    .findings
                    .push(Finding::warning("008", Rule::Invalid, message));
            }
            stated.or(Some(DateRange {
                text: without_closing_mark(text),
                ..coded
            }))
        }
        (Some(date), Some((_, text))) => Some(DateRange {
            text: without_closing_mark(text),
            ..date
        }),
        (None, Some((tag, text))) => found.read_date(tag, text),
        (date, None) => date,
    };
}

fn is_of_another_world(coordinates: Field<'_>) -> bool {
    coordinates
        .first('z')
        .is_some_and(|body| !body.trim().to_lowercase().starts_with("earth"))
}

fn describe_field(field: Field<'_>, is_romanisation: bool, found: &mut Description) {
    let entry = &mut found.entry;
    match field.tag {
        "020" | "022" => add_publication_numbers(field, found),
        "010" | "024" | "027" | "086" | "088" => {
            field
                .values("a")
                .for_each(|number| found.add_identifier(IdentifierKind::Other, number));
        }
        "034" => {
            field.values("b").for_each(|scale| found.add_scales(scale));
            if !is_of_another_world(field) {
                found.read_box(
                    ["034"; 4],
                    ['d', 'g', 'e', 'f'].map(|code| field.first(code)),
                );
            }
        }
        "041" => {
            // Older records run several codes together.
            let codes = field
                .values("a")
                .flat_map(|codes| codes.split(|c: char| !c.is_ascii_alphabetic()))
                .flat_map(|codes| codes.as_bytes().chunks(3));
            codes
                .flat_map(str::from_utf8)
                .for_each(|code| push_text(&mut entry.languages, language_code(code)));
        }
        "050" | "090" => field
            .values("a")
            .for_each(|number| found.add_classes(Scheme::Lcc, number)),
        "080" => field
            .values("a")
            .for_each(|number| found.add_classes(Scheme::Udc, number)),
        "082" => field
            .values("a")
            .for_each(|number| found.add_classes(Scheme::Ddc, number)),
        "084"
            if field
                .first('2')
                .is_some_and(|scheme| scheme.starts_with("clc")) =>
        {
            field
                .values("a")
                .for_each(|number| found.add_classes(Scheme::Clc, number));
        }
        "100" | "110" | "111" | "700" | "710" | "711" | "720" => {
            // Dates part namesakes, as a number and a place do the sessions of a meeting.
            let name = joined(
                field,
                if field.tag.ends_with("11") {
                    "abndc"
                } else {
                    "abd"
                },
                " ",
            );
            if is_romanisation {
                push_text(&mut found.credits, name);
            } else {
                found.add_creator(
                    name,
                    &joined(
                        field,
                        if field.tag.ends_with("11") { "j" } else { "e" },
                        ", ",
                    ),
                    "",
                );
            }
            push_text(&mut found.credits, joined(field, "cq", " "));
            field.values("t").for_each(|title| found.note(title));
        }
        "245" => {
            push_text(&mut entry.other_titles, joined(field, "anp", " "));
            let subtitle = joined(field, "b", " ");
            if entry.subtitle.is_none() && !subtitle.is_empty() && subtitle != entry.title {
                entry.subtitle = Some(subtitle.clone());
            }
            if let (Some(skipped @ 1..), false) = (field.indicator(2).to_digit(10), is_romanisation)
            {
                found.filing_title = Some(entry.title.chars().skip(skipped as usize).collect());
            }
            push_text(&mut entry.other_titles, subtitle);
            push_text(&mut found.credits, joined(field, "c", " "));
            found.distinctions.extend(field.values("b").map(tidy));
        }
        "130" | "222" | "240" | "242" | "246" | "247" | "730" | "740" => {
            push_text(&mut entry.other_titles, joined(field, "abnp", " "));
        }
        "250" => found.add_edition(&joined(field, "ab", " ")),
        "255" | "362" | "440" | "490" | "800" | "810" | "830" => {
            found
                .distinctions
                .extend(field.values("av").filter(|_| field.tag != "255").map(tidy));
            found.note(&joined(field, "abnptv", " "));
        }
        "260" | "264" => {
            field.values("a").for_each(|place| {
                found.add_imprint(|entry| &mut entry.place, without_closing_mark(place))
            });
            field.values("b").for_each(|name| {
                found.add_imprint(|entry| &mut entry.publisher, without_closing_mark(name))
            });
        }
        "520" => found.add_summary(&field.values("ab").collect::<Vec<_>>().join(" ")),
        "653" => field
            .values("a")
            .for_each(|term| push_text(&mut entry.subjects, without_closing_mark(term))),
        "600" | "610" | "611" | "630" | "648" | "650" | "651" | "655" | "690" => {
            let headings = if is_romanisation {
                &mut found.notes
            } else {
                &mut entry.subjects
            };
            push_text(
                headings,
                subdivided(joined(field, "abcdpqt", " "), field, "vxyz"),
            );
        }
        "852" => {
            let call_number = Some(joined(field, "khij", " ")).filter(|number| !number.is_empty());
            let holder = field
                .first('b')
                .filter(|_| field.first('a').is_none() && call_number.is_none());
            found.entry.holdings.extend(holder.map(|holder| Holding {
                holder: tidy(holder),
                ..Holding::default()
            }));
            super::unimarc::add_holdings(field, call_number, found);
        }
        "856" => {
            field
                .values("u")
                .for_each(|url| push_text(&mut entry.urls, tidy(url)));
            field.values("z").for_each(|note| found.note(note));
        }
        tag if tag.starts_with('5') => found.note(&joined(field, "abcdefghijklmnopqrstvwyz", " ")),
        // Whatever else is shown can be searched, but for links and the record's own history.
        tag if tag >= "010"
            && !("760"..="788").contains(&tag)
            && !["040", "042"].contains(&tag) =>
        {
            note_subfields(field, found)
        }
        _ => {}
    }
}

/// The date in 008/06-14.
fn coded_date(fixed: &str) -> Option<DateRange> {
    let first = positions(fixed, 7..11);
    let second = positions(fixed, 11..15);
    let is_year = |text: &str| text.starts_with(|c: char| c.is_ascii_digit()) && text != "0000";
    let text = match fixed.chars().nth(6)? {
        'b' => return None,
        _ if !is_year(&first) || first == "9999" => return None,
        'e' if is_year(&second) => format!("{first}{}", second.replace([' ', 'u'], "0")),
        // An unknown end of a guess is still within its century or decade.
        'q' if second == "9999" => first,
        'c' | 'm' | 'u' if second == "9999" => format!("{first}-"),
        'c' | 'd' | 'i' | 'k' | 'm' | 'q' if is_year(&second) => format!("{first}-{second}"),

        _ => first,
    };
    DateRange::parse(&text).ok().flatten()
}
