//! `tisp compare` on results of `run`, `plan` and `sweep`, and on copies with a known change.

use serde_json::{Value, json};

use crate::{
    compare::{compare, with_files},
    support::Scratch,
};

const RUN: &str = include_str!("../fixtures/run.json");
const PLAN: &str = include_str!("../fixtures/plan.json");
const SWEEP: &str = include_str!("../fixtures/sweep.json");

fn with(fixture: &str, pointer: &str, value: Value) -> Value {
    let mut result: Value = serde_json::from_str(fixture).unwrap();
    *result.pointer_mut(pointer).unwrap() = value;
    result
}

fn around(mean: u64, error: u64) -> Value {
    json!({"mean": mean, "low": mean - error, "high": mean + error})
}

#[test]
fn a_value_fails_only_if_it_is_lower_by_more_than_the_intervals() {
    for (fixture, pointer) in [(RUN, "/results/0/value"), (SWEEP, "/points/0/results/0/value")] {
        for (old, new, code, change) in [
            (around(100, 0), around(100, 0), 0, "same"),
            (around(100, 0), around(99, 0), 3, "worse"),
            (around(1 << 60, 0), around((1 << 60) - 1, 0), 3, "worse"),
            (around(100, 0), around(101, 0), 0, "better"),
            (around(100, 5), around(92, 5), 0, "maybe_worse"),
            (around(100, 5), around(80, 5), 3, "worse"),
        ] {
            let (old, new) = (with(fixture, pointer, old), with(fixture, pointer, new));
            assert_eq!(compare(code, &old, &new, "")["figures"][0]["change"], change);
            compare(if change.ends_with("worse") { 3 } else { 0 }, &old, &new, "--strict");
        }
    }
}

#[test]
fn a_capacity_fails_if_it_is_higher_or_out_of_reach() {
    let needing = |capacity: Value| {
        let mut plan = with(PLAN, "/plans/0/over_seeds", Value::Null);
        plan["plans"][0]["capacity"] = capacity;
        plan
    };
    let old = needing(json!(40));
    for (new, code) in [(json!(39), 0), (json!(40), 0), (json!(41), 3), (Value::Null, 3)] {
        compare(code, &old, &needing(new), "");
    }
    let over_seeds = |mean| {
        let seeds = json!({"capacities": [mean], "capacity": around(mean, 2)});
        with(PLAN, "/plans/0/over_seeds", seeds)
    };
    assert_eq!(compare(0, &over_seeds(40), &over_seeds(42), "")["verdict"], "inconclusive");
    compare(3, &over_seeds(40), &over_seeds(50), "");
}

#[test]
fn the_answer_of_a_plan_is_exact_whatever_its_margin() {
    let old = Scratch::new().json("plan --workload vod:n=300 -s greedy");
    let mut new = old.clone();
    new["answer"]["capacity"] = json!(old["answer"]["capacity"].as_u64().unwrap() + 1);
    assert_eq!(compare(3, &old, &new, "")["figures"][0]["name"], "the answer");
}

#[test]
fn timings_are_shown_and_not_judged() {
    let [old, new] =
        [5e7, 5e3].map(|rate| with(RUN, "/results/0/requests_per_second", json!(rate)));
    let scratch = with_files(&old, &new);
    let text = scratch.ok("compare old.json new.json --json c.json --html c.html --markdown c.md");
    for form in [&text, &scratch.read("c.html"), &scratch.read("c.md")] {
        assert!(["50.0M", "5.00k", "no change"].iter().all(|part| form.contains(part)), "{form}");
    }
    assert_eq!(scratch.ok("report c.json"), text);
}

#[test]
fn results_of_other_inputs_never_pass() {
    for (fixture, pointer, value) in [
        (RUN, "/trace/digest", json!("0")),
        (RUN, "/capacity", json!(77)),
        (PLAN, "/target", json!(0.123)),
        (SWEEP, "/grid/objective", json!("other")),
    ] {
        let (old, new) = (serde_json::from_str(fixture).unwrap(), with(fixture, pointer, value));
        compare(3, &old, &new, "--allow-missing");
    }
    let scratch = Scratch::new();
    scratch.write("run.json", RUN).write("plan.json", PLAN);
    assert!(scratch.fails(1, "compare run.json plan.json").contains("the same command"));
}

#[test]
fn other_coins_on_the_same_log_raise_no_alarm() {
    let scratch = Scratch::new();
    scratch.ok("gen scatter:n=300 -o t.csv");
    for seed in 0..8 {
        let line = "run t.csv -s rog -s av -s classify --no-opt --trials 20";
        scratch.ok(&format!("{line} --seed {seed} --json {seed}.json"));
        scratch.ok(&format!("compare 0.json {seed}.json"));
    }
}
