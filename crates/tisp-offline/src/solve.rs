//! The entry point: from a problem to a bracket.

use std::time::{Duration, Instant};

use tisp_core::Monitor;

use crate::{
    Effort, Problem, Solution,
    bracket::{Bracket, add_what_fits, rooms, value_of},
    budget::{Budget, Deadline},
    busy_time,
    kernel::Kernel,
    model::Model,
    pinned,
    search::{FirstStep, narrow_components},
};

/// The default effort on the smallest trace, which takes a fraction of a second.
const BASE_WORK: u64 = 120_000_000;
/// What each segment adds to the default effort.
const WORK_PER_SEGMENT: u64 = 400;
/// Each round of a timed search starts afresh, with this many times the work of the one before.
const ROUND_GROWTH: u64 = 3;

/// Brackets the optimum of `problem`.
///
/// `known` schedules, with one flag for each request, raise the lower bound. Under pinned capacity
/// they are placed first-fit in arrival order. They are verified, not trusted. If `monitor`
/// cancels, the bracket is still valid, but wide.
pub fn solve(
    problem: Problem<'_>,
    effort: Effort,
    known: &[&[bool]],
    monitor: &Monitor,
) -> Solution {
    let started = Instant::now();
    let model = Model::of(problem);
    let work = BASE_WORK + WORK_PER_SEGMENT * problem.requests.segments().len() as u64;
    let time = match effort {
        Effort::Default => None,
        Effort::Time(time) => Some(time),
    };
    // A time too long to represent is no limit at all.
    let deadline_after = |time: Option<Duration>| {
        Deadline::new(time.and_then(|time| started.checked_add(time)), monitor)
    };
    // Half of the time is kept for assigning channels.
    let is_pinned = problem.capacity.is_pinned();
    let pooled_time = time.map(|time| if is_pinned { time / 2 } else { time });

    let mut bracket = search_pooled(&model, effort, work, &deadline_after(pooled_time));
    if !bracket.is_exact()
        && let Some(bound) = busy_time::bound(problem)
    {
        bracket.cap_upper(bound);
    }

    let known = known.iter().copied().filter(|known| known.len() == model.request_count());
    if is_pinned {
        let (channels, deadline) = (problem.capacity.units(), deadline_after(time));
        let mut budget = Budget::new(work / 2, &deadline);
        return pinned::assign_channels(&model, channels, &bracket, known, &mut budget);
    }
    raise_lower(&model, &mut bracket, known);
    let Bracket { schedule, lower, upper } = bracket;
    Solution { lower, upper, schedule, seats: Vec::new() }
}

/// The default effort is one round of `work`. A timed search has ever longer rounds until its
/// deadline.
fn search_pooled(model: &Model, effort: Effort, work: u64, deadline: &Deadline) -> Bracket {
    let is_timed = effort != Effort::Default;
    let kernel = Kernel::of(model);
    let mut brackets = kernel.trivial_brackets();
    let mut round_work = if is_timed { work / ROUND_GROWTH.pow(2) } else { work };
    loop {
        narrow_components(&kernel, &mut brackets, FirstStep::SingleRuns, round_work, deadline);
        if !is_timed || deadline.has_passed() || brackets.iter().all(Bracket::is_exact) {
            return kernel.assemble(model, &brackets);
        }
        round_work = round_work.saturating_mul(ROUND_GROWTH);
    }
}

/// Takes the best valid one of the `known` schedules if it is better, and adds whatever still fits.
fn raise_lower<'a>(model: &Model, bracket: &mut Bracket, known: impl Iterator<Item = &'a [bool]>) {
    for schedule in known {
        if value_of(model, schedule) > bracket.lower && rooms(model, schedule).is_some() {
            bracket.keep_if_better(model, schedule.to_vec());
        }
    }
    if !bracket.is_exact() {
        let mut schedule = bracket.schedule.clone();
        add_what_fits(model, &mut schedule, model.requests());
        bracket.keep_if_better(model, schedule);
    }
}
