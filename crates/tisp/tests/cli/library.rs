//! What a program that depends on the `tisp` crate can do.

use std::{
    process::ExitCode,
    sync::{Arc, Mutex},
    thread,
};

use serde_json::Value;
use tisp::{
    Bounds, Cli, Coins, Decision, ErrorKind, Ingest, Input, Offer, Optimum, Plan, ReadOptions,
    Report, Run, Segment, Selector, SelectorKind, Sweep, Trace,
};

use crate::support::{Scratch, in_repository, within_limit};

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

/// `result` without what differs from one run to the next.
fn steady(mut result: Value) -> Value {
    let varying =
        ["command", "clock_overhead_ns", "requests_per_second", "latency_ns", "solve_seconds"];
    match &mut result {
        Value::Object(fields) => {
            fields.retain(|key, _| !varying.contains(&key.as_str()));
            fields.values_mut().for_each(|value| *value = steady(value.take()));
        }
        Value::Array(items) => items.iter_mut().for_each(|item| *item = steady(item.take())),
        _ => {}
    }
    result
}

#[test]
fn each_call_gives_the_result_that_its_command_saves() {
    let scratch = Scratch::new();
    let path = in_repository("datasets/bookings.csv");
    let options = ReadOptions::new().weight("Price").arrival("Booked");
    let trace = Input::file(&path).options(options).read(0).unwrap();
    let grid = scratch
        .write("g.toml", "selectors = ['rog']\ninputs = [{ workload = 'unit:n=9' }]")
        .path("g.toml");
    let input = format!("{} --weight Price --arrival Booked", path.display());
    for (report, line) in [
        (
            Run::new(&trace).selector("av").capacity(2).seed(3).run(),
            format!("run {input} -s av --capacity 2 --seed 3"),
        ),
        (Plan::new(&trace).target(0.8).run(), format!("plan {input} --target 80%")),
        (Optimum::new(&trace).pinned(true).run(), format!("opt {input} --pinned")),
        (Ok(trace.stats()), format!("stats {input}")),
        (Bounds::new().adversary("stack:q=3").run(), "bounds -a stack:q=3".into()),
        (Sweep::from_file(&grid).unwrap().run(), format!("sweep {}", grid.display())),
    ] {
        let json = Report::from_json(&report.unwrap().to_json()).unwrap().to_json();
        assert_eq!(
            steady(serde_json::from_str(&json).unwrap()),
            steady(scratch.json(&line)),
            "{line}"
        );
    }
}

#[test]
fn errors_have_a_kind_a_line_and_a_setting() {
    let scratch = Scratch::new();
    let error =
        Trace::read(scratch.write("t.csv", "start,end\n0,5\n9,3\n").path("t.csv")).unwrap_err();
    assert_eq!((error.kind(), error.line()), (ErrorKind::Input, Some(3)));
    assert_eq!(error.settings(), ["skip_invalid"]);
    assert!(!error.to_string().contains("--"), "{error}");

    let run =
        || Run::new(Input::file(scratch.write("t.csv", "0,5").path("t.csv"))).register(reckless());
    for (run, kind) in [
        (run().selector("gredy"), ErrorKind::Setting),
        (run().capacity("many"), ErrorKind::Setting),
        (run().selector("reckless:panic=0"), ErrorKind::Selector),
        (
            run().decisions(scratch.path("absent/d.csv")),
            ErrorKind::Io(std::io::ErrorKind::NotFound),
        ),
    ] {
        assert_eq!(run.run().unwrap_err().kind(), kind);
    }
}

#[test]
fn every_call_shows_progress_and_can_be_cancelled() {
    let viewings = || Input::workload("vod:n=3000");
    macro_rules! assert_cancelled_by_progress {
        ($($call:expr),+) => {$(
            let has_begun = Arc::new(std::sync::OnceLock::new());
            let heard = has_begun.clone();
            let call = $call.on_progress(move |_| _ = heard.set(()));
            let error = call.cancel_if(move || has_begun.get().is_some()).run().unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Cancelled, "{}", stringify!($call));
        )+};
    }
    let sweep = Sweep::from_toml("selectors = ['greedy']\ninputs = [{ workload = 'unit:n=9' }]");
    assert_cancelled_by_progress!(
        Run::new(viewings()),
        Plan::new(viewings()),
        Optimum::new(viewings()),
        Bounds::new(),
        sweep
    );
}

#[test]
fn many_producers_on_a_tiny_queue_lose_nothing() {
    // In the last, single requests share slots.
    for (queue_batches, batch_requests) in [(1, 2), (1, 1), (512, 1)] {
        within_limit(move || many_producers_lose_nothing(queue_batches, batch_requests));
    }
}

fn many_producers_lose_nothing(queue_batches: usize, batch_requests: usize) {
    const PRODUCERS: i64 = 6;
    const EACH: i64 = 2001;
    let starts = Arc::new(Mutex::new(Vec::new()));
    let seen = starts.clone();
    let builder =
        Ingest::builder("greedy").queue_batches(queue_batches).batch_requests(batch_requests);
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
    within_limit(|| {
        let ingest = Ingest::builder("reckless:panic=0")
            .selector(reckless())
            .batch_requests(1)
            .start()
            .unwrap();
        let mut producer = ingest.producer();
        assert!(producer.submit(&[]).is_err());
        while producer.submit(&[Segment::new(0, 1).unwrap()]).is_ok() {}
        drop(producer);
        assert_eq!(
            ingest.finish().unwrap_err().to_string(),
            "selector reckless:panic=0 panicked: told to panic"
        );
    });
}
