//! Tests of the selectors meant for deployment.

mod adaptive;
mod fixed_rules;

use tisp_core::{Attributes, Batch, Capacity, Objective, Segment, Tick};
use tisp_select::{Conditions, Policy, Registry, Trial};

fn policy(spec: &str, capacity: Capacity, objective: Objective) -> Policy {
    let conditions = Conditions { capacity, objective, ..Conditions::default() };
    Registry::default().build(&spec.parse().unwrap(), &conditions).unwrap()
}

fn fates(spec: &str, capacity: Capacity, objective: Objective, requests: &Batch) -> Vec<bool> {
    Trial::new(&policy(spec, capacity, objective), 0, 0).decide_all(requests)
}

fn push(requests: &mut Batch, start: Tick, end: Tick, weight: u64, demand: u64) {
    let attributes = Attributes { weight, demand, ..Attributes::default() };
    requests.push(&[Segment::new(start, end).unwrap()], attributes);
}
