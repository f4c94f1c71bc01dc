//! The engine, against naive models and against selectors that misbehave.

mod explain;
mod failures;
mod streams;
mod trials;

use std::{
    sync::mpsc::{self, RecvTimeoutError},
    thread,
    time::Duration,
};

use tisp_core::Batch;
use tisp_select::{Coins, Conditions, Decision, Offer, Policy, Registry, Selector, SelectorKind};

/// A selector without state.
#[derive(Clone)]
struct Rule(fn(&mut Offer<'_>, &mut Coins) -> Decision);

impl Selector for Rule {
    fn decide(&mut self, offer: &mut Offer<'_>, coins: &mut Coins) -> Decision {
        (self.0)(offer, coins)
    }
}

fn rule(decide: fn(&mut Offer<'_>, &mut Coins) -> Decision) -> Policy {
    let mut registry = Registry::default();
    registry.add(SelectorKind::new("rule", "", move |_| Ok(Rule(decide))));
    registry.build(&"rule".parse().unwrap(), &Conditions::default()).unwrap()
}

fn built_in(name: &str, conditions: &Conditions) -> Policy {
    Registry::default().build(&name.parse().unwrap(), conditions).unwrap()
}

fn workload(spec: &str) -> Batch {
    tisp_workload::generate(&spec.parse().unwrap(), 7).unwrap().requests
}

/// Runs `work` on a thread, so that a run that hangs fails its test.
fn within_a_minute<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> T {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || sender.send(work()).is_ok());
    match receiver.recv_timeout(Duration::from_secs(60)) {
        Ok(result) => result,
        Err(RecvTimeoutError::Timeout) => panic!("the run hangs"),
        Err(RecvTimeoutError::Disconnected) => panic!("the run panicked"),
    }
}

/// Requests that never conflict.
fn disjoint(count: i64) -> Batch {
    Batch::from_bounds((0..count).map(|start| [(start, start + 1)]))
}
