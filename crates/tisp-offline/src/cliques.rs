//! Branch and bound for small exclusive models, on bit sets.
//!
//! The bound covers the requests with cliques, of which a schedule has at most one member each.
//! Unlike the relaxation, it sees cliques whose members have no single point in common.

use bumpalo::Bump;

use crate::{bracket::Bracket, budget::Budget, conflicts::share_a_row, model::Model};

const WORDS: usize = 4;
pub const MAX_REQUESTS: usize = 64 * WORDS;

#[derive(Clone, Copy, Default)]
struct RequestSet([u64; WORDS]);

impl RequestSet {
    fn of(members: impl Iterator<Item = usize>) -> Self {
        members.fold(Self::default(), Self::toggled)
    }

    fn toggled(mut self, member: usize) -> Self {
        self.0[member / 64] ^= 1 << (member % 64);
        self
    }

    fn contains(self, member: usize) -> bool {
        self.0[member / 64] >> (member % 64) & 1 == 1
    }

    fn and(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }

    fn without(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & !other.0[word]))
    }

    fn count(self) -> u32 {
        self.0.iter().map(|bits| bits.count_ones()).sum()
    }

    fn first(self) -> Option<usize> {
        let word = self.0.iter().position(|&bits| bits != 0)?;
        Some(64 * word + self.0[word].trailing_zeros() as usize)
    }
}

/// A request to branch on, with a bound on what it and those before it can add.
type Branch = (usize, u128);

struct CliqueSearch<'a, 'b> {
    values: &'a [u64],
    neighbours: &'a [RequestSet],
    /// The part of each value that no clique has covered yet.
    uncovered: &'a mut [u64],
    clique: &'a mut [usize],
    best: Option<RequestSet>,
    best_value: u128,
    budget: &'a mut Budget<'b>,
}

/// Looks for a schedule worth more than `floor`, and closes `bracket` if the budget suffices.
pub fn search(model: &Model, bracket: &mut Bracket, floor: u128, budget: &mut Budget) {
    let arena = Bump::new();
    let count = model.request_count();
    let neighbours_among = |request, order: &[usize]| {
        let is_neighbour = |other| other != request && share_a_row(model, request, other);
        RequestSet::of((0..count).filter(|&at| is_neighbour(order[at])))
    };
    let order = arena.alloc_slice_fill_iter(model.requests());
    let neighbours = arena.alloc_slice_fill_with(count, |request| neighbours_among(request, order));
    put_highest_degree_last(order, neighbours);
    let mut search = CliqueSearch {
        values: arena.alloc_slice_fill_with(count, |at| model.values[order[at]]),
        neighbours: arena.alloc_slice_fill_with(count, |at| neighbours_among(order[at], order)),
        uncovered: arena.alloc_slice_fill_default(count),
        clique: arena.alloc_slice_fill_default(count),
        best: None,
        best_value: floor.max(bracket.lower),
        budget,
    };
    let scratch = arena.alloc_slice_fill_default(count * (count + 1) / 2);
    let is_complete = search.expand(RequestSet::default(), 0, RequestSet::of(0..count), scratch);
    if let Some(best) = search.best {
        let mut schedule = vec![false; count];
        (0..count).for_each(|at| schedule[order[at]] = best.contains(at));
        bracket.keep_if_better(model, schedule);
    }
    if is_complete {
        bracket.cap_upper(search.best_value);
    }
}

/// Branching starts from the back, and a request with many neighbours leaves little to search.
fn put_highest_degree_last(order: &mut [usize], neighbours: &[RequestSet]) {
    let mut left = RequestSet::of(0..order.len());
    for last in (0..order.len()).rev() {
        let degree = |&at: &usize| neighbours[order[at]].and(left).count();
        order.swap((0..=last).max_by_key(degree).unwrap_or(last), last);
        left = left.toggled(order[last]);
    }
}

impl CliqueSearch<'_, '_> {
    /// Tries the ways to extend `chosen` from `open`. False if the budget ran out first.
    fn expand(
        &mut self,
        chosen: RequestSet,
        value: u128,
        mut open: RequestSet,
        scratch: &mut [Branch],
    ) -> bool {
        if value > self.best_value {
            (self.best, self.best_value) = (Some(chosen), value);
        }
        let count = self.cover(open, scratch);
        let (branches, scratch) = scratch.split_at_mut(count);
        for &(request, bound) in branches.iter().rev() {
            if value + bound <= self.best_value {
                break;
            }
            open = open.toggled(request);
            let value = value + u128::from(self.values[request]);
            let compatible = open.without(self.neighbours[request]);
            if self.budget.is_spent()
                || !self.expand(chosen.toggled(request), value, compatible, scratch)
            {
                return false;
            }
        }
        true
    }

    /// Covers `open` with cliques. Each takes the least uncovered value of its members from all of
    /// them, and adds that to the bound. A request joins `branches` once its value is used up.
    /// Returns the number of branches.
    fn cover(&mut self, mut open: RequestSet, branches: &mut [Branch]) -> usize {
        self.uncovered.copy_from_slice(self.values);
        let (mut count, mut bound, mut work) = (0, 0, 8);
        while open.first().is_some() {
            let (mut joinable, mut size, mut least) = (open, 0, u64::MAX);
            while let Some(request) = joinable.first() {
                joinable = joinable.and(self.neighbours[request]);
                least = least.min(self.uncovered[request]);
                self.clique[size] = request;
                size += 1;
            }
            bound += u128::from(least);
            work += 3 * size as u64;
            for &request in &self.clique[..size] {
                self.uncovered[request] -= least;
                if self.uncovered[request] == 0 {
                    open = open.toggled(request);
                    branches[count] = (request, bound);
                    count += 1;
                }
            }
        }
        self.budget.spend(work);
        count
    }
}
