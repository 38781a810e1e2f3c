//! The data that a page hands to the map, as attributes in `map.html`. `map.js` draws the map in the browser. For a
//! search it asks the API how many matches lie in each cell in view, and for a record it draws the record's own boxes.

use lantai_index::engine::Engine;
use lantai_schema::{Entry, Place};

use super::Frame;
use crate::parameters::Parameters;

#[derive(Default)]
pub(super) struct Map {
    /// The page that the map is on: `home`, `results` or `record`.
    pub mode: &'static str,
    /// The query string of the search whose matches make the heat grid.
    pub search: String,
    /// On a record's page, the record's [`footprints`].
    pub boxes: String,
    /// The point of the place that the reader has named, written as a box without area. It is empty if there is none.
    pub centre: String,
    /// Whether the reader has asked to go to a place that is not in the gazetteer.
    pub is_place_unknown: bool,
}

impl Map {
    /// The map of a search. It keeps the parameters that decide what matches, and drops those that shape the reply.
    pub fn for_search(parameters: &Parameters, mode: &'static str) -> Self {
        let search = parameters.search_only().without(&[
            "page",
            "size",
            "sort",
            "facets",
            "facet_size",
            "grid_bbox",
        ]);
        Map {
            mode,
            search: search.encoded(),
            ..Map::default()
        }
    }

    /// Centres the map on the place that `near` names, or else on the place that the search is filtered by.
    pub fn centred(self, index: &Engine, frame: &Frame) -> Self {
        let gazetteer = index.settings().rules.gazetteer();
        let near = frame.parameters.get("near");
        let name = near.or(frame.parameters.get("place")).unwrap_or_default();
        let centre = gazetteer
            .find(name)
            .first()
            .map(|locality| gazetteer.place(locality).as_box().to_string());
        Map {
            is_place_unknown: near.is_some() && centre.is_none(),
            centre: centre.unwrap_or_default(),
            ..self
        }
    }

    /// None if the record has neither a box nor a place.
    pub fn for_record(entry: &Entry) -> Option<Self> {
        let boxes = Some(footprints(entry)).filter(|boxes| !boxes.is_empty())?;
        Some(Map {
            mode: "record",
            boxes,
            ..Map::default()
        })
    }
}

/// Where to draw a record: its boxes or, if it has none, its places as boxes without area. Each is written as
/// `west,south,east,north`, with spaces between them.
pub(super) fn footprints(entry: &Entry) -> String {
    let mut boxes = entry.boxes.clone();
    if boxes.is_empty() {
        boxes.extend(entry.places.iter().map(Place::as_box));
    }
    let texts: Vec<String> = boxes.iter().map(ToString::to_string).collect();
    texts.join(" ")
}
