//! The properties by which records are filtered and counted.

use std::borrow::Cow;

use lantai_schema::internal::{Description, code_label, language_code};
use lantai_schema::{ClassNumber, Kind, Label, Lang, Level, Period, Status};

use crate::folder::Manifest;
use crate::stored::holder_name;
use crate::text::{heading_key, subject_key};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Facet {
    Kind,
    Level,
    Period,
    Year,
    /// Each class and all above it.
    Class,
    /// Only the top classes, which are counted far more often and are far fewer.
    TopClass,
    Subject,
    Creator,
    Language,
    Holder,
    Region,
    Status,
    Scale,
    MapType,
    Degree,
    Parent,
    Within,
}

/// Follows a code whose name in its record is DD 2019-13's and not ISO's.
const LOCAL_MARK: char = '\u{1f}';

impl Facet {
    pub const ALL: [Facet; 17] = {
        use Facet::*;
        [
            Kind, Level, Period, Year, Class, TopClass, Subject, Creator, Language, Holder, Region,
            Status, Scale, MapType, Degree, Parent, Within,
        ]
    };

    /// The name of its parameter, and of its column in a segment.
    pub fn name(self) -> &'static str {
        self.about().0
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
            Facet::TopClass => ("top_class", "分类", "Class"),
            Facet::Subject => ("subject", "主题", "Subject"),
            Facet::Creator => ("creator", "责任者", "Creator"),
            Facet::Language => ("language", "语种", "Language"),
            Facet::Holder => ("holder", "馆藏机构", "Holder"),
            Facet::Region => ("region", "国家和地区", "Region"),
            Facet::Status => ("status", "标准状态", "Status"),
            Facet::Scale => ("scale", "比例尺", "Scale"),
            Facet::MapType => ("map_type", "图件类别", "Map type"),
            Facet::Degree => ("degree", "学位", "Degree"),
            Facet::Parent => ("parent", "上级", "Parent"),
            Facet::Within => ("within", "范围", "Within"),
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Facet::ALL
            .into_iter()
            .find(|&facet| facet.name() == name && facet != Facet::TopClass)
    }

    /// A record's values. Those of the class facets are its own classes, which [`Facet::implied`] turns into more.
    pub(crate) fn values(
        self,
        description: &Description,
        ancestors: &[String],
        mut add: impl FnMut(&str),
    ) {
        let entry = &description.entry;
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
            Facet::Region => entry.regions.iter().for_each(&mut add_code),
            Facet::Kind => add(entry.kind.code()),
            Facet::Level => entry.level.iter().for_each(|level| add(level.code())),
            Facet::Period => entry.periods.iter().for_each(|period| add(period.code())),
            Facet::Year => entry
                .date
                .iter()
                .for_each(|date| add(&date.from.year().to_string())),
            Facet::Class | Facet::TopClass => entry
                .classes
                .iter()
                .for_each(|class| add(&[class.scheme().code(), class.number()].join(":"))),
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
            Facet::Parent => entry.parent.iter().for_each(|id| add(id)),
            Facet::Within => ancestors.iter().for_each(|id| add(id)),
        }
    }

    /// The values that a record is counted under for having this one.
    pub(crate) fn implied(self, value: &str) -> Vec<String> {
        let most = match self {
            Facet::Class => usize::MAX,
            Facet::TopClass => 1,
            _ => return vec![value.into()],
        };
        value
            .parse::<ClassNumber>()
            .iter()
            .flat_map(ClassNumber::lineage)
            .take(most)
            .map(|class| class.to_string())
            .collect()
    }

    /// What the spellings of one value have in common.
    pub(crate) fn key(self, value: &str) -> Cow<'_, str> {
        match self {
            Facet::Subject => subject_key(value.split("--").next().unwrap_or(value)).into(),
            Facet::Language => language_code(value.trim_end_matches(LOCAL_MARK)).into(),
            Facet::Creator | Facet::Holder | Facet::Region | Facet::MapType | Facet::Degree => {
                heading_key(value).into()
            }
            _ => value.into(),
        }
    }

    /// A value as the API gives it, and its name.
    pub(crate) fn show<'a>(
        self,
        spelling: &'a str,
        manifest: &Manifest,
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
            Facet::Class | Facet::TopClass => value.parse::<ClassNumber>().ok().map(|class| {
                let caption = manifest.settings.captions.get(&class, lang);
                caption.map_or_else(
                    || class.number().into(),
                    |caption| format!("{} {caption}", class.number()),
                )
            }),
            Facet::Holder => holder_name(value, &manifest.institutions).map(String::from),
            Facet::Scale => value.parse().ok().map(|scale| scale_label(scale, lang)),
            _ => None,
        };
        let label = match self {
            Facet::Kind => Kind::from_code(value).map(Kind::label),
            Facet::Level => Level::from_code(value).map(Level::label),
            Facet::Period => Period::from_code(value).map(Period::label),
            Facet::Status => Status::from_code(value).map(Status::label),
            Facet::Language => coded("language"),
            Facet::Region => coded("country").or_else(|| code_label("province", value)),
            Facet::MapType => code_label("map-type", value),
            Facet::Degree => code_label("degree", value),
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
    let digits = scale.to_string();
    let groups: Vec<_> = digits
        .as_bytes()
        .rchunks(3)
        .rev()
        .map(String::from_utf8_lossy)
        .collect();
    format!("1:{}", groups.join(","))
}
