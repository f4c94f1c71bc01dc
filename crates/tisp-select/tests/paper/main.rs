//! The paper's selectors, in exact expectation: against a literal model, their bounds and known
//! values.

mod bounds;
mod model;
mod values;

use proptest::{prelude::*, test_runner::RngSeed};
use tisp_core::{Batch, Tick};
use tisp_select::{Coins, Conditions, Draws, Policy, Registry};

/// A request, as the start and end of each segment.
type Bounds = Vec<(Tick, Tick)>;

fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(2010);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

fn policy(selector: &str, requests: &Batch) -> Policy {
    Registry::default().build(&selector.parse().unwrap(), &Conditions::of(requests)).unwrap()
}

fn for_each_outcome(policy: &Policy, requests: &Batch, mut visit: impl FnMut(&[bool], &Coins)) {
    let mut accepted = vec![false; requests.len()];
    Draws::walking_all().for_each_outcome(|coins| {
        policy.start().decide(requests, 0, &mut accepted, coins);
        visit(&accepted, coins);
        true
    });
}

/// The exact probability that each request is accepted.
fn acceptance(policy: &Policy, requests: &Batch) -> Vec<f64> {
    let mut chances = vec![0.0; requests.len()];
    for_each_outcome(policy, requests, |accepted, coins| {
        for (chance, &accepted) in chances.iter_mut().zip(accepted) {
            *chance += if accepted { coins.probability() } else { 0.0 };
        }
    });
    chances
}

fn meet(these: &[(Tick, Tick)], those: &[(Tick, Tick)]) -> bool {
    these.iter().any(|this| those.iter().any(|that| this.0 < that.1 && that.0 < this.1))
}

/// The optimum, by trying every schedule.
fn optimum(trace: &[Bounds]) -> u32 {
    let Some((first, rest)) = trace.split_first() else { return 0 };
    let compatible: Vec<_> = rest.iter().filter(|other| !meet(first, other)).cloned().collect();
    (1 + optimum(&compatible)).max(optimum(rest))
}

/// Up to 9 crowded requests of up to `t` segments, with lengths from `lengths`.
fn traces(t: usize, lengths: Vec<Tick>) -> impl Strategy<Value = Vec<Bounds>> {
    let reach = 2 * lengths.iter().max().unwrap();
    let segment = (0..=reach, prop::sample::select(lengths));
    let request = prop::collection::vec(segment, 1..=t).prop_map(|segments| {
        let mut end = 0;
        let place = |(gap, length)| {
            end += gap + length;
            (end - length, end)
        };
        segments.into_iter().map(place).collect()
    });
    prop::collection::vec(request, 1..=9)
}
