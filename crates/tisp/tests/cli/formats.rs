//! Tests of reading, through the program. `tisp-io` tests each format in detail.

use std::fs::{self, File};

use crate::support::{Process, Scratch, in_repository};

fn with_dataset(name: &str) -> Scratch {
    let scratch = Scratch::new();
    fs::copy(in_repository(&format!("datasets/{name}")), scratch.path(name)).unwrap();
    scratch
}

#[test]
fn figure_1_fits_its_caption() {
    let scratch = with_dataset("figure-1.csv");
    let accepted = |line| {
        let table = scratch.ok(line);
        let rows = table.lines().map(|row| row.split(',').collect::<Vec<_>>());
        let ids = rows
            .filter(|row| row.contains(&"accepted"))
            .flat_map(|row| row.into_iter().find(|cell| cell.len() == 1 && *cell >= "a"));
        ids.collect::<String>()
    };
    assert_eq!(accepted("run figure-1.csv -s greedy --decisions -"), "ab");
    assert_eq!(accepted("opt figure-1.csv --schedule -"), "afg");
}

#[test]
fn the_optimum_of_a_graph_is_its_independence_number() {
    assert_eq!(with_dataset("petersen.dimacs").json("opt petersen.dimacs")["optimum"]["lower"], 4);
}

#[test]
fn standard_input_is_recognised_by_content() {
    let scratch = with_dataset("player-events.csv");
    let expected = scratch.json("stats player-events.csv")["trace"]["digest"].to_string();
    for name in ["a.csv.gz", "a.jsonl.zst", "a.tisp"] {
        scratch.ok(&format!("convert player-events.csv -o {name}"));
        let mut command = scratch.command("stats - --json -");
        let output =
            Process::start(command.stdin(File::open(scratch.path(name)).unwrap())).finish();
        assert!(String::from_utf8(output.stdout).unwrap().contains(&expected), "{name}");
    }
}

#[test]
fn no_result_follows_an_input_error() {
    let scratch = Scratch::new();
    scratch.write("late.csv", format!("start,end\n{}9,3\n", "0,1\n".repeat(50_000)));
    for command in ["stats", "opt", "convert", "run", "run -s greedy --stream"] {
        let message = scratch.fails(1, &format!("{command} late.csv"));
        assert!(message.contains("late.csv: line 50002, column \"end\""), "{message}");
    }
    assert!(scratch.fails(1, "stats absent.csv").contains("absent.csv"));
    assert!(scratch.fails(2, "stats late.csv --timezone Nowhere").contains("--timezone"));
}

#[test]
#[ignore = "needs TISP_TRACES"]
fn greedy_gives_the_known_counts_from_the_raw_files() {
    for (input, accepted) in [
        ("@lancaster-vod/eurovision.actions", 112),
        ("@netflix/ViewingActivity.csv", 5135),
        ("@nasa/NASA-iPSC-1993-3.1-cln.swf.gz", 4970),
        ("@hotel/resort.csv --arrival booked --capacity 100", 17863),
        ("@genes/knownGene.hg18.chr21.bed", 308),
    ] {
        let result = Scratch::new().json(&format!("run {input} -s greedy --no-opt"));
        assert_eq!(result["results"][0]["accepted"]["mean"], accepted, "{input}");
    }
}

#[test]
fn a_row_of_totals_earns_a_warning() {
    let output = Scratch::new()
        .write("t.csv", "id,start,end\n1,0,5\n2,5,9\nTotal,5,14\n")
        .exits(0, "stats t.csv");
    assert!(String::from_utf8_lossy(&output.stderr).contains("a row of totals"));
}

#[test]
fn several_inputs_are_one_trace_and_none_is_replaced() {
    let scratch = Scratch::new();
    fs::create_dir(scratch.path("logs")).unwrap();
    scratch
        .write("logs/a.csv", "start,end,k\n0,5,1\n1,2,2\n")
        .write("b.csv", "k,start,end\n3,1,4\n");
    let trace = |line| scratch.json(line)["trace"].clone();
    assert_eq!(trace("stats logs b.csv")["depth"], 3);
    assert_eq!(trace("stats logs b.csv --where k>1 --where k<3")["requests"], 1);
    for line in ["convert logs -o logs/a.csv", "stats logs b.csv --json b.csv"] {
        assert!(scratch.fails(2, line).contains("also an input"));
    }
    assert!(scratch.fails(1, "stats logs logs/a.csv").contains("twice"));
}

#[test]
fn an_access_log_becomes_a_plan_that_names_no_viewer() {
    let scratch = with_dataset("access.log");
    // `make_access_log.py` prints these.
    let trace = scratch.json("stats access.log")["trace"].clone();
    assert_eq!((&trace["requests"], &trace["depth"]), (&40.into(), &11.into()));
    scratch.write(
        "access.log",
        scratch.read("access.log").replacen("+0100] \"GET /hls/", "+9] 1 \"GET /hls/", 9),
    );
    for command in ["stats", "plan", "run -s greedy", "stats --id address,agent --resource address"]
    {
        scratch.ok(&format!("{command} access.log --skip-invalid --json a.json --html a.html"));
        let saved = scratch.read("a.json") + &scratch.read("a.html");
        assert!(!saved.contains("198.51.100") && !saved.contains("ExamplePlayer"), "{command}");
    }
}
