//! The spellings under which an identifier is found, however it is spaced, dashed or bracketed.

use lantai_schema::values::{Sheet, StandardNumber, isbn13};
use lantai_schema::{Identifier, IdentifierKind};

use super::key::Key;
use super::tokens::Tokens;

fn is_number(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_digit())
}

fn push_part(form: &mut String, text: &str) {
    if is_number(text) {
        form.push('#');
        form.push_str(text.trim_start_matches('0'));
    } else {
        form.push_str(text);
    }
}

/// Numbers keep their bounds and lose their leading zeros: `Q1-002` is `q#1#2`.
fn separated(tokens: &Tokens) -> String {
    let mut form = String::with_capacity(tokens.folded.len() + 8);
    tokens.texts().for_each(|text| push_part(&mut form, text));
    form
}

fn run_together(tokens: &Tokens) -> String {
    let mut form = tokens.folded.clone();
    form.retain(|c| c != ' ');
    form
}

/// The year stands before the office's name or after it, and 字, 第 and 号 come and go.
fn document_number(tokens: &Tokens) -> String {
    let mut form = String::with_capacity(tokens.folded.len() + 8);
    let words = tokens
        .texts()
        .filter(|text| !is_number(text) && !["字", "第", "号", "年"].contains(text));
    words
        .chain(tokens.texts().filter(|text| is_number(text)))
        .for_each(|text| push_part(&mut form, text));
    form
}

fn standard_forms(text: &str) -> Option<Vec<String>> {
    Some(StandardNumber::parse(text)?.keys())
}

/// The keys by which a link finds a record with this identifier. The link itself seeks the first.
pub(crate) fn linking_keys(identifier: &Identifier) -> Vec<Key> {
    let value = &identifier.value;
    let of_standard =
        (identifier.kind == IdentifierKind::StandardNumber).then(|| standard_forms(value));
    let forms = of_standard
        .flatten()
        .unwrap_or_else(|| vec![separated(&Tokens::of(value))]);
    forms.iter().map(|form| Key::code(form)).collect()
}

/// The forms by which a search finds it.
pub(crate) fn forms_of_identifier(identifier: &Identifier) -> Vec<String> {
    let value = &identifier.value;
    let tokens = Tokens::of(value);
    let mut forms = match identifier.kind {
        IdentifierKind::DocumentNumber => return vec![document_number(&tokens)],
        IdentifierKind::Isbn => return Vec::from_iter(isbn13(value)),
        IdentifierKind::StandardNumber => standard_forms(value).unwrap_or_default(),
        IdentifierKind::SheetNumber => Vec::from_iter(Sheet::parse(value).map(|sheet| sheet.key())),
        _ => Vec::new(),
    };
    forms.extend([separated(&tokens), run_together(&tokens)]);
    forms
}

/// The form under which a standard is found by a number that it replaces.
pub(crate) fn replaced_form(form: &str) -> String {
    format!("<{form}")
}

pub(crate) fn forms_of_replaced(number: &Identifier) -> Vec<String> {
    let listed = StandardNumber::parse_list(&number.value)
        .into_iter()
        .filter_map(|(number, _)| number);
    listed
        .flat_map(|number| number.keys())
        .map(|form| replaced_form(&form))
        .collect()
}

/// Every form of an identifier that some text could mean, the most exact first.
pub(crate) fn forms_of_query(text: &str) -> Vec<String> {
    let tokens = Tokens::of(text);
    if !tokens.folded.contains(|c: char| c.is_ascii_digit()) && !text.ends_with('号') {
        return Vec::new();
    }
    let mut forms = vec![separated(&tokens), document_number(&tokens)];
    if let Some(number) = StandardNumber::parse(text) {
        // With and without `/T`, which readers also add where it does not belong; but never without its year.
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
    let unlabelled = tokens.folded.strip_prefix("issn").map(Tokens::of);
    forms.push(run_together(unlabelled.as_ref().unwrap_or(&tokens)));
    forms
}

/// The keys of a reference code and of each shorter one that it starts with, the longest first.
pub(crate) fn prefixes(code: &str) -> Vec<Key> {
    const DEEPEST: usize = 16;
    let tokens = Tokens::of(code);
    let mut form = String::new();
    let mut keys = Vec::new();
    for (at, token) in tokens.list.iter().enumerate() {
        push_part(&mut form, tokens.text(token));
        if keys.len() < DEEPEST
            && tokens
                .list
                .get(at + 1)
                .is_none_or(|next| next.start > token.end)
        {
            keys.push(Key::code(&form));
        }
    }
    keys.reverse();
    keys
}
