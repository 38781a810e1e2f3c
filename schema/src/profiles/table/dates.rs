//! Works out a row's date where one cell does not give all of it: the year may stand under 年度 (the filing year), the
//! year, month and day in three columns, or the start and the end in two.

use crate::description::Description;
use crate::say;
use crate::table::{Cell, Role, Row, column};
use crate::values::{DateRange, restore_spreadsheet_date};

/// A copy of a date cell, completed from the row's filing year. A list that is kept by year may give only the month and
/// the day (0802), or leave out the century (050802). `None` if the cell is not such a date.
pub(super) fn with_year(cell: &Cell, row: &Row) -> Option<Cell> {
    let digits = Some(cell.value.as_str()).filter(|_| cell.role() == Role::Date)?;
    let year = filing_year(row)?;
    let short_year = format!("{:02}", year % 100);
    let month_and_day = match digits.len() {
        6 => digits.strip_prefix(&short_year)?,
        _ => digits,
    };
    // 月 means "month" and 日 "day", as in 8月2日 for 2 August.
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

/// The filing year, which may be written as `2011`, `2011年` or `2011年度`. A number up to 1231, which could be a month
/// and a day, is not taken as a year.
fn filing_year(row: &Row) -> Option<i32> {
    let year = restore_spreadsheet_date(row.named(column::FILING_YEAR)?);
    year.trim_end_matches(['年', '度'])
        .parse()
        .ok()
        .filter(|year| (1232..=9999).contains(year))
}

/// Warns if the row's filing year lies outside its date.
pub(super) fn warn_of_another_year(row: &Row, description: &mut Description) {
    let (Some(year), Some(date)) = (filing_year(row), &description.entry.date) else {
        return;
    };
    if year < date.from.year() || date.to.is_some_and(|to| year > to.year()) {
        let date = date.span();
        let message = say!(
            "日期 {date} 与年度 {year} 不符",
            "the date {date} is not in the 年度 {year}"
        );
        description.add_warning(column::FILING_YEAR.as_str(), message);
    }
}

/// The date for a row that states none: a date inside its edition or its publisher, or else its dynasty.
pub(super) fn implied_date(row: &Row) -> Option<DateRange> {
    let mut statements = row
        .filled()
        .filter(|cell| matches!(cell.role(), Role::Distinction | Role::Publisher));
    let dynasty = || DateRange::parse(row.named(column::DYNASTY)?).ok().flatten();
    statements
        .find_map(|cell| DateRange::inside(&cell.value))
        .or_else(dynasty)
}

/// Completes the date from other columns: a separate year (年), month (月) and day (日); an end date; or, if there is
/// nothing else, a second date such as 实施日期, the day on which a standard takes effect.
pub(super) fn finish_date(row: &Row, description: &mut Description) {
    if description.entry.date.is_none() && row.has(column::DATE_YEAR) {
        // The three columns' names are also the units of a Chinese date, so the parts join as 1955年8月2日.
        let parts = [column::DATE_YEAR, column::DATE_MONTH, column::DATE_DAY]
            .into_iter()
            .map_while(|unit| {
                Some(format!(
                    "{}{unit}",
                    restore_spreadsheet_date(row.named(unit)?)
                ))
            });
        description.entry.date =
            description.read_date(column::DATE_YEAR.as_str(), &parts.collect::<String>());
    }
    // The Chinese words all mean "until now", which leaves the range open.
    if let (Some(start), Some("至今" | "今" | "迄今" | "present")) =
        (&mut description.entry.date, row.value(Role::EndDate))
    {
        start.text = format!("{}-", start.text);
        start.to = None;
        return;
    }
    let mut read = |role| {
        let cell = row.cell(role)?;
        let date = description.read_date(cell.name(), &restore_spreadsheet_date(&cell.value))?;
        Some((cell, date))
    };
    let second = read(Role::SecondDate);
    let end = read(Role::EndDate);
    description.entry.date = match (description.entry.date.take(), end) {
        (Some(start), Some((cell, end))) if end.last_day() < start.from.first_day() => {
            let (from, to) = (start.from, end.from);
            let message = say!(
                "终止日期 {to} 早于起始日期 {from}",
                "the end, {to}, is before the start, {from}"
            );
            description.add_error(cell.name(), message);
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
