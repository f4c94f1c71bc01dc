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
use tisp_report::{
    bench::{Benchmark, Round},
    compare::{SpeedVerdict, Standard},
};

use super::{
    one_core::on_one_core,
    program::Program,
    survey::{Entry, Survey},
};
use crate::cli::progress;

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
pub fn beside_reference(survey: &mut Survey, limits: Limits) -> Result<()> {
    let progress = progress::bar(limits.rounds.into());
    for round in limits.numbers() {
        on_one_core(|| reference_round(survey, round))?;
        progress.inc(1);
    }
    Ok(())
}

/// Times the benchmarks that both builds have, each until its verdict is clear.
pub fn in_turns(old: &mut Survey, new: &mut Survey, limits: Limits, threshold: f64) -> Result<()> {
    let mut namesakes: HashMap<_, _> =
        old.entries.iter_mut().map(|entry| (entry.benchmark.name.clone(), entry)).collect();
    let pairs = new.entries.iter_mut();
    let pairs = pairs.filter_map(|new| Some([namesakes.remove(&new.benchmark.name)?, new]));
    let mut unclear: Vec<_> =
        pairs.filter(|[old, new]| old.benchmark.has_input_of(&new.benchmark)).collect();
    let (all, standard) = (unclear.len(), Standard::new(threshold, unclear.len()));

    let progress = progress::bar(all as u64);
    for round in limits.numbers() {
        if unclear.is_empty() {
            break;
        }
        progress.set_message(format!("round {}", round + 1));
        on_one_core(|| paired_round([&old.program, &new.program], &mut unclear, round))?;
        unclear.retain(|[old, new]| {
            standard.interleaved(&old.benchmark, &new.benchmark).verdict
                == SpeedVerdict::Inconclusive
        });
        progress.set_position((all - unclear.len()) as u64);
    }
    Ok(())
}

fn reference_round(survey: &mut Survey, round: u16) -> Result<()> {
    let mut worker = survey.program.start()?;
    for entry in &mut survey.entries {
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
