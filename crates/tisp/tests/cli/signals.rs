//! Ctrl-C, SIGTERM and SIGHUP.

use std::{
    os::unix::process::ExitStatusExt,
    process::{Command, Stdio},
    sync::{Arc, Once},
};

use serde_json::Value;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

use crate::{
    stream::decide_on_a_slow_pipe,
    support::{Process, Scratch},
};

/// Makes the signals end the programs that are started from now on.
///
/// A child inherits a signal that is ignored, as Ctrl-C is under `cargo test &` and SIGHUP under
/// `nohup`. It cannot inherit a handler, so this installs one that acts as the default does.
fn stop_ignoring_signals() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        for signal in [SIGINT, SIGTERM, SIGHUP] {
            signal_hook::flag::register_conditional_default(signal, Arc::new(true.into())).unwrap();
        }
    });
}

fn file_count(scratch: &Scratch) -> usize {
    std::fs::read_dir(scratch.path(".")).unwrap().count()
}

#[test]
fn ctrl_c_gives_a_streams_results_so_far() {
    let scratch = Scratch::new();
    let process = decide_on_a_slow_pipe(&scratch);
    process.signal("INT");
    assert_eq!(process.wait().status.code(), Some(130));
    let result: Value = serde_json::from_str(&scratch.read("r.json")).unwrap();
    assert_eq!(
        (result["partial"].as_bool(), result["trace"]["requests"].as_u64()),
        (Some(true), Some(2))
    );
    assert!(scratch.ok("report r.json").contains("PARTIAL"));
}

#[test]
fn a_signal_leaves_the_folder_as_it_was() {
    stop_ignoring_signals();
    let scratch = Scratch::new();
    scratch.write("r.json", "old");
    let mut signals = vec![("INT", SIGINT), ("TERM", SIGTERM)];
    signals.extend(cfg!(target_os = "linux").then_some(("HUP", SIGHUP)));
    for (line, outputs) in [
        ("run - --json r.json --decisions d.csv --hlog l.hlog", 3),
        ("opt - --schedule s.csv --lp m.lp", 2),
    ] {
        for &(name, number) in &signals {
            let mut process = Process::start(scratch.command(line).stdin(Stdio::piped()));
            process.run_until(|| file_count(&scratch) == 1 + outputs);
            process.signal(name);
            assert_eq!(process.wait().status.signal(), Some(number), "a shell's loop must end too");
            assert_eq!(file_count(&scratch), 1, "{name} in {line}");
            assert_eq!(scratch.read("r.json"), "old");
        }
    }
}

#[test]
fn sigterm_ends_a_stream_with_no_file() {
    stop_ignoring_signals();
    let scratch = Scratch::new();
    let process = decide_on_a_slow_pipe(&scratch);
    process.signal("TERM");
    assert_eq!((process.wait().status.signal(), file_count(&scratch)), (Some(SIGTERM), 0));
}

#[test]
fn a_signal_that_was_ignored_stays_ignored() {
    let scratch = Scratch::new();
    let mut shell = Command::new("sh");
    let script = r#"trap '' HUP INT; exec "$0" stats - --json r.json >/dev/null"#;
    shell.args(["-c", script, env!("CARGO_BIN_EXE_tisp")]).current_dir(scratch.path("."));
    let mut process = Process::start(shell.stdin(Stdio::piped()));
    process.run_until(|| file_count(&scratch) == 1);
    process.signal("HUP");
    process.signal("INT");
    process.send("start,end\n0,5\n");
    assert!(process.finish().status.success());
    assert!(scratch.read("r.json").contains(r#""requests": 1"#));
}
