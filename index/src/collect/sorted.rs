//! Searching sorted lists of documents.

use tantivy::DocId;

/// How many sorted documents come before `target`. It is fastest when they are few.
#[inline]
pub(crate) fn count_below(docs: &[DocId], target: DocId) -> usize {
    let mut end = 1;
    while docs.get(end).is_some_and(|&doc| doc < target) {
        end *= 2;
    }
    let start = end / 2;
    start + docs[start..end.min(docs.len())].partition_point(|&doc| doc < target)
}
