//! A galloping search in a sorted list of documents, for walking two such lists together.

use tantivy::DocId;

/// Returns how many of the sorted `docs` are less than `target`. It doubles its step from the start before it bisects,
/// so it is fastest when the answer is small.
#[inline]
pub(crate) fn count_below(docs: &[DocId], target: DocId) -> usize {
    let mut end = 1;
    while docs.get(end).is_some_and(|&doc| doc < target) {
        end *= 2;
    }
    let start = end / 2;
    start + docs[start..end.min(docs.len())].partition_point(|&doc| doc < target)
}
