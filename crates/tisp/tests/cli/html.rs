//! `--html` and `tisp report`. `tools/check_pages.py` looks at the pages in a browser.

use serde_json::json;

use crate::support::Scratch;

fn heading(page: &str) -> &str {
    page.split_once("<h1>").unwrap().1.split_once("</h1>").unwrap().0
}

#[test]
fn a_page_opens_with_the_answer_and_can_be_drawn_again() {
    let scratch = Scratch::new();
    scratch.write("a.csv", "id,start,end\nlong,0,10\nx,0,4\ny,4,10\n");
    let result = scratch.json("run a.csv -s greedy -s threshold:max=6 --html first.html");
    assert_eq!(
        heading(&scratch.read("first.html")),
        "threshold:max=6 does best: it accepts 2 of 3 requests, which is optimal; \
         greedy's ratio is 2.000."
    );
    let picture = &result["picture"];
    assert_eq!(picture["requests"][2], json!({"id": "y", "segments": [[0.4, 1.0]]}));
    assert_eq!(picture["selectors"][0]["accepted"], json!([0]));
    assert_eq!(picture["best"]["accepted"], json!([1, 2]));

    scratch.write("a.json", result.to_string()).ok("report a.json --html again.html");
    assert_eq!(scratch.read("again.html"), scratch.read("first.html"));
}

#[test]
fn the_answer_is_sensible_at_the_edges() {
    let scratch = Scratch::new();
    scratch.write("none.csv", "id,start,end\n").write("one.csv", "id,start,end\n1,0,9\n");
    for (line, answer) in [
        ("run none.csv", "There are no requests, so there is nothing to decide."),
        ("run one.csv -s greedy", "greedy accepts 1 of 1 request, which is optimal."),
        ("run one.csv -s greedy --no-opt", "greedy accepts 1 of 1 request."),
        ("run one.csv -s greedy --objective length", "total length of 9, which is optimal."),
        ("run one.csv -s threshold:max=1", "so its ratio to the optimum is unbounded."),
        ("opt one.csv", "The best schedule accepts 1 of 1 request; this is proved."),
        ("plan none.csv --target 99%", "needs no capacity."),
        ("stats none.csv", "The trace holds 0 requests."),
    ] {
        scratch.ok(&format!("{line} --html page.html"));
        let page = scratch.read("page.html");
        assert!(heading(&page).ends_with(answer), "{line}: {}", heading(&page));
        assert!(!page.contains("NaN"), "{line}");
    }
}

#[test]
fn markup_in_ids_and_names_stays_text() {
    let scratch = Scratch::new();
    scratch.write("a&b.csv", "id,start,end\n</svg><script>,0,9\n");
    scratch.ok("run a&b.csv -s greedy --html page.html");
    let page = scratch.read("page.html");
    assert!(page.contains("&lt;/svg&gt;&lt;script&gt;") && page.contains("'a&amp;b.csv'"));
    assert!(!page.contains("<script"));
}

#[test]
fn the_load_chart_of_a_run_reaches_the_peak_and_shows_the_capacity() {
    let scratch = Scratch::new();
    scratch.write("t.csv", "start,end\n0,100000\n500,501\n500,501\n500,501\n");
    let picture = &scratch.json("run t.csv -s greedy --capacity 3 --html page.html")["picture"];
    assert_eq!([&picture["offered_peaks"][0], &picture["selectors"][0]["peaks"][0]], [4.0, 3.0]);
    assert!(scratch.read("page.html").contains(">capacity 3</text>"));
    scratch.ok("run t.csv -s greedy --html page.html");
    assert!(!scratch.read("page.html").contains("Load over time"));
}

#[test]
fn a_selector_has_its_colour_wherever_it_stands() {
    let scratch = Scratch::new();
    for (selectors, class) in [("-s adaptive", "s2 c1"), ("-s greedy -s adaptive", "s3 c1")] {
        scratch.ok(&format!("plan --workload vod:n=99 {selectors} --html page.html"));
        assert!(scratch.read("page.html").contains(class), "{selectors}");
    }
}

#[test]
fn the_page_of_a_large_sweep_stays_small() {
    let scratch = Scratch::new();
    scratch.write("grid.toml", "selectors = ['greedy']\ninputs = [{ workload = 'unit:n=9' }]");
    let mut result = scratch.json("sweep grid.toml");
    let point = |index: u64| {
        let mut point = result["points"][0].clone();
        point["input"] = json!(format!("input {}", index / 1000));
        point["capacity"] = json!(1 + index % 1000);
        point
    };
    result["points"] = (0..20_000).map(point).collect();
    scratch.write("large.json", result.to_string()).ok("report large.json --html page.html");
    let page = scratch.read("page.html");
    assert!(page.len() < 500_000 && page.contains("19,700 more are in the JSON"), "{}", page.len());
}
