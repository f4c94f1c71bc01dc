//! `tisp plan` beside answers worked out by hand, and beside `tisp run`.

use serde_json::{Value, json};

use crate::support::Scratch;

/// Greedy serves 4, 3, 7 and 8 of these at capacities 1 to 4: at 2 it lets the long wide one in.
const DIP: &str =
    "start,end,demand\n0,10,2\n0,1,1\n1,2,1\n2,3,1\n3,4,1\n20,21,2\n30,31,2\n40,41,4\n";

fn scratch(trace: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("t.csv", trace);
    scratch
}

fn capacities(report: &Value) -> Vec<Option<f64>> {
    report["plans"].as_array().unwrap().iter().map(|plan| plan["capacity"].as_f64()).collect()
}

fn at_capacity(plan: &Value) -> &Value {
    let mut curve = plan["curve"].as_array().unwrap().iter();
    curve.find(|point| point["capacity"] == plan["capacity"]).unwrap()
}

#[test]
fn the_least_capacity_is_found_below_a_dip() {
    let scratch = scratch(DIP);
    let text = scratch.ok("plan t.csv --target 50% -s greedy");
    assert!(text.contains("greedy falls below the target again at 2."), "{text}");
    assert!(text.starts_with("To serve 50% of requests, you need a capacity of 1.\n"), "{text}");
    assert!(text.contains("greedy serves only 23.52% of the requested time."), "{text}");
    let report = scratch.json("plan t.csv --target 51% -s greedy");
    assert_eq!(
        (capacities(&report), &report["clairvoyant"]["lower"]),
        (vec![Some(3.0)], &json!(2))
    );
}

#[test]
fn the_shares_and_the_worst_hour_are_those_of_the_answer() {
    let report = scratch(
        "start,end\n2024-05-01 20:00,2024-05-01 21:00\n2024-05-01 20:30,2024-05-01 23:30\n\
         2024-05-01 22:00,2024-05-01 23:00\n2024-05-01 23:00,2024-05-02 00:00\n",
    )
    .json("plan t.csv --target 0.75 -s greedy");
    let plan = &report["plans"][0];
    let shares =
        ["requests_served", "time_served", "utilisation"].map(|key| &at_capacity(plan)[key]);
    assert_eq!(shares, [0.75, 0.5, 0.75]);
    let label = "2024-05-01T20:00:00Z to 2024-05-01T21:00:00Z";
    assert_eq!(
        plan["service"]["worst_hour"],
        json!({"label": label, "requests": 2, "requests_served": 0.5})
    );
    assert_eq!(
        plan["service"]["by_length"][1],
        json!({"label": "3h", "requests": 1, "requests_served": 0.0})
    );
    assert_eq!(report["erlang_b"]["load_erlangs"], 1.5);
    assert_eq!(report["erlang_b_busy_hour"]["load_erlangs"], 2.0);
}

#[test]
fn run_agrees_at_every_capacity_up_to_the_answer() {
    let scratch = Scratch::new();
    for flags in ["", "--pinned", "--objective length"] {
        let common = format!("--workload vod:n=400,load=6,hour=19 -s greedy -s adaptive {flags}");
        let values = |capacity: u64| {
            let run = scratch.json(&format!("run {common} --no-opt --capacity {capacity}"));
            [0, 1].map(|index| run["results"][index]["value"]["mean"].as_f64().unwrap())
        };
        let (total, runs) = (values(400)[0], (1..=12).map(values).collect::<Vec<_>>());
        let least = |index: usize| {
            Some(runs.iter().position(|run| run[index] >= 0.9 * total)? as f64 + 1.0)
        };
        assert_eq!(
            capacities(&scratch.json(&format!("plan {common} --target 90%"))),
            [least(0), least(1)]
        );
    }
}

#[test]
fn fine_demands_and_resources_give_an_exact_capacity_for_each() {
    let scratch = scratch(
        "start,end,demand,resource\n0,9,2500.001,a\n1,9,4000,a\n2,9,1000,a\n0,9,6000,b\n1,9,3000,b\n",
    );
    let report = scratch.json("plan t.csv --target 80% -s greedy");
    assert_eq!(capacities(&report), [Some(7500.001)]);
    assert_eq!(report["plans"][0]["service"]["worst_resource"]["label"], "b");
    assert_eq!(capacities(&scratch.json("plan t.csv --target 100%")), [Some(9000.0); 2]);
}

#[test]
fn pinned_channels_may_need_more_than_the_peak() {
    let triangle = "id,start,end\na,0,2\nb,1,3\nc,0,1\nc,2,3\n";
    let report = scratch(triangle).json("plan t.csv --target 100% --pinned");
    assert_eq!((capacities(&report), &report["peak_demand"]), (vec![Some(3.0); 2], &json!(2)));
}

#[test]
fn a_target_out_of_reach_fails_the_gate_and_keeps_the_report() {
    let scratch = scratch(DIP);
    let message = scratch.fails(3, "plan t.csv -s greedy -s threshold:max=5 --json out.json");
    assert!(message.contains("out of reach of threshold:max=5,"), "{message}");
    let report = serde_json::from_str(&scratch.read("out.json")).unwrap();
    assert_eq!(capacities(&report), [Some(4.0), None]);
}

#[test]
fn each_seed_of_grown_traffic_gets_its_own_answer_at_any_thread_count() {
    let scratch = Scratch::new();
    scratch.ok("gen vod:n=600,load=3 -o t.csv");
    let plans = |flags: &str| scratch.json(&format!("plan t.csv --grow 4 {flags}"))["plans"].take();
    let grown = plans("--seed 1 --threads 1");
    assert_eq!(grown, plans("--seed 1 --threads 3"));
    let alone =
        (1..=5).map(|seed| plans(&format!("--seed {seed} --seeds 1"))[0]["capacity"].take());
    assert_eq!(grown[0]["over_seeds"]["capacities"], alone.collect::<Value>());
}

#[test]
fn a_selector_that_tosses_coins_is_judged_by_its_mean() {
    let lonely: String = (0..300).map(|start| format!("{start},{}\n", start + 1)).collect();
    let scratch = scratch(&lonely);
    let report = scratch.json("plan t.csv --target 60% -s rog --trials 40");
    let served = at_capacity(&report["plans"][0])["served"].as_f64().unwrap();
    assert!((served - 2.0 / 3.0).abs() < 0.02, "{served}");
    scratch.fails(3, "plan t.csv --target 70% -s rog");
}

#[test]
fn tiny_inputs_get_plain_answers_and_bad_targets_a_remedy() {
    assert!(scratch("start,end\n").ok("plan t.csv").contains("it needs no capacity.\n"));
    let one = scratch("start,end\n-9223372036854775808,9223372036854775807\n");
    assert!(one.ok("plan t.csv").contains("you need 1 stream."));
    assert!(one.fails(2, "plan t.csv --target 990").contains("such as 99%"));
}

#[test]
#[ignore = "needs TISP_TRACES"]
fn the_reference_capacities_are_met_and_adaptive_needs_no_more() {
    for (line, least) in [
        ("@lancaster-vod/one-day.csv --target 95%", 12.0),
        ("@lancaster-vod/one-day.csv --target 99%", 17.0),
        ("@hotel/resort.csv --arrival booked --target 99%", 181.0),
    ] {
        let report = Scratch::new().json(&format!("plan {line}"));
        assert_eq!(report["plans"][0]["proven_least"], true, "{line}");
        assert_eq!(capacities(&report)[0], Some(least), "{line}");
        assert!(capacities(&report)[1].unwrap() <= least, "{line}");
    }
}
