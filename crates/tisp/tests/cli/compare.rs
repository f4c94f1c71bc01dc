//! `tisp compare`, on a saved baseline and on copies of it whose true change is known.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::{Value, json};

use crate::support::Scratch;

/// Saved by the first release from `bench-suite.toml`. It must stay readable, so never renew it.
pub const BASELINE: &str = include_str!("../fixtures/bench-baseline.json");

/// The baseline with 30 rounds of 1 ms and of 0.5 ms for reference, each within `noise`. The first
/// benchmark takes `slowdown` times as long, and everything `drift` times.
fn timed(seed: u64, noise: f64, slowdown: f64, drift: f64) -> Value {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut result: Value = serde_json::from_str(BASELINE).unwrap();
    for (index, benchmark) in result["benchmarks"].as_array_mut().unwrap().iter_mut().enumerate() {
        let pass_ns = if index == 0 { 1e6 * slowdown } else { 1e6 };
        let mut passes = |ns: f64| {
            let undisturbed = (ns * drift * (1.0 + random.random_range(-noise..=noise))) as u64;
            [undisturbed * random.random_range(1..9), undisturbed]
        };
        let round = |_| json!({"passes_ns": passes(pass_ns), "reference_ns": passes(5e5)});
        benchmark["rounds"] = (0..30).map(round).collect();
    }
    result
}

fn steady() -> Value {
    timed(0, 0.0, 1.0, 1.0)
}

fn edited(edit: impl FnOnce(&mut Value)) -> Value {
    let mut result = steady();
    edit(&mut result);
    result
}

pub fn with_files(old: &Value, new: &Value) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("old.json", old.to_string()).write("new.json", new.to_string());
    scratch
}

#[track_caller]
pub fn compare(code: i32, old: &Value, new: &Value, flags: &str) -> Value {
    let line = format!("compare old.json new.json --json - {flags}");
    serde_json::from_slice(&with_files(old, new).exits(code, &line).stdout).unwrap()
}

#[test]
fn a_slowdown_fails_with_an_interval_around_it() {
    let (old, new) = (timed(1, 0.02, 1.0, 1.0), timed(2, 0.02, 1.15, 1.0));
    let report = compare(3, &old, &new, "");
    let speed = &report["benchmarks"][0]["speed"];
    assert_eq!(speed["verdict"], "slower");
    let [low, high] = ["low", "high"].map(|end| speed[end].as_f64().unwrap());
    assert!(0.12 < low && low < 0.15 && 0.15 < high && high < 0.18, "{speed}");
    assert_eq!(report["benchmarks"][1]["speed"]["verdict"], "not_slower");

    assert_eq!(compare(0, &old, &new, "--threshold 20%")["verdict"], "passed");
    assert_eq!(compare(0, &old, &new, "--behaviour-only")["verdict"], "passed");
    assert_eq!(compare(0, &new, &old, "")["benchmarks"][0]["speed"]["verdict"], "faster");
}

#[test]
fn the_reference_cancels_drift_in_either_direction() {
    let report = compare(0, &steady(), &timed(0, 0.0, 1.0, 1.3), "");
    assert!((report["drift"].as_f64().unwrap() - 0.3).abs() < 1e-4);
    assert!(report["benchmarks"][0]["speed"]["change"].as_f64().unwrap().abs() < 1e-4);
    // By the clock alone, this one has not slowed at all.
    compare(3, &steady(), &timed(0, 0.0, 1.25, 0.8), "");
}

#[test]
fn noise_is_inconclusive_and_fails_only_if_asked() {
    let (old, new) = (timed(1, 0.5, 1.0, 1.0), timed(2, 0.5, 1.0, 1.0));
    assert_eq!(compare(0, &old, &new, "")["verdict"], "inconclusive");
    compare(3, &old, &new, "--strict");
    let output = with_files(&old, &new).exits(0, "compare old.json new.json");
    assert!(String::from_utf8_lossy(&output.stderr).contains("inconclusive"));

    let untimed = edited(|result| result["benchmarks"][0]["rounds"] = json!([]));
    assert_eq!(compare(0, &steady(), &untimed, "")["verdict"], "inconclusive");
}

#[test]
fn a_far_slower_result_fails_even_with_one_round() {
    let with_one_round = |slowdown| {
        let mut result = timed(2, 0.02, slowdown, 1.0);
        result["benchmarks"][0]["rounds"].as_array_mut().unwrap().truncate(1);
        result
    };
    compare(3, &steady(), &with_one_round(20.0), "");
    let text = with_files(&steady(), &with_one_round(1.0)).ok("compare old.json new.json");
    assert!(
        text.contains("Inconclusive: 3 benchmarks, 1 that may or may not be slower."),
        "{text}"
    );
}

#[test]
fn more_benchmarks_widen_each_interval() {
    let high = |copies: usize| {
        let [old, new] = [1, 2].map(|seed| {
            let mut result = timed(seed, 0.02, 1.0, 1.0);
            let first = result["benchmarks"][0].take();
            let copy = |index| {
                let mut copy = first.clone();
                copy["name"] = json!(format!("{index}/greedy"));
                copy
            };
            result["benchmarks"] = (0..copies).map(copy).collect();
            result
        });
        compare(0, &old, &new, "")["benchmarks"][0]["speed"]["high"].as_f64().unwrap()
    };
    assert!(high(1) < high(40));
}

#[test]
fn changed_decisions_fail_and_a_worse_ratio_cannot_be_allowed() {
    for (gain, behaviour, code_if_allowed) in
        [(0, "changed", 0), (1, "better", 0), (-1, "worse", 3)]
    {
        let new = edited(|result| {
            let answer = &mut result["benchmarks"][0]["answer"];
            answer["digests"][0] = json!("0");
            answer["value"] = json!(answer["value"].as_i64().unwrap() + gain);
        });
        assert_eq!(compare(3, &steady(), &new, "")["benchmarks"][0]["behaviour"], behaviour);
        compare(code_if_allowed, &steady(), &new, "--allow-changed");
    }
    let late = edited(|result| result["benchmarks"][1]["answer"]["digests"][15] = json!("0"));
    compare(3, &steady(), &late, "--behaviour-only");
}

#[test]
fn what_cannot_be_compared_fails_until_it_is_allowed() {
    let fewer = edited(|result| drop(result["benchmarks"].as_array_mut().unwrap().remove(0)));
    let other_trace = edited(|result| result["benchmarks"][0]["trace"]["digest"] = json!("0"));
    let other_capacity = edited(|result| result["benchmarks"][0]["capacity"] = json!(2));
    let other_cpu = edited(|result| result["cpu"] = json!("Z80"));
    let other_build = edited(|result| result["optimised"] = json!(result["optimised"] == false));
    for (new, finding, remedy) in [
        (&fewer, "1 missing", "--allow-missing"),
        (&other_trace, "1 with a different input", "--allow-missing"),
        (&other_capacity, "1 with a different input", "--allow-missing"),
        (&other_cpu, "different machine", "--allow-other-machine"),
        (&other_build, "kind of build", "--behaviour-only"),
    ] {
        let scratch = with_files(&steady(), new);
        let text = String::from_utf8(scratch.exits(3, "compare old.json new.json").stdout).unwrap();
        assert!(text.contains(finding) && text.contains(remedy), "{text}");
        scratch.ok(&format!("compare old.json new.json {remedy}"));
    }
    assert_eq!(compare(0, &fewer, &steady(), "")["benchmarks"][2]["behaviour"], "added");
    // No flag lets a gate pass that has compared nothing.
    compare(3, &steady(), &edited(|result| result["seed"] = json!(1)), "--allow-missing");
}

#[test]
fn a_failed_gate_still_writes_every_form() {
    let scratch = with_files(&steady(), &timed(0, 0.0, 2.0, 1.0));
    let outputs = "--markdown m.md --bmf b.json --github-benchmark g.json --json c.json";
    let output = scratch.exits(3, &format!("compare old.json new.json {outputs}"));
    let json = |name| serde_json::from_str::<Value>(&scratch.read(name)).unwrap();
    // 2 ms for 500 requests.
    assert_eq!(json("b.json")["scatter/greedy"]["latency"]["value"], 4000.0);
    assert_eq!(
        json("g.json")[0],
        json!({"name": "scatter/greedy", "unit": "ns/request", "value": 4000.0})
    );
    let markdown = scratch.read("m.md");
    assert!(markdown.starts_with("**Failed: 3 benchmarks, 1 slower by more than 5%.**"));
    assert!(
        markdown.contains("<code>scatter/greedy</code> | same | slower | 2,000 | 4,000 | +100%")
    );
    assert_eq!(scratch.ok("report c.json").as_bytes(), output.stdout);
}

#[test]
fn names_stay_text() {
    let odd = edited(|result| result["benchmarks"][0]["name"] = json!("<b>|[a](b)`\n\u{1b}@all"));
    let scratch = with_files(&odd, &odd);
    assert!(!scratch.ok("compare old.json new.json --markdown m.md").contains('\u{1b}'));
    let escaped = "&#60;b&#62;&#124;&#91;a&#93;(b)&#96;&#92;n&#92;u{1b}&#64;all";
    assert!(scratch.read("m.md").contains(&format!("| <code>{escaped}</code> | same |")));
}

#[test]
fn the_wrong_files_and_flags_are_refused() {
    let scratch = with_files(&steady(), &edited(|result| result["measure"] = json!("nothing")));
    scratch.ok("run --workload unit:n=3 -s greedy --json run.json");
    scratch.write("cut.json", &BASELINE[..500]);
    for (code, arguments, message) in [
        (1, "old.json run.json", "save one with `tisp bench"),
        (1, "old.json cut.json", "cut.json: not a result"),
        (2, "old.json new.json", "--behaviour-only"),
        (2, "new.json new.json --bmf b.json", "no speeds"),
        (2, "old.json old.json --threshold 0.05", "such as 5%"),
        (2, "old.json old.json --markdown old.json", "also an input"),
    ] {
        let error = scratch.fails(code, &format!("compare {arguments}"));
        assert!(error.contains(message), "{error}");
    }
}
