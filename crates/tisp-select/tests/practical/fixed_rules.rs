//! `threshold` and `reserve` beside a plain array of loads.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use tisp_core::{Batch, Capacity, Objective, Request};

use crate::{fates, push};

const CAPACITY: u64 = 12;

/// `spare` says how much a request must leave free.
#[track_caller]
fn assert_follows(spec: &str, spare: impl Fn(&Request<'_>, f64) -> u64) {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut requests = Batch::default();
    for _ in 0..600 {
        let (start, length) = (rng.random_range(0..900), 1 << rng.random_range(0..7));
        push(&mut requests, start, start + length, rng.random_range(0..9), rng.random_range(1..4));
    }
    let (mut loads, mut total_length) = ([0; 1000], 0);
    let decide = |(index, request): (usize, Request<'_>)| {
        total_length += request.length();
        let needed = request.demand() + spare(&request, total_length as f64 / (index + 1) as f64);
        let loads = &mut loads[request.start() as usize..request.end() as usize];
        let accepted = loads.iter().all(|load| load + needed <= CAPACITY);
        loads.iter_mut().for_each(|load| *load += u64::from(accepted) * request.demand());
        accepted
    };
    let expected: Vec<_> = requests.iter().enumerate().map(decide).collect();
    let run = |spec| fates(spec, Capacity::Pooled(CAPACITY), Objective::Count, &requests);
    assert_eq!(run(spec), expected);
    assert_ne!(run("greedy"), expected, "the rule must matter here");
}

fn only_if(condition: bool, spare: u64) -> u64 {
    u64::from(condition) * spare
}

#[test]
fn threshold_declines_what_is_longer() {
    assert_follows("threshold:max=16", |request, _| only_if(request.length() > 16, CAPACITY));
    assert_follows("threshold", |request, mean| {
        only_if(request.length() as f64 > 2.0 * mean, CAPACITY)
    });
}

#[test]
fn threshold_adds_the_segments_up_and_leaves_the_pauses_out() {
    let requests = Batch::from_bounds([[(0, 3), (50, 53)], [(60, 63), (90, 92)]]);
    assert_eq!(fates("threshold:max=5", Capacity::ONE, Objective::Count, &requests), [false, true]);
}

#[test]
fn reserve_keeps_the_last_units_from_long_or_low_value_requests() {
    assert_follows("reserve:r=4,long=8", |request, _| only_if(request.length() > 8, 4));
    assert_follows("reserve:r=3,low=5", |request, _| only_if(request.weight() < 5, 3));
    assert_follows("reserve:r=3,low=2,long=32", |request, _| {
        only_if(request.weight() < 2 || request.length() > 32, 3)
    });
    assert_follows("reserve", |request, mean| only_if(request.length() as f64 > 2.0 * mean, 2));
}

#[test]
fn reserve_leaves_whole_channels_when_pinned() {
    let requests = Batch::from_bounds([[(0, 9)], [(0, 9)], [(0, 1)], [(0, 1)], [(0, 1)]]);
    let accepted = fates("reserve:r=2,long=1", Capacity::Pinned(3), Objective::Count, &requests);
    assert_eq!(accepted, [true, false, true, true, false]);
}
