//! Single runs of any value at one capacity, as a minimum-cost flow.
//!
//! Each unit of flow is one channel, from the first row boundary to the last. An arc is either a
//! request or a row in which the channel is idle.

use std::{cmp::Reverse, collections::BinaryHeap};

use crate::{budget::Budget, model::Model};

/// What routing one channel costs, in passes.
const PASSES_PER_CHANNEL: u64 = 8;

#[derive(Clone, Copy)]
enum FlowArc {
    Idle,
    /// Accepts the request if it goes forwards, and takes it back otherwise.
    Request(u32),
}

struct Network<'a> {
    model: &'a Model,
    schedule: Vec<bool>,
    /// The requests that start or end at each boundary.
    incident: Vec<Vec<u32>>,
    /// The channels that are idle in each row.
    idle: Vec<u64>,
    /// The most that one more channel could earn up to each boundary, when last computed.
    potentials: Vec<i128>,
}

/// An optimal schedule, if the model is of this kind and the budget covers all its channels.
pub fn solve(model: &Model, budget: &mut Budget) -> Option<Vec<bool>> {
    let channels = model.capacities[0];
    let work_per_channel = PASSES_PER_CHANNEL * model.size();
    if channels > budget.left() / work_per_channel
        || !model.is_plain_intervals()
        || model.capacities.iter().any(|&capacity| capacity != channels)
    {
        return None;
    }
    let mut network = Network::new(model);
    for _ in 0..channels {
        if budget.is_spent() {
            return None;
        }
        network.route_channel();
        budget.spend(work_per_channel);
    }
    Some(network.schedule)
}

impl<'a> Network<'a> {
    fn new(model: &'a Model) -> Self {
        let mut incident = vec![Vec::new(); model.row_count() + 1];
        for (run, request) in model.runs().iter().zip(0..) {
            incident[run.start as usize].push(request);
            incident[run.end as usize].push(request);
        }
        let mut network = Self {
            model,
            schedule: vec![false; model.request_count()],
            idle: vec![0; model.row_count()],
            potentials: Vec::new(),
            incident,
        };
        // Without flow all arcs go forwards.
        let mut potentials = vec![0; model.row_count() + 1];
        for from in 0..model.row_count() {
            for (_, to, gain) in network.arcs_from(from) {
                potentials[to] = potentials[to].max(potentials[from] + gain);
            }
        }
        network.potentials = potentials;
        network
    }

    /// The arcs with room for one more channel, each with where it leads and what it earns.
    fn arcs_from(&self, from: usize) -> impl Iterator<Item = (FlowArc, usize, i128)> {
        let onward = (from < self.idle.len()).then_some(from + 1);
        let back = from.checked_sub(1).filter(|&row| self.idle[row] > 0);
        let through_request = move |&request: &u32| {
            let run = self.model.runs()[request as usize];
            let value = i128::from(self.model.values[request as usize]);
            let (tail, head, gain) = match self.schedule[request as usize] {
                true => (run.end, run.start, -value),
                false => (run.start, run.end, value),
            };
            (tail as usize == from).then_some((FlowArc::Request(request), head as usize, gain))
        };
        let idle = onward.into_iter().chain(back).map(|to| (FlowArc::Idle, to, 0));
        idle.chain(self.incident[from].iter().filter_map(through_request))
    }

    /// Dijkstra's algorithm on what each path loses against the potentials.
    fn route_channel(&mut self) {
        let mut losses = vec![i128::MAX; self.potentials.len()];
        let mut reached_by = vec![(FlowArc::Idle, 0); losses.len()];
        let mut frontier = BinaryHeap::from([Reverse((0, 0))]);
        losses[0] = 0;
        while let Some(Reverse((loss, from))) = frontier.pop() {
            if loss > losses[from] {
                continue;
            }
            for (arc, to, gain) in self.arcs_from(from) {
                let loss = loss + self.potentials[to] - self.potentials[from] - gain;
                if loss < losses[to] {
                    (losses[to], reached_by[to]) = (loss, (arc, from));
                    frontier.push(Reverse((loss, to)));
                }
            }
        }
        self.potentials.iter_mut().zip(losses).for_each(|(potential, loss)| *potential -= loss);
        let mut to = self.idle.len();
        while to > 0 {
            let (arc, from) = reached_by[to];
            match arc {
                FlowArc::Request(request) => self.schedule[request as usize] ^= true,
                FlowArc::Idle if from < to => self.idle[from] += 1,
                FlowArc::Idle => self.idle[to] -= 1,
            }
            to = from;
        }
    }
}
