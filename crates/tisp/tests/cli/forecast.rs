//! The forecast of `tisp plan`, its days, and what it makes of a full server's log.

use serde_json::{Value, json};

use crate::support::{Scratch, in_repository};

fn eight_weeks(flags: &str) -> String {
    format!("plan {} {flags}", in_repository("datasets/eight-weeks.csv.gz").display())
}

/// A log from Monday 3 March 2025, in which each day has so many viewings at once at 20:00 UTC.
fn evenings(viewings: &[usize]) -> Scratch {
    let day = |(nth, &count): (usize, &usize)| {
        format!("2025-03-{0:02} 20:00,2025-03-{0:02} 21:00\n", nth + 3).repeat(count)
    };
    let scratch = Scratch::new();
    scratch.write(
        "t.csv",
        "start,end\n".to_owned() + &viewings.iter().enumerate().map(day).collect::<String>(),
    );
    scratch
}

fn column(rows: &Value, key: &str) -> Value {
    rows.as_array().unwrap().iter().map(|row| row[key].clone()).collect()
}

#[test]
fn a_growing_log_gets_a_plan_that_fits_a_screen() {
    let scratch = Scratch::new();
    let line = eight_weeks("--capacity 55 --server-size 20 --spare 1");
    let text = scratch.ok(&format!("{line} --json plan.json"));
    assert!(
        text.lines().count() <= 25 && text.lines().all(|it| it.chars().count() <= 100),
        "{text}"
    );
    assert!(
        !text.contains("Erlang") && scratch.ok(&format!("{line} --details")).contains("Erlang")
    );
    assert_eq!([scratch.ok(&line), scratch.ok("report plan.json")], [&*text; 2]);

    let report: Value = serde_json::from_str(&scratch.read("plan.json")).unwrap();
    let forecast = &report["forecast"];
    assert!(text.starts_with(&format!("Plan for {} streams.\n", forecast["capacity"])), "{text}");
    assert_eq!([&forecast["from"], &forecast["to"]], ["2025-04-28", "2025-06-22"]);
    // Its generator grows by 4% a week.
    assert!((forecast["growth_per_week"].as_f64().unwrap() - 0.04).abs() < 0.005);
    assert!(("2025-05-05".."2025-06-22").contains(&forecast["full_by"].as_str().unwrap()));
    assert_eq!(forecast["tried"], 7);
    assert_eq!(column(&report["plans"], "selector"), json!(["greedy", "adaptive"]));
}

#[test]
fn a_longer_period_or_more_confidence_takes_more() {
    let scratch = Scratch::new();
    let advice = |flags: &str| {
        let text = scratch.ok(&eight_weeks(flags));
        text.split(' ').nth(2).unwrap().parse::<u64>().unwrap()
    };
    let found =
        ["--for 1w --confidence 50%", "--for 1w", "--for 13w", "--for 13w --per day"].map(advice);
    assert!(found.is_sorted_by(|a, b| a < b), "{found:?}");
}

#[test]
fn a_forecast_takes_a_week_and_passes_over_a_stray_row() {
    let short = evenings(&[30; 6]);
    assert_eq!(short.json("plan t.csv")["forecast"], Value::Null);
    let text = short.ok("plan t.csv");
    assert!(
        text.starts_with("To serve 99% of viewings, you need 30") && text.contains("under a week")
    );

    let week = evenings(&[30; 7]);
    let forecast = week.json("plan t.csv")["forecast"].take();
    assert_eq!([&forecast["from"], &forecast["to"]], ["2025-03-10", "2025-03-16"]);
    week.write("stray.csv", week.read("t.csv") + "2025-01-01 10:00,2025-01-01 10:05\n");
    assert_eq!(week.json("plan stray.csv")["forecast"], forecast);
}

#[test]
fn the_record_counts_a_forecast_that_failed() {
    let jump = evenings(&[[20; 7], [20; 7], [60; 7]].concat());
    let forecast = &jump.json("plan t.csv")["forecast"];
    assert_eq!([&forecast["tried"], &forecast["held"]], [2, 1]);
}

#[test]
fn a_bad_day_is_shown_and_can_be_ruled_out() {
    let scratch = evenings(&[10, 10, 20, 10, 10]);
    let line = "plan t.csv --target 90% --capacity 10";
    let report = scratch.json(&format!("{line} --csv days.csv"));
    assert_eq!(report["answer"]["capacity"], 14);
    assert_eq!(column(&report["days"], "capacity"), json!([9, 9, 18, 9, 9]));
    let csv = scratch.read("days.csv");
    assert!(csv.starts_with("day,requests,peak,capacity,served,served_at_present\n"), "{csv}");
    assert!(csv.contains("\n2025-03-05,20,20,18,0.7,0.5\n"), "{csv}");
    assert!(
        scratch.ok(line).contains("at 14 streams: Wednesday 5 March 2025, with 70.00% served.")
    );

    let each_day = scratch.json(&format!("{line} --per day"));
    assert_eq!([&each_day["answer"]["capacity"], &each_day["plans"][0]["capacity"]], [18, 18]);
}

#[test]
fn days_follow_the_local_clock() {
    let scratch = Scratch::new();
    // Lisbon's clocks go forward early on 30 March.
    let starts = ["29T23:30", "30T22:30", "30T23:30"];
    let rows = starts.map(|start| format!("2025-03-{start}:00Z,2025-03-{start}:59Z\n"));
    scratch.write("t.csv", format!("start,end\n{}", rows.concat()));
    let days = |flags: &str| column(&scratch.json(&format!("plan t.csv {flags}"))["days"], "day");
    assert_eq!(days(""), json!(["2025-03-29", "2025-03-30"]));
    assert_eq!(days("--timezone Europe/Lisbon"), json!(["2025-03-29", "2025-03-30", "2025-03-31"]));
}

#[test]
fn refusals_at_a_high_load_are_planned_for_and_leave_no_room() {
    let line = |host: u32, time: &str, status: u32, seconds: u32| {
        let request = format!(
            "\"GET /live.ogg HTTP/1.1\" {status} {} \"-\" \"player\"",
            300 + 16_000 * seconds
        );
        format!("192.0.2.{host} - - [03/Mar/2025:{time}:00 +0000] {request} {seconds}\n")
    };
    let served = (1..=5).map(|host| line(host, "21:00", 200, 3600));
    let refused = (6..=8).map(|host| line(host, "20:30", 403, 0));
    let log: String = [line(9, "09:00", 403, 0)].into_iter().chain(refused).chain(served).collect();
    let scratch = Scratch::new();
    scratch.write("t.log", log);
    let report = scratch.json("plan t.log --capacity 5");
    assert_eq!([&report["refusals_put_back"], &report["answer"]["capacity"]], [3, 8]);
    assert_eq!(report["present"]["served"], 0.625);
    for capacity in [5, 50] {
        let text = scratch.ok(&format!("plan t.log --capacity {capacity}"));
        assert!(text.lines().nth(1).unwrap().contains("turned away 3 of 8"), "{text}");
        assert!(
            !text.contains("room") && !text.contains("100") && text.contains("1 refusal at"),
            "{text}"
        );
    }
}
