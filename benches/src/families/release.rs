//! This build of the command beside version 0.1.0, each as its own process.
//!
//! There are rows only if `TISP_PROGRAM` and `TISP_RELEASE` name the two programs.

use std::{env, ffi::OsStr, process::Command, time::Duration};

use serde_json::Value;

use crate::{Contest, Implementation};

const REQUESTS: u64 = 1_000_000;
const NAMES: [&str; 2] = ["tisp", "0.1.0"];

pub fn contests() -> Vec<Contest> {
    let (Some(own), Some(release)) = (env::var_os("TISP_PROGRAM"), env::var_os("TISP_RELEASE"))
    else {
        return Vec::new();
    };
    let programs = [own, release];
    let pooled = [100, 1000, 30_000].into_iter().flat_map(|load| {
        [9, 5].map(|tenths| format!("load={load} --capacity {}", load * tenths / 10))
    });
    let others = [
        "load=1000 --capacity 900 --order random",
        "load=100 --capacity 90 --pinned",
        "load=1000 --capacity 900 --pinned",
    ];
    let run = |case: String| {
        let line = format!("run -s greedy --no-opt --workload vod:n={REQUESTS},{case}");
        let programs = programs.clone();
        Contest::new("release", case, REQUESTS, NAMES, move || {
            let (expected, _) = greedy(&programs[1], &line);
            let implementation = |program| {
                let (program, line) = (OsStr::to_owned(program), line.clone());
                Implementation::timing_itself(expected, move || greedy(&program, &line))
            };
            vec![implementation(&programs[0]), implementation(&programs[1])]
        })
    };
    let mut contests: Vec<_> = pooled.chain(others.map(String::from)).map(run).collect();

    contests.push(Contest::new(
        "release-plan",
        "vod:n=1e6,load=1000",
        REQUESTS,
        NAMES,
        move || {
            // The two size a plan by different rules, so only the peak can be checked.
            let peak = |program: &OsStr| {
                let plan = result(program, "plan --workload vod:n=1e6,load=1000");
                plan["peak_demand"].as_u64().expect("a plan has the peak")
            };
            let expected = peak(&programs[0]);
            programs
                .clone()
                .map(|program| Implementation::new(expected, move || peak(&program)))
                .into()
        },
    ));
    contests
}

/// The number accepted, and the time of one pass by the program's own clock.
fn greedy(program: &OsStr, line: &str) -> (u64, Duration) {
    let greedy = &result(program, line)["results"][0];
    let rate = greedy["requests_per_second"].as_f64().expect("a run has a rate");
    let accepted = greedy["accepted"]["mean"].as_u64().expect("greedy is exact");
    (accepted, Duration::from_secs_f64(REQUESTS as f64 / rate))
}

fn result(program: &OsStr, line: &str) -> Value {
    let output = Command::new(program).args(line.split(' ')).args(["--json", "-"]).output();
    serde_json::from_slice(&output.expect("the program starts").stdout).expect("it gives a result")
}
