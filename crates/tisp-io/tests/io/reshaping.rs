//! `--fold`, `--grow`, `--order` and `--gap`.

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
fn copies_keep_their_shape_and_time_of_day_on_another_day() {
    for (days, step, phrase) in [(30, 7 * DAY, "same weekday"), (6, DAY, "another day")] {
        let real = evenings(days);
        let (grown, reading) = reshaped(&real, "--grow 2.5", 1);
        assert_eq!(grown.requests.len(), real.requests.len() * 5 / 2);
        assert!(reading.growth.unwrap().contains(phrase));
        assert!(grown.requests.iter().map(|request| request.start()).is_sorted());
        let (mut reals, mut jittered) = (0, 0);
        for (index, request) in grown.requests.iter().enumerate() {
            let id = grown.ids.get(index);
            let original = real.requests.request(id.split('+').next().unwrap().parse().unwrap());
            let shift = request.start() - original.start();
            let jitter = (shift + 900).rem_euclid(step) - 900;
            assert_eq!((request.end() - original.end(), request.length()), (shift, 800));
            assert!(jitter <= 900 && id.contains('+') == (shift.abs() >= step - 900), "{id}");
            reals += i64::from(shift == 0);
            jittered += i64::from(jitter != 0);
        }
        assert!(reals == days && jittered > days);
    }
}

#[test]
fn bookings_by_the_night_keep_their_lead_time_and_whole_days() {
    let rows: String =
        (10..25).map(|day| format!("2025-01-{},2025-01-{day},2\n", day - 5)).collect();
    let grown = read(format!("arrival,start,nights\n{rows}"), "--grow 3").0.requests;
    assert_eq!(grown.len(), 45);
    assert!(grown.iter().map(|request| request.arrival()).is_sorted());
    assert!(grown.iter().all(|request| request.start() % DAY == 0
        && request.arrival() == Some(request.start() - 5 * DAY)));
}

#[test]
fn the_seed_alone_decides() {
    let real = evenings(30);
    for flags in ["--grow 2", "--grow 0.5", "--order random"] {
        assert_eq!(reshaped(&real, flags, 1), reshaped(&real, flags, 1));
        assert_ne!(reshaped(&real, flags, 1).0, reshaped(&real, flags, 2).0);
    }
    assert_eq!(reshaped(&reshaped(&real, "--order random", 1).0, "--order start", 1).0, real);
    assert_eq!(reshaped(&real, "--grow 1", 1).0, real);
}

#[test]
fn impossible_growth_is_refused() {
    for (factor, part) in [("0", "above 0"), ("NaN", "above 0"), ("1e30", "memory")] {
        assert_refused("0,1\n", &format!("--grow {factor}"), &[part]);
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
