//! The tree beside a plain array, with blocks small enough to split often.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use tisp_core::MAX_DEMAND;

use super::*;

const TICKS: usize = 3000;

/// Mirrors seeded operations on an array with a load for each tick from `origin`.
fn mirror(seed: u64, origin: Tick, max_demand: i64, forgets: bool) -> LoadTree<i64, 8> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let (mut tree, mut loads) = (LoadTree::default(), vec![0; TICKS]);
    for round in 0..TICKS - 1 {
        let (now, reach) = if forgets { (round, 150) } else { (0, TICKS) };
        if forgets && round % 37 == 0 {
            tree.forget_before(origin + now as Tick);
            tree.verify();
        }
        let start = rng.random_range(now..TICKS.min(now + reach));
        let longest = [2, 20, reach][round % 3];
        let end = TICKS.min(start + rng.random_range(1..=longest));
        let segment = Segment::new(origin + start as Tick, origin + end as Tick).unwrap();
        let window = &mut loads[start..end];

        let peak = window.iter().copied().max().unwrap();
        assert_eq!(tree.peak(segment, 0), peak);
        for limit in [peak, (peak - 1).max(0), rng.random_range(0..=peak)] {
            let offset = window.iter().position(|&load| load > limit);
            let expected = offset.map(|offset| segment.start() + offset as Tick);
            assert_eq!(tree.first_above(segment, limit), expected);
        }
        let demand = rng.random_range(1..=max_demand);
        if peak + demand <= MAX_DEMAND as i64 {
            window.iter_mut().for_each(|load| *load += demand);
            tree.add(segment, demand);
            tree.verify();
        }
    }
    tree
}

#[test]
fn it_agrees_with_an_array_at_both_ends_of_time() {
    for (seed, origin) in [Tick::MIN, -1000, Tick::MAX - TICKS as Tick].into_iter().enumerate() {
        for max_demand in [1, 9, MAX_DEMAND as i64 / 200] {
            assert!(mirror(seed as u64, origin, max_demand, false).root.height >= 3);
        }
    }
}

#[test]
fn forgetting_keeps_the_answers_and_reuses_the_memory() {
    for seed in 0..10 {
        let tree = mirror(seed, Tick::MAX - TICKS as Tick, 5, true);
        assert!(tree.leaves.slots() < 80, "{} leaves", tree.leaves.slots());
    }
}

#[test]
fn a_load_outlasts_the_branches_that_held_it() {
    let mut tree = LoadTree::<i64, 8>::default();
    (0..500).for_each(|start| tree.add(Segment::new(2 * start, 2 * start + 1).unwrap(), 1));
    tree.add(Segment::new(Tick::MIN, Tick::MAX).unwrap(), 7);
    tree.forget_before(998);
    tree.verify();
    assert_eq!(tree.root.height, 0);
    assert_eq!(tree.peak(Segment::new(998, 999).unwrap(), 0), 8);
    assert_eq!(tree.peak(Segment::new(999, Tick::MAX).unwrap(), 0), 7);
}
