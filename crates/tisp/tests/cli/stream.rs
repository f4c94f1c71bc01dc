//! `tisp run --stream`.

use std::process::Stdio;

use hdrhistogram::serialization::interval_log::{IntervalLogIterator, LogEntry};
use serde_json::Value;

use crate::support::{Process, Scratch};

/// Starts a stream on a pipe that stays open, and has it decide two requests, one at a time.
pub fn decide_on_a_slow_pipe(scratch: &Scratch) -> Process {
    let mut command = scratch.command("run - --stream -s greedy --decisions - --json r.json");
    let mut process = Process::start(command.stdin(Stdio::piped()));
    process.send("start,end\n0,5\n");
    assert!(process.next_line().starts_with("selector,"));
    assert!(process.next_line().contains(",accepted,"));
    process.send("4,9\n");
    assert!(process.next_line().contains(",declined,conflict,"));
    process
}

fn saved(scratch: &Scratch) -> Value {
    serde_json::from_str(&scratch.read("r.json")).unwrap()
}

#[test]
fn a_slow_pipe_is_decided_as_it_comes() {
    let scratch = Scratch::new();
    assert!(decide_on_a_slow_pipe(&scratch).finish().status.success());
    assert_eq!(saved(&scratch)["partial"], false);
}

#[test]
fn a_closed_pipe_gives_the_results_so_far() {
    for (flags, is_partial) in [
        ("timeline:n=1e12 --stream --decisions - --hlog l.hlog", true),
        ("timeline:n=1e12 --stream --rate 1k --hlog -", true),
        ("timeline:n=99 --hlog -", false),
    ] {
        let scratch = Scratch::new();
        scratch.write("r.json", "old");
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command =
            scratch.command(&format!("run -s greedy --json r.json --workload {flags}"));
        assert!(Process::start(command.stdout(writer)).finish().status.success(), "{flags}");
        let result = saved(&scratch);
        assert_eq!(result["partial"], is_partial, "{flags}");
        assert!(result["results"][0]["accepted"]["mean"].as_f64().unwrap() > 0.0);
        assert_eq!(scratch.path("l.hlog").exists(), flags.contains("l.hlog"));
    }
}

#[test]
fn the_interval_log_has_a_line_a_second_in_order() {
    for flags in ["timeline:n=4400 --stream --rate 2k", "timeline:n=500 --no-opt --rate 5k"] {
        let scratch = Scratch::new();
        scratch.ok(&format!("run -s rog -s greedy --hlog l.hlog --workload {flags}"));
        let log = scratch.read("l.hlog");
        let lines =
            IntervalLogIterator::new(log.as_bytes()).filter_map(|entry| match entry.unwrap() {
                LogEntry::Interval(line) => Some(line),
                _ => None,
            });
        let lines: Vec<_> = lines.collect();
        assert!(lines.is_sorted_by_key(|line| line.start_timestamp()), "{flags}");
        let tagged = |tag: Option<&str>| -> Vec<_> {
            let of_tag = lines.iter().filter(|line| line.tag().map(|tag| tag.as_str()) == tag);
            of_tag
                .map(|line| (line.start_timestamp().as_secs(), line.encoded_histogram()))
                .collect()
        };
        for tag in ["rog.decision", "rog.response", "greedy.decision", "greedy.response"] {
            let of_tag = tagged(Some(tag));
            assert!(!of_tag.is_empty() && of_tag.is_sorted_by(|a, b| a.0 < b.0), "{flags}: {tag}");
        }
        assert_eq!(tagged(None), tagged(Some("rog.response")));
    }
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
