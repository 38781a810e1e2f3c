//! Turns the tokens of a date statement into Gregorian dates.
//!
//! A statement is a range, perhaps with a gloss in brackets. A range is one written date, or two with a dash between.

use super::date_error::Fault;
use super::date_span::{Reading, Span};
use super::date_tokens::{Era, Token, Unit};
use super::written_date::Written;

pub(super) fn statement(tokens: &[Token]) -> Reading {
    let opens_gloss = |&at: &usize| {
        matches!(tokens[at], Token::Open | Token::Correction)
            && !is_dash(&tokens[at - 1])
            && tokens[..at].iter().any(is_substantial)
    };
    let Some(open) = (1..tokens.len()).find(opens_gloss) else {
        return range(tokens);
    };
    let (main, rest) = tokens.split_at(open);
    let (gloss, after) = rest.split_at(
        rest.iter()
            .position(|token| *token == Token::Close)
            .unwrap_or(rest.len()),
    );
    let is_gregorian = !main
        .iter()
        .any(|token| matches!(token, Token::Era(Era::Reign(_) | Era::BeforeRepublic)));
    let start = match (range(main), range(gloss)) {
        (Ok(_), Ok(corrected)) if gloss.contains(&Token::Correction) => corrected,
        (Ok(main), Ok(gloss)) if main.is_within(gloss) && main.from.month().is_some() => main,
        // Beside a Gregorian date, a date that disagrees is of something else, such as a reprint.
        (Ok(main), Ok(gloss)) if is_gregorian && !gloss.is_within(main) => main,
        (_, Ok(span)) | (Ok(span), _) => span,
        (Err(Fault::Unreadable), Err(fault)) | (Err(fault), _) => return Err(fault),
    };
    match after {
        [_, dash, end @ ..] if is_dash(dash) && is_open_end(end) => Ok(Span { to: None, ..start }),
        [_, dash, end @ ..] if is_dash(dash) => start.until(statement(end)?),
        // The gloss is on the year alone: `民国24年(1935)11月16日`.
        [_, rest @ ..] if main.last() == Some(&Token::Unit(Unit::Year)) => {
            Ok(range(&[main, rest].concat())
                .ok()
                .filter(|span| span.from.month().is_some())
                .unwrap_or(start))
        }
        _ => Ok(start),
    }
}

fn is_dash(token: &Token) -> bool {
    matches!(token, Token::Until | Token::Mark('-'))
}

fn is_substantial(token: &Token) -> bool {
    matches!(
        token,
        Token::Number(_) | Token::MonthName(_) | Token::Era(_) | Token::Cycle(_)
    )
}

/// Nothing, `9999` or `????`.
fn is_open_end(tokens: &[Token]) -> bool {
    tokens.iter().find(|token| is_substantial(token)).is_none_or(|token| {
        matches!(token, Token::Number(digits) if ["9999", "????", "0000"].iter().any(|open| digits.starts_with(open)))
    })
}

fn range(tokens: &[Token]) -> Reading {
    let tokens = first_date(tokens);
    let alone = Written::read(&tokens).and_then(|date| date.resolve());
    if alone.is_ok() {
        return alone;
    }
    // A dash or stroke may also join the parts of one date, so try each as the middle of the range.
    let middles =
        (1..tokens.len()).filter(|&at| is_dash(&tokens[at]) || tokens[at] == Token::Mark('/'));
    let mut fault = alone;
    for at in middles {
        match between(&tokens[..at], &tokens[at + 1..]) {
            Ok(span) => return Ok(span),
            reading if fault == Err(Fault::Unreadable) => fault = reading,
            _ => {}
        }
    }
    fault
}

/// Drops brackets and stray full stops, and stops before a second date, as in `1985, c1984`.
fn first_date(tokens: &[Token]) -> Vec<Token> {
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

fn between(start: &[Token], end: &[Token]) -> Reading {
    let mut first = Written::read(start)?;
    if is_open_end(end) {
        return Ok(Span {
            to: None,
            ..first.resolve()?
        });
    }
    let last = Written::read_after(end, &first)?;
    first.complete_from(&last);
    first.resolve()?.until(last.resolve()?)
}
