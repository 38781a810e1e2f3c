//! Plans that find a record by an identifier: its id, a reference code, a standard number, an ISBN and so on.
//!
//! Readers write one identifier in many ways (`GB/T 958-1989`, `gbt958`), so each plan tries several forms.

use super::pattern::Pattern;
use super::plan::{Plan, Scoring};
use crate::analysis::{Key, SearchField, Tokens, compact, forms_of_query};

/// The weight of a record whose identifier is the whole query. It ranks above a record whose title is the whole query.
pub(super) const WHOLE_IDENTIFIER_WEIGHT: f32 = 1e4;

/// Finds the records that have `text` as their id or as one of their identifiers.
pub(super) fn identifier(text: &str) -> Plan {
    let mut alternatives = vec![
        Plan::Key(Key::id(text.trim())),
        Plan::Identifier(forms_of_query(text)),
    ];
    // The two plans above find the exact id, and the normal forms of other identifiers. A text with a digit may also be
    // an id that was typed with other separators, or with none.
    if text.contains(char::is_numeric) {
        alternatives.push(Plan::Id {
            compact: compact(text),
            is_prefix: false,
        });
    }
    Plan::Best(alternatives)
}

/// Finds the records that have an identifier that starts with `text`.
///
/// A final separator matters: `34-2804*` also finds 34-28041, but `34-2804-*` does not.
pub(super) fn identifier_prefix(tokens: &Tokens, text: &str) -> Plan {
    let mut pattern = Pattern {
        is_anchored: true,
        ..Pattern::whole(tokens, &[SearchField::Identifier])
    };
    let mut alternatives = Vec::new();
    // Without a final separator, the last word or number may be only the start of a longer one.
    if text.ends_with(char::is_alphanumeric) {
        pattern = pattern.open_after();
        // Ids are indexed without their separators, so a prefix that has separators cannot be checked against them.
        if !tokens.folded.contains(' ') {
            alternatives.push(Plan::Id {
                compact: tokens.folded.clone(),
                is_prefix: true,
            });
        }
    }
    alternatives.push(Plan::Text(pattern, Scoring::Tiers));
    Plan::Best(alternatives)
}
