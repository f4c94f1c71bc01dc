//! Requests that come one at a time, beside a bare queue.

use std::{sync::Arc, thread};

use crossbeam_queue::ArrayQueue;
use tisp::{Admission, Decision, Ingest, Segment};

use crate::{Contest, Implementation, suite};

const WORKLOAD: &str = "poisson:n=1e6,load=1";
const QUEUE_REQUESTS: usize = 16_384;

pub fn contests() -> Vec<Contest> {
    let names = ["ArrayQueue", "Ingest", "Ingest, batches of 1024", "Admission"];
    vec![Contest::new("single", WORKLOAD, suite::requests_in(WORKLOAD), names, || {
        let trace = suite::trace(WORKLOAD);
        let accepted = suite::run(&suite::policy("greedy", &trace), &trace, 0);
        let segments: Arc<[Segment]> = trace.requests.segments().into();
        let implementation = |expected, run: fn(&[Segment]) -> u64| {
            let segments = segments.clone();
            Implementation::new(expected, move || run(&segments))
        };
        vec![
            implementation(segments.iter().map(|segment| segment.length()).sum(), bare_queue),
            implementation(accepted, |segments| ingest(segments, 1)),
            implementation(accepted, |segments| ingest(segments, 1024)),
            implementation(accepted, admission),
        ]
    })]
}

/// Both threads spin, and nothing is decided. Returns the total length.
fn bare_queue(segments: &[Segment]) -> u64 {
    let queue = ArrayQueue::new(QUEUE_REQUESTS);
    thread::scope(|scope| {
        scope.spawn(|| {
            for &segment in segments {
                while queue.push(segment).is_err() {
                    std::hint::spin_loop();
                }
            }
        });
        let arrivals = std::iter::repeat_with(|| queue.pop()).flatten();
        arrivals.take(segments.len()).map(Segment::length).sum()
    })
}

fn ingest(segments: &[Segment], batch_requests: usize) -> u64 {
    let ingest = Ingest::builder("greedy").batch_requests(batch_requests).start();
    let ingest = ingest.expect("greedy needs no parameter");
    let mut producer = ingest.producer();
    for &segment in segments {
        producer.submit(&[segment]).expect("the request is valid");
    }
    drop(producer);
    ingest.finish().expect("greedy does not panic").accepted
}

fn admission(segments: &[Segment]) -> u64 {
    let mut admission = Admission::builder("greedy").build().expect("greedy needs no parameter");
    let is_accepted = |&&segment: &&Segment| {
        admission.advance(segment.start());
        matches!(admission.offer(tisp::NewRequest::new(&[segment])), Ok(Decision::Accept))
    };
    segments.iter().filter(is_accepted).count() as u64
}
