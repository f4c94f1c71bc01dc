//! Settles requests of an exclusive model by rules that keep the optimum.

use std::collections::VecDeque;

use crate::{
    conflicts::{Conflicts, share_a_row},
    model::Model,
};

/// Reducing must give up early on a model where the rules seldom apply. So it may compare this many
/// pairs of requests, and earns more only by succeeding.
const FIRST_COMPARISONS: usize = 1 << 19;
/// The further comparisons allowed each time a rule applies.
const COMPARISONS_PER_SUCCESS: usize = 64;

/// The optimum of the model is `settled_value` plus its optimum under the new `values`.
pub struct Reduction {
    /// 0 for a request that is settled or dropped.
    pub values: Vec<u64>,
    /// To be accepted after all others, last first, wherever they still fit.
    pub deferred: Vec<u32>,
    pub settled_value: u128,
}

struct Reducer<'a> {
    model: &'a Model,
    conflicts: &'a Conflicts,
    reduction: Reduction,
    queue: VecDeque<u32>,
    is_queued: Vec<bool>,
    comparisons_left: usize,
}

/// Applies the rules until none applies. Every request of `model` has a value above 0.
pub fn reduce(model: &Model) -> Reduction {
    let conflicts = Conflicts::new(model);
    let mut reducer = Reducer {
        model,
        conflicts: &conflicts,
        reduction: Reduction {
            values: model.values.clone(),
            deferred: Vec::new(),
            settled_value: 0,
        },
        queue: (0..model.request_count() as u32).collect(),
        is_queued: vec![true; model.request_count()],
        comparisons_left: FIRST_COMPARISONS,
    };
    let mut neighbours = Vec::new();
    while let Some(request) = reducer.queue.pop_front()
        && reducer.comparisons_left > 0
    {
        let request = request as usize;
        reducer.is_queued[request] = false;
        let values = &reducer.reduction.values;
        if values[request] > 0 && !conflicts.listed(request).is_empty() {
            let listed = conflicts.listed(request).iter().map(|&neighbour| neighbour as usize);
            neighbours.clear();
            neighbours.extend(listed.filter(|&neighbour| values[neighbour] > 0));
            reducer.examine(request, &neighbours);
        }
    }
    reducer.reduction
}

impl Reducer<'_> {
    fn examine(&mut self, request: usize, neighbours: &[usize]) {
        let values = &self.reduction.values;
        let value = values[request];
        let neighbours_value: u128 =
            neighbours.iter().map(|&neighbour| u128::from(values[neighbour])).sum();
        let is_clique = |reducer: &mut Self| {
            (1..neighbours.len())
                .all(|count| reducer.conflicts_with_all(neighbours[count], &neighbours[..count]))
        };
        if neighbours_value <= value.into() || is_clique(self) {
            // Some best schedule has this request or else a neighbour. So its value is counted now,
            // and a neighbour is worth only what it adds to that.
            self.reduction.deferred.push(request as u32);
            self.reduction.settled_value += u128::from(value);
            self.reduction.values[request] = 0;
            neighbours.iter().for_each(|&neighbour| self.lower_value(neighbour, value));
            return;
        }
        for &neighbour in neighbours {
            // Domination: this request can replace the neighbour in any schedule.
            if self.reduction.values[neighbour] <= value
                && self.conflicts_with_all(neighbour, neighbours)
            {
                self.lower_value(neighbour, value);
            }
        }
    }

    /// Whether `request` conflicts with each of `others` that is still open.
    fn conflicts_with_all(&mut self, request: usize, others: &[usize]) -> bool {
        others.iter().all(|&other| {
            self.comparisons_left = self.comparisons_left.saturating_sub(1);
            self.reduction.values[other] == 0 || share_a_row(self.model, request, other)
        })
    }

    fn lower_value(&mut self, request: usize, loss: u64) {
        self.comparisons_left += COMPARISONS_PER_SUCCESS;
        let values = &mut self.reduction.values;
        values[request] = values[request].saturating_sub(loss);
        for &neighbour in self.conflicts.listed(request) {
            if values[neighbour as usize] > 0 && !self.is_queued[neighbour as usize] {
                self.is_queued[neighbour as usize] = true;
                self.queue.push_back(neighbour);
            }
        }
    }
}
