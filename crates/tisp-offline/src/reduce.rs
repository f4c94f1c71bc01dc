//! Settles requests of an exclusive model by rules that keep the optimum.

use std::collections::VecDeque;

use crate::{
    conflicts::{Conflicts, share_a_row},
    model::Model,
};

/// The rules are given up where they achieve little: this many pairs of requests may be compared...
const FIRST_COMPARISONS: usize = 1 << 19;
/// ...and this many more each time a rule applies to one.
const COMPARISONS_PER_SUCCESS: usize = 64;

/// The optimum of the model is `banked` plus its optimum under the new `values`.
pub struct Reduction {
    /// 0 for a request that is no longer in question.
    pub values: Vec<u64>,
    /// To be accepted after all others, last first, wherever they still fit.
    pub deferred: Vec<u32>,
    pub banked: u128,
}

struct Reducer<'a> {
    model: &'a Model,
    conflicts: &'a Conflicts,
    reduction: Reduction,
    queue: VecDeque<u32>,
    is_queued: Vec<bool>,
    comparisons_left: usize,
}

/// Applies the rules until none fits. Every request of `model` has a value above 0.
pub fn reduce(model: &Model) -> Reduction {
    let conflicts = Conflicts::new(model);
    let mut reducer = Reducer {
        model,
        conflicts: &conflicts,
        reduction: Reduction { values: model.values.clone(), deferred: Vec::new(), banked: 0 },
        queue: (0..model.request_count() as u32).collect(),
        is_queued: vec![true; model.request_count()],
        comparisons_left: FIRST_COMPARISONS,
    };
    let mut rivals = Vec::new();
    while let Some(request) = reducer.queue.pop_front()
        && reducer.comparisons_left > 0
    {
        let request = request as usize;
        reducer.is_queued[request] = false;
        let values = &reducer.reduction.values;
        if values[request] > 0 && !conflicts.listed(request).is_empty() {
            let listed = conflicts.listed(request).iter().map(|&rival| rival as usize);
            rivals.clear();
            rivals.extend(listed.filter(|&rival| values[rival] > 0));
            reducer.examine(request, &rivals);
        }
    }
    reducer.reduction
}

impl Reducer<'_> {
    fn examine(&mut self, request: usize, rivals: &[usize]) {
        let values = &self.reduction.values;
        let value = values[request];
        let rivals_value: u128 = rivals.iter().map(|&rival| u128::from(values[rival])).sum();
        let is_clique = |reducer: &mut Self| {
            (1..rivals.len()).all(|count| reducer.meets_all(rivals[count], &rivals[..count]))
        };
        if rivals_value <= value.into() || is_clique(self) {
            // Accepting a rival costs exactly this request, which is otherwise free to have.
            self.reduction.deferred.push(request as u32);
            self.reduction.banked += u128::from(value);
            self.reduction.values[request] = 0;
            rivals.iter().for_each(|&rival| self.devalue(rival, value));
            return;
        }
        for &rival in rivals {
            // Domination: this request can stand in for the rival in any schedule.
            if self.reduction.values[rival] <= value && self.meets_all(rival, rivals) {
                self.devalue(rival, value);
            }
        }
    }

    /// Whether `request` conflicts with each of `others` that is still in question.
    fn meets_all(&mut self, request: usize, others: &[usize]) -> bool {
        others.iter().all(|&other| {
            self.comparisons_left = self.comparisons_left.saturating_sub(1);
            self.reduction.values[other] == 0 || share_a_row(self.model, request, other)
        })
    }

    fn devalue(&mut self, request: usize, loss: u64) {
        self.comparisons_left += COMPARISONS_PER_SUCCESS;
        let values = &mut self.reduction.values;
        values[request] = values[request].saturating_sub(loss);
        for &rival in self.conflicts.listed(request) {
            if values[rival as usize] > 0 && !self.is_queued[rival as usize] {
                self.is_queued[rival as usize] = true;
                self.queue.push_back(rival);
            }
        }
    }
}
