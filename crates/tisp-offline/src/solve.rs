//! The way in: from a problem to a checked bracket.

use crate::{
    Effort, Optimum, Problem,
    bracket::{Bracket, fill},
    intervals,
    model::Model,
    rows::tighten,
};

/// Brackets the optimum. `known` schedules, one flag for each request, raise the lower bound.
pub fn solve(problem: Problem<'_>, _effort: Effort, known: &[&[bool]]) -> Optimum {
    let model = Model::of(problem);
    let all: Vec<_> = (0..model.request_count() as u32).collect();
    let mut bracket = Bracket::trivial(&model);
    if let Some(schedule) = intervals::solve(&model) {
        bracket = Bracket::exact(&model, schedule);
    }
    if !bracket.is_exact() && (!problem.capacity.is_pinned() || model.is_exclusive()) {
        let model = tighten(&model, &all, &model.capacities);
        let mut order: Vec<_> = model.requests().collect();
        let rows = |r| model.runs_of(r).iter().map(|run| run.rows().len()).sum::<usize>();
        order.sort_by_cached_key(|&request| rows(request));
        let mut schedule = vec![false; order.len()];
        fill(&model, &mut schedule, order);
        bracket.offer(&model, schedule);
        bracket.limit(model.total_value());
    }
    for schedule in known {
        bracket.offer(&model, schedule.to_vec());
    }
    let Bracket { schedule, lower, upper } = bracket;
    Optimum { lower, upper, schedule, seats: Vec::new() }
}
