//! Maps a row's cells to its entry, by the role of each cell's column.
//!
//! [`describe_cell`] handles what one cell says by itself. [`describe`] then adds what takes several cells: the
//! holding, the date, the volume in the title, and the bounding box.

use super::attachment::holding;
use super::codes::standard_number;
use super::dates::describe_date;
use super::lists::{split_addresses, split_list};
use super::titles::{title_cell, title_statement};
use super::validity::describe_validity;
use crate::carrier::{carriers_in, listed_carriers};
use crate::codes::{CodeTable, code_label, language_code};
use crate::description::Description;
use crate::entry::Kind;
use crate::message::excerpt;
use crate::profile::Profile;
use crate::retention::retention_code;
use crate::say;
use crate::status::Status;
use crate::table::{Cell, Evidence, Role, Row, Table, column, header_key};
use crate::text::{is_web_address, push_new, push_text, tidy};
use crate::values::{
    self, Axis, ClassNumber, IdentifierKind, Scheme, Sheet, StandardNumber,
    restore_spreadsheet_date,
};
use crate::vocabulary::{degree_of, level_of, status_under};

/// Adds to the description all that the row says beyond its outline.
pub(crate) fn describe(row: &Row, description: &mut Description) {
    // The best candidates go first, so that they win where the entry keeps one value.
    let mut cells: Vec<&Cell> = row.filled().collect();
    cells.sort_by_key(|cell| (cell.column.is_none(), cell.precedence()));
    let has_rivals = cells.iter().any(|cell| cell.evidence != Evidence::Header);
    let title = title_cell(row);
    for cell in cells {
        match cell.role() {
            Role::Private => {}
            // A word such as 佚名 ("anonymous") is no name, but readers see it among the fields and may search for it.
            _ if !cell.has_value() => description.add_note(&cell.value),
            _ if has_rivals && row.overrules(cell) => description.add_note(&cell.value),
            Role::Date | Role::EndDate | Role::SecondDate => {}
            Role::Title if title.is_some_and(|title| std::ptr::eq(title, cell)) => {
                describe_title_statement(row, cell, description)
            }
            Role::Title if cell.evidence.is_guess() => description.add_note(&cell.value),
            // The outline has taken the row's own code. Any other stays a number that the record can be found by.
            Role::ReferenceCode
                if description.entry.code() != Some(&tidy(&cell.value))
                    && cell.evidence.is_guess() =>
            {
                description.add_identifier(IdentifierKind::Other, &cell.value)
            }
            Role::CodePart if description.entry.code().is_none() => {
                description.add_note(&cell.value)
            }
            // A caption that has become the title is not the summary too.
            Role::Summary if tidy(&cell.value) == description.entry.title => {}
            _ => describe_cell(cell, description),
        }
    }
    description.entry.holdings.extend(holding(row));
    describe_date(row, description);
    // A volume is part of a book's title. A paper's volume is that of its journal, so it is not added.
    let is_paper = matches!(
        description.entry.kind,
        Kind::Article | Kind::ConferencePaper
    );
    let mut volumes = row
        .filled()
        .filter(|cell| cell.is(column::VOLUME) && cell.has_value());
    if let Some(volume) = volumes.find(|cell| names_a_volume(cell))
        && !description.entry.title.is_empty()
        && !is_paper
    {
        description.entry.title = format!("{} {}", description.entry.title, tidy(&volume.value));
    }
    add_box_from_sides(row, description);
    add_box_from_spans(row, description);
    match description.entry.kind {
        Kind::Standard => describe_validity(row, description),
        Kind::Archive => describe_keeping(row, description),
        _ => {}
    }
}

/// Adds how an archive keeps the record: for how long, and on what carriers.
fn describe_keeping(row: &Row, description: &mut Description) {
    if let Some(text) = row.named(column::RETENTION) {
        description.set_retention(&retention_code(&tidy(text)));
    }
    let stated = row.named(column::CARRIER).map(listed_carriers);
    let in_extent = row.named(column::EXTENT).map(carriers_in);
    description.set_carriers(stated.into_iter().chain(in_extent).flatten().collect());
}

/// Maps what the cell of the title says beside the title.
fn describe_title_statement(row: &Row, cell: &Cell, description: &mut Description) {
    let Some(statement) = title_statement(row) else {
        return;
    };
    description.add_note(&cell.value);
    description.add_edition(statement.edition);
    for credit in statement
        .credits
        .iter()
        .filter(|_| row.cell(Role::Creator).is_none())
    {
        description.add_creators(credit);
    }
}

/// Whether the value under 卷册 ("volume") says which volume of the work this is. It may instead count the volumes, as
/// 2册 does. Under an English header, a bare number is usually the volume of a collection that the work is in.
fn names_a_volume(cell: &Cell) -> bool {
    let unit = cell.value.trim_start_matches(|c: char| c.is_ascii_digit());
    let is_count = unit.len() < cell.value.len() && unit.starts_with(['册', '冊', '卷', '函']);
    let is_english = cell.header.is_ascii() && cell.value.is_ascii();
    !is_count && !is_english
}

/// Maps what a cell says by itself. It also serves for the MARC fields that the settings map to columns.
pub(crate) fn describe_cell(cell: &Cell, description: &mut Description) {
    let value = cell.value.as_str();
    let entry = &mut description.entry;
    match cell.role() {
        // The outline has set the main title. Its repeat among the other titles is dropped at the end, by
        // `Description::fill_in_derived`.
        Role::Title | Role::OtherTitle => {
            if cell.is(column::SUBTITLE) {
                entry.subtitle.get_or_insert_with(|| tidy(value));
            }
            push_text(&mut entry.other_titles, tidy(value));
        }
        Role::Creator => add_creators(cell, description),
        Role::Credit
        | Role::Subject
        | Role::Language
        | Role::Region
        | Role::Class(None | Some(Scheme::Geo))
        | Role::PublicationNumber
        | Role::SheetNumber => describe_list(cell, description),
        Role::Class(Some(scheme)) => description.add_classes(scheme, value),
        // A row may give one summary under two headers.
        Role::Summary if entry.summary.as_deref() == Some(&tidy(value)) => {}
        Role::Summary => description.add_summary(value),
        Role::Contents | Role::Statement | Role::Source | Role::FileCode => {
            description.add_note(value)
        }
        // The row number (序号) belongs to the list, and not to the record.
        Role::Shown if !cell.is(column::ROW_NUMBER) => description.add_note(value),
        // A coded note is made searchable by the names of its codes instead, at the end of this function.
        Role::Note if code_table(cell).is_empty() => description.add_note(value),
        // The keeper's word for the kind may say more than Lantai's, as 善本 ("rare book") does.
        Role::Kind
            if !cell.evidence.is_made()
                && ![entry.kind.code(), entry.kind.label().zh].contains(&value) =>
        {
            description.add_note(value)
        }
        Role::Level if level_of(value).is_none() => warn_of_unknown_level(cell, description),
        Role::Distinction if cell.is(column::EDITION) => description.add_edition(value),
        // A distinction, such as a volume, keeps records with the same title from being taken for duplicates.
        Role::Distinction => {
            description.distinctions.push(tidy(value));
            description.add_note(value);
        }
        // Only a MARC field gets here, since a row's dates are chosen together.
        Role::Date => {
            let date = description.read_date(cell.name(), &restore_spreadsheet_date(value));
            description.entry.date = description.entry.date.take().or(date);
        }
        // These dates are parsed only to report a fault in them. A standard may have been confirmed several times.
        Role::OtherDate | Role::RecordDate => {
            for date in value.split([';', '；']) {
                description.read_date(cell.name(), &restore_spreadsheet_date(date.trim()));
            }
        }
        // A reader may look for the standards that cite, adopt or replace one that is not in the catalogue.
        Role::Link(_) | Role::Succession => description.add_note(value),
        Role::Publisher => add_publisher(cell, description),
        Role::PublicationPlace => description.add_imprint(|entry| &mut entry.place, tidy(value)),
        Role::StandardNumber => add_edition_and_province(value, description),
        Role::OtherStandardNumber => {
            for (number, piece) in StandardNumber::parse_list(value) {
                push_new(&mut entry.identifiers, standard_number(number, &piece));
            }
        }
        Role::DocumentNumber => description.add_identifier(IdentifierKind::DocumentNumber, value),
        Role::Id if is_web_address(value) => push_text(&mut entry.urls, tidy(value)),
        Role::OtherNumber => {
            let addresses = split_addresses(value)
                .into_iter()
                .filter(|piece| is_web_address(piece));
            addresses.for_each(|address| push_text(&mut entry.urls, tidy(address)));
            description.add_identifier(IdentifierKind::Other, value)
        }
        // GB/T 22373 lets a standard have several.
        Role::CallNumber
            if cell
                .column
                .is_some_and(|column| column.table == Table::Standards) =>
        {
            description.add_identifiers(IdentifierKind::CallNumber, value.split([';', '；']))
        }
        Role::CallNumber => description.add_identifier(IdentifierKind::CallNumber, value),
        Role::Scale => description.add_scales(value),
        // This extent is a whole bounding box in one cell, and not the size of the item.
        Role::Extent => match values::parse_extent(value) {
            Ok(extent) => description.add_box(cell.name(), extent),
            Err(error) => description.add_coordinate_error(cell.name(), value, error),
        },
        Role::MapType => entry.map_type = Some(cell.code()),
        Role::Degree => drop(
            entry
                .degree
                .get_or_insert_with(|| degree_of(value).map_or_else(|| cell.code(), String::from)),
        ),
        // The best candidate that is understood gives the status.
        Role::Status if entry.status.is_none_or(|status| status == Status::Other) => {
            entry.status = Some(status_under(&cell.header, value))
        }
        Role::Url => {
            for address in split_addresses(value) {
                push_text(&mut entry.urls, tidy(address));
            }
        }
        _ => {}
    }
    add_names_of_codes(cell, description);
}

/// Maps each of the values that a cell lists, such as the two subjects in `茶；税` ("tea; taxes").
fn describe_list(cell: &Cell, description: &mut Description) {
    for piece in split_list(cell) {
        match cell.role() {
            Role::Credit => push_text(&mut description.credits, tidy(piece)),
            Role::Subject => {
                if cell.is(column::PLACE_DESCRIBED) {
                    description.place_names.push(tidy(piece));
                }
                push_text(&mut description.entry.subjects, tidy(piece));
            }
            Role::Language => {
                // Lists write the codes of China and Japan for their languages. ISO's `ch` is Chamorro.
                let code = match piece {
                    "CH" | "CN" | "ch" | "cn" => "chi".into(),
                    "JP" | "jp" => "jpn".into(),
                    _ if is_web_address(piece) => continue,
                    _ => language_code(&cell.code_of(piece)),
                };
                add_dd_name(cell, &code, description);
                push_text(&mut description.entry.languages, code);
            }
            Role::Region if code_table(cell).is_empty() => {
                description.place_names.push(tidy(piece));
                description.add_region(cell.code_of(piece));
            }
            Role::Region => {
                let code = cell.code_of(piece);
                add_dd_name(cell, &code, description);
                push_text(&mut description.entry.regions, code);
            }
            // The geoscience scheme has a code table, so the piece may also be a class's name, or have lost its leading
            // zeros.
            Role::Class(Some(Scheme::Geo)) => {
                description.add_classes(Scheme::Geo, &cell.code_of(piece))
            }
            Role::Class(None) => add_class_of_any_scheme(piece, description),
            Role::PublicationNumber => description.add_publication_number(piece),
            Role::SheetNumber => description.add_identifier(kind_of_sheet(cell, piece), piece),
            _ => {}
        }
    }
}

/// The name of the code table from which the cell's column takes its values. Empty if there is none. A code table is a
/// built-in list of codes with their Chinese and English names.
fn code_table(cell: &Cell) -> &'static str {
    cell.column.map_or("", |column| column.codes)
}

/// Makes a coded cell searchable by the names of its codes, unless its column is about access.
fn add_names_of_codes(cell: &Cell, description: &mut Description) {
    let table = code_table(cell);
    if !table.is_empty() && !cell.role().governs_access() {
        for piece in split_list(cell) {
            let label = code_label(table, &cell.code_of(piece));
            description.add_note(label.map_or(piece, |label| label.zh));
        }
    }
}

fn warn_of_unknown_level(cell: &Cell, description: &mut Description) {
    let value = excerpt(&cell.value);
    let message = say!(
        "“{value}”不是已知的著录层级，已按其他各列判断",
        "“{value}” is no level that is known; the level is told by the other cells"
    );
    description.add_warning(cell.name(), message);
}

/// Adds what a standard's own number implies: an edition such as （2018年版） ("2018 edition"), and the province of a
/// local standard.
fn add_edition_and_province(text: &str, description: &mut Description) {
    let Some(number) = StandardNumber::parse(text) else {
        return;
    };
    if let Some(edition) = number.edition() {
        description.add_edition(edition);
    }
    // A local standard's prefix has the first two digits of its province's code: DB31 is of Shanghai, 310000.
    let number = number.to_string();
    let digits = number.strip_prefix("DB").and_then(|rest| rest.get(..2));
    if let Some(province) = digits.map(|digits| format!("{digits}0000"))
        && code_label("province", &province).is_some()
    {
        description.place_names.push(province.clone());
        description.add_region(province);
    }
}

/// Adds a publisher, whose cell may hold the whole imprint.
fn add_publisher(cell: &Cell, description: &mut Description) {
    let value = cell.value.as_str();
    if let Some([place, publisher]) = values::split_imprint(value) {
        description.add_imprint(|entry| &mut entry.place, tidy(place));
        description.add_imprint(|entry| &mut entry.publisher, tidy(publisher));
        return description.add_note(value);
    }
    let label = code_label(code_table(cell), &cell.code());
    let own_name = values::publisher_in(value);
    description.add_notes((own_name != value).then_some(value));
    let name = label.map_or_else(|| tidy(own_name), |label| label.zh.into());
    description.add_imprint(|entry| &mut entry.publisher, name);
}

/// Whether a number is that of a map sheet. The header 图号 ("figure number") also heads the numbers of drawings, and a
/// drawing A-1 would parse as a sheet of the Pacific. So under that header, a sheet outside China's longitudes is taken
/// for a drawing.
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

/// Adds each name that the cell lists as a creator.
fn add_creators(cell: &Cell, description: &mut Description) {
    let is_dd = cell
        .column
        .is_some_and(|column| column.table.profile() == Profile::Geoscience);
    let names = split_list(cell);
    for name in &names {
        // The geoscience standard DD 2019-13 puts an author's institutions in square brackets after the name.
        let (name, institutions) = name
            .split_once(['[', '［'])
            .filter(|(name, _)| is_dd && !name.is_empty())
            .unwrap_or((name, ""));
        description.add_note(institutions.trim_end_matches([']', '］']));
        // A gazetteer credits one person with 修 ("directed") and the next with 纂 ("compiled"). Only then is it plain
        // that 修 does not end the name.
        match name
            .strip_suffix('修')
            .filter(|_| cell.value.contains('纂'))
        {
            Some(director)
                if values::credited_names(name)
                    .iter()
                    .all(|c| c.role.is_empty()) =>
            {
                push_text(&mut description.credits, tidy(name));
                description.add_creators(&format!("{director} 修"))
            }
            _ => description.add_creators(name),
        }
    }
}

/// Keeps DD 2019-13's name for a language or region code, if ISO gives the code another name or none. FI is Fiji in
/// DD 2019-13, and Finland in ISO 3166.
fn add_dd_name(cell: &Cell, code: &str, description: &mut Description) {
    let table = code_table(cell);
    let own = CodeTable::named(table).and_then(|table| table.label(code));
    if let (Some(own), Some(iso_table)) = (own, table.strip_prefix("dd-"))
        && code_label(iso_table, code).is_none_or(|iso| iso.zh != own.zh && iso.en != own.en)
    {
        description.local_names.push((code.into(), own));
    }
}

/// Adds a class number whose column names no scheme. Unless the text itself tells the scheme, a capital letter and
/// digits are taken as the Chinese Library Classification, and anything else as a local scheme.
fn add_class_of_any_scheme(text: &str, description: &mut Description) {
    match text.parse::<ClassNumber>() {
        Ok(class) => push_new(&mut description.entry.classes, class),
        Err(_) => {
            let is_clc = text.starts_with(|c: char| c.is_ascii_uppercase())
                && text.contains(|c: char| c.is_ascii_digit());
            description.add_classes(if is_clc { Scheme::Clc } else { Scheme::Local }, text);
        }
    }
}

/// Adds the bounding box of a row that has a column for each side.
fn add_box_from_sides(row: &Row, description: &mut Description) {
    let usual_names = [column::WEST, column::SOUTH, column::EAST, column::NORTH];
    let cells = [0, 1, 2, 3].map(|side| row.cell(Role::Side(side)));
    let names = [0, 1, 2, 3].map(|side| cells[side].map_or(usual_names[side].as_str(), Cell::name));
    description.read_box(names, cells.map(|cell| Some(cell?.value.as_str())));
}

/// Adds the bounding box of a row that has a span of longitudes and a span of latitudes, such as `116~117`.
fn add_box_from_spans(row: &Row, description: &mut Description) {
    let (Some(longitudes), Some(latitudes)) =
        (row.cell(Role::Longitudes), row.cell(Role::Latitudes))
    else {
        return;
    };
    let mut span = |cell: &Cell, axis| {
        // The span may end in the next cell. That has no header of its own if one header is merged over both columns,
        // and the file reader then names it by its position, as in `#3`.
        let next = row
            .cells
            .iter()
            .skip_while(|other| !std::ptr::eq(*other, cell))
            .nth(1);
        let end = next.filter(|next| next.role() == cell.role() || next.header.starts_with('#'));
        end.and_then(|end| values::parse_span(&format!("{}~{}", cell.value, end.value), axis).ok())
            .map_or_else(|| values::parse_span(&cell.value, axis), Ok)
            .map_err(|error| description.add_coordinate_error(cell.name(), &cell.value, error))
            .ok()
    };
    if let (Some((west, east)), Some((south, north))) = (
        span(longitudes, Axis::Longitude),
        span(latitudes, Axis::Latitude),
    ) {
        description.add_box(longitudes.name(), [west, south, east, north]);
    }
}
