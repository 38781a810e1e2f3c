//! Facets: the properties by which records are filtered and counted, such as kind, year and subject.
//!
//! All that differs from one facet to another is here: its names, which values a record has (`Facet::values`), which
//! spellings are the same value (`Facet::key`), and how a value is shown (`Facet::show`). Counting is in `collect`.

use std::borrow::Cow;

use lantai_schema::captions::Captions;
use lantai_schema::carrier::carrier_code;
use lantai_schema::codes::{code_label, language_code};
use lantai_schema::description::Description;
use lantai_schema::message::grouped;
use lantai_schema::places::{Gazetteer, Locality};
use lantai_schema::retention::{retention_code, retention_name};
use lantai_schema::status::{scheduled_status, status_day};
use lantai_schema::{ClassNumber, Entry, Kind, Label, Lang, Level, Period, Status};

use crate::analysis::{heading_key, subject_key};
use crate::covered_years;
use crate::stored::{Institutions, holder_name};

/// A facet. Arrays are indexed by `as usize`, so the order must be that of [`Facet::ALL`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Facet {
    Kind,
    Level,
    Period,
    Year,
    /// Each class of the record, and every class above it.
    Class,
    Subject,
    Creator,
    Language,
    Holder,
    Region,
    /// A standard's status with its coming changes, from which `is_status_today` takes the present one.
    Status,
    Scale,
    MapType,
    Degree,
    Carrier,
    Retention,
    Fonds,
    Online,
    /// Where the map shows a record that has a place but no box, as `longitude,latitude`.
    Point,
    /// Each place of the record, and every place that contains it.
    Place,
    /// The id of the record directly above in the tree.
    Parent,
    /// The id of every record above in the tree.
    Within,
    /// The years that the record's content is about: see `covered_years`.
    Covers,
}

/// DD 2019-13, the standard for catalogues of geological literature, gives some language and country codes another
/// meaning than ISO does. A code that a record uses in that *local* meaning is indexed with this mark after it, so that
/// it can be shown under the right name.
const LOCAL_CODE_MARK: char = '\u{1f}';

impl Facet {
    pub const ALL: [Facet; 23] = {
        use Facet::*;
        [
            Kind, Level, Period, Year, Class, Subject, Creator, Language, Holder, Region, Status,
            Scale, MapType, Degree, Carrier, Retention, Fonds, Online, Point, Place, Parent,
            Within, Covers,
        ]
    };

    /// Returns the facet's name as a query parameter.
    pub fn name(self) -> &'static str {
        self.name_and_label().0
    }

    /// Returns the name of the facet's field in the index. Two differ from the parameter, because the search fields
    /// already have the names `subject` and `creator`.
    pub(crate) fn field_name(self) -> &'static str {
        match self {
            Facet::Subject => "subject_heading",
            Facet::Creator => "creator_heading",
            _ => self.name(),
        }
    }

    /// Whether the facet's values can be counted. The other facets serve only as filters.
    pub(crate) fn is_counted(self) -> bool {
        !matches!(
            self,
            Facet::Place | Facet::Parent | Facet::Within | Facet::Covers
        )
    }

    /// Whether one value may be spelled in several ways, which [`Facet::key`] then reduces to one.
    pub(crate) fn is_folded(self) -> bool {
        use Facet::*;
        matches!(
            self,
            Subject | Creator | Language | Holder | Region | MapType | Degree | Carrier | Retention
        )
    }

    pub fn label(self) -> Label {
        self.name_and_label().1
    }

    fn name_and_label(self) -> (&'static str, Label) {
        match self {
            Facet::Kind => ("kind", Label::new("文献类型", "Kind")),
            Facet::Level => ("level", Label::new("著录层级", "Level")),
            Facet::Period => ("period", Label::new("时期", "Period")),
            Facet::Year => ("year", Label::new("年份", "Year")),
            Facet::Class => ("class", Label::new("分类", "Class")),
            Facet::Subject => ("subject", Label::new("主题", "Subject")),
            Facet::Creator => ("creator", Label::new("责任者", "Creator")),
            Facet::Language => ("language", Label::new("语种", "Language")),
            Facet::Holder => ("holder", Label::new("馆藏机构", "Holder")),
            Facet::Region => ("region", Label::new("国家和地区", "Region")),
            Facet::Status => ("status", Label::new("标准状态", "Status")),
            Facet::Scale => ("scale", Label::new("比例尺", "Scale")),
            Facet::MapType => ("map_type", Label::new("图件类别", "Map type")),
            Facet::Degree => ("degree", Label::new("学位", "Degree")),
            Facet::Carrier => ("carrier", Label::new("载体", "Carrier")),
            Facet::Retention => ("retention", Label::new("保管期限", "Retention")),
            Facet::Covers => ("covers", Label::new("内容涵盖时期", "Period covered")),
            Facet::Fonds => ("fonds", Label::new("全宗", "Fonds")),
            Facet::Online => ("online", Label::new("在线资源", "Online")),
            Facet::Point => ("point", Label::new("坐标", "Point")),
            Facet::Place => ("place", Label::new("地点", "Place")),
            Facet::Parent => ("parent", Label::new("上级", "Parent")),
            Facet::Within => ("within", Label::new("范围", "Within")),
        }
    }

    /// Returns the facet whose query parameter has this name.
    pub fn named(name: &str) -> Option<Self> {
        Facet::ALL.into_iter().find(|&facet| facet.name() == name)
    }

    /// Calls `add` with each value that a record has for this facet. `ancestors` are the ids of the records above it,
    /// from the top down. Classes are left to `DocumentMaker`, which caches the classes above each.
    pub(crate) fn values(
        self,
        description: &Description,
        ancestors: &[String],
        mut add: impl FnMut(&str),
    ) {
        let entry = &description.entry;
        let is_local = |code: &String| {
            description
                .local_names
                .iter()
                .any(|(local, _)| local == code)
        };
        let mut add_code = |code: &String| match is_local(code) {
            true => add(&format!("{code}{LOCAL_CODE_MARK}")),
            false => add(code),
        };
        match self {
            Facet::Language => entry.languages.iter().for_each(add_code),
            Facet::Region => {
                // The regions that the record states, and then the administrative divisions that its places lie in.
                entry.regions.iter().for_each(&mut add_code);
                for id in place_ids(entry) {
                    let locality = Gazetteer::built_in().with_id(id);
                    if locality.is_some_and(Locality::is_division) && !entry.regions.contains(id) {
                        add(id);
                    }
                }
            }
            Facet::Place => place_ids(entry).into_iter().for_each(|id| add(id)),
            Facet::Point if !entry.boxes.is_empty() => {}
            Facet::Point => {
                for [longitude, latitude] in entry.places.iter().map(|place| place.point) {
                    add(&format!("{longitude},{latitude}"));
                }
            }
            Facet::Kind => add(entry.kind.code()),
            Facet::Level => entry.level.iter().for_each(|level| add(level.code())),
            Facet::Period => entry.periods.iter().for_each(|period| add(period.code())),
            Facet::Year => entry
                .date
                .iter()
                .for_each(|date| add(&date.year().to_string())),
            Facet::Class => {}
            Facet::Subject => entry.subject_heads().for_each(add),
            Facet::Creator => entry.creators.iter().for_each(|name| add(name)),
            Facet::Holder => entry
                .holdings
                .iter()
                .for_each(|holding| add(&holding.holder)),
            Facet::Status => {
                let schedule = match &entry.validity {
                    Some(validity) => validity.schedule_from(status_day()),
                    None => entry.status.map_or("", Status::code).into(),
                };
                if !schedule.is_empty() {
                    add(&schedule);
                }
            }
            Facet::Carrier => entry.carriers.iter().for_each(|code| add(code)),
            Facet::Retention => entry.retention.iter().for_each(|code| add(code)),
            Facet::Covers => covered_years::values_of(&entry.covered)
                .iter()
                .for_each(|value| add(value)),
            Facet::Scale => entry
                .scales
                .iter()
                .for_each(|scale| add(&scale.to_string())),
            Facet::MapType => entry.map_type.iter().for_each(|code| add(code)),
            Facet::Degree => entry.degree.iter().for_each(|code| add(code)),
            Facet::Fonds => {
                // The record at the top of the tree is taken as the fonds. A fonds at the top counts as its own.
                let own = Some(&entry.id).filter(|_| entry.level == Some(Level::Fonds));
                ancestors.first().or(own).into_iter().for_each(|id| add(id));
            }
            Facet::Online if entry.urls.is_empty() => add("false"),
            Facet::Online => add("true"),
            Facet::Parent => entry.parent.iter().for_each(|id| add(id)),
            Facet::Within => ancestors.iter().for_each(|id| add(id)),
        }
    }

    /// Returns a key that is equal for all spellings of one value. A subject's subdivisions, after `--`, are ignored.
    /// This key is a text, and not the hash that the glossary calls a key.
    pub(crate) fn key(self, value: &str) -> Cow<'_, str> {
        match self {
            Facet::Subject => subject_key(value.split("--").next().unwrap_or(value)).into(),
            Facet::Language => language_code(value.trim_end_matches(LOCAL_CODE_MARK)).into(),
            Facet::Carrier => heading_key(carrier_code(value)).into(),
            Facet::Retention => heading_key(&retention_code(value)).into(),
            _ if self.is_folded() => heading_key(value).into(),
            _ => value.into(),
        }
    }

    /// Turns an indexed spelling into the value that the API gives, and the name that a reader sees.
    pub(crate) fn show<'a>(
        self,
        spelling: &'a str,
        captions: &Captions,
        institutions: &Institutions,
        lang: Lang,
    ) -> (&'a str, String) {
        let value = spelling.trim_end_matches(LOCAL_CODE_MARK);
        let name = match self {
            Facet::Class => value.parse::<ClassNumber>().ok().map(|class| {
                let caption = captions.get(&class, lang);
                caption.map_or_else(
                    || class.number().into(),
                    |caption| format!("{} {caption}", class.number()),
                )
            }),
            Facet::Region | Facet::Place => {
                let locality = Gazetteer::built_in().with_id(value);
                locality.map(|locality| {
                    lang.pick(locality.name.as_str(), locality.name_in_english())
                        .into()
                })
            }
            Facet::Holder => holder_name(value, institutions).map(String::from),
            Facet::Retention => Some(retention_name(value, lang)),
            Facet::Scale => value.parse().ok().map(|scale| scale_label(scale, lang)),
            _ => None,
        };
        // The two differ only if the spelling ended in `LOCAL_CODE_MARK`.
        let is_local = value != spelling;
        let label = self.label_of_code(value, is_local);
        let plain_name = label.map_or(value, |label| label.get(lang));
        (value, name.unwrap_or_else(|| plain_name.into()))
    }

    /// Looks a value up in the facet's list of codes, if it has one. With `is_local`, a language or a country takes its
    /// name in DD 2019-13 in preference to its name in ISO.
    fn label_of_code(self, value: &str, is_local: bool) -> Option<Label> {
        let iso_or_local = |table: &str| {
            let iso = code_label(table, value);
            let local = || code_label(&format!("dd-{table}"), value);
            if is_local {
                local().or(iso)
            } else {
                iso.or_else(local)
            }
        };
        match self {
            Facet::Kind => Kind::from_code(value).map(Kind::label),
            Facet::Level => Level::from_code(value).map(Level::label),
            Facet::Period => Period::from_code(value).map(Period::label),
            Facet::Status => Status::from_code(value).map(Status::label),
            Facet::Language => iso_or_local("language"),
            Facet::Region => iso_or_local("country"),
            Facet::MapType => code_label("map-type", value),
            Facet::Degree => code_label("degree", value),
            Facet::Carrier => code_label("carrier", value),
            Facet::Online if value == "true" => Some(Label::new("有网址", "Has an address")),
            Facet::Online => Some(Label::new("无网址", "Has none")),
            _ => None,
        }
    }
}

/// Whether an indexed value of [`Facet::Status`] stands for one of the `wanted` statuses today.
pub(crate) fn is_status_today(indexed: &str, wanted: &[String]) -> bool {
    let status = scheduled_status(indexed, status_day());
    status.is_some_and(|status| wanted.iter().any(|code| code == status.code()))
}

/// Returns the ids of a record's places and of every place that contains them, sorted and without repeats.
fn place_ids(entry: &Entry) -> Vec<&String> {
    let mut ids = Vec::from_iter(entry.places.iter().flat_map(|place| &place.lineage));
    ids.sort();
    ids.dedup();
    ids
}

/// Writes a scale as `1:200,000`, or in Chinese as `1:20万`, where 万 is ten thousand. It uses 万 only if that needs at
/// most one decimal.
fn scale_label(scale: u32, lang: Lang) -> String {
    if lang == Lang::Zh && scale >= 10_000 && scale.is_multiple_of(1000) {
        return format!("1:{}万", f64::from(scale) / 10_000.0);
    }
    format!("1:{}", grouped(scale.into()))
}
