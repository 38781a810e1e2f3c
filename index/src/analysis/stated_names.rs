//! The variants that public records state for their own headings, as in "鲁迅, whose original name was 周树人".
//!
//! Such a record is indexed under a key for each variant. A query looks the key up, and reads the heading from the
//! record itself. Nothing is kept anywhere else, so a variant is forgotten at the moment that its record is withheld or
//! deleted.

use lantai_schema::description::{Description, Variant};
use lantai_schema::text::is_han;

use super::key::Key;
use super::tokens::compact;

/// A shorter variant leads to its heading, but is not searched for in return. Most literary names of two characters,
/// such as 东坡 ("eastern slope"), are ordinary words too.
const MIN_CHARACTERS_SEARCHED: usize = 3;

/// Each name that a reader may type, with the name that it leads to.
pub(crate) fn stated_names(description: &Description) -> Vec<[String; 2]> {
    let mut leads = Vec::new();
    for Variant { heading, name } in description.all_variants() {
        if name.chars().filter(|&c| is_han(c)).count() >= MIN_CHARACTERS_SEARCHED {
            leads.push([heading.clone(), name.clone()]);
        }
        leads.push([name, heading]);
    }
    leads
}

/// The keys under which a record is indexed, one for each name that leads to another.
pub(crate) fn variant_keys(description: &Description) -> impl Iterator<Item = Key> {
    stated_names(description)
        .into_iter()
        .map(|[typed, _]| Key::variant(&compact(&typed)))
}
