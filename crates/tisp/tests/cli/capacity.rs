//! Pooled and pinned capacity, and the practical selectors, beside answers computed elsewhere.

use crate::support::Scratch;

const ONE_DAY: &str = "@lancaster-vod/one-day.csv";
const NASA: &str = "@nasa/NASA-iPSC-1993-3.1-cln.swf.gz";
const RESORT: &str = "@hotel/resort.csv --arrival booked";

/// The value that each selector in `line` accepts.
fn values(line: &str) -> Vec<f64> {
    let run = Scratch::new().json(&format!("run --no-opt {line}"));
    let results = run["results"].as_array().unwrap().iter();
    results.map(|result| result["value"]["mean"].as_f64().unwrap()).collect()
}

#[test]
fn greedy_blocks_as_erlang_b_says_whatever_the_lengths() {
    const REQUESTS: f64 = 30_000.0;
    const SEEDS: usize = 6;
    /// Student's t for a 99% interval from six samples.
    const T: f64 = 4.032;
    for (channels, load, tabulated) in
        [(15, 8.108, 0.01), (10, 20.0, 0.53796), (190, 200.0, 0.0887)]
    {
        // A large system that starts empty takes millions of heavy-tailed requests to settle.
        for lengths in ["exponential", "heavy"].into_iter().take(if channels < 100 { 2 } else { 1 })
        {
            let workload = format!("--workload poisson:n={REQUESTS},load={load},lengths={lengths}");
            let blocked: [_; SEEDS] = std::array::from_fn(|seed| {
                let line = format!("{workload} --capacity {channels} -s greedy --seed {seed}");
                1.0 - values(&line)[0] / REQUESTS
            });
            let mean = blocked.iter().sum::<f64>() / SEEDS as f64;
            let squares: f64 = blocked.iter().map(|share| (share - mean).powi(2)).sum();
            let half_width = T * (squares / (SEEDS * (SEEDS - 1)) as f64).sqrt();
            assert!((mean - tabulated).abs() < half_width, "{workload}: {mean} ± {half_width}");
            assert!(half_width < tabulated / 3.0, "{workload}: ± {half_width} says too little");
        }
    }
}

#[test]
#[ignore = "needs TISP_TRACES"]
fn greedy_meets_the_reference_counts() {
    for (trace, capacity, pooled, pinned) in [
        (ONE_DAY, 4, 362, 382),
        (ONE_DAY, 8, 680, 714),
        (NASA, 4, 14_663, 14_663),
        (RESORT, 100, 17_863, 18_709),
        (RESORT, 150, 24_216, 24_749),
    ] {
        let line = format!("{trace} --capacity {capacity} -s greedy");
        assert_eq!(values(&line), [f64::from(pooled)], "{line}");
        assert_eq!(values(&format!("{line} --pinned")), [f64::from(pinned)], "{line} --pinned");
    }
}

#[test]
#[ignore = "needs TISP_TRACES"]
fn adaptive_nears_the_optimum_where_greedy_is_far_from_it() {
    for (trace, capacity, optimum) in
        [(ONE_DAY, 1, 343.0), (ONE_DAY, 4, 704.0), (NASA, 1, 11_309.0)]
    {
        let accepted = values(&format!("{trace} --capacity {capacity} -s adaptive"))[0];
        assert!(accepted >= 0.87 * optimum, "{trace} at {capacity}: {accepted}");
    }
}

#[test]
#[ignore = "needs TISP_TRACES"]
fn adaptive_nears_the_best_threshold_on_bookings() {
    let thresholds: String = (1..=8).map(|days| format!(" -s threshold:max={days}d")).collect();
    let values = values(&format!("{RESORT} --capacity 100 -s adaptive{thresholds}"));
    assert!(values.iter().all(|other| values[0] >= 0.95 * other), "{values:?}");
}

#[test]
#[ignore = "needs TISP_TRACES"]
fn adaptive_is_never_far_behind_greedy() {
    let viewings = ["cheese", "eurovision", "kerrang", "mufc-mila"];
    let graphs = ["1dc.128", "1dc.64", "1et.64", "1tc.32", "1tc.64"];
    let others =
        [ONE_DAY, NASA, RESORT, "@netflix/ViewingActivity.csv", "@genes/knownGene.hg18.chr21.bed"];
    let traces = (viewings.iter().map(|name| format!("@lancaster-vod/{name}.actions")))
        .chain(graphs.iter().map(|name| format!("@graphs/{name}.txt")))
        .chain(others.map(String::from));
    for trace in traces {
        for flags in ["", "--objective length", "--capacity 2", "--capacity 12 --pinned"] {
            let values = values(&format!("{trace} {flags} -s greedy -s adaptive"));
            assert!(values[1] >= 0.97 * values[0], "{trace} {flags}: {values:?}");
        }
    }
}
