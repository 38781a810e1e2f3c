//! The search parameters. The API, the command line's flags and the OpenAPI document all follow this table.

use std::fmt::Display;
use std::str::FromStr;
use std::sync::LazyLock;

use lantai_schema::label::excerpt;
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
    pub help: &'static str,
}

#[derive(Clone, Copy, Debug)]
pub enum Values {
    /// With an example.
    Text(&'static str),
    Number(usize, usize),
    OneOf(fn() -> Vec<&'static str>),
}

const fn once(name: &'static str, values: Values, help: &'static str) -> Parameter {
    Parameter {
        name,
        values,
        is_repeatable: false,
        help,
    }
}

const fn filter(name: &'static str, values: Values, help: &'static str) -> Parameter {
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
            variant("all_", "Every one of these values"),
            variant("not_", "None of these values"),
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
            "Words, \"phrases\", AND, OR, NOT, -word, word*, and title: subject: creator: id:",
        ),
        once(
            "match",
            OneOf(|| vec!["all", "any", "strict"]),
            "all understands dates and the like, and drops words if it finds nothing; strict takes the words as they stand",
        ),
        filter(
            "kind",
            OneOf(|| Kind::ALL.iter().map(|kind| kind.code()).collect()),
            "Kind of record",
        ),
        filter(
            "level",
            OneOf(|| Level::ALL.iter().map(|level| level.code()).collect()),
            "Archival level",
        ),
        filter(
            "period",
            OneOf(|| Period::ALL.iter().map(|period| period.code()).collect()),
            "Historical period",
        ),
        filter(
            "class",
            Text("clc:P61"),
            "A class as scheme:number, with all below it",
        ),
        filter(
            "subject",
            Text("水利"),
            "Subject heading, without subdivisions",
        ),
        filter("creator", Text("沈从文"), "Creator's name"),
        filter("language", Text("chi"), "Language code"),
        filter("holder", Text("A0000"), "Code of a holding institution"),
        filter(
            "region",
            Text("CN"),
            "Code of a country, or of a division of China",
        ),
        filter(
            "status",
            OneOf(|| Status::ALL.iter().map(|status| status.code()).collect()),
            "Status of a standard",
        ),
        filter("scale", Text("200000"), "Denominator of a map's scale"),
        filter("map_type", Text("3"), "Map type, by DD 2019-13 table A.7"),
        filter(
            "degree",
            Text("1"),
            "Degree of a thesis, by DD 2019-13 table A.5",
        ),
        filter("year", Text("1935"), "First year of a record's date"),
        filter(
            "parent",
            Text("q001-0001"),
            "Only the children of the record with this id",
        ),
        filter(
            "within",
            Text("q001-0001"),
            "Only the descendants of the record with this id",
        ),
        filter(
            "fonds",
            Text("q001-0001"),
            "Id of the record at the top of the tree",
        ),
        filter(
            "online",
            OneOf(|| vec!["true", "false"]),
            "Whether a record has an address",
        ),
        filter(
            "place",
            Text("咸阳"),
            "A name or division code: maps that cover it, and records about it or a place in it",
        ),
        filter(
            "point",
            Text("108.7,34.34"),
            "The point of a record that has a place and no box",
        ),
        once(
            "geo",
            OneOf(|| vec!["boxes", "all"]),
            "With all, bbox and grid also take the points of places",
        ),
        once(
            "from",
            Text("1912"),
            "A year or date, also such as 民国20年, that the record's date reaches",
        ),
        once(
            "to",
            Text("1949-09-30"),
            "A year or date by which the record's date has begun",
        ),
        once(
            "bbox",
            Text("110,30,120,45"),
            "A box as west,south,east,north",
        ),
        once(
            "relation",
            OneOf(|| vec!["intersects", "within", "contains"]),
            "How a record's box stands to bbox",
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
            "Order of the hits",
        ),
        once(
            "page",
            Number(1, MAX_DEPTH),
            "Page of hits, up to the 10,000th hit",
        ),
        once("size", Number(0, 100), "Hits a page; 20 by default"),
        once(
            "facets",
            Text("kind,subject"),
            "Facets to count, with commas, or none; kind,level,period,class,year by default",
        ),
        once(
            "facet_size",
            Number(0, 1000),
            "Values a facet; 20 by default",
        ),
        once(
            "facet_q",
            Text("水利"),
            "Lists only the facet values that hold this text, by characters or pinyin",
        ),
        once(
            "grid_bbox",
            Text("70,0,140,55"),
            "The extent that the grid facet covers; bbox, or the world, by default",
        ),
        once("lang", OneOf(|| vec!["zh", "en"]), "Language of labels"),
    ]
};

fn parsed<T: FromStr<Err: Display>>(name: &str, value: &str) -> Result<T> {
    value.parse().map_err(|cause| Error::parameter(name, cause))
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
                format!("at most {LONGEST_TEXT} characters")
            }
            Values::Number(least, most)
                if !value
                    .parse()
                    .is_ok_and(|number| (least..=most).contains(&number)) =>
            {
                format!("a whole number from {least} to {most}")
            }
            Values::OneOf(codes) if !codes().contains(&value) => {
                format!("one of {}", codes().join(", "))
            }
            _ => return Ok(()),
        };
        Err(Error::parameter(
            self.name,
            format!("expected {expected}, not “{}”", excerpt(value)),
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
            let parameter =
                parameter.ok_or_else(|| Error::parameter(name, "there is no such parameter"))?;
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
                        "it may be given only once".into()
                    } else {
                        format!("at most {most} values")
                    },
                ));
            }
            seen.push(name);
            match name {
                "page" => page = parsed(name, value)?,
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
                "paging ends at the 10,000th hit; narrow the search, or use /api/export",
            ));
        }
        query.size = query.size.min(MAX_DEPTH - query.offset);
        if query
            .from
            .zip(query.to)
            .is_some_and(|(from, to)| from.first_day() > to.last_day())
        {
            return Err(Error::parameter("from", "it is later than to"));
        }
        Ok(query)
    }

    fn set(&mut self, name: &str, value: &str) -> Result<()> {
        match (name, value) {
            ("q", _) if parse_query(value).clauses() > MOST_CLAUSES => {
                return Err(Error::parameter(
                    name,
                    format!("at most {MOST_CLAUSES} words and phrases"),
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
            ("size", _) => self.size = parsed(name, value)?,
            ("facet_size", _) => self.facet_size = parsed(name, value)?,
            ("lang", _) => self.lang = parsed(name, value)?,
            _ => {
                let (required, excluded) = (name.strip_prefix("all_"), name.strip_prefix("not_"));
                let Some(facet) = Facet::named(required.or(excluded).unwrap_or(name)) else {
                    return Ok(());
                };
                let value = match facet {
                    Facet::Class => parsed::<ClassNumber>(name, value)?.to_string(),
                    Facet::Year => parsed::<i32>(name, value)
                        .map_err(|_| Error::parameter(name, "expected a year"))?
                        .to_string(),
                    Facet::Scale => {
                        let scale = value
                            .parse()
                            .ok()
                            .or_else(|| parse_scales(value).first().copied());
                        scale
                            .ok_or_else(|| {
                                Error::parameter(name, "expected a scale such as 200000 or 1:20万")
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
            return Err(Error::parameter(
                "facets",
                format!(
                    "expected none, or some of {known} and grid, not “{}”",
                    excerpt(unknown)
                ),
            ));
        }
        self.facets = counted()
            .filter(|facet| names.contains(&facet.name()))
            .collect();
        Ok(names.contains(&"grid"))
    }
}
