//! Streams, against the same requests in memory.

use std::thread;

use tisp_core::{Attributes, Batch, Capacity, Segment};
use tisp_engine::{
    Job, Piece, Pipeline, RunError, StreamEstimator, Streamed, Unobserved, expect, feed,
};
use tisp_select::{Conditions, Policy, Registry, Trial};

use crate::{built_in, within_a_minute, workload};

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
    let job = |policy| Job::new(policy, (3, 0), None, None, Box::new(Unobserved));
    let pipeline = Pipeline::start(policies.iter().map(job).collect(), threads)?;
    within_a_minute(move || {
        let streamed = feed.run(pipeline, None, &Default::default(), &mut |_| Ok(()));
        sender.join().unwrap();
        streamed
    })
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
            .default_kinds()
            .iter()
            .map(|kind| built_in(kind.name(), &conditions))
            .collect();
        let in_memory = |policy| {
            Trial::new(policy, 3, 0).decide_all(&requests).iter().filter(|&&fate| fate).count()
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
fn a_stream_has_the_expectation_of_the_trace_in_memory() {
    let mut requests = Batch::default();
    for (request, resource) in workload("vod:n=700,load=9").iter().zip((0..2).cycle()) {
        requests.push(request.segments(), Attributes { resource, ..request.attributes() });
    }
    let conditions = Conditions { capacity: Capacity::Pooled(2), ..Conditions::of(&requests) };
    let trace = std::sync::Arc::new(tisp_core::Trace::from(requests.clone()));
    for kind in Registry::default().default_kinds() {
        let policy = built_in(kind.name(), &conditions);
        let mut estimator = StreamEstimator::new(&policy, 3, 3);
        for first in (0..700).step_by(70) {
            let past = requests.request(first + 69).arrival();
            estimator
                .advance(&Piece { trace: trace.clone(), range: first..first + 70, past })
                .unwrap();
        }
        let timed = stream(std::slice::from_ref(&policy), requests.clone(), 700, 1).unwrap();
        let streamed = estimator.finish(&timed.outcomes[0]);
        let in_memory = expect(&policy, &requests, 3, Some(3), &Default::default()).unwrap();
        assert!((streamed.accepted.mean - in_memory.accepted.mean).abs() < 1e-9, "{}", kind.name());
        assert_eq!(streamed.is_exact(), in_memory.is_exact(), "{}", kind.name());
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
