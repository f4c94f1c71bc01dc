//! `tisp bounds`.

use std::process::ExitCode;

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
    let text = scratch.ok("bounds --json table.json");
    let result: Value = serde_json::from_str(&scratch.read("table.json")).unwrap();
    for inputs in ["general", "two lengths", "unit length"] {
        for problem in ["ISP", "2-ISP", "t-ISP"] {
            assert!(text.contains(&format!("\n{problem}, {inputs}: ")), "{problem}, {inputs}");
        }
    }
    assert!(text.contains("\nISP, depth 2: 3/2\n") && text.contains("No theorem is contradicted"));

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
}

#[test]
fn slips_are_bad_usage() {
    let scratch = Scratch::new();
    assert!(scratch.fails(2, "bounds -a stak").contains("choose from stack"));
    assert!(scratch.fails(2, "bounds -a halving:n=63").contains("from 1 to 62"));
    assert!(scratch.fails(2, "bounds -s gredy").contains("choose from greedy"));
}
