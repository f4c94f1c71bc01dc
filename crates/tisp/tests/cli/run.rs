//! `tisp run` on a trace in memory.

use hdrhistogram::serialization::interval_log::{IntervalLogIterator, LogEntry};
use serde_json::{Value, json};

use crate::support::Scratch;

/// `a` blocks both others, which fit together.
const BLOCKING: &str = "id,start,end\na,0,10\na,20,30\n=b,5,6\nc,25,40\n";

#[test]
fn the_result_has_the_documented_keys() {
    let result = Scratch::new().write("t.csv", BLOCKING).json("run t.csv -s greedy --seed 4");
    assert_eq!(
        (&result["schema"], &result["kind"], &result["seed"]),
        (&json!(1), &json!("run"), &json!(4))
    );
    assert_eq!(
        result["command"],
        json!(["tisp", "run", "t.csv", "-s", "greedy", "--seed", "4", "--json", "-"])
    );
    for (key, count) in [("requests", 3), ("segments", 4), ("max_segments", 2), ("skipped", 0)] {
        assert_eq!(result["trace"][key], count);
    }
    assert_eq!(result["optimum"], json!({"lower": 2, "upper": 2}));
    let greedy = &result["results"][0];
    assert_eq!(greedy["accepted"], json!({"mean": 1, "low": 1, "high": 1}));
    assert_eq!(greedy["ratio"], json!({"low": 2.0, "high": 2.0}));
    assert!(greedy["requests_per_second"].as_f64().unwrap() > 0.0);
    let latencies =
        ["p50", "p99", "p999", "max"].map(|key| greedy["latency_ns"][key].as_u64().unwrap());
    assert!(latencies.is_sorted() && latencies[3] > 0);
}

#[test]
fn the_objective_sets_the_value_and_the_ratio() {
    let scratch = Scratch::new();
    scratch.write("t.csv", "start,end,weight\n0,1.5,0.25\n1,7,1\n");
    for (objective, value, best) in [("length", 1.5, 6.0), ("weight", 0.25, 1.0)] {
        let result = scratch.json(&format!("run t.csv -s greedy --objective {objective}"));
        assert_eq!(result["optimum"]["upper"].as_f64(), Some(best));
        assert_eq!(result["results"][0]["value"]["mean"], value);
        assert_eq!(result["results"][0]["ratio"]["high"], 4.0);
    }
}

#[test]
fn decisions_say_why_and_by_whom() {
    let scratch = Scratch::new();
    let rows =
        scratch.write("t.csv", BLOCKING).ok("run t.csv -s greedy -s threshold:max=1 --decisions -");
    assert_eq!(
        rows,
        "selector,id,decision,reason,blocked_by\n\
         greedy,a,accepted,,\n\
         greedy,'=b,declined,conflict,a\n\
         greedy,c,declined,conflict,a\n\
         threshold:max=1,a,declined,selector,\n\
         threshold:max=1,'=b,accepted,,\n\
         threshold:max=1,c,declined,selector,\n"
    );
}

#[test]
fn nothing_accepted_is_an_unbounded_ratio() {
    let scratch = Scratch::new();
    let line = "run t.csv -s threshold:max=1";
    assert!(scratch.write("t.csv", "start,end\n0,5\n").ok(line).contains('∞'));
    assert_eq!(scratch.json(line)["results"][0]["ratio"], json!({"low": null, "high": null}));
}

#[test]
fn tiny_inputs_give_sensible_output_for_every_selector() {
    let scratch = Scratch::new();
    for (rows, best) in [("", 0), ("1,0,5\n", 1)] {
        scratch.write("t.csv", format!("id,start,end\n{rows}"));
        let text = scratch.ok("run t.csv --json r.json") + &scratch.ok("run t.csv --stream");
        assert!(!text.contains("NaN") && !text.contains("inf"), "{text}");
        let result: Value = serde_json::from_str(&scratch.read("r.json")).unwrap();
        assert_eq!(result["optimum"]["upper"], best);
        assert_eq!(result["results"][0]["ratio"]["high"], 1.0);
    }
}

#[test]
fn a_proven_ratio_is_shown_only_under_its_conditions() {
    let proven = |flags: &str| {
        Scratch::new().json(&format!("run -s greedy --no-opt {flags}"))["results"][0]["proven_ratio"].as_f64()
    };
    assert_eq!(proven("--workload unit:n=50,t=3"), Some(6.0));
    for flags in [
        "--workload unit:n=50 --capacity 2",
        "--workload unit:n=50 --objective length",
        "--workload scatter:n=50",
    ] {
        assert_eq!(proven(flags), None, "{flags}");
    }
}

#[test]
fn a_saved_result_renders_as_it_first_did() {
    let scratch = Scratch::new();
    let first = scratch.ok("run --workload scatter:n=200 -s greedy -s rog --rate 1M --json r.json");
    assert_eq!(scratch.ok("report r.json"), first);
}

#[test]
fn histograms_are_exported_whole() {
    let scratch = Scratch::new();
    let result = scratch.json(
        "run --workload scatter:n=2000 -s greedy --no-opt --rate 100k --hgrm h --hlog l.hlog",
    );
    assert_eq!(result["results"][0]["open_loop"]["response_ns"]["samples"], 2000);
    assert!(scratch.read("h/greedy.response.hgrm").contains("Total count    =         2000]"));
    assert!(scratch.path("h/greedy.decision.hgrm").exists());

    let log = scratch.read("l.hlog");
    let samples = |entry| match entry {
        LogEntry::Interval(interval)
            if interval.tag().is_some_and(|tag| &*tag == "greedy.response") =>
        {
            let empty = tisp_report::Latency::of(&hdrhistogram::Histogram::new(3).unwrap());
            tisp_report::Latency { histogram: interval.encoded_histogram().into(), ..empty }
                .decode()
                .unwrap()
                .len()
        }
        _ => 0,
    };
    assert_eq!(
        IntervalLogIterator::new(log.as_bytes()).map(Result::unwrap).map(samples).sum::<u64>(),
        2000
    );
}

#[test]
#[ignore = "needs TISP_TRACES"]
fn one_day_of_lancaster_gives_the_known_answer() {
    let result = Scratch::new().json("run @lancaster-vod/one-day.csv -s greedy");
    assert_eq!(result["trace"]["requests"], 880);
    assert_eq!(result["results"][0]["accepted"]["mean"], 96);
    assert_eq!(result["optimum"], json!({"lower": 343, "upper": 343}));
}
