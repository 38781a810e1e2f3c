//! What a profile makes of a record: the entry, and what only the index needs beside it.

use crate::codes::{CodeTable, code_label};
use crate::entry::{Credit, Entry, Kind, Level, Relation};
use crate::finding::{Finding, Rule};
use crate::message::{Label, excerpt};
use crate::say;
use crate::text::{is_han, push_new, push_text, tidy};
use crate::values::{
    self, Axis, ClassNumber, DateRange, GeoBox, Identifier, IdentifierKind, Scheme, Sheet,
};

/// What a record asks to be done with an earlier one of its id.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Change {
    #[default]
    New,
    Corrected,
    Deleted,
}

/// The little that is needed to tell versions apart and to follow links. It is cheap, because a build reads every
/// record's outline before it describes any.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Outline {
    /// Empty only for a deletion that names no record.
    pub id: String,
    pub title: String,
    pub kind: Kind,
    pub level: Option<Level>,
    /// Whether the level is only a list's default, so that it should not keep the record from having children.
    pub level_is_assumed: bool,
    pub change: Change,
    /// When the keeper last changed the record, as digits that sort; 0 if unknown.
    pub stamp: u64,
    /// The identifiers by which other records may point here.
    pub codes: Vec<Identifier>,
    /// Another name by which it may be sought: its code with its item number added, or its title with its edition.
    pub alias: Option<Identifier>,
    pub references: Vec<Reference>,
}

/// One record's mention of another.
#[derive(Clone, Debug, PartialEq)]
pub struct Reference {
    pub tie: Tie,
    pub id: Option<String>,
    pub code: Option<Identifier>,
    pub title: Option<String>,
    /// The level at which the title should be unique.
    pub level: Option<Level>,
    pub origin: Origin,
}

impl Reference {
    /// The best name for the other record while it is not in the index.
    pub fn name(&self) -> String {
        let code = self.code.as_ref().map(|code| &code.value);
        self.title
            .as_ref()
            .or(code)
            .or(self.id.as_ref())
            .cloned()
            .unwrap_or_default()
    }
}

/// Indexes store this type: add variants only at the end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Tie {
    /// The other record stands above this one.
    Parent,
    /// The other record stands below this one.
    Child,
    Link(Relation),
}

/// Where a record states a reference.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Origin {
    /// The tag or the column's name.
    pub field: String,
    /// Which of the record's fields or cells it is.
    pub index: usize,
    /// The part of a cell that lists several.
    pub piece: Option<String>,
}

/// A record, mapped.
#[derive(Clone, Debug, Default)]
pub struct Description {
    pub entry: Entry,
    /// Statements of responsibility and forms of names that are searched as creators but are no headings.
    pub credits: Vec<String>,
    /// All other searched text.
    pub notes: Vec<String>,
    /// Titles and headings with the pinyin that the cataloguer gave them.
    pub readings: Vec<(String, String)>,
    /// Edition, volume and the like, which keep records of one title from being duplicates.
    pub distinctions: Vec<String>,
    /// Codes whose name in this record's standard is not ISO's.
    pub local_names: Vec<(String, Label)>,
    /// Geographic headings, divisions' codes and the cells of place columns.
    pub(crate) place_names: Vec<String>,
    /// The title without a leading article, where the record marks one.
    pub filing_title: Option<String>,
    pub findings: Vec<Finding>,
}

impl Description {
    pub fn title_for_sorting(&self) -> &str {
        self.filing_title.as_deref().unwrap_or(&self.entry.title)
    }

    pub(crate) fn note(&mut self, text: &str) {
        push_text(&mut self.notes, tidy(text));
    }

    /// Adds the names in a statement such as `（宋）某甲撰`. The statement itself stays searchable.
    pub(crate) fn add_creators(&mut self, statement: &str) {
        let statement = tidy(statement);
        let names = values::credited_names(&statement);
        if names.iter().any(|credited| credited.name != statement) {
            push_text(&mut self.credits, statement.clone());
        }
        for values::CreditedName { origin, name, role } in names {
            self.add_creator(name.into(), role, origin);
        }
    }

    pub(crate) fn add_creator(&mut self, name: String, role: &str, origin: &str) {
        let given = |text: &str| Some(tidy(text)).filter(|text| !text.is_empty());
        if !name.is_empty() && (!role.is_empty() || !origin.is_empty()) {
            let credit = Credit {
                name: name.clone(),
                role: given(role),
                origin: given(origin),
            };
            push_new(&mut self.entry.credits, credit);
        }
        push_text(&mut self.entry.creators, name);
    }

    /// Keeps the first in the entry. All tell records of one title apart.
    pub(crate) fn add_edition(&mut self, statement: &str) {
        let statement = tidy(statement);
        if !statement.is_empty() {
            self.entry.edition.get_or_insert_with(|| statement.clone());
            self.distinctions.push(statement.clone());
            push_text(&mut self.notes, statement);
        }
    }

    /// A county's code brings its province's, and a province's name is its code.
    pub(crate) fn add_region(&mut self, code: String) {
        let provinces = CodeTable::named("province")
            .into_iter()
            .flat_map(|table| table.codes());
        let is_county = code.len() == 6 && code.bytes().all(|byte| byte.is_ascii_digit());
        let is_it = |province: &&&str| match is_county {
            true => province[..2] == code[..2],
            false => {
                code.chars().count() > 1
                    && code_label("province", province)
                        .is_some_and(|label| label.zh.starts_with(&code))
            }
        };
        let province = provinces
            .into_iter()
            .find(is_it)
            .map(|&province| province.to_owned());
        if province.is_none() || is_county {
            push_text(&mut self.entry.regions, code);
        }
        push_text(&mut self.entry.regions, province.unwrap_or_default());
    }

    pub(crate) fn add_summary(&mut self, text: &str) {
        let text = tidy(text);
        match &mut self.entry.summary {
            _ if text.is_empty() => {}
            Some(summary) => summary.extend(["\n", &text]),
            None => self.entry.summary = Some(text),
        }
    }

    /// Keeps the first publisher, or place, in the entry and searches them all.
    pub(crate) fn add_imprint(
        &mut self,
        slot: fn(&mut Entry) -> &mut Option<String>,
        text: String,
    ) {
        match slot(&mut self.entry) {
            Some(_) => push_text(&mut self.notes, text),
            empty => *empty = Some(text).filter(|text| !text.is_empty()),
        }
    }

    pub(crate) fn add_identifier(&mut self, kind: IdentifierKind, value: &str) {
        let value = tidy(value);
        if !value.is_empty() {
            push_new(&mut self.entry.identifiers, Identifier { kind, value });
        }
    }

    /// Adds an ISBN or ISSN, or whatever else stands in its place, such as a printing permit's number.
    pub(crate) fn add_publication_number(&mut self, text: &str) {
        match (values::isbn13(text), values::issn(text)) {
            (Some(_), _) => {
                let number = text.split(['(', '（']).next().unwrap_or(text);
                let is_part = |c: char| c.is_numeric() || matches!(c, 'X' | 'x');
                self.add_identifier(IdentifierKind::Isbn, number.trim_matches(|c| !is_part(c)));
            }
            (None, Some(issn)) => self.add_identifier(IdentifierKind::Issn, &issn),
            (None, None) => self.add_identifier(IdentifierKind::Other, text),
        }
    }

    pub(crate) fn add_classes(&mut self, scheme: Scheme, text: &str) {
        for class in ClassNumber::parse_list(scheme, text) {
            push_new(&mut self.entry.classes, class);
        }
    }

    pub(crate) fn add_scales(&mut self, text: &str) {
        for scale in values::parse_scales(text) {
            push_new(&mut self.entry.scales, scale);
        }
    }

    pub(crate) fn invalid(&mut self, field: &str, message: crate::message::Message) {
        self.findings
            .push(Finding::error(field, Rule::Invalid, message));
    }

    /// Reads a date. One that cannot be read is reported, and its text stays searchable.
    pub(crate) fn read_date(&mut self, field: &str, text: &str) -> Option<DateRange> {
        if let Some(date) = DateRange::of_list(text) {
            return Some(date);
        }
        let has_remark = text.contains("bulk") || text.contains("主要");
        let date = match DateRange::parse(text) {
            // A dash in a remark would leave the range open.
            Ok(date) if !has_remark && date.as_ref().is_none_or(|date| date.to.is_some()) => {
                Ok(date)
            }
            outcome => DateRange::before_remark(text).map(Some).map_or(outcome, Ok),
        };
        date.unwrap_or_else(|error| {
            let value = excerpt(text);
            self.note(text);
            self.invalid(
                field,
                say!(
                    "日期“{value}”无法识别、并不存在或有歧义；请写作 19550802、1955-08 或 1955",
                    "{error}"
                ),
            );
            error.known_part().filter(|_| error.is_ambiguous())
        })
    }

    pub(crate) fn bad_coordinates(
        &mut self,
        field: &str,
        value: &str,
        error: impl std::fmt::Display,
    ) {
        let value = excerpt(value);
        let message = say!(
            "坐标“{value}”无效；经度应在 180°、纬度应在 90° 以内，如 E1163000、N395000",
            "no box from “{value}”: {error}"
        );
        self.invalid(field, message);
    }

    /// Adds the box with these west, south, east and north sides as written, if any is given.
    pub(crate) fn read_box(&mut self, fields: [&str; 4], sides: [Option<&str>; 4]) {
        if sides.iter().all(Option::is_none) {
            return;
        }
        let mut degrees = [0.0; 4];
        for (side, axis) in [
            Axis::Longitude,
            Axis::Latitude,
            Axis::Longitude,
            Axis::Latitude,
        ]
        .into_iter()
        .enumerate()
        {
            // One longitude and one latitude are a point.
            let is_point = sides[0].is_some() != sides[2].is_some()
                && sides[1].is_some() != sides[3].is_some();
            let Some(text) = sides[side].or(sides[side ^ 2].filter(|_| is_point)) else {
                let message = say!(
                    "坐标缺少四至之一",
                    "no box: one of its four sides is missing"
                );
                return self
                    .findings
                    .push(Finding::error(fields[side], Rule::Missing, message));
            };
            match values::parse_degrees(text, axis).or_else(|error| {
                beyond_180(text)
                    .filter(|_| axis == Axis::Longitude)
                    .ok_or(error)
            }) {
                Ok(value) => degrees[side] = value,
                Err(error) => return self.bad_coordinates(fields[side], text, error),
            }
        }
        self.add_box(fields[0], degrees);
    }

    pub(crate) fn add_box(&mut self, field: &str, [west, south, east, north]: [f64; 4]) {
        // What a database leaves where nothing was entered.
        if [west, south, east, north] == [0.0; 4] {
            return;
        }
        match GeoBox::from_catalogue(west, south, east, north) {
            Ok((found, was_mended)) => {
                if was_mended {
                    let message = say!(
                        "坐标左右或上下颠倒，已按 {found}（西、南、东、北）处理",
                        "the box's sides are the wrong way round; read as {found} (west, south, east, north)"
                    );
                    self.findings
                        .push(Finding::warning(field, Rule::Invalid, message));
                }
                push_new(&mut self.entry.boxes, found);
            }
            Err(error) => {
                self.bad_coordinates(field, &format!("{west},{south},{east},{north}"), error)
            }
        }
    }

    /// Dates a record by another, with the periods that follow from that.
    pub fn set_date(&mut self, date: Option<DateRange>) {
        self.entry.date = date;
        self.complete();
    }

    /// Fills in what follows from the rest: a box and scale from sheet numbers, and periods from the date.
    pub(crate) fn complete(&mut self) {
        let entry = &mut self.entry;
        let numbers = entry
            .identifiers
            .iter()
            .filter(|identifier| identifier.kind == IdentifierKind::SheetNumber);
        let sheets: Vec<Sheet> = numbers
            .filter_map(|identifier| Sheet::parse(&identifier.value))
            .collect();
        if entry.boxes.is_empty() {
            entry.boxes = sheets.iter().map(Sheet::bounds).collect();
        }
        if entry.scales.is_empty() {
            entry.scales.extend(sheets.first().map(Sheet::scale));
        }
        if entry.periods.is_empty()
            && is_of_china(entry)
            && let Some(date) = &entry.date
        {
            entry.periods = date.periods();
        }
        entry.other_titles.retain(|title| *title != entry.title);
    }
}

/// A longitude that is counted eastward to 360, or that overshoots 180 by a rounding.
fn beyond_180(text: &str) -> Option<f64> {
    const ROUNDING: f64 = 1e-6;
    let degrees: f64 = text.trim().parse().ok()?;
    match degrees.abs() - 180.0 {
        0.0..ROUNDING => Some(180.0_f64.copysign(degrees)),
        _ => (180.0..=360.0)
            .contains(&degrees)
            .then_some(degrees - 360.0),
    }
}

/// China's periods mean nothing for a record that is neither from China, about it, nor in Chinese.
fn is_of_china(entry: &Entry) -> bool {
    const NAMES: [&str; 12] = [
        "China",
        "Chinese",
        "Taiwan",
        "Hong Kong",
        "Macao",
        "Tibet",
        "Manchuria",
        "Beijing",
        "Shanghai",
        "中国",
        "中國",
        "支那",
    ];
    let mut texts = [&entry.title]
        .into_iter()
        .chain(&entry.subjects)
        .chain(&entry.creators)
        .chain(&entry.place);
    let has_language = |codes: &[&str]| {
        entry
            .languages
            .iter()
            .any(|language| codes.contains(&language.as_str()))
    };
    let is_in_china = |region: &String| {
        ["CN", "TW", "HK", "MO"].contains(&region.as_str())
            || code_label("province", region).is_some()
    };
    has_language(&["chi", "tib", "mnc", "uig"])
        || entry.regions.iter().any(is_in_china)
        || texts.any(|text| {
            (text.contains(is_han) && !has_language(&["jpn", "kor"]))
                || NAMES.iter().any(|name| text.contains(name))
        })
}
