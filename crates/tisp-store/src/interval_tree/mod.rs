//! A flattened augmented interval tree, for a fixed set of segments that may overlap.

mod radix_table;
mod tier;

use tisp_core::Segment;

use tier::Tier;

/// Sets this small are not worth dividing by length.
const MIN_DIVIDED: usize = 64;
/// A segment counts as long if it exceeds this many times the 7/8 quantile of lengths. So each tier
/// passes at most an eighth of its segments on to the next, which keeps the tiers few.
const LONG_LENGTH_FACTOR: u64 = 4;
/// It must also span more than this many typical gaps between starts. A shorter one lies over only
/// a few leaves, and slows no query much.
const LONG_SPAN_IN_GAPS: u64 = 32;

/// Lists the k segments that overlap a query in O((k + 1) log n), and typically in O(k + 1).
///
/// One long segment would make every query under it climb the tree, so unusually long segments are
/// kept in a smaller tree of their own, where they are also next to each other in memory.
#[derive(Clone, Debug)]
pub struct IntervalTree {
    /// Each holds longer segments than the one before.
    tiers: Vec<Tier>,
}

impl IntervalTree {
    /// A tree of segments, each with the id that queries report.
    pub fn new(entries: impl IntoIterator<Item = (Segment, u32)>) -> Self {
        let mut entries: Vec<_> = entries.into_iter().collect();
        entries.sort_unstable_by_key(|(segment, _)| segment.start());
        let mut tiers = Vec::new();
        while !entries.is_empty() {
            let limit = longest_usual(&entries);
            let long = entries.extract_if(.., |(segment, _)| segment.length() > limit).collect();
            tiers.push(Tier::new(&entries));
            entries = long;
        }
        Self { tiers }
    }

    /// Calls `visit` with the id of each segment that shares a tick with `query`, in no set order.
    #[inline]
    pub fn for_each_overlap(&self, query: Segment, mut visit: impl FnMut(u32)) {
        for tier in &self.tiers {
            tier.for_each_overlap(query, &mut visit);
        }
    }

    /// Panics if the structure is inconsistent.
    #[cfg(test)]
    fn verify(&self) {
        let lengths: Vec<_> = self.tiers.iter().map(Tier::verify).collect();
        let is_shorter = |a: &Vec<u64>, b: &Vec<u64>| a.iter().max() < b.iter().min();
        assert!(lengths.is_sorted_by(is_shorter), "each tier holds longer segments than the last");
    }
}

/// The greatest length that stays in the tier of `entries`, which are sorted by start.
fn longest_usual(entries: &[(Segment, u32)]) -> u64 {
    let count = entries.len();
    if count < MIN_DIVIDED {
        return u64::MAX;
    }
    let mut lengths: Vec<_> = entries.iter().map(|(segment, _)| segment.length()).collect();
    let usual_length = *lengths.select_nth_unstable(count - count / 8).1;
    let middle_half = entries[count / 4].0.start().abs_diff(entries[count / 4 * 3].0.start());
    let usual_span = middle_half.saturating_mul(LONG_SPAN_IN_GAPS) / (count as u64 / 2);
    usual_length.saturating_mul(LONG_LENGTH_FACTOR).max(usual_span)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus as Rng;
    use tisp_core::Tick;

    use super::*;

    fn from(start: Tick, length: u64) -> Segment {
        let start = start.min(Tick::MAX - 1);
        Segment::new(start, start.saturating_add_unsigned(length.max(1))).unwrap()
    }

    fn any_length(rng: &mut Rng) -> u64 {
        rng.random::<u64>() >> rng.random_range(0..64)
    }

    const SHAPES: [fn(&mut Rng) -> Segment; 7] = [
        |rng| from(rng.random_range(-9000..9000), rng.random_range(1..30)),
        // Many equal starts.
        |rng| from(rng.random_range(0..5), rng.random_range(1..4)),
        |rng| from(rng.random(), any_length(rng)),
        // Starts crowd around zero.
        |rng| from(rng.random::<Tick>() >> rng.random_range(0..64), any_length(rng) >> 20),
        // The ends of the range.
        |rng| {
            let edge = if rng.random() { Tick::MIN } else { Tick::MAX - 40 };
            from(edge + rng.random_range(0..40), any_length(rng).saturating_mul(2))
        },
        // A heavy tail, which fills several tiers.
        |rng| from(rng.random_range(0..99_000), 9_000_000 / rng.random_range(1..3000u64).pow(2)),
        // Lengths that share a tier but leave leaves without a hit, so that queries climb.
        |rng| from(rng.random_range(0..99_000), if rng.random_ratio(1, 5) { 9000 } else { 1 }),
    ];

    #[test]
    fn it_agrees_with_a_scan() {
        let mut rng = Rng::seed_from_u64(1);
        let mut most_tiers = 0;
        for shape in SHAPES {
            for count in (0..20).chain([63, 64, 65, 500, 3000]) {
                let segments: Vec<_> = (0..count).map(|_| shape(&mut rng)).collect();
                let tree = IntervalTree::new(segments.iter().copied().zip(0..));
                tree.verify();
                most_tiers = most_tiers.max(tree.tiers.len());
                let edges = [from(Tick::MIN, 1), from(Tick::MAX, 1), from(Tick::MIN, u64::MAX)];
                let touching = segments.iter().take(30).map(|segment| from(segment.end(), 1));
                for query in (0..100).map(|_| shape(&mut rng)).chain(edges).chain(touching) {
                    let mut found = Vec::new();
                    tree.for_each_overlap(query, |id| found.push(id as usize));
                    found.sort_unstable();
                    let expected = (0..count).filter(|&id| segments[id].overlaps(query));
                    assert_eq!(found, expected.collect::<Vec<_>>(), "{query:?} among {count}");
                }
            }
        }
        assert!(most_tiers >= 3);
    }
}
