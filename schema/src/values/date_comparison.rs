//! Compares and combines the dates of one record, and handles the ranges that lack an end.

use super::{DateRange, PartialDate};

impl DateRange {
    /// Whether only the end of the range is known, as in `1955年以前` ("before 1955"). [`from`](Self::from) is then
    /// [`PartialDate::EARLIEST`].
    pub fn is_open_at_start(&self) -> bool {
        self.from == PartialDate::EARLIEST
    }

    /// The date to cite or to count the record by: the start of the range, or its end if the start is open.
    #[doc(hidden)]
    pub fn first_known(&self) -> PartialDate {
        let end = self.to.filter(|_| self.is_open_at_start());
        end.unwrap_or(self.from)
    }

    /// The year of [`Self::first_known`].
    #[doc(hidden)]
    pub fn year(&self) -> i32 {
        self.first_known().year()
    }

    pub(crate) fn with_open_start(self) -> Self {
        DateRange {
            from: PartialDate::EARLIEST,
            to: self.to.or(Some(self.from)),
            text: format!("-{}", self.text),
        }
    }

    pub(crate) fn with_open_end(self) -> Self {
        DateRange {
            to: None,
            text: format!("{}-", self.text),
            ..self
        }
    }

    /// The range from the start of this date to the end of another.
    pub(crate) fn until(self, end: &DateRange) -> Self {
        let text = match self.text == end.text {
            true => self.text,
            false => format!("{}-{}", self.text, end.text.trim_start_matches('-')),
        };
        DateRange {
            from: self.from,
            to: end.to,
            text,
        }
    }

    pub(crate) fn overlaps(&self, other: &DateRange) -> bool {
        self.from.first_day() <= other.last_day() && other.from.first_day() <= self.last_day()
    }

    /// Whether this date has a month or a day that the other lacks.
    pub(crate) fn is_finer_than(&self, other: &DateRange) -> bool {
        let precision = |date: PartialDate| (date.month().is_some(), date.day().is_some());
        precision(self.first_known()) > precision(other.first_known())
    }

    /// Whether this tells the same date as `other` more exactly: with a month or a day that it lacks, as a narrower
    /// range within it, or with the end that it lacks.
    pub(crate) fn refines(&self, other: &DateRange) -> bool {
        let is_within =
            other.from.first_day() <= self.from.first_day() && self.last_day() <= other.last_day();
        let adds_an_end = other.to == Some(other.from) && self.from == other.from;
        let is_another = (self.from, self.to) != (other.from, other.to);
        is_another
            && self.overlaps(other)
            && (self.is_finer_than(other) || is_within || adds_an_end)
    }
}
