//! Seeded operations, mirrored on a plain list.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;

const TINY: usize = 6;

fn segment(start: Tick, end: Tick) -> Segment {
    Segment::new(start, end).unwrap()
}

fn backends() -> [Backend; 2] {
    if Backend::best() == Backend::Portable {
        eprintln!("this processor has no vector back end, so only the portable one is tested");
    }
    [Backend::Portable, Backend::best()]
}

/// Points to draw ends from: dense, at each lane width's limit, clustered, and at the ends of
/// `i64`.
fn grids() -> Vec<Vec<Tick>> {
    let even = |origin: Tick, step: Tick| (0..1500).map(move |index| origin + index * step);
    let mut grids: Vec<Vec<_>> = [1, 257, 4369, 65_537, 1 << 24, 286_331_153, 1 << 52]
        .map(|step| even(-700 * step, step).collect())
        .into();
    grids.push(
        even(Tick::MIN, 1).chain(even(0, 1 << 30)).chain(even(Tick::MAX - 1499, 1)).collect(),
    );
    grids.push(
        (0..60)
            .flat_map(|bits| (0..25).map(move |index| (1 << bits) + 25 * bits + index))
            .collect(),
    );
    grids
}

fn mirror<const WORDS: usize>(backend: Backend, grid: &[Tick], seed: u64, overlapping: bool) {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut set = SegmentSet::<WORDS>::with_backend(backend);
    let mut model: Vec<Segment> = Vec::new();
    let mut most_blocks = 0;
    for step in 0..1500 {
        let mut request: Vec<_> = (0..rng.random_range(1..4))
            .map(|_| {
                let anywhere = rng.random_range(0..grid.len() - 1);
                let in_order = (step * grid.len() / 1500 + anywhere % 8).min(grid.len() - 2);
                let from = [anywhere, in_order, grid.len() - 2 - in_order][seed as usize % 3];
                let reach = if step > 1000 && rng.random_ratio(1, 50) { 900 } else { 2 };
                segment(grid[from], grid[(from + rng.random_range(1..=reach)).min(grid.len() - 1)])
            })
            .collect();
        tisp_core::merge_overlapping(&mut request);
        let free = !request.iter().any(|new| model.iter().any(|old| old.overlaps(*new)));
        set.prefetch(&request, &request);
        assert_eq!(set.is_free(&request), free, "step {step}");
        if overlapping && (step > 700 || free) {
            assert_eq!(set.cover(&request), !free, "step {step}");
            model.extend(request);
        } else if free {
            set.insert(&request);
            model.extend(request);
        }
        set.verify();
        most_blocks = most_blocks.max(set.directory.block_count());
    }
    assert!(most_blocks > 4, "blocks were split");
    tisp_core::merge_overlapping(&mut model);
    for pair in grid.windows(2) {
        for tick in [segment(pair[0], pair[0] + 1), segment(pair[1] - 1, pair[1])] {
            assert_eq!(set.is_free(&[tick]), !model.iter().any(|old| old.overlaps(tick)));
        }
    }
    set.verify();
}

#[test]
fn it_agrees_with_a_plain_list() {
    for backend in backends() {
        for grid in grids() {
            for seed in 0..3 {
                mirror::<TINY>(backend, &grid, seed, true);
                mirror::<22>(backend, &grid, seed, seed != 0);
            }
        }
    }
}

#[test]
fn what_is_removed_is_free_again() {
    for (backend, grid) in backends().into_iter().cycle().zip(grids()) {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        let (mut set, mut model) =
            (SegmentSet::<TINY>::with_backend(backend), Vec::<Segment>::new());
        for step in 0..3000 {
            let from = rng.random_range(0..grid.len() - 1);
            let reach = if step % 9 == 0 { 200 } else { 3 };
            let new =
                segment(grid[from], grid[(from + rng.random_range(1..reach)).min(grid.len() - 1)]);
            let free = !model.iter().any(|old| old.overlaps(new));
            assert_eq!(set.is_free(&[new]), free, "step {step}");
            let first = model.iter().filter(|old| old.overlaps(new)).min();
            match (set.first_end(new), first) {
                (Some(end), Some(old)) => {
                    assert!(new.start().max(old.start()) < end && end <= old.end())
                }
                (end, _) => assert!(end.is_none() && free),
            }
            if free {
                set.insert(&[new]);
                model.push(new);
            }
            // The set fills and empties in turns. Sometimes the ends of a segment stay.
            if step / 500 % 2 == 1 && !model.is_empty() {
                let old = model.swap_remove(rng.random_range(0..model.len()));
                let kept = if old.length() > 2 {
                    [rng.random_range(0..2), rng.random_range(0..2)]
                } else {
                    [0; 2]
                };
                let (start, end) = (old.start() + kept[0], old.end() - kept[1]);
                set.remove(&[segment(start, end)]);
                model.extend(
                    [Segment::new(old.start(), start), Segment::new(end, old.end())]
                        .into_iter()
                        .flatten(),
                );
            }
            set.verify();
        }
    }
}

#[test]
fn skewed_input_gets_regions_whose_hints_are_mostly_right() {
    let skews: [fn(f64) -> Tick; 2] = [
        |share| (share * 40.0).exp() as Tick,
        |share| (((share * 50.0) as Tick) << 40) + (share * 5e7) as Tick % 1_000_000,
    ];
    for skew in skews {
        let (mut rng, mut set) = (Xoshiro256PlusPlus::seed_from_u64(1), SegmentSet::default());
        let mut hits = 0;
        for _ in 0..60_000 {
            let start = skew(rng.random());
            hits += usize::from(set.hinted(start, start + 1).is_some());
            set.cover(&[segment(start, start + 1)]);
        }
        set.verify();
        assert!(hits > 42_000, "{hits}");
    }
}

#[test]
fn one_segment_can_hold_all_of_time() {
    for backend in backends() {
        let mut set = SegmentSet::<TINY>::with_backend(backend);
        let all = [segment(Tick::MIN, Tick::MAX)];
        assert!(set.is_free(&all));
        set.insert(&all);
        set.verify();
        assert!(!set.is_free(&[segment(Tick::MAX - 1, Tick::MAX)]));
        assert!(!set.is_free(&[segment(Tick::MIN, Tick::MIN + 1)]));
    }
}

#[test]
#[cfg(debug_assertions)]
#[should_panic(expected = "an inserted segment is free")]
fn inserting_over_a_segment_panics() {
    let mut set = SegmentSet::default();
    set.insert(&[segment(0, 5)]);
    set.insert(&[segment(4, 9)]);
}

#[test]
fn covering_many_blocks_leaves_few() {
    let mut set = SegmentSet::<TINY>::with_backend(Backend::default());
    (0..5000).for_each(|index| set.insert(&[segment(2 * index, 2 * index + 1)]));
    assert!(set.directory.block_count() > 400);
    set.verify();
    assert!(set.cover(&[segment(3, 9997)]));
    assert!(set.directory.block_count() <= 4);
    set.verify();
    assert!(set.is_free(&[segment(1, 2), segment(9997, 9998)]));
}

#[test]
fn forgetting_keeps_a_moving_window_small() {
    let mut set = SegmentSet::default();
    for now in (0..1_000_000).step_by(10) {
        set.insert(&[segment(now + 5000, now + 5005)]);
        if now % 1000 == 0 {
            set.forget_before(now);
            set.verify();
            assert!(set.directory.block_count() < 60);
            assert_eq!(set.is_free(&[segment(now, now + 1)]), now < 5000);
            assert!(set.is_free(&[segment(now + 5, now + 10)]));
        }
    }
}
