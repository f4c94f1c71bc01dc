//! Sweeps over a parameter of a workload or an adversary.

use crate::support::Scratch;

#[test]
fn each_value_gives_what_run_or_bounds_gives_for_it() {
    let scratch = Scratch::new();
    let grid = "selectors = ['greedy', 'classify']
        inputs = [
            { adversary = 'straddle', vary = { delta = { from = 2, to = 4 } } },
            { workload = 'spread:n=50', vary = { delta = [8, 64] } },
        ]";
    let text = scratch.write("grid.toml", grid).ok("sweep grid.toml --json s.json --html s.html");
    let result: serde_json::Value = serde_json::from_str(&scratch.read("s.json")).unwrap();
    let points = result["points"].as_array().unwrap();
    for (point, delta) in points.iter().zip(2..=4) {
        assert_eq!(point["results"][0]["ratio"]["high"], f64::from(delta + 1));
        let bounds =
            scratch.json(&format!("bounds -a straddle:delta={delta} -s greedy -s classify"));
        assert_eq!(point["attacks"], bounds["rows"]);
    }
    let run = scratch.json("run --workload spread:n=50,delta=64 -s greedy -s classify");
    assert_eq!(points[4]["results"][1]["ratio"], run["results"][1]["ratio"]);

    let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(words.contains("straddle greedy delta=4 5 5.000"), "{text}");
    assert!(scratch.read("s.html").contains("proven bound"));
    assert!(scratch.read("s.csv").contains(",parameter,parameter_value,guaranteed_ratio\n"));
    for shard in [1, 2] {
        scratch.ok(&format!("sweep grid.toml --shard {shard}/2 --json {shard}.json"));
    }
    assert_eq!(scratch.json("merge 1.json 2.json")["points"][1], points[1]);
}

#[test]
fn slips_are_refused_before_anything_runs() {
    let scratch = Scratch::new();
    for (rest, remedy) in [
        ("inputs = [{ workload = 'unit', vary = { delta = [2] } }]", "it takes t"),
        ("inputs = [{ workload = 'unit:t=1', vary = { t = [2] } }]", "given twice"),
        ("inputs = [{ workload = 'unit', vary = { t = [2], n = [2] } }]", "one parameter"),
        ("inputs = [{ trace = 'a.csv', vary = { t = [2] } }]", "has no parameters"),
        ("inputs = [{ adversary = 'halving', vary = { n = [63] } }]", "from 1 to 62"),
        ("inputs = [{ adversary = 'stack' }]\ncapacities = [2]", "give it capacities = [1]"),
    ] {
        scratch.write("grid.toml", format!("selectors = ['greedy']\n{rest}"));
        let output =
            crate::support::Process::start(&mut scratch.command("sweep grid.toml")).finish();
        let error = String::from_utf8(output.stderr).unwrap();
        assert!(output.stdout.is_empty() && error.contains(remedy), "{rest}: {error}");
    }
}
