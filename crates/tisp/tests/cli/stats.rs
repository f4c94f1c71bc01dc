//! Tests of stats.

use serde_json::json;

use crate::support::Scratch;

const LOG: &str = "Who;Begin;Stop;Note;demand\n\
    a\x1b;13/01/2025 20:00;13/01/2025 20:30;;2,5\n\
    b;13/01/2025 20:10;13/01/2025 20:10;;1\n\
    c;13/01/2025 20:15;13/01/2025 21:45;;4\n";

#[test]
fn it_says_what_it_understood() {
    let scratch = Scratch::new();
    let text = scratch.write("log.csv", LOG).ok("stats log.csv --id who");
    for part in [
        "2 requests, 2 segments, t = 1, depth 2, 1 row skipped",
        "The input is a CSV table, in UTF-8, with semicolon as its separator.",
        "start: Begin",
        "not used     Note",
        "Times are dates, day first, taken as UTC.",
        "as in the file",
        "1 row was left out (zero length: 1).",
        "30m to 1h30m (Δ = 3)",
        "a\\u{1b}: [2025-01-13T20:00:00Z, 2025-01-13T20:30:00Z), demand 2.5",
    ] {
        assert!(text.contains(part), "{part:?} is not in:\n{text}");
    }
    let result = scratch.json("stats log.csv");
    assert_eq!(result["trace"]["depth"], 2);
    assert_eq!(result["measures"]["peak_demand"], 6.5);
    assert_eq!(result["measures"]["total_length"], 7200);
    assert_eq!(result["reading"]["skips"], json!([{"reason": "zero length", "count": 1}]));
}

#[test]
fn lengths_add_up_past_64_bits() {
    let scratch = Scratch::new();
    scratch.write("wide.csv", "-9223372036854775808,9223372036854775807\n".repeat(2));
    let measures = &scratch.json("stats wide.csv")["measures"];
    assert_eq!(measures["longest"], u64::MAX);
    assert_eq!(measures["total_length"], 2.0 * u64::MAX as f64);
}

#[test]
fn an_empty_trace_has_no_measures() {
    let scratch = Scratch::new();
    let result = scratch.write("empty.csv", "").json("stats empty.csv");
    assert!(result["trace"]["requests"] == 0 && result["measures"].is_null());
}

#[test]
fn a_workload_is_reshaped_but_not_read() {
    let scratch = Scratch::new();
    let result = scratch.json("stats --workload scatter:n=100 --grow 2");
    assert!(result["trace"]["requests"] == 200 && result["trace"]["growth"].is_string());
    assert!(
        scratch.fails(2, "stats --workload scatter:n=100 --start x").contains("only to a file")
    );
}

#[test]
fn each_resource_has_its_peak_and_hours_are_local() {
    let scratch = Scratch::new();
    scratch.write(
        "t.csv",
        "start,end,resource\n2025-07-06T21:00Z,2025-07-06T22:30Z,a\n\
         2025-07-06T22:00Z,2025-07-06T22:10Z,b\n2025-07-06T22:05Z,2025-07-06T22:10Z,b\n",
    );
    let result = scratch.json("stats t.csv --timezone Europe/Paris");
    let (load, busiest) = (&result["load"], &result["by_resource"][0]);
    assert_eq!([&busiest["name"], &busiest["peak_at"]], ["b", "2025-07-07T00:05:00+02:00"]);
    assert_eq!([&busiest["peak_demand"], &load["peak_demand"]], [2, 3]);
    // The evening runs from Sunday into Monday.
    assert_eq!([&load["weekday_peaks"][6][23], &load["weekday_peaks"][0][0]], [1.0, 3.0]);
    assert_eq!([&load["hour_means"][23], &load["hour_means"][0]], [1.0, 1.5]);
    let bands = &result["measures"]["length_bands"];
    assert_eq!([&bands[0], &bands[3]], [&json!(["5m to 15m", 2]), &json!(["from 1h", 1])]);
}
