//! What the engine adds to a selector: queues, latency sampling, and parallel trials.

use std::{sync::Arc, thread};

use tisp_core::{Source, Trace};
use tisp_engine::{Job, Pipeline, Unobserved};
use tisp_select::{Policy, Trial};

use crate::{Contest, Implementation, suite};

const TRIALS: u64 = 8;
const QUEUE_PIECES: usize = 8;

pub fn contests() -> Vec<Contest> {
    let workloads = ["scatter:n=1e6,t=2", "timeline:n=1e6"];
    let pipelines = workloads.map(|workload| {
        let names = ["bare loop", "queued and sampled"];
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
    let queue = Contest::new(
        "queue",
        "two producers",
        1 << 18,
        ["batches of 1024", "single requests"],
        queue,
    );
    pipelines.into_iter().chain(streams).chain(trials).chain([queue]).collect()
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
        Implementation::new(expected, move || ingest(&greedy, vec![source()]).1),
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

fn queue() -> Vec<Implementation> {
    let trace = suite::trace("saturated:n=131072");
    let greedy = suite::policy("greedy", &trace);
    let in_batches = |batch_requests| {
        let (greedy, trace) = (greedy.clone(), trace.clone());
        Implementation::new(2 * trace.requests.len() as u64, move || {
            let producer =
                || Box::new(Batches { trace: trace.clone(), batch_requests, next: 0 }) as _;
            ingest(&greedy, vec![producer(), producer()]).0
        })
    };
    vec![in_batches(1024), in_batches(1)]
}

/// Runs `policy` on what a thread for each source sends. Returns the numbers decided and accepted.
fn ingest(policy: &Policy, sources: Vec<Box<dyn Source>>) -> (u64, u64) {
    let (feeder, feed) = tisp_engine::feed(QUEUE_PIECES);
    for (mut source, feeder) in sources.into_iter().zip(std::iter::repeat(feeder)) {
        thread::spawn(move || feeder.drain(source.as_mut()));
    }
    let job = Job::new(policy, (suite::SEED, 0), None, None, Box::new(Unobserved));
    let streamed = Pipeline::start(vec![job], 1)
        .and_then(|pipeline| feed.run(pipeline, None, &Default::default(), &mut |_| Ok(())));
    let outcome = &streamed.expect("the stream is valid").outcomes[0];
    (outcome.timing.requests, outcome.tally.accepted)
}

struct Batches {
    trace: Arc<Trace>,
    batch_requests: usize,
    next: usize,
}

impl Source for Batches {
    fn next_piece(&mut self) -> Result<Option<Trace>, tisp_core::SourceError> {
        let range = self.next..self.trace.requests.len().min(self.next + self.batch_requests);
        self.next = range.end;
        Ok((!range.is_empty()).then(|| self.trace.requests.select(range).into()))
    }
}
