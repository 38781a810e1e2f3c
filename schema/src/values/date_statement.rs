//! Dates among other words: several in a list, one before a remark, or one inside an imprint.

use super::DateRange;

fn read(text: &str) -> Option<DateRange> {
    DateRange::parse(text).ok().flatten()
}

fn as_written(date: DateRange, text: &str) -> DateRange {
    DateRange {
        text: text.trim().into(),
        ..date
    }
}

impl DateRange {
    /// From the first to the last of several dates: `1921-1925, 1940-1945`. `1985, c1984` is no such list.
    pub(crate) fn of_list(text: &str) -> Option<Self> {
        let pieces = crate::text::split_outside_brackets(text, |c| ",，、;；|".contains(c));
        let is_other_date =
            |piece: &&str| piece.starts_with(['c', '©', 'p', '[']) && !piece.starts_with("ca");
        if pieces.len() < 2 || pieces.iter().any(is_other_date) {
            return None;
        }
        let mut dates = Vec::new();
        for piece in pieces {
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

    /// The date before a remark: `1955-08-02 待核`, `1927-2005 (bulk 1935-1994)`.
    pub(crate) fn before_remark(text: &str) -> Option<Self> {
        /// In bytes.
        const LONGEST_DATE: usize = 64;
        let breaks = text
            .match_indices([' ', '(', '（', '，', ','])
            .take_while(|(at, _)| *at <= LONGEST_DATE);
        let is_remark = |rest: &str| {
            let goes_on = rest.starts_with(|c: char| c.is_numeric() || "-–—~～至到".contains(c));
            !goes_on && !rest.starts_with("to ") && !rest.ends_with(['-', '–', '—', '今'])
        };
        let mut remarks =
            breaks.filter(|(at, mark)| is_remark(text[at + mark.len()..].trim_start()));
        remarks
            .find_map(|(at, _)| read(&text[..at]))
            .map(|date| as_written(date, text))
    }

    /// The date in an imprint or an edition statement: `清道光八年昆明刻本`, `某出版社（2016年12月）`, `明刻本`.
    pub(crate) fn inside(statement: &str) -> Option<Self> {
        /// In characters.
        const LONGEST_DATE: usize = 12;
        const SEARCHED: usize = 60;
        let bounds: Vec<usize> = statement
            .char_indices()
            .map(|(at, _)| at)
            .chain([statement.len()])
            .take(SEARCHED)
            .collect();
        let is_old_edition = [
            "刻本",
            "抄本",
            "鈔本",
            "刊本",
            "印本",
            "写本",
            "寫本",
            "稿本",
            "活字本",
        ]
        .iter()
        .any(|kind| statement.contains(kind));
        let mut found: Option<(usize, DateRange)> = None;
        for (first, &start) in bounds
            .iter()
            .enumerate()
            .filter(|&(_, &at)| !statement[..at].ends_with(char::is_numeric))
        {
            for &end in bounds.iter().skip(first + 1).take(LONGEST_DATE) {
                let (piece, rest) = (&statement[start..end], &statement[end..]);
                let is_year = piece.len() == 4
                    && (piece.starts_with('1') || piece.starts_with("20"))
                    && !rest.starts_with(char::is_numeric);
                let is_dated = piece.ends_with(['年', '月', '日'])
                    && piece.contains('年')
                    && piece.starts_with(char::is_alphanumeric);
                // A reign or a dynasty alone counts only where it opens the statement of an old edition.
                let is_era = is_old_edition && start == 0;
                // The first date is taken, as far as it goes.
                let is_longer = found
                    .as_ref()
                    .is_none_or(|&(known_end, _)| start < known_end && end > known_end);
                if is_longer
                    && (is_year || is_dated || is_era)
                    && let Some(date) = read(piece)
                {
                    found = Some((end, date));
                }
            }
        }
        found.map(|(_, date)| date)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_date_is_found_among_other_words() {
        let span = |date: Option<DateRange>| date.map(|date| date.span()).unwrap_or_default();
        assert_eq!(span(DateRange::of_list("1952、1955、1958")), "1952/1958");
        assert_eq!(span(DateRange::of_list("1985, c1984")), "");
        assert_eq!(
            span(DateRange::before_remark("1955-08-02 待核-见原件")),
            "1955-08-02"
        );
        for (statement, expected) in [
            ("清道光八年昆明刻本", "1828"),
            ("清乾隆刻本", "1736/1795"),
            ("明刻本", "1368/1644"),
            ("示例出版社（2016年12月）", "2016-12"),
            ("Example Press (2020)", "2020"),
            ("清华大学出版社", ""),
            ("中国青年出版社 第2版", ""),
        ] {
            assert_eq!(span(DateRange::inside(statement)), expected, "{statement}");
        }
    }
}
