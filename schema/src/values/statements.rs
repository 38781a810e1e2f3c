//! Splits the statements that lists copy from a catalogue card or a bibliography into one cell.

use super::{DateRange, credited_names, is_dynasty, is_old_edition, is_placeholder};
use crate::text::is_han;

/// A title with what a cell says after it. A part that is not given is empty.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct TitleStatement<'a> {
    pub title: &'a str,
    /// The statements of who made the work.
    pub credits: Vec<&'a str>,
    pub edition: &'a str,
    pub dynasty: &'a str,
}

fn has_role(credit: &str) -> bool {
    credited_names(credit)
        .iter()
        .any(|name| !name.role.is_empty())
}

impl<'a> TitleStatement<'a> {
    /// None if the text is only a title. A title may have any mark in it, so the parts must show what they are.
    pub fn split(text: &'a str) -> Option<Self> {
        let split = Self::at_gaps(text)
            .or_else(|| Self::at_slash(text))
            .or_else(|| Self::at_dashes(text));
        split.filter(|statement| !statement.title.is_empty())
    }

    /// Splits `地质志 / 某甲著` ("Geology / written by So-and-so"). A role must follow, unless the slash is the spaced,
    /// full-width one of a catalogue card.
    fn at_slash(text: &'a str) -> Option<Self> {
        let (title, credit) = text.rsplit_once(['/', '／'])?;
        let is_of_a_card = text[title.len()..].starts_with("／ ") && title.ends_with(' ');
        let credit = credit.trim().trim_end_matches(['．', '。', ' ']);
        (is_of_a_card || has_role(credit)).then(|| TitleStatement {
            title: title.trim(),
            credits: credit.split([';', '；']).collect(),
            ..Self::default()
        })
    }

    /// Splits an entry in a bibliography of old books, which has a wide space between the title, each creator, the
    /// edition and the holder: `茶经三卷　（唐）某甲撰　明刻本　某馆`.
    fn at_gaps(text: &'a str) -> Option<Self> {
        let (title, rest) = text.split_once('\u{3000}')?;
        let parts = || rest.split('\u{3000}').map(str::trim);
        let edition = parts().find(|part| is_old_edition(part));
        // Those who are named after the edition have only owned or annotated the copy.
        let before_edition = parts().take_while(|part| Some(*part) != edition);
        let credits: Vec<&str> = before_edition.filter(|part| has_role(part)).collect();
        let dynasty = parts().find(|part| is_dynasty(part));
        (edition.or(dynasty).is_some() || !credits.is_empty()).then(|| TitleStatement {
            title: title.trim(),
            credits,
            edition: edition.unwrap_or_default(),
            dynasty: dynasty.unwrap_or_default(),
        })
    }

    /// Splits `茶经-唐-某甲`, the title, dynasty and creator by which collections of classical texts name their files.
    fn at_dashes(text: &'a str) -> Option<Self> {
        let (rest, creator) = text.rsplit_once('-')?;
        let (title, dynasty) = rest.rsplit_once('-')?;
        is_dynasty(dynasty).then(|| TitleStatement {
            title,
            credits: vec![creator],
            dynasty,
            ..Self::default()
        })
    }
}

/// Splits an imprint such as `北京 : 示例出版社, 1990` ("Beijing : Example Press, 1990") into its place and its
/// publisher. A part that is not known is empty. None unless the text has a place, a publisher and something after
/// them.
pub(crate) fn split_imprint(text: &str) -> Option<[&str; 2]> {
    /// A longer text before the colon is no place.
    const MAX_PLACE_BYTES: usize = 40;
    let (place, rest) = text.split_once([':', '：'])?;
    let (publisher, date) = rest.rsplit_once([',', '，'])?;
    let is_date = date.contains(char::is_numeric) || date.contains('年');
    let is_place = place.len() <= MAX_PLACE_BYTES
        && !place.contains(char::is_numeric)
        && !rest.starts_with('/');
    // Square brackets mean that the cataloguer supplied the part. 出版地 and 出版者 start the words for "place not
    // known" and "publisher not known".
    let known = |part| {
        let part = str::trim(part).trim_matches(['[', ']', '［', '］']);
        let is_unknown =
            is_placeholder(part) || part.starts_with("出版地") || part.starts_with("出版者");
        if is_unknown { "" } else { part }
    };
    (is_date && is_place).then(|| [known(place), known(publisher)])
}

/// A publisher's name without what a list puts around it: a label, a role in square brackets, a date in round ones, or
/// a date and a price after slashes, as in `出版信息：示例出版社 / 2015-10 / 30.00元`.
pub(crate) fn publisher_in(text: &str) -> &str {
    // The labels start with 出版, "publication".
    let labelled = text
        .split_once([':', '：'])
        .filter(|(label, _)| label.starts_with("出版"));
    let text = labelled.map_or(text, |(_, rest)| rest).trim();
    let is_dated = |rest: &str| DateRange::inside(rest).is_some();
    let before_role = || {
        let (name, role) = text.strip_suffix(']')?.rsplit_once('[')?;
        role.chars().all(is_han).then_some(name)
    };
    let before_date = || {
        let (name, date) = text.strip_suffix([')', '）'])?.rsplit_once(['(', '（'])?;
        is_dated(date).then_some(name)
    };
    let before_slash = || {
        text.split_once(" / ")
            .filter(|(_, rest)| is_dated(rest))
            .map(|(name, _)| name)
    };
    let name = before_role().or_else(before_date).or_else(before_slash);
    name.map(str::trim)
        .filter(|name| !name.is_empty())
        .unwrap_or(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_statement_is_split_only_where_its_parts_show_what_they_are() {
        let parts = |text| {
            let found = TitleStatement::split(text)?;
            Some(
                [
                    found.title,
                    &found.credits.join("+"),
                    found.edition,
                    found.dynasty,
                ]
                .join("|"),
            )
        };
        assert_eq!(parts("茶史 ／ 某局．").unwrap(), "茶史|某局||");
        assert_eq!(parts("茶史/某甲主编").unwrap(), "茶史|某甲主编||");
        assert_eq!(
            parts("茶经　（唐）某甲撰　明刻本　某乙校注").unwrap(),
            "茶经|（唐）某甲撰|明刻本|"
        );
        assert_eq!(parts("茶经-唐-某甲").unwrap(), "茶经|某甲||唐");
        for title in ["TCP/IP 入门", "茶史　第二卷", "1949-1959-十年"] {
            assert_eq!(parts(title), None);
        }
        assert_eq!(
            split_imprint("[出版地不详] ： 某局，1940．"),
            Some(["", "某局"])
        );
        assert_eq!(split_imprint("Example, Inc."), None);
    }

    #[test]
    fn a_publisher_is_freed_from_labels_roles_and_dates() {
        for text in [
            "某局[发行者]",
            "某局 (2020年3月3日)",
            "出版信息： 某局 / 2015-10 / 30.00元",
        ] {
            assert_eq!(publisher_in(text), "某局");
        }
        assert_eq!(publisher_in("某局(北京)"), "某局(北京)");
    }
}
