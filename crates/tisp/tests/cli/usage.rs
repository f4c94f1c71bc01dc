//! Help, wrong flags, and outputs that cannot be written.

use crate::support::{Process, Scratch};

#[test]
fn every_command_has_an_example_and_completes() {
    let scratch = Scratch::new();
    let help = scratch.ok("--help");
    let listed = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    let commands = listed
        .filter(|line| !line.starts_with("   "))
        .filter_map(|line| line.split_whitespace().next());
    let commands: Vec<_> = commands.filter(|&command| command != "help").collect();
    assert!(commands.len() >= 14, "{commands:?}");
    let completions = scratch.ok("completions fish");
    for command in commands {
        let help = scratch.ok(&format!("{command} --help"));
        let examples = help.split_once("\nExample").unwrap_or_default().1;
        assert!(examples.contains(&format!("tisp {command}")), "{command} has no example");
        assert!(completions.contains(&format!("-a \"{command}\"")), "{command} does not complete");
    }
}

#[test]
fn bad_usage_exits_with_2_and_names_the_remedy() {
    for (line, remedy) in [
        ("run -s gredy", "choose from greedy"),
        ("run -s av:lung=3", "it takes long"),
        ("run --workload scater", "choose from scatter"),
        ("run --capacity 0", "--capacity must be from 1"),
        ("run --rate fast", "such as 5M"),
        ("run --json - --decisions -", "only one output"),
        ("run --json r --html r", "choose another name"),
        ("opt", "name a TRACE"),
    ] {
        let message = Scratch::new().fails(2, line);
        assert!(message.contains(remedy), "{line}: {message}");
    }
}

#[test]
fn a_failed_run_loses_no_file() {
    let scratch = Scratch::new();
    scratch.write("t.csv", "start,end\n5,1\n").write("r.json", "old");
    scratch.fails(2, "run t.csv --decisions ./t.csv");
    assert!(scratch.fails(1, "run t.csv --json r.json").contains("t.csv: line 2"));
    assert!(scratch.fails(1, "run --json missing/r.json").contains("missing/r.json"));
    assert_eq!([scratch.read("t.csv"), scratch.read("r.json")], ["start,end\n5,1\n", "old"]);
    assert_eq!(std::fs::read_dir(scratch.path(".")).unwrap().count(), 2);
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let scratch = Scratch::new();
    for line in [
        "list",
        "gen scatter:n=1e5 -o -",
        "run --workload timeline:n=1e12 --stream -s greedy --decisions -",
        "run --workload unit:n=9 -s greedy --decisions - --json r.json",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = Process::start(scratch.command(line).stdout(writer)).finish();
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success() && !stderr.contains("error"), "{line}: {stderr}");
    }
    assert!(scratch.path("r.json").exists(), "the other outputs are still written");
}

#[test]
#[cfg(target_os = "linux")]
fn a_trace_is_read_on_no_more_threads_than_were_asked_for() {
    use crate::support::{Process, within_limit};

    // Far more than a pipe holds, so the reading is well under way once it is sent.
    let rows: String = (0..100_000).map(|id| format!("v{id},{id}.5,{id}.75\n")).collect();
    within_limit(move || {
        for line in ["stats -", "convert - -o out.tisp", "opt -"] {
            let scratch = Scratch::new();
            let mut command = scratch.command(&format!("{line} --threads 1"));
            command.stdin(std::process::Stdio::piped()).env("RAYON_NUM_THREADS", "20");
            let mut process = Process::start(&mut command);
            process.send(&format!("id,start,end\n{rows}"));
            // A few others wait, for the one that works or for a signal.
            assert!(process.thread_count() < 10, "{line}");
            assert!(process.finish().status.success(), "{line}");
        }
    });
}
