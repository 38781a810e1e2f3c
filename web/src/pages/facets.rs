//! The lists of facet values beside the results, by which a reader narrows a search. `group.html` shows each list.
//!
//! A value links to the current search with that value turned on or off. A list shows its first few values, and folds
//! more behind them. The parameter `more=NAME` expands one facet, to list hundreds of values, and `facet_q` searches
//! among those. Classes and regions are trees, so their lists follow the reader down from the value that is chosen.

use lantai_index::engine::Engine;
use lantai_index::facet::Facet;
use lantai_index::{FacetValue, Query, Results};
use lantai_schema::{ClassNumber, Level, Period};

use super::places::{are_nested, region_depth};
use super::{Choice, Frame, Link};
use crate::parameters::Parameters;

/// The facets that are listed, in order.
pub(super) const SHOWN: [Facet; 17] = {
    use Facet::*;
    [
        Kind, Fonds, Level, Period, Subject, Creator, Class, Carrier, Retention, Status, Scale,
        MapType, Degree, Holder, Region, Language, Online,
    ]
};
/// How many values are usually in view before the reader unfolds the rest.
const VISIBLE_VALUES: usize = 6;
/// How many values a facet lists, counting both the visible and the folded ones.
pub(super) const MAX_VALUES: usize = 20;
/// How many values the facet that `more` names lists.
pub(super) const MAX_EXPANDED_VALUES: usize = 500;

pub(super) struct Value {
    /// Its link turns the value on, or off if it is chosen.
    pub choice: Choice,
    /// The URL of the search without the records that have this value. A chosen value has none, nor has a class.
    pub exclusion_url: Option<String>,
}

/// The list of one facet, or of one classification scheme.
pub(super) struct Group {
    /// The facet's name or the scheme's code, which is part of the list's HTML id.
    pub name: &'static str,
    pub title: String,
    /// For classes, the links from "All classes" down to the chosen class.
    pub trail: Vec<Link>,
    pub visible: Vec<Value>,
    pub folded: Vec<Value>,
    /// A long facet has a form that searches its values. These are the fields by which that form keeps the search.
    pub search_fields: Option<Vec<(String, String)>>,
    /// The URL that expands the facet, if it has more values than are listed.
    pub expand_url: Option<String>,
    /// Whether the values are only short class numbers without captions, which fit side by side.
    pub is_compact: bool,
}

impl Group {
    /// Folds the later values away, unless `shows_all` is set. A chosen value is never folded, and nothing is folded if
    /// that would save only one line.
    fn new(facet: Facet, title: &str, mut values: Vec<Value>, shows_all: bool) -> Self {
        let last_chosen = values.iter().rposition(|value| value.choice.is_chosen);
        let visible_count = if shows_all || values.len() <= VISIBLE_VALUES + 1 {
            values.len()
        } else {
            VISIBLE_VALUES.max(last_chosen.map_or(0, |at| at + 1))
        };
        Group {
            name: facet.name(),
            title: title.into(),
            trail: Vec::new(),
            folded: values.split_off(visible_count),
            visible: values,
            search_fields: None,
            expand_url: None,
            is_compact: false,
        }
    }
}

/// The values that a search has counted for a facet, by the facet's name.
pub(super) fn counted_values<'a>(results: &'a Results, name: &str) -> &'a [FacetValue] {
    results.facets.get(name).map_or(&[], Vec::as_slice)
}

/// Turns a single `subject` filter into `all_subject`, which finds the same records but counts differently.
///
/// A plain filter (`Query::filters`) accepts any of its values, and its own facet is counted as if it were not there.
/// An `all_` filter (`Query::required`) demands each value, and does affect the counts. After this change the other
/// subjects are counted among the records that have the chosen one. That suits their links, because choosing a second
/// subject narrows the search.
pub(super) fn narrow_by_subject(query: &mut Query) {
    if let Some([subject]) = query.filters.get(&Facet::Subject).map(Vec::as_slice) {
        query.required.push((Facet::Subject, subject.clone()));
        query.filters.remove(&Facet::Subject);
    }
}

/// The lists beside the results. A facet that offers the reader nothing is left out.
pub(super) fn groups(
    results: &Results,
    query: &Query,
    index: &Engine,
    frame: &Frame,
) -> Vec<Group> {
    let mut groups = Vec::new();
    for facet in SHOWN {
        let values = counted_values(results, facet.name());
        let is_required = query.required.iter().any(|(other, _)| *other == facet);
        let is_expanded = frame.parameter("more") == facet.name();
        // A facet's only value narrows nothing if every hit has it.
        let can_narrow =
            values.len() > 1 || values.iter().any(|value| value.count != results.total);
        match (facet, query.filters.get(&facet)) {
            (Facet::Class, None) => groups.extend(class_groups(values, &frame.parameters, frame)),
            (Facet::Class, Some(chosen)) => groups.push(class_tree(values, chosen, index, frame)),
            // A facet that is in use stays even if it cannot narrow, so that the reader can turn it off again.
            (_, None) if !is_required && !is_expanded && !can_narrow => {}
            _ => groups.push(group(facet, values, index, frame)),
        }
    }
    groups.retain(|group| {
        !group.visible.is_empty() || !group.trail.is_empty() || group.search_fields.is_some()
    });
    groups
}

/// The list of any facet but the class.
fn group(facet: Facet, values: &[FacetValue], index: &Engine, frame: &Frame) -> Group {
    let name = facet.name();
    let is_expanded = frame.parameter("more") == name;
    let limit = if is_expanded {
        MAX_EXPANDED_VALUES
    } else {
        MAX_VALUES
    };
    let listed = listed_values(facet, values, limit, frame)
        .into_iter()
        .map(|value| toggle(facet, value, index, frame))
        .collect();
    let mut group = Group::new(facet, facet.label().get(frame.lang), listed, is_expanded);
    let expanded = frame.parameters.with("more", name);
    let is_long = values.len() > MAX_VALUES;
    if is_long || is_expanded {
        group.search_fields = Some(expanded.without(&["facet_q", "page"]).0);
    }
    if is_long && !is_expanded {
        group.expand_url = Some(format!("{}#facet-{name}", frame.search_url(&expanded)));
    }
    group
}

/// The values to list, in order. Levels, periods and scales are put in their natural order. Once a region is chosen,
/// the list has the regions above and below it, the widest first.
fn listed_values<'a>(
    facet: Facet,
    values: &'a [FacetValue],
    limit: usize,
    frame: &Frame,
) -> Vec<&'a FacetValue> {
    let mut listed: Vec<&FacetValue> = values.iter().take(limit).collect();
    match facet {
        Facet::Level => listed.sort_by_key(|value| Level::from_code(&value.value)),
        Facet::Period => listed.sort_by_key(|value| Period::from_code(&value.value)),
        Facet::Scale => listed.sort_by_key(|value| value.value.parse::<u32>().ok()),
        Facet::Region => {
            let chosen = frame.parameter(facet.name());
            let is_nested = |value: &&FacetValue| are_nested(&value.value, chosen);
            if values.iter().any(|value| is_nested(&value)) {
                listed = values.iter().filter(is_nested).collect();
                listed.sort_by_key(|value| region_depth(&value.value));
            }
        }
        _ => {}
    }
    listed
}

/// A value with the links that turn it on or off, and that exclude it.
fn toggle(facet: Facet, value: &FacetValue, index: &Engine, frame: &Frame) -> Value {
    let name = facet.name();
    // Labels are compared, because the URL may spell the value in another way, such as in traditional characters.
    let is_this_value = |parameter: &str, given: &str| {
        parameter.strip_prefix("all_").unwrap_or(parameter) == name
            && index.label(facet, given, frame.lang) == value.label
    };
    let others = frame
        .parameters
        .retaining(|parameter, given| !is_this_value(parameter, given));
    // `others` is the search without this value, so the value is chosen if anything was taken out.
    let is_chosen = others != frame.parameters;
    let mut others = others.without(&["facet_q"]);
    // Choosing a county replaces its province in the search, and choosing a province replaces its counties.
    if facet == Facet::Region && !is_chosen {
        others = others
            .retaining(|parameter, given| parameter != name || !are_nested(&value.value, given));
    }
    // A further subject narrows the search (AND), whereas a further value of any other facet widens it (OR).
    let narrows = facet == Facet::Subject
        && (others.get(name).is_some() || others.get("all_subject").is_some());
    let url_adding =
        |parameter: &str| frame.search_url(&others.clone().and(parameter, &value.value));
    let url = if is_chosen {
        frame.search_url(&others)
    } else {
        url_adding(if narrows { "all_subject" } else { name })
    };
    let link = Link::new(&value.label, url).with_count(value.count);
    Value {
        choice: link.into_choice(is_chosen),
        exclusion_url: (!is_chosen).then(|| url_adding(&format!("not_{name}"))),
    }
}

/// Links that each put one of these classes into the search, in place of any class that is chosen.
fn class_values(classes: &[FacetValue], search: &Parameters, frame: &Frame) -> Vec<Value> {
    let to_value = |class: &FacetValue| {
        let url = frame.search_url(&search.with("class", &class.value));
        let link = Link::new(&class.label, url).with_count(class.count);
        Value {
            choice: link.into_choice(/* is_chosen */ false),
            exclusion_url: None,
        }
    };
    classes.iter().map(to_value).collect()
}

/// The top classes, for when no class is chosen. Each scheme has its own list, and the compact lists come last.
pub(super) fn class_groups(
    values: &[FacetValue],
    search: &Parameters,
    frame: &Frame,
) -> Vec<Group> {
    let scheme_of = |value: &FacetValue| Some(value.value.parse::<ClassNumber>().ok()?.scheme());
    let scheme_group = |values: &[FacetValue]| {
        let scheme = scheme_of(&values[0])?;
        let title = scheme.label().get(frame.lang);
        // A label is the class number followed by its caption, if it has one. So three bytes are a bare number, such as
        // `TB` or `500`.
        let is_compact =
            values.len() <= MAX_VALUES && values.iter().all(|value| value.label.len() <= 3);
        let listed = class_values(values, search, frame);
        Some(Group {
            name: scheme.code(),
            is_compact,
            ..Group::new(Facet::Class, title, listed, is_compact)
        })
    };
    // This relies on the search listing the classes of one scheme together.
    let by_scheme = values.chunk_by(|a, b| scheme_of(a) == scheme_of(b));
    let mut groups: Vec<Group> = by_scheme.filter_map(scheme_group).collect();
    groups.sort_by_key(|group| group.is_compact);
    groups
}

/// The list for when a class is chosen: the trail down to that class, and then its children. If several classes are
/// chosen, the trail has only the link that clears them.
fn class_tree(children: &[FacetValue], chosen: &[String], index: &Engine, frame: &Frame) -> Group {
    let chosen = match chosen {
        [only] => only.parse::<ClassNumber>().ok(),
        _ => None,
    };
    let lineage = chosen.map(|class| class.lineage()).unwrap_or_default();
    let without_class = frame.search_url(&frame.parameters.without(&["class"]));
    let mut trail = vec![Link::new(
        frame.say("全部分类", "All classes"),
        without_class,
    )];
    for class in lineage.iter().map(ClassNumber::to_string) {
        let url = frame.search_url(&frame.parameters.with("class", &class));
        trail.push(Link::new(
            index.label(Facet::Class, &class, frame.lang),
            url,
        ));
    }
    let title = lineage
        .first()
        .map_or(Facet::Class.label(), |class| class.scheme().label());
    let listed = class_values(children, &frame.parameters, frame);
    Group {
        trail,
        ..Group::new(Facet::Class, title.get(frame.lang), listed, false)
    }
}
