//! What each cell adds to an entry.

use super::attachment::holding;
use super::dates::{finish_date, implied_date, warn_of_another_year, with_year};
use super::vocabulary::{level_of, split_list, status_of};
use crate::codes::{CodeTable, code_label, language_code};
use crate::description::Description;
use crate::entry::Kind;
use crate::finding::{Finding, Rule};
use crate::message::excerpt;
use crate::profile::Profile;
use crate::say;
use crate::table::{Cell, Role, Row, column, header_key};
use crate::text::{push_new, push_text, tidy};
use crate::values::{
    self, Axis, ClassNumber, Identifier, IdentifierKind, Scheme, Sheet, StandardNumber, date_text,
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
    warn_of_another_year(row, found);
    if found.entry.date.is_none() {
        found.entry.date = implied_date(row);
    }
    // A paper's volume is its journal's.
    let is_paper = matches!(found.entry.kind, Kind::Article | Kind::ConferencePaper);
    if let Some(volume) = row
        .named(column::VOLUME)
        .filter(|_| !found.entry.title.is_empty() && !is_paper)
    {
        found.entry.title = format!("{} {}", found.entry.title, tidy(volume));
    }
    read_coordinates(row, found);
}

/// Maps a cell that needs no other.
pub(crate) fn apply(cell: &Cell, found: &mut Description) {
    let value = cell.value.as_str();
    let entry = &mut found.entry;
    match cell.role() {
        Role::Title | Role::OtherTitle => {
            if cell.is(column::SUBTITLE) {
                entry.subtitle.get_or_insert_with(|| tidy(value));
            }
            push_text(&mut entry.other_titles, tidy(value));
        }
        Role::Statement | Role::Source => found.note(value),
        // A row's number is the list's, and not the record's.
        Role::Shown if !cell.is(column::ROW_NUMBER) => found.note(value),
        Role::Distinction if cell.is(column::EDITION) => found.add_edition(value),
        Role::Level if level_of(value).is_none() => {
            let value = excerpt(value);
            let message = say!(
                "“{value}”不是已知的著录层级，已按其他各列判断",
                "“{value}” is no level that is known; the level is told by the other cells"
            );
            found
                .findings
                .push(Finding::warning(cell.name(), Rule::Invalid, message));
        }
        Role::Creator => add_creators(cell, found),
        Role::Credit => split_list(cell)
            .into_iter()
            .for_each(|name| push_text(&mut found.credits, tidy(name))),
        Role::Subject => {
            for term in split_list(cell).into_iter().map(tidy) {
                if cell.is(column::PLACE_DESCRIBED) {
                    found.place_names.push(term.clone());
                }
                push_text(&mut entry.subjects, term);
            }
        }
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
        Role::Region if cell.column.is_some_and(|column| column.codes.is_empty()) => {
            for piece in split_list(cell) {
                found.place_names.push(tidy(piece));
                found.add_region(cell.code_of(piece));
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
                found.add_edition(edition);
            }
            // A local standard's prefix has its province's code.
            if let Some(province) = number.and_then(|number| {
                Some(format!(
                    "{}0000",
                    number.to_string().strip_prefix("DB")?.get(..2)?
                ))
            }) && code_label("province", &province).is_some()
            {
                found.place_names.push(province.clone());
                found.add_region(province);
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
    let value = match number {
        Some(number) => format!(
            "{number}{}",
            number
                .edition()
                .map(|edition| format!("（{edition}）"))
                .unwrap_or_default()
        ),
        None => tidy(written),
    };
    Identifier {
        kind: IdentifierKind::StandardNumber,
        value,
    }
}

/// 图号 also heads the numbers of drawings, and A-1 would be a sheet of the Pacific.
fn kind_of_sheet(cell: &Cell, number: &str) -> IdentifierKind {
    const LONGITUDES_OF_CHINA: std::ops::Range<f64> = 72.0..138.0;
    let is_abroad = |sheet: Sheet| !LONGITUDES_OF_CHINA.contains(&sheet.bounds().degrees()[0]);
    let is_drawing = Sheet::parse(number).is_some_and(is_abroad)
        && header_key(&cell.header) == column::DRAWING_NUMBER_ALIAS.key();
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
        found.add_creators(name);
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

fn read_coordinates(row: &Row, found: &mut Description) {
    let sides = [0, 1, 2, 3].map(|side| row.cell(Role::Side(side)));
    let name = |side: usize| {
        sides[side].map_or(
            [column::WEST, column::SOUTH, column::EAST, column::NORTH][side].as_str(),
            Cell::name,
        )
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
