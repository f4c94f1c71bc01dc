//! A failing selector ends the run with its name, and never hangs it.

use std::{io, sync::Arc};

use tisp_core::Trace;
use tisp_engine::{Job, Observer, Piece, Pipeline, Replay, Unobserved, expect, feed};
use tisp_select::{Conditions, Decision, Policy};

use crate::{built_in, disjoint, rule, streams::stream};

const MESSAGE: &str = "selector rule panicked: no fives";

fn panicking() -> Policy {
    rule(|offer, _| {
        assert!(offer.request().start() != 5, "no fives");
        Decision::Accept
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
    let replayed =
        Replay { policy: &panicking(), trace: &trace, seed: 0, monitor: &Default::default() }.pass(
            0,
            None,
            Box::new(Unobserved),
        );
    assert_eq!(replayed.err().unwrap().to_string(), MESSAGE);
    let policies = [built_in("greedy", &Conditions::default()), panicking()];
    assert_eq!(stream(&policies, disjoint(10_000), 1, 2).err().unwrap().to_string(), MESSAGE);
}

#[test]
fn a_panic_is_noticed_while_the_input_is_idle() {
    let (feeder, feed) = feed(1);
    assert!(feeder.send(disjoint(10).into()));
    let job = Job::new(&panicking(), (0, 0), None, None, Box::new(Unobserved));
    let streamed = feed.run(
        Pipeline::start(vec![job], 1).unwrap(),
        None,
        &Default::default(),
        &mut |_| Ok(()),
    );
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
    let (greedy, trace) =
        (built_in("greedy", &Conditions::default()), Arc::new(disjoint(3).into()));
    let replayed = Replay { policy: &greedy, trace: &trace, seed: 0, monitor: &Default::default() }
        .pass(0, None, Box::new(FullDisk));
    assert_eq!(replayed.err().unwrap().to_string(), "cannot record the results of selector greedy");
}
