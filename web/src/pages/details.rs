//! An entry as labelled rows, with its codes spelled out and its headings as searches.

use lantai_index::engine::Engine;
use lantai_index::facet::Facet;
use lantai_schema::{Entry, GeoBox, IdentifierKind, Kind, Place};

use super::{Frame, Link};
use crate::failure::Failure;

pub(super) struct Row {
    pub label: &'static str,
    pub values: Vec<Link>,
}

#[derive(Default)]
struct Rows(Vec<Row>);

impl Rows {
    /// Values under a label that is there already join that row.
    fn add(&mut self, label: &'static str, values: impl IntoIterator<Item = Link>) {
        match self.0.iter_mut().find(|row| row.label == label) {
            Some(row) => row.values.extend(values),
            None => self.0.extend(
                Some(Row {
                    label,
                    values: values.into_iter().collect(),
                })
                .filter(|row| !row.values.is_empty()),
            ),
        }
    }
}

pub(super) fn extent(found: GeoBox) -> String {
    let [west, south, east, north] = found.degrees();
    let side = |degrees: f64, [negative, positive]: [char; 2]| {
        let minutes = (degrees.abs() * 60.0).round() as u32;
        let rest = if minutes.is_multiple_of(60) {
            String::new()
        } else {
            format!("{:02}′", minutes % 60)
        };
        format!(
            "{}°{rest}{}",
            minutes / 60,
            if degrees < 0.0 { negative } else { positive }
        )
    };
    format!(
        "{}–{}, {}–{}",
        side(west, ['W', 'E']),
        side(east, ['W', 'E']),
        side(south, ['S', 'N']),
        side(north, ['S', 'N'])
    )
}

/// Only addresses that a browser merely goes to become links.
fn web_link(address: &str) -> Link {
    let is_safe = ["http://", "https://", "ftp://"].iter().any(|scheme| {
        address
            .get(..scheme.len())
            .is_some_and(|start| start.eq_ignore_ascii_case(scheme))
    });
    if is_safe {
        Link::new(address, address.into())
    } else {
        Link::text(address)
    }
}

pub(super) fn rows(entry: &Entry, index: &Engine, frame: &Frame) -> Vec<Row> {
    let mut rows = Rows::default();
    let lang = frame.lang;
    let filter = |facet: Facet, value: &str| {
        Link::new(
            index.label(facet, value, lang),
            frame.search_for(facet.name(), value),
        )
    };
    let add_facet = |rows: &mut Rows, facet: Facet, values: Vec<String>| {
        rows.add(
            facet.label().get(lang),
            values.iter().map(|value| filter(facet, value)),
        )
    };
    rows.add(
        frame.say("副题名", "Subtitle"),
        entry.subtitle.iter().map(Link::text),
    );
    let other_titles = entry
        .other_titles
        .iter()
        .filter(|title| entry.subtitle.as_ref() != Some(title));
    rows.add(
        frame.say("其他题名", "Other titles"),
        other_titles.map(Link::text),
    );
    rows.add(
        frame.say("版本", "Edition"),
        entry.edition.iter().map(Link::text),
    );
    rows.add(
        frame.say("载体形态", "Extent"),
        entry.extent.iter().map(Link::text),
    );
    rows.add(
        Facet::Creator.label().get(lang),
        entry.creators.iter().map(|name| Link {
            text: entry.credited(name),
            ..filter(Facet::Creator, name)
        }),
    );
    let date = entry.date.as_ref().map(|date| {
        // A reign date is worth showing as written; a string of digits is not.
        let shown = frame.date(date);
        let as_written = Some(&date.text).filter(|text| {
            text.contains(|c: char| !c.is_ascii() || "[?".contains(c)) && **text != shown
        });
        Link::text(shown).noted(as_written.cloned().unwrap_or_default())
    });
    rows.add(frame.say("时间", "Date"), date);
    add_facet(
        &mut rows,
        Facet::Period,
        entry
            .periods
            .iter()
            .filter(|_| entry.kind == Kind::Archive)
            .map(|period| period.code().into())
            .collect(),
    );
    for identifier in entry
        .identifiers
        .iter()
        .filter(|found| found.kind != IdentifierKind::CallNumber || entry.holdings.is_empty())
    {
        rows.add(
            identifier.kind.label().get(lang),
            [Link::text(&identifier.value)],
        );
    }
    let imprint: Vec<&str> = entry
        .place
        .iter()
        .chain(&entry.publisher)
        .map(String::as_str)
        .collect();
    let label = if entry.kind == Kind::Thesis {
        frame.say("授予单位", "Granted by")
    } else {
        frame.say("出版", "Published")
    };
    rows.add(
        label,
        (!imprint.is_empty()).then(|| Link::text(imprint.join(frame.say("：", ": ")))),
    );
    rows.add(
        Facet::Subject.label().get(lang),
        entry.subjects.iter().map(|heading| Link {
            text: heading.replace("--", " — "),
            ..filter(
                Facet::Subject,
                heading.split("--").next().unwrap_or(heading),
            )
        }),
    );
    for class in &entry.classes {
        // A class without a caption is explained by the nearest above it that has one.
        let captioned = class
            .lineage()
            .into_iter()
            .rev()
            .find(|above| index.settings().captions.get(above, lang).is_some());
        let above = captioned
            .filter(|above| above != class)
            .map(|above| format!(" › {}", index.label(Facet::Class, &above.to_string(), lang)));
        let note = format!(
            "{}{}",
            class.scheme().label().get(lang),
            above.unwrap_or_default()
        );
        rows.add(
            Facet::Class.label().get(lang),
            [filter(Facet::Class, &class.to_string()).noted(note)],
        );
    }
    let place_link = |place: &Place| {
        // The id of a city abroad is no use to a reader who sees it as a filter.
        let is_division = place.code.as_ref() == place.lineage.first();
        let value = place
            .code
            .as_ref()
            .filter(|_| is_division)
            .unwrap_or(&place.name);
        let link = filter(Facet::Place, value);
        if place.rough {
            link.noted(frame.say("地图上为大致位置", "roughly placed on the map"))
        } else {
            link
        }
    };
    rows.add(
        Facet::Place.label().get(lang),
        entry.places.iter().map(place_link),
    );
    add_facet(
        &mut rows,
        Facet::Scale,
        entry.scales.iter().map(u32::to_string).collect(),
    );
    rows.add(
        frame.say("坐标范围", "Coordinates"),
        entry
            .boxes
            .iter()
            .map(|&found| Link::new(extent(found), frame.search_for("bbox", &found.to_string()))),
    );
    add_facet(
        &mut rows,
        Facet::MapType,
        entry.map_type.iter().cloned().collect(),
    );
    add_facet(
        &mut rows,
        Facet::Degree,
        entry.degree.iter().cloned().collect(),
    );
    add_facet(&mut rows, Facet::Language, entry.languages.clone());
    add_facet(&mut rows, Facet::Region, entry.regions.clone());
    rows.add(
        frame.say("网址", "Online"),
        entry.urls.iter().map(|address| web_link(address)),
    );
    rows.0
}

/// The links by relation. Versions of a standard share a title, so each is shown with its number.
pub(super) fn links(entry: &Entry, index: &Engine, frame: &Frame) -> Result<Vec<Row>, Failure> {
    let mut rows = Rows::default();
    for link in &entry.links {
        let other = link
            .id
            .as_ref()
            .filter(|_| entry.kind == Kind::Standard)
            .map(|id| index.summaries(std::slice::from_ref(id)));
        let code = other
            .transpose()?
            .and_then(|mut found| found.pop()?.code)
            .map(|code| code + " ")
            .unwrap_or_default();
        let address = link
            .id
            .as_ref()
            .map(|id| frame.record(id))
            .unwrap_or_default();
        rows.add(
            link.label().get(frame.lang),
            [Link::new(code + &link.title, address)],
        );
    }
    Ok(rows.0)
}
