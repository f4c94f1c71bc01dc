//! A failing selector ends the run with its name, and never hangs it.

use std::{io, sync::Arc};

use tisp_core::Trace;
use tisp_engine::{Job, Observer, Piece, Pipeline, Replay, Unobserved, expect, feed};
use tisp_select::{Conditions, Decision, Policy};

use crate::{built_in, disjoint, rule, streams::stream, within_a_minute};

const MESSAGE: &str = "selector rule panicked: no fives";

fn panicking() -> Policy {
    rule(|offer, _| {
        assert!(offer.request().start() != 5, "no fives");
        Decision::Accept
    })
}

/// The text of the error that ends a replay of `trace`.
fn replay_error(policy: Policy, trace: Arc<Trace>, observer: Box<dyn Observer>) -> String {
    within_a_minute(move || {
        let replay =
            Replay { policy: &policy, trace: &trace, seed: 0, monitor: &Default::default() };
        replay.pass(0, None, observer).err().unwrap().to_string()
    })
}

#[test]
fn a_panic_is_reported_from_trials_replays_and_full_queues() {
    let trace = Arc::new(Trace::from(disjoint(1_000_000)));
    assert_eq!(
        expect(&panicking(), &trace.requests, 0, None, &Default::default())
            .unwrap_err()
            .to_string(),
        MESSAGE
    );
    assert_eq!(replay_error(panicking(), trace, Box::new(Unobserved)), MESSAGE);
    let policies = [built_in("greedy", &Conditions::default()), panicking()];
    assert_eq!(stream(&policies, disjoint(10_000), 1, 2).err().unwrap().to_string(), MESSAGE);
}

#[test]
fn a_panic_is_noticed_while_the_input_is_idle() {
    let (feeder, feed) = feed(1);
    assert!(feeder.send(disjoint(10).into()));
    let job = Job::new(&panicking(), (0, 0), None, None, Box::new(Unobserved));
    let pipeline = Pipeline::start(vec![job], 1).unwrap();
    let streamed =
        within_a_minute(|| feed.run(pipeline, None, &Default::default(), &mut |_| Ok(())));
    assert_eq!(streamed.err().unwrap().to_string(), MESSAGE);
    assert!(!feeder.send(disjoint(1).into()));
}

#[test]
fn an_output_error_names_the_selector() {
    struct FullDisk;
    impl Observer for FullDisk {
        fn decided(
            &mut self,
            _: &Piece,
            _: &[bool],
            _: &[tisp_select::Revocation],
        ) -> io::Result<()> {
            Err(io::ErrorKind::StorageFull.into())
        }
    }
    let greedy = built_in("greedy", &Conditions::default());
    let error = replay_error(greedy, Arc::new(disjoint(3).into()), Box::new(FullDisk));
    assert_eq!(error, "cannot record the results of selector greedy");
}
