//! `--fold`, `--order` and `--gap`.

use tisp_core::Trace;
use tisp_io::{Reading, reshape};

use crate::support::{assert_reads, assert_refused, options, read};

const DAY: i64 = 86_400;

/// A viewing with a pause on each of `days` days, a little later each day.
fn evenings(days: i64) -> Trace {
    let rows = (0..days).map(|day| {
        let start = day * DAY + 72_000 + day * day;
        format!("{day},{start},{}\n{day},{},{}\n", start + 600, start + 700, start + 900)
    });
    read(rows.collect::<String>(), "--time-unit s").0
}

fn reshaped(trace: &Trace, flags: &str, seed: u64) -> (Trace, Reading) {
    let mut reading = Reading::default();
    (reshape(trace.clone(), &options(flags), seed, &mut reading).unwrap(), reading)
}

#[test]
fn folding_moves_whole_requests_into_the_first_period() {
    let text = "id,start,end,arrival\na,108,109,0\na,111,112,0\nb,131,133,1\nc,-5,-4,2\n";
    assert_reads(text, "--fold 10", "b[-9,-7) c[-5,-4) a[-2,-1)[1,2)");
    assert_refused(text, "--fold 1d", &["--time-unit"]);
    assert_refused(text, "--fold 0", &["above 0"]);
    let local = "start,end\n2025-01-06 18:00,2025-01-06 21:00\n2025-01-08 20:00,2025-01-08 21:00\n";
    let expected =
        "1[2025-01-06T23:00:00Z,2025-01-07T02:00:00Z) 2[2025-01-07T01:00:00Z,2025-01-07T02:00:00Z)";
    assert_reads(local, "--fold 1d --timezone America/New_York", expected);
}

#[test]
fn the_seed_alone_decides() {
    let real = evenings(30);
    let shuffled = |seed| reshaped(&real, "--order random", seed).0;
    assert_eq!(shuffled(1), shuffled(1));
    assert_ne!(shuffled(1), shuffled(2));
    assert_eq!(reshaped(&shuffled(1), "--order start", 1).0, real);
}

#[test]
fn impossible_growth_is_refused() {
    for factor in ["0", "NaN"] {
        assert_refused("0,1\n", &format!("--grow {factor}"), &["above 0"]);
    }
}

#[test]
fn a_gap_splits_requests() {
    assert_reads(
        "id,start,end\nu,20,21\nu,0,1\nv,9,10\nu,6,7\n",
        "--gap 5",
        "u[0,1)[6,7) v[9,10) u#2[20,21)",
    );
}
