//! The facets beside the results, and the class tree.

use lantai_index::engine::Engine;
use lantai_index::facet::Facet;
use lantai_index::{FacetValue, Query, Results};
use lantai_schema::message::grouped;
use lantai_schema::{ClassNumber, Level, Period};

use super::places::{depth, is_in_line_with};
use super::{Frame, Link};
use crate::parameters::Parameters;

pub(super) const SHOWN: [Facet; 15] = {
    use Facet::*;
    [
        Kind, Fonds, Level, Period, Subject, Creator, Class, Status, Scale, MapType, Degree,
        Holder, Region, Language, Online,
    ]
};
/// How many values stand open, how many are folded behind them, and how many "all" gives.
const OPEN: usize = 6;
pub(super) const FOLDED: usize = 20;
pub(super) const ALL: usize = 500;

pub(super) struct Choice {
    /// Its address turns it on or off.
    pub link: Link,
    pub is_chosen: bool,
}

/// A facet's value, and the address that leaves its records out. A chosen one has none.
pub(super) struct Value {
    pub choice: Choice,
    pub exclusion: Option<String>,
}

pub(super) struct Group {
    pub name: &'static str,
    pub title: String,
    /// For classes: the way down to the chosen one, which is last.
    pub trail: Vec<Link>,
    pub open: Vec<Value>,
    pub folded: Vec<Value>,
    /// For a long facet, the hidden fields of the form that searches it.
    pub search: Option<Vec<(String, String)>>,
    pub all: Option<String>,
    /// Whether it is only class numbers, with no captions, which can stand side by side.
    pub is_bare: bool,
}

impl Group {
    fn new(facet: Facet, title: &str, mut open: Vec<Value>, is_unfolded: bool) -> Self {
        let last_chosen = open
            .iter()
            .rposition(|value| value.choice.is_chosen)
            .map_or(0, |at| at + 1);
        let stays = if is_unfolded || open.len() <= OPEN + 1 {
            open.len()
        } else {
            OPEN.max(last_chosen)
        };
        Group {
            name: facet.name(),
            title: title.into(),
            trail: Vec::new(),
            folded: open.split_off(stays),
            open,
            search: None,
            all: None,
            is_bare: false,
        }
    }
}

/// One subject finds the same records either way, but then the other subjects are counted among those records, and
/// choosing a second narrows.
pub(super) fn narrow_by_subject(query: &mut Query) {
    if query
        .filters
        .get(&Facet::Subject)
        .is_some_and(|subjects| subjects.len() == 1)
    {
        let subjects = query.filters.remove(&Facet::Subject).into_iter().flatten();
        query
            .required
            .extend(subjects.map(|subject| (Facet::Subject, subject)));
    }
}

pub(super) fn groups(
    results: &Results,
    query: &Query,
    index: &Engine,
    frame: &Frame,
) -> Vec<Group> {
    let mut groups = Vec::new();
    for facet in SHOWN {
        let values = results
            .facets
            .get(facet.name())
            .map_or(&[][..], Vec::as_slice);
        let chosen = query.filters.get(&facet);
        let is_required = query
            .required
            .iter()
            .any(|(required, _)| *required == facet);
        match (facet, chosen) {
            (Facet::Class, None) => groups.extend(class_groups(values, &frame.parameters, frame)),
            (Facet::Class, Some(chosen)) => groups.push(class_tree(values, chosen, index, frame)),
            // A value that every hit has would narrow nothing.
            (_, None)
                if !is_required
                    && frame.given("more") != facet.name()
                    && values.iter().all(|value| value.count == results.total)
                    && (values.len() < 2) => {}
            _ => groups.push(group(facet, values, index, frame)),
        }
    }
    groups.retain(|group| {
        !group.open.is_empty() || !group.trail.is_empty() || group.search.is_some()
    });
    groups
}

fn group(facet: Facet, values: &[FacetValue], index: &Engine, frame: &Frame) -> Group {
    let name = facet.name();
    let wants_all = frame.given("more") == facet.name();
    let mut listed: Vec<&FacetValue> = values
        .iter()
        .take(if wants_all { ALL } else { FOLDED })
        .collect();
    match facet {
        Facet::Level => listed.sort_by_key(|value| Level::from_code(&value.value)),
        Facet::Period => listed.sort_by_key(|value| Period::from_code(&value.value)),
        Facet::Scale => listed.sort_by_key(|value| value.value.parse::<u32>().ok()),
        Facet::Region => {
            let is_shown = |value: &&FacetValue| is_in_line_with(&value.value, frame.given(name));
            if values.iter().any(|value| is_shown(&value)) {
                listed = values.iter().filter(is_shown).collect();
                listed.sort_by_key(|value| depth(&value.value));
            }
        }
        _ => {}
    }
    let choice = |value: &FacetValue| {
        // The address may spell the value another way.
        let others = frame.parameters.retaining(|other, given| {
            other.strip_prefix("all_").unwrap_or(other) != name
                || index.label(facet, given, frame.lang) != value.label
        });
        let is_chosen = others != frame.parameters;
        let mut others = others.without(&["facet_q"]);
        // A county takes the place of its province, and the reverse.
        if facet == Facet::Region && !is_chosen {
            others = others
                .retaining(|other, given| other != name || !is_in_line_with(&value.value, given));
        }
        let narrows = facet == Facet::Subject
            && (others.get(name).is_some() || others.get("all_subject").is_some());
        let chosen = others
            .clone()
            .and(if narrows { "all_subject" } else { name }, &value.value);
        let link = Link::new(
            &value.label,
            frame.search(if is_chosen { &others } else { &chosen }),
        );
        Value {
            choice: Choice {
                link: link.noted(grouped(value.count)),
                is_chosen,
            },
            exclusion: (!is_chosen)
                .then(|| frame.search(&others.and(&format!("not_{name}"), &value.value))),
        }
    };
    let is_long = values.len() > FOLDED || wants_all;
    let search = is_long.then(|| {
        frame
            .parameters
            .without(&["facet_q", "page"])
            .with("more", name)
            .0
    });
    let all = (values.len() > FOLDED && !wants_all).then(|| {
        format!(
            "{}#facet-{name}",
            frame.search(&frame.parameters.with("more", name))
        )
    });
    Group {
        all,
        search,
        ..Group::new(
            facet,
            facet.label().get(frame.lang),
            listed.into_iter().map(choice).collect(),
            wants_all,
        )
    }
}

fn class_choice(value: &FacetValue, search: &Parameters, frame: &Frame) -> Value {
    let link = Link::new(
        &value.label,
        frame.search(&search.with("class", &value.value)),
    );
    Value {
        choice: Choice {
            link: link.noted(grouped(value.count)),
            is_chosen: false,
        },
        exclusion: None,
    }
}

/// The top classes, a group for each scheme.
pub(super) fn class_groups(
    values: &[FacetValue],
    search: &Parameters,
    frame: &Frame,
) -> Vec<Group> {
    let scheme = |value: &FacetValue| {
        value
            .value
            .parse::<ClassNumber>()
            .ok()
            .map(|class| class.scheme())
    };
    let group = |values: &[FacetValue]| {
        let choices = values
            .iter()
            .map(|value| class_choice(value, search, frame))
            .collect();
        let scheme = scheme(&values[0])?;
        let is_bare = values.len() <= FOLDED && values.iter().all(|value| value.label.len() <= 3);
        Some(Group {
            name: scheme.code(),
            is_bare,
            ..Group::new(
                Facet::Class,
                scheme.label().get(frame.lang),
                choices,
                is_bare,
            )
        })
    };
    let mut groups: Vec<Group> = values
        .chunk_by(|a, b| scheme(a) == scheme(b))
        .filter_map(group)
        .collect();
    groups.sort_by_key(|group| group.is_bare);
    groups
}

fn class_tree(children: &[FacetValue], chosen: &[String], index: &Engine, frame: &Frame) -> Group {
    let lineage = chosen
        .first()
        .filter(|_| chosen.len() == 1)
        .and_then(|class| class.parse::<ClassNumber>().ok())
        .map(|class| class.lineage());
    let step = |class: &ClassNumber| {
        let value = class.to_string();
        Link::new(
            index.label(Facet::Class, &value, frame.lang),
            frame.search(&frame.parameters.with("class", &value)),
        )
    };
    let top = Link::new(
        frame.say("全部分类", "All classes"),
        frame.search(&frame.parameters.without(&["class"])),
    );
    let title = lineage
        .iter()
        .flatten()
        .next()
        .map_or(Facet::Class.label(), |class| class.scheme().label());
    let choices = children
        .iter()
        .map(|value| class_choice(value, &frame.parameters, frame))
        .collect();
    Group {
        trail: [top]
            .into_iter()
            .chain(lineage.iter().flatten().map(step))
            .collect(),
        ..Group::new(Facet::Class, title.get(frame.lang), choices, false)
    }
}
