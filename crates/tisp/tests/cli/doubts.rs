//! Doubts stand beside the answer of every command, and `--strict` fails on them.

use std::sync::{Arc, Mutex};

use serde_json::{Value, json};
use tisp::{ErrorKind, Optimum, Report, Trace};

use crate::support::Scratch;

/// A log in which `people` share one address and one kind of player, and one other is refused.
fn log_of(people: u32) -> String {
    let hit = |address: &str, second: u32, segment: u32, status: u32| {
        format!(
            "{address} - - [01/Mar/2025:20:{:02}:{:02} +0000] \"GET /film/part{segment}.ts HTTP/1.1\" \
             {status} 900000 \"-\" \"Player\"\n",
            second / 60,
            second % 60
        )
    };
    let hits = (0..40).flat_map(|segment| {
        (0..people).map(move |person| hit("192.0.2.1", 6 * segment + person, segment, 200))
    });
    hits.chain([hit("192.0.2.2", 240, 0, 503)]).collect()
}

fn with_doubtful_log() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("shared.log", log_of(4)).write("alone.log", log_of(1));
    let inputs = "inputs = [{ trace = 'shared.log' }, { trace = 'alone.log' }]";
    scratch.write("grid.toml", format!("selectors = ['greedy']\ncapacities = [1, 2]\n{inputs}"));
    let selectors = "selectors = ['greedy', 'adaptive']";
    scratch
        .write("suite.toml", format!("[[cases]]\nname = 'a'\ntrace = 'shared.log'\n{selectors}"));
    scratch
}

fn doubts_shown(output: &[u8]) -> usize {
    String::from_utf8_lossy(output).to_lowercase().matches("doubt: ").count()
}

#[test]
fn every_command_shows_a_doubt_once_and_fails_on_it_only_if_strict() {
    let scratch = with_doubtful_log();
    for (line, refused) in [
        ("stats shared.log", 1),
        ("run shared.log -s greedy", 1),
        ("opt shared.log", 1),
        ("plan shared.log", 1),
        ("sweep grid.toml", 2),
        ("bench suite.toml --behaviour-only", 1),
    ] {
        let output = scratch.exits(0, line);
        assert_eq!([doubts_shown(&output.stdout), doubts_shown(&output.stderr)], [1, 0], "{line}");

        let output = scratch.exits(3, &format!("{line} --strict --json - --html page.html"));
        let result: Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!(result["doubts"].as_array().unwrap().len(), 1, "{line}");
        assert_eq!(result["doubts"][0]["kind"], "shared-address", "{line}");
        assert_eq!(result["reading"]["refused"], refused, "{line}");
        assert_eq!(doubts_shown(&output.stderr), 1, "{line}");
        assert_eq!(scratch.read("page.html").matches("Doubt: ").count(), 1, "{line}");
    }
    let output = scratch.exits(3, "convert shared.log --strict -o out.csv");
    assert!(doubts_shown(&output.stderr) == 1 && scratch.path("out.csv").exists());
}

#[test]
fn a_sweep_names_the_doubted_input_and_its_shards_keep_the_doubt() {
    let scratch = with_doubtful_log();
    scratch.ok("sweep grid.toml --shard 1/2 --json 1.json");
    scratch.ok("sweep grid.toml --shard 2/2 --json 2.json");
    let merged = scratch.json("merge 1.json 2.json");
    assert_eq!(merged["doubts"], scratch.json("sweep grid.toml")["doubts"]);
    assert!(merged["doubts"][0]["message"].as_str().unwrap().starts_with("shared.log: "));
    assert!(scratch.fails(3, "merge 1.json 2.json --strict").contains("shared-address"));
}

#[test]
fn a_doubt_about_a_forecast_is_not_lost() {
    let result = with_doubtful_log().json("run alone.log --forecast shared.log -s trust");
    assert!(
        result["doubts"][0]["message"].as_str().unwrap().starts_with("the forecast shared.log")
    );
    assert_eq!(result["doubts"][0]["kind"], "shared-address");
}

#[test]
fn the_library_gives_doubts_and_warns_of_them() {
    let trace = Trace::read(with_doubtful_log().path("shared.log")).unwrap();
    let heard = Arc::new(Mutex::new(Vec::new()));
    let listener = heard.clone();
    let optimum =
        Optimum::new(&trace).on_warning(move |it| listener.lock().unwrap().push(it.to_owned()));
    assert_eq!(optimum.run().unwrap().doubts(), trace.doubts());
    assert_eq!(*heard.lock().unwrap(), [trace.doubts()[0].to_string()]);
}

#[test]
fn stats_explains_a_log_and_names_each_file_passed_over() {
    let scratch = Scratch::new();
    std::fs::create_dir(scratch.path("logs")).unwrap();
    scratch.write("logs/access.log", log_of(1));
    scratch.write("logs/error.log", "2025/03/01 20:00:00 [error] 7#7: *1 open() failed\n");
    let reading = &scratch.json("stats logs")["reading"];
    let file = reading["passed_over"][0]["file"].as_str().unwrap();
    assert!(file.ends_with("error.log"));
    let text = scratch.ok("stats logs --html page.html");
    for shown in [&text, &scratch.read("page.html")] {
        assert!(shown.contains(reading["explanation"][0].as_str().unwrap()), "{shown}");
        assert!(shown.contains(&format!("{file} was passed over")), "{shown}");
        assert!(shown.contains("turned away 1 viewer"), "{shown}");
    }
}

#[test]
fn a_sound_file_raises_none_and_passes_a_strict_command() {
    let scratch = Scratch::new();
    scratch.write("t.csv", "start,end\n1,5\n2,3\n");
    for command in ["stats", "run", "run --stream", "opt", "plan"] {
        let result = scratch.json(&format!("{command} t.csv --strict"));
        assert_eq!([&result["doubts"], &result["reading"]["refused"]], [&json!([]), &json!(0)]);
    }
    scratch.ok("convert t.csv --strict");
}

#[test]
fn a_saved_doubt_is_shown_again_and_its_text_stays_text() {
    let scratch = Scratch::new();
    let mut saved = scratch.write("t.csv", "start,end\n1,5\n").json("opt t.csv");
    saved["trace"]["doubts"] = json!([{"kind": "odd", "message": "<b> is \u{1b}odd"}]);
    scratch.write("r.json", saved.to_string());
    let text = scratch.ok("report r.json --html r.html");
    assert!(text.ends_with("Doubt: <b> is \\u{1b}odd\n"), "{text}");
    assert!(scratch.read("r.html").contains("</h1><p class=\"doubt\">Doubt: &lt;b&gt; is"));
    assert_eq!(scratch.json("report r.json")["doubts"], saved["trace"]["doubts"]);

    let report = Report::from_json(&saved.to_string()).unwrap();
    assert!(report.doubts()[0].kind() == "odd" && report.failure().is_none());
    assert_eq!(report.strict(true).failure().unwrap().kind(), ErrorKind::Check);
}
