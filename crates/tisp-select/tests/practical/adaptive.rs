//! `adaptive` beside `greedy`, and beside the best threshold in hindsight.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use tisp_core::{Batch, Capacity, MAX_DEMAND, Objective, Tick};
use tisp_select::Trial;

use crate::{fates, policy, push};

const MEAN_LENGTH: f64 = 1000.0;

/// Phases of Poisson arrivals, each as `(requests, erlangs)`. One request in four weighs 20.
fn traffic(phases: &[(usize, f64)], demand: u64) -> Batch {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(7);
    let mut exponential = move || -(1.0 - rng.random::<f64>()).ln();
    let (mut requests, mut now) = (Batch::default(), 0.0);
    for &(count, erlangs) in phases {
        for index in 0..count {
            now += exponential() * MEAN_LENGTH / erlangs;
            let length = 1.0 + exponential().powi(2) * MEAN_LENGTH / 2.0;
            let weight = if index % 4 == 0 { 20 } else { 1 };
            push(&mut requests, now as Tick, (now + length) as Tick, weight, demand);
        }
    }
    requests
}

fn value(spec: &str, capacity: Capacity, objective: Objective, requests: &Batch) -> f64 {
    let accepted = requests.iter().zip(fates(spec, capacity, objective, requests));
    accepted.filter(|fate| fate.1).map(|(request, _)| objective.value(&request) as f64).sum()
}

#[test]
fn under_overload_it_nears_the_best_threshold_in_any_units() {
    for (capacity, erlangs, demand) in [
        (Capacity::ONE, 4.0, 1),
        (Capacity::Pooled(20), 50.0, 1),
        (Capacity::Pinned(20), 50.0, 1),
        (Capacity::Pooled(50_000_020), 50.0, 2_500_001),
    ] {
        let requests = traffic(&[(6000, erlangs)], demand);
        let count = |spec: &str| value(spec, capacity, Objective::Count, &requests);
        let thresholds = (7..14).map(|power| count(&format!("threshold:max={}", 1 << power)));
        let best = thresholds.fold(0.0, f64::max);
        assert!(best > 1.5 * count("greedy"));
        assert!(count("adaptive") > 0.97 * best, "{capacity:?}");
    }
}

#[test]
fn the_unit_of_time_does_not_matter_though_many_arrive_at_once() {
    let requests = traffic(&[(6000, 60.0)], 1);
    let accepted = [1, 1 << 16].map(|ticks_per_day| {
        let mut by_day = Batch::default();
        for request in requests.iter() {
            let (first, last) = (request.start() / 500, request.end() / 500);
            push(&mut by_day, first * ticks_per_day, (last + 1) * ticks_per_day, 1, 1);
        }
        value("adaptive", Capacity::Pooled(40), Objective::Count, &by_day)
    });
    assert!((accepted[0] - accepted[1]).abs() <= 3.0, "{accepted:?}");
}

#[test]
fn it_serves_the_chosen_objective() {
    let (requests, capacity) = (traffic(&[(8000, 100.0)], 1), Capacity::Pooled(10));
    let weight_when_serving = |objective| {
        let accepted = requests.iter().zip(fates("adaptive", capacity, objective, &requests));
        accepted.filter(|fate| fate.1).map(|(request, _)| request.weight() as f64).sum::<f64>()
    };
    assert!(weight_when_serving(Objective::Weight) > 1.15 * weight_when_serving(Objective::Count));
    let length = |spec| value(spec, capacity, Objective::Length, &requests);
    assert!(length("adaptive") > 0.99 * length("greedy"));
}

#[test]
fn with_room_for_all_it_declines_nothing() {
    let requests = traffic(&[(5000, 10.0)], 1);
    for objective in [Objective::Count, Objective::Length, Objective::Weight] {
        let capacity = Capacity::Pooled(tisp_core::peak_demand(&requests) as u64);
        assert!(!fates("adaptive", capacity, objective, &requests).contains(&false));
    }
}

#[test]
fn it_relents_when_the_load_falls() {
    for capacity in [Capacity::ONE, Capacity::Pooled(4)] {
        let requests = traffic(&[(60_000, 30.0), (100_000, 0.01)], 1);
        let late = |spec| {
            let accepted = fates(spec, capacity, Objective::Count, &requests);
            accepted[120_000..].iter().filter(|&&accepted| accepted).count() as f64
        };
        assert!(late("adaptive") > 0.99 * late("greedy"), "{capacity:?}");
    }
}

#[test]
fn it_takes_long_requests_again_once_they_block_nothing() {
    let crowded = (0..2000).flat_map(|round| {
        let short =
            (0..9).map(move |slot| (100 * round + 10 * slot + 1, 100 * round + 10 * slot + 9));
        [(100 * round, 100 * round + 100)].into_iter().chain(short)
    });
    let alone = (2000..62_000).map(|round| (100 * round, 100 * round + 100));
    let requests = Batch::from_bounds(crowded.chain(alone).map(|bounds| [bounds]));
    let accepted = fates("adaptive", Capacity::ONE, Objective::Count, &requests);
    let count = |fates: &[bool]| fates.iter().filter(|&&fate| fate).count();
    // A threshold gets 18,000 of the first part and none of the second, or 2,000 and 60,000.
    assert!(count(&accepted[..20_000]) > 14_000 && count(&accepted[20_000..]) > 50_000);
    assert!(!accepted[30_000..].contains(&false));
}

#[test]
fn bookings_that_fill_one_stretch_of_time_do_not_make_it_worse_than_greedy() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(3);
    let mut booking = |_| {
        let start = rng.random_range(0..200_000);
        [(start, start + rng.random_range(1..100))]
    };
    let requests = Batch::from_bounds((0..30_000).map(&mut booking));
    let count = |spec| value(spec, Capacity::ONE, Objective::Count, &requests);
    assert!(count("adaptive") > 0.97 * count("greedy"));
}

#[test]
fn forgetting_the_past_changes_no_decision() {
    let (requests, capacity) = (traffic(&[(5000, 12.0)], 1), Capacity::Pooled(5));
    let mut run = Trial::new(&policy("adaptive", capacity, Objective::Count), 0, 0);
    let mut accepted = vec![false; requests.len()];
    for (index, piece) in accepted.chunks_mut(100).enumerate() {
        run.forget_before(requests.request(100 * index).start());
        run.decide(&requests, 100 * index, piece);
    }
    assert_eq!(accepted, fates("adaptive", capacity, Objective::Count, &requests));
}

#[test]
fn extreme_numbers_are_learnt_from_like_any_others() {
    let mut requests = Batch::default();
    for round in 0..60 {
        let start = Tick::MIN / 2 + round * (1 << 57);
        push(&mut requests, start, start + (1 << 57), 0, MAX_DEMAND);
        (0..9).for_each(|tick| {
            push(&mut requests, start + tick, start + tick + 1, u64::MAX, MAX_DEMAND)
        });
    }
    let weight = value("adaptive", Capacity::Pooled(MAX_DEMAND), Objective::Weight, &requests);
    assert!(weight > 0.9 * 540.0 * u64::MAX as f64);
}
