//! Splits the statements that librarians punctuate by the rules of ISBD, and that lists copy into one cell.

use super::{credited_names, is_placeholder};

fn without_final_stop(text: &str) -> &str {
    text.trim().trim_end_matches(['．', '。', ' '])
}

/// Splits `地质志 / 某甲著` ("Geology / written by So-and-so") into the title and its statement of responsibility. A
/// title may have a slash of its own, so a role must follow, unless the slash is the spaced, full-width one of a
/// catalogue card.
pub(crate) fn split_title_and_credit(text: &str) -> Option<(&str, &str)> {
    let (title, credit) = text.rsplit_once(['/', '／'])?;
    let is_of_a_card = text[title.len()..].starts_with("／ ") && title.ends_with(' ');
    let (title, credit) = (title.trim(), without_final_stop(credit));
    let has_role = || {
        credited_names(credit)
            .iter()
            .any(|name| !name.role.is_empty())
    };
    (!title.is_empty() && (is_of_a_card || has_role())).then_some((title, credit))
}

/// Splits an imprint such as `北京 : 示例出版社, 1990` ("Beijing : Example Press, 1990") into its place and its
/// publisher. A part that is not known is empty. None unless the text has a place, a publisher and something after them.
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_statement_is_split_only_at_the_marks_of_isbd() {
        assert_eq!(
            split_title_and_credit("茶史 ／ 某局．"),
            Some(("茶史", "某局"))
        );
        assert_eq!(
            split_title_and_credit("茶史/某甲主编"),
            Some(("茶史", "某甲主编"))
        );
        assert_eq!(split_title_and_credit("TCP/IP 入门"), None);
        assert_eq!(
            split_imprint("[出版地不详] ： 某局，1940．"),
            Some(["", "某局"])
        );
        assert_eq!(split_imprint("Example, Inc."), None);
    }
}
