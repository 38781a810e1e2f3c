//! A row as MARC: GB/T 20163 for archives and CNMARC for the rest. A cell that has no field becomes a note.

use crate::codes::CodeTable;
use crate::description::Change;
use crate::entry::{Entry, Kind, Level};
use crate::marc::MarcRecord;
use crate::profile::Profile;
use crate::profiles::change_of;
use crate::record::Record;
use crate::rules::Rules;
use crate::table::{Cell, Role, Row, column};
use crate::text::is_han;
use crate::values::{GeoBox, IdentifierKind, PartialDate, Period, Scheme};

/// Fields in any order; they are sorted at the end.
struct Fields(MarcRecord);

impl Fields {
    fn add<'a>(
        &mut self,
        tag: &str,
        indicators: &str,
        subfields: impl IntoIterator<Item = (char, &'a str)>,
    ) {
        self.0.push_subfields(tag, indicators, subfields);
    }

    fn each<'a>(
        &mut self,
        tag: &str,
        indicators: &str,
        values: impl IntoIterator<Item = &'a String>,
    ) {
        values
            .into_iter()
            .for_each(|value| self.add(tag, indicators, [('a', value.as_str())]));
    }
}

pub(super) fn convert(record: &Record, row: &Row, entry: &Entry, rules: &Rules) -> MarcRecord {
    let is_archive = entry.kind == Kind::Archive;
    let today = jiff::Timestamp::now().strftime("%Y%m%d").to_string();
    let mut fields = Fields(MarcRecord::new(""));
    fields.0.push("001", &entry.id);
    fields.add(
        "100",
        "  ",
        [(
            'a',
            general_data(record, row, entry, &today, rules).as_str(),
        )],
    );
    let languages = entry.languages.iter().map(String::as_str);
    let guessed = if entry.title.chars().any(is_han) {
        "chi"
    } else {
        "und"
    };
    fields.add(
        "101",
        "0 ",
        languages
            .chain(entry.languages.is_empty().then_some(guessed))
            .map(|code| ('a', code)),
    );
    fields.add(
        "102",
        "  ",
        entry.regions.iter().filter_map(|code| {
            Some((
                if code.len() == 6 { 'b' } else { 'a' },
                iso_region(code, row)?,
            ))
        }),
    );
    fields.add(
        "200",
        "1 ",
        [
            ('a', entry.title.as_str()),
            ('e', entry.subtitle.as_deref().unwrap_or_default()),
            (
                'f',
                &entry
                    .creators
                    .iter()
                    .map(|name| entry.credited(name))
                    .collect::<Vec<_>>()
                    .join("；"),
            ),
        ],
    );
    let date = entry.date.as_ref().map(|date| match (date.to, is_archive) {
        (Some(to), _) if to == date.from => digits(to, is_archive),
        (to, _) => {
            format!(
                "{}-{}",
                digits(date.from, is_archive),
                to.map_or("9999".into(), |to| digits(to, is_archive))
            )
        }
    });
    let imprint = [('a', &entry.place), ('c', &entry.publisher)]
        .into_iter()
        .filter(|_| !is_archive)
        .chain([('d', &date)]);
    fields.add(
        "210",
        "  ",
        imprint.filter_map(|(code, value)| Some((code, value.as_deref()?))),
    );
    fields.each("205", "  ", &entry.edition);
    fields.each("330", "  ", &entry.summary);
    fields.each("517", "1 ", &entry.other_titles);
    for heading in &entry.subjects {
        fields.add(
            "606",
            "0 ",
            ['a']
                .into_iter()
                .chain(std::iter::repeat('x'))
                .zip(heading.split("--")),
        );
    }
    for name in &entry.creators {
        // A list does not say who is a person. Most Chinese names have two or three characters, and most offices more.
        let is_person = name.chars().count() <= 3
            && !name.ends_with([
                '局', '厅', '部', '委', '办', '处', '科', '院', '府', '馆', '会', '所',
            ]);
        fields.add(
            if is_person { "701" } else { "711" },
            if is_person { " 0" } else { "02" },
            [('a', name.as_str())],
        );
    }
    fields.add("801", " 0", [('a', "CN"), ('c', &today)]);
    entry
        .urls
        .iter()
        .for_each(|url| fields.add("856", "4 ", [('u', url.as_str())]));
    for held in &entry.holdings {
        let shelf = (
            if is_archive { 'v' } else { 'f' },
            held.call_number.as_deref().unwrap_or_default(),
        );
        fields.add("905", "  ", [('a', held.holder.as_str()), shelf]);
    }
    add_numbers(entry, &mut fields);
    if is_archive {
        add_archival_fields(entry, &mut fields);
    } else {
        add_extent(entry, &mut fields);
    }
    for cell in row.filled().filter(|cell| !has_field(cell, entry)) {
        // 830 is never shown to the public.
        let tag = if cell.role() == Role::Private {
            "830"
        } else {
            "300"
        };
        fields.add(
            tag,
            "  ",
            [('a', format!("{}：{}", cell.header, cell.value).as_str())],
        );
    }
    let mut sorted: Vec<_> = fields.0.fields().collect();
    sorted.sort_by_key(|field| field.tag);
    let mut marc = MarcRecord::new(&leader(row, entry));
    sorted
        .into_iter()
        .for_each(|field| marc.push(field.tag, field.data));
    marc
}

/// DD 2019-13 has codes of its own for some countries, which in ISO 3166 mean others.
fn iso_region<'a>(code: &'a str, row: &Row) -> Option<&'a str> {
    let own = CodeTable::named("dd-country").and_then(|table| table.label(code));
    let countries = CodeTable::named("country")?;
    match own.filter(|_| row.table.profile() == Profile::Geoscience) {
        Some(own)
            if countries
                .label(code)
                .is_none_or(|iso| iso.zh != own.zh && iso.en != own.en) =>
        {
            countries
                .code_named(own.zh)
                .or_else(|| countries.code_named(own.en))
        }
        _ => Some(code),
    }
}

/// Whether a cell's whole meaning is in the fields made from the entry.
fn has_field(cell: &Cell, entry: &Entry) -> bool {
    match cell.role() {
        Role::Date | Role::EndDate => entry.date.is_some(),
        Role::Side(_) => !entry.boxes.is_empty() && entry.kind != Kind::Archive,
        Role::Publisher | Role::Place => entry.kind != Kind::Archive,
        Role::Id
        | Role::Title
        | Role::OtherTitle
        | Role::Creator
        | Role::Subject
        | Role::Summary
        | Role::Language => true,
        Role::ReferenceCode | Role::DocumentNumber | Role::Level => entry.kind == Kind::Archive,
        Role::Distinction => entry.edition.as_ref() == Some(&cell.value),
        Role::Url | Role::Change | Role::Region | Role::Holder => true,
        _ => false,
    }
}

fn leader(row: &Row, entry: &Entry) -> String {
    let status = match row.value(Role::Change).and_then(change_of) {
        Some(Change::Deleted) => 'd',
        Some(Change::Corrected) => 'c',
        _ => 'n',
    };
    let codes = match (entry.kind, entry.level) {
        (_, Some(Level::Fonds)) => "ac1a",
        (_, Some(Level::Series)) => "as2a",
        (_, Some(Level::File)) => "af2a",
        (_, Some(Level::Item)) => "am2a",
        (_, Some(Level::Part)) => "aa2a",
        (Kind::Map, _) => "em0 ",
        (Kind::Journal, _) => "as0 ",
        (Kind::Article | Kind::ConferencePaper, _) => "aa2 ",
        _ => "am0 ",
    };
    format!("00000{status}{codes}2200000   450 ")
}

fn digits(date: PartialDate, is_padded: bool) -> String {
    match (date.month(), date.day()) {
        (None, _) if !is_padded => date.to_string(),
        _ if date.year() < 0 => format!("公元前{}年", -date.year()),
        (month, day) => format!(
            "{:04}{:02}{:02}",
            date.year(),
            month.unwrap_or(0),
            day.unwrap_or(0)
        ),
    }
}

/// 100 $a. A closed row gets a secrecy code whatever its kind, so that it stays closed.
fn general_data(record: &Record, row: &Row, entry: &Entry, today: &str, rules: &Rules) -> String {
    let is_archive = entry.kind == Kind::Archive;
    let dates = match entry
        .date
        .as_ref()
        .filter(|date| date.from.year() > 0)
        .map(|date| (date.from, date.to))
    {
        None => "u        ".into(),
        Some((from, Some(to))) if from == to && (is_archive || from.day().is_some()) => {
            format!("j{}", digits(from, true))
        }
        Some((from, Some(to))) if from.year() == to.year() && !is_archive => {
            format!("d{:04}    ", from.year())
        }
        Some((from, to)) => format!("g{:04}{:04}", from.year(), to.map_or(9999, |to| to.year())),
    };
    let code_for = |text: &str, words: &[(&str, char)]| {
        words
            .iter()
            .find(|(word, _)| text.contains(word))
            .map(|&(_, code)| code)
    };
    let secrecy = match record.restriction(rules) {
        Some(marking) => {
            code_for(&marking, &[("绝密", '5'), ("机密", '4'), ("秘密", '3')]).unwrap_or('2')
        }
        None if is_archive => '1',
        None => ' ',
    };
    let periods = [("永", 'y'), ("Y", 'y'), ("长", 'c'), ("临", 'l'), ("", 'd')];
    let retention = row
        .named(column::RETENTION)
        .and_then(|text| code_for(text, &periods))
        .unwrap_or(' ');
    format!("{today}{dates}{secrecy}{retention}  0chiy50      ea")
}

fn add_numbers(entry: &Entry, fields: &mut Fields) {
    let is_archive = entry.kind == Kind::Archive;
    let of_kind = |kind| {
        entry
            .identifiers
            .iter()
            .filter(move |found| found.kind == kind)
            .map(|found| &found.value)
    };
    if is_archive {
        fields.add(
            "096",
            "  ",
            of_kind(IdentifierKind::DocumentNumber).map(|number| ('a', number.as_str())),
        );
    } else {
        fields.each("010", "  ", of_kind(IdentifierKind::Isbn));
        fields.each("011", "  ", of_kind(IdentifierKind::Issn));
        of_kind(IdentifierKind::StandardNumber)
            .for_each(|number| fields.add("094", "  ", [('b', number.as_str())]));
    }
    if entry.kind == Kind::Thesis {
        fields.add("328", "  ", [('a', "学位论文")]);
    }
    for class in &entry.classes {
        let (tag, code) = match class.scheme() {
            Scheme::Clc => ("690", 'a'),
            Scheme::Cas => ("692", 'a'),
            Scheme::Cac => ("694", 'a'),
            Scheme::CacRev => ("694", 'b'),
            Scheme::CacRoc => ("694", 'c'),
            Scheme::CacQing => ("694", 'd'),
            Scheme::Local => ("696", 'a'),
            // The others have no field, and stay in the note that their cell becomes.
            _ => continue,
        };
        fields.add(tag, "  ", [(code, class.number())]);
    }
}

fn add_archival_fields(entry: &Entry, fields: &mut Fields) {
    // The reader joins the subfields with hyphens again, so any split gives the same code.
    let code = entry
        .identifier(IdentifierKind::ReferenceCode)
        .unwrap_or(&entry.id);
    let codes = match (entry.level, code.split('-').count()) {
        _ if code
            .split('-')
            .any(|part| part.is_empty() || part.trim() != part) =>
        {
            "a"
        }
        (Some(Level::Fonds), _) | (_, 1) => "a",
        (Some(Level::Series), _) => "ac",
        (Some(Level::File), 2) => "ae",
        (Some(Level::File), _) => "abe",
        (_, 2) => "af",
        (_, 3) => "aef",
        _ => "abef",
    };
    fields.add(
        "020",
        "  ",
        codes.chars().zip(code.splitn(codes.len(), '-')),
    );
    let period = match entry.periods[..] {
        [] => '|',
        [Period::Prc] => 'a',
        [Period::Republic] => 'b',
        [Period::MingQing] => 'c',
        [Period::Other] => 'z',
        _ => 'v',
    };
    fields.add(
        "119",
        "  ",
        [('a', format!("|||||||||{period}|||").as_str())],
    );
    if let Some(parent) = &entry.parent {
        // A fonds is known by the first part of a code.
        let is_under_fonds = code.split('-').next() == Some(parent) && code.contains('-');
        let tag = match entry.level {
            _ if is_under_fonds => "461",
            Some(Level::Series) => "461",
            Some(Level::File) => "462",
            _ => "463",
        };
        fields.add(tag, " 0", [('1', format!("001{parent}").as_str())]);
    }
}

fn add_extent(entry: &Entry, fields: &mut Fields) {
    let sexagesimal = |degrees: f64, [negative, positive]: [char; 2]| {
        let seconds = (degrees.abs() * 3600.0).round() as u32;
        format!(
            "{}{:03}{:02}{:02}",
            if degrees < 0.0 { negative } else { positive },
            seconds / 3600,
            seconds / 60 % 60,
            seconds % 60
        )
    };
    let sides = |found: &GeoBox| {
        let [west, south, east, north] = found.degrees();
        let longitudes =
            [('d', west), ('e', east)].map(|(code, side)| (code, sexagesimal(side, ['w', 'e'])));
        [
            longitudes,
            [('f', north), ('g', south)].map(|(code, side)| (code, sexagesimal(side, ['s', 'n']))),
        ]
        .concat()
    };
    let mut scales: Vec<(char, String)> = entry
        .scales
        .iter()
        .map(|scale| ('b', scale.to_string()))
        .collect();
    let no_box = (entry.boxes.is_empty() && !scales.is_empty()).then(Vec::new);
    for sides in entry.boxes.iter().map(sides).chain(no_box) {
        let subfields: Vec<_> = [('a', "a".into())]
            .into_iter()
            .chain(scales.drain(..))
            .chain(sides)
            .collect();
        fields.add(
            "123",
            "1 ",
            subfields
                .iter()
                .map(|(code, value)| (*code, value.as_str())),
        );
    }
}
