//! Ranks a tick among sorted keys, without the chain of cache misses of a binary search.

use tisp_core::Tick;

/// A bucket with no more keys than this is searched without a branch.
const WINDOW: usize = 4;

/// Sorted keys, divided into buckets of equal width that hold about one key each. A bucket in which
/// keys crowd gets a binary search.
#[derive(Clone, Debug)]
pub struct RadixTable {
    /// Padded with `WINDOW` times `Tick::MAX`, so that a whole window can be read from any key on.
    keys: Vec<Tick>,
    /// The number of keys before each bucket, and before the end.
    keys_before: Vec<u32>,
    /// Where the first bucket starts. Keys outside all buckets count as in the nearest.
    origin: Tick,
    /// A bucket is `2^shift` ticks.
    shift: u32,
}

impl RadixTable {
    /// `keys` are sorted, and there is at least one.
    pub fn new(mut keys: Vec<Tick>) -> Self {
        debug_assert!(!keys.is_empty() && keys.is_sorted());
        let count = keys.len();
        // A few far outliers must not squeeze all other keys into one bucket.
        let outliers = count / 256;
        let origin = keys[outliers];
        let span = keys[count - 1 - outliers].abs_diff(origin);
        let shift = (span / count as u64).checked_ilog2().map_or(0, |bits| bits + 1).min(63);
        let keys_before = vec![0; (span >> shift) as usize + 2];
        keys.extend([Tick::MAX; WINDOW]);
        let mut table = Self { keys, keys_before, origin, shift };
        for index in 0..count {
            let bucket = table.bucket_of(table.keys[index]);
            table.keys_before[bucket + 1] += 1;
        }
        for bucket in 1..table.keys_before.len() {
            table.keys_before[bucket] += table.keys_before[bucket - 1];
        }
        table
    }

    /// Panics unless it holds exactly `keys`, each in its bucket.
    #[cfg(test)]
    pub fn verify(&self, keys: &[Tick]) {
        assert_eq!(self.keys, [keys, &[Tick::MAX; WINDOW]].concat());
        assert!(self.keys.is_sorted());
        for (bucket, &before) in self.keys_before.iter().enumerate() {
            assert_eq!(before as usize, keys.partition_point(|&key| self.bucket_of(key) < bucket));
        }
    }

    #[inline]
    fn bucket_of(&self, tick: Tick) -> usize {
        let bucket = tick.max(self.origin).abs_diff(self.origin) >> self.shift;
        bucket.min(self.keys_before.len() as u64 - 2) as usize
    }

    /// The number of keys below `tick`.
    #[inline]
    pub fn count_below(&self, tick: Tick) -> usize {
        let bucket = self.bucket_of(tick);
        let first = self.keys_before[bucket] as usize;
        let end = self.keys_before[bucket + 1] as usize;
        if end - first <= WINDOW {
            first + self.keys[first..first + WINDOW].iter().filter(|&&key| key < tick).count()
        } else {
            first + self.keys[first..end].partition_point(|&key| key < tick)
        }
    }
}
