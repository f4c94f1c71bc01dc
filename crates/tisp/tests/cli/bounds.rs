//! `tisp bounds`.

use std::{collections::HashMap, process::ExitCode};

use serde_json::Value;
use tisp::{Cli, Coins, Decision, Offer, Selector, SelectorKind, Shape};
use tisp_select::Registry;

use crate::support::Scratch;

fn rows(result: &Value) -> &[Value] {
    result["rows"].as_array().unwrap()
}

#[test]
fn every_cell_is_measured_and_every_selector_is_forced_near_each_constant() {
    let scratch = Scratch::new();
    let text = scratch.ok("bounds --details --json table.json");
    let result: Value = serde_json::from_str(&scratch.read("table.json")).unwrap();
    for inputs in ["general", "two lengths", "unit length"] {
        for problem in ["ISP", "2-ISP", "t-ISP"] {
            assert!(text.contains(&format!("\n{problem}, {inputs}: ")), "{problem}, {inputs}");
        }
    }
    assert!(text.contains("\nISP, depth 2: 3/2\n") && text.contains("No theorem is contradicted"));

    let table = scratch.ok("report table.json");
    assert!(
        !table.contains("halving") && text.starts_with(table.split("--details").next().unwrap())
    );
    let words = table.split_whitespace().collect::<Vec<_>>().join(" ");
    for lines in [
        "inputs ratio ISP 2-ISP t-ISP",
        "two lengths upper 4 [§3.2] 16 [Thm 8] — lower 4 [Thm 5] 6 [§4.2]",
        "depth s upper 3/2 at s = 2 [Thm 4] — — lower 2 − 1/s [Thm 3] — — forced 1.500 on rog with n=",
    ] {
        assert!(words.contains(lines), "{lines} is not in {table}");
    }

    for (adversary, proven, least) in [
        ("stack", 2.0, 1.9),
        ("depth:s=2", 1.5, 1.5 - 1e-12),
        ("two-length", 4.0, 3.8),
        ("unit-pairs", 3.0, 2.85),
        ("two-length-pairs", 6.0, 5.7),
    ] {
        let against: Vec<_> =
            rows(&result).iter().filter(|r| r["adversary"] == adversary).collect();
        assert_eq!(against.len(), Registry::default().default_kinds().len());
        for row in against {
            assert_eq!(row["proven_lower"], proven);
            assert!(row["ratio"].as_f64().unwrap_or(f64::INFINITY) >= least, "{row}");
        }
    }

    for cell in result["cells"].as_array().unwrap() {
        for adversary in cell["adversaries"].as_array().unwrap() {
            let is_its = |row: &&Value| {
                row["adversary"] == *adversary && row["selector"] == cell["selectors"][0]
            };
            let row = rows(&result).iter().find(is_its).unwrap();
            assert!(row["proven_lower"].is_number(), "{row}");
            assert!(cell["upper"].is_null() || row["proven_upper"].is_number(), "{row}");
        }
    }
}

#[test]
fn named_pairs_are_all_that_is_run() {
    let result = Scratch::new().json("bounds -a unit-pairs -a straddle:t=3 -s greedy -s av:long=1");
    let ratios: Vec<_> = rows(&result).iter().map(|row| row["ratio"].as_f64().unwrap()).collect();
    assert_eq!(ratios, [4.0, 8.0, 6.0, 12.0]);
    assert_eq!(rows(&result)[0]["proven_upper"], 4.0);
    assert_eq!(rows(&result)[3]["proven_lower"], Value::Null);
}

#[test]
fn a_seed_gives_the_same_estimate_at_any_thread_count() {
    let scratch = Scratch::new();
    let rows =
        |flags| scratch.json(&format!("bounds -a halving:n=20 -s av {flags}"))["rows"].clone();
    assert_eq!(rows("--threads 1"), rows("--threads 3"));
    assert_ne!(rows("--seed 0"), rows("--seed 1"));
}

#[test]
fn more_trials_narrow_an_interval_and_the_csv_has_every_digit() {
    let scratch = Scratch::new();
    let width = |trials: u64| {
        let line = format!("bounds -a halving:n=20 -s av --trials {trials} --csv rows.csv");
        let row = scratch.json(&line)["rows"][0].take();
        let mut csv = csv::Reader::from_path(scratch.path("rows.csv")).unwrap();
        let record: HashMap<String, String> = csv.deserialize().next().unwrap().unwrap();
        assert_eq!((&row["trials"], &record["trials"]), (&trials.into(), &trials.to_string()));
        let [low, high] =
            ["ratio_low", "ratio_high"].map(|key| record[key].parse::<f64>().unwrap());
        assert!((high - row["ratio_range"]["high"].as_f64().unwrap()).abs() < 1e-12);
        high - low
    };
    assert!(width(8000) < width(500) / 3.0);
}

#[test]
fn a_search_draws_its_trace_and_calls_its_ratio_a_lower_bound() {
    let scratch = Scratch::new();
    let text = scratch.ok("bounds -a search:delta=1,runs=2000 -s greedy --html page.html");
    assert!(text.contains("forces 2.000 on greedy with 3 requests"), "{text}");
    assert_eq!(text.lines().filter(|line| line.contains("━━━━")).count(), 3);
    assert!([text, scratch.read("page.html")].iter().all(|it| it.contains("only a lower bound")));
}

/// Greedy, with a proof that is too good to be true.
#[derive(Clone)]
struct Boastful;

impl Selector for Boastful {
    fn decide(&mut self, _: &mut Offer<'_>, _: &mut Coins) -> Decision {
        Decision::Accept
    }

    fn proven_ratio(&self, _: &Shape) -> Option<f64> {
        Some(3.0)
    }
}

#[test]
fn a_users_selector_is_held_to_its_claim() {
    let scratch = Scratch::new();
    let path = scratch.path("result.json");
    let run = |adversary| {
        let cli = Cli::new().selector(SelectorKind::new("boastful", "", |_| Ok(Boastful)));
        let words = ["tisp", "bounds", "-s", "boastful", "-a", adversary, "--json"];
        cli.run_with(words.into_iter().chain(path.to_str()))
    };
    assert_eq!(run("stack"), ExitCode::SUCCESS);
    assert_eq!(run("unit-pairs"), ExitCode::from(3));
    assert!(scratch.read("result.json").contains("above_upper_bound"));
    assert_eq!(run("search:delta=1,runs=5000"), ExitCode::SUCCESS);
    assert_eq!(run("search:delta=3,runs=5000"), ExitCode::from(3));
}

#[test]
fn slips_are_bad_usage() {
    let scratch = Scratch::new();
    assert!(scratch.fails(2, "bounds -a stak").contains("choose from stack"));
    assert!(scratch.fails(2, "bounds -a halving:n=63").contains("from 1 to 62"));
    assert!(scratch.fails(2, "bounds -s gredy").contains("choose from greedy"));
}
