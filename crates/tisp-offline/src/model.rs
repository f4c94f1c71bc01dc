//! The problem as an integer program, with time replaced by the few points that matter.
//!
//! A *row* is a point in time with a capacity. Rows are in time order, so a segment covers a *run*
//! of them, and any sum over a segment is a difference of prefix sums.

use std::ops::Range;

use crate::{
    Problem,
    endpoints::{Side, sweep},
};

/// Consecutive rows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Run {
    pub start: u32,
    pub end: u32,
}

impl Run {
    #[inline]
    pub fn rows(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// Choose requests of the greatest total value whose demands fit in every row.
#[derive(Clone, Debug)]
pub struct Model {
    pub capacities: Vec<u64>,
    pub values: Vec<u64>,
    pub demands: Vec<u64>,
    /// Request `i` owns `runs[offsets[i]..offsets[i + 1]]`, which are in order and disjoint.
    offsets: Vec<u32>,
    runs: Vec<Run>,
}

impl Model {
    /// A model without requests.
    pub fn new(capacities: Vec<u64>) -> Self {
        Self { capacities, values: vec![], demands: vec![], offsets: vec![0], runs: vec![] }
    }

    /// The pooled form of `problem`. There is a row wherever an end follows a start, since the
    /// load peaks only there. Resources lie one after another.
    pub fn of(problem: Problem<'_>) -> Self {
        let Problem { requests, capacity, objective } = problem;
        let mut runs = vec![Run::default(); requests.segments().len()];
        let (mut rows_passed, mut row_count) = (0, 0);
        sweep(requests, |side, endpoint| {
            let run = &mut runs[endpoint.segment()];
            match side {
                Side::Start => (run.start, row_count) = (rows_passed, rows_passed + 1),
                Side::End => (run.end, rows_passed) = (row_count, row_count),
            }
        });
        Self {
            capacities: vec![capacity.units(); row_count as usize],
            values: requests.iter().map(|request| objective.value(&request)).collect(),
            demands: requests.iter().map(|request| request.demand()).collect(),
            offsets: requests.offsets().to_vec(),
            runs,
        }
    }

    /// Appends a request. Empty runs are left out, and touching ones joined.
    pub fn push(&mut self, value: u64, demand: u64, runs: impl IntoIterator<Item = Run>) {
        let first = self.runs.len();
        for run in runs.into_iter().filter(|run| run.start < run.end) {
            match self.runs[first..].last_mut() {
                Some(last) if last.end == run.start => last.end = run.end,
                _ => self.runs.push(run),
            }
        }
        self.values.push(value);
        self.demands.push(demand);
        self.offsets.push(self.runs.len() as u32);
    }

    pub fn drop_requests_without_runs(&mut self) {
        for column in [&mut self.values, &mut self.demands] {
            let mut bounds = self.offsets.windows(2);
            column.retain(|_| bounds.next().is_some_and(|bounds| bounds[0] < bounds[1]));
        }
        self.offsets.dedup();
    }

    /// Restates demands in their smallest terms. Each request must fit on its own.
    pub fn simplify_demands(&mut self) {
        let Some(&least) = self.demands.iter().min() else { return };
        if self.capacities.iter().all(|&capacity| capacity < 2 * least) {
            self.capacities.fill(1);
            self.demands.fill(1);
        } else if least > 1 {
            let unit = self.demands.iter().copied().fold(0, tisp_core::gcd);
            self.capacities.iter_mut().chain(&mut self.demands).for_each(|units| *units /= unit);
        }
    }

    #[inline]
    pub fn request_count(&self) -> usize {
        self.values.len()
    }

    #[inline]
    pub fn requests(&self) -> Range<usize> {
        0..self.request_count()
    }

    #[inline]
    pub fn row_count(&self) -> usize {
        self.capacities.len()
    }

    #[inline]
    pub fn runs_of(&self, request: usize) -> &[Run] {
        &self.runs[self.offsets[request] as usize..self.offsets[request + 1] as usize]
    }

    /// The capacity that `request` takes, over all its rows.
    pub fn area(&self, request: usize) -> f64 {
        let rows: usize = self.runs_of(request).iter().map(|run| run.rows().len()).sum();
        rows as f64 * self.demands[request] as f64
    }

    /// The runs of all requests, one request after another.
    pub fn runs(&self) -> &[Run] {
        &self.runs
    }

    /// The work of one pass over the model.
    pub fn size(&self) -> u64 {
        (self.request_count() + self.row_count() + self.runs.len()) as u64
    }

    pub fn total_value(&self) -> u128 {
        self.values.iter().copied().map(u128::from).sum()
    }

    pub fn has_equal_values(&self) -> bool {
        self.values.iter().all(|&value| value == self.values[0])
    }

    pub fn has_unit_demands(&self) -> bool {
        self.demands.iter().all(|&demand| demand == 1)
    }

    /// Whether every request is one run of demand 1, given that each has a run.
    pub fn is_plain_intervals(&self) -> bool {
        self.runs.len() == self.request_count() && self.has_unit_demands()
    }

    /// Whether requests fit together exactly when they share no row.
    pub fn is_exclusive(&self) -> bool {
        self.has_unit_demands() && self.capacities.iter().all(|&capacity| capacity == 1)
    }

    /// The demand of `requests` on each row.
    pub fn loads(&self, requests: impl Iterator<Item = usize>) -> Vec<i128> {
        let mut loads = vec![0; self.row_count() + 1];
        for request in requests {
            for run in self.runs_of(request) {
                loads[run.start as usize] += i128::from(self.demands[request]);
                loads[run.end as usize] -= i128::from(self.demands[request]);
            }
        }
        loads.pop();
        for row in 1..loads.len() {
            loads[row] += loads[row - 1];
        }
        loads
    }
}
