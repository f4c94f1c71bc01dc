//! What `tisp plan` tells a planner: the live answer, growth, margins and the figures around them.

use serde_json::{Value, json};

use crate::support::{Scratch, in_repository};

/// A folder with the sample as `t.csv`, and `more` rows at its end.
fn sample(more: &str) -> Scratch {
    let (scratch, rows) =
        (Scratch::new(), std::fs::read_to_string(in_repository("datasets/viewings.csv")));
    scratch.write("t.csv", rows.unwrap() + more);
    scratch
}

fn plan(scratch: &Scratch, flags: &str) -> Value {
    scratch.json(&format!("plan {flags} -s greedy --seeds 1"))
}

fn live(report: &Value) -> [f64; 2] {
    [0, 1].map(|index| report["live"][index]["capacity"].as_f64().unwrap())
}

fn answer(report: &Value, key: &str) -> f64 {
    report["answer"][key].as_f64().unwrap()
}

#[test]
fn the_sample_has_its_independently_computed_figures() {
    let scratch = sample("");
    let streams = plan(&scratch, "t.csv --target 99 --server-size 10 --spare 1");
    assert_eq!((live(&streams), answer(&streams, "capacity")), ([37.0, 39.0], 37.0));
    // Fresh weeks from its generator need 34 to 47.
    assert!(answer(&streams, "low") <= 34.0 && (47.0..=52.0).contains(&answer(&streams, "high")));
    assert_eq!(answer(&streams, "servers"), 5.0);
    assert_eq!(
        answer(&streams, "servers_for_high"),
        (answer(&streams, "high") / 10.0).ceil() + 1.0
    );
    assert_eq!(live(&plan(&scratch, "t.csv --wait 60s")), [36.0, 38.0]);

    let bandwidth = plan(&scratch, "t.csv --demand mbps");
    assert_eq!(live(&bandwidth), [200.5, 206.5]);
    assert_eq!([&bandwidth["peak_demand"], &bandwidth["p95_demand"]], [258.5, 140.775]);
    assert_eq!(bandwidth["peak_at"], "2025-03-08T21:47:01Z");
    let text = scratch.ok("plan t.csv --demand mbps -s greedy");
    assert!(text.contains("The log needed 200.5 Mbit/s."), "{text}");
    assert!(
        text.contains("258.5 Mbit/s, or 46 streams,") && text.contains("demand = mbps"),
        "{text}"
    );
    assert_eq!(plan(&scratch, "t.csv --demand mbps --demand-unit kbps")["demand_unit"], "kbit/s");
}

#[test]
fn growth_matches_the_generator_with_or_without_a_stray_row() {
    for more in ["", "1,clip,2025-02-03 10:00:00,2025-02-03 10:06:00,5\n"] {
        let report = plan(&sample(more), "t.csv --grow 50x");
        assert!((answer(&report, "capacity") / 1567.0 - 1.0).abs() < 0.1, "{}", report["answer"]);
        assert!((answer(&report, "low")..answer(&report, "high")).contains(&1567.0));
    }
}

#[test]
fn a_premiere_survives_thinning_and_growing_back() {
    let row = |n: u32| {
        format!("p{n},live,2025-03-05 21:0{}:{:02},2025-03-05 21:50:00,5\n", n / 60, n % 60)
    };
    let scratch = sample(&(0..80).map(row).collect::<String>());
    let whole = answer(&plan(&scratch, "t.csv"), "capacity");
    let mut ratios = [1, 2, 3, 4, 5, 6, 7].map(|seed| {
        scratch.ok(&format!("convert t.csv --grow 0.25 --seed {seed} -o thin.csv"));
        answer(&plan(&scratch, "thin.csv --grow 4"), "capacity") / whole
    });
    ratios.sort_by(f64::total_cmp);
    assert!((0.8..=1.2).contains(&ratios[3]), "{ratios:?}");
}

#[test]
fn rows_written_as_viewings_end_are_taken_by_start() {
    let scratch = Scratch::new();
    scratch.write("t.csv", "start,end\n10,20\n30,40\n50,60\n0,90\n");
    let greedy = |flags: &str| {
        let report = plan(&scratch, &format!("t.csv --target 75% {flags}"));
        assert_eq!(answer(&report, "capacity"), 2.0, "{flags}");
        report["plans"][0]["capacity"].clone()
    };
    assert_eq!(["--time-unit s", "--time-unit s --order file", ""].map(greedy), [2, 1, 1]);
}

#[test]
fn bookings_are_answered_by_greedy_in_the_order_of_booking() {
    let scratch = Scratch::new();
    scratch.write("t.csv", "arrival,start,end\n1,20,30\n2,40,50\n3,60,70\n4,10,90\n");
    let report = scratch.json("plan t.csv --target 75% -s adaptive");
    assert_eq!((answer(&report, "capacity"), live(&report)[0]), (1.0, 2.0));
    assert_eq!(report["plans"][1]["selector"], "greedy");
}

#[test]
fn each_resource_is_sized_by_itself() {
    let scratch = Scratch::new();
    let rows = ["20,30,west\n".repeat(2), "0,10,east\n".repeat(5), "5,25,south\n".into()].concat();
    scratch.write("t.csv", format!("start,end,resource\n{rows}"));
    let report = plan(&scratch, "t.csv --target 100% --server-size 2 --spare 1");
    let each = report["by_resource"].as_array().unwrap().iter();
    let each: Value = each
        .map(|resource| json!([resource["name"], resource["capacity"], resource["servers"]]))
        .collect();
    assert_eq!(each, json!([["east", 5, 4], ["west", 2, 2], ["south", 1, 2]]));
    assert_eq!(["capacity", "servers"].map(|key| answer(&report, key)), [8.0, 8.0]);
    assert_eq!(report["pooled_capacity"], 6);
}

#[test]
fn the_busy_hour_is_on_the_local_clock_and_must_meet_the_target_by_itself() {
    let lone = (1..=9).map(|hour| format!("2025-01-01 0{hour}:00,2025-01-01 0{hour}:10\n"));
    let rows = lone.collect::<String>() + &"2025-01-01 20:10,2025-01-01 20:50\n".repeat(4);
    let scratch = Scratch::new();
    scratch.write("t.csv", format!("start,end\n{rows}"));
    assert_eq!(answer(&plan(&scratch, "t.csv --target 75%"), "capacity"), 1.0);
    let report = plan(&scratch, "t.csv --target 75% --busy-hour --timezone +05:30");
    assert_eq!([&report["answer"]["capacity"], &report["plans"][0]["capacity"]], [3, 3]);
    assert_eq!(report["clairvoyant"], json!({"lower": 3, "upper": 3}));
    assert_eq!(report["busy_hour"], "2025-01-01T20:00:00+05:30 to 2025-01-01T21:00:00+05:30");
}

#[test]
fn the_busy_hour_counts_those_who_joined_before_it_and_never_lowers_the_answer() {
    let show =
        "2025-01-01 19:55,2025-01-01 20:55\n".repeat(20) + "2025-01-01 20:58,2025-01-01 21:05\n";
    let flash = "2025-01-01 09:00,2025-01-01 09:01\n".repeat(50);
    let scratch = Scratch::new();
    for (rows, needed) in [(show.clone(), 20.0), (show + &flash, 50.0)] {
        scratch.write("t.csv", format!("start,end\n{rows}"));
        let report = plan(&scratch, "t.csv --busy-hour");
        assert_eq!(
            (answer(&report, "capacity"), &report["plans"][0]["capacity"]),
            (needed, &json!(needed as u64))
        );
    }
}

#[test]
fn a_log_is_for_bookings_if_most_requests_are_early_unless_that_is_overruled() {
    let scratch = Scratch::new();
    scratch.write("one.csv", "arrival,start,end\n1,2,9\n3,3,9\n4,4,9\n");
    scratch.write("most.csv", "arrival,start,end\n1,2,9\n2,3,9\n4,4,9\n");
    let lines =
        ["one.csv", "one.csv --bookings", "most.csv", "most.csv --live", "most.csv --wait 1"];
    let found = lines.map(|line| plan(&scratch, line)["has_bookings"].clone());
    assert_eq!(found, [false, true, true, false, false]);
}

#[test]
fn machines_cannot_share_a_viewing() {
    let scratch = Scratch::new();
    scratch.write("t.csv", format!("start,end,mbps\n{}", "0,9,600\n".repeat(5)));
    // Three would hold the 3,000 Mbit/s, but no two viewings fit on one.
    let line = "plan t.csv --demand mbps --server-size 1Gbit/s";
    assert_eq!(scratch.json(line)["answer"]["servers"], 5);
    let text = scratch.ok(line);
    assert!(
        text.contains("you need 3 Gbit/s.") && text.contains("5 machines of 1 Gbit/s"),
        "{text}"
    );

    let output = scratch.exits(3, "plan t.csv --demand mbps --server-size 500");
    assert!(String::from_utf8_lossy(&output.stdout).contains("some requests take 600 Mbit/s"));
    let too_small = scratch.json("plan t.csv --demand mbps --capacity 500");
    assert_eq!(too_small["present"]["growth_room"], 0.0);
}

#[test]
fn the_room_for_growth_is_what_grow_confirms() {
    let scratch = sample("");
    for (capacity, meets_target) in [(30, false), (80, true)] {
        let present = &plan(&scratch, &format!("t.csv --capacity {capacity}"))["present"];
        assert_eq!(present["meets_target"], meets_target);
        let room = present["growth_room"].as_f64().unwrap();
        let needs =
            |factor: f64| answer(&plan(&scratch, &format!("t.csv --grow {factor}")), "capacity");
        assert!(needs(room) <= capacity.into() && needs(1.25 * room) > capacity.into(), "{room}");
    }
}

#[test]
fn erlang_b_takes_a_short_log_for_its_own_busiest_hour() {
    let rows: String = (0..300).map(|start| format!("{start},{}\n", start + 40)).collect();
    let report = plan(Scratch::new().write("t.csv", rows), "t.csv --time-unit s");
    assert_eq!(report["erlang_b_busy_hour"], report["erlang_b"]);
}

#[test]
fn settings_that_cannot_work_name_their_remedy() {
    let scratch = Scratch::new();
    scratch.write("t.csv", "start,end\n0,5\n");
    for (flags, remedy) in [
        ("--wait 60s", "--time-unit"),
        ("--spare 1", "--server-size"),
        ("--server-size 0", "a number from 1"),
        ("--capacity 0", "from 1"),
        ("--demand-unit Mbit/s", "--demand"),
        ("--capacity 10Gbit/s", "--demand-unit"),
        ("--server-size 3furlongs", "such as 500Mbit/s"),
        ("--for 36h", "such as 10d or 3w"),
        ("--confidence 100%", "from 50% to 99.9%"),
        ("--per day", "dates"),
        ("--csv days.csv", "dates"),
        ("--bookings --wait 1", "live server"),
    ] {
        assert!(scratch.fails(2, &format!("plan t.csv {flags}")).contains(remedy), "{flags}");
    }
}

#[test]
#[ignore = "needs TISP_TRACES"]
fn a_real_day_has_its_independently_computed_figures() {
    let day = |flags: &str| {
        plan(&Scratch::new(), &format!("@lancaster-vod/one-day.csv --time-unit ms {flags}"))
    };
    assert_eq!([live(&day("")), live(&day("--wait 60s"))], [[17.0; 2], [15.0; 2]]);
    for (flags, served) in [
        ("--capacity 4", 274.0),
        ("--capacity 8", 709.0),
        ("--capacity 4 --wait 60s", 458.0),
        ("--capacity 8 --wait 60s", 743.0),
    ] {
        assert_eq!((880.0 * day(flags)["present"]["served"].as_f64().unwrap()).round(), served);
    }
}
