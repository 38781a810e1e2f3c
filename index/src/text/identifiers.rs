//! The spellings under which an identifier is found, however it is spaced, dashed or bracketed.

use lantai_schema::internal::{Sheet, StandardNumber, isbn13};
use lantai_schema::{Identifier, IdentifierKind};

use super::Tokens;
use crate::facts::Key;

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
fn separated(tokens: &Tokens) -> Key {
    let mut form = String::with_capacity(tokens.folded.len() + 8);
    tokens.texts().for_each(|text| push_part(&mut form, text));
    Key::code(&form)
}

fn run_together(tokens: &Tokens) -> Key {
    let mut form = tokens.folded.clone();
    form.retain(|c| c != ' ');
    Key::code(&form)
}

/// The year stands before the office's name or after it, and 字, 第 and 号 come and go.
fn document_number(tokens: &Tokens) -> Key {
    let mut form = String::with_capacity(tokens.folded.len() + 8);
    let words = tokens
        .texts()
        .filter(|text| !is_number(text) && !["字", "第", "号", "年"].contains(text));
    words
        .chain(tokens.texts().filter(|text| is_number(text)))
        .for_each(|text| push_part(&mut form, text));
    Key::code(&form)
}

fn standard_keys(text: &str) -> Option<Vec<Key>> {
    Some(
        StandardNumber::parse(text)?
            .keys()
            .iter()
            .map(|key| Key::code(key))
            .collect(),
    )
}

/// The keys by which a link finds a record with this identifier. The link itself seeks the first.
pub(crate) fn linking_keys(identifier: &Identifier) -> Vec<Key> {
    let of_standard = (identifier.kind == IdentifierKind::StandardNumber)
        .then(|| standard_keys(&identifier.value));
    of_standard
        .flatten()
        .unwrap_or_else(|| vec![separated(&Tokens::of(&identifier.value))])
}

/// The keys by which a search finds it. `tokens` are those of its value.
pub(crate) fn keys_of_identifier(identifier: &Identifier, tokens: &Tokens, keys: &mut Vec<Key>) {
    let value = &identifier.value;
    match identifier.kind {
        IdentifierKind::DocumentNumber => return keys.push(document_number(tokens)),
        IdentifierKind::Isbn => return keys.extend(isbn13(value).map(|isbn| Key::code(&isbn))),
        IdentifierKind::StandardNumber => keys.extend(standard_keys(value).into_iter().flatten()),
        IdentifierKind::SheetNumber => {
            keys.extend(Sheet::parse(value).map(|sheet| Key::code(&sheet.key())))
        }
        _ => {}
    }
    keys.extend([separated(tokens), run_together(tokens)]);
}

/// Every key that some text could mean, the most exact first.
pub(crate) fn keys_of_query(text: &str) -> Vec<Key> {
    let tokens = Tokens::of(text);
    let mut keys = vec![Key::id(text.trim())];
    if tokens.folded.contains(|c: char| c.is_ascii_digit()) || text.ends_with('号') {
        let unlabelled = tokens.folded.strip_prefix("issn").map(Tokens::of);
        keys.extend([separated(&tokens), document_number(&tokens)]);
        if let Some(number) = StandardNumber::parse(text) {
            // With and without `/T`, which readers also add where it does not belong; but never without its year.
            let all = number.keys();
            keys.extend(
                all.iter()
                    .take(all.len() / (1 + usize::from(number.year().is_some())))
                    .map(|key| Key::code(key)),
            );
        }
        keys.extend(isbn13(text).map(|isbn| Key::code(&isbn)));
        keys.extend(Sheet::parse(text).map(|sheet| Key::code(&sheet.key())));
        keys.push(run_together(unlabelled.as_ref().unwrap_or(&tokens)));
    }
    keys
}

/// The keys of a reference code and of each shorter one that it starts with, the longest first.
pub(crate) fn prefixes(code: &str) -> Vec<Key> {
    const DEEPEST: usize = 16;
    let (tokens, mut form, mut keys) = (Tokens::of(code), String::new(), Vec::new());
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
