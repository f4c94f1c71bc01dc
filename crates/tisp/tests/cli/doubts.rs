//! Doubts stand beside the answer of every command, and `--strict` fails on them.

use serde_json::json;
use tisp::{ErrorKind, Report};

use crate::support::Scratch;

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
