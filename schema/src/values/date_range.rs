use serde::Serialize;
use utoipa::ToSchema;

use super::date_error::{DateError, Fault};
use super::date_span::{LATEST_YEAR, Span};
use super::date_tokens::tokenize;
use super::spelling::{excerpt, narrow, starts_with_digit};
use super::{PartialDate, Period, date_grammar, reign};

/// When something was made: one date or a range, and the words it was given in.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, ToSchema)]
pub struct DateRange {
    pub from: PartialDate,
    /// Null when the range is open.
    pub to: Option<PartialDate>,
    /// As written in the record.
    pub text: String,
}

impl DateRange {
    /// Reads a date as archivists and librarians write it. `Ok(None)` means that it is blank or said to be unknown.
    pub fn parse(text: &str) -> Result<Option<Self>, DateError> {
        let text = text.trim();
        let range = |Span { from, to }| Self {
            from,
            to,
            text: text.into(),
        };
        if let Some(date) = plain_date(text) {
            return Ok(Some(range(Span::at(date))));
        }
        if let Some(span) = reign::dynasty(text) {
            return Ok(Some(range(span)));
        }
        match tokenize(text)
            .ok_or(Fault::Unreadable)
            .and_then(|tokens| date_grammar::statement(&tokens))
        {
            Ok(span) => Ok(Some(range(span))),
            Err(Fault::Unreadable) if says_unknown(text) => Ok(None),
            Err(fault) => Err(DateError {
                value: excerpt(text),
                fault,
            }),
        }
    }

    /// The latest day covered, numbered like [`PartialDate::last_day`]; `i32::MAX` when the range is open.
    pub fn last_day(&self) -> i32 {
        self.to.map_or(i32::MAX, PartialDate::last_day)
    }

    /// Every period that the range touches.
    pub fn periods(&self) -> Vec<Period> {
        Period::touched_by(self.from.first_day(), self.last_day())
    }
}

/// Most dates in a catalogue are this simple, and need no tokens.
fn plain_date(text: &str) -> Option<PartialDate> {
    let known = if text.len() == 8 {
        text.strip_suffix("0000").unwrap_or(text)
    } else {
        text
    };
    let date = PartialDate::from_iso(known).filter(|_| starts_with_digit(text))?;
    (1000..=LATEST_YEAR).contains(&date.year()).then_some(date)
}

fn says_unknown(text: &str) -> bool {
    const WORDS: &[&str] = &[
        "无", "無", "缺", "空", "nd", "sd", "sa", "na", "null", "none", "nodate", "undated",
        "9999", "99999999",
    ];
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
    letters.chars().all(|c| "0ux年月日".contains(c))
        || WORDS.contains(&letters.as_str())
        || PHRASES.iter().any(|phrase| letters.contains(phrase))
}

impl DateError {
    /// The year, where that much could be read.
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
