//! Sorting by a key of numbers. A sort is large, so most callers share the two here.

use rayon::slice::ParallelSliceMut;

use crate::Tick;

/// An index that sorts by a group, then by a key, and then by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Keyed(u128);

impl Keyed {
    /// `index` is below 2³², as the segments of a batch are.
    #[inline]
    pub fn new(group: u32, key: u64, index: usize) -> Self {
        debug_assert!(u32::try_from(index).is_ok());
        Self(u128::from(group) << 96 | u128::from(key) << 32 | index as u128)
    }

    /// The same with a time as the key.
    #[inline]
    pub fn at(group: u32, tick: Tick, index: usize) -> Self {
        Self::new(group, tick.abs_diff(Tick::MIN), index)
    }

    /// The group and the time that it was made [`at`](Self::at).
    #[inline]
    pub fn group_and_tick(self) -> (u32, Tick) {
        ((self.0 >> 96) as u32, Tick::MIN.wrapping_add_unsigned((self.0 >> 32) as u64))
    }

    /// What it stands for.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as u32 as usize
    }

    /// Puts `all` in order.
    #[inline(never)]
    pub fn sort(all: &mut [Self]) {
        all.sort_unstable();
    }

    /// The same on all threads.
    #[inline(never)]
    pub fn sort_in_parallel(all: &mut [Self]) {
        all.par_sort_unstable();
    }

    /// The indices of `all`, in its order.
    pub fn order(all: impl Iterator<Item = Self>) -> impl Iterator<Item = usize> {
        let mut all: Vec<_> = all.collect();
        Self::sort(&mut all);
        all.into_iter().map(Self::index)
    }

    /// Puts `items` in the order of `key`, which is given each with its index. Ties keep their order.
    pub fn arrange<T>(items: &mut [T], key: impl Fn(&T, usize) -> Self) {
        let keys = items.iter().enumerate().map(|(index, item)| key(item, index));
        let mut sources: Vec<_> = Self::order(keys).collect();
        for first in 0..items.len() {
            // Each cycle of the order is followed once, and marked as done.
            let mut place = first;
            loop {
                let source = std::mem::replace(&mut sources[place], place);
                if source == first || source == place {
                    break;
                }
                items.swap(place, source);
                place = source;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_arranges_as_a_stable_sort_does() {
        let ticks = [0, Tick::MAX, -1, Tick::MIN, 1];
        let mut items: Vec<_> =
            (0..200).map(|n| (n * n % 3, ticks[(n * 7 % 11 % 5) as usize], n)).collect();
        let mut expected = items.clone();
        expected.sort_by_key(|item| (item.0, item.1));
        Keyed::arrange(&mut items, |item, index| Keyed::at(item.0, item.1, index));
        assert_eq!(items, expected);
        for tick in ticks {
            let keyed = Keyed::at(u32::MAX, tick, u32::MAX as usize);
            assert_eq!(
                (keyed.group_and_tick(), keyed.index()),
                ((u32::MAX, tick), u32::MAX as usize)
            );
        }
    }
}
