//! Converts a table's row to MARC: GB/T 20163 for an archival record, and the libraries' CNMARC for any other. The two
//! share most tags. A field is added by its tag, its two indicators, and its subfields as pairs of a code and a value.
//!
//! The fields are made from the row's entry, in which dates, names and numbers have already been parsed. Any cell whose
//! meaning those fields do not carry becomes a note, such as `300 $a盒号：7` ("box number: 7"). `has_field` decides
//! which cells those are.

use crate::carrier::record_type;
use crate::codes::CodeTable;
use crate::description::Change;
use crate::entry::{Entry, Kind, Level};
use crate::marc::MarcRecord;
use crate::profile::Profile;
use crate::record::Record;
use crate::retention::retention_letter;
use crate::rules::Rules;
use crate::table::{Cell, Role, Row};
use crate::text::is_han;
use crate::values::{IdentifierKind, PartialDate, Period, Scheme};
use crate::vocabulary::change_in;

/// The indicators of a field that has none: two blanks.
const BLANK: &str = "  ";

/// The record's fields, which may be added in any order of tags.
struct Fields(MarcRecord);

impl Fields {
    /// Adds one field. Empty subfields are left out, and so is a field that has no others.
    fn add<'a>(
        &mut self,
        tag: &str,
        indicators: &str,
        subfields: impl IntoIterator<Item = (char, &'a str)>,
    ) {
        self.0.push_subfields(tag, indicators, subfields);
    }

    /// Adds one field for each value, with the value in `$a`.
    fn add_each(
        &mut self,
        tag: &str,
        indicators: &str,
        values: impl IntoIterator<Item: AsRef<str>>,
    ) {
        for value in values {
            self.add(tag, indicators, [('a', value.as_ref())]);
        }
    }

    /// Sorts the fields by tag. Fields with the same tag stay in the order in which they were added.
    fn into_record(self, leader: &str) -> MarcRecord {
        let mut sorted: Vec<_> = self.0.fields().collect();
        sorted.sort_by_key(|field| field.tag);
        let mut marc = MarcRecord::new(leader);
        for field in sorted {
            marc.push(field.tag, field.data);
        }
        marc
    }
}

/// Makes the MARC record. `row` is the row inside `record`, and `entry` is its description.
pub(super) fn convert(record: &Record, row: &Row, entry: &Entry, rules: &Rules) -> MarcRecord {
    let today = jiff::Timestamp::now().strftime("%Y%m%d").to_string();
    let mut fields = Fields(MarcRecord::new(""));
    // 001 is the id, and 100 is coded data about the whole record.
    fields.0.push("001", &entry.id);
    let general = general_data(record, entry, &today, rules);
    fields.add_each("100", BLANK, [general]);
    // 801 says in which country and on what day the record was made.
    fields.add("801", " 0", [('a', "CN"), ('c', &today)]);
    add_numbers(entry, &mut fields);
    add_languages_and_regions(row, entry, &mut fields);
    add_description(entry, &mut fields);
    add_headings(entry, &mut fields);
    add_locations(entry, &mut fields);
    if entry.kind == Kind::Archive {
        add_archival_fields(entry, &mut fields);
    } else {
        add_scales_and_boxes(entry, &mut fields);
    }
    for cell in row.filled().filter(|cell| !has_field(cell, entry)) {
        // 300 is a general note. 830 is the cataloguer's note, which is never shown to the public.
        let is_private = cell.role() == Role::Private;
        let tag = if is_private { "830" } else { "300" };
        fields.add_each(tag, BLANK, [format!("{}：{}", cell.header, cell.value)]);
    }
    fields.into_record(&leader(row, entry))
}

/// Adds the languages (101), and the countries and provinces (102).
fn add_languages_and_regions(row: &Row, entry: &Entry, fields: &mut Fields) {
    // A row that states no language is taken for Chinese if its title is, and is otherwise "undetermined".
    let is_chinese = entry.title.chars().any(is_han);
    let guessed = if is_chinese { "chi" } else { "und" };
    let stated = entry.languages.iter().map(String::as_str);
    let languages = stated.chain(entry.languages.is_empty().then_some(guessed));
    // The indicator 0 says that the work is in its original language.
    fields.add("101", "0 ", languages.map(|code| ('a', code)));
    // A code of six digits is a Chinese administrative division, and any other is a country.
    let regions = entry.regions.iter().filter_map(|code| {
        let subfield = if code.len() == 6 { 'b' } else { 'a' };
        Some((subfield, iso_region(code, row)?))
    });
    fields.add("102", BLANK, regions);
}

/// Adds the title and its creators (200), the edition (205), the imprint and date (210), the summary (330) and the
/// other titles (517).
fn add_description(entry: &Entry, fields: &mut Fields) {
    let is_archive = entry.kind == Kind::Archive;
    let subtitle = entry.subtitle.as_deref().unwrap_or_default();
    let credited = entry.creators.iter().map(|name| entry.credited(name));
    let creators = credited.collect::<Vec<_>>().join("；");
    let title = [('a', &*entry.title), ('e', subtitle), ('f', &creators)];
    // The indicator 1, here and in 517, says that the title is significant enough to be looked up by.
    fields.add("200", "1 ", title);
    let written = |date| date_text(date, is_archive);
    // MARC writes 9999 for the end of an open range.
    let date = entry.date.as_ref().map(|date| match date.to {
        Some(to) if date.is_open_at_start() => format!("-{}", written(to)),
        Some(to) if to == date.from => written(to),
        Some(to) => format!("{}-{}", written(date.from), written(to)),
        None => format!("{}-9999", written(date.from)),
    });
    let imprint = [('a', &entry.place), ('c', &entry.publisher)]
        .into_iter()
        .filter(|_| !is_archive)
        .chain([('d', &date)])
        .filter_map(|(code, value)| Some((code, value.as_deref()?)));
    fields.add("210", BLANK, imprint);
    fields.add_each("205", BLANK, &entry.edition);
    fields.add_each("330", BLANK, &entry.summary);
    fields.add_each("517", "1 ", &entry.other_titles);
}

/// Adds the subjects (606), and each creator as a person (701) or a corporate body (711). 702 and 712 are for
/// contributors.
fn add_headings(entry: &Entry, fields: &mut Fields) {
    // The last characters of the names of offices, such as bureau, department, ministry, committee and institute.
    const OFFICE_ENDINGS: &str = "局厅部委办处科院府馆会所";
    for heading in &entry.subjects {
        // `地质--中国` ("Geology--China") becomes `$a地质$x中国`.
        let codes = ['a'].into_iter().chain(std::iter::repeat('x'));
        fields.add("606", "0 ", codes.zip(heading.split("--")));
    }
    let (authors, _) = entry.authors_and_contributors();
    // The authors come first among the creators.
    for (rank, name) in entry.creators.iter().enumerate() {
        let (person, body) = if rank < authors.len() {
            ("701", "711")
        } else {
            ("702", "712")
        };
        // A table does not say whether a creator is a person. Most Chinese personal names have two or three characters,
        // and the names of most offices have more. The indicators say that the name is in its natural order, and in 711
        // also that the body is not a meeting.
        if name.chars().count() <= 3 && !name.ends_with(|c| OFFICE_ENDINGS.contains(c)) {
            fields.add_each(person, " 0", [name]);
        } else {
            fields.add_each(body, "02", [name]);
        }
    }
}

/// Adds the web addresses (856) and the holdings (905).
fn add_locations(entry: &Entry, fields: &mut Fields) {
    for url in &entry.urls {
        // The indicator 4 means HTTP.
        fields.add("856", "4 ", [('u', url.as_str())]);
    }
    // GB/T 20163 has the storage location in $v, and CNMARC has the call number in $f.
    let is_archive = entry.kind == Kind::Archive;
    let code = if is_archive { 'v' } else { 'f' };
    for held in &entry.holdings {
        let call_number = held.call_number.as_deref().unwrap_or_default();
        fields.add("905", BLANK, [('a', &*held.holder), (code, call_number)]);
    }
}

/// The ISO 3166 code for a row's region. The geoscience standard DD 2019-13 has its own codes for some countries, and
/// ISO 3166 gives those codes to other countries. So such a code is translated by the country's name, or dropped if the
/// name is not found.
fn iso_region<'a>(code: &'a str, row: &Row) -> Option<&'a str> {
    let iso_countries = CodeTable::named("country")?;
    let dd_name = CodeTable::named("dd-country").and_then(|table| table.label(code));
    let Some(name) = dd_name.filter(|_| row.table.profile() == Profile::Geoscience) else {
        return Some(code);
    };
    let iso_name = iso_countries.label(code);
    if iso_name.is_some_and(|iso| iso.zh == name.zh || iso.en == name.en) {
        return Some(code);
    }
    iso_countries
        .code_with_label(name.zh)
        .or_else(|| iso_countries.code_with_label(name.en))
}

/// Whether the fields that are made from the entry carry the cell's whole meaning, so that the cell needs no note.
fn has_field(cell: &Cell, entry: &Entry) -> bool {
    match cell.role() {
        Role::Date | Role::EndDate => entry.date.is_some(),
        Role::Side(_) => !entry.boxes.is_empty() && entry.kind != Kind::Archive,
        Role::Publisher | Role::PublicationPlace => entry.kind != Kind::Archive,
        Role::Id
        | Role::Title
        | Role::OtherTitle
        | Role::Creator
        | Role::Subject
        | Role::Summary
        | Role::Language => true,
        Role::ReferenceCode | Role::DocumentNumber | Role::Level => entry.kind == Kind::Archive,
        Role::Distinction => entry.edition.as_ref() == Some(&cell.value),
        Role::Url | Role::RecordStatus | Role::Region | Role::Holder => true,
        _ => false,
    }
}

/// The leader. Its two lengths stay zero until the record is written as ISO 2709.
fn leader(row: &Row, entry: &Entry) -> String {
    let status = match change_in(row) {
        Some(Change::Deleted) => 'd',
        Some(Change::Corrected) => 'c',
        _ => 'n',
    };
    // Leader/6-9: the type of record (`a` text, `e` map), its level (`c` fonds, `s` series or serial, `f` file, `m`
    // item or monograph, `a` part), its rank in a hierarchy (`0` none, `1` top, `2` lower), and `a` for archival
    // control. What follows these codes is the same for every record, and mostly describes the layout of ISO 2709.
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
    let (usual_type, codes) = codes.split_at(1);
    let of_carrier = entry
        .carriers
        .first()
        .and_then(|carrier| record_type(carrier));
    let record_type = of_carrier.map_or(usual_type.into(), String::from);
    format!("00000{status}{record_type}{codes}2200000   450 ")
}

/// Writes a date as `19550800`, with zeros for an unknown month or day. Unless `is_padded`, a year alone is written as
/// `1955`. Otherwise a year before the Common Era is written in words: 公元前221年 is 221 BCE.
fn date_text(date: PartialDate, is_padded: bool) -> String {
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

/// The 36 characters of 100 $a, the general processing data: the day on which the record was made, the work's dates,
/// its secrecy, its retention period, and how the record is written.
fn general_data(record: &Record, entry: &Entry, today: &str, rules: &Rules) -> String {
    let code_for = |text: &str, words: &[(&str, char)]| {
        let found = words.iter().find(|(word, _)| text.contains(word));
        found.map(|&(_, code)| code)
    };
    // A closed row gets a secrecy code even if it is not archival, so that it stays closed when it is read back. The
    // grades are top secret (`5`), secret (`4`) and confidential (`3`). `2` is restricted, and `1` public.
    let grades = [("绝密", '5'), ("机密", '4'), ("秘密", '3')];
    let secrecy = match record.restriction(rules) {
        Some(marking) => code_for(&marking, &grades).unwrap_or('2'),
        None if entry.kind == Kind::Archive => '1',
        None => ' ',
    };
    let retention = entry.retention.as_deref().map_or(' ', retention_letter);
    let dates = coded_dates(entry);
    // The rest is fixed: not modified (`0`), described in Chinese (`chi`), not transliterated (`y`), in Unicode (`50`),
    // with a title in Chinese script (`ea`).
    format!("{today}{dates}{secrecy}{retention}  0chiy50      ea")
}

/// 100 $a/8-16: a letter for the type of date, and eight characters. `u` is unknown, `j` an exact date, `d` one year of
/// publication, and `g` a range of years.
fn coded_dates(entry: &Entry) -> String {
    let is_archive = entry.kind == Kind::Archive;
    let Some(date) = entry.date.as_ref().filter(|date| date.from.year() > 0) else {
        return "u        ".into();
    };
    let year = date.from.year();
    match date.to {
        Some(to) if to == date.from && (is_archive || to.day().is_some()) => {
            format!("j{}", date_text(to, /* is_padded */ true))
        }
        Some(to) if to.year() == year && !is_archive => format!("d{year:04}    "),
        to => format!("g{year:04}{:04}", to.map_or(9999, |to| to.year())),
    }
}

/// Adds the document numbers (096), or else the ISBNs (010), ISSNs (011) and standard numbers (094). Also adds the note
/// that marks a thesis (328), and the class numbers (69x).
fn add_numbers(entry: &Entry, fields: &mut Fields) {
    let of_kind = |kind| {
        let identifiers = entry.identifiers.iter();
        identifiers
            .filter(move |found| found.kind == kind)
            .map(|found| found.value.as_str())
    };
    if entry.kind == Kind::Archive {
        let numbers = of_kind(IdentifierKind::DocumentNumber);
        fields.add("096", BLANK, numbers.map(|number| ('a', number)));
    } else {
        fields.add_each("010", BLANK, of_kind(IdentifierKind::Isbn));
        fields.add_each("011", BLANK, of_kind(IdentifierKind::Issn));
        for number in of_kind(IdentifierKind::StandardNumber) {
            fields.add("094", BLANK, [('b', number)]);
        }
    }
    if entry.kind == Kind::Thesis {
        // The note says "thesis".
        fields.add_each("328", BLANK, ["学位论文"]);
    }
    for class in &entry.classes {
        let (tag, code) = match class.scheme() {
            // 690 is the Chinese Library Classification, and 692 that of the Chinese Academy of Sciences. 694 is the
            // Chinese Archives Classification, with a subfield for each period's table.
            Scheme::Clc => ("690", 'a'),
            Scheme::Cas => ("692", 'a'),
            Scheme::Cac => ("694", 'a'),
            Scheme::CacRev => ("694", 'b'),
            Scheme::CacRoc => ("694", 'c'),
            Scheme::CacQing => ("694", 'd'),
            Scheme::Local => ("696", 'a'),
            // The other schemes have no field. Their numbers are kept in the note that is made of their cell.
            _ => continue,
        };
        fields.add(tag, BLANK, [(code, class.number())]);
    }
}

/// Adds the reference code (020), the period (119) and the link to the parent (461 to 463).
fn add_archival_fields(entry: &Entry, fields: &mut Fields) {
    let code = entry
        .identifier(IdentifierKind::ReferenceCode)
        .unwrap_or(&entry.id);
    // The parts of the code go to $a fonds, $b inventory, $c series, $e file and $f item, as the level and the number
    // of parts suggest. A wrong guess does not change the code, since the subfields are joined with hyphens again when
    // they are read. An empty or padded part would not survive that, so such a code stays whole.
    let is_irregular = |part: &str| part.is_empty() || part.trim() != part;
    let subfield_codes = match (entry.level, code.split('-').count()) {
        _ if code.split('-').any(is_irregular) => "a",
        (Some(Level::Fonds), _) | (_, 1) => "a",
        (Some(Level::Series), _) => "ac",
        (Some(Level::File), 2) => "ae",
        (Some(Level::File), _) => "abe",
        (_, 2) => "af",
        (_, 3) => "aef",
        _ => "abef",
    };
    let parts = code.splitn(subfield_codes.len(), '-');
    fields.add("020", BLANK, subfield_codes.chars().zip(parts));
    let period = match entry.periods[..] {
        [] => '|',
        [Period::Prc] => 'a',
        [Period::Republic] => 'b',
        [Period::MingQing] => 'c',
        [Period::Other] => 'z',
        _ => 'v',
    };
    // The period is 119 $a/9, where `v` means several. `|` fills the positions that are not coded.
    fields.add_each("119", BLANK, [format!("|||||||||{period}|||")]);
    if let Some(parent) = &entry.parent {
        // The tag says whether the parent is a fonds (461), a series (462) or a file (463). The parent is taken to be
        // one level up, unless its id is the first part of the code, which is the number of the fonds. A part of an
        // item gets 463 too. `$1` embeds the parent's id field, 001.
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

/// Adds a field 123 (scale and coordinates) for each bounding box. The scales go in the first of them, or in a field of
/// their own if there is no box.
fn add_scales_and_boxes(entry: &Entry, fields: &mut Fields) {
    let mut scales: Vec<String> = entry.scales.iter().map(ToString::to_string).collect();
    let mut add_field = |sides: &[(char, String)]| {
        // `$aa` says that the scale is linear.
        let mut subfields = vec![('a', "a")];
        subfields.extend(scales.iter().map(|scale| ('b', scale.as_str())));
        subfields.extend(sides.iter().map(|(code, side)| (*code, side.as_str())));
        fields.add("123", "1 ", subfields);
        scales.clear();
    };
    for found in &entry.boxes {
        let [west, south, east, north] = found.degrees();
        add_field(&[
            ('d', coded_degrees(west, 'w', 'e')),
            ('e', coded_degrees(east, 'w', 'e')),
            ('f', coded_degrees(north, 's', 'n')),
            ('g', coded_degrees(south, 's', 'n')),
        ]);
    }
    if entry.boxes.is_empty() && !entry.scales.is_empty() {
        add_field(&[]);
    }
}

/// Writes a coordinate as its hemisphere's letter, degrees, minutes and seconds: 116.5° east is `e1163000`.
fn coded_degrees(degrees: f64, negative: char, positive: char) -> String {
    let hemisphere = if degrees < 0.0 { negative } else { positive };
    let total = (degrees.abs() * 3600.0).round() as u32;
    let (whole, minutes, seconds) = (total / 3600, total / 60 % 60, total % 60);
    format!("{hemisphere}{whole:03}{minutes:02}{seconds:02}")
}
