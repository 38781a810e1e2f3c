//! Chooses a row's date among its candidates.
//!
//! A candidate is a date in one cell, a start with its end, or a year with its month and day in columns of their own.
//! The row takes the best candidate that it fills, and then any other that tells the same date more exactly. A row with
//! none falls back on a second date, such as its filing year (年度), and then on what its edition or dynasty implies.

use super::titles::title_statement;
use crate::description::Description;
use crate::say;
use crate::table::{Cell, ColumnName, Evidence, Role, Row, column, header_key};
use crate::text::{narrow, plain};
use crate::values::{
    DateRange, is_date_of_upkeep, republican_date, restore_spreadsheet_date, written_date,
};

/// Sets the entry's date, and reports the dates that cannot be read.
pub(super) fn describe_date(row: &Row, description: &mut Description) {
    let mut reader = DateReader { row, description };
    let date = reader.own_date();
    // A second date is read even if it is not needed, so that a fault in it is reported.
    // The filing year is not, if a template gives the date, since that may be the keeper's way to mend it.
    let is_overruled = date.is_some() && has_keepers_date(row, Role::Date);
    let seconds = row
        .candidates(Role::SecondDate)
        .into_iter()
        .filter(|cell| !is_overruled || !cell.is(column::FILING_YEAR));
    let seconds: Vec<DateRange> = seconds.filter_map(|cell| reader.read(cell)).collect();
    let second = seconds.into_iter().next();
    description.entry.date = match (date, second) {
        // A start that is missing beside an end may be in the second date, as in 年度 1955 with 终止日期 1957.
        // A date that says 前 ("before") has no start on purpose.
        (Some(end), Some(start))
            if end.is_open_at_start() && !end.text.contains('前') && start.overlaps(&end) =>
        {
            Some(start.until(&end))
        }
        (Some(date), _) => Some(date),
        (None, Some(second)) => Some(
            implied_date(row)
                .filter(|implied| implied.refines(&second))
                .unwrap_or(second),
        ),
        (None, None) => implied_date(row),
    };
    warn_of_another_year(row, description);
}

struct DateReader<'a> {
    row: &'a Row,
    description: &'a mut Description,
}

impl DateReader<'_> {
    /// The date by the columns that give the record's own date.
    fn own_date(&mut self) -> Option<DateRange> {
        let row = self.row;
        let is_used = |cell: &&Cell| {
            cell.evidence == Evidence::Template
                || (cell.evidence != Evidence::OtherRows && !has_keepers_date(row, cell.role()))
        };
        let starts: Vec<&Cell> = row
            .candidates(Role::Date)
            .into_iter()
            .filter(is_used)
            .collect();
        let mut ends: Vec<&Cell> = row
            .candidates(Role::EndDate)
            .into_iter()
            .filter(is_used)
            .collect();
        let has_start_column = starts.iter().any(|cell| cell.is(column::START_DATE));
        let mut dates = Vec::new();
        for cell in starts {
            // An end belongs to a column of starts if there is one, and otherwise to the best date.
            let takes_end = cell.is(column::START_DATE) || !has_start_column;
            let end = takes_end.then(|| take_end(cell, &mut ends)).flatten();
            let findings = self.description.findings.len();
            let date = self.read_span(cell, end);
            // A column that is only perhaps a date is not faulty where a better one has given the date.
            if cell.evidence >= Evidence::Hint && !dates.is_empty() {
                self.description.findings.truncate(findings);
            }
            dates.extend(date.map(|date| (Some(cell), date)));
        }
        if !has_keepers_date(row, Role::Date) {
            dates.extend(self.date_in_parts().map(|date| (None, date)));
        }
        most_exact(dates).or_else(|| Some(self.read(ends.first()?)?.with_open_start()))
    }

    /// Reads a date, and the end that it may have in another cell.
    fn read_span(&mut self, start: &Cell, end: Option<&Cell>) -> Option<DateRange> {
        let from = self.read(start);
        let Some(end) = end else { return from };
        // The Chinese words all mean "until now", which leaves the range open.
        if ["至今", "今", "迄今", "present", "9999"].contains(&plain(&end.value).as_str()) {
            return from.map(DateRange::with_open_end);
        }
        match (from, self.read(end)) {
            (Some(from), Some(to)) if to.last_day() < from.from.first_day() => {
                let (first, last) = (from.from, to.from);
                let message = say!(
                    "终止日期 {last} 早于起始日期 {first}",
                    "the end, {last}, is before the start, {first}"
                );
                self.description.add_error(end.name(), message);
                Some(from)
            }
            (Some(from), Some(to)) => Some(from.until(&to)),
            (from, to) => from.or(to.map(DateRange::with_open_start)),
        }
    }

    /// Reads the date in one cell, as its header and the other cells complete it.
    fn read(&mut self, cell: &Cell) -> Option<DateRange> {
        // The other rows may have shown which of `3/5/1999` is the month.
        let is_its_reading =
            |other: &&Cell| other.evidence == Evidence::OtherRows && other.header == cell.header;
        let cell = self.row.cells.iter().find(is_its_reading).unwrap_or(cell);
        // The text stays searchable whichever candidate is taken.
        let is_of_upkeep = is_date_of_upkeep(&cell.value);
        if is_of_upkeep || cell.evidence.is_guess() {
            self.description.add_note(&cell.value);
        }
        if is_of_upkeep {
            return None;
        }
        let republican = || republican_date(&cell.value, counts_from_the_republic(&cell.header));
        let completed =
            with_filing_year(cell, self.row).or_else(|| with_month_and_day(cell, self.row));
        match completed {
            Some(text) => self.description.read_date(cell.name(), &text),
            None => republican().or_else(|| {
                let text = restore_spreadsheet_date(&cell.value);
                self.description.read_date(cell.name(), &text)
            }),
        }
    }

    /// The date in the columns 年, 月 and 日 (year, month and day), which may follow one for the reign (年号).
    fn date_in_parts(&mut self) -> Option<DateRange> {
        let row = self.row;
        let year = row
            .filled()
            .find(|cell| cell.is(column::DATE_YEAR) && cell.has_value())?;
        let reign = match row.named(column::REIGN) {
            Some(reign) if year.value.len() < 4 || !year.value.is_ascii() => reign,
            _ if counts_from_the_republic(&year.header) => "民国",
            _ => "",
        };
        let parts = joined_parts(
            &year.value,
            row.named(column::DATE_MONTH),
            row.named(column::DATE_DAY),
        );
        self.description
            .read_date(year.name(), &format!("{reign}{parts}"))
    }
}

/// Whether a template gives the row its date. The file's own dates are then not used, and nor are its ends unless the
/// template gives only a start.
fn has_keepers_date(row: &Row, role: Role) -> bool {
    row.filled().any(|cell| {
        let covers_end = cell.role() == Role::Date && !cell.is(column::START_DATE);
        cell.evidence == Evidence::Template && (cell.role() == role || covers_end)
    })
}

/// Takes the end whose header is most like that of the start, as 本卷结束日期 is like 本卷开始日期 ("end date" and
/// "start date of this file").
fn take_end<'a>(start: &Cell, ends: &mut Vec<&'a Cell>) -> Option<&'a Cell> {
    let likeness = |end: &Cell| {
        end.header
            .chars()
            .filter(|&c| start.header.contains(c))
            .count()
    };
    let best = (0..ends.len()).rev().max_by_key(|&at| likeness(ends[at]))?;
    Some(ends.remove(best))
}

/// The first date, or a later one that tells the same date more exactly. Each comes with its cell, if it has one.
fn most_exact(mut dates: Vec<(Option<&Cell>, DateRange)>) -> Option<DateRange> {
    let is_coded =
        |(cell, _): &(Option<&Cell>, _)| cell.is_some_and(|cell| cell.is(column::CODED_DATE));
    let coded = dates.iter().position(is_coded).map(|at| dates.remove(at).1);
    let better = |best: &(Option<&Cell>, DateRange), other: &(Option<&Cell>, DateRange)| {
        // A column that is only called "year" may be the year of filing, which is often one off.
        let is_bare_year =
            |cell: &Cell| ["年份", "year"].contains(&header_key(&cell.header).as_str());
        let is_next_to_it =
            other.1.from.month().is_some() && (other.1.year() - best.1.year()).abs() == 1;
        other.1.refines(&best.1) || (is_next_to_it && best.0.is_some_and(is_bare_year))
    };
    let written = dates
        .into_iter()
        .reduce(|best, other| match better(&best, &other) {
            true => other,
            false => best,
        });
    match (written.map(|(_, date)| date), coded) {
        // A date that was coded for searching says what vague words mean, as 1925/1935 does for "about 1930". It gives
        // way only to words that have a month or a day which it lacks.
        (Some(written), Some(coded))
            if !written.is_finer_than(&coded) || !written.overlaps(&coded) =>
        {
            Some(DateRange {
                text: written.text,
                ..coded
            })
        }
        (written, coded) => written.or(coded),
    }
}

/// Whether a header says that its years count from the Republic of China (民国), whose first year was 1912.
fn counts_from_the_republic(header: &str) -> bool {
    header.contains("民国") || header.contains("民國")
}

/// Joins a year, a month and a day as 1955年8月2日. Each may have its unit already, and a zero stands for "not known".
fn joined_parts(year: &str, month: Option<&str>, day: Option<&str>) -> String {
    let parts = [(Some(year), '年'), (month, '月'), (day, '日')].into_iter();
    let with_unit = |(part, unit): (Option<&str>, char)| {
        let part = restore_spreadsheet_date(part?);
        let number = part.trim_end_matches(unit);
        (!number.chars().all(|c| narrow(c) == '0')).then(|| format!("{number}{unit}"))
    };
    parts.map_while(with_unit).collect()
}

/// A year completed by the columns whose headers differ from its own only in their unit, as 出版月 ("month of
/// publication") does from 出版年, or `month` from `year`.
fn with_month_and_day(cell: &Cell, row: &Row) -> Option<String> {
    let is_year = restore_spreadsheet_date(&cell.value).len() == 4;
    let stem = |header: &str, units: [&str; 3]| {
        let key = header_key(header);
        units
            .iter()
            .find(|unit| key.contains(*unit))
            .map(|unit| key.replacen(unit, "", 1))
    };
    let part = |name: ColumnName, units| {
        let mut parts = row
            .filled()
            .filter(|other| is_year && other.is(name) && other.has_value());
        let own_stem = || stem(&cell.header, ["年份", "年", "year"]);
        let part =
            parts.find(|other| own_stem().is_some() && stem(&other.header, units) == own_stem());
        part.map(|other| other.value.as_str())
    };
    let month = part(column::DATE_MONTH, ["月份", "月", "month"])
        .filter(|month| month.parse::<f32>().is_ok())?;
    let day = part(column::DATE_DAY, ["日期", "日", "day"]);
    Some(joined_parts(&cell.value, Some(month), day))
}

/// A date completed from the row's filing year. A list that is kept by year may give only the month and the day (0802),
/// or leave out the century (050802). `None` if the cell is not such a date.
fn with_filing_year(cell: &Cell, row: &Row) -> Option<String> {
    let digits = Some(cell.value.as_str()).filter(|_| cell.role() != Role::SecondDate)?;
    let year = filing_year(row)?;
    let short_year = format!("{:02}", year % 100);
    let month_and_day = match digits.len() {
        6 if !digits.contains('月') => digits.strip_prefix(&short_year)?,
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
    is_day.then(|| format!("{year}{month_and_day:04}"))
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
fn warn_of_another_year(row: &Row, description: &mut Description) {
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

/// The date for a row that states none: a date inside its edition or its publisher, or else its reign or dynasty.
fn implied_date(row: &Row) -> Option<DateRange> {
    let mut statements = row.filled().filter(|cell| {
        // The number of a volume may look like a year.
        matches!(cell.role(), Role::Distinction | Role::Publisher)
            && !(cell.is(column::VOLUME) && cell.value.is_ascii())
    });
    let era = |name| written_date(row.named(name)?);
    statements
        .find_map(|cell| DateRange::inside(&cell.value))
        .or_else(|| DateRange::inside(title_statement(row)?.edition))
        .or_else(|| era(column::REIGN))
        .or_else(|| era(column::DYNASTY))
        .or_else(|| DateRange::of_dynasty(title_statement(row)?.dynasty))
}
