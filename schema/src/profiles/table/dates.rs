//! A row's date, from whichever of its cells have a part of it.

use crate::description::Description;
use crate::finding::{Finding, Rule};
use crate::say;
use crate::table::{Cell, Role, Row, column};
use crate::values::{DateRange, date_text};

/// A list kept by year may give only month and day, as 0802, or leave out the century, as 050802.
pub(super) fn with_year(cell: &Cell, row: &Row) -> Option<Cell> {
    let digits = Some(cell.value.as_str()).filter(|_| cell.role() == Role::Date)?;
    let year = year_of_list(row)?;
    let short_year = format!("{:02}", year % 100);
    let month_and_day = match digits.len() {
        6 => digits.strip_prefix(&short_year)?,
        _ => digits,
    };
    let parts: Vec<&str> = month_and_day
        .trim_end_matches('日')
        .split(['.', '-', '/', '月'])
        .collect();
    let month_and_day: u16 = match parts[..] {
        [packed] if packed.len() <= 4 => packed.parse().ok()?,
        [month, day] if month.len() <= 2 && day.len() <= 2 => {
            month.parse::<u16>().ok()? * 100 + day.parse().unwrap_or(0)
        }
        _ => return None,
    };
    let is_day = (100..=1231).contains(&month_and_day) && month_and_day % 100 <= 31;
    is_day.then(|| Cell {
        value: format!("{year}{month_and_day:04}"),
        ..cell.clone()
    })
}

fn year_of_list(row: &Row) -> Option<i32> {
    let year = date_text(row.named(column::FILING_YEAR)?);
    year.trim_end_matches(['年', '度'])
        .parse()
        .ok()
        .filter(|year| (1232..=9999).contains(year))
}

pub(super) fn warn_of_another_year(row: &Row, found: &mut Description) {
    let (Some(year), Some(date)) = (year_of_list(row), &found.entry.date) else {
        return;
    };
    if year < date.from.year() || date.to.is_some_and(|to| year > to.year()) {
        let date = date.span();
        let message = say!(
            "日期 {date} 与年度 {year} 不符",
            "the date {date} is not in the 年度 {year}"
        );
        found.findings.push(Finding::warning(
            column::FILING_YEAR.as_str(),
            Rule::Invalid,
            message,
        ));
    }
}

/// For a row that has no date of its own: that of its edition or imprint, or else its dynasty.
pub(super) fn implied_date(row: &Row) -> Option<DateRange> {
    let mut statements = row
        .filled()
        .filter(|cell| matches!(cell.role(), Role::Distinction | Role::Publisher));
    let dynasty = || DateRange::parse(row.named(column::DYNASTY)?).ok().flatten();
    statements
        .find_map(|cell| DateRange::inside(&cell.value))
        .or_else(dynasty)
}

pub(super) fn finish_date(row: &Row, found: &mut Description) {
    if found.entry.date.is_none() && row.has(column::DATE_YEAR) {
        let parts = [column::DATE_YEAR, column::DATE_MONTH, column::DATE_DAY]
            .into_iter()
            .map_while(|unit| Some(format!("{}{unit}", date_text(row.named(unit)?))));
        found.entry.date = found.read_date(column::DATE_YEAR.as_str(), &parts.collect::<String>());
    }
    if let (Some(start), Some("至今" | "今" | "迄今" | "present")) =
        (&mut found.entry.date, row.value(Role::EndDate))
    {
        start.text = format!("{}-", start.text);
        start.to = None;
        return;
    }
    let mut read = |role| {
        row.cell(role)
            .and_then(|cell| Some((cell, found.read_date(cell.name(), &date_text(&cell.value))?)))
    };
    let second = read(Role::SecondDate);
    let end = read(Role::EndDate);
    found.entry.date = match (found.entry.date.take(), end) {
        (Some(start), Some((cell, end))) if end.last_day() < start.from.first_day() => {
            let from = start.from;
            let to = end.from;
            found.invalid(
                cell.name(),
                say!(
                    "终止日期 {to} 早于起始日期 {from}",
                    "the end, {to}, is before the start, {from}"
                ),
            );
            Some(start)
        }
        (Some(start), Some((_, end))) => Some(DateRange {
            text: format!("{}-{}", start.text, end.text),
            to: end.to,
            ..start
        }),
        (start, end) => start.or(end.or(second).map(|(_, date)| date)),
    };
}
