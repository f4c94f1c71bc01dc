//! Revoking and predictions against a load array, and their guarantees against brute force.

use std::{cmp::Reverse, collections::BTreeMap};

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use tisp::{Admission, Coins, Decision, NewRequest, Offer, Selector, SelectorKind};
use tisp_core::{Batch, Capacity, Objective, Segment, Shape, Tick};
use tisp_engine::predictions::{bit_errors, forecast_errors, reference};
use tisp_offline::Problem;
use tisp_select::{Conditions, Forecast, PredictionErrors, Registry, Trial};
use tisp_workload::{Score, Search};

/// Displaces the least demand first, and accepts after at most two victims, enough or not.
#[derive(Clone)]
struct Hasty;

impl Selector for Hasty {
    const REVOKES: bool = true;

    fn decide(&mut self, offer: &mut Offer<'_>, _: &mut Coins) -> Decision {
        offer.displace(|held| held.demand());
        offer.displace(|held| held.demand());
        Decision::Accept
    }
}

/// An accepted request, as the load array holds it.
#[derive(Clone)]
struct Booking {
    id: u64,
    demand: u64,
    ticks: Vec<Tick>,
}

#[test]
fn displacing_and_releasing_agree_with_a_load_array() {
    let mut revocations = 0;
    for seed in 0..24 {
        let (random, capacity) =
            (&mut Random::seed_from_u64(seed), [1, 2, 7, 60][seed as usize % 4]);
        let (lead, most_segments) = ([1, 1, 30][seed as usize % 3], 1 + seed / 8);
        let builder =
            Admission::builder("hasty").register(SelectorKind::new("hasty", "", |_| Ok(Hasty)));
        let mut admission = builder.capacity(capacity).build().unwrap();
        let mut held: Vec<Booking> = Vec::new();
        for id in 0..1500 {
            let now = id as Tick / 2;
            admission.advance(now);
            held.retain(|booking| booking.ticks.last().is_some_and(|&last| last >= now));
            let (mut start, mut segments) = (now + random.random_range(0..lead), Vec::new());
            for _ in 0..random.random_range(1..=most_segments) {
                let end = start + random.random_range(1..20);
                segments.extend(Segment::new(start, end));
                start = end + random.random_range(0..9);
            }
            let demand = random.random_range(1..=capacity.min(5) + 1);
            let ticks: Vec<_> =
                segments.iter().flat_map(|segment| segment.start()..segment.end()).collect();

            let (mut left, mut victims) = (held.clone(), Vec::new());
            let fits = loop {
                let load = |tick| {
                    let over = left.iter().filter(|booking| booking.ticks.contains(tick));
                    over.map(|booking| booking.demand).sum::<u64>()
                };
                let Some(full) = ticks.iter().find(|tick| load(tick) + demand > capacity) else {
                    break true;
                };
                if victims.len() == 2 || demand > capacity {
                    break false;
                }
                let over = (0..left.len()).filter(|&at| left[at].ticks.contains(full));
                let victim =
                    over.min_by_key(|&at| (left[at].demand, Reverse(left[at].id))).unwrap();
                victims.push(left.remove(victim).id);
            };
            let decision =
                admission.offer(NewRequest::new(&segments).id(id).demand(demand)).unwrap();
            assert_eq!(decision, Decision::accept_if(fits), "request {id} of seed {seed}");
            assert_eq!(
                admission.revoked(),
                if fits { &victims[..] } else { &[] },
                "{id} of {seed}"
            );
            if fits {
                revocations += victims.len();
                held = left;
                held.push(Booking { id, demand, ticks });
            }
            if !held.is_empty() && random.random_ratio(1, 6) {
                let (place, time) =
                    (random.random_range(0..held.len()), now + random.random_range(0..9));
                let Booking { id, ticks, .. } = &mut held[place];
                assert_eq!(
                    admission.release(*id, time).unwrap(),
                    ticks.iter().any(|&tick| tick >= time)
                );
                ticks.retain(|&tick| tick < time);
            }
        }
    }
    assert!(revocations > 5000);
}

fn brute_force(Problem { requests, capacity, objective }: Problem<'_>) -> u64 {
    let value = |subset: u32| {
        let chosen = || {
            (0..requests.len()).filter(|at| subset >> at & 1 == 1).map(|at| requests.request(at))
        };
        let depth = |tick| {
            chosen().filter(|request| (request.start()..request.end()).contains(&tick)).count()
                as u64
        };
        chosen()
            .all(|request| depth(request.start()) <= capacity.units())
            .then(|| chosen().map(|request| objective.value(&request)).sum())
    };
    (0..1 << requests.len()).filter_map(value).max().unwrap()
}

/// A forecast that lacks some of `requests`, and has this many `extra` intervals among them.
fn forecast_of(requests: &Batch, extra: usize, random: &mut Random) -> Batch {
    let mut expected = requests.select((0..requests.len()).filter(|_| random.random_ratio(7, 8)));
    let (_, span) = requests.span().unwrap();
    for _ in 0..extra {
        let start = random.random_range(0..span);
        let segment = Segment::new(start, start + random.random_range(1..=span)).unwrap();
        expected.push(&[segment], Default::default());
    }
    expected
}

/// For each selector with a guarantee on `requests`, its ratio as a share of that. The `round`
/// chooses the order, the objective, the capacity and the predictions.
fn shares_of_guarantees(requests: &Batch, round: usize) -> Vec<(&'static str, f64)> {
    let (random, monitor) = (&mut Random::seed_from_u64(round as u64), &Default::default());
    let mut order: Vec<_> = (0..requests.len()).collect();
    if round.is_multiple_of(2) {
        order.sort_by_key(|&index| requests.request(index).start());
    }
    let mut requests = requests.select(order);
    let objective = [Objective::Count, Objective::Length][round / 2 % 2];
    let capacity = Capacity::Pooled([1, 1, 1, 1, 2][round % 5]);
    let problem = Problem { requests: &requests, capacity, objective };
    let (optimum, fixed) = (brute_force(problem), reference(problem, monitor));
    assert_eq!(fixed.value, optimum.into());

    let bit = |&is_member: &bool| if round.is_multiple_of(3) { is_member } else { random.random() };
    requests.set_predictions(fixed.members.iter().map(bit));
    let expected = forecast_of(&requests, round % 3, random);
    let bits = bit_errors(&requests, objective, &fixed);
    let errors = PredictionErrors {
        optimum: optimum.into(),
        of_bits: bits.eta,
        bits_are_right: bits.wrong == 0,
        of_forecast: Some(forecast_errors(&requests, &expected, capacity, monitor).optimum.upper),
    };
    let plan =
        reference(Problem { requests: &expected, capacity, objective: Objective::Count }, monitor);
    let mut registry = Registry::default();
    registry.forecast = Some(Forecast::new(expected, plan.members).into());

    let conditions = Conditions { capacity, objective, ..Conditions::of(&requests) };
    let share = |kind: &SelectorKind| {
        let policy = registry.build(&kind.name().parse().unwrap(), &conditions).unwrap();
        let ratio = policy.proven_ratio_given(&requests, &Shape::of(&requests), errors)?;
        let fates = requests.iter().zip(Trial::new(&policy, 0, 0).decide_all(&requests));
        let held = fates.filter(|&(_, is_held)| is_held);
        let value: u64 = held.map(|(request, _)| objective.value(&request)).sum();
        Some((kind.name(), optimum as f64 / value as f64 / ratio))
    };
    registry.all_kinds().iter().filter(|kind| kind.group().is_some()).filter_map(share).collect()
}

#[test]
fn the_search_finds_no_small_trace_that_breaks_a_guarantee() {
    let mut shown = BTreeMap::<_, u32>::new();
    for round in 0..60 {
        let lengths = (1..[4, 12, 60][round / 20]).collect();
        let search = Search { requests: 8, segments: 1, lengths, runs: 200 };
        search.worst(round as u64, &Default::default(), |requests| {
            let shares = shares_of_guarantees(requests, round);
            for &(selector, share) in &shares {
                assert!(share <= 1.0 + 1e-9, "{selector} in round {round}: {requests:?}");
                *shown.entry(selector).or_default() += 1;
            }
            Score { badness: shares.iter().map(|&(_, share)| share).reduce(|a, b| a + b), runs: 1 }
        });
    }
    assert!(shown.len() == 8 && shown.values().all(|&count| count > 500), "{shown:?}");
}
