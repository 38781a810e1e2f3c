//! The table of search parameters: the name of each, the values that it takes, and its help text.
//!
//! The HTTP API, the flags of `lantai search` and the OpenAPI document are all made from this one table, so they cannot
//! disagree. `parameter_parsing.rs` checks a request against it and builds the query.

use std::sync::LazyLock;

use lantai_schema::message::Label;
use lantai_schema::{Kind, Level, Period, Status};

/// The number of hits that paging can reach. An export has no such limit.
pub const MAX_DEPTH: usize = 10_000;

/// One row of the table.
#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    pub name: &'static str,
    pub values: Values,
    /// Whether it may be given more than once. This is true of the filters on facets, and of nothing else.
    pub is_repeatable: bool,
    pub help: Label,
}

/// The values that a parameter accepts.
#[derive(Clone, Copy, Debug)]
pub enum Values {
    /// Any text. The string is an example for the documentation.
    Text(&'static str),
    /// A whole number from the first to the second, inclusive.
    Number(usize, usize),
    /// One of the codes that the function lists.
    OneOf(fn() -> Vec<&'static str>),
}

/// A parameter that may be given only once.
const fn once(name: &'static str, values: Values, help: Label) -> Parameter {
    Parameter {
        name,
        values,
        is_repeatable: false,
        help,
    }
}

/// A filter on the facet of the same name. It may be repeated, and a record then needs any one of the values.
const fn filter(name: &'static str, values: Values, help: Label) -> Parameter {
    Parameter {
        name,
        values,
        is_repeatable: true,
        help,
    }
}

/// Every search parameter: those listed below, and for each filter its variants `all_NAME` and `not_NAME`.
pub static PARAMETERS: LazyLock<Vec<Parameter>> = LazyLock::new(|| {
    let filters = BASE_PARAMETERS
        .iter()
        .filter(|parameter| parameter.is_repeatable);
    let variants = filters.flat_map(|&filter| {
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
    BASE_PARAMETERS.iter().copied().chain(variants).collect()
});

const BASE_PARAMETERS: &[Parameter] = {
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
                "all 会理解日期、别名和问句，查不到时列出最相近的；any 含任一词即可；strict 严格按原词",
                "all understands dates, other names and questions, and gives the nearest if it finds nothing; strict takes the words as they stand",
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
            "carrier",
            Text("paper"),
            Label::new(
                "档案的载体，用代码或名称",
                "Carrier of an archival record, by code or name",
            ),
        ),
        filter(
            "retention",
            Text("permanent"),
            Label::new(
                "档案的保管期限，用代码或名称",
                "Retention period of an archival record, by code or name",
            ),
        ),
        filter(
            "covers",
            Text("1930"),
            Label::new(
                "内容涵盖的年份；193x 表示其中任一年",
                "A year that the content is about; 193x is any year of that decade",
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
