//! A few facet values in one word, so that counting a record's costs one cache miss instead of three.

const BITS: usize = 20;
const LARGEST: u32 = (1 << BITS) - 1;

/// Up to three numbers, and above them how many there are.
#[derive(Clone, Copy, Default)]
pub(super) struct PackedSet(u64);

impl PackedSet {
    pub const MOST: usize = 3;
    const DOES_NOT_FIT: PackedSet = PackedSet(u64::MAX);

    pub fn of(numbers: impl ExactSizeIterator<Item = u32>) -> Self {
        let count = (numbers.len() as u64) << (Self::MOST * BITS);
        let add = |word, (at, number)| {
            (at < Self::MOST && number <= LARGEST).then(|| word | u64::from(number) << (at * BITS))
        };
        numbers
            .enumerate()
            .try_fold(count, add)
            .map_or(Self::DOES_NOT_FIT, PackedSet)
    }

    /// The numbers, and how many of them count. None if the set did not fit.
    #[inline]
    pub fn unpack(self) -> Option<([u32; Self::MOST], usize)> {
        let count = (self.0 >> (Self::MOST * BITS)) as usize;
        (count <= Self::MOST).then(|| {
            (
                std::array::from_fn(|at| (self.0 >> (at * BITS)) as u32 & LARGEST),
                count,
            )
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_set_comes_back_or_says_that_it_did_not_fit() {
        let through = |numbers: &[u32]| {
            PackedSet::of(numbers.iter().copied())
                .unpack()
                .map(|(all, count)| all[..count].to_vec())
        };
        for fitting in [&[][..], &[0], &[LARGEST, 0, LARGEST]] {
            assert_eq!(through(fitting).as_deref(), Some(fitting));
        }
        assert_eq!(
            [through(&[LARGEST + 1]), through(&[1; 4]), through(&[1; 16])],
            [None, None, None]
        );
    }
}
