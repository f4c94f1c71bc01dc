//! Streams, against the same requests in memory.

use std::thread;

use tisp_core::{Attributes, Batch, Capacity, Segment};
use tisp_engine::{Job, Pipeline, RunError, Streamed, Unobserved, Watch, feed};
use tisp_select::{Conditions, Policy, Registry, Session};

use crate::{built_in, workload};

/// Sends `requests` through the smallest queue, `piece` at a time.
pub fn stream(
    policies: &[Policy],
    requests: Batch,
    piece: usize,
    threads: usize,
) -> Result<Streamed, RunError> {
    let (feeder, feed) = feed(1);
    let sender = thread::spawn(move || {
        let indices: Vec<_> = (0..requests.len()).collect();
        indices
            .chunks(piece)
            .all(|chunk| feeder.send(requests.select(chunk.iter().copied()).into()))
    });
    let jobs =
        policies.iter().map(|policy| Job::new(policy, (3, 0), None, None, Box::new(Unobserved)));
    let streamed = feed.run(Pipeline::start(jobs.collect(), threads)?, None, &Watch::default());
    sender.join().unwrap();
    streamed
}

#[test]
fn forgetting_the_past_changes_no_decision() {
    for (spec, capacity) in [
        ("timeline:n=6000", Capacity::ONE),
        ("vod:n=3000,load=20", Capacity::Pooled(12)),
        ("vod:n=3000,load=20", Capacity::Pinned(12)),
    ] {
        let requests = workload(spec);
        let conditions = Conditions { capacity, ..Conditions::of(&requests) };
        let policies: Vec<_> = Registry::default()
            .kinds()
            .iter()
            .map(|kind| built_in(kind.name(), &conditions))
            .collect();
        let in_memory = |policy| {
            Session::new(policy, 3, 0).decide_all(&requests).iter().filter(|&&fate| fate).count()
                as u64
        };
        let expected: Vec<_> = policies.iter().map(in_memory).collect();
        for (piece, threads) in [(7, 3), (1000, 1)] {
            let streamed = stream(&policies, requests.clone(), piece, threads).unwrap();
            let accepted: Vec<_> =
                streamed.outcomes.iter().map(|outcome| outcome.tally.accepted).collect();
            assert_eq!(accepted, expected, "{spec} in pieces of {piece}");
            assert_eq!(streamed.totals.requests, requests.len() as u64);
        }
    }
}

#[test]
fn a_request_that_starts_in_the_past_is_an_error() {
    let mut requests = Batch::default();
    for (arrival, start) in [(10, 10), (20, 25), (20, 19)] {
        requests.push(
            &[Segment::new(start, 30).unwrap()],
            Attributes { arrival: Some(arrival), ..Attributes::default() },
        );
    }
    let error =
        stream(&[built_in("greedy", &Conditions::default())], requests, 3, 1).err().unwrap();
    assert!(error.to_string().starts_with("request \"2\" starts at 19, but"), "{error}");
}
