//! `tisp report --figures`. `tools/check_pages.py` looks at the files in a browser.

use std::fs;

use crate::support::{Scratch, in_repository};

/// The name and the text of each file that the saved `result` gives, in order.
fn figures(scratch: &Scratch, result: &str) -> Vec<(String, String)> {
    scratch.write("result.json", result).ok("report result.json --figures a/b --html page.html");
    let read = |entry: std::io::Result<fs::DirEntry>| {
        let entry = entry.unwrap();
        (entry.file_name().into_string().unwrap(), fs::read_to_string(entry.path()).unwrap())
    };
    let mut files: Vec<_> = fs::read_dir(scratch.path("a/b")).unwrap().map(read).collect();
    files.sort();
    files
}

#[test]
fn every_chart_and_table_of_every_kind_of_page_becomes_a_file() {
    for entry in fs::read_dir(in_repository("crates/tisp/tests/fixtures/0.1.1/results")).unwrap() {
        let (scratch, path) = (Scratch::new(), entry.unwrap().path());
        let files = figures(&scratch, &fs::read_to_string(&path).unwrap());
        let on_page = |start: &str| scratch.read("page.html").matches(start).count();
        let with = |extension| files.iter().filter(move |(name, _)| name.ends_with(extension));
        assert_eq!(with(".csv").count(), on_page("<table"), "{path:?}");
        assert_eq!(
            with(".svg").count(),
            on_page("<figure") + on_page(r#"class="week""#),
            "{path:?}"
        );
        for (name, svg) in with(".svg") {
            let document = roxmltree::Document::parse(svg).unwrap();
            assert!(document.root_element().has_tag_name(("http://www.w3.org/2000/svg", "svg")));
            assert!(!svg.contains("var(") && !svg.contains("NaN"), "{name} of {path:?}");
        }
    }
}

#[test]
fn a_table_is_whole_and_a_users_text_stays_text() {
    let scratch = Scratch::new();
    let grid = r#"selectors = ["greedy"]
        capacities = { from = 1000, to = 1310 }
        inputs = [{ workload = "unit:n=1", name = "=../<b>\u0001," }]"#;
    let result = scratch.write("grid.toml", grid).json("sweep grid.toml");
    let files = figures(&scratch, &result.to_string());
    let (name, cells) = files.last().unwrap();
    assert!(name.ends_with("-by-cell.csv"), "{name}");
    assert_eq!(cells.lines().count(), 1 + 311);
    assert_eq!(cells.lines().last(), Some("\"'=../<b>\u{fffd},\",greedy,0,1310,1,1,1.000"));
    assert!(files.iter().any(|(name, svg)| name.ends_with("-b.svg") && svg.contains("&lt;b&gt;")));
    assert!(scratch.fails(1, "report result.json --figures page.html").contains("cannot make"));
}
