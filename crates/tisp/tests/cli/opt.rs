//! Tests of opt.

use serde_json::json;

use crate::support::Scratch;

/// Any two conflict, but no point lies in all three.
const TRIANGLE: &str = "id,start,end,weight\n\
    a,0,2,1.5\nb,1,3,2.25\n=c,0,1,2\n=c,2,3,2\n";

fn with_triangle() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("triangle.csv", TRIANGLE);
    scratch
}

#[test]
fn each_objective_is_reported_in_the_traces_units() {
    let scratch = with_triangle();
    for (flags, value) in [
        ("", json!(1)),
        ("--capacity 2", json!(3)),
        ("--capacity 2 --objective length", json!(6)),
        ("--objective weight --opt-time 1h", json!(2.25)),
    ] {
        let result = scratch.json(&format!("opt triangle.csv {flags}"));
        assert_eq!(result["optimum"], json!({"lower": value, "upper": value}), "{flags}");
        assert_eq!(result["trace"]["requests"], 3);
    }
    assert!(scratch.ok("opt triangle.csv").contains("optimum 1 (proved)"));
}

#[test]
fn a_bracket_is_never_shown_as_exact() {
    let text = with_triangle().ok("opt triangle.csv --capacity 2 --pinned");
    assert!(text.contains("optimum 2 to 3 (a proven bracket)"), "{text}");
}

#[test]
fn the_schedule_names_requests_and_their_channels() {
    let scratch = with_triangle();
    let schedule = scratch.ok("opt triangle.csv --objective weight --schedule -");
    assert_eq!(schedule, "id,decision,channels\na,declined,\nb,accepted,\n'=c,declined,\n");

    scratch.write("wide.csv", "id,start,end,demand\na,0,5,1\nb,1,5,3\nc,2,5,9\n");
    scratch.ok("opt wide.csv --capacity 4 --pinned --schedule seats.csv");
    let seats = "id,decision,channels\na,accepted,0\nb,accepted,1..3\nc,declined,\n";
    assert_eq!(scratch.read("seats.csv"), seats);
}

#[test]
fn the_model_is_exported_in_the_traces_units() {
    let model = with_triangle().ok("opt triangle.csv --objective weight --lp -");
    assert!(model.contains("+ 1.5 x0 + 2.25 x1 + 2 x2\n"), "{model}");
    assert!(model.ends_with("Binary\n  x0 x1 x2\nEnd\n"), "{model}");
}

#[test]
fn demands_are_exported_in_their_smallest_terms_or_with_a_warning() {
    let scratch = Scratch::new();
    for (last, is_fine) in [("0.2500001", false), ("0.2500002", true)] {
        let rows = "0,9,0.2500001\n".repeat(3);
        scratch.write("t.csv", format!("start,end,demand\n{rows}0,9,{last}\n"));
        let warnings = scratch.exits(0, "opt t.csv --lp m.lp").stderr;
        assert_eq!(String::from_utf8_lossy(&warnings).contains("tolerances"), is_fine);
        assert_eq!(scratch.read("m.lp").contains(" load1 <= 3\n"), !is_fine);
    }
}

#[test]
fn overloaded_viewings_are_bracketed_tightly() {
    let scratch = Scratch::new();
    let bracket = |flags: &str| {
        let optimum = scratch.json(&format!("opt --workload vod:{flags}"))["optimum"].take();
        ["lower", "upper"].map(|end| optimum[end].as_f64().unwrap())
    };
    assert_eq!(bracket("n=2e5,load=3000"), [9260.0; 2]);
    for (flags, gap) in
        [("n=1e5,load=1e4 --capacity 10", 0.02), ("n=1e5,load=2000 --objective length", 0.04)]
    {
        let [lower, upper] = bracket(flags);
        assert!(upper < (1.0 + gap) * lower, "{flags}: {lower} to {upper}");
    }
}

#[test]
fn no_output_replaces_the_input() {
    let scratch = with_triangle();
    for flag in ["--lp", "--schedule"] {
        scratch.fails(2, &format!("opt triangle.csv {flag} triangle.csv"));
    }
    assert_eq!(scratch.read("triangle.csv"), TRIANGLE);
}

#[test]
fn an_empty_trace_has_the_optimum_zero() {
    let scratch = Scratch::new();
    scratch.write("empty.csv", "id,start,end\n");
    assert!(scratch.ok("opt empty.csv --pinned --lp model.lp").contains("optimum 0 (proved)"));
}

/// The expected values were proved by HiGHS, or are published independence numbers.
#[test]
#[ignore = "needs TISP_TRACES"]
fn the_optima_of_real_traces_are_proved() {
    let scratch = Scratch::new();
    for (input, value) in [
        ("lancaster-vod/one-day.csv", 343),
        ("lancaster-vod/one-day.csv --objective length", 136_738_600),
        ("lancaster-vod/one-day.csv --capacity 4", 704),
        ("lancaster-vod/one-day.csv --capacity 8", 832),
        ("lancaster-vod/eurovision.actions", 119),
        ("lancaster-vod/cheese.actions", 334),
        ("netflix/ViewingActivity.csv", 5287),
        ("nasa/NASA-iPSC-1993-3.1-cln.swf.gz", 11_309),
        ("nasa/NASA-iPSC-1993-3.1-cln.swf.gz --objective length", 5_816_181),
        ("nasa/NASA-iPSC-1993-3.1-cln.swf.gz --capacity 4", 16_898),
        ("hotel/resort.csv --arrival booked --capacity 100", 22_521),
        ("hotel/resort.csv --arrival booked --capacity 150", 26_889),
        ("genes/knownGene.hg18.chr21.bed", 321),
        ("graphs/1tc.32.txt", 12),
        ("graphs/1tc.64.txt", 20),
        ("graphs/1dc.64.txt", 10),
        ("graphs/1et.64.txt", 18),
        ("graphs/1dc.128.txt", 16),
    ] {
        let result = scratch.json(&format!("opt @{input}"));
        assert_eq!(result["optimum"], json!({"lower": value, "upper": value}), "{input}");
    }
}
