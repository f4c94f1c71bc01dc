//! Small traces, against a search of all schedules.

use std::time::Duration;

use rand::{RngExt, SeedableRng, seq::IndexedRandom};
use rand_xoshiro::Xoshiro256PlusPlus;
use tisp_core::{Batch, Capacity, MAX_DEMAND, Objective, Request, Tick};
use tisp_offline::{Effort, Problem, check, least_capacity, solve};

use crate::instances::{OBJECTIVES, Recipe, checked};

fn covers(request: &Request<'_>, resource: u32, tick: Tick) -> bool {
    request.resource() == resource
        && request.segments().iter().any(|segment| (segment.start()..segment.end()).contains(&tick))
}

fn conflict(a: &Request<'_>, b: &Request<'_>) -> bool {
    a.resource() == b.resource()
        && a.segments().iter().any(|ours| b.segments().iter().any(|theirs| ours.overlaps(*theirs)))
}

fn pooled_optimum(requests: &Batch, capacity: u64, objective: Objective) -> u128 {
    // The load peaks at the start of some segment.
    let starts = |request: Request<'_>| -> Vec<_> {
        request.segments().iter().map(|segment| (request.resource(), segment.start())).collect()
    };
    let points: Vec<_> = requests.iter().flat_map(starts).collect();
    let item = |request: Request<'_>| {
        let covered = (0..points.len()).filter(|&at| covers(&request, points[at].0, points[at].1));
        (objective.value(&request).into(), request.demand(), covered.collect())
    };
    best_pooled(&requests.iter().map(item).collect::<Vec<_>>(), &mut vec![capacity; points.len()])
}

fn best_pooled(items: &[(u128, u64, Vec<usize>)], rooms: &mut [u64]) -> u128 {
    let [(value, demand, points), rest @ ..] = items else { return 0 };
    let mut best = best_pooled(rest, rooms);
    if points.iter().all(|&point| rooms[point] >= *demand) {
        points.iter().for_each(|&point| rooms[point] -= demand);
        best = best.max(value + best_pooled(rest, rooms));
        points.iter().for_each(|&point| rooms[point] += demand);
    }
    best
}

/// `held` has a mask of channels for each request so far.
fn best_pinned(problem: Problem<'_>, held: &mut Vec<u32>) -> u128 {
    let Some(request) = problem.requests.iter().nth(held.len()) else { return 0 };
    let rivals = problem.requests.iter().zip(&*held).filter(|(other, _)| conflict(&request, other));
    let busy = rivals.fold(0, |busy, (_, mask)| busy | mask);
    let fits = |&mask: &u32| mask & busy == 0 && u64::from(mask.count_ones()) == request.demand();
    let mut best = 0;
    for mask in (1..1 << problem.capacity.units()).filter(fits).chain([0]) {
        held.push(mask);
        let value = if mask == 0 { 0 } else { problem.objective.value(&request) };
        best = best.max(u128::from(value) + best_pinned(problem, held));
        held.pop();
    }
    best
}

/// A trace and a capacity, with numbers from tiny to the largest allowed.
fn any_case(seed: u64, max_requests: usize) -> (Batch, u64) {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let scale = *[1, 1, 1 << 56].choose(&mut rng).unwrap();
    let (max_demand, max_capacity) =
        *[(1, 1), (1, 3), (3, 5), (50, 120), (MAX_DEMAND, MAX_DEMAND)].choose(&mut rng).unwrap();
    let recipe = Recipe {
        requests: rng.random_range(0..=max_requests),
        segments: rng.random_range(1..=4),
        horizon: rng.random_range(1..80) * scale,
        max_length: rng.random_range(1..12) * scale,
        max_weight: *[2, 1000, u64::MAX].choose(&mut rng).unwrap(),
        max_demand,
        resources: *[1, 1, 3].choose(&mut rng).unwrap(),
    };
    (recipe.draw(seed), rng.random_range(1..=max_capacity))
}

fn assert_exact(requests: &Batch, units: u64, seed: u64) {
    for objective in OBJECTIVES {
        let problem = Problem { requests, capacity: Capacity::Pooled(units), objective };
        let expected = pooled_optimum(requests, units, objective);
        let optimum = checked(problem, &[]);
        assert_eq!((optimum.lower, optimum.upper), (expected, expected), "{objective}, {seed}");

        let hasty = solve(problem, Effort::Time(Duration::ZERO), &[], &Default::default());
        assert_eq!(check(problem, &hasty.schedule, &[]), Ok(hasty.lower));
        assert!(hasty.upper >= expected, "{objective}, {seed}");
    }
}

#[test]
fn pooled_optima_are_exact() {
    for seed in 0..1500 {
        let (requests, units) = any_case(seed, 14);
        assert_exact(&requests, units, seed);
    }
}

#[test]
fn dense_optima_that_need_branching_are_exact() {
    for seed in 0..10 {
        assert_exact(&Recipe::plain(70, 3, 2000).draw(seed), 1, seed);
        assert_exact(&Recipe::plain(26, 3, 700).draw(seed), 2, seed);
        assert_exact(&Recipe { max_demand: 9, ..Recipe::plain(24, 2, 500) }.draw(seed), 14, seed);
    }
}

#[test]
fn pinned_brackets_hold_the_optimum() {
    for seed in 0..300 {
        let (segments, max_demand) = (1 + seed as usize % 3, 1 + seed % 2);
        let requests = &Recipe { max_demand, ..Recipe::plain(7, segments, 400) }.draw(seed);
        let (units, objective) = (2 + seed / 6 % 2, OBJECTIVES[seed as usize / 12 % 3]);
        let problem = Problem { requests, capacity: Capacity::Pinned(units), objective };
        let optimum = checked(problem, &[]);
        assert!(optimum.lower <= best_pinned(problem, &mut Vec::new()), "{seed}");
        assert_eq!(optimum.upper, pooled_optimum(requests, units, objective), "{seed}");
        assert!(optimum.is_exact() || segments > 1, "{seed}");
    }
}

#[test]
fn any_number_of_channels_is_seated() {
    for seed in 0..400 {
        let (requests, units) = any_case(seed, 14);
        let (capacity, objective) = (Capacity::Pinned(units), Objective::Count);
        let optimum = checked(Problem { requests: &requests, capacity, objective }, &[]);
        assert!(optimum.is_exact() || requests.segments().len() > requests.len(), "{seed}");
    }
}

#[test]
fn least_capacities_are_exact() {
    for seed in 0..300 {
        let (requests, units) = any_case(seed, 9);
        let objective = OBJECTIVES[seed as usize % 3];
        let target = pooled_optimum(&requests, units, objective);
        let (low, high) = least_capacity(&requests, objective, target, &Default::default());
        assert_eq!(low, high, "{seed}");
        assert!(pooled_optimum(&requests, high, objective) >= target, "{seed}");
        assert!(low == 0 || pooled_optimum(&requests, low - 1, objective) < target, "{seed}");
    }
}

#[test]
fn single_segments_of_any_value_are_exact_at_any_capacity() {
    for seed in 0..60 {
        assert_exact(&Recipe::plain(18, 1, 200).draw(seed), 2 + seed % 4, seed);
    }
}
