//! Reading piece by piece. The crate's own tests cover slow pipes.

use crate::support::{assert_mentions, pieces, read, show, with_file};

#[test]
fn the_pieces_add_up_to_the_trace() {
    let rows: String =
        (0..30_000).map(|row| format!("{},{row}.5,{}\n", row / 3, row + 1)).collect();
    let whole = read(rows, "").0;
    for name in ["a.csv", "a.jsonl.gz", "a.json", "a.tisp"] {
        let pieces = with_file(name, "", |path| {
            tisp_io::write(&whole, path).unwrap();
            pieces(path, "").unwrap()
        });
        assert!(
            pieces.len() > 1 && pieces.iter().all(|piece| piece.units == whole.units),
            "{name}"
        );
        assert!(pieces.iter().map(show).collect::<Vec<_>>().join(" ") == show(&whole), "{name}");
    }
}

#[test]
fn what_cannot_stream_says_so() {
    let finer_later = format!("start,end\n{}0,0.5\n", "0,1\n".repeat(50_000));
    for (content, flags, parts) in [
        ("start,end\n0,1\n", "--fold 1d", &["--fold cannot be streamed"][..]),
        ("start,end\n0,1\n", "--order random", &["--order random cannot"]),
        ("time,id,event\n0,a,play\n", "", &["event log cannot"]),
        ("p edge 1 0\n", "", &["graph cannot"]),
        ("id,start,end\n1,0,1\n2,0,1\n1,2,3\n", "--skip-invalid", &["line 4", "adjacent"]),
        ("arrival,start,end\n5,0,1\n5,0,1\n4,0,1\n", "", &["line 4", "arrives before"]),
        (&finer_later, "", &["line 50002", "--decimals"]),
    ] {
        assert_mentions(with_file("trace", content, |path| pieces(path, flags)), parts);
    }
    let pieces = with_file("trace", finer_later, |path| pieces(path, "--decimals 1")).unwrap();
    assert!(show(pieces.last().unwrap()).ends_with("50001[0,0.5)"));
}
