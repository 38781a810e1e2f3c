//! The kinds of searched text, and which of a record's values belong to each.

use lantai_schema::Label;
use lantai_schema::description::Description;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Zone {
    Title,
    Subject,
    Creator,
    Note,
    Identifier,
}

impl Zone {
    pub const ALL: [Zone; 5] = [
        Zone::Title,
        Zone::Subject,
        Zone::Creator,
        Zone::Note,
        Zone::Identifier,
    ];
    /// The zones that are cut into words, and can be found by pinyin.
    pub const HEADINGS: [Zone; 3] = [Zone::Title, Zone::Subject, Zone::Creator];

    pub fn is_heading(self) -> bool {
        Zone::HEADINGS.contains(&self)
    }

    /// What to call a value that would not explain itself when shown alone.
    pub fn label(self) -> Option<Label> {
        let (zh, en) = match self {
            Zone::Title => ("其他题名", "Other title"),
            Zone::Subject => ("主题", "Subject"),
            Zone::Creator => ("责任者", "Creator"),
            Zone::Identifier => ("编号", "Number"),
            Zone::Note => return None,
        };
        Some(Label { zh, en })
    }
}

/// A value is compared with only this many others to see whether it repeats one, so that long lists stay cheap.
const COMPARED: usize = 16;

/// Every searched value of a record, its title first. Indexing and highlighting both follow this.
pub(crate) fn searched_values(description: &Description) -> impl Iterator<Item = (Zone, &str)> {
    fn zone<'a>(
        zone: Zone,
        values: impl IntoIterator<Item = &'a String>,
    ) -> impl Iterator<Item = (Zone, &'a str)> {
        values.into_iter().map(move |value| (zone, value.as_str()))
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
    zone(
        Zone::Title,
        [&entry.title].into_iter().chain(&entry.other_titles),
    )
    .chain(zone(Zone::Subject, &entry.subjects))
    .chain(zone(Zone::Creator, entry.creators.iter().chain(credits)))
    .chain(zone(Zone::Identifier, identifiers().chain(call_numbers)))
    .chain(
        entry
            .classes
            .iter()
            .map(|class| (Zone::Note, class.number())),
    )
    .chain(zone(Zone::Note, notes.chain(holders)))
}
