//! A histogram of years. Its shapes are placed in percent, so it needs neither script nor inline style.

use lantai_index::{FacetValue, Query};
use lantai_schema::Period;
use lantai_schema::message::grouped;

use super::Frame;

const MOST_BARS: i32 = 80;

pub(super) struct Timeline {
    pub first: i32,
    /// The year after the last.
    pub end: i32,
    pub bars: Vec<Span>,
    pub periods: Vec<Span>,
    pub ticks: Vec<Span>,
    pub chosen: Option<Span>,
}

/// In percent of the whole.
pub(super) struct Span {
    pub x: f32,
    pub width: f32,
    pub height: f32,
    pub label: String,
}

impl Timeline {
    /// `years` are in order. None if there are too few to draw.
    pub fn new(years: &[FacetValue], query: &Query, frame: &Frame) -> Option<Self> {
        let years: Vec<(i32, u64)> = years
            .iter()
            .filter_map(|year| Some((year.value.parse().ok()?, year.count)))
            .collect();
        let total = years.iter().map(|(_, count)| count).sum::<u64>();
        let last = years.last().filter(|_| years.len() > 1)?.0;
        // One ancient deed must not squeeze all else into a corner, so the first bar takes the earliest hundredth.
        let mut running = years.iter().scan(0, |sum, &(year, count)| {
            Some((year, std::mem::replace(sum, *sum + count) + count))
        });
        let start = running.find(|(_, sum)| sum * 100 >= total)?.0.min(last - 9);
        let round = |most: i32| {
            [1, 2, 5, 10, 20, 25, 50, 100, 200, 500]
                .into_iter()
                .find(|step| (last - start) / step < most)
                .unwrap_or(5000)
        };
        let step = round(MOST_BARS);
        let first = start.div_euclid(step) * step;
        let end = (last.div_euclid(step) + 1) * step;
        let x = |year: i32| {
            ((year.clamp(first, end) - first) as f32 * 10_000.0 / (end - first) as f32).round()
                / 100.0
        };
        let span = |from: i32, to: i32, label: String| Span {
            x: x(from),
            width: x(to) - x(from),
            height: 0.0,
            label,
        };
        let mut counts = vec![0; ((end - first) / step) as usize];
        for &(year, count) in &years {
            counts[((year - first).max(0) / step) as usize] += count;
        }
        let (earliest, _) = years[0];
        let highest = *counts.iter().max()? as f32;
        let bar = |(from, count): (i32, u64)| {
            let years = match step {
                _ if from == first && earliest < first => {
                    format!("{}–{}", earliest, from + step - 1)
                }
                1 => from.to_string(),
                _ => format!("{from}–{}", from + step - 1),
            };
            // Heights follow the square root of the count, so that years with few records still show.
            Span {
                height: ((count as f32 / highest).sqrt() * 56.0).round() + 2.0,
                ..span(from, from + step, format!("{years}: {}", grouped(count)))
            }
        };
        let period = |period: &Period| {
            let (from, to) = period.years()?;
            // The Republic ends in 1949 and the next period begins in it. Draw that year in the later band only.
            let mut band = span(
                from,
                to.map_or(end, |to| to + i32::from(*period != Period::Republic)),
                period.label().get(frame.lang).into(),
            );
            if band.width < band.label.len() as f32 * 1.25 - 2.5 {
                band.label = if *period == Period::Prc && band.width > 11.0 {
                    frame.say("共和国", "PRC").into()
                } else {
                    String::new()
                };
            }
            (band.width > 0.0).then_some(band)
        };
        let ticks = (first..end)
            .filter(|year| year % round(7) == 0)
            .map(|year| span(year, year, year.to_string()));
        Some(Timeline {
            first,
            end,
            bars: (first..)
                .step_by(step as usize)
                .zip(counts)
                .filter(|(_, count)| *count > 0)
                .map(bar)
                .collect(),
            periods: Period::ALL.iter().filter_map(period).collect(),
            ticks: ticks.filter(|tick| (4.0..96.0).contains(&tick.x)).collect(),
            chosen: (query.from.is_some() || query.to.is_some()).then(|| {
                span(
                    query.from.map_or(first, |from| from.year()),
                    query.to.map_or(end, |to| to.year() + 1),
                    String::new(),
                )
            }),
        })
    }
}
