//! `tisp bench`. No verdict here depends on how fast anything really is.

use std::{
    env::consts::EXE_SUFFIX,
    fs,
    path::Path,
    process::{Command, Stdio},
};

use serde_json::{Value, json};
use tempfile::TempDir;
use tisp_core::Capacity;
use tisp_select::{Conditions, Registry, Trial};

use crate::{
    compare::BASELINE,
    support::{Process, Scratch},
};

fn with_suite() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("suite.toml", include_str!("../fixtures/bench-suite.toml"));
    scratch
}

fn column(result: &Value, key: &str) -> Value {
    let benchmarks = result["benchmarks"].as_array().unwrap().iter();
    benchmarks.map(|benchmark| benchmark.pointer(key).cloned().unwrap_or_default()).collect()
}

/// A folder with the example `regressions` under the names `old`, `sound`, `changed` and `hung`.
fn with_examples() -> TempDir {
    let examples = Path::new(env!("CARGO_BIN_EXE_tisp")).with_file_name("examples");
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    for name in ["old", "sound", "changed", "hung"] {
        // A copy cannot be run while another test's new process still holds it open.
        let [from, to] = ["regressions", name].map(|name| format!("{name}{EXE_SUFFIX}"));
        fs::hard_link(examples.join(from), folder.path().join(to))
            .expect("`cargo test` or `cargo build --examples` has built the example");
    }
    folder
}

#[test]
fn a_suite_saves_raw_rounds_and_the_answers_that_run_gives() {
    let scratch = with_suite();
    let result = scratch.json("bench suite.toml --rounds 3 --bmf b.json");
    assert_eq!(column(&result, "/name"), json!(["scatter/greedy", "scatter/rog", "vod/greedy"]));
    let vod = &result["benchmarks"][2];
    let rounds = vod["rounds"].as_array().unwrap();
    assert_eq!(rounds.len(), 3);
    assert!(rounds.iter().all(|round| round["passes_ns"][1].is_u64()));
    assert!(rounds.iter().all(|round| round["reference_ns"][1].is_u64()));

    let run = scratch.json(
        "run --workload vod:n=300,load=8 --capacity 5 --pinned --objective length --order start \
         -s greedy --no-opt",
    );
    assert_eq!(vod["answer"]["value"], run["results"][0]["value"]["mean"]);
    assert_eq!((&result["cpu"], &vod["trace"]["digest"]), (&run["cpu"], &run["trace"]["digest"]));
    assert!(scratch.read("b.json").contains("latency"));
}

#[test]
fn the_first_releases_baseline_still_gates() {
    let scratch = with_suite();
    scratch.write("old.json", BASELINE);
    let gate = "bench suite.toml --baseline old.json --behaviour-only";
    assert_eq!(column(&scratch.json(gate), "/behaviour"), json!(["same", "same", "same"]));
    assert_eq!(column(&scratch.json(&format!("{gate} -s rog")), "/name"), json!(["scatter/rog"]));
    assert!(scratch.fails(3, &format!("{gate} --seed 1")).contains("3 with a different input"));
}

#[test]
fn a_trace_is_found_beside_its_suite_and_may_be_empty() {
    let scratch = Scratch::new();
    fs::create_dir(scratch.path("in")).unwrap();
    scratch.write("in/three.csv", "id,start,end\n1,0,5\n2,4,6\n3,5,9\n").write(
        "in/suite.toml",
        "cases = [{ name = 'a', trace = 'three.csv' }, { name = 'b', workload = 'unit:n=0' }]",
    );
    let text = scratch.ok("bench in/suite.toml -s greedy --rounds 1 --json r.json");
    assert!(!text.contains("NaN") && !text.contains("inf"), "{text}");
    let result = serde_json::from_str(&scratch.read("r.json")).unwrap();
    assert_eq!(column(&result, "/answer/accepted"), json!([2, 0]));
    let digest = format!("{:016x}", xxhash_rust::xxh3::xxh3_64(&[1, 0, 1]));
    assert_eq!(result["benchmarks"][0]["answer"]["digests"], json!([digest]));
    assert!(scratch.fails(2, "bench in/suite.toml --json in/three.csv").contains("also an input"));
}

#[test]
fn a_users_selector_joins_the_suite_and_one_changed_decision_is_found() {
    let folder = with_examples();
    let against_old = |program: &Path| {
        let line = "bench --behaviour-only --filter vod/ --json - --against";
        let mut command = Command::new(program);
        command.args(line.split(' ')).arg(folder.path().join("old"));
        let output = Process::start(command.stdout(Stdio::piped()).stderr(Stdio::null())).finish();
        let result: Value = serde_json::from_slice(&output.stdout).unwrap();
        let blamed =
            result["benchmarks"].as_array().unwrap().iter().filter(|it| it["fails"] == true);
        (output.status.code(), blamed.map(|it| it["name"].clone()).collect())
    };
    assert_eq!(against_old(&folder.path().join("sound")), (Some(0), json!([])));
    assert_eq!(against_old(&folder.path().join("changed")), (Some(3), json!(["vod/subject"])));
    // Plain tisp lacks that selector.
    assert_eq!(against_old(env!("CARGO_BIN_EXE_tisp").as_ref()), (Some(3), json!(["vod/subject"])));
}

#[test]
fn a_build_that_hangs_fails_and_one_that_mends_a_hang_does_not() {
    let folder = with_examples();
    let gate = |new: &str, old: &str| {
        let line =
            "bench --filter scatter/ -s subject -s greedy --max-time 1s --rounds 1 --against";
        let mut command = Command::new(folder.path().join(new));
        command.args(line.split(' ')).arg(folder.path().join(old)).args(["--threshold", "900%"]);
        Process::start(command.stdout(Stdio::null()).stderr(Stdio::piped()))
    };
    for (child, code, message) in [
        (gate("hung", "old"), 3, "scatter/subject: this build gave no answer"),
        (gate("old", "hung"), 0, "scatter/subject is left out"),
    ] {
        let output = child.finish();
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(code) && stderr.contains(message), "{stderr}");
    }
}

#[test]
fn the_trial_that_accepts_most_is_timed_unless_the_baseline_has_another() {
    let scratch = Scratch::new();
    let line = "bench --filter vod/av-groups --rounds 1";
    let mut result = scratch.json(line);
    let trial = result["benchmarks"][0]["timed_trial"].as_u64().unwrap();
    let requests =
        tisp_workload::generate(&"vod:n=2000,load=50".parse().unwrap(), 0).unwrap().requests;
    let conditions = Conditions { capacity: Capacity::Pooled(40), ..Conditions::of(&requests) };
    let policy = Registry::default().build(&"av-groups".parse().unwrap(), &conditions).unwrap();
    let accepted = |trial| {
        let fates = Trial::new(&policy, 0, trial).decide_all(&requests);
        fates.into_iter().filter(|&fate| fate).count()
    };
    assert!(accepted(0) == 2 && accepted(trial) > 150, "{}", accepted(trial));
    scratch.write("new.json", result.to_string());
    result["benchmarks"][0].as_object_mut().unwrap().remove("timed_trial");
    scratch.write("old.json", result.to_string());

    for (baseline, trial) in [("old.json", 0), ("new.json", trial)] {
        let gate = scratch.json(&format!("{line} --baseline {baseline} --threshold 900%"));
        assert_eq!(gate["benchmarks"][0]["new"]["timed_trial"], trial);
        assert!(gate["benchmarks"][0]["speed"]["change"].is_number());
    }
    assert!(scratch.ok("compare old.json new.json").contains("different trials"));
    assert!(
        scratch.json("compare old.json new.json")["benchmarks"][0]["speed"]["change"].is_null()
    );
}

#[test]
fn bad_suites_and_flags_are_refused_with_their_place() {
    let scratch = with_suite();
    let case = "[[cases]]\nname = 'a'\nworkload = 'unit:n=9'\n";
    for (suite, message) in [
        (format!("{case}capcity = 2"), "line 4: unknown field `capcity`"),
        (format!("{case}{case}"), "line 4: two cases are named \"a\""),
        (format!("{case}trace = 'x.csv'"), "either a trace or a workload"),
        (format!("{case}selectors = ['gredy']"), "there is no selector \"gredy\""),
        (format!("{case}selectors = ['rog', 'ROG']"), "rog twice"),
        (format!("{case}selectors = ['threshold:max=x']"), "a/threshold:max=x"),
        (format!("{case}capacity = nan"), "finite"),
        (format!("{case}capacity = 0"), "capacity must be from 1"),
        (format!("{case}read = {{ ordre = 'file' }}"), "unknown field `ordre`"),
        ("cases = [{ name = 'a', trace = 'x.csv' }]".into(), "x.csv"),
        ("cases = []".into(), "no cases"),
    ] {
        let error = scratch.write("bad.toml", suite).fails(1, "bench bad.toml");
        assert!(error.contains(message), "{error}");
    }
    assert!(scratch.fails(2, "bench suite.toml --filter none").contains("no benchmark"));
    assert!(scratch.fails(2, "bench suite.toml --strict").contains("--against"));
    assert!(scratch.fails(1, "bench suite.toml --against ./none").contains("cannot run ./none"));
}

#[test]
fn counting_instructions_asks_for_valgrind() {
    let scratch = with_suite();
    let line = "bench suite.toml --filter scatter/greedy --instructions";
    let without = Process::start(scratch.command(line).env("PATH", "")).finish();
    assert!(String::from_utf8_lossy(&without.stderr).contains("needs `valgrind`"));
}

#[test]
#[ignore = "needs Valgrind"]
fn instructions_are_counted() {
    let scratch = with_suite();
    let line = "bench suite.toml --filter scatter/greedy --instructions";
    scratch.ok(&format!("{line} --json old.json"));
    let result = scratch.json(&format!("{line} --baseline old.json"));
    assert_eq!(result["verdict"], "passed");
    assert!(result["benchmarks"][0]["speed"]["change"].as_f64().unwrap().abs() < 0.02);
    // Starting the process alone would take far more than this for each of the 500 requests.
    let instructions = result["benchmarks"][0]["new"]["instructions"].as_u64().unwrap();
    assert!((50..5000).contains(&(instructions / 500)), "{instructions}");
}

/// The protocol, against a recording of version 1. The old build is a script that plays it back.
#[cfg(unix)]
mod protocol {
    use super::*;

    /// A greeting, and then two requests, each with its reply. Never renew it.
    const RECORDING: &str = include_str!("../fixtures/bench-protocol-1.txt");
    const GATE: &str =
        "bench suite.toml --filter scatter/greedy --allow-other-machine --against old";

    /// A program that answers each request with the recorded reply of its kind, after `edit`.
    fn with_old_build(edit: impl Fn(&str) -> String) -> Scratch {
        let lines: Vec<_> = RECORDING.lines().map(edit).collect();
        let script = format!(
            "#!/bin/sh\necho 'a selector talks'; echo '{}'\nwhile read -r line; do\n\
             echo \"$line\" >>requests\n\
             case $line in *check*) echo '{}';; *) echo '{}';; esac\ndone\n",
            lines[0], lines[2], lines[4]
        );
        with_script(&script)
    }

    /// A suite, and `script` as the program `old`.
    fn with_script(script: &str) -> Scratch {
        let scratch = with_suite();
        scratch.write("script", script);
        let mut install = Command::new("install");
        install.args(["script", "old"]).current_dir(scratch.path(""));
        assert!(Process::start(&mut install).finish().status.success());
        scratch
    }

    fn taking(ns: &str) -> Scratch {
        with_old_build(|line| line.replace("\"ns\":12345", &format!("\"ns\":{ns}")))
    }

    #[test]
    fn a_worker_answers_as_version_one_did() {
        let scratch = Scratch::new();
        let requests: Vec<_> = RECORDING.lines().skip(1).step_by(2).collect();
        scratch.write("requests", requests.join("\n") + "\n{\"later\":1}\n");
        let mut worker = scratch.command("bench");
        worker
            .env("TISP_BENCH_PROTOCOL", "7")
            .stdin(fs::File::open(scratch.path("requests")).unwrap());
        let messages = |text: &str| -> Vec<Value> {
            let lines = text.lines().filter_map(|line| line.strip_prefix("tisp-bench "));
            lines.map(|line| serde_json::from_str(line).unwrap()).collect()
        };
        let now =
            messages(&String::from_utf8(Process::start(&mut worker).finish().stdout).unwrap());
        let then = messages(RECORDING);
        assert_eq!(now[0]["protocol"], 1);
        for (key, value) in then[1]["ok"].as_object().unwrap() {
            assert_eq!(&now[1]["ok"][key], value);
        }
        assert_eq!(now[2]["ok"][0]["digest"], then[2]["ok"][0]["digest"]);
        assert!(now[3]["error"].is_string());
    }

    #[test]
    fn sampling_stops_as_soon_as_the_verdict_is_clear() {
        for (old_ns, code, verdict) in [("1", 3, "slower"), ("9000000000000", 0, "faster")] {
            let scratch = taking(old_ns);
            let output = scratch.exits(code, &format!("{GATE} --json -"));
            let pair = &serde_json::from_slice::<Value>(&output.stdout).unwrap()["benchmarks"][0];
            assert_eq!(pair["speed"]["verdict"], verdict);
            // The mean of 2ⁿ, 1.8ⁿ, 1.6ⁿ and 1.3ⁿ first reaches 2 / 0.05 at n = 7.
            assert_eq!(pair["new"]["rounds"].as_array().unwrap().len(), 7);
            let asked = scratch.read("requests");
            assert!(asked.lines().take(2).eq(RECORDING.lines().skip(1).step_by(2)), "{asked}");
        }
        let unproved = taking("9000000000000").json(&format!("{GATE} --rounds 6"));
        assert_eq!(unproved["verdict"], "inconclusive");
    }

    #[test]
    fn a_far_slower_build_fails_however_short_the_time_or_few_the_rounds() {
        for (limit, rounds) in [("--max-time 1ns", 7), ("--rounds 1", 1)] {
            let output = taking("1").exits(3, &format!("{GATE} {limit} --json -"));
            let pair = &serde_json::from_slice::<Value>(&output.stdout).unwrap()["benchmarks"][0];
            assert_eq!(pair["new"]["rounds"].as_array().unwrap().len(), rounds);
        }
    }

    /// The test itself would wait for the script's child, which holds standard error open.
    #[test]
    #[cfg(target_os = "linux")]
    fn a_script_that_hangs_in_a_pass_is_ended_with_its_children() {
        let scratch =
            with_old_build(|line| line.replace("tisp-bench {\"ok\":[", "'; sleep 9999; '"));
        assert!(scratch.fails(3, &format!("{GATE} --timeout 3s")).contains("old gave no answer"));
    }

    #[test]
    #[ignore = "needs Valgrind"]
    fn instructions_are_counted_behind_a_script_that_does_not_exec() {
        let script = format!("#!/bin/sh\n'{}' \"$@\"\nexit $?\n", env!("CARGO_BIN_EXE_tisp"));
        let result = with_script(&script).json(&format!("{GATE} --instructions"));
        assert!(result["benchmarks"][0]["speed"]["change"].as_f64().unwrap().abs() < 0.02);
    }

    #[test]
    fn an_old_build_that_misbehaves_never_passes() {
        for (from, to, code, message) in [
            ("\"digest\":\"", "\"digest\":\"0", 3, "decided differently"),
            ("\"protocol\":1", "\"protocol\":2", 1, "version 2 of the protocol"),
            ("tisp-bench {\"protocol", "'; exit; '", 1, "does not answer"),
            ("tisp-bench {\"ok\":[", "'; exit 9; '", 1, "ended without an answer"),
            ("[\"greedy\",", "[", 3, "none that could be compared"),
        ] {
            let scratch = with_old_build(|line| line.replace(from, to));
            let suite = "cases = [{ name = 'scatter', workload = 'scatter:n=500' }]";
            let error = scratch.write("suite.toml", suite).fails(code, GATE);
            assert!(error.contains(message), "{error}");
        }
    }
}
