//! Each front end words settings in its own way, and none touches the user's own text.

use std::sync::{Arc, Mutex};

use tisp::{Input, Plan, ReadOptions, Run, Sweep, Trace};

use crate::support::Scratch;

/// Its id and its resource look as a setting does in the library's messages.
const LOOKALIKES: &str = "id,start,end,resource\n‹order = start›,0,5,‹east›\nb,0,5,west\n";
/// The reader warns that the durations have no unit.
const UNITLESS: &str = "start,duration,kind\n2024-01-01 10:00,5,a\n2024-01-01 11:00,5,b\n";

#[test]
fn a_name_that_looks_like_a_setting_is_kept_in_every_output() {
    let scratch = Scratch::new();
    scratch.write("t.csv", LOOKALIKES);
    for command in ["stats", "plan"] {
        let text = scratch.ok(&format!("{command} t.csv --json r.json --html r.html"));
        let again = scratch.ok("report r.json");
        for output in [text, again, scratch.read("r.json"), scratch.read("r.html")] {
            assert!(output.contains("‹east›") && !output.contains("--east"), "{output}");
        }
    }
    assert!(scratch.ok("convert t.csv").contains("‹east›"));
    assert!(scratch.ok("run t.csv -s greedy --decisions -").contains("‹order = start›"));
    assert!(scratch.fails(1, "stats t.csv --start ‹east›").contains("‹east›"));

    scratch
        .write("g.toml", "selectors = ['greedy']\ninputs = [{ name = '‹east›', trace = 't.csv' }]");
    let text = scratch.ok("sweep g.toml --json g.json --html g.html");
    for output in [text, scratch.read("g.json"), scratch.read("g.csv"), scratch.read("g.html")] {
        assert!(output.contains("‹east›") && !output.contains("--east"), "{output}");
    }
}

#[test]
fn an_error_lists_only_real_settings() {
    let scratch = Scratch::new();
    let path = scratch.write("t.csv", "start,end\n0,5\n1,‹east›\n").path("t.csv");
    let error = Trace::read(path).unwrap_err();
    assert!(error.to_string().contains("‹east›"), "{error}");
    assert_eq!(error.settings(), ["skip_invalid"]);
}

#[test]
fn the_library_names_methods_and_what_it_saves_names_flags() {
    let scratch = Scratch::new();
    let options = ReadOptions::new().set("where", "kind=a").unwrap();
    let input = Input::file(scratch.write("t.csv", UNITLESS).path("t.csv")).options(options);

    let warnings = Arc::new(Mutex::new(String::new()));
    let heard = warnings.clone();
    let run = Run::new(input.clone()).selector("greedy");
    run.on_warning(move |warning| *heard.lock().unwrap() += warning).run().unwrap();
    assert!(warnings.lock().unwrap().contains("pass ‹time_unit›"));

    let report = Plan::new(input).run().unwrap();
    assert!(report.to_string().contains("pass ‹time_unit›"), "{report}");
    for saved in [report.to_json(), report.to_html()] {
        assert!(saved.contains("left out by --where") && saved.contains("pass --time-unit"));
    }
}

#[test]
fn a_failed_cell_keeps_the_settings_of_its_error() {
    let grid = "selectors = ['trust']\ninputs = [{ workload = 'unit:n=9' }]";
    let report = Sweep::from_toml(grid).run().unwrap();
    assert_eq!(report.failure().unwrap().settings(), ["forecast", "predict"]);

    let scratch = Scratch::new();
    let output = scratch.write("g.toml", grid).exits(1, "sweep g.toml --json g.json --html g.html");
    let printed = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    let saved = ["g.json", "g.csv", "g.html"].map(|name| scratch.read(name));
    for output in printed.iter().chain(&saved) {
        assert!(output.contains("--predict forecast") && !output.contains('‹'), "{output}");
    }
}
