//! Choosing documents out of many without a branch for each, which the processor would often guess wrong.

use super::{Doc, MOST_DOCS};

/// Calls `take` with each place in `items` that passes the test, in order.
#[inline]
pub(crate) fn select<T>(items: &[T], test: impl Fn(&T) -> bool, mut take: impl FnMut(usize)) {
    for (start, chunk) in (0..).step_by(64).zip(items.chunks(64)) {
        // As bytes first: asked for bits at once, the compiler brings the branches back.
        let mut bytes = [0u8; 64];
        bytes
            .iter_mut()
            .zip(chunk)
            .for_each(|(byte, item)| *byte = test(item).into());
        let eight_bits =
            |eight: &[u8; 8]| u64::from_le_bytes(*eight).wrapping_mul(0x0102_0408_1020_4080) >> 56;
        let mut passed = bytes
            .as_chunks()
            .0
            .iter()
            .rev()
            .fold(0, |bits, eight| bits << 8 | eight_bits(eight));
        while passed != 0 {
            take(start + passed.trailing_zeros() as usize);
            passed &= passed - 1;
        }
    }
}

/// The items that pass a test.
#[inline]
pub(crate) fn selected<T: Copy>(items: &[T], test: impl Fn(&T) -> bool) -> Vec<T> {
    let mut passed = Vec::with_capacity(items.len());
    select(items, test, |at| passed.push(items[at]));
    passed
}

pub(crate) struct DocSet(Box<[u64; MOST_DOCS / 64]>);

impl DocSet {
    pub fn of(docs: &[Doc]) -> Self {
        let mut words: Box<[u64; MOST_DOCS / 64]> = bytemuck::zeroed_box();
        docs.iter()
            .for_each(|doc| words[usize::from(doc / 64)] |= 1 << (doc % 64));
        DocSet(words)
    }

    #[inline]
    pub fn has(&self, doc: Doc) -> bool {
        self.0[usize::from(doc / 64)] >> (doc % 64) & 1 == 1
    }
}
