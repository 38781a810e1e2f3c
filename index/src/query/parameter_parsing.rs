//! Builds a [`Query`] from named parameters, as a URL or the flags of `lantai search` give them.
//!
//! Each value is first checked against its row of [`PARAMETERS`], and then stored in the query. What depends on several
//! parameters, such as the offset of a page, is worked out last, so that their order does not matter.

use std::str::FromStr;

use lantai_schema::message::{Message, excerpt};
use lantai_schema::values::parse_scales;
use lantai_schema::{ClassNumber, DateRange, GeoBox, PartialDate, say};

use super::parameters::{MAX_DEPTH, PARAMETERS, Parameter, Values};
use super::request::{BoxRelation, Match, Query, Sort};
use super::syntax::parse_query;
use crate::error::{Error, Result};
use crate::facet::Facet;

/// The limit on the length of any one value.
const MAX_CHARACTERS: usize = 1000;
/// The limit on the words and phrases in `q`.
const MAX_CLAUSES: usize = 100;
/// How many times one filter may be repeated.
const MAX_FILTER_VALUES: usize = 100;

impl Query {
    /// Builds a query from the names and values of the HTTP API's search parameters, which `docs/api.md` lists.
    ///
    /// Values are trimmed, and an empty value is ignored. A filter may be given several times, and then a record needs
    /// only one of the values. See [`Query`] for an example.
    ///
    /// # Errors
    ///
    /// Fails with [`ErrorKind::Parameter`](crate::ErrorKind::Parameter), which names the parameter, if a name is
    /// unknown, a value is invalid or over a limit, or a parameter that is not a filter is repeated.
    pub fn from_parameters<'a>(
        parameters: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) -> Result<Self, Error> {
        let mut query = Query::default();
        let mut seen = Vec::new();
        let mut page = 1;
        let mut wants_grid = false;
        for (name, value) in parameters {
            let Some(parameter) = PARAMETERS.iter().find(|parameter| parameter.name == name) else {
                let cause = say!("没有这个参数", "there is no such parameter");
                return Err(Error::parameter(name, cause));
            };
            let value = value.trim();
            if value.is_empty() {
                continue;
            }
            check_value(parameter, value)?;
            seen.push(name);
            let times_given = seen.iter().filter(|&&other| other == name).count();
            check_repetition(parameter, times_given)?;
            match name {
                "page" => page = number(name, value)?,
                "facets" => wants_grid = query.set_facets(value)?,
                _ => query.set(name, value)?,
            }
        }
        // `from_micro` takes millionths of a degree. The grid covers `grid_bbox`, or else `bbox`, or else the world.
        let world = GeoBox::from_micro([-180, -90, 180, 90].map(|side| side * 1_000_000));
        query.grid = wants_grid.then(|| query.grid.or(query.bbox).unwrap_or(world));
        query.set_page(page)?;
        if let (Some(from), Some(to)) = (query.from, query.to)
            && from.first_day() > to.last_day()
        {
            let cause = say!("起始日期晚于截止日期", "it is later than to");
            return Err(Error::parameter("from", cause));
        }
        Ok(query)
    }

    /// Stores the value of one parameter, which has passed [`check_value`].
    fn set(&mut self, name: &str, value: &str) -> Result<()> {
        match (name, value) {
            ("q", _) if parse_query(value).clauses() > MAX_CLAUSES => {
                let cause = say!(
                    "最多 {MAX_CLAUSES} 个词和短语",
                    "at most {MAX_CLAUSES} words and phrases"
                );
                return Err(Error::parameter(name, cause));
            }
            ("q", _) => self.text = value.into(),
            ("match", "any") => self.matching = Match::Any,
            ("match", "strict") => self.matching = Match::Strict,
            ("geo", "all") => self.includes_places = true,
            ("relation", "within") => self.relation = BoxRelation::Within,
            ("relation", "contains") => self.relation = BoxRelation::Contains,
            ("sort", "date") => self.sort = Sort::Oldest,
            ("sort", "-date") => self.sort = Sort::Newest,
            ("sort", "title") => self.sort = Sort::Title,
            ("sort", "id") => self.sort = Sort::Code,
            ("sort", "call-number") => self.sort = Sort::CallNumber,
            ("sort", "added") => self.sort = Sort::Added,
            ("facet_q", _) => self.facet_text = Some(value.into()),
            // A value may itself be a range, such as a reign. `from` takes its start and `to` its end.
            ("from", _) => self.from = Some(date(name, value, |range| range.from)?),
            ("to", _) => self.to = Some(date(name, value, |range| range.to.unwrap_or(range.from))?),
            ("bbox", _) => self.bbox = Some(parsed(name, value)?),
            ("grid_bbox", _) => self.grid = Some(parsed(name, value)?),
            ("size", _) => self.size = number(name, value)?,
            ("facet_size", _) => self.facet_size = number(name, value)?,
            ("lang", _) => self.lang = value.parse().unwrap_or_default(),
            _ => self.add_filter(name, value)?,
        }
        Ok(())
    }

    /// Stores the value of a filter such as `subject`, `all_subject` or `not_subject`.
    fn add_filter(&mut self, name: &str, value: &str) -> Result<()> {
        let (required, excluded) = (name.strip_prefix("all_"), name.strip_prefix("not_"));
        let Some(facet) = Facet::named(required.or(excluded).unwrap_or(name)) else {
            // This is no filter, but a parameter that was given its default value, such as `sort=relevance`.
            return Ok(());
        };
        let value = indexed_form(facet, name, value)?;
        match (required, excluded) {
            (Some(_), _) => self.required.push((facet, value)),
            (_, Some(_)) => self.excluded.push((facet, value)),
            _ => self.filters.entry(facet).or_default().push(value),
        }
        Ok(())
    }

    /// Stores which facets to count, from a list such as `kind,subject`. Returns whether the list includes `grid`,
    /// which is not a [`Facet`].
    fn set_facets(&mut self, list: &str) -> Result<bool> {
        let countable = || Facet::ALL.into_iter().filter(|facet| facet.is_counted());
        let mut names: Vec<&str> = list.split(',').map(str::trim).collect();
        names.retain(|name| !["", "none"].contains(name));
        let is_known = |name: &str| name == "grid" || countable().any(|facet| facet.name() == name);
        if let Some(unknown) = names.iter().find(|name| !is_known(name)) {
            let known = countable().map(Facet::name).collect::<Vec<_>>().join(", ");
            let unknown = excerpt(unknown);
            let cause = say!(
                "应为 none，或 {known}, grid 中的几项，而给出的是“{unknown}”",
                "expected none, or some of {known} and grid, not “{unknown}”"
            );
            return Err(Error::parameter("facets", cause));
        }
        self.facets = countable()
            .filter(|facet| names.contains(&facet.name()))
            .collect();
        Ok(names.contains(&"grid"))
    }

    /// Turns a page number, counted from 1, into an offset. A page that would run past [`MAX_DEPTH`] is cut short.
    fn set_page(&mut self, page: usize) -> Result<()> {
        self.offset = (page - 1) * self.size;
        if self.offset >= MAX_DEPTH {
            let cause = say!(
                "最多只能翻到第 10,000 条；请缩小范围，或用 /api/export 导出",
                "paging ends at the 10,000th hit; narrow the search, or use /api/export"
            );
            return Err(Error::parameter("page", cause));
        }
        self.size = self.size.min(MAX_DEPTH - self.offset);
        Ok(())
    }
}

/// Fails if a value is too long, or is not among the values that the parameter's row allows.
fn check_value(parameter: &Parameter, value: &str) -> Result<()> {
    let is_between = |min, max| value.parse().is_ok_and(|n: usize| (min..=max).contains(&n));
    let expected = match parameter.values {
        _ if value.chars().count() > MAX_CHARACTERS => say!(
            "不应超过 {MAX_CHARACTERS} 个字符",
            "expected at most {MAX_CHARACTERS} characters"
        ),
        Values::Number(min, max) if !is_between(min, max) => say!(
            "应为 {min} 到 {max} 的整数",
            "expected a whole number from {min} to {max}"
        ),
        Values::OneOf(codes) if !codes().contains(&value) => Message::expected_one_of(&codes()),
        _ => return Ok(()),
    };
    let value = excerpt(value);
    let cause = say!(
        "{expected}，而给出的是“{value}”",
        "{expected}, not “{value}”",
        expected
    );
    Err(Error::parameter(parameter.name, cause))
}

fn check_repetition(parameter: &Parameter, times_given: usize) -> Result<()> {
    let cause = if times_given > MAX_FILTER_VALUES {
        say!(
            "最多 {MAX_FILTER_VALUES} 个值",
            "at most {MAX_FILTER_VALUES} values"
        )
    } else if times_given > 1 && !parameter.is_repeatable {
        say!("只能给出一次", "it may be given only once")
    } else {
        return Ok(());
    };
    Err(Error::parameter(parameter.name, cause))
}

/// A filter's value in the form that the index holds: the scale `1:20万`, in which 万 is ten thousand, becomes
/// `200000`.
fn indexed_form(facet: Facet, name: &str, value: &str) -> Result<String> {
    Ok(match facet {
        Facet::Class => parsed::<ClassNumber>(name, value)?.to_string(),
        Facet::Year => match value.parse::<i32>() {
            Ok(year) => year.to_string(),
            Err(_) => return Err(Error::parameter(name, say!("应为年份", "expected a year"))),
        },
        Facet::Scale => {
            let as_ratio = || parse_scales(value).first().copied();
            let Some(denominator) = value.parse().ok().or_else(as_ratio) else {
                let cause = say!(
                    "应为比例尺，如 200000 或 1:20万",
                    "expected a scale such as 200000 or 1:20万"
                );
                return Err(Error::parameter(name, cause));
            };
            denominator.to_string()
        }
        _ => value.into(),
    })
}

/// Parses a value, and names the parameter in the error.
fn parsed<T: FromStr<Err: Into<Message>>>(name: &str, value: &str) -> Result<T> {
    value
        .parse()
        .map_err(|cause: T::Err| Error::parameter(name, cause.into()))
}

fn number(name: &str, value: &str) -> Result<usize> {
    value
        .parse()
        .map_err(|_| Error::parameter(name, say!("应为整数", "expected a whole number")))
}

/// Parses the value of `from` or `to`. If the value covers a range, as a reign does, `end_of` picks the end to use.
fn date(name: &str, value: &str, end_of: fn(DateRange) -> PartialDate) -> Result<PartialDate> {
    let as_range = || DateRange::parse(value).ok().flatten();
    parsed(name, value).or_else(|error| as_range().map(end_of).ok_or(error))
}
