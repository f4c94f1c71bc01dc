//! Memory stays flat behind a clock. It is a program of its own, so that only it allocates.

use std::{alloc::System, sync::mpsc, time::Duration};

use stats_alloc::{INSTRUMENTED_SYSTEM, StatsAlloc};
use tisp::{Admission, Ingest, NewRequest, Segment};

const WAIT_LIMIT: Duration = Duration::from_secs(600);

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

/// Fails if `serve` holds more after 200,000 more viewings than it did after the first 50,000.
fn assert_flat(name: &str, mut serve: impl FnMut(i64, NewRequest<'_>)) {
    let mut held_after = |times: std::ops::Range<i64>| {
        for now in times {
            let segments = [(0, 1), (70, 72 + now % 9)]
                .map(|(from, to)| Segment::new(3 * now + from, 3 * now + to).unwrap());
            serve(3 * now, NewRequest::new(&segments).resource(now as u32 % 3).id(now as u64));
        }
        let stats = ALLOCATOR.stats();
        stats.bytes_allocated as i64 - stats.bytes_deallocated as i64
    };
    let (early, late) = (held_after(0..50_000), held_after(50_000..250_000));
    assert!(late - early < 100_000, "{name} grew from {early} to {late} bytes");
}

#[test]
fn the_past_is_freed() {
    for (capacity, pinned) in [(1, false), (4, false), (4, true)] {
        let mut admission =
            Admission::builder("rog").capacity(capacity).pinned(pinned).build().unwrap();
        assert_flat("Admission", |now, request| {
            admission.advance(now);
            admission.offer(request).unwrap();
        });
    }

    let (decided, wait) = mpsc::sync_channel(1000);
    let ingest = Ingest::builder("greedy")
        .capacity(4)
        .on_decision(move |_, _| decided.send(()).unwrap())
        .start()
        .unwrap();
    let mut producer = ingest.producer();
    assert_flat("Ingest", |now, request| {
        producer.advance(now);
        producer.submit_request(request).unwrap();
        if now % 1000 == 997 {
            producer.flush().unwrap();
            (0..1000).for_each(|_| wait.recv_timeout(WAIT_LIMIT).unwrap());
        }
    });
}
