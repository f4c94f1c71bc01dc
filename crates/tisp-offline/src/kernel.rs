//! What is left of a model once everything easy is settled.

use crate::{
    bracket::{Bracket, accepted, add_what_fits, rooms, value_of},
    contained::irreplaceable,
    headroom::Headroom,
    intervals,
    model::Model,
    reduce::{Reduction, reduce},
    rows::tighten,
    split::{Component, split},
};

/// What a branch of the search has fixed about a request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ruling {
    Open,
    Accept,
    Decline,
}

/// The optimum, under the rulings given, is `settled_value` plus the optimum of each component.
pub struct Kernel {
    /// Connected, and smallest first.
    pub components: Vec<Component>,
    pub settled_value: u128,
    settled: Vec<bool>,
    /// To be accepted after all others, last first, wherever they still fit.
    deferred: Vec<u32>,
}

impl Kernel {
    /// The kernel with nothing decided beforehand.
    pub fn of(model: &Model) -> Self {
        Self::under(model, |_| Ruling::Open).expect("accepting nothing is valid")
    }

    /// `None` if the requests to accept do not fit together.
    pub fn under(model: &Model, ruling: impl Fn(usize) -> Ruling) -> Option<Self> {
        let settled: Vec<_> = model.requests().map(|at| ruling(at) == Ruling::Accept).collect();
        let rooms = rooms(model, &settled)?;
        let mut origins: Vec<_> = (0..model.request_count() as u32).collect();
        origins.retain(|&at| ruling(at as usize) == Ruling::Open && model.values[at as usize] > 0);
        if rooms.iter().min() < model.demands.iter().max() {
            let headroom = Headroom::new(model, &rooms);
            origins.retain(|&request| headroom.fits(request as usize));
        }
        let settled_value = value_of(model, &settled);
        let mut kernel =
            Self { components: Vec::new(), settled_value, settled, deferred: Vec::new() };
        let open = Component { model: tighten(model, &origins, &rooms), origins };
        drop(rooms);
        kernel.decompose(open);
        kernel.components.sort_by_cached_key(|component| component.model.size());
        Some(kernel)
    }

    /// Reduces `open` and splits it, keeping the components that cannot be solved directly.
    fn decompose(&mut self, open: Component) {
        let Some(mut open) = self.settle_easy(open) else { return };
        // A smaller model has room to list the neighbours of more requests, so the rules are
        // applied again for as long as a round removes an eighth of them.
        let mut is_shrinking = open.model.is_exclusive();
        while is_shrinking {
            let count_before = open.origins.len();
            let kept = irreplaceable(&open.model);
            if kept.len() < count_before {
                let Some(rest) = self.settle_easy(open.only(kept)) else { return };
                open = rest;
            }
            let reduced = self.reduce(open);
            let Some(reduced) = self.settle_easy(reduced) else { return };
            is_shrinking = reduced.origins.len() < count_before - count_before / 8;
            open = reduced;
        }
        for component in split(open) {
            let unsettled = self.settle_easy(component);
            self.components.extend(unsettled);
        }
    }

    /// Accepts the requests that cover no row, and solves the rest if that can be done directly.
    fn settle_easy(&mut self, mut component: Component) -> Option<Component> {
        let mut position = 0;
        let Component { model, origins } = &mut component;
        origins.retain(|&origin| {
            let is_free = model.runs_of(position).is_empty();
            if is_free {
                self.accept(origin, model.values[position]);
            }
            position += 1;
            !is_free
        });
        model.drop_requests_without_runs();
        model.simplify_demands();
        let Some(schedule) = intervals::solve(model) else { return Some(component) };
        accepted(&schedule).for_each(|at| self.accept(origins[at], model.values[at]));
        None
    }

    fn accept(&mut self, request: u32, value: u64) {
        self.settled[request as usize] = true;
        self.settled_value += u128::from(value);
    }

    fn reduce(&mut self, Component { mut model, origins }: Component) -> Component {
        let Reduction { values, deferred, settled_value } = reduce(&model);
        self.deferred.extend(deferred.into_iter().map(|request| origins[request as usize]));
        self.settled_value += settled_value;
        let kept: Vec<_> = (0..values.len() as u32).filter(|&at| values[at as usize] > 0).collect();
        model.values = values;
        Component { model, origins }.only(kept)
    }

    pub fn trivial_brackets(&self) -> Vec<Bracket> {
        self.components.iter().map(|component| Bracket::trivial(&component.model)).collect()
    }

    /// The bracket on `model` that follows from one on each component.
    pub fn assemble(&self, model: &Model, brackets: &[Bracket]) -> Bracket {
        let mut schedule = self.settled.clone();
        for (component, bracket) in self.components.iter().zip(brackets) {
            accepted(&bracket.schedule)
                .for_each(|at| schedule[component.origins[at] as usize] = true);
        }
        if !self.deferred.is_empty() {
            add_what_fits(model, &mut schedule, self.deferred.iter().rev().map(|&at| at as usize));
        }
        let upper =
            self.settled_value + brackets.iter().map(|component| component.upper).sum::<u128>();
        Bracket { lower: value_of(model, &schedule), upper, schedule }
    }
}
