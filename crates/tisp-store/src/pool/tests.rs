//! Seeded traffic, mirrored on a plain list.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use tisp_core::{MAX_DEMAND, merge_overlapping};

use super::*;

#[derive(Clone, Copy, Debug)]
struct Traffic {
    origin: Tick,
    /// Times are multiples of this.
    ticks: i64,
    most_demand: u64,
    /// The request that starts before the one before it.
    late_request: usize,
}

/// Returns whether the ring lasted.
fn mirror(backend: Backend, traffic: Traffic, seed: u64) -> bool {
    let Traffic { origin, ticks, most_demand, late_request } = traffic;
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let capacity = most_demand * [2, 6, 25][seed as usize % 3];
    let (mut pool, mut held) = (Pool::new(backend), Vec::<(Vec<Segment>, u64)>::new());
    let (mut now, mut verdicts) = (300, [0, 0]);
    for number in 0..2500 {
        // Bursts at one instant, busy and quiet stretches, and a few long requests.
        now += rng.random_range(0..[1, 3, 3, 40][number / 150 % 4]);
        let mut start = if number >= late_request { now - rng.random_range(0..200) } else { now };
        let mut segments = Vec::new();
        // The first requests are plain intervals.
        for _ in 0..if number < 300 * (seed as usize % 5) { 1 } else { rng.random_range(1..4) } {
            let longest = if rng.random_ratio(1, 60) { 3000 } else { 60 };
            let end = start + rng.random_range(1..longest);
            segments.extend(Segment::new(origin + start * ticks, origin + end * ticks));
            start = end + rng.random_range(0..longest);
        }
        merge_overlapping(&mut segments);
        let demand = rng.random_range(1..=most_demand);

        let all = || {
            held.iter().flat_map(|(parts, demand)| parts.iter().map(move |&part| (part, *demand)))
        };
        let covers = |segment: Segment, time| (segment.start()..segment.end()).contains(&time);
        let load = |time| {
            all().filter(|(part, _)| covers(*part, time)).map(|(_, demand)| demand).sum::<u64>()
        };
        let rises = all().map(|(part, _)| part).chain(segments.iter().copied()).map(Segment::start);
        let asked = rises.filter(|&time| segments.iter().any(|&part| covers(part, time)));
        let expected = asked.filter(|&time| load(time) > capacity - demand).min();
        let is_tried = number % 3 == 0;
        let is_above = match is_tried {
            true => !pool.try_add(&segments, demand, capacity - demand),
            false => pool.check_above(&segments, capacity - demand),
        };
        assert_eq!(is_above, expected.is_some(), "{number} of {traffic:?}");
        let (last, limit) = (segments[segments.len() - 1], capacity - demand);
        if is_above {
            // On a copy, since asking where makes a pool leave its list of ends.
            let mut copy = pool.clone();
            let first = segments.iter().find_map(|&part| copy.first_above_within(part, limit));
            assert_eq!(first, expected, "{number} of {traffic:?}");
        }
        let rises = all().map(|(part, _)| part.start()).chain([last.start()]);
        let in_last = rises.filter(|&time| covers(last, time) && load(time) > limit).min();
        if number % 3 == 2 && number > 1200 {
            assert_eq!(pool.first_above_within(last, limit), in_last);
        }
        verdicts[usize::from(expected.is_none())] += 1;
        if expected.is_none() {
            if !is_tried {
                pool.add(&segments, demand);
            }
            held.push((segments, demand));
        }

        if seed % 2 == 1 && !held.is_empty() && rng.random_ratio(1, 8) {
            // It leaves from some time on, which may be past, present or future.
            let from = origin + (now + rng.random_range(-100..20)) * ticks;
            let place = rng.random_range(0..held.len());
            let (parts, demand) = &mut held[place];
            let left: Vec<_> = parts
                .iter()
                .filter_map(|part| Segment::new(part.start().max(from), part.end()))
                .collect();
            pool.remove(&left, *demand);
            *parts = parts
                .iter()
                .filter_map(|part| Segment::new(part.start(), part.end().min(from)))
                .collect();
        }
        if number % 50 == 0 {
            let past = origin + (now - 200) * ticks;
            pool.forget_before(past);
            held.retain(|(parts, _)| parts.last().is_some_and(|last| last.end() > past));
        }
        match &pool.store {
            Store::InOrder(ring) if number % 5 == 0 => ring.verify(),
            Store::AnyOrder(tree) => tree.verify(),
            _ => {}
        }
    }
    assert!(verdicts.iter().all(|&count| count > 100), "{verdicts:?}");
    matches!(pool.store, Store::InOrder(..))
}

#[test]
fn it_agrees_with_a_list_in_any_order_and_units() {
    let units = [
        (0, 1, 1),
        (Tick::MIN, 1, 9),
        (Tick::MAX - 60_000, 1, 1),
        (Tick::MIN / 2, 1 << 46, MAX_DEMAND / 25),
    ];
    for (origin, ticks, most_demand) in units {
        for (seed, late_request) in (0..).zip([usize::MAX; 6].into_iter().chain([1200, 1200, 0, 0]))
        {
            let traffic = Traffic { origin, ticks, most_demand, late_request };
            let backend = if seed % 4 == 0 { Backend::Portable } else { Backend::best() };
            assert_eq!(mirror(backend, traffic, seed), late_request == usize::MAX, "{traffic:?}");
        }
    }
}

#[test]
fn traffic_that_defeats_the_ring_goes_to_the_tree() {
    // The load is at the limit for a long way ahead, so no bound ever ends a search.
    let mut pool = Pool::new(Backend::best());
    let comb: Vec<_> =
        (0..5000).filter_map(|tooth| Segment::new(2 * tooth, 2 * tooth + 1)).collect();
    let blocker = [Segment::new(0, 1).unwrap(), Segment::new(9998, 9999).unwrap()];
    for segments in [&comb[..], &blocker] {
        assert!(pool.try_add(segments, 1, 9));
    }
    for _ in 0..5000 {
        let asked = Segment::new(1, 20_000).unwrap();
        assert!(pool.check_above(&[asked], 1));
        assert_eq!(pool.first_above_within(asked, 1), Some(9998));
    }
    assert!(matches!(pool.store, Store::AnyOrder(_)));
}
