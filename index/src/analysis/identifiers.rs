//! Reduces identifiers to normal forms, so that they match however they are spaced, dashed or bracketed.
//!
//! A *form* is such a normalised string: `Z001-01-002` and `z001 1 2` both have the form `z#1#1#2`. A record is indexed
//! under the forms that suit each of its identifiers. The kind of identifier in a query is not known, so a query is
//! tried in every form that it could have. Links between records use hashes of the same forms.

use lantai_schema::values::{Sheet, StandardNumber, isbn13};
use lantai_schema::{Identifier, IdentifierKind};

use super::key::Key;
use super::tokens::Tokens;

fn is_number(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_digit())
}

/// Appends a token to a form. A number is written as `#` and its digits without leading zeros.
fn push_part(form: &mut String, text: &str) {
    if is_number(text) {
        form.push('#');
        form.push_str(text.trim_start_matches('0'));
    } else {
        form.push_str(text);
    }
}

/// Returns the form in which numbers stay apart and lose their leading zeros: `Q1-002` becomes `q#1#2`.
fn separated_form(tokens: &Tokens) -> String {
    let mut form = String::with_capacity(tokens.folded.len() + 8);
    tokens.texts().for_each(|text| push_part(&mut form, text));
    form
}

/// Returns the form with all separators removed: `Q1-002` becomes `q1002`.
fn joined_form(tokens: &Tokens) -> String {
    let mut form = tokens.folded.clone();
    form.retain(|c| c != ' ');
    form
}

/// Returns the form of an official document's number: `澜政〔2011〕05号` (document 5 of 2011 from the office 澜政)
/// becomes `澜政#2011#5`. The year may be written before or after the office's name, so all numbers move to the end.
/// 字, 第, 号 and 年 only label the office, the number and the year. They are optional, so they are left out.
fn document_number_form(tokens: &Tokens) -> String {
    let mut form = String::with_capacity(tokens.folded.len() + 8);
    let words = tokens
        .texts()
        .filter(|text| !is_number(text) && !["字", "第", "号", "年"].contains(text));
    words
        .chain(tokens.texts().filter(|text| is_number(text)))
        .for_each(|text| push_part(&mut form, text));
    form
}

/// Returns the forms of a standard's number, with and without `/T` and the year, the most exact first. `/T`, as in
/// `GB/T 958-1989`, marks a standard as recommended, and is often left out.
fn forms_of_standard(text: &str) -> Option<Vec<String>> {
    Some(StandardNumber::parse(text)?.keys())
}

/// Returns the keys by which a link can find a record that has this identifier. A link that names this identifier looks
/// up only the first key, which is the most exact.
pub(crate) fn linking_keys(identifier: &Identifier) -> Vec<Key> {
    let value = &identifier.value;
    let forms = match identifier.kind {
        IdentifierKind::StandardNumber => forms_of_standard(value),
        _ => None,
    };
    let forms = forms.unwrap_or_else(|| vec![separated_form(&Tokens::of(value))]);
    forms.iter().map(|form| Key::code(form)).collect()
}

/// Returns the forms by which a search can find a record that has this identifier.
pub(crate) fn forms_of_identifier(identifier: &Identifier) -> Vec<String> {
    let value = &identifier.value;
    let tokens = Tokens::of(value);
    let mut forms = match identifier.kind {
        IdentifierKind::DocumentNumber => return vec![document_number_form(&tokens)],
        IdentifierKind::Isbn => return Vec::from_iter(isbn13(value)),
        IdentifierKind::StandardNumber => forms_of_standard(value).unwrap_or_default(),
        IdentifierKind::SheetNumber => Vec::from_iter(Sheet::parse(value).map(|sheet| sheet.key())),
        _ => Vec::new(),
    };
    forms.extend([separated_form(&tokens), joined_form(&tokens)]);
    forms
}

/// Marks a form as the number of a replaced standard. The standard that replaces it is indexed under the marked form.
pub(crate) fn replaced_form(form: &str) -> String {
    format!("<{form}")
}

/// Returns the marked forms of the standards that a record replaces. The identifier may list several numbers.
pub(crate) fn forms_of_replaced(number: &Identifier) -> Vec<String> {
    let listed = StandardNumber::parse_list(&number.value)
        .into_iter()
        .filter_map(|(number, _)| number);
    listed
        .flat_map(|number| number.keys())
        .map(|form| replaced_form(&form))
        .collect()
}

/// Returns every form that a query could have as an identifier, the most exact first. A query that has no digit and
/// does not end in 号 ("number"), as a document number does, has none.
pub(crate) fn forms_of_query(text: &str) -> Vec<String> {
    let tokens = Tokens::of(text);
    if !tokens.folded.contains(|c: char| c.is_ascii_digit()) && !text.ends_with('号') {
        return Vec::new();
    }
    let mut forms = vec![separated_form(&tokens), document_number_form(&tokens)];
    if let Some(number) = StandardNumber::parse(text) {
        // Try the number with and without `/T`, since readers also add `/T` where it does not belong. But never drop a
        // year that the query gives: the first half of the keys are those with the year.
        let all = number.keys();
        let with_year = if number.year().is_some() {
            all.len() / 2
        } else {
            all.len()
        };
        forms.extend(all.into_iter().take(with_year));
    }
    forms.extend(isbn13(text));
    forms.extend(Sheet::parse(text).map(|sheet| sheet.key()));
    // A reader may type the label in front of an ISSN, but the index holds only the number.
    let unlabelled = tokens.folded.strip_prefix("issn").map(Tokens::of);
    forms.push(joined_form(unlabelled.as_ref().unwrap_or(&tokens)));
    forms
}

/// Returns the keys of a reference code and of each shorter code that it starts with, the longest first. For
/// `Z001-01-002` they are the keys of `Z001-01-002`, `Z001-01` and `Z001`.
pub(crate) fn prefixes(code: &str) -> Vec<Key> {
    const MAX_PREFIXES: usize = 16;
    let tokens = Tokens::of(code);
    let mut form = String::new();
    let mut keys = Vec::new();
    for (at, token) in tokens.list.iter().enumerate() {
        push_part(&mut form, tokens.text(token));
        // A code can end only at a separator, so `Z001` is not cut after its letter.
        let next = tokens.list.get(at + 1);
        let ends_part = next.is_none_or(|next| next.start > token.end);
        if ends_part && keys.len() < MAX_PREFIXES {
            keys.push(Key::code(&form));
        }
    }
    keys.reverse();
    keys
}
