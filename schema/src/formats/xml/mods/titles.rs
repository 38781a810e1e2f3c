//! The titles of a MODS record, or of an item that it is related to.

use crate::formats::tables::fields::Fields;
use crate::formats::xml::tree::Element;
use crate::table::column;
use crate::text::{is_han, without_isbd_punctuation};

/// The `titleInfo` of the main title. One that has a `type` is a translated, uniform or other variant title.
pub(super) fn main(item: &Element) -> Option<&Element> {
    let titles = || {
        item.children("titleInfo")
            .filter(|info| !title_of(info).is_empty())
    };
    let first = titles().min_by_key(|info| {
        (
            info.keyword("usage") != "primary",
            info.attribute("type").is_some(),
        )
    })?;
    // A romanised title is paired with the same title in its own script, which is the one that readers want.
    let group = first.attribute("altRepGroup");
    let is_original = |info: &&Element| {
        group.is_some() && info.attribute("altRepGroup") == group && title_of(info).contains(is_han)
    };
    titles().find(is_original).or(Some(first))
}

/// The title with its leading article, and with the number and name of its part.
pub(super) fn title_of(info: &Element) -> String {
    let article = info.texts("nonSort").concat();
    // No space follows an elided article such as `L'`, an Arabic `al-` or an opening bracket.
    let is_attached = article.ends_with(|c| is_han(c) || "'’-[(\"“《".contains(c));
    let mut title = article + if is_attached { "" } else { " " };
    for part in info
        .elements()
        .filter(|part| ["title", "partNumber", "partName"].contains(&part.name.as_str()))
    {
        title.extend([&without_isbd_punctuation(&part.text()), " "]);
    }
    title.trim().into()
}

fn subtitle_of(info: &Element) -> String {
    without_isbd_punctuation(&info.texts("subTitle").join(": "))
}

/// The title followed by its subtitle.
pub(super) fn full_title_of(info: &Element) -> String {
    match subtitle_of(info) {
        subtitle if subtitle.is_empty() => title_of(info),
        subtitle => format!("{}: {subtitle}", title_of(info)),
    }
}

pub(super) fn add(record: &Element, fields: &mut Fields) {
    let main = main(record);
    for info in record.children("titleInfo") {
        if main.is_some_and(|main| std::ptr::eq(main, info)) {
            fields.add(column::TITLE, &title_of(info));
            fields.add(column::SUBTITLE, &subtitle_of(info));
        } else {
            fields.add_apart(
                column::OTHER_TITLES,
                full_title_of(info).trim_start_matches(": "),
            );
        }
    }
}
