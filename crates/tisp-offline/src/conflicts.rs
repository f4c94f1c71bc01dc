//! The conflict graph: two requests are *neighbours* if they share a row.

use rayon::prelude::*;
use tisp_core::Segment;
use tisp_store::interval_tree::IntervalTree;

use crate::model::{Model, Run};

/// A request whose runs overlap more runs than this gets no list.
const MAX_LISTED: usize = 1024;
/// The conflict graph of a dense trace would not fit in memory. So all lists together hold at most
/// `BASE_LISTED` neighbours, plus `LISTED_PER_RUN` for each run.
const BASE_LISTED: usize = 1 << 20;
const LISTED_PER_RUN: usize = 6;
/// Requests are listed in chunks of this many, in parallel.
const CHUNK: usize = 1 << 14;

/// The neighbours of those requests that have few.
pub struct Conflicts {
    chunks: Vec<Lists>,
}

struct Lists {
    offsets: Vec<u32>,
    neighbours: Vec<u32>,
}

impl Conflicts {
    pub fn new(model: &Model) -> Self {
        let overlaps = count_overlaps(model);
        let limit = listing_limit(&overlaps, model.runs().len());
        let tree = IntervalTree::new(model.requests().flat_map(|request| {
            model.runs_of(request).iter().map(move |&run| (segment(run), request as u32))
        }));
        let list_chunk = |(chunk, overlaps): (usize, &[usize])| {
            let mut lists = Lists { offsets: vec![0], neighbours: Vec::new() };
            let mut found = Vec::new();
            for (request, &count) in (chunk * CHUNK..).zip(overlaps) {
                for &run in model.runs_of(request).iter().filter(|_| count <= limit) {
                    tree.for_each_overlap(segment(run), |neighbour| found.push(neighbour));
                }
                found.sort_unstable();
                found.dedup();
                lists
                    .neighbours
                    .extend(found.drain(..).filter(|&neighbour| neighbour as usize != request));
                lists.offsets.push(lists.neighbours.len() as u32);
            }
            lists
        };
        let chunks = overlaps.par_chunks(CHUNK).enumerate().with_max_len(1);
        Self { chunks: chunks.map(list_chunk).collect() }
    }

    /// All neighbours of `request` in order, or none if it has too many.
    pub fn listed(&self, request: usize) -> &[u32] {
        let Lists { offsets, neighbours } = &self.chunks[request / CHUNK];
        &neighbours[offsets[request % CHUNK] as usize..offsets[request % CHUNK + 1] as usize]
    }
}

/// Whether two requests share a row.
pub fn share_a_row(model: &Model, a: usize, b: usize) -> bool {
    let (mut ours, mut theirs) = (model.runs_of(a), model.runs_of(b));
    while let ([our, our_rest @ ..], [their, their_rest @ ..]) = (ours, theirs) {
        if our.end <= their.start {
            ours = our_rest;
        } else if their.end <= our.start {
            theirs = their_rest;
        } else {
            return true;
        }
    }
    false
}

fn segment(run: Run) -> Segment {
    Segment::new(run.start.into(), run.end.into()).expect("a run has a row")
}

/// For each request, how many times one of its runs overlaps that of another.
fn count_overlaps(model: &Model) -> Vec<usize> {
    // For each row, how many runs start before it, and how many are over by then.
    let mut started = vec![0u32; model.row_count() + 1];
    let mut ended = started.clone();
    for run in model.runs() {
        started[run.start as usize + 1] += 1;
        ended[run.end as usize] += 1;
    }
    for row in 1..started.len() {
        started[row] += started[row - 1];
        ended[row] += ended[row - 1];
    }
    let count = |run: &Run| (started[run.end as usize] - ended[run.start as usize] - 1) as usize;
    model.requests().map(|request| model.runs_of(request).iter().map(count).sum()).collect()
}

/// The most overlaps that a listed request may have.
fn listing_limit(overlaps: &[usize], run_count: usize) -> usize {
    let mut entries = [0; MAX_LISTED + 1];
    for &count in overlaps.iter().filter(|&&count| count <= MAX_LISTED) {
        entries[count] += count;
    }
    let mut total = 0;
    for (count, entries) in entries.into_iter().enumerate() {
        total += entries;
        if total > BASE_LISTED + LISTED_PER_RUN * run_count {
            return count - 1;
        }
    }
    MAX_LISTED
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn many_requests_over_one_row_get_no_lists() {
        let mut model = Model::new(vec![1, 1]);
        (0..5000).for_each(|_| model.push(1, 1, [Run { start: 0, end: 1 }]));
        (0..2).for_each(|_| model.push(1, 1, [Run { start: 1, end: 2 }]));
        let conflicts = Conflicts::new(&model);
        assert!((0..5000).all(|request| conflicts.listed(request).is_empty()));
        assert_eq!(conflicts.listed(5000), [5001]);
    }
}
