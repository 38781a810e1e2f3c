//! Works out which places a record is about, so that records without coordinates can be shown on the map.
//!
//! `gazetteer` holds the table of places, and `local_names` adds the keeper's own names to it. `headings` looks up text
//! that is known to name a place, and `titles` searches for names in a title. A wrong place is worse than none, so a
//! name counts only where it can mean just one place.
//!
//! A `Locality` is a row of the gazetteer, and a `Place` is what an entry says of one.

mod gazetteer;
mod headings;
mod local_names;
#[cfg(test)]
mod tests;
mod titles;

pub use gazetteer::{Gazetteer, Locality};
pub use local_names::LocalName;

use crate::entry::Place;

impl Gazetteer {
    /// The places that a record's geographic headings and codes name. If they name no known place, the title is
    /// searched instead. A place is left out if a smaller place inside it was found too.
    pub(crate) fn places_of(&self, headings: &[String], title: &str) -> Vec<Place> {
        let mut found: Vec<&Locality> = headings
            .iter()
            .filter_map(|heading| self.in_heading(heading))
            .collect();
        if found.is_empty() {
            found = self.in_title(title);
        }
        let contains_another = |place: &Locality| {
            found
                .iter()
                .any(|other| other.id != place.id && self.is_within(other, place))
        };
        let mut places = Vec::new();
        for locality in found.iter().filter(|locality| !contains_another(locality)) {
            crate::text::push_new(&mut places, self.place(locality));
        }
        places
    }

    /// Describes a locality for an entry. A locality with no point takes that of the nearest ancestor that has one.
    pub fn place(&self, locality: &Locality) -> Place {
        let point = self.lineage(locality).find_map(|above| above.point);
        let division = self.lineage(locality).find(|above| above.is_division());
        Place {
            code: division.map(|division| division.id.clone()),
            name: locality.name.clone(),
            point: point.unwrap_or_default(),
            rough: locality.point.is_none(),
            lineage: self
                .lineage(locality)
                .map(|above| above.id.clone())
                .collect(),
        }
    }
}
