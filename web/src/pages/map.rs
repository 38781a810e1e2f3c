//! What the map's script is told.

use lantai_schema::GeoBox;

use crate::parameters::Parameters;

pub(super) struct Map {
    /// `home`, `results` or `record`.
    pub mode: &'static str,
    /// The search whose matches make the heat grid.
    pub search: String,
    pub boxes: String,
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
            boxes: String::new(),
        }
    }

    pub fn for_record(boxes: &[GeoBox]) -> Self {
        Map {
            mode: "record",
            search: String::new(),
            boxes: footprints(boxes),
        }
    }
}

pub(super) fn footprints(boxes: &[GeoBox]) -> String {
    boxes
        .iter()
        .map(ToString::to_string)
        .collect::<Vec<_>>()
        .join(" ")
}
