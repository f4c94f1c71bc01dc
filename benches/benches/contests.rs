//! Every contest, under criterion.

use std::time::Duration;

use criterion::{BenchmarkId, Criterion, SamplingMode, Throughput};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Contests of this size take as long as all others together, so they run only on request.
const LARGE_ITEMS: u64 = 10_000_000;

fn main() {
    // Runs are long and there are many, so criterion's defaults would take an hour.
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1))
        .nresamples(10_000)
        .configure_from_args();
    let with_large = std::env::var_os("TISP_BENCH_LARGE").is_some();
    for contest in tisp_benches::contests() {
        if contest.items >= LARGE_ITEMS && !with_large {
            continue;
        }
        let mut group = criterion.benchmark_group(contest.family);
        group.sampling_mode(SamplingMode::Flat).throughput(Throughput::Elements(contest.items));
        let mut implementations = None;
        for (index, name) in contest.names.iter().enumerate() {
            group.bench_function(BenchmarkId::new(&contest.case, name), |bencher| {
                let implementation =
                    &mut implementations.get_or_insert_with(|| contest.implementations())[index];
                bencher.iter_custom(|runs| (0..runs).map(|_| implementation.time()).sum());
            });
        }
        group.finish();
    }
    criterion.final_summary();
}
