//! The entry point: from a problem to a bracket.

use std::time::Instant;

use tisp_core::Monitor;

use crate::{
    Effort, Optimum, Problem,
    bracket::{Bracket, fill, rooms, value_of},
    budget::{Budget, Deadline},
    busy_time,
    kernel::Kernel,
    model::Model,
    pinned,
    search::{FirstStep, narrow_components},
};

/// The default effort is this much work, a fraction of a second...
const BASE_WORK: u64 = 120_000_000;
/// ...and this much more for each segment.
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
) -> Optimum {
    let started = Instant::now();
    let model = Model::of(problem);
    let work = BASE_WORK + WORK_PER_SEGMENT * problem.requests.segments().len() as u64;
    let is_pinned = problem.capacity.is_pinned();
    let time = match effort {
        Effort::Default => None,
        Effort::Time(time) => Some(time),
    };
    // Assigning channels needs time too. A time too long to represent is no limit at all.
    let pooled_deadline = Deadline(
        time.and_then(|time| started.checked_add(time / (1 + is_pinned as u32))),
        monitor.clone(),
    );

    let kernel = Kernel::of(&model);
    let mut brackets = kernel.trivial_brackets();
    let mut round_work = if time.is_some() { work / ROUND_GROWTH.pow(2) } else { work };
    loop {
        narrow_components(
            &kernel,
            &mut brackets,
            FirstStep::SingleRuns,
            round_work,
            &pooled_deadline,
        );
        let has_time = time.is_some() && !pooled_deadline.has_passed();
        if !has_time || brackets.iter().all(Bracket::is_exact) {
            break;
        }
        round_work = round_work.saturating_mul(ROUND_GROWTH);
    }
    let mut bracket = kernel.assemble(&model, &brackets);
    drop(kernel);
    if !bracket.is_exact()
        && let Some(bound) = busy_time::bound(problem)
    {
        bracket.limit(bound);
    }

    let known = known.iter().copied().filter(|known| known.len() == model.request_count());
    if is_pinned {
        let deadline = Deadline(time.and_then(|time| started.checked_add(time)), monitor.clone());
        let mut budget = Budget::new(work / 2, &deadline);
        return pinned::assign_channels(
            &model,
            problem.capacity.units(),
            &bracket,
            known,
            &mut budget,
        );
    }
    for schedule in known {
        if value_of(&model, schedule) > bracket.lower && rooms(&model, schedule).is_some() {
            bracket.offer(&model, schedule.to_vec());
        }
    }
    if !bracket.is_exact() {
        let mut schedule = bracket.schedule.clone();
        fill(&model, &mut schedule, model.requests());
        bracket.offer(&model, schedule);
    }
    let Bracket { schedule, lower, upper } = bracket;
    Optimum { lower, upper, schedule, seats: Vec::new() }
}
