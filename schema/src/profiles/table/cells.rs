//! What each cell adds to an entry.

use std::borrow::Cow;

use super::attachment::holding;
use super::vocabulary::{split_list, status_of};
use crate::codes::{CodeTable, code_label, language_code};
use crate::description::Description;
use crate::profile::Profile;
use crate::say;
use crate::table::{Cell, Role, Row, header_key};
use crate::text::{push_new, push_text, tidy};
use crate::values::{
    self, Axis, ClassNumber, DateRange, Identifier, IdentifierKind, Scheme, Sheet, StandardNumber,
};

pub(crate) fn describe(row: &Row, found: &mut Description) {
    // The column listed first wins where only one value is kept.
    let mut cells: Vec<&Cell> = row.filled().collect();
    cells.sort_by_key(|cell| cell.column.map_or(usize::MAX, |column| column.rank));
    cells
        .into_iter()
        .for_each(|cell| apply(with_year(cell, row).as_ref().unwrap_or(cell), found));
    found.entry.holdings.extend(holding(row));
    finish_date(row, found);
    read_coordinates(row, found);
}

/// A list kept by year may give only month and day, as 0802, which alone would be the year 802.
fn with_year(cell: &Cell, row: &Row) -> Option<Cell> {
    let digits = Some(&cell.value).filter(|value| cell.role() == Role::Date && value.len() <= 4)?;
    let month_and_day = digits
        .parse::<u16>()
        .ok()
        .filter(|number| (101..=1231).contains(number))?;
    let year = row
        .named("年度")?
        .parse::<u16>()
        .ok()
        .filter(|&year| year > 1231)?;
    Some(Cell {
        value: format!("{year}{month_and_day:04}"),
        ..cell.clone()
    })
}

/// Maps a cell that needs no other.
pub(crate) fn apply(cell: &Cell, found: &mut Description) {
    let value = cell.value.as_str();
    let entry = &mut found.entry;
    match cell.role() {
        Role::Title | Role::OtherTitle => push_text(&mut entry.other_titles, tidy(value)),
        Role::Creator => add_creators(cell, found),
        Role::Credit => split_list(cell)
            .into_iter()
            .for_each(|name| push_text(&mut found.credits, tidy(name))),
        Role::Subject => split_list(cell)
            .into_iter()
            .for_each(|term| push_text(&mut entry.subjects, tidy(term))),
        Role::Summary => found.add_summary(value),
        Role::Note if cell.column.is_none_or(|column| column.codes.is_empty()) => found.note(value),
        Role::Distinction => {
            found.distinctions.push(tidy(value));
            found.note(value);
        }
        Role::Date => {
            let date = found.read_date(cell.name(), &date_text(value));
            found.entry.date = found.entry.date.take().or(date);
        }
        Role::OtherDate | Role::Stamp => drop(found.read_date(cell.name(), &date_text(value))),
        Role::Language => {
            for piece in split_list(cell) {
                add_coded(
                    cell,
                    language_code(&cell.code_of(piece)),
                    |found| &mut found.entry.languages,
                    found,
                );
            }
        }
        Role::Region => {
            for piece in split_list(cell) {
                add_coded(
                    cell,
                    cell.code_of(piece),
                    |found| &mut found.entry.regions,
                    found,
                );
            }
        }
        Role::Publisher => {
            let named = cell
                .column
                .and_then(|column| code_label(column.codes, &cell.code()));
            found.add_imprint(
                |entry| &mut entry.publisher,
                named.map_or_else(|| tidy(value), |label| label.zh.into()),
            );
        }
        Role::Place => found.add_imprint(|entry| &mut entry.place, tidy(value)),
        Role::Class(Some(Scheme::Geo)) => {
            split_list(cell)
                .into_iter()
                .for_each(|piece| found.add_classes(Scheme::Geo, &cell.code_of(piece)));
        }
        Role::Class(Some(scheme)) => found.add_classes(scheme, value),
        Role::Class(None) => split_list(cell)
            .into_iter()
            .for_each(|piece| add_class_of_any_scheme(piece, found)),
        Role::PublicationNumber => split_list(cell)
            .into_iter()
            .for_each(|number| found.add_publication_number(number)),
        Role::DocumentNumber => found.add_identifier(IdentifierKind::DocumentNumber, value),
        Role::StandardNumber => {
            let number = StandardNumber::parse(value);
            if let Some(edition) = number.as_ref().and_then(StandardNumber::edition) {
                found.distinctions.push(edition.into());
                found.note(edition);
            }
        }
        Role::OtherStandardNumber => {
            for (number, piece) in StandardNumber::parse_list(value) {
                push_new(&mut entry.identifiers, standard_number(number, &piece));
            }
        }
        Role::SheetNumber => {
            split_list(cell)
                .into_iter()
                .for_each(|number| found.add_identifier(kind_of_sheet(cell, number), number));
        }
        Role::FileCode => found.note(value),
        Role::OtherNumber => found.add_identifier(IdentifierKind::Other, value),
        Role::CallNumber => found.add_identifier(IdentifierKind::CallNumber, value),
        Role::Scale => found.add_scales(value),
        Role::Extent => match values::parse_extent(value) {
            Ok(extent) => found.add_box(cell.name(), extent),
            Err(error) => found.bad_coordinates(cell.name(), value, error),
        },
        Role::MapType => entry.map_type = Some(cell.code()),
        Role::Degree => entry.degree = Some(cell.code()),
        Role::Status => entry.status = Some(status_of(value)),
        Role::Url => push_text(&mut entry.urls, tidy(value)),
        Role::Kind if super::vocabulary::kind_of(value).is_none() => found.note(value),
        _ => {}
    }
    if let Some(column) = cell
        .column
        .filter(|column| !column.codes.is_empty() && !column.role.governs_access())
    {
        for piece in split_list(cell) {
            let label = code_label(column.codes, &cell.code_of(piece));
            found.note(label.map_or(piece, |label| label.zh));
        }
    }
}

pub(super) fn standard_number(number: Option<StandardNumber>, written: &str) -> Identifier {
    let value = number.map_or_else(|| tidy(written), |number| number.to_string());
    Identifier {
        kind: IdentifierKind::StandardNumber,
        value,
    }
}

/// 图号 also heads the numbers of drawings, and A-1 would be a sheet of the Pacific.
fn kind_of_sheet(cell: &Cell, number: &str) -> IdentifierKind {
    const LONGITUDES_OF_CHINA: std::ops::Range<f64> = 72.0..138.0;
    let is_abroad = |sheet: Sheet| !LONGITUDES_OF_CHINA.contains(&sheet.bounds().degrees()[0]);
    let is_drawing =
        Sheet::parse(number).is_some_and(is_abroad) && header_key(&cell.header) == "图号";
    if is_drawing {
        IdentifierKind::Other
    } else {
        IdentifierKind::SheetNumber
    }
}

fn add_creators(cell: &Cell, found: &mut Description) {
    let is_dd = cell
        .column
        .is_some_and(|column| column.table.profile() == Profile::Geoscience);
    let names = split_list(cell);
    for name in &names {
        // DD 2019-13 puts an author's institutions in square brackets after the name.
        let (name, institutions) = name
            .split_once(['[', '［'])
            .filter(|(name, _)| is_dd && !name.is_empty())
            .unwrap_or((name, ""));
        found.note(institutions.trim_end_matches([']', '］']));
        let without_et_al = name
            .strip_suffix('等')
            .filter(|name| names.len() > 1 && name.chars().count() > 1);
        if without_et_al.is_some() {
            push_text(&mut found.credits, tidy(name));
        }
        push_text(
            &mut found.entry.creators,
            tidy(without_et_al.unwrap_or(name)),
        );
    }
}

/// Adds a language or region, with DD 2019-13's name for it where ISO has another or none.
fn add_coded(
    cell: &Cell,
    code: String,
    list: fn(&mut Description) -> &mut Vec<String>,
    found: &mut Description,
) {
    let table = cell.column.map_or("", |column| column.codes);
    let own = CodeTable::named(table).and_then(|table| table.label(&code));
    if let (Some(own), Some(iso_table)) = (own, table.strip_prefix("dd-"))
        && code_label(iso_table, &code).is_none_or(|iso| iso.zh != own.zh && iso.en != own.en)
    {
        found.local_names.push((code.clone(), own));
    }
    push_text(list(found), code);
}

fn add_class_of_any_scheme(text: &str, found: &mut Description) {
    match text.parse::<ClassNumber>() {
        Ok(class) => push_new(&mut found.entry.classes, class),
        Err(_) => {
            let is_clc = text.starts_with(|c: char| c.is_ascii_uppercase())
                && text.contains(|c: char| c.is_ascii_digit());
            found.add_classes(if is_clc { Scheme::Clc } else { Scheme::Local }, text);
        }
    }
}

/// A date's text, undoing what spreadsheets make of it: `2013.0` for a year, and 40607 for a day.
pub(crate) fn date_text(value: &str) -> Cow<'_, str> {
    const DAY_ZERO: jiff::civil::Date = jiff::civil::date(1899, 12, 30);
    const SERIAL_DAYS: std::ops::RangeInclusive<i32> = 10_000..=73_050;
    let whole = value.split_once('.').filter(|(whole, fraction)| {
        whole.bytes().all(|byte| byte.is_ascii_digit())
            && (whole.len() == 5 || ["0", "00"].contains(fraction))
    });
    let value = whole.map_or(value, |(whole, _)| whole);
    let serial = value
        .parse()
        .ok()
        .filter(|days| value.len() == 5 && SERIAL_DAYS.contains(days));
    let day = serial.and_then(|days: i32| DAY_ZERO.checked_add(jiff::Span::new().days(days)).ok());
    day.map_or(value.into(), |day| day.to_string().into())
}

fn finish_date(row: &Row, found: &mut Description) {
    if found.entry.date.is_none() && row.named("年").is_some() {
        let parts = ["年", "月", "日"]
            .into_iter()
            .map_while(|unit| Some(format!("{}{unit}", date_text(row.named(unit)?))));
        found.entry.date = found.read_date("年", &parts.collect::<String>());
    }
    if let (Some(start), Some("至今" | "今" | "迄今" | "present")) =
        (&mut found.entry.date, row.value(Role::EndDate))
    {
        start.text = format!("{}-", start.text);
        start.to = None;
        return;
    }
    let mut read = |role| {
        row.cell(role)
            .and_then(|cell| Some((cell, found.read_date(cell.name(), &date_text(&cell.value))?)))
    };
    let second = read(Role::SecondDate);
    let end = read(Role::EndDate);
    found.entry.date = match (found.entry.date.take(), end) {
        (Some(start), Some((cell, end))) if end.last_day() < start.from.first_day() => {
            let from = start.from;
            let to = end.from;
            found.invalid(
                cell.name(),
                say!(
                    "the end, {to}, is before the start, {from}",
                    "终止日期 {to} 早于起始日期 {from}"
                ),
            );
            Some(start)
        }
        (Some(start), Some((_, end))) => Some(DateRange {
            text: format!("{}-{}", start.text, end.text),
            to: end.to,
            ..start
        }),
        (start, end) => start.or(end.or(second).map(|(_, date)| date)),
    };
}

fn read_coordinates(row: &Row, found: &mut Description) {
    let sides = [0, 1, 2, 3].map(|side| row.cell(Role::Side(side)));
    let name = |side: usize| {
        sides[side].map_or(["左经度", "下纬度", "右经度", "上纬度"][side], Cell::name)
    };
    found.read_box(
        [0, 1, 2, 3].map(name),
        sides.map(|cell| cell.map(|cell| cell.value.as_str())),
    );
    let (Some(longitudes), Some(latitudes)) =
        (row.cell(Role::Longitudes), row.cell(Role::Latitudes))
    else {
        return;
    };
    let mut span = |cell: &Cell, axis| {
        // A header merged over two columns leaves the second without one.
        let next = row
            .cells
            .iter()
            .skip_while(|other| !std::ptr::eq(*other, cell))
            .nth(1);
        let end = next.filter(|next| next.role() == cell.role() || next.header.starts_with('#'));
        end.and_then(|end| values::parse_span(&format!("{}~{}", cell.value, end.value), axis).ok())
            .map_or_else(|| values::parse_span(&cell.value, axis), Ok)
            .map_err(|error| found.bad_coordinates(cell.name(), &cell.value, error))
            .ok()
    };
    if let (Some((west, east)), Some((south, north))) = (
        span(longitudes, Axis::Longitude),
        span(latitudes, Axis::Latitude),
    ) {
        found.add_box(longitudes.name(), [west, south, east, north]);
    }
}
