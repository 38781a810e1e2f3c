//! The date of a record, and the entry point for parsing dates.
//!
//! [`DateRange::parse`] first tries two shortcuts: a plain date such as `1955-08-02`, and the name of a dynasty. Any
//! other text goes through `date_tokens` and `date_grammar`.

use serde::Serialize;
use utoipa::ToSchema;

use super::characters::{excerpt, narrow, starts_with_digit};
use super::date_error::{DateError, Fault};
use super::date_span::{MAX_YEAR, Span};
use super::date_tokens::tokenize;
use super::{PartialDate, Period, date_grammar, reign};

/// When something was made: one date or a range of Gregorian dates, with the text that it was parsed from.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, ToSchema)]
pub struct DateRange {
    /// The first year, month or day of the range. It is `-9999` if only the end is known, as in `1955年以前` ("before
    /// 1955").
    pub from: PartialDate,
    /// The last year, month or day of the range. It equals `from` for a single date, and is null for an open range such
    /// as `1990-`.
    pub to: Option<PartialDate>,
    /// The date as the record writes it.
    pub text: String,
}

impl DateRange {
    /// Parses a date or a range as archivists and librarians write it, in Chinese or English. Years of a reign and
    /// lunar dates are converted to the Gregorian calendar.
    ///
    /// Returns `Ok(None)` if the text is blank or says that the date is unknown, as `不详` ("not known") and `n.d.` do.
    ///
    /// ```
    /// use lantai_schema::DateRange;
    ///
    /// // The 18th day of the second lunar month, in the eighth year of the reign Tongzhi.
    /// let date = DateRange::parse("同治八年二月十八日").unwrap().unwrap();
    /// assert_eq!(date.from.to_string(), "1869-03-30");
    /// assert_eq!(DateRange::parse("n.d."), Ok(None));
    /// ```
    ///
    /// # Errors
    ///
    /// Fails if the text is not a date, names a date that does not exist, could mean several dates, or is a range that
    /// ends before it begins.
    pub fn parse(text: &str) -> Result<Option<Self>, DateError> {
        let text = text.trim();
        let range = |Span { from, to }| Self {
            from,
            to,
            text: text.into(),
        };
        if let Some(date) = plain_date(text) {
            return Ok(Some(range(Span::single(date))));
        }
        if let Some(span) = reign::dynasty_span(text) {
            return Ok(Some(range(span)));
        }
        if let Some(span) = open_span(text) {
            return Ok(Some(range(span)));
        }
        match tokenize(text)
            .ok_or(Fault::Unreadable)
            .and_then(|tokens| date_grammar::parse_statement(&tokens))
        {
            Ok(span) => Ok(Some(range(span))),
            Err(Fault::Unreadable) if says_unknown(text) => Ok(None),
            Err(fault) => Err(DateError {
                value: excerpt(text),
                fault,
            }),
        }
    }

    /// The last day of the range, as a number like that of [`PartialDate::last_day`]. It is `i32::MAX` for an open
    /// range.
    pub fn last_day(&self) -> i32 {
        self.to.map_or(i32::MAX, PartialDate::last_day)
    }

    /// The historical periods that the range overlaps, earliest first. [`Period::Revolutionary`] is never among them.
    pub fn periods(&self) -> Vec<Period> {
        Period::overlapping(self.first_known().first_day(), self.last_day())
    }
}

/// Parses a date that words or marks leave open at one end, such as `1955年8月以前` ("August 1955 or before"), `after
/// 1960` or `../1955`. The date that is named belongs to the range.
fn open_span(text: &str) -> Option<Span> {
    const BEFORE: [&[&str]; 2] = [
        &[
            "before ",
            "not after ",
            "pre-",
            "until ",
            "../",
            "/",
            "?-",
            "-",
            "~",
            "不晚于",
            "早于",
            "截至",
            "截止",
        ],
        &["以前", "之前", "前", " or earlier", " or before"],
    ];
    const AFTER: [&[&str]; 2] = [
        &["after ", "not before ", "post-", "since ", "不早于", "晚于"],
        &[
            "以后",
            "之后",
            "以来",
            "后",
            " or later",
            " or after",
            "/..",
        ],
    ];
    const MAX_BYTES: usize = 60;
    let text = crate::text::plain(Some(text).filter(|text| text.len() <= MAX_BYTES)?);
    let text = text.trim_matches(['[', ']']);
    let named = |[prefixes, suffixes]: [&[&str]; 2]| {
        // `-0221` and `-221` are years before the Common Era, and 前后 means "about".
        let is_year_bce =
            text.starts_with("-0") || (text.starts_with('-') && text.len() < "-1955".len());
        let by_prefix = prefixes.iter().find_map(|prefix| text.strip_prefix(prefix));
        let rest =
            by_prefix.or_else(|| suffixes.iter().find_map(|suffix| text.strip_suffix(suffix)));
        let rest = rest
            .filter(|_| !is_year_bce && !text.ends_with("前后"))?
            .trim();
        let parsed = || date_grammar::parse_statement(&tokenize(rest)?).ok();
        reign::dynasty_span(rest).or_else(parsed)
    };
    let before = named(BEFORE)
        .filter(|span| span.to.is_some())
        .map(|span| Span {
            from: PartialDate::EARLIEST,
            ..span
        });
    before.or_else(|| {
        Some(Span {
            to: None,
            ..named(AFTER)?
        })
    })
}

/// Parses `1955`, `1955-08`, `1955-08-02`, `19550802` or `19550000`. Most dates in a catalogue are this simple, so they
/// are spared the tokenizer.
fn plain_date(text: &str) -> Option<PartialDate> {
    let known = if text.len() == 8 {
        text.strip_suffix("0000").unwrap_or(text)
    } else {
        text
    };
    let date = PartialDate::from_iso(known).filter(|_| starts_with_digit(text))?;
    // Other years are left to the full parser, which refuses such numbers as `82` and `9999`.
    (1000..=MAX_YEAR).contains(&date.year()).then_some(date)
}

/// Whether the text is blank, is a placeholder such as `0000年00月` ("year 0000, month 00"), or says in words that the
/// date is unknown.
fn says_unknown(text: &str) -> bool {
    // These count only as the whole text, without its punctuation. The Chinese words mean none, missing and empty. `nd`
    // is "no date", and `sd` and `sa` are the Latin "sine dato" and "sine anno".
    const WHOLE_TEXTS: &[&str] = &[
        "无", "無", "缺", "空", "nd", "sd", "sa", "na", "null", "none", "nodate", "undated",
        "9999", "99999999",
    ];
    // These count anywhere in the text. The Chinese ones mean "not known", "to be researched" and "no date", in
    // simplified and traditional characters. 不祥 is a common misspelling of 不详.
    const PHRASES: &[&str] = &[
        "不详",
        "不詳",
        "不祥",
        "未详",
        "未詳",
        "不明",
        "未知",
        "待考",
        "无日期",
        "無日期",
        "unknown",
        "notidentified",
    ];
    let letters: String = text
        .chars()
        .map(|c| narrow(c).to_ascii_lowercase())
        .filter(|c| c.is_alphanumeric())
        .collect();
    // A placeholder has only zeros, `u` or `x` for unknown digits, and the words for year, month and day.
    letters.chars().all(|c| "0ux年月日".contains(c))
        || WHOLE_TEXTS.contains(&letters.as_str())
        || PHRASES.iter().any(|phrase| letters.contains(phrase))
}

impl DateError {
    /// The year alone, if the year is certain although the month or day is impossible or ambiguous.
    ///
    /// ```
    /// use lantai_schema::DateRange;
    ///
    /// let error = DateRange::parse("3/5/1999").unwrap_err();
    /// assert_eq!(error.known_part().unwrap().from.year(), 1999);
    /// ```
    pub fn known_part(&self) -> Option<DateRange> {
        let (Fault::Impossible { year } | Fault::Ambiguous { year }) = self.fault else {
            return None;
        };
        let year = PartialDate::new(year?, None, None)?;
        Some(DateRange {
            from: year,
            to: Some(year),
            text: self.value.clone(),
        })
    }
}
