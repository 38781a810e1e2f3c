//! When, where and by whom the work of a MODS record was made or published.
//!
//! A digital library describes its own scanning in the same elements, and that must not be taken for the work's origin.

use crate::formats::tables::fields::Fields;
use crate::formats::xml::dates::Dates;
use crate::formats::xml::tree::Element;
use crate::table::column;
use crate::text::without_isbd_punctuation;

/// Whether an `originInfo` or a `dateOther` is about the digital copy or the record, and not about the work.
fn is_of_the_copy(element: &Element) -> bool {
    // The Chinese words mean "digitisation" and "scanning".
    const WORDS: &str = "digiti digital captur scan reformat accession ingest upload embargo \
                         modif availab 数字化 數位化 扫描";
    let label = ["eventType", "displayLabel", "type"]
        .map(|name| element.keyword(name))
        .join(" ");
    // German libraries mark the origin of the scan by the edition `[Electronic ed.]`.
    let edition = element.texts("edition").concat().to_lowercase();
    WORDS.split(' ').any(|word| label.contains(word)) || edition.starts_with("[electronic ed")
}

pub(super) fn add(record: &Element, fields: &mut Fields) {
    let mut origins: Vec<&Element> = record
        .children("originInfo")
        .filter(|info| !is_of_the_copy(info))
        .collect();
    origins.sort_by_key(|info| {
        ["manufacture", "distribution", "copyright"].contains(&&*info.keyword("eventType"))
    });
    for origin in &origins {
        let places = origin
            .at("place/placeTerm")
            .into_iter()
            .filter(|term| term.keyword("type") != "code");
        let places = places.map(|place| (column::PLACE_OF_PUBLICATION, place.text()));
        let publishers = [origin.texts("publisher"), origin.texts("agent/namePart")].concat();
        for (header, text) in
            places.chain(publishers.into_iter().map(|name| (column::PUBLISHER, name)))
        {
            fields.add_first(header, column::NOTES, &without_isbd_punctuation(&text));
        }
        for edition in origin.texts("edition") {
            fields.add_first(column::EDITION, column::NOTES, &edition);
        }
    }
    let mut dates = own_dates(record, &origins);
    if dates.is_empty() {
        // An article is dated by the issue that it stands in.
        let hosts = record
            .children("relatedItem")
            .filter(|item| item.keyword("type") == "host");
        let parts = hosts.chain([record]).flat_map(|item| item.at("part/date"));
        dates = dates_of(&parts.collect::<Vec<_>>(), /* goes_on */ false);
    }
    if dates.is_empty() {
        let periods = record.at("subject/temporal").into_iter();
        let coded = periods.filter(|period| {
            period
                .attribute("encoding")
                .or(period.attribute("point"))
                .is_some()
        });
        dates = dates_of(&coded.collect::<Vec<_>>(), /* goes_on */ false);
    }
    dates.add_to(fields);
}

fn is_key(date: &Element) -> bool {
    date.keyword("keyDate") == "yes"
}

/// The dates of one sort from one origin: those of the key date, or else of the first sort that the record has.
fn own_dates(record: &Element, origins: &[&Element]) -> Dates {
    // The date of issue of a scanned original, if it has a date of creation too, is usually that of the scan.
    let is_scanned = record
        .texts("physicalDescription/digitalOrigin")
        .iter()
        .any(|origin| origin != "born digital");
    let [first, second] = if is_scanned {
        ["dateCreated", "dateIssued"]
    } else {
        ["dateIssued", "dateCreated"]
    };
    let sorts = [
        first,
        second,
        "copyrightDate",
        "dateOther",
        "displayDate",
        "dateValid",
    ];
    let groups = sorts.into_iter().flat_map(|sort| {
        origins.iter().map(move |origin| {
            let is_usable = |date: &&Element| !date.text().is_empty() && !is_of_the_copy(date);
            (
                origin,
                origin.children(sort).filter(is_usable).collect::<Vec<_>>(),
            )
        })
    });
    let filled = groups.filter(|(_, dates)| !dates.is_empty());
    let best = filled.min_by_key(|(_, dates)| !dates.iter().any(|date| is_key(date)));
    best.map_or_else(Dates::default, |(origin, dates)| {
        let goes_on = origin
            .texts("issuance")
            .iter()
            .any(|issuance| ["serial", "continuing"].contains(&&**issuance));
        dates_of(&dates, goes_on)
    })
}

/// Reads elements that give one date in several ways: in words, in a code, or as a start and an end. A start without an
/// end is a single date, unless the work `goes_on`, as a journal does.
fn dates_of(elements: &[&Element], goes_on: bool) -> Dates {
    let texts = |is_wanted: &dyn Fn(&Element) -> bool| -> Vec<String> {
        let wanted = elements.iter().filter(|date| is_wanted(date));
        wanted
            .map(|date| Dates::day(&without_isbd_punctuation(&date.text())).into())
            .collect()
    };
    let is_single = |date: &Element| date.attribute("point").is_none();
    let starts = texts(&|date| date.keyword("point") == "start");
    let ends = texts(&|date| date.keyword("point") == "end");
    let wording = texts(&|date| is_single(date) && date.attribute("encoding").is_none());
    let has_key = elements.iter().any(|date| is_key(date));
    let mut coded = texts(&|date| {
        is_single(date)
            && if has_key {
                is_key(date)
            } else {
                date.attribute("encoding").is_some()
            }
    });
    if !starts.is_empty() {
        let span = |(index, start): (usize, &String)| match ends.get(index).map(String::as_str) {
            // MARC codes an unknown end as `uuuu`.
            Some("uuuu") | None if !goes_on => start.clone(),
            Some("uuuu" | "9999") | None => Dates::span(start, ""),
            Some(end) => Dates::span(start, end),
        };
        coded = starts.iter().enumerate().map(span).collect();
    } else if let (true, [end]) = (coded.is_empty(), &ends[..]) {
        coded = vec![Dates::span("", end)];
    } else if coded.is_empty() {
        coded = ends.clone();
    }
    let mut dates = Dates::default();
    let wording = wording.join("; ");
    for coded in &coded {
        dates.add(
            if wording.is_empty() { coded } else { &wording },
            Some(coded),
        );
    }
    if coded.is_empty() {
        dates.add(&wording, None);
    }
    dates
}
