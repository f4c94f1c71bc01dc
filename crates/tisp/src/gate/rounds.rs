//! Timing in rounds.
//!
//! A process keeps its luck in memory layout for life, so more passes in one process say little.
//! Each round starts fresh ones, and counts as one sample. Within it the two things to compare take
//! turns a few milliseconds long on one core, so that both meet the same machine.

use std::{
    collections::HashMap,
    time::{Duration, Instant},
};

use anyhow::Result;
use tisp_core::Monitor;
use tisp_report::{
    bench::{Benchmark, Round},
    compare::{SpeedTest, SpeedVerdict},
};

use super::{
    build::{Build, Entry},
    one_core::on_one_core,
    program::Program,
};

/// A turn has enough passes to decide this many segments, within the limits below.
const TURN_SEGMENTS: u64 = 16_000;
const MAX_TURN_PASSES: u64 = 4;
const REFERENCE_TURN_PASSES: u32 = 2;

#[derive(Clone, Copy)]
pub struct Limits {
    pub rounds: u16,
    pub time: Duration,
}

impl Limits {
    /// The numbers of the rounds that there is time for. There is always a first.
    fn numbers(self) -> impl Iterator<Item = u16> {
        let start = Instant::now();
        (0..self.rounds).take_while(move |&round| round == 0 || start.elapsed() < self.time)
    }
}

/// Times each benchmark in turns with the reference workload.
pub fn beside_reference(build: &mut Build, limits: Limits, monitor: &Monitor) -> Result<()> {
    let steps = monitor.steps("rounds", Some(limits.rounds.into()));
    for round in limits.numbers() {
        on_one_core(|| reference_round(build, round))?;
        steps.advance(1);
    }
    Ok(())
}

/// Times the benchmarks that both builds have, each until its verdict is clear.
pub fn in_turns(
    old: &mut Build,
    new: &mut Build,
    limits: Limits,
    threshold: f64,
    monitor: &Monitor,
) -> Result<()> {
    let mut namesakes: HashMap<_, _> =
        old.entries.iter_mut().map(|entry| (entry.benchmark.name.clone(), entry)).collect();
    let pairs = new.entries.iter_mut();
    let pairs = pairs.filter_map(|new| Some([namesakes.remove(&new.benchmark.name)?, new]));
    let mut unclear: Vec<_> =
        pairs.filter(|[old, new]| old.benchmark.has_input_of(&new.benchmark)).collect();
    let test = SpeedTest::new(threshold, unclear.len());
    let steps = monitor.steps("", Some(unclear.len() as u64));
    for round in limits.numbers() {
        if unclear.is_empty() {
            break;
        }
        steps.describe(&format!("round {}", round + 1));
        on_one_core(|| paired_round([&old.program, &new.program], &mut unclear, round))?;
        let before = unclear.len();
        unclear.retain(|[old, new]| {
            test.interleaved(&old.benchmark, &new.benchmark).verdict == SpeedVerdict::Inconclusive
        });
        steps.advance((before - unclear.len()) as u64);
    }
    Ok(())
}

fn reference_round(build: &mut Build, round: u16) -> Result<()> {
    let mut worker = build.program.start()?;
    for entry in &mut build.entries {
        let [passes_ns, reference_ns] = take_turns(&entry.benchmark, round, |side| match side {
            0 => entry.time(&mut worker, turn_passes(&entry.benchmark)),
            _ => worker.time_reference(REFERENCE_TURN_PASSES),
        })?;
        entry.benchmark.rounds.push(Round { passes_ns, reference_ns });
    }
    Ok(())
}

fn paired_round(programs: [&Program; 2], pairs: &mut [[&mut Entry; 2]], round: u16) -> Result<()> {
    let mut workers = [programs[0].start()?, programs[1].start()?];
    for pair in pairs {
        let passes = turn_passes(&pair[0].benchmark);
        let turn = |side: usize| pair[side].time(&mut workers[side], passes);
        let times = take_turns(&pair[0].benchmark, round, turn)?;
        for (entry, passes_ns) in pair.iter_mut().zip(times) {
            entry.benchmark.rounds.push(Round { passes_ns, reference_ns: Vec::new() });
        }
    }
    Ok(())
}

/// The times of sides 0 and 1 in the order ABBA, which cancels a steady drift. A hash picks the side
/// that is A, so that going first favours neither.
fn take_turns(
    benchmark: &Benchmark,
    round: u16,
    mut turn: impl FnMut(usize) -> Result<Vec<u64>>,
) -> Result<[Vec<u64>; 2]> {
    let hash = xxhash_rust::xxh3::xxh3_64_with_seed(benchmark.name.as_bytes(), round.into());
    let first = (hash % 2) as usize;
    let mut times = [Vec::new(), Vec::new()];
    for side in [first, 1 - first, 1 - first, first] {
        times[side].extend(turn(side)?);
    }
    Ok(times)
}

/// It depends on the input alone, since the fastest of more passes is faster.
fn turn_passes(benchmark: &Benchmark) -> u32 {
    TURN_SEGMENTS.div_ceil(benchmark.trace.segments.max(1)).min(MAX_TURN_PASSES) as u32
}
