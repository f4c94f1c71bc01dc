//! `greedy` as `tisp run` executes it, beside the same rule on other ordered maps.

use crate::{Contest, Implementation, peers, suite};

pub fn contests() -> Vec<Contest> {
    let contest = |family, workload: &str, suffix: &str| {
        let full_name = format!("{workload}{suffix}");
        let names = ["tisp", peers::BRIE_TREE, "BTreeMap"];
        Contest::new(family, workload, suite::requests_in(workload), names, move || {
            implementations(&full_name)
        })
    };
    let narrow = suite::WORKLOADS.map(|workload| contest("suite", workload, ""));
    let wide = suite::WORKLOADS.map(|workload| contest("wide", workload, suite::WIDE));
    narrow.into_iter().chain(wide).collect()
}

fn implementations(workload: &str) -> Vec<Implementation> {
    let trace = suite::trace(workload);
    let greedy = suite::policy("greedy", &trace);
    let (expected, _) = peers::brie_tree(&trace.requests);
    let [for_tisp, for_brie_tree] = [trace.clone(), trace.clone()];
    vec![
        Implementation::new(expected, move || suite::run(&greedy, &for_tisp, 0)),
        Implementation::new(expected, move || peers::brie_tree(&for_brie_tree.requests).0),
        Implementation::new(expected, move || peers::btree_map(&trace.requests).0),
    ]
}
