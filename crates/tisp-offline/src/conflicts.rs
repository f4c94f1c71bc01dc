//! Who shares a row with whom.

use rayon::prelude::*;
use tisp_core::Segment;
use tisp_store::interval_tree::IntervalTree;

use crate::model::{Model, Run};

/// A request whose runs meet more runs than this gets no list.
const MAX_LISTED: usize = 1024;
/// Beyond a first allowance, all lists together hold no more than this for each run, so that the
/// conflict graph of a dense trace is never built.
const LISTED_PER_RUN: usize = 6;
const LISTED_ALLOWANCE: usize = 1 << 20;
/// Requests are listed in chunks of this many, in parallel.
const CHUNK: usize = 1 << 14;

/// The rivals of those requests that have few.
pub struct Conflicts {
    chunks: Vec<Lists>,
}

struct Lists {
    offsets: Vec<u32>,
    rivals: Vec<u32>,
}

impl Conflicts {
    pub fn new(model: &Model) -> Self {
        let meetings = meetings(model);
        let limit = listing_limit(&meetings, model.runs().len());
        let tree = IntervalTree::new(model.requests().flat_map(|request| {
            model.runs_of(request).iter().map(move |&run| (segment(run), request as u32))
        }));
        let list_chunk = |(chunk, meetings): (usize, &[usize])| {
            let mut lists = Lists { offsets: vec![0], rivals: Vec::new() };
            let mut found = Vec::new();
            for (request, &met) in (chunk * CHUNK..).zip(meetings) {
                for &run in model.runs_of(request).iter().filter(|_| met <= limit) {
                    tree.for_each_overlap(segment(run), |rival| found.push(rival));
                }
                found.sort_unstable();
                found.dedup();
                lists.rivals.extend(found.drain(..).filter(|&rival| rival as usize != request));
                lists.offsets.push(lists.rivals.len() as u32);
            }
            lists
        };
        Self { chunks: meetings.par_chunks(CHUNK).enumerate().map(list_chunk).collect() }
    }

    /// All rivals of `request` in order, or none if it has too many.
    pub fn listed(&self, request: usize) -> &[u32] {
        let Lists { offsets, rivals } = &self.chunks[request / CHUNK];
        &rivals[offsets[request % CHUNK] as usize..offsets[request % CHUNK + 1] as usize]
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
fn meetings(model: &Model) -> Vec<usize> {
    // For each row, the runs that start before it and those that are over by then.
    let mut before = vec![(0u32, 0u32); model.row_count() + 1];
    for run in model.runs() {
        before[run.start as usize + 1].0 += 1;
        before[run.end as usize].1 += 1;
    }
    for row in 1..before.len() {
        before[row] = (before[row].0 + before[row - 1].0, before[row].1 + before[row - 1].1);
    }
    let met = |run: &Run| (before[run.end as usize].0 - before[run.start as usize].1 - 1) as usize;
    model.requests().map(|request| model.runs_of(request).iter().map(met).sum()).collect()
}

/// The most meetings that a listed request may have.
fn listing_limit(meetings: &[usize], run_count: usize) -> usize {
    let mut entries = [0; MAX_LISTED + 1];
    for &met in meetings.iter().filter(|&&met| met <= MAX_LISTED) {
        entries[met] += met;
    }
    let mut total = 0;
    let is_too_many = |entries: &usize| {
        total += entries;
        total > LISTED_ALLOWANCE + LISTED_PER_RUN * run_count
    };
    entries.iter().position(is_too_many).map_or(MAX_LISTED, |met| met - 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_crowd_over_one_row_gets_no_lists() {
        let mut model = Model::new(vec![1, 1]);
        (0..5000).for_each(|_| model.push(1, 1, [Run { start: 0, end: 1 }]));
        (0..2).for_each(|_| model.push(1, 1, [Run { start: 1, end: 2 }]));
        let conflicts = Conflicts::new(&model);
        assert!((0..5000).all(|request| conflicts.listed(request).is_empty()));
        assert_eq!(conflicts.listed(5000), [5001]);
    }
}
