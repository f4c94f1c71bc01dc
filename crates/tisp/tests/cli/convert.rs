//! Tests of convert.

use std::fs;

use crate::support::{Scratch, in_repository};

#[test]
fn a_converted_trace_gives_the_same_decisions() {
    let scratch = Scratch::new();
    let bookings = "--arrival Booked --resource Room --weight Price";
    for (name, flags) in [("viewings.csv", "--demand mbps --fold 1d"), ("bookings.csv", bookings)] {
        fs::copy(in_repository(&format!("datasets/{name}")), scratch.path(name)).unwrap();
        let decisions = |input: &str| {
            scratch.ok(&format!("run {input} -s greedy --capacity 40 --no-opt --decisions -"))
        };
        let expected = decisions(&format!("{name} {flags}"));
        for output in ["out.csv", "out.jsonl.gz", "out.tisp"] {
            scratch.ok(&format!("convert {name} {flags} -o {output}"));
            assert!(decisions(output) == expected, "{name} as {output}");
        }
    }
}

#[test]
fn standard_output_gets_only_the_trace() {
    let scratch = Scratch::new();
    assert_eq!(
        scratch.write("a.bed", "chr1\t0\t5\n").ok("convert a.bed"),
        "id,start,end,resource\n1,0,5,chr1\n"
    );
}

#[test]
fn no_file_is_lost() {
    let scratch = Scratch::new();
    scratch.write("bad.csv", "start,end\n5,1\n").write("old.csv", "old");
    assert!(scratch.fails(1, "convert bad.csv -o old.csv").contains("line 2"));
    assert!(scratch.fails(2, "convert old.csv -o ./old.csv").contains("also an input"));
    assert!(scratch.fails(2, "convert bad.csv -o new.xlsx").contains(".jsonl"));
    assert_eq!(scratch.read("old.csv"), "old");
}
