//! The properties by which records are filtered and counted.

use std::borrow::Cow;

use lantai_schema::captions::Captions;
use lantai_schema::codes::{code_label, language_code};
use lantai_schema::description::Description;
use lantai_schema::message::grouped;
use lantai_schema::places::{Gazetteer, Locality};
use lantai_schema::{ClassNumber, Kind, Label, Lang, Level, Period, Status};

use crate::analysis::{heading_key, subject_key};
use crate::stored::{Institutions, holder_name};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Facet {
    Kind,
    Level,
    Period,
    Year,
    /// Each class and all above it.
    Class,

    Subject,
    Creator,
    Language,
    Holder,
    Region,
    Status,
    Scale,
    MapType,
    Degree,
    Fonds,
    Online,
    /// Where the map shows a record that has a place and no box, as `longitude,latitude`.
    Point,
    /// Each place and all that hold it.
    Place,
    Parent,
    Within,
}

/// Follows a code whose name in its record is DD 2019-13's and not ISO's.
const LOCAL_MARK: char = '\u{1f}';

impl Facet {
    pub const ALL: [Facet; 20] = {
        use Facet::*;
        [
            Kind, Level, Period, Year, Class, Subject, Creator, Language, Holder, Region, Status,
            Scale, MapType, Degree, Fonds, Online, Point, Place, Parent, Within,
        ]
    };

    /// The name of its parameter.
    pub fn name(self) -> &'static str {
        let (name, ..) = self.about();
        name
    }

    /// The name of its field in a document, where `subject` and `creator` are the searched text.
    pub(crate) fn field_name(self) -> &'static str {
        match self {
            Facet::Subject => "subject_heading",
            Facet::Creator => "creator_heading",
            _ => self.name(),
        }
    }

    /// The others are only filters.
    pub(crate) fn is_counted(self) -> bool {
        !matches!(self, Facet::Place | Facet::Parent | Facet::Within)
    }

    /// Whether one value may be spelled in several ways.
    pub(crate) fn is_folded(self) -> bool {
        use Facet::*;
        matches!(
            self,
            Subject | Creator | Language | Holder | Region | MapType | Degree
        )
    }

    pub fn label(self) -> Label {
        let (_, zh, en) = self.about();
        Label { zh, en }
    }

    fn about(self) -> (&'static str, &'static str, &'static str) {
        match self {
            Facet::Kind => ("kind", "文献类型", "Kind"),
            Facet::Level => ("level", "著录层级", "Level"),
            Facet::Period => ("period", "时期", "Period"),
            Facet::Year => ("year", "年份", "Year"),
            Facet::Class => ("class", "分类", "Class"),

            Facet::Subject => ("subject", "主题", "Subject"),
            Facet::Creator => ("creator", "责任者", "Creator"),
            Facet::Language => ("language", "语种", "Language"),
            Facet::Holder => ("holder", "馆藏机构", "Holder"),
            Facet::Region => ("region", "国家和地区", "Region"),
            Facet::Status => ("status", "标准状态", "Status"),
            Facet::Scale => ("scale", "比例尺", "Scale"),
            Facet::MapType => ("map_type", "图件类别", "Map type"),
            Facet::Degree => ("degree", "学位", "Degree"),
            Facet::Fonds => ("fonds", "全宗", "Fonds"),
            Facet::Online => ("online", "在线资源", "Online"),
            Facet::Point => ("point", "坐标", "Point"),
            Facet::Place => ("place", "地点", "Place"),
            Facet::Parent => ("parent", "上级", "Parent"),
            Facet::Within => ("within", "范围", "Within"),
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Facet::ALL.into_iter().find(|&facet| facet.name() == name)
    }

    /// A record's values, but for its classes, which the document adds with their ancestors.
    pub(crate) fn values(
        self,
        description: &Description,
        ancestors: &[String],
        mut add: impl FnMut(&str),
    ) {
        let entry = &description.entry;
        let mut place_ids: Vec<&String> = Vec::new();
        if matches!(self, Facet::Region | Facet::Place) {
            place_ids.extend(entry.places.iter().flat_map(|place| &place.lineage));
            place_ids.sort();
            place_ids.dedup();
        }
        let place_ids = place_ids.into_iter();
        let mut add_code = |code: &String| match description
            .local_names
            .iter()
            .any(|(local, _)| local == code)
        {
            true => add(&format!("{code}{LOCAL_MARK}")),
            false => add(code),
        };
        match self {
            Facet::Language => entry.languages.iter().for_each(add_code),
            Facet::Region => {
                entry.regions.iter().for_each(&mut add_code);
                let is_division = |id: &&String| {
                    Gazetteer::built_in()
                        .with_id(id)
                        .is_some_and(Locality::is_division)
                };
                let divisions = place_ids.filter(is_division);
                divisions
                    .filter(|code| !entry.regions.contains(code))
                    .for_each(|code| add(code));
            }
            Facet::Place => place_ids.for_each(|id| add(id)),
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
                .for_each(|date| add(&date.from.year().to_string())),
            Facet::Class => {}
            Facet::Subject => entry.subject_heads().for_each(add),
            Facet::Creator => entry.creators.iter().for_each(|name| add(name)),
            Facet::Holder => entry
                .holdings
                .iter()
                .for_each(|holding| add(&holding.holder)),
            Facet::Status => entry.status.iter().for_each(|status| add(status.code())),
            Facet::Scale => entry
                .scales
                .iter()
                .for_each(|scale| add(&scale.to_string())),
            Facet::MapType => entry.map_type.iter().for_each(|code| add(code)),
            Facet::Degree => entry.degree.iter().for_each(|code| add(code)),
            Facet::Fonds => {
                let own = Some(&entry.id).filter(|_| entry.level == Some(Level::Fonds));
                ancestors.first().or(own).into_iter().for_each(|id| add(id));
            }
            Facet::Online => add(if entry.urls.is_empty() {
                "false"
            } else {
                "true"
            }),
            Facet::Parent => entry.parent.iter().for_each(|id| add(id)),
            Facet::Within => ancestors.iter().for_each(|id| add(id)),
        }
    }

    /// What the spellings of one value have in common.
    pub(crate) fn key(self, value: &str) -> Cow<'_, str> {
        match self {
            Facet::Subject => subject_key(value.split("--").next().unwrap_or(value)).into(),
            Facet::Language => language_code(value.trim_end_matches(LOCAL_MARK)).into(),
            _ if self.is_folded() => heading_key(value).into(),
            _ => value.into(),
        }
    }

    /// A value as the API gives it, and its name.
    pub(crate) fn show<'a>(
        self,
        spelling: &'a str,
        captions: &Captions,
        institutions: &Institutions,
        lang: Lang,
    ) -> (&'a str, String) {
        let value = spelling.trim_end_matches(LOCAL_MARK);
        let coded = |table: &str| {
            let local = || code_label(&format!("dd-{table}"), value);
            local()
                .filter(|_| value != spelling)
                .or_else(|| code_label(table, value))
                .or_else(local)
        };
        let named = match self {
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
            Facet::Scale => value.parse().ok().map(|scale| scale_label(scale, lang)),
            _ => None,
        };
        let label = match self {
            Facet::Kind => Kind::from_code(value).map(Kind::label),
            Facet::Level => Level::from_code(value).map(Level::label),
            Facet::Period => Period::from_code(value).map(Period::label),
            Facet::Status => Status::from_code(value).map(Status::label),
            Facet::Language => coded("language"),
            Facet::Region => coded("country"),
            Facet::MapType => code_label("map-type", value),
            Facet::Degree => code_label("degree", value),
            Facet::Online if value == "true" => Some(Label::new("有网址", "Has an address")),
            Facet::Online => Some(Label::new("无网址", "Has none")),
            _ => None,
        };
        (
            value,
            named.unwrap_or_else(|| label.map_or(value, |label| label.get(lang)).into()),
        )
    }
}

fn scale_label(scale: u32, lang: Lang) -> String {
    if lang == Lang::Zh && scale >= 10_000 && scale.is_multiple_of(1000) {
        return format!("1:{}万", f64::from(scale) / 10_000.0);
    }
    format!("1:{}", grouped(scale.into()))
}
