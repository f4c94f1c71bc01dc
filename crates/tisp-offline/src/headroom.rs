//! The capacity left in each row while a schedule is built.

use std::ops::Range;

use crate::model::{Model, Run};

/// A forest of segment trees, each as wide as the mean run: short runs then cost no more than a
/// plain array, and long ones a logarithm.
pub struct Headroom<'a> {
    model: &'a Model,
    /// Node `i` of level `k` covers the rows `i << k..(i + 1) << k`.
    levels: Vec<Vec<Node>>,
}

#[derive(Clone, Copy)]
struct Node {
    /// The least room in its rows, not counting what its ancestors have `taken`.
    least: u64,
    /// What was taken from all its rows at once.
    taken: u64,
}

impl<'a> Headroom<'a> {
    /// Starts with `rooms` in the rows of `model`.
    pub fn new(model: &'a Model, rooms: &[u64]) -> Self {
        let covered: usize = model.runs().iter().map(|run| run.rows().len()).sum();
        let height = (covered / model.runs().len().max(1) / 2).max(1).ilog2() as usize;
        let mut leaves: Vec<_> = rooms.iter().map(|&least| Node { least, taken: 0 }).collect();
        leaves.resize(rooms.len().next_multiple_of(1 << height), Node { least: 0, taken: 0 });
        let mut levels = vec![leaves];
        for below in 0..height {
            let parent = |pair: &[Node]| Node { least: pair[0].least.min(pair[1].least), taken: 0 };
            levels.push(levels[below].chunks(2).map(parent).collect());
        }
        Self { model, levels }
    }

    pub fn fits(&self, request: usize) -> bool {
        let (top, demand) = (self.levels.len() - 1, self.model.demands[request]);
        let has_room = |&run| nodes_over(run, top).all(|at| self.has_room(top, at, run, demand));
        self.model.runs_of(request).iter().all(has_room)
    }

    /// Takes the room for `request`, if there is enough.
    pub fn admit(&mut self, request: usize) -> bool {
        let (model, top) = (self.model, self.levels.len() - 1);
        let fits = self.fits(request);
        if fits {
            for &run in model.runs_of(request) {
                nodes_over(run, top).for_each(|at| self.take(top, at, run, model.demands[request]));
            }
        }
        fits
    }

    fn has_room(&self, level: usize, at: usize, run: Run, needed: u64) -> bool {
        let node = self.levels[level][at];
        node.least >= needed
            || !covers(run, level, at)
                && children_over(run, level, at)
                    .all(|child| self.has_room(level - 1, child, run, needed + node.taken))
    }

    fn take(&mut self, level: usize, at: usize, run: Run, demand: u64) {
        if covers(run, level, at) {
            let node = &mut self.levels[level][at];
            node.least -= demand;
            node.taken += demand;
            return;
        }
        children_over(run, level, at).for_each(|child| self.take(level - 1, child, run, demand));
        let below = &self.levels[level - 1];
        let least = below[2 * at].least.min(below[2 * at + 1].least);
        let node = &mut self.levels[level][at];
        node.least = least - node.taken;
    }
}

fn covers(run: Run, level: usize, at: usize) -> bool {
    run.start as usize <= at << level && (at + 1) << level <= run.end as usize
}

fn nodes_over(run: Run, level: usize) -> Range<usize> {
    run.start as usize >> level..((run.end as usize - 1) >> level) + 1
}

fn children_over(run: Run, level: usize, at: usize) -> Range<usize> {
    let nodes = nodes_over(run, level - 1);
    nodes.start.max(2 * at)..nodes.end.min(2 * at + 2)
}
