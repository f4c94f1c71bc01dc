//! Timing in rounds.
//!
//! The memory layout that a process happens to get sways all its passes alike, so more of them say
//! little. Each round starts fresh processes, and counts as one sample. Within it the two things to
//! compare take short turns on one core, so that both meet the same machine.

use std::{
    collections::HashMap,
    ops::RangeInclusive,
    time::{Duration, Instant},
};

use anyhow::Result;
use tisp_core::Monitor;
use tisp_report::bench::{Benchmark, Round};

use super::{
    build::{Build, Entry},
    one_core::on_one_core,
    program::Program,
    protocol::Query,
    stopping::{RoundLimits, Turns, until_clear},
};

/// In a round against another build, each side makes enough passes to decide this many segments,
/// within `ROUND_PASSES`. Over the first few, the processor is still learning the input's branches.
const ROUND_SEGMENTS: u64 = 1_600_000;
const ROUND_PASSES: RangeInclusive<u64> = 2..=8;
/// A turn beside the reference workload has enough passes to decide this many segments, but at most
/// `MAX_TURN_PASSES`.
const TURN_SEGMENTS: u64 = 16_000;
const MAX_TURN_PASSES: u64 = 4;
const REFERENCE_TURN_PASSES: u32 = 2;

struct TwoBuilds<'a> {
    programs: [&'a Program; 2],
    pairs: Vec<[&'a mut Entry; 2]>,
    started: Instant,
}

/// Times each benchmark in turns with the reference workload.
pub fn beside_reference(build: &mut Build, limits: RoundLimits, monitor: &Monitor) -> Result<()> {
    let steps = monitor.steps("rounds", Some(limits.rounds.into()));
    let started = Instant::now();
    for _ in (0..).take_while(|&round| limits.allow_another_saved(round, started.elapsed())) {
        on_one_core(|| reference_round(build))?;
        steps.advance(1);
    }
    Ok(())
}

/// Times the benchmarks that both builds have, each until its verdict is clear.
pub fn in_turns(
    old: &mut Build,
    new: &mut Build,
    limits: RoundLimits,
    threshold: f64,
    monitor: &Monitor,
) -> Result<()> {
    let mut namesakes: HashMap<_, _> =
        old.entries.iter_mut().map(|entry| (entry.benchmark.name.clone(), entry)).collect();
    let pairs = new.entries.iter_mut();
    let pairs = pairs.filter_map(|new| Some([namesakes.remove(&new.benchmark.name)?, new]));
    let pairs = pairs.filter(|[old, new]| old.benchmark.has_input_of(&new.benchmark)).collect();
    let programs = [&old.program, &new.program];
    let mut builds = TwoBuilds { programs, pairs, started: Instant::now() };
    let count = builds.pairs.len();
    until_clear(&mut builds, count, limits, threshold, monitor)
}

impl Turns for TwoBuilds<'_> {
    fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    fn pair(&self, index: usize) -> [&Benchmark; 2] {
        self.pairs[index].each_ref().map(|entry| &entry.benchmark)
    }

    fn round(&mut self, indices: &[usize]) -> Result<()> {
        on_one_core(|| {
            let mut workers = [self.programs[0].start()?, self.programs[1].start()?];
            for &index in indices {
                let pair = &mut self.pairs[index];
                let pass = |side: usize| pair[side].time(&mut workers[side], 1);
                let times = take_turns(alternating(&pair[0].benchmark), pass)?;
                for (entry, passes_ns) in pair.iter_mut().zip(times) {
                    entry.benchmark.rounds.push(Round { passes_ns, reference_ns: Vec::new() });
                }
            }
            Ok(())
        })
    }
}

fn reference_round(build: &mut Build) -> Result<()> {
    let mut worker = build.program.start()?;
    let reference = Query::Reference { passes: REFERENCE_TURN_PASSES };
    for entry in &mut build.entries {
        let [passes_ns, reference_ns] =
            take_turns(mirrored(&entry.benchmark), |side| match side {
                0 => entry.time(&mut worker, turn_passes(&entry.benchmark)),
                _ => worker.ask(&reference, &|| entry.patience.limit(None))?.into_result(),
            })?;
        entry.benchmark.rounds.push(Round { passes_ns, reference_ns });
    }
    Ok(())
}

/// The times of sides 0 and 1, which take their turns in this `order`.
fn take_turns(
    order: Vec<usize>,
    mut turn: impl FnMut(usize) -> Result<Vec<u64>>,
) -> Result<[Vec<u64>; 2]> {
    let mut times = [Vec::new(), Vec::new()];
    for side in order {
        times[side].extend(turn(side)?);
    }
    Ok(times)
}

/// The order ABAB… for two builds. No side runs twice in a row: the second of two such passes can be
/// a fifth faster, as the processor remembers its branches, and that would drown a change of 5%.
fn alternating(benchmark: &Benchmark) -> Vec<usize> {
    let passes = ROUND_SEGMENTS.div_ceil(benchmark.trace.segments.max(1));
    let passes = passes.clamp(*ROUND_PASSES.start(), *ROUND_PASSES.end());
    let first = first_side(benchmark);
    [first, 1 - first].repeat(passes as usize)
}

/// The order ABBA, for a build and the reference workload. Baselines were saved in this order, and
/// times taken in another could not be compared with them.
fn mirrored(benchmark: &Benchmark) -> Vec<usize> {
    let first = first_side(benchmark);
    vec![first, 1 - first, 1 - first, first]
}

/// The side that opens the next round. A hash picks it, so that going first favours neither.
fn first_side(benchmark: &Benchmark) -> usize {
    let round = benchmark.rounds.len() as u64;
    (xxhash_rust::xxh3::xxh3_64_with_seed(benchmark.name.as_bytes(), round) % 2) as usize
}

/// The passes in one turn beside the reference workload. A sample is the fastest of them, which more
/// passes would make faster, so the number depends on the input alone.
fn turn_passes(benchmark: &Benchmark) -> u32 {
    TURN_SEGMENTS.div_ceil(benchmark.trace.segments.max(1)).min(MAX_TURN_PASSES) as u32
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gate::untimed_benchmark;

    #[test]
    fn no_build_runs_twice_in_a_row_and_each_opens_half_the_rounds() {
        let mut benchmark = untimed_benchmark();
        let mut opened_by_new = 0;
        for round in 0..200 {
            benchmark.trace.segments = 10_u64.pow(round % 10);
            let order = alternating(&benchmark);
            assert!(order.len() >= 4 && order.len().is_multiple_of(2), "{order:?}");
            assert!(order.windows(2).all(|turns| turns[0] != turns[1]), "{order:?}");
            opened_by_new += order[0];
            benchmark.rounds.push(Round::default());
        }
        assert!((80..=120).contains(&opened_by_new), "{opened_by_new}");
    }
}
