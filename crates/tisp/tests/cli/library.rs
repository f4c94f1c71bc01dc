//! What a program that depends on the `tisp` crate can do.

use std::{
    process::ExitCode,
    sync::{Arc, Mutex},
    thread,
};

use serde_json::Value;
use tisp::{Cli, Coins, Decision, Ingest, Offer, Segment, Selector, SelectorKind};

use crate::support::Scratch;

/// Accepts without asking whether the request fits, and panics at the start that it is told to.
#[derive(Clone)]
struct Reckless(f64);

impl Selector for Reckless {
    fn decide(&mut self, offer: &mut Offer<'_>, _: &mut Coins) -> Decision {
        assert!(offer.request().start() as f64 != self.0, "told to panic");
        Decision::Accept
    }
}

fn reckless() -> SelectorKind {
    SelectorKind::new("reckless", "Accepts all", |setup| {
        setup.number("panic", Some(0.5)).map(Reckless)
    })
    .parameter("panic", "The start to panic at")
}

fn run_own(scratch: &Scratch, line: &str) -> (ExitCode, Value) {
    let path = scratch.path("r.json");
    let words = line.split(' ').chain(["--json", path.to_str().unwrap()]);
    let code = Cli::new().selector(reckless()).run_with(["own"].into_iter().chain(words));
    (code, std::fs::read(path).map_or(Value::Null, |json| serde_json::from_slice(&json).unwrap()))
}

#[test]
fn an_own_selector_gets_the_commands_and_cannot_cause_a_conflict() {
    let scratch = Scratch::new();
    let (_, run) = run_own(&scratch, "run --workload scatter:n=500 -s reckless -s greedy --no-opt");
    assert_eq!(run["results"][0]["accepted"], run["results"][1]["accepted"]);
    assert!(run["results"][0]["accepted"]["mean"].as_u64().unwrap() < 300);
    let (_, plan) =
        run_own(&scratch, "plan --workload vod:n=300 --target 90% -s reckless -s greedy");
    assert_eq!(plan["plans"][0]["selector"], "reckless");
    assert_eq!(plan["plans"][0]["capacity"], plan["plans"][1]["capacity"]);
    let (code, bounds) = run_own(&scratch, "bounds -s reckless");
    assert_eq!((code, &bounds["rows"][0]["selector"]), (ExitCode::SUCCESS, &"reckless".into()));
}

#[test]
fn a_panic_in_an_own_selector_is_exit_code_1() {
    let scratch = Scratch::new();
    let trace = scratch.write("t.csv", "start,end\n0,5\n").path("t.csv");
    let trace = trace.to_str().unwrap();
    for command in [format!("run {trace}"), format!("plan {trace} --target 99%"), "bounds".into()] {
        let outcome = run_own(&scratch, &format!("{command} -s reckless:panic=0"));
        assert_eq!(outcome, (ExitCode::FAILURE, Value::Null), "{command}");
    }
}

#[test]
fn many_producers_on_a_tiny_queue_lose_nothing() {
    const PRODUCERS: i64 = 6;
    const EACH: i64 = 2001;
    let starts = Arc::new(Mutex::new(Vec::new()));
    let seen = starts.clone();
    let builder = Ingest::builder("greedy").queue_batches(1).batch_requests(2);
    let ingest = builder
        .on_decision(move |request, _| seen.lock().unwrap().push(request.start()))
        .start()
        .unwrap();
    for first in (0..PRODUCERS).map(|producer| producer * EACH) {
        let mut producer = ingest.producer();
        thread::spawn(move || {
            for start in first..first + EACH {
                producer.submit(&[Segment::new(start, start + 1).unwrap()]).unwrap();
            }
        });
    }
    let summary = ingest.finish().unwrap();
    assert_eq!([summary.requests, summary.accepted], [(PRODUCERS * EACH) as u64; 2]);
    // A stable sort by producer keeps the order in which each one's requests were decided.
    let mut starts = starts.lock().unwrap();
    starts.sort_by_key(|start| start / EACH);
    assert!(starts.iter().copied().eq(0..PRODUCERS * EACH));
}

#[test]
fn producers_learn_that_the_selector_has_failed() {
    let ingest =
        Ingest::builder("reckless:panic=0").selector(reckless()).batch_requests(1).start().unwrap();
    let mut producer = ingest.producer();
    assert!(producer.submit(&[]).is_err());
    while producer.submit(&[Segment::new(0, 1).unwrap()]).is_ok() {}
    drop(producer);
    assert_eq!(
        ingest.finish().unwrap_err().to_string(),
        "selector reckless:panic=0 panicked: told to panic"
    );
}
