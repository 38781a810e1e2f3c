//! The kinds of searched text, and which of a record's values belong to each.

use lantai_schema::Label;
use lantai_schema::description::Description;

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
    /// The search fields that are cut into words, and can be found by pinyin.
    pub const HEADINGS: [SearchField; 3] = [
        SearchField::Title,
        SearchField::Subject,
        SearchField::Creator,
    ];

    pub fn is_heading(self) -> bool {
        SearchField::HEADINGS.contains(&self)
    }

    /// What to call a value that would not explain itself when shown alone.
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

/// A value is compared with only this many others to see whether it repeats one, so that long lists stay cheap.
const COMPARED: usize = 16;

/// Every searched value of a record, its title first. Indexing and highlighting both follow this.
pub(crate) fn searched_values(
    description: &Description,
) -> impl Iterator<Item = (SearchField, &str)> {
    fn search_field<'a>(
        search_field: SearchField,
        values: impl IntoIterator<Item = &'a String>,
    ) -> impl Iterator<Item = (SearchField, &'a str)> {
        values
            .into_iter()
            .map(move |value| (search_field, value.as_str()))
    }
    let entry = &description.entry;
    let identifiers = || entry.identifiers.iter().map(|identifier| &identifier.value);
    let credits = description.credits.iter();
    let credits = credits.filter(|credit| {
        !entry
            .creators
            .iter()
            .take(COMPARED)
            .any(|name| name == *credit)
    });
    let call_numbers = entry
        .holdings
        .iter()
        .flat_map(|holding| &holding.call_number);
    let call_numbers = call_numbers
        .filter(move |number| !identifiers().take(COMPARED).any(|value| value == *number));
    let notes = entry
        .summary
        .iter()
        .chain(&entry.publisher)
        .chain(&entry.place)
        .chain(&description.notes);
    let holders = entry.holdings.iter().flat_map(|holding| &holding.name);
    search_field(
        SearchField::Title,
        [&entry.title].into_iter().chain(&entry.other_titles),
    )
    .chain(search_field(SearchField::Subject, &entry.subjects))
    .chain(search_field(
        SearchField::Creator,
        entry.creators.iter().chain(credits),
    ))
    .chain(search_field(
        SearchField::Identifier,
        identifiers().chain(call_numbers),
    ))
    .chain(
        entry
            .classes
            .iter()
            .map(|class| (SearchField::Note, class.number())),
    )
    .chain(search_field(SearchField::Note, notes.chain(holders)))
}
