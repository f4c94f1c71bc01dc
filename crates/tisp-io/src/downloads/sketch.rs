//! A fair sample of the different things in a log, in a fixed space.

use serde::{Deserialize, Serialize};

/// Keeps the `N` things with the least hashes, and how often each was seen. A hash has nothing to do
/// with how often its thing comes, so these stand for all. The order of the log makes no difference.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(from = "Vec<(u32, u32)>", into = "Vec<(u32, u32)>")]
pub struct Sketch<const N: usize> {
    /// Hashes with their counts, least first. Those with a count of 0 are unused, and come last.
    least: [(u32, u32); N],
}

impl<const N: usize> Default for Sketch<N> {
    fn default() -> Self {
        Self { least: [(u32::MAX, 0); N] }
    }
}

impl<const N: usize> From<Vec<(u32, u32)>> for Sketch<N> {
    fn from(entries: Vec<(u32, u32)>) -> Self {
        let mut sketch = Self::default();
        entries.into_iter().for_each(|(hash, count)| sketch.add_count(hash, count));
        sketch
    }
}

impl<const N: usize> From<Sketch<N>> for Vec<(u32, u32)> {
    fn from(sketch: Sketch<N>) -> Self {
        sketch.entries().collect()
    }
}

impl<const N: usize> Sketch<N> {
    #[inline]
    pub fn add(&mut self, hash: u64) {
        self.add_count(hash as u32, 1);
    }

    pub fn merge(&mut self, other: &Self) {
        other.entries().for_each(|(hash, count)| self.add_count(hash, count));
    }

    #[inline]
    fn add_count(&mut self, hash: u32, count: u32) {
        if hash > self.least[N - 1].0 {
            return;
        }
        let place = self.least.partition_point(|&(known, _)| known < hash);
        if self.least[place].0 != hash {
            self.least[place..].rotate_right(1);
            self.least[place] = (hash, 0);
        }
        self.least[place].1 = self.least[place].1.saturating_add(count);
    }

    fn entries(&self) -> impl Iterator<Item = (u32, u32)> {
        self.least.iter().copied().take_while(|&(_, count)| count > 0)
    }

    /// How often each of the things in the sample was seen.
    pub fn counts(&self) -> impl Iterator<Item = u32> {
        self.entries().map(|(_, count)| count)
    }

    pub fn mean_count(&self) -> f64 {
        self.counts().map(f64::from).sum::<f64>() / self.counts().count().max(1) as f64
    }

    /// How many different things there were: exact below `N`, and an estimate from there on.
    pub fn distinct(&self) -> f64 {
        match self.entries().count() {
            few if few < N => few as f64,
            _ => (N - 1) as f64 * f64::from(u32::MAX) / f64::from(self.least[N - 1].0.max(1)),
        }
    }
}
