//! What holds for every registered selector, at every kind of capacity.

use std::collections::HashMap;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use tisp_core::{Attributes, Batch, Capacity, Objective, Request, Tick};
use tisp_engine::predictions::with_moves;
use tisp_select::{Conditions, Forecast, Policy, Registry, Trial};
use tisp_store::Backend;

use crate::support::{Process, Scratch};

const MODELS: [(Capacity, Objective); 5] = [
    (Capacity::ONE, Objective::Count),
    (Capacity::Pooled(3), Objective::Count),
    (Capacity::Pooled(20), Objective::Weight),
    (Capacity::Pinned(1), Objective::Length),
    (Capacity::Pinned(3), Objective::Count),
];
const TRIALS: u64 = 3;

fn workload(spec: &str) -> Batch {
    let mut requests = tisp_workload::generate(&spec.parse().unwrap(), 1).unwrap().requests;
    requests.set_predictions((0..).map(|index| index % 3 == 0));
    requests
}

/// `requests` with random weights, demands and resources.
fn decorated(requests: &Batch) -> Batch {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut decorated = Batch::default();
    for request in requests.iter() {
        let (weight, demand) = (rng.next_u64() % 10, 1 + rng.next_u64() % 3);
        let attributes =
            Attributes { weight, demand, resource: rng.next_u32() % 3, ..request.attributes() };
        decorated.push(request.segments(), attributes);
    }
    decorated
}

/// Calls `check` with each selector under each model on each trace, for a few trials.
fn for_every_case(check: impl Fn(&Case<'_>)) {
    let vod = workload("vod:n=600,load=30");
    let traces = [
        ("timeline", workload("timeline:n=600,scale=1000003,shift=-4e18")),
        ("spread", workload("spread:n=600,t=2,delta=20,load=6")),
        ("two-length", workload("two-length:n=600,t=3,load=1")),
        ("decorated vod", decorated(&vod)),
        ("vod", vod),
    ];
    for kind in Registry::default().all_kinds() {
        let mut accepted = 0;
        for ((trace, requests), (capacity, objective)) in
            traces.iter().flat_map(|trace| MODELS.map(|model| (trace, model)))
        {
            let conditions = Conditions { capacity, objective, ..Conditions::of(requests) };
            let (mut registry, expected) = (Registry::default(), with_moves(requests, 0.3, 1));
            let planned = (0..expected.len()).map(|index| index % 4 == 0).collect();
            registry.forecast = Some(Forecast::new(expected, planned).into());
            let [Ok(policy), Ok(portable)] = [Backend::best(), Backend::Portable].map(|backend| {
                let spec = kind.name().parse().unwrap();
                registry.build(&spec, &Conditions { backend, ..conditions })
            }) else {
                assert!(kind.group().is_some() && capacity == Capacity::Pinned(3));
                continue;
            };
            for trial in 0..TRIALS {
                let name = format!("{} on {trace} at {capacity:?}, trial {trial}", kind.name());
                // A seed for each model, so that class picks differ among them.
                let seed = capacity.units() + requests.segments().len() as u64;
                let decisions = on_arrival(&mut Trial::new(&policy, seed, trial), requests);
                accepted += decisions.iter().filter(|&&accepted| accepted).count();
                let (policy, portable) = (&policy, &portable);
                check(&Case { name, policy, portable, requests, seed, trial, decisions });
            }
        }
        assert!(accepted > 100, "{} accepts too little for this to test anything", kind.name());
    }
}

fn on_arrival(run: &mut Trial, requests: &Batch) -> Vec<bool> {
    let mut accepted = vec![false; requests.len()];
    run.decide(requests, 0, &mut accepted);
    accepted
}

struct Case<'a> {
    name: String,
    policy: &'a Policy,
    /// The same without SIMD.
    portable: &'a Policy,
    requests: &'a Batch,
    seed: u64,
    trial: u64,
    /// On arrival, with the whole trace in one batch.
    decisions: Vec<bool>,
}

impl Case<'_> {
    fn run(&self) -> Trial {
        Trial::new(self.policy, self.seed, self.trial)
    }

    fn accepted(&self) -> impl Iterator<Item = Request<'_>> {
        let held = self.run().decide_all(self.requests);
        self.requests.iter().zip(held).filter(|(_, is_held)| *is_held).map(|(r, _)| r)
    }
}

fn peak_load(case: &Case<'_>) -> i64 {
    let mut changes: Vec<(u32, Tick, i64)> = Vec::new();
    for request in case.accepted() {
        let (resource, demand) = (request.resource(), request.demand() as i64);
        for segment in request.segments() {
            changes
                .extend([(resource, segment.start(), demand), (resource, segment.end(), -demand)]);
        }
    }
    changes.sort_unstable();
    let (mut load, mut peak) = (0, 0);
    for (_, _, change) in changes {
        load += change;
        peak = load.max(peak);
    }
    peak
}

/// Whether each accepted request finds enough channels, taking the first that are free.
fn fits_channels(case: &Case<'_>, channels: u64) -> bool {
    let mut held = HashMap::new();
    case.accepted().all(|request| {
        let mut wanted = request.demand();
        for channel in 0..channels {
            let taken: &mut Vec<_> = held.entry((request.resource(), channel)).or_default();
            let clashes =
                request.segments().iter().any(|new| taken.iter().any(|&s| new.overlaps(s)));
            if wanted > 0 && !clashes {
                taken.extend_from_slice(request.segments());
                wanted -= 1;
            }
        }
        wanted == 0
    })
}

#[test]
fn the_schedule_is_valid() {
    for_every_case(|case| {
        let capacity = case.policy.conditions().capacity;
        assert!(peak_load(case) <= capacity.units() as i64, "{}", case.name);
        assert!(!capacity.is_pinned() || fits_channels(case, capacity.units()), "{}", case.name);
    });
}

#[test]
fn decisions_do_not_depend_on_what_follows() {
    for_every_case(|case| {
        for prefix in [1, 37, 300] {
            let other_future = (prefix..case.requests.len()).rev().take(prefix - 1);
            let changed = case.requests.select((0..prefix).chain(other_future));
            let decisions = on_arrival(&mut case.run(), &changed);
            assert_eq!(decisions[..prefix], case.decisions[..prefix], "{}", case.name);
        }
    });
}

#[test]
fn decisions_do_not_depend_on_the_batch_size_or_on_forgetting_the_past() {
    for_every_case(|case| {
        for size in [1, 7, 256] {
            let (mut run, mut decisions) = (case.run(), Vec::new());
            for first in (0..case.requests.len()).step_by(size) {
                let piece = case.requests.select(first..case.requests.len().min(first + size));
                if let Some(now) = piece.request(0).arrival() {
                    run.forget_before(now);
                }
                decisions.extend(on_arrival(&mut run, &piece));
            }
            assert_eq!(decisions, case.decisions, "{} in batches of {size}", case.name);
        }
    });
}

#[test]
fn decisions_do_not_depend_on_simd() {
    for_every_case(|case| {
        let decisions =
            on_arrival(&mut Trial::new(case.portable, case.seed, case.trial), case.requests);
        assert_eq!(decisions, case.decisions, "{}", case.name);
    });
}

#[test]
fn a_run_is_the_same_at_any_thread_count_with_or_without_simd() {
    let scratch = Scratch::new();
    for capacity in ["--capacity 1", "--capacity 3", "--capacity 3 --pinned"] {
        let outcome = |threads: u32, no_simd: &str| {
            let line = format!(
                "run --workload spread:n=400,t=2,delta=16 {capacity} --seed 9 --trials 12 --no-opt \
                 --threads {threads} --decisions fates.csv --json result.json"
            );
            let output =
                Process::start(scratch.command(&line).env("TISP_NO_SIMD", no_simd)).finish();
            assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
            let result: serde_json::Value =
                serde_json::from_str(&scratch.read("result.json")).unwrap();
            let results = result["results"].as_array().unwrap();
            assert_eq!(results.len(), Registry::default().default_kinds().len());
            let accepted: Vec<_> = results.iter().map(|one| one["accepted"].clone()).collect();
            (accepted, scratch.read("fates.csv"))
        };
        assert!(outcome(1, "0") == outcome(5, "1"), "{capacity}");
    }
}
