//! Prints a Markdown table of the heap bytes that each store holds for a segment.

use std::alloc::System;

use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};
use tisp_benches::{peers, suite};
use tisp_core::Batch;
use tisp_store::SegmentSet;

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

fn main() {
    println!("| bytes a segment | tisp | tisp, wide | brie-tree | BTreeMap |");
    println!("| --- | ---: | ---: | ---: | ---: |");
    for workload in suite::WORKLOADS {
        let [narrow, wide] =
            ["", suite::WIDE].map(|suffix| suite::trace(&format!("{workload}{suffix}")));
        let (accepted, segments, _) = tisp(&narrow.requests);
        let per_segment = |(answer, bytes): (u64, usize)| {
            assert_eq!(answer, accepted, "a store gave the wrong answer");
            bytes as f64 / segments as f64
        };
        let in_tisp = |requests| {
            let (accepted, _, set) = tisp(requests);
            (accepted, set)
        };
        println!(
            "| `{workload}` | {:.1} | {:.1} | {:.1} | {:.1} |",
            per_segment(held(|| in_tisp(&narrow.requests))),
            per_segment(held(|| in_tisp(&wide.requests))),
            per_segment(held(|| peers::brie_tree(&narrow.requests))),
            per_segment(held(|| peers::btree_map(&narrow.requests))),
        );
    }
}

/// The answer of `fill`, and the bytes that its store keeps allocated.
fn held<Store>(fill: impl FnOnce() -> (u64, Store)) -> (u64, usize) {
    let region = Region::new(ALLOCATOR);
    let (answer, _store) = fill();
    let change = region.change();
    (answer, change.bytes_allocated - change.bytes_deallocated)
}

/// The requests and the segments that greedy accepts, and the store.
fn tisp(requests: &Batch) -> (u64, usize, SegmentSet) {
    let (mut accepted, mut segments, mut set) = (0, 0, SegmentSet::default());
    for request in requests.iter() {
        if set.is_free(request.segments()) {
            set.insert(request.segments());
            accepted += 1;
            segments += request.segments().len();
        }
    }
    (accepted, segments, set)
}
