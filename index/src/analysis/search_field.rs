//! The five search fields, and which values of a record go into each.
//!
//! Records of every standard are searched through the same five fields. A match is weighted by its field, and a query
//! can name a field, as in `title:茶叶`.

use lantai_schema::Label;
use lantai_schema::description::Description;

/// A kind of searched text. Arrays are indexed by `as usize`, so the order must be that of [`SearchField::ALL`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum SearchField {
    Title,
    Subject,
    Creator,
    Note,
    Identifier,
}

impl SearchField {
    pub const ALL: [SearchField; 5] = [
        SearchField::Title,
        SearchField::Subject,
        SearchField::Creator,
        SearchField::Note,
        SearchField::Identifier,
    ];
    /// The search fields that are also cut into words, and that can be searched by pinyin. Unlike the glossary's
    /// headings, they include the title.
    pub const HEADINGS: [SearchField; 3] = [
        SearchField::Title,
        SearchField::Subject,
        SearchField::Creator,
    ];

    pub fn is_heading(self) -> bool {
        SearchField::HEADINGS.contains(&self)
    }

    /// Returns the label to show before a matching value of this field. A note has none, because it explains itself.
    pub fn label(self) -> Option<Label> {
        Some(match self {
            SearchField::Title => Label::new("其他题名", "Other title"),
            SearchField::Subject => Label::new("主题", "Subject"),
            SearchField::Creator => Label::new("责任者", "Creator"),
            SearchField::Identifier => Label::new("编号", "Number"),
            SearchField::Note => return None,
        })
    }
}

/// To see whether a value repeats another, it is compared with only this many others, so that long lists stay cheap.
const MAX_COMPARED_VALUES: usize = 16;

/// Returns every searched value of a record with its search field, the title first. Indexing and highlighting both use
/// this list, so they always agree.
pub(crate) fn searched_values(
    description: &Description,
) -> impl Iterator<Item = (SearchField, &str)> {
    use SearchField::*;
    fn in_field<'a>(
        field: SearchField,
        values: impl IntoIterator<Item = &'a String>,
    ) -> impl Iterator<Item = (SearchField, &'a str)> {
        values.into_iter().map(move |value| (field, value.as_str()))
    }
    let entry = &description.entry;
    let titles = [&entry.title].into_iter().chain(&entry.other_titles);
    // A *credit* is a statement of responsibility, or another form of a name. One that repeats a creator is left out,
    // and so is a call number that repeats an identifier.
    let creators = || entry.creators.iter();
    let credits = description.credits.iter().filter(move |credit| {
        !creators()
            .take(MAX_COMPARED_VALUES)
            .any(|name| name == *credit)
    });
    let identifiers = || entry.identifiers.iter().map(|identifier| &identifier.value);
    let call_numbers = entry
        .holdings
        .iter()
        .flat_map(|holding| &holding.call_number)
        .filter(move |number| {
            !identifiers()
                .take(MAX_COMPARED_VALUES)
                .any(|value| value == *number)
        });
    let classes = entry.classes.iter().map(|class| (Note, class.number()));
    let notes = entry
        .summary
        .iter()
        .chain(&entry.publisher)
        // This is the place of publication, and not a place on the map.
        .chain(&entry.place)
        .chain(&description.notes);
    let holders = entry.holdings.iter().flat_map(|holding| &holding.name);
    in_field(Title, titles)
        .chain(in_field(Subject, &entry.subjects))
        .chain(in_field(Creator, creators().chain(credits)))
        .chain(in_field(Identifier, identifiers().chain(call_numbers)))
        .chain(classes)
        .chain(in_field(Note, notes.chain(holders)))
}
