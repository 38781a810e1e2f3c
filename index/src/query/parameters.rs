//! The search parameters. The API, the command line's flags and the OpenAPI document all follow this table.

use std::str::FromStr;
use std::sync::LazyLock;

use lantai_schema::message::{Label, Message, excerpt};
use lantai_schema::say;
use lantai_schema::values::parse_scales;
use lantai_schema::{ClassNumber, DateRange, GeoBox, Kind, Level, PartialDate, Period, Status};

use super::request::{BoxRelation, Match, Query, Sort};
use super::syntax::parse_query;
use crate::error::{Error, Result};
use crate::facet::Facet;

/// The last hit that paging reaches.
pub const MAX_DEPTH: usize = 10_000;
const LONGEST_TEXT: usize = 1000;
const MOST_CLAUSES: usize = 100;
const MOST_FILTER_VALUES: usize = 100;

#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    pub name: &'static str,
    pub values: Values,
    pub is_repeatable: bool,
    pub help: Label,
}

#[derive(Clone, Copy, Debug)]
pub enum Values {
    /// With an example.
    Text(&'static str),
    Number(usize, usize),
    OneOf(fn() -> Vec<&'static str>),
}

const fn once(name: &'static str, values: Values, help: Label) -> Parameter {
    Parameter {
        name,
        values,
        is_repeatable: false,
        help,
    }
}

const fn filter(name: &'static str, values: Values, help: Label) -> Parameter {
    Parameter {
        name,
        values,
        is_repeatable: true,
        help,
    }
}

/// With `all_NAME` and `not_NAME` for each filter.
pub static PARAMETERS: LazyLock<Vec<Parameter>> = LazyLock::new(|| {
    let filters = PLAIN_PARAMETERS
        .iter()
        .filter(|parameter| parameter.is_repeatable);
    let narrowing = filters.flat_map(|&filter| {
        let variant = |prefix, help| Parameter {
            name: format!("{prefix}{}", filter.name).leak(),
            help,
            ..filter
        };
        [
            variant(
                "all_",
                Label::new("同时具备这些取值", "Every one of these values"),
            ),
            variant(
                "not_",
                Label::new("不具备其中任何一个取值", "None of these values"),
            ),
        ]
    });
    PLAIN_PARAMETERS.iter().copied().chain(narrowing).collect()
});

const PLAIN_PARAMETERS: &[Parameter] = {
    use Values::*;
    &[
        once(
            "q",
            Text("茶叶"),
            Label::new(
                "词语、\"短语\"、AND、OR、NOT、-词、词*，以及 title: subject: creator: id:",
                "Words, \"phrases\", AND, OR, NOT, -word, word*, and title: subject: creator: id:",
            ),
        ),
        once(
            "match",
            OneOf(|| vec!["all", "any", "strict"]),
            Label::new(
                "all 会理解日期等，查不到时略去部分词语；any 含任一词即可；strict 严格按原词",
                "all understands dates and the like, and drops words if it finds nothing; strict takes the words as they stand",
            ),
        ),
        filter(
            "kind",
            OneOf(|| Kind::ALL.iter().map(|kind| kind.code()).collect()),
            Label::new("文献类型", "Kind of record"),
        ),
        filter(
            "level",
            OneOf(|| Level::ALL.iter().map(|level| level.code()).collect()),
            Label::new("著录层级", "Archival level"),
        ),
        filter(
            "period",
            OneOf(|| Period::ALL.iter().map(|period| period.code()).collect()),
            Label::new("历史时期", "Historical period"),
        ),
        filter(
            "class",
            Text("clc:P61"),
            Label::new(
                "类目，写作 分类法:类号，含其下位类",
                "A class as scheme:number, with all below it",
            ),
        ),
        filter(
            "subject",
            Text("水利"),
            Label::new("主题词，不带复分", "Subject heading, without subdivisions"),
        ),
        filter(
            "creator",
            Text("沈从文"),
            Label::new("责任者", "Creator's name"),
        ),
        filter(
            "language",
            Text("chi"),
            Label::new("语种代码", "Language code"),
        ),
        filter(
            "holder",
            Text("A0000"),
            Label::new("馆藏机构代码", "Code of a holding institution"),
        ),
        filter(
            "region",
            Text("CN"),
            Label::new(
                "国家代码或行政区划代码",
                "Code of a country, or of a division of China",
            ),
        ),
        filter(
            "status",
            OneOf(|| Status::ALL.iter().map(|status| status.code()).collect()),
            Label::new("标准状态", "Status of a standard"),
        ),
        filter(
            "scale",
            Text("200000"),
            Label::new("比例尺的分母", "Denominator of a map's scale"),
        ),
        filter(
            "map_type",
            Text("3"),
            Label::new(
                "图件类别，见 DD 2019-13 表 A.7",
                "Map type, by DD 2019-13 table A.7",
            ),
        ),
        filter(
            "degree",
            Text("1"),
            Label::new(
                "学位，见 DD 2019-13 表 A.5",
                "Degree of a thesis, by DD 2019-13 table A.5",
            ),
        ),
        filter(
            "year",
            Text("1935"),
            Label::new("记录日期的起始年", "First year of a record's date"),
        ),
        filter(
            "parent",
            Text("q001-0001"),
            Label::new(
                "只查该标识号记录的直接下级",
                "Only the children of the record with this id",
            ),
        ),
        filter(
            "within",
            Text("q001-0001"),
            Label::new(
                "只查该标识号记录的全部下级",
                "Only the descendants of the record with this id",
            ),
        ),
        filter(
            "fonds",
            Text("q001-0001"),
            Label::new(
                "所属全宗的标识号",
                "Id of the record at the top of the tree",
            ),
        ),
        filter(
            "online",
            OneOf(|| vec!["true", "false"]),
            Label::new("是否有网址", "Whether a record has an address"),
        ),
        filter(
            "place",
            Text("咸阳"),
            Label::new(
                "地名或行政区划代码：覆盖该地的图件，以及涉及该地或其下辖地的记录",
                "A name or division code: maps that cover it, and records about it or a place in it",
            ),
        ),
        filter(
            "point",
            Text("108.7,34.34"),
            Label::new(
                "有地点而无坐标范围的记录所在的点",
                "The point of a record that has a place and no box",
            ),
        ),
        once(
            "geo",
            OneOf(|| vec!["boxes", "all"]),
            Label::new(
                "取 all 时，bbox 和 grid 也计入地点",
                "With all, bbox and grid also take the points of places",
            ),
        ),
        once(
            "from",
            Text("1912"),
            Label::new(
                "起始的年份或日期，也可写作 民国20年",
                "A year or date, also such as 民国20年, that the record's date reaches",
            ),
        ),
        once(
            "to",
            Text("1949-09-30"),
            Label::new(
                "截止的年份或日期",
                "A year or date by which the record's date has begun",
            ),
        ),
        once(
            "bbox",
            Text("110,30,120,45"),
            Label::new(
                "坐标范围，写作 西,南,东,北",
                "A box as west,south,east,north",
            ),
        ),
        once(
            "relation",
            OneOf(|| vec!["intersects", "within", "contains"]),
            Label::new(
                "记录的坐标范围与 bbox 的关系",
                "How a record's box stands to bbox",
            ),
        ),
        once(
            "sort",
            OneOf(|| {
                vec![
                    "relevance",
                    "date",
                    "-date",
                    "title",
                    "id",
                    "call-number",
                    "added",
                ]
            }),
            Label::new("排序方式", "Order of the hits"),
        ),
        once(
            "page",
            Number(1, MAX_DEPTH),
            Label::new(
                "页码，最多翻到第 10,000 条",
                "Page of hits, up to the 10,000th hit",
            ),
        ),
        once(
            "size",
            Number(0, 100),
            Label::new("每页条数，默认 20", "Hits a page; 20 by default"),
        ),
        once(
            "facets",
            Text("kind,subject"),
            Label::new(
                "要统计的分面，用逗号分隔，或写 none；默认 kind,level,period,class,year",
                "Facets to count, with commas, or none; kind,level,period,class,year by default",
            ),
        ),
        once(
            "facet_size",
            Number(0, 1000),
            Label::new(
                "每个分面列出的取值数，默认 20",
                "Values a facet; 20 by default",
            ),
        ),
        once(
            "facet_q",
            Text("水利"),
            Label::new(
                "只列出含有该文字或拼音的分面取值",
                "Lists only the facet values that hold this text, by characters or pinyin",
            ),
        ),
        once(
            "grid_bbox",
            Text("70,0,140,55"),
            Label::new(
                "grid 分面覆盖的范围；默认为 bbox 或全球",
                "The extent that the grid facet covers; bbox, or the world, by default",
            ),
        ),
        once(
            "lang",
            OneOf(|| vec!["zh", "en"]),
            Label::new("标签的语言", "Language of labels"),
        ),
    ]
};

fn parsed<T: FromStr<Err: Into<Message>>>(name: &str, value: &str) -> Result<T> {
    value
        .parse()
        .map_err(|cause: T::Err| Error::parameter(name, cause.into()))
}

fn number<T: FromStr>(name: &str, value: &str) -> Result<T> {
    value
        .parse()
        .map_err(|_| Error::parameter(name, say!("应为整数", "expected a whole number")))
}

/// The first and last of what a date covers, such as the years of a reign.
fn ends_of(name: &str, value: &str) -> Result<(PartialDate, PartialDate)> {
    parsed(name, value)
        .map(|date| (date, date))
        .or_else(|error| {
            let date = DateRange::parse(value).ok().flatten().ok_or(error)?;
            Ok((date.from, date.to.unwrap_or(date.from)))
        })
}

impl Parameter {
    fn check(&self, value: &str) -> Result<()> {
        let expected = match self.values {
            _ if value.chars().count() > LONGEST_TEXT => {
                say!(
                    "不应超过 {LONGEST_TEXT} 个字符",
                    "expected at most {LONGEST_TEXT} characters"
                )
            }
            Values::Number(least, most)
                if !value
                    .parse()
                    .is_ok_and(|number| (least..=most).contains(&number)) =>
            {
                say!(
                    "应为 {least} 到 {most} 的整数",
                    "expected a whole number from {least} to {most}"
                )
            }
            Values::OneOf(codes) if !codes().contains(&value) => Message::expected_one_of(&codes()),
            _ => return Ok(()),
        };
        let value = excerpt(value);
        Err(Error::parameter(
            self.name,
            say!(
                "{expected}，而给出的是“{value}”",
                "{expected}, not “{value}”",
                expected
            ),
        ))
    }
}

impl Query {
    /// A query from the names and values of the HTTP API's parameters. An empty value is as good as none.
    pub fn from_parameters<'a>(
        parameters: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) -> Result<Self, Error> {
        let mut query = Query::default();
        let mut seen = Vec::new();
        let mut page = 1;
        let mut wants_grid = false;
        for (name, value) in parameters
            .into_iter()
            .map(|(name, value)| (name, value.trim()))
        {
            let parameter = PARAMETERS.iter().find(|parameter| parameter.name == name);
            let parameter = parameter.ok_or_else(|| {
                Error::parameter(name, say!("没有这个参数", "there is no such parameter"))
            })?;
            if value.is_empty() {
                continue;
            }
            parameter.check(value)?;
            let most = if parameter.is_repeatable {
                MOST_FILTER_VALUES
            } else {
                1
            };
            if seen.iter().filter(|&&other| other == name).count() == most {
                return Err(Error::parameter(
                    name,
                    if most == 1 {
                        say!("只能给出一次", "it may be given only once")
                    } else {
                        say!("最多 {most} 个值", "at most {most} values")
                    },
                ));
            }
            seen.push(name);
            match name {
                "page" => page = number(name, value)?,
                "facets" => wants_grid = query.set_facets(value)?,
                _ => query.set(name, value)?,
            }
        }
        query.grid = wants_grid.then(|| {
            query.grid.or(query.bbox).unwrap_or(GeoBox::from_micro(
                [-180, -90, 180, 90].map(|side| side * 1_000_000),
            ))
        });
        query.offset = (page - 1) * query.size;
        if query.offset >= MAX_DEPTH {
            return Err(Error::parameter(
                "page",
                say!(
                    "最多只能翻到第 10,000 条；请缩小范围，或用 /api/export 导出",
                    "paging ends at the 10,000th hit; narrow the search, or use /api/export"
                ),
            ));
        }
        query.size = query.size.min(MAX_DEPTH - query.offset);
        if query
            .from
            .zip(query.to)
            .is_some_and(|(from, to)| from.first_day() > to.last_day())
        {
            return Err(Error::parameter(
                "from",
                say!("起始日期晚于截止日期", "it is later than to"),
            ));
        }
        Ok(query)
    }

    fn set(&mut self, name: &str, value: &str) -> Result<()> {
        match (name, value) {
            ("q", _) if parse_query(value).clauses() > MOST_CLAUSES => {
                return Err(Error::parameter(
                    name,
                    say!(
                        "最多 {MOST_CLAUSES} 个词和短语",
                        "at most {MOST_CLAUSES} words and phrases"
                    ),
                ));
            }
            ("q", _) => self.text = value.into(),
            ("match", "any") => self.matching = Match::Any,
            ("match", "strict") => self.matching = Match::Strict,
            ("geo", "all") => self.maps_places = true,
            ("relation", "within") => self.relation = BoxRelation::Within,
            ("relation", "contains") => self.relation = BoxRelation::Contains,
            ("sort", "date") => self.sort = Sort::Oldest,
            ("sort", "-date") => self.sort = Sort::Newest,
            ("sort", "title") => self.sort = Sort::Title,
            ("sort", "id") => self.sort = Sort::Code,
            ("sort", "call-number") => self.sort = Sort::CallNumber,
            ("sort", "added") => self.sort = Sort::Added,
            ("facet_q", _) => self.facet_text = Some(value.into()),
            ("from", _) => self.from = Some(ends_of(name, value)?.0),
            ("to", _) => self.to = Some(ends_of(name, value)?.1),
            ("bbox", _) => self.bbox = Some(parsed(name, value)?),
            ("grid_bbox", _) => self.grid = Some(parsed(name, value)?),
            ("size", _) => self.size = number(name, value)?,
            ("facet_size", _) => self.facet_size = number(name, value)?,
            ("lang", _) => self.lang = value.parse().unwrap_or_default(),
            _ => {
                let (required, excluded) = (name.strip_prefix("all_"), name.strip_prefix("not_"));
                let Some(facet) = Facet::named(required.or(excluded).unwrap_or(name)) else {
                    return Ok(());
                };
                let value = match facet {
                    Facet::Class => parsed::<ClassNumber>(name, value)?.to_string(),
                    Facet::Year => value
                        .parse::<i32>()
                        .map_err(|_| Error::parameter(name, say!("应为年份", "expected a year")))?
                        .to_string(),
                    Facet::Scale => {
                        let scale = value
                            .parse()
                            .ok()
                            .or_else(|| parse_scales(value).first().copied());
                        scale
                            .ok_or_else(|| {
                                Error::parameter(
                                    name,
                                    say!(
                                        "应为比例尺，如 200000 或 1:20万",
                                        "expected a scale such as 200000 or 1:20万"
                                    ),
                                )
                            })?
                            .to_string()
                    }
                    _ => value.into(),
                };
                match (required, excluded) {
                    (Some(_), _) => self.required.push((facet, value)),
                    (_, Some(_)) => self.excluded.push((facet, value)),
                    _ => self.filters.entry(facet).or_default().push(value),
                }
            }
        }
        Ok(())
    }

    /// Returns whether the grid is among them.
    fn set_facets(&mut self, names: &str) -> Result<bool> {
        let counted = || Facet::ALL.into_iter().filter(|facet| facet.is_counted());
        let names: Vec<&str> = names
            .split(',')
            .map(str::trim)
            .filter(|name| !["", "none"].contains(name))
            .collect();
        if let Some(unknown) = names
            .iter()
            .find(|&&name| name != "grid" && counted().all(|facet| facet.name() != name))
        {
            let known = counted().map(Facet::name).collect::<Vec<_>>().join(", ");
            let unknown = excerpt(unknown);
            return Err(Error::parameter(
                "facets",
                say!(
                    "应为 none，或 {known}, grid 中的几项，而给出的是“{unknown}”",
                    "expected none, or some of {known} and grid, not “{unknown}”"
                ),
            ));
        }
        self.facets = counted()
            .filter(|facet| names.contains(&facet.name()))
            .collect();
        Ok(names.contains(&"grid"))
    }
}
