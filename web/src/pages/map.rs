//! What the map's script is told.

use lantai_index::engine::Engine;
use lantai_schema::{Entry, Place};

use super::Frame;
use crate::parameters::Parameters;

#[derive(Default)]
pub(super) struct Map {
    /// `home`, `results` or `record`.
    pub mode: &'static str,
    /// The search whose matches make the heat grid.
    pub search: String,
    pub boxes: String,
    /// The point of the place that the reader has named, as a box.
    pub centre: String,
    pub is_place_unknown: bool,
}

impl Map {
    pub fn for_search(parameters: &Parameters, mode: &'static str) -> Self {
        let search = parameters.of_search().without(&[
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

/// Its boxes or, if it has none, its places.
pub(super) fn footprints(entry: &Entry) -> String {
    let points = entry
        .places
        .iter()
        .filter(|_| entry.boxes.is_empty())
        .map(Place::as_box);
    let boxes: Vec<String> = entry
        .boxes
        .iter()
        .copied()
        .chain(points)
        .map(|found| found.to_string())
        .collect();
    boxes.join(" ")
}
