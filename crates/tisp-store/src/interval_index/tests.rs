//! The index beside a plain list.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{node::Entry, *};

impl IntervalIndex {
    /// The entries below the node `at`, once its spans and its order are checked.
    fn verify(&self, at: u32, height: usize) -> Vec<Entry> {
        let node = &self.nodes[at as usize];
        let entries = (0..node.len as usize).map(|slot| node.get(slot));
        assert_eq!(node.meeting(Tick::MIN, Tick::MAX), (1 << node.len) - 1);
        if height == 0 {
            return entries.collect();
        }
        let mut all: Vec<Entry> = Vec::new();
        for entry in entries {
            assert_eq!(self.nodes[entry.2 as usize].span(entry.2), entry);
            let below = self.verify(entry.2, height - 1);
            assert!(
                all.iter().map(|entry| entry.1).max() <= below.iter().map(|entry| entry.1).min()
            );
            all.extend(below);
        }
        all
    }
}

#[test]
fn it_agrees_with_a_list_as_it_grows_and_shrinks() {
    for (origin, range, longest) in
        [(0, 20, 3), (Tick::MIN, 100_000, 300), (Tick::MAX - 9000, 5000, 4000)]
    {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        let (mut index, mut list) = (IntervalIndex::default(), Vec::new());
        for id in 0..12_000 {
            let start = origin + rng.random_range(0..range);
            let segment = Segment::new(start, start + rng.random_range(1..=longest)).unwrap();
            if list.is_empty() || rng.random_ratio([9, 0][id as usize / 3000 % 2], 10) {
                index.insert(segment, id);
                list.push((segment, id));
            } else {
                let (segment, id) = list.swap_remove(rng.random_range(0..list.len()));
                index.remove(segment, id);
            }
            if id % 40 != 0 {
                continue;
            }
            assert_eq!(index.verify(index.root, index.height).len(), list.len());
            let (mut found, mut over_start) = (Vec::new(), 0);
            index.search(segment, |met, id| {
                found.push((met, id));
                ControlFlow::<()>::Continue(())
            });
            index.for_each_over(start, |_| over_start += 1);
            let mut expected = list.clone();
            expected.retain(|(held, _)| held.overlaps(segment));
            found.sort_unstable();
            expected.sort_unstable();
            assert_eq!(found, expected);
            assert_eq!(over_start, found.iter().filter(|(held, _)| held.start() <= start).count());
        }
    }
}
