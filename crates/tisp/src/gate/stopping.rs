//! Which benchmarks get another round, and when the rounds end.

use std::time::Duration;

use anyhow::Result;
use tisp_core::Monitor;
use tisp_report::{
    bench::Benchmark,
    compare::{SpeedTest, SpeedVerdict},
};

/// Two saved results of fewer rounds give no interval, or one that a single outlier spoils.
const MIN_SAVED_ROUNDS: u16 = 12;
/// After the deadline, a benchmark that looks slower is timed until it has this many rounds.
const MAX_SUSPECT_ROUNDS: usize = 40;

#[derive(Clone, Copy)]
pub struct RoundLimits {
    pub rounds: u16,
    pub time: Duration,
}

/// Two builds that take turns, and the clock. Tests put made-up times behind it.
pub trait Turns {
    /// The time since the first round began.
    fn elapsed(&self) -> Duration;
    /// The old and the new side of the benchmark at `index`.
    fn pair(&self, index: usize) -> [&Benchmark; 2];
    /// Adds a round to both sides of the benchmarks at `indices`.
    fn round(&mut self, indices: &[usize]) -> Result<()>;
}

impl RoundLimits {
    /// Whether a result that is to be saved gets another round.
    pub fn allow_another_saved(self, rounds: u16, elapsed: Duration) -> bool {
        rounds < self.rounds && (rounds < MIN_SAVED_ROUNDS || elapsed < self.time)
    }
}

/// Times `count` benchmarks, each until its verdict is clear.
///
/// A slower build fits fewer rounds, so stopping at the deadline would let the very slowest pass.
/// After the deadline, benchmarks that look slower therefore go on until one is proved to be. The
/// confidence intervals are valid whenever the rounds stop.
pub fn until_clear(
    turns: &mut dyn Turns,
    count: usize,
    limits: RoundLimits,
    threshold: f64,
    monitor: &Monitor,
) -> Result<()> {
    let test = SpeedTest::new(threshold, count);
    let steps = monitor.steps("", Some(count as u64));
    let mut unclear: Vec<_> = (0..count).collect();
    let mut has_failed = false;
    for round in 1.. {
        let has_rounds_left = |&index: &usize| rounds(turns, index) < limits.rounds.into();
        let mut chosen: Vec<_> = unclear.iter().copied().filter(has_rounds_left).collect();
        if round > 1 && turns.elapsed() >= limits.time {
            let suspect = if has_failed { None } else { next_suspect(turns, &chosen, test) };
            chosen = Vec::from_iter(suspect);
        }
        if chosen.is_empty() {
            break;
        }
        steps.describe(&format!("round {round}"));
        turns.round(&chosen)?;
        let before = unclear.len();
        unclear.retain(|&index| {
            let [old, new] = turns.pair(index);
            let speed = test.interleaved(old, new);
            has_failed |= speed.is_clear() && speed.verdict == SpeedVerdict::Slower;
            !speed.is_clear()
        });
        steps.advance((before - unclear.len()) as u64);
    }
    Ok(())
}

fn rounds(turns: &dyn Turns, index: usize) -> usize {
    turns.pair(index)[1].rounds.len()
}

/// The benchmark to time after the deadline. One proof fails the gate, so it is the quickest of
/// those that look slower. Those that look ten times slower come first: they would fail the gate
/// unproved, so they must get the rounds that could clear them.
fn next_suspect(turns: &dyn Turns, unclear: &[usize], test: SpeedTest) -> Option<usize> {
    let rank = |&index: &usize| {
        let [old, new] = turns.pair(index);
        let is_suspect = new.rounds.len() < MAX_SUSPECT_ROUNDS && test.is_suspect(old, new);
        let is_milder = test.interleaved(old, new).verdict != SpeedVerdict::Slower;
        let round_ns: u64 = new.rounds.first()?.passes_ns.iter().sum();
        is_suspect.then_some((is_milder, round_ns, index))
    };
    unclear.iter().filter_map(rank).min().map(|(.., index)| index)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;
    use tisp_report::bench::Round;

    use super::*;
    use crate::gate::untimed_benchmark;

    const COUNT: usize = 30;
    const LIMITS: RoundLimits = RoundLimits { rounds: 1000, time: Duration::from_secs(1) };

    /// A pass takes 10 ms within 10%, and on one side of one round in ten half as long again.
    struct Simulated {
        pairs: Vec<[Benchmark; 2]>,
        slowdowns: Vec<f64>,
        elapsed: Duration,
        random: Xoshiro256PlusPlus,
    }

    impl Turns for Simulated {
        fn elapsed(&self) -> Duration {
            self.elapsed
        }

        fn pair(&self, index: usize) -> [&Benchmark; 2] {
            self.pairs[index].each_ref()
        }

        fn round(&mut self, indices: &[usize]) -> Result<()> {
            for &index in indices {
                for (side, slowdown) in
                    self.pairs[index].iter_mut().zip([1.0, self.slowdowns[index]])
                {
                    let luck = if self.random.random_bool(0.05) { 1.5 } else { 1.0 };
                    let ns = (1e7 * slowdown * luck * self.random.random_range(0.9..1.1)) as u64;
                    side.rounds.push(Round { passes_ns: vec![ns], reference_ns: Vec::new() });
                    self.elapsed += Duration::from_nanos(ns);
                }
            }
            Ok(())
        }
    }

    impl Simulated {
        /// The benchmarks after the gate, when the last `slowed` take `factor` times as long.
        fn gated(seed: u64, slowed: usize, factor: f64, limits: RoundLimits) -> Self {
            let untimed = untimed_benchmark();
            let mut turns = Self {
                pairs: vec![[untimed.clone(), untimed]; COUNT],
                slowdowns: (0..COUNT)
                    .map(|at| if at + slowed < COUNT { 1.0 } else { factor })
                    .collect(),
                elapsed: Duration::ZERO,
                random: Xoshiro256PlusPlus::seed_from_u64(seed),
            };
            until_clear(&mut turns, COUNT, limits, 0.05, &Monitor::default()).unwrap();
            turns
        }

        /// The benchmarks whose interval gives this `verdict`.
        fn proved(&self, verdict: SpeedVerdict) -> Vec<usize> {
            let has_verdict = |&index: &usize| {
                let [old, new] = self.pair(index);
                let speed = SpeedTest::new(0.05, COUNT).interleaved(old, new);
                speed.is_clear() && speed.verdict == verdict
            };
            (0..COUNT).filter(has_verdict).collect()
        }
    }

    /// Those that are proved slower in too short a time, and the rounds of all.
    fn gate(seed: u64, slowed: usize, factor: f64) -> (Vec<usize>, usize) {
        let turns = Simulated::gated(seed, slowed, factor, LIMITS);
        (turns.proved(SpeedVerdict::Slower), (0..COUNT).map(|at| rounds(&turns, at)).sum())
    }

    #[test]
    fn given_time_every_verdict_is_clear_and_right() {
        let limits = RoundLimits { rounds: u16::MAX, time: Duration::from_secs(600) };
        for seed in 0..5 {
            let turns = Simulated::gated(seed, 1, 1.1, limits);
            assert_eq!(turns.proved(SpeedVerdict::Slower), [COUNT - 1]);
            assert_eq!(turns.proved(SpeedVerdict::NotSlower).len(), COUNT - 1);
            assert!(turns.elapsed < limits.time);
        }
    }

    #[test]
    fn all_the_time_goes_to_a_verdict_that_stays_open() {
        let limits = RoundLimits { rounds: u16::MAX, time: Duration::from_secs(120) };
        let turns = Simulated::gated(0, 1, 1.05, limits);
        assert!(turns.elapsed >= limits.time && rounds(&turns, COUNT - 1) > 1000);
        assert_eq!(turns.proved(SpeedVerdict::NotSlower).len(), COUNT - 1);
    }

    #[test]
    fn a_disaster_is_proved_although_the_deadline_has_passed() {
        for seed in 0..5 {
            for factor in [2.0, 20.0, 400.0] {
                assert_eq!(gate(seed, 1, factor).0, [COUNT - 1], "{factor}");
                let (proved, rounds) = gate(seed, COUNT, factor);
                assert!(proved.len() == 1 && rounds < 3 * COUNT, "{factor}: {rounds}");
            }
        }
    }

    #[test]
    fn a_build_against_itself_raises_no_alarm_and_ends_soon_after_the_deadline() {
        for seed in 0..40 {
            let (proved, rounds) = gate(seed, 0, 1.0);
            assert!(proved.is_empty() && rounds < 3 * COUNT, "{proved:?} in {rounds}");
        }
    }

    #[test]
    fn a_saved_result_gets_enough_rounds_to_compare_unless_fewer_are_asked_for() {
        let late = Duration::from_secs(9);
        assert!(LIMITS.allow_another_saved(11, late) && !LIMITS.allow_another_saved(12, late));
        assert!(!RoundLimits { rounds: 3, ..LIMITS }.allow_another_saved(3, Duration::ZERO));
    }
}
