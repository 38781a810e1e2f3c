//! Turns one clause of CQL, which is an index, a relation and a term, into an [`Expr`].
//!
//! On text, `=` asks for all the words, `adj` for the phrase, and `==` for the whole value. `any` and `all` treat each
//! word as a clause of its own. `scr` and `exact` are older spellings of `=` and `==`. The only mask that is supported
//! is a `*` at the end of a term.
//!
//! These are CQL's words: in `dc.title = tea*`, the index is `dc.title`, the term is `tea*`, and the star is a mask.

use lantai_index::facet::Facet;
use lantai_index::query::{Expr, Field, Form};
use lantai_schema::values::isbn13;
use lantai_schema::{ClassNumber, PartialDate};

use super::diagnostic::{Diagnostic, Problem, refuse};

/// What a CQL index searches.
#[derive(Clone, Copy)]
pub(super) enum Target {
    /// The text of one search field, or of all of them.
    Text(Option<Field>),
    /// The record's own id, as against any identifier that it holds.
    RecordId,
    Isbn,
    Date,
    /// A coded value, such as the language.
    Filter(Facet),
    /// Matches every record, whatever the relation and the term.
    Everything,
}

/// The relations that are written as symbols.
pub(super) const COMPARISONS: &[&str] = &["=", "==", "<", ">", "<=", ">=", "<>"];

/// Returns what a clause means. The arms are tried in order, so the special cases come before the general ones.
pub(super) fn clause(target: Target, relation: &str, term: &str) -> Result<Expr, Diagnostic> {
    let each_word = |make: &dyn Fn(&str) -> Result<Expr, Diagnostic>| {
        term.split_whitespace()
            .map(make)
            .collect::<Result<Vec<_>, _>>()
    };
    match (target, relation) {
        // An empty `All` matches every record.
        (Target::Everything, _) => Ok(Expr::All(Vec::new())),
        _ if term.trim().is_empty() => refuse(Problem::EmptyTerm, ""),
        (Target::Date, _) => dates(relation, term),
        (_, "<>") => clause(target, "==", term).map(|equal| Expr::Not(equal.into())),
        (_, "any") => each_word(&|word| clause(target, "=", word)).map(Expr::Any),
        (_, "all") => each_word(&|word| clause(target, "=", word)).map(Expr::All),
        (Target::Isbn, "=" | "scr" | "==" | "exact" | "adj") => isbn(term),
        // An ISBN is left to the next arm, so that it is found however its hyphens are written.
        (Target::Text(Some(Field::Id)), "==" | "exact") if isbn13(term).is_none() => {
            exact_identifier(term)
        }
        // The parts of an identifier mean something only in their order, so it is always searched as a phrase.
        (Target::Text(field @ Some(Field::Id)), "=" | "scr" | "==" | "exact")
        | (Target::Text(field), "adj") => text(field, term, Form::Phrase),
        (Target::Text(field), "=" | "scr") => text(field, term, Form::Words),
        (Target::Filter(_) | Target::RecordId, "=" | "scr") | (_, "==" | "exact") => {
            exact(target, term)
        }
        _ => refuse(Problem::Relation, relation),
    }
}

/// Searches for an ISBN, or for the start of one such as `978-7*`. Any other term matches nothing, because the search
/// runs over all identifiers and would otherwise find those of other kinds.
fn isbn(term: &str) -> Result<Expr, Diagnostic> {
    let is_isbn_prefix = term.ends_with('*') && term.starts_with(|c: char| c.is_ascii_digit());
    if isbn13(term).is_none() && !is_isbn_prefix {
        let everything = Expr::All(Vec::new());
        return Ok(Expr::Not(everything.into()));
    }
    text(Some(Field::Id), term, Form::Phrase)
}

/// Matches the record whose id is the term, and the records that have the term as an identifier. A search by identifier
/// ignores leading zeros, so that `Q1-2` finds `Q001-002`. To be exact, a record must also hold the term as written.
fn exact_identifier(term: &str) -> Result<Expr, Diagnostic> {
    let as_identifier = text(Some(Field::Id), term, Form::Phrase)?;
    if term.ends_with('*') {
        return Ok(as_identifier);
    }
    let as_written = Expr::All(vec![as_identifier, text(None, term, Form::Phrase)?]);
    Ok(Expr::Any(vec![exact(Target::RecordId, term)?, as_written]))
}

/// Matches a whole value: the id, the title, a heading, a class number, or a coded value such as a language. A whole
/// value cannot end in a `*`.
fn exact(target: Target, term: &str) -> Result<Expr, Diagnostic> {
    let (text, false) = unmasked(term)? else {
        return refuse(Problem::Masking, term);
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
        // `dc.type` takes a kind, such as `map`, or an archival level, such as `fonds`.
        Target::Filter(Facet::Kind) => Expr::Any(vec![
            Expr::Filter(Facet::Kind, text.to_lowercase()),
            Expr::Filter(Facet::Level, text.to_lowercase()),
        ]),
        Target::Filter(facet) => Expr::Filter(facet, text),
        _ => return refuse(Problem::RelationForIndex, "=="),
    })
}

/// Returns a term without its escapes and its final `*`, and whether it had that `*`. Any other mask is refused.
fn unmasked(term: &str) -> Result<(String, bool), Diagnostic> {
    let mut text = String::new();
    let mut chars = term.chars();
    while let Some(c) = chars.next() {
        match c {
            '\\' => text.extend(chars.next()),
            '*' if chars.as_str().is_empty() => return Ok((text, true)),
            '*' => return refuse(Problem::MaskPosition, term),
            '?' => return refuse(Problem::Masking, term),
            '^' => return refuse(Problem::Anchoring, term),
            _ => text.push(c),
        }
    }
    Ok((text, false))
}

/// Searches a field for the term. A final `*` makes a prefix of the last word or, in a phrase, of the whole term.
fn text(field: Option<Field>, term: &str, form: Form) -> Result<Expr, Diagnostic> {
    let (text, is_starred) = unmasked(term)?;
    let piece = |text: &str, form| Expr::Text {
        field,
        text: text.into(),
        form,
    };
    if is_starred {
        Ok(
            match text.rsplit_once(' ').filter(|_| form == Form::Words) {
                Some((words, last)) => {
                    Expr::All(vec![piece(words, form), piece(last, Form::Prefix)])
                }
                None => piece(&text, Form::Prefix),
            },
        )
    } else if text.contains(char::is_alphanumeric) {
        Ok(piece(&text, form))
    } else {
        // A term of only punctuation has nothing to search for.
        refuse(Problem::OnlyStopwords, term)
    }
}

/// Compares a record's date, which may be a range, with the term.
///
/// For `=`, `<=` and `>=` an overlap is enough, as with the parameters `from` and `to`. `<`, `>` and `within` must hold
/// for the whole range. So a file of 1948–1952 matches `>= 1950`, but not `> 1950`. An undated record never matches.
fn dates(relation: &str, term: &str) -> Result<Expr, Diagnostic> {
    let dates = term
        .split_whitespace()
        .map(str::parse)
        .collect::<Result<Vec<PartialDate>, _>>()
        .or_else(|_| refuse(Problem::TermFormat, term))?;
    // `Dates(from, to)` matches a record that overlaps the range, so with both ends open it matches every dated record.
    // "Wholly after 1950" is then: dated, and not overlapping the time up to 1950.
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
        _ if relation == "within" || COMPARISONS.contains(&relation) => {
            return refuse(Problem::TermFormat, term);
        }
        _ => return refuse(Problem::Relation, relation),
    })
}
