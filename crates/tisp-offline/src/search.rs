//! Narrows the bracket of one connected model: price, improve, fix, branch.

use rayon::prelude::*;

use crate::{
    anneal::anneal,
    bracket::Bracket,
    budget::{Budget, Deadline},
    certificate::Certificate,
    cliques, flow,
    kernel::{Kernel, Ruling},
    model::Model,
    pricing::{Priced, price},
    shortlist, single_runs,
    split::Component,
};

/// An exclusive model this small is searched on bit sets without being priced.
const TINY_REQUESTS: usize = 48;
/// A larger one is searched that way if prices leave a gap of more than one part in this many.
const LOOSE_GAP_PARTS: u128 = 8;
/// What finding a kernel costs, in passes.
const KERNEL_PASSES: u64 = 60;
/// Branching is skipped on a budget of fewer passes.
const BRANCHING_PASSES: u64 = 4000;
/// Local search gets no more passes than this, or its share of the budget, before branching.
const ANNEALING_PASSES: u64 = 4000;
/// A share this close to 0 or 1 is taken as decided when looking for a schedule.
const INTEGRALITY_TOLERANCE: f64 = 0.02;
/// Keeps the recursion well within the stack of any thread.
const MAX_DEPTH: u32 = 150;

/// What a search begins with.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum FirstStep {
    /// The exact problems of one run for each request.
    SingleRuns,
    /// The linear relaxation.
    #[default]
    Prices,
}

/// Where in the search a model stands.
#[derive(Clone, Copy, Default)]
struct SearchNode {
    /// Only a schedule worth more than this is of use.
    floor: u128,
    depth: u32,
    first_step: FirstStep,
}

/// Narrows the bracket of each component, and returns the prices of those that were priced as a
/// whole.
///
/// `work` is divided beforehand, by size, so that no share depends on how threads are scheduled.
pub fn narrow_components(
    kernel: &Kernel,
    brackets: &mut [Bracket],
    first_step: FirstStep,
    work: u64,
    deadline: &Deadline,
) -> Vec<Option<Certificate>> {
    let open = kernel.components.iter().zip(&*brackets).filter(|(_, bracket)| !bracket.is_exact());
    let total_size = open.map(|(component, _)| component.model.size()).sum();
    let whole = Budget::new(work, deadline);
    let narrow = |(Component { model, .. }, bracket): (&Component, &mut Bracket)| {
        if bracket.is_exact() {
            return None;
        }
        let mut budget = Budget::new(whole.share(model.size(), total_size), deadline);
        // This empties the budget if the deadline has passed.
        budget.spend(0);
        SearchNode { first_step, ..SearchNode::default() }.narrow(model, bracket, &mut budget)
    };
    kernel.components.par_iter().zip(brackets).with_max_len(1).map(narrow).collect()
}

impl SearchNode {
    fn to_beat(self, bracket: &Bracket) -> u128 {
        self.floor.max(bracket.lower)
    }

    /// Whether nothing of use is left to find.
    fn is_closed(self, bracket: &Bracket) -> bool {
        bracket.upper <= self.to_beat(bracket)
    }

    fn can_branch(self, model: &Model, budget: &Budget) -> bool {
        self.depth < MAX_DEPTH && budget.left() / model.size() >= BRANCHING_PASSES
    }

    /// Tries each method in turn, the cheapest first, until the bracket is closed. Returns the
    /// prices of the whole model, if it came to those.
    fn narrow(
        self,
        model: &Model,
        bracket: &mut Bracket,
        budget: &mut Budget,
    ) -> Option<Certificate> {
        if let Some(schedule) = flow::solve(model, budget) {
            bracket.keep_if_better(model, schedule);
            bracket.close();
            return None;
        }
        let fits_bit_sets = model.request_count() <= cliques::MAX_REQUESTS && model.is_exclusive();
        if fits_bit_sets && model.request_count() <= TINY_REQUESTS {
            self.search_bit_sets(model, bracket, budget);
        }
        if self.first_step == FirstStep::SingleRuns
            && !self.is_closed(bracket)
            && let Some(rough) = single_runs::narrow(model, bracket, budget)
            && self.try_shortlist(model, &rough, bracket, budget)
        {
            return None;
        }
        if self.is_closed(bracket) {
            return None;
        }
        let priced = self.price(model, bracket, budget);
        let can_branch = self.can_branch(model, budget);
        if self.depth == 0 && !self.try_shortlist(model, &priced.certificate, bracket, budget) {
            self.improve(model, &priced, bracket, can_branch, budget);
        }
        let gap = bracket.upper.saturating_sub(self.to_beat(bracket));
        if fits_bit_sets && gap > bracket.upper / LOOSE_GAP_PARTS {
            self.search_bit_sets(model, bracket, budget);
        }
        if can_branch && !self.is_closed(bracket) {
            self.branch(model, &priced, bracket, budget);
        }
        Some(priced.certificate)
    }

    fn search_bit_sets(self, model: &Model, bracket: &mut Bracket, budget: &mut Budget) {
        budget.lend(budget.share(3, 4), |loan| cliques::search(model, bracket, self.floor, loan));
    }

    fn price(self, model: &Model, bracket: &mut Bracket, budget: &mut Budget) -> Priced {
        let is_closed = |bracket: &Bracket| self.is_closed(bracket);
        budget.lend(budget.share(1, 2), |loan| price(model, bracket, is_closed, loan))
    }

    /// Spends the budget on a shortlist, if it is too small to search the whole model. Says whether
    /// it did.
    fn try_shortlist(
        self,
        model: &Model,
        rough: &Certificate,
        bracket: &mut Bracket,
        budget: &mut Budget,
    ) -> bool {
        let search = |listed: &Model, bracket: &mut Bracket, budget: &mut Budget| {
            let priced = self.price(listed, bracket, budget);
            self.improve(listed, &priced, bracket, false, budget);
            priced
        };
        !self.is_closed(bracket)
            && !self.can_branch(model, budget)
            && shortlist::narrow(model, rough, bracket, budget, &search)
    }

    /// Looks for a better schedule. If it `can_branch` afterwards, it leaves work for that.
    fn improve(
        self,
        model: &Model,
        priced: &Priced,
        bracket: &mut Bracket,
        can_branch: bool,
        budget: &mut Budget,
    ) {
        self.solve_undecided(model, priced, bracket, budget);
        if self.is_closed(bracket) {
            return;
        }
        let is_worth_trying = |&request: &u32| {
            priced.certificate.ruling(request as usize, bracket.lower) != Ruling::Decline
        };
        let candidates: Vec<_> =
            (0..model.request_count() as u32).filter(is_worth_trying).collect();
        let passes = ANNEALING_PASSES.min(model.size());
        let work = match can_branch {
            true => budget.share(1, 2).min(passes * model.size()),
            false => budget.left(),
        };
        budget.lend(work, |loan| anneal(model, &candidates, bracket, loan));
    }

    /// Fixes the requests on which the relaxation and the best schedule agree, and searches the
    /// rest.
    fn solve_undecided(
        self,
        model: &Model,
        priced: &Priced,
        bracket: &mut Bracket,
        budget: &mut Budget,
    ) {
        let ruling = |request: usize| match priced.shares[request] {
            share if share > 1.0 - INTEGRALITY_TOLERANCE && bracket.schedule[request] => {
                Ruling::Accept
            }
            share if share < INTEGRALITY_TOLERANCE && !bracket.schedule[request] => Ruling::Decline,
            _ => Ruling::Open,
        };
        let open = model.requests().filter(|&request| ruling(request) == Ruling::Open).count();
        let is_affordable = budget.left() > 2 * KERNEL_PASSES * model.size();
        if !self.is_closed(bracket) && is_affordable && open <= model.request_count() / 2 {
            let explore = |loan: &mut Budget| self.explore(model, ruling, loan);
            if let Some(found) = budget.lend(budget.share(1, 3), explore) {
                bracket.keep_if_better(model, found.schedule);
            }
        }
    }

    /// Fixes what the prices prove, and branches on the open request that is most fractional,
    /// weighted by its value and its runs.
    fn branch(self, model: &Model, priced: &Priced, bracket: &mut Bracket, budget: &mut Budget) {
        let proven = |request, to_beat| priced.certificate.ruling(request, to_beat);
        let branching_score = |request: usize| {
            let share = priced.shares[request];
            let weight = model.values[request] as f64 * model.runs_of(request).len() as f64;
            (share.min(1.0 - share) + 1e-6) * weight
        };
        let to_beat = self.to_beat(bracket);
        let pivot = (model.requests().filter(|&request| proven(request, to_beat) == Ruling::Open))
            .max_by(|&a, &b| branching_score(a).total_cmp(&branching_score(b)));
        let mut bound = 0;
        for choice in [Ruling::Accept, Ruling::Decline] {
            if budget.is_spent() || self.is_closed(bracket) {
                return;
            }
            let floor = self.to_beat(bracket);
            let ruling = |at| if Some(at) == pivot { choice } else { proven(at, floor) };
            if let Some(found) = (Self { floor, ..self }).explore(model, ruling, budget) {
                bracket.keep_if_better(model, found.schedule);
                bound = bound.max(found.upper);
            }
        }
        bracket.cap_upper(bound.max(self.floor));
    }

    /// A bracket on the schedules that follow `ruling`, if there are any.
    fn explore(
        self,
        model: &Model,
        ruling: impl Fn(usize) -> Ruling,
        budget: &mut Budget,
    ) -> Option<Bracket> {
        budget.spend(KERNEL_PASSES * model.size());
        let kernel = Kernel::under(model, ruling)?;
        let mut size_left: u64 =
            kernel.components.iter().map(|component| component.model.size()).sum();
        let mut bound_so_far = kernel.settled_value;
        let mut brackets = Vec::with_capacity(kernel.components.len());
        for component in kernel.components.iter().map(|component| &component.model) {
            // Only the last and largest component gets a floor, since all others are bounded by
            // then.
            let is_last = size_left == component.size();
            let floor = if is_last { self.floor.saturating_sub(bound_so_far) } else { 0 };
            let node = Self { floor, depth: self.depth + 1, first_step: FirstStep::Prices };
            let mut bracket = Bracket::trivial(component);
            let work = budget.share(component.size(), size_left);
            budget.lend(work, |loan| node.narrow(component, &mut bracket, loan));
            size_left -= component.size();
            bound_so_far += bracket.upper;
            brackets.push(bracket);
        }
        Some(kernel.assemble(model, &brackets))
    }
}
