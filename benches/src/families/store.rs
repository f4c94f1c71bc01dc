//! `greedy` as `tisp run` executes it, beside the same rule on other ordered maps.

use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use tisp_core::{Batch, Tick, Trace};
use tisp_select::Conditions;
use tisp_store::Backend;

use crate::{Contest, Implementation, peers, suite};

const NAMES: [&str; 3] = ["tisp", peers::BRIE_TREE, "BTreeMap"];
const KERNEL_WORKLOAD: &str = "scatter:n=1e6,t=2";
const SKEWED_REQUESTS: u64 = 1_000_000;
/// The contests with this many segments take longer than all others together.
const LARGE_SEGMENTS: u64 = 4_000_000;

pub fn contests() -> Vec<Contest> {
    let narrow = suite::WORKLOADS.map(|workload| generated("suite", workload, ""));
    let wide = suite::WORKLOADS.map(|workload| generated("wide", workload, suite::WIDE));
    let skewed = [skewed("log-uniform starts", log_uniform), skewed("64 clusters", clustered)];
    let kernels = ["", suite::WIDE].map(kernels);
    narrow.into_iter().chain(wide).chain(skewed).chain(kernels).collect()
}

/// The best kernel that the processor has, beside the portable one.
fn kernels(suffix: &str) -> Contest {
    let workload = format!("{KERNEL_WORKLOAD}{suffix}");
    let case = if suffix.is_empty() { KERNEL_WORKLOAD } else { "the same, wide" };
    let backends = [Backend::best(), Backend::Portable];
    let names = [format!("best ({})", backends[0].name()), "portable".into()];
    Contest::new("kernels", case, suite::requests_in(&workload), names, move || {
        let trace = suite::trace(&workload);
        let (expected, _) = peers::brie_tree(&trace.requests);
        let with_backend = |backend| {
            let conditions = Conditions { backend, ..Conditions::of(&trace.requests) };
            let (greedy, trace) = (suite::policy_under("greedy", &conditions), trace.clone());
            Implementation::new(expected, move || suite::run(&greedy, &trace, 0))
        };
        backends.map(with_backend).into()
    })
}

/// The row for `workload`, which is generated with the parameters of `suffix` too.
fn generated(family: &'static str, workload: &str, suffix: &str) -> Contest {
    let (full_name, requests) = (format!("{workload}{suffix}"), suite::requests_in(workload));
    let prepare = move || implementations(suite::trace(&full_name));
    let mut contest = Contest::new(family, workload, requests, NAMES, prepare);
    let segments_each = suite::spec(workload).count("t").ok().flatten().unwrap_or(1);
    contest.is_large = requests * segments_each >= LARGE_SEGMENTS;
    contest
}

fn skewed(case: &str, draw: Draw) -> Contest {
    Contest::new("skewed", case, SKEWED_REQUESTS, NAMES, move || {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(suite::SEED);
        let bounds = (0..SKEWED_REQUESTS)
            .map(|_| draw(&mut rng))
            .map(|(start, length)| [(start, start + length)]);
        implementations(Arc::new(Batch::from_bounds(bounds).into()))
    })
}

/// Gives a start and a length.
type Draw = fn(&mut Xoshiro256PlusPlus) -> (Tick, Tick);

fn log_uniform(rng: &mut Xoshiro256PlusPlus) -> (Tick, Tick) {
    let start = rng.random_range(5.0..40.0_f64).exp();
    (start as Tick, 1 + (start * rng.random_range(0.0..2e-5)) as Tick)
}

fn clustered(rng: &mut Xoshiro256PlusPlus) -> (Tick, Tick) {
    (
        (rng.random_range(0..64_i64) << 40) + rng.random_range(0..1_500_000),
        rng.random_range(1..=100),
    )
}

fn implementations(trace: Arc<Trace>) -> Vec<Implementation> {
    let greedy = suite::policy("greedy", &trace);
    let (expected, _) = peers::brie_tree(&trace.requests);
    let [for_tisp, for_brie_tree] = [trace.clone(), trace.clone()];
    vec![
        Implementation::new(expected, move || suite::run(&greedy, &for_tisp, 0)),
        Implementation::new(expected, move || peers::brie_tree(&for_brie_tree.requests).0),
        Implementation::new(expected, move || peers::btree_map(&trace.requests).0),
    ]
}
