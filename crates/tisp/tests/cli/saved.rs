//! Results saved by a release open whole in every later one. The fixtures are never renewed.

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

#[test]
fn every_kind_of_result_of_schema_1_opens_whole() {
    let scratch = Scratch::new();
    for name in
        ["run", "stream", "opt", "stats", "plan", "bounds", "sweep", "bench-baseline", "compare"]
    {
        let json = std::fs::read(in_repository(&format!("crates/tisp/tests/fixtures/{name}.json")))
            .unwrap();
        let opened = scratch.write("old.json", &json).json("report old.json --html page.html");
        assert!(keeps(&opened, &serde_json::from_slice(&json).unwrap()), "{name}");
        assert!(scratch.read("page.html").contains("<h1"), "{name}");
        assert!(scratch.ok("report old.json").lines().count() > 1, "{name}");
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
