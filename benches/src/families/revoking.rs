//! Two rules that revoke, beside the same rules on `BTreeMap`s.

use std::{cmp::Reverse, collections::BTreeMap};

use tisp_core::{Batch, Capacity, Objective, Request, Segment, Tick};
use tisp_select::{Conditions, Registry};

use crate::{Contest, Implementation, peers::LoadMap, suite};

pub fn contests() -> Vec<Contest> {
    let inputs = [("scatter:n=1e6,t=2", 1), ("vod:n=2e5,load=1100", 1000)];
    let rules = [Rule::EarliestEnd, Rule::Lr];
    inputs
        .iter()
        .flat_map(|&(workload, units)| rules.map(|rule| contest(rule, workload, units)))
        .collect()
}

fn contest(rule: Rule, workload: &'static str, capacity: u64) -> Contest {
    let (name, objective) = match rule {
        Rule::EarliestEnd => ("earliest-end", Objective::Count),
        Rule::Lr => ("lr", Objective::Length),
    };
    let case = format!("{name}, {workload}, capacity {capacity}");
    Contest::new("revoking", case, suite::requests_in(workload), ["tisp", "BTreeMap"], move || {
        let trace = suite::trace(workload);
        let conditions = Conditions {
            capacity: Capacity::Pooled(capacity),
            objective,
            ..Conditions::of(&trace.requests)
        };
        let policy = Registry::default()
            .build(&suite::spec(name), &conditions)
            .expect("it revokes in a pool");
        let (expected, for_peer) =
            (held_at_the_end(&trace.requests, capacity, rule), trace.clone());
        vec![
            Implementation::new(expected, move || suite::run(&policy, &trace, 0)),
            Implementation::new(expected, move || {
                held_at_the_end(&for_peer.requests, capacity, rule)
            }),
        ]
    })
}

#[derive(Clone, Copy)]
enum Rule {
    EarliestEnd,
    Lr,
}

impl Rule {
    /// Of the requests over a full point, the one of least rank is revoked first.
    fn rank(self, held: &Request<'_>) -> i128 {
        match self {
            Self::EarliestEnd => -i128::from(held.end()),
            Self::Lr => held.length().into(),
        }
    }

    fn allows(self, new: &Request<'_>, victim: &Request<'_>, earlier_victims: usize) -> bool {
        let (won, lost) = (u128::from(new.length()), u128::from(victim.length()));
        match self {
            Self::EarliestEnd => earlier_victims == 0 && victim.end() > new.end(),
            Self::Lr => won > lost && won * (won - lost) > lost * lost,
        }
    }
}

fn held_at_the_end(requests: &Batch, capacity: u64, rule: Rule) -> u64 {
    let mut maps = Maps { capacity, ..Maps::default() };
    let (mut held, mut victims) = (0, Vec::new());
    for (number, request) in requests.iter().enumerate() {
        victims.clear();
        let accepts = loop {
            let Some(victim) = maps.first_in_the_way(request.segments()) else { break true };
            let in_the_way = requests.request(victim);
            if !rule.allows(&request, &in_the_way, victims.len()) {
                break false;
            }
            maps.remove(in_the_way.segments(), victim);
            victims.push(victim);
        };
        // A declined request puts its victims back.
        for &number in if accepts { std::slice::from_ref(&number) } else { &victims } {
            let kept = requests.request(number);
            maps.insert(kept.segments(), number, rule.rank(&kept));
        }
        if accepts {
            held = held + 1 - victims.len() as u64;
        }
    }
    held
}

#[derive(Default)]
struct Maps {
    capacity: u64,
    /// From a segment's end and its request's number, to its start and the request's rank.
    by_end: BTreeMap<(Tick, usize), (Tick, i128)>,
    /// Kept only in a pool.
    loads: LoadMap,
    /// The longest segment so far, which bounds how far after a point those over it can end.
    longest: u64,
}

impl Maps {
    fn first_in_the_way(&self, segments: &[Segment]) -> Option<usize> {
        if self.capacity == 1 {
            return segments.iter().find_map(|segment| {
                let (key, (start, _)) = self.by_end.range((segment.start() + 1, 0)..).next()?;
                (*start < segment.end()).then_some(key.1)
            });
        }
        let full = self.loads.first_full(segments, self.capacity)?;
        let near =
            self.by_end.range((full + 1, 0)..(full.saturating_add_unsigned(self.longest + 1), 0));
        let over = near.filter(|(_, (start, _))| *start <= full);
        over.map(|(key, (_, rank))| (*rank, Reverse(key.1))).min().map(|least| least.1.0)
    }

    fn insert(&mut self, segments: &[Segment], number: usize, rank: i128) {
        for segment in segments {
            self.by_end.insert((segment.end(), number), (segment.start(), rank));
            self.longest = self.longest.max(segment.length());
        }
        if self.capacity > 1 {
            self.loads.change(segments, 1);
        }
    }

    fn remove(&mut self, segments: &[Segment], number: usize) {
        segments.iter().for_each(|segment| _ = self.by_end.remove(&(segment.end(), number)));
        if self.capacity > 1 {
            self.loads.change(segments, -1);
        }
    }
}
