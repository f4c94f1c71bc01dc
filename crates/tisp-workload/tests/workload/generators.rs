//! Each workload has the shape that its summary promises.

use std::collections::BTreeMap;

use tisp_core::{Batch, Shape, Spec, Tick, Totals, Trace};
use tisp_workload::{VOD_EVENING, WORKLOADS, generate, stream};

fn spec(text: &str) -> Spec {
    text.parse().unwrap()
}

fn trace(text: &str) -> Trace {
    generate(&spec(text), 1).unwrap()
}

fn greedy_share(text: &str) -> f64 {
    let requests = trace(text).requests;
    let mut end_by_start: BTreeMap<Tick, Tick> = BTreeMap::new();
    let mut accepted = 0;
    for request in requests.iter() {
        let fits = request.segments().iter().all(|segment| {
            let before = end_by_start.range(..segment.end()).next_back();
            before.is_none_or(|(_, &end)| end <= segment.start())
        });
        if fits {
            end_by_start.extend(request.segments().iter().map(|s| (s.start(), s.end())));
            accepted += 1;
        }
    }
    f64::from(accepted) / requests.len() as f64
}

/// The mean number of segments over a point of `from..to`.
fn mean_load(requests: &Batch, from: Tick, to: Tick) -> f64 {
    let inside = requests.segments().iter().map(|s| (s.end().min(to) - s.start().max(from)).max(0));
    inside.sum::<Tick>() as f64 / (to - from) as f64
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64, case: &str) {
    assert!((found / expected - 1.0).abs() < tolerance, "{case}: {found} is not near {expected}");
}

#[test]
fn a_stream_gives_the_same_requests_in_small_pieces() {
    for workload in WORKLOADS {
        for n in [0, 1, 2, 9000] {
            let text = format!("{}:n={n}", workload.name);
            let mut source = stream(&spec(&text), 1).unwrap();
            let mut totals = Totals::default();
            while let Some(piece) = source.next_piece().unwrap() {
                assert!((1..=4096).contains(&piece.requests.len()));
                assert_eq!(piece.ids.get(0), totals.requests.to_string());
                totals.add(&piece.requests, [0; 3]);
            }
            assert_eq!(totals.requests, n);
            assert_eq!(totals.digest(), Totals::of(&trace(&text).requests).digest(), "{text}");
        }
    }
}

/// Saved baselines are compared by these digests, so a change here breaks them all.
#[test]
fn a_seed_names_the_same_trace_in_every_release() {
    let digests: Vec<_> = include_str!("digests.txt").lines().collect();
    for line in &digests {
        let (text, digest) = line.split_once(' ').unwrap();
        assert_eq!(Totals::of(&trace(text).requests).digest(), digest, "{text}");
        assert_ne!(generate(&spec(text), 2).unwrap(), trace(text));
    }
    for workload in WORKLOADS {
        assert!(digests.iter().any(|line| line.starts_with(workload.name)), "{}", workload.name);
    }
}

#[test]
fn greedy_accepts_the_promised_share() {
    for settings in ["t=1", "t=2", "t=2,n=1e4", "t=4,n=3e4", "t=8,n=2e4", "t=32,n=1e4"] {
        assert_near(greedy_share(&format!("scatter:{settings}")), 0.5, 0.03, settings);
    }
    assert_near(greedy_share("saturated:n=4e5"), 0.015, 0.04, "saturated");
    assert_near(greedy_share("timeline"), 0.5, 0.03, "timeline");
}

#[test]
fn arrivals_never_fall_and_come_before_their_segments() {
    for text in ["timeline", "poisson:load=1e7", "vod:load=0.01", "vod:load=1e6", VOD_EVENING] {
        let requests = trace(text).requests;
        assert!(requests.iter().map(|request| request.arrival()).is_sorted(), "{text}");
        assert!(requests.iter().all(|request| request.arrival().unwrap() <= request.start()));
    }
}

#[test]
fn poisson_offers_its_load() {
    for settings in ["lengths=exponential", "lengths=heavy", "lengths=fixed"] {
        let requests = trace(&format!("poisson:n=3e5,load=8.108,{settings}")).requests;
        let last_arrival = requests.request(requests.len() - 1).start();
        assert_near(mean_load(&requests, 0, last_arrival), 8.108, 0.02, settings);
    }
}

#[test]
fn vod_reaches_its_load_at_the_daily_peak() {
    const HOUR: Tick = 3_600_000;
    for (load, days) in [(1_i64, 2000), (100, 30), (10_000, 1)] {
        let requests = trace(&format!("vod:load={load},n={}", 35 * load * days)).requests;
        let midnight = requests.request(0).start() / (24 * HOUR) * (24 * HOUR);
        let days = days * 9 / 10 + 1;
        let load_at = |hour| {
            let starts = (0..days).map(|day| midnight + (24 * day + hour) * HOUR);
            starts.map(|from| mean_load(&requests, from, from + HOUR)).sum::<f64>() / days as f64
        };
        assert_near(load_at(21), load as f64, 0.06, "peak");
        assert!(load_at(5) < 0.15 * load as f64);
    }
}

#[test]
fn the_evening_lasts_from_six_to_about_midnight() {
    let Trace { requests, units, .. } = trace(VOD_EVENING);
    let start_of = |index| units.time.format_time(requests.request(index).start());
    assert!(start_of(0).starts_with("2024-01-01T18:0"));
    assert!(start_of(requests.len() - 1).starts_with("2024-01-01T23:"));
}

#[test]
fn the_papers_classes_meet_their_conditions() {
    let shape = |text| Shape::of(&trace(text).requests);
    assert_eq!(shape("unit:n=999,t=3").lengths(), [10]);
    assert_eq!(shape("unit:n=1,t=300").max_segments(), 300);
    assert_eq!(shape("two-length:n=999,t=2,delta=7").lengths(), [10, 70]);
    assert_eq!(shape("spread:n=9999,delta=64").lengths(), Vec::from_iter(1..=64));
    assert_eq!((shape("chain:n=9999").depth(), shape("chain:n=99,links=1").depth()), (2, 1));
    for name in ["unit", "two-length", "spread"] {
        let requests = trace(&format!("{name}:t=2,load=7")).requests;
        assert_near(
            mean_load(&requests, 0, Totals::of(&requests).span.unwrap().1),
            7.0,
            0.02,
            name,
        );
    }
}

#[test]
fn scale_and_shift_move_every_time() {
    for workload in WORKLOADS {
        let name = workload.name;
        let plain = trace(&format!("{name}:n=500")).requests;
        for shift in [1 << 60, Tick::MIN] {
            let wide = trace(&format!("{name}:n=500,scale=1000003,shift={shift}")).requests;
            let moved = |time: Tick| time * 1_000_003 + shift;
            for (from, to) in plain.segments().iter().zip(wide.segments()) {
                assert_eq!((moved(from.start()), moved(from.end())), (to.start(), to.end()));
            }
            assert_eq!(plain.request(9).arrival().map(moved), wide.request(9).arrival());
        }
    }
}

#[test]
fn what_cannot_be_made_is_refused_with_its_remedy() {
    for (text, remedy) in [
        ("scater", "choose from scatter"),
        ("scatter:load=2", "it takes t, n"),
        ("scatter:t=0", "from 1 to"),
        ("scatter:n=1e12", "‹stream›"),
        ("scatter:scale=1e18", "lower n, scale or shift"),
        ("timeline:shift=9223372036854775000", "lower n, scale or shift"),
        ("chain:n=1.8e19", "lower n, scale or shift"),
        ("poisson:load=0", "from 0.001"),
        ("poisson:lengths=long", "heavy"),
        ("vod:period=0", "from 1s"),
    ] {
        let error = generate(&spec(text), 1).unwrap_err().to_string();
        assert!(error.contains(remedy), "{text}: {error}");
    }
    assert!(stream(&spec("vod:n=1e12,load=1e4"), 1).unwrap().next_piece().unwrap().is_some());
}
