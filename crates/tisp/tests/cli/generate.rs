//! `tisp gen` and `tisp list`.

use tisp_select::Registry;
use tisp_workload::{ADVERSARIES, WORKLOADS};

use crate::support::Scratch;

#[test]
fn a_written_workload_is_the_trace_that_its_spec_names() {
    let scratch = Scratch::new();
    let digest = |input: &str| {
        let result = scratch.json(&format!("run {input} --seed 5 -s greedy --no-opt"));
        result["trace"]["digest"].as_str().unwrap().to_owned()
    };
    for workload in WORKLOADS {
        let spec = format!("{}:n=300", workload.name);
        let expected = digest(&format!("--workload {spec}"));
        for file in ["trace.csv", "trace.jsonl", "trace.tisp"] {
            scratch.ok(&format!("gen {spec} --seed 5 -o {file}"));
            assert_eq!(digest(file), expected, "{spec} as {file}");
        }
    }
}

#[test]
fn without_a_file_the_trace_goes_to_standard_output() {
    let scratch = Scratch::new();
    assert_eq!(scratch.ok("gen straddle:t=1"), "id,start,end\n0,1,3\n1,0,2\n2,2,4\n");
}

#[test]
fn an_adversarys_trace_replays_to_the_ratio_that_bounds_gives() {
    let scratch = Scratch::new();
    for (adversary, selector) in [
        ("unit-pairs", "greedy"),
        ("two-length:q=5,k=4", "two-length"),
        ("nested", "classify"),
        ("search:t=3,delta=1,runs=2e4", "greedy"),
        ("search:t=2,runs=5000", "av"),
    ] {
        let written = scratch.exits(0, &format!("gen {adversary} -s {selector} -o worst.csv"));
        let advice = String::from_utf8(written.stderr).unwrap();
        let replayed =
            advice.split_once("use --selector ").map_or(selector, |(_, advised)| advised);
        let run = scratch.json(&format!("run worst.csv -s {replayed}"));
        let bounds = scratch.json(&format!("bounds -a {adversary} -s {selector}"));
        let forced = bounds["rows"][0]["ratio"].as_f64().unwrap();
        let found = run["results"][0]["ratio"]["high"].as_f64().unwrap();
        assert!((found - forced).abs() < 1e-9, "{adversary}: {found} is not {forced}");
    }
}

#[test]
fn what_cannot_be_written_leaves_the_old_file() {
    let scratch = Scratch::new();
    scratch.write("old.csv", "kept");
    for (spec, remedy) in [
        ("scater", "choose from scatter"),
        ("scatter -s av", "leave out -s"),
        ("scatter:t=0", "from 1 to"),
        ("stack -s nobody", "choose from greedy"),
    ] {
        assert!(scratch.fails(2, &format!("gen {spec} -o old.csv")).contains(remedy), "{spec}");
    }
    assert_eq!(scratch.read("old.csv"), "kept");
    assert!(scratch.fails(2, "gen unit:n=1 -o new.xlsx").contains(".csv"));
    assert!(scratch.fails(1, "gen unit:n=1 -o missing/new.csv").contains("new.csv"));
}

#[test]
fn the_list_has_every_name_and_parameter() {
    let scratch = Scratch::new();
    let registry = Registry::default();
    let selectors = registry.all_kinds().iter().map(|k| ("selectors", k.name(), k.parameters()));
    let workloads = WORKLOADS.iter().map(|w| ("workloads", w.name, w.parameters));
    let adversaries = ADVERSARIES.iter().map(|a| ("adversaries", a.name, a.parameters));
    let all = scratch.ok("list");
    for (section, name, parameters) in selectors.chain(workloads).chain(adversaries) {
        let text = scratch.ok(&format!("list {section}"));
        assert!(all.contains(&text) && all != text);
        let (_, entry) = text.split_once(&format!("\n  {name} ")).unwrap();
        let keys =
            entry.lines().skip(1).map_while(|line| line.strip_prefix("    ")?.split_once('='));
        assert!(keys.map(|(key, _)| key).eq(parameters.iter().map(|key| key.name)), "{name}");
    }
}
