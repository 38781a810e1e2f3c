//! Finds the longer texts that hold a short personal name by chance: 孙文川 (Sun Wenchuan) and 子孙文化 ("culture of
//! descendants") for 孙文 (Sun Wen).
//!
//! jieba cuts an unknown name after any known one that it starts with, so the index's words cannot tell them apart. The
//! name's best hits are read instead, and a record that has one of the texts found there does not count.

use crate::analysis::{Segmenter, Tokens, searched_values};
use crate::error::Result;
use crate::query::executor::Executor;
use crate::query::pattern::Pattern;
use crate::query::plan::{Plan, Scoring};
use crate::query::request::Query;

/// How many hits are read. A lookalike that first occurs further down is missed, and its records rank that low too.
const MAX_HITS_READ: usize = 40;
const MAX_LOOKALIKES: usize = 12;
/// The characters that follow a whole name, as roles ("written by"), kinds of work ("life of") and particles do.
const AFTER_A_NAME: &str =
    "着撰编译注辑纂校订述讲书画题序跋评选集传诗词文论说致电呈函等与和及之的在为对是氏公墓像";

/// The folded lookalikes of a personal name of two characters.
pub(super) fn lookalikes(
    executor: &dyn Executor,
    everywhere: &Query,
    name: &Tokens,
) -> Result<Vec<String>> {
    let pattern = Pattern::whole(name, &[]);
    let plan = Plan::Text(pattern.clone(), Scoring::Tiers);
    let hits = executor
        .execute(&everywhere.first(MAX_HITS_READ), &plan)?
        .hits;
    let mut found = Vec::new();
    for (_, value) in hits
        .iter()
        .flat_map(|hit| searched_values(&hit.description))
    {
        let text = Tokens::of(value);
        for mention in pattern.find_in(&text, &[]) {
            found.extend(lookalike_at(executor.segmenter(), &text, mention.start));
        }
    }
    found.sort_unstable();
    found.dedup();
    found.truncate(MAX_LOOKALIKES);
    Ok(found)
}

/// The name at token `start` with a neighbouring character, if that character shows it to be something else.
fn lookalike_at(segmenter: &Segmenter, text: &Tokens, start: usize) -> Option<String> {
    // Only the neighbourhood is cut into words, since the text may be a whole table of contents.
    const REACH: usize = 4;
    let first = start.saturating_sub(REACH);
    let near = Tokens::of(text.span(first..text.len().min(start + 2 + REACH)));
    let (start, end) = (start - first, start - first + 2);
    let words = segmenter.known_words(&near);
    let word_at = |at: usize| words.iter().find(|word| word.contains(&at));
    if word_at(start).is_some_and(|word| word.start < start && word.end < end) {
        return Some(text.span(first + start - 1..first + end).into());
    }
    let next = near.list.get(end)?.single?;
    let longer = near.span(start..end + 1);
    let is_other = match word_at(end) {
        // The next character starts a word of its own, or belongs to one with the name's last.
        Some(word) if word.start >= end => false,
        Some(word) if word.start > start => true,
        _ => !AFTER_A_NAME.contains(next) && segmenter.could_be_person(longer),
    };
    (is_other && !longer.contains(' ')).then(|| longer.into())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::Vocabulary;

    #[test]
    fn a_longer_name_or_a_cut_word_is_a_lookalike() {
        let segmenter = Segmenter::new(&Vocabulary::default());
        for (text, start, expected) in [
            ("孫文川", 0, Some("孙文川")),
            ("子孙文化", 1, Some("子孙文")),
            ("孙文年谱", 0, None),
            ("孫文著", 0, None),
            ("孙文，川", 0, None),
            ("论孙文", 1, None),
        ] {
            assert_eq!(
                lookalike_at(&segmenter, &Tokens::of(text), start).as_deref(),
                expected,
                "{text}"
            );
        }
    }
}
