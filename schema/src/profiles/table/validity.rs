//! Reads from a row the dates on which a standard's status depends.

use crate::description::Description;
use crate::status::{Validity, status_day};
use crate::table::{ColumnName, Role, Row, column};
use crate::values::{DateRange, PartialDate, restore_spreadsheet_date};

/// Adds a standard's dates, and replaces the status that the row states by the one that follows from them.
pub(super) fn describe_validity(row: &Row, description: &mut Description) {
    let entry = &mut description.entry;
    let status = row.value(Role::Status).unwrap_or_default();
    let validity = Validity {
        stated: entry.status,
        effective: date_under(row, column::EFFECTIVE_DATE)
            .or_else(|| date_under(row, column::EFFECTIVE_TIME)),
        withdrawn: date_under(row, column::WITHDRAWAL_DATE).or_else(|| withdrawal_in(status)),
        expires: date_under(row, column::EXPIRY_DATE),
        // 部分 is "in part".
        is_partly_replaced: status.contains("部分"),
        ..Validity::default()
    };
    entry.status = validity.status_on(status_day());
    entry.validity = (validity != Validity::default()).then(|| validity.into());
}

fn date_under(row: &Row, name: ColumnName) -> Option<PartialDate> {
    date_in(&restore_spreadsheet_date(row.named(name)?))
}

/// The date in a status such as 2030年1月1日起废止 ("withdrawn from 1 January 2030"), unless only clauses (条) or a part
/// (部分) are withdrawn.
fn withdrawal_in(status: &str) -> Option<PartialDate> {
    let (before, _) = status.split_once("废止").or(status.split_once("作废"))?;
    let from_date = before.trim_start_matches(|c: char| !c.is_ascii_digit());
    let is_whole = !status.contains("部分") && !status.contains('条');
    date_in(from_date.trim_end_matches(['起', ' ']).trim()).filter(|_| is_whole)
}

/// The end of a span of validity, or else the date itself. Databases write the first day of their calendar, around 1900
/// or on 1 January 1970, for an empty date.
fn date_in(text: &str) -> Option<PartialDate> {
    // A date such as 01/06/2030 could mean two days, but its year is certain.
    let range = DateRange::parse(text).unwrap_or_else(|error| error.known_part())?;
    let date = range.to.unwrap_or(range.from);
    (date.year() > 1901 && date.last_day() != 19_700_101).then_some(date)
}
