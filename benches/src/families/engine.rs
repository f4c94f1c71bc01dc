//! What the engine adds to a selector: queues, latency sampling, and parallel trials.

use std::thread;

use tisp_core::{Source, Trace};
use tisp_engine::{Job, Pipeline, Unobserved};
use tisp_select::{Policy, Trial};

use crate::{Contest, Implementation, suite};

const TRIALS: u64 = 8;
const QUEUE_PIECES: usize = 8;

pub fn contests() -> Vec<Contest> {
    let workloads = ["scatter:n=1e6,t=2", "timeline:n=1e6"];
    let pipelines = workloads.map(|workload| {
        let names = ["bare loop", "tisp run"];
        Contest::new("pipeline", workload, suite::requests_in(workload), names, move || {
            pipeline(workload)
        })
    });
    let streams = ["scatter:n=4e6,t=2", "timeline:n=4e6"].map(|workload| {
        let names = ["--stream", "one thread"];
        Contest::new("stream", workload, suite::requests_in(workload), names, move || {
            stream(workload)
        })
    });
    let trials = workloads.map(|workload| {
        let requests = TRIALS * suite::requests_in(workload);
        Contest::new("trials", workload, requests, ["two threads", "one thread"], move || {
            trials(workload)
        })
    });
    pipelines.into_iter().chain(streams).chain(trials).collect()
}

fn pipeline(workload: &str) -> Vec<Implementation> {
    let trace = suite::trace(workload);
    let greedy = suite::policy("greedy", &trace);
    let bare = {
        let (greedy, trace) = (greedy.clone(), trace.clone());
        move || suite::count(&Trial::new(&greedy, suite::SEED, 0).decide_all(&trace.requests))
    };
    let expected = bare();
    vec![
        Implementation::new(expected, bare),
        Implementation::new(expected, move || suite::run(&greedy, &trace, 0)),
    ]
}

/// Generating and deciding, on two threads and in turns on one.
fn stream(workload: &'static str) -> Vec<Implementation> {
    let greedy = suite::policy("greedy", &Trace::default());
    let source =
        move || tisp_workload::stream(&suite::spec(workload), suite::SEED).expect("it exists");
    let in_turns = {
        let greedy = greedy.clone();
        move || {
            let (mut source, mut run, mut accepted) =
                (source(), Trial::new(&greedy, suite::SEED, 0), 0);
            while let Some(piece) = source.next_piece().expect("a generator cannot fail") {
                accepted += suite::count(&run.decide_all(&piece.requests));
            }
            accepted
        }
    };
    let expected = in_turns();
    vec![
        Implementation::new(expected, move || streamed(&greedy, source())),
        Implementation::new(expected, in_turns),
    ]
}

fn trials(workload: &str) -> Vec<Implementation> {
    let trace = suite::trace(workload);
    let rog = suite::policy("rog", &trace);
    let one =
        |trial| suite::count(&Trial::new(&rog, suite::SEED, trial).decide_all(&trace.requests));
    let expected = (0..TRIALS).map(one).sum();
    let on_threads = |threads| {
        let pool =
            rayon::ThreadPoolBuilder::new().num_threads(threads).build().expect("threads start");
        let (rog, trace) = (rog.clone(), trace.clone());
        Implementation::new(expected, move || {
            let expectation = pool.install(|| {
                tisp_engine::expect(
                    &rog,
                    &trace.requests,
                    suite::SEED,
                    Some(TRIALS),
                    &Default::default(),
                )
            });
            (expectation.expect("rog does not panic").accepted.mean * TRIALS as f64) as u64
        })
    };
    vec![on_threads(2), on_threads(1)]
}

/// Runs `policy` on what a thread reads from `source`. Returns the number accepted.
fn streamed(policy: &Policy, mut source: Box<dyn Source>) -> u64 {
    let (feeder, feed) = tisp_engine::feed(QUEUE_PIECES);
    thread::spawn(move || feeder.drain(source.as_mut()));
    let job = Job::new(policy, (suite::SEED, 0), None, None, Box::new(Unobserved));
    let streamed = Pipeline::start(vec![job], 1)
        .and_then(|pipeline| feed.run(pipeline, None, &Default::default(), &mut |_| Ok(())));
    streamed.expect("the stream is valid").outcomes[0].tally.accepted
}
