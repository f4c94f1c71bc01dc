//! Selectors inside a program's own scheduler.

use std::sync::{Arc, Mutex};

use tisp::{
    Admission, Decision, ErrorKind, Ingest, Input, NewRequest, Objective, Run, Segment, Trace,
};
use tisp_select::Registry;

use crate::support::{Scratch, within_limit};

fn varied_viewings() -> Trace {
    let mut builder = Trace::builder();
    for (request, number) in
        Input::workload("vod:n=1500,load=12").read(1).unwrap().requests().zip(0..)
    {
        let request = NewRequest::from(request).demand(1 + number % 3).weight(number % 7);
        builder.push(request.resource(number as u32 % 2)).unwrap();
    }
    builder.finish()
}

#[test]
fn every_selector_decides_as_it_does_in_a_run() {
    let (trace, scratch) = (varied_viewings(), Scratch::new());
    for (kind, pinned) in
        Registry::default().default_kinds().iter().zip([false, true].into_iter().cycle())
    {
        let run = Run::new(&trace).selector(kind.name()).capacity(8).pinned(pinned).seed(4);
        let run = run.objective(Objective::Weight).trials(1).no_opt(true);
        run.decisions(scratch.path("d.csv")).run().unwrap();

        let builder = Admission::builder(kind.name()).capacity(8).pinned(pinned).seed(4);
        let mut admission =
            builder.objective(Objective::Weight).defaults_from(&trace).build().unwrap();
        let offered = trace.requests().map(|request| {
            admission.advance(request.start());
            admission.offer(request.into()).unwrap() == Decision::Accept
        });
        let decisions = scratch.read("d.csv");
        let in_run = decisions.lines().skip(1).map(|row| row.contains(",accepted,"));
        assert!(offered.eq(in_run), "{}", kind.name());
    }
}

#[test]
fn a_bad_request_is_refused_and_changes_nothing() {
    let mut admission = Admission::builder("greedy").build().unwrap();
    admission.advance(5);
    let [early, late] = [4, 5].map(|start| [Segment::new(start, 9).unwrap()]);
    let good = NewRequest::new(&late);
    for bad in
        [NewRequest::new(&[]), NewRequest::new(&early), good.demand(0), good.resource(u32::MAX)]
    {
        assert_eq!(admission.offer(bad).unwrap_err().kind(), ErrorKind::Input);
    }
    assert_eq!(admission.offer(good).unwrap(), Decision::Accept);
}

#[test]
fn ingest_passes_on_attributes_and_ids_in_batches_of_any_size() {
    within_limit(|| {
        let trace = varied_viewings();
        let mut admission = Admission::builder("greedy").capacity(8).build().unwrap();
        let decide = |(request, id): (tisp::Request<'_>, u64)| {
            (
                Some(id),
                request.weight(),
                admission.offer(request.into()).unwrap() == Decision::Accept,
            )
        };
        let expected: Vec<_> = trace.requests().zip(70..).map(decide).collect();
        for batch_requests in [1, 100] {
            let heard = Arc::new(Mutex::new(Vec::new()));
            let hearing = heard.clone();
            let hear = move |id, request: tisp::Request<'_>, accepted| {
                hearing.lock().unwrap().push((id, request.weight(), accepted))
            };
            let builder = Ingest::builder("greedy").capacity(8).batch_requests(batch_requests);
            let ingest = builder.on_decision_with_id(hear).start().unwrap();
            let mut producer = ingest.producer();
            for (request, id) in trace.requests().zip(70..) {
                producer.advance(request.start());
                producer.submit_request(NewRequest::from(request).id(id)).unwrap();
            }
            drop(producer);
            ingest.finish().unwrap();
            assert_eq!(*heard.lock().unwrap(), expected);
        }
    });
}

#[test]
fn one_producers_clock_does_not_free_anothers_time() {
    within_limit(|| {
        let ingest = Ingest::builder("greedy").batch_requests(1).start().unwrap();
        let (mut ahead, mut behind) = (ingest.producer(), ingest.producer());
        for now in 1..2000 {
            ahead.advance(now);
            ahead.submit(&[Segment::new(now, now + 1).unwrap()]).unwrap();
        }
        let first = [Segment::new(0, 1).unwrap()];
        assert!(ahead.submit(&first).is_err());
        behind.submit(&first).unwrap();
        drop((ahead, behind));
        assert_eq!(ingest.finish().unwrap().accepted, 2000);
    });
}
