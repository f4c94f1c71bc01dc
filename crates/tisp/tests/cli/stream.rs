//! `tisp run --stream`.

use std::{
    io::{BufRead, BufReader, Write},
    process::{Child, Stdio},
};

use serde_json::Value;

use crate::support::Scratch;

/// Starts a stream on a pipe that stays open, and has it decide two requests, one at a time.
fn decide_on_a_slow_pipe(scratch: &Scratch) -> Child {
    let mut command = scratch.command("run - --stream -s greedy --decisions - --json r.json");
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.as_mut().unwrap()).lines().skip(1);
    for (rows, fate) in [("start,end\n0,5\n", ",accepted,"), ("4,9\n", ",declined,conflict,")] {
        child.stdin.as_mut().unwrap().write_all(rows.as_bytes()).unwrap();
        assert!(lines.next().unwrap().unwrap().contains(fate));
    }
    child
}

fn saved(scratch: &Scratch) -> Value {
    serde_json::from_str(&scratch.read("r.json")).unwrap()
}

#[test]
fn a_slow_pipe_is_decided_as_it_comes() {
    let scratch = Scratch::new();
    assert!(decide_on_a_slow_pipe(&scratch).wait_with_output().unwrap().status.success());
    assert_eq!(saved(&scratch)["partial"], false);
}

#[test]
#[cfg(unix)]
fn ctrl_c_gives_the_results_so_far() {
    let scratch = Scratch::new();
    let mut child = decide_on_a_slow_pipe(&scratch);
    let _still_open = child.stdin.take();
    let kill = format!("kill -INT {}", child.id());
    assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    assert_eq!(child.wait().unwrap().code(), Some(130));
    let result = saved(&scratch);
    assert_eq!(
        (result["partial"].as_bool(), result["trace"]["requests"].as_u64()),
        (Some(true), Some(2))
    );
    assert!(scratch.ok("report r.json").contains("PARTIAL"));
}

#[test]
fn a_stream_decides_as_a_run_in_memory_does() {
    let scratch = Scratch::new();
    scratch.ok("gen timeline:n=9000 -o t.csv");
    let run = |input: &str| {
        let digest = scratch.json(&format!("run {input} -s rog --no-opt --trials 2 --decisions d.csv"))["trace"]["digest"].take();
        (digest, scratch.read("d.csv"))
    };
    let in_memory = run("--workload timeline:n=9000");
    assert!(run("--workload timeline:n=9000 --stream") == in_memory);
    assert!(run("t.csv --stream") == in_memory);
}

#[test]
fn a_selector_asks_for_what_a_stream_cannot_tell() {
    let scratch = Scratch::new();
    assert!(
        scratch
            .fails(2, "run --workload unit:n=9 --stream -s classify")
            .contains("classify needs min=")
    );
    scratch.ok("run --workload unit:n=9 --stream -s classify:min=1,max=9");
}

#[test]
fn a_late_error_prints_no_result_and_leaves_no_file() {
    let scratch = Scratch::new();
    scratch.write("t.csv", "arrival,start,end\n0,0,5\n10,9,12\n");
    assert!(
        scratch.fails(1, "run t.csv --stream -s greedy --decisions d.csv").contains("starts at 9")
    );
    assert!(!scratch.path("d.csv").exists());
}
