//! The dates of reference managers, which give the year under one tag and the rest under another.

use crate::values::DateRange;

const MONTHS: [&str; 12] = [
    "jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec",
];

fn is_number(text: &str, lengths: std::ops::RangeInclusive<usize>) -> bool {
    lengths.contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Rewrites RIS's `year/month/day/other`, in which parts may be empty, since `1998/` would be a range without an end.
/// Lantai's own export puts the end of a range in the last part, after a dash. Any other text is returned as it is.
pub(super) fn without_slashes(text: &str) -> String {
    let parts: Vec<&str> = text.splitn(4, '/').map(str::trim).collect();
    let (numbers, other) = parts.split_at(parts.len().min(3));
    let is_padded = !other.is_empty() || numbers.contains(&"");
    let [year, rest @ ..] = numbers else {
        return text.into();
    };
    if !is_padded || !is_number(year, 4..=4) || !rest.iter().all(|part| is_number(part, 0..=2)) {
        return text.into();
    }
    let known = rest
        .iter()
        .take_while(|part| !part.trim_matches('0').is_empty());
    let date = known.fold(year.to_string(), |date, part| format!("{date}-{part:0>2}"));
    match other.first().and_then(|other| other.strip_prefix('-')) {
        Some(end) => format!("{date}/{end}"),
        None => date,
    }
}

pub(super) fn has_year(text: &str) -> bool {
    text.contains('年')
        || text
            .split(|c: char| !c.is_ascii_digit())
            .any(|digits| digits.len() >= 4)
}

/// Reads a date such as `MAR 5` or `5 March 2019`, whose year may be left to `year`.
fn with_month_name(text: &str, year: i32) -> Option<DateRange> {
    let text = text.to_lowercase();
    let words = || text.split(|c: char| !c.is_alphanumeric());
    let mut months =
        words().filter_map(|word| MONTHS.iter().position(|month| word.starts_with(month)));
    let (month, last_month) = (months.next()? + 1, months.next());
    let year = words()
        .find(|word| is_number(word, 4..=4))
        .map_or(year.to_string(), String::from);
    let coded = match (last_month, words().find(|word| is_number(word, 1..=2))) {
        (Some(last), _) => format!("{year}-{month:02}/{year}-{:02}", last + 1),
        (None, Some(day)) => format!("{year}-{month:02}-{day:0>2}"),
        (None, None) => format!("{year}-{month:02}"),
    };
    DateRange::parse(&coded).ok().flatten()
}

/// The coded form of the first of the `others` that starts within the record's `date` and says more than it. A date in
/// another year is that of something else, such as the export.
pub(super) fn more_exact<'a>(date: &str, others: impl Iterator<Item = &'a str>) -> Option<String> {
    let date = DateRange::parse(date).ok().flatten()?;
    let read = |text| {
        with_month_name(text, date.from.year()).or_else(|| DateRange::parse(text).ok().flatten())
    };
    let says_more = |other: &DateRange| {
        let starts_within = date.from.first_day() <= other.from.first_day()
            && other.from.last_day() <= date.last_day();
        // The year of a range that has no start is that of its end.
        let ends_within = other.is_open_at_start() && other.year() == date.year();
        (starts_within || ends_within)
            && date.to == Some(date.from)
            && (other.from, other.to) != (date.from, date.to)
    };
    others
        .filter_map(read)
        .find(says_more)
        .map(|exact| exact.span())
}
