//! Whether a standard is in force on a given day, and why.
//!
//! A list states each status once, on the day when it is written, and is seldom corrected. Its dates and successors
//! stay true, so they decide, and the stated status counts only where they are silent. Days are numbers `yyyymmdd`.

use std::sync::LazyLock;

use jiff::{Timestamp, tz};
use serde::Serialize;
use utoipa::ToSchema;

use crate::message::coded;
use crate::values::PartialDate;

coded! {
    /// Whether a standard is in force.
    Status {
        Current = "current", "现行", "Current";
        Upcoming = "upcoming", "即将实施", "Upcoming";
        Withdrawn = "withdrawn", "废止", "Withdrawn";
        Draft = "draft", "草案", "Draft";
        Trial = "trial", "试行", "Trial";
        Other = "other", "其他", "Other";
    }
}

/// The facts from which a standard's status follows.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct Validity {
    /// The status that the record states, which may be out of date.
    pub stated: Option<Status>,
    /// When the standard takes effect.
    pub effective: Option<PartialDate>,
    /// When it is withdrawn.
    pub withdrawn: Option<PartialDate>,
    /// The last day of the term that it was issued for.
    pub expires: Option<PartialDate>,
    /// When a standard that replaces the whole of it takes effect. It is `-9999` if that one is in force since an
    /// unknown day.
    pub replaced: Option<PartialDate>,
    /// Whether the stated status says that only a part has been replaced.
    #[doc(hidden)]
    #[serde(skip)]
    pub is_partly_replaced: bool,
}

/// The event that ends a standard's validity, with its date.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Withdrawal(PartialDate),
    Expiry(PartialDate),
    Replacement(PartialDate),
}

impl End {
    /// The first day on which the standard is no longer in force.
    pub fn day(self) -> i32 {
        match self {
            End::Replacement(date) => date.first_day(),
            End::Withdrawal(date) if date.day().is_some() => date.first_day(),
            // A withdrawal in some month or year has surely happened only when that is over. The sum may be no real
            // day, such as the 32nd, but it compares as the next day does.
            End::Withdrawal(date) | End::Expiry(date) => date.last_day() + 1,
        }
    }
}

impl Validity {
    /// What ends the standard's validity, in the past or in the future.
    #[doc(hidden)]
    pub fn end(&self) -> Option<End> {
        // An old edition may stay in force beside the new one for a time, so its own date of withdrawal wins.
        let withdrawal = self.withdrawn.map(End::Withdrawal);
        let ends = withdrawal.or(self.replaced.map(End::Replacement));
        // The last day of a draft is the deadline for comments.
        let expires = self.expires.filter(|_| self.stated != Some(Status::Draft));
        let ends = ends.into_iter().chain(expires.map(End::Expiry));
        ends.min_by_key(|end| end.day())
    }

    /// The status on a day. `None` if the record states none, and its dates prove none: that a standard once took
    /// effect does not mean that it is still in force.
    #[doc(hidden)]
    pub fn status_on(&self, day: i32) -> Option<Status> {
        if self.end().is_some_and(|end| end.day() <= day) {
            return Some(Status::Withdrawn);
        }
        let is_ahead = self.effective.map(|date| date.first_day() > day);
        let has_withdrawal_ahead = self.withdrawn.is_some_and(|date| date.first_day() > day);
        match self.stated {
            // A list may say "withdrawn" as soon as the withdrawal is announced.
            Some(Status::Withdrawn) if has_withdrawal_ahead && is_ahead != Some(true) => {
                Some(Status::Current)
            }
            Some(Status::Withdrawn | Status::Draft) => self.stated,
            _ if is_ahead == Some(true) => Some(Status::Upcoming),
            Some(Status::Upcoming) if is_ahead == Some(false) => Some(Status::Current),
            stated => stated,
        }
    }

    /// When this standard puts an end to those that it replaces. `None` if it never does, or if that is not known.
    #[doc(hidden)]
    pub fn replaces_from(&self) -> Option<PartialDate> {
        let is_stillborn = (self.withdrawn.zip(self.effective))
            .is_some_and(|(end, start)| end.last_day() < start.first_day());
        match self.stated {
            _ if is_stillborn => None,
            // A status that is not understood may be 暂缓实施 ("postponed").
            Some(Status::Draft | Status::Other) => None,
            Some(Status::Current | Status::Trial | Status::Withdrawn) => {
                self.effective.or(Some(PartialDate::EARLIEST))
            }
            _ => self.effective,
        }
    }

    /// The status on `day` and each later change of it, as one text: `upcoming 20300101=current`. An index holds this
    /// text, so that its filters stay right without a rebuild. [`scheduled_status`] reads it.
    #[doc(hidden)]
    pub fn schedule_from(&self, day: i32) -> String {
        let code_on = |day| self.status_on(day).map_or("", Status::code);
        let starts = [self.effective, self.withdrawn]
            .into_iter()
            .flatten()
            .map(PartialDate::first_day);
        let mut turning_days = Vec::from_iter(starts.chain(self.end().map(End::day)));
        turning_days.retain(|&turning_day| turning_day > day);
        turning_days.sort_unstable();
        let mut code = code_on(day);
        let mut schedule = String::from(code);
        for turning_day in turning_days {
            if code_on(turning_day) != code {
                code = code_on(turning_day);
                schedule += &format!(" {turning_day}={code}");
            }
        }
        schedule
    }
}

/// The status that a text from [`Validity::schedule_from`] gives for a day.
pub fn scheduled_status(schedule: &str, day: i32) -> Option<Status> {
    let mut steps = schedule.split(' ');
    let first = steps.next()?;
    let changes = steps.filter_map(|step| step.split_once('='));
    let past = changes.take_while(|(from, _)| from.parse().is_ok_and(|from: i32| from <= day));
    Status::from_code(past.last().map_or(first, |(_, code)| code))
}

/// The day for which statuses are given. That is today in Beijing, by whose clock Chinese standards take effect, unless
/// the environment variable `LANTAI_STATUS_DAY` has another date.
pub fn status_day() -> i32 {
    static CHOSEN: LazyLock<Option<PartialDate>> =
        LazyLock::new(|| std::env::var("LANTAI_STATUS_DAY").ok()?.parse().ok());
    let today = || {
        let today = tz::offset(8).to_datetime(Timestamp::now()).date();
        i32::from(today.year()) * 10_000 + i32::from(today.month()) * 100 + i32::from(today.day())
    };
    CHOSEN.map_or_else(today, PartialDate::first_day)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::Status::*;
    use super::*;

    /// The dates are those of taking effect, withdrawal, expiry and replacement.
    fn validity(stated: Option<Status>, dates: [&str; 4]) -> Validity {
        let [effective, withdrawn, expires, replaced] = dates.map(|date| date.parse().ok());
        Validity {
            stated,
            effective,
            withdrawn,
            expires,
            replaced,
            is_partly_replaced: false,
        }
    }

    #[test]
    fn dates_overrule_the_stated_status() {
        for (stated, dates, expected) in [
            (Current, ["1999", "2020-06-15", "", ""], Withdrawn),
            (Current, ["1999", "2020-06-16", "", ""], Current),
            (Current, ["1999", "", "2020-06-15", ""], Current),
            (Current, ["1999", "", "2020-06-14", ""], Withdrawn),
            (Current, ["1999", "", "", "2019"], Withdrawn),
            (Current, ["1999", "2021", "", "2019"], Current),
            (Current, ["2021", "", "", ""], Upcoming),
            (Upcoming, ["2020-06-15", "", "", ""], Current),
            (Upcoming, ["", "", "", ""], Upcoming),
            (Current, ["1999", "2020", "", ""], Current),
            (Withdrawn, ["1999", "2020", "", ""], Withdrawn),
            (Draft, ["", "", "2019", ""], Draft),
            (Trial, ["2019", "", "", ""], Trial),
            (Draft, ["2021", "", "", ""], Draft),
            (Withdrawn, ["1999", "2021", "", ""], Current),
            (Withdrawn, ["1999", "", "2021", "2021"], Withdrawn),
        ] {
            let status = validity(Some(stated), dates).status_on(2020_0615);
            assert_eq!(status, Some(expected), "{stated:?} {dates:?}");
        }
        let unstated = validity(None, ["1999", "", "", ""]);
        assert_eq!(unstated.status_on(2020_0615), None);
    }

    proptest! {
        #[test]
        fn a_schedule_is_right_on_every_later_day(
            stated in proptest::option::of(proptest::sample::select(Status::ALL)),
            years in proptest::array::uniform4(proptest::option::of(2000..2008)),
            written in 2000..2008,
            wait in 0..8,
        ) {
            let years = years.map(|year| year.map_or(String::new(), |year: i32| year.to_string()));
            let validity = validity(stated, years.each_ref().map(String::as_str));
            let schedule = validity.schedule_from(written * 10_000 + 101);
            let day = (written + wait) * 10_000 + 101;
            prop_assert_eq!(scheduled_status(&schedule, day), validity.status_on(day));
        }
    }
}
