//! What a profile makes of a source record.
//!
//! An [`Outline`] is the little that a build needs of every record first: its id, its title and its [`Reference`]s to
//! other records. A [`Description`] is the full result: the entry that readers see, with further text that only the
//! index needs. The methods of `Description` are the steps from which all profiles build it.

use crate::codes::{CodeTable, code_label};
use crate::entry::{Credit, Entry, Kind, Level, Relation};
use crate::finding::{Finding, Rule};
use crate::message::{Label, Lang, Message, excerpt};
use crate::retention::retention_name;
use crate::say;
use crate::text::{is_han, push_new, push_text, tidy};
use crate::values::{
    self, Axis, ClassNumber, DateRange, GeoBox, Identifier, IdentifierKind, Scheme, Sheet,
};

/// What a record asks to be done with an earlier record that has the same id.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Change {
    #[default]
    New,
    Corrected,
    Deleted,
}

/// What is needed to tell versions of a record apart and to follow links. It must be cheap to make, because a build
/// makes the outline of every record before it describes any.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Outline {
    /// Empty only for a deletion that names no record.
    pub id: String,
    pub title: String,
    pub kind: Kind,
    pub level: Option<Level>,
    /// Whether the level was inferred and not stated. An inferred level does not stop the record from having children.
    pub level_is_assumed: bool,
    pub change: Change,
    /// When the keeper last changed the record, as the number `yyyymmddhhmmssf`; 0 if unknown.
    pub stamp: u64,
    /// The identifiers by which other records may refer to this record.
    pub codes: Vec<Identifier>,
    /// More identifiers for the same purpose: the record's code with its item number, its title with its edition, its
    /// related titles (5xx), or a standard's second number.
    pub aliases: Vec<Identifier>,
    pub references: Vec<Reference>,
}

/// One record's mention of another record, the *target*, by any of its id, code and title.
#[derive(Clone, Debug, PartialEq)]
pub struct Reference {
    pub kind: ReferenceKind,
    pub id: Option<String>,
    pub code: Option<Identifier>,
    pub title: Option<String>,
    /// The level of the target. A title needs to be unique only among the records of that level.
    pub level: Option<Level>,
    /// If only a part of a standard is replaced, that part. It is empty if the record does not name it.
    pub part: Option<String>,
    pub origin: Origin,
}

impl Reference {
    /// A reference that does not name its target yet. The last three parameters are its [`Origin`].
    pub(crate) fn new(
        kind: ReferenceKind,
        field: &str,
        index: usize,
        piece: Option<String>,
    ) -> Self {
        Reference {
            kind,
            id: None,
            code: None,
            title: None,
            level: None,
            part: None,
            origin: Origin {
                field: field.into(),
                index,
                piece,
            },
        }
    }

    pub(crate) fn names_a_target(&self) -> bool {
        self.id.is_some() || self.code.is_some() || self.title.is_some()
    }

    /// The best name to show for the target if it is not in the index.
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

/// How the target of a reference is related to the record. Indexes store this type: add variants only at the end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum ReferenceKind {
    /// The target stands above this record in the tree.
    Parent,
    /// The target stands below this record in the tree.
    Child,
    Link(Relation),
}

/// Where in a record a reference is stated, so that it can be removed if its target is withheld.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Origin {
    /// The tag or the column's name.
    pub field: String,
    /// The index of the field or cell in its record.
    pub index: usize,
    /// The part of the cell that states this reference, if the cell lists several.
    pub piece: Option<String>,
}

/// Another name for one of a record's headings. Neither has dates.
#[derive(Clone, Debug, PartialEq)]
pub struct Variant {
    pub heading: String,
    pub name: String,
}

/// All that a profile makes of a record.
#[derive(Clone, Debug, Default)]
pub struct Description {
    pub entry: Entry,
    /// Statements of responsibility and other forms of names. They are searched as creators, but are not headings.
    pub credits: Vec<String>,
    /// The other names that the fields of the headings give. [`Self::all_variants`] adds those in notes.
    pub(crate) variants: Vec<Variant>,
    /// All other searched text.
    pub notes: Vec<String>,
    /// Pairs of a Chinese title or heading, and the pronunciation (pinyin) that the cataloguer gave for it.
    pub pronunciations: Vec<(String, String)>,
    /// Edition, volume and the like. Records with the same title are not duplicates if these differ.
    pub distinctions: Vec<String>,
    /// Language and region codes to which this record's standard gives another name than ISO does, each with that name.
    pub local_names: Vec<(String, Label)>,
    /// What the gazetteer looks up: geographic headings, codes of administrative divisions, and cells that name places.
    pub(crate) place_names: Vec<String>,
    /// The title without a leading article, where the record marks one.
    pub filing_title: Option<String>,
    /// The faults that were found in mapping the record.
    pub findings: Vec<Finding>,
}

impl Description {
    pub fn title_for_sorting(&self) -> &str {
        self.filing_title.as_deref().unwrap_or(&self.entry.title)
    }

    /// Makes a text searchable as a note.
    pub(crate) fn add_note(&mut self, text: &str) {
        push_text(&mut self.notes, tidy(text));
    }

    pub(crate) fn add_notes<'a>(&mut self, texts: impl IntoIterator<Item = &'a str>) {
        texts.into_iter().for_each(|text| self.add_note(text));
    }

    /// Adds the names in a statement such as `（宋）某甲撰` ("(Song dynasty) So-and-so, author"). The statement itself
    /// stays searchable.
    pub(crate) fn add_creators(&mut self, statement: &str) {
        let statement = tidy(statement);
        let names = values::credited_names(&statement);
        if names.is_empty() || names.iter().any(|credited| credited.name != statement) {
            push_text(&mut self.credits, statement.clone());
        }
        for values::CreditedName { origin, name, role } in names {
            self.add_creator(name.into(), role, origin);
        }
    }

    /// Adds one creator. `role` (such as 著, "author") and `origin` (a dynasty or a country) may be empty.
    pub(crate) fn add_creator(&mut self, name: String, role: &str, origin: &str) {
        self.add_credited(name, role, origin, values::is_clerical_role(role));
    }

    /// Like [`Self::add_creator`], where the record says whether the responsibility is secondary.
    pub(crate) fn add_credited(&mut self, name: String, role: &str, origin: &str, secondary: bool) {
        let given = |text: &str| Some(tidy(text)).filter(|text| !text.is_empty());
        if !name.is_empty() && (!role.is_empty() || !origin.is_empty() || secondary) {
            let credit = Credit {
                name: name.clone(),
                role: given(role),
                origin: given(origin),
                secondary,
            };
            push_new(&mut self.entry.credits, credit);
        }
        push_text(&mut self.entry.creators, name);
    }

    /// The entry shows only the first edition statement. Every statement is searchable, and counts as a distinction.
    pub(crate) fn add_edition(&mut self, statement: &str) {
        let statement = tidy(statement);
        if !statement.is_empty() {
            self.entry.edition.get_or_insert_with(|| statement.clone());
            self.distinctions.push(statement.clone());
            push_text(&mut self.notes, statement);
        }
    }

    /// Adds a region by its code or name. A county's code, such as 421083, also adds the code of its province, 420000,
    /// which has the same first two digits. A province's name is replaced by its code. The name may be shortened to two
    /// characters or more, as 湖北 ("Hubei") is from 湖北省 ("Hubei Province").
    pub(crate) fn add_region(&mut self, code: String) {
        let provinces = CodeTable::named("province")
            .into_iter()
            .flat_map(|table| table.codes());
        let is_county = code.len() == 6 && code.bytes().all(|byte| byte.is_ascii_digit());
        let is_meant = |province: &&&str| match is_county {
            true => province[..2] == code[..2],
            false => {
                code.chars().count() > 1
                    && code_label("province", province)
                        .is_some_and(|label| label.zh.starts_with(&code))
            }
        };
        let province = provinces
            .into_iter()
            .find(is_meant)
            .map(|&province| province.to_owned());
        if province.is_none() || is_county {
            push_text(&mut self.entry.regions, code);
        }
        push_text(&mut self.entry.regions, province.unwrap_or_default());
    }

    /// Sets the retention period by its code, and makes its name searchable.
    pub(crate) fn set_retention(&mut self, code: &str) {
        self.add_note(&retention_name(code, Lang::Zh));
        self.entry.retention = Some(code.into());
    }

    /// Sets the carriers by their codes, and makes their names searchable.
    pub(crate) fn set_carriers(&mut self, codes: Vec<String>) {
        for code in codes {
            self.add_notes(code_label("carrier", &code).map(|label| label.zh));
            push_text(&mut self.entry.carriers, code);
        }
    }

    pub(crate) fn add_summary(&mut self, text: &str) {
        let text = tidy(text);
        match &mut self.entry.summary {
            _ if text.is_empty() => {}
            Some(summary) => summary.extend(["\n", &text]),
            None => self.entry.summary = Some(text),
        }
    }

    /// Puts a publisher or a place of publication in the entry's `slot`. If that is taken, the text becomes a note.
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

    pub(crate) fn add_identifiers<'a>(
        &mut self,
        kind: IdentifierKind,
        values: impl Iterator<Item = &'a str>,
    ) {
        values.for_each(|value| self.add_identifier(kind, value));
    }

    /// Adds an ISBN or ISSN, or whatever else stands in its place, such as a printing permit's number.
    pub(crate) fn add_publication_number(&mut self, text: &str) {
        match (values::isbn13(text), values::issn(text)) {
            (Some(_), _) => {
                // Keep the ISBN as it is written, without a remark such as "(hardback)" or a prefix such as "ISBN".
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

    /// Reports a value that is invalid.
    pub(crate) fn add_error(&mut self, field: &str, message: Message) {
        self.findings
            .push(Finding::error(field, Rule::Invalid, message));
    }

    /// Reports a value that is suspect, or that had to be corrected.
    pub(crate) fn add_warning(&mut self, field: &str, message: Message) {
        let finding = Finding::warning(field, Rule::Invalid, message);
        self.findings.push(finding);
    }

    /// Parses a date from `field`. A text that cannot be parsed is reported, and stays searchable as a note.
    pub(crate) fn read_date(&mut self, field: &str, text: &str) -> Option<DateRange> {
        if let Some(date) = DateRange::parse_list(text) {
            return Some(date);
        }
        // Archivists add the years of most of the material, as in `1927-2005 (bulk 1935-1994)`. 主要 means "mainly".
        let has_remark = text.contains("bulk") || text.contains("主要");
        let mut date = DateRange::parse(text);
        let is_open_ended = matches!(&date, Ok(Some(range)) if range.to.is_none());
        // A remark after the date may make it unparsable, or have a dash that makes the range seem open-ended.
        if (has_remark || is_open_ended || date.is_err())
            && let Some(before) = DateRange::before_remark(text)
        {
            date = Ok(Some(before));
        }
        if date.is_err() {
            // The cell may hold a part of a dynasty, the edition of an old book, or a date with stray marks after it.
            let of_edition = || DateRange::inside(text).filter(|_| values::is_old_edition(text));
            let trimmed = || {
                DateRange::parse(text.trim_end_matches(['-', '?', ')', ' ']))
                    .ok()
                    .flatten()
            };
            if let Some(found) = DateRange::of_dynasty(text)
                .or_else(of_edition)
                .or_else(trimmed)
            {
                return Some(DateRange {
                    text: text.into(),
                    ..found
                });
            }
        }
        date.unwrap_or_else(|error| {
            let value = excerpt(text);
            self.add_note(text);
            self.add_error(
                field,
                say!(
                    "日期“{value}”无法识别、并不存在或有歧义；请写作 19550802、1955-08 或 1955",
                    "{error}"
                ),
            );
            // An ambiguous date such as 3/5/1999 still gives its year.
            error.known_part().filter(|_| error.is_ambiguous())
        })
    }

    pub(crate) fn add_coordinate_error(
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
        self.add_error(field, message);
    }

    /// Parses and adds a bounding box, unless all its sides are missing. Both arrays are in the order west, south,
    /// east, north. `fields` names where each side comes from, for reporting a fault.
    pub(crate) fn read_box(&mut self, fields: [&str; 4], sides: [Option<&str>; 4]) {
        if sides.iter().all(Option::is_none) {
            return;
        }
        // If exactly one longitude and one latitude are given, they are a point, and each also stands for its opposite
        // side.
        let [west, south, east, north] = sides.map(|side| side.is_some());
        let is_point = west != east && south != north;
        let mut degrees = [0.0; 4];
        for side in 0..4 {
            let axis = [Axis::Longitude, Axis::Latitude][side % 2];
            let opposite = sides[(side + 2) % 4];
            let Some(text) = sides[side].or(opposite.filter(|_| is_point)) else {
                let message = say!(
                    "坐标缺少四至之一",
                    "no box: one of its four sides is missing"
                );
                return self
                    .findings
                    .push(Finding::error(fields[side], Rule::Missing, message));
            };
            let wrapped = || beyond_limit(text, axis);
            match values::parse_degrees(text, axis).or_else(|error| wrapped().ok_or(error)) {
                Ok(value) => degrees[side] = value,
                Err(error) => return self.add_coordinate_error(fields[side], text, error),
            }
        }
        // The two sides of 0° to 360° are one meridian, but the box goes round the world.
        if degrees[0] == 0.0 && sides[2].is_some_and(|east| east.trim().parse() == Ok(360.0)) {
            (degrees[0], degrees[2]) = (-180.0, 180.0);
        }
        // A swap is reported at the south side if the latitudes are swapped, and otherwise at the west side.
        self.add_box(fields[usize::from(degrees[1] > degrees[3])], degrees);
    }

    pub(crate) fn add_box(&mut self, field: &str, [west, south, east, north]: [f64; 4]) {
        // Four zeros are what a database exports if nothing was entered.
        if [west, south, east, north] == [0.0; 4] {
            return;
        }
        match GeoBox::from_catalogue(west, south, east, north) {
            Ok((bounds, was_swapped)) => {
                if was_swapped {
                    let message = say!(
                        "坐标左右或上下颠倒，已按 {bounds}（西、南、东、北）处理",
                        "the box's sides are the wrong way round; read as {bounds} (west, south, east, north)"
                    );
                    self.add_warning(field, message);
                }
                push_new(&mut self.entry.boxes, bounds);
            }
            Err(error) => {
                self.add_coordinate_error(field, &format!("{west},{south},{east},{north}"), error)
            }
        }
    }

    /// Sets a date that comes from another record, as a paper's year comes from its proceedings, and derives the
    /// periods.
    pub fn set_date(&mut self, date: Option<DateRange>) {
        self.entry.date = date;
        self.fill_in_derived();
    }

    /// Fills in what the record leaves out but implies: a box and a scale from its sheet numbers, and periods from its
    /// date. Also drops other titles that repeat the title, and puts the authors first.
    pub(crate) fn fill_in_derived(&mut self) {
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
        if entry.creators.len() > 1 && !entry.credits.is_empty() {
            let (authors, contributors) = entry.authors_and_contributors();
            entry.creators = authors.into_iter().chain(contributors).cloned().collect();
        }
    }
}

/// Reads a plain number that is beyond the limit of its axis, such as the longitude 200, as the end of a span is read.
fn beyond_limit(text: &str, axis: Axis) -> Option<f64> {
    text.trim().parse::<f64>().ok()?;
    values::parse_span(text, axis)
        .ok()
        .map(|(degrees, _)| degrees)
}

/// Whether a record is from China, about China or in one of its languages. Only then do Chinese periods apply to it.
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
    // The languages are Chinese, Tibetan, Manchu and Uyghur. Chinese characters in the text count too, unless the
    // record is in Japanese or Korean, which also use them.
    has_language(&["chi", "tib", "mnc", "uig"])
        || entry.regions.iter().any(is_in_china)
        || texts.any(|text| {
            (text.contains(is_han) && !has_language(&["jpn", "kor"]))
                || NAMES.iter().any(|name| text.contains(name))
        })
}
