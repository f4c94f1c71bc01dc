//! `tisp sweep` and `tisp merge`.

use std::fs;

use serde_json::{Value, json};
use tisp::{Cli, Coins, Decision, Offer, Selector, SelectorKind};

use crate::support::{Process, Scratch, in_repository};

/// Six points, with chance in the input and in a selector.
const GRID: &str = r#"
selectors = ["greedy", "rog"]
capacities = [1, 2]
seeds = { from = 1, to = 3 }
trials = 5
inputs = [{ workload = "scatter:n=60,t=3" }]
"#;

fn with_grid(grid: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("grid.toml", grid);
    scratch
}

fn saved(scratch: &Scratch, name: &str) -> Value {
    serde_json::from_str(&scratch.read(name)).unwrap()
}

fn untimed(value: &Value) -> Value {
    match value {
        Value::Array(items) => items.iter().map(untimed).collect(),
        Value::Object(fields) => (fields.iter())
            .filter(|(key, _)| !["latency_ns", "requests_per_second"].contains(&key.as_str()))
            .map(|(key, value)| (key.clone(), untimed(value)))
            .collect(),
        _ => value.clone(),
    }
}

fn counts_and_ratios(result: &Value) -> Value {
    assert!(result["points"][0]["results"][0]["ratio"].is_object());
    untimed(&json!([result["points"], result["summaries"]]))
}

fn files(scratch: &Scratch) -> String {
    let entries = fs::read_dir(scratch.path("")).unwrap();
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name()).collect();
    names.sort();
    names.join(" ".as_ref()).into_string().unwrap()
}

#[test]
fn threads_and_shards_change_no_count_and_a_point_is_a_run() {
    let scratch = with_grid(GRID);
    let one = scratch.json("sweep grid.toml --threads 1");
    let expected = counts_and_ratios(&one);
    assert_eq!(counts_and_ratios(&scratch.json("sweep grid.toml --threads 2")), expected);
    for shard in 1..=7 {
        scratch.ok(&format!("sweep grid.toml --shard {shard}/7 --json {shard}.json"));
    }
    let merged = scratch.json("merge 7.json 1.json 3.json 2.json 6.json 5.json 4.json");
    assert_eq!(counts_and_ratios(&merged), expected);

    let samples = |cell: &Value| cell["latency_ns"]["samples"].as_u64().unwrap();
    let parts = (1..=7).map(|shard| saved(&scratch, &format!("{shard}.json")));
    let in_parts: u64 = parts.map(|part| samples(&part["summaries"][0])).sum();
    assert!(in_parts > 0 && samples(&merged["summaries"][0]) == in_parts);

    let run = "run --workload scatter:n=60,t=3 -s greedy -s rog --capacity 2 --seed 2 --trials 5";
    let (run, point) = (scratch.json(run), &one["points"][3]);
    assert_eq!(untimed(&point["results"]), untimed(&run["results"]));
    assert_eq!(point["optimum"], run["optimum"]);
}

#[test]
fn cells_and_summaries_have_the_values_worked_out_by_hand() {
    // Eleven long requests come first, and eleven pairs of short ones after them.
    let rows = (0..33).map(|id| format!("{id},{}\n", ["0,10", "0,5", "5,10"][id / 11]));
    let scratch = with_grid(
        "selectors = ['greedy']\ncapacities = [1, 10, 33]\n\
         inputs = [{ trace = 'a.csv', name = '=SUM(1)' }]",
    );
    scratch.write("a.csv", format!("id,start,end\n{}", rows.collect::<String>()));
    scratch.ok("sweep grid.toml --json out.json");
    let summary = &saved(&scratch, "out.json")["summaries"][0];
    assert_eq!(summary["worst_ratio"], json!({"low": 2.0, "high": 2.0}));
    assert!((summary["mean_ratio"]["low"].as_f64().unwrap() - 4_f64.cbrt()).abs() < 1e-12);
    let csv = scratch.read("out.csv");
    let row = |line: &str| [0, 2, 7, 14].map(|at| line.split(',').nth(at).unwrap()).join(" ");
    assert_eq!(
        csv.lines().map(row).collect::<Vec<_>>(),
        [
            "input capacity accepted optimum_lower",
            "'=SUM(1) 1 1 2",
            "'=SUM(1) 10 10 20",
            "'=SUM(1) 33 33 33"
        ]
    );
}

#[test]
fn a_killed_sweep_resumes_where_it_stopped() {
    let scratch = with_grid(&GRID.replace("to = 3", "to = 12").replace("n=60", "n=20"));
    let line = "sweep grid.toml --threads 1 --json out.json";
    let mut process = Process::start(&mut scratch.command(line));
    let journal = || fs::read_to_string(scratch.path("out.json.journal")).unwrap_or_default();
    process.run_until(|| journal().lines().count() >= 3);
    drop(process);
    assert_eq!(files(&scratch), "grid.toml out.json.journal");
    let kept: Value = serde_json::from_str(journal().lines().nth(1).unwrap()).unwrap();
    scratch.write("out.json.journal", journal() + r#"{"key":"cut sh"#);

    scratch.ok(line);
    let resumed = saved(&scratch, "out.json");
    assert_eq!(resumed["points"][0], kept["point"], "even the timings are the first run's");
    assert_eq!(counts_and_ratios(&resumed), counts_and_ratios(&scratch.json("sweep grid.toml")));
    assert_eq!(files(&scratch), "grid.toml out.csv out.json");
}

#[test]
fn merging_refuses_parts_that_are_not_one_sweep() {
    let scratch = with_grid("selectors = ['greedy']\nseeds = [1, 2]\ninputs = [{trace = 'a.csv'}]");
    scratch.write("a.csv", "id,start,end\n1,0,5\n");
    for (shard, name) in [("1/2", "1"), ("2/2", "2"), ("2/3", "third")] {
        scratch.ok(&format!("sweep grid.toml --shard {shard} --json {name}.json"));
    }
    scratch.ok("run a.csv -s greedy --json run.json");
    scratch.write("a.csv", "id,start,end\n1,0,6\n");
    scratch.ok("sweep grid.toml --shard 2/2 --json edited.json");
    for (name, pointer, value) in [
        ("old", "/version", json!("0.0.1")),
        ("short", "/points", json!([])),
        ("damaged", "/points/0/results/0/latency_ns/histogram", json!("?")),
    ] {
        let mut part = saved(&scratch, "2.json");
        *part.pointer_mut(pointer).unwrap() = value;
        scratch.write(&format!("{name}.json"), part.to_string());
    }
    for (second, why) in [
        ("", "1 of 2 shards missing: 2"),
        ("2.json 1.json", "both shard 1/2"),
        ("third.json", "shards 1/2 and 2/3"),
        ("edited.json", "traces differ"),
        ("old.json", "and 0.0.1"),
        ("short.json", "does not hold exactly the cells"),
        ("damaged.json", "histogram of greedy"),
        ("run.json", "not the result of a sweep"),
    ] {
        let error = scratch.fails(1, &format!("merge 1.json {second} --json all.json"));
        assert!(error.contains(why) && !scratch.path("all.json").exists(), "{error}");
    }
}

#[derive(Clone)]
struct Brittle;

impl Selector for Brittle {
    fn decide(&mut self, offer: &mut Offer<'_>, _: &mut Coins) -> Decision {
        assert!(offer.request().length() != 10, "ten is too much");
        Decision::accept_if(offer.fits())
    }
}

#[test]
fn a_failing_cell_is_named_and_sinks_no_other() {
    let scratch = with_grid(
        "selectors = ['brittle', 'greedy', 'threshold:max=1h']\n\
         inputs = [{workload = 'unit:n=9'}, {trace = 'absent.csv'}, {workload = 'vod:n=9'}]",
    );
    let brittle = SelectorKind::new("brittle", "", |_| Ok(Brittle));
    let [grid, json] = ["grid.toml", "out.json"].map(|name| scratch.path(name).into_os_string());
    let words = ["tisp".into(), "sweep".into(), grid, "--json".into(), json];
    assert_eq!(Cli::new().selector(brittle).run_with(words), std::process::ExitCode::from(1));

    let points = saved(&scratch, "out.json")["points"].take();
    let worked = [0, 1, 2].map(|point| points[point]["results"].as_array().unwrap().len());
    assert_eq!(worked, [1, 0, 3]);
    assert_eq!(scratch.read("out.csv").lines().count(), 1 + 9);
    let text = scratch.ok("report out.json");
    for cause in ["brittle on unit:n=9, seed 0, capacity 1", "ten is too", "absent.csv", "max=1h:"]
    {
        assert!(
            text.lines().any(|line| line.starts_with("FAILED") && line.contains(cause)),
            "{text}"
        );
    }
    let error = scratch.exits(1, "merge out.json").stderr;
    assert!(String::from_utf8(error).unwrap().contains("5 cells failed"));
}

#[test]
fn a_slip_in_the_file_is_refused_with_its_line() {
    for (from, to, why) in [
        ("capacities", "capacity", "line 3: unknown field `capacity`"),
        ("\"rog\"", "\"rogue\"", "line 2: there is no selector \"rogue\""),
        ("\"rog\"", "\"Greedy\"", "line 2: selectors has greedy twice"),
        ("[1, 2]", "[2, 2.0]", "line 3: capacities has 2 twice"),
        ("[1, 2]", "[nan]", "line 3: a capacity must be above 0"),
        ("[1, 2]", "4", "line 3: expected a list"),
        ("to = 3", "to = 0", "line 4: seeds is empty"),
        ("to = 3", "to = 3, step = 0", "line 4: a step"),
        ("to = 3", "to = 9000000000000", "more than 250,000 cells"),
        ("to = 3", "to = 100000", "more than 250,000 cells"),
        ("trials = 5", "trials = 0", "line 5: trials"),
        ("workload =", "name =", "line 6: give each input either"),
        ("{ workload", "{ read = { ordre = 'file' }, workload", "line 6: unknown field `ordre`"),
    ] {
        let error = with_grid(&GRID.replace(from, to)).fails(1, "sweep grid.toml");
        assert!(error.contains("grid.toml") && error.contains(why), "{error}");
    }
    assert!(with_grid(GRID).fails(2, "sweep grid.toml --shard 0/2").contains("from 1 to N"));
}

#[test]
fn no_file_of_the_users_is_replaced() {
    let scratch = with_grid(GRID);
    scratch.write("mine.csv", "precious");
    assert!(scratch.fails(2, "sweep grid.toml --json mine.json").contains("--csv"));
    assert!(scratch.fails(1, "sweep grid.toml --journal mine.csv").contains("some other file"));
    assert!(scratch.fails(2, "sweep grid.toml --html grid.toml").contains("also an input"));
    assert_eq!(files(&scratch), "grid.toml mine.csv");
    assert_eq!([scratch.read("mine.csv"), scratch.read("grid.toml")], ["precious", GRID]);
}

#[test]
fn the_files_of_the_first_release_still_work() {
    let scratch = Scratch::new();
    fs::create_dir(scratch.path("old")).unwrap();
    for name in ["sweep.toml", "sweep-trace.csv", "sweep.json", "sweep.journal"] {
        let fixture = in_repository("crates/tisp/tests/fixtures").join(name);
        fs::copy(fixture, scratch.path("old").join(name)).unwrap();
    }
    let output =
        scratch.exits(0, "sweep old/sweep.toml --journal old/sweep.journal --json new.json");
    assert!(String::from_utf8(output.stderr).unwrap().contains("another build"));
    let [old, new] =
        ["old/sweep.json", "new.json"].map(|name| scratch.json(&format!("merge {name}")));
    for point in 0..6 {
        for key in ["/input", "/seed", "/capacity", "/results/0/value", "/results/1/value"] {
            let pointer = format!("/points/{point}{key}");
            assert_eq!(old.pointer(&pointer).unwrap(), new.pointer(&pointer).unwrap());
        }
    }
}
