//! Where a record is about. A wrong place is worse than none, so a name counts only where it can mean one place.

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
    /// The places of a record's geographic headings and codes or, if it has none that is known, of its title.
    pub(crate) fn places_of(&self, headings: &[String], title: &str) -> Vec<Place> {
        let mut found: Vec<&Locality> = headings
            .iter()
            .filter_map(|heading| self.of_heading(heading))
            .collect();
        if found.is_empty() {
            found = self.in_title(title);
        }
        let holds_another = |place: &Locality| {
            found
                .iter()
                .any(|other| other.id != place.id && self.is_within(other, place))
        };
        let mut places = Vec::new();
        for locality in found.iter().filter(|locality| !holds_another(locality)) {
            crate::text::push_new(&mut places, self.place(locality));
        }
        places
    }

    /// What an entry says of a locality.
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
