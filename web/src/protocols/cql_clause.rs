//! What one clause of CQL asks for: an index, a relation and a term.

use lantai_index::facet::Facet;
use lantai_index::query::{Expr, Field, Form};
use lantai_schema::values::isbn13;
use lantai_schema::{ClassNumber, PartialDate};

/// A number from SRU's list of diagnostics, and its details.
#[derive(Debug, PartialEq)]
pub(super) struct Diagnostic(pub u16, pub String);

pub(super) fn refuse<T>(number: u16, details: &str) -> Result<T, Diagnostic> {
    Err(Diagnostic(number, details.into()))
}

#[derive(Clone, Copy)]
pub(super) enum Target {
    Text(Option<Field>),
    RecordId,
    Isbn,
    Date,
    Filter(Facet),
    Everything,
}

pub(super) const COMPARISONS: &[&str] = &["=", "==", "<", ">", "<=", ">=", "<>"];

pub(super) fn clause(target: Target, relation: &str, term: &str) -> Result<Expr, Diagnostic> {
    let each_word = |make: &dyn Fn(&str) -> Result<Expr, Diagnostic>| {
        term.split_whitespace()
            .map(make)
            .collect::<Result<Vec<_>, _>>()
    };
    match (target, relation) {
        (Target::Everything, _) => Ok(Expr::All(Vec::new())),
        _ if term.trim().is_empty() => refuse(27, ""),
        (Target::Date, _) => dates(relation, term),
        (_, "<>") => clause(target, "==", term).map(|equal| Expr::Not(equal.into())),
        (_, "any") => each_word(&|word| clause(target, "=", word)).map(Expr::Any),
        (_, "all") => each_word(&|word| clause(target, "=", word)).map(Expr::All),
        (Target::Isbn, "=" | "scr" | "==" | "exact" | "adj") => isbn(term),
        (Target::Text(Some(Field::Id)), "==" | "exact") if isbn13(term).is_none() => {
            exact_identifier(term)
        }
        (Target::Text(field @ Some(Field::Id)), "=" | "scr" | "==" | "exact")
        | (Target::Text(field), "adj") => text(field, term, Form::Phrase),
        (Target::Text(field), "=" | "scr") => text(field, term, Form::Words),
        (Target::Filter(_) | Target::RecordId, "=" | "scr") | (_, "==" | "exact") => {
            exact(target, term)
        }
        _ => refuse(19, relation),
    }
}

fn isbn(term: &str) -> Result<Expr, Diagnostic> {
    let is_start_of_one = term.ends_with('*') && term.starts_with(|c: char| c.is_ascii_digit());
    if isbn13(term).is_none() && !is_start_of_one {
        let everything = Expr::All(Vec::new());
        return Ok(Expr::Not(everything.into()));
    }
    text(Some(Field::Id), term, Form::Phrase)
}

/// A search by identifier forgives zeros, so the record must also hold the term as it is written.
fn exact_identifier(term: &str) -> Result<Expr, Diagnostic> {
    let as_identifier = text(Some(Field::Id), term, Form::Phrase)?;
    if term.ends_with('*') {
        return Ok(as_identifier);
    }
    let as_written = Expr::All(vec![as_identifier, text(None, term, Form::Phrase)?]);
    Ok(Expr::Any(vec![exact(Target::RecordId, term)?, as_written]))
}

fn exact(target: Target, term: &str) -> Result<Expr, Diagnostic> {
    let (text, false) = unmasked(term)? else {
        return refuse(28, term);
    };
    let whole = |field| Expr::Text {
        field: Some(field),
        text: text.clone(),
        form: Form::Whole,
    };
    Ok(match target {
        Target::RecordId => whole(Field::Id),
        Target::Text(Some(Field::Title)) => whole(Field::Title),
        Target::Text(Some(Field::Creator)) => Expr::Filter(Facet::Creator, text),
        Target::Text(Some(Field::Subject)) if text.parse::<ClassNumber>().is_ok() => {
            Expr::Filter(Facet::Class, text)
        }
        Target::Text(Some(Field::Subject)) => Expr::Filter(Facet::Subject, text),
        Target::Filter(Facet::Kind) => Expr::Any(
            [Facet::Kind, Facet::Level]
                .map(|facet| Expr::Filter(facet, text.to_lowercase()))
                .into(),
        ),
        Target::Filter(facet) => Expr::Filter(facet, text),
        _ => return refuse(22, "=="),
    })
}

/// A term without its escapes, and whether it ends in a star.
fn unmasked(term: &str) -> Result<(String, bool), Diagnostic> {
    let mut text = String::new();
    let mut chars = term.chars();
    while let Some(c) = chars.next() {
        match c {
            '\\' => text.extend(chars.next()),
            '*' if chars.as_str().is_empty() => return Ok((text, true)),
            '*' => return refuse(49, term),
            '?' => return refuse(28, term),
            '^' => return refuse(31, term),
            _ => text.push(c),
        }
    }
    Ok((text, false))
}

fn text(field: Option<Field>, term: &str, form: Form) -> Result<Expr, Diagnostic> {
    let (text, is_starred) = unmasked(term)?;
    let piece = |text: &str, form| Expr::Text {
        field,
        text: text.into(),
        form,
    };
    Ok(
        match (
            is_starred,
            text.rsplit_once(' ').filter(|_| form == Form::Words),
        ) {
            (false, _) if !text.contains(char::is_alphanumeric) => return refuse(35, term),
            (false, _) => piece(&text, form),
            (true, Some((words, last))) => {
                Expr::All(vec![piece(words, form), piece(last, Form::Prefix)])
            }
            (true, None) => piece(&text, Form::Prefix),
        },
    )
}

/// `=`, `<=` and `>=` go by overlap, as `from` and `to` do. `<`, `>` and `within` hold for a record's whole date.
fn dates(relation: &str, term: &str) -> Result<Expr, Diagnostic> {
    let dates = term
        .split_whitespace()
        .map(str::parse)
        .collect::<Result<Vec<PartialDate>, _>>()
        .or_else(|_| refuse(36, term))?;
    let dated = || Expr::Dates(None, None);
    let not = |expr: Expr| Expr::Not(expr.into());
    Ok(match (relation, &dates[..]) {
        ("=" | "==" | "exact" | "scr", &[date]) => Expr::Dates(Some(date), Some(date)),
        ("<>", &[date]) => Expr::All(vec![dated(), not(Expr::Dates(Some(date), Some(date)))]),
        (">=", &[date]) => Expr::Dates(Some(date), None),
        ("<=", &[date]) => Expr::Dates(None, Some(date)),
        (">", &[date]) => Expr::All(vec![dated(), not(Expr::Dates(None, Some(date)))]),
        ("<", &[date]) => Expr::All(vec![dated(), not(Expr::Dates(Some(date), None))]),
        ("within", &[from, to]) if from.first_day() <= to.last_day() => Expr::Within(from, to),
        _ if relation == "within" || COMPARISONS.contains(&relation) => return refuse(36, term),
        _ => return refuse(19, relation),
    })
}
