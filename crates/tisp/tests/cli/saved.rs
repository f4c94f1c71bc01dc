//! Results saved by a release open whole in every later one. The fixtures are never renewed.

use std::{
    fs,
    path::{Path, PathBuf},
};

use serde_json::Value;

use crate::support::{Scratch, in_repository};

/// Whether `new` has all that `old` has. It may have more keys.
fn keeps(new: &Value, old: &Value) -> bool {
    match (new, old) {
        (Value::Object(new), Value::Object(old)) => {
            old.iter().all(|(key, old)| new.get(key).is_some_and(|new| keeps(new, old)))
        }
        (Value::Array(new), Value::Array(old)) => {
            new.len() == old.len() && new.iter().zip(old).all(|(new, old)| keeps(new, old))
        }
        _ => new == old,
    }
}

fn fixture(name: &str) -> PathBuf {
    in_repository("crates/tisp/tests/fixtures").join(name)
}

/// Checks that the result at `path` loses nothing when it is opened, and shows as text and as a
/// page.
fn assert_opens_whole(path: &Path) {
    let (scratch, json) = (Scratch::new(), fs::read(path).unwrap());
    let opened = scratch.write("old.json", &json).json("report old.json --html page.html");
    assert!(keeps(&opened, &serde_json::from_slice(&json).unwrap()), "{path:?}");
    assert!(scratch.read("page.html").contains("<h1"), "{path:?}");
    assert!(scratch.ok("report old.json").lines().count() > 1, "{path:?}");
}

#[test]
fn every_kind_of_result_of_0_1_0_opens_whole() {
    for name in
        ["run", "stream", "opt", "stats", "plan", "bounds", "sweep", "bench-baseline", "compare"]
    {
        assert_opens_whole(&fixture(&format!("{name}.json")));
    }
}

#[test]
fn every_kind_of_result_of_0_1_1_opens_whole() {
    let results: Vec<_> = fs::read_dir(fixture("0.1.1/results")).unwrap().collect();
    assert_eq!(results.len(), 19);
    for result in results {
        assert_opens_whole(&result.unwrap().path());
    }
}

/// A scratch folder with the inputs and results of 0.1.1.
fn with_files_of_0_1_1() -> Scratch {
    let scratch = Scratch::new();
    for folder in ["0.1.1/inputs", "0.1.1/results"] {
        for file in fs::read_dir(fixture(folder)).unwrap().map(Result::unwrap) {
            fs::copy(file.path(), scratch.path(".").join(file.file_name())).unwrap();
        }
    }
    scratch
}

#[test]
fn the_shards_and_the_baseline_of_0_1_1_are_still_of_use() {
    let scratch = with_files_of_0_1_1();
    let saved = scratch.json("report sweep.json");
    for line in ["merge sweep-shard-1.json sweep-shard-2.json", "sweep grid.toml"] {
        // The grid has cells that fail.
        let output = scratch.exits(1, &format!("{line} --json -"));
        let whole: Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!(whole["grid"], saved["grid"], "{line}");
    }
    scratch.ok("bench suite.toml --baseline bench.json --behaviour-only");
}

#[test]
fn the_points_in_a_journal_of_0_1_1_are_resumed() {
    let scratch = with_files_of_0_1_1();
    // A journal is used only by the build that its first line names, so that line is taken from one
    // that this build writes.
    let sweep = || tisp::Sweep::from_file(scratch.path("grid.toml")).unwrap();
    sweep().journal(scratch.path("new.journal")).run().unwrap();
    let (new, old) = (scratch.read("new.journal"), scratch.read("grid.journal"));
    let (header, points) = (new.lines().next().unwrap(), old.split_once('\n').unwrap().1);
    scratch.write("grid.journal", format!("{header}\n{points}"));

    let resumed = sweep().journal(scratch.path("grid.journal")).run().unwrap().to_json();
    let resumed: Value = serde_json::from_str(&resumed).unwrap();
    assert_eq!(points.lines().count(), 2);
    for (index, line) in points.lines().enumerate() {
        let entry: Value = serde_json::from_str(line).unwrap();
        assert!(keeps(&resumed["points"][index], &entry["point"]), "even its timings are kept");
    }
}

#[test]
fn other_files_are_refused_with_the_remedy() {
    let scratch = Scratch::new();
    for (contents, remedy) in
        [("{\"schema\": 2}", "upgrade tisp"), ("id,start,end", "save one with --json")]
    {
        assert!(scratch.write("r.json", contents).fails(1, "report r.json").contains(remedy));
    }
}
