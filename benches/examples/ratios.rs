//! Runs the implementations of each contest in turn, round after round, and prints Markdown tables.
//!
//! Taking turns makes the machine's drift fall on all alike. Arguments keep only the contests whose
//! `family/case` contains one of them.

use std::time::{Duration, Instant};

use tisp_benches::Contest;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const MIN_ROUNDS: usize = 5;
const MIN_TIME: Duration = Duration::from_secs(1);
/// A median of few rounds is noisy, so there are this many if they fit in the time.
const WANTED_ROUNDS: usize = 15;
const WANTED_TIME: Duration = Duration::from_secs(20);

/// An implementation's medians over the rounds.
struct Score {
    ns_per_item: f64,
    /// Its time over the first implementation's time in the same round.
    time_ratio: f64,
}

fn main() {
    let filters: Vec<String> = std::env::args().skip(1).collect();
    let mut contests = tisp_benches::contests();
    contests.retain(|contest| {
        let id = format!("{}/{}", contest.family, contest.case);
        filters.is_empty() || filters.iter().any(|filter| id.contains(filter))
    });
    for table in contests.chunk_by(|a, b| a.family == b.family && a.names == b.names) {
        print_table(table);
    }
}

fn print_table(contests: &[Contest]) {
    let Contest { family, names, .. } = &contests[0];
    println!("| {family} | {} |", names.join(" | "));
    println!("| --- |{}", " ---: |".repeat(names.len()));
    let mut log_ratio_sums = vec![0.0; names.len()];
    for contest in contests {
        let scores = play(contest);
        print!("| `{}` | {:.1} |", contest.case, scores[0].ns_per_item);
        for (score, sum) in scores.iter().zip(&mut log_ratio_sums).skip(1) {
            print!(" {:.1} ({:.2}×) |", score.ns_per_item, score.time_ratio);
            *sum += score.time_ratio.ln();
        }
        println!();
    }
    if contests.len() > 1 {
        print!("| geometric mean | |");
        for sum in &log_ratio_sums[1..] {
            print!(" {:.2}× |", (sum / contests.len() as f64).exp());
        }
        println!();
    }
    println!();
}

fn play(contest: &Contest) -> Vec<Score> {
    let mut implementations = contest.implementations();
    let mut round = || -> Vec<f64> {
        implementations
            .iter_mut()
            .map(|implementation| implementation.time().as_secs_f64())
            .collect()
    };
    // The first round pays for fresh pages, which later ones reuse.
    round();
    let (start, mut rounds) = (Instant::now(), Vec::new());
    while rounds.len() < MIN_ROUNDS
        || start.elapsed() < MIN_TIME
        || (rounds.len() < WANTED_ROUNDS && start.elapsed() < WANTED_TIME)
    {
        rounds.push(round());
    }
    let score = |implementation: usize| Score {
        ns_per_item: median(rounds.iter().map(|seconds| seconds[implementation])) * 1e9
            / contest.items as f64,
        time_ratio: median(rounds.iter().map(|seconds| seconds[implementation] / seconds[0])),
    };
    (0..contest.names.len()).map(score).collect()
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
