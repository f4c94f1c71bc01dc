//! Splits a model into components that share no row.

use crate::{
    model::{Model, Run},
    rows::tighten,
};

/// A model made of some requests of another.
pub struct Component {
    pub model: Model,
    /// The number that each request has in the other model.
    pub origins: Vec<u32>,
}

impl Component {
    /// The same without the requests that are not `kept`.
    pub fn only(self, kept: Vec<u32>) -> Self {
        Self {
            model: tighten(&self.model, &kept, &self.model.capacities),
            origins: kept.into_iter().map(|request| self.origins[request as usize]).collect(),
        }
    }
}

/// The connected components of `whole`, in which every request has a run.
pub fn split(whole: Component) -> Vec<Component> {
    let Component { model, origins } = &whole;
    let (component_of_row, component_count) = label_rows(model);
    if component_count == 1 {
        return vec![whole];
    }
    let empty = |_| Component { model: Model::new(Vec::new()), origins: Vec::new() };
    let mut components: Vec<_> = (0..component_count).map(empty).collect();
    let mut row_in_component = Vec::with_capacity(model.row_count());
    for (&component, &capacity) in component_of_row.iter().zip(&model.capacities) {
        let capacities = &mut components[component as usize].model.capacities;
        row_in_component.push(capacities.len() as u32);
        capacities.push(capacity);
    }
    for request in model.requests() {
        let runs = model.runs_of(request);
        let component = &mut components[component_of_row[runs[0].start as usize] as usize];
        let runs = runs.iter().map(|run| {
            let start = row_in_component[run.start as usize];
            Run { start, end: start + (run.end - run.start) }
        });
        component.model.push(model.values[request], model.demands[request], runs);
        component.origins.push(origins[request]);
    }
    components
}

/// The component of each row, and their number.
fn label_rows(model: &Model) -> (Vec<u32>, u32) {
    // A union-find forest in which a parent never comes after its child.
    let mut parents = join_within_runs(model);
    for pair in model.requests().flat_map(|request| model.runs_of(request).windows(2)) {
        let (a, b) = (root(&mut parents, pair[0].start), root(&mut parents, pair[1].start));
        parents[a.max(b) as usize] = a.min(b);
    }
    let mut labels = parents;
    let mut count = 0;
    for row in 0..labels.len() {
        let parent = labels[row] as usize;
        labels[row] = if parent == row { count } else { labels[parent] };
        count += u32::from(parent == row);
    }
    (labels, count)
}

/// For each row, the first row of the stretch that overlapping runs join it to.
fn join_within_runs(model: &Model) -> Vec<u32> {
    // Each slot first holds the furthest end of the runs that start in its row.
    let mut slots = vec![0; model.row_count()];
    for run in model.runs() {
        slots[run.start as usize] = run.end.max(slots[run.start as usize]);
    }
    let (mut first, mut reach) = (0, 0);
    for (slot, row) in slots.iter_mut().zip(0..) {
        if reach <= row {
            first = row;
        }
        reach = reach.max(std::mem::replace(slot, first));
    }
    slots
}

fn root(parents: &mut [u32], mut row: u32) -> u32 {
    while parents[row as usize] != row {
        let grandparent = parents[parents[row as usize] as usize];
        parents[row as usize] = grandparent;
        row = grandparent;
    }
    row
}
