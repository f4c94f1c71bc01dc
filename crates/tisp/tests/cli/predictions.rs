//! Predictions: given, made with a chosen error, and swept over.

use serde_json::{Value, json};

use crate::{
    revoking::{outcomes, table},
    support::{Scratch, in_repository, real_trace},
};

pub const NASA: &str = "@nasa/NASA-iPSC-1993-3.1-cln.swf.gz";

#[test]
fn forecasts_have_their_known_outcomes() {
    let scratch = Scratch::new();
    for (forecast, requests, optimum_and_eta, expected) in [
        ("0-2 1-3", "1-3 0-1", [2, 1], "0  r0, 1 1 r0, 2 01 r0"),
        ("0-2 0-1", "0-2 0-1 1-2", [2, 1], "1 1 r0, 2 12 r0, 1 0 r0"),
        ("2-4 6-8", "3-6 1-3 6-8 3-7 9-12", [4, 3], "1 2 r0, 3 124 r0, 4 0124 r0"),
        (
            "0-2 1-4 4-7 5-8 7-9 8-10",
            "1-4 3-5 5-8 7-9 8-10 0-2",
            [4, 1],
            "2 35 r0, 3 135 r0, 2 03 r0",
        ),
    ] {
        scratch.write("f.csv", table(forecast)).write("t.csv", table(requests));
        let line = "--forecast f.csv -s trust -s trust-greedy -s trust-greedy:loose=1";
        let (report, outcomes) = outcomes(&scratch, line);
        assert_eq!(outcomes.join(", "), expected);
        let eta = &report["predictions"]["forecast"]["eta"]["upper"];
        assert_eq!(json!([report["optimum"]["lower"], eta]), json!(optimum_and_eta));
    }
}

#[test]
fn a_forecast_is_matched_in_the_traces_units_and_by_the_names_of_resources() {
    let scratch = Scratch::new();
    scratch.write("t.csv", "start,end,resource\n0,1,a\n0,1,b\n2,2.5,b\n");
    scratch.write("f.csv", "start,end,resource\n0,1,c\n0,1,b\n");
    let (report, outcomes) = outcomes(&scratch, "--forecast f.csv -s trust");
    let errors = &report["predictions"]["forecast"];
    assert_eq!(json!([outcomes, errors["missing"], errors["extra"]]), json!([["1 2 r0"], 2, 1]));
    assert!(
        scratch.fails(2, "run f.csv --forecast t.csv -s trust").contains("more decimal places")
    );
    assert!(scratch.fails(2, "run t.csv --forecast f.csv --json f.csv").contains("also an input"));
}

#[test]
fn the_error_of_bits_counts_what_they_cost() {
    // The optimum is 0-4 and 4-9. The first is missed, and 3-6 would block both.
    let scratch = Scratch::new();
    scratch.write("t.csv", table("0-4 4-9* 3-6* 1-2"));
    let bits = |flags: &str| {
        scratch.json(&format!("run t.csv --predicted bit -s naive {flags}"))["predictions"]["bits"]
            .take()
    };
    assert_eq!(bits("--objective length")["eta"], 4 + (9 - 3));
    assert_eq!(bits("--objective length")["wrong_share"], 0.5);
    assert!(bits("--capacity 2")["eta"].is_null());
}

#[test]
fn made_predictions_have_the_chosen_error() {
    let scratch = Scratch::new();
    let run = |flags: &str| {
        scratch.json(&format!("run --workload poisson:n=4000,load=3 -s predicted {flags}"))
    };
    let right = run("--predict bits --predict forecast");
    let ratios = right["results"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|result| result["selector"] != "revoke-proportional");
    assert!(
        ratios
            .map(|result| (&result["ratio"]["high"], &result["proven_ratio"]))
            .eq([(&json!(1.0), &json!(1.0)); 3])
    );
    let wrong = run("--predict bits:error=0.2 --predict half:error=0.25");
    let (errors, share) =
        (&wrong["predictions"]["forecast"], &wrong["predictions"]["bits"]["wrong_share"]);
    assert_eq!(
        [&wrong["trace"]["requests"], &errors["missing"], &errors["extra"]],
        [2000, 500, 500]
    );
    assert!((share.as_f64().unwrap() - 0.2).abs() < 0.03);
    for (flags, remedy) in [
        ("-s naive", "--predicted"),
        ("-s predicted", "--predict bits"),
        ("-s trust --predict bits", "--forecast"),
        ("--predict bits:error=2", "from 0 to 1"),
        ("--predict half --predict forecast", "one forecast"),
        ("--predict half:extra=1", "no parameter"),
    ] {
        assert!(scratch.fails(2, &format!("run {flags}")).contains(remedy), "{flags}");
    }
}

/// The mean share of the optimum, in per cent.
fn percent(sweep: &Value, selector: &str, error: f64) -> f64 {
    let points = sweep["points"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|point| point["prediction_error"] == error);
    let share = |point: &Value| {
        let result = point["results"]
            .as_array()
            .unwrap()
            .iter()
            .find(|result| result["selector"] == selector);
        result.unwrap()["value"]["mean"].as_f64().unwrap()
            / point["optimum"]["upper"].as_f64().unwrap()
    };
    100.0 * points.clone().map(share).sum::<f64>() / points.count() as f64
}

#[test]
fn a_sweep_ranges_over_the_error() {
    let scratch = Scratch::new();
    let grid = "selectors = ['predicted']\npredict = ['bits', 'forecast']\nerrors = [0, 0.5]\n\
        seeds = [1, 2]\ninputs = [{ workload = 'poisson:n=500,load=3' }]";
    let text = scratch
        .write("grid.toml", grid)
        .ok("sweep grid.toml --json a.json --html a.html --csv a.csv");
    let sweep = serde_json::from_str(&scratch.read("a.json")).unwrap();
    assert_eq!(percent(&sweep, "trust", 0.0), 100.0);
    assert!(text.contains(&format!("{:.2}%", percent(&sweep, "naive", 0.5))), "{text}");
    assert!(scratch.read("a.html").contains("Value against error"));
    assert!(scratch.read("a.csv").contains(",error,revoked,prediction_error,"));
}

#[test]
#[ignore = "needs TISP_TRACES"]
fn the_published_experiments_are_reproduced() {
    let scratch = Scratch::new();
    std::fs::copy(real_trace(&NASA[1..]), scratch.path("NASA-iPSC-1993-3.1-cln.swf.gz")).unwrap();
    let docs = std::fs::read_to_string(in_repository("docs/revoking.md")).unwrap();
    let mut grids = docs.split("```toml\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    let mut sweep = || scratch.write("grid.toml", grids.next().unwrap()).json("sweep grid.toml");
    let (boyar, han) = (sweep(), sweep());
    for (sweep, selector, error, published, tolerance) in [
        (&boyar, "trust", 0.25, 75.0, 3.0),
        (&boyar, "trust", 0.5, 49.9, 3.0),
        (&boyar, "trust", 1.0, 0.0, 3.0),
        (&boyar, "greedy", 0.5, 92.6, 3.0),
        (&boyar, "trust-greedy:loose=1", 0.25, 99.0, 3.0),
        (&boyar, "trust-greedy:loose=1", 0.5, 98.0, 3.0),
        (&boyar, "trust-greedy:loose=1", 1.0, 96.2, 3.0),
        (&han, "lr", 0.0, 96.83, 0.4),
        (&han, "naive", 0.0, 100.0, 0.0),
        (&han, "naive", 0.1, 69.78, 1.3),
        (&han, "naive", 1.0, 62.18, 1.2),
        (&han, "revoke-proportional:rho=0.5", 0.0, 99.26, 0.2),
        (&han, "revoke-proportional:rho=0.5", 0.1, 93.15, 0.6),
        (&han, "revoke-proportional:rho=0.5", 1.0, 89.01, 0.7),
    ] {
        let found = percent(sweep, selector, error);
        assert!((found - published).abs() <= tolerance, "{selector} at {error}: {found}");
    }
    assert_eq!(han["points"][0]["results"][1]["accepted"]["mean"], 3635);
}
