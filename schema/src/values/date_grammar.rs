//! Finds the dates among the tokens of a date statement, and combines them into one span.
//!
//! A statement is a range, perhaps followed by a gloss: a date in brackets that explains or corrects it, as in
//! `同治八年[1869]`, where the cataloguer has converted "year 8 of the reign Tongzhi". A range is one date, or two
//! dates with a dash between them. `date_tokens` makes the tokens, and `written_date` parses each single date.

use super::date_error::Fault;
use super::date_span::{Span, SpanResult};
use super::date_tokens::{Era, Token, Unit};
use super::written_date::WrittenDate;

/// The first and last Gregorian date that a whole statement means. Each end of a range may have its own gloss.
pub(super) fn parse_statement(tokens: &[Token]) -> SpanResult {
    // A bracket at the start or after a dash encloses the date itself, as in `1990-[1995]`.
    let opens_gloss = |&at: &usize| {
        matches!(tokens[at], Token::Open | Token::Correction)
            && !is_dash(&tokens[at - 1])
            && tokens[..at].iter().any(is_part_of_date)
    };
    let Some(open) = (1..tokens.len()).find(opens_gloss) else {
        return parse_range(tokens);
    };
    let (main, rest) = tokens.split_at(open);
    let close = rest.iter().position(|token| *token == Token::Close);
    let (gloss, after) = rest.split_at(close.unwrap_or(rest.len()));
    let start = main_or_gloss(main, gloss)?;
    // The first token of `after` is the closing bracket.
    match after {
        [_, dash, end @ ..] if is_dash(dash) && is_open_end(end) => Ok(Span { to: None, ..start }),
        [_, dash, end @ ..] if is_dash(dash) => start.until(parse_statement(end)?),
        // The gloss explains only the year, and the date goes on after it: `民国24年(1935)11月16日` is "Republic year
        // 24 (1935), month 11, day 16".
        [_, rest @ ..] if main.last() == Some(&Token::Unit(Unit::Year)) => {
            let unglossed = parse_range(&[main, rest].concat()).ok();
            let with_month = unglossed.filter(|span| span.from.month().is_some());
            Ok(with_month.unwrap_or(start))
        }
        _ => Ok(start),
    }
}

/// Chooses between a date and its gloss. The gloss wins, unless one of the cases below says otherwise.
fn main_or_gloss(main: &[Token], gloss: &[Token]) -> SpanResult {
    let is_gregorian = !main
        .iter()
        .any(|token| matches!(token, Token::Era(Era::Reign(_) | Era::BeforeRepublic)));
    match (parse_range(main), parse_range(gloss)) {
        (Ok(_), Ok(corrected)) if gloss.contains(&Token::Correction) => Ok(corrected),
        // The main date is the more exact: `民國24年11月16日[1935]` has a month and a day, and its gloss has not.
        (Ok(main), Ok(gloss)) if main.is_within(gloss) && main.from.month().is_some() => Ok(main),
        // A gloss that disagrees with a Gregorian date is the date of something else, such as the reprint (重印) in
        // `1985(1990重印)`.
        (Ok(main), Ok(gloss)) if is_gregorian && !gloss.is_within(main) => Ok(main),
        (_, Ok(span)) | (Ok(span), _) => Ok(span),
        // Neither is a date. Prefer a fault that says more than "unreadable".
        (Err(Fault::Unreadable), Err(fault)) | (Err(fault), _) => Err(fault),
    }
}

fn is_dash(token: &Token) -> bool {
    matches!(token, Token::Until | Token::Mark('-'))
}

fn is_part_of_date(token: &Token) -> bool {
    matches!(
        token,
        Token::Number(_) | Token::MonthName(_) | Token::Era(_) | Token::Cycle(_)
    )
}

/// Whether the tokens after a dash leave the range open: they hold no date, or the year `9999`, `????` or `0000`.
fn is_open_end(tokens: &[Token]) -> bool {
    const OPEN_YEARS: [&str; 3] = ["9999", "????", "0000"];
    match tokens.iter().find(|token| is_part_of_date(token)) {
        Some(Token::Number(digits)) => OPEN_YEARS.iter().any(|year| digits.starts_with(year)),
        other => other.is_none(),
    }
}

/// Parses one date, or else two dates with a dash or slash between them.
fn parse_range(tokens: &[Token]) -> SpanResult {
    let tokens = without_second_date(tokens);
    let mut result = WrittenDate::parse(&tokens).and_then(|date| date.to_gregorian());
    if result.is_ok() {
        return result;
    }
    // A dash or slash may also join the parts of one date, so try each as the middle of the range.
    let middles =
        (1..tokens.len()).filter(|&at| is_dash(&tokens[at]) || tokens[at] == Token::Mark('/'));
    for at in middles {
        match parse_ends(&tokens[..at], &tokens[at + 1..]) {
            Ok(span) => return Ok(span),
            // Keep the first fault that says more than "unreadable".
            failure if result == Err(Fault::Unreadable) => result = failure,
            _ => {}
        }
    }
    result
}

/// Drops a second date that no dash joins to the first, such as the copyright date in `1985, c1984`. Also drops
/// brackets and stray full stops.
fn without_second_date(tokens: &[Token]) -> Vec<Token> {
    let mut kept: Vec<Token> = Vec::new();
    let mut has_year = false;
    for token in tokens {
        let is_year = matches!(token, Token::Number(digits) if digits.len() >= 4);
        let is_reign = matches!(token, Token::Era(Era::Reign(_)));
        match (kept.last(), token) {
            (_, Token::Open | Token::Close | Token::Correction) => {}
            (last, Token::Mark('.')) if !matches!(last, Some(Token::Number(_))) => {}
            (Some(Token::Number(_) | Token::Unit(_) | Token::Mark('.')), _)
                if has_year && (is_year || is_reign) =>
            {
                break;
            }
            _ => kept.push(token.clone()),
        }
        has_year |= is_year || is_reign;
    }
    kept
}

/// Parses the two ends of a range. Either end may leave out parts that the other has.
fn parse_ends(start: &[Token], end: &[Token]) -> SpanResult {
    let mut first = WrittenDate::parse(start)?;
    if is_open_end(end) {
        return first.to_gregorian().map(|span| Span { to: None, ..span });
    }
    let last = WrittenDate::parse_range_end(end, &first)?;
    first.complete_from_end(&last);
    first.to_gregorian()?.until(last.to_gregorian()?)
}
