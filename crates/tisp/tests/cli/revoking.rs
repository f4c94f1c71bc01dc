//! Selectors that revoke, against values that were worked out elsewhere.

use serde_json::{Value, json};
use tisp::{Admission, Decision, Ingest, NewRequest, Segment};

use crate::support::Scratch;

/// A table of `requests`, in which `+` joins segments and `*` is bit 1.
pub fn table(requests: &str) -> String {
    let mut rows = "id,start,end,bit\n".to_owned();
    for (id, request) in requests.split(' ').enumerate() {
        for segment in request.trim_end_matches('*').split('+') {
            rows += &format!("{id},{},{}\n", segment.replace('-', ","), request.ends_with('*'));
        }
    }
    rows
}

/// For each selector: its value, the requests held at the end, and its revocations.
pub fn outcomes(scratch: &Scratch, line: &str) -> (Value, Vec<String>) {
    let report = scratch.json(&format!("run t.csv {line} --decisions fates.csv"));
    let fates = scratch.read("fates.csv");
    let outcome = |result: &Value| {
        let rows = fates.lines().map(|row| row.split(',').collect::<Vec<_>>());
        let mut held = Vec::new();
        for row in rows.filter(|row| row[0] == result["selector"]) {
            held.retain(|id| *id != row[1]);
            held.extend((row[2] == "accepted").then_some(row[1]));
        }
        assert_eq!(result["accepted"]["mean"], held.len());
        let revoked = result["revoked"]["mean"].as_u64().unwrap_or(0);
        format!("{} {} r{revoked}", result["value"]["mean"], held.concat())
    };
    let outcomes = report["results"].as_array().unwrap().iter().map(outcome).collect();
    (report, outcomes)
}

#[test]
fn small_traces_have_their_known_outcomes() {
    let scratch = Scratch::new();
    for (requests, capacity, expected) in [
        ("0-10 1-4 2-3 3-6 5-6 6-8", 1, "3 235 r2, 3 245 r3"),
        ("0-10 1-9 2-4 3-9 4-6 6-8", 2, "4 1245 r1, 4 2345 r2"),
        ("5-11 0-6 10-16 7-9 6-8 8-10", 1, "4 1245 r2, 1 3 r1"),
        ("0-4+8-12 1-3+9-10 2-5 9-11+14-15 4-6", 1, "2 23 r2, 2 14 r1"),
    ] {
        let line = format!("-s earliest-end -s contained --capacity {capacity}");
        assert_eq!(outcomes(scratch.write("t.csv", table(requests)), &line).1.join(", "), expected);
    }
    let line = "-s woeginger -s lr -s lr-sum -s naive -s revoke-proportional --objective length --predicted bit";
    for (requests, expected) in [
        (
            "1617-2617 0-1618 2616-4234 1618-2616",
            "4234 123 r1, 1000 0 r0, 4234 123 r1, 0  r0, 1000 0 r0",
        ),
        ("0-4 4-8 1-8* 0-8* 6-15*", "13 04 r1, 7 2 r2, 9 4 r3, 7 2 r0, 8 3 r2"),
        ("0-4* 3-7* 6-10* 9-13* 12-16*", "12 024 r0, 12 024 r0, 4 4 r4, 12 024 r0, 12 024 r0"),
        (
            "0-10 0-9 9-30 9-29 29-72 29-71 71-158 71-157 157-331",
            "87 6 r3, 174 8 r4, 174 8 r4, 0  r0, 227 048 r0",
        ),
    ] {
        assert_eq!(outcomes(scratch.write("t.csv", table(requests)), line).1.join(", "), expected);
    }
}

#[test]
fn the_result_says_who_displaced_whom_and_what_had_played() {
    let scratch = Scratch::new();
    scratch.write("t.csv", table("0-2+4-20 5-9 6-30 7-8"));
    for stream in ["", "--stream"] {
        let (report, _) = outcomes(&scratch, &format!("-s earliest-end {stream}"));
        assert_eq!(report["results"][0]["revoked_after_playing"]["mean"], 3 + 2);
        let expected = "selector,id,decision,reason,blocked_by 0,accepted,, 0,revoked,displaced,1 \
            1,accepted,, 2,declined,conflict,1 1,revoked,displaced,3 3,accepted,,\n";
        assert_eq!(scratch.read("fates.csv").replace("\nearliest-end,", " "), expected);
    }
}

#[test]
fn a_stream_that_forgets_gives_the_same_result() {
    let scratch = Scratch::new();
    for capacity in [1, 9] {
        let outcome = |flag: &str| {
            let line = format!(
                "run --workload vod:n=4e4,load=15 -s revoking --objective length --capacity {capacity} {flag} --decisions fates.csv"
            );
            let figures = |result: &Value| {
                json!([result["value"], result["revoked"], result["revoked_after_playing"]])
            };
            let figures: Vec<_> =
                scratch.json(&line)["results"].as_array().unwrap().iter().map(figures).collect();
            let mut fates: Vec<_> = scratch.read("fates.csv").lines().map(String::from).collect();
            fates.sort_unstable();
            (figures, fates)
        };
        assert!(outcome("--stream") == outcome("--no-opt"), "at {capacity}");
    }
}

#[test]
fn they_are_kept_apart_from_the_papers_game() {
    let scratch = Scratch::new();
    let text = scratch.ok("run --workload vod:n=200 -s revoking -s greedy --html page.html");
    assert!(text.find("\ngreedy").unwrap() < text.find("Selectors that may revoke").unwrap());
    assert!(scratch.read("page.html").contains("Ratio to the optimum: selectors that may revoke"));
    assert!(!scratch.ok("run --workload vod:n=200").contains("earliest-end"));
    assert!(scratch.fails(2, "run -s lr --capacity 3 --pinned").contains("needs a pool"));

    let rows = scratch.json("bounds -s revoking")["rows"].take();
    assert!(
        rows.as_array()
            .unwrap()
            .iter()
            .all(|row| row["proven_lower"].is_null() && row["guaranteed"].is_null())
    );

    scratch.write("t.csv", table("0-100 1-2 3-4 5-6"));
    let plan = scratch.json("plan t.csv --target 75% -s earliest-end")["plans"][0].take();
    assert_eq!(json!([plan["capacity"], plan["curve"][0]["cut_off"]]), json!([1, 0.25]));
    assert!(
        scratch
            .ok("plan t.csv --target 75% -s revoking")
            .contains("earliest-end cuts off 1 request")
    );
    scratch.ok("bench --filter vod/ -s lr -s earliest-end --behaviour-only");
}

#[test]
fn an_admission_gives_back_what_it_holds() {
    let offer = |admission: &mut Admission, id, start, end| {
        let segments = [Segment::new(start, end).unwrap()];
        admission.offer(NewRequest::new(&segments).id(id)).map(|fate| fate == Decision::Accept).ok()
    };
    for selector in ["greedy", "lr"] {
        let admission = &mut Admission::builder(selector).build().unwrap();
        assert_eq!([offer(admission, 1, 0, 90), offer(admission, 1, 95, 99)], [Some(true), None]);
        assert!(admission.release(1, 40).unwrap() && !admission.release(1, 40).unwrap());
        assert_eq!(
            [offer(admission, 2, 39, 50), offer(admission, 3, 40, 50)],
            [Some(false), Some(true)]
        );
        admission.advance(10);
        assert_eq!([1, 2].map(|id| admission.cancel(id).unwrap()), [true, false]);
        assert_eq!(offer(admission, 1, 10, 40), Some(true));
    }
    let admission = &mut Admission::builder("earliest-end").build().unwrap();
    assert_eq!([offer(admission, 7, 0, 90), offer(admission, 8, 5, 9)], [Some(true); 2]);
    assert_eq!(admission.revoked(), [7]);
    assert!(!admission.cancel(7).unwrap());

    assert!(
        Admission::builder("greedy").capacity(2).pinned(true).build().unwrap().cancel(1).is_err()
    );
    assert!(Ingest::builder("lr").start().is_err());
}

#[test]
#[ignore = "needs TISP_TRACES"]
fn real_traces_have_the_values_of_a_plain_model() {
    let scratch = Scratch::new();
    let (day, nasa) = ("@lancaster-vod/one-day.csv", crate::predictions::NASA);
    for (trace, capacity, expected) in [
        (day, 1, [[342, 209], [322, 144], [124_742_570, 9], [125_147_860, 16], [129_525_220, 11]]),
        (day, 4, [[703, 137], [686, 134], [421_889_670, 45], [422_700_240, 57], [413_019_750, 40]]),
        (
            nasa,
            1,
            [[11_309, 3037], [11_309, 3339], [5_647_001, 361], [5_632_541, 415], [5_647_479, 360]],
        ),
        (
            nasa,
            4,
            [[16_898, 819], [16_898, 887], [12_532_639, 380], [12_530_879, 454], [12_421_254, 290]],
        ),
    ] {
        scratch.ok(&format!("convert {trace} -o t.jsonl"));
        let with_bit = |(index, line): (usize, &str)| {
            line.replace('}', &format!(",\"bit\":{}}}\n", index % 3 == 0))
        };
        scratch.write(
            "t.jsonl",
            scratch.read("t.jsonl").lines().enumerate().map(with_bit).collect::<String>(),
        );
        let figures = |flags: &str| {
            let report = scratch.json(&format!(
                "run t.jsonl --predicted bit --no-opt --capacity {capacity} {flags}"
            ));
            let figures =
                |result: &Value| json!([result["value"]["mean"], result["revoked"]["mean"]]);
            report["results"].as_array().unwrap().iter().map(figures).collect::<Vec<_>>()
        };
        let by_length = "--objective length -s woeginger -s lr -s revoke-proportional";
        assert_eq!(
            json!([figures("-s earliest-end -s contained"), figures(by_length)].concat()),
            json!(expected)
        );
    }
}
