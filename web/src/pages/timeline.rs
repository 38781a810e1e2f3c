//! The histogram of records by year, with bands for the historical periods behind its bars.
//!
//! `timeline.html` draws it as SVG. Every position is a percentage, so the chart fits any width without a script or an
//! inline style, which the site's content security policy would block.

use lantai_index::{FacetValue, Query};
use lantai_schema::Period;
use lantai_schema::message::grouped;

use super::Frame;

const MAX_BARS: i32 = 80;
/// How many years are written along the axis.
const MAX_TICKS: i32 = 7;

pub(super) struct Timeline {
    /// The year at the left edge.
    pub first: i32,
    /// The year at the right edge, which is the year after the last bar.
    pub end: i32,
    pub bars: Vec<Mark>,
    pub periods: Vec<Mark>,
    pub ticks: Vec<Mark>,
    /// The range of years that the search is limited to.
    pub chosen: Option<Mark>,
}

/// A bar, a band or a tick, measured in percent of the chart. Only a bar has a height of its own.
pub(super) struct Mark {
    pub x: f32,
    pub width: f32,
    pub height: f32,
    pub label: String,
}

impl Timeline {
    /// `years` are the values of the year facet, in order. Returns None if there are fewer than two.
    pub fn new(years: &[FacetValue], query: &Query, frame: &Frame) -> Option<Self> {
        let counts: Vec<(i32, u64)> = years
            .iter()
            .filter_map(|year| Some((year.value.parse().ok()?, year.count)))
            .collect();
        let axis = Axis::fitting(&counts)?;
        let from = query.from.map(|from| from.year());
        let until = query.to.map(|to| to.year() + 1);
        let chosen = axis.mark(from.unwrap_or(axis.first), until.unwrap_or(axis.end), "");
        let band = |&period: &Period| axis.band(period, frame);
        Some(Timeline {
            first: axis.first,
            end: axis.end,
            bars: axis.bars(&counts),
            periods: Period::ALL.iter().filter_map(band).collect(),
            ticks: axis.ticks(),
            chosen: (from.is_some() || until.is_some()).then_some(chosen),
        })
    }
}

/// The years that the chart spans. `first` and `end` are multiples of `years_per_bar`.
struct Axis {
    first: i32,
    end: i32,
    years_per_bar: i32,
    years_per_tick: i32,
}

impl Axis {
    /// Chooses an axis of at least ten years for some years, each given with its number of records.
    fn fitting(counts: &[(i32, u64)]) -> Option<Self> {
        // The pattern needs at least two years.
        let &[_, .., (last, _)] = counts else {
            return None;
        };
        // A single ancient deed must not squeeze all the other records into a corner. So the axis starts only where the
        // earliest hundredth of the records ends, and those records are counted in the first bar.
        let total: u64 = counts.iter().map(|(_, count)| count).sum();
        let mut so_far = 0;
        let &(start, _) = counts.iter().find(|(_, count)| {
            so_far += count;
            so_far * 100 >= total
        })?;
        // This makes the axis at least ten years long.
        let start = start.min(last - 9);
        // The smallest round number of years that divides the axis into no more than about `limit` steps.
        let round_step = |limit: i32| {
            [1, 2, 5, 10, 20, 25, 50, 100, 200, 500]
                .into_iter()
                .find(|step| (last - start) / step < limit)
                .unwrap_or(5000)
        };
        let years_per_bar = round_step(MAX_BARS);
        Some(Axis {
            first: start.div_euclid(years_per_bar) * years_per_bar,
            end: (last.div_euclid(years_per_bar) + 1) * years_per_bar,
            years_per_bar,
            years_per_tick: round_step(MAX_TICKS),
        })
    }

    /// Where a year starts, in percent with two decimals. A year beyond the axis is put at its edge.
    fn x(&self, year: i32) -> f32 {
        let offset = year.clamp(self.first, self.end) - self.first;
        (offset as f32 * 10_000.0 / (self.end - self.first) as f32).round() / 100.0
    }

    /// The mark from the start of the year `from` to the start of the year `until`.
    fn mark(&self, from: i32, until: i32, label: &str) -> Mark {
        Mark {
            x: self.x(from),
            width: self.x(until) - self.x(from),
            height: 0.0,
            label: label.into(),
        }
    }

    /// A bar for each step that has records, with a label such as `1950–1954: 12`.
    fn bars(&self, counts: &[(i32, u64)]) -> Vec<Mark> {
        let step = self.years_per_bar;
        let mut totals = vec![0; ((self.end - self.first) / step) as usize];
        for &(year, count) in counts {
            totals[((year - self.first).max(0) / step) as usize] += count;
        }
        let (earliest, _) = counts[0];
        let highest = totals.iter().copied().max().unwrap_or_default() as f32;
        let bar = |(from, total): (i32, u64)| {
            let last = from + step - 1;
            let years = match step {
                // The first bar also counts the records from before the axis, and its label says so.
                _ if from == self.first && earliest < from => format!("{earliest}–{last}"),
                1 => from.to_string(),
                _ => format!("{from}–{last}"),
            };
            // Heights follow the square root of the count, so that years with few records still show. They run
            // from 2% to 58% of the chart, which leaves room for the periods' names above and the years below.
            Mark {
                height: ((total as f32 / highest).sqrt() * 56.0).round() + 2.0,
                ..self.mark(from, from + step, &format!("{years}: {}", grouped(total)))
            }
        };
        let steps = (self.first..).step_by(step as usize).zip(totals);
        steps.filter(|(_, total)| *total > 0).map(bar).collect()
    }

    /// The band of a period, unless the period lies off the axis. A name that would not fit is shortened or left out.
    fn band(&self, period: Period, frame: &Frame) -> Option<Mark> {
        let (from, last) = period.years()?;
        let until = match last {
            // The Republic ends in 1949 and the next period begins in it. Draw that year in the later band only.
            Some(last) if period == Period::Republic => last,
            Some(last) => last + 1,
            None => self.end,
        };
        let mut band = self.mark(from, until, period.label().get(frame.lang));
        // The server cannot measure text, so this is a rough guess in percent of the chart. It counts bytes, which
        // makes a Chinese character three times as wide as a letter.
        let estimated_label_width = band.label.len() as f32 * 1.25 - 2.5;
        if band.width < estimated_label_width {
            band.label = match period {
                // Only the People's Republic has a short name, which needs about 11% of the chart.
                Period::Prc if band.width > 11.0 => frame.say("共和国", "PRC").into(),
                _ => String::new(),
            };
        }
        (band.width > 0.0).then_some(band)
    }

    /// The round years to write along the axis, except any so near an edge that its label would be cut off.
    fn ticks(&self) -> Vec<Mark> {
        (self.first..self.end)
            .filter(|year| year % self.years_per_tick == 0)
            .map(|year| self.mark(year, year, &year.to_string()))
            .filter(|tick| (4.0..96.0).contains(&tick.x))
            .collect()
    }
}
