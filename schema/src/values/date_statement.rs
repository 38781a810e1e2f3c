//! Finds dates in text that is more than one date: a list of dates, a date followed by a remark, or an imprint (the
//! statement of who published a book, where and when).
//!
//! Each function here cuts the text into likely pieces and gives those to [`DateRange::parse`].

use super::date_span::Span;
use super::reign::dynasty_span;
use super::{DateRange, republican_date, restore_spreadsheet_date};
use crate::text::plain;

/// How many characters at the start of a statement [`DateRange::inside`] searches.
const MAX_SEARCHED_CHARACTERS: usize = 60;

/// Words for the kinds of old Chinese books: block-printed, copied by hand and so on.
const OLD_EDITIONS: &str =
    "刻本 抄本 鈔本 刊本 印本 写本 寫本 稿本 活字本 影印 修本 绘本 繪本 拓本";
/// Words for what is done to a record long after it was made: scanning, digitising, microfilming, describing,
/// cataloguing, typing in and taking in.
const UPKEEP: &str =
    "扫描 数字化 数位化 缩微 著录 编目 录入 入藏 入库 scann digiti catalog reformat";

/// Whether a text names a dynasty, or a part of one, and nothing more.
pub(crate) fn is_dynasty(text: &str) -> bool {
    DateRange::of_dynasty(text).is_some()
}

/// Whether a text is the edition statement of an old book, such as 清刻本 ("block print of the Qing dynasty").
pub(crate) fn is_old_edition(text: &str) -> bool {
    OLD_EDITIONS.split(' ').any(|kind| text.contains(kind))
}

/// Whether a text dates the upkeep of a record and not the record itself, as 2015年扫描 ("scanned in 2015") does.
pub(crate) fn is_date_of_upkeep(text: &str) -> bool {
    own_part(text).is_some_and(|own| !own.contains(char::is_alphanumeric))
}

/// A statement without its clauses about upkeep. None if it has no such clause.
fn own_part(statement: &str) -> Option<String> {
    let speaks_of_upkeep = |text: &str| {
        let text = plain(text);
        UPKEEP.split(' ').any(|word| text.contains(word))
    };
    if !statement.contains(char::is_alphabetic) || !speaks_of_upkeep(statement) {
        return None;
    }
    // A clause ends at punctuation, or with the 本 ("copy") or 版 ("edition") that ends the name of an edition.
    let clauses: Vec<&str> = statement
        .split_inclusive(|c| ",，;；。(（)）[]本版据據".contains(c))
        .collect();
    let mut own = String::new();
    let mut follows_upkeep = false;
    for (at, clause) in clauses.iter().enumerate() {
        // The year of the upkeep may stand in a clause of its own: 扫描本（2015）, "scanned copy (2015)", or
        // 2015年据刻本扫描, "scanned in 2015 from a block print".
        let is_bare_date = !clause.contains(['本', '版'])
            && parse_known(clause).is_some_and(|date| date.year() >= 1980);
        let precedes_upkeep = clause.ends_with(['据', '據'])
            || clauses
                .get(at + 1)
                .is_some_and(|next| speaks_of_upkeep(next) && !next.contains(char::is_numeric));
        if speaks_of_upkeep(clause) {
            follows_upkeep = true;
        } else if !(is_bare_date && (follows_upkeep || precedes_upkeep)) {
            own.push_str(clause);
        }
    }
    Some(own)
}

/// The date that a cell gives, if it can be read as one at all. Even `40607` passes, as a spreadsheet's serial number
/// for 2011-03-05.
pub(crate) fn written_date(text: &str) -> Option<DateRange> {
    let parsed = || DateRange::parse(&restore_spreadsheet_date(text));
    republican_date(text, /* is_stated */ false)
        .or_else(|| DateRange::parse_list(text))
        .or_else(|| parsed().unwrap_or_else(|error| error.known_part()))
        .or_else(|| DateRange::before_remark(text))
        .or_else(|| DateRange::of_dynasty(text))
}

fn parse_known(text: &str) -> Option<DateRange> {
    DateRange::parse(text).ok().flatten()
}

impl DateRange {
    /// The years of the dynasty that a text names, or names a part of: 清末 is "late Qing", and 明末清初 "late Ming and
    /// early Qing". Nobody agrees where such a part begins, so the whole dynasty is taken.
    pub(crate) fn of_dynasty(text: &str) -> Option<Self> {
        const MAX_BYTES: usize = 24;
        // The characters say early, middle or late, "period", or "to".
        let is_qualifier = |c: char| "初末中晚早期叶葉年间間时時至~-—/、".contains(c);
        let short = Some(text).filter(|text| text.len() <= MAX_BYTES)?;
        let names = short.split(is_qualifier).filter(|name| !name.is_empty());
        let span_of = |name| {
            dynasty_span(name)
                .or_else(|| (plain(name) == "民国").then(|| Span::years(1912, 1949).ok())?)
        };
        let spans: Vec<Span> = names.map(span_of).collect::<Option<_>>()?;
        let Span { from, to } = spans.first()?.until(*spans.last()?).ok()?;
        Some(DateRange {
            from,
            to,
            text: text.into(),
        })
    }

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
        let own_part = own_part(statement);
        let statement = own_part
            .as_deref()
            .unwrap_or(statement)
            .trim_start_matches(['[', '［']);
        let offsets: Vec<usize> = statement
            .char_indices()
            .map(|(at, _)| at)
            .chain([statement.len()])
            .take(MAX_SEARCHED_CHARACTERS)
            .collect();
        let is_old_edition = is_old_edition(statement);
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
                let may_be_era =
                    is_old_edition && start == 0 && !is_start_of_a_name(piece, statement);
                // Once a date is found, only a piece that overlaps it and ends later can replace it.
                let may_replace =
                    found_end.is_none_or(|found_end| start < found_end && end > found_end);
                if may_replace
                    && (may_be_era || looks_like_date(piece, &statement[end..]))
                    && let Some(date) = parse_known(piece)
                        .or_else(|| DateRange::of_dynasty(piece).filter(|_| may_be_era))
                {
                    found = Some(date);
                    found_end = Some(end);
                }
            }
        }
        found
    }
}

/// Whether what looks like a dynasty at the start of a statement is only the first character of a name, as the 金 (Jin)
/// of 金陵书局 ("Jinling Press") is.
fn is_start_of_a_name(piece: &str, statement: &str) -> bool {
    // These are Jinling, Tsinghua, Jinhua, Yuanhe, Tangshan and Qinhuai.
    const NAMES: [&str; 6] = ["金陵", "清华", "金华", "元和", "唐山", "秦淮"];
    let statement = plain(statement);
    // The words mean "publishing house" and "facsimile".
    let is_modern = ["出版社", "影印"]
        .iter()
        .any(|word| statement.contains(word));
    let is_followed_by_edition =
        statement[plain(piece).len()..].starts_with(['刻', '抄', '写', '刊', '稿']);
    dynasty_span(piece).is_some()
        && !is_followed_by_edition
        && (is_modern || NAMES.iter().any(|name| statement.starts_with(name)))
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
            ("金陵书局刻本", ""),
            ("清华大学出版社影印本", ""),
            // The year of scanning (扫描) or cataloguing (著录) is not the book's, wherever it stands.
            ("2015年扫描", ""),
            ("刻本（2023年5月著录）", ""),
            ("扫描本（2015）", ""),
            ("明刻本2015年扫描", "1368/1644"),
            ("2015年据1936年版扫描", "1936"),
            ("Scanned in 2015, 1936 edition", "1936"),
        ] {
            assert_eq!(span(DateRange::inside(statement)), expected, "{statement}");
        }
    }
}
