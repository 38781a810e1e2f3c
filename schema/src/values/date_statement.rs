//! Finds dates in text that is more than one date: a list of dates, a date followed by a remark, or an imprint (the
//! statement of who published a book, where and when).
//!
//! Each function here cuts the text into likely pieces and gives those to [`DateRange::parse`].

use super::DateRange;

/// How many characters at the start of a statement [`DateRange::inside`] searches.
const MAX_SEARCHED_CHARACTERS: usize = 60;

/// Words for the kinds of old Chinese books: block-printed, copied by hand and so on.
const OLD_EDITIONS: &str = "刻本 抄本 鈔本 刊本 印本 写本 寫本 稿本 活字本";

fn parse_known(text: &str) -> Option<DateRange> {
    DateRange::parse(text).ok().flatten()
}

impl DateRange {
    /// The range from the earliest to the latest date of a list, such as `1921-1925, 1940-1945`.
    ///
    /// Returns `None` if a piece is a copyright date or is in square brackets: `1985, c1984` is not a list. Librarians
    /// mark a copyright date with `c` or `©`, and that of a sound recording with `p`. `ca.` only means "about".
    pub(crate) fn parse_list(text: &str) -> Option<Self> {
        let pieces = crate::text::split_outside_brackets(text, |c| ",，、;；|".contains(c));
        let is_other_date =
            |piece: &&str| piece.starts_with(['c', '©', 'p', '[']) && !piece.starts_with("ca");
        if pieces.len() < 2 || pieces.iter().any(is_other_date) {
            return None;
        }
        let mut dates = Vec::new();
        for piece in pieces {
            // Archivists write `bulk` before the years from which most of a collection dates.
            dates.extend(DateRange::parse(piece.trim_start_matches("bulk")).ok()?);
        }
        let from = dates
            .iter()
            .map(|date| date.from)
            .min_by_key(|from| from.first_day())?;
        let to = dates.iter().max_by_key(|date| date.last_day())?.to;
        Some(DateRange {
            from,
            to,
            text: text.trim().into(),
        })
    }

    /// Parses a date that a remark follows, as in `1955-08-02 待核` ("to be checked") or `1927-2005 (bulk 1935-1994)`.
    pub(crate) fn before_remark(text: &str) -> Option<Self> {
        const MAX_DATE_BYTES: usize = 64;
        let breaks = text
            .match_indices([' ', '(', '（', '，', ','])
            .take_while(|(at, _)| *at <= MAX_DATE_BYTES);
        // Text that continues the date, or makes it an open range, is not a remark. 至 and 到 mean "to", and 今 means
        // "the present".
        let is_remark = |rest: &str| {
            let goes_on = rest.starts_with(|c: char| c.is_numeric() || "-–—~～至到".contains(c));
            !goes_on && !rest.starts_with("to ") && !rest.ends_with(['-', '–', '—', '今'])
        };
        let mut date = breaks
            .filter(|(at, mark)| is_remark(text[at + mark.len()..].trim_start()))
            .find_map(|(at, _)| parse_known(&text[..at]))?;
        date.text = text.trim().into();
        Some(date)
    }

    /// Finds the first date in an imprint or an edition statement, such as `某出版社（2016年12月）` ("a publisher,
    /// December 2016"), `清道光八年昆明刻本` ("block-printed at Kunming in year 8 of the Qing reign Daoguang") or
    /// `明刻本` ("block-printed in the Ming dynasty").
    ///
    /// Chinese has no spaces at which to cut, so every short piece of the statement is tried.
    pub(crate) fn inside(statement: &str) -> Option<Self> {
        const MAX_DATE_CHARACTERS: usize = 12;
        let offsets: Vec<usize> = statement
            .char_indices()
            .map(|(at, _)| at)
            .chain([statement.len()])
            .take(MAX_SEARCHED_CHARACTERS)
            .collect();
        let is_old_edition = OLD_EDITIONS.split(' ').any(|kind| statement.contains(kind));
        let mut found = None;
        let mut found_end = None;
        for (index, &start) in offsets.iter().enumerate() {
            // A date does not start in the middle of a number.
            if statement[..start].ends_with(char::is_numeric) {
                continue;
            }
            for &end in offsets.iter().skip(index + 1).take(MAX_DATE_CHARACTERS) {
                let piece = &statement[start..end];
                // A reign or a dynasty alone counts only where it opens the statement of an old edition. Otherwise the
                // 清 of 清华大学出版社 (Tsinghua University Press) would be taken for the Qing dynasty.
                let may_be_era = is_old_edition && start == 0;
                // Once a date is found, only a piece that overlaps it and ends later can replace it.
                let may_replace =
                    found_end.is_none_or(|found_end| start < found_end && end > found_end);
                if may_replace
                    && (may_be_era || looks_like_date(piece, &statement[end..]))
                    && let Some(date) = parse_known(piece)
                {
                    found = Some(date);
                    found_end = Some(end);
                }
            }
        }
        found
    }
}

/// Whether a piece of a statement looks like `2020` or `2016年12月`, where 年, 月 and 日 mark the year, month and day.
/// `rest` is the text after the piece.
fn looks_like_date(piece: &str, rest: &str) -> bool {
    let is_bare_year = piece.len() == 4
        && (piece.starts_with('1') || piece.starts_with("20"))
        && !rest.starts_with(char::is_numeric);
    let has_units = piece.ends_with(['年', '月', '日'])
        && piece.contains('年')
        && piece.starts_with(char::is_alphanumeric);
    is_bare_year || has_units
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_date_is_found_among_other_words() {
        let span = |date: Option<DateRange>| date.map(|date| date.span()).unwrap_or_default();
        assert_eq!(span(DateRange::parse_list("1952、1955、1958")), "1952/1958");
        assert_eq!(span(DateRange::parse_list("1985, c1984")), "");
        assert_eq!(
            span(DateRange::before_remark("1955-08-02 待核-见原件")),
            "1955-08-02"
        );
        for (statement, expected) in [
            // Old editions are dated by a year of a reign, by a whole reign and by a whole dynasty.
            ("清道光八年昆明刻本", "1828"),
            ("清乾隆刻本", "1736/1795"),
            ("明刻本", "1368/1644"),
            ("示例出版社（2016年12月）", "2016-12"),
            ("Example Press (2020)", "2020"),
            // These publishers' names hold 清 (Qing) and 年 (year) by chance. 第2版 is "second edition".
            ("清华大学出版社", ""),
            ("中国青年出版社 第2版", ""),
        ] {
            assert_eq!(span(DateRange::inside(statement)), expected, "{statement}");
        }
    }
}
