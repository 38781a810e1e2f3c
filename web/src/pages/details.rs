//! The labelled rows that describe a record on its page.
//!
//! Codes are spelled out in the reader's language, and a value that can be searched for, such as a creator or a
//! subject, links to that search. [`rows`] describes the record itself, and [`links`] lists the records that it is
//! linked to.

use lantai_index::engine::Engine;
use lantai_index::facet::Facet;
use lantai_schema::{ClassNumber, DateRange, Entry, GeoBox, IdentifierKind, Kind, Place, say};

use super::{Frame, Link};
use crate::failure::Failure;

pub(super) struct Row {
    pub label: &'static str,
    pub values: Vec<Link>,
}

#[derive(Default)]
struct Rows(Vec<Row>);

impl Rows {
    /// Adds values under a label. They join the label's row if it has one already, and no row is made for no values.
    fn add(&mut self, label: &'static str, values: impl IntoIterator<Item = Link>) {
        let values: Vec<Link> = values.into_iter().collect();
        if let Some(row) = self.0.iter_mut().find(|row| row.label == label) {
            row.values.extend(values);
        } else if !values.is_empty() {
            self.0.push(Row { label, values });
        }
    }
}

pub(super) fn rows(entry: &Entry, index: &Engine, frame: &Frame) -> Vec<Row> {
    let details = Details {
        entry,
        index,
        frame,
    };
    let mut rows = Rows::default();
    details.add_titles_and_extent(&mut rows);
    details.add_creators_and_date(&mut rows);
    details.add_identifiers_and_imprint(&mut rows);
    details.add_subjects_and_classes(&mut rows);
    details.add_geography(&mut rows);
    details.add_archival_features(&mut rows);
    details.add_filters(&mut rows, Facet::Degree, &entry.degree);
    details.add_filters(&mut rows, Facet::Language, &entry.languages);
    details.add_filters(&mut rows, Facet::Region, &entry.regions);
    let urls = entry.urls.iter().map(|url| web_link(url, entry));
    rows.add(frame.say("网址", "Online"), urls);
    rows.0
}

/// The entry being described, with what is needed to label and link its values. The name means all that the page shows,
/// and not the glossary's few *details* that tell records apart.
struct Details<'a> {
    entry: &'a Entry,
    index: &'a Engine,
    frame: &'a Frame,
}

impl Details<'_> {
    fn add_titles_and_extent(&self, rows: &mut Rows) {
        let Details { entry, frame, .. } = self;
        let subtitle = entry.subtitle.as_ref();
        let other_titles = entry.other_titles.iter();
        let other_titles = other_titles
            .filter(|&title| Some(title) != subtitle)
            .map(Link::text);
        let edition = entry.edition.iter().map(Link::text);
        let extent = entry.extent.iter().map(Link::text);
        rows.add(frame.say("副题名", "Subtitle"), subtitle.map(Link::text));
        rows.add(frame.say("其他题名", "Other titles"), other_titles);
        rows.add(frame.say("版本", "Edition"), edition);
        rows.add(frame.say("载体形态", "Extent"), extent);
    }

    fn add_creators_and_date(&self, rows: &mut Rows) {
        let Details { entry, frame, .. } = self;
        // The text adds the creator's dynasty and role, but the link searches for the bare name.
        let credited = |name: &String| Link {
            text: entry.credited(name),
            ..self.filter_link(Facet::Creator, name)
        };
        let (authors, contributors) = entry.authors_and_contributors();
        rows.add(
            Facet::Creator.label().get(frame.lang),
            authors.into_iter().map(credited),
        );
        rows.add(
            frame.say("其他责任者", "Contributors"),
            contributors.into_iter().map(credited),
        );
        let date = entry.date.as_ref().map(|date| self.date_text(date));
        rows.add(frame.say("时间", "Date"), date);
        let covered = entry
            .covered
            .iter()
            .filter(|&period| Some(period) != entry.date.as_ref());
        let covered = covered.map(|period| Link::text(frame.date(period)));
        rows.add(Facet::Covers.label().get(frame.lang), covered);
        if entry.kind == Kind::Archive {
            let periods = entry.periods.iter().map(|period| period.code());
            self.add_filters(rows, Facet::Period, periods);
        }
    }

    fn add_identifiers_and_imprint(&self, rows: &mut Rows) {
        let Details { entry, frame, .. } = self;
        for identifier in &entry.identifiers {
            // If the record has holdings, the page lists the call numbers with those.
            if identifier.kind != IdentifierKind::CallNumber || entry.holdings.is_empty() {
                let label = identifier.kind.label().get(frame.lang);
                rows.add(label, [Link::text(&identifier.value)]);
            }
        }
        let label = match entry.kind {
            Kind::Thesis => frame.say("授予单位", "Granted by"),
            _ => frame.say("出版", "Published"),
        };
        // The imprint is the place of publication and the publisher. `place` is unrelated to `places` on the map.
        let imprint: Vec<_> = entry
            .place
            .iter()
            .chain(&entry.publisher)
            .cloned()
            .collect();
        if !imprint.is_empty() {
            rows.add(label, [Link::text(imprint.join(frame.say("：", ": ")))]);
        }
    }

    fn add_subjects_and_classes(&self, rows: &mut Rows) {
        let Details { entry, frame, .. } = self;
        // A heading such as `Tea--History` is shown with its subdivisions, but the subject filter takes only the part
        // before them.
        let subjects = entry.subjects.iter().map(|heading| {
            let main_heading = heading.split("--").next().unwrap_or(heading);
            Link {
                text: heading.replace("--", " — "),
                ..self.filter_link(Facet::Subject, main_heading)
            }
        });
        rows.add(Facet::Subject.label().get(frame.lang), subjects);
        let classes = entry.classes.iter().map(|class| self.class_link(class));
        rows.add(Facet::Class.label().get(frame.lang), classes);
    }

    fn add_geography(&self, rows: &mut Rows) {
        let Details { entry, frame, .. } = self;
        let places = entry.places.iter().map(|place| self.place_link(place));
        rows.add(Facet::Place.label().get(frame.lang), places);
        self.add_filters(rows, Facet::Scale, &entry.scales);
        let boxes = entry.boxes.iter().map(|&bbox| {
            Link::new(
                box_text(bbox),
                frame.search_url_for("bbox", &bbox.to_string()),
            )
        });
        rows.add(frame.say("坐标范围", "Coordinates"), boxes);
        self.add_filters(rows, Facet::MapType, &entry.map_type);
    }

    fn add_archival_features(&self, rows: &mut Rows) {
        let Details { entry, frame, .. } = self;
        self.add_filters(rows, Facet::Carrier, &entry.carriers);
        self.add_filters(rows, Facet::Retention, &entry.retention);
        for feature in &entry.features {
            let value = Link::text(feature.value.get(frame.lang));
            rows.add(feature.name.get(frame.lang), [value]);
        }
    }

    /// Adds a row that is named after a facet, in which each value links to its filter.
    fn add_filters<T: ToString>(
        &self,
        rows: &mut Rows,
        facet: Facet,
        values: impl IntoIterator<Item = T>,
    ) {
        let link = |value: T| self.filter_link(facet, &value.to_string());
        let label = facet.label().get(self.frame.lang);
        rows.add(label, values.into_iter().map(link));
    }

    /// A value's label, linked to the search for all the records that have the value.
    fn filter_link(&self, facet: Facet, value: &str) -> Link {
        let label = self.index.label(facet, value, self.frame.lang);
        Link::new(label, self.frame.search_url_for(facet.name(), value))
    }

    /// The date, with the keeper's own wording as a note if that says more. A reign date such as 光绪三年 ("third year
    /// of Guangxu") or a guess such as `[1950?]` is worth showing as written, but `19500301` is not.
    fn date_text(&self, date: &DateRange) -> Link {
        let shown = Link::text(self.frame.date(date));
        let says_more = !date.text.is_ascii() || date.text.contains(['[', '?']);
        if says_more && date.text != shown.text {
            shown.with_note(&date.text)
        } else {
            shown
        }
    }

    /// A class, with its scheme as the note. If the class has no caption, the note also names its nearest ancestor that
    /// has one, so that the reader learns roughly what the number means.
    fn class_link(&self, class: &ClassNumber) -> Link {
        let lang = self.frame.lang;
        let captions = &self.index.settings().captions;
        // The lineage runs from the top class down to this one, such as `P`, `P6`, `P61`, so it is searched backwards.
        let mut lineage = class.lineage().into_iter();
        let captioned = lineage.rfind(|ancestor| captions.get(ancestor, lang).is_some());
        let mut note = class.scheme().label().get(lang).to_owned();
        if let Some(ancestor) = captioned.filter(|ancestor| ancestor != class) {
            note += " › ";
            note += &self.index.label(Facet::Class, &ancestor.to_string(), lang);
        }
        let link = self.filter_link(Facet::Class, &class.to_string());
        link.with_note(note)
    }

    /// A division of China is searched for by its code. Any other place is searched for by its name, because the
    /// gazetteer's id of a city abroad would mean nothing to a reader who saw it as a filter.
    fn place_link(&self, place: &Place) -> Link {
        // `code` is that of the place or of the division that contains it. `lineage` starts with the place's own id, so
        // the two are equal only if the place is itself a division.
        let value = match &place.code {
            Some(code) if place.lineage.first() == Some(code) => code,
            _ => &place.name,
        };
        let link = self.filter_link(Facet::Place, value);
        if place.rough {
            link.with_note(
                self.frame
                    .say("地图上为大致位置", "roughly placed on the map"),
            )
        } else {
            link
        }
    }
}

/// A bounding box to the nearest minute, such as `116°E–117°30′E, 39°N–40°N`.
pub(super) fn box_text(bbox: GeoBox) -> String {
    let side = |degrees: f64, negative: char, positive: char| {
        let hemisphere = if degrees < 0.0 { negative } else { positive };
        let minutes = (degrees.abs() * 60.0).round() as u32;
        match (minutes / 60, minutes % 60) {
            (degrees, 0) => format!("{degrees}°{hemisphere}"),
            (degrees, minutes) => format!("{degrees}°{minutes:02}′{hemisphere}"),
        }
    };
    let [west, south, east, north] = bbox.degrees();
    let [west, east] = [west, east].map(|degrees| side(degrees, 'W', 'E'));
    let [south, north] = [south, north].map(|degrees| side(degrees, 'S', 'N'));
    format!("{west}–{east}, {south}–{north}")
}

/// A URL from a record, as a link if its scheme is safe. Any other, such as `javascript:`, is shown as plain text.
fn web_link(url: &str, entry: &Entry) -> Link {
    let is_safe = ["http://", "https://", "ftp://"].iter().any(|scheme| {
        url.get(..scheme.len())
            .is_some_and(|start| start.eq_ignore_ascii_case(scheme))
    });
    if is_safe {
        let text = entry
            .link_texts
            .iter()
            .find(|(own, text)| own == url && !text.is_empty());
        Link::new(text.map_or(url, |(_, text)| text), url.into())
    } else {
        Link::text(url)
    }
}

/// One link for each of the entry's own. A record that is not in the catalogue is plain text. The editions of a
/// standard share a title, so a standard's links also give each target's number.
pub(super) fn links(entry: &Entry, index: &Engine, frame: &Frame) -> Result<Vec<Link>, Failure> {
    let mut links = Vec::new();
    for link in &entry.links {
        let code = match &link.id {
            Some(id) if entry.kind == Kind::Standard => {
                let target = index.summaries(std::slice::from_ref(id))?.pop();
                target.and_then(|target| target.code)
            }
            _ => None,
        };
        let text = code.map(|code| code + " ").unwrap_or_default() + &link.title;
        let url = link.id.as_ref().map(|id| frame.record_url(id));
        let note = link.part.as_ref().map(|part| {
            let note = say!("被代替的部分：{part}", "the part replaced: {part}");
            note.get(frame.lang).to_owned()
        });
        links.push(Link::new(text, url.unwrap_or_default()).with_note(note.unwrap_or_default()));
    }
    Ok(links)
}

/// Puts what [`links`] returns in a row for each relation.
pub(super) fn rows_of_links(entry: &Entry, links: Vec<Link>, frame: &Frame) -> Vec<Row> {
    let mut rows = Rows::default();
    for (link, shown) in entry.links.iter().zip(links) {
        rows.add(link.label().get(frame.lang), [shown]);
    }
    rows.0
}
