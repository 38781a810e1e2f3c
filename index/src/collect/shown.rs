//! Chooses which of a facet's counted values are shown, and in what order.
//!
//! Most facets show their commonest values. Years are all shown, in order. Classes and regions are trees, of which a
//! reader sees the part around what is already chosen as a filter.

use std::cmp::Reverse;

use lantai_schema::places::Gazetteer;
use lantai_schema::status::{scheduled_status, status_day};
use lantai_schema::{ClassNumber, Status};

use super::facet_values::FacetValues;
use crate::facet::Facet;
use crate::query::Query;

/// The most classes that are listed at once.
pub(crate) const MAX_CLASSES: usize = 1000;

/// Returns the spelling and the count of each value to show, in order.
pub(crate) fn shown_values<'a>(
    values: &'a FacetValues,
    counts: &[u32],
    query: &Query,
) -> Vec<(&'a str, u32)> {
    let counted = values.counted(counts);
    let spelled = |(number, count)| (values.spelling(number), count);
    let mut shown: Vec<_>;
    match values.facet {
        Facet::Year => {
            shown = counted.map(spelled).collect();
            shown.sort_by_cached_key(|(year, _)| year.parse::<i32>().ok());
        }
        Facet::Class => {
            // With no class chosen, the caller has counted only the top classes.
            let chosen = query.filters.get(&Facet::Class).into_iter().flatten();
            let chosen: Vec<Option<u32>> = chosen.map(|class| values.number(class)).collect();
            // Only the classes directly below a chosen class are listed, so a reader goes down one step at a time.
            let is_below_chosen = |number: u32| {
                values.parents()[number as usize].is_some_and(|above| chosen.contains(&Some(above)))
            };
            let listed =
                counted.filter(|&(number, _)| chosen.is_empty() || is_below_chosen(number));
            shown = commonest(listed, MAX_CLASSES).map(spelled).collect();
            shown.sort_by_cached_key(|(class, _)| class.parse::<ClassNumber>().ok());
        }
        Facet::Region => {
            // The divisions around the chosen regions come first, and then the top regions.
            let chosen = query.filters.get(&Facet::Region);
            let chosen = chosen.map_or(&[][..], Vec::as_slice);
            let (tops, below): (Vec<_>, Vec<_>) =
                counted.partition(|&(number, _)| is_top_region(values.spelling(number)));
            let opened = below
                .into_iter()
                .filter(|&(number, _)| is_opened_by(chosen, values.spelling(number)));
            shown = commonest(opened, query.facet_size)
                .chain(commonest(tops.into_iter(), query.facet_size))
                .map(spelled)
                .collect();
        }
        Facet::Status => {
            // Many indexed values may come to the same status today, so their counts are added up.
            let mut totals = vec![0; Status::ALL.len()];
            let today = status_day();
            for (schedule, count) in counted.map(spelled) {
                if let Some(status) = scheduled_status(schedule, today) {
                    totals[status as usize] += count;
                }
            }
            let present = (0..).zip(totals).filter(|&(_, count)| count > 0);
            let coded = |(number, count)| (Status::ALL[number as usize].code(), count);
            shown = commonest(present, query.facet_size).map(coded).collect();
        }
        _ => shown = commonest(counted, query.facet_size).map(spelled).collect(),
    }
    shown
}

/// Whether a region lies within no other. A code that the gazetteer does not know counts as a top region. A former code
/// does not: the gazetteer answers it with the division that succeeded it, whose id differs.
fn is_top_region(code: &str) -> bool {
    Gazetteer::built_in()
        .with_id(code)
        .is_none_or(|division| division.parent.is_none() && division.id == code)
}

/// Whether the filter on `chosen` makes a division visible: the division is chosen itself, contains a chosen region, or
/// lies directly below one. A code that is unknown or no longer in use is visible only if it is chosen itself.
fn is_opened_by(chosen: &[String], code: &str) -> bool {
    let gazetteer = Gazetteer::built_in();
    let Some(division) = gazetteer
        .with_id(code)
        .filter(|division| division.id == code)
    else {
        return chosen.iter().any(|own| own == code);
    };
    let mut chosen = chosen.iter().filter_map(|code| gazetteer.with_id(code));
    chosen.any(|chosen| {
        division.parent.as_ref() == Some(&chosen.id) || gazetteer.is_within(chosen, division)
    })
}

/// Takes pairs of a value's number and its count, and returns the `limit` pairs with the highest counts, the highest
/// first. Values with equal counts come in the order of their keys.
pub(crate) fn commonest(
    counted: impl Iterator<Item = (u32, u32)>,
    limit: usize,
) -> impl Iterator<Item = (u32, u32)> {
    let mut best = super::order::SmallestValues::new(limit);
    for (number, count) in counted {
        best.offer((Reverse(count), number));
    }
    best.into_sorted()
        .into_iter()
        .map(|(Reverse(count), number)| (number, count))
}
