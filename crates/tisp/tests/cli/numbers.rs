//! Figures that are exact stay exact, and a stream agrees with a run in memory.

use std::process::Stdio;

use serde_json::{Value, json};

use crate::support::{Process, Scratch};

#[test]
fn a_plan_weighs_class_picks_and_does_not_sample_them() {
    // Half of the requests are short and half long, so either pick serves exactly half of one kind.
    let rows =
        (0..40).map(|i| format!("{},{}\n", 100 * i, 100 * i + if i % 8 == 0 { 60 } else { 2 }));
    let scratch = Scratch::new();
    scratch.write("t.csv", rows.collect::<String>());
    for seed in 0..4 {
        scratch.fails(3, &format!("plan t.csv -s two-length --target 51% --seed {seed}"));
    }
    assert_eq!(scratch.json("plan t.csv -s two-length --target 50%")["plans"][0]["capacity"], 1);
}

#[test]
fn values_that_no_float_holds_reach_the_report_and_open_again() {
    let scratch = Scratch::new();
    scratch.write("w.csv", "start,end,weight\n0,1,18014398509481985\n");
    let run = scratch.json("run w.csv -s greedy --objective weight");
    assert_eq!(run["results"][0]["value"]["mean"], (1_u64 << 54) + 1);

    scratch.write("l.csv", "start,end\n0,900000000.000000007\n");
    let text = scratch.ok("opt l.csv --objective length --json r.json");
    assert!(text.contains("optimum 900,000,000.000000007 (proved)"), "{text}");
    assert!(scratch.read("r.json").contains("\"upper\": 900000000.000000007"));
    assert_eq!(scratch.ok("report r.json"), text);
}

#[test]
fn a_few_lucky_trials_do_not_pass_for_the_optimum() {
    let scratch = Scratch::new();
    scratch.write("t.csv", "start,end\n5,6\n");
    let ratio = |seed| {
        scratch.json(&format!("run t.csv -s rog --trials 3 --seed {seed}"))["results"][0]["ratio"]
            .take()
    };
    let lucky: Vec<_> = (0..9).map(ratio).filter(|ratio| ratio["low"] == 1.0).collect();
    assert!(!lucky.is_empty());
    assert!(lucky.iter().all(|ratio| ratio["high"].as_f64().is_none_or(|high| high >= 1.5)));
}

#[test]
fn a_default_from_the_whole_trace_is_shown() {
    let scratch = Scratch::new();
    scratch.write("t.csv", "start,end\n0,1\n10,110\n");
    let line = "run t.csv -s av -s av:long=3 -s classify:min=1";
    assert!(scratch.ok(line).contains("whole trace: long=11 (av); max=100 (classify:min=1)."));
    assert_eq!(scratch.json(line)["results"][1]["from_whole_trace"], json!(null));
}

/// The digest and the decisions of a stream whose rows come one at a time.
fn on_a_slow_pipe(scratch: &Scratch, rows: &[&str], flags: &str) -> (Value, String) {
    let mut command =
        scratch.command(&format!("run - --stream {flags} --decisions - --json r.json"));
    let mut process = Process::start(command.stdin(Stdio::piped()));
    let mut decisions = String::new();
    for (index, row) in rows.iter().enumerate() {
        process.send(&format!("{row}\n"));
        // The header comes back with the first decision.
        while index > 0 && decisions.lines().count() <= index {
            decisions += &process.next_line();
        }
    }
    assert!(process.finish().status.success());
    (digest(scratch), decisions)
}

fn digest(scratch: &Scratch) -> Value {
    serde_json::from_str::<Value>(&scratch.read("r.json")).unwrap()["trace"]["digest"].take()
}

#[test]
fn the_spare_places_of_a_stream_change_neither_digest_nor_decisions() {
    let scratch = Scratch::new();
    for rows in [
        &["start,end", "2024-06-01T08:00:00Z,2024-06-01T09:00:00Z"][..],
        &["start,end,weight", "0.5,1,2.5", "1.125,2,3", "3,4,0.25"],
        &["start,end,demand", "0,1,0.2", "1,2,0.2", "2,3,0.2", "5,90,2.5", "90,999,2.6"],
    ] {
        let flags = "-s reserve --capacity 2.79";
        scratch.write("t.csv", rows.join("\n"));
        let decisions = scratch.ok(&format!("run t.csv {flags} --decisions - --json r.json"));
        assert_eq!((digest(&scratch), decisions), on_a_slow_pipe(&scratch, rows, flags));
    }
}
